//! The `expect` statements.

use super::{
    CaseAttribute, LineParser, ParsedLine,
    bus::{MAX_DDRAM_ADDRESS, address, fill_with_mode},
};
use crate::script::{Action, Expectation, error::ScriptResult, line_tokens::LineTokens, syntax::FillMode};
use lcd_hil_emulator::{Ram, Rule};

/// No module has more rows. Whether this panel has the row is checked once the panel is known.
const MAX_ROWS: u8 = 4;

const EXPECTATIONS: &[(&str, LineParser)] = &[
    ("ac", address_counter),
    ("busy", busy),
    ("ready", ready),
    ("fill", |tokens| fill_with_mode(tokens, FillMode::Expect)),
    ("ddram", |tokens| ram_contents(tokens, Ram::Ddram)),
    ("cgram", |tokens| ram_contents(tokens, Ram::Cgram)),
    ("row", row),
    ("violation", violation),
];

/// Parses what follows `expect`.
pub fn expect(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let parse_rest = tokens.choose("expectation", EXPECTATIONS)?;
    parse_rest(tokens)
}

/// `expect ac N`
fn address_counter(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let address = tokens.number("an address", 0..=MAX_DDRAM_ADDRESS)?;
    Ok(Action::Expect(Expectation::Address(address)).into())
}

/// `expect busy [at N]`
fn busy(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let address = optional_address(tokens)?;
    Ok(Action::Expect(Expectation::Busy { busy: true, address }).into())
}

/// `expect ready [at N]`
fn ready(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let address = optional_address(tokens)?;
    Ok(Action::Expect(Expectation::Busy { busy: false, address }).into())
}

/// `[at N]`
fn optional_address(tokens: &mut LineTokens) -> ScriptResult<Option<u8>> {
    if tokens.is_empty() {
        return Ok(None);
    }
    tokens.keyword("word", "at")?;
    let address = address(tokens, Ram::Ddram)?;
    Ok(Some(address))
}

/// `expect ddram|cgram ADDR ITEM...`
fn ram_contents(tokens: &mut LineTokens, ram: Ram) -> ScriptResult<ParsedLine> {
    let start = address(tokens, ram)?;
    let bytes = tokens.bytes()?;
    if bytes.is_empty() {
        return Err(tokens.whole.error("this expects nothing; give at least one byte"));
    }
    Ok(Action::Expect(Expectation::Ram { ram, start, bytes }).into())
}

/// `expect row N ITEM...`
fn row(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let row = tokens.number("a row", 1..=MAX_ROWS)?;
    // Rows are padded with spaces, so an empty string expects a blank row.
    let bytes = tokens.bytes()?;
    Ok(Action::Expect(Expectation::Row { row, bytes }).into())
}

/// `expect violation RULE`
fn violation(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let rules: Vec<(&str, Rule)> = Rule::ALL.iter().map(|&rule| (rule.name(), rule)).collect();
    let rule = tokens.choose("rule", &rules)?;
    Ok(ParsedLine::Attribute(CaseAttribute::Violation(rule)))
}
