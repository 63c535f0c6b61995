//! Wall-clock times, which may be minutes or hours.

use lcd_hil_emulator::Nanos;
use std::time::Duration;

/// The units above a second, each with its length in seconds.
const LONG_UNITS: [(&str, u32); 3] = [("min", 60), ("m", 60), ("h", 3_600)];

/// Parses a time such as `90s`, `10min` or `8h`.
pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let text = text.trim().to_lowercase();
    for (unit, seconds) in LONG_UNITS {
        if let Some(number) = text.strip_suffix(unit) {
            // `Nanos` knows no unit above a second, so the number is parsed as seconds and then scaled.
            return Ok(parse_short_duration(&format!("{number}s"))? * seconds);
        }
    }
    parse_short_duration(&text)
}

/// Parses a time in seconds or a smaller unit.
fn parse_short_duration(text: &str) -> Result<Duration, &'static str> {
    let time: Nanos = text.parse().map_err(|_| "not a time; write it like 90s, 10min or 8h")?;
    Ok(Duration::from(time))
}

#[cfg(test)]
mod tests {
    #[test]
    fn minutes_are_not_milliseconds() {
        let millis = ["90s", "1.5 MIN", "2m", "2ms", "8h"].map(|text| super::parse_duration(text).unwrap().as_millis());
        assert_eq!(millis, [90_000, 90_000, 120_000, 2, 28_800_000]);
    }
}
