//! Plans the examination's probes, and plays them on the rig.

use super::{deviation::Figure, evidence::Evidence, simulation::Simulation};
use crate::{
    plan::{self, PlanSetup, RESTART_PATIENCE},
    rig::{Rig, RigError},
    script,
    support::input::Source,
};
use lcd_hil_emulator::{Claim, Enable, Instruction, Limits, Line, Lines, Nanos, Panel, Width};
use lcd_hil_panel_sim::{BusyOperation, Defect, Fault};

/// The setup and hold times of a slow transfer, far above any limit. Its pulse is twice this, and its cycle six times.
const SLOW_EDGE: Nanos = Nanos::micros(20);

/// How slowly probes are played, and how they start.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pace {
    /// The wait after power-on.
    pub reset: Nanos,
    /// The wait after Clear and Home.
    pub long: Nanos,
    /// The wait after any other transfer but a status read.
    pub short: Nanos,
    /// The setup and hold times.
    pub edge: Nanos,
    /// Probes begin with the wake-ups and a Clear, for a controller that misses its reset.
    pub wakes_up: bool,
    /// Every write gets the long wait, because a bad cable can turn any write into a Clear.
    pub distrusts_cable: bool,
}

impl Pace {
    /// No probe waits longer than this many times the usual.
    pub const MOST_PATIENCE: u64 = 100;

    /// Each wait is twice what the slowest panel within `limits` needs, times `patience`.
    pub fn new(limits: &Limits, patience: u64) -> Self {
        let waits = limits.safe_waits();
        let stretch = |time: Nanos| Nanos(2 * patience * time.0);
        Self {
            reset: stretch(limits.power_on),
            long: stretch(waits.long.max(waits.short)),
            short: stretch(waits.short),
            edge: SLOW_EDGE,
            wakes_up: false,
            distrusts_cable: true,
        }
    }

    /// The pulse of a slow transfer.
    pub fn pulse(&self) -> Nanos {
        Nanos(2 * self.edge.0)
    }

    /// The cycle of a slow transfer.
    pub fn cycle(&self) -> Nanos {
        Nanos(6 * self.edge.0)
    }

    /// The `timing` statement for slow transfers.
    pub fn slow_timing(&self) -> String {
        let edge = self.edge.0;
        format!(
            "timing pulse={}ns cycle={}ns address-setup={edge}ns address-hold={edge}ns data-setup={edge}ns \
             data-hold={edge}ns read-delay={edge}ns",
            self.pulse().0,
            self.cycle().0
        )
    }

    /// Makes the restart that stands in for a power cycle wait as long as this pace does. It goes by `limits`.
    fn slow_down_restart(&self, limits: &mut Limits) {
        for (operation, wait) in [(BusyOperation::Clear, self.long), (BusyOperation::Instruction, self.short)] {
            Figure::Busy(operation).allow(limits, Nanos(wait.0 / RESTART_PATIENCE));
        }
    }

    /// The wait that follows `statement`, if it keeps a controller busy.
    fn wait_after(&self, statement: &str) -> Option<Nanos> {
        match statement.split(' ').next()? {
            "clear" | "home" => Some(self.long),
            "read" => Some(self.short),
            "cmd" | "nibble" | "write" | "ddram" | "cgram" | "entry" | "display" | "shift" => {
                Some(if self.distrusts_cable { self.long } else { self.short })
            }
            _ => None,
        }
    }
}

/// A rig under examination, with what is known so far of its panel.
pub(super) struct Prober<'a> {
    pub rig: &'a mut dyn Rig,
    pub setup: PlanSetup<'a>,
    pub pace: Pace,
    /// The faults that have been found. Simulated panels are given them too, so each is found only once.
    pub known: Vec<Fault>,
}

impl<'a> Prober<'a> {
    /// The controllers that are not known to be dead.
    pub fn live_enables(&self) -> Vec<Enable> {
        let enables = self.setup.panel.enables().iter().copied();
        enables.filter(|&enable| !self.known.contains(&Defect::Dead(enable).into())).collect()
    }

    /// The lines that the bus uses at its present width, and that have a known fault of the cable.
    pub fn bad_lines(&self) -> Vec<Line> {
        let cable_faults = self.known.iter().filter(|fault| !matches!(fault.defect, Defect::Dead(_)));
        let mut lines: Vec<Line> = cable_faults.flat_map(|fault| fault.defect.lines()).collect();
        if self.setup.width == Width::Four {
            lines.retain(|line| !matches!(line, Line::Data(..4)));
        }
        lines
    }

