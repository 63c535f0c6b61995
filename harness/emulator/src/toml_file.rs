//! The one place where profiles and rig files are read as TOML.

use crate::{ProfileError, did_you_mean};
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue, Deserializer, Error};

/// Keys may be in any letter case.
pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T, ProfileError> {
    let mut table = DeTable::parse(text).map_err(|error| explain(&error, text))?;
    lower_keys(table.get_mut())?;
    T::deserialize(Deserializer::from(table)).map_err(|error| explain(&error, text))
}

fn lower_keys(table: &mut DeTable) -> Result<(), ProfileError> {
    for (mut key, mut value) in std::mem::take(table) {
        if let DeValue::Table(inner) = value.get_mut() {
            lower_keys(inner)?;
        }
        key.get_mut().to_mut().make_ascii_lowercase();
        if table.insert(key.clone(), value).is_some() {
            let message = format!("`{key}` is given twice, in different letter case; keep one");
            return Err(ProfileError { message, span: Some(key.span()) });
        }
    }
    Ok(())
}

/// Names the cause where serde's or the parser's message would not.
fn explain(error: &Error, text: &str) -> ProfileError {
    let message = error.message();
    let mut quoted = message.split('`').skip(1).step_by(2);
    let marked = error.span().and_then(|span| text.get(span.start..)?.lines().next()).unwrap_or_default();
    let message = match quoted.next() {
        _ if marked.starts_with('\u{a0}') => "this is a no-break space (U+00A0); use a plain space".to_owned(),
        _ if message.starts_with("invalid type: string") && message.contains("expected u") => {
            "expected a number; write it without quotes".to_owned()
        }
        Some(key) if message.starts_with("unknown field") => {
            format!("unknown key `{key}`; {}", did_you_mean(key, quoted))
        }
        Some(key) if message.starts_with("missing field") => format!("the key `{key}` is missing"),
        _ => message.replace('\n', ": "),
    };
    ProfileError { message, span: error.span() }
}
