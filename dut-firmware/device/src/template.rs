//! A shape, compiled once into sequencer words and then patched with each byte.

use crate::handler;
use lcd_hil_protocol::{
    message::Refusal,
    pins::{BUS_GPIOS, Levels},
    program::{Data, Direction, MIN_IDLE, Step, TICKS_PER_WORD, Ticks},
};

const MAX_WORDS: usize = 384;
const MAX_PATCHES: usize = 24;
const MAX_BURST: u16 = handler::SET + 1;
/// Ticks that a poll's half period takes beyond its delay count.
const POLL_OVERHEAD: u16 = 4;
const ALL_LINES: Levels = Levels((1 << BUS_GPIOS) - 1);

/// A unit whose data lines depend on the played byte.
#[derive(Clone, Copy)]
struct Patch {
    unit: u16,
    data: Data,
}

pub struct Template {
    words: [u32; MAX_WORDS],
    units: usize,
    patches: [Patch; MAX_PATCHES],
    patch_count: usize,
    /// The byte that `words` now play.
    byte: u8,
    pub from: Direction,
    pub to: Direction,
    pub polls: usize,
    pub samples: usize,
}

impl Template {
    pub const EMPTY: Self = Self {
        words: [0; MAX_WORDS],
        units: 0,
        patches: [Patch { unit: 0, data: Data::None }; MAX_PATCHES],
        patch_count: 0,
        byte: 0,
        from: Direction::Parked,
        to: Direction::Parked,
        polls: 0,
        samples: 0,
    };

    /// Replaces this template. After an error it is empty.
    pub fn compile(
        &mut self,
        from: Direction,
        mut steps: impl Iterator<Item = Result<Step, Refusal>>,
    ) -> Result<(), Refusal> {
        self.clear();
        (self.from, self.to) = (from, from);
        let mut compiler = Compiler { template: self, slack: 1, burst: None, levels: Levels::SAFE };
        let outcome = steps.try_for_each(|step| compiler.step(step?)).and_then(|()| compiler.finish());
        if outcome.is_err() {
            self.clear();
        }
        outcome
    }

    fn clear(&mut self) {
        (self.units, self.patch_count, self.byte, self.polls, self.samples) = (0, 0, 0, 0, 0);
    }

    /// The words that play `byte`; none if nothing has been compiled.
    pub fn fill(&mut self, byte: u8) -> &[u32] {
        // Data is XORed into the levels, so flipping the bits that differ from the last byte will do.
        let change = core::mem::replace(&mut self.byte, byte) ^ byte;
        let flips =
            [Data::None, Data::Byte, Data::HighNibble, Data::LowNibble].map(|data| data.apply(Levels::SAFE, change).0);
        for patch in &self.patches[..self.patch_count] {
            self.words[usize::from(patch.unit / 2)] ^= u32::from(flips[patch.data as usize]) << (patch.unit % 2 * 16);
        }
        &self.words[..self.units / 2]
    }
}

fn put(words: &mut [u32], unit: usize, value: u16) {
    let shift = unit % 2 * 16;
    words[unit / 2] = words[unit / 2] & !(0xFFFF << shift) | u32::from(value) << shift;
}

/// The words that spend `ticks`, which must be at least [`MIN_IDLE`].
pub fn wait_words(mut ticks: u32) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let now = match ticks {
            0 => return None,
            1..=TICKS_PER_WORD => ticks,
            _ => TICKS_PER_WORD.min(ticks - MIN_IDLE.0),
        };
        ticks -= now;
        Some(u32::from(handler::WAIT) | (now - MIN_IDLE.0) << 16)
    })
}

struct Compiler<'a> {
    template: &'a mut Template,
    /// Free ticks before the next step must take effect. Each shape inherits one,
    /// for its first jump, and leaves one.
    slack: u32,
    /// The jump unit and length of the run of `Set` steps that the last step was part of.
    burst: Option<(usize, u16)>,
    levels: Levels,
}

