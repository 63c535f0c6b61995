//! The folder that gets the reports.

use super::{Waveform, html, junit, measurements, old_files};
use crate::{
    record::{CaseRecord, Record},
    support::{input::InputError, printable::printable},
};
use std::{
    fs::{self, File, TryLockError},
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
    sync::Arc,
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
pub struct OutDir {
    path: PathBuf,
    /// The earlier run's files, by their own names.
    earlier: Vec<PathBuf>,
    _lock: Option<Arc<File>>,
}

impl OutDir {
    /// Makes sure that it can be written, and sets the last run's reports and waveforms aside, except `input`.
    pub fn prepare(path: &Path, input: Option<&Path>) -> Result<Self, InputError> {
        let mut out = Self { path: path.to_owned(), earlier: Vec::new(), _lock: None };
        fs::create_dir_all(path)
            .and_then(|()| fs::write(out.draft(), b""))
            .and_then(|()| fs::remove_file(out.draft()))
            .map_err(|error| out.unwritable(&error))?;
        // Not every system can lock a folder.
        out._lock = File::open(path).ok().map(Arc::new);
        if let Some(Err(TryLockError::WouldBlock)) = out._lock.as_ref().map(|folder| folder.try_lock()) {
            return Err(InputError::new(format!("another run is writing to {}; give another --out", path.display())));
        }

        let record = Record::load(&path.join(RECORD)).ok();
        let set_aside = || Record::load(&old_files::previous(&path.join(RECORD))).ok();
        let waveforms = |record: &Record| -> Vec<PathBuf> {
            let names = record.cases.iter().filter_map(|case| Path::new(case.waveform.as_ref()?).file_name());
            names.map(|name| path.join(WAVEFORMS).join(name)).collect()
        };
        let input = input.and_then(|input| input.canonicalize().ok());
        let is_free = |file: &PathBuf| !file.exists() || (old_files::is_ours(file) && file.canonicalize().ok() != input);
        let others = record
            .iter()
            .chain(&set_aside())
            .flat_map(waveforms)
            .chain([path.join(CSV)])
            .filter(is_free)
            .collect::<Vec<_>>();
        out.earlier = [JUNIT, HTML, RECORD].map(|name| path.join(name)).into_iter().chain(others).collect();

        let serial = record.and_then(|record| Some(record.qualification?.unit.serial));
        let archived = match serial.or(old_files::is_qualification(&path.join(RECORD)).then(String::new)) {
            Some(serial) => out.archive(&serial),
            None => out.earlier.iter().try_for_each(|file| old_files::set_aside(file)),
        };
        archived.map_err(|error| out.unwritable(&error)).map(|()| out)
    }

    /// Sets the last run's JUnit report aside, if it can, and touches nothing else.
    pub fn withdraw_junit(path: &Path) {
        if old_files::is_ours(&path.join(JUNIT)) {
            drop(old_files::set_aside(&path.join(JUNIT)));
        }
    }

    /// A qualification may be the only evidence about a panel that is long gone, so it is never replaced.
    fn archive(&self, serial: &str) -> io::Result<()> {
        let folder = old_files::unused(&self.path.join(ARCHIVE).join(slug(&format!("unit {serial}"))));
        for file in &self.earlier {
            // A command line that did not parse may have set it aside.
            let Some(old) = [file.clone(), old_files::previous(file)].into_iter().find(|old| old.exists()) else {
                continue;
            };
            let new = folder.join(file.strip_prefix(&self.path).unwrap_or(file));
            fs::create_dir_all(new.parent().unwrap_or(&folder)).and_then(|()| fs::rename(old, &new))?;
        }
        eprintln!("The qualification that was there is now in {}", printable(&folder.display().to_string()));
        Ok(())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(&self, record: &Record) -> Result<(), InputError> {
        let write = || {
            self.replace(RECORD, &[serde_json::to_vec_pretty(record)?, b"\n".to_vec()].concat())?;
            self.replace(JUNIT, &junit::render(record)?)?;
            self.replace(HTML, html::render(record).as_bytes())?;
            if let Some(qualification) = &record.qualification {
                old_files::set_aside(&self.path.join(CSV))?;
                self.replace(CSV, &measurements::render(record, qualification)?)?;
            }
            self.earlier.iter().try_for_each(|file| old_files::discard(file))
        };
        write().map_err(|error| self.unwritable(&error))
    }

    /// Names the file in `case`. A waveform that cannot be written costs the case only a note.
    pub fn add_waveform(&self, case: &mut CaseRecord, waveform: &Waveform) {
        let write = || {
            fs::create_dir_all(self.path.join(WAVEFORMS))?;
            let stem =
                format!("{WAVEFORMS}/{}-{}", slug(&format!("{} {}", case.rig_kind, case.panel)), slug(&case.title()));
            let (name, file) = self.create(&stem, "vcd")?;
            waveform.write(BufWriter::new(file)).map(|()| name)
        };
        match write() {
            Ok(name) => case.waveform = Some(name),
            Err(error) => case.notes.push(format!("the waveform could not be written: {error}")),
        }
    }

    /// No later run removes it.
    pub fn add_script(&self, stem: &str, text: &str) -> io::Result<PathBuf> {
        let (name, mut file) = self.create(stem, "lcd")?;
        file.write_all(text.as_bytes()).map(|()| self.path.join(name))
    }

    /// A new file, with a number after its stem if the name is taken.
    fn create(&self, stem: &str, extension: &str) -> io::Result<(String, File)> {
        let names = [format!("{stem}.{extension}")]
            .into_iter()
            .chain((2..).map(|copy: u32| format!("{stem}.{copy}.{extension}")));
        let mut attempts = names.map(|name| File::create_new(self.path.join(&name)).map(|file| (name, file)));
        let is_taken =
            |attempt: &io::Result<_>| attempt.as_ref().is_err_and(|error| error.kind() == ErrorKind::AlreadyExists);
        attempts.find(|attempt| !is_taken(attempt)).unwrap_or(Err(ErrorKind::AlreadyExists.into()))
    }

    /// A reader sees the whole file or none.
    fn replace(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let written =
            File::create(self.draft()).and_then(|mut file| file.write_all(bytes).and_then(|()| file.sync_all()));
        written
            .and_then(|()| fs::rename(self.draft(), self.path.join(name)))
            .inspect_err(|_| drop(fs::remove_file(self.draft())))
    }

    fn draft(&self) -> PathBuf {
        self.path.join(format!(".lcd-hil-{}.tmp", std::process::id()))
    }

    fn unwritable(&self, error: &io::Error) -> InputError {
        InputError::new(format!("cannot write reports to {}: {error}", self.path.display()))
    }
}

/// Only what every file system takes.
fn slug(text: &str) -> String {
    let words: Vec<&str> =
        text.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase().chars().take(LONGEST_SLUG).collect()
}
