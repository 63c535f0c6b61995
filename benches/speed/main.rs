//! `cargo bench --bench speed [-- PART]`: holds whole commands to their targets, and fails if one is missed.

mod captures;
mod commands;
mod limits;
mod measure;
mod scaling;

use measure::Targets;
use std::{io, path::Path, process::ExitCode};

type Part = fn(&Path, &mut Targets) -> io::Result<()>;

const PARTS: [(&str, Part); 5] = [
    ("commands", commands::host_time),
    ("rig", commands::rig_time),
    ("scaling", scaling::measure),
    ("limits", limits::measure),
    ("captures", captures::measure),
];

fn main() -> io::Result<ExitCode> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|word| PARTS.iter().all(|(name, _)| name != word)) {
        return Err(io::Error::other(format!("`{unknown}` is not one of {:?}", PARTS.map(|(name, _)| name))));
    }
    let mut targets = Targets::default();
    for (name, part) in PARTS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name)) {
        println!("\n{name}");
        part(tempfile::tempdir()?.path(), &mut targets)?;
    }
    Ok(targets.exit_code())
}
