//! The fingerprint shows every quirk, and nothing that is only a matter of speed or of the bus width.

use super::config;
use crate::{
    engine::{session::Session, station::StationConfig},
    rig::RigSpec,
    testing::{KS0066U, ST7066U},
    workflow::qualify::meter::Meter,
};
use lcd_hil_emulator::Width;
use lcd_hil_panel_sim::Quirk;
use rstest::rstest;
use std::collections::{BTreeMap, BTreeSet};

/// Its datasheet rules out no quirk.
const SPLC780D: &str = "NHD-0224AZ-FSW-GBW";

type Fingerprint = BTreeMap<String, String>;

/// Leaves out the sweeps, which take most of the time of a qualification.
fn fingerprint(part: &str, faults: &str, quirks: &[Quirk], width: Width) -> Fingerprint {
    let config = StationConfig { quirks: quirks.to_vec(), ..config(RigSpec::Model, part, faults) };
    let datasheet = config.panel.limits.clone();
    let mut session = Session::open(config, Default::default(), &Default::default());
    session.power_cycle_and_check(width).unwrap();
    let mut meter = Meter::new(&mut session, width);
    meter.adapt_to_oscillator().unwrap();
    meter.outwait_hidden_busy_times();
    let (_, clock) = meter.time_operations(&datasheet).unwrap();
    meter.fingerprint(&clock, &datasheet).unwrap()
}

/// The answers of `new` that are not those of `old`, each after its question.
fn changes(old: &Fingerprint, new: &Fingerprint) -> Vec<String> {
    let changed = new.iter().filter(|&(question, answer)| old[question] != *answer);
    changed.map(|(question, answer)| format!("{question} {answer}")).collect()
}

#[test]
fn each_quirk_has_its_own_fingerprint() {
    let mut distinct = BTreeSet::from([fingerprint(SPLC780D, "", &[], Width::Eight)]);
    for &quirk in Quirk::ALL {
        // Only an ST7066U has a `busy-check-delay` for its flag to be late in.
        let part = if quirk == Quirk::FlagIsLate { ST7066U } else { SPLC780D };
        let answers = fingerprint(part, "", &[quirk], Width::Eight);
        if quirk == Quirk::GapJumps {
            assert_eq!(answers["DDRAM address 0x28"], "counter 0x40, then 0x41; a write lands at 0x40");
        }
        let is_new = distinct.insert(answers);
        assert!(is_new, "{quirk}");
    }
}

#[rstest]
#[case(SPLC780D, Quirk::DirectionSurvivesClear, &["direction after decrement and Clear is decrement"])]
#[case(
    SPLC780D,
    Quirk::ResetLeavesJunk,
    &["DDRAM after power-on is not cleared", "address counter after power-on is not 0", "direction after power-on is decrement"]
)]
#[case(KS0066U, Quirk::LateReadLatch, &["data read as soon as the flag falls may be stale"])]
#[case(ST7066U, Quirk::LateReadLatch, &["data read as soon as the flag falls may be stale"])]
#[case(ST7066U, Quirk::AddressIsPrompt, &["address as soon as the flag falls is up to date"])]
#[case(ST7066U, Quirk::ThirdWakeUpIsSlow, &["the third wake-up takes longer than an ordinary instruction"])]
#[case(KS0066U, Quirk::HomeIsQuick, &["Home takes no longer than an ordinary instruction"])]
fn a_quirk_changes_only_its_own_answers(#[case] part: &str, #[case] quirk: Quirk, #[case] changed: &[&str]) {
    let usual = fingerprint(part, "", &[], Width::Four);
    assert_eq!(changes(&usual, &fingerprint(part, "", &[quirk], Width::Four)), changed);
}

#[rstest]
#[case(KS0066U, "oscillator=190kHz", Width::Eight)]
#[case(KS0066U, "oscillator=350kHz", Width::Four)]
#[case(KS0066U, "takes=clear:20ms", Width::Four)]
#[case(ST7066U, "oscillator=350kHz", Width::Four)]
fn the_answers_do_not_follow_the_speed_or_the_bus(#[case] part: &str, #[case] fault: &str, #[case] width: Width) {
    let quirks = [Quirk::LateReadLatch, Quirk::ThirdWakeUpIsSlow];
    let usual = fingerprint(part, "", &quirks, Width::Eight);
    assert_eq!(changes(&usual, &fingerprint(part, fault, &quirks, width)), [""; 0]);
}
