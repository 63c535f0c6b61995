//! One slow figure fails its own measurements and no others, and a panel inside its datasheet fails none.

use super::{config, measure, measure_in, measure_ks0066u, named};
use crate::{
    engine::{session::Session, station::StationConfig},
    record::Grade,
    rig::RigSpec,
    testing::{FOUR_BY_FORTY, KS0066U, ST7066U, panel},
    workflow::qualify::Qualifier,
};
use lcd_hil_emulator::{Conditions, Width};
use rstest::rstest;

const INSTRUCTIONS: &[&str] = &[
    "busy: entry mode",
    "busy: display control",
    "busy: shift",
    "busy: function set",
    "busy: CGRAM address",
    "busy: DDRAM address",
];
const DATA: &[&str] = &["busy: data read", "busy: data write"];

fn failed<'a>(found: &'a Qualifier) -> Vec<&'a str> {
    let measurements = &found.qualification.measurements;
    assert!(!measurements.is_empty(), "nothing was measured");
    let failed = measurements.iter().filter(|measurement| measurement.grade == Grade::Fail);
    failed.map(|measurement| measurement.name.as_str()).collect()
}

fn assert_measured(found: &Qualifier, name: &str, time: u64) {
    let measurement = named(found, name);
    assert!(measurement.worse_than.unwrap() < time && time <= measurement.value.unwrap(), "{measurement:?}");
}

/// An ST7066U may take 37 µs at 270 kHz, which is 52.58 µs at 190 kHz. Its flag may not be read for 80 µs.
#[rstest]
#[case("instruction", 52_700, Width::Four, INSTRUCTIONS)]
#[case("instruction", 60_000, Width::Eight, INSTRUCTIONS)]
#[case("data", 78_000, Width::Four, DATA)]
#[case("instruction", 52_579, Width::Eight, &[])]
#[case("data", 52_579, Width::Four, &[])]
fn slowness_that_the_flag_hides_is_timed(
    #[case] figure: &str,
    #[case] time: u64,
    #[case] width: Width,
    #[case] blamed: &[&str],
) {
    let config = config(RigSpec::Model, ST7066U, &format!("takes={figure}:{time}ns"));
    let found = measure_in(Session::open(config, Default::default(), &Default::default()), width);
    assert_eq!(failed(&found), blamed);
    for name in blamed {
        assert_measured(&found, name, time);
    }
}

/// A KS0066U has to work with E low for 230 ns, and an HD44780U with 500 − 230 ns. An ST7066U's 1200 − 140 ns is
/// longer than its polls would leave.
#[rstest]
#[case(KS0066U, "enable-low", 600, true)]
#[case(KS0066U, "enable-low", 230, false)]
#[case("16x2", "enable-low", 600, true)]
#[case(ST7066U, "enable-low", 900, false)]
#[case(KS0066U, "pulse", 900, true)]
#[case(KS0066U, "cycle", 2_000, true)]
#[case(KS0066U, "address-setup", 900, true)]
#[case(KS0066U, "address-hold", 900, true)]
#[case(KS0066U, "data-setup", 900, true)]
#[case(KS0066U, "data-hold", 900, true)]
#[case(KS0066U, "read-delay", 900, true)]
fn a_slow_bus_timing_spoils_no_other_measurement(
    #[case] part: &str,
    #[case] timing: &str,
    #[case] time: u64,
    #[case] is_beyond_limit: bool,
) {
    let found = measure(config(RigSpec::Model, part, &format!("needs={timing}:{time}ns")));
    assert_eq!(failed(&found), Vec::from_iter(is_beyond_limit.then_some(timing)));
    if is_beyond_limit {
        assert_measured(&found, timing, time);
    }
}

/// At 190 kHz a KS0066U's 39 µs, 43 µs and 1.53 ms are 55.42 µs, 61.11 µs and 2.174 ms.
#[rstest]
#[case("takes=clear:20ms", &["busy: clear"])]
#[case("takes=instruction:500us", INSTRUCTIONS)]
#[case("takes=data:500us", DATA)]
#[case("takes=instruction:55.42us", &[])]
#[case("takes=instruction:55.42us takes=data:61.1us", &[])]
#[case("takes=clear:2.174ms takes=home:2.174ms", &[])]
fn one_slow_operation_is_not_taken_for_a_slow_oscillator(#[case] faults: &str, #[case] blamed: &[&str]) {
    assert_eq!(failed(&measure_ks0066u(faults)), blamed);
}

#[rstest]
#[case("takes=instruction:55.55us", "busy: DDRAM address")]
#[case("takes=data:61.25us", "busy: data write")]
#[case("oscillator=189.5kHz", "oscillator")]
fn an_overrun_fails_even_if_it_falls_between_two_readings(#[case] fault: &str, #[case] name: &str) {
    assert_eq!(named(&measure_ks0066u(fault), name).grade, Grade::Fail);
}

/// Over its temperature range an SPLC780D may take 100 µs, and 4.1 ms for Clear.
#[rstest]
#[case("takes=instruction:100us takes=clear:4.1ms", &[])]
#[case("takes=instruction:101us", INSTRUCTIONS)]
#[case("takes=clear:4.102ms", &["busy: clear"])]
fn a_hot_panel_is_held_to_the_hot_limits(#[case] faults: &str, #[case] blamed: &[&str]) {
    let hot = panel(FOUR_BY_FORTY).with_conditions(Conditions::new(None, Some(70.0)).unwrap()).unwrap();
    let faults = config(RigSpec::Model, FOUR_BY_FORTY, faults).faults;
    let found = measure(StationConfig { faults, ..StationConfig::new(RigSpec::Model, hot) });
    assert_eq!(failed(&found), blamed);
}
