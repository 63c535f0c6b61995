//! What a controller holds by chance: from power-on, or from whoever used it last.

use lcd_hil_emulator::Lines;

/// One choice for all that a controller holds until something sets it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Leftovers {
    /// What every cell of DDRAM holds, unless a reset or a Clear has reached it.
    pub ddram: u8,
    /// The line mode, until a reset or a function set.
    pub lines: Lines,
    /// The other registers.
    pub earlier_use: EarlierUse,
}

/// How a controller that has long been powered was left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EarlierUse {
    /// Halfway through a byte in 4-bit mode, in CGRAM and decrementing. A simulated panel starts so by default.
    Worst,
    /// At the start of DDRAM and incrementing, in 8-bit mode, as after a reset.
    EightBit,
    /// The same in 4-bit mode.
    FourBit,
    /// The same, halfway through a byte.
    HalfByte,
}

impl EarlierUse {
    /// Every way.
    pub const ALL: [Self; 4] = [Self::Worst, Self::EightBit, Self::FourBit, Self::HalfByte];
}
