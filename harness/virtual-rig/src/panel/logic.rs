//! One controller behind its bus port: concrete RAM, registers and busy times.
//!
//! It shares only instruction decoding with the emulator, so that each checks the other.

use super::Fault;
use lcd_hil_emulator::{BUSY_FLAG, Enable, Hertz, Instruction, Limits, Lines, Nanos, Ram, Width};

/// Hitachi's time for the internal reset.
const RESET_TIME: Nanos = Nanos::millis(10);

#[derive(Debug, Clone)]
pub struct Logic {
    limits: Limits,
    oscillator: Hertz,
    faults: Vec<Fault>,
    ddram: [u8; 80],
    cgram: [u8; 64],
    width: Width,
    two_lines: bool,
    increment: bool,
    ram: Ram,
    address: u8,
    /// What the status shows until `address_settles`.
    late_address: u8,
    address_settles: Nanos,
    latch: u8,
    flag_falls: Nanos,
    done: Nanos,
    half: Option<Half>,
    noise: u32,
}

/// The first pulse of a 4-bit transfer.
#[derive(Debug, Clone, Copy)]
struct Half {
    at: Nanos,
    data: u8,
}

impl Logic {
    /// A controller that someone left in the worst state: full of junk, halfway through a byte.
    pub fn new(enable: Enable, limits: &Limits, faults: &[Fault]) -> Self {
        let oscillator = faults.iter().rev().find_map(|fault| match fault {
            Fault::Oscillator(rate) => Some(*rate),
            _ => None,
        });
        let applies =
            |fault: &Fault| enable == Enable::E1 || !matches!(fault, Fault::DdramBit(..) | Fault::CgramBit(..));
        let mut logic = Self {
            limits: limits.clone(),
            oscillator: oscillator.unwrap_or(limits.oscillator_typ),
            faults: faults.iter().copied().filter(applies).collect(),
            ddram: [0; _],
            cgram: [0; _],
            width: Width::Four,
            two_lines: false,
            increment: false,
            ram: Ram::Cgram,
            address: 0,
            late_address: 0,
            address_settles: Nanos::ZERO,
            latch: 0,
            flag_falls: Nanos::ZERO,
            done: Nanos::ZERO,
            half: Some(Half { at: Nanos::ZERO, data: 0 }),
            noise: 1 + enable as u32,
        };
        logic.power_up(Nanos::ZERO, false);
        logic
    }

    /// `reset` says whether the supply was off long enough for the internal reset to fire.
    pub fn power_up(&mut self, at: Nanos, reset: bool) {
        let mut junk = || {
            self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (self.noise >> 24) as u8
        };
        self.cgram.fill_with(&mut junk);
        self.ddram.fill_with(&mut junk);
        self.latch = junk();
        if reset {
            self.ddram.fill(b' ');
            (self.width, self.half, self.two_lines, self.increment) = (Width::Eight, None, false, true);
            (self.ram, self.address, self.late_address) = (Ram::Ddram, 0, 0);
            self.done = at + RESET_TIME.min(self.limits.power_on);
            self.flag_falls = self.done;
        }
    }

    /// What it puts on the lines for a read that begins at `at`. Undriven lines read high.
    pub fn output(&self, at: Nanos, rs: bool) -> u8 {
        let busy = match (self.has(Fault::BusyStuck(true)), self.has(Fault::BusyStuck(false))) {
            (false, false) => at < self.flag_falls,
            (stuck_high, _) => stuck_high,
        };
        let address = if at < self.address_settles { self.late_address } else { self.address };
        let byte = if rs { self.latch } else { address | if busy { BUSY_FLAG } else { 0 } };
        match (self.width, self.half) {
            (Width::Eight, _) => byte,
            (Width::Four, None) => byte | 0x0F,
            (Width::Four, Some(_)) => byte << 4 | 0x0F,
        }
    }

