//! A VCD's declarations.

use crate::{
    error::Outcome,
    format::{Channel, MOST_CHANNELS},
    text::{self, Scanner},
    time::{self, Tick},
};
use std::collections::HashMap;

/// Wider vectors are no LCD bus, and get no channels.
const WIDEST: usize = 64;
/// The longest name with its scopes, and the most text kept of any declaration.
const LONGEST_NAME: usize = 256;
const KEPT_BYTES: usize = 4_096;

#[derive(Default)]
pub struct Header {
    pub timescale: Option<Tick>,
    /// From sigrok's comment.
    pub sample_rate: Option<Tick>,
    pub channels: Vec<Channel>,
    /// The number of each identifier code.
    pub codes: HashMap<Vec<u8>, usize>,
    scopes: Vec<String>,
}

/// A channel's code, and its place in the value counting from the right.
pub fn place(channel: &Channel) -> (usize, usize) {
    (channel.wire / WIDEST, channel.wire % WIDEST)
}

/// The first words up to the next `$end`.
pub fn section(scanner: &mut Scanner) -> Outcome<Vec<Vec<u8>>> {
    let (keyword, mut words, mut kept) = (text::quote(scanner.piece()), Vec::new(), 0);
    while scanner.next_word()? {
        if scanner.piece().eq_ignore_ascii_case(b"$end") {
            return Ok(words);
        }
        kept += scanner.piece().len();
        if kept <= KEPT_BYTES {
            words.push(scanner.piece().to_vec());
        }
    }
    Err(scanner.problem(format!("the file is truncated: it ends inside {keyword}")))
}

impl Header {
    pub fn read(scanner: &mut Scanner) -> Outcome<Self> {
        let mut header = Self::default();
        while scanner.next_word()? {
            // Some sigrok versions print a line of their own before the header.
            if !scanner.piece().starts_with(b"$") && header.codes.is_empty() {
                continue;
            }
            if !scanner.piece().starts_with(b"$") {
                return Err(scanner.problem(format!("{} comes before `$enddefinitions`", text::quote(scanner.piece()))));
            }
            let (keyword, raw) = (scanner.piece().to_ascii_lowercase(), section(scanner)?);
            let words: Vec<String> = raw.iter().map(|word| text::decode(word)).collect();
            let outcome = match &keyword[..] {
                b"$enddefinitions" => return Ok(header),
                b"$timescale" => header.set_timescale(&words.concat()),
                b"$var" => header.declare(&words, raw.get(2)),
                b"$scope" => header.enter(words.get(1..).unwrap_or_default().join(" ")),
                b"$upscope" => {
                    header.scopes.pop();
                    Ok(())
                }
                _ => {
                    header.sample_rate = header.sample_rate.or(sample_rate(&words.join(" ")));
                    Ok(())
                }
            };
            outcome.map_err(|message| scanner.problem(message))?;
        }
        Err(scanner.problem("the file is truncated: it ends before `$enddefinitions`"))
    }

    fn set_timescale(&mut self, text: &str) -> Result<(), String> {
        let unit = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
        self.timescale = text[..text.len() - unit.len()].parse().ok().and_then(|count| Tick::in_unit(count, unit));
        self.timescale
            .map(drop)
            .ok_or_else(|| format!("{} is not a timescale such as `1 ns`", text::quote(text.as_bytes())))
    }

    fn enter(&mut self, name: String) -> Result<(), String> {
        self.scopes.push(name + ".");
        within_limit(self.scopes.iter().map(String::len).sum())
    }

    fn declare(&mut self, words: &[String], code: Option<&Vec<u8>>) -> Result<(), String> {
        let ([kind, width, _, name @ ..], Some(code), 4..) = (words, code, words.len()) else {
            return Err("a `$var` needs a type, a width, a code and a name".to_owned());
        };
        let width: usize = width.parse().map_err(|_| format!("{} is not a width", text::quote(width.as_bytes())))?;
        let (name, scope) = (name.join(" ").replace(" [", "["), self.scopes.concat());
        within_limit((scope.len() + name.len()).max(code.len()))?;
        let next = self.codes.len();
        let wire = *self.codes.entry(code.clone()).or_insert(next) * WIDEST;
        match width {
            _ if ["real", "realtime", "string", "event"].contains(&kind.as_str()) => {}
            1 => self.channels.push(Channel { name, scope, wire }),
            2..=WIDEST => {
                let (stem, right, step) = range(&name).unwrap_or((&name, 0, 1));
                let name = |offset: usize| format!("{stem}[{}]", i64::from(right) + step * offset as i64);
                let bit = |offset| Channel { name: name(offset), scope: scope.clone(), wire: wire + offset };
                self.channels.extend((0..width).map(bit));
            }
            _ => {}
        }
        if self.channels.len().max(self.codes.len()) > MOST_CHANNELS {
            return Err(format!(
                "there are more than the limit of {MOST_CHANNELS} channels; dump only the LCD's scope"
            ));
        }
        Ok(())
    }
}

fn within_limit(length: usize) -> Result<(), String> {
    if length > LONGEST_NAME {
        return Err(format!("this name, with its scopes, is longer than the limit of {LONGEST_NAME} bytes"));
    }
    Ok(())
}

/// Of `data[7:4]`: the stem, the index of the rightmost bit, and the step to the next.
fn range(name: &str) -> Option<(&str, i32, i64)> {
    let (stem, range) = name.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':')?;
    let (left, right): (i32, i32) = (left.trim().parse().ok()?, right.trim().parse().ok()?);
    Some((stem, right, if left < right { -1 } else { 1 }))
}

/// From "Acquisition with 6/8 channels at 200 kHz".
fn sample_rate(comment: &str) -> Option<Tick> {
    Tick::at_rate(time::hertz(comment.to_lowercase().split_once("channels at ")?.1)?)
}
