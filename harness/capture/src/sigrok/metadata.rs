//! A session's `metadata` entry, which is an INI file.

use super::{archive::Archive, samples::MAX_SAMPLE_BYTES};
use crate::{
    error::FileError,
    format::Channel,
    text,
    time::{self, Timebase},
};
use std::{collections::BTreeMap, ops::ControlFlow};

const ENTRY: &str = "metadata";
const MAX_ENTRY_BYTES: u64 = 1 << 20;
/// The entry that marks a zip archive as a Saleae capture.
const SALEAE_ENTRY: &str = "meta.json";

/// What a session says about its first device.
pub struct SigrokMetadata {
    /// What the names of the entries that hold the samples start with.
    pub chunk_stem: String,
    pub sample_bytes: usize,
    /// The time between samples, if a usable rate is stated.
    pub timebase: Option<Timebase>,
    /// The probes that have a name. A channel's wire is its probe's bit in a sample.
    pub channels: Vec<Channel>,
}

impl SigrokMetadata {
    pub fn read(archive: &mut Archive) -> Result<Self, FileError> {
        let text = read_entry(archive)?;
        let keys = first_device_keys(&text);

        let Some(&chunk_stem) = keys.get("capturefile") else {
            return Err(FileError::new("the session has no logic channels"));
        };
        let unit_size = keys.get("unitsize").and_then(|size| size.parse().ok());
        let Some(sample_bytes @ 1..=MAX_SAMPLE_BYTES) = unit_size else {
            return Err(FileError::new(format!("its `unitsize` is not 1 to {MAX_SAMPLE_BYTES} bytes")));
        };
        let hertz = keys.get("samplerate").and_then(|rate| time::parse_hertz(rate));
        let timebase = hertz.and_then(Timebase::from_rate);

        let mut channels = Vec::new();
        for bit in 0..8 * sample_bytes {
            let key = format!("probe{}", bit + 1);
            if let Some(&name) = keys.get(key.as_str()) {
                channels.push(Channel::unscoped(name.to_owned(), bit));
            }
        }
        Ok(Self { chunk_stem: chunk_stem.to_owned(), sample_bytes, timebase, channels })
    }
}

fn read_entry(archive: &mut Archive) -> Result<String, FileError> {
    if !archive.contains(ENTRY) {
        let hint = if archive.contains(SALEAE_ENTRY) { "; export Saleae captures as CSV" } else { "" };
        return Err(FileError::new(format!("this zip archive is not a sigrok session: it has no `{ENTRY}`{hint}")));
    }
    // Unlike the samples, this entry is held in memory as a whole.
    let size = archive.stated_size(ENTRY)?;
    if size > MAX_ENTRY_BYTES {
        return Err(FileError::new(format!("its `{ENTRY}` inflates beyond the limit of 1 MiB")));
    }
    let mut bytes = Vec::new();
    _ = archive.inflate(ENTRY, |piece| {
        bytes.extend(piece);
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(text::decode(&bytes))
}

/// The keys and values in the first `[device N]` section.
fn first_device_keys(text: &str) -> BTreeMap<&str, &str> {
    let lines = text.lines().map(str::trim);
    let after_heading = lines.skip_while(|line| !line.starts_with("[device")).skip(1);
    let section = after_heading.take_while(|line| !line.starts_with('['));
    let mut keys = BTreeMap::new();
    for line in section {
        if let Some((key, value)) = line.split_once('=') {
            keys.insert(key.trim(), value.trim());
        }
    }
    keys
}
