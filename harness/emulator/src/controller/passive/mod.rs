//! Following someone else's host.
//!
//! A script that breaks a rule has made its point, and the controller forgets everything. A driver
//! carries on, and may have other faults. So a watching controller goes on decoding what the host
//! meant, and only stops vouching for its memory until the next sound wake-ups.

mod decode;
mod deferred;
mod wake_ups;

use super::{Controller, Edges, Interface, Memory, Supply};
use crate::{
    BUSY_FLAG, Bits, Event, Finding, Hertz, Lines, Nanos, Operation, Pins, Recording, Rule, Transfer, Width,
    rule::Breach, timing_checker::Gauge,
};
use wake_ups::Run;

/// E high for this long is a pin afloat while the MCU is in reset.
pub const FLOATING: Nanos = Nanos::millis(10);
/// Lines twitch as a supply comes and goes. This many pulses are a host at work.
const PULSES_UNPOWERED: u8 = 3;

/// What a controller is taken to be doing when a recording joins it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// Whatever it is known to: it has been seen to reset.
    Reset,
    /// The wake-ups come next.
    WakeUps,
    /// It was initialised earlier.
    Running(Width, Lines),
}

#[derive(Debug, Clone, Default)]
pub struct Watch {
    pub is_on: bool,
    /// A rule was broken, so the memory holds what the host meant and not what is promised.
    pub garbled: bool,
    /// The memory rests on the usual settings, which the recording does not show.
    pub assumed: bool,
    /// The supply was off when the recording began, for long enough.
    pub began_off: bool,
    /// How long the supply had been on at time zero.
    pub head_start: Nanos,
    /// The slowest oscillator that every unpolled wait allows.
    pub oscillator_needed: Option<Hertz>,
    /// How many of the coming pulses are strays.
    strays: usize,
    in_stray: bool,
    unpowered_pulses: u8,
    run: Run,
    /// Findings that wake-ups would excuse, and those that a lost nibble would explain.
    before_wake_ups: Vec<Finding>,
    in_doubtful_phase: Vec<Finding>,
    /// The rise of the last pulse, if it was a pin afloat.
    afloat: Option<Nanos>,
    /// RS and R/W of the last pulse.
    last_kind: (bool, bool),
    log: Vec<Transfer>,
}

impl Watch {
    pub(super) fn after_power_change(self) -> Self {
        Self { is_on: self.is_on, oscillator_needed: self.oscillator_needed, log: self.log, ..Self::default() }
    }
}

impl Controller {
    pub(crate) fn begin_watching(&mut self, recording: Recording, first: Pins) {
        self.gauge = Gauge::new(recording.sample_period);
        self.supply = match first.power {
            true => Supply::On { since: recording.powered_for.map(|_| Nanos::ZERO) },
            false => Supply::Off { since: Nanos::ZERO },
        };
        self.watch = Watch {
            is_on: true,
            began_off: !first.power,
            head_start: recording.powered_for.unwrap_or_default(),
            in_stray: first.enable(self.enable),
            ..Watch::default()
        };
    }

    /// Whether it has been seen to reset, and has taken nothing but wake-ups since.
    pub(crate) fn is_fresh(&self) -> bool {
        self.fresh
    }

    /// Whether half a byte has come.
    pub(crate) fn is_mid_byte(&self) -> bool {
        matches!(self.interface, Interface::Half { .. })
    }

    /// Passes over the next `strays` pulses, and takes those after them as `start` says.
    pub(crate) fn join(&mut self, strays: usize, start: Start) {
        self.watch.strays = strays;
        (self.interface, self.memory) = match start {
            Start::Reset => return,
            Start::WakeUps => (Interface::Unknown { explained: false }, Memory::UNKNOWN),
            Start::Running(width, lines) => (Interface::Ready(width), Memory::usual(lines)),
        };
        (self.fresh, self.watch.assumed) = (false, start != Start::WakeUps);
    }

