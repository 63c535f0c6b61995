//! Tries what each instruction should do.

use super::{
    Cause,
    evidence::Evidence,
    explain::{Search, Suspects},
    probe::Prober,
    speed::middle_of_clear,
};
use crate::rig::RigError;
use lcd_hil_emulator::Lines;
use lcd_hil_panel_sim::{Defect, Fault, InstructionDefect};

/// Steps the address through each line and beyond its end.
const LINE_ENDS: &str = "for $a in 0 0x40; ddram $a; repeat 64; shift cursor right; status; end; end";

/// The longest line that the addresses leave room for.
const LONGEST_LINE: u8 = 64;

/// `FILL` and `READ` in a probe stand for these. They use three cells, so that a bad one cannot pass for an instruction.
const FILL: &str = "for $a in 0x11 0x12 0x13; ddram $a; write $a^0xC4; end";
const READ: &str = "for $a in 0x11 0x12 0x13; ddram $a; read 1; end";

/// Each defect, with the line mode and the statements that show it. A probe relies only on what those before it test.
const PROBES: &[(InstructionDefect, Lines, &str)] = {
    use InstructionDefect::*;
    &[
        (NoOneLine, Lines::One, "for $a in 0x27 0x4F; ddram $a; shift cursor right; status; end"),
        (ReadKeepsAddress, Lines::Two, "ddram 0x11; read 1; status"),
        (NoDecrement, Lines::Two, "entry dec; ddram 0x11; write 0x55; status; read 1; status"),
        (ClearKeepsAddress, Lines::Two, "ddram 0x11; clear; status"),
        (ClearKeepsDirection, Lines::Two, "entry dec; clear; ddram 0x11; write 0x55; status"),
        (
            ClearWipesCgram,
            Lines::Two,
            "for $a in 1 2 3; cgram $a; write 0x1F; end; clear; for $a in 1 2 3; cgram $a; read 1; end",
        ),
        (HomeKeepsAddress, Lines::Two, "ddram 0x11; home; status"),
        (HomeSetsIncrement, Lines::Two, "entry dec; home; ddram 0x11; write 0x55; status"),
        (HomeClears, Lines::Two, "FILL; home; READ"),
        (DisplayOffClears, Lines::Two, "FILL; display off; READ"),
        (DisplayShiftMovesAddress, Lines::Two, "ddram 0x11; shift display right; status"),
        (
            CursorShiftLoadsNothing,
            Lines::Two,
            "FILL; READ; for $a in 0x11 0x12; ddram $a; shift cursor right; read 1; end",
        ),
    ]
};

/// What this step found.
pub(super) struct Behaviour<'a> {
    pub causes: Vec<Cause>,
    /// Each probe as the panel returned it.
    pub evidence: Vec<Evidence<'a>>,
}

/// Finds the faults of the controllers' behaviour, and adds them to those that `prober` knows. None may contradict the
/// wiring's `pattern`.
pub(super) fn examine<'a>(prober: &mut Prober<'a>, pattern: &Evidence) -> Result<Behaviour<'a>, RigError> {
    let wait = middle_of_clear(&prober.setup.panel.limits);
    let mut probes = vec![
        (vec![Defect::BusyStuck { high: false }], Lines::Two, format!("clear; wait {}ns; status", wait.0)),
        (line_end_defects(), Lines::Two, LINE_ENDS.to_owned()),
    ];
    for &(defect, lines, statements) in PROBES {
        probes.push((vec![Defect::Instruction(defect)], lines, statements.replace("FILL", FILL).replace("READ", READ)));
    }

    let enables = prober.live_enables();
    let mut known = prober.known.clone();
    let mut found: Vec<Suspects> = Vec::new();
    let mut all_evidence = Vec::new();
    for (defects, lines, statements) in probes {
        let evidence = prober.observe(&enables, lines, &statements)?;
        let candidates = prober.in_any_controller(&defects);
        let search = Search { evidence: &evidence, known: &known, candidates: &candidates };
        let explanation = search.explain(0).unwrap_or_default();
        let mut with_these = known.clone();
        with_these.extend(explanation.iter().map(|suspects| suspects[0]));
        let is_believable = !explanation.is_empty()
            && !is_one_line_mode(&explanation)
            && pattern.misfits(&with_these).len() <= pattern.misfits(&known).len();
        if is_believable {
            known = with_these;
            found.extend(explanation);
        }
        all_evidence.push(evidence);
    }
    if prober.pace.distrusts_cable {
        found = cross_examine(prober, &all_evidence, found);
    }
    prober.known.extend(found.iter().map(|suspects| suspects[0]));
    Ok(Behaviour { causes: found.into_iter().map(Cause::Fault).collect(), evidence: all_evidence })
}

/// The defects that this step can find, but for a stuck busy flag.
pub(super) fn defects() -> Vec<Defect> {
    let mut defects = line_end_defects();
    defects.extend(PROBES.iter().map(|&(defect, ..)| Defect::Instruction(defect)));
    defects
}

fn line_end_defects() -> Vec<Defect> {
    let mut defects = vec![Defect::Instruction(InstructionDefect::NoLineWrap)];
    defects.extend((1..=LONGEST_LINE).filter(|&cells| cells != Lines::Two.length()).map(Defect::LineLength));
    defects
}

/// Whether the faults add up to a controller that has stayed in one-line mode: it runs on from 0x27, and wraps at 0x4F.
fn is_one_line_mode(explanation: &[Suspects]) -> bool {
    let has = |defect| explanation.iter().flatten().any(|fault| fault.defect == defect);
    has(Defect::Instruction(InstructionDefect::NoLineWrap)) && has(Defect::LineLength(0x10))
}

/// Through a bad line, a probe may try other instructions than it was written for. So what was `found` stands only if it
/// explains every probe, and each fault that would do so in its place is a suspect too.
fn cross_examine(prober: &Prober, all_evidence: &[Evidence], found: Vec<Suspects>) -> Vec<Suspects> {
    let explains_all = |faults: &[Fault]| {
        let faults = [&prober.known, faults].concat();
        all_evidence.iter().all(|evidence| evidence.fits(&faults))
    };
    let likeliest: Vec<Fault> = found.iter().map(|suspects| suspects[0]).collect();
    if found.is_empty() || !explains_all(&likeliest) {
        return Vec::new();
    }
    let candidates = prober.in_any_controller(&defects());
    let mut confirmed = Vec::new();
    for (index, mut suspects) in found.into_iter().enumerate() {
        let mut faults = likeliest.clone();
        for &candidate in &candidates {
            faults[index] = candidate;
            if !suspects.contains(&candidate) && explains_all(&faults) {
                suspects.push(candidate);
            }
        }
        confirmed.push(suspects);
    }
    confirmed
}
