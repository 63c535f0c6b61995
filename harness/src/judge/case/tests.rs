//! Judges small cases on the model rig, with and without faults.

use super::{
    error::{ObservationError, ResultCounts},
    judge,
};
use crate::{
    plan::{Observations, Program, Purpose},
    record::{Outcome, Verdict},
    testing::{FOUR_BY_FORTY, KS0066U, ST7066U, case, ideal, model, panel, planned, seeded, verdict, wild_statements},
};
use lcd_hil_emulator::Width;
use proptest::prelude::*;
use rstest::rstest;

fn run(part: &str, width: Width, statements: &str, faults: &[&str]) -> Verdict {
    let faults: Vec<_> = faults.iter().map(|fault| fault.parse().unwrap()).collect();
    verdict(&case(statements), ideal(&panel(part), width), &faults)
}

/// The rules of the findings in order, without immediate repeats.
fn rules(verdict: &Verdict) -> Vec<&str> {
    let mut rules: Vec<&str> = verdict.findings.iter().map(|finding| finding.rule.as_str()).collect();
    rules.dedup();
    rules
}

#[rstest]
#[case("enable-pulse", "init; timing pulse=100ns; write 1")]
#[case("enable-pulse", "init; ddram 0; timing pulse=min-8ns; read 1")]
#[case("enable-cycle", "init; timing cycle=400ns; write 1")]
#[case("address-setup", "init; timing address-setup=8ns; write 1")]
#[case("address-hold", "init; timing address-hold=0ns; write 1")]
#[case("data-setup", "init; timing data-setup=16ns; write 1")]
#[case("data-setup", "init; timing data-setup=0ns; write 1")]
#[case("data-hold", "init; timing data-hold=8ns; write 1")]
#[case("read-early", "init; ddram 0; timing read-delay=40ns; read 2")]
#[case("write-while-busy", "init; pace none; clear; wait 1.5ms; write 1")]
#[case("power-on-wait", "power cycle; wait 29ms; cmd 0x30")]
#[case("power-on-wait", "init; power off; clear")]
#[case("init-sequence", "write 1")]
#[case("init-sequence", "power cycle; wait 30ms; nibble 3; wait 2ms; nibble 3; wait 1ms; nibble 3")]
#[case("illegal-address", "init; ddram 0x28; write 1")]
#[case("stale-read", "init; write 1; read 2")]
fn a_broken_rule_fails_unless_declared(
    #[case] rule: &str,
    #[case] statements: &str,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let undeclared = run(KS0066U, width, statements, &[]);
    assert_eq!((undeclared.outcome, rules(&undeclared)[0]), (Outcome::Failed, rule));
    let declared = run(KS0066U, width, &format!("{statements}; expect violation {rule}"), &[]);
    assert_eq!((declared.outcome, rules(&declared)), (Outcome::Passed, vec![rule]));
    assert!(declared.compared_bytes >= 80);
}

#[rstest]
#[case::half_a_byte("init; nibble 4; write 1; init", &[], "nibble-phase")]
#[case::another_rule("init; write 1; read 1; ddram 0x28; expect violation stale-read", &[], "stale-read")]
#[case::declared_but_kept("init; expect violation enable-pulse", &[], "missing-violation")]
#[case::nothing_read("wait 1ms", &[], "nothing-compared")]
#[case::wrong_literal("init; write 1; expect ddram 0 2", &[], "expect")]
#[case::row_is_padded("init; write \"AB\"; expect row 1 \"A\"", &[], "expect")]
#[case::wrong_address("init; expect ac 1", &[], "expect")]
#[case::not_busy("init; expect busy", &[], "expect")]
#[case::not_ready("init; pace none; clear; expect ready", &[], "expect")]
#[case::plain_read("init; write 0xFF; ddram 0; read 1; clear", &["ddram-bit=0:7"], "readback")]
#[case::plain_status("init; ddram 5; clear; wait 20us; status; home", &["clear-keeps-address"], "readback")]
#[case::closing_ddram("init", &["ddram-bit=0x67:5"], "readback")]
#[case::closing_cgram("init; cgram 0x3E; write 1", &["cgram-bit=0x3E:0"], "readback")]
#[case::closing_after_half_a_byte("init; write 0xFF; nibble 8", &["ddram-bit=0:7"], "readback")]
#[case::closing_address("init; ddram 0x27; write 1", &["no-line-wrap"], "readback")]
#[case::recovery("write 1; expect violation init-sequence", &["ddram-bit=0:5"], "init-sequence")]
#[case::after_expect_ready("init; pace none; write 8; wait 36us; expect ready; wait 4us; write 1", &["oscillator=350kHz", "ddram-bit=0:3"], "readback")]
#[case::after_a_lucky_status("init; pace none; write 8; wait 36us; status; wait 4us; write 1", &["oscillator=350kHz", "ddram-bit=0:3"], "readback")]
#[case::a_flag_that_lies("init; pace none; clear; expect ready; wait 10us; write 1", &["busy-stuck-low"], "readback")]
#[case::a_floating_bus_looks_busy("power cycle; wait 1ms; expect busy; power off; power on", &["absent"], "busy-time")]
#[case::just_too_slow("init", &["oscillator=189kHz"], "busy-time")]
#[case::never_ready("init", &["absent"], "busy-time")]
fn a_wrong_script_or_panel_does_not_pass(#[case] statements: &str, #[case] faults: &[&str], #[case] first_rule: &str) {
    let verdict = run(KS0066U, Width::Four, statements, faults);
    assert_eq!((verdict.outcome, rules(&verdict)[0]), (Outcome::Failed, first_rule));
}

