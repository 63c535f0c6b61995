//! `lcd-hil qualify`.

use super::{
    ExitStatus,
    jobs::{Output, Widths, exit},
    selection::Selection,
    signals::interrupt_on_signals,
    station_args::StationArgs,
    waveforms::waveform_sink,
};
use crate::{
    engine::{
        session::{Session, SessionOptions},
        station::suite_hash,
    },
    record::{Kind, Qualification, Record, Station, Unit},
    report::{Terminal, tables},
    support::input::InputError,
    workflow::qualify::Qualifier,
};
use clap::Args;

use std::ops::RangeInclusive;
use time::OffsetDateTime;

#[derive(Debug, Args)]
pub struct Qualify {
    /// The panel's serial number, or any name for this one unit
    #[arg(long, value_name = "TEXT", value_parser = not_blank, allow_hyphen_values = true)]
    serial: String,
    /// Its lot or date code
    #[arg(long, value_name = "TEXT")]
    lot: Option<String>,
    /// Its revision
    #[arg(long, value_name = "TEXT")]
    revision: Option<String>,
    /// Who runs the test
    #[arg(long, value_name = "TEXT")]
    operator: Option<String>,
    /// The panel's supply, for the record; the rig neither sets nor measures it
    #[arg(long, visible_alias = "voltage", value_name = "VOLTS", value_parser = |text: &str| number(text, "V", 0.0..=10.0))]
    supply: Option<f64>,
    /// The temperature in °C, likewise
    #[arg(long, value_name = "CELSIUS", allow_hyphen_values = true, value_parser = |text: &str| number(text, "°C", -100.0..=200.0))]
    temperature: Option<f64>,
    /// A measurement this close to its limit is marginal
    #[arg(long, value_name = "PERCENT", default_value = "10", value_parser = |text: &str| number(text, "%", 0.0..=100.0))]
    marginal: f64,
    /// Step through what readback cannot see, and record the answers
    #[arg(long)]
    visual: bool,
    #[command(flatten)]
    stations: StationArgs,
    #[command(flatten)]
    widths: Widths,
    #[command(flatten)]
    selection: Selection,
    /// Warnings and marginal measurements fail too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    output: Output,
}

fn not_blank(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("it is blank") } else { Ok(text.trim().to_owned()) }
}

/// With or without its unit, and with a decimal point or comma.
pub fn number(text: &str, unit: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let digits = text
        .trim_end_matches(|letter: char| letter == ' ' || unit.contains(letter.to_ascii_uppercase()))
        .replace(',', ".");
    let wrong = || format!("expected a number from {} to {} {unit}", range.start(), range.end());
    digits.parse().ok().filter(|number| range.contains(number)).ok_or_else(wrong)
}

impl Qualify {
    pub fn execute(self) -> Result<ExitStatus, InputError> {
        let (interrupt, out) = (interrupt_on_signals(), self.output.prepare()?);
        let (stations, widths) = (self.stations.options().resolve("virtual")?, self.widths.all());
        if stations.len() > 1 {
            return Err(InputError::new(
                "a qualification is of one panel on one rig; give one --rig, and not --panel all",
            ));
        }
        let (config, cases) = self.selection.plan(stations, widths, &interrupt)?.remove(0);
        let width = self.widths.widest();
        let started = OffsetDateTime::now_utc();
        let mut terminal = Terminal::start(&[config.station()], Some(cases.len() as u64));
        let mut session = Session::open(
            config,
            SessionOptions { strict: self.strict, examines: Some(width), failures: Some(waveform_sink(&out)) },
            &interrupt,
        );
        let mut results: Vec<_> = session.run_all(&cases).inspect(|result| terminal.case(result)).collect();
        terminal.stop_progress();

        let Self { serial, lot, revision, operator, supply, temperature, .. } = self;
        let unit = Unit { serial, lot, revision, operator, supply_volts: supply, temperature_celsius: temperature };
        let mut qualifier = Qualifier {
            qualification: Qualification { unit, marginal_percent: self.marginal, ..Qualification::default() },
            margins: Default::default(),
            width,
            visual: self.visual.then_some(&interrupt),
        };
        let measured = qualifier.run(&mut session);
        terminal.case(&measured[0]);
        results.extend(measured);
        let station = Station { suite_sha256: Some(suite_hash(&cases)), ..session.finish() };
        let record = Record {
            kind: Kind::Qualification,
            interrupted: interrupt.is_set(),
            margins: qualifier.margins,
            qualification: Some(qualifier.qualification),
            ..Record::new(started, vec![station], results)
        };
        let written = out.write(&record);
        terminal.finish(&record, out.path());
        tables::qualification(&record);
        written.map(|()| exit(&record))
    }
}
