//! The command line.

mod capture_args;
mod check;
mod compare;
mod doctor;
mod driver;
mod jobs;
mod list;
mod qualify;
mod replay;
mod run;
mod selection;
mod selftest;
mod signals;
mod soak;
mod station_args;
mod waveforms;

use crate::{report::print, rig::FirmwareImage, support::input::InputError};
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use std::process::ExitCode;

/// The exit statuses. CI jobs are written against these. Of two, the later outranks the earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ExitStatus {
    Passed = 0,
    Failed = 1,
    BadInput = 2,
    RigFailed = 3,
    Interrupted = 130,
}

/// Hardware-in-the-loop tests for HD44780-family character LCD modules.
#[derive(Debug, Parser)]
#[command(name = "lcd-hil", version = version())]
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
    /// Find probes and ports, check the link, and diagnose the wiring
    Doctor(doctor::Doctor),
    /// Run the suite on one panel, and measure its timing margins and fingerprint
    Qualify(qualify::Qualify),
    /// Say whether a new panel, or lot, can replace an old one
    Compare(compare::Compare),
    /// Play a capture on a rig, and read the panel back
    Replay(replay::Replay),
    /// Flash someone's firmware, let it run, and read the panel back
    Driver(driver::Driver),
    /// Print a completion script for a shell
    Completions { shell: Shell },
}

fn version() -> String {
    let firmware =
        FirmwareImage::built_in().map_or_else(|error| error.to_string(), |image| format!("{:016x}", image.build_id));
    format!("{} (firmware {firmware})", env!("CARGO_PKG_VERSION"))
}

/// The whole command line program.
pub fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            jobs::withdraw_junit();
        }
        error.exit()
    });
    let outcome: Result<ExitStatus, InputError> = match cli.command {
        Command::Run(run) => run.execute(),
        Command::List(list) => list.execute(),
        Command::Check(check) => check.execute(),
        Command::Soak(soak) => soak.execute(),
        Command::Selftest(selftest) => selftest.execute(),
        Command::Doctor(doctor) => doctor.execute(),
        Command::Qualify(qualify) => qualify.execute(),
        Command::Compare(compare) => compare.execute(),
        Command::Replay(replay) => replay.execute(),
        Command::Driver(driver) => driver.execute(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "lcd-hil", &mut script);
            print(&String::from_utf8_lossy(&script));
            Ok(ExitStatus::Passed)
        }
    };
    let exit = outcome.unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitStatus::BadInput
    });
    ExitCode::from(exit as u8)
}
