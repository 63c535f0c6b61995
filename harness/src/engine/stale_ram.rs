//! Keeps what an earlier run left in the panel from passing for new work, on a rig with no power switch.
//!
//! Such a rig wipes the RAM by writing to it, which fails in silence if the panel takes no writes. So once in a session
//! every cell is shown to change.

use super::{NoVerdict, session::Session};
use crate::{
    judge::CellAddress,
    plan::{self, PlanSetup, single_enable},
    record::{Finding, Outcome, Verdict, finding_codes},
    rig::{Rig, RigError},
    script::Action,
};
use lcd_hil_emulator::{
    CGRAM_SIZE, CGRAM_VISIBLE, Enable, EntryMode, Instruction, Lines, Nanos, Panel, Ram, Severity, Timing, Width,
};

/// Says in the result of someone else's driver what it started from.
pub const RESTART_NOTE: &str = "with no power switch, the panel was cleared by instructions and not reset, so its wait after power-on was not tried";

/// The cells are given these bytes in turn. Every bit differs between them.
const PATTERNS: [u8; 2] = [0x96, 0x69];
/// Each pattern is written this often, so that a write that is lost now and then is left for the cases to find.
const WRITE_PASSES: usize = 2;
/// In a second try, each bus timing is at least this long.
const SLOW_TIMING: Nanos = Nanos::micros(8);
/// In a second try, each operation may take this many times as long as its limit.
const SLOWDOWN: u64 = 20;

/// The cells that kept their value through a write. There are none on a rig with a power switch.
#[derive(Debug, Clone, Default)]
pub struct StaleRam {
    cells: Vec<CellAddress>,
}

impl StaleRam {
    /// Tests the session's panel, if its supply is always on. The panel then needs a restart.
    pub fn find(session: &mut Session) -> Result<Self, NoVerdict> {
        if !session.config.tolerances().supply_always_on {
            return Ok(Self::default());
        }
        // Four data lines are wired on every bench.
        let stale = session.with_recovery(|rig, config, _| Self::on_rig(rig, config.setup(Width::Four)))?;
        if stale.cells.is_empty() {
            return Ok(stale);
        }
        // The panel may be merely slow, which is for the cases to find. A cell that changes now has lost its old work.
        let slow_panel = far_slower(&session.config.panel);
        session.with_recovery(|rig, config, _| {
            Self::on_rig(rig, PlanSetup { panel: &slow_panel, ..config.setup(Width::Four) })
        })
    }

    fn on_rig(rig: &mut dyn Rig, setup: PlanSetup) -> Result<Self, RigError> {
        let mut cells = Vec::new();
        for &enable in setup.panel.enables() {
            let first = write_and_read(rig, setup, enable, PATTERNS[0])?;
            let second = write_and_read(rig, setup, enable, PATTERNS[1])?;
            // A poll that times out cuts the reads short. It will fail whatever runs next as well.
            for ((cell, first), second) in all_cells(enable).zip(first).zip(second) {
                let kept_bits = if cell.ram == Ram::Cgram { CGRAM_VISIBLE } else { 0xFF };
                if (first ^ second) & kept_bits == 0 {
                    cells.push(cell);
                }
            }
        }
        Ok(Self { cells })
    }

    /// Fails a pass that may rest on a cell that cannot be written. Every pass rests on DDRAM, and one that has glyphs
    /// on CGRAM too.
    pub fn check(&self, verdict: &mut Verdict) {
        let has_glyphs =
            verdict.expected_glass.cgram.iter().any(|glyphs| glyphs.as_slice().iter().any(Option::is_some));
        let relied_on: Vec<&CellAddress> =
            self.cells.iter().filter(|cell| cell.ram == Ram::Ddram || has_glyphs).collect();
        if verdict.outcome != Outcome::Passed {
            return;
        }
        let Some(CellAddress { enable, ram, address }) = relied_on.first() else { return };
        let message = format!(
            "cells that do not change when written: {}, the first at {ram} {address:#04X} on {enable}; \
             with no power switch, what was read may be an earlier run's work",
            relied_on.len()
        );
        verdict.findings.push(Finding::new(finding_codes::STALE_RAM, Severity::Error, message));
        verdict.outcome = Outcome::Failed;
    }
}

