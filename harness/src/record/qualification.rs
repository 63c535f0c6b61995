//! What `qualify` adds to a record.

use lcd_hil_emulator::{Hertz, Nanos};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, fmt};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Qualification {
    pub unit: Unit,
    /// A margin below this is marginal.
    pub marginal_percent: f64,
    pub measurements: Vec<Measurement>,
    pub maps: Vec<PassFailMap>,
    /// What the panel does, for each thing that no datasheet settles.
    pub fingerprint: BTreeMap<String, String>,
    /// The controller profiles whose limits no measurement is shown to break.
    pub consistent_with: Vec<String>,
    /// Empty without `--visual`.
    pub visual: Vec<VisualCheck>,
}

/// The panel and the conditions, as the operator gave them.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Unit {
    pub serial: String,
    pub lot: Option<String>,
    pub revision: Option<String>,
    pub operator: Option<String>,
    pub supply_volts: Option<f64>,
    pub temperature_celsius: Option<f64>,
}

/// The sweep of one bus timing. Times are as the MCU makes them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Margin {
    pub limit_ns: Nanos,
    /// The shortest time that worked in every trial. `None` if even the longest failed.
    pub passes_ns: Option<Nanos>,
    /// The longest that failed in any. `None` if the shortest that the rig can make worked.
    pub fails_ns: Option<Nanos>,
    /// From here to `fails_ns`, some trials passed and some failed.
    pub marginal_from_ns: Option<Nanos>,
    /// Each time tried, with how many trials passed, and how many there were.
    pub trials: Vec<(Nanos, usize, usize)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub name: String,
    pub unit: Quantity,
    /// The panel is at least this good: it needs no longer, or runs no slower.
    pub value: Option<u64>,
    /// It is worse than this. `None` if the rig cannot get to where it would show, so `value` is only a bound.
    pub worse_than: Option<u64>,
    /// The least, the median and the most of repeated readings.
    pub spread: Option<[u64; 3]>,
    /// What the rig may add to either side of those two.
    pub uncertainty: u64,
    pub limit: u64,
    pub limit_source: String,
    /// From `value` to the limit, as a share of the limit.
    pub margin_percent: Option<f64>,
    pub grade: Grade,
    pub note: Option<String>,
}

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
    /// How much worse `value` is than `other`. Negative if it is better.
    pub fn excess(self, value: u64, other: u64) -> f64 {
        (value as f64 - other as f64) * if self == Self::Time { 1.0 } else { -1.0 }
    }

    /// With no more digits than a measurement has.
    pub fn show(self, value: u64) -> String {
        let step = 10_u64.pow(value.max(1).ilog10().saturating_sub(3));
        let rounded = value.saturating_add(step / 2) / step * step;
        if self == Self::Time {
            Nanos(rounded).to_string()
        } else {
            Hertz(rounded.try_into().unwrap_or(u32::MAX)).to_string()
        }
    }
}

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
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

impl Measurement {
    /// Never gives the rig's floor as the panel's figure.
    pub fn figure(&self) -> String {
        match (self.value, self.worse_than) {
            (Some(value), Some(_)) => self.unit.show(value),
            (Some(value), None) => format!(
                "{} {}",
                if self.unit == Quantity::Time { "at most" } else { "at least" },
                self.unit.show(value)
            ),
            (None, bound) => format!("over {}", self.unit.show(bound.unwrap_or(self.limit))),
        }
    }

    pub fn margin(&self) -> String {
        let at_least = if self.worse_than.is_none() { "≥ " } else { "" };
        self.margin_percent.map_or("–".to_owned(), |percent| format!("{at_least}{percent:.0}%"))
    }

    /// Whether it is shown to be beyond `limit`, whatever the rig has added.
    pub fn breaks(&self, limit: u64) -> bool {
        self.worse_than.is_some_and(|bound| self.unit.excess(bound, limit) >= self.uncertainty as f64)
    }
}

/// Pass and fail over two timings.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PassFailMap {
    pub x: Axis,
    pub y: Axis,
    /// A row for each `y`, with `+` for a pass, `x` for a failure, and `.` where the rig cannot make the pair.
    pub cells: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Axis {
    pub timing: String,
    pub limit_ns: Nanos,
    pub values_ns: Vec<Nanos>,
}

/// One picture that the operator was asked about.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct VisualCheck {
    pub step: String,
    /// `None` if it was skipped.
    pub as_expected: Option<bool>,
    pub remark: String,
}

impl Qualification {
    pub fn count(&self, grade: Grade) -> usize {
        self.measurements.iter().filter(|measurement| measurement.grade == grade).count()
    }

    /// How much of what readback cannot see was looked at.
    pub fn glass(&self) -> String {
        let count = |answer| self.visual.iter().filter(|look| look.as_expected == answer).count();
        match (count(Some(true)), count(Some(false)), count(None)) {
            (0, 0, _) => "The glass was not checked.".to_owned(),
            (good, bad, 0) => format!("The operator found {good} pictures as expected, and {bad} not."),
            (good, bad, skipped) => format!(
                "The glass was not fully checked: {good} pictures were as expected, {bad} were not, and {skipped} were skipped."
            ),
        }
    }

    pub fn consistency(&self) -> String {
        match &self.consistent_with[..] {
            [] => "Its measurements are within the limits of no built-in controller profile.".to_owned(),
            names => format!(
                "Its measurements are consistent with the limits of: {}. That does not identify the controller.",
                names.join(", ")
            ),
        }
    }
}
