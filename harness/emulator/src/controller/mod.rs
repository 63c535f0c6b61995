//! One controller: from pulses on its enable to transfers.

mod busy;
mod edges;
mod execute;
mod memory;
mod passive;
mod wake_ups;

pub use memory::Memory;
pub(crate) use passive::{FLOATING, Start};
pub(crate) use wake_ups::is_wake_up;

use crate::{
    BUSY_FLAG, Bits, Enable, Finding, Instruction, Limits, Nanos, Pins, Rule, Width, rule::Breach,
    timing_checker::Gauge,
};
use busy::Busy;
use edges::Edges;
use passive::Watch;
use wake_ups::WakeUps;

/// How the controller takes the next pulse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Interface {
    /// Only the wake-ups help. `explained` once a finding has said why.
    Unknown {
        explained: bool,
    },
    Ready(Width),
    /// In 4-bit mode, after the first half of a byte.
    Half {
        rs: bool,
        rw: bool,
        data: Bits,
    },
}

#[derive(Debug, Clone, Copy)]
enum Supply {
    Off {
        since: Nanos,
    },
    /// `since` is `None` if it came on long ago.
    On {
        since: Option<Nanos>,
    },
}

/// The pulse in progress.
#[derive(Debug, Clone, Default)]
struct Pulse {
    rise: Nanos,
    /// It broke a rule, so the controller may have taken it for anything.
    spoiled: bool,
    /// Held back until E falls: if the pulse was too short as well, that is the cause.
    early_sample: Option<(Nanos, String)>,
    /// What the host read in it.
    seen: Bits,
}

/// What is known of one controller.
#[derive(Debug, Clone)]
pub struct Controller {
    enable: Enable,
    limits: Limits,
    supply: Supply,
    edges: Edges,
    pulse: Pulse,
    interface: Interface,
    wake_ups: WakeUps,
    /// Nothing but wake-ups has come since the power-on reset.
    fresh: bool,
    busy: Busy,
    /// If the last operation leaves the address counter alone, when that had settled before.
    steady_address: Option<Nanos>,
    memory: Memory,
    /// The byte being read, as it stood when its first pulse began.
    output: Bits,
    pub(crate) findings: Vec<Finding>,
    pub(crate) gauge: Gauge,
    pub(crate) watch: Watch,
}

impl Controller {
    pub(crate) fn new(enable: Enable, limits: Limits) -> Self {
        Self {
            enable,
            limits,
            supply: Supply::On { since: None },
            edges: Edges::default(),
            pulse: Pulse::default(),
            interface: Interface::Unknown { explained: false },
            wake_ups: WakeUps::default(),
            fresh: false,
            busy: Busy::default(),
            steady_address: None,
            memory: Memory::UNKNOWN,
            output: Bits::UNKNOWN,
            findings: Vec::new(),
            gauge: Gauge::default(),
            watch: Watch::default(),
        }
    }

    /// Its RAM and registers.
    pub fn memory(&self) -> &Memory {
        if self.watch.garbled { &Memory::UNKNOWN } else { &self.memory }
    }

    /// The width in which its status can be read now. `None` if the mode is unknown, a
    /// byte is half sent, or the wake-ups are under way.
    #[doc(hidden)]
    pub fn readable_in(&self) -> Option<Width> {
        match self.interface {
            Interface::Ready(width) if !(self.fresh && self.wake_ups.next(&self.limits).is_some()) => Some(width),
            _ => None,
        }
    }

    /// When a typical panel finishes the last operation.
    #[doc(hidden)]
    pub fn typically_done_at(&self) -> Nanos {
        self.busy.typical_end()
    }

    /// When the busy flag of any panel within the datasheet has fallen.
    #[doc(hidden)]
    pub fn ready_by(&self) -> Nanos {
        self.busy.ready()
    }

    /// The earliest fall of E that is safe for a transfer on any panel.
    #[doc(hidden)]
    pub fn free_at(&self) -> Nanos {
        self.busy.free(&self.limits)
    }

    /// The earliest fall of E that is safe for a wake-up.
    #[doc(hidden)]
    pub fn wake_up_at(&self) -> Nanos {
        self.free_at().max(self.wake_ups.next(&self.limits).unwrap_or_default())
    }

    /// The earliest rise of E for a status read whose busy flag can be trusted.
    #[doc(hidden)]
    pub fn flag_valid_at(&self) -> Nanos {
        self.busy.flag_valid()
    }

    /// The earliest rise of E for a status read whose address can be trusted.
    #[doc(hidden)]
    pub fn address_valid_at(&self) -> Nanos {
        self.flag_valid_at().max(self.busy.ready() + self.limits.slowest(self.limits.address_settle))
    }

