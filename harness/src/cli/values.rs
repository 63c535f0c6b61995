//! Parsers for the values of options.

use std::ops::RangeInclusive;

/// The text without the spaces around it, if anything is left.
pub fn not_blank(text: &str) -> Result<String, &'static str> {
    let trimmed = text.trim();
    if trimmed.is_empty() { Err("it is blank") } else { Ok(trimmed.to_owned()) }
}

/// A number within `range`, with or without `unit` after it, and with a decimal point or comma.
pub fn number_with_unit(text: &str, unit: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    // Letter by letter, so that `°C` may also be written `C` or `c`.
    let is_of_the_unit = |letter: char| letter == ' ' || unit.contains(letter.to_ascii_uppercase());
    let digits = text.trim_end_matches(is_of_the_unit).replace(',', ".");
    match digits.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!("expected a number from {} to {} {unit}", range.start(), range.end())),
    }
}
