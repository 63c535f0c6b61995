//! Times and sample rates as captures write them.

use lcd_hil_emulator::{Nanos, UnitError};
use std::{fmt, str::FromStr};

/// Times lie within this many nanoseconds of zero, about 146 years, so that differences fit.
const LIMIT: u64 = i64::MAX as u64 / 2;
const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// A time on a capture's own axis, in nanoseconds. It is negative before an analyser's trigger.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp(i64);

impl Timestamp {
    pub(crate) fn new(nanos: i128) -> Option<Self> {
        (nanos.unsigned_abs() <= LIMIT.into()).then_some(Self(nanos as i64))
    }

    /// The time since `earlier`, or zero if that is later.
    pub fn since(self, earlier: Self) -> Nanos {
        Nanos((self.0 - earlier.0).max(0).unsigned_abs())
    }

    /// The time that much later.
    #[must_use]
    pub fn after(self, time: Nanos) -> Self {
        Self(self.0.saturating_add_unsigned(time.0).min(LIMIT as i64))
    }
}

impl FromStr for Timestamp {
    type Err = UnitError;

    fn from_str(text: &str) -> Result<Self, UnitError> {
        let (sign, size) = text.trim().strip_prefix('-').map_or((1, text), |size| (-1, size));
        let size = if size.trim() == "0" { Nanos::ZERO } else { size.parse()? };
        Self::new(sign * i128::from(size.0)).ok_or(UnitError::OutOfRange)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{}{}", if self.0 < 0 { "-" } else { "" }, Nanos(self.0.unsigned_abs())))
    }
}

/// The length of one count of a file's clock: `nanos / per` nanoseconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Tick {
    nanos: u64,
    per: u64,
}

impl Tick {
    pub fn of(period: Nanos) -> Self {
        Self { nanos: period.0, per: 1 }
    }

    pub fn at_rate(hertz: u64) -> Option<Self> {
        (hertz > 0).then_some(Self { nanos: NANOS_PER_SECOND, per: hertz })
    }

    /// `count` of a unit such as `us`.
    pub fn in_unit(count: u64, unit: &str) -> Option<Self> {
        let (nanos, per) = match unit.trim().to_lowercase().as_str() {
            "s" | "sec" | "seconds" => (NANOS_PER_SECOND, 1),
            "ms" | "milliseconds" => (1_000_000, 1),
            "us" | "\u{b5}s" | "\u{3bc}s" | "microseconds" => (1_000, 1),
            "ns" | "nanoseconds" => (1, 1),
            "ps" | "picoseconds" => (1, 1_000),
            "fs" | "femtoseconds" => (1, 1_000_000),
            _ => return None,
        };
        Some(Self { nanos: count.checked_mul(nanos).filter(|&nanos| nanos > 0)?, per })
    }

    /// The time of `number` ticks, to the nearest nanosecond.
    #[inline]
    pub fn times(self, number: Decimal) -> Option<Timestamp> {
        let scale = 10_i128.checked_pow(number.exponent.unsigned_abs())?;
        let (up, down) = if number.exponent < 0 { (1, scale) } else { (scale, 1) };
        let (total, per) = (
            i128::from(number.digits).checked_mul(self.nanos.into())?.checked_mul(up)?,
            down.checked_mul(self.per.into())?,
        );
        Timestamp::new(if per == 1 { total } else { total.checked_add(per / 2)?.div_euclid(per) })
    }

    /// As a sample period: rounded up, with a nanosecond more if times have to be rounded.
    /// A nanosecond or less is exact.
    pub fn period(self) -> Nanos {
        match self.nanos.div_ceil(self.per) {
            ..=1 => Nanos::ZERO,
            nanos => Nanos(nanos.saturating_add((!self.nanos.is_multiple_of(self.per)).into())),
        }
    }
}

/// A sample rate as sigrok writes it: `500 kHz`, `12.5 MHz` or `24000000`.
pub(crate) fn hertz(text: &str) -> Option<u64> {
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let zeros = ["", "k", "m", "g"].iter().position(|&prefix| prefix == text[number.len()..].trim_end_matches("hz"))?;
    let Decimal { digits, exponent } = Decimal::parse(number.trim().as_bytes())?;
    let hertz = Tick::of(Nanos(1)).times(Decimal { digits, exponent: exponent + 3 * zeros as i32 })?;
    u64::try_from(hertz.0).ok().filter(|&hertz| hertz > 0)
}

/// `digits` times ten to the power `exponent`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Decimal {
    digits: i64,
    exponent: i32,
}

impl Decimal {
    pub fn whole(number: u64) -> Option<Self> {
        Some(Self { digits: number.try_into().ok()?, exponent: 0 })
    }

    /// With a decimal point or comma, and perhaps an exponent. Digits past the eighteenth are dropped.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (sign, text) = match text {
            [b'-', rest @ ..] => (-1, rest),
            [0xE2, 0x88, 0x92, rest @ ..] => (-1, rest),
            [b'+', rest @ ..] => (1, rest),
            _ => (1, text),
        };
        let (mut digits, mut exponent, mut in_fraction, mut is_number) = (0_i64, 0_i32, false, false);
        for (index, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' if digits < i64::MAX / 10 - 1 => {
                    (digits, is_number) = (digits * 10 + i64::from(byte - b'0'), true);
                    exponent -= i32::from(in_fraction);
                }
                b'0'..=b'9' => exponent += i32::from(!in_fraction),
                b'.' | b',' if !in_fraction => in_fraction = true,
                b'e' | b'E' => {
                    exponent += i32::from(str::from_utf8(&text[index + 1..]).ok()?.parse::<i8>().ok()?);
                    break;
                }
                _ => return None,
            }
        }
        is_number.then_some(Self { digits: sign * digits, exponent })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("0.000001000", Some(1_000))]
    #[case("-0,0025", Some(-2_500_000))]
    #[case("4.1666666666666664E-08", Some(42))]
    #[case("12.000000041666666666666667", Some(12_000_000_042))]
    #[case("1e30", None)]
    #[case("1.2.3", None)]
    #[case("-", None)]
    fn seconds_are_read_to_the_nanosecond(#[case] text: &str, #[case] nanos: Option<i64>) {
        let time = Decimal::parse(text.as_bytes()).and_then(|number| Tick::in_unit(1, "s")?.times(number));
        assert_eq!(time, nanos.map(Timestamp));
    }

    #[rstest]
    #[case("200 kHz", 5_000)]
    #[case("12.5 MHz", 80)]
    #[case("24000000", 43)]
    #[case("1 GHz", 0)]
    fn a_rate_gives_a_period_that_is_never_too_short(#[case] rate: &str, #[case] nanos: u64) {
        assert_eq!(hertz(rate).and_then(Tick::at_rate).map(Tick::period), Some(Nanos(nanos)));
    }
}
