//! Holds what a panel was found to contain against what its driver meant, and against `expect` lines.

use super::expect::{self, Held};
use crate::{
    judge::{PanelContents, describe},
    record::{
        Finding, Glass, Outcome, Verdict,
        finding_codes::{BUSY_TIME, NOTHING_COMPARED, READBACK},
    },
    script::Expectations,
};
use lcd_hil_emulator::{Bits, CGRAM_VISIBLE, Emulator, Enable, Panel, Ram, Severity};
use std::collections::BTreeMap;

/// Adds to the verdict on the bus, if that was seen. `meant` is the emulator after that bus.
pub fn judge_contents(
    bus: Verdict,
    panel: &Panel,
    meant: Option<&Emulator>,
    contents: Option<&PanelContents>,
    expectations: Option<&Expectations>,
) -> Verdict {
    let error = |rule, message: &str| Finding::new(rule, Severity::Error, message.to_owned());
    let (mut verdict, before) = (Verdict { compared_bytes: 0, ..bus.clone() }, bus.findings.len());
    match contents {
        None => {
            verdict
                .findings
                .push(error(BUSY_TIME, "the busy flag never fell during the readback; check that the panel is there"));
            let unknown = Glass::expected(panel, &Emulator::new(panel));
            verdict = verdict.showing(unknown.clone(), meant.map_or(unknown, |meant| Glass::expected(panel, meant)));
        }
        Some(contents) => {
            let knows_layout = |emulator: &&Emulator| {
                panel.enables().iter().all(|&enable| emulator.controller(enable).memory().shift().is_some())
            };
            let layout = meant.filter(knows_layout).unwrap_or(&contents.layout);
            let cell = |enable, ram, address| contents.cells.get(&(enable, ram, address)).copied();
            let bits = |enable, ram, address| {
                cell(enable, ram, address)
                    .map_or(Bits::UNKNOWN, |byte| Bits::new(byte, if ram == Ram::Cgram { CGRAM_VISIBLE } else { 0xFF }))
            };
            let held = Held { layout, ram: &bits, address: &|enable| contents.addresses.get(&enable).copied() };
            let (unmet, expected) =
                expectations.map(|expectations| expect::check(expectations, panel, &held)).unwrap_or_default();
            let (mismatch, compared) = meant.map(|meant| compare(panel, meant, contents)).unwrap_or_default();
            verdict.findings.extend(unmet.into_iter().chain(mismatch));
            verdict.compared_bytes = expected + compared;
            if verdict.compared_bytes == 0 {
                verdict.findings.push(error(
                    NOTHING_COMPARED,
                    "nothing in the panel's RAM is known or expected, so its readback shows nothing",
                ));
            }
            let glass = Glass::of(panel, layout, cell);
            verdict = verdict.showing(glass.clone(), meant.map_or(glass, |meant| Glass::expected(panel, meant)));
        }
    }
    Verdict { outcome: if verdict.findings.len() > before { Outcome::Failed } else { bus.outcome }, ..verdict }
}

fn compare(panel: &Panel, meant: &Emulator, contents: &PanelContents) -> (Option<Finding>, usize) {
    let in_order: BTreeMap<&(Enable, Ram, u8), &u8> = contents.cells.iter().collect();
    let (mut mismatches, mut compared) = (Vec::new(), 0);
    for (&(enable, ram, address), &byte) in in_order {
        let expected = meant.controller(enable).memory().get(ram, address);
        compared += usize::from(expected.mask() != 0);
        if expected.differences(byte) != 0 {
            mismatches.push(describe::data_mismatch(
                &describe::on(panel, &[enable]),
                Some((ram, address)),
                expected,
                byte,
            ));
        }
    }
    let finding = mismatches.first().cloned().map(|first| Finding {
        count: mismatches.len(),
        mismatches,
        ..Finding::new(READBACK, Severity::Error, first)
    });
    (finding, compared)
}
