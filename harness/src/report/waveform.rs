//! The VCD of a failed case.

use crate::judge::CaseTrace;
use lcd_hil_emulator::{Panel, VcdWriter};
use std::io::{self, Write};

/// A longer case is cut to this many changes on each side of its failure.
const MOST_CHANGES: u64 = 500_000;

pub fn write(out: impl Write, panel: &Panel, comment: &str, trace: &CaseTrace) -> io::Result<()> {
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
