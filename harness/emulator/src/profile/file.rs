//! The TOML form of controller and panel profiles. Each value keeps its place in the text, for errors to point at.
//!
//! serde's messages quote the names of these structs and list their fields in order, so users see both.

use super::ProfileError;
use crate::from_toml;
use serde::{Deserialize, Deserializer};
use std::collections::BTreeMap;
use toml::Spanned;

/// A `[figures]` table, by the name of each figure.
pub type FigureTable = BTreeMap<Spanned<String>, FigureEntry>;

/// One entry of a `[figures]` table, whose value has not been parsed or checked.
#[derive(Deserialize)]
#[serde(remote = "Figure", deny_unknown_fields)]
pub struct FigureEntry {
    pub value: Spanned<String>,
    pub source: Spanned<String>,
}

// Messages call an entry a "struct Figure", and `remote` is what makes serde use that name in all of them:
// `rename` does not reach them, and `expecting` loses the "with 2 elements" that an array of the wrong length gets.
use FigureEntry as Figure;

impl<'de> Deserialize<'de> for FigureEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // With `remote`, serde derives this inherent function in place of the trait.
        FigureEntry::deserialize(deserializer)
    }
}

/// The profile of a controller. All of them are built in.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct ControllerFile {
    pub name: String,
    /// Whether some of the figures do not come from the controller's own datasheet.
    #[serde(default)]
    pub second_hand: bool,
    pub figures: FigureTable,
}

impl ControllerFile {
    pub fn built_in() -> Result<Vec<Self>, ProfileError> {
        lcd_hil_fixtures::CONTROLLERS.iter().map(|file| from_toml(file.text)).collect()
    }
}

/// The profile of a module, built in or a user's own. docs/profiles.md describes the keys.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PanelFile {
    pub part: Spanned<String>,
    pub source: Spanned<String>,
    pub rows: Spanned<u8>,
    pub columns: Spanned<u8>,
    pub controllers: Spanned<Vec<Spanned<String>>>,
    pub background: Option<Spanned<String>>,
    pub dots: Option<Spanned<String>>,
    pub pins: Spanned<BTreeMap<Spanned<String>, Spanned<u8>>>,
    #[serde(default)]
    pub figures: FigureTable,
}

impl PanelFile {
    pub fn parse(text: &str) -> Result<Self, ProfileError> {
        from_toml(text)
    }

    pub fn built_in() -> Result<Vec<Self>, ProfileError> {
        lcd_hil_fixtures::PANELS.iter().map(|file| Self::parse(file.text)).collect()
    }

    pub fn part(&self) -> &str {
        self.part.get_ref()
    }

    /// The controllers that the module is sold with, the usual one first.
    pub fn controller_names(&self) -> impl Iterator<Item = &str> {
        self.controllers.get_ref().iter().map(|name| name.get_ref().as_str())
    }
}

/// An error that points at `place` in the profile's text.
pub fn error_at<T>(place: &Spanned<T>, message: impl Into<String>) -> ProfileError {
    ProfileError { message: message.into(), span: Some(place.span()) }
}

/// Refuses a text that is blank or holds a control character. `what` names it in the message.
pub fn check_one_line(text: &Spanned<String>, what: &str) -> Result<(), ProfileError> {
    let is_blank = text.get_ref().trim().is_empty();
    if is_blank || text.get_ref().contains(char::is_control) {
        return Err(error_at(text, format!("{what} must be one line of text")));
    }
    Ok(())
}
