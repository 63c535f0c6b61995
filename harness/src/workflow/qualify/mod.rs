//! Measures one panel through its bus.

mod busy;
mod fingerprint;
mod grade;
mod meter;
mod sweep;
#[cfg(test)]
mod tests;
mod trial;
mod visual;

use crate::{
    engine::{NoVerdict, session::Session},
    record::{
        CaseRecord, Finding, Grade, Margin, Measurement, Outcome, Qualification, Station, Verdict, VisualCheck,
        finding_codes::{self, VISUAL},
    },
    support::interrupt::Interrupt,
};
use grade::Readings;
use lcd_hil_emulator::{Panel, Severity, Timing, Width};
use meter::Meter;
use std::collections::BTreeMap;

pub struct Qualifier<'a> {
    pub qualification: Qualification,
    pub margins: BTreeMap<String, Margin>,
    /// The widest bus that is wired.
    pub width: Width,
    /// With this, the operator is asked about the glass, until it is set.
    pub visual: Option<&'a Interrupt>,
}

impl Qualifier<'_> {
    /// Returns a result for the work as a whole, and one for each measurement and each answer.
    pub fn run(&mut self, session: &mut Session) -> Vec<CaseRecord> {
        let (outcome, account) = session.with_usage(|session| self.measure(session));
        let (station, strict) = (session.config.station(), session.options.strict);
        let verdict = match outcome {
            Ok(true) => Verdict::new(Outcome::Passed, Vec::new()),
            Ok(false) => failure(
                finding_codes::UNMEASURABLE,
                "it does not work even with every timing relaxed, so nothing was measured".to_owned(),
            ),
            Err(why) => why.verdict(&session.config.panel),
        };
        let whole = account.add_to(tagged("the panel can be measured", CaseRecord::MEASUREMENT_TAG, &station, verdict));
        let measured =
            self.qualification.measurements.iter().map(|measurement| measured(measurement, &station, strict));
        [whole]
            .into_iter()
            .chain(measured)
            .chain(self.qualification.visual.iter().filter_map(|look| looked(look, &station)))
            .collect()
    }

    /// Returns whether the panel works well enough to be measured. Nothing is kept unless the rig is sound at the end.
    fn measure(&mut self, session: &mut Session) -> Result<bool, NoVerdict> {
        let profile = session.config.panel.clone();
        session.check_supply(self.width)?;
        let mut meter = Meter::new(session, self.width);
        meter.adapt_to_oscillator()?;
        let controls = [Timing::Pulse, Timing::Cycle].map(|timing| meter.stress(timing, meter.relaxed));
        let works = |meter: &mut Meter| {
            Ok::<_, NoVerdict>(meter.trials(&controls[..1])? == [true] && meter.trials(&controls[1..])? == [true])
        };
        if !works(&mut meter)? {
            return meter.session.check_supply(self.width).map(|_| false);
        }

        let margins = meter.margins(profile.limits.bus)?;
        let shortest = meter.shortest(&margins);
        let maps = [Timing::Cycle, Timing::DataSetup]
            .into_iter()
            .map(|timing| meter.map(timing, profile.limits.bus, shortest))
            .collect::<Result<_, _>>()?;
        // A panel that has stopped working would make every later trial look like a threshold.
        let still_works = works(&mut meter)?;
        Timing::ALL
            .into_iter()
            .for_each(|timing| meter.panel.limits.bus[timing] = profile.limits.bus[timing].max(shortest[timing]));
        let class = |(class, figure, action)| Ok((class, figure, meter.busy_times(&action)?));
        let busy = busy::classes(self.width).into_iter().map(class).collect::<Result<_, NoVerdict>>()?;
        let readings = Readings { margins, busy, resets: meter.reset_times()?, tolerances: meter.tolerances() };
        let fingerprint = meter.fingerprint()?;
        meter.session.check_supply(self.width)?;
        if !still_works {
            return Ok(false);
        }

        let is_consistent = |controller: &Panel| {
            readings.measurements(controller, 0.0).iter().all(|measurement| measurement.grade != Grade::Fail)
        };
        self.qualification = Qualification {
            measurements: readings.measurements(&profile, self.qualification.marginal_percent),
            consistent_with: controllers().into_iter().filter(is_consistent).map(|panel| panel.controller).collect(),
            maps,
            fingerprint,
            ..std::mem::take(&mut self.qualification)
        };
        self.margins =
            readings.margins.into_iter().map(|(timing, margin)| (timing.name().to_owned(), margin)).collect();
        self.visual
            .map_or(Ok(()), |interrupt| visual::look(&mut meter, interrupt, &mut self.qualification.visual))
            .map(|()| true)
    }
}

/// A module that adds no figure of its own, with each built-in controller.
fn controllers() -> Vec<Panel> {
    let pins: String = ["RS", "RW", "E1", "DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7"]
        .iter()
        .zip(4..)
        .map(|(line, pin)| format!("{line} = {pin}\n"))
        .collect();
    let with = |file: &lcd_hil_fixtures::File| {
        let name = file.path.trim_start_matches("controllers/").trim_end_matches(".toml");
        let profile = format!(
            "part = \"any\"\nsource = \"none\"\nrows = 2\ncolumns = 16\ncontrollers = [\"{name}\"]\n[pins]\n{pins}"
        );
        Panel::from_toml(&profile, None).expect("a test lists the controllers")
    };
    lcd_hil_fixtures::CONTROLLERS.iter().map(with).collect()
}

fn failure(rule: &str, message: String) -> Verdict {
    Verdict::new(Outcome::Failed, vec![Finding::new(rule, Severity::Error, message)])
}

fn tagged(name: &str, tag: &str, station: &Station, verdict: Verdict) -> CaseRecord {
    CaseRecord { tags: vec![tag.to_owned()], ..CaseRecord::new(name, station, verdict) }
}

/// With `strict`, a marginal one fails.
fn measured(measurement: &Measurement, station: &Station, strict: bool) -> CaseRecord {
    let message = format!("{}, against a limit of {}", measurement.figure(), measurement.unit.show(measurement.limit));
    let verdict = match measurement.grade {
        Grade::Pass => Verdict::new(Outcome::Passed, Vec::new()),
        Grade::Fail => failure(finding_codes::MARGIN, message),
        grade => {
            let outcome = if strict && grade == Grade::Marginal { Outcome::Failed } else { Outcome::Passed };
            Verdict::new(outcome, vec![Finding::new(&grade.to_string(), Severity::Warning, message)])
        }
    };
    tagged(&format!("measured {}", measurement.name), CaseRecord::MEASUREMENT_TAG, station, verdict)
}

fn looked(look: &VisualCheck, station: &Station) -> Option<CaseRecord> {
    let verdict = if look.as_expected? {
        Verdict::new(Outcome::Passed, Vec::new())
    } else {
        failure(VISUAL, format!("the operator saw something else: {}", look.remark))
    };
    Some(tagged(&format!("seen: {}", look.step), CaseRecord::VISUAL_TAG, station, verdict))
}
