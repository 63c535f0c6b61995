//! The small driver passes, and each slip in it is caught by its own rule and no other.

use crate::small::{Slip, Small};
use lcd_hil_emulator::{
    Nanos, Panel, Rule,
    hal::{Bench, Report, Setup},
};
use rstest::rstest;

const KS0066U: &str = "NHD-0220WH-LYYH-JT";
const ST7066U: &str = "NHD-0224WH-ATDI-JT";
const ROWS: [&str; 2] = ["Hello,", "world"];

/// Also returns the character that it reads back from row 2.
fn exercise(bench: &Bench, slip: Slip, polls: bool) -> (Report, u8) {
    let mut lcd = bench.call("new", || Small::new(bench, slip, polls));
    bench.call("print", || (0..).zip(ROWS).for_each(|(row, text)| lcd.print(row, text)));
    let read = lcd.peek(0x41);
    (bench.report(), read)
}

fn bench(part: &str, setup: Setup) -> Bench {
    Bench::with(&Panel::built_in(part, None).unwrap(), setup)
}

#[rstest]
fn the_driver_passes_on_every_panel(#[values(false, true)] polls: bool, #[values(false, true)] warm_start: bool) {
    let benches = Bench::every_panel(Setup::default().warm_start(warm_start));
    assert_eq!(benches.len(), 6, "five modules, one of them with two controllers to choose from");
    for bench in benches {
        let (report, read) = exercise(&bench, Slip::None, polls);
        report.assert_shows(&ROWS);
        assert_eq!(read, b'o');
    }
}

#[rstest]
#[case(Slip::ShortPowerOnWait, Rule::PowerOnWait)]
#[case(Slip::ShortFirstGap, Rule::InitSequence)]
#[case(Slip::ShortSecondGap, Rule::InitSequence)]
#[case(Slip::PollsBetweenWakeUps, Rule::InitSequence)]
#[case(Slip::NoPauseAfterSwitch, Rule::WriteWhileBusy)]
#[case(Slip::NoAddressSetup, Rule::AddressSetup)]
#[case(Slip::ShortPulse, Rule::EnablePulse)]
#[case(Slip::LateData, Rule::DataSetup)]
#[case(Slip::RsDropsUnderE, Rule::AddressHold)]
#[case(Slip::NoWaitAfterData, Rule::WriteWhileBusy)]
#[case(Slip::ShortClearWait, Rule::WriteWhileBusy)]
#[case(Slip::TypicalClearWait, Rule::SlowOscillator)]
#[case(Slip::ExtraNibble, Rule::NibblePhase)]
#[case(Slip::RowTwoAt0x28, Rule::IllegalAddress)]
#[case(Slip::ReadsAtOnce, Rule::ReadEarly)]
#[case(Slip::KeepsDriving, Rule::BusContention)]
#[case(Slip::ReadsWithoutAddress, Rule::StaleRead)]
fn a_slip_breaks_its_rule(#[case] slip: Slip, #[case] rule: Rule) {
    let (report, _) = exercise(&Bench::new(KS0066U), slip, false);
    assert_eq!(report.rules(), [rule], "{report}");
}

#[rstest]
#[case::only_this_controller_needs_1200_ns(Slip::ShortCycle, ST7066U, Setup::default(), false, Rule::EnableCycle)]
#[case::a_reset_hides_it(Slip::TwoWakeUps, KS0066U, Setup::default().warm_start(true), false, Rule::InitSequence)]
#[case::at_200_mhz(Slip::DataDropsUnderE, KS0066U, Setup::default().pin_cost(Nanos(5)), false, Rule::DataHold)]
#[case::polling(Slip::ReadsAtOnce, KS0066U, Setup::default(), true, Rule::ReadEarly)]
#[case::polling(Slip::PollsWrongPin, KS0066U, Setup::default(), true, Rule::WriteWhileBusy)]
fn a_slip_that_takes_its_circumstances(
    #[case] slip: Slip,
    #[case] part: &str,
    #[case] setup: Setup,
    #[case] polls: bool,
    #[case] rule: Rule,
) {
    let sound = bench(part, setup);
    exercise(&sound, Slip::None, polls).0.assert_shows(&ROWS);
    let slipped = bench(part, setup);
    Small::new(&slipped, slip, polls).print(0, ROWS[0]);
    assert_eq!(slipped.report().rules(), [rule], "{}", slipped.report());
}

/// Every other poll then takes a bit of the address for the flag, so the driver also stops waiting for Clear.
#[test]
fn half_a_status_read_has_two_effects() {
    let (report, _) = exercise(&Bench::new(KS0066U), Slip::HalfAStatusRead, true);
    assert_eq!(report.rules(), [Rule::NibblePhase, Rule::WriteWhileBusy], "{report}");
}

#[rstest]
#[should_panic(expected = "the display is not on")]
#[case(Slip::DisplayLeftOff)]
#[should_panic(expected = "row 1 is not \"Hello,\"")]
#[case(Slip::LowNibbleFirst)]
#[should_panic(expected = "warning[slow-oscillator]")]
#[case(Slip::TypicalClearWait)]
fn the_assertion_fails_on_more_than_errors(#[case] slip: Slip) {
    exercise(&Bench::new(KS0066U), slip, false).0.assert_shows(&ROWS);
}

#[test]
#[should_panic(expected = "row 1 is not")]
fn allowing_an_error_does_not_restore_the_screen() {
    exercise(&Bench::new(KS0066U), Slip::ShortPulse, false).0.allow(Rule::EnablePulse).assert_shows(&ROWS);
}

#[test]
fn a_fault_names_the_call_the_edge_and_the_delay() {
    let (report, _) = exercise(&Bench::new(KS0066U), Slip::ShortFirstGap, false);
    let [fault] = report.faults() else { panic!("{report}") };
    let source = |line: u32| include_str!("small.rs").lines().nth(line as usize - 1).unwrap();
    let (time, delay) = fault.wait.unwrap();
    assert_eq!((fault.call, time), (Some("new"), Nanos::millis(4)));
    assert!(fault.location.file().ends_with("small.rs") && source(fault.location.line()).contains("self.e.set_low()"));
    assert!(source(delay.line()).contains("ShortFirstGap"));
    assert_eq!(report.intended_screen()[1].trim_end(), ROWS[1]);
}

/// Clear takes 1.53 ms at 270 kHz, so 1.6 ms is enough down to 258 kHz.
#[test]
fn the_tightest_wait_gives_the_slowest_oscillator() {
    let (report, _) = exercise(&Bench::new(KS0066U), Slip::TypicalClearWait, false);
    assert_eq!(report.slowest_oscillator().unwrap().0.div_ceil(1_000), 258);
    report.allow(Rule::SlowOscillator).assert_shows(&ROWS);
}

#[rstest]
fn the_log_does_not_depend_on_timing(#[values(false, true)] polls: bool, #[values(10, 4_000)] cost: u64) {
    let bench = bench(KS0066U, Setup::default().pin_cost(Nanos(cost)));
    let mut lcd = Small::new(&bench, Slip::None, polls);
    lcd.print(1, "A");
    lcd.peek(0x40);
    let expected = "nibble 0x3\nnibble 0x3\nnibble 0x3\nnibble 0x2\ncmd    0x28 function set 4-bit, two lines\n\
        cmd    0x0C display on\ncmd    0x06 entry inc\ncmd    0x01 clear\ncmd    0xC0 ddram 0x40\nwrite  0x41 'A'\n\
        cmd    0xC0 ddram 0x40\nread   0x41 'A'\n";
    assert_eq!(bench.report().log(), expected);
}
