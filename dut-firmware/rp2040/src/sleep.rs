//! Sleeping until a peripheral needs attention.
//!
//! Interrupts stay masked throughout, so no handler ever runs: an enabled interrupt
//! that becomes pending only ends the WFI.

use cortex_m::{asm::wfi, peripheral::NVIC};
use lcd_hil_protocol::program::REFILL_PERIOD_US;
use rp2040_hal::{
    fugit::MicrosDurationU32,
    pac::Interrupt,
    timer::{Alarm, Alarm0},
};

/// Sleeps until `interrupt` is raised. Returns at once if it already is, and may return early.
pub fn until(interrupt: Interrupt) {
    NVIC::unpend(interrupt);
    // SAFETY: PRIMASK is set, so this lets no handler run.
    unsafe { NVIC::unmask(interrupt) };
    wfi();
    NVIC::mask(interrupt);
}

/// Sleeps for up to [`REFILL_PERIOD_US`].
pub fn nap(alarm: &mut Alarm0) {
    alarm.clear_interrupt();
    if alarm.schedule(MicrosDurationU32::micros(REFILL_PERIOD_US)).is_ok() {
        until(Interrupt::TIMER_IRQ_0);
    }
}
