//! The VCD of a failed case.

use lcd_hil_emulator::{BusState, Nanos, Panel, VcdWriter};
use std::io::{self, Write};

/// A longer case is cut to this many changes on each side of its failure.
const MAX_CHANGES: u64 = 500_000;

/// Takes the states of a bus one by one, in order of time.
pub type TakeState<'a> = &'a mut dyn FnMut(BusState);

/// The bus during a failed case.
pub struct Waveform<'a> {
    /// Names the case and its station in the file's header.
    pub title: String,
    pub panel: &'a Panel,
    pub failed_at: Nanos,
    /// Goes through every state of the bus, from the start each time. A long case has too many to keep in memory.
    pub play: &'a dyn Fn(TakeState),
}

impl Waveform<'_> {
    /// Writes the VCD. It plays the bus twice: first to find the failure, and then to write the changes around it.
    pub(super) fn write(&self, out: impl Write) -> io::Result<()> {
        let before_failure = self.changes_before_failure();
        let kept = before_failure.saturating_sub(MAX_CHANGES)..before_failure + MAX_CHANGES;
        let comment = format!(
            "{}. It fails at {} ns. Edges are as planned, and read data as sampled.",
            self.title, self.failed_at.0
        );
        let mut vcd = VcdWriter::new(out, self.panel, &comment)?;

        let mut index = 0;
        // Playing cannot be stopped, so the first error is kept and the states after it are passed over.
        let mut written = Ok(());
        (self.play)(&mut |state| {
            if written.is_ok() && kept.contains(&index) {
                written = vcd.write(state);
            }
            index += 1;
        });
        written?;
        vcd.finish()
    }

    fn changes_before_failure(&self) -> u64 {
        let mut count = 0;
        (self.play)(&mut |state| {
            if state.at < self.failed_at {
                count += 1;
            }
        });
        count
    }
}
