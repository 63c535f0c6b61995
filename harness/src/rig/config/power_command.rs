//! The rig file's command that switches a whole bench off and on.

use crate::{
    rig::{RigError, error::Context},
    support::interrupt::Interrupt,
};
use std::{
    io,
    path::{self, PathBuf},
    process::{Child, Command, ExitStatus, Stdio},
    time::Duration,
};

const TIMEOUT: Duration = Duration::from_secs(60);

/// The value of a rig file's `power-cycle` key.
#[derive(Debug, Clone)]
pub struct PowerCommand {
    pub program: String,
    pub arguments: Vec<String>,
    /// The rig file's folder, as an absolute path. The command runs there.
    pub folder: PathBuf,
}

impl PowerCommand {
    /// Runs the command to its end, with no shell. What it prints goes to standard error.
    pub(in crate::rig) fn run(&self, interrupt: &Interrupt) -> Result<(), RigError> {
        let mut child = self.spawn()?;
        let status = match interrupt.retry(TIMEOUT, || self.exit_status(&mut child)) {
            Ok(status) => status,
            Err(error) => {
                // The command must not outlive the wait. If it cannot be killed, `error` is still the one to report.
                if child.kill().is_ok() {
                    let _ = child.wait();
                }
                return Err(error);
            }
        };
        if !status.success() {
            return Err(self.failure(status.to_string()));
        }
        Ok(())
    }

    fn spawn(&self) -> Result<Child, RigError> {
        // A path starts at the rig file's folder. A bare name is left for the system to look up.
        let is_path = self.program.contains(path::is_separator);
        let program = if is_path { self.folder.join(&self.program) } else { PathBuf::from(&self.program) };
        Command::new(program)
            .args(&self.arguments)
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(io::stderr())
            .spawn()
            .context(&self.action())
    }

    /// Does not wait. While the command runs, it returns the error that is to stand if the time runs out.
    fn exit_status(&self, child: &mut Child) -> Result<ExitStatus, RigError> {
        let status = child.try_wait().context(&self.action())?;
        status.ok_or_else(|| self.failure(format!("it did not end in {TIMEOUT:?}")))
    }

    fn action(&self) -> String {
        format!("run the power-cycle command `{}`", self.program)
    }

    fn failure(&self, cause: String) -> RigError {
        RigError::Access { action: self.action(), cause }
    }
}
