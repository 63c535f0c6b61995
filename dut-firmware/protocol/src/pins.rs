//! The reference rig's use of the RP2040's GPIOs.

use core::ops::BitOr;
use serde::{Deserialize, Serialize};

/// UART0 transmit, to the probe's receive pin.
pub const UART_TX_GPIO: u8 = 0;
/// UART0 receive, from the probe's transmit pin.
pub const UART_RX_GPIO: u8 = 1;
/// The GPIO of bit 0 of [`Levels`]. The other bits follow in order.
pub const FIRST_BUS_GPIO: u8 = 2;
/// How many bits of [`Levels`] are in use.
pub const BUS_GPIOS: u8 = 14;

/// The level of every sequencer line.
///
/// All low is the safe state, and what the pads' pull-downs give while the MCU is
/// in reset: both enables low and the panel powered.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Levels(pub u16);

impl Levels {
    /// Every line low.
    pub const SAFE: Self = Self(0);
    /// DB0 to DB7.
    pub const DATA: Self = Self(0xFF);
    /// DB7, which carries the busy flag.
    pub const DB7: Self = Self(1 << 7);
    /// Register select.
    pub const RS: Self = Self(1 << 8);
    /// Read when high. Also turns the data transceiver towards the MCU.
    pub const RW: Self = Self(1 << 9);
    /// The first controller's enable.
    pub const E1: Self = Self(1 << 10);
    /// The second controller's enable.
    pub const E2: Self = Self(1 << 11);
    /// Switches the panel's supply off when high.
    pub const POWER_OFF: Self = Self(1 << 12);
    /// A rise samples the data lines. Not wired to the panel; it suits a scope trigger.
    pub const SAMPLE: Self = Self(1 << 13);

    /// Whether all of `lines` are high.
    pub const fn has(self, lines: Self) -> bool {
        self.0 & lines.0 == lines.0
    }

    /// These levels, with `lines` set high or low.
    #[must_use]
    pub const fn with(self, lines: Self, high: bool) -> Self {
        Self(if high { self.0 | lines.0 } else { self.0 & !lines.0 })
    }

    /// DB7 to DB0 as a byte.
    pub const fn data(self) -> u8 {
        self.0 as u8
    }

    /// The GPIO of the lowest line that is high.
    pub const fn gpio(self) -> u8 {
        FIRST_BUS_GPIO + self.0.trailing_zeros() as u8
    }
}

impl BitOr for Levels {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
