//! The command line.

mod check;
mod conduct;
mod list;
mod run;
mod selection;
mod selftest;
mod soak;

use crate::input::InputError;
use clap::{Parser, Subcommand};
use std::process::ExitCode;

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
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Run scripts, or with none the built-in suite
    Run(run::Run),
    /// List what is built in, one entry a line
    List(list::List),
    /// Judge a logic analyser capture: .vcd, .sr or .csv
    Check(check::Check),
    /// Run random legal sequences; a failure is shrunk and saved as a script
    Soak(soak::Soak),
    /// Run the suite against every catalogued fault, and say which cases catch each
    Selftest(selftest::Selftest),
}

/// The whole command line program.
pub fn main() -> ExitCode {
    let outcome: Result<Exit, InputError> = match Cli::parse().command {
        Command::Run(run) => run.execute(),
        Command::List(list) => list.execute(),
        Command::Check(check) => check.execute(),
        Command::Soak(soak) => soak.execute(),
        Command::Selftest(selftest) => selftest.execute(),
    };
    let exit = outcome.unwrap_or_else(|error| {
        eprintln!("{error}");
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
