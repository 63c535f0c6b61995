//! Measures the figures that can be waived, with no grades, maps or fingerprint.

use super::{
    busy::{ExecutionFigure, FlagFallWindow, longest_of},
    hidden::longest_hidden_time,
    meter::Meter,
};
use crate::{
    engine::{
        NoVerdict,
        session::Session,
        waivers::{WaivableFigure, at_typical_oscillator},
    },
    script::Action,
};
use lcd_hil_emulator::{Instruction, Limits, Nanos, Ram, Timing, Width};
use std::collections::BTreeMap;

/// If a reset outlasts the first search, the second takes this for the wait after power-on.
const LONG_POWER_ON: Nanos = Nanos::millis(400);
/// The search for a busy time that the flag does not show ends at this resolution.
const WAIT_RESOLUTION: Nanos = Nanos(500);
/// How often a short operation is timed with fine polls.
const RETIMED_POLLS: usize = 9;

/// What a panel needs of one figure. The rig's own delays are taken off, since a plan adds them to every limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FigureRange {
    /// The panel fails with this value.
    pub fails: Option<u64>,
    /// The panel works with this value.
    pub works: Option<u64>,
}

/// The times that could be measured.
#[derive(Debug, Default)]
pub struct Survey {
    pub ranges: BTreeMap<WaivableFigure, FigureRange>,
    /// The panel works with every timing relaxed. Otherwise a wiring fault may have turned one instruction into
    /// another, and the bus timings are missing.
    pub is_trustworthy: bool,
}

/// Measures the busy times, the reset and the bus timings, as far as the panel allows.
pub fn survey(session: &mut Session, width: Width) -> Result<Survey, NoVerdict> {
    session.power_cycle_and_check(width)?;
    let mut survey = Survey::default();
    let mut meter = Meter::new(session, width);
    meter.survey_reset(&mut survey)?;
    meter.adapt_to_oscillator()?;
    meter.outwait_hidden_busy_times();
    survey.is_trustworthy = meter.works_when_relaxed()?;
    if survey.is_trustworthy {
        meter.survey_bus(&mut survey)?;
        meter.survey_hidden_busy_times(&mut survey)?;
    }
    meter.survey_busy_times(&mut survey)?;
    // What was measured counts only if the rig's supply is sound.
    session.power_cycle_and_check(width)?;
    Ok(survey)
}

