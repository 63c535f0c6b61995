//! Access to a panel for measuring it. Nothing here relies on the panel being inside its datasheet.

use super::builder::ActionBuilder;
use crate::{
    engine::{NoVerdict, session::Session},
    plan::{self, Observations, Plan, PlanSetup, Tolerances},
};
use lcd_hil_emulator::{Limits, Nanos, Panel, Timing, Timings, Width};
use lcd_hil_protocol::program::TICK_NS;

/// The step in which the rig makes times.
pub const TICK: Nanos = Nanos(TICK_NS as u64);
/// No relaxed timing is shorter than this.
const MIN_RELAXED: Nanos = Nanos::micros(3);

/// Runs transfers on a panel with no judge, and returns what came back. The other files add a method to it for each
/// kind of measurement.
pub struct Meter<'a> {
    pub session: &'a mut Session,
    /// The profile, widened as the panel turns out to be slower. Waits and polls follow it.
    pub panel: Panel,
    /// The widest bus that is wired.
    pub width: Width,
    /// Timings far beyond any limit, so that one timing can be tried with the others out of the way.
    pub relaxed: Timings<Nanos>,
    /// How many trials there have been.
    pub trial_count: usize,
}

impl<'a> Meter<'a> {
    pub fn new(session: &'a mut Session, width: Width) -> Self {
        let panel = session.config.panel.clone();
        Self::starting_from(panel, session, width)
    }

    /// A meter that allows from the start for each figure that the session's cases have failed on.
    pub fn after_suite(session: &'a mut Session, width: Width) -> Self {
        let panel = session.relaxed_panel().unwrap_or(&session.config.panel).clone();
        Self::starting_from(panel, session, width)
    }

    fn starting_from(panel: Panel, session: &'a mut Session, width: Width) -> Self {
        let relaxed = relaxed_timings(&panel.limits);
        Self { session, panel, width, relaxed, trial_count: 0 }
    }

    pub fn tolerances(&self) -> Tolerances {
        self.session.config.tolerances()
    }

    /// Plans with no allowance for skew, so that every tick can be tried. The skew goes into the uncertainty.
    pub fn exact_setup(&self, width: Width) -> PlanSetup<'_> {
        let tolerances = Tolerances { skew: Nanos::ZERO, read_latency: Nanos::ZERO, ..self.tolerances() };
        PlanSetup { panel: &self.panel, width, tolerances }
    }

    /// Plans as for a case, for transfers that have to work.
    pub fn safe_setup(&self) -> PlanSetup<'_> {
        PlanSetup { panel: &self.panel, width: self.width, tolerances: self.tolerances() }
    }

    /// Runs a plan, and returns what the rig saw in each of its programs.
    pub fn observe(&mut self, plan: &Plan) -> Result<Vec<Observations>, NoVerdict> {
        self.session.with_recovery(|rig, _, _| rig.run_plan(plan))
    }

    /// Starts a list of actions, with relaxed timings and no polls.
    pub fn builder(&self, width: Width) -> ActionBuilder {
        let mut builder = ActionBuilder::new(&self.panel.limits, width);
        builder.timings(self.relaxed);
        builder
    }

    /// Runs the actions with exactly their timings, and returns the byte of each read.
    pub fn run(&mut self, builder: &ActionBuilder) -> Result<Vec<u8>, NoVerdict> {
        let plan = plan::plan_actions(builder.actions(), self.exact_setup(builder.width())).plan;
        let samples = self.session.with_recovery(|rig, _, _| rig.sample(&plan))?;
        Ok(plan::bytes_from_samples(&samples, builder.width()))
    }
}

/// One long time for every timing, and four times that for the cycle, which has to hold the others.
fn relaxed_timings(limits: &Limits) -> Timings<Nanos> {
    let mut long = MIN_RELAXED.max(limits.bus[Timing::Cycle]).max(limits.enable_low).0;
    for timing in Timing::ALL {
        if timing != Timing::Cycle {
            long = long.max(4 * limits.bus[timing].0);
        }
    }
    let long = long.next_multiple_of(TICK.0);

    let mut relaxed = Timings::from_fn(|_| Nanos(long));
    relaxed[Timing::Cycle] = Nanos(4 * long);
    relaxed
}
