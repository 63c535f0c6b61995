//! Hardware-in-the-loop tests for HD44780-family character LCD modules.
//!
//! One way through: [`script`] → [`plan`] → [`rig`] → [`judge`] → [`record`] → [`report`].

mod command;
mod input;
mod interrupt;
mod job;
mod judge;
mod plan;
mod printable;
mod record;
mod report;
mod rig;
mod runner;
mod script;
#[cfg(test)]
mod testing;

use clap::Parser;
use command::{Cli, Exit};
use std::process::ExitCode;

fn main() -> ExitCode {
    let exit = Cli::parse().execute().unwrap_or_else(|error| {
        eprintln!("{error}");
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}
