//! The folder that gets the reports.

use super::junit;
use crate::{input::InputError, record::Record};
use std::{
    fs,
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

const JUNIT: &str = "junit.xml";
const RECORD: &str = "record.json";

pub struct OutDir(PathBuf);

impl OutDir {
    /// Makes sure that it can be written, and removes the last run's reports, so that
    /// they cannot pass for those of a run that dies.
    pub fn prepare(path: &Path) -> Result<Self, InputError> {
        let out = Self(path.to_owned());
        let remove = |name| match fs::remove_file(path.join(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome,
        };
        fs::create_dir_all(path)
            .and_then(|()| fs::write(out.draft(), b""))
            .and_then(|()| fs::remove_file(out.draft()))
            .and_then(|()| [JUNIT, RECORD].into_iter().try_for_each(remove))
            .map_err(|error| out.unwritable(&error))?;
        Ok(out)
    }

    pub fn write(&self, record: &Record) -> Result<(), InputError> {
        let write = || {
            self.replace(RECORD, &[serde_json::to_vec_pretty(record)?, b"\n".to_vec()].concat())?;
            self.replace(JUNIT, &junit::render(record)?)
        };
        write().map_err(|error| self.unwritable(&error))
    }

    /// A reader sees the whole file or none.
    fn replace(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        fs::write(self.draft(), bytes)?;
        fs::rename(self.draft(), self.0.join(name))
    }

    fn draft(&self) -> PathBuf {
        self.0.join(format!(".lcd-hil-{}.tmp", std::process::id()))
    }

    fn unwritable(&self, error: &io::Error) -> InputError {
        InputError::new(format!("cannot write reports to {}: {error}", self.0.display()))
    }
}
