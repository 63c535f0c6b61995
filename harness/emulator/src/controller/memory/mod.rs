//! What is known of one controller's RAM and registers, and how each instruction changes it.

use crate::{Bits, CGRAM_SIZE, CGRAM_VISIBLE, DDRAM_SIZE, EntryMode, Instruction, Lines, Ram, Rule, rule::Breach};

const SPACES: [Bits; DDRAM_SIZE] = [Bits::known(b' '); DDRAM_SIZE];

/// What is known of one controller's RAM and registers. `None` is unknown.
#[derive(Debug, Clone)]
pub struct Memory {
    ddram: [Bits; DDRAM_SIZE],
    cgram: [Bits; CGRAM_SIZE],
    /// How many cells the display has moved left.
    shift: Option<u8>,
    /// The line mode under which `ddram` and `shift` hold. `None` if they hold under both.
    layout: Option<Lines>,
    /// The line mode set during initialisation. No datasheet says whether a later change takes effect.
    initial_lines: Option<Lines>,
    requested_lines: Option<Lines>,
    initialising: bool,
    ram: Option<Ram>,
    address: Option<u8>,
    increment: Option<bool>,
    shift_on_write: Option<bool>,
    /// The output register holds the byte at the address.
    latch_loaded: bool,
    display_on: Option<bool>,
    /// After an illegal address in two-line mode: the line that follows it, and how many writes have come since.
    astray: Option<(usize, u8)>,
}

impl Memory {
    pub(super) const UNKNOWN: Self = Self {
        ddram: [Bits::UNKNOWN; DDRAM_SIZE],
        cgram: [Bits::UNKNOWN; CGRAM_SIZE],
        shift: None,
        layout: None,
        initial_lines: None,
        requested_lines: None,
        initialising: false,
        ram: None,
        address: None,
        increment: None,
        shift_on_write: None,
        latch_loaded: false,
        display_on: None,
        astray: None,
    };

    pub(super) const RESET: Self = Self {
        ddram: SPACES,
        shift: Some(0),
        initial_lines: Some(Lines::One),
        requested_lines: Some(Lines::One),
        initialising: true,
        ram: Some(Ram::Ddram),
        address: Some(0),
        increment: Some(true),
        shift_on_write: Some(false),
        display_on: Some(false),
        ..Self::UNKNOWN
    };

    /// Unknown contents, with the settings that nearly every driver keeps.
    pub(super) const fn usual(lines: Lines) -> Self {
        Self {
            shift: Some(0),
            initial_lines: Some(lines),
            requested_lines: Some(lines),
            initialising: true,
            increment: Some(true),
            shift_on_write: Some(false),
            ..Self::UNKNOWN
        }
    }

    /// Whether the glass shows anything.
    pub fn display_on(&self) -> Option<bool> {
        self.display_on
    }

    /// The line mode.
    pub fn lines(&self) -> Option<Lines> {
        self.requested_lines.filter(|_| self.requested_lines == self.initial_lines)
    }

    /// The line mode in which DDRAM was written, if it matters.
    #[doc(hidden)]
    pub fn layout(&self) -> Option<Lines> {
        self.layout
    }

    /// Where the address counter points.
    pub fn address(&self) -> Option<(Ram, u8)> {
        self.ram.zip(self.address)
    }

    /// The entry mode.
    pub fn entry(&self) -> Option<EntryMode> {
        Some(EntryMode { increment: self.increment?, shift: self.shift_on_write? })
    }

    /// How many cells the display has moved left.
    pub fn shift(&self) -> Option<u8> {
        self.shift.filter(|_| self.layout_holds())
    }

    /// What reading an address would give.
    pub fn get(&self, ram: Ram, address: u8) -> Bits {
        match ram {
            Ram::Ddram => self.cell(address).filter(|_| self.layout_holds()).map(|index| self.ddram[index]),
            Ram::Cgram => self.cgram.get(usize::from(address)).copied(),
        }
        .unwrap_or(Bits::UNKNOWN)
    }

    /// Whether any bit of either RAM is known.
    #[doc(hidden)]
    pub fn knows_ram(&self) -> bool {
        self.ddram.iter().chain(&self.cgram).any(|bits| bits.mask() != 0)
    }

    /// The address counter as a status read gives it. CGRAM addresses have six bits.
    pub(super) fn counter(&self) -> Bits {
        match self.address() {
            Some((Ram::Ddram, address)) => Bits::new(address, 0x7F),
            Some((Ram::Cgram, address)) => Bits::new(address, 0x3F),
            None => Bits::UNKNOWN,
        }
    }

    /// What a data read gives.
    pub(super) fn latch(&self) -> Bits {
        self.address().filter(|_| self.latch_loaded).map_or(Bits::UNKNOWN, |(ram, address)| self.get(ram, address))
    }

    /// The wake-ups are over: function sets count until another instruction comes.
    pub(super) fn begin_initialising(&mut self) {
        self.initialising = true;
    }

    /// A function set, whose N bit may be on a line that is not connected.
    pub(super) fn request_lines(&mut self, lines: Option<Lines>) {
        if lines != self.requested_lines && self.ram != Some(Ram::Cgram) {
            self.address = self.address.filter(|&address| address == 0);
        }
        self.requested_lines = lines;
        if self.initialising {
            self.initial_lines = lines;
        }
    }

