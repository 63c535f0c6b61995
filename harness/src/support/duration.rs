//! Times on the clock on the wall, which may be minutes or hours.

use lcd_hil_emulator::Nanos;
use std::time::Duration;

pub fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let lower = text.trim().to_lowercase();
    let long_unit = |(unit, seconds)| Some((format!("{}s", lower.strip_suffix(unit)?), seconds));
    let (text, factor) =
        [("min", 60), ("m", 60), ("h", 3_600)].into_iter().find_map(long_unit).unwrap_or((lower.clone(), 1));
    let time: Nanos = text.parse().map_err(|_| "not a time; write it like 90s, 10min or 8h")?;
    Ok(Duration::from(time) * factor)
}

#[cfg(test)]
mod tests {
    #[test]
    fn minutes_are_not_milliseconds() {
        let millis = ["90s", "1.5 MIN", "2m", "2ms", "8h"].map(|text| super::parse_duration(text).unwrap().as_millis());
        assert_eq!(millis, [90_000, 90_000, 120_000, 2, 28_800_000]);
    }
}
