//! Each test edits a stored qualification of version 0.1. It has one case that passes, and one with a bad cell.

use super::{Lot, compare, lot::Entry};
use crate::record::{
    CaseRecord, Cause, Comparison, Finding, Measurement, Outcome, Overrun, Quantity, Record, RigKind, Side, Unit,
    Waiver, WaiverStatus, finding_codes,
};
use lcd_hil_emulator::{Figure, Nanos, Severity};
use rstest::rstest;

const STORED: &str = include_str!("../../../../tests/records/format-1-qualification.json");
const BAD_CELL: &str = "a bad cell [8-bit]";
const COVERAGE: &str = "the baseline's cases";

type Edit = fn(&mut Record);

fn unchanged(_: &mut Record) {}

fn edited(serial: &str, edit: impl Fn(&mut Record)) -> Record {
    let mut record: Record = serde_json::from_str(STORED).unwrap();
    unit(&mut record).serial = serial.to_owned();
    edit(&mut record);
    record
}

fn compared(baseline: Vec<Record>, candidate: Vec<Record>) -> Comparison {
    let lot =
        |records: Vec<Record>| Lot::new(records.into_iter().map(|found| Entry::new("a.json".into(), found)).collect());
    compare(&lot(baseline), &lot(candidate), 15.0).comparison.unwrap()
}

/// The names of the rows that block.
fn blocking(comparison: &Comparison) -> Vec<&str> {
    let names: Vec<&str> = comparison.rows.iter().filter(|row| row.blocks).map(|row| row.name.as_str()).collect();
    assert_eq!(comparison.interchangeable, names.is_empty());
    names
}

fn unit(record: &mut Record) -> &mut Unit {
    &mut record.qualification.as_mut().unwrap().unit
}

fn measurement<'a>(record: &'a mut Record, name: &str) -> &'a mut Measurement {
    record.qualification.as_mut().unwrap().measurements.iter_mut().find(|found| found.name == name).unwrap()
}

fn set_pulse(record: &mut Record, nanos: u64) {
    measurement(record, "pulse").value = Some(nanos);
    measurement(record, "pulse").worse_than = Some(nanos - 8);
}

fn set_figure(record: &mut Record, name: &str, value: &str) {
    let figure = Figure { value: value.to_owned(), source: String::new() };
    record.stations[0].profile.figures.insert(name.to_owned(), figure);
}

fn good_case(record: &mut Record) -> &mut CaseRecord {
    &mut record.cases[0]
}

fn mismatch(record: &mut Record) -> &mut Finding {
    &mut record.cases[1].verdict.findings[0]
}

fn skip(case: &mut CaseRecord, code: &str) {
    case.verdict.outcome = Outcome::Skipped;
    case.verdict.findings.insert(0, Finding::new(code, Severity::Warning, String::new()));
}

fn on_hardware(record: &mut Record) {
    record.rig.kind = RigKind::Hardware;
    record.stations[0].kind = RigKind::Hardware;
}

fn slow_clear(record: &mut Record, micros: u64) {
    let measured_ns = Nanos::micros(micros);
    let overrun = Overrun { figure: "clear".to_owned(), measured_ns, allowed_ns: Nanos(2_174_211), timed_out: false };
    record.stations[0].causes.push(Cause { id: String::new(), message: String::new(), overruns: vec![overrun] });
}

/// Names a fault, which accounts for the failure of the case with a bad cell or else for none.
fn name_fault(record: &mut Record, id: &str, fails_the_case: bool) {
    record.stations[0].causes.push(Cause { id: id.to_owned(), message: String::new(), overruns: Vec::new() });
    if fails_the_case {
        record.cases[1].causes.push(id.to_owned());
    }
}

fn waive_clear(record: &mut Record, status: WaiverStatus, micros: u64) {
    record.stations[0].waivers.push(Waiver {
        figure: Some("clear".to_owned()),
        case: None,
        unit: Some(Quantity::Time),
        up_to: Some(5_000_000),
        limit: Some(2_174_211),
        measured: Some(micros * 1_000),
        reason: "our driver polls".to_owned(),
        approver: None,
        status,
    });
}

