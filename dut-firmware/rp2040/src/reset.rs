//! Peripheral resets. A debugger's reset may restart the core alone, so nothing is assumed fresh.

use rp2040_hal::pac::RESETS;

pub const BUSCTRL: u32 = 1 << 1;
pub const DMA: u32 = 1 << 2;
pub const PIO0: u32 = 1 << 10;
pub const PIO1: u32 = 1 << 11;

/// Puts `blocks` through a reset and waits until they are back.
pub fn cycle(resets: &RESETS, blocks: u32) {
    // SAFETY: callers name only blocks that they own.
    unsafe {
        resets.reset().modify(|r, w| w.bits(r.bits() | blocks));
        resets.reset().modify(|r, w| w.bits(r.bits() & !blocks));
    }
    while resets.reset_done().read().bits() & blocks != blocks {}
}