    pub(super) fn execute(&mut self, instruction: Instruction) -> Result<(), Breach> {
        self.initialising &= matches!(instruction, Instruction::Function { .. });
        self.astray = self.astray.filter(|_| matches!(instruction, Instruction::Display { .. }));
        match instruction {
            Instruction::Undefined => (self.ram, self.address) = (None, None),
            Instruction::Clear => {
                (self.ddram, self.layout, self.increment) = (SPACES, None, Some(true));
                self.home();
            }
            Instruction::Home => self.home(),
            Instruction::Entry(mode) => {
                (self.increment, self.shift_on_write) = (Some(mode.increment), Some(mode.shift))
            }
            Instruction::Display { on, .. } => self.display_on = Some(on),
            Instruction::Shift { display: true, right } => self.shift_display(Some(!right)),
            Instruction::Shift { display: false, right } => {
                // The datasheets describe it for DDRAM only.
                self.ram = self.ram.filter(|&ram| ram == Ram::Ddram);
                self.step(Some(right));
                self.latch_loaded = true;
            }
            Instruction::Function { lines, .. } => self.request_lines(Some(lines)),
            Instruction::SetAddress(ram, address) => return self.set_address(ram, address),
        }
        Ok(())
    }

    pub(super) fn write(&mut self, byte: Bits) {
        self.initialising = false;
        if self.ram != Some(Ram::Ddram) {
            match self.address() {
                Some((_, address)) => self.cgram[usize::from(address)] = byte.only(CGRAM_VISIBLE),
                None => self.cgram = Self::UNKNOWN.cgram,
            }
        }
        if self.ram != Some(Ram::Cgram) {
            self.adopt_layout();
            match self.address().and_then(|(_, address)| self.cell(address)) {
                Some(index) => self.ddram[index] = byte,
                None => self.ddram = Self::UNKNOWN.ddram,
            }
            if self.shift_on_write != Some(false) {
                self.shift_display(self.increment.filter(|_| self.shift_on_write.and(self.ram).is_some()));
            }
        }
        self.step(self.increment);
        self.latch_loaded = false;
    }

    /// As `write`, but what follows an illegal address spoils only the next line. Real panels
    /// have been seen to carry on there, or to swallow it.
    pub(super) fn write_as_seen(&mut self, byte: Bits) {
        let length = Lines::Two.length();
        match self.astray {
            Some((line, count)) if count < length && self.entry() == Some(EntryMode::INCREMENT) => {
                self.ddram[line * usize::from(length)..][..length.into()].fill(Bits::UNKNOWN);
                (self.astray, self.latch_loaded) = (Some((line, count + 1)), false);
            }
            _ => self.write(byte),
        }
    }

    /// Even a stale read steps the address and loads the next byte.
    pub(super) fn read(&mut self) -> Result<(), Breach> {
        self.initialising = false;
        self.step(self.increment);
        if std::mem::replace(&mut self.latch_loaded, true) {
            return Ok(());
        }
        Err(Breach(Rule::StaleRead, "data was read with no address set since the last write, clear or home".to_owned()))
    }

    fn home(&mut self) {
        (self.ram, self.address, self.shift, self.latch_loaded) = (Some(Ram::Ddram), Some(0), Some(0), false);
    }

    fn set_address(&mut self, ram: Ram, address: u8) -> Result<(), Breach> {
        (self.ram, self.address, self.latch_loaded) = (Some(ram), Some(address), true);
        let exists = |lines: Lines| lines.index(address).is_some();
        let (legal, ranges) = match self.lines() {
            Some(Lines::One) => (exists(Lines::One), "one line has 0x00 to 0x4F"),
            Some(Lines::Two) => (exists(Lines::Two), "two lines have 0x00 to 0x27 and 0x40 to 0x67"),
            None => (exists(Lines::One) || exists(Lines::Two), "the last address is 0x67"),
        };
        if ram == Ram::Cgram || legal {
            return Ok(());
        }
        self.address = None;
        self.astray = (self.lines() == Some(Lines::Two)).then_some((usize::from(address < 0x40), 0));
        Err(Breach(Rule::IllegalAddress, format!("DDRAM address {address:#04X} has no cell: {ranges}")))
    }

    fn step(&mut self, forwards: Option<bool>) {
        self.address = self.address().zip(forwards).and_then(|((ram, address), forwards)| match ram {
            Ram::Ddram => self.lines()?.step(address, forwards),
            Ram::Cgram => Some(address.wrapping_add_signed(if forwards { 1 } else { -1 }) % CGRAM_SIZE as u8),
        });
    }

    fn shift_display(&mut self, left: Option<bool>) {
        self.adopt_layout();
        self.shift = self
            .shift
            .zip(left)
            .zip(self.lines())
            .map(|((shift, left), lines)| (shift + if left { 1 } else { lines.length() - 1 }) % lines.length());
    }

    fn cell(&self, address: u8) -> Option<usize> {
        self.lines()?.index(address)
    }

    fn layout_holds(&self) -> bool {
        self.layout.is_none() || self.layout == self.lines()
    }

    /// No datasheet says where the cells of one line mode appear in the other.
    fn adopt_layout(&mut self) {
        if !self.layout_holds() {
            (self.ddram, self.shift) = (Self::UNKNOWN.ddram, None);
        }
        self.layout = self.lines();
    }
}
