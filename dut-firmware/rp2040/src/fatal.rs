//! Panics and hard faults: make the bus safe, log why, and halt for the host to find.

use crate::{pio_blocks, reset};
use core::panic::PanicInfo;
use cortex_m_rt::{ExceptionFrame, exception};
use rp2040_hal::pac::{PIO0, RESETS};

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    // SAFETY: whatever owned these will not run again.
    let (resets, sequencer) = unsafe { (RESETS::steal(), PIO0::steal()) };
    if resets.reset_done().read().bits() & reset::PIO0 != 0 {
        pio_blocks::park(&sequencer);
    }
    defmt::error!("{}", defmt::Display2Format(info));
    // With no debugger attached this ends in a lockup, which leaves the pins as they are.
    loop {
        cortex_m::asm::bkpt();
    }
}

#[exception]
unsafe fn HardFault(frame: &ExceptionFrame) -> ! {
    panic!("hard fault at {:#010x}", frame.pc());
}
