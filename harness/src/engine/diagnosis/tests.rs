//! Examines simulated panels with known faults.

use super::{Cause, examine};
use crate::{
    engine::station::{PowerSwitch, StationConfig},
    rig::{RigSpec, power_cycle},
    testing::{FOUR_BY_FORTY, KS0066U, SPLC780D, ST7066U, at_the_limits, ideal, panel},
};
use lcd_hil_emulator::{Line, Nanos, Panel, Timing, Width};
use lcd_hil_panel_sim::{Defect, Fault, Quirk};
use rstest::rstest;

/// Examines a model rig whose panel has these faults and quirks.
fn causes_of(panel: &Panel, width: Width, faults: &[Fault], quirks: &[Quirk]) -> Vec<Cause> {
    let config = StationConfig {
        faults: faults.to_vec(),
        quirks: quirks.to_vec(),
        ..StationConfig::new(RigSpec::Model, panel.clone())
    };
    let mut rig = config.open(&Default::default()).unwrap();
    examine(rig.as_mut(), ideal(panel, width)).unwrap()
}

fn parse(faults: &str) -> Vec<Fault> {
    faults.split(' ').map(|fault| fault.parse().unwrap()).collect()
}

/// Asserts that there is one cause for each fault, and no other.
#[track_caller]
fn assert_names_exactly(causes: &[Cause], faults: &[Fault]) {
    let names_each = faults.iter().all(|&fault| causes.iter().any(|cause| cause.names(fault)));
    assert!(names_each && causes.len() == faults.len(), "{faults:?}: {causes:?}");
}

/// Tries every seventh fault of the cable. The panel's oscillator and quirks differ from those of each simulated panel
/// that the diagnosis compares it with.
#[rstest]
fn a_fault_of_the_cable_is_among_the_suspects(#[values(Width::Four, Width::Eight)] width: Width) {
    let panel = panel(KS0066U);
    let members = Fault::catalogue(&panel).into_iter().flat_map(|family| family.members);
    for fault in members.filter(|fault| !fault.defect.lines().is_empty()).step_by(7) {
        let lines = fault.defect.lines();
        let only_data = lines.iter().all(|line| matches!(line, Line::Data(_)));
        let is_unused = width == Width::Four && lines.iter().any(|line| matches!(line, Line::Data(..4)));
        let faults = [fault, "oscillator=220kHz".parse().unwrap()];
        match &causes_of(&panel, width, &faults, &[Quirk::ZeroIsIgnored, Quirk::GapJumps])[..] {
            [Cause::Fault(suspects)] | [Cause::Fault(suspects), Cause::Unexplained(_)] => {
                assert!(suspects.contains(&fault), "{fault}: {suspects:?}");
                let is_exact = suspects.iter().all(|suspect| suspect.defect.lines() == lines);
                assert!(is_exact || !only_data || width == Width::Four, "{fault}: {suspects:?}");
            }
            [Cause::NoPanel] => assert!(!only_data, "{fault}"),
            other => assert!(other.is_empty() && is_unused, "{fault}: {other:?}"),
        }
    }
}

/// In most transfers these three look alike.
#[rstest]
fn a_line_that_is_stuck_low_is_told_from_one_that_is_bridged_to_a_control_line(
    #[values("stuck-low=DB4", "bridge=RW+DB4", "bridge=E1+DB4")] fault: &str,
) {
    assert_eq!(causes_of(&panel(KS0066U), Width::Eight, &parse(fault), &[]), [Cause::Fault(parse(fault))]);
}

/// The last member of a family is its most extreme, and on a 4x40 module it is in E2.
#[rstest]
#[case(KS0066U, Width::Eight, <[Fault]>::first)]
#[case(ST7066U, Width::Four, <[Fault]>::first)]
#[case(FOUR_BY_FORTY, Width::Eight, <[Fault]>::last)]
fn each_kind_of_fault_in_a_controller_is_the_one_cause(
    #[case] part: &str,
    #[case] width: Width,
    #[case] member_of: fn(&[Fault]) -> Option<&Fault>,
) {
    let panel = panel(part);
    for family in Fault::catalogue(&panel) {
        let fault = *member_of(&family.members).unwrap();
        if fault.defect.lines().is_empty() {
            assert_names_exactly(&causes_of(&panel, width, &[fault], &[]), &[fault]);
        }
    }
}

