//! A program as bytes for a device, which keeps the shapes that it has been sent.

use super::{Item, Program, Purpose, waveform::Shape};
use lcd_hil_protocol::program::{Op, SLOTS, Step, Ticks};
use serde::Serialize;

/// How an item reaches the device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Idle(Ticks),
    /// From this slot, which with `define` has to be filled first.
    Play {
        slot: u8,
        define: bool,
    },
}

/// What each slot of a device holds, and when that was last used.
#[derive(Debug)]
pub struct ShapeSlots<T = Shape> {
    held: Vec<(T, u64)>,
    uses: u64,
}

impl<T> Default for ShapeSlots<T> {
    fn default() -> Self {
        Self { held: Vec::new(), uses: 0 }
    }
}

impl<T: Clone + PartialEq> ShapeSlots<T> {
    /// Replaces the shape that has gone unused longest. So whatever was there before, a program
    /// defines no more than it would on an empty device.
    pub fn deliver(&mut self, shape: &T, steps: &[Step]) -> Delivery {
        if let &[Step::Idle(ticks)] = steps {
            return Delivery::Idle(ticks);
        }
        self.uses += 1;
        if let Some(slot) = self.held.iter().position(|(held, _)| held == shape) {
            self.held[slot].1 = self.uses;
            return Delivery::Play { slot: slot as u8, define: false };
        }
        let oldest = (0..self.held.len()).min_by_key(|&slot| self.held[slot].1).filter(|_| self.held.len() == SLOTS);
        let entry = (shape.clone(), self.uses);
        match oldest {
            Some(slot) => self.held[slot] = entry,
            None => self.held.push(entry),
        }
        Delivery::Play { slot: oldest.unwrap_or(self.held.len() - 1) as u8, define: true }
    }
}

impl Program {
    /// Afterwards `slots` is what the device holds, if the program runs to its end.
    pub fn encode(&self, slots: &mut ShapeSlots) -> Vec<u8> {
        let delivery = |item: &Item| (*item, slots.deliver(self.shape(item), self.steps(item)));
        encode(self, &self.items.iter().map(delivery).collect::<Vec<_>>())
    }
}

fn append(bytes: &mut Vec<u8>, value: &impl Serialize) {
    bytes.extend(postcard::to_allocvec(value).expect("ops and steps hold nothing that postcard refuses"));
}

/// A run of like transfers, each with its poll, becomes one op with a byte for each.
fn encode(program: &Program, mut items: &[(Item, Delivery)]) -> Vec<u8> {
    let resident = |slot| Delivery::Play { slot, define: false };
    let mut bytes = Vec::new();
    while let [(first, delivery), rest @ ..] = items {
        let (slot, define) = match *delivery {
            Delivery::Play { slot, define } => (slot, define),
            Delivery::Idle(ticks) => {
                append(&mut bytes, &Op::Idle(ticks));
                items = rest;
                continue;
            }
        };
        if define {
            let Shape { from, steps } = program.shape(first);
            append(&mut bytes, &Op::Define { slot, from: *from, steps: steps.len() as u8 });
            steps.iter().for_each(|step| append(&mut bytes, step));
        }
        let then = match rest {
            [(Item { purpose: Purpose::Poll(_), .. }, Delivery::Play { slot, define: false }), ..] => Some(*slot),
            _ => None,
        };
        let pattern: Vec<Delivery> = [slot].into_iter().chain(then).map(resident).collect();
        let repeats = |group: &&[(Item, Delivery)]| group.iter().map(|(_, delivery)| delivery).eq(&pattern);
        let later = items[pattern.len()..].chunks(pattern.len()).take_while(repeats);
        let data: Vec<u8> = [first.byte].into_iter().chain(later.map(|group| group[0].0.byte)).collect();
        append(&mut bytes, &Op::Play { slot, then, bytes: &data });
        items = &items[data.len() * pattern.len()..];
    }
    bytes
}
