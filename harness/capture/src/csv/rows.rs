//! Steps through a table's rows of samples.

use super::{
    comments::is_comment,
    fields::CsvFields,
    header::{CsvHeader, TimeSource},
};
use crate::{
    CaptureOptions, Timestamp,
    error::FileError,
    format::{Channel, LogicLevel},
    text::{TextScanner, quote},
    time::Decimal,
};
use std::path::Path;

/// A table that is open at one of its rows of samples.
pub struct RowCursor {
    scanner: TextScanner,
    header: CsvHeader,
    fields: CsvFields,
    /// The line that `fields` come from. It is empty if they are all empty.
    split_line: Vec<u8>,
    row_number: u64,
    is_repeat: bool,
}

impl RowCursor {
    /// Opens a table at its first row of samples.
    pub fn open(path: &Path, options: &CaptureOptions) -> Result<Self, FileError> {
        let mut scanner = TextScanner::open(path)?;
        let header = CsvHeader::read(&mut scanner, options.sample_period)?;
        let fields = CsvFields::new(header.delimiter);
        let mut cursor = Self { scanner, header, fields, split_line: Vec::new(), row_number: 0, is_repeat: false };
        let has_samples = cursor.split()?;
        if !has_samples {
            return Err(cursor.error("this row has no samples"));
        }
        Ok(cursor)
    }

    pub fn header(&self) -> &CsvHeader {
        &self.header
    }

    /// The row's number among the rows of samples, counting from 0.
    pub fn row_number(&self) -> u64 {
        self.row_number
    }

    /// Whether the row is the same as the one before, byte for byte.
    pub fn is_repeat(&self) -> bool {
        self.is_repeat
    }

    /// An error on the row's line.
    pub fn error(&self, message: impl Into<String>) -> FileError {
        self.scanner.error(message)
    }

    /// Moves to the next row of samples. Returns whether there is one.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, FileError> {
        while self.scanner.next_line()? {
            let line = self.scanner.token();
            // A table with a row for each sample is nearly all repeats, and they need not be split again.
            self.is_repeat = line == self.split_line;
            if !self.is_repeat {
                if is_comment(line) {
                    continue;
                }
                let has_samples = self.split()?;
                if !has_samples {
                    continue;
                }
            }
            self.row_number += 1;
            return Ok(true);
        }
        Ok(false)
    }

    /// Splits the scanner's line into fields, and holds their number to the header's. Returns whether any is filled.
    fn split(&mut self) -> Result<bool, FileError> {
        self.split_line.clear();
        let line = self.scanner.token();
        self.fields.split(line).map_err(|message| self.scanner.error(message))?;

        let filled_count = self.fields.filled_count();
        if filled_count == 0 {
            return Ok(false);
        }
        let column_count = self.header.column_names.len();
        if filled_count > column_count {
            return Err(self.column_count_error("with decimal commas, separate the columns with semicolons"));
        }
        // Empty fields count here, since a column such as one for notes may be left empty.
        if self.fields.count() < column_count {
            return Err(self.column_count_error("the file is truncated or damaged"));
        }
        self.split_line.extend(line);
        Ok(true)
    }

    fn column_count_error(&self, hint: &str) -> FileError {
        let in_header = self.header.column_names.len();
        let in_row = self.fields.filled_count();
        self.error(format!("the header has {in_header} columns, and this row {in_row}; {hint}"))
    }

    /// The row's time.
    pub fn time(&self) -> Result<Timestamp, FileError> {
        let time = match self.header.time_source {
            TimeSource::RowNumber(timebase) => {
                Decimal::from_integer(self.row_number).and_then(|count| timebase.time_at(count))
            }
            TimeSource::Column { index, timebase } => {
                let field = self.fields.get(index);
                let Some(count) = Decimal::parse(field) else {
                    return Err(self.error(format!("{} is not a time; export times as plain numbers", quote(field))));
                };
                timebase.time_at(count)
            }
        };
        time.ok_or_else(|| self.error("the time is out of range"))
    }

    /// A channel's level in the row.
    #[inline]
    pub fn level(&self, channel: &Channel) -> Result<LogicLevel, FileError> {
        let field = self.fields.get(channel.wire);
        match field {
            b"0" | b"0.0" | b"0,0" => Ok(LogicLevel::Low),
            b"1" | b"1.0" | b"1,0" => Ok(LogicLevel::High),
            b"x" | b"X" | b"z" | b"Z" => Ok(LogicLevel::Undefined),
            _ => Err(self.error(format!(
                "{} under {} is not a logic level; export digital channels, as 0 and 1",
                quote(field),
                quote(channel.name.as_bytes())
            ))),
        }
    }
}
