//! The examination's first step: a pace that the panel keeps up with, and the faults that garble a simple pattern.

use super::{
    Cause, behaviour,
    cause::ConstantLine,
    evidence::Evidence,
    explain::{Search, Suspects},
    lost_writes,
    probe::{Pace, Prober},
    simulation::garbles_wake_ups,
};
use crate::rig::RigError;
use lcd_hil_emulator::{Enable, Line, Lines, Nanos, Panel, Width};
use lcd_hil_panel_sim::{Defect, Fault, InstructionDefect};

/// A run of transfers that every line takes part in. Cells written by address are read back in order, which shows up
/// swapped lines: data alone would come back through the same swap unchanged. The status at 0x3F has ones
/// that no write put there, which tells a line that is stuck low from one that is low only in writes.
const PATTERN: &str = "
    ddram 0; read 1; status;
    for $a in 0x40 0x20 0x10 8 4 2 1 0; ddram $a; status; status; write $a^0xFF; status; end;
    ddram 0x15; for $b in 1 2 4 8 0x10 0x20 0x40 0x80; write $b; status; end;
    ddram 0; repeat 0x3F; read 1; end; status; repeat 3; read 1; end; status";

/// How many data writes the pattern makes.
const PATTERN_WRITES: u32 = 17;

/// How many reads may be left for the later steps to explain. Two bad cells spoil up to this many.
const READS_LEFT_OVER: usize = 4;

/// The setup and hold times of the most patient pace. They are ten times the usual.
const SLOWEST_EDGE: Nanos = Nanos::micros(200);

/// What the first step found.
pub(super) struct Wiring<'a> {
    pub causes: Vec<Cause>,
    /// The pattern as the panel returned it. `None` if nothing answers or nothing fits, which ends the examination.
    pub pattern: Option<Evidence<'a>>,
}

/// Plays the pattern ever more patiently until it can be explained, and leaves `prober` with that pace and its faults.
pub(super) fn examine<'a>(prober: &mut Prober<'a>) -> Result<Wiring<'a>, RigError> {
    let panel = prober.setup.panel;
    let usual_pace = prober.pace;
    let hasty = play_pattern(prober)?;
    if hasty.fits(&prober.known) {
        return Ok(Wiring { causes: Vec::new(), pattern: Some(hasty) });
    }

    // A panel that is merely slow loses transfers, and that can look like any fault of the cable.
    for pace in patient_paces(panel) {
        if pace.wakes_up && prober.setup.tolerances.supply_always_on {
            // Every probe has had the wake-ups in place of a reset, so no reset can be to blame.
            continue;
        }
        prober.pace = pace;
        let pattern = play_pattern(prober)?;
        let mut silent = silent_controllers(&pattern);
        if silent == panel.enables() {
            return Ok(Wiring { causes: vec![Cause::NoPanel], pattern: None });
        }
        silent.retain(|enable| prober.live_enables().contains(enable));
        let Some(mut explanation) = explain(prober, &pattern, &silent) else { continue };
        // The pattern shows too little of some faults to tell them apart, and a later step has probes for those.
        explanation.retain(|suspects| !suspects.iter().all(is_left_to_later_step));
        if explanation.iter().flatten().any(is_left_to_later_step) {
            // It could be the cable or the controller, so the later steps could neither trust the cable nor allow for it.
            continue;
        }

        let faults: Vec<Fault> = explanation.iter().map(|suspects| suspects[0]).collect();
        if pace.wakes_up && faults.iter().any(garbles_wake_ups) {
            // The wake-ups did not arrive as such, so this fit says nothing about the reset.
            continue;
        }
        if !pattern.simulation.has_known_start(&faults) && needs_only_a_longer_clear(prober)? {
            // The next pace will wait for it.
            continue;
        }
        if prober.setup.width == Width::Four && !holds_with_slower_nibbles(prober, &silent, &explanation)? {
            // The last pace has slower nibbles.
            continue;
        }

        prober.known.extend(faults);
        let left_over = pattern.misfits(&prober.known);
        let mut causes: Vec<Cause> = explanation.into_iter().map(Cause::Fault).collect();
        if pace.wakes_up {
            causes.push(Cause::Fault(vec![Defect::Instruction(InstructionDefect::NoPowerOnReset).into()]));
        } else if hasty.misfits(&prober.known).iter().all(|read| left_over.contains(read)) {
            // The patience was not needed, and would cost a bench many seconds in the later steps.
            prober.pace = usual_pace;
        }
        return Ok(Wiring { causes, pattern: Some(pattern) });
    }

    if prober.setup.tolerances.supply_always_on {
        // The count of writes goes on from probe to probe, so no simulation can say which of the pattern's are lost.
        prober.pace = Pace { distrusts_cable: false, ..patient_paces(panel)[0] };
        let causes = lost_writes::examine(prober)?;
        if !causes.is_empty() {
            return Ok(Wiring { causes, pattern: None });
        }
    }

    let mut silent = silent_controllers(&hasty);
    silent.retain(|enable| prober.live_enables().contains(enable));
    let mut causes: Vec<Cause> = silent.iter().map(|&enable| Cause::Fault(vec![Defect::Dead(enable).into()])).collect();
    causes.push(Cause::Unexplained(constant_lines(&hasty)));
    Ok(Wiring { causes, pattern: None })
}

