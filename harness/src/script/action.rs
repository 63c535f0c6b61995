//! What a script comes down to once its loops, conditions and variables are gone.

use lcd_hil_emulator::{Bits, CGRAM_SIZE, CGRAM_VISIBLE, Enable, Instruction, Lines, Nanos, Ram, Timing};

/// What the planner is asked to do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    /// Initialise every controller from any state. `tall` selects the 5x11 font.
    Init { lines: Lines, tall: bool },
    /// Send the wake-ups and the function set alone, which keep RAM.
    Wake { lines: Lines, tall: bool },
    /// Switch the panel's supply.
    Power(Power),
    /// Send an instruction.
    Command(u8),
    /// Send one lone pulse on DB7 to DB4.
    Nibble(u8),
    /// Write these data bytes.
    Write(Vec<u8>),
    /// Read this many data bytes.
    Read(u32),
    /// Read the busy flag and the address once.
    Status,
    /// Send later transfers to these controllers.
    Select(&'static [Enable]),
    /// Change what follows each later transfer.
    Pace(Pace),
    /// Leave the bus alone for this long.
    Wait(Nanos),
    /// Change these bus timings, in this order, and keep the others.
    Timing(Vec<(Timing, TimingSetting)>),
    /// Read the panel, and compare.
    Expect(Expectation),
}

impl From<Instruction> for Action {
    fn from(instruction: Instruction) -> Self {
        Self::Command(instruction.into())
    }
}

/// The options of `init` and `wake`, which go into the function set.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DisplayFormat {
    pub lines: Lines,
    /// The font is 5x11.
    pub tall: bool,
}

/// What to do with the panel's supply.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Power {
    Off,
    On,
    /// Off for as long as the profile asks, and on again.
    Cycle,
}

/// What follows each transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// A poll of the busy flag.
    Poll,
    /// A wait for the slowest legal time.
    Fixed,
    /// The next transfer, at once.
    None,
}

/// The value of one bus timing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum TimingSetting {
    /// Comfortably inside the limit.
    #[default]
    Default,
    /// A time such as `300ns`.
    Exactly(Nanos),
    /// `min`, or `min+` this much.
    AboveLimit(Nanos),
    /// `min-` this much.
    BelowLimit(Nanos),
    /// `max`, for the pulse: all that the cycle leaves for it.
    Longest,
}

/// What an `expect` line says of the panel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Expectation {
    /// The value of the address counter.
    Address(u8),
    /// The busy flag, and the address counter if that is given.
    Busy { busy: bool, address: Option<u8> },
    /// The contents of the cells from `start` on.
    Ram { ram: Ram, start: u8, bytes: Vec<u8> },
    /// What a row shows, padded with spaces. `row` counts from 1.
    Row { row: u8, bytes: Vec<u8> },
}

/// The address and value of each cell of an `expect ddram` or `expect cgram`. `None` if there is no cell at `start`.
pub fn expected_cells(ram: Ram, lines: Lines, start: u8, bytes: &[u8]) -> Option<Vec<(u8, Bits)>> {
    let mut cells = Vec::with_capacity(bytes.len());
    for (offset, &byte) in bytes.iter().enumerate() {
        // In both RAMs the first cell follows the last.
        match ram {
            Ram::Ddram => {
                let address = lines.address(lines.index(start)? + offset);
                cells.push((address, Bits::known(byte)));
            }
            Ram::Cgram => {
                let address = (usize::from(start) + offset) % CGRAM_SIZE;
                cells.push((address as u8, Bits::new(byte, CGRAM_VISIBLE)));
            }
        }
    }
    Some(cells)
}
