//! The rig file's command that switches a whole bench off and on.

use crate::{
    rig::{RigError, error::Doing},
    support::interrupt::Interrupt,
};
use std::{
    path::PathBuf,
    process::{Command, Stdio},
    time::Duration,
};

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug, Clone)]
pub struct PowerCommand {
    pub program: String,
    pub arguments: Vec<String>,
    /// The rig file's, as an absolute path.
    pub folder: PathBuf,
}

impl PowerCommand {
    /// No shell sees it. What it prints goes to standard error.
    pub fn run(&self, interrupt: &Interrupt) -> Result<(), RigError> {
        let doing = format!("run the power-cycle command `{}`", self.program);
        let failed = |cause: String| RigError::Access { doing: doing.clone(), cause };
        let program = if self.program.contains(std::path::is_separator) {
            self.folder.join(&self.program)
        } else {
            self.program.clone().into()
        };
        let mut command = Command::new(program);
        command.args(&self.arguments).current_dir(&self.folder).stdin(Stdio::null()).stdout(std::io::stderr());
        let mut child = command.spawn().doing(&doing)?;
        let status = interrupt.retry(PATIENCE, || {
            child.try_wait().doing(&doing)?.ok_or_else(|| failed(format!("it did not end in {PATIENCE:?}")))
        });
        if status.is_err() {
            drop(child.kill().and_then(|()| child.wait()));
        }
        status.and_then(|status| if status.success() { Ok(()) } else { Err(failed(status.to_string())) })
    }
}
