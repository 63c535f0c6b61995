//! Raw transfers for measuring. Nothing here relies on the panel being inside its datasheet.

use crate::{
    engine::{NoVerdict, session::Session},
    plan::{self, Observations, Plan, Setup, Tolerances},
    script::{Action, Pace, Power, TimingSetting},
};
use lcd_hil_emulator::{Enable, EntryMode, Instruction, Lines, Nanos, Panel, Ram, Timing, Timings, Width};

pub struct Meter<'a> {
    pub session: &'a mut Session,
    /// The profile, widened as the panel turns out to be slower. Waits and polls follow it.
    pub panel: Panel,
    /// The widest bus that is wired.
    pub width: Width,
    /// Far beyond any limit, so that one timing can be tried with the others out of the way.
    pub relaxed: Timings<Nanos>,
    /// How many trials there have been.
    pub turn: usize,
}

impl<'a> Meter<'a> {
    pub fn new(session: &'a mut Session, width: Width) -> Self {
        let panel = session.config.panel.clone();
        let longest = Timing::ALL
            .iter()
            .filter(|&&timing| timing != Timing::Cycle)
            .map(|&timing| panel.limits.bus[timing].0)
            .max();
        let long = (4 * longest.unwrap_or(0)).max(panel.limits.bus[Timing::Cycle].0).max(3_000).next_multiple_of(8);
        let relaxed = Timings::from_fn(|timing| Nanos(if timing == Timing::Cycle { 4 * long } else { long }));
        Self { session, panel, width, relaxed, turn: 0 }
    }

    pub fn tolerances(&self) -> Tolerances {
        self.session.config.spec.tolerances()
    }

    /// With no allowance for skew, so that every tick can be tried. The skew goes into the uncertainty.
    pub fn exact(&self, width: Width) -> Setup<'_> {
        Setup {
            panel: &self.panel,
            width,
            tolerances: Tolerances { skew: Nanos::ZERO, read_latency: Nanos::ZERO, ..self.tolerances() },
        }
    }

    /// As a case would be planned, for transfers that have to work.
    pub fn safe(&self) -> Setup<'_> {
        Setup { panel: &self.panel, width: self.width, tolerances: self.tolerances() }
    }

    pub fn observe(&mut self, plan: &Plan) -> Result<Vec<Observations>, NoVerdict> {
        self.session.with_recovery(|rig, _, _| rig.run_plan(plan))
    }

    /// Starts a sequence with relaxed timings and no polls.
    pub fn sequence(&self, width: Width) -> Sequence {
        let limits = &self.panel.limits;
        let [short, long] = limits.safe_waits();
        let mut sequence = Sequence {
            width,
            short,
            long,
            wake_up: limits.wake_up,
            power_on: limits.power_on,
            actions: vec![Action::Pace(Pace::None)],
        };
        sequence.timings(self.relaxed);
        sequence
    }

    /// The byte of each read.
    pub fn run(&mut self, sequence: &Sequence) -> Result<Vec<u8>, NoVerdict> {
        let plan = plan::plan_actions(&sequence.actions, self.exact(sequence.width)).plan;
        let samples = self.session.with_recovery(|rig, _, _| rig.sample(&plan))?;
        Ok(plan::bytes(&samples, sequence.width))
    }
}

/// Transfers, each followed by a wait that the panel is known to be content with.
pub struct Sequence {
    width: Width,
    short: Nanos,
    /// For Clear and Home, and for what may have been taken for one.
    pub long: Nanos,
    wake_up: [Nanos; 2],
    power_on: Nanos,
    pub actions: Vec<Action>,
}

impl Sequence {
    pub fn act(&mut self, action: Action) -> &mut Self {
        self.actions.push(action);
        self
    }

    pub fn wait(&mut self, time: Nanos) -> &mut Self {
        self.act(Action::Wait(time))
    }

    pub fn wait_long(&mut self) -> &mut Self {
        self.wait(self.long)
    }

    fn paced(&mut self, action: Action) -> &mut Self {
        let short = self.short;
        self.act(action).wait(short)
    }

    pub fn timings(&mut self, times: Timings<Nanos>) -> &mut Self {
        self.act(Action::Timing(Timing::ALL.map(|timing| (timing, TimingSetting::Exactly(times[timing]))).to_vec()))
    }

    pub fn select(&mut self, enables: &'static [Enable]) -> &mut Self {
        self.act(Action::Select(enables))
    }

    pub fn send(&mut self, instruction: Instruction) -> &mut Self {
        let is_long = matches!(instruction, Instruction::Clear | Instruction::Home | Instruction::Undefined);
        let time = if is_long { self.long } else { self.short };
        self.act(instruction.into()).wait(time)
    }

    pub fn ddram(&mut self, address: u8) -> &mut Self {
        self.send(Instruction::SetAddress(Ram::Ddram, address))
    }

    pub fn function(&mut self, lines: Lines, tall: bool) -> &mut Self {
        self.send(Instruction::Function { width: self.width, lines, tall })
    }

    pub fn write(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |sequence, &byte| sequence.paced(Action::Write(vec![byte])))
    }

    pub fn read(&mut self, count: usize) -> &mut Self {
        (0..count).fold(self, |sequence, _| sequence.paced(Action::Read(1)))
    }

    /// Once the address has settled.
    pub fn status(&mut self) -> &mut Self {
        let short = self.short;
        self.wait(short).act(Action::Status)
    }

    pub fn reset(&mut self) -> &mut Self {
        let time = self.power_on + self.power_on;
        self.act(Action::Power(Power::Cycle)).wait(time)
    }

    /// From any state to this bus width and increment, with RAM as it was.
    pub fn wake(&mut self, lines: Lines) -> &mut Self {
        for gap in [self.wake_up[0].max(self.long), self.wake_up[1].max(self.short), self.short] {
            self.act(Action::Nibble(0x3)).wait(gap);
        }
        if self.width == Width::Four {
            self.paced(Action::Nibble(0x2));
        }
        self.function(lines, false).send(Instruction::Entry(EntryMode::INCREMENT))
    }
}
