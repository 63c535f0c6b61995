//! The request to stop early.

use crate::{cli::ExitStatus, rig::RigError};
use signal_hook::{
    consts::{SIGINT, SIGTERM},
    flag,
};
use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

const RETRY_PERIOD: Duration = Duration::from_millis(100);

#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// One that Ctrl-C or SIGTERM sets. A second signal ends the process at once.
    pub fn on_signals() -> Self {
        let interrupt = Self::default();
        for signal in [SIGINT, SIGTERM] {
            flag::register_conditional_shutdown(signal, ExitStatus::Interrupted as i32, Arc::clone(&interrupt.0))
                .and_then(|_| flag::register(signal, Arc::clone(&interrupt.0)))
                .expect("every system lets a program catch these two");
        }
        interrupt
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn check(&self) -> Result<(), RigError> {
        if self.is_set() { Err(RigError::Interrupted) } else { Ok(()) }
    }

    /// Tries `attempt` until it works or `patience` is over, and gives its last outcome.
    pub fn retry<T>(
        &self,
        patience: Duration,
        mut attempt: impl FnMut() -> Result<T, RigError>,
    ) -> Result<T, RigError> {
        let started = Instant::now();
        loop {
            self.check()?;
            match attempt() {
                Err(_) if started.elapsed() < patience => thread::sleep(RETRY_PERIOD),
                outcome => return outcome,
            }
        }
    }
}
