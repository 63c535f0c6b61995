//! Times the busy flag of a panel whose lines all work.

use super::test_pattern::from_reset;
use crate::{
    plan::{self, Setup},
    rig::{Rig, RigError},
};
use lcd_hil_emulator::{BUSY_FLAG, Enable, Nanos, Panel};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Flag {
    NeverHigh,
    NeverLow,
    /// It is still high when the wait after power-on is over.
    SlowReset,
    /// Each operation that is late, with its time, and the datasheet's at the typical oscillator.
    Late(Vec<(&'static str, Nanos, Nanos)>),
}

/// What is wrong with the first controller that has anything wrong.
pub fn examine(rig: &mut dyn Rig, setup: Setup) -> Result<Option<(Enable, Flag)>, RigError> {
    for &enable in setup.panel.enables() {
        if let Some(flag) = of_one(rig, setup, enable)? {
            return Ok(Some((enable, flag)));
        }
    }
    Ok(None)
}

fn of_one(rig: &mut dyn Rig, setup: Setup, enable: Enable) -> Result<Option<Flag>, RigError> {
    let limits = &setup.panel.limits;
    let operations = [
        ("Clear", limits.clear),
        ("Home", limits.home),
        ("an instruction", limits.instruction),
        ("a data write", limits.data),
    ];
    let statements = format!(
        "select {enable}\npace none\nif bus 4\nnibble 2\nwait 10ms\nend\npace poll\nclear\nhome\nddram 0\nwrite 1"
    );
    let plan = from_reset(setup, &statements);
    let (program, seen) = (&plan.programs[0], rig.run_plan(&plan)?.remove(0));
    let polls = plan::sample_points(program).polls.into_iter().zip(&seen.busy_readings);
    let times = polls.map(|(first, &busy)| busy.checked_sub(1).map(|last| first + program.polling_time(last.into())));
    let late = operations.into_iter().zip(times).filter_map(|((name, typical), time)| Some((name, time?, typical)));
    let late: Vec<_> = late.filter(|&(_, time, typical)| time > limits.slowest(typical)).collect();

    let watch = from_reset(setup, &format!("select {enable}\npower cycle\nwait $power-on\nstatus"));
    Ok(match seen.busy_readings.first() {
        _ if seen.still_busy => Some(Flag::NeverLow),
        Some(0) => Some(Flag::NeverHigh),
        _ if !late.is_empty() => Some(Flag::Late(late)),
        _ => (rig.run_plan(&watch)?[0].samples[0] & BUSY_FLAG != 0).then_some(Flag::SlowReset),
    })
}

impl Flag {
    pub fn sentence(&self, panel: &Panel, enable: Enable) -> String {
        let (limits, on) = (&panel.limits, if enable == Enable::E1 { "" } else { " on E2" });
        let late = match self {
            Self::NeverLow => {
                return format!("the busy flag{on} never falls, though every line works: check the controller");
            }
            Self::NeverHigh => {
                return format!("the busy flag{on} never reads high, though every line works: check the controller");
            }
            Self::SlowReset => {
                return format!(
                    "the reset{on} takes longer than the profile's {}: check the rig file's `power-rise`",
                    limits.power_on
                );
            }
            Self::Late(late) => late,
        };
        let micros = |time: Nanos| Nanos::micros(time.0 / 1_000);
        if let [("Clear", time, typical), _, ..] = late[..] {
            let khz = f64::from(limits.oscillator_typ.0) * typical.0 as f64 / time.0 as f64 / 1e3;
            return format!(
                "Clear takes {}{on}, as with an oscillator at {khz:.0} kHz; the datasheet allows {}",
                micros(time),
                limits.oscillator_min
            );
        }
        let (name, time, typical) = late[0];
        format!(
            "{name} takes {}{on}, and the profile allows {}; a profile with {} for it, at {}, would allow that",
            micros(time),
            micros(limits.slowest(typical)),
            micros(Nanos(time.0 * u64::from(limits.oscillator_min.0) / u64::from(limits.oscillator_typ.0) * 101 / 100)),
            limits.oscillator_typ
        )
    }
}
