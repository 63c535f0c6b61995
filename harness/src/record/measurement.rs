//! One measured figure of a panel, with its limit and its grade.

use lcd_hil_emulator::{Figure, Hertz, Nanos};
use serde::{Deserialize, Serialize};
use std::{collections::HashSet, fmt};

/// How many digits of a value are shown.
const SIGNIFICANT_DIGITS: u32 = 4;

/// What a panel needs for one timing, or how fast it runs. The true figure lies between `value` and `worse_than`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub name: String,
    pub unit: Quantity,
    /// The panel is at least this good: it needs no longer, or runs no slower.
    pub value: Option<u64>,
    /// The panel is worse than this. It is `None` if the rig cannot go far enough to show that, and `value` is then
    /// only a bound.
    pub worse_than: Option<u64>,
    /// The minimum, the median and the maximum of repeated readings.
    pub spread: Option<[u64; 3]>,
    /// How far the rig may be out, either way, in `value` and `worse_than`.
    pub uncertainty: u64,
    pub limit: u64,
    pub limit_source: String,
    /// The distance from `value` to the limit, as a share of the limit.
    pub margin_percent: Option<f64>,
    pub grade: Grade,
    pub note: Option<String>,
    /// The note on a marginal zone alone, for the terminal. A record has the zone itself under `margins`.
    #[serde(skip)]
    pub marginal_zone_note: Option<String>,
}

impl Measurement {
    /// The name of the one measurement that is worked out from others.
    pub const OSCILLATOR: &str = "oscillator";
    /// The name of the one measurement that a record has only if it is beyond its limit.
    pub const ENABLE_LOW: &str = "enable-low";

    /// The value as text. A bound is worded as one, so that the rig's reach never passes for the panel's figure.
    pub fn figure(&self) -> String {
        let Some(value) = self.value else {
            let bound = self.worse_than.unwrap_or(self.limit);
            let side = if self.unit == Quantity::Rate { "under" } else { "over" };
            return format!("{side} {}", self.unit.show(bound));
        };
        let value = self.unit.show(value);
        if !self.is_bound() {
            return value;
        }
        match self.unit {
            Quantity::Time => format!("at most {value}"),
            Quantity::Rate => format!("at least {value}"),
        }
    }

    /// The margin as text, or a dash if there is none.
    pub fn margin(&self) -> String {
        match self.margin_percent {
            Some(percent) if self.is_bound() => format!("≥ {percent:.0}%"),
            Some(percent) => format!("{percent:.0}%"),
            None => "–".to_owned(),
        }
    }

    /// Whether `value` is only a bound, because the rig found no point at which the panel fails.
    pub fn is_bound(&self) -> bool {
        self.worse_than.is_none()
    }

    /// A bound on the oscillator is set by when the flag was first read. It has a grade only if it is above the range.
    pub fn is_ungraded(&self) -> bool {
        self.unit == Quantity::Rate && self.is_bound() && self.grade == Grade::Unresolved
    }

    /// The grade as the reports show it.
    pub fn grade_in_words(&self) -> String {
        if self.is_ungraded() { "ungraded".to_owned() } else { self.grade.to_string() }
    }

    /// Sets the note to say that some trials passed and some failed in this range of times.
    pub fn set_marginal_zone(&mut self, from: Nanos, to: Nanos) {
        let note = format!("marginal zone: some trials fail from {from} to {to}");
        self.note = Some(note.clone());
        self.marginal_zone_note = Some(note);
    }

    /// Whether the panel is shown to be beyond `limit`, even allowing for the rig's uncertainty.
    pub fn breaks(&self, limit: u64) -> bool {
        self.worse_than.is_some_and(|bound| self.unit.excess(bound, limit) >= self.uncertainty as f64)
    }
}

/// Each name once, in the order of `measurements`.
pub fn distinct_names<'a>(measurements: impl IntoIterator<Item = &'a Measurement>) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    let mut names = Vec::new();
    for measurement in measurements {
        let name = measurement.name.as_str();
        let is_new = seen.insert(name);
        if is_new {
            names.push(name);
        }
    }
    names
}

/// What a measurement is of, which decides its unit and which direction is worse.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quantity {
    /// Longer is worse.
    #[serde(rename = "ns")]
    Time,
    /// Lower is worse.
    #[serde(rename = "Hz")]
    Rate,
}

impl Quantity {
    /// How much worse `value` is than `other`. The result is negative if it is better.
    pub fn excess(self, value: u64, other: u64) -> f64 {
        let difference = value as f64 - other as f64;
        match self {
            Self::Time => difference,
            Self::Rate => -difference,
        }
    }

    /// The unit in which a record holds it.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Time => "ns",
            Self::Rate => "Hz",
        }
    }

    /// `value` with its unit, rounded to no more digits than a measurement has.
    pub fn show(self, value: u64) -> String {
        let rounded = round_to_significant_digits(value);
        match self {
            Self::Time => Nanos(rounded).to_string(),
            Self::Rate => Hertz(rounded.try_into().unwrap_or(u32::MAX)).to_string(),
        }
    }
}

/// What a profile's figure is of, with its value in nanoseconds or hertz. `None` if its text is neither.
pub fn figure_value(figure: &Figure) -> Option<(Quantity, u64)> {
    if let Ok(Nanos(time)) = figure.value.parse() {
        return Some((Quantity::Time, time));
    }
    let Hertz(rate) = figure.value.parse().ok()?;
    Some((Quantity::Rate, rate.into()))
}

fn round_to_significant_digits(value: u64) -> u64 {
    let digits = value.max(1).ilog10() + 1;
    let step = 10_u64.pow(digits.saturating_sub(SIGNIFICANT_DIGITS));
    value.saturating_add(step / 2) / step * step
}

/// How a measurement stands to its limit. The variants are ordered from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    Pass,
    /// Nothing is wrong, but the rig cannot show the margin.
    Unresolved,
    Marginal,
    Fail,
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Pass => "pass",
            Self::Unresolved => "unresolved",
            Self::Marginal => "marginal",
            Self::Fail => "fail",
        })
    }
}