#[rstest]
// The same finding at the same place, and nothing else, is excused.
#[case::the_same_failure(unchanged, unchanged, "")]
#[case::another_mismatch(unchanged, |new: &mut Record| mismatch(new).mismatches[0].push('!'), BAD_CELL)]
#[case::another_rule(unchanged, |new: &mut Record| mismatch(new).rule = "busy-time".to_owned(), BAD_CELL)]
#[case::another_line(unchanged, |new: &mut Record| mismatch(new).line = Some(99), BAD_CELL)]
#[case::more_often(unchanged, |new: &mut Record| mismatch(new).count += 1, BAD_CELL)]
#[case::cut_off(|old: &mut Record| mismatch(old).count = 300, |new: &mut Record| mismatch(new).count = 300, BAD_CELL)]
#[case::no_findings(unchanged, |new: &mut Record| new.cases[1].verdict.findings.clear(), BAD_CELL)]
#[case::stopped_sooner(unchanged, |new: &mut Record| new.cases[1].verdict.compared_bytes = 1, BAD_CELL)]
#[case::skipped_on_both_sides(
    |old: &mut Record| skip(&mut old.cases[1], finding_codes::NO_PANEL),
    |new: &mut Record| skip(&mut new.cases[1], finding_codes::NO_PANEL),
    BAD_CELL
)]
#[case::a_picture_with_no_remark(
    |old: &mut Record| old.qualification.as_mut().unwrap().visual[1].remark.clear(),
    unchanged,
    "seen: checkerboard"
)]
// A fault that the examination names has to be the baseline's too.
#[case::the_same_fault(|old: &mut Record| name_fault(old, "a", false), |new: &mut Record| name_fault(new, "a", false), "")]
#[case::another_fault(|old: &mut Record| name_fault(old, "a", true), |new: &mut Record| name_fault(new, "b", true), "the fault b")]
#[case::a_fault_that_fails_no_case(unchanged, |new: &mut Record| name_fault(new, "a", false), "the fault a")]
#[case::a_fault_that_an_old_record_does_not_name(unchanged, |new: &mut Record| name_fault(new, "a", true), "")]
// A case has to have run, as the same test.
#[case::the_other_bus(unchanged, |new: &mut Record| good_case(new).bus = Some(4), COVERAGE)]
#[case::no_power_switch(unchanged, |new: &mut Record| skip(good_case(new), finding_codes::NO_POWER_SWITCH), COVERAGE)]
#[case::another_text(
    |old: &mut Record| good_case(old).sha256 = Some("a".to_owned()),
    |new: &mut Record| good_case(new).sha256 = Some("b".to_owned()),
    COVERAGE
)]
#[case::another_script_that_checks_less(
    |old: &mut Record| old.stations[0].suite_sha256 = None,
    |new: &mut Record| good_case(new).verdict.compared_bytes -= 1,
    COVERAGE
)]
#[case::another_script_that_checks_as_much(|old: &mut Record| old.stations[0].suite_sha256 = None, unchanged, "")]
// The KS0066U's figures are a pulse of 230 ns, a read hold of 5 ns, and Clear in 1.53 ms at 270 kHz.
#[case::a_longer_limit(unchanged, |new: &mut Record| set_figure(new, "clear", "3ms"), "limit on clear")]
#[case::a_shorter_limit(unchanged, |new: &mut Record| set_figure(new, "pulse", "140ns"), "")]
#[case::the_same_limit_in_other_units(unchanged, |new: &mut Record| set_figure(new, "clear", "1530us"), "")]
#[case::a_shorter_promise(unchanged, |new: &mut Record| set_figure(new, "read-hold", "2ns"), "limit on read-hold")]
#[case::a_slower_oscillator(
    unchanged,
    |new: &mut Record| set_figure(new, "oscillator-min", "125kHz"),
    "limit on oscillator-min"
)]
#[case::a_new_rule(
    unchanged,
    |new: &mut Record| set_figure(new, "busy-check-delay", "80us"),
    "limit on busy-check-delay"
)]
#[case::a_limit_that_is_no_value(unchanged, |new: &mut Record| set_figure(new, "home", "?"), "limit on home")]
#[case::another_size(unchanged, |new: &mut Record| new.stations[0].profile.columns = 20, "the size")]
#[case::another_rom(unchanged, |new: &mut Record| new.stations[0].profile.rom = "A02".to_owned(), "the character ROM")]
#[case::other_rows(unchanged, |new: &mut Record| new.stations[0].profile.row_addresses = vec![0, 0x20], "the layout")]
#[case::the_usual_rows(unchanged, |new: &mut Record| new.stations[0].profile.row_addresses = vec![0, 0x40], "")]
#[case::other_pins(unchanged, |new: &mut Record| new.stations[0].profile.pins.clear(), "the pins")]
// The stored record is of 5 V and 23.5 °C.
#[case::another_supply(|old: &mut Record| unit(old).supply_volts = Some(3.3), unchanged, "the conditions")]
#[case::another_temperature(|old: &mut Record| unit(old).temperature_celsius = Some(70.0), unchanged, "the conditions")]
#[case::a_like_supply(unchanged, |new: &mut Record| unit(new).supply_volts = Some(5.1), "")]
#[case::no_conditions_stated(unchanged, |new: &mut Record| *unit(new) = Unit::default(), "")]
#[case::simulated_for_hardware(on_hardware, unchanged, "the rig")]
// Its pulse is 168 ns.
#[case::a_poor_bound(
    unchanged,
    |new: &mut Record| *measurement(new, "pulse") = Measurement { value: Some(224), worse_than: None, ..measurement(new, "pulse").clone() },
    "pulse"
)]
#[case::a_poor_rig(
    unchanged,
    |new: &mut Record| { set_pulse(new, 224); measurement(new, "pulse").uncertainty = 1_000; },
    "pulse"
)]
#[case::two_poor_rigs(
    |old: &mut Record| measurement(old, "pulse").uncertainty = 1_000,
    |new: &mut Record| { set_pulse(new, 400); measurement(new, "pulse").uncertainty = 1_000; },
    "pulse"
)]
// A slow panel's cases pass once its figure is known or waived.
#[case::as_slow(|old: &mut Record| slow_clear(old, 2_400), |new: &mut Record| slow_clear(new, 2_410), "")]
#[case::slower(|old: &mut Record| slow_clear(old, 2_400), |new: &mut Record| slow_clear(new, 4_000), "clear beyond the datasheet")]
#[case::a_needed_waiver(
    |old: &mut Record| waive_clear(old, WaiverStatus::NotNeeded, 1_530),
    |new: &mut Record| waive_clear(new, WaiverStatus::Needed, 2_400),
    "clear beyond the datasheet"
)]
#[case::slower_within_one_waiver(
    |old: &mut Record| waive_clear(old, WaiverStatus::Needed, 2_400),
    |new: &mut Record| waive_clear(new, WaiverStatus::Needed, 4_000),
    "clear beyond the datasheet"
)]
#[case::a_waiver_for_what_the_baseline_has(
    |old: &mut Record| slow_clear(old, 2_400),
    |new: &mut Record| waive_clear(new, WaiverStatus::Needed, 2_400),
    ""
)]
#[case::a_waiver_that_is_not_needed(unchanged, |new: &mut Record| waive_clear(new, WaiverStatus::NotNeeded, 1_530), "")]
#[case::a_waived_case_that_the_baseline_fails(unchanged, |new: &mut Record| skip(&mut new.cases[1], finding_codes::WAIVED), "")]
#[case::a_waived_case_that_the_baseline_passes(
    |old: &mut Record| { old.cases[1].verdict.outcome = Outcome::Passed; old.cases[1].verdict.findings.clear(); },
    |new: &mut Record| skip(&mut new.cases[1], finding_codes::WAIVED),
    BAD_CELL
)]
fn exactly_this_row_blocks(#[case] baseline: Edit, #[case] candidate: Edit, #[case] row: &str) {
    let comparison = compared(vec![edited("old", baseline)], vec![edited("new", candidate)]);
    assert_eq!(blocking(&comparison).join(", "), row);
}

