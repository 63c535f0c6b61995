//! The VCD of a failed case.

use crate::judge::Trace;
use lcd_hil_emulator::{Panel, VCD_VERSION, VcdWriter};
use std::{
    fs::File,
    io::{self, Read, Write},
    path::Path,
};

/// A longer case is cut to this many changes on each side of its failure.
const MOST_CHANGES: u64 = 500_000;

pub fn write(out: impl Write, panel: &Panel, comment: &str, trace: &Trace) -> io::Result<()> {
    let mut failure = 0_u64;
    trace.play(&mut |moment| failure += u64::from(moment.at < trace.failed_at));
    let kept = failure.saturating_sub(MOST_CHANGES)..failure + MOST_CHANGES;
    let comment =
        format!("{comment}. It fails at {} ns. Edges are as planned, and read data as sampled.", trace.failed_at.0);
    let (mut vcd, mut indices, mut outcome) = (VcdWriter::new(out, panel, &comment)?, 0.., Ok(()));
    trace.play(&mut |moment| {
        if outcome.is_ok() && indices.next().is_some_and(|index| kept.contains(&index)) {
            outcome = vcd.write(moment);
        }
    });
    outcome.and_then(|()| vcd.finish())
}

/// Whether `write` made this file.
pub fn is_ours(path: &Path) -> bool {
    let mut start = String::new();
    let is_read = path.is_file() && File::open(path).and_then(|file| file.take(64).read_to_string(&mut start)).is_ok();
    is_read && start.split_whitespace().take(3).eq(["$version", VCD_VERSION, "$end"])
}