#[rstest]
#[case(KS0066U, "oscillator=100kHz")]
#[case(KS0066U, "oscillator=5kHz")]
#[case(KS0066U, "takes=reset:100ms")]
#[case(KS0066U, "takes=reset:2s")]
#[case(KS0066U, "takes=clear:100ms")]
#[case(KS0066U, "takes=instruction:600us")]
#[case(KS0066U, "needs=pulse:60us")]
#[case(ST7066U, "takes=instruction:60us")]
#[case(ST7066U, "takes=data:60us needs=pulse:400ns")]
#[case(ST7066U, "oscillator=150kHz takes=home:5ms")]
#[case(KS0066U, "takes=instruction:70us takes=clear:2.4ms")]
#[case(KS0066U, "takes=clear:2.4ms ddram-bit=0x45:3 cgram-alias=0x05:0x25 home-clears")]
#[case(KS0066U, "takes=clear:2.4ms busy-stuck-low")]
#[case(KS0066U, "takes=home:21ms busy-stuck-low")]
#[case(KS0066U, "takes=home:8ms busy-stuck-high")]
#[case(KS0066U, "line-length=32 no-one-line")]
#[case(KS0066U, "no-line-wrap no-one-line")]
#[case(ST7066U, "line-length=7 no-one-line")]
#[case(SPLC780D, "takes=clear:15ms")]
#[case(SPLC780D, "no-power-on-reset")]
#[case(FOUR_BY_FORTY, "takes=clear:150ms")]
#[case(KS0066U, "no-power-on-reset takes=clear:20ms")]
#[case(FOUR_BY_FORTY, "dead=E2 open=DB5")]
#[case(FOUR_BY_FORTY, "dead=E1 stuck-low=DB6")]
#[case(FOUR_BY_FORTY, "takes=clear:3ms@E2 ddram-bit=0x01:1@E1")]
fn each_fault_is_named_and_nothing_else(
    #[case] part: &str,
    #[case] faults: &str,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let faults = parse(faults);
    assert_names_exactly(&causes_of(&panel(part), width, &faults, &[]), &faults);
}

#[rstest]
#[case("stuck-low=DB1 stuck-high=DB2")]
#[case("stuck-low=DB5 takes=clear:2.4ms")]
#[case("open=DB5 oscillator=150kHz")]
#[case("stuck-low=DB3 stuck-high=RS")]
#[case("swap=DB0+DB1 ddram-bit=0x45:3 needs=pulse:400ns")]
fn a_bad_data_line_hides_no_other_fault(#[case] faults: &str) {
    let faults = parse(faults);
    assert_names_exactly(&causes_of(&panel(KS0066U), Width::Eight, &faults, &[]), &faults);
}

/// Examines a panel that has just been plugged in and used, with these faults and quirks.
fn causes_for(part: &str, width: Width, power_switch: PowerSwitch, faults: &[Fault], quirks: &str) -> Vec<Cause> {
    let switched = StationConfig {
        faults: faults.to_vec(),
        quirks: quirks.split_whitespace().map(|quirk| quirk.parse().unwrap()).collect(),
        ..StationConfig::new(RigSpec::Model, panel(part))
    };
    let mut rig = switched.open(&Default::default()).unwrap();
    power_cycle(rig.as_mut(), switched.setup(width)).unwrap();
    let config = StationConfig { power_switch, ..switched };
    power_cycle(rig.as_mut(), config.setup(width)).unwrap();
    examine(rig.as_mut(), config.setup(width)).unwrap()
}

/// In each of these, one fault makes the other look like a third. The first has to be named, and nothing else but the
/// second.
#[rstest]
#[case::clear_becomes_a_shift(KS0066U, Width::Eight, "stuck-high=DB4", "address-is-prompt")]
#[case::clear_becomes_an_address(ST7066U, Width::Eight, "stuck-high=DB6 takes=instruction:105us", "")]
#[case::home_becomes_clear(SPLC780D, Width::Eight, "open=DB1 takes=clear:21ms", "")]
#[case::no_address_is_set(SPLC780D, Width::Eight, "swap=DB3+DB7 home-keeps-address", "")]
#[case::no_function_set_arrives(SPLC780D, Width::Eight, "swap=DB4+DB6", "reset-leaves-junk")]
#[case::a_second_line_nearly_fits(ST7066U, Width::Eight, "stuck-low=DB7 swap=DB0+DB1", "zero-is-home")]
#[case::the_dead_enable_is_swapped(FOUR_BY_FORTY, Width::Four, "swap=E2+DB6", "")]
#[case::a_vague_rival_fits(KS0066U, Width::Four, "swap=DB1+DB7 home-clears", "")]
#[case::each_nibble_is_an_instruction(ST7066U, Width::Four, "bridge=DB4+DB5 takes=instruction:525us", "")]
#[case::neither_fits_well_alone(ST7066U, Width::Four, "bridge=DB2+DB6 read-keeps-address", "")]
#[case::the_address_lags(ST7066U, Width::Four, "busy-stuck-high takes=data:525us", "busy-write-works")]
fn no_fault_is_taken_for_another(#[case] part: &str, #[case] width: Width, #[case] faults: &str, #[case] quirks: &str) {
    let faults = parse(faults);
    let mut causes = causes_for(part, width, PowerSwitch::Assumed, &faults, quirks);
    causes.retain(|cause| !matches!(cause, Cause::Unexplained(_)));
    assert!(causes.iter().any(|cause| cause.names(faults[0])), "{causes:?}");
    assert!(causes.iter().all(|cause| faults.iter().any(|&fault| cause.names(fault))), "{causes:?}");
}

