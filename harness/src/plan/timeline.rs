//! What steps do to the pins, tick for tick. The planner, the judge and the model rig all
//! go by this, and a test holds the firmware to it.

use super::{Program, Setup, Tolerances, nanos, poll_period};
use lcd_hil_emulator::{Bits, Emulator, Nanos, Pins, Width};
use lcd_hil_protocol::{
    pins::Levels,
    program::{POLL_SAMPLE_LEAD, SAMPLE_LAG, Step, Ticks},
};

/// Whatever is at the other end of the pins.
pub trait BusPeer {
    fn drive(&mut self, at: Nanos, pins: Pins);
    /// The data lines are sampled just before `at`.
    fn sample(&mut self, at: Nanos);
    /// A poll samples the busy flag just before `at`.
    fn is_busy(&mut self, at: Nanos) -> bool;

    /// A poll's next readings begin at `at`, `period` apart. Returns how many of them, up to `most`,
    /// are busy and need not be played.
    fn skip(&mut self, _at: Nanos, _period: Nanos, _most: u16) -> u16 {
        0
    }
}

/// A poll reached its limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StillBusy;

#[derive(Debug, Default)]
pub struct Player {
    pub now: Nanos,
    levels: Levels,
    driving: bool,
    sample_due: Option<Nanos>,
}

impl Player {
    pub fn starting_at(now: Nanos) -> Self {
        Self { now, ..Self::default() }
    }

    pub fn play_all(&mut self, program: &Program, bus: &mut impl BusPeer) -> Result<(), StillBusy> {
        program.items.iter().try_for_each(|item| self.play(program.steps(item), item.byte, program.width, bus))
    }

    pub fn play(&mut self, steps: &[Step], byte: u8, width: Width, bus: &mut impl BusPeer) -> Result<(), StillBusy> {
        for &step in steps {
            match step {
                Step::Set { levels, data, hold } => self.set(data.apply(levels, byte), hold, bus),
                Step::Drive { on, hold } => {
                    self.driving = on;
                    self.set(self.levels, hold, bus);
                }
                Step::Poll { levels, half_period, limit, hold } => {
                    self.poll(levels, Ticks(half_period.into()), limit, width, bus)?;
                    self.pass(hold, bus);
                }
                Step::Idle(ticks) => self.pass(ticks, bus),
            }
        }
        Ok(())
    }

    fn poll(
        &mut self,
        high: Levels,
        half: Ticks,
        limit: u16,
        width: Width,
        bus: &mut impl BusPeer,
    ) -> Result<(), StillBusy> {
        let low = high.with(Levels::E1 | Levels::E2, false);
        let period = poll_period(half, width);
        let mut left = limit;
        loop {
            self.set(high, half, bus);
            let busy = bus.is_busy(self.now.since(nanos(POLL_SAMPLE_LEAD)));
            self.set(low, if busy { half } else { Ticks(0) }, bus);
            if !busy {
                return Ok(());
            }
            left = left.checked_sub(1).ok_or(StillBusy)?;
            if width == Width::Four {
                self.set(high, half, bus);
                self.set(low, half, bus);
            }
            let skipped = bus.skip(self.now, period, left);
            self.now += Nanos(period.0 * u64::from(skipped));
            left -= skipped;
        }
    }

    fn set(&mut self, levels: Levels, hold: Ticks, bus: &mut impl BusPeer) {
        if levels.has(Levels::SAMPLE) && !self.levels.has(Levels::SAMPLE) {
            self.sample_due = Some(self.now + nanos(SAMPLE_LAG));
        }
        self.levels = levels;
        bus.drive(self.now, self.pins());
        self.pass(hold, bus);
    }

    /// What the panel gets from the sequencer's levels. The virtual rig works this out for itself from the chip's
    /// pads, so the test that holds the firmware to this timeline also checks the mapping.
    fn pins(&self) -> Pins {
        let driven_lines = if self.driving { 0xFF } else { 0x00 };
        Pins {
            power: !self.levels.has(Levels::POWER_OFF),
            rs: self.levels.has(Levels::RS),
            rw: self.levels.has(Levels::RW),
            e1: self.levels.has(Levels::E1),
            e2: self.levels.has(Levels::E2),
            data: Bits::new(self.levels.data(), driven_lines),
        }
    }

    fn pass(&mut self, ticks: Ticks, bus: &mut impl BusPeer) {
        self.now += nanos(ticks);
        if let Some(at) = self.sample_due.take_if(|&mut at| at <= self.now) {
            bus.sample(at);
        }
    }
}

/// The emulator, behind a rig whose supply takes time to switch.
#[derive(Debug)]
pub struct ReferenceModel {
    pub emulator: Emulator,
    /// When an enable last rose, and last fell.
    pub last_rise: Option<Nanos>,
    pub last_fall: Nanos,
    tolerances: Tolerances,
    pins: Pins,
}

impl ReferenceModel {
    pub fn new(setup: Setup) -> Self {
        let emulator = Emulator::new(setup.panel);
        Self { emulator, last_rise: None, last_fall: Nanos::ZERO, tolerances: setup.tolerances, pins: Pins::IDLE }
    }

    pub fn drive(&mut self, at: Nanos, pins: Pins) {
        let before = std::mem::replace(&mut self.pins, pins);
        match (before.e1 || before.e2, pins.e1 || pins.e2) {
            (false, true) => self.last_rise = Some(at),
            (true, false) => self.last_fall = at,
            _ => {}
        }
        // The planner leaves the bus alone for these times.
        let delay = match (before.power, pins.power) {
            (false, true) => self.tolerances.power_rise,
            (true, false) => self.tolerances.power_fall,
            _ => Nanos::ZERO,
        };
        self.emulator.drive(at + delay, pins);
    }
}
