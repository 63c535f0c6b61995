//! One run of the sequencer: its shapes, and what the judge needs to know of it.

use super::{
    encode::{Delivery, ShapeSlots},
    refill_budget::{Backlog, Need},
    waveform::Shape,
};
use lcd_hil_emulator::{Bits, Enable, Nanos, Width};
use lcd_hil_protocol::{
    pins::Levels,
    program::{MAX_POLLS, MAX_PROGRAM_BYTES, MAX_SAMPLES, Step},
};
use std::collections::HashMap;

/// Room kept for the transfer under way when a program fills up, and for parking.
const HEADROOM: usize = 2_048;
/// The most bytes that an op other than a definition takes.
const OP_BYTES: usize = 6;
const STEP_BYTES: usize = 14;

/// What caused an item.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Line(u32),
    /// The readback that ends every case.
    Closing,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Waiting, parking or switching the supply.
    Rest,
    Write {
        rs: bool,
        enables: &'static [Enable],
    },
    Nibble {
        enables: &'static [Enable],
    },
    Read {
        rs: bool,
        enable: Enable,
        wanted: Wanted,
    },
    Poll(Enable),
}

/// What the script wants of a read, besides the comparison with the emulator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Literal(Bits),
    /// Its value goes into the record.
    Recorded,
}

impl Wanted {
    pub const ANY: Self = Self::Literal(Bits::UNKNOWN);

    pub fn literal(self) -> Bits {
        if let Self::Literal(bits) = self { bits } else { Bits::UNKNOWN }
    }
}

/// A shape played once.
#[derive(Debug, Clone, Copy)]
pub struct Item {
    shape: u32,
    pub byte: u8,
    pub origin: Origin,
    pub purpose: Purpose,
    /// How much of its leading idle time the datasheet or the script demands.
    pub required: Nanos,
}

#[derive(Debug, Clone)]
pub struct Program {
    pub width: Width,
    shapes: Vec<Shape>,
    pub items: Vec<Item>,
    pub polls: usize,
    pub samples: usize,
    /// Its duration if every poll finds the panel ready at once.
    pub shortest: Nanos,
    /// What each busy reading adds to that.
    pub poll_period: Nanos,
    /// How many busy readings a poll tolerates.
    pub poll_limit: u16,
}

impl Program {
    pub(super) fn shape(&self, item: &Item) -> &Shape {
        &self.shapes[item.shape as usize]
    }

    pub fn steps(&self, item: &Item) -> &[Step] {
        &self.shape(item).steps
    }

    /// Its duration with this many busy readings in all.
    pub fn duration(&self, busy_readings: u64) -> Nanos {
        self.shortest + self.polling_time(busy_readings)
    }

    /// What this many readings of a poll take.
    pub fn polling_time(&self, readings: u64) -> Nanos {
        Nanos(self.poll_period.0 * readings)
    }

    /// Its duration if every poll goes to its limit.
    pub fn longest(&self) -> Nanos {
        self.duration(self.polls as u64 * u64::from(self.poll_limit))
    }

    /// Whether it is short enough to be started before the results of the last one are in.
    pub fn is_brief(&self) -> bool {
        self.shortest <= Nanos::millis(250) && self.polls <= MAX_POLLS / 4
    }
}

#[derive(Debug, Default)]
pub struct ProgramBuilder {
    shapes: HashMap<Shape, u32>,
    items: Vec<Item>,
    /// Those of a device that holds no shape at the start, which is the worst case.
    slots: ShapeSlots<u32>,
    most_bytes: usize,
    polls: usize,
    samples: usize,
    pub backlog: Backlog,
}

impl ProgramBuilder {
    pub fn push(&mut self, shape: Shape, byte: u8, origin: Origin, purpose: Purpose, required: Nanos) {
        let next_id = self.shapes.len() as u32;
        let id = self.shapes.get(&shape).copied().unwrap_or(next_id);
        let delivery = self.slots.deliver(&id, &shape.steps);
        if matches!(delivery, Delivery::Play { define: true, .. }) {
            self.most_bytes += OP_BYTES + STEP_BYTES * shape.steps.len();
            self.backlog.define(&shape.steps);
        }
        self.most_bytes += OP_BYTES;
        let last_transfer = self.items.iter().rfind(|item| !matches!(item.purpose, Purpose::Poll(_)));
        let continues = matches!(purpose, Purpose::Poll(_)) || last_transfer.is_some_and(|item| item.shape == id);
        self.backlog.play(&shape.steps, !continues || !matches!(delivery, Delivery::Play { define: false, .. }));
        self.polls += usize::from(matches!(purpose, Purpose::Poll(_)));
        let strobe = |step: &Step| matches!(step, Step::Set { levels, .. } if levels.has(Levels::SAMPLE));
        self.samples += shape.steps.windows(2).filter(|pair| !strobe(&pair[0]) && strobe(&pair[1])).count();
        self.shapes.entry(shape).or_insert(id);
        self.items.push(Item { shape: id, byte, origin, purpose, required });
    }

    /// How pressing it is to start another program.
    pub fn need(&self) -> Need {
        let room = [(self.most_bytes, MAX_PROGRAM_BYTES), (self.polls, MAX_POLLS), (self.samples, MAX_SAMPLES)];
        room.into_iter().map(|(used, most)| Need::of(used, most - HEADROOM)).fold(Need::None, Need::max)
    }

    pub fn finish(self, width: Width, shortest: Nanos, poll_period: Nanos, poll_limit: u16) -> Program {
        let mut shapes: Vec<(Shape, u32)> = self.shapes.into_iter().collect();
        shapes.sort_unstable_by_key(|&(_, id)| id);
        let shapes: Vec<Shape> = shapes.into_iter().map(|(shape, _)| shape).collect();
        Program {
            width,
            shapes,
            items: self.items,
            polls: self.polls,
            samples: self.samples,
            shortest,
            poll_period,
            poll_limit,
        }
    }
}