/// `panel` with limits that even a very slow one meets.
fn far_slower(panel: &Panel) -> Panel {
    let mut slow = panel.clone();
    let limits = &mut slow.limits;
    for timing in Timing::ALL {
        limits.bus[timing] = limits.bus[timing].max(SLOW_TIMING);
    }
    limits.enable_low = limits.enable_low.max(SLOW_TIMING);
    for time in [&mut limits.instruction, &mut limits.data, &mut limits.clear, &mut limits.home] {
        *time = Nanos(SLOWDOWN * time.0);
    }
    // The flag may be late too, so it is not read until an instruction would be over.
    limits.busy_check_delay = limits.instruction;
    limits.wake_up = limits.wake_up.map(|wait| wait.max(limits.safe_waits().short));
    slow
}

/// The stretches of RAM within which the address only counts up, each with its start and its length.
fn stretches() -> [(Ram, u8, u8); 3] {
    let line = Lines::Two.length();
    [(Ram::Ddram, 0, line), (Ram::Ddram, Lines::Two.address(line.into()), line), (Ram::Cgram, 0, CGRAM_SIZE as u8)]
}

fn all_cells(enable: Enable) -> impl Iterator<Item = CellAddress> {
    stretches().into_iter().flat_map(move |(ram, start, length)| {
        (start..start + length).map(move |address| CellAddress { enable, ram, address })
    })
}

/// Writes `byte` to [`all_cells`], and returns what they then read.
fn write_and_read(rig: &mut dyn Rig, setup: PlanSetup, enable: Enable, byte: u8) -> Result<Vec<u8>, RigError> {
    let mut actions = vec![
        Action::Select(single_enable(enable)),
        Action::Wake { lines: Lines::Two, tall: false },
        Instruction::Entry(EntryMode::INCREMENT).into(),
    ];
    for (ram, start, length) in stretches() {
        let set_address = Action::from(Instruction::SetAddress(ram, start));
        for _ in 0..WRITE_PASSES {
            actions.extend([set_address.clone(), Action::Write(vec![byte; length.into()])]);
        }
        actions.extend([set_address, Action::Read(length.into())]);
    }
    let samples = rig.sample(&plan::plan_actions(&actions, setup).plan)?;
    Ok(plan::bytes_from_samples(&samples, setup.width))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        plan::{Observations, Program, Purpose},
        testing::{KS0066U, case, ideal, model, panel, verdict},
    };
    use std::sync::Arc;

    /// A rig whose panel has lost the ability to take data writes.
    struct ReadOnlyRig(Box<dyn Rig>);

    impl Rig for ReadOnlyRig {
        fn run(&mut self, program: &Arc<Program>, _next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
            let mut program = Program::clone(program);
            for item in &mut program.items {
                if matches!(item.purpose, Purpose::Write { rs: true, .. }) {
                    item.byte = b' ';
                }
            }
            self.0.run(&Arc::new(program), None)
        }

        fn clock(&self) -> Nanos {
            self.0.clock()
        }
    }

    #[test]
    fn a_pass_does_not_stand_on_ram_that_cannot_be_written() {
        let panel = panel(KS0066U);
        let setup = ideal(&panel, Width::Four);
        let stale = StaleRam::on_rig(&mut ReadOnlyRig(model(&panel, &[])), setup).unwrap();
        assert_eq!(stale.cells.len(), 80 + 64);

        let mut blank_screen = verdict(&case("init"), setup, &[]);
        stale.check(&mut blank_screen);
        assert_eq!((blank_screen.outcome, blank_screen.findings[0].rule.as_str()), (Outcome::Failed, "stale-ram"));
    }

    #[test]
    fn a_stuck_bit_is_left_to_the_cases() {
        let panel = panel(KS0066U);
        let mut rig = model(&panel, &["cgram-bit=0x12:0".parse().unwrap()]);
        assert_eq!(StaleRam::on_rig(rig.as_mut(), ideal(&panel, Width::Four)).unwrap().cells, []);
    }
}