impl Meter<'_> {
    /// Times the power-on reset. This also lets a slow one end before anything else is measured.
    fn survey_reset(&mut self, survey: &mut Survey) -> Result<(), NoVerdict> {
        let power_on = self.panel.limits.power_on;
        for assumed in [power_on, LONG_POWER_ON.max(power_on)] {
            self.panel.limits.power_on = assumed;
            let mut range = range_of(&self.reset_times()?);
            range.works = range.works.map(|time| time.saturating_sub(self.tolerances().power_rise.0));
            // The search lasts for twice the assumed time. A flag that falls only near its end may be flickering.
            if range.works.is_some_and(|time| time <= assumed.0 * 3 / 2) {
                survey.ranges.insert(WaivableFigure::PowerOn, range);
                break;
            }
        }
        Ok(())
    }

    fn survey_bus(&mut self, survey: &mut Survey) -> Result<(), NoVerdict> {
        let limits = self.panel.limits.bus;
        let tolerances = self.tolerances();
        let margins = self.sweep_timings(limits)?;
        for (&timing, margin) in &margins {
            let latency = if timing == Timing::ReadDelay { tolerances.read_latency } else { Nanos::ZERO };
            let at_panel = |time: Nanos| time.since(tolerances.skew + latency).0;
            let range = FigureRange { fails: margin.fails_ns.map(at_panel), works: margin.passes_ns.map(at_panel) };
            survey.ranges.insert(WaivableFigure::Bus(timing), range);
        }

        let times = self.shortest_safe_timings(&margins);
        for timing in Timing::ALL {
            // The polls that follow have to work on a panel that needs more than its limits.
            self.panel.limits.bus[timing] = limits[timing].max(times[timing]);
        }
        let is_stated = self.panel.limits.enable_low > Nanos::ZERO;
        let datasheet = self.session.config.datasheet_panel().limits.clone();
        let low = if is_stated {
            self.sweep_enable_low(times, limits[Timing::Cycle])?
        } else {
            self.enable_low(times, &datasheet)?
        };
        // Where no low time is stated, one counts only if the shortest cycle has no room for it.
        if is_stated || low.breaks(&datasheet, tolerances.skew) {
            let at_panel = |time: Nanos| time.since(tolerances.skew).0;
            let range = FigureRange { fails: low.fails.map(at_panel), works: low.works.map(at_panel) };
            self.panel.limits.enable_low = self.panel.limits.enable_low.max(Nanos(range.works.unwrap_or(0)));
            survey.ranges.insert(WaivableFigure::EnableLow, range);
        }
        Ok(())
    }

    /// Times the busy flag. The pause that a profile wants after the flag falls belongs to the operation.
    fn survey_busy_times(&mut self, survey: &mut Survey) -> Result<(), NoVerdict> {
        let mut windows: BTreeMap<WaivableFigure, Vec<FlagFallWindow>> = BTreeMap::new();
        for times in self.busy_times()? {
            windows.entry(waivable(times.class.figure)).or_default().extend(times.windows);
        }
        self.retime_short_operations(&mut windows)?;
        let limits = &self.session.config.datasheet_panel().limits;
        let longest_guard = guard_at_own_oscillator(limits, &windows);
        for (figure, windows) in windows {
            let flag = range_of(&windows);
            let range = FigureRange {
                fails: flag.fails.map(|time| time + limits.ready_guard.0),
                works: flag.works.map(|time| time + longest_guard.0),
            };
            // A flag that never falls is no slow one, and one that was never high says less than the timed waits did.
            let was_timed_by_waits = flag.fails.is_none() && survey.ranges.contains_key(&figure);
            if flag.works.is_some() && !was_timed_by_waits {
                survey.ranges.insert(figure, range);
            }
        }
        Ok(())
    }

    /// Polls that can outwait a very slow Clear or Home read the flag too seldom for the other operations. So those are
    /// timed again, with polls that only have to outwait them.
    fn retime_short_operations(
        &mut self,
        windows: &mut BTreeMap<WaivableFigure, Vec<FlagFallWindow>>,
    ) -> Result<(), NoVerdict> {
        let mut longest = Nanos::ZERO;
        for (figure, _) in short_operations() {
            let Some(time) = range_of(&windows[&figure]).works else { return Ok(()) };
            longest = longest.max(Nanos(time));
        }
        let patient = self.panel.limits.clone();
        let typical = at_typical_oscillator(&patient, longest);
        let limits = &mut self.panel.limits;
        for time in [&mut limits.clear, &mut limits.home, &mut limits.instruction, &mut limits.data] {
            *time = typical;
        }
        for (figure, operation) in short_operations() {
            let coarse = range_of(&windows[&figure]);
            let fine = self.time_transfer(&operation, RETIMED_POLLS)?;
            // This is one instruction of several, so it stands for them only if none was seen to take longer.
            if range_of(&fine).works > coarse.fails {
                windows.insert(figure, fine);
            }
        }
        self.panel.limits = patient;
        Ok(())
    }

    /// Times the operations that the flag may not show, by how soon the controller takes the next instruction.
    fn survey_hidden_busy_times(&mut self, survey: &mut Survey) -> Result<(), NoVerdict> {
        let Nanos(ceiling) = longest_hidden_time(&self.panel.limits);
        if ceiling == 0 {
            return Ok(());
        }
        for (figure, operation) in short_operations() {
            let mut fails = None;
            let mut works = ceiling;
            let works_at_ceiling = self.is_done_within(&operation, Nanos(works))?;
            if !works_at_ceiling {
                // The flag will show a time that is this long.
                continue;
            }
            while works - fails.unwrap_or(0) > WAIT_RESOLUTION.0 {
                let middle = works.midpoint(fails.unwrap_or(0));
                let is_done = self.is_done_within(&operation, Nanos(middle))?;
                if is_done {
                    works = middle;
                } else {
                    fails = Some(middle);
                }
            }
            survey.ranges.insert(figure, FigureRange { fails, works: Some(works) });
        }
        Ok(())
    }
}

/// The pause after the flag falls, stretched as much as the least stretched of the short operations is.
fn guard_at_own_oscillator(limits: &Limits, windows: &BTreeMap<WaivableFigure, Vec<FlagFallWindow>>) -> Nanos {
    let stretched = short_operations().into_iter().filter_map(|(figure, _)| {
        let typical_flag_time = Nanos(figure.stated(limits)).since(limits.ready_guard);
        let flag_time = range_of(&windows[&figure]).works?;
        (limits.ready_guard.0 * flag_time).checked_div(typical_flag_time.0)
    });
    Nanos(stretched.min().unwrap_or(0)).max(limits.ready_guard)
}

/// An ordinary instruction and a data transfer.
fn short_operations() -> [(WaivableFigure, Action); 2] {
    [
        (WaivableFigure::Instruction, Action::from(Instruction::SetAddress(Ram::Ddram, 0))),
        (WaivableFigure::Data, Action::Write(vec![b' '])),
    ]
}

fn waivable(figure: ExecutionFigure) -> WaivableFigure {
    match figure {
        ExecutionFigure::Clear => WaivableFigure::Clear,
        ExecutionFigure::Home => WaivableFigure::Home,
        ExecutionFigure::Instruction => WaivableFigure::Instruction,
        ExecutionFigure::Data => WaivableFigure::Data,
    }
}

/// The range of the longest of `windows`. Nothing is known to work if the flag did not fall in each.
fn range_of(windows: &[FlagFallWindow]) -> FigureRange {
    let FlagFallWindow { last_busy, first_ready } = longest_of(windows);
    FigureRange { fails: last_busy.map(|time| time.0), works: first_ready.map(|time| time.0) }
}