/// Whether the pattern comes back right once Clear has all the time that it may get. A Clear that outlasts the restart
/// leaves the controller out of step, just as a bad line does.
fn needs_only_a_longer_clear(prober: &mut Prober) -> Result<bool, RigError> {
    let long = Pace::new(&prober.setup.panel.limits, Pace::MOST_PATIENCE).long;
    if prober.pace.long >= long {
        // It has had that already.
        return Ok(false);
    }
    // If the cable is sound, the other writes need no long wait.
    let pace = Pace { long, distrusts_cable: false, ..prober.pace };
    let pattern = play_pattern_once_at(pace, prober)?;
    Ok(pattern.misfits(&prober.known).len() <= READS_LEFT_OVER)
}

/// Whether the pattern has the same `explanation` when the halves of a byte are far apart. A controller that a bad line has
/// left in 8-bit mode takes each half for an instruction. A slow one then loses the second, as if a second line were bad.
fn holds_with_slower_nibbles(
    prober: &mut Prober,
    silent: &[Enable],
    explanation: &[Suspects],
) -> Result<bool, RigError> {
    let bad_lines = explanation.iter().filter(|suspects| garbles_wake_ups(&suspects[0])).count();
    if bad_lines < 2 || prober.pace.edge == SLOWEST_EDGE {
        return Ok(true);
    }
    let pace = Pace { edge: SLOWEST_EDGE, ..prober.pace };
    let slower = play_pattern_once_at(pace, prober)?;
    Ok(explain(prober, &slower, silent).is_some_and(|again| again == explanation))
}

/// Plays the pattern at `pace`, and leaves `prober` with the pace that it had.
fn play_pattern_once_at<'a>(pace: Pace, prober: &mut Prober<'a>) -> Result<Evidence<'a>, RigError> {
    let own_pace = prober.pace;
    prober.pace = pace;
    let pattern = play_pattern(prober);
    prober.pace = own_pace;
    pattern
}

fn play_pattern<'a>(prober: &mut Prober<'a>) -> Result<Evidence<'a>, RigError> {
    let panel = prober.setup.panel;
    let mut statements = prober.pace.slow_timing();
    if !prober.setup.tolerances.supply_always_on {
        // Each controller is first left in 4-bit mode, so that one which misses its reset is out of step. The start of a
        // 4-bit probe would complete half a byte, and that of an 8-bit one could make a whole function set.
        let half_byte = if prober.setup.width == Width::Eight { "nibble 2" } else { "" };
        for enable in panel.enables() {
            statements += &format!("; select {enable}; repeat 3; nibble 3; end; nibble 2; {half_byte}");
        }
    }
    // These zeros are on the lines before E rises, so a bridge between E and a data line swallows the pulse.
    let early_data = prober.pace.pulse() + prober.pace.edge;
    // Every probe starts as this one does, so the pace has to outwait any Clear in that start.
    let outwaits_clear = if prober.setup.tolerances.supply_always_on {
        // A restart that is cut short may leave the controller in step by luck.
        "clear; ddram 0x15; status"
    } else if prober.relies_on_reset() {
        ""
    } else {
        "ddram 0x15; status"
    };
    let body = format!("{outwaits_clear}; {PATTERN}; timing data-setup={}ns; write 0; status", early_data.0);
    statements += &format!("; {}", prober.after_power_cycle(panel.enables(), Lines::One, &body));
    prober.play(panel, &statements)
}

/// Ten times the usual waits; the same after the wake-ups; and a hundred times, with slower edges too.
fn patient_paces(panel: &Panel) -> [Pace; 3] {
    let patient = Pace::new(&panel.limits, 10);
    // The wake-ups take time, and must not be credited with a cure that waiting alone would bring.
    let wake_up_time = Nanos(8 * patient.long.max(panel.limits.wake_up[0]).0);
    [
        Pace { reset: patient.reset + wake_up_time, ..patient },
        Pace { wakes_up: true, ..patient },
        Pace { edge: SLOWEST_EDGE, ..Pace::new(&panel.limits, Pace::MOST_PATIENCE) },
    ]
}

