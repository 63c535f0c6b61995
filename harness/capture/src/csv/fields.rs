//! Cuts a line into cells.

use crate::{format::MOST_CHANNELS, text::LONGEST};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

const DELIMITERS: [u8; 4] = *b",|;\t";

/// The cells of one line.
pub struct Cells {
    reader: Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    count: usize,
}

/// The likeliest delimiter of a line. With decimal commas, the others outnumber them.
pub fn delimiter(line: &[u8]) -> u8 {
    let unquoted = || line.split(|&byte| byte == b'"').step_by(2).flatten();
    DELIMITERS
        .into_iter()
        .max_by_key(|&delimiter| unquoted().filter(|&&byte| byte == delimiter).count())
        .unwrap_or(b',')
}

impl Cells {
    pub fn new(delimiter: u8) -> Self {
        let reader = ReaderBuilder::new().delimiter(delimiter).build();
        Self { reader, text: vec![0; LONGEST + 1], ends: vec![0; MOST_CHANNELS + 1], count: 0 }
    }

    pub fn split(&mut self, line: &[u8]) -> Result<(), String> {
        let (_, _, written, count) = self.reader.read_record(line, &mut self.text, &mut self.ends);
        let (outcome, .., more) = self.reader.read_record(b"\n", &mut self.text[written..], &mut self.ends[count..]);
        self.count = count + more;
        match outcome {
            ReadRecordResult::Record => {}
            ReadRecordResult::OutputEndsFull => {
                return Err(format!("there are more than the limit of {MOST_CHANNELS} columns"));
            }
            _ => return Err("a quotation mark is never closed".to_owned()),
        }

        Ok(())
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// How many there are without the empty ones at the end.
    pub fn filled(&self) -> usize {
        (0..self.count).rfind(|&index| !self.get(index).is_empty()).map_or(0, |last| last + 1)
    }

    /// Without the blanks around it. `index` is below the count.
    #[inline]
    pub fn get(&self, index: usize) -> &[u8] {
        let mut cell =
            self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]].trim_ascii();
        const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();
        while let Some(rest) = cell.strip_prefix(NO_BREAK_SPACE).or(cell.strip_suffix(NO_BREAK_SPACE)) {
            cell = rest.trim_ascii();
        }
        cell
    }

    pub fn all(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.filled()).map(|index| self.get(index))
    }
}
