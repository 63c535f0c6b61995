//! The logic lines, and what a faulty cable does to them.

use crate::Defect;
use lcd_hil_emulator::{Enable, Line, Pins};

/// What undriven data lines read as: the rig pulls them up.
pub const FLOATING: u8 = 0xFF;

/// One bit for each logic line at the connector. It serves both as their levels and as a set of lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wires(pub u16);

/// The end of the cable at which a signal arrives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CableEnd {
    Panel,
    Rig,
}

impl Wires {
    /// How many lines there are: eight for data, RS, R/W and two enables.
    pub const COUNT: usize = 12;
    pub const NONE: Self = Self(0);
    pub const DATA: Self = Self(0xFF);
    pub const RS: Self = Self::of(Line::Rs);
    pub const RW: Self = Self::of(Line::Rw);
    /// The lines to which the address setup and hold times apply.
    pub const ADDRESS: Self = Self(Self::RS.0 | Self::RW.0);

    /// The set that holds only `line`.
    pub const fn of(line: Line) -> Self {
        Self(match line {
            Line::Data(bit) => 1 << bit,
            Line::Rs => 1 << 8,
            Line::Rw => 1 << 9,
            Line::Enable(Enable::E1) => 1 << 10,
            Line::Enable(Enable::E2) => 1 << 11,
        })
    }

    /// Whether any of `lines` is high.
    pub fn any(self, lines: Self) -> bool {
        (self.0 & lines.0) != 0
    }

    /// The byte on the data lines.
    pub fn data(self) -> u8 {
        self.0 as u8
    }

    /// These levels, except that `lines` have the levels that they have in `other`.
    pub fn with(self, lines: Self, other: Self) -> Self {
        Self((self.0 & !lines.0) | (other.0 & lines.0))
    }

    /// The lines whose levels are not the same in `other`.
    pub fn differing_from(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    /// The lines that are in both sets.
    pub fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// The bit number of each line in the set, lowest first.
    pub fn indices(self) -> impl Iterator<Item = usize> {
        let mut remaining = self.0;
        std::iter::from_fn(move || {
            if remaining == 0 {
                return None;
            }
            let lowest = remaining.trailing_zeros() as usize;
            remaining &= remaining - 1;
            Some(lowest)
        })
    }

    /// What these levels have become when they arrive at `end` of a cable that has `defect`.
    pub fn through(self, defect: Defect, end: CableEnd) -> Self {
        match defect {
            Defect::Stuck { line, high } => self.with_level(line, high),
            Defect::Open(line) => {
                let has_pull_up = !matches!(line, Line::Enable(_));
                self.with_level(line, has_pull_up)
            }
            Defect::Bridge(first, second) if self.is_high(first) != self.is_high(second) => {
                // Low wins.
                self.with(Self::of(first), Self::NONE).with(Self::of(second), Self::NONE)
            }
            Defect::Swap(first, second) => {
                let from_first = self.level_from(first, end);
                let from_second = self.level_from(second, end);
                self.with_level(first, from_second).with_level(second, from_first)
            }
            _ => self,
        }
    }

    /// The level that arrives at `end` on a wire whose other end is connected to `source`.
    fn level_from(self, source: Line, end: CableEnd) -> bool {
        // A data line of the rig that ends at an input of the panel has only its pull-up.
        let is_undriven = end == CableEnd::Rig && !matches!(source, Line::Data(_));
        self.is_high(source) || is_undriven
    }

    fn is_high(self, line: Line) -> bool {
        self.any(Self::of(line))
    }

    fn with_level(self, line: Line, high: bool) -> Self {
        let line = Self::of(line);
        self.with(line, if high { line } else { Self::NONE })
    }
}

impl From<Pins> for Wires {
    fn from(pins: Pins) -> Self {
        // During a read the transceiver points at the MCU, so the rig leaves the panel's data lines alone.
        let data = if pins.rw { FLOATING } else { pins.data.value() };
        Self(data.into())
            .with_level(Line::Rs, pins.rs)
            .with_level(Line::Rw, pins.rw)
            .with_level(Line::Enable(Enable::E1), pins.e1)
            .with_level(Line::Enable(Enable::E2), pins.e2)
    }
}