/// The faults that make a panel return `pattern`. The controllers in `silent` never drove a line.
fn explain(prober: &Prober, pattern: &Evidence, silent: &[Enable]) -> Option<Vec<Suspects>> {
    let candidates = candidates(prober);
    let as_it_is = Search { evidence: pattern, known: &prober.known, candidates: &candidates };
    let &[enable] = silent else { return as_it_is.explain(READS_LEFT_OVER) };

    // That a controller does not answer has been seen directly, so it comes before any fault that is inferred.
    let dead = Fault::from(Defect::Dead(enable));
    let mut rest = candidates.clone();
    rest.retain(|fault| fault.on != Some(enable));
    // A fault of both controllers would look like the same fault in the live one.
    rest.retain(|fault| fault.on.is_some() || !fault.defect.lines().is_empty());
    let known = [&prober.known[..], &[dead]].concat();
    match (Search { evidence: pattern, known: &known, candidates: &rest }).explain(READS_LEFT_OVER) {
        Some(others) => Some([vec![vec![dead]], others].concat()),
        None => as_it_is.explain(READS_LEFT_OVER),
    }
}

/// Every single fault of the cable, and those of a controller that can spoil much of the pattern. A bad line can turn
/// the pattern's instructions into any others, so that is every fault of behaviour.
fn candidates(prober: &Prober) -> Vec<Fault> {
    let members = Fault::catalogue(prober.setup.panel).into_iter().flat_map(|family| family.members);
    let mut faults: Vec<Fault> =
        members.filter(|fault| fault.defect == Defect::Absent || !fault.defect.lines().is_empty()).collect();
    let mut defects = behaviour::defects();
    defects.push(Defect::BusyStuck { high: true });
    if !prober.setup.tolerances.supply_always_on {
        defects.extend((1..=PATTERN_WRITES).map(Defect::LostWrite));
    }
    faults.extend(prober.in_any_controller(&defects));
    faults
}

/// Whether it is a fault of behaviour that the pattern was not written to show.
fn is_left_to_later_step(fault: &Fault) -> bool {
    use InstructionDefect::{NoOneLine, ReadKeepsAddress};
    match fault.defect {
        Defect::Instruction(defect) => !matches!(defect, NoOneLine | ReadKeepsAddress),
        Defect::LineLength(_) => true,
        _ => false,
    }
}

/// The controllers in whose share of the pattern the data lines stayed at their pull-ups.
fn silent_controllers(pattern: &Evidence) -> Vec<Enable> {
    let enables = pattern.simulation.setup.panel.enables();
    let mut free_lines = pattern.simulation.setup.width.data_lines();
    // A line that is held low is no answer. With several it cannot be told from one.
    let low_lines: Vec<Line> =
        constant_lines(pattern).into_iter().filter(|constant| !constant.is_high).map(|low| low.line).collect();
    if let [Line::Data(bit)] = low_lines[..] {
        free_lines &= !(1 << bit);
    }
    // `chunks` refuses a length of zero.
    let samples_each = (pattern.samples.len() / enables.len()).max(1);
    let mut silent = Vec::new();
    for (&enable, share) in enables.iter().zip(pattern.samples.chunks(samples_each)) {
        if share.iter().all(|sample| sample & free_lines == free_lines) {
            silent.push(enable);
        }
    }
    silent
}

/// The data lines in use that have the same level in all of the pattern's samples.
fn constant_lines(pattern: &Evidence) -> Vec<ConstantLine> {
    let mut ever_high = 0x00;
    let mut always_high = 0xFF;
    for sample in &pattern.samples {
        ever_high |= sample;
        always_high &= sample;
    }
    let changing = ever_high ^ always_high;
    // Without a reset, a bad cable can hold the controller in 4-bit mode, where sound lower lines never move.
    let width =
        if pattern.simulation.setup.tolerances.supply_always_on { Width::Four } else { pattern.simulation.setup.width };
    let constant = width.data_lines() & !changing;

    let mut lines = Vec::new();
    for bit in 0..8 {
        let mask = 1 << bit;
        if constant & mask != 0 {
            lines.push(ConstantLine { line: Line::Data(bit), is_high: always_high & mask != 0 });
        }
    }
    lines
}
