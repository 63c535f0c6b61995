//! A VCD's declarations.

use crate::{
    error::FileError,
    format::{Channel, MAX_CHANNELS},
    text::{self, TextScanner},
    time::{self, Timebase},
};
use std::collections::HashMap;

/// Wider vectors are no LCD bus, and get no channels.
const MAX_VECTOR_BITS: usize = 64;
/// The longest name with its scopes, and the longest identifier code.
const MAX_NAME_BYTES: usize = 256;
/// The most text that is kept of any section.
const MAX_SECTION_BYTES: usize = 4_096;
/// Variables of these types hold no logic levels, and get no channels.
const NON_LOGIC_TYPES: &[&str] = &["real", "realtime", "string", "event"];

/// What a VCD declares before `$enddefinitions`.
#[derive(Default)]
pub struct VcdHeader {
    pub timescale: Option<Timebase>,
    /// The time between samples, if sigrok's comment gives the rate.
    pub sample_timebase: Option<Timebase>,
    /// A channel's wire stands for a [`VariableBit`].
    pub channels: Vec<Channel>,
    /// The number of the variable that each identifier code stands for, counting from 0.
    pub variables: HashMap<Vec<u8>, usize>,
    /// The scopes that are open while the header is read, each with a dot after it.
    scopes: Vec<String>,
}

/// One bit of a variable.
pub struct VariableBit {
    /// The variable's number in [`VcdHeader::variables`].
    pub variable: usize,
    /// The bit's position in a value, counting from the right.
    pub position: usize,
}

impl VariableBit {
    pub fn of(channel: &Channel) -> Self {
        Self { variable: channel.wire / MAX_VECTOR_BITS, position: channel.wire % MAX_VECTOR_BITS }
    }

    fn wire(&self) -> usize {
        self.variable * MAX_VECTOR_BITS + self.position
    }
}

/// Reads from the keyword that the scanner is on to its `$end`. Returns the words between them, or only the first
/// ones if the section is long.
pub fn read_section(scanner: &mut TextScanner) -> Result<Vec<Vec<u8>>, FileError> {
    let keyword = text::quote(scanner.token());
    let mut words = Vec::new();
    let mut length = 0;
    while scanner.next_word()? {
        let word = scanner.token();
        if word.eq_ignore_ascii_case(b"$end") {
            return Ok(words);
        }
        length += word.len();
        if length <= MAX_SECTION_BYTES {
            words.push(word.to_vec());
        }
    }
    Err(scanner.error(format!("the file is truncated: it ends inside {keyword}")))
}

impl VcdHeader {
    /// Reads up to the `$end` of `$enddefinitions`.
    pub fn read(scanner: &mut TextScanner) -> Result<Self, FileError> {
        let mut header = Self::default();
        while scanner.next_word()? {
            let word = scanner.token();
            if !word.starts_with(b"$") {
                if header.variables.is_empty() {
                    // Some sigrok versions print a line of their own before the header.
                    continue;
                }
                return Err(scanner.error(format!("{} comes before `$enddefinitions`", text::quote(word))));
            }
            let keyword = word.to_ascii_lowercase();
            let words = read_section(scanner)?;
            if keyword == b"$enddefinitions" {
                return Ok(header);
            }
            header.apply_section(&keyword, &words).map_err(|message| scanner.error(message))?;
        }
        Err(scanner.error("the file is truncated: it ends before `$enddefinitions`"))
    }

    fn apply_section(&mut self, keyword: &[u8], words: &[Vec<u8>]) -> Result<(), String> {
        match keyword {
            b"$timescale" => {
                let timescale = parse_timescale(&join(words, ""))?;
                self.timescale = Some(timescale);
            }
            b"$var" => self.declare_variable(words)?,
            b"$scope" => {
                // The first word is the scope's type, such as `module`.
                let name = join(words.get(1..).unwrap_or_default(), " ");
                self.enter_scope(name)?;
            }
            b"$upscope" => {
                self.scopes.pop();
            }
            _ => {
                if self.sample_timebase.is_none() {
                    self.sample_timebase = parse_sigrok_comment(&join(words, " "));
                }
            }
        }
        Ok(())
    }

    fn enter_scope(&mut self, name: String) -> Result<(), String> {
        self.scopes.push(name + ".");
        let length = self.scopes.iter().map(String::len).sum();
        check_name_length(length)
    }

