//! Keeps an earlier run's files from passing for this run's, and deletes none that are not ours.
//!
//! A file of ours is renamed to `*.previous` when a run starts, and removed once the new reports are written.
//! Another program's file that is in the way is renamed to `*.kept`, and never removed.

use super::measurements::HEADER;
use crate::{record::TOOL, support::printable::printable};
use lcd_hil_emulator::VCD_VERSION;
use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

/// How many bytes at the start of a file are searched for a mark.
const MARK_WITHIN_BYTES: u64 = 200;

/// Whether the file starts as one of our reports or waveforms does.
pub fn is_ours(path: &Path) -> bool {
    // The marks of record.json, junit.xml, report.html, a waveform and measurements.csv, without their white space.
    let marks = [
        format!("\"tool\":\"{TOOL}\""),
        format!("<!--{TOOL}-->"),
        format!("\"generator\"content=\"{TOOL}\""),
        format!("$version{VCD_VERSION}$end"),
        HEADER.to_owned(),
    ];
    let start = start_of(path);
    marks.iter().any(|mark| start.contains(mark))
}

/// Whether the file starts as the record of a qualification does. The rest of it may be damaged.
pub fn is_qualification(record: &Path) -> bool {
    start_of(record).contains("\"kind\":\"qualification\"")
}

/// The first bytes of a plain file, without white space. Anything else, such as a link or a pipe, gives no text.
fn start_of(path: &Path) -> String {
    let mut start = Vec::new();
    if let Ok(metadata) = fs::symlink_metadata(path)
        && metadata.is_file()
        && let Ok(file) = File::open(path)
    {
        // A file that cannot be read shows no mark, and so is treated as someone else's.
        let _ = file.take(MARK_WITHIN_BYTES).read_to_end(&mut start);
    }
    String::from_utf8_lossy(&start).split_whitespace().collect()
}

/// Frees a name. A file of ours waits for [`discard`], in case this run writes nothing. Any other is kept for good.
pub fn set_aside(path: &Path) -> io::Result<()> {
    let Ok(metadata) = fs::symlink_metadata(path) else {
        // The name is free already.
        return Ok(());
    };
    if metadata.is_dir() {
        return Err(io::Error::other(format!("{} is a folder", path.display())));
    }
    if is_ours(path) { rename_to_previous(path) } else { rename_to_kept(path) }
}

fn rename_to_previous(path: &Path) -> io::Result<()> {
    let previous = previous_path(path);
    // A rename replaces whatever has the new name, and only a file of ours may be replaced.
    let target = if is_ours(&previous) { previous } else { unused_path(&previous) };
    fs::rename(path, target)
}

fn rename_to_kept(path: &Path) -> io::Result<()> {
    let kept = unused_path(&with_suffix(path, ".kept"));
    fs::rename(path, &kept)?;
    let notice = format!("{} is not from lcd-hil, and is now {}", path.display(), kept.display());
    eprintln!("{}", printable(&notice));
    Ok(())
}

/// Removes the file of ours that was set aside from `path`. Call it once this run's reports are written.
pub fn discard(path: &Path) -> io::Result<()> {
    let previous = previous_path(path);
    if is_ours(&previous) {
        fs::remove_file(previous)?;
    }
    Ok(())
}

/// Where a file of ours goes when it is set aside.
pub fn previous_path(path: &Path) -> PathBuf {
    with_suffix(path, ".previous")
}

/// The first of `path`, `path.2`, `path.3` and so on that nothing has as its name.
pub fn unused_path(path: &Path) -> PathBuf {
    let mut candidate = path.to_owned();
    let mut copy: u32 = 1;
    // Unlike `exists`, this also sees a link that leads nowhere.
    while fs::symlink_metadata(&candidate).is_ok() {
        copy += 1;
        candidate = with_suffix(path, &format!(".{copy}"));
    }
    candidate
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    PathBuf::from(name)
}
