//! The small value types. A call inside `const { }` pins that the function is `const`.

use lcd_hil_emulator::{Bits, Enable, EntryMode, Hertz, Lines, Nanos, Pins, Ram, Severity, UnitError, Width};
use rstest::rstest;
use std::time::Duration;
use toml::Value;

#[test]
fn bits_know_only_what_is_in_their_mask() {
    const HIGH_HALF: Bits = Bits::new(0xA5, 0xF0);
    assert_eq!(const { HIGH_HALF.value() }, 0xA0);
    assert_eq!(const { HIGH_HALF.mask() }, 0xF0);
    assert_eq!(const { HIGH_HALF.byte() }, None);
    assert_eq!(const { HIGH_HALF.differences(0x3F) }, 0x90);
    assert_eq!(const { Bits::known(0xA5).byte() }, Some(0xA5));
    assert_eq!(const { Bits::known(0xA5).only(0xF0) }, HIGH_HALF);
    assert_eq!(Bits::UNKNOWN.mask(), 0x00);
    assert_eq!(Bits::default(), Bits::UNKNOWN);
}

#[test]
fn two_nibbles_make_a_byte_high_half_first() {
    assert_eq!(const { Bits::from_nibbles(Bits::known(0x4F), Bits::new(0x10, 0xF0)) }, Bits::known(0x41));
    assert_eq!(Bits::from_nibbles(Bits::known(0x40), Bits::UNKNOWN), Bits::new(0x40, 0xF0));
}

#[test]
fn one_line_runs_from_0x00_to_0x4f() {
    assert_eq!(const { Lines::One.length() }, 80);
    assert_eq!(const { Lines::One.index(0x4F) }, Some(79));
    assert_eq!(const { Lines::One.address(79) }, 0x4F);
    assert_eq!(Lines::One.index(0x50), None);
}

#[test]
fn two_lines_start_at_0x00_and_0x40() {
    assert_eq!(Lines::Two.length(), 40);
    let cells = [0x27, 0x28, 0x40, 0x67, 0x68].map(|address| Lines::Two.index(address));
    assert_eq!(cells, [Some(39), None, Some(40), Some(79), None]);
    let addresses = [39, 40, 79, 80].map(|index| Lines::Two.address(index));
    assert_eq!(addresses, [0x27, 0x40, 0x67, 0x00]);
}

#[test]
fn a_width_counts_its_data_lines() {
    assert_eq!(const { Width::Four.bits() }, 4);
    assert_eq!(Width::Eight.bits(), 8);
    assert!(Width::Four < Width::Eight);
}

#[test]
fn the_entry_mode_after_a_reset_increments_without_a_shift() {
    assert_eq!(EntryMode::INCREMENT, EntryMode { increment: true, shift: false });
}

#[test]
fn idle_pins_are_powered_low_and_released() {
    assert_eq!(Pins::IDLE, Pins { power: true, rs: false, rw: false, e1: false, e2: false, data: Bits::UNKNOWN });
}

#[test]
fn each_enable_has_its_own_pin() {
    const SECOND_HIGH: Pins = Pins { e2: true, ..Pins::IDLE };
    let levels = const { [SECOND_HIGH.enable(Enable::E1), SECOND_HIGH.enable(Enable::E2)] };
    assert_eq!(levels, [false, true]);
    assert!(Enable::E1 < Enable::E2);
}

#[test]
fn names_print_as_in_the_datasheets() {
    assert_eq!(Enable::E1.to_string(), "E1");
    assert_eq!(Enable::E2.to_string(), "E2");
    assert_eq!(Ram::Ddram.to_string(), "DDRAM");
    assert_eq!(Ram::Cgram.to_string(), "CGRAM");
}

#[rstest]
#[case(Severity::Error, "error")]
#[case(Severity::Warning, "warning")]
fn a_severity_prints_and_serialises_in_lower_case(#[case] severity: Severity, #[case] name: &str) {
    assert_eq!(severity.to_string(), name);
    assert_eq!(Value::try_from(severity).unwrap(), Value::from(name));
    assert_eq!(Value::from(name).try_into::<Severity>().unwrap(), severity);
}

#[test]
fn times_convert_and_add_up() {
    assert_eq!(const { Nanos::micros(37) }, Nanos(37_000));
    assert_eq!(const { Nanos::millis(15) }, Nanos(15_000_000));
    assert_eq!(const { Nanos(500).since(Nanos(230)) }, Nanos(270));
    assert_eq!(Nanos(230).since(Nanos(500)), Nanos(0));
    assert_eq!(Nanos::ZERO, Nanos(0));
    assert_eq!(Nanos::default(), Nanos(0));
    assert_eq!(Nanos(230) + Nanos(270), Nanos(500));
    assert_eq!([Nanos(1), Nanos(2), Nanos(4)].into_iter().sum::<Nanos>(), Nanos(7));
    assert_eq!(Duration::from(Nanos(37_000)), Duration::from_micros(37));

    let mut time = Nanos(230);
    time += Nanos(10);
    assert_eq!(time, Nanos(240));
}

#[test]
fn a_time_serialises_as_whole_nanoseconds() {
    assert_eq!(Value::try_from(Nanos(230)).unwrap(), Value::Integer(230));
    assert_eq!(Value::Integer(230).try_into::<Nanos>().unwrap(), Nanos(230));
}

#[rstest]
#[case("230ns", 230)]
#[case("1200 NS", 1_200)]
#[case("37us", 37_000)]
#[case("37\u{b5}s", 37_000)]
#[case("37\u{3bc}s", 37_000)]
#[case("1.52ms", 1_520_000)]
#[case("2s", 2_000_000_000)]
fn a_time_parses_and_prints_exactly(#[case] text: &str, #[case] nanos: u64) {
    assert_eq!(text.parse(), Ok(Nanos(nanos)));
    assert_eq!(Nanos(nanos).to_string().parse(), Ok(Nanos(nanos)));
}

#[rstest]
#[case("50Hz", 50)]
#[case("270kHz", 270_000)]
#[case("0.35 mhz", 350_000)]
fn a_frequency_parses_and_prints_exactly(#[case] text: &str, #[case] hertz: u32) {
    assert_eq!(text.parse(), Ok(Hertz(hertz)));
    assert_eq!(Hertz(hertz).to_string().parse(), Ok(Hertz(hertz)));
}

#[test]
fn a_bad_quantity_says_why() {
    let Err(error @ UnitError::Syntax(units)) = "40".parse::<Nanos>() else { panic!("a time needs a unit") };
    assert!(units.contains("ms"), "{units}");
    assert!(error.to_string().contains(units), "{error}");
    assert_eq!("0.5ns".parse::<Nanos>(), Err(UnitError::TooFine("ns")));
    assert_eq!("99999999999999s".parse::<Nanos>(), Err(UnitError::OutOfRange));
    assert_eq!("0kHz".parse::<Hertz>(), Err(UnitError::OutOfRange));
}
