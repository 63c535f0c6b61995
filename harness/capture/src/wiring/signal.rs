//! The signals that a capture can carry, and what people call them.

use lcd_hil_emulator::{Enable, Line};
use std::{fmt, str::FromStr};

/// A module's pin that a channel can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signal {
    /// A logic pin.
    Line(Line),
    /// The supply.
    Power,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Line(Line::Enable(Enable::E1)) => f.write_str("E"),
            Self::Line(line) => line.fmt(f),
            Self::Power => f.write_str("VDD"),
        }
    }
}

/// Prefixes that say that a channel belongs to the display.
const DISPLAYS: [&str; 6] = ["LCD", "CLCD", "CHARLCD", "HD44780", "DISPLAY", "DISP"];
const SUFFIXES: [&str; 8] = ["PIN", "LINE", "O", "OUT", "IO", "N", "R", "LCD"];
const BUSES: [&str; 4] = ["DB", "DATA", "DAT", "D"];

/// How sure a guess is. The surest is the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// The name says that it is the display's.
    Labelled,
    Exact,
    /// `D4`, which is also what analysers call a channel with no name.
    Default,
    /// With some other prefix.
    Partial,
}

/// The letters and digits of a name in upper case, cut at everything else.
pub fn words(name: &str) -> Vec<String> {
    name.split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_uppercase)
        .collect()
}

fn exactly(name: &str) -> Option<Signal> {
    Some(Signal::Line(match name {
        "RS" | "REGSEL" | "REGISTERSELECT" => Line::Rs,
        "RW" | "RNW" | "RWN" | "READWRITE" => Line::Rw,
        "E" | "EN" | "ENA" | "ENABLE" | "E1" | "EN1" | "ENABLE1" => Line::Enable(Enable::E1),
        "E2" | "EN2" | "ENABLE2" => Line::Enable(Enable::E2),
        "VDD" | "VCC" | "POWER" | "PWR" => return Some(Signal::Power),
        _ => Line::Data(BUSES.iter().find_map(|bus| name.strip_prefix(bus)?.parse().ok().filter(|&bit| bit < 8))?),
    }))
}

/// What a channel's name suggests.
pub fn recognise(name: &str) -> Option<(Signal, Likeness)> {
    let all = words(name);
    let is_labelled = all.iter().any(|word| DISPLAYS.iter().any(|display| word.starts_with(display)));
    let trimmed =
        all.iter().rposition(|word| !SUFFIXES.contains(&word.as_str())).map_or(&all[..], |last| &all[..=last]);
    let tail = (trimmed.len().saturating_sub(3)..trimmed.len()).find_map(|first| {
        let tail = trimmed[first..].concat();
        let bare = DISPLAYS.iter().find_map(|display| exactly(tail.strip_prefix(display)?));
        Some((exactly(&tail).or(bare)?, first == 0))
    });
    // As in `RS (PB3)`.
    let head = || Some((exactly(&words(name.split_once('(')?.0).concat())?, false));
    let (signal, is_whole) = tail.or_else(head)?;
    let likeness = match (is_labelled, is_whole) {
        (true, _) => Likeness::Labelled,
        (false, true) if name.trim().len() == 2 && matches!(signal, Signal::Line(Line::Data(_))) => Likeness::Default,
        (false, true) => Likeness::Exact,
        (false, false) => Likeness::Partial,
    };
    Some((signal, likeness))
}

/// One `SIGNAL=CHANNEL`. `DB=CHANNEL` takes a vector, and `SIGNAL=none` leaves a signal out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    /// `None` is the data bus as a whole.
    pub(super) signal: Option<Signal>,
    pub(super) channel: String,
}

impl FromStr for Mapping {
    type Err = String;

    /// The sides may be swapped where that leaves no doubt.
    fn from_str(text: &str) -> Result<Self, String> {
        let (left, right) = text.split_once('=').ok_or("expected SIGNAL=CHANNEL, as in RS=D0")?;
        let mapping = |signal: &str, channel: &str| {
            let name = words(signal).concat();
            let signal = if BUSES.contains(&name.as_str()) { None } else { Some(exactly(&name)?) };
            Some(Self { signal, channel: channel.trim().to_owned() })
        };
        let is_control = |mapping: &Self| !matches!(mapping.signal, None | Some(Signal::Line(Line::Data(_))));
        match (mapping(left, right), mapping(right, left)) {
            (Some(mapping), Some(swapped)) if !is_control(&mapping) && is_control(&swapped) => {
                Err(format!("put the signal first, as in {}={}", right.trim(), left.trim()))
            }
            (Some(mapping), _) | (None, Some(mapping)) => Ok(mapping),
            (None, None) => Err(format!("`{}` is not a signal; use RS, RW, E, E2, DB0 to DB7, DB or VDD", left.trim())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case::enable(&["E", "en", "Enable", "E1", "LCD_EN", "lcde", "lcd.e", "PB3 (E)", "E (PB3)", "lcd_e_o"], "E")]
    #[case::second(&["E2", "lcd_en2", "EN_2"], "E2")]
    #[case::read(&["RW", "R/W", "r_w", "R/~W", "R/nW", "LCD R/W", "lcd_rw_n"], "RW")]
    #[case::data(&["D4", "db4", "DB 4", "LCD_D4", "data[4]", "lcd_db[4]", "LCDD4", "Channel 2: D4"], "DB4")]
    #[case::supply(&["VDD", "lcd_vcc"], "VDD")]
    #[case::others(&["ir", "LED", "D8", "PD4", "Channel 4", "wren", "SDA", "", "4"], "")]
    fn the_usual_names_are_recognised(#[case] names: &[&str], #[case] signal: &str) {
        for name in names {
            assert_eq!(recognise(name).map(|(signal, _)| signal.to_string()).unwrap_or_default(), signal, "{name}");
        }
    }
}
