//! The folder that gets the reports.

use super::{earlier, html, junit, measurements, waveform};
use crate::{
    input::InputError,
    judge::Trace,
    mount::Mount,
    printable::printable,
    record::{CaseRecord, Record},
};
use std::{
    fs::{self, File},
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

const JUNIT: &str = "junit.xml";
const RECORD: &str = "record.json";
const HTML: &str = "report.html";
const CSV: &str = "measurements.csv";
/// The folder that keeps each qualification which a later run would have replaced.
pub const ARCHIVE: &str = "earlier";
const WAVEFORMS: &str = "waveforms";
const LONGEST_SLUG: usize = 100;

#[derive(Debug, Clone)]
pub struct OutDir(PathBuf);

impl OutDir {
    /// Makes sure that it can be written, and sets the last run's reports and waveforms aside.
    pub fn prepare(path: &Path) -> Result<Self, InputError> {
        let out = Self(path.to_owned());
        fs::create_dir_all(path)
            .and_then(|()| fs::write(out.draft(), b""))
            .and_then(|()| fs::remove_file(out.draft()))
            .and_then(|()| out.archive())
            .and_then(|()| {
                out.files().filter(|file| !earlier::is_set_aside(file)).try_for_each(|file| earlier::set_aside(&file))
            })
            .map_err(|error| out.unwritable(&error))?;
        Ok(out)
    }

    /// Sets the last run's JUnit report aside, if it can, and touches nothing else.
    pub fn withdraw_junit(path: &Path) {
        if earlier::is_ours(&path.join(JUNIT)) {
            drop(earlier::set_aside(&path.join(JUNIT)));
        }
    }

    /// The names of the reports that every run writes, and the other files that are ours.
    fn files(&self) -> impl Iterator<Item = PathBuf> {
        let waveforms = fs::read_dir(self.0.join(WAVEFORMS)).into_iter().flatten().flatten().map(|entry| entry.path());
        let ours: Vec<PathBuf> = waveforms.chain([self.0.join(CSV)]).filter(|file| earlier::is_ours(file)).collect();
        [JUNIT, HTML, RECORD].map(|name| self.0.join(name)).into_iter().chain(ours)
    }

    /// A qualification may be the only evidence about a panel that is long gone, so it is never replaced.
    fn archive(&self) -> io::Result<()> {
        if !earlier::is_qualification(&self.0.join(RECORD)) {
            return Ok(());
        }
        let serial =
            Record::load(&self.0.join(RECORD)).ok().and_then(|record| record.qualification).map(|it| it.unit.serial);
        let folder = earlier::unused(&self.0.join(ARCHIVE).join(slug(&format!("unit {}", serial.unwrap_or_default()))));
        for file in self.files().filter(|file| file.exists() && !earlier::is_set_aside(file)) {
            let new = folder.join(file.strip_prefix(&self.0).unwrap_or(&file));
            fs::create_dir_all(new.parent().unwrap_or(&folder)).and_then(|()| fs::rename(&file, &new))?;
        }
        eprintln!("The qualification that was there is now in {}", printable(&folder.display().to_string()));
        Ok(())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn write(&self, record: &Record) -> Result<(), InputError> {
        let write = || {
            self.replace(RECORD, &[serde_json::to_vec_pretty(record)?, b"\n".to_vec()].concat())?;
            self.replace(JUNIT, &junit::render(record)?)?;
            self.replace(HTML, html::render(record).as_bytes())?;
            if let Some(qualification) = &record.qualification {
                earlier::set_aside(&self.0.join(CSV))?;
                self.replace(CSV, &measurements::render(record, qualification)?)?;
            }
            self.files().try_for_each(|file| earlier::discard(&file))
        };
        write().map_err(|error| self.unwritable(&error))
    }

    /// Names the file in `case`. A waveform that cannot be written costs the case only a note.
    pub fn add_waveform(&self, case: &mut CaseRecord, mount: &Mount, trace: &Trace) {
        let write = || {
            fs::create_dir_all(self.0.join(WAVEFORMS))?;
            let stem =
                format!("{WAVEFORMS}/{}-{}", slug(&format!("{} {}", case.rig_kind, case.panel)), slug(&case.title()));
            let (name, file) = self.create(&stem, "vcd")?;
            let comment = format!("{}: {}", case.title(), mount.station().describe());
            waveform::write(BufWriter::new(file), &mount.panel, &comment, trace).map(|()| name)
        };
        match write() {
            Ok(name) => case.waveform = Some(name),
            Err(error) => case.notes.push(format!("the waveform could not be written: {error}")),
        }
    }

    /// No later run removes it.
    pub fn add_script(&self, stem: &str, text: &str) -> io::Result<PathBuf> {
        let (name, mut file) = self.create(stem, "lcd")?;
        file.write_all(text.as_bytes()).map(|()| self.0.join(name))
    }

    /// A new file, with a number after its stem if the name is taken.
    fn create(&self, stem: &str, extension: &str) -> io::Result<(String, File)> {
        let names = [format!("{stem}.{extension}")]
            .into_iter()
            .chain((2..).map(|copy: u32| format!("{stem}.{copy}.{extension}")));
        let mut attempts = names.map(|name| File::create_new(self.0.join(&name)).map(|file| (name, file)));
        let is_taken =
            |attempt: &io::Result<_>| attempt.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists);
        attempts.find(|attempt| !is_taken(attempt)).unwrap_or(Err(ErrorKind::AlreadyExists.into()))
    }

    /// A reader sees the whole file or none.
    fn replace(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let written =
            File::create(self.draft()).and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
        written
            .and_then(|()| fs::rename(self.draft(), self.0.join(name)))
            .inspect_err(|_| drop(fs::remove_file(self.draft())))
    }

    fn draft(&self) -> PathBuf {
        self.0.join(format!(".lcd-hil-{}.tmp", std::process::id()))
    }

    fn unwritable(&self, error: &io::Error) -> InputError {
        InputError::new(format!("cannot write reports to {}: {error}", self.0.display()))
    }
}

/// Only what every file system takes.
fn slug(text: &str) -> String {
    let words: Vec<&str> =
        text.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase().chars().take(LONGEST_SLUG).collect()
}
