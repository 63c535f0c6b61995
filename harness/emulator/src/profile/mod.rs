//! Panel profiles: geometry, pinout and limits.

mod file;
mod limits;

pub use limits::{Limits, Timing, Timings};

use crate::{Enable, Line, did_you_mean};
use file::PanelFile;
use std::{collections::BTreeMap, ops::Range};

/// A module with one particular controller.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Panel {
    /// The part number.
    pub part: String,
    /// The controller's name.
    pub controller: String,
    /// Whether some of the controller's figures do not come from its own datasheet.
    #[doc(hidden)]
    pub second_hand: bool,
    /// Rows of characters.
    pub rows: u8,
    /// Characters in a row.
    pub columns: u8,
    /// The module's pin number for each line.
    #[doc(hidden)]
    pub pins: BTreeMap<Line, u8>,
    /// How the glass looks.
    #[doc(hidden)]
    pub colours: Colours,
    /// Of the module's and the controller's figures, those that are safer for the host.
    #[doc(hidden)]
    pub limits: Limits,
    /// Where each of those comes from, by its name in a profile.
    #[doc(hidden)]
    pub figures: BTreeMap<String, Figure>,
}

/// A figure as its profile gives it.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Figure {
    /// With its unit.
    pub value: String,
    /// The document that states it.
    pub source: String,
}

/// The look of a module, as red, green and blue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Colours {
    /// The glass between the dots.
    pub background: [u8; 3],
    /// A dot that is on.
    pub dots: [u8; 3],
}

/// Why a profile could not be had.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct ProfileError {
    /// What is wrong, and what to try.
    pub message: String,
    /// The bytes of the profile's text that are at fault.
    pub span: Option<Range<usize>>,
}

impl Panel {
    /// A built-in module, by part number in any letter case, with or without a final `#`.
    /// Without a `controller` it has the first that it is sold with.
    pub fn built_in(part: &str, controller: Option<&str>) -> Result<Self, ProfileError> {
        let files = PanelFile::built_in()?;
        match files.iter().find(|file| file.part().eq_ignore_ascii_case(part.trim_end_matches('#'))) {
            Some(file) => file.resolve(controller).map_err(|error| ProfileError { span: None, ..error }),
            None => Err(ProfileError {
                message: format!(
                    "`{part}` is not a built-in panel; {}",
                    did_you_mean(part, files.iter().map(PanelFile::part))
                ),
                span: None,
            }),
        }
    }

    /// Every built-in module with each of its controllers, the usual one first.
    pub fn catalogue() -> Vec<Self> {
        let resolve = |files: Vec<PanelFile>| {
            files.iter().flat_map(|file| file.controllers().map(|name| file.resolve(Some(name)))).collect()
        };
        PanelFile::built_in().and_then(resolve).expect("the built-in profiles are valid")
    }

    /// A module from the text of a profile.
    ///
    /// ```
    /// let error = lcd_hil_emulator::Panel::from_toml("prat = \"ACME-1602\"", None).unwrap_err();
    /// assert_eq!(error.message, "unknown key `prat`; did you mean `part`?");
    /// ```
    pub fn from_toml(text: &str, controller: Option<&str>) -> Result<Self, ProfileError> {
        PanelFile::parse(text)?.resolve(controller)
    }

    /// The controller of a row, which counts from 0, and the DDRAM address of its first cell with no display shift.
    #[doc(hidden)]
    pub fn row_start(&self, row: u8) -> (Enable, u8) {
        row_start(self.enables().len(), self.columns, row)
    }

    /// Its controllers.
    pub fn enables(&self) -> &'static [Enable] {
        if self.pins.contains_key(&Line::Enable(Enable::E2)) { &[Enable::E1, Enable::E2] } else { &[Enable::E1] }
    }
}

/// Rows 3 and 4 belong to the second controller, or else continue the two lines of the first.
pub(crate) fn row_start(controllers: usize, columns: u8, row: u8) -> (Enable, u8) {
    let line = row % 2 * 0x40;
    if controllers > 1 && row >= 2 { (Enable::E2, line) } else { (Enable::E1, line + row / 2 * columns) }
}
