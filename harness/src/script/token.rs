//! The words of one line: keywords, numbers and strings.

use super::scope::{ADDRESS, Scope};
use lcd_hil_emulator::{did_you_mean, rom};
use std::ops::{Range, RangeInclusive};

/// A mistake. The message reads "what is wrong; what to try".
#[derive(Debug)]
pub struct Mistake {
    pub span: Range<usize>,
    pub message: String,
}

pub type Parsed<T> = Result<T, Mistake>;

/// A run of non-blank characters, or a string with its quotes.
#[derive(Debug, Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    /// Its offset in the file.
    pub start: usize,
}

/// One element of a string.
enum Piece {
    Character(char),
    /// Written as `\xNN`.
    Code(u8),
}

impl<'a> Word<'a> {
    pub fn span(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn mistake(self, message: impl Into<String>) -> Mistake {
        Mistake { span: self.span(), message: message.into() }
    }

    pub fn part(self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start, text: &self.text[range] }
    }

    pub fn is(self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn is_string(self) -> bool {
        self.text.starts_with('"')
    }

    /// The value that goes with this word, in any letter case.
    pub fn choose<T: Copy>(self, what: &str, choices: &[(&str, T)]) -> Parsed<T> {
        let found = choices.iter().find(|(name, _)| self.is(name)).map(|&(_, value)| value);
        found.ok_or_else(|| {
            self.mistake(format!("unknown {what}; {}", did_you_mean(self.text, choices.iter().map(|(name, _)| name))))
        })
    }

    /// Decimal, `0x` or `0b`. What is too large for any use stays so.
    pub fn literal(self, what: &str) -> Parsed<i64> {
        let lower = self.text.to_ascii_lowercase();
        let (digits, radix) = match lower.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0b", digits)) => (digits, 2),
            _ => (lower.as_str(), 10),
        };
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Err(self.mistake(format!("expected {what}; write a number like 12, 0x0C or 0b1100")));
        }
        Ok(i64::from_str_radix(digits, radix).unwrap_or(i64::MAX))
    }

    /// Where the value is not known yet, the start of `range` stands in.
    pub fn number<T: TryFrom<i64> + Into<i64> + Copy>(
        self,
        what: &str,
        range: RangeInclusive<T>,
        scope: &Scope,
    ) -> Parsed<T> {
        let (low, high): (i64, i64) = ((*range.start()).into(), (*range.end()).into());
        let value = scope.evaluate(self, what)?.unwrap_or(low);
        Some(value).filter(|value| (low..=high).contains(value)).and_then(|value| value.try_into().ok()).ok_or_else(
            || {
                let is_hex = self.text.contains("0x") || self.text.contains("0X");
                let limits = if is_hex { format!("{low:#04X} to {high:#04X}") } else { format!("{low} to {high}") };
                let here =
                    if self.text.contains('$') { format!("this comes to {value}, which is ") } else { String::new() };
                self.mistake(format!("{here}out of range for {what}; use {limits}"))
            },
        )
    }

    fn pieces(self) -> Parsed<Vec<(Self, Piece)>> {
        if !self.is_string() {
            return Err(self.mistake("expected a string; put it in straight double quotes"));
        }
        let (mut pieces, mut at) = (Vec::new(), 1);
        while let Some(first) = self.text[at..self.text.len() - 1].chars().next() {
            let rest = &self.text[at..];
            let code = rest.get(2..4).filter(|hex| hex.bytes().all(|digit| digit.is_ascii_hexdigit()));
            let (length, piece) = match (rest.as_bytes(), code.and_then(|hex| u8::from_str_radix(hex, 16).ok())) {
                ([b'\\', escaped @ (b'"' | b'\\'), ..], _) => (2, Piece::Character(char::from(*escaped))),
                ([b'\\', b'x' | b'X', ..], Some(code)) => (4, Piece::Code(code)),
                ([b'\\', ..], _) => return Err(self.part(at..at + 1).mistake(r#"unknown escape; use \", \\ or \xNN"#)),
                _ => (first.len_utf8(), Piece::Character(first)),
            };
            pieces.push((self.part(at..at + length), piece));
            at += length;
        }
        Ok(pieces)
    }

    /// A string as text.
    pub fn string(self) -> Parsed<String> {
        let character = |(_, piece)| match piece {
            Piece::Character(character) => character,
            Piece::Code(code) => char::from(code),
        };
        Ok(self.pieces()?.into_iter().map(character).collect())
    }

    /// A string as character codes.
    fn codes(self) -> Parsed<Vec<u8>> {
        let code = |(word, piece): (Self, Piece)| match piece {
            Piece::Code(code) => Ok(code),
            Piece::Character(character) => rom::code(character).ok_or_else(|| {
                let number = u32::from(character);
                word.mistake(format!(
                    "the character ROM has no `{character}` (U+{number:04X}); give a code such as 0xDF instead"
                ))
            }),
        };
        self.pieces()?.into_iter().map(code).collect()
    }
}

/// What is left of a line.
pub struct Words<'a> {
    /// From the first word to the last, without any comment.
    pub all: Word<'a>,
    pub scope: &'a Scope<'a>,
    rest: std::vec::IntoIter<Word<'a>>,
}