#[rstest]
#[case::expect_restores_address_and_mode(
    "init; entry dec shift; ddram 9; write 1; expect ddram 9 1 32; write 2; expect ac 7; expect ddram 8 2 1"
)]
#[case::expect_restores_cgram("init; cgram 4; write 1; expect row 2 \"\"; write 2; expect cgram 4 1 2")]
#[case::row_follows_the_shift("init; write \"AB\"; shift display right; expect row 1 \" AB\"")]
#[case::expect_waits_when_unpaced("init; pace none; write 1; expect ddram 0 1; clear; expect ac 0")]
#[case::top_cgram_bits_are_not_compared("init; cgram 0; write 0x1F; expect cgram 0 0xFF")]
#[case::init_with_the_supply_off("power off; init")]
#[case::init_in_mid_clear("init; pace none; clear; init")]
#[case::ending_unpowered("init; power off")]
#[case::busy_during_reset("power cycle; expect busy; wait 50ms; expect ready; init")]
#[case::wake_ups_by_hand("power cycle; wait 50ms; nibble 3; wait 4.1ms; nibble 3; wait 100us; nibble 3; init")]
fn a_legal_script_passes_without_findings(
    #[case] statements: &str,
    #[values(KS0066U, ST7066U, FOUR_BY_FORTY)] part: &str,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let verdict = run(part, width, statements, &[]);
    assert_eq!((verdict.outcome, verdict.findings), (Outcome::Passed, vec![]));
}

#[rstest]
#[case::expected("home; wait 1.4ms; expect ready; wait 10us; write \"B\"; expect row 1 \"B\"")]
#[case::only_read("home; wait 1.4ms; status; wait 10us; write \"B\"")]
fn a_script_may_read_the_busy_flag_itself(#[case] statements: &str, #[values(Width::Four, Width::Eight)] width: Width) {
    let verdict = run(KS0066U, width, &format!("init; write 1; pace none; {statements}"), &["oscillator=350kHz"]);
    assert_eq!((verdict.outcome, verdict.screen[0].trim_end(), &verdict.findings[..]), (Outcome::Passed, "B", &[][..]));
}

#[rstest]
fn a_set_cycle_is_tried_on_an_8_bit_bus(#[values("poll", "fixed", "none")] pace: &str) {
    let statements = format!("init; pace {pace}; timing cycle=min; write 1; expect ddram 0 1");
    assert_eq!(run(KS0066U, Width::Eight, &statements, &[]).outcome, Outcome::Passed);
    assert_eq!(run(KS0066U, Width::Eight, &statements, &["needs=cycle:520ns"]).outcome, Outcome::Failed);
}

#[test]
fn an_expectation_that_holds_by_luck_is_a_warning() {
    let verdict = run(KS0066U, Width::Eight, "init; cmd 0x30; ddram 0x4F; write 1; expect ac 0", &[]);
    assert_eq!((verdict.outcome, rules(&verdict)), (Outcome::Passed, vec!["unpromised"]));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_closing_readback_covers_all_that_is_known(statements in wild_statements(), fast: bool) {
        let faults: &[&str] = if fast { &["oscillator=2MHz"] } else { &[] };
        let verdict = run(KS0066U, Width::Eight, &format!("init; {statements}"), faults);
        let expected_screen = verdict.expected_screen.concat();
        let screen = verdict.screen.concat();
        for (expected, read) in expected_screen.chars().zip(screen.chars()) {
            prop_assert!(expected == '�' || read != '�' || rules(&verdict).contains(&"busy-time"));
        }
        prop_assert!(!rules(&verdict).contains(&"unread"));
    }
}

#[test]
fn a_plan_that_leaves_a_known_cell_unread_does_not_pass() {
    let panel = panel(KS0066U);
    let case = case("init");
    let setup = ideal(&panel, Width::Eight);
    let mut plan = planned(&case, setup);
    let items = &mut std::sync::Arc::make_mut(&mut plan.programs[0]).items;
    let last_read = items.iter().rposition(|item| matches!(item.purpose, Purpose::Read { .. })).unwrap();
    items.truncate(last_read);
    let observations = model(&panel, &[]).run_plan(&plan).unwrap();
    let verdict = judge(&case, setup, &plan, &observations, false).unwrap().verdict;
    assert_eq!((verdict.outcome, rules(&verdict)), (Outcome::Failed, vec!["unread"]));
}