/// With no reset, the panel keeps its line mode, its count of writes, and whatever a bad line has made of the wake-ups.
#[rstest]
#[case("ddram-bit=0x45:3", "lines-kept-until-wake-ups")]
#[case("stuck-low=DB0", "lines-kept-until-reset")]
#[case("no-line-wrap ddram-alias=0x5D:0x4D", "lines-kept-until-wake-ups")]
#[case("lost-write=3", "")]
#[case("lost-write=10", "")]
#[case("lost-write=15", "")]
#[case("lost-write=17", "")]
#[case("lost-write=1000 home-clears", "")]
#[case("bridge=DB6+DB7", "")]
#[case("swap=DB4+DB5", "")]
#[case("stuck-low=DB6", "")]
fn each_fault_is_named_without_a_power_switch(#[case] faults: &str, #[case] quirks: &str) {
    let faults = parse(faults);
    assert_names_exactly(&causes_for(KS0066U, Width::Eight, PowerSwitch::Absent, &faults, quirks), &faults);
}

/// The restart waits ten times as long as the datasheet's Clear, and the first patient pace twenty times.
#[rstest]
fn a_clear_that_outlasts_the_restart_is_the_one_cause(
    #[values("30ms", "50ms")] time: &str,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let faults = parse(&format!("takes=clear:{time}"));
    assert_names_exactly(&causes_for(ST7066U, width, PowerSwitch::Absent, &faults, ""), &faults);
}

#[rstest]
#[case(KS0066U, Width::Eight, PowerSwitch::Absent, "bridge=RW+DB5")]
#[case(FOUR_BY_FORTY, Width::Four, PowerSwitch::Assumed, "bridge=RW+DB5")]
fn a_fault_that_leaves_many_reads_open_gets_no_idle_suspects(
    #[case] part: &str,
    #[case] width: Width,
    #[case] power_switch: PowerSwitch,
    #[case] fault: &str,
) {
    assert_eq!(causes_for(part, width, power_switch, &parse(fault), ""), [Cause::Fault(parse(fault))]);
}

/// It runs on from 0x27 and wraps at 0x4F, as it would with these two faults.
#[test]
fn a_controller_that_stays_in_one_line_mode_gets_no_faults_of_its_line_ends() {
    let causes = causes_of(&panel(KS0066U), Width::Eight, &parse("no-line-wrap line-length=16"), &[]);
    assert_eq!(causes, [Cause::Unexplained(Vec::new())]);
}

#[test]
fn faults_that_fit_nothing_are_not_guessed_at() {
    let faults = parse("swap=DB0+DB7 swap=DB1+DB6 swap=DB2+DB5 swap=DB3+DB4");
    let causes = causes_of(&panel(KS0066U), Width::Eight, &faults, &[]);
    assert!(matches!(causes[..], [Cause::Unexplained(_)]), "{causes:?}");
}

#[rstest]
fn a_threshold_is_measured_to_the_tick(#[values(KS0066U, ST7066U)] part: &str, #[values(16, 2_000)] excess: u64) {
    let panel = panel(part);
    for timing in Timing::ALL {
        let needed = Nanos((panel.limits.bus[timing].0 + excess).next_multiple_of(8));
        let fault = Defect::Needs(timing, needed).into();
        let causes = causes_of(&panel, Width::Eight, &[fault], &[]);
        assert_names_exactly(&causes, &[fault]);
        assert_eq!(causes[0].overruns(&panel.limits)[0].measured_ns, needed, "{timing}");
    }
}

#[rstest]
fn a_slow_operation_is_measured_even_if_the_panel_takes_transfers_while_busy(
    #[values(&[], &[Quirk::BusyWriteWorks])] quirks: &[Quirk],
) {
    let panel = panel(ST7066U);
    let causes = causes_of(&panel, Width::Eight, &parse("takes=clear:2.4ms"), quirks);
    assert_eq!(causes[0].overruns(&panel.limits)[0].measured_ns, Nanos::micros(2_400));
}

#[rstest]
fn a_good_panel_is_sound_whatever_its_quirk(
    #[values(ST7066U, SPLC780D)] part: &str,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    for &quirk in Quirk::ALL {
        assert_eq!(causes_of(&panel(part), width, &[], &[quirk]), [], "{quirk}");
    }
}

#[rstest]
fn a_panel_at_its_limits_is_sound(
    #[values("190kHz", "350kHz")] oscillator: &str,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    for panel in [KS0066U, ST7066U, FOUR_BY_FORTY].map(panel) {
        let faults = at_the_limits(ideal(&panel, width), oscillator);
        assert_eq!(causes_of(&panel, width, &faults, &[]), [], "{}", panel.part);
    }
}
