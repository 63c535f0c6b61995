//! One side of a comparison: a record, or a folder of them.

use crate::{
    record::{CaseRecord, ComparedRecord, Measurement, Outcome, Qualification, Record, Station},
    report::file_names::ARCHIVE,
    support::input::InputError,
};
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};
use walkdir::{DirEntry, WalkDir};

/// The records of one side, each with the file that it came from. There is at least one.
pub struct Lot {
    files: Vec<(PathBuf, Record)>,
}

impl Lot {
    /// Loads one record, or every `.json` file below a folder except those that are hidden or archived.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let mut records = Vec::new();
        let entries = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_searched);
        for entry in entries {
            let entry = entry.map_err(|error| unreadable(path, &error))?;
            if is_record_file(&entry) {
                let record = load_comparable(entry.path())?;
                records.push((entry.into_path(), record));
            }
        }
        if records.is_empty() {
            return Err(InputError::new(format!("{} holds no record", path.display())));
        }
        Ok(Self { files: records })
    }

    /// Refuses a lot with a panel that did not work at all, since nothing can be held against that.
    pub fn into_baseline(self) -> Result<Self, InputError> {
        for (path, record) in &self.files {
            let was_unmeasurable =
                record.qualification.as_ref().is_some_and(|qualification| qualification.measurements.is_empty());
            if record.count(Outcome::Passed) == 0 || was_unmeasurable {
                let path = path.display();
                return Err(InputError::new(format!(
                    "{path} is of a panel that did not work, so it cannot be a baseline"
                )));
            }
        }
        Ok(self)
    }

    /// The files that the records came from.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().map(|(path, _)| path)
    }

    /// How many units the lot has: one for each record.
    pub fn unit_count(&self) -> usize {
        self.files.len()
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.files.iter().map(|(_, record)| record)
    }

    pub fn stations(&self) -> impl Iterator<Item = &Station> {
        self.records().flat_map(|record| &record.stations)
    }

    /// The first station of the first record.
    pub fn first_station(&self) -> &Station {
        let (_, record) = &self.files[0];
        &record.stations[0]
    }

    /// The distinct values that `property` has among the stations.
    pub fn station_values(&self, property: fn(&Station) -> &str) -> BTreeSet<&str> {
        self.stations().map(property).collect()
    }

    pub fn cases(&self) -> impl Iterator<Item = &CaseRecord> {
        self.records().flat_map(|record| &record.cases)
    }

    pub fn qualifications(&self) -> impl Iterator<Item = &Qualification> {
        self.records().flat_map(|record| &record.qualification)
    }

    pub fn measurements(&self) -> impl Iterator<Item = &Measurement> {
        self.qualifications().flat_map(|qualification| &qualification.measurements)
    }

    /// What the comparison's own record keeps of each of these records.
    pub fn summaries(&self) -> Vec<ComparedRecord> {
        self.files.iter().map(|(path, record)| summarise(path, record)).collect()
    }
}

/// Whether the search for records looks at this file or folder. The path that the user gave always counts.
fn is_searched(entry: &DirEntry) -> bool {
    // The archive holds the qualifications that later runs have moved out of their way.
    let is_archive = entry.file_name() == ARCHIVE;
    let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
    entry.depth() == 0 || !(is_archive || is_hidden)
}

/// A file that the user named is taken for a record, whatever its extension.
fn is_record_file(entry: &DirEntry) -> bool {
    let is_json = entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    !entry.file_type().is_dir() && (is_json || entry.depth() == 0)
}

fn unreadable(path: &Path, error: &walkdir::Error) -> InputError {
    let cause = match error.io_error() {
        Some(io_error) => io_error.to_string(),
        None => error.to_string(),
    };
    InputError::new(format!("cannot read {}: {cause}", path.display()))
}

/// Loads a record, and refuses one that does not give a whole result for a panel.
fn load_comparable(path: &Path) -> Result<Record, InputError> {
    let record = Record::load(path)?;
    let problem = if record.comparison.is_some() {
        "is itself a comparison"
    } else if record.interrupted {
        "is from a run that was interrupted; run it again"
    } else if record.rig_failed() {
        "is from a run in which the rig failed, which says nothing about the panel; run it again"
    } else {
        return Ok(record);
    };
    Err(InputError::new(format!("{} {problem}", path.display())))
}

fn summarise(path: &Path, record: &Record) -> ComparedRecord {
    let qualification = record.qualification.as_ref();
    ComparedRecord {
        file: path.display().to_string(),
        stations: record.stations.iter().map(Station::describe).collect(),
        kind: record.rig.kind,
        unit: qualification.map(|qualification| qualification.unit.clone()),
        measurements: qualification.map(|qualification| qualification.measurements.clone()).unwrap_or_default(),
        maps: qualification.map(|qualification| qualification.maps.clone()).unwrap_or_default(),
    }
}
