//! Works out from a recording's first pulses what the controller was doing when it began.

use crate::{
    BusState, Enable, Limits, Lines, Nanos, Pins, Width,
    controller::{FLOATING, Start, is_wake_up},
};

/// Fewer pulses than this before the wake-ups are strays, and more than `MOST_STRAYS` never are.
const LEAST_TRAFFIC: usize = 8;
const MOST_STRAYS: usize = 64;

#[derive(Debug, Clone, Copy)]
pub struct Pulse {
    rise: Nanos,
    fall: Nanos,
    /// The levels that the fall latched.
    pins: Pins,
}

impl Pulse {
    fn kind(&self) -> (bool, bool) {
        (self.pins.rs, self.pins.rw)
    }

    /// DB7 to DB4, if it is an instruction write.
    fn command_nibble(&self) -> Option<u8> {
        (self.kind() == (false, false)).then_some(self.pins.data.value() >> 4)
    }

    /// Every data line is at the level to which it floats, or is not driven.
    fn is_blank(&self) -> bool {
        !self.pins.rw && [0, self.pins.data.mask()].contains(&self.pins.data.value())
    }
}

/// The whole pulses on one enable, in `moments` that follow `before`.
pub fn pulses(mut before: Pins, moments: &[BusState], enable: Enable) -> Vec<Pulse> {
    let (mut pulses, mut rise) = (Vec::new(), None);
    for &BusState { at, pins, .. } in moments {
        match (before.enable(enable), pins.enable(enable)) {
            (false, true) => rise = before.power.then_some(at),
            (true, false) => pulses.extend(rise.take().map(|rise| Pulse { rise, fall: at, pins: before })),
            _ => {}
        }
        before = pins;
    }
    pulses
}

/// What is known besides the pulses.
pub struct Circumstances<'a> {
    pub limits: &'a Limits,
    pub sample_period: Nanos,
    pub lines: Lines,
    /// The controller was seen to reset.
    pub is_fresh: bool,
}

/// How many pulses are strays, and how to take the rest.
pub fn start(pulses: &[Pulse], known: &Circumstances) -> (usize, Start) {
    let before = match wake_ups(pulses, known) {
        Some(0) if known.is_fresh => return (0, Start::Reset),
        Some(first) if !is_traffic(&pulses[..first]) => return (first, Start::WakeUps),
        Some(first) => &pulses[..first],
        None if pulses.iter().all(Pulse::is_blank) => {
            return (pulses.len(), Start::WakeUps);
        }
        None => pulses,
    };
    let is_afloat = |pulse: &&Pulse| pulse.is_blank() && pulse.fall.since(pulse.rise) >= FLOATING;
    let afloat = before.iter().take_while(is_afloat).count();
    let rest = &before[afloat..];
    if known.is_fresh {
        return (afloat, Start::Reset);
    }
    if is_whole_bytes(rest) {
        return (afloat, Start::Running(Width::Eight, known.lines));
    }
    (afloat + usize::from(begins_mid_byte(rest)), Start::Running(Width::Four, known.lines))
}

/// Where the first three wake-ups begin. Of more than three in a row, those with good gaps count.
fn wake_ups(pulses: &[Pulse], known: &Circumstances) -> Option<usize> {
    let writes: Vec<(usize, &Pulse)> = pulses.iter().enumerate().filter(|(_, pulse)| !pulse.pins.rw).collect();
    let is_three =
        |three: &&[(usize, &Pulse)]| three.iter().all(|(_, pulse)| is_wake_up(pulse.pins.rs, pulse.pins.data));
    let is_spaced = |three: &&[(usize, &Pulse)]| {
        (0..2).all(|gap| {
            three[gap + 1].1.fall.since(three[gap].1.fall) + known.sample_period >= known.limits.wake_up[gap]
        })
    };
    let threes = writes.windows(3).skip_while(|three| !is_three(three)).take_while(is_three);
    threes.clone().find(is_spaced).or(threes.clone().next()).map(|three| three[0].0)
}

/// Whether pulses before the wake-ups are a driver at work, and not a boot loader or a pin afloat.
fn is_traffic(pulses: &[Pulse]) -> bool {
    let values = pulses.iter().fold(0_u16, |seen, pulse| seen | 1 << (pulse.pins.data.value() >> 4));
    let is_varied = pulses.len() >= LEAST_TRAFFIC && values.count_ones() >= 3;
    pulses.len() > MOST_STRAYS || (is_varied && (is_whole_bytes(pulses) || is_paired(pulses)))
}

/// Whether RS and R/W change only after an even number of pulses.
fn is_paired(pulses: &[Pulse]) -> bool {
    let runs: Vec<usize> = pulses.chunk_by(|first, second| first.kind() == second.kind()).map(<[_]>::len).collect();
    runs.iter().skip(1).rev().skip(1).all(|length| length % 2 == 0)
}

/// Whether the controller is in 8-bit mode at the first pulse.
fn is_whole_bytes(pulses: &[Pulse]) -> bool {
    let mut nibbles = pulses.iter().map(Pulse::command_nibble).skip_while(|&nibble| nibble == Some(3));
    // The switch to 4 bits, then the first half of a function set.
    if [nibbles.next(), nibbles.next()] == [Some(Some(2)); 2] {
        return true;
    }
    let writes: Vec<_> = pulses.iter().filter(|pulse| !pulse.pins.rw).map(|pulse| pulse.pins.data).collect();
    let varies = |mask: u8| writes.iter().any(|data| data.only(mask) != writes[0].only(mask));
    let low_lines_idle = !varies(0x0F) && varies(0xF0) && writes.len() >= LEAST_TRAFFIC && is_paired(pulses);
    writes.iter().any(|data| data.mask() & 0x0F != 0) && !low_lines_idle
}

/// Whether the first pulse is the second half of a byte.
fn begins_mid_byte(pulses: &[Pulse]) -> bool {
    let run = pulses.chunk_by(|first, second| first.kind() == second.kind()).next().unwrap_or_default();
    let gaps: Vec<u64> = run.windows(2).map(|pair| pair[1].fall.since(pair[0].fall).0).collect();
    // Halves come closer together than bytes do. That outranks the count, which a lost nibble upsets.
    let is_tight = |parity: usize| {
        let tighter = |index: usize| match index % 2 == parity {
            true => gaps[index] < gaps[index + 1] / 2,
            false => gaps[index + 1] < gaps[index] / 2,
        };
        gaps.len() >= 5 && (0..4).all(tighter)
    };
    match (is_tight(0), is_tight(1)) {
        (false, false) if run.len() < pulses.len() => run.len() % 2 == 1,
        (false, false) => {
            let pairs = gaps.chunks_exact(2);
            2 * pairs.clone().filter(|pair| pair[1] < pair[0]).count() > pairs.len()
        }
        (_, second_is_tight) => second_is_tight,
    }
}
