//! How addresses map to cells, and where the address counter goes next.

use std::fmt;

/// The cells of one controller's DDRAM.
pub const DDRAM_SIZE: usize = 80;
/// The bytes of one controller's CGRAM.
pub const CGRAM_SIZE: usize = 64;
/// The bits of a CGRAM byte that are dots. No datasheet says what the others read as.
pub const CGRAM_VISIBLE: u8 = 0x1F;

/// One of the two memories.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ram {
    /// Character codes.
    Ddram,
    /// Custom character patterns.
    Cgram,
}

impl fmt::Display for Ram {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Ddram => "DDRAM",
            Self::Cgram => "CGRAM",
        })
    }
}

/// Function set's N bit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lines {
    /// 0x00 to 0x4F.
    One,
    /// 0x00 to 0x27, and 0x40 to 0x67.
    Two,
}

impl Lines {
    /// The cells in a line.
    pub const fn length(self) -> u8 {
        match self {
            Self::One => 80,
            Self::Two => 40,
        }
    }

    /// The cell at a DDRAM address, if there is one.
    pub const fn index(self, address: u8) -> Option<usize> {
        match (self, address) {
            (Self::One, 0x00..=0x4F) | (Self::Two, 0x00..=0x27) => Some(address as usize),
            (Self::Two, 0x40..=0x67) => Some(address as usize - 0x40 + 40),
            _ => None,
        }
    }

    /// The address of a cell, counting round from the last to the first.
    pub const fn address(self, index: usize) -> u8 {
        match (self, (index % DDRAM_SIZE) as u8) {
            (Self::Two, index @ 40..) => index - 40 + 0x40,
            (_, index) => index,
        }
    }

    /// The address after or before `address`, if that is a legal one.
    pub(crate) fn step(self, address: u8, forwards: bool) -> Option<u8> {
        Some(self.address(self.index(address)? + if forwards { 1 } else { DDRAM_SIZE - 1 }))
    }
}
