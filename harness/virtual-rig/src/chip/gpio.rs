//! Function select and pads (RP2040 datasheet, 2.19).

use super::{Access, Unsupported};

const PINS: usize = 30;
const FUNCTION: u32 = 0x1F;
const UART: u32 = 2;
const SIO: u32 = 5;
const PIO0: u32 = 6;
const NO_FUNCTION: u32 = 0x1F;
const OUTPUT_DISABLE: u32 = 1 << 7;
const INPUT_ENABLE: u32 = 1 << 6;
const PAD_DEFAULT: u32 = 0x56;

#[derive(Debug, Clone)]
pub struct Gpio {
    control: [u32; PINS],
    pads: [u32; PINS],
    /// The pins that each PIO block can drive.
    pub pio_outputs: [u32; 2],
    pub sio_outputs: u32,
    /// The pins whose input buffer is on.
    pub inputs: u32,
}

impl Default for Gpio {
    fn default() -> Self {
        Self {
            control: [NO_FUNCTION; PINS],
            pads: [PAD_DEFAULT; PINS],
            pio_outputs: [0; 2],
            sio_outputs: 0,
            inputs: (1 << PINS) - 1,
        }
    }
}

impl Gpio {
    pub fn reset_functions(&mut self) {
        self.control = Self::default().control;
        self.refresh();
    }

    pub fn reset_pads(&mut self) {
        self.pads = Self::default().pads;
        self.refresh();
    }

    fn control_index(offset: u32) -> Access<usize> {
        Some(offset as usize / 8).filter(|&pin| pin < PINS && offset % 8 == 4).ok_or(Unsupported)
    }

    fn pad_index(offset: u32) -> Access<usize> {
        (offset as usize / 4).checked_sub(1).filter(|&pin| pin < PINS).ok_or(Unsupported)
    }

    pub fn read_control(&self, offset: u32) -> Access<u32> {
        Ok(self.control[Self::control_index(offset)?])
    }

    pub fn write_control(&mut self, offset: u32, value: u32) -> Access<()> {
        // The other fields are overrides.
        if value & !FUNCTION != 0 {
            return Err(Unsupported);
        }
        self.control[Self::control_index(offset)?] = value;
        self.refresh();
        Ok(())
    }

    pub fn read_pad(&self, offset: u32) -> Access<u32> {
        Ok(self.pads[Self::pad_index(offset)?])
    }

    pub fn write_pad(&mut self, offset: u32, value: u32) -> Access<()> {
        self.pads[Self::pad_index(offset)?] = value;
        self.refresh();
        Ok(())
    }

    pub fn uart_drives(&self, pin: u8) -> bool {
        self.outputs_of(UART) >> pin & 1 != 0
    }

    pub fn uart_hears(&self, pin: u8) -> bool {
        self.control[usize::from(pin)] == UART && self.inputs >> pin & 1 != 0
    }

    fn outputs_of(&self, function: u32) -> u32 {
        mask(|pin| self.control[pin] == function && self.pads[pin] & OUTPUT_DISABLE == 0)
    }

    fn refresh(&mut self) {
        self.pio_outputs = [PIO0, PIO0 + 1].map(|function| self.outputs_of(function));
        self.sio_outputs = self.outputs_of(SIO);
        self.inputs = mask(|pin| self.pads[pin] & INPUT_ENABLE != 0);
    }
}

fn mask(test: impl Fn(usize) -> bool) -> u32 {
    (0..PINS).filter(|&pin| test(pin)).map(|pin| 1 << pin).sum()
}
