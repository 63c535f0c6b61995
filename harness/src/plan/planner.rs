//! Follows a case's statements.

use super::{
    Origin, Plan, Purpose, Setup, Wanted,
    expect::single_enable,
    scheduler::{Planned, Speed, Track},
};
use crate::{
    script::{Action, Case, Expectation, Pace, Power, TimingSetting},
    support::{input::InputError, interrupt::Interrupt},
};
use lcd_hil_emulator::{Controller, Emulator, Enable, EntryMode, Instruction, Lines, Timing, Timings, Width};

/// Lowers a case.
pub fn plan(case: &Case, setup: Setup, interrupt: &Interrupt) -> Result<Plan, InputError> {
    let mut planner = Planner::new(setup, Origin::Line(case.place.line));
    planner.track.interrupt = interrupt.clone();
    lower(case, planner)
}

/// The same with a program for each transfer, which is the benchmarks' baseline.
pub fn plan_with_round_trips(case: &Case, setup: Setup) -> Result<Plan, InputError> {
    let mut planner = Planner::new(setup, Origin::Line(case.place.line));
    planner.track.one_by_one = true;
    lower(case, planner)
}

fn lower(case: &Case, mut planner: Planner) -> Result<Plan, InputError> {
    let setup = planner.track.setup;
    let passes = case.passes(setup.panel);
    for &enable in passes {
        planner.begin(enable);
        planner.follow(case)?;
        // An earlier pass reads back only what it has worked on.
        let enables = if passes.last() == Some(&enable) { setup.panel.enables() } else { single_enable(enable) };
        let closed = planner.close(enables, !case.violations.is_empty());
        closed.map_err(|message| InputError::at(&case.source, case.place.span.clone(), &message))?;
    }
    let is_usual = |&enable: &Enable| planner.track.controller(enable).memory().lines() == Some(Lines::Two);
    let needs_power_cycle_after = !setup.panel.enables().iter().all(is_usual);
    Ok(Plan { needs_power_cycle_after, ..planner.track.finish() })
}

/// Lowers the statements alone, for a caller that wants the samples and no verdict.
pub fn plan_without_readback(case: &Case, setup: Setup) -> Result<Plan, InputError> {
    let mut planner = Planner::new(setup, Origin::Line(case.place.line));
    planner.follow(case).map(|()| planner.track.finish())
}

/// A plan for actions that no script gave.
pub struct PlannedActions {
    pub plan: Plan,
    /// The emulator as the actions leave it.
    pub emulator: Emulator,
}

/// Lowers actions that the harness has made up, with no closing readback.
pub fn plan_actions(actions: &[Action], setup: Setup) -> PlannedActions {
    try_plan_actions(actions, setup).expect("the harness makes no transfers that the planner refuses")
}

/// For actions from a capture.
pub fn try_plan_actions(actions: &[Action], setup: Setup) -> Planned<PlannedActions> {
    let mut planner = Planner::new(setup, Origin::Closing);
    actions.iter().try_for_each(|action| planner.act(action))?;
    let emulator = planner.track.emulator().clone();
    Ok(PlannedActions { plan: planner.track.finish(), emulator })
}

/// A power cycle and the wait after it, for a panel whose state is in doubt. The idle bus is
/// sampled once with the supply off, and once with it on.
pub fn power_cycle(setup: Setup) -> Plan {
    let mut track = Track::new(setup, Origin::Closing);
    for (on, time) in [(false, setup.panel.limits.power_off), (true, setup.panel.limits.power_on)] {
        track.switch_power(on).expect("it makes no transfers");
        track.wait(time);
        track.sample_idle_bus();
    }
    track.finish()
}

/// How transfers are made.
#[derive(Debug, Clone)]
pub(super) struct Style {
    pub enables: &'static [Enable],
    pub pace: Pace,
    pub speed: Speed,
}

pub(super) struct Planner<'a> {
    pub track: Track<'a>,
    pub style: Style,
    /// The controller that `init` leaves selected.
    home: Enable,
    settings: Timings<TimingSetting>,
    /// A cycle has been set, and on an 8-bit bus no two pulses have come that close yet.
    cycle_untried: bool,
    /// The line mode of the last `init`.
    pub lines: Lines,
    pub has_expectation: bool,
}

impl<'a> Planner<'a> {
    fn new(setup: Setup<'a>, origin: Origin) -> Self {
        let settings = Timings::default();
        let style = Style { enables: &[Enable::E1], pace: Pace::Poll, speed: Speed::new(setup, &settings) };
        Self {
            track: Track::new(setup, origin),
            style,
            home: Enable::E1,
            settings,
            cycle_untried: false,
            lines: Lines::Two,
            has_expectation: false,
        }
    }

    /// Starts a pass through the statements, with nothing left of the last one's settings.
    fn begin(&mut self, home: Enable) {
        (self.home, self.settings, self.cycle_untried) = (home, Timings::default(), false);
        self.style = Style {
            enables: single_enable(home),
            pace: Pace::Poll,
            speed: Speed::new(self.track.setup, &self.settings),
        };
    }

    fn follow(&mut self, case: &Case) -> Result<(), InputError> {
        case.unroll(self.track.setup.panel, self.track.setup.width, &mut |place, action| {
            self.track.origin = Origin::Line(place.line);
            self.act(action)
        })?;
        Ok(())
    }

