//! A plain bit-banging host. Its times are in nanoseconds.

use lcd_hil_emulator::{Bits, Emulator, Enable, Memory, Nanos, Panel, Pins, Rule, Width};

pub const KS0066U: &str = "NHD-0220WH-LYYH-JT";
pub const ST7066U: &str = "NHD-0224WH-ATDI-JT";
pub const FOUR_BY_FORTY: &str = "NHD-0440AZ-FL-GBW";

/// Function set's N bit, for each line mode.
pub const ONE_LINE: u8 = 0x00;
pub const TWO_LINES: u8 = 0x08;

/// The parts of a pulse: from setting the other lines to the rise of E, on to its fall, and on to the end.
const BEFORE_RISE: u64 = 500;
const PULSE_WIDTH: u64 = 500;
const AFTER_FALL: u64 = 1_000;
/// How long after the rise of E the host samples, in a read.
const SAMPLE_DELAY: u64 = 400;
/// Waits that are enough for the slowest panel, after any instruction and after a data transfer.
const INSTRUCTION_WAIT: u64 = 3_000_000;
const DATA_WAIT: u64 = 100_000;

/// What RS selects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Register {
    /// RS is low. A write is an instruction, and a read gives the status.
    Instruction,
    Data,
}

pub struct Host {
    pub lcd: Emulator,
    pub now: u64,
    pub pins: Pins,
    pub width: Width,
    /// The enables that a transfer pulses.
    pub enables: &'static [Enable],
}

impl Host {
    pub fn new(part: &str, width: Width) -> Self {
        Self::with_panel(&Panel::built_in(part, None).unwrap(), width)
    }

    pub fn with_panel(panel: &Panel, width: Width) -> Self {
        Self { lcd: Emulator::new(panel), now: 0, pins: Pins::IDLE, width, enables: &[Enable::E1, Enable::E2] }
    }

    /// A host that has initialised its panel to two lines, cleared, and incrementing.
    pub fn ready(part: &str, width: Width) -> Self {
        let mut host = Self::new(part, width);
        host.init(TWO_LINES);
        host
    }

    /// Initialises every controller, and leaves the first one selected.
    pub fn init(&mut self, lines_bit: u8) {
        self.enables = &[Enable::E1, Enable::E2];
        self.wake_up();
        let function_set = if self.width == Width::Four { 0x20 } else { 0x30 };
        // Then display on, Clear, and increment.
        self.commands(&[function_set | lines_bit, 0x0C, 0x01, 0x06]);
        self.enables = &[Enable::E1];
    }

    /// Sends the three wake-ups with their least gaps, and the switch to 4 bits if that is the width.
    pub fn wake_up(&mut self) {
        for gap in [4_100_000, 100_000, 100_000] {
            self.nibble(3);
            self.fall_to_fall(gap);
        }
        if self.width == Width::Four {
            self.nibble(2);
            self.fall_to_fall(100_000);
        }
    }

    /// Changes the pins after `delay` nanoseconds.
    pub fn after(&mut self, delay: u64, change: impl FnOnce(&mut Pins)) {
        self.now += delay;
        change(&mut self.pins);
        self.lcd.drive(Nanos(self.now), self.pins);
    }

    /// Waits so that the next pulse falls this long after the last.
    pub fn fall_to_fall(&mut self, gap: u64) {
        self.now += gap - (AFTER_FALL + BEFORE_RISE + PULSE_WIDTH);
    }

    /// Switches the supply off, and leaves it just switched on again.
    pub fn power_cycle(&mut self, off_for: u64) {
        self.after(0, |pins| pins.power = false);
        self.after(off_for, |pins| pins.power = true);
    }

    /// Sets RS, R/W and the data lines for a write, all at once.
    pub fn set_up_write(&mut self, register: Register, data: u8) {
        self.after(0, |pins| {
            pins.rs = register == Register::Data;
            pins.rw = false;
            pins.data = Bits::known(data);
        });
    }

    /// Sets RS and R/W for a read and releases the data lines, all at once.
    pub fn set_up_read(&mut self, register: Register) {
        self.after(0, |pins| {
            pins.rs = register == Register::Data;
            pins.rw = true;
            pins.data = Bits::UNKNOWN;
        });
    }

    fn raise_enables(&mut self) {
        let enables = self.enables;
        self.after(BEFORE_RISE, |pins| {
            pins.e1 = enables.contains(&Enable::E1);
            pins.e2 = enables.contains(&Enable::E2);
        });
    }

    fn lower_enables(&mut self) {
        self.after(PULSE_WIDTH, |pins| {
            pins.e1 = false;
            pins.e2 = false;
        });
        self.now += AFTER_FALL;
    }

    fn write_pulse(&mut self, register: Register, data: u8) {
        self.set_up_write(register, data);
        self.raise_enables();
        self.lower_enables();
    }

    /// Returns what is promised for a read pulse in which the host sees `observed`.
    fn read_pulse(&mut self, register: Register, observed: Option<u8>) -> Bits {
        self.set_up_read(register);
        self.raise_enables();
        let promised = self.lcd.sample(Nanos(self.now + SAMPLE_DELAY), observed);
        self.lower_enables();
        promised
    }

    /// Sends a single instruction pulse with `nibble` on DB7 to DB4.
    pub fn nibble(&mut self, nibble: u8) {
        self.write_pulse(Register::Instruction, nibble << 4);
    }

    /// Writes a byte, with no wait after it.
    pub fn send(&mut self, register: Register, byte: u8) {
        match self.width {
            Width::Eight => self.write_pulse(register, byte),
            Width::Four => {
                self.write_pulse(register, byte & 0xF0);
                self.write_pulse(register, byte << 4);
            }
        }
    }

    /// Reads a byte, with no wait after it. The host sees `observed` in the first pulse.
    pub fn fetch(&mut self, register: Register, observed: Option<u8>) -> Bits {
        let first = self.read_pulse(register, observed);
        if self.width == Width::Eight {
            return first;
        }
        let second = self.read_pulse(register, None);
        Bits::from_nibbles(first, second)
    }

    /// Writes instructions, with a safe wait after each.
    pub fn commands(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.send(Register::Instruction, byte);
            self.now += INSTRUCTION_WAIT;
        }
    }

    /// Writes data, with a safe wait after each byte.
    pub fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.send(Register::Data, byte);
            self.now += DATA_WAIT;
        }
    }

    /// Reads `count` bytes of data, with a safe wait after each.
    pub fn read(&mut self, count: usize) -> Vec<Bits> {
        let mut bytes = Vec::new();
        for _ in 0..count {
            let byte = self.fetch(Register::Data, None);
            bytes.push(byte);
            self.now += DATA_WAIT;
        }
        bytes
    }

    pub fn read_status(&mut self) -> Bits {
        self.fetch(Register::Instruction, None)
    }

    /// Reads the status, and sees `status` in it.
    pub fn poll(&mut self, status: u8) -> Bits {
        self.fetch(Register::Instruction, Some(status))
    }

    /// The memory of the first controller.
    pub fn memory(&self) -> &Memory {
        self.lcd.controller(Enable::E1).memory()
    }

    /// The rule of each finding so far, in order of time.
    pub fn rules(&self) -> Vec<Rule> {
        let findings = self.lcd.clone().take_findings();
        findings.iter().map(|finding| finding.rule).collect()
    }

    /// The screen, without the spaces at the end of each row.
    pub fn rows(&self) -> Vec<String> {
        self.lcd.screen().iter().map(|row| row.trim_end().to_owned()).collect()
    }
}
