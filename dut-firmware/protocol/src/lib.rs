//! What the harness and the firmware agree on: the pins, the programs that the
//! sequencer plays, the messages, and their framing on the UART.
//!
//! Any change to the bytes on the wire needs a new [`VERSION`].

#![no_std]

pub mod frame;
pub mod message;
pub mod pins;
pub mod program;

/// The protocol version, carried in every frame.
pub const VERSION: u8 = 2;

/// The UART's rate after a reset.
pub const INITIAL_BAUD: u32 = 115_200;

/// The firmware's symbol for the `u64` hash of its sources.
pub const BUILD_ID_SYMBOL: &str = "LCD_HIL_BUILD_ID";

/// The firmware's symbol for the last nonce that reached it over the UART. Reading
/// it back over SWD proves that the probe and the port lead to the same board.
pub const NONCE_SYMBOL: &str = "LCD_HIL_NONCE";

/// The firmware's symbol for a word that is zero while it waits for bytes. It tells the host a lost
/// frame from a long program, so that the one is resent soon and the other left in peace.
pub const WORKING_SYMBOL: &str = "LCD_HIL_WORKING";

/// What stands at [`NONCE_SYMBOL`] from the moment that the UART listens until the first
/// nonce. Boot should take about 0.1 s, most of it waiting for the crystal.
pub const LISTENING: [u8; 4] = *b"BOOT";
