//! One controller behind its bus interface, with concrete registers and busy times.
//!
//! It takes instruction decoding and the profile's [`Limits`] from the emulator. Its behaviour is written separately,
//! so that each checks the other.
//!
//! This file holds the state, assembles pulses into transfers and times the busy flag. `execute` carries
//! out each instruction and each data transfer.

mod execute;

use crate::{BusyOperation, Defect, EarlierUse, InstructionDefect, Leftovers, Quirk, cells::Cells, wires::Wires};
use execute::AddressStep;
use lcd_hil_emulator::{BUSY_FLAG, Enable, Instruction, Limits, Lines, Nanos, Ram, Width};

/// Hitachi's time for the internal reset.
const RESET_TIME: Nanos = Nanos::millis(10);
/// How long the busy flag takes to rise with [`Quirk::FlagRisesSlowly`], unless operations are very quick.
const SLOW_FLAG_RISE: Nanos = Nanos::micros(10);
/// The wait that the modules' example programs leave, all of which [`Quirk::ThirdWakeUpIsSlow`] takes.
const SLOW_THIRD_WAKE_UP: Nanos = Nanos::micros(160);
/// Where [`Quirk::ResetLeavesJunk`] leaves the address counter.
const JUNK_ADDRESS: u8 = 0x15;
/// DB7 to DB4, which carry a 4-bit transfer.
const HIGH_NIBBLE: u8 = 0xF0;
/// DB3 to DB0, which the controller does not drive in 4-bit mode.
const LOW_NIBBLE: u8 = 0x0F;
/// The bit of the status that a CGRAM address is too short to reach.
const STATUS_BIT_6: u8 = 1 << 6;

/// The registers, memories and busy times of one controller.
#[derive(Debug, Clone)]
pub struct SimulatedController {
    limits: Limits,
    defects: Vec<Defect>,
    quirks: Vec<Quirk>,
    cells: Cells,
    width: Width,
    line_mode: Lines,
    /// Something other than a function set has come since the reset.
    initialised: bool,
    /// How many function sets have come in a row.
    function_sets: u8,
    /// How many wake-ups have come since the reset. It is `None` once anything else has.
    wake_ups_since_reset: Option<u8>,
    /// Which way the entry mode moves the address after a data transfer.
    entry_step: AddressStep,
    /// The memory into which `address` points.
    ram: Ram,
    /// The address counter.
    address: u8,
    /// What the status shows for the address until `address_settles_at`.
    previous_address: u8,
    address_settles_at: Nanos,
    /// What the next data read gives.
    read_latch: u8,
    /// What it gave before the last operation.
    previous_read_latch: u8,
    /// When the last operation began.
    started_at: Nanos,
    /// When the busy flag falls, which can be before `done_at`.
    flag_falls_at: Nanos,
    /// When the last operation is over, and the controller takes the next transfer.
    done_at: Nanos,
    first_nibble: Option<FirstNibble>,
    /// How many data writes have come since power-on.
    data_writes: u32,
    noise: PowerOnNoise,
    /// What DDRAM holds after power-on, if that is not noise.
    ddram_at_power_on: Option<u8>,
}

/// The first pulse of a 4-bit transfer.
#[derive(Debug, Clone, Copy)]
struct FirstNibble {
    at: Nanos,
    data: u8,
}

/// A whole byte, from one pulse or from two.
#[derive(Debug, Clone, Copy)]
struct AssembledByte {
    /// When E fell in its first pulse.
    began_at: Nanos,
    byte: u8,
}

/// A linear congruential generator for what the memories hold after power-on.
#[derive(Debug, Clone)]
struct PowerOnNoise(u32);

impl PowerOnNoise {
    fn next_byte(&mut self) -> u8 {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.0 >> 24) as u8
    }

    fn fill(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            *byte = self.next_byte();
        }
    }
}

impl SimulatedController {
    /// A controller that someone left in the worst state: full of junk, halfway through a byte.
    pub fn new(enable: Enable, limits: &Limits, defects: Vec<Defect>) -> Self {
        let mut controller = Self {
            limits: limits.clone(),
            cells: Cells::new(&defects),
            defects,
            quirks: Vec::new(),
            width: Width::Four,
            line_mode: Lines::One,
            initialised: false,
            function_sets: 0,
            wake_ups_since_reset: None,
            entry_step: AddressStep::Decrement,
            ram: Ram::Cgram,
            address: 0,
            previous_address: 0,
            address_settles_at: Nanos::ZERO,
            read_latch: 0,
            previous_read_latch: 0,
            started_at: Nanos::ZERO,
            flag_falls_at: Nanos::ZERO,
            done_at: Nanos::ZERO,
            first_nibble: Some(FirstNibble { at: Nanos::ZERO, data: 0 }),
            data_writes: 0,
            noise: PowerOnNoise(1 + enable as u32),
            ddram_at_power_on: None,
        };
        controller.power_up();
        controller
    }

