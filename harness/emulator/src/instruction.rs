//! The eight instructions that are written with RS low. The datasheets list three more, which are not
//! here: the status read, the data write and the data read.

use crate::{
    CGRAM_ADDRESS_MASK, DDRAM_ADDRESS_MASK, Lines, Ram,
    bits::{HIGH_NIBBLE, is_bit_set},
};
use std::fmt;

/// The busy flag's bit in a status read. The others are the address counter.
pub const BUSY_FLAG: u8 = 0x80;

/// How many data lines carry a transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Width {
    /// DB7 to DB4, twice, high half first.
    Four,
    /// DB7 to DB0.
    Eight,
}

impl Width {
    /// The number of data lines: 4 or 8.
    pub const fn bits(self) -> u8 {
        match self {
            Self::Four => 4,
            Self::Eight => 8,
        }
    }

    /// The data lines in use, as a mask with DB7 in the top bit.
    #[doc(hidden)]
    pub const fn data_lines(self) -> u8 {
        match self {
            Self::Four => HIGH_NIBBLE,
            Self::Eight => 0xFF,
        }
    }
}

/// What the controller does after each data transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EntryMode {
    /// The address goes up, not down.
    pub increment: bool,
    /// A DDRAM write shifts the display.
    pub shift: bool,
}

impl EntryMode {
    /// The mode after a reset.
    pub const INCREMENT: Self = Self { increment: true, shift: false };
}

/// A byte written to the instruction register.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Instruction {
    /// 0x00, which no datasheet describes.
    Undefined,
    /// Clear display.
    Clear,
    /// Return home.
    Home,
    /// Entry mode set.
    Entry(EntryMode),
    /// Display on/off control.
    Display {
        /// The display is on.
        on: bool,
        /// The cursor shows.
        cursor: bool,
        /// The cursor's cell blinks.
        blink: bool,
    },
    /// Cursor or display shift.
    Shift {
        /// The display moves, not the cursor.
        display: bool,
        /// It moves to the right, not to the left.
        right: bool,
    },
    /// Function set.
    Function {
        /// The DL bit: the width of the bus.
        width: Width,
        /// The N bit: the line mode.
        lines: Lines,
        /// The F bit: the 5x11 font.
        tall: bool,
    },
    /// Set CGRAM or DDRAM address.
    SetAddress(Ram, u8),
}

impl From<u8> for Instruction {
    fn from(byte: u8) -> Self {
        let bit = |index: u8| is_bit_set(byte, index);
        // The highest bit that is set selects the instruction, and those below it are its arguments.
        match byte {
            0x00 => Self::Undefined,
            0x01 => Self::Clear,
            0x02..=0x03 => Self::Home,
            0x04..=0x07 => Self::Entry(EntryMode { increment: bit(1), shift: bit(0) }),
            0x08..=0x0F => Self::Display { on: bit(2), cursor: bit(1), blink: bit(0) },
            0x10..=0x1F => Self::Shift { display: bit(3), right: bit(2) },
            0x20..=0x3F => Self::Function {
                width: if bit(4) { Width::Eight } else { Width::Four },
                lines: if bit(3) { Lines::Two } else { Lines::One },
                tall: bit(2),
            },
            0x40..=0x7F => Self::SetAddress(Ram::Cgram, byte & CGRAM_ADDRESS_MASK),
            0x80..=0xFF => Self::SetAddress(Ram::Ddram, byte & DDRAM_ADDRESS_MASK),
        }
    }
}

impl From<Instruction> for u8 {
    fn from(instruction: Instruction) -> Self {
        let bit = |is_set: bool, index: u8| Self::from(is_set) << index;
        match instruction {
            Instruction::Undefined => 0x00,
            Instruction::Clear => 0x01,
            Instruction::Home => 0x02,
            Instruction::Entry(mode) => 0x04 | bit(mode.increment, 1) | bit(mode.shift, 0),
            Instruction::Display { on, cursor, blink } => 0x08 | bit(on, 2) | bit(cursor, 1) | bit(blink, 0),
            Instruction::Shift { display, right } => 0x10 | bit(display, 3) | bit(right, 2),
            Instruction::Function { width, lines, tall } => {
                0x20 | bit(width == Width::Eight, 4) | bit(lines == Lines::Two, 3) | bit(tall, 2)
            }
            Instruction::SetAddress(Ram::Cgram, address) => 0x40 | (address & CGRAM_ADDRESS_MASK),
            Instruction::SetAddress(Ram::Ddram, address) => 0x80 | address,
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Undefined => f.write_str("instruction 0x00"),
            Self::Clear => f.write_str("clear"),
            Self::Home => f.write_str("home"),
            Self::Entry(mode) => {
                let direction = if mode.increment { "inc" } else { "dec" };
                let shift = if mode.shift { " shift" } else { "" };
                write!(f, "entry {direction}{shift}")
            }
            Self::Display { on, cursor, blink } => {
                let on_or_off = if on { "on" } else { "off" };
                let cursor = if cursor { " cursor" } else { "" };
                let blink = if blink { " blink" } else { "" };
                write!(f, "display {on_or_off}{cursor}{blink}")
            }
            Self::Shift { display, right } => {
                let target = if display { "display" } else { "cursor" };
                let direction = if right { "right" } else { "left" };
                write!(f, "shift {target} {direction}")
            }
            Self::Function { width, lines, tall } => {
                let lines = match lines {
                    Lines::One => "one line",
                    Lines::Two => "two lines",
                };
                let font = if tall { ", 5x11" } else { "" };
                write!(f, "function set {}-bit, {lines}{font}", width.bits())
            }
            Self::SetAddress(Ram::Ddram, address) => write!(f, "ddram {address:#04X}"),
            Self::SetAddress(Ram::Cgram, address) => write!(f, "cgram {address:#04X}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    /// From the table of commands, and the example programs, in the module datasheets.
    #[rstest]
    #[case(0x01, "clear")]
    #[case(0x02, "home")]
    #[case(0x05, "entry dec shift")]
    #[case(0x06, "entry inc")]
    #[case(0x0A, "display off cursor")]
    #[case(0x0C, "display on")]
    #[case(0x0D, "display on blink")]
    #[case(0x14, "shift cursor right")]
    #[case(0x18, "shift display left")]
    #[case(0x28, "function set 4-bit, two lines")]
    #[case(0x34, "function set 8-bit, one line, 5x11")]
    #[case(0x7F, "cgram 0x3F")]
    #[case(0xC5, "ddram 0x45")]
    fn codes_follow_the_table_of_commands(#[case] byte: u8, #[case] name: &str) {
        assert_eq!(Instruction::from(byte).to_string(), name);
        assert_eq!(u8::from(Instruction::from(byte)), byte);
    }
}
