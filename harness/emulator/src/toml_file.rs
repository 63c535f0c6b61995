//! The one place where profiles and rig files are read as TOML.

use crate::{ProfileError, did_you_mean};
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue, Deserializer, Error};

const NO_BREAK_SPACE: char = '\u{a0}';

/// Reads a TOML text as a `T`. Its keys may be in any letter case.
pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, ProfileError> {
    let mut table = DeTable::parse(text).map_err(|error| to_profile_error(&error, text))?;
    lowercase_keys(table.get_mut())?;
    T::deserialize(Deserializer::from(table)).map_err(|error| to_profile_error(&error, text))
}

/// Puts the keys of `table`, and of the tables nested in it, in lower case.
fn lowercase_keys(table: &mut DeTable) -> Result<(), ProfileError> {
    // A key cannot be changed in its place in a map, so the table is emptied and filled again.
    let entries = std::mem::take(table);
    for (mut key, mut value) in entries {
        if let DeValue::Table(inner) = value.get_mut() {
            lowercase_keys(inner)?;
        }
        key.get_mut().to_mut().make_ascii_lowercase();
        if table.contains_key(&key) {
            let message = format!("`{key}` is given twice, in different letter case; keep one");
            return Err(ProfileError { message, span: Some(key.span()) });
        }
        table.insert(key, value);
    }
    Ok(())
}

fn to_profile_error(error: &Error, text: &str) -> ProfileError {
    ProfileError { message: explain(error, text), span: error.span() }
}

/// Names the cause where serde's or the parser's message would not.
fn explain(error: &Error, text: &str) -> String {
    if points_at_no_break_space(error, text) {
        return "this is a no-break space (U+00A0); use a plain space".to_owned();
    }

    let message = error.message();
    // "expected u" is the start of "expected u8", and likewise for the other unsigned types.
    if message.starts_with("invalid type: string") && message.contains("expected u") {
        return "expected a number; write it without quotes".to_owned();
    }

    // serde quotes the key at fault first, and after an unknown key those that it knows.
    if let [key, known_keys @ ..] = backquoted_words(message).as_slice() {
        if message.starts_with("unknown field") {
            return format!("unknown key `{key}`; {}", did_you_mean(key, known_keys));
        }
        if message.starts_with("missing field") {
            return format!("the key `{key}` is missing");
        }
    }
    message.replace('\n', ": ")
}

fn points_at_no_break_space(error: &Error, text: &str) -> bool {
    let Some(span) = error.span() else {
        return false;
    };
    text.get(span.start..).is_some_and(|rest| rest.starts_with(NO_BREAK_SPACE))
}

/// The parts of `message` that stand between backquotes.
fn backquoted_words(message: &str) -> Vec<&str> {
    message.split('`').skip(1).step_by(2).collect()
}
