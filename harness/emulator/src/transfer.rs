//! The entries of an instruction log.

use crate::{BUSY_FLAG, Bits, Enable, Instruction, Nanos, rom};
use std::fmt;

/// One decoded transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Transfer {
    /// Its last fall of E.
    pub at: Nanos,
    /// The controller concerned.
    pub enable: Enable,
    /// What it was.
    pub operation: Operation,
}

/// What a transfer was. Its `Display` form is stable, for snapshot tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    /// A byte written with RS low.
    Command(Bits),
    /// A byte written with RS high.
    Write(Bits),
    /// A data read, and what the host saw.
    Read(Bits),
    /// A status read, and what the host saw.
    Status(Bits),
    /// A lone pulse, with DB7 to DB4 in the high half: a wake-up, the switch to 4 bits, or half a byte.
    Nibble(Bits),
    /// A pulse that nobody meant, which is not judged.
    Stray,
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let digit = |bits: Bits, shift: u8| match bits.mask() >> shift & 0xF {
            0xF => format!("{:X}", bits.value() >> shift & 0xF),
            _ => "?".to_owned(),
        };
        let (name, bits) = match *self {
            Self::Stray => return f.write_str("stray pulse"),
            Self::Nibble(bits) => return write!(f, "nibble 0x{}", digit(bits, 4)),
            Self::Command(bits) => ("cmd", bits),
            Self::Write(bits) => ("write", bits),
            Self::Read(bits) => ("read", bits),
            Self::Status(bits) => ("status", bits),
        };
        write!(f, "{name:<6} 0x{}{}", digit(bits, 4), digit(bits, 0))?;
        match (self, bits.byte()) {
            (Self::Command(_), Some(byte)) => write!(f, " {}", Instruction::from(byte)),
            (Self::Status(_), _) if bits.mask() & BUSY_FLAG != 0 => {
                f.write_str(if bits.value() & BUSY_FLAG == 0 { " ready" } else { " busy" })
            }
            (_, Some(byte)) if byte == b' ' || rom::character(byte) != ' ' => write!(f, " '{}'", rom::character(byte)),
            _ => Ok(()),
        }
    }
}
