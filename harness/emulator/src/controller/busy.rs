//! The window in which an operation ends.

use crate::{Instruction, Limits, Nanos, Rule, rule::Breach};

/// The last operation. There is no earliest end: real panels finish Home in half the stated time.
#[derive(Debug, Clone, Default)]
pub struct Busy {
    /// The instruction, or `None` for a data transfer.
    cause: Option<Instruction>,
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

    /// Judges a transfer whose E falls at `at`.
    pub fn admit(&self, at: Nanos, limits: &Limits) -> Result<(), Breach> {
        if at >= self.latest_end {
            return Ok(());
        }
        if let Some(seen) = self.seen_ready {
            let what = "E fell {} after the busy flag was seen low";
            return Breach::at_least(Rule::ReadyGuard, what, at.since(seen), limits.slowest(limits.ready_guard));
        }
        let cause = self.cause.map_or_else(|| "a data transfer".to_owned(), |instruction| format!("`{instruction}`"));
        let what = format!("a transfer came {{}} after {cause}");
        let (gap, typical) = (at.since(self.start), self.typical_end.since(self.start));
        Breach::at_least(Rule::WriteWhileBusy, &what, gap, typical)?;
        let least_khz = (typical.0 * u64::from(limits.oscillator_typ.0)).div_ceil(gap.0.max(1) * 1_000);
        let (latest, slowest) = (self.latest_end.since(self.start), limits.oscillator_min);
        Err(Breach(
            Rule::SlowOscillator,
            format!(
                "a transfer came {gap} after {cause}, which takes {least_khz} kHz or more; at {slowest} it needs {latest}"
            ),
        ))
    }
}
