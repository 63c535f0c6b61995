//! Joins the engine, which sees failures, to the output folder, which keeps their waveforms.

use crate::{
    engine::{session::FailureSink, station::StationConfig},
    judge::CaseTrace,
    record::CaseRecord,
    report::{OutDir, Waveform},
};
use std::sync::Arc;

/// A sink that writes a VCD of each failed case into `out`.
pub fn waveform_sink(out: &OutDir) -> Arc<dyn FailureSink> {
    Arc::new(WaveformSink { out: out.clone() })
}

struct WaveformSink {
    out: OutDir,
}

impl FailureSink for WaveformSink {
    fn keep(&self, case: &mut CaseRecord, config: &StationConfig, trace: &CaseTrace) {
        let waveform = Waveform {
            title: format!("{}: {}", case.title(), config.station().describe()),
            panel: &config.panel,
            failed_at: trace.failed_at,
            play: &|take| trace.play(take),
        };
        self.out.add_waveform(case, &waveform);
    }
}
