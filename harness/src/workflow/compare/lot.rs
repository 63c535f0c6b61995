//! One side of a comparison: a record, or a folder of them.

use crate::{
    record::{ComparedRecord, Measurement, Outcome, Record},
    report::ARCHIVE,
    support::input::InputError,
};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// Never empty.
pub struct Lot(pub Vec<(PathBuf, Record)>);

impl Lot {
    /// In a folder, every `.json` file below it, except what later runs have archived there.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let is_wanted = |entry: &DirEntry| {
            entry.depth() == 0
                || !(entry.file_name() == ARCHIVE || entry.file_name().as_encoded_bytes().starts_with(b"."))
        };
        let mut records = Vec::new();
        for entry in WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_wanted) {
            let entry = entry.map_err(|error| {
                InputError::new(format!(
                    "cannot read {}: {}",
                    path.display(),
                    error.io_error().map_or(error.to_string(), ToString::to_string)
                ))
            })?;
            let is_json = entry.path().extension().is_some_and(|end| end.eq_ignore_ascii_case("json"));
            if !entry.file_type().is_dir() && (is_json || entry.depth() == 0) {
                records.push((entry.path().to_owned(), usable(entry.path())?));
            }
        }
        if records.is_empty() {
            Err(InputError::new(format!("{} holds no record", path.display())))
        } else {
            Ok(Self(records))
        }
    }

    /// A panel that did not work at all is nothing to hold another against.
    pub fn into_baseline(self) -> Result<Self, InputError> {
        let is_dead = |record: &Record| {
            record.count(Outcome::Passed) == 0
                || record.qualification.as_ref().is_some_and(|it| it.measurements.is_empty())
        };
        match self.0.iter().find(|(_, record)| is_dead(record)) {
            Some((path, _)) => Err(InputError::new(format!(
                "{} is of a panel that did not work, so it cannot be a baseline",
                path.display()
            ))),
            None => Ok(self),
        }
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> + Clone {
        self.0.iter().map(|(_, record)| record)
    }

    pub fn measurements(&self) -> impl Iterator<Item = &Measurement> {
        self.records().flat_map(|record| &record.qualification).flat_map(|qualification| &qualification.measurements)
    }

    pub fn sources(&self) -> Vec<ComparedRecord> {
        let source = |(path, record): &(PathBuf, Record)| {
            let qualification = record.qualification.clone();
            let (unit, measurements, maps) =
                qualification.map(|it| (Some(it.unit), it.measurements, it.maps)).unwrap_or_default();
            let stations = record.stations.iter().map(|station| station.describe()).collect();
            ComparedRecord {
                file: path.display().to_string(),
                stations,
                kind: record.rig.kind,
                unit,
                measurements,
                maps,
            }
        };
        self.0.iter().map(source).collect()
    }
}

fn usable(path: &Path) -> Result<Record, InputError> {
    let record = Record::load(path)?;
    let why_not = match record {
        Record { comparison: Some(_), .. } => "is itself a comparison",
        Record { interrupted: true, .. } => "is from a run that was interrupted; run it again",
        _ if record.rig_failed() => {
            "is from a run in which the rig failed, which says nothing about the panel; run it again"
        }
        _ => return Ok(record),
    };
    Err(InputError::new(format!("{} {why_not}", path.display())))
}
