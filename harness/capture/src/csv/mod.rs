//! Reads tables with a row for each sample or each change, as sigrok and Saleae Logic export them.
//!
//! `fields` cuts a line into fields. `header` works out the columns, with the help of sigrok's `comments`, and `rows`
//! steps through the samples. `grid` infers a sample period from the times. This file puts them together.

mod comments;
mod fields;
mod grid;
mod header;
mod rows;

use crate::{
    CaptureOptions, PeriodSource, Timestamp,
    error::FileError,
    format::{Channel, FormatReader, LevelsCallback, SamplePeriod, SignalLevels, WantedChannel},
};
use header::{CsvHeader, TimeSource};
use lcd_hil_emulator::Nanos;
use rows::RowCursor;
use std::path::Path;

/// How many rows are read ahead to find the sample period.
const SURVEYED_ROWS: u64 = 100_000;

/// No bus is so slow that all its changes are this far apart.
const IMPLAUSIBLE_GAP: Nanos = Nanos::millis(1);

/// A CSV file whose header has been read.
pub struct CsvReader {
    rows: RowCursor,
    /// A channel's wire is its column.
    channels: Vec<Channel>,
    sample_period: SamplePeriod,
    start: Timestamp,
}

impl CsvReader {
    pub fn open(path: &Path, options: &CaptureOptions) -> Result<Self, FileError> {
        // Finding the sample period may use up rows, so it gets a cursor of its own.
        let mut survey = RowCursor::open(path, options)?;
        let start = survey.time()?;
        let sample_period = match (survey.header().sample_timebase, survey.header().time_source) {
            (Some(timebase), _) | (None, TimeSource::RowNumber(timebase)) => {
                SamplePeriod { length: timebase.sample_period(), source: PeriodSource::Stated }
            }
            (None, TimeSource::Column { .. }) => {
                let length = infer_sample_period(&mut survey, start)?;
                SamplePeriod { length, source: PeriodSource::Inferred }
            }
        };
        let rows = RowCursor::open(path, options)?;
        let channels = list_channels(rows.header());
        Ok(Self { rows, channels, sample_period, start })
    }
}

/// Makes a channel of each column but that of the times.
fn list_channels(header: &CsvHeader) -> Vec<Channel> {
    let mut channels = Vec::new();
    for (column, name) in header.column_names.iter().enumerate() {
        channels.push(Channel::unscoped(name.clone(), column));
    }
    if let TimeSource::Column { index, .. } = header.time_source {
        channels.remove(index);
    }
    channels
}

/// Reads ahead from the first row, whose time is `start`, and finds the grid on which the times lie.
fn infer_sample_period(rows: &mut RowCursor, start: Timestamp) -> Result<Nanos, FileError> {
    let mut gaps = Vec::new();
    let mut previous = start;
    while rows.row_number() < SURVEYED_ROWS {
        let has_row = rows.advance()?;
        if !has_row {
            break;
        }
        let time = rows.time()?;
        gaps.push(time.since(previous));
        previous = time;
    }

    let shortest_gap = gaps.iter().copied().filter(|&gap| gap > Nanos::ZERO).min();
    if rows.header().is_unit_assumed && shortest_gap.is_some_and(|gap| gap >= IMPLAUSIBLE_GAP) {
        return Err(FileError::new(
            "its times have no unit, and are too far apart to be seconds; name the column as in `Time [us]`",
        ));
    }

    // The first and last rows mark the ends of an export, which need not be at samples.
    match gaps.as_slice() {
        [_, inner_gaps @ .., _] if !inner_gaps.is_empty() => Ok(grid::coarsest_period(inner_gaps)),
        _ => Ok(Nanos::ZERO),
    }
}

impl FormatReader for CsvReader {
    fn channels(&self) -> &[Channel] {
        &self.channels
    }

    fn sample_period(&self) -> SamplePeriod {
        self.sample_period
    }

    fn start(&self) -> Timestamp {
        self.start
    }

    fn play(self: Box<Self>, wanted: &[WantedChannel], on_levels: LevelsCallback) -> Result<(), FileError> {
        let Self { mut rows, channels, start, .. } = *self;
        let mut now = start;
        let mut levels = SignalLevels::default();
        loop {
            if !rows.is_repeat() {
                let time = rows.time()?;
                if time < now {
                    return Err(rows.error(format!("time runs backwards, from {now} to {time}")));
                }
                now = time;
                for channel in wanted {
                    let level = rows.level(&channels[channel.index])?;
                    levels.set(channel.mask, level);
                }
                let flow = on_levels(now, levels);
                if flow.is_break() {
                    return Ok(());
                }
            }
            let has_row = rows.advance()?;
            if !has_row {
                break;
            }
        }
        let end = match rows.header().time_source {
            // Repeats at the end were skipped, but each of them took a sample's time.
            TimeSource::RowNumber(_) => rows.time()?,
            TimeSource::Column { .. } => now,
        };
        // Nothing is left to read, so a request to stop changes nothing.
        _ = on_levels(end, levels);
        Ok(())
    }
}
