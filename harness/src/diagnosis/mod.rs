//! Finds the one cause of many failures, from what the cases read and from tests of its own.

mod probe;
mod tally;
#[cfg(test)]
mod tests;
mod wiring;

pub use tally::{Cell, Tally};

use crate::{
    plan::Setup,
    rig::{Rig, RigError},
};
use lcd_hil_emulator::{Enable, Line, Nanos, Panel, Timing, Width};
use lcd_hil_virtual_rig::{Defect, Fault};
use probe::{Pace, Probe};

/// What slow transfers show about the cable and the panel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Examination {
    pub width: Width,
    pub sign: Sign,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Sign {
    /// Every line works, at any legal speed.
    Sound,
    NoPanel,
    /// This controller does not answer, and the other does.
    Silent(Enable),
    /// Readback cannot tell these apart.
    Wiring(Vec<Defect>),
    /// Slow transfers work, and fail with each of these at its limit.
    Timings(Vec<Timing>),
    /// After Clear, this controller's busy flag stays high for this long, which is zero or too long; or for ever.
    BusyFlag(Enable, Option<Nanos>),
    /// The readback is wrong, as no single fault of the wiring would make it. These data lines never left a level.
    Unexplained(Vec<(Line, bool)>),
}

/// Power-cycles the panel several times, and leaves it in doubt.
pub fn examine(rig: &mut dyn Rig, setup: Setup) -> Result<Examination, RigError> {
    let probe = Probe::new(setup, Pace::Slow);
    let read = probe.run(rig)?;
    let fits = |faults: &[Fault]| probe.expected(faults).distance(&read) == 0;
    let sign = match probe.silent(&read)[..] {
        ref silent if silent == setup.panel.enables() => Sign::NoPanel,
        [enable] if fits(&[Defect::Dead(enable).into()]) => Sign::Silent(enable),
        _ if fits(&[Defect::BusyStuck(true).into()]) => Sign::BusyFlag(Enable::E1, None),
        _ if fits(&[]) => match too_fast(rig, setup)? {
            timings if timings.is_empty() => busy_flag(rig, setup)?,
            timings => Sign::Timings(timings),
        },
        _ => Some(wiring::suspects(&probe, &read))
            .filter(|suspects| !suspects.is_empty())
            .map_or_else(|| Sign::Unexplained(probe.still_lines(&read)), Sign::Wiring),
    };
    Ok(Examination { width: setup.width, sign })
}

/// A short pulse brings a short read delay with it, and a short cycle everything else; so those come last.
fn too_fast(rig: &mut dyn Rig, setup: Setup) -> Result<Vec<Timing>, RigError> {
    use Timing::{AddressHold, AddressSetup, Cycle, DataHold, DataSetup, Pulse, ReadDelay};
    let mut failing = Vec::new();
    for timing in [AddressSetup, AddressHold, DataSetup, DataHold, ReadDelay, Pulse, Cycle] {
        if (timing == Pulse && failing.contains(&ReadDelay)) || (timing == Cycle && !failing.is_empty()) {
            continue;
        }
        let probe = Probe::new(setup, Pace::Limit(timing));
        if probe.expected(&[]).distance(&probe.run(rig)?) > 0 {
            failing.push(timing);
        }
    }
    Ok(failing)
}

fn busy_flag(rig: &mut dyn Rig, setup: Setup) -> Result<Sign, RigError> {
    let allowed = Nanos(1)..=setup.panel.limits.slowest(setup.panel.limits.clear);
    for &enable in setup.panel.enables() {
        let time = probe::clear_time(rig, setup, enable)?;
        if !time.is_some_and(|time| allowed.contains(&time)) {
            return Ok(Sign::BusyFlag(enable, time));
        }
    }
    Ok(Sign::Sound)
}

impl Examination {
    pub fn found_no_panel(&self) -> bool {
        self.sign == Sign::NoPanel
    }

    /// Whether it names no cause.
    pub fn is_clean(&self) -> bool {
        matches!(self.sign, Sign::Sound | Sign::Unexplained(_))
    }

