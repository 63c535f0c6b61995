//! What comes before a table's first sample: comments, titles and column names.

use super::{
    comments::{SigrokComments, is_comment, sigrok_timebase},
    fields::{CsvFields, guess_delimiter},
};
use crate::{
    error::FileError,
    text::{self, TextScanner},
    time::{Decimal, Timebase},
};
use lcd_hil_emulator::Nanos;

/// A line with fewer columns than this is a title. RS, E and four data lines need six.
const MIN_COLUMNS: usize = 2;
/// The first row of samples has to be among this many lines.
const MAX_HEADER_LINES: usize = 200;
/// The unit of a column that numbers the samples.
const SAMPLES_UNIT: &str = "samples";

/// How a row's time is found.
#[derive(Debug, Clone, Copy)]
pub enum TimeSource {
    /// Each row is the next sample.
    RowNumber(Timebase),
    /// A column holds each row's time, as a count of the timebase.
    Column { index: usize, timebase: Timebase },
}

/// How to read a table's rows.
pub struct CsvHeader {
    pub delimiter: u8,
    /// A name for each column, including that of the times.
    pub column_names: Vec<String>,
    pub time_source: TimeSource,
    /// Whether the times have no unit, and are taken for seconds.
    pub is_unit_assumed: bool,
    /// The time between samples, if a comment gives the rate.
    pub sample_timebase: Option<Timebase>,
}

/// The line that names the columns.
struct LabelRow {
    delimiter: u8,
    names: Vec<String>,
}

/// The column that holds the times.
struct TimeColumn {
    index: usize,
    /// The unit in the column's name, in lower case. It is empty if there is none.
    unit: String,
}

impl CsvHeader {
    /// Reads the header, and leaves the scanner on the first row of samples.
    pub fn read(scanner: &mut TextScanner, given_period: Option<Nanos>) -> Result<Self, FileError> {
        let mut comments = SigrokComments::default();
        let mut labels: Option<LabelRow> = None;
        for _ in 0..MAX_HEADER_LINES {
            let has_line = scanner.next_line()?;
            if !has_line {
                break;
            }
            let line = scanner.token();
            if is_comment(line) {
                comments.read_line(&text::decode(line));
                continue;
            }
            let delimiter = guess_delimiter(line);
            let mut fields = CsvFields::new(delimiter);
            fields.split(line).map_err(|message| scanner.error(message))?;

            let column_count = fields.filled_count();
            if column_count < MIN_COLUMNS {
                comments.read_line(&text::decode(line));
                continue;
            }
            if is_sample_row(&fields) {
                let labels = labels.unwrap_or(LabelRow { delimiter, names: Vec::new() });
                return Self::new(labels, column_count, &comments, given_period);
            }
            // A row of units may follow the names, and must not replace them.
            let is_row_of_units = labels
                .as_ref()
                .is_some_and(|labels| labels.names.len() >= column_count && time_unit(&labels.names[0]).is_some());
            if !is_row_of_units {
                let names = fields.filled().map(text::decode).collect();
                labels = Some(LabelRow { delimiter, names });
            }
        }
        Err(FileError::new("it has no rows of samples: it is truncated, or not a capture"))
    }

    /// `column_count` is that of the first row of samples.
    fn new(
        labels: LabelRow,
        column_count: usize,
        comments: &SigrokComments,
        given_period: Option<Nanos>,
    ) -> Result<Self, FileError> {
        let column_names = name_columns(labels.names, column_count, comments);
        let sample_timebase = comments.hertz.and_then(Timebase::from_rate);
        let time_column = find_time_column(&column_names);
        let is_unit_assumed = time_column.as_ref().is_some_and(|column| column.unit.is_empty());

        let time_source = match time_column {
            None => TimeSource::RowNumber(time_between_samples(sample_timebase, given_period)?),
            Some(TimeColumn { index, unit }) => {
                let timebase = if unit == SAMPLES_UNIT {
                    time_between_samples(sample_timebase, given_period)?
                } else if let Some(version) = &comments.version
                    && let Some(hertz) = comments.hertz
                {
                    sigrok_timebase(version, hertz)?
                } else {
                    unit_timebase(&unit, &column_names[index])?
                };
                TimeSource::Column { index, timebase }
            }
        };
        Ok(Self { delimiter: labels.delimiter, column_names, time_source, is_unit_assumed, sample_timebase })
    }
}

/// Whether a line holds samples, and not names or units.
fn is_sample_row(fields: &CsvFields) -> bool {
    let is_number = |field: &[u8]| Decimal::parse(field).is_some();
    // The time may be in a form that is refused later, and a level may be `x` or `z`, so either sign is enough.
    let has_numeric_levels = fields.filled().skip(1).all(|field| field.is_empty() || is_number(field));
    let starts_with_numbers = fields.filled().take(2).all(is_number);
    has_numeric_levels || starts_with_numbers
}

/// Completes the names from the row of labels, if it is missing or says nothing.
fn name_columns(mut names: Vec<String>, column_count: usize, comments: &SigrokComments) -> Vec<String> {
    // In a table of sigrok's without labels, a column more than there are channels holds the times.
    let is_from_sigrok = comments.version.is_some();
    if names.is_empty() && is_from_sigrok && column_count == comments.channel_names.len() + 1 {
        names.push("time".to_owned());
    }
    // Unless asked, sigrok labels every channel `logic`, and gives the names in a comment.
    let is_placeholder = |name: &String| name.eq_ignore_ascii_case("logic");
    if names.iter().skip(1).all(is_placeholder) {
        names.retain(|name| !is_placeholder(name));
        names.extend_from_slice(&comments.channel_names);
        let unnamed_count = column_count.saturating_sub(names.len());
        for number in 0..unnamed_count {
            names.push(format!("Channel {number}"));
        }
    }
    names
}

fn find_time_column(names: &[String]) -> Option<TimeColumn> {
    for (index, name) in names.iter().enumerate() {
        if let Some(unit) = time_unit(name) {
            return Some(TimeColumn { index, unit });
        }
    }
    None
}

/// The unit in the name of a column of times, which may be empty. Returns `None` for any other column.
fn time_unit(column_name: &str) -> Option<String> {
    let name = column_name.to_lowercase();
    let words: Vec<&str> =
        name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let unit = match words[..] {
        ["sample" | "samples"] | ["sample", "number" | "index"] => SAMPLES_UNIT,
        ["time" | "timestamp" | "t"] => "",
        ["time" | "timestamp" | "t", .., unit] => unit,
        [unit] if unit.ends_with("seconds") => unit,
        _ => return None,
    };
    Some(unit.to_owned())
}

/// The timebase of a table that counts samples. The file's own rate comes before the user's period.
fn time_between_samples(stated: Option<Timebase>, given_period: Option<Nanos>) -> Result<Timebase, FileError> {
    let given = given_period.and_then(Timebase::from_period);
    stated.or(given).ok_or_else(|| {
        FileError::new("it has neither a column of times, such as `Time [s]`, nor a sample rate; give --sample-period")
    })
}

/// The timebase of a column of times in `unit`. Without a unit they are seconds.
fn unit_timebase(unit: &str, column_name: &str) -> Result<Timebase, FileError> {
    let unit = if unit.is_empty() { "s" } else { unit };
    Timebase::from_unit(1, unit).ok_or_else(|| {
        let column_name = text::quote(column_name.as_bytes());
        FileError::new(format!("the unit of {column_name} is unknown; use s, ms, us or ns"))
    })
}
