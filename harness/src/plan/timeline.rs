//! What steps do to the pins, tick for tick. The planner, the judge and the model rig all
//! go by this, and a test holds the firmware to it.

use super::{Program, polling::poll_period, ticks::nanos};
use lcd_hil_emulator::{Bits, Nanos, Pins, Width};
use lcd_hil_protocol::{
    pins::Levels,
    program::{POLL_SAMPLE_LEAD, SAMPLE_LAG, Step, Ticks},
};

/// Whatever is at the other end of the pins.
pub trait BusPeer {
    /// The pins take these levels at `at`.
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

/// A model of the sequencer. It plays steps to a [`BusPeer`].
#[derive(Debug, Default)]
pub struct Player {
    /// When the next step begins.
    pub now: Nanos,
    levels: Levels,
    /// The MCU drives the data lines.
    is_driving: bool,
    /// The strobe has risen, and the data lines are to be sampled at this time.
    sample_due: Option<Nanos>,
}

impl Player {
    /// A player whose first step begins at `now`, with the bus parked.
    pub fn starting_at(now: Nanos) -> Self {
        Self { now, ..Self::default() }
    }

    /// Plays a program to its end, or to a poll that reaches its limit.
    pub fn play_all(&mut self, program: &Program, bus: &mut impl BusPeer) -> Result<(), StillBusy> {
        for item in &program.items {
            self.play(program.steps(item), item.byte, program.width, bus)?;
        }
        Ok(())
    }

    /// Plays the steps of one shape, with `byte` as its data.
    pub fn play(&mut self, steps: &[Step], byte: u8, width: Width, bus: &mut impl BusPeer) -> Result<(), StillBusy> {
        for &step in steps {
            match step {
                Step::Set { levels, data, hold } => self.set(data.apply(levels, byte), hold, bus),
                Step::Drive { on, hold } => {
                    self.is_driving = on;
                    self.set(self.levels, hold, bus);
                }
                Step::Poll { levels, half_period, limit, hold } => {
                    self.poll(levels, Ticks(half_period.into()), limit, width, bus)?;
                    self.advance(hold, bus);
                }
                Step::Idle(ticks) => self.advance(ticks, bus),
            }
        }
        Ok(())
    }

    /// Pulses an enable until the panel is ready. It fails on the busy reading after the first `limit`.
    fn poll(
        &mut self,
        enable_high: Levels,
        half_period: Ticks,
        limit: u16,
        width: Width,
        bus: &mut impl BusPeer,
    ) -> Result<(), StillBusy> {
        let enable_low = enable_high.with(Levels::E1 | Levels::E2, false);
        let period = poll_period(half_period, width);
        let mut readings_left = limit;
        loop {
            self.set(enable_high, half_period, bus);
            let sampled_at = self.now.since(nanos(POLL_SAMPLE_LEAD));
            let is_busy = bus.is_busy(sampled_at);
            if !is_busy {
                // A poll ends with the fall of this pulse. The step's hold counts from there.
                self.set(enable_low, Ticks(0), bus);
                return Ok(());
            }
            self.set(enable_low, half_period, bus);

            if readings_left == 0 {
                return Err(StillBusy);
            }
            readings_left -= 1;
            if width == Width::Four {
                // The second half of the status byte is clocked out, and not looked at.
                self.set(enable_high, half_period, bus);
                self.set(enable_low, half_period, bus);
            }

            let skipped = bus.skip(self.now, period, readings_left);
            self.now += Nanos(period.0 * u64::from(skipped));
            readings_left -= skipped;
        }
    }

    /// Sets every line, and keeps it so for `hold`.
    fn set(&mut self, levels: Levels, hold: Ticks, bus: &mut impl BusPeer) {
        if levels.has(Levels::SAMPLE) && !self.levels.has(Levels::SAMPLE) {
            self.sample_due = Some(self.now + nanos(SAMPLE_LAG));
        }
        self.levels = levels;
        bus.drive(self.now, self.pins());
        self.advance(hold, bus);
    }

    /// What the panel gets from the sequencer's levels. The virtual rig works this out for itself from the chip's
    /// pads, so the test that holds the firmware to this timeline also checks the mapping.
    fn pins(&self) -> Pins {
        let driven_lines = if self.is_driving { 0xFF } else { 0x00 };
        Pins {
            power: !self.levels.has(Levels::POWER_OFF),
            rs: self.levels.has(Levels::RS),
            rw: self.levels.has(Levels::RW),
            e1: self.levels.has(Levels::E1),
            e2: self.levels.has(Levels::E2),
            data: Bits::new(self.levels.data(), driven_lines),
        }
    }

    /// Lets time pass, and takes a sample that falls due in it.
    fn advance(&mut self, ticks: Ticks, bus: &mut impl BusPeer) {
        self.now += nanos(ticks);
        if let Some(due) = self.sample_due
            && due <= self.now
        {
            self.sample_due = None;
            bus.sample(due);
        }
    }
}
