//! A capture on disk, with the options for reading it.

use crate::support::input::InputError;
use lcd_hil_capture::{Capture, CaptureError, CaptureOptions};
use std::path::PathBuf;

/// A capture that has not been opened yet.
#[derive(Debug)]
pub struct CaptureFile {
    pub path: PathBuf,
    pub options: CaptureOptions,
}

impl CaptureFile {
    /// The path as it was given.
    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Each call starts from the beginning of the file.
    pub fn open(&self) -> Result<Capture, InputError> {
        Ok(Capture::open(&self.path, &self.options)?)
    }
}

impl From<CaptureError> for InputError {
    fn from(error: CaptureError) -> Self {
        Self::new(error.to_string())
    }
}
