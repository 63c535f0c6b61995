//! The `timing` statement.

use super::ParsedLine;
use crate::script::{Action, TimingSetting, error::ScriptResult, line_tokens::LineTokens, token::Token};
use lcd_hil_emulator::{Nanos, Timing};

const MAX_TIMING: Nanos = Nanos::millis(20);

/// `timing NAME=VALUE...`, or `timing default [NAME=VALUE...]`
pub fn timing(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let mut settings = Vec::new();
    let first = tokens.take("NAME=VALUE, such as pulse=min")?;
    if first.is("default") {
        settings.extend(Timing::ALL.map(|timing| (timing, TimingSetting::Default)));
    } else {
        settings.push(assignment(first)?);
    }
    while let Some(token) = tokens.next() {
        settings.push(assignment(token)?);
    }
    Ok(Action::Timing(settings).into())
}

/// `NAME=VALUE`
fn assignment(token: Token) -> ScriptResult<(Timing, TimingSetting)> {
    let equals = match token.text.find('=') {
        Some(position) if position + 1 < token.text.len() => position,
        _ => return Err(token.error("expected NAME=VALUE; write it without spaces, like pulse=300ns")),
    };
    let name = token.slice(0..equals);
    let timing = name.choose("timing", &Timing::ALL.map(|timing| (timing.name(), timing)))?;
    let setting = setting(timing, token.slice_from(equals + 1))?;
    Ok((timing, setting))
}

fn setting(timing: Timing, value: Token) -> ScriptResult<TimingSetting> {
    let lower = value.text.to_ascii_lowercase();
    let setting = match lower.as_str() {
        "default" => TimingSetting::Default,
        "max" if timing == Timing::Pulse => TimingSetting::Longest,
        "min" => TimingSetting::AboveLimit(Nanos::ZERO),
        _ if lower.starts_with("min+") => TimingSetting::AboveLimit(time_after("min+", value)?),
        _ if lower.starts_with("min-") => TimingSetting::BelowLimit(time_after("min-", value)?),
        _ => TimingSetting::Exactly(time_after("", value)?),
    };
    Ok(setting)
}

/// The time that follows `prefix` in `value`. An error points at all of `value`.
fn time_after(prefix: &str, value: Token) -> ScriptResult<Nanos> {
    match value.text[prefix.len()..].parse::<Nanos>() {
        Ok(time) if time <= MAX_TIMING => Ok(time),
        Ok(_) => Err(value.error(format!("too long for a bus timing; use at most {MAX_TIMING}"))),
        Err(error) => Err(value.error(format!("bad timing: {error}; write it like 300ns, min, min+8ns or default"))),
    }
}
