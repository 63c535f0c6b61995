//! Opens a stored record, or says why not.

use super::{Margin, Record, document::FORMAT};
use crate::support::input::{InputError, read_at_most};
use serde::Deserialize;
use std::{io, path::Path};

const MAX_MIB: u64 = 256;
const MAX_BYTES: u64 = MAX_MIB * 1024 * 1024;

/// The one key that every version of the format has. It is parsed by itself first, so that a record of a newer format
/// is not taken for a damaged one.
///
/// Users see this type's name: serde quotes it when a file holds something other than a JSON object.
#[derive(Deserialize)]
struct Head {
    format: u32,
}

/// Why a file cannot be used as a record. Each message follows the file's name.
#[derive(Debug, thiserror::Error)]
enum LoadError {
    #[error("is larger than the limit of {MAX_MIB} MiB for a record")]
    TooLarge,
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("is damaged, or is not a record of lcd-hil: {0}")]
    Malformed(#[from] serde_json::Error),
    #[error("has format {0}, and this lcd-hil reads up to {FORMAT}; install a newer one")]
    NewerFormat(u32),
    #[error("is damaged: {0}")]
    Damaged(&'static str),
}

impl Record {
    /// Reads a `record.json`, and checks that its parts agree with each other.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        read_record(path).map_err(|error| InputError::new(format!("{} {error}", path.display())))
    }
}

fn read_record(path: &Path) -> Result<Record, LoadError> {
    let bytes = read_within_limit(path)?;
    // An editor or a shell may have saved it with a byte-order mark, or as UTF-16.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);

    let head: Head = serde_json::from_str(&text)?;
    match head.format {
        FORMAT => {}
        0 => return Err(LoadError::Damaged("there is no format 0")),
        newer => return Err(LoadError::NewerFormat(newer)),
    }

    let record = serde_json::from_str(&text)?;
    check_consistency(&record)?;
    Ok(record)
}

fn read_within_limit(path: &Path) -> Result<Vec<u8>, LoadError> {
    if let Ok(metadata) = path.metadata()
        && metadata.len() > MAX_BYTES
    {
        return Err(LoadError::TooLarge);
    }
    // A pipe or a device has no length to check, so the read has the limit too.
    let bytes = read_at_most(path, MAX_BYTES)?;
    Ok(bytes)
}

fn check_consistency(record: &Record) -> Result<(), LoadError> {
    if record.stations.is_empty() || record.cases.is_empty() {
        return Err(LoadError::Damaged("it holds no result"));
    }
    if record.cases.iter().any(|case| case.station >= record.stations.len()) {
        return Err(LoadError::Damaged("a case belongs to no station"));
    }
    for (timing, margin) in &record.margins {
        if !has_matching_measurement(record, timing, margin) {
            return Err(LoadError::Damaged("its margins and its measurements disagree"));
        }
    }
    Ok(())
}

/// Whether the measurement of `timing` has the value that its sweep found.
fn has_matching_measurement(record: &Record, timing: &str, margin: &Margin) -> bool {
    let Some(qualification) = &record.qualification else { return false };
    let swept = margin.passes_ns.map(|time| time.0);
    qualification.measurements.iter().any(|measurement| measurement.name == timing && measurement.value == swept)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;
    use serde_json::Value;
    use std::collections::BTreeMap;

    /// The objects whose keys are data, such as the name of a pin, and not part of the format.
    const MAPS: [&str; 4] = ["pins", "figures", "margins", "fingerprint"];

    /// Every value within `value` that is neither an object nor an array, by its JSON pointer.
    fn leaves<'a>(value: &'a Value, pointer: &str) -> BTreeMap<String, &'a Value> {
        let mut found = BTreeMap::new();
        match value {
            Value::Object(members) => {
                for (key, member) in members {
                    found.extend(leaves(member, &format!("{pointer}/{key}")));
                }
            }
            Value::Array(items) => {
                for (index, item) in items.iter().enumerate() {
                    found.extend(leaves(item, &format!("{pointer}/{index}")));
                }
            }
            _ => {
                found.insert(pointer.to_owned(), value);
            }
        }
        found
    }

    /// These files stay as they are for good. A later format has to open them, through a migration if need be.
    #[rstest]
    fn a_record_of_format_1_opens_whole_and_each_key_is_documented(
        #[values("qualification", "comparison")] kind: &str,
    ) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/records/format-1-{kind}.json"));
        let stored: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let opened = serde_json::to_value(Record::load(&path).unwrap()).unwrap();
        for (pointer, value) in leaves(&stored, "") {
            assert_eq!(opened.pointer(&pointer), Some(value), "{pointer}");
        }

        let manual = include_str!("../../../docs/record.md");
        for pointer in leaves(&opened, "").keys() {
            let keys: Vec<&str> = pointer.split('/').collect();
            for &[parent, key] in keys.array_windows() {
                let is_index = key.parse::<u32>().is_ok();
                if !is_index && !MAPS.contains(&parent) {
                    assert!(manual.contains(&format!("`{key}`")), "`{key}` of {pointer} is not documented");
                }
            }
        }
    }
}
