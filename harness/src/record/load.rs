//! Opens a stored record, or says why not.

use super::{FORMAT, Record};
use crate::support::input::InputError;
use serde::Deserialize;
use std::{fs::File, io::Read, path::Path};

const MAX_BYTES: u64 = 256 << 20;

/// What every format has.
#[derive(Deserialize)]
struct Head {
    format: u32,
}

impl Record {
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let refuse = |why: String| InputError::new(format!("{} {why}", path.display()));
        let too_large = || refuse(format!("is larger than the limit of {} MiB for a record", MAX_BYTES >> 20));
        if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
        read.map_err(|error| refuse(format!("cannot be read: {error}")))?;
        // An editor or a shell may have saved it with a byte-order mark, or as UTF-16.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        let damaged = |error: serde_json::Error| refuse(format!("is damaged, or is not a record of lcd-hil: {error}"));
        match serde_json::from_str::<Head>(&text).map_err(damaged)?.format {
            FORMAT => {}
            0 => return Err(refuse("is damaged: there is no format 0".to_owned())),
            newer => {
                return Err(refuse(format!(
                    "has format {newer}, and this lcd-hil reads up to {FORMAT}; install a newer one"
                )));
            }
        }
        let record: Self = serde_json::from_str(&text).map_err(damaged)?;
        record.contradiction().map_or(Ok(record), |what| Err(refuse(format!("is damaged: {what}"))))
    }

    fn contradiction(&self) -> Option<&'static str> {
        let measurements = || self.qualification.iter().flat_map(|qualification| &qualification.measurements);
        let is_measured = |(timing, margin): (&String, &super::Margin)| {
            measurements().any(|measurement| {
                measurement.name == *timing && measurement.value == margin.passes_ns.map(|time| time.0)
            })
        };
        let checks = [
            (!self.stations.is_empty() && !self.cases.is_empty(), "it holds no result"),
            (self.cases.iter().all(|case| case.station < self.stations.len()), "a case belongs to no station"),
            (self.margins.iter().all(is_measured), "its margins and its measurements disagree"),
        ];
        checks.into_iter().find(|&(holds, _)| !holds).map(|(_, what)| what)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;
    use serde_json::Value;

    /// Every key with its path, and its value unless that has keys of its own.
    fn leaves(value: &Value, path: String) -> Vec<(String, &Value)> {
        match value {
            Value::Object(keys) => {
                keys.iter().flat_map(|(key, value)| leaves(value, format!("{path}/{key}"))).collect()
            }
            Value::Array(items) => {
                items.iter().enumerate().flat_map(|(index, item)| leaves(item, format!("{path}/{index}"))).collect()
            }
            _ => vec![(path, value)],
        }
    }

    /// These files stay as they are for good. A later format has to open them, through a migration if need be.
    #[rstest]
    fn a_record_of_format_1_opens_whole_and_each_key_is_documented(
        #[values("qualification", "comparison")] kind: &str,
    ) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/records/format-1-{kind}.json"));
        let stored: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let opened = serde_json::to_value(Record::load(&path).unwrap()).unwrap();
        for (key, value) in leaves(&stored, String::new()) {
            assert_eq!(opened.pointer(&key), Some(value), "{key}");
        }
        let manual = include_str!("../../../docs/record.md");
        for (path, _) in leaves(&opened, String::new()) {
            let keys: Vec<&str> = path.split('/').collect();
            let is_a_name = |pair: &&[&str]| {
                ["pins", "figures", "margins", "fingerprint"].contains(&pair[0]) || pair[1].parse::<u32>().is_ok()
            };
            assert_eq!(
                keys.windows(2)
                    .filter(|pair| !is_a_name(pair))
                    .find(|pair| !manual.contains(&format!("`{}`", pair[1]))),
                None
            );
        }
    }
}
