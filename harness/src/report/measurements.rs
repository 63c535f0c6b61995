//! `measurements.csv`, which a spreadsheet can open without running anything.

use crate::{
    record::{Qualification, Quantity, Record},
    support::printable::printable,
};
use std::io;

pub const HEADER: &str = "rig_kind,part,serial,lot,revision,measurement,unit,value,is_bound,worse_than,min,median,max,uncertainty,limit,margin_percent,grade,limit_source";

/// A spreadsheet takes a cell that starts with one of these for a formula, and may split cells at a semicolon.
fn text(text: &str) -> String {
    let defuse = |part: &str| {
        if part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };
    printable(text).split(';').map(defuse).collect::<Vec<_>>().join(";")
}

fn number(number: Option<impl ToString>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

pub fn render(record: &Record, qualification: &Qualification) -> io::Result<Vec<u8>> {
    let (unit, mut csv) = (&qualification.unit, csv::Writer::from_writer(Vec::new()));
    csv.write_record(HEADER.split(','))?;
    for it in &qualification.measurements {
        let (kind, symbol) = (record.rig.kind.to_string(), if it.unit == Quantity::Time { "ns" } else { "Hz" });
        let names = [
            &kind,
            &record.stations[0].panel,
            &unit.serial,
            unit.lot.as_deref().unwrap_or_default(),
            unit.revision.as_deref().unwrap_or_default(),
            &it.name,
            symbol,
        ];
        let spread = [0, 1, 2].map(|index| number(it.spread.map(|spread| spread[index])));
        let bracket = [number(it.value), it.worse_than.is_none().to_string(), number(it.worse_than)];
        let grading = [
            it.uncertainty.to_string(),
            it.limit.to_string(),
            number(it.margin_percent),
            it.grade.to_string(),
            text(&it.limit_source),
        ];
        csv.write_record(names.map(text).iter().chain(&bracket).chain(&spread).chain(&grading))?;
    }
    let bytes = csv.into_inner().map_err(io::Error::other)?;
    // Excel needs the mark to read UTF-8.
    Ok(if bytes.is_ascii() { bytes } else { ["\u{FEFF}".as_bytes(), &bytes].concat() })
}
