//! Tables with a row for each sample or each change, as sigrok and Saleae Logic export them.

mod fields;
mod grid;
mod header;

use crate::{
    Options, PeriodSource, Timestamp,
    error::{Outcome, Problem},
    format::{Channel, Format, Levels, Sink},
    text::{Scanner, quote},
    time::Decimal,
};
use fields::Cells;
use header::{Clock, Header};
use lcd_hil_emulator::Nanos;
use std::path::Path;

/// How many rows are read ahead to find the sample period.
const ROWS_SURVEYED: usize = 100_000;

/// No bus is so slow that all its changes are this far apart.
const IMPLAUSIBLE_GAP: Nanos = Nanos::millis(1);

pub struct Csv {
    rows: Rows,
    /// Each has its column as its wire.
    channels: Vec<Channel>,
    sample_period: (Nanos, PeriodSource),
    start: Timestamp,
}

impl Csv {
    pub fn open(path: &Path, options: &Options) -> Outcome<Self> {
        let mut survey = Rows::open(path, options)?;
        let (start, mut gaps) = (survey.time()?, Vec::new());
        let sample_period = match (survey.header.sample_rate, survey.header.clock) {
            (Some(tick), _) | (None, Clock::Rows(tick)) => (tick.period(), PeriodSource::Stated),
            (None, Clock::Column(..)) => {
                let mut last = start;
                while survey.number < ROWS_SURVEYED as u64 && survey.advance()? {
                    let time = survey.time()?;
                    gaps.push(time.since(std::mem::replace(&mut last, time)));
                }
                let least = gaps.iter().filter(|&&gap| gap > Nanos::ZERO).min();
                if survey.header.is_unit_assumed && least.is_some_and(|&least| least >= IMPLAUSIBLE_GAP) {
                    return Err(Problem::new(
                        "its times have no unit, and are too far apart to be seconds; name the column as in `Time [us]`",
                    ));
                }
                // The first and last rows mark the ends of an export, which need not be at samples.
                let inner = gaps.get(1..gaps.len().saturating_sub(1)).unwrap_or_default();
                (if inner.is_empty() { Nanos::ZERO } else { grid::period(inner) }, PeriodSource::Inferred)
            }
        };
        let rows = Rows::open(path, options)?;
        let mut channels = Channel::numbered(rows.header.names.iter().cloned());
        if let Clock::Column(column, _) = rows.header.clock {
            channels.remove(column);
        }
        Ok(Self { rows, channels, sample_period, start })
    }
}

/// A table, open at one of its rows.
struct Rows {
    scanner: Scanner,
    header: Header,
    cells: Cells,
    /// The row's number, counting from 0, and the line from which `cells` come.
    number: u64,
    line: Vec<u8>,
    /// The row is the same as the one before.
    is_repeat: bool,
}

impl Rows {
    fn open(path: &Path, options: &Options) -> Outcome<Self> {
        let mut scanner = Scanner::open(path)?;
        let header = Header::read(&mut scanner, options.sample_period)?;
        let cells = Cells::new(header.delimiter);
        let mut rows = Self { scanner, header, cells, number: 0, line: Vec::new(), is_repeat: false };
        if rows.split()? { Ok(rows) } else { Err(rows.scanner.problem("this row has no samples")) }
    }

    /// Returns whether there is another.
    #[inline]
    fn advance(&mut self) -> Outcome<bool> {
        while self.scanner.next_line()? {
            self.is_repeat = self.scanner.piece() == self.line;
            if self.is_repeat || (!header::is_comment(self.scanner.piece()) && self.split()?) {
                self.number += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns whether the line has any cells.
    fn split(&mut self) -> Outcome<bool> {
        self.line.clear();
        self.cells.split(self.scanner.piece()).map_err(|message| self.scanner.problem(message))?;
        let (found, wanted) = (self.cells.filled(), self.header.names.len());
        if found > wanted || (found > 0 && self.cells.count() < wanted) {
            let hint = match found > wanted {
                true => "with decimal commas, separate the columns with semicolons",
                false => "the file is truncated or damaged",
            };
            return Err(self.scanner.problem(format!("the header has {wanted} columns, and this row {found}; {hint}")));
        }
        self.line.extend(if found > 0 { self.scanner.piece() } else { &[] });
        Ok(found > 0)
    }

    fn time(&self) -> Outcome<Timestamp> {
        let (number, tick) = match self.header.clock {
            Clock::Rows(tick) => (Decimal::whole(self.number), tick),
            Clock::Column(column, tick) => {
                let cell = self.cells.get(column);
                let why =
                    || self.scanner.problem(format!("{} is not a time; export times as plain numbers", quote(cell)));
                (Some(Decimal::parse(cell).ok_or_else(why)?), tick)
            }
        };
        number.and_then(|number| tick.times(number)).ok_or_else(|| self.scanner.problem("the time is out of range"))
    }

    fn level(&self, channel: &Channel) -> Result<Option<bool>, Problem> {
        let cell = self.cells.get(channel.wire);
        match cell {
            [digit @ (b'0' | b'1')] | [digit @ (b'0' | b'1'), b'.' | b',', b'0'] => Ok(Some(*digit == b'1')),
            [b'x' | b'X' | b'z' | b'Z'] => Ok(None),
            _ => Err(self.scanner.problem(format!(
                "{} under {} is not a logic level; export digital channels, as 0 and 1",
                quote(cell),
                quote(channel.name.as_bytes())
            ))),
        }
    }
}

impl Format for Csv {
    fn channels(&self) -> &[Channel] {
        &self.channels
    }

    fn sample_period(&self) -> (Nanos, PeriodSource) {
        self.sample_period
    }

    fn start(&self) -> Timestamp {
        self.start
    }

    fn play(self: Box<Self>, wanted: &[(usize, u16)], sink: Sink) -> Outcome<()> {
        let Self { mut rows, channels, start: mut now, .. } = *self;
        let mut levels = Levels::default();
        loop {
            if !rows.is_repeat {
                let time = rows.time()?;
                if time < now {
                    return Err(rows.scanner.problem(format!("time runs backwards, from {now} to {time}")));
                }
                now = time;
                for &(channel, bit) in wanted {
                    levels.set(bit, rows.level(&channels[channel])?);
                }
                if sink(now, levels).is_break() {
                    return Ok(());
                }
            }
            if !rows.advance()? {
                let end = if matches!(rows.header.clock, Clock::Rows(_)) { rows.time()? } else { now };
                _ = sink(end, levels);
                return Ok(());
            }
        }
    }
}