    pub fn sentence(&self, panel: &Panel) -> String {
        match &self.sign {
            Sign::Sound => "every line works".to_owned(),
            Sign::Unexplained(still) => {
                let never = |&(line, high): &(Line, bool)| {
                    format!("; {} never reads {}", named_pins(panel, &[line]), if high { "low" } else { "high" })
                };
                format!(
                    "the readback fits no single fault of the cable, so there are several, or the controller is bad{}",
                    still.iter().map(never).collect::<String>()
                )
            }
            Sign::NoPanel => {
                let lines: Vec<Line> =
                    panel.enables().iter().map(|&enable| Line::Enable(enable)).chain([Line::Rw]).collect();
                format!("no panel answers: check that it is plugged in and powered, and {}", named_pins(panel, &lines))
            }
            &Sign::Silent(enable) => {
                format!("the controller on {enable} does not answer: check {}", pins(panel, &[Line::Enable(enable)]))
            }
            &Sign::BusyFlag(enable, time) => {
                let (limits, on) = (&panel.limits, if enable == Enable::E1 { "" } else { " on E2" });
                match time {
                    None => format!("the busy flag{on} never falls, though every line works: check the controller"),
                    Some(Nanos::ZERO) => {
                        format!("the busy flag{on} never reads high, though every line works: check the controller")
                    }
                    Some(time) => format!(
                        "Clear takes {}{on}, as with an oscillator at {:.0} kHz; the datasheet allows {}",
                        Nanos::micros(time.0 / 1_000),
                        f64::from(limits.oscillator_typ.0) * limits.clear.0 as f64 / time.0 as f64 / 1e3,
                        limits.oscillator_min
                    ),
                }
            }
            Sign::Wiring(suspects) => wiring::sentence(panel, suspects),
            Sign::Timings(timings) => {
                let limits: Vec<String> = timings
                    .iter()
                    .map(|&timing| format!("`{timing}` at its limit of {}", panel.limits.bus[timing]))
                    .collect();
                format!(
                    "slow transfers work, but not those with {}: check that the controller is a {}, and the rig file's `skew` and `read-latency`",
                    limits.join(" or "),
                    panel.controller
                )
            }
        }
    }
}

/// What the failures have in common, a sentence for each cause.
pub fn diagnose(panel: &Panel, tally: &Tally, examinations: &[Examination]) -> Vec<String> {
    let stuck = tally.stuck_lines(panel);
    let Some(found) = examinations.iter().find(|examination| !examination.is_clean()) else {
        return if stuck.is_empty() {
            tally.bad_cell(panel).into_iter().collect()
        } else {
            stuck.into_iter().map(|(_, text)| text).collect()
        };
    };
    // Where both name the same line, the tally has the numbers.
    let is_confirmed = |line| matches!(&found.sign, Sign::Wiring(suspects) if suspects.iter().all(|suspect| suspect.lines() == [line]));
    vec![
        stuck.into_iter().find(|&(line, _)| is_confirmed(line)).map_or_else(|| found.sentence(panel), |(_, text)| text),
    ]
}

/// "pin 10", or "pins 9 and 10".
fn pins(panel: &Panel, lines: &[Line]) -> String {
    let mut numbers: Vec<u8> = lines.iter().filter_map(|line| panel.pins.get(line).copied()).collect();
    numbers.sort_unstable();
    numbers.dedup();
    match numbers.iter().map(u8::to_string).collect::<Vec<_>>()[..] {
        [ref others @ .., ref last] if !others.is_empty() => format!("pins {} and {last}", others.join(", ")),
        ref one => format!("pin {}", one.concat()),
    }
}

/// "DB7 (pin 14), RS (pin 4)".
pub fn named_pins(panel: &Panel, lines: &[Line]) -> String {
    lines.iter().map(|&line| format!("{line} ({})", pins(panel, &[line]))).collect::<Vec<_>>().join(", ")
}
