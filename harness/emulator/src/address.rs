//! How addresses map to cells, and where the address counter goes next.

use std::fmt;

/// The cells of one controller's DDRAM.
pub const DDRAM_SIZE: usize = 80;
/// The bytes of one controller's CGRAM.
pub const CGRAM_SIZE: usize = 64;
/// The bits of a DDRAM address, in Set DDRAM address and in a status read.
pub const DDRAM_ADDRESS_MASK: u8 = 0x7F;
/// The bits of a CGRAM address, in Set CGRAM address and in a status read.
pub const CGRAM_ADDRESS_MASK: u8 = 0x3F;
/// The bits of a CGRAM byte that are dots. No datasheet says what the others read as.
pub const CGRAM_VISIBLE: u8 = 0x1F;
/// The DDRAM address at which the second line starts, in two-line mode.
pub const SECOND_LINE_ADDRESS: u8 = 0x40;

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

/// The line mode, which is the N bit of Function set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lines {
    /// One line, at the addresses 0x00 to 0x4F.
    One,
    /// Two lines, at the addresses 0x00 to 0x27 and 0x40 to 0x67.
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

    /// The index of the cell at a DDRAM address, if there is one. The second line's cells follow the first's.
    pub const fn index(self, address: u8) -> Option<usize> {
        match (self, address) {
            (Self::One, 0x00..=0x4F) | (Self::Two, 0x00..=0x27) => Some(address as usize),
            (Self::Two, 0x40..=0x67) => {
                let column = address - SECOND_LINE_ADDRESS;
                Some((self.length() + column) as usize)
            }
            _ => None,
        }
    }

    /// The address of the cell at an index, which wraps round from the last cell to the first.
    pub const fn address(self, index: usize) -> u8 {
        let index = (index % DDRAM_SIZE) as u8;
        if index < self.length() {
            return index;
        }
        let column = index - self.length();
        SECOND_LINE_ADDRESS + column
    }

    /// The address after or before `address`. `None` if `address` itself is not a legal one.
    pub(crate) fn step(self, address: u8, forwards: bool) -> Option<u8> {
        let index = self.index(address)?;
        // Indices wrap round, so a step back is a step forwards over all the other cells.
        let distance = if forwards { 1 } else { DDRAM_SIZE - 1 };
        Some(self.address(index + distance))
    }
}
