//! Ctrl-C and SIGTERM.

use super::ExitStatus;
use crate::support::interrupt::Interrupt;
use signal_hook::{
    consts::{SIGINT, SIGTERM},
    flag,
};
use std::sync::{Arc, atomic::AtomicBool};

/// An interrupt that Ctrl-C or SIGTERM sets. A second signal ends the process at once.
pub fn interrupt_on_signals() -> Interrupt {
    const CATCHABLE: &str = "every system lets a program catch these two";
    let is_set = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // Handlers run in the order of registration, so this one finds the flag set only by an earlier signal.
        flag::register_conditional_shutdown(signal, ExitStatus::Interrupted as i32, Arc::clone(&is_set))
            .expect(CATCHABLE);
        flag::register(signal, Arc::clone(&is_set)).expect(CATCHABLE);
    }
    Interrupt::new(is_set)
}
