//! `hal::Report` and `hal::Fault`.

use super::{TWO_BY_24, driver::Driver};
use lcd_hil_emulator::{
    Enable, Hertz, Nanos, Ram, Rule,
    hal::{Bench, Report},
};
use rstest::rstest;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The report on a sound start, and then `work`.
fn report_after(work: impl FnOnce(&mut Driver)) -> Report {
    let bench = Bench::new(TWO_BY_24);
    work(&mut Driver::started(&bench));
    bench.report()
}

/// A KS0066U's Clear takes 1.53 ms at 270 kHz, and 2.17 ms at 190 kHz.
fn clear_for_a_typical_panel_only(driver: &mut Driver) {
    driver.clear_wait_us = 2_000;
    driver.clear();
    driver.write("Hi");
}

/// A KS0066U needs pulses of 230 ns.
fn write_with_short_pulses(driver: &mut Driver) {
    driver.pulse_ns = 150;
    driver.write("Hi");
}

fn panics(assertion: impl FnOnce()) -> bool {
    catch_unwind(AssertUnwindSafe(assertion)).is_err()
}

#[test]
fn a_sound_driver_has_a_screen_and_no_faults() {
    let report = report_after(|driver| driver.write("Hi\x01"));
    report.assert_sound();
    report.assert_shows(&["Hi①"]);
    report.assert_shows(&["Hi①", ""]);
    assert_eq!(report.faults(), []);
    assert_eq!(report.rules(), []);
    assert_eq!(report.screen(), [format!("{:24}", "Hi①"), " ".repeat(24)]);
    assert_eq!(report.intended_screen(), report.screen());
    assert_eq!(report.emulator().controller(Enable::E1).memory().address(), Some((Ram::Ddram, 3)));
    assert!(report.to_string().contains("Hi①"), "{report}");
}

#[test]
fn the_driver_can_carry_on_after_a_report() {
    let bench = Bench::new(TWO_BY_24);
    let mut driver = Driver::started(&bench);
    driver.write("one");
    let first = bench.report();
    driver.write(" two");
    first.assert_shows(&["one"]);
    bench.report().assert_shows(&["one two"]);
}

/// Users keep this text in snapshots.
#[test]
fn the_log_has_a_line_for_each_transfer() {
    let expected = [
        "nibble 0x3",
        "nibble 0x3",
        "nibble 0x3",
        "nibble 0x2",
        "cmd    0x28 function set 4-bit, two lines",
        "cmd    0x0C display on",
        "cmd    0x01 clear",
        "cmd    0x06 entry inc",
        "write  0x48 'H'",
        "write  0x69 'i'",
    ];
    let log = report_after(|driver| driver.write("Hi")).log();
    assert_eq!(log.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn a_garbled_write_is_unknown_on_the_screen_and_plain_as_intended() {
    let report = report_after(write_with_short_pulses);
    assert_eq!(report.rules(), [Rule::EnablePulse]);
    assert!(report.screen()[0].starts_with('�'), "{report}");
    assert_eq!(report.intended_screen()[0].trim_end(), "Hi");
    assert!(report.to_string().contains("enable-pulse"), "{report}");
}

#[test]
fn a_fault_has_its_count_and_its_place_in_the_driver() {
    let bench = Bench::new(TWO_BY_24);
    let mut driver = Driver::started(&bench);
    driver.write("A");
    bench.call("greet", || write_with_short_pulses(&mut driver));

    let report = bench.report();
    let [fault] = report.faults() else { panic!("{report}") };
    assert_eq!(fault.finding.rule, Rule::EnablePulse);
    assert_eq!(fault.count, 4);
    assert!(fault.location.file().ends_with("driver.rs"), "{fault}");
    assert_eq!(fault.call, Some("greet"));
    assert_eq!(fault.wait, None);
    for part in ["enable-pulse", "driver.rs", "greet"] {
        assert!(fault.to_string().contains(part), "{fault}");
    }
}

#[test]
fn a_call_returns_what_its_work_does() {
    assert_eq!(Bench::new(TWO_BY_24).call("answer", || 42), 42);
}

#[test]
fn a_short_wait_names_the_delay_and_the_oscillator_that_it_needs() {
    let report = report_after(clear_for_a_typical_panel_only);
    let [fault] = report.faults() else { panic!("{report}") };
    assert_eq!(fault.finding.rule, Rule::SlowOscillator);
    assert_eq!(fault.call, None);
    let (time, place) = fault.wait.unwrap();
    assert_eq!(time, Nanos::millis(2));
    assert!(place.file().ends_with("driver.rs"), "{fault}");

    // 270 kHz × 1.53 ms / 2 ms is 206.6 kHz, and the driver's pulse adds a little to the wait.
    let slowest = report.slowest_oscillator().unwrap();
    assert!((Hertz(205_000)..Hertz(207_000)).contains(&slowest), "{slowest}");
}

#[test]
fn allow_forgets_one_rule_and_no_other() {
    let report = report_after(|driver| {
        clear_for_a_typical_panel_only(driver);
        write_with_short_pulses(driver);
    });
    assert_eq!(report.rules(), [Rule::SlowOscillator, Rule::EnablePulse]);
    assert_eq!(report.allow(Rule::SlowOscillator).rules(), [Rule::EnablePulse]);
    report_after(clear_for_a_typical_panel_only).allow(Rule::SlowOscillator).assert_shows(&["Hi"]);
}

#[rstest]
#[case::an_error(report_after(write_with_short_pulses))]
#[case::a_warning(report_after(clear_for_a_typical_panel_only))]
#[case::half_a_byte(report_after(|driver| driver.send_nibble(0x8)))]
#[case::nothing_written(Bench::new(TWO_BY_24).report())]
fn an_unsound_driver_fails_both_assertions(#[case] report: Report) {
    assert!(panics(|| report.assert_sound()));
    let screen = report.intended_screen();
    assert!(panics(|| report.assert_shows(&[&screen[0], &screen[1]])));
}

#[test]
fn assert_shows_fails_on_another_screen() {
    let report = report_after(|driver| {
        driver.write("one");
        driver.instruct(0x80 | 0x40);
        driver.write("two");
    });
    report.assert_shows(&["one", "two"]);
    assert!(panics(|| report.assert_shows(&["one", "too"])));
    assert!(panics(|| report.assert_shows(&["one"])), "a row that is left out has to be blank");
}

#[test]
fn assert_shows_fails_on_a_display_that_is_off() {
    let report = report_after(|driver| {
        driver.write("Hi");
        driver.instruct(0x08);
    });
    report.assert_sound();
    assert!(panics(|| report.assert_shows(&["Hi"])));
}
