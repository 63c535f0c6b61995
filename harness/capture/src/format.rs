//! What the readers of the three file formats have in common.

use crate::{PeriodSource, Timestamp, error::FileError};
use lcd_hil_emulator::Nanos;
use std::ops::ControlFlow;

/// The most channels that a file may have. Each bit of a vector counts.
pub const MAX_CHANNELS: usize = 65_536;

/// A reader of one file format, which has read its file's header.
pub trait FormatReader {
    fn channels(&self) -> &[Channel];

    fn sample_period(&self) -> SamplePeriod;

    /// The time of the first sample.
    fn start(&self) -> Timestamp;

    /// Reads the rest of the file, and gives `on_levels` the levels of the `wanted` channels. The last call has the
    /// time at which the capture ends.
    fn play(self: Box<Self>, wanted: &[WantedChannel], on_levels: LevelsCallback) -> Result<(), FileError>;
}

/// Receives the levels that hold from a time on, and may stop the reader. Times never run backwards, and levels may
/// repeat.
pub type LevelsCallback<'a> = &'a mut dyn FnMut(Timestamp, SignalLevels) -> ControlFlow<()>;

/// One recorded wire, under one of its names.
#[derive(Debug, Clone)]
pub struct Channel {
    /// A name such as `RS`, or `data[3]` for a bit of a vector.
    pub name: String,
    /// The VCD modules that the channel is in, with a dot after each.
    pub scope: String,
    /// The reader's own number for the wire. Channels with the same number are one wire under several names.
    pub wire: usize,
}

impl Channel {
    /// A channel in a format that has no scopes.
    pub fn unscoped(name: String, wire: usize) -> Self {
        Self { name, scope: String::new(), wire }
    }
}

/// A channel that carries one of the module's signals.
#[derive(Debug, Clone, Copy)]
pub struct WantedChannel {
    /// Its index in [`FormatReader::channels`].
    pub index: usize,
    /// Its signal's bit in [`SignalLevels`].
    pub mask: u16,
}

/// The time between a capture's samples, and how it is known.
#[derive(Debug, Clone, Copy)]
pub struct SamplePeriod {
    /// Zero if the times are exact.
    pub length: Nanos,
    pub source: PeriodSource,
}

/// The level of one channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LogicLevel {
    Low,
    High,
    /// A value such as `x` or `z`.
    Undefined,
}

/// The levels of all the module's signals, with a bit for each. A signal is undefined until it is set.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct SignalLevels {
    pub high: u16,
    pub known: u16,
}

impl SignalLevels {
    pub fn set(&mut self, mask: u16, level: LogicLevel) {
        let high = if level == LogicLevel::High { mask } else { 0 };
        let known = if level == LogicLevel::Undefined { 0 } else { mask };
        self.high = (self.high & !mask) | high;
        self.known = (self.known & !mask) | known;
    }

    #[inline]
    pub fn is_high(self, mask: u16) -> bool {
        (self.high & mask) != 0
    }

    #[inline]
    pub fn is_known(self, mask: u16) -> bool {
        (self.known & mask) != 0
    }
}