    /// `defect` in the controller on `enable`, which needs no naming on a module that has only one.
    pub fn fault_in(&self, enable: Enable, defect: Defect) -> Fault {
        let has_two = self.setup.panel.enables().len() > 1;
        Fault { defect, on: has_two.then_some(enable) }
    }

    /// Each of `defects` in each live controller, and in all of them.
    pub fn in_any_controller(&self, defects: &[Defect]) -> Vec<Fault> {
        let enables = self.live_enables();
        let mut faults = Vec::new();
        for &defect in defects {
            faults.extend(enables.iter().map(|&enable| self.fault_in(enable, defect)));
            if enables.len() > 1 {
                faults.push(defect.into());
            }
        }
        faults
    }

    /// Plays `body` slowly on each of `enables` in turn, after a power cycle and with the controller in `lines`.
    pub fn observe(&mut self, enables: &[Enable], lines: Lines, body: &str) -> Result<Evidence<'a>, RigError> {
        let statements = self.after_power_cycle(enables, lines, body);
        self.play(self.setup.panel, &statements)
    }

    /// The statements that [`Self::observe`] plays.
    pub fn after_power_cycle(&self, enables: &[Enable], lines: Lines, body: &str) -> String {
        let mut statements = format!("power cycle; wait {}ns", self.pace.reset.0);
        if self.setup.tolerances.supply_always_on {
            // The last probe may have left a Clear running, which a restart does not cut short as a reset does.
            statements = format!("wait {}ns; {statements}", self.pace.long.0);
        }
        for enable in enables {
            statements += &format!("; select {enable}; {}; {}; {body}", self.pace.slow_timing(), self.start(lines));
        }
        statements
    }

    /// The statements that take a controller from power-on to the bus width and to `lines`, cleared and incrementing.
    pub fn start(&self, lines: Lines) -> String {
        let width = self.setup.width;
        let mut statements = Vec::new();
        if self.pace.wakes_up {
            let gap = self.setup.panel.limits.wake_up.into_iter().fold(self.pace.long, Nanos::max);
            statements.push(format!("repeat 3; nibble 3; wait {}ns; end", gap.0));
        }
        if width == Width::Four {
            statements.push("nibble 2".to_owned());
        }
        let relies_on_reset = self.relies_on_reset();
        // A bad cable can garble a function set into a change of width, so it is left out where the reset will do.
        if width == Width::Four || lines == Lines::Two || !relies_on_reset {
            statements.push(format!("cmd {}", u8::from(Instruction::Function { width, lines, tall: false })));
        }
        if !relies_on_reset {
            statements.push("entry inc; ddram 0; clear".to_owned());
        }
        statements.join("; ")
    }

    /// Whether [`Self::start`] leaves it to the reset to clear a controller. Otherwise it ends with a Clear.
    pub fn relies_on_reset(&self) -> bool {
        !self.pace.wakes_up && self.setup.panel.states(Claim::ResetState)
    }

    /// Plays `statements`, which have `;` between them, with `min` and `default` timings taken from `planned_for`.
    ///
    /// Each transfer is followed by the wait that the pace gives it, unless a `wait` of its own follows.
    pub fn play(&mut self, planned_for: &Panel, statements: &str) -> Result<Evidence<'a>, RigError> {
        let mut text = "pace none\n".to_owned();
        let mut statements = statements.split(';').map(str::trim).filter(|statement| !statement.is_empty()).peekable();
        while let Some(statement) = statements.next() {
            text += statement;
            text.push('\n');
            let has_own_wait = statements.peek().is_some_and(|next| next.starts_with("wait"));
            if !has_own_wait && let Some(wait) = self.pace.wait_after(statement) {
                text += &format!("wait {}ns\n", wait.0);
            }
        }
        let mut planned_for = planned_for.clone();
        if self.setup.tolerances.supply_always_on {
            self.pace.slow_down_restart(&mut planned_for.limits);
        }
        let setup = PlanSetup { panel: &planned_for, ..self.setup };
        let case = script::parse_statements("examination", Source::new("examination", &text));
        let plan = case.and_then(|case| plan::plan_without_readback(&case, setup));
        let plan = plan.expect("the probes suit every panel");
        let samples = self.rig.sample(&plan)?;
        Ok(Evidence { simulation: Simulation { setup: self.setup, plan }, samples })
    }
}