#[test]
fn a_time_that_is_stated_at_a_faster_oscillator_is_stricter() {
    let candidate = edited("new", |record| set_figure(record, "oscillator-typ", "340kHz"));
    let comparison = compared(vec![edited("old", unchanged)], vec![candidate]);
    assert!(blocking(&comparison).contains(&"limit on clear"));
}

#[test]
fn another_controller_may_not_leave_out_a_few_cases() {
    let with_cases = |record: &mut Record, count: usize| {
        let case = record.cases[0].clone();
        record.cases.extend((0..count).map(|number| CaseRecord { name: number.to_string(), ..case.clone() }));
    };
    let candidate = edited("new", |record| {
        with_cases(record, 99);
        record.stations[0].controller = "SPLC780D".to_owned();
    });
    assert_eq!(blocking(&compared(vec![edited("old", |record| with_cases(record, 100))], vec![candidate])), [COVERAGE]);
}

#[rstest]
#[case::beyond_its_limit(|record: &mut Record| set_pulse(record, 400))]
#[case::at_other_conditions(|record: &mut Record| { set_pulse(record, 224); unit(record).temperature_celsius = Some(70.0); })]
fn an_odd_unit_of_the_baseline_excuses_no_measurement(#[case] odd: Edit) {
    let baseline = vec![edited("good", unchanged), edited("odd", odd)];
    let candidate = edited("new", |record| set_pulse(record, 224));
    assert!(blocking(&compared(baseline, vec![candidate])).contains(&"pulse"));
}

