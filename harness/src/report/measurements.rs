//! `measurements.csv`, which a spreadsheet can open without running anything.

use crate::{
    record::{Measurement, Qualification, Quantity, Record, Unit},
    support::printable::printable,
};
use std::io;

/// The first line of the file.
pub const HEADER: &str = "rig_kind,part,serial,lot,revision,measurement,unit,value,is_bound,worse_than,min,median,max,uncertainty,limit,margin_percent,grade,limit_source";

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// The contents of the file, with a row for each measurement.
pub fn render(record: &Record, qualification: &Qualification) -> io::Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(HEADER.split(','))?;
    for measurement in &qualification.measurements {
        csv.write_record(row(record, &qualification.unit, measurement))?;
    }
    let bytes = csv.into_inner().map_err(io::Error::other)?;
    if bytes.is_ascii() {
        return Ok(bytes);
    }
    // Excel needs the mark to read UTF-8.
    Ok([BYTE_ORDER_MARK.as_bytes(), &bytes].concat())
}

/// The cells of one measurement, in the order of [`HEADER`].
fn row(record: &Record, unit: &Unit, measurement: &Measurement) -> Vec<String> {
    let symbol = match measurement.unit {
        Quantity::Time => "ns",
        Quantity::Rate => "Hz",
    };
    let [min, median, max] = match measurement.spread {
        Some(spread) => spread.map(Some),
        None => [None; 3],
    };
    vec![
        record.rig.kind.to_string(),
        text_cell(&record.stations[0].panel),
        text_cell(&unit.serial),
        text_cell(unit.lot.as_deref().unwrap_or_default()),
        text_cell(unit.revision.as_deref().unwrap_or_default()),
        text_cell(&measurement.name),
        symbol.to_owned(),
        number_cell(measurement.value),
        measurement.is_bound().to_string(),
        number_cell(measurement.worse_than),
        number_cell(min),
        number_cell(median),
        number_cell(max),
        measurement.uncertainty.to_string(),
        measurement.limit.to_string(),
        number_cell(measurement.margin_percent),
        measurement.grade.to_string(),
        text_cell(&measurement.limit_source),
    ]
}

/// A cell that no spreadsheet takes for a formula.
fn text_cell(text: &str) -> String {
    // A spreadsheet may split cells at a semicolon, so each part could become a cell of its own.
    let parts: Vec<String> = printable(text).split(';').map(escape_formula).collect();
    parts.join(";")
}

fn escape_formula(text: &str) -> String {
    let is_formula = text.trim_start_matches([' ', '"']).starts_with(FORMULA_STARTS);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// The number, or an empty cell.
fn number_cell(number: Option<impl ToString>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}