    fn act(&mut self, action: &Action) -> Planned {
        let (setup, enables) = (self.track.setup, self.style.enables);
        match *action {
            Action::Init { lines, tall } => {
                self.carefully(setup.panel.enables(), |planner| planner.init(lines, tall))?;
                (self.style.enables, self.lines) = (single_enable(self.home), lines);
            }
            Action::Wake { lines, tall } => {
                self.carefully(enables, |planner| planner.wake(lines, tall))?;
                self.lines = lines;
            }
            Action::Power(power) => self.power(power)?,
            Action::Command(byte) => self.paced(Purpose::Write { rs: false, enables }, byte)?,
            Action::Nibble(nibble) => self.paced(Purpose::Nibble { enables }, nibble)?,
            Action::Write(ref bytes) => {
                bytes.iter().try_for_each(|&byte| self.paced(Purpose::Write { rs: true, enables }, byte))?
            }
            Action::Read(count) => (0..count).try_for_each(|_| self.read(true, Wanted::Recorded))?,
            Action::Status => self.read(false, Wanted::Recorded)?,
            Action::Select(chosen) if chosen.iter().all(|enable| setup.panel.enables().contains(enable)) => {
                self.style.enables = chosen
            }
            Action::Select(_) => {
                return Err(format!("{} has one controller; add `only controllers 2` to this case", setup.panel.part));
            }
            Action::Pace(pace) => self.style.pace = pace,
            Action::Wait(time) => self.track.wait(time),
            Action::Timing(ref settings) => {
                settings.iter().for_each(|&(timing, setting)| self.settings[timing] = setting);
                self.style.speed = Speed::new(setup, &self.settings);
                self.cycle_untried =
                    setup.width == Width::Eight && self.settings[Timing::Cycle] != TimingSetting::Default;
            }
            Action::Expect(ref expectation) => self.expect(expectation)?,
        }
        match action {
            Action::Command(_) | Action::Write(_) | Action::Read(_) if self.style.pace != Pace::None => {
                self.try_cycle()
            }
            Action::Expect(expectation) if !matches!(expectation, Expectation::Busy { .. }) => self.try_cycle(),
            _ => Ok(()),
        }
    }

    /// Paced 8-bit transfers are far apart, so a set cycle would test nothing. Two status reads try it.
    fn try_cycle(&mut self) -> Planned {
        let enable = self.style.enables[0];
        let readable = self.track.controller(enable).readable_in() == Some(Width::Eight);
        if readable && std::mem::take(&mut self.cycle_untried) {
            self.track.wait_for(&[enable], Controller::address_valid_at);
            for _ in 0..2 {
                self.track.transfer(Purpose::Read { rs: false, enable, wanted: Wanted::ANY }, 0, &self.style.speed)?;
            }
        }
        Ok(())
    }

    /// Does `work` on these controllers, never unpaced, and then goes back to the script's style.
    pub fn aside(&mut self, enables: &'static [Enable], work: impl FnOnce(&mut Self) -> Planned) -> Planned {
        let pace = if self.style.pace == Pace::None { Pace::Poll } else { self.style.pace };
        let style = Style { enables, pace, speed: self.style.speed.clone() };
        let scripts = std::mem::replace(&mut self.style, style);
        let outcome = work(self);
        self.style = scripts;
        outcome
    }

    /// As [`Self::aside`], with default timings.
    pub fn carefully(&mut self, enables: &'static [Enable], work: impl FnOnce(&mut Self) -> Planned) -> Planned {
        self.aside(enables, |planner| {
            planner.style.speed = Speed::new(planner.track.setup, &Timings::default());
            work(planner)
        })
    }

    fn paced(&mut self, purpose: Purpose, byte: u8) -> Planned {
        self.track.transfer(purpose, byte, &self.style.speed)?;
        self.settle();
        Ok(())
    }

    /// Lets the selected controllers finish.
    pub fn settle(&mut self) {
        self.track.pace(self.style.enables, self.style.pace);
    }

    pub fn send(&mut self, instruction: Instruction) -> Planned {
        self.paced(Purpose::Write { rs: false, enables: self.style.enables }, instruction.into())
    }

    /// A data read, or a status read, which needs no pacing.
    pub fn read(&mut self, rs: bool, wanted: Wanted) -> Planned {
        let &[enable] = self.style.enables else {
            return Err("reading both controllers at once would set their outputs against each other; select e1 or e2"
                .to_owned());
        };
        let purpose = Purpose::Read { rs, enable, wanted };
        if rs { self.paced(purpose, 0) } else { self.track.transfer(purpose, 0, &self.style.speed) }
    }

    pub fn power(&mut self, power: Power) -> Planned {
        if power == Power::Cycle {
            self.track.switch_power(false)?;
            self.track.wait(self.track.setup.panel.limits.power_off);
        }
        self.track.switch_power(power != Power::Off)
    }

    pub fn init(&mut self, lines: Lines, tall: bool) -> Planned {
        if !self.track.is_powered() {
            self.power(Power::Cycle)?;
        }
        self.wake(lines, tall)?;
        let display = |on| Instruction::Display { on, cursor: false, blink: false };
        [display(false), Instruction::Clear, display(true), Instruction::Entry(EntryMode::INCREMENT)]
            .into_iter()
            .try_for_each(|instruction| self.send(instruction))
    }

    /// Hitachi's way into the bus width from any state. The busy flag is left alone until it is over.
    pub fn wake(&mut self, lines: Lines, tall: bool) -> Planned {
        let (setup, enables) = (self.track.setup, self.style.enables);
        let [first, second] = setup.panel.limits.wake_up;
        let switch = (setup.width == Width::Four).then_some((0x2, None));
        self.track.wait_for(enables, Controller::wake_up_at);
        for (nibble, gap) in [(0x3, Some(first)), (0x3, Some(second)), (0x3, None)].into_iter().chain(switch) {
            self.track.transfer(Purpose::Nibble { enables }, nibble, &self.style.speed)?;
            self.track.wait(gap.unwrap_or_default());
            self.track.pace(enables, Pace::Fixed);
        }
        self.send(Instruction::Function { width: setup.width, lines, tall })
    }
}
