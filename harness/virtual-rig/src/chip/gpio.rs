//! Function select and pads (RP2040 datasheet, 2.19).

use super::{SimResult, Unsupported, bit_is_set};

const PINS: usize = 30;

/// The field of GPIOx_CTRL that selects the function.
const FUNCSEL: u32 = 0x1F;
const FUNCTION_UART: u32 = 2;
const FUNCTION_SIO: u32 = 5;
const FUNCTION_PIO0: u32 = 6;
const FUNCTION_PIO1: u32 = 7;
const FUNCTION_NONE: u32 = 0x1F;

// The fields of a pad's register, and its value after reset.
const OUTPUT_DISABLE: u32 = 1 << 7;
const INPUT_ENABLE: u32 = 1 << 6;
const PAD_AT_RESET: u32 = 0x56;

/// The registers of IO_BANK0 and PADS_BANK0. The public masks follow from them, and are kept ready
/// because every cycle needs them.
#[derive(Debug, Clone)]
pub struct Gpio {
    control: [u32; PINS],
    pads: [u32; PINS],
    /// The pins that each PIO block can drive.
    pub pio_outputs: [u32; 2],
    /// The pins that the SIO can drive.
    pub sio_outputs: u32,
    /// The pins whose input buffer is on.
    pub inputs: u32,
}

impl Default for Gpio {
    fn default() -> Self {
        Self {
            control: [FUNCTION_NONE; PINS],
            pads: [PAD_AT_RESET; PINS],
            pio_outputs: [0; 2],
            sio_outputs: 0,
            inputs: (1 << PINS) - 1,
        }
    }
}

impl Gpio {
    pub fn reset_functions(&mut self) {
        self.control = [FUNCTION_NONE; PINS];
        self.update_masks();
    }

    pub fn reset_pads(&mut self) {
        self.pads = [PAD_AT_RESET; PINS];
        self.update_masks();
    }

    pub fn read_control(&self, offset: u32) -> SimResult<u32> {
        let pin = pin_of_control_register(offset)?;
        Ok(self.control[pin])
    }

    pub fn write_control(&mut self, offset: u32, value: u32) -> SimResult<()> {
        if (value & !FUNCSEL) != 0 {
            // The other fields are overrides.
            return Err(Unsupported);
        }
        let pin = pin_of_control_register(offset)?;
        self.control[pin] = value;
        self.update_masks();
        Ok(())
    }

    pub fn read_pad(&self, offset: u32) -> SimResult<u32> {
        let pin = pin_of_pad_register(offset)?;
        Ok(self.pads[pin])
    }

    pub fn write_pad(&mut self, offset: u32, value: u32) -> SimResult<()> {
        let pin = pin_of_pad_register(offset)?;
        self.pads[pin] = value;
        self.update_masks();
        Ok(())
    }

    /// Whether the UART can drive `pin`.
    pub fn is_uart_output(&self, pin: u8) -> bool {
        bit_is_set(self.outputs_of(FUNCTION_UART), pin.into())
    }

    /// Whether the level at `pin` reaches the UART.
    pub fn is_uart_input(&self, pin: u8) -> bool {
        self.control[usize::from(pin)] == FUNCTION_UART && bit_is_set(self.inputs, pin.into())
    }

    /// The pins that have `function`, and whose pads may drive.
    fn outputs_of(&self, function: u32) -> u32 {
        pins_where(|pin| self.control[pin] == function && (self.pads[pin] & OUTPUT_DISABLE) == 0)
    }

    fn update_masks(&mut self) {
        self.pio_outputs = [self.outputs_of(FUNCTION_PIO0), self.outputs_of(FUNCTION_PIO1)];
        self.sio_outputs = self.outputs_of(FUNCTION_SIO);
        self.inputs = pins_where(|pin| (self.pads[pin] & INPUT_ENABLE) != 0);
    }
}

/// The pin whose GPIOx_CTRL is at `offset` of IO_BANK0.
fn pin_of_control_register(offset: u32) -> SimResult<usize> {
    // Each pin has two words. The first is its status, which is not simulated.
    let pin = offset as usize / 8;
    let is_control = offset % 8 == 4;
    if pin < PINS && is_control { Ok(pin) } else { Err(Unsupported) }
}

/// The pin whose pad's register is at `offset` of PADS_BANK0.
fn pin_of_pad_register(offset: u32) -> SimResult<usize> {
    // The first word selects the voltage, which is not simulated.
    let word = offset as usize / 4;
    if (1..=PINS).contains(&word) { Ok(word - 1) } else { Err(Unsupported) }
}

/// A mask of the pins that pass `test`.
fn pins_where(test: impl Fn(usize) -> bool) -> u32 {
    let mut mask = 0;
    for pin in 0..PINS {
        if test(pin) {
            mask |= 1 << pin;
        }
    }
    mask
}