#[test]
fn a_record_given_three_times_is_one_unit() {
    let comparison = compared(vec![edited("old", unchanged)], (0..3).map(|_| edited("new", unchanged)).collect());
    assert_eq!(comparison.candidate.len(), 1);
    assert!(comparison.warnings.iter().any(|warning| warning.contains("the same record 3 times")));
}

#[test]
fn a_benchs_record_under_another_serial_number_is_the_same_unit() {
    let comparison = compared(vec![edited("a", on_hardware)], vec![edited("b", on_hardware), edited("c", on_hardware)]);
    assert_eq!(comparison.candidate.len(), 1);
    assert_eq!(comparison.reservation(), ", but the candidate holds a copy of a record of the baseline");
}

#[test]
fn a_unit_that_was_tested_again_counts_once_with_its_worse_result() {
    let candidate = vec![edited("new", unchanged), edited("new", |record| set_pulse(record, 224))];
    let comparison = compared(vec![edited("old", unchanged)], candidate);
    assert_eq!(blocking(&comparison), ["pulse"]);
    let [unit] = &comparison.candidate[..] else { panic!("{:?}", comparison.candidate) };
    assert_eq!(unit.measurement("pulse").unwrap().value, Some(224));
}

#[test]
fn the_verdict_says_that_the_glass_was_not_checked() {
    let unchecked = |record: &mut Record| {
        record.qualification.as_mut().unwrap().visual.clear();
        record.cases.retain(|case| !case.tags.contains(&CaseRecord::VISUAL_TAG.to_owned()));
    };
    let candidate = vec![edited("checked", unchanged), edited("unchecked", unchecked)];
    assert!(compared(vec![edited("old", unchanged)], candidate).reservation().contains("glass was not checked"));
    assert_eq!(compared(vec![edited("old", unchecked)], vec![edited("new", unchecked)]).reservation(), "");
}

fn lot_of(pulses: &[u64]) -> Vec<Record> {
    let with_pulse = |(serial, &pulse): (usize, &u64)| edited(&serial.to_string(), |record| set_pulse(record, pulse));
    pulses.iter().enumerate().map(with_pulse).collect()
}

