//! Keeps an earlier run's files from passing for this run's, and deletes none that are not ours.

use super::measurements::HEADER;
use crate::{record::TOOL, support::printable::printable};
use lcd_hil_emulator::VCD_VERSION;
use std::{
    ffi::OsString,
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

/// The first bytes of a plain file, without white space.
fn start_of(path: &Path) -> String {
    let mut start = Vec::new();
    if fs::symlink_metadata(path).is_ok_and(|file| file.is_file()) {
        drop(File::open(path).and_then(|file| file.take(200).read_to_end(&mut start)));
    }
    String::from_utf8_lossy(&start).split_whitespace().collect()
}

/// Whether it starts as one of our reports or waveforms does.
pub fn is_ours(path: &Path) -> bool {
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

pub fn is_qualification(record: &Path) -> bool {
    start_of(record).contains("\"kind\":\"qualification\"")
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    [path.as_os_str(), suffix.as_ref()].into_iter().collect::<OsString>().into()
}

/// `path`, or that with the first number after it that no file has.
pub fn unused(path: &Path) -> PathBuf {
    let mut names = [path.to_owned()].into_iter().chain((2..).map(|copy: u32| with_suffix(path, &format!(".{copy}"))));
    names.find(|name| fs::symlink_metadata(name).is_err()).unwrap_or_else(|| path.to_owned())
}

/// Frees a name. A file of ours waits for [`discard`], in case this run writes nothing; another's is kept for good.
pub fn set_aside(path: &Path) -> io::Result<()> {
    let previous = previous(path);
    match fs::symlink_metadata(path) {
        Err(_) => Ok(()),
        Ok(found) if found.is_dir() => Err(io::Error::other(format!("{} is a folder", path.display()))),
        Ok(_) if is_ours(path) => fs::rename(path, if is_ours(&previous) { previous } else { unused(&previous) }),
        Ok(_) => {
            let kept = unused(&with_suffix(path, ".kept"));
            fs::rename(path, &kept)?;
            eprintln!(
                "{}",
                printable(&format!("{} is not from lcd-hil, and is now {}", path.display(), kept.display()))
            );
            Ok(())
        }
    }
}

pub fn previous(path: &Path) -> PathBuf {
    with_suffix(path, ".previous")
}

/// Removes what was set aside under this name, once this run's reports stand.
pub fn discard(path: &Path) -> io::Result<()> {
    let previous = previous(path);
    if is_ours(&previous) { fs::remove_file(previous) } else { Ok(()) }
}
