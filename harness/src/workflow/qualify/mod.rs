//! Measures one panel through its bus.
//!
//! `run` has a whole qualification, from the suite to the record, and this file has the order of the measurements.
//! `meter` is the access to the panel that they all share, and `builder` puts transfers together for that.
//!
//! | file | what it does |
//! | --- | --- |
//! | `trial` | tries one set of bus timings |
//! | `sweep` | searches by trials for the point at which each timing stops working |
//! | `enable_low` | finds for how long E has to be low |
//! | `map` | tries the pulse against another timing, on a grid |
//! | `busy` | times the busy flag, after each class of instruction and after power-on |
//! | `hidden` | times the operations that the flag does not show |
//! | `oscillator` | times an ordinary instruction and a data write finely |
//! | `clock` | works out the oscillator's rate from those, and the pause after the flag falls |
//! | `fingerprint` | finds what the panel does where no datasheet says |
//! | `visual` | asks the operator about the glass |
//! | `grade` | holds what was measured against a profile's limits |
//! | `waived` | passes the measurements that are within a waiver |
//! | `survey` | measures only the figures that can be waived, for the review of any run's waivers |
//! | `results` | turns measurements and answers into results that pass or fail |
//! | `scope` | says what a qualification left out |
//! | `provenance` | names the rig, and the figures that are not the built-in ones |

mod builder;
mod busy;
mod clock;
mod enable_low;
mod fingerprint;
mod grade;
mod hidden;
mod map;
mod meter;
mod oscillator;
mod provenance;
mod results;
mod run;
mod scope;
mod survey;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;
mod visual;
mod waived;

pub use fingerprint::predates;
pub use run::QualificationRun;
pub use survey::{FigureRange, Survey, survey};

use crate::{
    engine::{NoVerdict, session::Session},
    record::{CaseRecord, Margin, Qualification},
    support::interrupt::Interrupt,
};
use grade::RawMeasurements;
use lcd_hil_emulator::{Timing, Width};
use meter::Meter;
use std::collections::BTreeMap;

/// Measures a panel, and holds what was found.
pub struct Qualifier<'a> {
    /// The caller gives the unit and `marginal_percent`, and [`Self::run`] fills in the rest.
    pub qualification: Qualification,
    /// The sweep of each bus timing, by its name. [`Self::run`] fills it in.
    pub margins: BTreeMap<String, Margin>,
    /// The widest bus that is wired.
    pub width: Width,
    /// If this is given, the operator is asked about the glass. The interrupt ends the wait for an answer.
    pub visual: Option<&'a Interrupt>,
}

/// Whether the panel works with every timing relaxed. If it does not, there is no threshold to find.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Measurability {
    Measurable,
    Unmeasurable,
}

impl Qualifier<'_> {
    /// Returns a result for the work as a whole, and then one for each measurement and each answer.
    pub fn run(&mut self, session: &mut Session) -> Vec<CaseRecord> {
        let (outcome, usage) = session.with_usage(|session| self.measure(session));
        let station = session.config.station();
        let overall = results::overall(outcome, &session.config.panel, &station);

        let mut records = vec![usage.add_to(overall)];
        for measurement in &self.qualification.measurements {
            records.push(results::of_measurement(measurement, &station, session.options.strict));
        }
        for check in &self.qualification.visual {
            records.extend(results::of_visual_check(check, &station));
        }
        records
    }

    /// Takes every measurement. Nothing is kept unless the rig is sound at the end.
    fn measure(&mut self, session: &mut Session) -> Result<Measurability, NoVerdict> {
        let profile = session.config.datasheet_panel().clone();
        session.power_cycle_and_check(self.width)?;
        let mut meter = Meter::after_suite(session, self.width);
        meter.adapt_to_oscillator()?;
        meter.outwait_hidden_busy_times();
        if !meter.works_when_relaxed()? {
            // The panel is blamed only if the rig's supply is sound.
            meter.session.power_cycle_and_check(self.width)?;
            return Ok(Measurability::Unmeasurable);
        }

        let margins = meter.sweep_timings(profile.limits.bus)?;
        let shortest_safe = meter.shortest_safe_timings(&margins);
        let enable_low = meter.enable_low(shortest_safe, &profile.limits)?;
        let cycle_map = meter.map_pulse_against(Timing::Cycle, profile.limits.bus, shortest_safe)?;
        let data_setup_map = meter.map_pulse_against(Timing::DataSetup, profile.limits.bus, shortest_safe)?;
        // A panel that has stopped working would make every later trial look like a threshold. The answer is acted
        // on only after the last supply check, since the panel is blamed only if the rig's supply is sound.
        let still_works = meter.works_when_relaxed()?;

        // The polls that follow are planned at the limits, and have to work on a panel that needs more than those.
        for timing in Timing::ALL {
            meter.panel.limits.bus[timing] = profile.limits.bus[timing].max(shortest_safe[timing]);
        }
        meter.panel.limits.enable_low = profile.limits.enable_low.max(enable_low.works.unwrap_or_default());
        let (busy_times, clock) = meter.time_operations(&profile.limits)?;
        let resets = meter.reset_times()?;
        let fingerprint = meter.fingerprint(&clock, &profile.limits)?;
        meter.session.power_cycle_and_check(self.width)?;
        if !still_works {
            // The supply is sound, so it was the panel that stopped working during the sweeps.
            return Ok(Measurability::Unmeasurable);
        }

        let tolerances = meter.tolerances();
        let enable_low_overrun = enable_low.breaks(&profile.limits, tolerances.skew).then_some(enable_low);
        let raw = RawMeasurements { margins, enable_low_overrun, busy_times, clock, resets, tolerances };
        self.qualification.measurements = raw.grade_against(&profile, self.qualification.marginal_percent);
        let with_waivers = raw.grade_against(&meter.session.config.waivers.with_bounds(&profile), 0.0);
        let strict = meter.session.options.strict;
        waived::pass_waived(&mut self.qualification.measurements, &with_waivers, &profile.limits, strict);
        self.qualification.consistent_with = raw.consistent_controllers(&profile);
        self.qualification.maps = vec![cycle_map, data_setup_map];
        self.qualification.fingerprint = fingerprint;
        self.margins = raw.margins.into_iter().map(|(timing, margin)| (timing.name().to_owned(), margin)).collect();

        if let Some(interrupt) = self.visual {
            visual::ask_operator(&mut meter, interrupt, &mut self.qualification.visual)?;
        }
        Ok(Measurability::Measurable)
    }
}
