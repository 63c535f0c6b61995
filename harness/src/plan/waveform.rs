//! Draws transfers as shapes.
//!
//! RS and the data lines show the opposite of their value before their setup time and
//! after their hold time, so that the panel gets each timing and no more. R/W also turns
//! the data transceiver, so it moves only when the direction does, and never later than RS.

use super::timing::{Polling, TURN, lead};
use lcd_hil_emulator::{
    Enable,
    Timing::{AddressHold, AddressSetup, Cycle, DataHold, DataSetup, Pulse, ReadDelay},
    Timings, Width,
};
use lcd_hil_protocol::{
    pins::Levels,
    program::{Data, Direction, MIN_DRIVE_HOLD, MIN_REST, MIN_TAIL, SAMPLE_LAG, Step, Ticks},
};

const HIGH_NIBBLE: Levels = Levels(0xF0);
/// 40 µs, for resistors alone to take the data lines to their level.
const PULL_TIME: u32 = 5_000;

/// Steps, and the state of the bus that they start from.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    pub from: Direction,
    pub steps: Vec<Step>,
}

impl Shape {
    /// The ticks until an enable rises, if one does.
    pub fn lead(&self) -> Option<u32> {
        let rises = |step: &Step| match step {
            Step::Set { levels, .. } => levels.has(Levels::E1) || levels.has(Levels::E2),
            Step::Poll { .. } => true,
            Step::Drive { .. } | Step::Idle(_) => false,
        };
        Some(self.steps[..self.steps.iter().position(rises)?].iter().map(hold).sum())
    }
}

/// The ticks that a step takes, leaving out a poll's pulses.
pub fn hold(step: &Step) -> u32 {
    let (Step::Set { hold, .. } | Step::Drive { hold, .. } | Step::Poll { hold, .. } | Step::Idle(hold)) = step;
    hold.0
}

/// What a transfer is made of.
#[derive(Debug, Clone, Copy)]
pub struct Transfer<'a> {
    pub rs: bool,
    pub reading: bool,
    pub enables: &'a [Enable],
    /// One for each pulse.
    pub parts: &'a [Data],
}

/// The state of the bus between shapes.
#[derive(Debug, Clone, Copy)]
pub struct Pen {
    direction: Direction,
    pub power_off: bool,
    /// How long R/W stays low before anything else happens. A controller that took a write
    /// for a read would drive against the rig, so no script can shorten this.
    rw_setup: u32,
}

fn set(levels: Levels, hold: u32) -> Step {
    Step::Set { levels, data: Data::None, hold: Ticks(hold) }
}

fn enable_line(enable: Enable) -> Levels {
    if enable == Enable::E1 { Levels::E1 } else { Levels::E2 }
}

impl Pen {
    pub fn new(rw_setup: u32) -> Self {
        Self { direction: Direction::Parked, power_off: false, rw_setup }
    }

    fn base(self) -> Levels {
        Levels::SAFE.with(Levels::POWER_OFF, self.power_off)
    }

    /// The steps that make way for another direction. R/W is left for the caller to raise.
    fn turn(&mut self, to: Direction) -> Shape {
        let from = std::mem::replace(&mut self.direction, to);
        let drive = |on| Step::Drive { on, hold: MIN_DRIVE_HOLD };
        let steps = match (from, to) {
            (Direction::Reading, Direction::Writing) => vec![set(self.base(), self.rw_setup.max(TURN)), drive(true)],
            (Direction::Parked, Direction::Writing) => vec![drive(true)],
            (Direction::Writing, Direction::Reading | Direction::Parked) => vec![drive(false)],
            _ => Vec::new(),
        };
        Shape { from, steps }
    }

    /// Releases the bus and sets the supply.
    pub fn park(&mut self, power_off: bool) -> Shape {
        let mut shape = self.turn(Direction::Parked);
        self.power_off = power_off;
        shape.steps.push(set(self.base(), self.rw_setup.max(MIN_REST.0)));
        shape
    }

    pub fn transfer(&mut self, transfer: Transfer, ticks: &Timings<u32>) -> Shape {
        let mut shape = self.turn(if transfer.reading { Direction::Reading } else { Direction::Writing });
        let rise = lead(ticks);
        let fall = rise + ticks[Pulse];
        let address = rise - ticks[AddressSetup]..fall + ticks[AddressHold];
        // A write's data, or a read's sample strobe.
        let payload = if transfer.reading {
            rise + ticks[ReadDelay] - SAMPLE_LAG.0..address.end
        } else {
            fall - ticks[DataSetup]..fall + ticks[DataHold]
        };
        let enables = transfer.enables.iter().fold(Levels::SAFE, |lines, &enable| lines | enable_line(enable));

        for (index, &data) in transfer.parts.iter().enumerate() {
            let turning = transfer.reading && index == 0 && shape.from != Direction::Reading;
            let rw_from = if turning { address.start.min(rise - TURN) } else { 0 };
            let data_lines = if data == Data::Byte { Levels::DATA } else { HIGH_NIBBLE };
            let levels = |tick: u32| {
                self.base()
                    .with(enables, (rise..fall).contains(&tick))
                    .with(Levels::RS, address.contains(&tick) == transfer.rs)
                    .with(Levels::RW, transfer.reading && tick >= rw_from)
                    .with(Levels::SAMPLE, transfer.reading && payload.contains(&tick))
                    .with(data_lines, !transfer.reading && !payload.contains(&tick))
            };
            let is_last = index + 1 == transfer.parts.len();
            let end = if is_last { address.end.max(payload.end) + MIN_TAIL.0 } else { ticks[Cycle] };
            let mut changes = vec![0, rw_from, address.start, payload.start, rise, fall, address.end, payload.end, end];
            changes.sort_unstable();
            changes.dedup();
            let data = if transfer.reading { Data::None } else { data };
            let step = |pair: &[u32]| Step::Set { levels: levels(pair[0]), data, hold: Ticks(pair[1] - pair[0]) };
            shape.steps.extend(changes.windows(2).map(step));
        }
        shape
    }

    pub fn idle_sample(&mut self) -> Shape {
        let mut shape = self.turn(Direction::Reading);
        let reading = self.base() | Levels::RW;
        shape.steps.extend([
            set(reading, PULL_TIME),
            set(reading | Levels::SAMPLE, MIN_REST.0),
            set(reading, MIN_REST.0),
        ]);
        shape
    }

    pub fn poll(&mut self, enable: Enable, width: Width, polling: Polling) -> Shape {
        let mut shape = self.turn(Direction::Reading);
        let Polling { setup, half_period, hold, limit } = polling;
        let low = self.base() | Levels::RW;
        let high = low | enable_line(enable);
        let poll = |hold| Step::Poll { levels: high, half_period, limit, hold: Ticks(hold) };
        shape.steps.push(set(low, setup));
        match width {
            Width::Eight => shape.steps.push(poll(hold)),
            Width::Four => {
                shape.steps.extend([poll(half_period.into()), set(high, half_period.into()), set(low, hold)])
            }
        }
        shape
    }
}
