//! Bad usage or input: exit status 2.

use super::Source;
use crate::support::printable::printable;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::{fmt, ops::Range, path::Path};

/// What is wrong, ready to print.
#[derive(Debug)]
pub struct InputError(String);

impl InputError {
    pub fn new(message: impl AsRef<str>) -> Self {
        Self(format!("error: {}", printable(message.as_ref())))
    }

    /// With the file, the line, and a caret under `span`. A `message` of the form
    /// "what; what to try" has its second half shown as help.
    pub fn at(source: &Source, span: Range<usize>, message: &str) -> Self {
        let (message, help) = message.rsplit_once("; ").map_or((message, None), |(what, help)| (what, Some(help)));
        let start = source.text.floor_char_boundary(span.start);
        let line_start = source.text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = source.text[start..].find('\n').map_or(source.text.len(), |newline| start + newline);
        let end = source.text.floor_char_boundary(span.end.clamp(start, line_end));
        let [before, marked, after] =
            [line_start..start, start..end, end..line_end].map(|part| printable(&source.text[part].replace('\t', " ")));
        let line = format!("{before}{marked}{after}");

        let snippet = Snippet::source(&line)
            .path(printable(&source.name))
            .line_start(source.text[..start].matches('\n').count() + 1)
            .annotation(AnnotationKind::Primary.span(before.len()..before.len() + marked.len()));
        let report = Group::with_title(Level::ERROR.primary_title(printable(message)))
            .element(snippet)
            .elements(help.map(|help| Level::HELP.message(printable(help))));
        Self(Renderer::plain().render(&[report]))
    }

    /// Adds the file that led to the mistake.
    pub fn via(self, path: &Path) -> Self {
        Self(format!("{}\n  = note: while reading {}", self.0, printable(&path.display().to_string())))
    }

    /// For a parser that may or may not know the place.
    pub fn in_file(source: &Source, span: Option<Range<usize>>, message: &str) -> Self {
        match span {
            Some(span) => Self::at(source, span, message),
            None => Self::new(format!("{}: {message}", source.name)),
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
