//! Times the busy flag of a panel whose lines all work.

use super::test_pattern::plan_from_reset;
use crate::{
    plan::{self, Observations, PlanSetup, Program},
    rig::{Rig, RigError},
};
use lcd_hil_emulator::{BUSY_FLAG, Enable, Limits, Nanos, Panel};

/// The operations that are timed, each followed by a poll: Clear, Home, an instruction and a data write. On a 4-bit
/// bus, the switch to 4 bits comes first.
const TIMED_OPERATIONS: &str =
    "pace none\nif bus 4\nnibble 2\nwait 10ms\nend\npace poll\nclear\nhome\nddram 0\nwrite 1";

/// What messages call the first of those operations.
const CLEAR: &str = "Clear";

/// The time that a message suggests for a profile is this percentage of the measured one.
const SUGGESTED_PERCENT: u64 = 101;

/// What is wrong with a controller's busy flag.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum BusyFlagFault {
    NeverHigh,
    NeverLow,
    /// It is still high when the wait after power-on is over.
    SlowReset,
    /// It falls too late after these operations. There is at least one.
    Late(Vec<LateOperation>),
}

/// An operation that kept the busy flag high for longer than the datasheet allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LateOperation {
    name: &'static str,
    /// How long after the transfer the flag was last read as high.
    measured: Nanos,
    /// The datasheet's time at the typical oscillator.
    typical: Nanos,
}

/// Tests the busy flag of the controller on `enable`. Returns `None` if nothing is wrong with it.
pub(super) fn examine(rig: &mut dyn Rig, setup: PlanSetup, enable: Enable) -> Result<Option<BusyFlagFault>, RigError> {
    let plan = plan_from_reset(setup, &format!("select {enable}\n{TIMED_OPERATIONS}"));
    let all_observations = rig.run_plan(&plan)?;
    // So few statements make a single program.
    let program = &plan.programs[0];
    let observations = &all_observations[0];

    if observations.still_busy {
        return Ok(Some(BusyFlagFault::NeverLow));
    }
    // The first poll follows the Clear, which takes far too long for the poll to miss it.
    if observations.busy_readings.first() == Some(&0) {
        return Ok(Some(BusyFlagFault::NeverHigh));
    }
    let late = late_operations(&setup.panel.limits, program, observations);
    if !late.is_empty() {
        return Ok(Some(BusyFlagFault::Late(late)));
    }
    let is_reset_slow = is_busy_after_power_on_wait(rig, setup, enable)?;
    Ok(if is_reset_slow { Some(BusyFlagFault::SlowReset) } else { None })
}

/// Those of [`TIMED_OPERATIONS`] that took longer than they may at the slowest oscillator.
fn late_operations(limits: &Limits, program: &Program, observations: &Observations) -> Vec<LateOperation> {
    let operations = [
        (CLEAR, limits.clear),
        ("Home", limits.home),
        ("an instruction", limits.instruction),
        ("a data write", limits.data),
    ];
    let polls = plan::sample_points(program).polls.into_iter().zip(&observations.busy_readings);
    let mut late = Vec::new();
    for ((name, typical), (first_reading_at, &busy_readings)) in operations.into_iter().zip(polls) {
        if busy_readings == 0 {
            // It was over before the first reading.
            continue;
        }
        let last_busy_reading = busy_readings - 1;
        let measured = first_reading_at + program.polling_time(last_busy_reading.into());
        if measured > limits.at_slowest_oscillator(typical) {
            late.push(LateOperation { name, measured, typical });
        }
    }
    late
}

fn is_busy_after_power_on_wait(rig: &mut dyn Rig, setup: PlanSetup, enable: Enable) -> Result<bool, RigError> {
    // `plan_from_reset` waits twice as long as the profile says, so this needs a power cycle of its own.
    let plan = plan_from_reset(setup, &format!("select {enable}\npower cycle\nwait $power-on\nstatus"));
    let observations = rig.run_plan(&plan)?;
    let status = observations[0].samples[0];
    Ok(status & BUSY_FLAG != 0)
}

impl BusyFlagFault {
    /// Says what is wrong with the controller on `enable`, and what to check.
    pub(super) fn sentence(&self, panel: &Panel, enable: Enable) -> String {
        let limits = &panel.limits;
        let on = if enable == Enable::E1 { "" } else { " on E2" };
        match self {
            Self::NeverLow => format!("the busy flag{on} never falls, though every line works: check the controller"),
            Self::NeverHigh => {
                format!("the busy flag{on} never reads high, though every line works: check the controller")
            }
            Self::SlowReset => format!(
                "the reset{on} takes longer than the profile's {}: check the rig file's `power-rise`",
                limits.power_on
            ),
            // A slow oscillator slows every operation, so it is blamed only if Clear and another are late.
            Self::Late(late) if late[0].name == CLEAR && late.len() > 1 => {
                describe_slow_oscillator(limits, on, late[0])
            }
            Self::Late(late) => describe_slow_operation(limits, on, late[0]),
        }
    }
}

/// Gives the oscillator at which a Clear would take as long as `clear` did.
fn describe_slow_oscillator(limits: &Limits, on: &str, clear: LateOperation) -> String {
    let hertz = f64::from(limits.oscillator_typ.0) * clear.typical.0 as f64 / clear.measured.0 as f64;
    let kilohertz = hertz / 1e3;
    format!(
        "Clear takes {}{on}, as with an oscillator at {kilohertz:.0} kHz; the datasheet allows {}",
        whole_micros(clear.measured),
        limits.oscillator_min
    )
}

/// Gives the time that a profile would need for `operation`, so that this panel is within it.
fn describe_slow_operation(limits: &Limits, on: &str, operation: LateOperation) -> String {
    // A profile gives times at the typical oscillator, and allows them to stretch down to the slowest.
    let at_typical = operation.measured.0 * u64::from(limits.oscillator_min.0) / u64::from(limits.oscillator_typ.0);
    let suggested = Nanos(at_typical * SUGGESTED_PERCENT / 100);
    format!(
        "{} takes {}{on}, and the profile allows {}; a profile with {} for it, at {}, would allow that",
        operation.name,
        whole_micros(operation.measured),
        whole_micros(limits.at_slowest_oscillator(operation.typical)),
        whole_micros(suggested),
        limits.oscillator_typ
    )
}

/// Rounds down to a whole number of microseconds.
fn whole_micros(time: Nanos) -> Nanos {
    Nanos::micros(time.0 / 1_000)
}
