//! Results are accepted only if they fit their program.

use super::plan_of;
use crate::{
    plan::Program,
    rig::bench::results::{ProgramResults, observations},
};
use lcd_hil_emulator::Width;
use lcd_hil_protocol::message::{End, Report};
use rstest::rstest;

/// The report of `program` if every poll finds the panel ready at once.
fn ideal_report(program: &Program) -> Report {
    Report {
        end: End::Finished,
        polls: program.polls as u16,
        samples: program.samples as u16,
        micros: (program.shortest.0 / 1_000) as u32,
        unwatched_micros: 0,
    }
}

/// As many results as `report` counts, with no busy readings.
fn results_for(program: &Program, report: Report) -> ProgramResults {
    let counters = program.poll_limit.to_le_bytes().repeat(report.polls.into());
    let samples = vec![0; report.samples.into()];
    ProgramResults { report, bytes: [counters, samples].concat() }
}

#[rstest]
#[case::as_planned(1.0, 0, true)]
#[case::sequencer_too_fast(0.99, 0, false)]
#[case::sequencer_too_slow(1.5, 0, false)]
#[case::a_sample_missing(1.0, 1, false)]
fn a_report_has_to_fit_the_program(#[case] time_factor: f64, #[case] missing_samples: u16, #[case] is_accepted: bool) {
    let plan = plan_of("init", Width::Eight);
    let program = &plan.programs[0];
    let mut report = ideal_report(program);
    report.micros = (program.shortest.0 as f64 * time_factor / 1e3) as u32;
    report.samples -= missing_samples;
    assert_eq!(observations(program, &results_for(program, report)).is_ok(), is_accepted);
}
