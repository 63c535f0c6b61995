//! The logic lines, and what a faulty cable does to them.

use super::Defect;
use lcd_hil_emulator::{Enable, Line, Pins};

/// What undriven data lines read as: the rig pulls them up.
pub const FLOATING: u8 = 0xFF;

/// The level of each logic line at the connector, or a set of lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wires(pub u16);

impl Wires {
    pub const COUNT: usize = 12;
    pub const DATA: Self = Self(0xFF);
    pub const RS: Self = Self::of(Line::Rs);
    pub const RW: Self = Self::of(Line::Rw);
    pub const ADDRESS: Self = Self(Self::RS.0 | Self::RW.0);

    pub const fn of(line: Line) -> Self {
        Self(match line {
            Line::Data(bit) => 1 << bit,
            Line::Rs => 1 << 8,
            Line::Rw => 1 << 9,
            Line::Enable(Enable::E1) => 1 << 10,
            Line::Enable(Enable::E2) => 1 << 11,
        })
    }

    pub fn any(self, lines: Self) -> bool {
        self.0 & lines.0 != 0
    }

    pub fn data(self) -> u8 {
        self.0 as u8
    }

    /// These levels, with `lines` as in `other`.
    pub fn taking(self, lines: Self, other: Self) -> Self {
        Self(self.0 & !lines.0 | other.0 & lines.0)
    }

    pub fn indices(self) -> impl Iterator<Item = usize> {
        let next = |&rest: &u16| Some(rest & (rest - 1)).filter(|&rest| rest != 0);
        std::iter::successors(Some(self.0).filter(|&all| all != 0), next).map(|rest| rest.trailing_zeros() as usize)
    }
}

/// The end of the cable at which levels are wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Panel,
    Rig,
}

impl Wires {
    /// What these levels become at the far end of a cable with `defect`.
    pub fn through(self, defect: Defect, end: End) -> Self {
        let set = |lines: Self, line, high| lines.taking(Self::of(line), Self(if high { !0 } else { 0 }));
        let level = |line| self.any(Self::of(line));
        match defect {
            Defect::Stuck(line, high) => set(self, line, high),
            Defect::Open(line) => set(self, line, !matches!(line, Line::Enable(_))),
            Defect::Bridge(first, second) if level(first) != level(second) => {
                set(set(self, first, false), second, false)
            }
            Defect::Swap(first, second) => {
                // A data line of the rig that ends at an input has only its pull-up.
                let arriving = |line| level(line) || (end == End::Rig && !matches!(line, Line::Data(_)));
                set(set(self, first, arriving(second)), second, arriving(first))
            }
            _ => self,
        }
    }
}

impl From<Pins> for Wires {
    fn from(pins: Pins) -> Self {
        let control =
            [pins.rs, pins.rw, pins.e1, pins.e2].into_iter().rev().fold(0, |bits, high| bits << 1 | u16::from(high));
        Self(control << 8 | u16::from(if pins.rw { FLOATING } else { pins.data.value() }))
    }
}
