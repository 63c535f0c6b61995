//! Holds readings against a profile's limits.

use super::busy::{Bracket, oscillator};
use crate::{
    plan::Tolerances,
    record::{Grade, Margin, Measurement, Quantity},
};
use lcd_hil_emulator::{Nanos, Panel, Timing};

/// What the panel did, before any limit is applied.
pub struct Readings {
    pub margins: Vec<(Timing, Margin)>,
    /// By instruction class, each with the name of its figure in a profile. Clear is first.
    pub busy: Vec<(&'static str, &'static str, Vec<Bracket>)>,
    pub resets: Vec<Bracket>,
    pub tolerances: Tolerances,
}

impl Readings {
    pub fn measurements(&self, panel: &Panel, marginal_percent: f64) -> Vec<Measurement> {
        let limits = &panel.limits;
        let against = |name: &str, figure: &str, limit: u64| Measurement {
            name: name.to_owned(),
            unit: Quantity::Time,
            value: None,
            worse_than: None,
            spread: None,
            uncertainty: self.tolerances.skew.0,
            limit,
            limit_source: panel.figures.get(figure).map(|figure| figure.source.clone()).unwrap_or_default(),
            margin_percent: None,
            grade: Grade::Fail,
            note: None,
        };
        let timing = |(timing, margin): &(Timing, Margin)| {
            let is_hidden = *timing == Timing::Cycle && margin.fails_ns.is_none();
            let zone = margin.marginal_from_ns.zip(margin.fails_ns);
            Measurement {
                value: margin.passes_ns.map(|time| time.0),
                worse_than: margin.fails_ns.map(|time| time.0),
                uncertainty: self.tolerances.skew.0
                    + if *timing == Timing::ReadDelay { self.tolerances.read_latency.0 } else { 0 },
                note: zone
                    .map(|(from, to)| format!("marginal zone: some trials fail from {from} to {to}"))
                    .or(is_hidden.then(|| "the pulse and E's low time allow no less".to_owned())),
                ..against(timing.name(), timing.name(), limits.bus[*timing].0)
            }
        };
        // Where the profile wants half a clock after the flag falls, that belongs to the operation.
        let clear = self.busy.first().and_then(|(.., brackets)| brackets.first()?.ready);
        let guard = clear.map_or(limits.ready_guard, |time| limits.at(oscillator(limits, time), limits.ready_guard));
        let guarded = |bracket: &Bracket| Bracket {
            busy: bracket.busy.map(|time| time + guard),
            ready: bracket.ready.map(|time| time + guard),
        };
        let busy = |(class, figure, brackets): &(&str, &str, Vec<Bracket>)| {
            let typical = [("clear", limits.clear), ("home", limits.home), ("data", limits.data)]
                .into_iter()
                .find(|(name, _)| name == figure);
            let limit = limits.slowest(typical.map_or(limits.instruction, |(_, time)| time));
            let busy = timed(
                against(&format!("busy: {class}"), figure, limit.0),
                &brackets.iter().map(guarded).collect::<Vec<_>>(),
            );
            Measurement { limit_source: format!("{}, scaled to {}", busy.limit_source, limits.oscillator_min), ..busy }
        };
        let mut all: Vec<Measurement> = self.margins.iter().map(timing).collect();
        let busy: Vec<Measurement> = self.busy.iter().map(busy).collect();
        let rate = |time: Option<u64>| time.map(|time| u64::from(oscillator(limits, Nanos(time)).0));
        let implied = busy.first().map(|clear| Measurement {
            unit: Quantity::Rate,
            value: rate(clear.value),
            worse_than: rate(clear.worse_than),
            uncertainty: 0,
            note: Some(format!(
                "implied by the time of Clear; the datasheet's range ends at {}",
                limits.oscillator_max
            )),
            ..against("oscillator", "oscillator-min", limits.oscillator_min.0.into())
        });
        all.extend(busy.into_iter().chain(implied));
        all.push(timed(against("power-on reset", "power-on", limits.power_on.0), &self.resets));
        let fastest = f64::from(limits.oscillator_max.0);
        all.into_iter().map(|measurement| graded(measurement, marginal_percent, fastest)).collect()
    }
}

/// The longest of the readings is the figure.
fn timed(measurement: Measurement, brackets: &[Bracket]) -> Measurement {
    let mut ready: Vec<u64> =
        brackets.iter().map(|bracket| bracket.ready.map(|time| time.0)).collect::<Option<_>>().unwrap_or_default();
    ready.sort_unstable();
    let worse_than = brackets.iter().filter_map(|bracket| bracket.busy).max().map(|time| time.0);
    let spread = worse_than.and(ready.last()).map(|&most| [ready[0], ready[ready.len() / 2], most]);
    Measurement { value: ready.last().copied(), worse_than, spread, ..measurement }
}

/// A fail has to be proved, and so has a pass. A Clear that is quick is no fault, so a fast oscillator is only marginal.
fn graded(measurement: Measurement, marginal_percent: f64, fastest: f64) -> Measurement {
    let Measurement { unit, limit, uncertainty, .. } = measurement;
    let room = measurement.value.map(|value| -unit.excess(value, limit));
    let wanted = limit as f64 * marginal_percent / 100.0;
    let is_too_fast = unit == Quantity::Rate && measurement.value.is_some_and(|rate| rate as f64 > fastest * 1.02);
    let grade = match room {
        None => Grade::Fail,
        _ if measurement.breaks(limit) => Grade::Fail,
        Some(room) if measurement.worse_than.is_some() && (room < wanted || is_too_fast) => Grade::Marginal,
        Some(room) if room < wanted.max(uncertainty as f64) => Grade::Unresolved,
        Some(_) => Grade::Pass,
    };
    let margin_percent = room.filter(|_| limit > 0).map(|room| (room / limit as f64 * 1e3).round() / 10.0);
    Measurement { grade, margin_percent, ..measurement }
}
