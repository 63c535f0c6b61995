//! The request to stop early.

use crate::{command::Exit, rig::RigError};
use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn check(&self) -> Result<(), RigError> {
        if self.is_set() { Err(RigError::Interrupted) } else { Ok(()) }
    }

    /// Sets it at Ctrl-C or SIGTERM; a second one ends the process at once. Needs a tokio runtime.
    pub fn on_signals(&self) -> std::io::Result<()> {
        #[cfg(unix)]
        let signals = {
            use tokio::signal::unix::{SignalKind, signal};
            [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?]
        };
        #[cfg(windows)]
        let signals = [tokio::signal::windows::ctrl_c()?];
        for mut signal in signals {
            let flag = Arc::clone(&self.0);
            tokio::spawn(async move {
                signal.recv().await;
                flag.store(true, Ordering::Relaxed);
                if signal.recv().await.is_some() {
                    std::process::exit(Exit::Interrupted as i32);
                }
            });
        }
        Ok(())
    }
}
