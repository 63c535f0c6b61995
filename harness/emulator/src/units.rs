//! Times and frequencies, as people write them.

use serde::{Deserialize, Serialize};
use std::{fmt, ops, str::FromStr};

/// A duration, or a point in time counted from the start of a trace, in nanoseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Nanos(pub u64);

/// A frequency, in hertz.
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
    /// It is too large, or it is a frequency of zero.
    #[error("out of range")]
    OutOfRange,
}

impl Nanos {
    /// No time.
    pub const ZERO: Self = Self(0);

    /// A time given in microseconds.
    pub const fn micros(micros: u64) -> Self {
        Self(micros * 1_000)
    }

    /// A time given in milliseconds.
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

/// The units in which one kind of quantity may be written.
struct UnitTable {
    /// The units as an error lists them.
    listed: &'static str,
    /// The unit in which the quantity is stored.
    base: &'static str,
    /// Each unit in lower case, with the power of ten that turns it into the base unit.
    exponents: &'static [(&'static str, usize)],
}

const TIME_UNITS: UnitTable = UnitTable {
    listed: "ns, us, ms or s",
    base: "ns",
    // The micro sign and the Greek letter look alike.
    exponents: &[("ns", 0), ("us", 3), ("\u{b5}s", 3), ("\u{3bc}s", 3), ("ms", 6), ("s", 9)],
};

const FREQUENCY_UNITS: UnitTable =
    UnitTable { listed: "Hz, kHz or MHz", base: "Hz", exponents: &[("hz", 0), ("khz", 3), ("mhz", 6)] };

impl UnitTable {
    /// Reads a decimal number and a unit, and gives the exact amount in the base unit.
    fn parse(&self, text: &str) -> Result<u64, UnitError> {
        let text = text.trim();
        let number_length = text.find(|letter: char| !letter.is_ascii_digit() && letter != '.').unwrap_or(text.len());
        let (number, unit) = text.split_at(number_length);
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));

        let has_digits = !whole.is_empty() || !fraction.is_empty();
        let has_second_point = fraction.contains('.');
        if !has_digits || has_second_point {
            return Err(UnitError::Syntax(self.listed));
        }
        let Some(exponent) = self.exponent(unit.trim_start()) else {
            return Err(UnitError::Syntax(self.listed));
        };

        let fraction = fraction.trim_end_matches('0');
        if fraction.len() > exponent {
            return Err(UnitError::TooFine(self.base));
        }
        // Moving the point in the text is exact, where a float would round. The leading 0 is for ".0ns",
        // which has no other digit left.
        let digits = format!("0{whole}{fraction:0<exponent$}");
        digits.parse().map_err(|_| UnitError::OutOfRange)
    }

    /// The power of ten of a unit, in any letter case.
    fn exponent(&self, unit: &str) -> Option<usize> {
        let unit = unit.to_lowercase();
        let &(_, exponent) = self.exponents.iter().find(|&&(name, _)| name == unit)?;
        Some(exponent)
    }
}

impl FromStr for Nanos {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        TIME_UNITS.parse(text).map(Self)
    }
}

impl FromStr for Hertz {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        let hertz = FREQUENCY_UNITS.parse(text)?;
        match u32::try_from(hertz) {
            Ok(0) | Err(_) => Err(UnitError::OutOfRange),
            Ok(hertz) => Ok(Self(hertz)),
        }
    }
}

/// Writes `value` exactly, in a `unit` that is 10 to the power `exponent` times the base unit.
fn write_scaled(f: &mut fmt::Formatter, value: u64, exponent: usize, unit: &str) -> fmt::Result {
    let scale = 10_u64.pow(exponent as u32);
    let whole = value / scale;
    let fraction = value % scale;
    // There is always a point, so trimming zeros cannot reach the whole part.
    let padded = format!("{whole}.{fraction:0exponent$}");
    let number = padded.trim_end_matches('0').trim_end_matches('.');
    f.pad(&format!("{number} {unit}"))
}

impl fmt::Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let nanos = self.0;
        match nanos {
            0..10_000 => write_scaled(f, nanos, 0, "ns"),
            10_000..1_000_000 => write_scaled(f, nanos, 3, "µs"),
            1_000_000..1_000_000_000 => write_scaled(f, nanos, 6, "ms"),
            _ => write_scaled(f, nanos, 9, "s"),
        }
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