    /// Gives `quirks` to a controller that has not been used yet.
    pub fn take_quirks(&mut self, quirks: &[Quirk]) {
        self.quirks = quirks.to_vec();
        if self.has_quirk(Quirk::LinesKeptUntilReset) {
            // Its last user chose two lines. Left with one, it would be of no use until it was unplugged.
            self.select_line_mode(Lines::Two);
        }
    }

    /// Puts a controller that has not been used yet into the state that `leftovers` describe.
    pub fn take_leftovers(&mut self, leftovers: Leftovers) {
        self.ddram_at_power_on = Some(leftovers.ddram);
        self.power_up();
        self.select_line_mode(leftovers.lines);
        match leftovers.earlier_use {
            EarlierUse::Worst => return,
            EarlierUse::EightBit => {
                self.width = Width::Eight;
                self.first_nibble = None;
            }
            EarlierUse::FourBit => self.first_nibble = None,
            EarlierUse::HalfByte => {}
        }
        self.ram = Ram::Ddram;
        self.entry_step = AddressStep::Increment;
    }

    /// Does what any return of the supply does: the memories fill with junk.
    pub fn power_up(&mut self) {
        self.noise.fill(self.cells.bytes_mut(Ram::Cgram));
        self.noise.fill(self.cells.bytes_mut(Ram::Ddram));
        if let Some(byte) = self.ddram_at_power_on {
            self.cells.bytes_mut(Ram::Ddram).fill(byte);
        }
        self.read_latch = self.noise.next_byte();
        self.data_writes = 0;
        self.initialised = false;
        self.wake_ups_since_reset = None;
        for (quirk, byte) in [(Quirk::CgramStartsBlank, 0x00), (Quirk::CgramStartsFull, 0xFF)] {
            if self.has_quirk(quirk) {
                self.cells.bytes_mut(Ram::Cgram).fill(byte);
                self.read_latch = byte;
            }
        }
    }

    /// Runs the internal reset, which follows [`Self::power_up`] if the supply was off for long enough.
    pub fn power_on_reset(&mut self, at: Nanos) {
        if self.has_defect(InstructionDefect::NoPowerOnReset) {
            return;
        }
        self.width = Width::Eight;
        self.first_nibble = None;
        self.wake_ups_since_reset = Some(0);
        self.ram = Ram::Ddram;
        if self.has_quirk(Quirk::ResetLeavesJunk) {
            self.entry_step = AddressStep::Decrement;
            self.select_line_mode(Lines::Two);
            self.address = JUNK_ADDRESS;
        } else {
            self.cells.clear();
            self.entry_step = AddressStep::Increment;
            self.select_line_mode(Lines::One);
            self.address = 0;
        }
        self.previous_address = self.address;
        self.done_at = at + self.duration_of(BusyOperation::Reset);
        self.flag_falls_at = self.done_at;
    }

    /// What it puts on the data lines for a read that begins at `at`. Undriven lines read high.
    pub fn output(&self, at: Nanos, levels: Wires) -> u8 {
        let byte = if levels.any(Wires::RS) { self.latched_byte(at) } else { self.status(at) };
        match (self.width, self.first_nibble) {
            (Width::Eight, _) => byte,
            (Width::Four, None) => byte | LOW_NIBBLE,
            (Width::Four, Some(_)) => (byte << 4) | LOW_NIBBLE,
        }
    }

    /// Until when the busy flag is sure to read high.
    pub fn busy_until(&self) -> Nanos {
        if self.defects.contains(&Defect::BusyStuck { high: true }) { Nanos(u64::MAX) } else { self.flag_falls_at }
    }

    /// What a data read finds.
    fn latched_byte(&self, at: Nanos) -> u8 {
        let latch_lags = at < self.address_settles_at && self.has_quirk(Quirk::LateReadLatch);
        if latch_lags { self.previous_read_latch } else { self.read_latch }
    }

    /// The busy flag and the address counter, as a status read finds them.
    fn status(&self, at: Nanos) -> u8 {
        let address_lags = at < self.address_settles_at && !self.has_quirk(Quirk::AddressIsPrompt);
        let mut status = if address_lags { self.previous_address } else { self.address };
        if self.ram == Ram::Cgram && self.has_quirk(Quirk::CgramAddressHigh) {
            status |= STATUS_BIT_6;
        }
        if self.busy_flag(at) {
            status |= BUSY_FLAG;
        }
        status
    }

    fn busy_flag(&self, at: Nanos) -> bool {
        for defect in self.defects_latest_first() {
            if let Defect::BusyStuck { high } = defect {
                return high;
            }
            if matches!(defect, Defect::LateFlag(delay) if at.since(self.started_at) < delay) {
                return false;
            }
        }
        at < self.flag_falls_at && at.since(self.started_at) >= self.flag_rise_time()
    }

