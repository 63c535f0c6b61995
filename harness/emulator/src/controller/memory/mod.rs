//! What is known of one controller's RAM and registers.
//!
//! This file holds the state and answers questions about it. `update` has the changes that each transfer makes.

mod update;

use crate::{Bits, CGRAM_ADDRESS_MASK, CGRAM_SIZE, DDRAM_ADDRESS_MASK, DDRAM_SIZE, EntryMode, Lines, Ram};

const CLEARED_DDRAM: [Bits; DDRAM_SIZE] = [Bits::known(b' '); DDRAM_SIZE];
const UNKNOWN_DDRAM: [Bits; DDRAM_SIZE] = [Bits::UNKNOWN; DDRAM_SIZE];
const UNKNOWN_CGRAM: [Bits; CGRAM_SIZE] = [Bits::UNKNOWN; CGRAM_SIZE];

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
    /// The line mode that the last function set asked for.
    requested_lines: Option<Lines>,
    /// Nothing but function sets has come since the reset or the wake-ups.
    is_initialising: bool,
    /// The RAM that the address counter points into.
    ram: Option<Ram>,
    address: Option<u8>,
    /// The entry mode's two bits. They are known separately, since Clear sets only the first.
    increment: Option<bool>,
    shift_on_write: Option<bool>,
    /// The output register holds the byte at the address.
    is_output_loaded: bool,
    display_on: Option<bool>,
    /// This is set by an illegal address in two-line mode.
    overrun: Option<LineOverrun>,
}

/// The writes that follow an illegal address in two-line mode, which lies past the end of a line.
#[derive(Debug, Clone, Copy)]
struct LineOverrun {
    /// The line that follows the address, counting from 0.
    next_line: usize,
    /// How many writes have come since the address was set.
    writes: u8,
}

impl Memory {
    pub(super) const UNKNOWN: Self = Self {
        ddram: UNKNOWN_DDRAM,
        cgram: UNKNOWN_CGRAM,
        shift: None,
        layout: None,
        initial_lines: None,
        requested_lines: None,
        is_initialising: false,
        ram: None,
        address: None,
        increment: None,
        shift_on_write: None,
        is_output_loaded: false,
        display_on: None,
        overrun: None,
    };

    /// The state after the power-on reset.
    pub(super) const RESET: Self = Self {
        ddram: CLEARED_DDRAM,
        shift: Some(0),
        initial_lines: Some(Lines::One),
        requested_lines: Some(Lines::One),
        is_initialising: true,
        ram: Some(Ram::Ddram),
        address: Some(0),
        increment: Some(true),
        shift_on_write: Some(false),
        display_on: Some(false),
        ..Self::UNKNOWN
    };

    /// Unknown contents, with the settings that nearly every driver keeps.
    pub(super) const fn with_usual_settings(lines: Lines) -> Self {
        Self {
            shift: Some(0),
            initial_lines: Some(lines),
            requested_lines: Some(lines),
            is_initialising: true,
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
        // A change after initialisation may or may not have taken effect.
        if self.requested_lines == self.initial_lines { self.requested_lines } else { None }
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
        if self.layout_holds() { self.shift } else { None }
    }

    /// What reading an address would give.
    pub fn get(&self, ram: Ram, address: u8) -> Bits {
        match ram {
            Ram::Ddram => match self.ddram_index(address) {
                Some(index) if self.layout_holds() => self.ddram[index],
                _ => Bits::UNKNOWN,
            },
            Ram::Cgram => self.cgram.get(usize::from(address)).copied().unwrap_or(Bits::UNKNOWN),
        }
    }

    /// Whether any bit of either RAM is known.
    #[doc(hidden)]
    pub fn knows_ram(&self) -> bool {
        self.ddram.iter().chain(&self.cgram).any(|bits| bits.mask() != 0)
    }

    /// The address counter as a status read gives it. CGRAM addresses have six bits.
    pub(super) fn address_counter(&self) -> Bits {
        match self.address() {
            Some((Ram::Ddram, address)) => Bits::new(address, DDRAM_ADDRESS_MASK),
            Some((Ram::Cgram, address)) => Bits::new(address, CGRAM_ADDRESS_MASK),
            None => Bits::UNKNOWN,
        }
    }

    /// What a data read gives.
    pub(super) fn output_register(&self) -> Bits {
        match self.address() {
            Some((ram, address)) if self.is_output_loaded => self.get(ram, address),
            _ => Bits::UNKNOWN,
        }
    }

    /// Where an address lies in `ddram`. It is `None` if the address has no cell, or the line mode is unknown.
    fn ddram_index(&self, address: u8) -> Option<usize> {
        self.lines()?.index(address)
    }

    /// Whether `ddram` and `shift` hold under the present line mode.
    fn layout_holds(&self) -> bool {
        self.layout.is_none() || self.layout == self.lines()
    }
}