#[test]
fn the_screen_is_what_the_panel_holds() {
    let verdict = run(KS0066U, Width::Eight, "init; write \"C\" 3; shift display right", &["ddram-bit=0:1"]);
    assert_eq!(verdict.screen, [format!("{:24}", " A③"), " ".repeat(24)]);
    assert_eq!(verdict.expected_screen[0].trim_end(), " C③");
    assert_eq!(verdict.findings[0].mismatches, ["DDRAM 0x00: expected 0x43 'C', read 0x41 'A' (bit 1 is low, on DB1)"]);
}

#[rstest]
#[case("write 1; expect ddram 0 2", "270kHz", "the emulator agrees with the panel, so check the script")]
#[case("pace none; clear; wait 1.6ms; expect ready", "200kHz", "does not promise this value at this moment")]
#[case("pace none; write 1; wait 35us; expect busy", "350kHz", "does not promise this value at this moment")]
#[case(
    "pace none; write 1; wait 45us; write 2",
    "200kHz",
    "after the `slow-oscillator` warning, a good panel may do this"
)]
fn a_good_panel_is_not_blamed_for_the_script(#[case] statements: &str, #[case] oscillator: &str, #[case] suffix: &str) {
    let verdict = run(KS0066U, Width::Eight, &format!("init; {statements}"), &[&format!("oscillator={oscillator}")]);
    let mismatch = verdict.findings.iter().find_map(|finding| finding.mismatches.first()).unwrap();
    assert!(mismatch.ends_with(suffix), "{mismatch}");
}

/// The results that `program` gives when it runs to its end, by the planner's count.
fn complete(program: &Program) -> ResultCounts {
    ResultCounts { samples: program.samples, polls: program.polls, timed_out: false }
}

/// The results that a 4-bit `program` gives when `polls` of its polls end, and the next one times out.
fn timed_out_after(program: &Program, polls: usize) -> ResultCounts {
    let mut counts = ResultCounts { samples: 0, polls: 0, timed_out: true };
    for item in &program.items {
        match item.purpose {
            Purpose::Poll(_) if counts.polls == polls => return counts,
            Purpose::Poll(_) => counts.polls += 1,
            Purpose::Read { .. } => counts.samples += 2,
            _ => {}
        }
    }
    panic!("the program has only {} polls", counts.polls);
}

#[rstest]
#[case::a_sample_short(
    |observations: &mut Vec<Observations>| observations[0].samples.truncate(100),
    |program: &Program| ObservationError::ResultCount {
        program: 1,
        asked: complete(program),
        observed: ResultCounts { samples: 100, ..complete(program) },
    }
)]
#[case::a_sample_over(
    |observations: &mut Vec<Observations>| observations[0].samples.push(0),
    |program: &Program| ObservationError::ResultCount {
        program: 1,
        asked: complete(program),
        observed: ResultCounts { samples: program.samples + 1, ..complete(program) },
    }
)]
// A poll that is not listed counts as one that timed out, so the timeline stops there.
#[case::a_poll_short(
    |observations: &mut Vec<Observations>| observations[0].busy_readings.truncate(50),
    |program: &Program| ObservationError::ResultCount {
        program: 1,
        asked: timed_out_after(program, 50),
        observed: ResultCounts { polls: 50, ..complete(program) },
    }
)]
#[case::a_timeout_that_never_was(
    |observations: &mut Vec<Observations>| observations[0].still_busy = true,
    |program: &Program| ObservationError::ResultCount {
        program: 1,
        asked: complete(program),
        observed: ResultCounts { timed_out: true, ..complete(program) },
    }
)]
#[case::a_timeout_in_a_program_that_never_was(
    |observations: &mut Vec<Observations>| observations.push(Observations { still_busy: true, ..Observations::default() }),
    |_: &Program| ObservationError::ProgramCount { planned: 1, observed: 2 }
)]
#[case::nothing(Vec::clear, |_: &Program| ObservationError::ProgramCount { planned: 1, observed: 0 })]
fn observations_that_do_not_fit_the_plan_give_no_verdict(
    #[case] damage: fn(&mut Vec<Observations>),
    #[case] expected_error: fn(&Program) -> ObservationError,
) {
    let panel = panel(KS0066U);
    let case = case("init");
    let setup = ideal(&panel, Width::Four);
    let plan = planned(&case, setup);
    let mut observations = model(&panel, &[]).run_plan(&plan).unwrap();
    damage(&mut observations);
    let error = judge(&case, setup, &plan, &observations, false).err();
    assert_eq!(error, Some(expected_error(&plan.programs[0])));
}
