//! A mistake in a script.

use crate::support::input::{InputError, Source};
use std::ops::Range;

pub type ScriptResult<T> = Result<T, ScriptError>;

/// A mistake at one place in a script's text.
#[derive(Debug)]
pub struct ScriptError {
    /// The bytes of the text to point at.
    pub span: Range<usize>,
    /// It reads "what is wrong; what to try".
    pub message: String,
}

impl ScriptError {
    /// The error as the user sees it, with the file's name and the line of `source`.
    pub fn in_source(self, source: &Source) -> InputError {
        InputError::at(source, self.span, &self.message)
    }
}
