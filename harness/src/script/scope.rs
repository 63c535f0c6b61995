//! Variables, and the sums that they stand in.

use super::token::{Parsed, Word};
use lcd_hil_emulator::{DDRAM_SIZE, Limits, Lines, Nanos, Panel, did_you_mean};

type Geometry = fn(&Panel, Lines) -> u8;
type Figure = fn(&Limits) -> Nanos;

const NUMBERS: [(&str, Geometry); 3] = [
    ("$columns", |panel, _| panel.columns),
    ("$rows", |panel, _| panel.rows),
    ("$last", |_, lines| lines.address(DDRAM_SIZE - 1)),
];

const DURATIONS: [(&str, Figure); 4] = [
    ("$power-on", |limits| limits.power_on),
    ("$power-off", |limits| limits.power_off),
    ("$wake-up-first", |limits| limits.wake_up[0]),
    ("$wake-up-second", |limits| limits.wake_up[1]),
];

const OPERATORS: [char; 6] = ['+', '-', '*', '/', '^', '&'];

/// The variable of a `fill` pattern.
pub const ADDRESS: &str = "$address";

/// What the variables stand for at one place in a case.
#[derive(Debug, Clone, Default)]
pub struct Scope<'a> {
    /// With the line mode of the last `init`. `None` while a script is only being checked.
    pub panel: Option<(&'a Panel, Lines)>,
    /// The loop variables, outermost first, in lower case.
    pub bound: Vec<(String, u32)>,
}

impl Scope<'_> {
    pub fn is_taken(&self, name: &str) -> bool {
        name == ADDRESS || self.names().any(|known| known == name)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        NUMBERS.iter().map(|&(name, _)| name).chain(self.bound.iter().map(|(name, _)| name.as_str()))
    }

    /// A number, a variable, or two of those with an operator between. `None` if that depends on the panel or a loop.
    pub fn evaluate(&self, word: Word, what: &str) -> Parsed<Option<i64>> {
        let Some(at) = word.text.find(OPERATORS).filter(|&at| at > 0) else {
            return self.term(word, what);
        };
        let (left, right) = (word.part(0..at), word.part(at + 1..word.text.len()));
        let (Some(left), Some(right)) = (self.term(left, what)?, self.term(right, what)?) else { return Ok(None) };
        Ok(Some(match word.text.as_bytes()[at] {
            b'+' => left.saturating_add(right),
            b'-' => left - right,
            b'*' => left.saturating_mul(right),
            b'^' => left ^ right,
            b'&' => left & right,
            _ => left.checked_div(right).ok_or_else(|| word.mistake("division by zero; divide by something else"))?,
        }))
    }

    fn term(&self, word: Word, what: &str) -> Parsed<Option<i64>> {
        if word.text.contains(OPERATORS) && word.text.starts_with(|first: char| first == '$' || first.is_ascii_digit())
        {
            return Err(word.mistake("a second operator; use at most one, as in $columns-1"));
        }
        if !word.text.starts_with('$') {
            return word.literal(what).map(Some);
        }
        let bound = self.bound.iter().find(|(name, _)| word.is(name)).map(|&(_, value)| value);
        match (bound, NUMBERS.iter().find(|(name, _)| word.is(name))) {
            (Some(value), _) => Ok(self.panel.map(|_| value.into())),
            (_, Some((_, value))) => Ok(self.panel.map(|(panel, lines)| value(panel, lines).into())),
            _ => Err(word.mistake(format!("unknown variable; {}", did_you_mean(word.text, self.names())))),
        }
    }

    /// A time with its unit, or one of the profile's.
    pub fn duration(&self, word: Word) -> Parsed<Nanos> {
        if word.text.starts_with('$') {
            let figure = word.choose("variable", &DURATIONS)?;
            return Ok(self.panel.map_or(Nanos::ZERO, |(panel, _)| figure(&panel.limits)));
        }
        word.text.parse().map_err(|error| word.mistake(format!("bad duration: {error}; write it like 40us or 1.5ms")))
    }
}
