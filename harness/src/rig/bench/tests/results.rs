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
        micros: (program.min_duration.0 / 1_000) as u32,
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
    report.micros = (program.min_duration.0 as f64 * time_factor / 1e3) as u32;
    report.samples -= missing_samples;
    assert_eq!(observations(program, &results_for(program, report)).is_ok(), is_accepted);
}

/// A program of 40 polls and 90 samples, each poll with a limit of 500.
fn program_with_round_counts() -> Program {
    let plan = plan_of("init", Width::Eight);
    let mut program = Program::clone(&plan.programs[0]);
    program.polls = 40;
    program.samples = 90;
    program.poll_limit = 500;
    program
}

#[rstest]
#[case::a_poll_missing(End::Finished, 39, 90, "Finished after 39 polls and 90 samples")]
#[case::a_sample_too_many(End::Finished, 40, 91, "Finished after 40 polls and 91 samples")]
#[case::no_poll_left_to_give_up(End::StillBusy, 40, 7, "StillBusy after 40 polls and 7 samples")]
fn wrong_counts_are_given_beside_the_programs(
    #[case] end: End,
    #[case] polls: u16,
    #[case] samples: u16,
    #[case] words: &str,
) {
    let program = program_with_round_counts();
    let report = Report { end, polls, samples, ..ideal_report(&program) };
    let error = observations(&program, &results_for(&program, report)).unwrap_err();
    let expected = format!(
        "the firmware's report does not fit the program: it ended as {words}, \
         and the program has 40 polls and 90 samples; this is a bug in lcd-hil"
    );
    assert_eq!(error.to_string(), expected);
}

#[test]
fn an_underrun_says_how_far_the_program_got() {
    let program = program_with_round_counts();
    let report = Report { end: End::Underrun, polls: 12, samples: 7, ..ideal_report(&program) };
    let error = observations(&program, &results_for(&program, report)).unwrap_err().to_string();
    assert!(error.ends_with("it stopped after 12 of the program's 40 polls, and 7 of its 90 samples"), "{error}");
}

#[test]
fn a_wrong_length_is_given_beside_the_reports() {
    let program = program_with_round_counts();
    let mut results = results_for(&program, ideal_report(&program));
    results.bytes.push(0);
    let error = observations(&program, &results).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the firmware sent 171 bytes of results, and its report calls for 170; this is a bug in lcd-hil"
    );
}

#[test]
fn a_counter_above_its_limit_is_given_with_its_poll() {
    let program = program_with_round_counts();
    let mut results = results_for(&program, ideal_report(&program));
    let third_counter = &mut results.bytes[4..6];
    third_counter.copy_from_slice(&501_u16.to_le_bytes());
    let error = observations(&program, &results).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the firmware's counter for poll 3 is 501, above its limit of 500; this is a bug in lcd-hil"
    );
}