/// The squares of the distances from 168 add up to 640, so sigma is √160 and Cpk is (230 − 168) / (3 √160).
#[test]
fn five_units_get_their_mean_sigma_and_cpk() {
    let mut candidate = lot_of(&[152, 160, 168, 176, 184]);
    measurement(&mut candidate[0], "data-hold").worse_than = None;
    let comparison = compared(lot_of(&[168; 4]), candidate);
    assert!(comparison.statistics.iter().all(|entry| entry.side == Side::Candidate), "four units are too few");

    let named = |name| comparison.statistics.iter().find(|entry| entry.name == name).unwrap();
    let pulse = named("pulse");
    assert_eq!((pulse.units, pulse.mean, pulse.limit), (5, Some(168.0), 230));
    assert!((pulse.sigma.unwrap() - 12.649).abs() < 0.001 && (pulse.cpk.unwrap() - 1.634).abs() < 0.001, "{pulse:?}");
    assert_eq!((named("cycle").sigma, named("cycle").cpk), (Some(0.0), None));
    assert_eq!(named("data-hold").mean, None, "a bound is no figure");
}

/// Sigma is √250 kHz, and the datasheet's range is 190 to 350 kHz.
#[rstest]
#[case(220, 190_000, 30.0)]
#[case(330, 350_000, 20.0)]
fn the_oscillators_cpk_is_against_the_nearer_limit(#[case] mean_khz: u64, #[case] limit: u64, #[case] distance: f64) {
    let mut candidate = lot_of(&[168; 5]);
    for (record, khz) in candidate.iter_mut().zip((mean_khz - 20..).step_by(10)) {
        measurement(record, "oscillator").value = Some(khz * 1_000);
    }
    let comparison = compared(lot_of(&[168]), candidate);
    let oscillator = comparison.statistics.iter().find(|entry| entry.name == "oscillator").unwrap();
    assert_eq!(oscillator.limit, limit);
    assert!((oscillator.cpk.unwrap() - distance / (3.0 * 15.811)).abs() < 0.001, "{oscillator:?}");
}

/// Adds one of the answers that a record of version 0.1 lacks.
fn answer_later_question(record: &mut Record) {
    let fingerprint = &mut record.qualification.as_mut().unwrap().fingerprint;
    fingerprint.insert("direction after decrement and Clear".to_owned(), "is increment".to_owned());
}

#[rstest]
#[case::older_baseline(unchanged, answer_later_question)]
#[case::older_candidate(answer_later_question, unchanged)]
fn a_question_that_an_older_record_lacks_is_added_to_the_verdict(#[case] old: Edit, #[case] new: Edit) {
    let comparison = compared(vec![edited("old", old)], vec![edited("new", new)]);
    assert_eq!(blocking(&comparison), [""; 0]);
    assert_eq!(comparison.reservation(), ", but the fingerprints were compared only in part");
    assert!(comparison.warnings.iter().any(|warning| warning.ends_with(": direction after decrement and Clear")));
}

#[rstest]
#[case::of_version_0_1(unchanged, "CGRAM after power-on")]
#[case::of_this_version(answer_later_question, "DDRAM after power-on")]
fn a_candidate_blocks_if_it_lacks_an_answer_that_its_version_asks_for(#[case] version: Edit, #[case] question: &str) {
    let mut old = edited("old", version);
    old.qualification.as_mut().unwrap().fingerprint.insert(question.to_owned(), "any".to_owned());
    let mut new = edited("new", version);
    new.qualification.as_mut().unwrap().fingerprint.remove(question);
    assert_eq!(blocking(&compared(vec![old], vec![new])), [question]);
}

#[test]
fn a_long_low_time_blocks_only_as_the_candidates() {
    let slow = |record: &mut Record| {
        let low =
            Measurement { name: "enable-low".to_owned(), value: Some(600), ..measurement(record, "pulse").clone() };
        record.qualification.as_mut().unwrap().measurements.push(low);
    };
    let comparison = compared(vec![edited("old", unchanged)], vec![edited("new", slow)]);
    assert_eq!(blocking(&comparison), ["enable-low beyond the datasheet"]);
    assert_eq!(blocking(&compared(vec![edited("old", slow)], vec![edited("new", unchanged)])), [""; 0]);
}
