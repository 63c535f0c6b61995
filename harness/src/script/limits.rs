//! How much a script may ask for. It is counted before anything is planned, so that a refusal is quick.
//!
//! The measure is the *step*, which is roughly one transfer.

use super::{Action, Case, Expectation, Place, RigTimeEstimate, error::ScriptResult, syntax::StatementKind};
use crate::support::input::InputError;
use lcd_hil_emulator::{DDRAM_SIZE, Panel, Width};

pub const MAX_LINE_BYTES: usize = 16 * 1024;
pub const MAX_NESTING: usize = 16;
/// The most that `repeat` and `read` take, and the most steps that a case may expand to.
pub const MAX_STEPS: u32 = 1_000_000;
/// All plans are held in memory, at about 80 bytes a step.
const MAX_RUN_STEPS: u64 = 3_000_000;

/// What the closing readback counts for.
const CLOSING_STEPS: u64 = 150;
/// What `init` or `wake` counts for.
const INIT_STEPS: u64 = 10;
/// What `expect row` counts for. However short its text, it reads the whole row.
const ROW_STEPS: u64 = 40;

/// What one run of a statement counts for, without the body of a block.
pub(super) fn steps_of(kind: &StatementKind) -> u64 {
    match kind {
        StatementKind::Action(action) => steps_of_action(action),
        // With a variable in it, the whole pattern is worked out anew for each cell.
        StatementKind::Fill { pattern, .. } => DDRAM_SIZE as u64 * pattern.len() as u64,
        StatementKind::Block(_) => 1,
    }
}

fn steps_of_action(action: &Action) -> u64 {
    match action {
        // Even `write ""` counts, or a loop around it would have no bound.
        Action::Write(bytes) | Action::Expect(Expectation::Ram { bytes, .. }) => bytes.len().max(1) as u64,
        Action::Read(count) => (*count).into(),
        Action::Init { .. } | Action::Wake { .. } => INIT_STEPS,
        Action::Expect(Expectation::Row { .. }) => ROW_STEPS,
        Action::Power(_)
        | Action::Command(_)
        | Action::Nibble(_)
        | Action::Status
        | Action::Select(_)
        | Action::Pace(_)
        | Action::Wait(_)
        | Action::Timing(_)
        | Action::Expect(Expectation::Address(_) | Expectation::Busy { .. }) => 1,
    }
}

/// Fails if a case has too many `steps` by the statement at `place`.
pub(super) fn check_case_steps(steps: u64, place: &Place) -> ScriptResult<()> {
    if steps > MAX_STEPS.into() {
        return Err(place.error(format!("here the case passes {MAX_STEPS} steps; repeat less, or split the case")));
    }
    Ok(())
}

/// Fails if a case is too large, or all of them together are.
pub fn check_limits<'a>(cases: impl IntoIterator<Item = (&'a Case, Width)>, panel: &Panel) -> Result<(), InputError> {
    let mut run_steps = 0;
    for (case, width) in cases {
        let mut rig_time = RigTimeEstimate::new(&panel.limits, width);
        for _ in case.passes(panel) {
            rig_time.begin_pass();
            let pass_steps = case.unroll(panel, width, &mut |_, action| rig_time.add(action))?;
            run_steps += pass_steps + CLOSING_STEPS;
        }
        if run_steps > MAX_RUN_STEPS {
            let message =
                format!("with this case the run passes {MAX_RUN_STEPS} steps; split it with --shard or --bus");
            return Err(case.error(&message));
        }
    }
    Ok(())
}
