//! Plays a capture on a rig, and reads the panel back.

mod pulses;

use crate::{
    engine::{inspect::inspect, session::Session, station::StationConfig},
    judge::{Criteria, RecordingJudge, judge_contents},
    plan::{self, Plan, Setup},
    record::{CaseRecord, Outcome},
    rig::power_cycle,
    script::{Action, Expectations, Pace, Power, RigTimeEstimate, TimingSetting},
    support::input::InputError,
    workflow::check::{CaptureFile, describe},
};
use lcd_hil_capture::Info;
use lcd_hil_emulator::{Emulator, Enable, Limits, Line, Lines, Nanos, Timing, Width};
use pulses::{Pulse, Pulses, ReplayEvent};

const MOST_PULSES: usize = 200_000;
const LONGEST_PULSE: Nanos = Nanos::millis(1);
const NOTES_KEPT: usize = 5;

/// A capture that has been judged as `check` would, and planned for one mount.
pub struct Replay {
    checked: CaseRecord,
    meant: Emulator,
    expectations: Option<Expectations>,
    plan: Plan,
}

impl Replay {
    pub fn prepare(
        reading: &CaptureFile,
        config: &StationConfig,
        strict: bool,
        expectations: Option<Expectations>,
    ) -> Result<Self, InputError> {
        let (name, capture, panel) = (reading.name(), reading.open()?, &config.panel);
        let (info, criteria) = (capture.info().clone(), Criteria::for_readback(strict, expectations.as_ref()));
        let mut watcher = RecordingJudge::new(panel, info.recording(), &criteria).starting_at(info.start);
        let mut pulses = Pulses::default();
        let refuse = |why: String| InputError::new(format!("{name} cannot be replayed: {why}"));
        capture.play(|moment| {
            watcher.push(moment);
            pulses
                .push(moment)
                .map_err(|(at, why)| refuse(format!("{at} into it, {why}, which would be bus contention")))?;
            match pulses.happenings.last() {
                _ if pulses.happenings.len() > MOST_PULSES => {
                    Err(refuse(format!("it has more than {MOST_PULSES} pulses; cut it shorter")))
                }
                Some(ReplayEvent::Pulse(pulse)) if pulse.pins.e2 && panel.enables().len() == 1 => Err(refuse(format!(
                    "it has pulses on E2, which {} lacks; give the right --panel, or --map E2=none",
                    panel.part
                ))),
                _ => Ok(()),
            }
        })?;

        let watched = watcher.finish();
        let (meant, mut happenings, mut actions) = (watched.summary.meant.clone(), &pulses.happenings[..], Vec::new());
        if watched.summary.joined_mid_stream {
            // The panel is put as the driver is assumed to have left it, and the capture joins at a whole byte.
            let is_wide = info.has(Line::Data(0)) && meant.controller(Enable::E1).readable_in() != Some(Width::Four);
            let ends_byte = |happening: &ReplayEvent| matches!(happening, ReplayEvent::Pulse(pulse) if Some(pulse.fall) == watched.first_byte);
            happenings =
                &happenings[happenings.iter().position(ends_byte).unwrap_or(0).saturating_sub(usize::from(!is_wide))..];
            actions.extend([Action::Init { lines: Lines::Two, tall: false }, Action::Select(panel.enables())]);
            actions.extend(
                (!is_wide)
                    .then_some([
                        Action::Pace(Pace::Fixed),
                        Action::Nibble(0x2),
                        Action::Nibble(0x2),
                        Action::Nibble(0x8),
                    ])
                    .into_iter()
                    .flatten(),
            );
        }
        // Nothing could be read back after a last switch-off.
        while let [rest @ .., ReplayEvent::Power(_, false)] = happenings {
            happenings = rest;
        }
        actions.extend(redraw(happenings, &info, &panel.limits));
        let mut demand = RigTimeEstimate::new(&panel.limits, Width::Eight);
        if actions.iter().any(|action| demand.add(action).is_err()) {
            return Err(refuse("it would take over 10 minutes".to_owned()));
        }
        let plan::PlannedActions { plan, emulator: rehearsed } =
            plan::try_plan_actions(&actions, config.setup(Width::Eight)).map_err(refuse)?;
        // The capture alone may leave nothing known, where the replay, with its own start and end, does.
        let knows_ram = |&enable: &Enable| meant.controller(enable).memory().knows_ram();
        let meant = if panel.enables().iter().any(knows_ram) { meant } else { rehearsed };
        let mut checked = watched.into_case(&name, &config.station());
        checked.notes.splice(..0, describe(&info));
        checked.notes.extend(plan.notes.iter().take(NOTES_KEPT).map(|note| format!("in the replay, {note}")));
        Ok(Self { checked, meant, expectations, plan })
    }