impl Compiler<'_> {
    fn step(&mut self, step: Step) -> Result<(), Refusal> {
        match step {
            Step::Set { levels, data, hold } => {
                self.set(levels, data)?;
                self.hold(hold, 1)
            }
            Step::Drive { on, hold } => {
                self.template.to = match (self.template.to, on) {
                    (Direction::Reading, true) => return Err(Refusal::Contention),
                    (Direction::Reading, false) => Direction::Reading,
                    (_, true) => Direction::Writing,
                    (_, false) => Direction::Parked,
                };
                self.spend_slack(1, false)?;
                self.push(&[handler::DIRECTIONS, ALL_LINES.with(Levels::DATA, on).0, 0])?;
                self.hold(hold, 3)
            }
            Step::Poll { levels, half_period, limit, hold } => {
                if self.template.to != Direction::Reading || !levels.has(Levels::RW) {
                    return Err(Refusal::Contention);
                }
                self.follow(levels)?;
                self.levels = levels.with(Levels::E1 | Levels::E2, false);
                let delay = half_period.checked_sub(POLL_OVERHEAD).ok_or(Refusal::TooTight)?;
                self.spend_slack(3, true)?;
                self.push(&[handler::POLL, delay, limit, levels.0])?;
                self.template.polls += 1;
                self.hold(hold, 3)
            }
            Step::Idle(ticks) => {
                self.slack = self.slack.checked_add(ticks.0).ok_or(Refusal::OutOfRange)?;
                Ok(())
            }
        }
    }

    fn set(&mut self, levels: Levels, data: Data) -> Result<(), Refusal> {
        self.follow(levels)?;
        let (jump, length) = match self.burst {
            Some((jump, length)) if self.slack == 0 && length < MAX_BURST => (jump, length + 1),
            _ => {
                self.spend_slack(1, false)?;
                self.push(&[handler::SET])?;
                (self.template.units - 1, 1)
            }
        };
        self.burst = Some((jump, length));
        let template = &mut *self.template;
        put(&mut template.words, jump, handler::SET + 1 - length);
        if data != Data::None {
            let patch = Patch { unit: template.units as u16, data };
            *template.patches.get_mut(template.patch_count).ok_or(Refusal::OutOfRange)? = patch;
            template.patch_count += 1;
        }
        self.push(&[levels.0])
    }

    /// Tracks the bus through a change of levels, and refuses one that sets outputs against each other.
    fn follow(&mut self, levels: Levels) -> Result<(), Refusal> {
        if levels.has(Levels::RW | Levels::E1 | Levels::E2) {
            return Err(Refusal::Contention);
        }
        self.template.to = match (self.template.to, levels.has(Levels::RW)) {
            (Direction::Writing, true) => return Err(Refusal::Contention),
            (Direction::Writing, false) => Direction::Writing,
            (_, true) => Direction::Reading,
            (_, false) => Direction::Parked,
        };
        if levels.has(Levels::SAMPLE) && !self.levels.has(Levels::SAMPLE) {
            self.template.samples += 1;
        }
        self.levels = levels;
        Ok(())
    }

    /// A shape ends with the enables low, so that the bus is safe wherever a program stops.
    fn finish(&mut self) -> Result<(), Refusal> {
        if self.levels.0 & (Levels::E1 | Levels::E2 | Levels::SAMPLE).0 != 0 {
            return Err(Refusal::Malformed);
        }
        self.spend_slack(1, true)
    }

    fn hold(&mut self, hold: Ticks, handler_ticks: u32) -> Result<(), Refusal> {
        self.slack = hold.0.checked_sub(handler_ticks).ok_or(Refusal::TooTight)?;
        Ok(())
    }

    /// Idles until `keep` ticks are left; with `align`, so as to end on a word boundary.
    fn spend_slack(&mut self, keep: u32, align: bool) -> Result<(), Refusal> {
        self.burst = None;
        let ticks = self.slack.checked_sub(keep).ok_or(Refusal::TooTight)?;
        // A wait is two units and a NOP is one, so trading a tick for a NOP flips the parity.
        let nops = u32::from(align && self.template.units % 2 == 1).min(ticks);
        let nops = if ticks - nops < MIN_IDLE.0 { ticks } else { nops };
        for _ in 0..nops {
            self.push(&[handler::NOP])?;
        }
        for word in wait_words(ticks - nops) {
            self.push(&[word as u16, (word >> 16) as u16])?;
        }
        if align && self.template.units % 2 == 1 { Err(Refusal::TooTight) } else { Ok(()) }
    }

    fn push(&mut self, units: &[u16]) -> Result<(), Refusal> {
        if self.template.units + units.len() > 2 * MAX_WORDS {
            return Err(Refusal::OutOfRange);
        }
        for &unit in units {
            put(&mut self.template.words, self.template.units, unit);
            self.template.units += 1;
        }
        Ok(())
    }
}