impl<'a> Words<'a> {
    pub fn split(line: Word<'a>, scope: &'a Scope<'a>) -> Parsed<Self> {
        let (mut words, mut end) = (Vec::new(), 0);
        loop {
            let rest = line.text[end..].trim_start();
            let start = line.text.len() - rest.len();
            let length = match rest.chars().next() {
                None | Some('#') => break,
                Some('"') => string_length(rest).ok_or_else(|| {
                    line.part(start..line.text.len()).mistake("this string never ends; close it with \"")
                })?,
                Some(_) => {
                    rest.find(|next: char| next.is_whitespace() || next == '#' || next == '"').unwrap_or(rest.len())
                }
            };
            end = start + length;
            words.push(line.part(start..end));
        }
        let start = words.first().map_or(end, |first| first.start - line.start);
        Ok(Self { all: line.part(start..end), scope, rest: words.into_iter() })
    }

    pub fn has_variable(&self) -> bool {
        self.rest.as_slice().iter().any(|word| !word.is_string() && word.text.contains('$'))
    }

    pub fn is_empty(&self) -> bool {
        self.rest.len() == 0
    }

    pub fn next(&mut self) -> Option<Word<'a>> {
        self.rest.next()
    }

    /// The next word, which has to be there.
    pub fn expect(&mut self, what: &str) -> Parsed<Word<'a>> {
        self.next().ok_or_else(|| self.all.mistake(format!("this statement is incomplete; add {what}")))
    }

    /// Takes the next word if it is `keyword`.
    pub fn flag(&mut self, keyword: &str) -> bool {
        self.rest.as_slice().first().is_some_and(|word| word.is(keyword)) && self.next().is_some()
    }

    pub fn choose<T: Copy>(&mut self, what: &str, choices: &[(&str, T)]) -> Parsed<T> {
        let names: Vec<&str> = choices.iter().map(|&(name, _)| name).collect();
        self.expect(&format!("one of: {}", names.join(", ")))?.choose(what, choices)
    }

    pub fn number<T: TryFrom<i64> + Into<i64> + Copy>(&mut self, what: &str, range: RangeInclusive<T>) -> Parsed<T> {
        self.expect(what)?.number(what, range, self.scope)
    }

    /// The rest of the line as one word.
    pub fn remainder(&mut self, what: &str) -> Parsed<Word<'a>> {
        let first = self.expect(what)?;
        self.rest = Vec::new().into_iter();
        Ok(self.all.part(first.start - self.all.start..self.all.text.len()))
    }

    /// The rest of the line as bytes and strings.
    pub fn items(&mut self) -> Parsed<Vec<u8>> {
        self.items_in(self.scope)
    }

    /// The same for a `fill`. Until that gives `$address` its values, it stands for nothing certain.
    pub fn pattern(&mut self) -> Parsed<Vec<u8>> {
        if self.scope.bound.iter().any(|(name, _)| name == ADDRESS) {
            return self.items();
        }
        let bound = self.scope.bound.iter().cloned().chain([(ADDRESS.to_owned(), 0)]).collect();
        self.items_in(&Scope { panel: None, bound })
    }

    fn items_in(&mut self, scope: &Scope) -> Parsed<Vec<u8>> {
        let mut bytes = Vec::new();
        for word in std::iter::once(self.expect("bytes or strings")?).chain(&mut self.rest) {
            if word.text.starts_with(|first: char| first.is_ascii_digit() || first == '$') {
                bytes.push(word.number("a byte", 0..=u8::MAX, scope)?);
            } else {
                bytes.extend(word.codes()?);
            }
        }
        Ok(bytes)
    }

    pub fn finish(&mut self) -> Parsed<()> {
        self.next().map_or(Ok(()), |extra| {
            Err(extra.mistake("unexpected word; end the line before it, or start a comment with #"))
        })
    }
}

/// The length of the string at the start of `text`, with its quotes.
fn string_length(text: &str) -> Option<usize> {
    let mut escaped = false;
    let mut closes = |byte: u8| {
        !std::mem::replace(&mut escaped, false) && {
            escaped = byte == b'\\';
            byte == b'"'
        }
    };
    text.bytes().skip(1).position(&mut closes).map(|position| position + 2)
}