    pub fn run(self, session: &mut Session) -> CaseRecord {
        let lines = |enable| self.meant.controller(enable).memory().lines().unwrap_or(Lines::Two);
        let (verdict, account) = session.with_usage(|session| {
            let contents = session.with_recovery(|rig, config, _| {
                let setup: Setup = config.setup(Width::Eight);
                power_cycle(rig, setup)?;
                rig.run_plan(&self.plan)?;
                inspect(rig, setup, lines)
            })?;
            let verdict = judge_contents(
                self.checked.verdict.clone(),
                &session.config.panel,
                Some(&self.meant),
                contents.as_ref(),
                self.expectations.as_ref(),
            );
            if verdict.outcome == Outcome::Failed {
                session.check_supply(Width::Eight).map(|_| verdict)
            } else {
                Ok(verdict)
            }
        });
        account.add_to(CaseRecord {
            verdict: verdict.unwrap_or_else(|why| why.verdict(&session.config.panel)),
            ..self.checked
        })
    }
}

/// Each pulse with its recorded timings. What the sample period leaves open is played at the limit, and
/// times far beyond every limit are cut.
fn redraw(happenings: &[ReplayEvent], info: &Info, limits: &Limits) -> Vec<Action> {
    let [short, long] = limits.safe_waits();
    let longest_gap = Nanos(2 * long.max(limits.wake_up[0]).0);
    let setting = |timing: Timing, time: Nanos| {
        let limit = limits.bus[timing];
        if time < limit && time + info.sample_period > limit {
            TimingSetting::AboveLimit(Nanos::ZERO)
        } else {
            TimingSetting::Exactly(time)
        }
    };
    let start = |happening: &ReplayEvent| match *happening {
        ReplayEvent::Power(at, _) | ReplayEvent::Pulse(Pulse { rise: at, .. }) => at,
    };
    let mut actions = vec![Action::Pace(Pace::None)];
    if let Some((time, first)) = info.powered_for.zip(happenings.first()) {
        actions.extend([
            Action::Power(Power::Cycle),
            Action::Wait((time + start(first)).min(limits.power_on + longest_gap)),
        ]);
    }
    for (happening, next) in happenings.iter().zip(happenings.iter().skip(1).map(Some).chain([None])) {
        let until_next = |from: Nanos| next.map_or(Nanos::ZERO, |next| start(next).since(from));
        let pulse = match *happening {
            ReplayEvent::Pulse(pulse) => pulse,
            ReplayEvent::Power(at, on) => {
                // The supply may have been off for long before the recording began.
                let time = if at == Nanos::ZERO && !on {
                    limits.power_off
                } else {
                    until_next(at).min(limits.power_on + longest_gap)
                };
                actions.extend([Action::Power(if on { Power::On } else { Power::Off }), Action::Wait(time)]);
                continue;
            }
        };
        let high =
            if pulse.rise == Nanos::ZERO { LONGEST_PULSE } else { pulse.fall.since(pulse.rise).min(LONGEST_PULSE) };
        let cycle = high + until_next(pulse.fall).min(longest_gap);
        let about_edges = [Timing::AddressSetup, Timing::AddressHold, Timing::DataSetup, Timing::DataHold];
        let mut settings = about_edges
            .map(|timing| (timing, setting(timing, pulse.times[timing].min(limits.bus[timing] + Nanos(32)))))
            .to_vec();
        settings.extend([
            (Timing::Pulse, setting(Timing::Pulse, high)),
            (Timing::Cycle, if next.is_some() { setting(Timing::Cycle, cycle) } else { TimingSetting::Default }),
        ]);
        let (byte, is_status) = (pulse.pins.data.value(), |pulse: &Pulse| pulse.pins.rw && !pulse.pins.rs);
        let transfer = match (pulse.pins.rs, pulse.pins.rw) {
            (false, false) => Action::Command(byte),
            (true, false) => Action::Write(vec![byte]),
            (false, true) => Action::Status,
            (true, true) => Action::Read(1),
        };
        actions.extend([Action::Timing(settings), Action::Select(pulse.enables()), transfer]);
        // The recorded polls were as long as another panel needed. This one gets the longest legal time.
        if !is_status(&pulse) && matches!(next, Some(ReplayEvent::Pulse(next)) if is_status(next)) {
            actions.push(Action::Wait(if !pulse.pins.rs && byte < 0x40 { long } else { short }));
        }
    }
    actions
}
