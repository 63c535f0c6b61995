//! Examines simulated panels with known faults.

use super::{Symptom, examine};
use crate::{
    engine::station::StationConfig,
    rig::RigSpec,
    testing::{FOUR_BY_FORTY, KS0066U, ST7066U, ideal, panel},
};
use lcd_hil_emulator::{Line, Panel, Timing, Width};
use lcd_hil_panel_sim::{Defect, Fault, Quirk};
use rstest::rstest;

/// Examines a model rig whose panel has these faults and quirks.
fn symptom_of(panel: &Panel, width: Width, faults: &[Fault], quirks: &[Quirk]) -> Symptom {
    let config = StationConfig {
        faults: faults.to_vec(),
        quirks: quirks.to_vec(),
        ..StationConfig::new(RigSpec::Model, panel.clone())
    };
    let mut rig = config.open(&Default::default()).unwrap();
    examine(rig.as_mut(), ideal(panel, width)).unwrap()
}

/// Tries every third fault of the cable. The panel's oscillator and quirks differ from those of each simulated panel
/// that the diagnosis compares it with.
#[rstest]
fn a_fault_of_the_cable_is_among_the_suspects(#[values(Width::Four, Width::Eight)] width: Width) {
    let panel = panel(KS0066U);
    let members = Fault::catalogue(&panel).into_iter().flat_map(|family| family.members);
    for fault in members.filter(|fault| !fault.defect.lines().is_empty()).step_by(3) {
        let lines = fault.defect.lines();
        let only_data = lines.iter().all(|line| matches!(line, Line::Data(_)));
        let is_unused = width == Width::Four && lines.iter().any(|line| matches!(line, Line::Data(..4)));
        let faults = [fault, "oscillator=220kHz".parse().unwrap()];
        match symptom_of(&panel, width, &faults, &[Quirk::ZeroIsIgnored, Quirk::GapJumps]) {
            Symptom::Wiring(suspects) => {
                assert!(suspects.contains(&fault.defect), "{fault}: {suspects:?}");
                let is_exact = suspects.iter().all(|suspect| suspect.lines() == lines);
                assert!(is_exact || !only_data || width == Width::Four, "{fault}: {suspects:?}");
            }
            Symptom::NoPanel => assert!(!only_data, "{fault}"),
            other => assert!(other == Symptom::Sound && is_unused, "{fault}: {other:?}"),
        }
    }
}

#[test]
fn a_fault_of_the_controller_is_never_put_down_to_the_cable() {
    let panel = panel(KS0066U);
    let examples = Fault::catalogue(&panel).into_iter().map(|family| family.members[0]);
    for fault in examples.filter(|fault| fault.defect.lines().is_empty() && fault.defect != Defect::Absent) {
        let symptom = symptom_of(&panel, Width::Eight, &[fault], &[]);
        assert!(!matches!(symptom, Symptom::Wiring(_) | Symptom::NoPanel), "{fault}: {symptom:?}");
    }
}

#[rstest]
fn a_slow_threshold_is_named(#[values(KS0066U, ST7066U, FOUR_BY_FORTY)] part: &str, #[values(16, 2_000)] excess: u64) {
    let panel = panel(part);
    for timing in Timing::ALL {
        let fault = format!("needs={timing}:{}ns", panel.limits.bus[timing].0 + excess).parse().unwrap();
        assert_eq!(symptom_of(&panel, Width::Eight, &[fault], &[]), Symptom::Timings(vec![timing]));
    }
}

#[rstest]
fn a_good_panel_is_sound_whatever_its_quirk(#[values(Width::Four, Width::Eight)] width: Width) {
    for &quirk in Quirk::ALL {
        assert_eq!(symptom_of(&panel(ST7066U), width, &[], &[quirk]), Symptom::Sound, "{quirk}");
    }
}
