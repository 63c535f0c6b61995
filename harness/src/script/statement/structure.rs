//! The lines that open a case or a block, and those that are about a whole case.

use super::{CaseAttribute, ParsedLine};
use crate::script::{
    condition::Condition,
    error::ScriptResult,
    limits::MAX_STEPS,
    line_tokens::LineTokens,
    syntax::{BlockKind, LoopRange, StatementKind},
    token::Token,
    variables::Variables,
};

/// `case "NAME"`
pub fn case(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let token = tokens.take("a name in double quotes")?;
    let name = token.string()?;
    if name.trim().is_empty() {
        return Err(token.error("this name is blank; say what the case shows"));
    }
    Ok(ParsedLine::Case(name))
}

/// `tags WORD...`
pub fn tags(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    tokens.require("one or more tags")?;
    let mut tags = Vec::new();
    while let Some(token) = tokens.next() {
        let is_tag = token.text.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter));
        if !is_tag {
            return Err(token.error("not a tag; use letters, digits, `-`, `_` and `.`, with spaces between tags"));
        }
        tags.push(token.text.to_lowercase());
    }
    Ok(ParsedLine::Attribute(CaseAttribute::Tags(tags)))
}

/// `only CONDITION`
pub fn only(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let condition = Condition::parse(tokens)?;
    Ok(ParsedLine::Attribute(CaseAttribute::Only(condition)))
}

/// `each controller`
pub fn each_controller(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    tokens.keyword("thing", "controller")?;
    Ok(ParsedLine::Attribute(CaseAttribute::EachController))
}

/// `repeat N`
pub fn repeat_block(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let count = tokens.number("a count", 1..=MAX_STEPS)?;
    Ok(block(BlockKind::Repeat(count)))
}

/// `if CONDITION`
pub fn if_block(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let condition = Condition::parse(tokens)?;
    Ok(block(BlockKind::If(condition)))
}

/// `for $a in RANGE...`
pub fn for_block(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let token = tokens.take("a variable, as in `for $a in 0..7`")?;
    let variable = token.text.to_ascii_lowercase();
    if !is_variable_name(&variable) {
        return Err(token.error("not a variable; write it like $a"));
    }
    if tokens.variables.is_taken(&variable) {
        return Err(token.error("this variable exists already; choose another name"));
    }
    tokens.keyword("word", "in")?;

    tokens.require("values, or ranges such as 0..7")?;
    let mut ranges = Vec::new();
    while let Some(token) = tokens.next() {
        ranges.push(loop_range(token, tokens.variables)?);
    }
    Ok(block(BlockKind::For { variable, ranges }))
}

fn block(kind: BlockKind) -> ParsedLine {
    ParsedLine::Statement(StatementKind::Block(kind))
}

fn is_variable_name(text: &str) -> bool {
    let Some(name) = text.strip_prefix('$') else {
        return false;
    };
    !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}

/// `FIRST..LAST`, or a single value.
fn loop_range(token: Token, variables: &Variables) -> ScriptResult<LoopRange> {
    let value_of = |token: Token| token.number("a value", 0..=MAX_STEPS, variables);
    let Some(dots) = token.text.find("..") else {
        let value = value_of(token)?;
        return Ok(LoopRange { first: value, last: value });
    };
    let first = value_of(token.slice(0..dots))?;
    let last = value_of(token.slice_from(dots + "..".len()))?;
    Ok(LoopRange { first, last })
}