    /// For how long after an operation has begun the busy flag still reads low.
    fn flag_rise_time(&self) -> Nanos {
        let mut time = Nanos::ZERO;
        if self.has_quirk(Quirk::FlagRisesSlowly) {
            time = SLOW_FLAG_RISE.min(self.limits.flag_rise_allowance());
        }
        if self.has_quirk(Quirk::FlagIsLate) {
            time = time.max(self.limits.busy_check_delay);
        }
        time
    }

    /// Takes a pulse whose E fell at `at`, with the levels as the bus interface latched them.
    pub fn pulse(&mut self, at: Nanos, levels: Wires) {
        let is_data = levels.any(Wires::RS);
        let is_read = levels.any(Wires::RW);
        if !is_read && at < self.done_at && self.has_quirk(Quirk::BusyWriteIgnored) {
            // With this quirk the pulse does not even count as a nibble.
            return;
        }
        let Some(AssembledByte { began_at, byte }) = self.assemble_byte(at, levels.data()) else {
            return;
        };
        if is_read && !is_data {
            // A status read changes nothing.
            return;
        }
        if began_at < self.done_at && !self.has_quirk(Quirk::BusyWriteWorks) {
            // A transfer that began while the controller was busy is lost.
            return;
        }

        let address_before = self.address;
        let read_latch_before = self.read_latch;
        let operation = match (is_data, is_read) {
            (false, _) => self.execute(Instruction::from(byte)),
            (true, false) => self.write_data(byte),
            (true, true) => Some(self.read_data()),
        };
        let is_function_set = !is_data && matches!(Instruction::from(byte), Instruction::Function { .. });
        if !is_function_set {
            self.initialised = true;
            self.function_sets = 0;
        }
        let is_wake_up = is_function_set && self.width == Width::Eight;
        self.wake_ups_since_reset =
            self.wake_ups_since_reset.filter(|_| is_wake_up).map(|count| count.saturating_add(1));
        if let Some(operation) = operation {
            self.previous_address = address_before;
            self.previous_read_latch = read_latch_before;
            self.become_busy(at, operation);
        }
    }

    /// Returns the byte that this pulse completes. The first pulse of a 4-bit transfer completes none.
    fn assemble_byte(&mut self, at: Nanos, data: u8) -> Option<AssembledByte> {
        let first_nibble = self.first_nibble.take();
        match (self.width, first_nibble) {
            (Width::Eight, _) => Some(AssembledByte { began_at: at, byte: data }),
            (Width::Four, Some(first)) => {
                Some(AssembledByte { began_at: first.at, byte: (first.data & HIGH_NIBBLE) | (data >> 4) })
            }
            (Width::Four, None) => {
                self.first_nibble = Some(FirstNibble { at, data });
                None
            }
        }
    }

    fn become_busy(&mut self, at: Nanos, operation: BusyOperation) {
        self.started_at = at;
        self.done_at = at + self.duration_of(operation);
        if self.wake_ups_since_reset == Some(3) && self.has_quirk(Quirk::ThirdWakeUpIsSlow) {
            self.done_at = self.done_at.max(at + SLOW_THIRD_WAKE_UP);
        }
        self.flag_falls_at = self.done_at.since(self.at_own_oscillator(self.limits.ready_guard));
        self.address_settles_at = self.flag_falls_at + self.at_own_oscillator(self.limits.address_settle);
    }

    fn duration_of(&self, operation: BusyOperation) -> Nanos {
        for defect in self.defects_latest_first() {
            if let Defect::Takes(affected, time) = defect
                && affected == operation
            {
                return time;
            }
        }
        match operation {
            BusyOperation::Instruction => self.at_own_oscillator(self.limits.instruction),
            BusyOperation::Data => self.at_own_oscillator(self.limits.data),
            BusyOperation::Clear => self.at_own_oscillator(self.limits.clear),
            BusyOperation::Home => self.at_own_oscillator(self.limits.home),
            BusyOperation::Reset => RESET_TIME.min(self.limits.power_on),
        }
    }

    /// What a time at the typical oscillator becomes at this controller's.
    fn at_own_oscillator(&self, typical: Nanos) -> Nanos {
        for defect in self.defects_latest_first() {
            if let Defect::Oscillator(rate) = defect {
                return self.limits.at_oscillator(rate, typical);
            }
        }
        typical
    }

    /// The defects in the order in which to search them: of two of a kind, the later counts.
    fn defects_latest_first(&self) -> impl Iterator<Item = Defect> {
        self.defects.iter().rev().copied()
    }

    fn has_defect(&self, defect: InstructionDefect) -> bool {
        self.defects.contains(&Defect::Instruction(defect))
    }

    fn has_quirk(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }
}
