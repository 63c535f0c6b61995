//! The window in which an operation ends.

use crate::{Hertz, Instruction, Limits, Nanos, Rule, rule::Breach, timing_checker::Gauge};

/// The last operation. There is no earliest end: real panels finish Home in half the stated time.
#[derive(Debug, Clone, Default)]
pub struct Busy {
    /// The instruction, or `None` for a data transfer.
    cause: Option<Instruction>,
    is_operation: bool,
    start: Nanos,
    typical_end: Nanos,
    latest_end: Nanos,
    /// Before this the busy flag means nothing.
    flag_valid: Nanos,
    seen_ready: Option<Nanos>,
}

impl Busy {
    pub fn start(at: Nanos, cause: Option<Instruction>, limits: &Limits) -> Self {
        let time = cause.map_or(limits.data, |instruction| limits.execution(instruction));
        let longest = if cause == Some(Instruction::Undefined) { limits.home } else { time };
        Self {
            cause,
            is_operation: true,
            start: at,
            typical_end: at + time,
            latest_end: at + limits.slowest(longest),
            flag_valid: at + limits.busy_check_delay,
            seen_ready: None,
        }
    }

    /// Nothing may be relied on before `end`.
    pub fn until(end: Nanos) -> Self {
        Self { typical_end: end, latest_end: end, flag_valid: end, ..Self::default() }
    }

    pub fn typical_end(&self) -> Nanos {
        self.typical_end
    }

    pub fn flag_valid(&self) -> Nanos {
        self.flag_valid
    }

    /// When the busy flag has surely fallen.
    pub fn ready(&self) -> Nanos {
        self.seen_ready.map_or(self.latest_end, |seen| seen.min(self.latest_end))
    }

    /// The earliest fall of E that is safe on any panel.
    pub fn free(&self, limits: &Limits) -> Nanos {
        (self.ready() + limits.slowest(limits.ready_guard)).min(self.latest_end)
    }

    /// The busy flag read low at `at`, in a pulse that began at `rise`.
    pub fn saw_ready(&mut self, rise: Nanos, at: Nanos) {
        if rise >= self.flag_valid {
            self.seen_ready.get_or_insert(at);
        }
    }

    /// Whether this is an operation, and not a reset or the wait after a broken rule.
    pub fn is_operation(&self) -> bool {
        self.is_operation
    }

    /// The flag of a typical panel at `at`, in a pulse that began at `rise`. Where it means nothing, it misleads.
    pub fn shows_busy(&self, rise: Nanos, at: Nanos) -> bool {
        at < self.typical_end && !(self.is_operation && rise < self.flag_valid)
    }

    /// The slowest oscillator that is done by `at`. `None` if the flag was seen low.
    pub fn oscillator_needed(&self, at: Nanos, limits: &Limits) -> Option<Hertz> {
        let cycles = self.typical_end.since(self.start).0.saturating_mul(limits.oscillator_typ.0.into());
        let needed = || Hertz(cycles.div_ceil(at.since(self.start).0.max(1)).try_into().unwrap_or(u32::MAX));
        self.seen_ready.is_none().then(needed)
    }

    /// Judges a transfer whose E falls at `at`.
    pub fn admit(&self, at: Nanos, limits: &Limits, gauge: &mut Gauge) -> Result<(), Breach> {
        if at >= self.latest_end + gauge.resolution() {
            return Ok(());
        }
        if let Some(seen) = self.seen_ready {
            let what = "E fell {} after the busy flag was seen low";
            let guard = if at < self.latest_end { limits.slowest(limits.ready_guard) } else { Nanos::ZERO };
            return gauge.check(Rule::ReadyGuard, what, Some(seen).filter(|_| guard > Nanos::ZERO), at, guard);
        }
        let cause =
            || self.cause.map_or_else(|| "a data transfer".to_owned(), |instruction| format!("`{instruction}`"));
        let [gap, typical, latest] = [at, self.typical_end, self.latest_end].map(|time| time.since(self.start));
        if gauge.is_short(Rule::WriteWhileBusy, at, gap, typical) {
            let what = format!("a transfer came {{}} after {}", cause());
            return Err(Breach::short(Rule::WriteWhileBusy, &what, gap, typical));
        }
        if !gauge.is_short(Rule::SlowOscillator, at, gap, latest) {
            return Ok(());
        }
        let least_khz = self.oscillator_needed(at, limits).map_or(0, |needed| needed.0.div_ceil(1_000));
        let (cause, slowest) = (cause(), limits.oscillator_min);
        Err(Breach(
            Rule::SlowOscillator,
            format!(
                "a transfer came {gap} after {cause}, which takes {least_khz} kHz or more; at {slowest} it needs {latest}"
            ),
        ))
    }
}