    pub(crate) fn drive(&mut self, at: Nanos, from: Pins, to: Pins) {
        if from.power != to.power {
            self.switch_supply(at, to.power);
        }
        let (was_high, is_high) = (from.enable(self.enable), to.enable(self.enable));
        if self.watch.is_on && self.overlooks(at, from, to) {
            return;
        }
        if !to.power {
            if was_high && !is_high {
                self.report(at, Breach(Rule::PowerOnWait, "a transfer came with the supply off".to_owned()));
            }
            return;
        }
        // A fall takes the levels from before this moment, and a rise those from after it.
        if was_high && !is_high {
            self.fall(at, from);
        }
        // A recording does not show when the host lets go of the data lines: R/W stands in for that.
        let moved = if self.watch.is_on && to.rw && !from.rw { Pins { data: from.data, ..to } } else { to };
        let holds = self.edges.change(at, from, moved, was_high && is_high, &self.limits, &mut self.gauge);
        self.enforce(at, holds);
        if is_high && !was_high {
            self.pulse = Pulse { rise: at, ..Pulse::default() };
            let setups = self.edges.rise(at, &self.limits, &mut self.gauge);
            self.enforce(at, setups);
            if to.rw {
                self.begin_read(at, to.rs);
            }
        }
        if let (None, Some(why)) = (self.contention(from), self.contention(to)) {
            self.enforce(at, [Err(Breach(Rule::BusContention, why.to_owned()))]);
        }
    }

    /// What the controller drives at `at`, in a read pulse. `observed` is what the host saw.
    pub(crate) fn sample(&mut self, at: Nanos, rs: bool, observed: Option<u8>) -> Bits {
        if let Err(Breach(_, message)) = self.edges.sample(at, &self.limits, &mut self.gauge) {
            self.pulse.early_sample.get_or_insert((at, message));
            return Bits::UNKNOWN;
        }
        match self.interface {
            Interface::Unknown { .. } => Bits::UNKNOWN,
            Interface::Half { rs: first_rs, rw, .. } if first_rs != rs || !rw => Bits::UNKNOWN,
            Interface::Half { .. } => Bits::new(self.output.value() << 4, self.output.mask() << 4),
            Interface::Ready(width) => {
                if !rs && observed.is_some_and(|byte| byte & BUSY_FLAG == 0) {
                    self.busy.saw_ready(self.pulse.rise, at);
                }
                self.output.only(if width == Width::Four { 0xF0 } else { 0xFF })
            }
        }
    }

    pub(crate) fn report(&mut self, at: Nanos, Breach(rule, message): Breach) {
        self.findings.push(Finding { rule, at, enable: self.enable, message });
    }

    fn contention(&self, pins: Pins) -> Option<&'static str> {
        match (pins.rw && pins.enable(self.enable), pins.data.mask()) {
            (true, 1..) => Some("the host drove the data lines during a read"),
            (true, 0) if pins.e1 && pins.e2 => Some("both controllers were read at once"),
            _ => None,
        }
    }

    fn switch_supply(&mut self, at: Nanos, on: bool) {
        let was_reset = self.watch.began_off
            || matches!(self.supply, Supply::Off { since } if at.since(since) >= self.limits.power_off);
        self.release_all();
        let (findings, gauge) = (std::mem::take(&mut self.findings), std::mem::take(&mut self.gauge));
        let watch = std::mem::take(&mut self.watch).after_power_change();
        *self = Self { findings, gauge, watch, ..Self::new(self.enable, self.limits.clone()) };
        self.supply = if on { Supply::On { since: Some(at) } } else { Supply::Off { since: at } };
        if on {
            self.busy = Busy::until(at + self.limits.power_on);
        }
        if on && was_reset {
            (self.interface, self.memory, self.fresh) = (Interface::Ready(Width::Eight), Memory::RESET, true);
        }
    }

    fn fall(&mut self, at: Nanos, pins: Pins) {
        let latched = match (pins.rw, self.interface) {
            (true, _) => 0x00,
            (false, Interface::Ready(Width::Four) | Interface::Half { .. }) => 0xF0,
            (false, Interface::Ready(Width::Eight) | Interface::Unknown { .. }) => 0xFF,
        };
        let widths = self.edges.fall(at, latched, &self.limits, &mut self.gauge);
        if let Some((sampled, message)) = self.pulse.early_sample.take().filter(|_| widths[0].is_ok()) {
            self.report(sampled, Breach(Rule::ReadEarly, message));
        }
        self.enforce(at, widths);
        if self.watch.is_on {
            self.follow_pulse(at, pins);
        } else if self.pulse.spoiled {
            self.lose_track(at);
        } else if let Err(breach) = self.take_pulse(at, pins) {
            self.enforce(at, [Err(breach)]);
        }
    }

    /// Reports each breach, after which the controller may have done anything.
    #[inline]
    fn enforce<const N: usize>(&mut self, at: Nanos, checks: [Result<(), Breach>; N]) {
        if checks.iter().any(Result::is_err) {
            checks.into_iter().filter_map(Result::err).for_each(|breach| self.spoil(at, breach));
        }
    }

    #[cold]
    fn spoil(&mut self, at: Nanos, breach: Breach) {
        if self.watch.is_on {
            return self.garble(at, breach);
        }
        self.report(at, breach);
        self.pulse.spoiled = true;
        self.wake_ups = WakeUps::default();
        self.lose_track(at);
    }

    fn lose_track(&mut self, at: Nanos) {
        (self.interface, self.memory, self.fresh) = (Interface::Unknown { explained: true }, Memory::UNKNOWN, false);
        // It may have seen a Clear, and its reset may still be running.
        let after_clear = at + self.limits.slowest(self.limits.execution(Instruction::Clear));
        self.busy = Busy::until(after_clear.max(self.free_at()));
    }
}
