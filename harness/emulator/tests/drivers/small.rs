//! A small driver that keeps to the datasheets of every built-in module, unless it is given a mutation.

use embedded_hal::{
    delay::DelayNs,
    digital::{InputPin, OutputPin, PinState},
};
use lcd_hil_emulator::hal::{Bench, Delay, Pin};

const CLEAR: u8 = 0x01;
const ENTRY_INCREMENT: u8 = 0x06;
const DISPLAY_OFF: u8 = 0x08;
const DISPLAY_ON: u8 = 0x0C;
const FOUR_BITS_TWO_LINES: u8 = 0x28;
const SET_DDRAM_ADDRESS: u8 = 0x80;

const WAKE_UP_NIBBLE: u8 = 0x3;
const FOUR_BITS_NIBBLE: u8 = 0x2;
/// The data lines within a nibble.
const DB4: u8 = 0b0001;
const DB7: u8 = 0b1000;

/// The fixed wait after any byte but Clear.
const BYTE_WAIT_US: u32 = 65;

/// A deliberate mistake in one line of the driver.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mutation {
    None,
    ShortPowerOnWait,
    ShortFirstGap,
    ShortSecondGap,
    TwoWakeUps,
    PollsBetweenWakeUps,
    NoPauseAfterSwitch,
    NoAddressSetup,
    ShortPulse,
    ShortCycle,
    LateData,
    DataDropsUnderE,
    RsDropsUnderE,
    NoWaitAfterData,
    ShortClearWait,
    TypicalClearWait,
    ExtraNibble,
    HalfAStatusRead,
    RowTwoAt0x28,
    ReadsAtOnce,
    KeepsDriving,
    ReadsWithoutAddress,
    PollsWrongPin,
    DisplayLeftOff,
    LowNibbleFirst,
}

/// How the driver waits for the panel after a byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Waiting {
    FixedDelays,
    Polling,
}

/// What RS selects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Register {
    Instruction,
    Data,
}

impl Register {
    fn rs_level(self) -> PinState {
        match self {
            Self::Instruction => PinState::Low,
            Self::Data => PinState::High,
        }
    }
}

/// A driver for a 4-bit bus with R/W.
pub struct SmallDriver {
    rs: Pin,
    rw: Pin,
    e: Pin,
    data: [Pin; 4],
    delay: Delay,
    mutation: Mutation,
    waiting: Waiting,
}

impl SmallDriver {
    /// Takes the bench's pins, and initialises the panel.
    pub fn new(bench: &Bench, mutation: Mutation, waiting: Waiting) -> Self {
        let mut lcd = Self {
            rs: bench.rs(),
            rw: bench.rw(),
            e: bench.e(),
            data: bench.data(),
            delay: bench.delay(),
            mutation,
            waiting,
        };
        lcd.wake_up();
        lcd.configure();
        lcd.clear();
        lcd
    }

    /// Waits for the supply, and sends the three wake-ups.
    fn wake_up(&mut self) {
        self.delay.delay_ms(self.right_or_wrong(Mutation::ShortPowerOnWait, 40, 14));
        self.write_nibble(Register::Instruction, WAKE_UP_NIBBLE);
        // A test looks for the mutation's name on the line of this delay.
        self.delay.delay_us(self.right_or_wrong(Mutation::ShortFirstGap, 4_100, 4_000));
        if self.mutation == Mutation::PollsBetweenWakeUps {
            self.read_nibble(Register::Instruction);
        }
        self.write_nibble(Register::Instruction, WAKE_UP_NIBBLE);
        self.delay.delay_us(self.right_or_wrong(Mutation::ShortSecondGap, 100, 90));
        if self.mutation != Mutation::TwoWakeUps {
            self.write_nibble(Register::Instruction, WAKE_UP_NIBBLE);
        }
        self.delay.delay_us(100);
    }

    /// Switches to 4 bits, and sets the modes.
    fn configure(&mut self) {
        self.write_nibble(Register::Instruction, FOUR_BITS_NIBBLE);
        self.delay.delay_us(self.right_or_wrong(Mutation::NoPauseAfterSwitch, 100, 0));
        let display_control = self.right_or_wrong(Mutation::DisplayLeftOff, DISPLAY_ON, DISPLAY_OFF);
        for instruction in [FOUR_BITS_TWO_LINES, display_control, ENTRY_INCREMENT] {
            self.write_byte(Register::Instruction, instruction, BYTE_WAIT_US);
        }
    }

    fn clear(&mut self) {
        let wait_us = match self.mutation {
            Mutation::ShortClearWait => 1_000,
            Mutation::TypicalClearWait => 1_600,
            _ => 2_200,
        };
        self.write_byte(Register::Instruction, CLEAR, wait_us);
    }