    /// Takes the words of a `$var`, such as `wire 4 ! data [7:4]`.
    fn declare_variable(&mut self, words: &[Vec<u8>]) -> Result<(), String> {
        let [variable_type, width, code, _, ..] = words else {
            return Err("a `$var` needs a type, a width, a code and a name".to_owned());
        };
        let width = text::decode(width);
        let Ok(width) = width.parse() else {
            return Err(format!("{} is not a width", text::quote(width.as_bytes())));
        };
        let name = join(&words[3..], " ").replace(" [", "[");
        let scope = self.scopes.concat();
        check_name_length(scope.len() + name.len())?;
        check_name_length(code.len())?;

        // A code that is declared again is the same variable under another name.
        let next_variable = self.variables.len();
        let variable = *self.variables.entry(code.clone()).or_insert(next_variable);
        let variable_type = text::decode(variable_type);
        if !NON_LOGIC_TYPES.contains(&variable_type.as_str()) {
            for (position, name) in bit_names(name, width).into_iter().enumerate() {
                let wire = VariableBit { variable, position }.wire();
                self.channels.push(Channel { name, scope: scope.clone(), wire });
            }
        }
        if self.channels.len() > MAX_CHANNELS || self.variables.len() > MAX_CHANNELS {
            return Err(format!("there are more than the limit of {MAX_CHANNELS} channels; dump only the LCD's scope"));
        }
        Ok(())
    }
}

/// Decodes words and joins them.
fn join(words: &[Vec<u8>], separator: &str) -> String {
    let decoded: Vec<String> = words.iter().map(|word| text::decode(word)).collect();
    decoded.join(separator)
}

fn check_name_length(length: usize) -> Result<(), String> {
    if length > MAX_NAME_BYTES {
        return Err(format!("this name, with its scopes, is longer than the limit of {MAX_NAME_BYTES} bytes"));
    }
    Ok(())
}

/// Parses a timescale without spaces, such as `100ps`.
fn parse_timescale(text: &str) -> Result<Timebase, String> {
    let unit = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let count = &text[..text.len() - unit.len()];
    if let Ok(count) = count.parse()
        && let Some(timescale) = Timebase::from_unit(count, unit)
    {
        return Ok(timescale);
    }
    Err(format!("{} is not a timescale such as `1 ns`", text::quote(text.as_bytes())))
}

/// Finds the time between samples in a comment such as "Acquisition with 6/8 channels at 200 kHz".
fn parse_sigrok_comment(comment: &str) -> Option<Timebase> {
    let comment = comment.to_lowercase();
    let (_, rate) = comment.split_once("channels at ")?;
    let hertz = time::parse_hertz(rate)?;
    Timebase::from_rate(hertz)
}

/// The names of a variable's channels, from its rightmost bit to its leftmost.
fn bit_names(name: String, width: usize) -> Vec<String> {
    match width {
        1 => vec![name],
        2..=MAX_VECTOR_BITS => {
            let without_range = VectorName { stem: &name, rightmost_index: 0, step: 1 };
            let vector = VectorName::parse(&name).unwrap_or(without_range);
            (0..width).map(|position| vector.bit_name(position)).collect()
        }
        _ => Vec::new(),
    }
}

/// A vector's name, such as `data[7:4]`, taken apart.
struct VectorName<'a> {
    stem: &'a str,
    rightmost_index: i64,
    /// What is added to an index to get that of the next bit to the left: 1, or -1 as in `data[4:7]`.
    step: i64,
}

impl<'a> VectorName<'a> {
    /// Returns `None` if the name has no range.
    fn parse(name: &'a str) -> Option<Self> {
        let (stem, range) = name.strip_suffix(']')?.rsplit_once('[')?;
        let (left, right) = range.split_once(':')?;
        let left: i32 = left.trim().parse().ok()?;
        let right: i32 = right.trim().parse().ok()?;
        let step = if left < right { -1 } else { 1 };
        Some(Self { stem, rightmost_index: right.into(), step })
    }

    /// The name of the bit at `position`, counting from the right.
    fn bit_name(&self, position: usize) -> String {
        let index = self.rightmost_index + self.step * position as i64;
        format!("{}[{index}]", self.stem)
    }
}
