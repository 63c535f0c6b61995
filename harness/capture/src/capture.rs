//! From a file's channels to the module's pins.

use crate::{
    CaptureError, Mapping, Signal, Timestamp,
    format::{self, Format, Levels},
    wiring,
};
use lcd_hil_emulator::{Bits, BusState, Enable, Line, Nanos, Pins, Recording};
use std::{
    ops::ControlFlow,
    path::{Path, PathBuf},
};

/// How to read a capture.
#[derive(Debug, Clone)]
pub struct Options {
    /// Channels for the signals whose names are not recognised.
    pub map: Vec<Mapping>,
    /// When the supply came on. It replaces any VDD channel.
    pub power_on: Option<Timestamp>,
    /// Replaces the file's. For a file with neither times nor a rate, it is also the time between samples.
    pub sample_period: Option<Nanos>,
    /// The most bytes that a sigrok session may inflate to.
    pub inflate_limit: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { map: Vec::new(), power_on: None, sample_period: None, inflate_limit: 4 << 30 }
    }
}

/// Where a sample period comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PeriodSource {
    /// [`Options::sample_period`].
    Given,
    /// The file states its sample rate.
    Stated,
    /// A VCD's timescale, for want of a rate.
    Timescale,
    /// The coarsest grid on which a table's times lie.
    Inferred,
}

/// What is known of a capture before it is played.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Info {
    /// Zero for exact times.
    pub sample_period: Nanos,
    /// Where that comes from.
    pub period_source: PeriodSource,
    /// The capture's own time for time zero of its moments.
    pub start: Timestamp,
    /// How long the supply had been on by then, if it came on earlier at a known time.
    pub powered_for: Option<Nanos>,
    /// The signals present, each with its channel's name.
    pub signals: Vec<(Signal, String)>,
}

impl Info {
    /// Whether a channel carries this line. R/W and E2 are low if not, and a data line is undriven.
    pub fn has(&self, line: Line) -> bool {
        self.signals.iter().any(|&(signal, _)| signal == Signal::Line(line))
    }

    /// What a monitor needs to know.
    pub fn recording(&self) -> Recording {
        Recording { sample_period: self.sample_period, powered_for: self.powered_for }
    }
}

/// A capture whose header has been read.
pub struct Capture {
    path: PathBuf,
    format: Box<dyn Format>,
    wanted: Vec<(usize, u16)>,
    /// A given power-on that falls within the capture.
    power_on: Option<Nanos>,
    info: Info,
}

impl Capture {
    /// Tells the format from the contents, and finds the bus among the channels.
    pub fn open(path: &Path, options: &Options) -> Result<Self, CaptureError> {
        let format = format::open(path, options).map_err(|problem| problem.in_file(path))?;
        let mut wiring = wiring::find(format.channels(), &options.map).map_err(|problem| problem.in_file(path))?;
        wiring.retain(|&signal, _| signal != Signal::Power || options.power_on.is_none());
        let given = options.sample_period.map(|period| (period, PeriodSource::Given));
        let ((sample_period, period_source), start) = (given.unwrap_or(format.sample_period()), format.start());
        let info = Info {
            sample_period,
            period_source,
            start,
            powered_for: options.power_on.filter(|&on| on < start).map(|on| start.since(on)),
            signals: wiring.iter().map(|(&signal, &index)| (signal, format.channels()[index].name.clone())).collect(),
        };
        Ok(Self {
            path: path.to_owned(),
            wanted: wiring.iter().map(|(&signal, &index)| (index, bit(signal))).collect(),
            power_on: options.power_on.filter(|&on| on >= start).map(|on| on.since(start)),
            format,
            info,
        })
    }

    /// What is known of it.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// Hands over the first levels, at time zero, and then each change, until `take` fails. Returns the
    /// capture's length.
    ///
    /// While R/W is high the host is taken to have let go of the data lines. From the rise to
    /// the fall of a read pulse, their levels are in [`BusState::read`].
    pub fn play<E: From<CaptureError>>(self, mut take: impl FnMut(BusState) -> Result<(), E>) -> Result<Nanos, E> {
        let Self { path, format, wanted, mut power_on, info } = self;
        let has_supply = wanted.iter().any(|&(_, wanted)| wanted == bit(Signal::Power));
        let (mut last, mut end, mut outcome) = (None::<BusState>, Nanos::ZERO, Ok(()));
        let mut change = |at: Nanos, levels: Levels| {
            let mut emit = |moment: BusState, last: &mut Option<BusState>| {
                let is_new = last.is_none_or(|last| (last.pins, last.read) != (moment.pins, moment.read));
                if is_new { take(*last.insert(moment)) } else { Ok(()) }
            };
            let is_high = levels.high & bit(Signal::Power) != 0;
            if last.is_none() {
                emit(moment(Nanos::ZERO, levels, power_on.is_none() && (is_high || !has_supply)), &mut last)?;
            }
            if let (Some(on), Some(before)) = (power_on.take_if(|&mut on| on <= at), last) {
                emit(BusState { at: on, pins: Pins { power: true, ..before.pins }, ..before }, &mut last)?;
            }
            emit(moment(at, levels, power_on.is_none() && (is_high || !has_supply)), &mut last)
        };
        let played = format.play(&wanted, &mut |time, levels| {
            end = time.since(info.start);
            outcome = change(end, levels);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        played.map_err(|problem| problem.in_file(&path))?;
        outcome.map(|()| end)
    }
}

/// DB0 to DB7 are the low byte.
const fn bit(signal: Signal) -> u16 {
    1 << match signal {
        Signal::Line(Line::Data(bit)) => bit,
        Signal::Line(Line::Rs) => 8,
        Signal::Line(Line::Rw) => 9,
        Signal::Line(Line::Enable(Enable::E1)) => 10,
        Signal::Line(Line::Enable(Enable::E2)) => 11,
        Signal::Power => 12,
    }
}

/// An undefined control line counts as low. With RS undefined, what is written cannot be told.
#[inline]
fn moment(at: Nanos, levels: Levels, power: bool) -> BusState {
    let is_high = |line| levels.high & bit(Signal::Line(line)) != 0;
    let (rw, e1, e2) = (is_high(Line::Rw), is_high(Line::Enable(Enable::E1)), is_high(Line::Enable(Enable::E2)));
    let bus = Bits::new(levels.high as u8, levels.known as u8);
    let is_written = !rw && levels.known & bit(Signal::Line(Line::Rs)) != 0;
    BusState {
        at,
        pins: Pins { power, rs: is_high(Line::Rs), rw, e1, e2, data: if is_written { bus } else { Bits::UNKNOWN } },
        read: if rw && (e1 || e2) { bus } else { Bits::UNKNOWN },
    }
}
