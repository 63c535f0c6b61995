//! The command line.

mod list;
mod run;
mod selection;
mod stations;

use crate::input::InputError;
use clap::{Parser, Subcommand};

/// The exit statuses. CI jobs are written against these.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Passed = 0,
    Failed = 1,
    BadInput = 2,
    RigFailed = 3,
    Interrupted = 130,
}

/// Hardware-in-the-loop tests for HD44780-family character LCD modules.
#[derive(Debug, Parser)]
#[command(name = "lcd-hil", version)]
#[command(
    after_help = "Exit status: 0 all passed, 1 a case failed, 2 bad usage or input, 3 the rig failed, 130 interrupted."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Run scripts, or with none the built-in suite
    Run(run::Run),
    /// List what is built in, one entry a line
    List(list::List),
}

impl Cli {
    pub fn execute(self) -> Result<Exit, InputError> {
        match self.command {
            Command::Run(run) => run.execute(),
            Command::List(list) => list.execute(),
        }
    }
}