    /// Whether this change is part of a pulse that is not judged.
    pub(super) fn overlooks(&mut self, at: Nanos, from: Pins, to: Pins) -> bool {
        let (was_high, is_high) = (from.enable(self.enable), to.enable(self.enable));
        if !(from.power && to.power) {
            self.watch.in_stray = is_high;
            self.watch.unpowered_pulses = self.watch.unpowered_pulses.saturating_add((is_high && !was_high).into());
            return to.power || self.watch.unpowered_pulses < PULSES_UNPOWERED;
        }
        if is_high && !was_high && self.watch.strays > 0 {
            (self.watch.strays, self.watch.in_stray) = (self.watch.strays - 1, true);
        }
        let overlooked = self.watch.in_stray;
        if overlooked && !is_high {
            (self.watch.in_stray, self.edges) = (false, Edges::default());
            self.log(at, Operation::Stray);
        }
        overlooked
    }

    /// Reports a breach, once for each rule and pulse.
    pub(super) fn garble(&mut self, at: Nanos, breach: Breach) {
        (self.watch.garbled, self.watch.run.is_spoiled) = (true, true);
        let is_repeat = |finding: &Finding| finding.rule == breach.0 && finding.at >= self.pulse.rise;
        if self.watch.afloat == Some(self.pulse.rise) {
            // The other lines came down with it.
            let finding = Finding { rule: breach.0, at, enable: self.enable, message: breach.1 };
            self.watch
                .before_wake_ups
                .extend((!self.watch.before_wake_ups.iter().any(|held| held.rule == finding.rule)).then_some(finding));
        } else if !self.findings.iter().any(is_repeat) {
            self.report(at, breach);
        }
    }

    /// The host saw `seen` in the read pulse under way. Returns what is promised for it.
    pub(crate) fn observe(&mut self, at: Nanos, rs: bool, seen: Bits) -> Bits {
        if self.watch.in_stray {
            return Bits::UNKNOWN;
        }
        let before = self.pulse.seen.only(!seen.mask());
        self.pulse.seen = Bits::new(before.value() | seen.value(), before.mask() | seen.mask());
        // A flag that was sampled too early is a fault of its own. The host still meant to poll.
        if !rs && matches!(self.interface, Interface::Ready(_)) && seen.only(BUSY_FLAG) == Bits::new(0, BUSY_FLAG) {
            self.busy.saw_ready(self.pulse.rise, at);
        }
        let promised = self.sample(at, rs, None);
        if self.watch.garbled || self.watch.assumed { Bits::UNKNOWN } else { promised }
    }

    /// What a typical panel puts on the data lines at `at`, in a read pulse. Bits that are
    /// not promised read high, as the pull-ups leave them.
    pub(crate) fn answer(&self, at: Nanos, rs: bool) -> u8 {
        let byte = match rs {
            true => self.output.value() | !self.output.mask(),
            false => {
                self.memory.counter().value() | if self.busy.shows_busy(self.pulse.rise, at) { BUSY_FLAG } else { 0 }
            }
        };
        if self.is_mid_byte() { byte << 4 | 0x0F } else { byte }
    }

    /// Hands over what has happened. Findings wait for the end of their pulse, which may excuse them.
    #[inline]
    pub(crate) fn drain(&mut self, is_high: bool, take: &mut impl FnMut(Event)) {
        if !self.watch.log.is_empty() {
            self.watch.log.drain(..).map(Event::Transfer).for_each(&mut *take);
        }
        if !is_high && !self.findings.is_empty() {
            self.findings.drain(..).map(Event::Finding).for_each(take);
        }
    }

    fn log(&mut self, at: Nanos, operation: Operation) {
        self.watch.log.push(Transfer { at, enable: self.enable, operation });
    }

    fn breach_init(&mut self, at: Nanos, message: &str) {
        self.garble(at, Breach(Rule::InitSequence, message.to_owned()));
    }
}