    /// Takes the fall of E.
    pub fn pulse(&mut self, at: Nanos, rs: bool, rw: bool, data: u8) {
        let (began, byte) = match (self.width, self.half.take()) {
            (Width::Eight, _) => (at, data),
            (Width::Four, Some(first)) => (first.at, first.data & 0xF0 | data >> 4),
            (Width::Four, None) => {
                self.half = Some(Half { at, data });
                return;
            }
        };
        if (rw && !rs) || began < self.done {
            return;
        }
        self.late_address = self.address;
        let time = match (rs, rw) {
            (false, _) => self.execute(byte.into()),
            (true, false) => {
                self.store(byte);
                self.step(self.increment);
                self.limits.data
            }
            (true, true) => {
                self.step(self.increment);
                self.load_latch();
                self.limits.data
            }
        };
        let scale = |time| self.limits.at(self.oscillator, time);
        self.done = at + scale(time);
        self.flag_falls = self.done.since(scale(self.limits.ready_guard));
        self.address_settles = self.flag_falls + scale(self.limits.address_settle);
    }

    fn execute(&mut self, instruction: Instruction) -> Nanos {
        match instruction {
            Instruction::Clear => {
                self.ddram.fill(b' ');
                (self.ram, self.increment) = (Ram::Ddram, true);
                if !self.has(Fault::ClearKeepsAddress) {
                    self.address = 0;
                }
            }
            Instruction::Home => (self.ram, self.address) = (Ram::Ddram, 0),
            Instruction::Entry(mode) => self.increment = mode.increment,
            Instruction::Shift { display: false, right } => {
                self.step(right);
                self.load_latch();
            }
            Instruction::Function { width, lines, .. } => (self.width, self.two_lines) = (width, lines == Lines::Two),
            Instruction::SetAddress(ram, address) => {
                (self.ram, self.address) = (ram, address);
                self.load_latch();
            }
            // These change only the glass, which no pin shows.
            Instruction::Undefined | Instruction::Display { .. } | Instruction::Shift { display: true, .. } => {}
        }
        self.limits.execution(instruction)
    }

    fn step(&mut self, up: bool) {
        let next = self.address.wrapping_add(if up { 1 } else { 0xFF });
        self.address = match (self.ram, self.two_lines, self.address, up) {
            (Ram::Cgram, ..) => next & 0x3F,
            (_, true, 0x27, true) if !self.has(Fault::NoLineWrap) => 0x40,
            (_, true, 0x67, true) | (_, false, 0x4F, true) => 0x00,
            (_, true, 0x40, false) => 0x27,
            (_, true, 0x00, false) => 0x67,
            (_, false, 0x00, false) => 0x4F,
            _ => next & 0x7F,
        };
    }

    fn ddram_index(address: u8, two_lines: bool) -> Option<usize> {
        let (line, column) = (usize::from(address >> 6), usize::from(address & 0x3F));
        if two_lines { (column < 40).then_some(40 * line + column) } else { (address < 80).then_some(address.into()) }
    }

    fn store(&mut self, byte: u8) {
        match (self.ram, Self::ddram_index(self.address, self.two_lines)) {
            (Ram::Cgram, _) => self.cgram[usize::from(self.address)] = byte,
            (Ram::Ddram, Some(index)) => self.ddram[index] = byte,
            (Ram::Ddram, None) => {}
        }
    }

    fn load_latch(&mut self) {
        let index = Self::ddram_index(self.address, self.two_lines);
        let stored = match self.ram {
            Ram::Cgram => self.cgram[usize::from(self.address)],
            Ram::Ddram => index.map_or(0xFF, |index| self.ddram[index]),
        };
        self.latch = self.faults.iter().fold(stored, |byte, fault| match (*fault, self.ram) {
            (Fault::DdramBit(address, bit), Ram::Ddram) if Self::ddram_index(address, true) == index => {
                byte & !(1 << bit)
            }
            (Fault::CgramBit(address, bit), Ram::Cgram) if address == self.address => byte & !(1 << bit),
            _ => byte,
        });
    }

    fn has(&self, fault: Fault) -> bool {
        self.faults.contains(&fault)
    }
}
