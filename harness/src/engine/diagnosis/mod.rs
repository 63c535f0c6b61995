//! Finds the one cause of many failures, from what the cases read and from tests of its own.

mod busy_flag;
mod test_pattern;
#[cfg(test)]
mod tests;
mod wiring;

use crate::{
    judge::{Tally, named_pins, pins},
    plan::Setup,
    rig::{Rig, RigError},
};
use busy_flag::Flag;
use lcd_hil_emulator::{Enable, Line, Nanos, Panel, Timing};
use lcd_hil_panel_sim::{Defect, Fault};
use test_pattern::{Pace, TestPattern};

/// What slow transfers show about the cable and the panel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Symptom {
    /// Every line works, at any legal speed.
    Sound,
    NoPanel,
    /// This controller does not answer, and the other does.
    Silent(Enable),
    /// Readback cannot tell these apart.
    Wiring(Vec<Defect>),
    /// Slow transfers work, and fail with each of these at its limit.
    Timings(Vec<Timing>),
    /// It works after the wake-ups, and not straight from power-on.
    NoReset,
    BusyFlag(Enable, Flag),
    /// The readback is wrong, as no single fault of the wiring would make it. These data lines never left a level.
    Unexplained(Vec<(Line, bool)>),
}

/// Power-cycles the panel several times, and leaves it in doubt.
pub fn examine(rig: &mut dyn Rig, setup: Setup) -> Result<Symptom, RigError> {
    let probe = TestPattern::new(setup, Pace::Slow);
    let read = probe.run(rig)?;
    let fits = |faults: &[Fault]| probe.expected(faults).distance(&read) == 0;
    let mut places = [None].into_iter().chain(setup.panel.enables().iter().copied().map(Some));
    Ok(match probe.silent(&read)[..] {
        ref silent if silent == setup.panel.enables() => Symptom::NoPanel,
        _ if fits(&[]) => match too_fast(rig, setup)? {
            timings if timings.is_empty() => {
                busy_flag::examine(rig, setup)?.map_or(Symptom::Sound, |(enable, flag)| Symptom::BusyFlag(enable, flag))
            }
            timings => Symptom::Timings(timings),
        },
        [enable] if fits(&[Defect::Dead(enable).into()]) => Symptom::Silent(enable),
        _ if let Some(on) = places.find(|&on| fits(&[Fault { defect: Defect::BusyStuck(true), on }])) => {
            Symptom::BusyFlag(on.unwrap_or(Enable::E1), Flag::NeverLow)
        }
        _ => match wiring::suspects(&probe, &read) {
            suspects if !suspects.is_empty() => Symptom::Wiring(suspects),
            _ if TestPattern::new(setup, Pace::Woken).works(rig)? => Symptom::NoReset,
            _ => Symptom::Unexplained(probe.still_lines(&read)),
        },
    })
}

/// A short pulse brings a short read delay with it, and a short cycle everything else; so those come last.
fn too_fast(rig: &mut dyn Rig, setup: Setup) -> Result<Vec<Timing>, RigError> {
    use Timing::{AddressHold, AddressSetup, Cycle, DataHold, DataSetup, Pulse, ReadDelay};
    let mut failing = Vec::new();
    for timing in [AddressSetup, AddressHold, DataSetup, DataHold, ReadDelay, Pulse, Cycle] {
        if (timing == Pulse && failing.contains(&ReadDelay)) || (timing == Cycle && !failing.is_empty()) {
            continue;
        }
        if !TestPattern::new(setup, Pace::Limit(timing)).works(rig)? {
            failing.push(timing);
        }
    }
    Ok(failing)
}

impl Symptom {
    pub fn sentence(&self, panel: &Panel) -> String {
        match self {
            Symptom::Sound => "every line works".to_owned(),
            Symptom::Unexplained(still) => {
                let never = |&(line, high): &(Line, bool)| {
                    format!("; {} never reads {}", named_pins(panel, &[line]), if high { "low" } else { "high" })
                };
                format!(
                    "the readback fits no single fault of the cable, so there are several, or the controller is bad{}",
                    still.iter().map(never).collect::<String>()
                )
            }
            Symptom::NoPanel => {
                let lines: Vec<Line> =
                    panel.enables().iter().map(|&enable| Line::Enable(enable)).chain([Line::Rw]).collect();
                format!("no panel answers: check that it is plugged in and powered, and {}", named_pins(panel, &lines))
            }
            &Symptom::Silent(enable) => {
                format!("the controller on {enable} does not answer: check {}", pins(panel, &[Line::Enable(enable)]))
            }
            Symptom::NoReset => "every line works, but the controller does not reset itself at power-on: \
                              check that its supply drains, and rises in 0.1 to 10 ms"
                .to_owned(),
            Symptom::BusyFlag(enable, flag) => flag.sentence(panel, *enable),
            Symptom::Wiring(suspects) => wiring::sentence(panel, suspects),
            Symptom::Timings(timings) => {
                let at_limit = |&timing: &Timing| {
                    let binds = timing == Timing::Cycle && panel.limits.enable_low > Nanos::ZERO;
                    let low = if binds { " (or E low that briefly)" } else { "" };
                    format!("`{timing}` at its limit of {}{low}", panel.limits.bus[timing])
                };
                format!(
                    "slow transfers work, but not those with {}: check that the controller is a {}, \
                     and the rig file's `skew` and `read-latency`",
                    timings.iter().map(at_limit).collect::<Vec<_>>().join(" or "),
                    panel.controller
                )
            }
        }
    }
}

/// What the failures have in common, a sentence for each cause.
pub fn diagnose(panel: &Panel, tally: &Tally, sign: Option<&Symptom>) -> Vec<String> {
    let stuck = tally.stuck_lines(panel);
    let Some(sign) = sign.filter(|sign| !matches!(sign, Symptom::Sound | Symptom::Unexplained(_))) else {
        let otherwise = tally
            .bad_cell(panel)
            .or(sign.filter(|&sign| *sign != Symptom::Sound && tally.is_widespread()).map(|sign| sign.sentence(panel)));
        return if stuck.is_empty() {
            otherwise.into_iter().collect()
        } else {
            stuck.into_iter().map(|(_, text)| text).collect()
        };
    };
    // Where both name the same line, the tally has the numbers.
    let is_confirmed =
        |line| matches!(sign, Symptom::Wiring(suspects) if suspects.iter().all(|suspect| suspect.lines() == [line]));
    vec![stuck.into_iter().find(|&(line, _)| is_confirmed(line)).map_or_else(|| sign.sentence(panel), |(_, text)| text)]
}