    /// Writes `text` from the start of a row, which counts from 0.
    pub fn print(&mut self, row: u8, text: &str) {
        if self.mutation == Mutation::ExtraNibble {
            self.write_nibble(Register::Instruction, SET_DDRAM_ADDRESS >> 4);
            self.delay.delay_us(100);
        }
        let row_stride = self.right_or_wrong(Mutation::RowTwoAt0x28, 0x40, 0x28);
        self.set_address(row * row_stride);

        let wait_us = self.right_or_wrong(Mutation::NoWaitAfterData, BYTE_WAIT_US, 0);
        for byte in text.bytes() {
            let sent = self.right_or_wrong(Mutation::LowNibbleFirst, byte, byte.rotate_left(4));
            self.write_byte(Register::Data, sent, wait_us);
        }
    }

    /// Reads the character at a DDRAM address.
    pub fn read_at(&mut self, address: u8) -> u8 {
        if self.mutation != Mutation::ReadsWithoutAddress {
            self.set_address(address);
        }
        let high = self.read_nibble(Register::Data);
        let low = self.read_nibble(Register::Data);
        self.wait_until_ready(BYTE_WAIT_US);
        (high << 4) | low
    }

    /// Gives `wrong` if the driver has this mutation, and otherwise `right`.
    fn right_or_wrong<T>(&self, mutation: Mutation, right: T, wrong: T) -> T {
        if self.mutation == mutation { wrong } else { right }
    }

    fn set_address(&mut self, address: u8) {
        self.write_byte(Register::Instruction, SET_DDRAM_ADDRESS | address, BYTE_WAIT_US);
    }

    fn write_byte(&mut self, register: Register, byte: u8, fixed_wait_us: u32) {
        self.write_nibble(register, byte >> 4);
        self.write_nibble(register, byte & 0xF);
        self.wait_until_ready(fixed_wait_us);
    }

    fn wait_until_ready(&mut self, fixed_wait_us: u32) {
        match self.waiting {
            Waiting::FixedDelays => self.delay.delay_us(fixed_wait_us),
            Waiting::Polling => {
                // An ST7066U's flag means nothing for 80 µs.
                self.delay.delay_us(80);
                while self.read_busy_flag() {
                    self.delay.delay_us(10);
                }
            }
        }
    }

    fn read_busy_flag(&mut self) -> bool {
        let high = self.read_nibble(Register::Instruction);
        if self.mutation != Mutation::HalfAStatusRead {
            self.read_nibble(Register::Instruction);
        }
        // A KS0066U wants half a clock after the flag falls.
        self.delay.delay_us(3);
        let flag_line = self.right_or_wrong(Mutation::PollsWrongPin, DB7, DB4);
        (high & flag_line) != 0
    }

    fn write_nibble(&mut self, register: Register, nibble: u8) {
        self.set_data_pins(self.right_or_wrong(Mutation::LateData, nibble, !nibble));
        let Ok(()) = self.rs.set_state(register.rs_level());
        self.delay.delay_ns(self.right_or_wrong(Mutation::NoAddressSetup, 100, 0));

        let Ok(()) = self.e.set_high();
        self.delay.delay_ns(self.right_or_wrong(Mutation::ShortPulse, 300, 50));
        // Without a mutation, setting the data and RS again changes no line.
        self.set_data_pins(nibble);
        let rs_at_fall = self.right_or_wrong(Mutation::RsDropsUnderE, register.rs_level(), PinState::Low);
        let Ok(()) = self.rs.set_state(rs_at_fall);
        let Ok(()) = self.e.set_low();

        self.set_data_pins(self.right_or_wrong(Mutation::DataDropsUnderE, nibble, 0));
        self.delay.delay_ns(self.right_or_wrong(Mutation::ShortCycle, 1_100, 0));
    }

    fn read_nibble(&mut self, register: Register) -> u8 {
        let released_pins = self.right_or_wrong(Mutation::KeepsDriving, 4, 3);
        for pin in &mut self.data[..released_pins] {
            pin.set_as_input();
        }
        let Ok(()) = self.rs.set_state(register.rs_level());
        let Ok(()) = self.rw.set_high();
        self.delay.delay_ns(100);

        let Ok(()) = self.e.set_high();
        self.delay.delay_ns(self.right_or_wrong(Mutation::ReadsAtOnce, 160, 0));
        let nibble = self.sample_data_pins();
        self.delay.delay_ns(300);
        let Ok(()) = self.e.set_low();
        self.delay.delay_ns(900);

        let Ok(()) = self.rw.set_low();
        for pin in &mut self.data {
            pin.set_as_output();
        }
        nibble
    }

    fn set_data_pins(&mut self, nibble: u8) {
        for (bit, pin) in self.data.iter_mut().enumerate() {
            let is_high = (nibble >> bit) & 1 == 1;
            let Ok(()) = pin.set_state(is_high.into());
        }
    }

    /// Samples DB7 first, and DB4 last.
    fn sample_data_pins(&mut self) -> u8 {
        let mut nibble = 0;
        for (bit, pin) in self.data.iter_mut().enumerate().rev() {
            let Ok(is_high) = pin.is_high();
            if is_high {
                nibble |= 1 << bit;
            }
        }
        nibble
    }
}
