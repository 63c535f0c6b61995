//! Times and frequencies, as people write them.

use serde::{Deserialize, Serialize};
use std::{fmt, ops, str::FromStr};

/// A duration, or a moment counted from the start of a trace, in nanoseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Nanos(pub u64);

/// A frequency.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hertz(pub u32);

/// Why a text is not a duration or a frequency.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UnitError {
    /// It is not a number followed by one of these units.
    #[error("expected a number and a unit ({0})")]
    Syntax(&'static str),
    /// It is not a whole number of this unit.
    #[error("finer than 1 {0}")]
    TooFine(&'static str),
    /// It does not fit.
    #[error("out of range")]
    OutOfRange,
}

impl Nanos {
    /// No time.
    pub const ZERO: Self = Self(0);

    /// From microseconds.
    pub const fn micros(micros: u64) -> Self {
        Self(micros * 1_000)
    }

    /// From milliseconds.
    pub const fn millis(millis: u64) -> Self {
        Self(millis * 1_000_000)
    }

    /// The time since `earlier`, or zero if that is later.
    #[must_use]
    pub const fn since(self, earlier: Self) -> Self {
        Self(self.0.saturating_sub(earlier.0))
    }
}

impl ops::Add for Nanos {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl ops::AddAssign for Nanos {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl std::iter::Sum for Nanos {
    fn sum<I: Iterator<Item = Self>>(times: I) -> Self {
        times.fold(Self::ZERO, ops::Add::add)
    }
}

impl From<Nanos> for std::time::Duration {
    fn from(time: Nanos) -> Self {
        Self::from_nanos(time.0)
    }
}

/// Splits `text` into a decimal number and a unit, and multiplies the two exactly.
fn scaled(
    text: &str,
    units: &'static str,
    base: &'static str,
    zeros: fn(&str) -> Option<usize>,
) -> Result<u64, UnitError> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let is_number = !fraction.contains('.') && whole.len() + fraction.len() > 0;
    let zeros = zeros(&unit.trim_start().to_lowercase()).filter(|_| is_number).ok_or(UnitError::Syntax(units))?;
    let fraction = fraction.trim_end_matches('0');
    if fraction.len() > zeros {
        return Err(UnitError::TooFine(base));
    }
    format!("0{whole}{fraction:0<zeros$}").parse().map_err(|_| UnitError::OutOfRange)
}

impl FromStr for Nanos {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        let zeros = |unit: &str| match unit {
            "ns" => Some(0),
            // The micro sign and the Greek letter look alike.
            "us" | "\u{b5}s" | "\u{3bc}s" => Some(3),
            "ms" => Some(6),
            "s" => Some(9),
            _ => None,
        };
        scaled(text, "ns, us, ms or s", "ns", zeros).map(Self)
    }
}

impl FromStr for Hertz {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        let zeros = |unit: &str| ["hz", "khz", "mhz"].iter().position(|&name| name == unit).map(|index| 3 * index);
        match u32::try_from(scaled(text, "Hz, kHz or MHz", "Hz", zeros)?) {
            Ok(hertz @ 1..) => Ok(Self(hertz)),
            _ => Err(UnitError::OutOfRange),
        }
    }
}

/// Writes `value` exactly, in a unit that is 10 to the power `zeros`.
fn write_scaled(f: &mut fmt::Formatter, value: u64, zeros: usize, unit: &str) -> fmt::Result {
    let scale = 10_u64.pow(zeros as u32);
    let number = format!("{}.{:0zeros$}", value / scale, value % scale);
    f.pad(&format!("{} {unit}", number.trim_end_matches('0').trim_end_matches('.')))
}

impl fmt::Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (zeros, unit) = match self.0 {
            0..10_000 => (0, "ns"),
            10_000..1_000_000 => (3, "µs"),
            1_000_000..1_000_000_000 => (6, "ms"),
            _ => (9, "s"),
        };
        write_scaled(f, self.0, zeros, unit)
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write_scaled(f, self.0.into(), 3, "kHz")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("0ns", 0, "0 ns")]
    #[case("1200 NS", 1_200, "1200 ns")]
    #[case("40\u{b5}s", 40_000, "40 µs")]
    #[case("40\u{3bc}s", 40_000, "40 µs")]
    #[case(".5us", 500, "500 ns")]
    #[case("4.10ms", 4_100_000, "4.1 ms")]
    #[case("100s", 100_000_000_000, "100 s")]
    fn durations_are_exact(#[case] text: &str, #[case] nanos: u64, #[case] shown: &str) {
        assert_eq!(text.parse(), Ok(Nanos(nanos)));
        assert_eq!(Nanos(nanos).to_string(), shown);
    }

    #[rstest]
    #[case("40", "expected a number and a unit (ns, us, ms or s)")]
    #[case("ms", "expected a number and a unit (ns, us, ms or s)")]
    #[case("-1ms", "expected a number and a unit (ns, us, ms or s)")]
    #[case("1,5ms", "expected a number and a unit (ns, us, ms or s)")]
    #[case("1.2.3ms", "expected a number and a unit (ns, us, ms or s)")]
    #[case("0.5ns", "finer than 1 ns")]
    #[case("99999999999999s", "out of range")]
    fn bad_durations_say_why(#[case] text: &str, #[case] message: &str) {
        assert_eq!(text.parse::<Nanos>().unwrap_err().to_string(), message);
    }

    #[test]
    fn frequencies_are_positive() {
        assert_eq!("0.27MHz".parse(), Ok(Hertz(270_000)));
        assert_eq!("0kHz".parse::<Hertz>(), Err(UnitError::OutOfRange));
    }
}
