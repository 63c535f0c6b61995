//! A plain bit-banging host.

use lcd_hil_emulator::{Bits, Emulator, Enable, Memory, Nanos, Panel, Pins, Rule, Width};

pub const KS0066U: &str = "NHD-0220WH-LYYH-JT";
pub const ST7066U: &str = "NHD-0224WH-ATDI-JT";
pub const FOUR_BY_FORTY: &str = "NHD-0440AZ-FL-GBW";
/// From the start of `pulse` to its fall of E, and from there to its end.
const BEFORE_FALL: u64 = 1_000;
const AFTER_FALL: u64 = 1_000;

pub struct Host {
    pub lcd: Emulator,
    pub now: u64,
    pub pins: Pins,
    pub width: Width,
    pub enables: (bool, bool),
}

impl Host {
    pub fn new(part: &str, width: Width) -> Self {
        Self::with(&Panel::built_in(part, None).unwrap(), width)
    }

    pub fn with(panel: &Panel, width: Width) -> Self {
        Self { lcd: Emulator::new(panel), now: 0, pins: Pins::IDLE, width, enables: (true, true) }
    }

    /// Initialised: two lines, cleared, increment.
    pub fn ready(part: &str, width: Width) -> Self {
        let mut host = Self::new(part, width);
        host.init(0x08);
        host
    }

    pub fn init(&mut self, lines_bit: u8) {
        self.enables = (true, true);
        self.wake_up();
        let function = if self.width == Width::Four { 0x20 } else { 0x30 };
        self.commands(&[function | lines_bit, 0x0C, 0x01, 0x06]);
        self.enables = (true, false);
    }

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
        self.now += gap - BEFORE_FALL - AFTER_FALL;
    }

    /// Leaves the supply just switched on.
    pub fn power_cycle(&mut self, off_for: u64) {
        self.after(0, |pins| pins.power = false);
        self.after(off_for, |pins| pins.power = true);
    }

    /// `data` is `None` for a read, in which the host sees `observed`.
    fn pulse(&mut self, rs: bool, data: Option<u8>, observed: Option<u8>) -> Bits {
        let (e1, e2) = self.enables;
        self.after(0, |pins| {
            (pins.rs, pins.rw, pins.data) = (rs, data.is_none(), data.map_or(Bits::UNKNOWN, Bits::known))
        });
        self.after(500, |pins| (pins.e1, pins.e2) = (e1, e2));
        let read = if data.is_none() { self.lcd.sample(Nanos(self.now + 400), observed) } else { Bits::UNKNOWN };
        self.after(500, |pins| (pins.e1, pins.e2) = (false, false));
        self.now += AFTER_FALL;
        read
    }

    pub fn nibble(&mut self, nibble: u8) {
        self.pulse(false, Some(nibble << 4), None);
    }

    /// With no wait after it.
    pub fn send(&mut self, rs: bool, byte: u8) {
        if self.width == Width::Four {
            self.pulse(rs, Some(byte & 0xF0), None);
        }
        self.pulse(rs, Some(if self.width == Width::Four { byte << 4 } else { byte }), None);
    }

    pub fn fetch(&mut self, rs: bool, observed: Option<u8>) -> Bits {
        let first = self.pulse(rs, None, observed);
        if self.width == Width::Four { Bits::from_nibbles(first, self.pulse(rs, None, None)) } else { first }
    }

    pub fn commands(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.send(false, byte);
            self.now += 3_000_000;
        }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.send(true, byte);
            self.now += 100_000;
        }
    }

    pub fn read(&mut self) -> Bits {
        let read = self.fetch(true, None);
        self.now += 100_000;
        read
    }

    pub fn status(&mut self) -> Bits {
        self.fetch(false, None)
    }

    pub fn memory(&self) -> &Memory {
        self.lcd.controller(Enable::E1).memory()
    }

    pub fn rules(&mut self) -> Vec<Rule> {
        self.lcd.take_findings().iter().map(|finding| finding.rule).collect()
    }

    pub fn rows(&self) -> Vec<String> {
        self.lcd.screen().iter().map(|row| row.trim_end().to_owned()).collect()
    }
}
