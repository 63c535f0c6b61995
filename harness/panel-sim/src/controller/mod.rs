//! One controller behind its bus port: concrete registers and busy times.
//!
//! It shares only instruction decoding with the emulator, so that each checks the other.

use super::{
    BusyOperation, Defect, InstructionDefect, Quirk,
    cells::{Cells, Place, place},
};
use lcd_hil_emulator::{BUSY_FLAG, CGRAM_VISIBLE, Enable, Instruction, Limits, Lines, Nanos, Ram, Width};

/// Hitachi's time for the internal reset.
const RESET_TIME: Nanos = Nanos::millis(10);

#[derive(Debug, Clone)]
pub struct Logic {
    limits: Limits,
    defects: Vec<Defect>,
    pub quirks: Vec<Quirk>,
    cells: Cells,
    width: Width,
    two_lines: bool,
    /// Something other than a function set has come since the reset.
    initialised: bool,
    /// How many function sets have come in a row.
    function_sets: u8,
    increment: bool,
    ram: Ram,
    address: u8,
    /// What the status shows until `address_settles`.
    late_address: u8,
    address_settles: Nanos,
    latch: u8,
    started: Nanos,
    flag_falls: Nanos,
    done: Nanos,
    half: Option<Half>,
    writes: u32,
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
    pub fn new(enable: Enable, limits: &Limits, defects: Vec<Defect>) -> Self {
        let mut logic = Self {
            limits: limits.clone(),
            cells: Cells::new(&defects),
            defects,
            quirks: Vec::new(),
            width: Width::Four,
            two_lines: false,
            initialised: false,
            function_sets: 0,
            increment: false,
            ram: Ram::Cgram,
            address: 0,
            late_address: 0,
            address_settles: Nanos::ZERO,
            latch: 0,
            started: Nanos::ZERO,
            flag_falls: Nanos::ZERO,
            done: Nanos::ZERO,
            half: Some(Half { at: Nanos::ZERO, data: 0 }),
            writes: 0,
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
        self.cells.all(Ram::Cgram).fill_with(&mut junk);
        self.cells.all(Ram::Ddram).fill_with(&mut junk);
        (self.latch, self.writes, self.initialised) = (junk(), 0, false);
        for (quirk, byte) in [(Quirk::CgramStartsBlank, 0x00), (Quirk::CgramStartsFull, 0xFF)] {
            if self.has(quirk) {
                self.cells.all(Ram::Cgram).fill(byte);
                self.latch = byte;
            }
        }
        if reset && !self.slips(InstructionDefect::NoPowerOnReset) {
            self.cells.clear();
            (self.width, self.half, self.increment) = (Width::Eight, None, true);
            self.two_lines = self.slips(InstructionDefect::NoOneLine);
            (self.ram, self.address, self.late_address) = (Ram::Ddram, 0, 0);
            self.done = at + self.time_of(BusyOperation::Reset);
            self.flag_falls = self.done;
        }
    }

    /// What it puts on the lines for a read that begins at `at`. Undriven lines read high.
    pub fn output(&self, at: Nanos, rs: bool) -> u8 {
        let byte = if rs { self.latch } else { self.status(at) };
        match (self.width, self.half) {
            (Width::Eight, _) => byte,
            (Width::Four, None) => byte | 0x0F,
            (Width::Four, Some(_)) => byte << 4 | 0x0F,
        }
    }

    /// Until when the busy flag is sure to read high.
    pub fn busy_until(&self) -> Nanos {
        if self.defects.contains(&Defect::BusyStuck(true)) { Nanos(u64::MAX) } else { self.flag_falls }
    }

    fn status(&self, at: Nanos) -> u8 {
        let stuck = self.defect(|defect| if let Defect::BusyStuck(high) = defect { Some(high) } else { None });
        let unseen = self.has(Quirk::FlagIsLate) && at.since(self.started) < self.limits.busy_check_delay;
        let busy = stuck.unwrap_or(at < self.flag_falls && !unseen);
        let is_late = at < self.address_settles && !self.has(Quirk::AddressIsPrompt);
        let bit_6 = if self.ram == Ram::Cgram && self.has(Quirk::CgramAddressHigh) { 0x40 } else { 0 };
        bit_6 | if is_late { self.late_address } else { self.address } | if busy { BUSY_FLAG } else { 0 }
    }

    /// Takes the fall of E.
    pub fn pulse(&mut self, at: Nanos, rs: bool, rw: bool, data: u8) {
        if !rw && at < self.done && self.has(Quirk::BusyWriteIgnored) {
            return;
        }
        let (began, byte) = match (self.width, self.half.take()) {
            (Width::Eight, _) => (at, data),
            (Width::Four, Some(first)) => (first.at, first.data & 0xF0 | data >> 4),
            (Width::Four, None) => {
                self.half = Some(Half { at, data });
                return;
            }
        };
        if (rw && !rs) || (began < self.done && !self.has(Quirk::BusyWriteWorks)) {
            return;
        }
        let address = self.address;
        let operation = match (rs, rw) {
            (false, _) => self.execute(byte.into()),
            (true, false) => self.write(byte),
            (true, true) => Some(self.read()),
        };
        if rs || !matches!(Instruction::from(byte), Instruction::Function { .. }) {
            (self.initialised, self.function_sets) = (true, 0);
        }
        if let Some(operation) = operation {
            (self.started, self.done, self.late_address) = (at, at + self.time_of(operation), address);
            self.flag_falls = self.done.since(self.scaled(self.limits.ready_guard));
            self.address_settles = self.flag_falls + self.scaled(self.limits.address_settle);
        }
    }

    fn write(&mut self, byte: u8) -> Option<BusyOperation> {
        self.writes = self.writes.wrapping_add(1);
        if self
            .defects
            .iter()
            .any(|defect| matches!(*defect, Defect::LostWrite(every) if self.writes.is_multiple_of(every)))
        {
            return None;
        }
        if let Some(place) = self.place() {
            self.cells.store(place, byte);
        }
        self.step(self.increment);
        if self.has(Quirk::StaleReadEchoes) {
            self.latch = byte;
        } else if self.has(Quirk::StaleReadWorks) {
            self.load_latch();
        }
        Some(BusyOperation::Data)
    }

    fn read(&mut self) -> BusyOperation {
        if !self.slips(InstructionDefect::ReadKeepsAddress) {
            self.step(self.increment);
        }
        self.load_latch();
        BusyOperation::Data
    }

    /// Display on/off and display shift change only the glass, which no pin shows.
    fn execute(&mut self, instruction: Instruction) -> Option<BusyOperation> {
        match instruction {
            Instruction::Undefined if self.has(Quirk::ZeroIsIgnored) => return None,
            Instruction::Undefined if self.has(Quirk::ZeroIsHome) => return self.execute(Instruction::Home),
            Instruction::Clear => {
                self.cells.clear();
                self.increment |= !self.slips(InstructionDefect::ClearKeepsDirection);
                if self.slips(InstructionDefect::ClearWipesCgram) {
                    self.cells.all(Ram::Cgram).fill(0);
                }
                self.go_home(InstructionDefect::ClearKeepsAddress);
                return Some(BusyOperation::Clear);
            }
            Instruction::Home => {
                if self.slips(InstructionDefect::HomeClears) {
                    self.cells.clear();
                }
                self.go_home(InstructionDefect::HomeKeepsAddress);
                return Some(if self.has(Quirk::HomeIsQuick) {
                    BusyOperation::Instruction
                } else {
                    BusyOperation::Home
                });
            }
            Instruction::Entry(mode) => self.increment = mode.increment || self.slips(InstructionDefect::NoDecrement),
            Instruction::Display { on: false, .. } if self.slips(InstructionDefect::DisplayOffClears) => {
                self.cells.clear()
            }
            Instruction::Shift { display: true, right } if self.slips(InstructionDefect::DisplayShiftMovesAddress) => {
                self.step(right)
            }
            Instruction::Shift { display: false, right } => {
                self.step(right);
                if !self.slips(InstructionDefect::CursorShiftLoadsNothing) {
                    self.load_latch();
                }
            }
            Instruction::Function { width, lines, .. } => self.set_function(width, lines),
            Instruction::SetAddress(ram, address) => {
                let jumps =
                    self.two_lines && matches!(address & 0x3F, 0x28..0x30 | 0x38..) && self.has(Quirk::GapJumps);
                (self.ram, self.address) = (ram, if jumps && ram == Ram::Ddram { !address & 0x40 } else { address });
                self.load_latch();
            }
            Instruction::Undefined | Instruction::Display { .. } | Instruction::Shift { .. } => {}
        }
        Some(BusyOperation::Instruction)
    }

    /// In 4-bit mode two of the wake-ups make one function set, and one may end another byte.
    fn set_function(&mut self, width: Width, lines: Lines) {
        self.function_sets = self.function_sets.saturating_add(1);
        let kept =
            self.has(Quirk::LinesKeptUntilReset) || (self.has(Quirk::LinesKeptUntilWakeUps) && self.function_sets < 2);
        if !(self.initialised && kept) {
            self.two_lines = lines == Lines::Two || self.slips(InstructionDefect::NoOneLine);
        }
        self.width = width;
    }

    fn go_home(&mut self, unless: InstructionDefect) {
        self.ram = Ram::Ddram;
        if !self.slips(unless) {
            self.address = 0;
        }
        if self.has(Quirk::StaleReadWorks) {
            self.load_latch();
        }
    }

    fn step(&mut self, up: bool) {
        let next = self.address.wrapping_add(if up { 1 } else { 0xFF });
        let length = self.defect(|defect| if let Defect::LineLength(cells) = defect { Some(cells) } else { None });
        let last = length.unwrap_or(40) - 1;
        self.address = match (self.ram, self.two_lines, self.address, up) {
            (Ram::Cgram, ..) => next & 0x3F,
            (_, true, at, true) if at == last && !self.slips(InstructionDefect::NoLineWrap) => 0x40,
            (_, true, at, true) if at == 0x40 + last => 0x00,
            (_, true, 0x40, false) => last,
            (_, true, 0x00, false) => 0x40 + last,
            (_, false, 0x4F, true) => 0x00,
            (_, false, 0x00, false) => 0x4F,
            _ => next & 0x7F,
        };
    }

    fn place(&self) -> Option<Place> {
        let mirror = || self.has(Quirk::GapMirrors).then_some((Ram::Ddram, usize::from(self.address) % 80));
        place(self.ram, self.address, self.two_lines).or_else(mirror)
    }

    fn load_latch(&mut self) {
        let stored = self.place().map_or(0xFF, |place| self.cells.load(place));
        self.latch = match self.ram {
            Ram::Cgram if self.has(Quirk::CgramTopLow) => stored & CGRAM_VISIBLE,
            Ram::Cgram if self.has(Quirk::CgramTopHigh) => stored | !CGRAM_VISIBLE,
            _ => stored,
        };
    }

    fn time_of(&self, operation: BusyOperation) -> Nanos {
        let given =
            |defect| if let Defect::Takes(slow, time) = defect { (slow == operation).then_some(time) } else { None };
        self.defect(given).unwrap_or_else(|| match operation {
            BusyOperation::Instruction => self.scaled(self.limits.instruction),
            BusyOperation::Data => self.scaled(self.limits.data),
            BusyOperation::Clear => self.scaled(self.limits.clear),
            BusyOperation::Home => self.scaled(self.limits.home),
            BusyOperation::Reset => RESET_TIME.min(self.limits.power_on),
        })
    }

    fn scaled(&self, typical: Nanos) -> Nanos {
        let rate = self.defect(|defect| if let Defect::Oscillator(rate) = defect { Some(rate) } else { None });
        rate.map_or(typical, |rate| self.limits.at(rate, typical))
    }

    /// Of two defects of a kind, the later counts.
    fn defect<T>(&self, parameter: impl Fn(Defect) -> Option<T>) -> Option<T> {
        self.defects.iter().rev().copied().find_map(parameter)
    }

    fn slips(&self, slip: InstructionDefect) -> bool {
        self.defects.contains(&Defect::InstructionDefect(slip))
    }

    fn has(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }
}
