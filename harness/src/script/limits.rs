//! How much a script may ask for. It is counted before anything is planned, so that a refusal is quick.

use super::{Case, Place, RigTimeEstimate, token::Parsed};
use crate::support::input::InputError;
use lcd_hil_emulator::{Panel, Width};

pub const MAX_LINE_BYTES: usize = 16 * 1024;
pub const MAX_NESTING: usize = 16;
/// The most that `repeat` and `read` take, and the most steps that a case may expand to.
pub const MAX_STEPS: u32 = 1_000_000;
/// All plans are held in memory, at about 80 bytes a step.
const MAX_RUN_STEPS: u64 = 3_000_000;
/// What the closing readback counts for.
const CLOSING_STEPS: u64 = 150;

/// Fails once a case has grown too long.
pub(super) fn within_steps(steps: u64, place: &Place) -> Parsed<()> {
    if steps > MAX_STEPS.into() {
        return Err(place.mistake(format!("here the case passes {MAX_STEPS} steps; repeat less, or split the case")));
    }
    Ok(())
}

/// Fails if a case is too large, or all of them together are.
pub fn check_limits<'a>(cases: impl IntoIterator<Item = (&'a Case, Width)>, panel: &Panel) -> Result<(), InputError> {
    let mut steps = 0;
    for (case, width) in cases {
        let mut demand = RigTimeEstimate::new(&panel.limits, width);
        for _ in case.passes(panel) {
            demand.begin_pass();
            steps += case.unroll(panel, width, &mut |_, action| demand.add(action))? + CLOSING_STEPS;
        }
        if steps > MAX_RUN_STEPS {
            let message =
                format!("with this case the run passes {MAX_RUN_STEPS} steps; split it with --shard or --bus");
            return Err(InputError::at(&case.source, case.place.span.clone(), &message));
        }
    }
    Ok(())
}
