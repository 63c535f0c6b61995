//! The deviations that a user accepts, and the limits that follow from them. docs/waivers.md is the manual.
//!
//! `file` reads a waiver file, and `figure` knows which figures can be waived. What a run finds of its waivers is the
//! business of `workflow::waivers`.

mod figure;
mod file;

pub use figure::{WaivableFigure, at_typical_oscillator};
pub use file::toml_lines;

use crate::{
    record::{Waiver, WaiverStatus},
    script::{self, Case},
    support::input::{InputError, Source},
};
use lcd_hil_emulator::{Panel, did_you_mean};
use std::{cmp::Reverse, ops::Range, sync::Arc};

/// How many names the error for an unknown case offers, if none is close.
const SIMILAR_NAMES: usize = 3;

/// The waivers of one station.
#[derive(Debug, Clone, Default)]
pub struct Waivers {
    /// The file that they were read from.
    pub source: Option<Arc<Source>>,
    /// No two have the same figure or case.
    pub entries: Vec<WaiverEntry>,
}

/// One `[[waiver]]`.
#[derive(Debug, Clone)]
pub struct WaiverEntry {
    pub subject: Subject,
    pub reason: String,
    pub approver: Option<String>,
    /// Where the file names the subject.
    span: Range<usize>,
}

/// What a waiver accepts.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Subject {
    /// The figure may be as bad as `up_to`, in its own unit.
    Figure { figure: WaivableFigure, up_to: u64 },
    /// The case of this name may fail.
    Case(String),
}

impl Subject {
    /// Whether both are about the same figure or case, whatever their bounds.
    pub fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Figure { figure, .. }, Self::Figure { figure: other, .. }) => figure == other,
            _ => self == other,
        }
    }
}

impl WaiverEntry {
    /// A waiver that comes from no file.
    pub fn new(subject: Subject, reason: String) -> Self {
        Self { subject, reason, approver: None, span: 0..0 }
    }

    /// Its record before anything has run.
    pub fn record(&self, datasheet: &Panel) -> Waiver {
        let blank = Waiver {
            figure: None,
            case: None,
            unit: None,
            up_to: None,
            limit: None,
            measured: None,
            reason: self.reason.clone(),
            approver: self.approver.clone(),
            status: WaiverStatus::Unchecked,
        };
        match &self.subject {
            Subject::Case(name) => Waiver { case: Some(name.clone()), status: WaiverStatus::NotRun, ..blank },
            &Subject::Figure { figure, up_to } => Waiver {
                figure: Some(figure.name().to_owned()),
                unit: Some(figure.unit()),
                up_to: Some(up_to),
                limit: Some(figure.limit(&datasheet.limits)),
                ..blank
            },
        }
    }
}

impl Waivers {
    /// The bound of the waiver of `wanted`, if it has one.
    pub fn up_to(&self, wanted: WaivableFigure) -> Option<u64> {
        self.entries.iter().find_map(|entry| match entry.subject {
            Subject::Figure { figure, up_to } if figure == wanted => Some(up_to),
            _ => None,
        })
    }

    /// The waiver of the case with this name.
    pub fn of_case(&self, name: &str) -> Option<&WaiverEntry> {
        self.entries.iter().find(|entry| matches!(&entry.subject, Subject::Case(case) if case == name))
    }

    /// These waivers and `added`, each of which takes the place of any that it overlaps.
    pub fn with(&self, added: &[WaiverEntry]) -> Self {
        let mut waivers = self.clone();
        waivers.entries.retain(|entry| !added.iter().any(|new| new.subject.overlaps(&entry.subject)));
        waivers.entries.extend_from_slice(added);
        waivers
    }

    /// The panel to plan and judge cases for: that of [`Self::with_bounds`], with room for them in its other figures.
    pub fn applied_to(&self, datasheet: &Panel) -> Panel {
        let mut panel = self.with_bounds(datasheet);
        for figure in WaivableFigure::all() {
            if self.up_to(figure).is_some_and(|up_to| figure.is_worse(up_to, figure.limit(&datasheet.limits))) {
                panel = figure.with_room_in(panel);
            }
        }
        panel
    }

    /// The panel with each waived figure at its bound. A bound within the datasheet changes nothing, since no panel
    /// that meets its datasheet may fail.
    pub fn with_bounds(&self, datasheet: &Panel) -> Panel {
        let mut panel = datasheet.clone();
        // The oscillator comes first in the list, so it cannot stretch a busy time beyond that time's own bound.
        for figure in WaivableFigure::all() {
            if let Some(up_to) = self.up_to(figure) {
                let bound = figure.worse_of(up_to, figure.limit(&datasheet.limits));
                panel = figure.with_limit(&panel, bound);
            }
        }
        panel
    }

    /// Refuses a waiver of a case that is neither among `cases` nor in the built-in suite, and that `is_generated`
    /// does not know either. A misspelt name would otherwise pass for a waiver that was not needed.
    pub fn check_case_names(&self, cases: &[Case], is_generated: impl Fn(&str) -> bool) -> Result<(), InputError> {
        let Some(source) = &self.source else { return Ok(()) };
        let built_in = script::load(&[])?;
        let mut names: Vec<&str> = cases.iter().chain(&built_in).map(|case| case.name.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        for entry in &self.entries {
            if let Subject::Case(name) = &entry.subject
                && !names.contains(&name.as_str())
                && !is_generated(name)
            {
                let hint = did_you_mean(name, most_similar(name, names));
                return Err(InputError::at(source, entry.span.clone(), &format!("no case has this name; {hint}")));
            }
        }
        Ok(())
    }
}

/// The few `names` that have the most words in common with `typed`, and of those the shortest. A list of all the cases
/// would fill the screen.
fn most_similar<'a>(typed: &str, mut names: Vec<&'a str>) -> Vec<&'a str> {
    let typed = typed.to_lowercase();
    let words: Vec<&str> = typed.split_whitespace().collect();
    names.sort_by_cached_key(|name| {
        let lowercase = name.to_lowercase();
        let shared_words = lowercase.split_whitespace().filter(|word| words.contains(word)).count();
        (Reverse(shared_words), name.len().abs_diff(typed.len()))
    });
    names.truncate(SIMILAR_NAMES);
    names
}
