//! Judges a recording of someone else's bus, as a stream.

mod start;
mod summary;

pub use summary::Summary;

use crate::{
    Bits, BusState, Emulator, Enable, Finding, Lines, Nanos, Panel, Pins, Timing, Transfer, controller::Start,
};
use start::Circumstances;

/// How far ahead the monitor looks to see how a recording begins.
const OPENING_PULSES: usize = 256;
const OPENING_MOMENTS: usize = 1 << 19;

/// How a recording was made. The default is exact times, and power-on unknown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Recording {
    /// How long before its recorded time an edge may have come.
    pub sample_period: Nanos,
    /// How long the supply had been on at time zero. For a power-on within the recording, use [`Pins::power`].
    pub powered_for: Option<Nanos>,
}

/// What a [`Monitor`] has to tell. Findings may come later than the moments that they are about.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    /// This moment is being judged.
    BusState(BusState),
    /// A transfer is complete.
    Transfer(Transfer),
    /// A rule is provably broken.
    Finding(Finding),
    /// The panel drove the data lines with something whose value is promised.
    Compared {
        /// The fall of E.
        at: Nanos,
        /// What the datasheet promises for DB7 to DB0.
        promised: Bits,
        /// What they carried.
        seen: u8,
    },
}

/// An [`Emulator`] for recordings, which may start anywhere and be sampled coarsely.
///
/// Stray pulses before the wake-ups are passed over, and a start in mid-stream is followed. After a
/// broken rule it goes on decoding what the host meant, so that one fault neither hides another nor
/// causes more. Its memory is bounded.
#[derive(Debug, Clone)]
pub struct Monitor {
    panel: Panel,
    recording: Recording,
    emulator: Emulator,
    /// The last moment judged. `None` before the first.
    now: Option<BusState>,
    /// The last rise of an enable, and the last change of what the panel drives.
    rise: Nanos,
    read_since: Nanos,
    /// For each controller, whether it is settled how its pulses are to be taken.
    joined: [bool; 2],
    /// The moments held back until that is settled, and the rises of E among them.
    ahead: Vec<BusState>,
    rises: [usize; 2],
    joined_mid_stream: bool,
    power_on_unknown: bool,
}

impl Monitor {
    /// The first moment pushed gives the levels at which the lines have long been.
    pub fn new(panel: &Panel, recording: Recording) -> Self {
        Self {
            panel: panel.clone(),
            recording,
            emulator: Emulator::watching(panel, recording, Pins::IDLE),
            now: None,
            rise: Nanos::ZERO,
            read_since: Nanos::ZERO,
            joined: [false; 2],
            ahead: Vec::new(),
            rises: [0; 2],
            joined_mid_stream: false,
            power_on_unknown: false,
        }
    }

    /// The bus changes. Times must not run backwards. In a read pulse, [`BusState::read`] has to give
    /// what the panel drives, or a poll of the busy flag counts for nothing.
    pub fn push(&mut self, moment: BusState, take: &mut impl FnMut(Event)) {
        let Some(now) = self.now else {
            self.emulator = Emulator::watching(&self.panel, self.recording, moment.pins);
            self.power_on_unknown = moment.pins.power && self.recording.powered_for.is_none();
            self.now = Some(moment);
            return take(Event::BusState(moment));
        };
        let before = self.ahead.last().unwrap_or(&now).pins;
        if !moment.pins.power {
            self.catch_up(take);
            self.joined = [false; 2];
            return self.judge(moment, take);
        }
        for &enable in self.panel.enables() {
            let rises = moment.pins.enable(enable) && !before.enable(enable) && before.power;
            self.rises[enable as usize] += usize::from(rises && !self.joined[enable as usize]);
        }
        if self.rises == [0; 2] {
            return self.judge(moment, take);
        }
        self.ahead.push(moment);
        if self.ahead.len() == OPENING_MOMENTS || self.rises.iter().all(|rises| !(1..=OPENING_PULSES).contains(rises)) {
            self.catch_up(take);
        }
    }

    /// The recording ends.
    pub fn finish(mut self, take: &mut impl FnMut(Event)) -> Summary {
        self.catch_up(take);
        let mut summary = Summary::conclude(self.emulator, take);
        (summary.joined_mid_stream, summary.power_on_unknown) = (self.joined_mid_stream, self.power_on_unknown);
        summary
    }

    /// Settles how the held pulses are to be taken, and judges them.
    fn catch_up(&mut self, take: &mut impl FnMut(Event)) {
        let ahead = std::mem::take(&mut self.ahead);
        for &enable in self.panel.enables() {
            if std::mem::take(&mut self.rises[enable as usize]) == 0 {
                continue;
            }
            let pulses = start::pulses(self.emulator.pins, &ahead, enable);
            let controller = &mut self.emulator.controllers[enable as usize];
            let known = Circumstances {
                limits: &self.panel.limits,
                sample_period: self.recording.sample_period,
                lines: if self.panel.rows > 1 { Lines::Two } else { Lines::One },
                is_fresh: controller.is_fresh(),
            };
            let (strays, start) = start::start(&pulses, &known);
            // With nothing but strays so far, the question stays open. A pulse cut short by the look-ahead is one too.
            let is_open = strays == pulses.len();
            let is_cut = is_open && ahead.last().is_some_and(|last| last.pins.enable(enable));
            controller.join(strays + usize::from(is_cut), if is_open && known.is_fresh { Start::Reset } else { start });
            self.joined[enable as usize] = !is_open;
            self.joined_mid_stream |= !is_open && matches!(start, Start::Running(..));
        }
        ahead.into_iter().for_each(|moment| self.judge(moment, take));
    }

    #[inline]
    fn judge(&mut self, moment: BusState, take: &mut impl FnMut(Event)) {
        take(Event::BusState(moment));
        let before = self.now.replace(moment).unwrap_or(moment);
        if before.pins.rw && before.read.mask() != 0 {
            for &enable in self.panel.enables() {
                if before.pins.enable(enable) && !moment.pins.enable(enable) {
                    self.end_read(enable, before, moment.at, take);
                }
            }
        }
        if (moment.pins.e1 && !before.pins.e1) || (moment.pins.e2 && !before.pins.e2) {
            self.rise = moment.at;
        }
        if moment.read != before.read {
            self.read_since = moment.at;
        }
        self.emulator.drive(moment.at, moment.pins);
        for (controller, is_high) in self.emulator.controllers.iter_mut().zip([moment.pins.e1, moment.pins.e2]) {
            controller.drain(is_high, take);
        }
    }

    /// The host is taken to have read the lines as soon as they were valid and had their last value.
    fn end_read(&mut self, enable: Enable, last: BusState, fall: Nanos, take: &mut impl FnMut(Event)) {
        let valid = self.rise + self.panel.limits.bus[Timing::ReadDelay];
        let controller = &mut self.emulator.controllers[enable as usize];
        let promised = controller.observe(valid.max(self.read_since).min(fall), last.pins.rs, last.read);
        let promised = promised.only(last.read.mask());
        if promised.mask() != 0 && valid + self.recording.sample_period <= fall {
            take(Event::Compared { at: fall, promised, seen: last.read.value() });
        }
    }
}
