//! Why a capture cannot be read.

use std::{io, path::Path};

/// Names the file, the place in it, the cause, and what to try. It may quote the file's text, control
/// characters and all.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CaptureError(String);

/// An error before it has its file's name.
#[derive(Debug)]
pub(crate) struct Problem {
    line: Option<u64>,
    message: String,
}

pub(crate) type Outcome<T> = Result<T, Problem>;

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into() }
    }

    pub fn on_line(line: u64, message: impl Into<String>) -> Self {
        Self { line: Some(line), message: message.into() }
    }

    pub fn in_file(self, path: &Path) -> CaptureError {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        CaptureError(format!("{}{line}: {}", path.display(), self.message))
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        Self::new(format!("cannot read it: {error}"))
    }
}
