//! Works out the controller's clock from its busy times: the oscillator's rate, and the pause after the flag falls.
//!
//! The oscillator moves every operation alike. So an operation that is slow or quick by itself says nothing of it.

use super::{
    busy::{BusyTimes, ExecutionFigure, FlagFallWindow, longest_of},
    oscillator::OrdinaryTimes,
};
use crate::support::oscillator::implied_rate;
use lcd_hil_emulator::{Limits, Nanos};

/// What is known of the pause that a profile wants after the flag falls, at the panel's own oscillator.
#[derive(Debug, Clone, Copy)]
pub struct ReadyGuard {
    pub shortest: Nanos,
    pub longest: Nanos,
}

impl ReadyGuard {
    /// When an operation ends whose flag falls in `flag`. Each side gets the pause that leaves it proved.
    pub fn after(self, flag: FlagFallWindow) -> FlagFallWindow {
        FlagFallWindow {
            last_busy: flag.last_busy.map(|time| time + self.shortest),
            first_ready: flag.first_ready.map(|time| time + self.longest),
        }
    }
}

/// What is known of the oscillator's rate, in hertz.
#[derive(Debug, Clone, Copy)]
pub struct RateRange {
    /// The operation that shows it.
    pub figure: ExecutionFigure,
    /// `None` if the operation never ended.
    pub at_least: Option<u64>,
    /// `None` if the operation was over before it could be seen.
    pub below: Option<u64>,
}

/// The busy times that show the clock.
pub struct Clock {
    /// The limits that the panel was made to. A waiver changes what is allowed, and not how many clocks anything takes.
    datasheet: Limits,
    ordinary: OrdinaryTimes,
    clear: FlagFallWindow,
    /// When the two ordinary operations end, if both are late and the flag shows neither.
    hidden: Option<OrdinaryTimes>,
}

impl Clock {
    pub fn new(datasheet: &Limits, ordinary: OrdinaryTimes, busy_times: &[BusyTimes]) -> Self {
        let of_figure = |figure| busy_times.iter().filter(move |times| times.class.figure == figure);
        let clears: Vec<FlagFallWindow> =
            of_figure(ExecutionFigure::Clear).flat_map(|times| times.windows.iter().copied()).collect();
        let hidden_overrun = |figure| of_figure(figure).find(|times| times.class.shows_clock)?.hidden_overrun;
        let hidden = hidden_overrun(ExecutionFigure::Instruction)
            .zip(hidden_overrun(ExecutionFigure::Data))
            .map(|(instruction, data)| OrdinaryTimes { instruction, data });
        Self { datasheet: datasheet.clone(), ordinary, clear: longest_of(&clears), hidden }
    }

    /// Whether a low flag means that an operation is over. One that is low even during Clear is stuck, or late.
    pub fn has_working_flag(&self) -> bool {
        self.clear.last_busy.is_some()
    }

    /// When the flag is sure to be low after an ordinary instruction. `None` if it once did not fall.
    pub fn instruction_time(&self) -> Option<Nanos> {
        self.ordinary.instruction.first_ready
    }

    /// The pause that `limits` want, stretched as much as the least stretched operation is.
    pub fn ready_guard(&self, limits: &Limits) -> ReadyGuard {
        let stretched = |figure: ExecutionFigure, flag_time: Nanos| {
            let typical_flag_time = figure.typical(&self.datasheet).since(self.datasheet.ready_guard);
            Nanos(limits.ready_guard.0 * flag_time.0 / typical_flag_time.0.max(1))
        };
        let at_least = |figure, flag: FlagFallWindow| stretched(figure, flag.last_busy.unwrap_or_default());
        let at_most = |figure, flag: FlagFallWindow| flag.first_ready.map(|time| stretched(figure, time));
        let OrdinaryTimes { instruction, data } = self.ordinary;

        // Real controllers differ in how many clocks Clear takes. So it may cast doubt on a failure, but proves no pass.
        let shortest = at_least(ExecutionFigure::Instruction, instruction)
            .min(at_least(ExecutionFigure::Data, data))
            .min(at_least(ExecutionFigure::Clear, self.clear));
        let longest = [at_most(ExecutionFigure::Instruction, instruction), at_most(ExecutionFigure::Data, data)];
        let longest = longest.into_iter().flatten().min().unwrap_or(limits.ready_guard);
        ReadyGuard { shortest, longest: longest.max(shortest) }
    }

    /// The rate by the figures of `limits`. It is that of an ordinary instruction, unless a data write shows that the
    /// instruction is further from its typical time than the oscillator makes it.
    pub fn rate(&self, limits: &Limits) -> RateRange {
        let guard = self.ready_guard(limits);
        let ends = self.hidden.unwrap_or(OrdinaryTimes {
            instruction: guard.after(self.ordinary.instruction),
            data: guard.after(self.ordinary.data),
        });
        let instruction = rate_of(limits, ExecutionFigure::Instruction, ends.instruction);
        let data = rate_of(limits, ExecutionFigure::Data, ends.data);

        let typical = Some(u64::from(limits.oscillator_typ.0));
        let is_slow_by_itself = is_under(instruction.below, typical) && is_under(instruction.below, data.at_least);
        let is_quick_by_itself = is_under(typical, instruction.at_least) && is_under(data.below, instruction.at_least);
        if is_slow_by_itself || is_quick_by_itself { data } else { instruction }
    }
}

/// Whether both rates are known, and the first is the lower.
fn is_under(rate: Option<u64>, other: Option<u64>) -> bool {
    rate.zip(other).is_some_and(|(rate, other)| rate < other)
}

/// The rates at which an operation of `figure` ends in `end`.
fn rate_of(limits: &Limits, figure: ExecutionFigure, end: FlagFallWindow) -> RateRange {
    let rate = |time| u64::from(implied_rate(limits, figure.typical(limits), time).0);
    // A rate is rounded down, which must not turn a panel that is just at its limit into one that is beyond it.
    RateRange { figure, at_least: end.first_ready.map(rate), below: end.last_busy.map(|time| rate(time) + 1) }
}
