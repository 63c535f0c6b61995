//! Parses the statement on one line.
//!
//! [`STATEMENTS`] leads from each keyword to the function that parses the rest of its line. Those are in `structure`
//! for cases and blocks, `bus` for what the rig does, `timing` for the `timing` statement, and `expect`.

mod bus;
mod expect;
mod structure;
mod timing;

use super::{Action, condition::Condition, error::ScriptResult, line_tokens::LineTokens, syntax::StatementKind};
use lcd_hil_emulator::{Instruction, Rule};

/// What one line says.
pub(super) enum ParsedLine {
    /// The start of a case with this name.
    Case(String),
    Attribute(CaseAttribute),
    Statement(StatementKind),
    Else,
    End,
}

/// A line that is about the whole case, wherever in it the line stands.
pub(super) enum CaseAttribute {
    Tags(Vec<String>),
    Only(Condition),
    EachController,
    Violation(Rule),
}

impl From<Action> for ParsedLine {
    fn from(action: Action) -> Self {
        Self::Statement(StatementKind::Action(action))
    }
}

impl From<Instruction> for ParsedLine {
    fn from(instruction: Instruction) -> Self {
        Action::from(instruction).into()
    }
}

/// Parses what follows a keyword.
type LineParser = fn(&mut LineTokens) -> ScriptResult<ParsedLine>;

const STATEMENTS: &[(&str, LineParser)] = &[
    ("case", structure::case),
    ("tags", structure::tags),
    ("only", structure::only),
    ("each", structure::each_controller),
    ("repeat", structure::repeat_block),
    ("for", structure::for_block),
    ("if", structure::if_block),
    ("else", |_| Ok(ParsedLine::Else)),
    ("end", |_| Ok(ParsedLine::End)),
    ("init", bus::init),
    ("wake", bus::wake),
    ("power", bus::power),
    ("cmd", bus::command),
    ("nibble", bus::nibble),
    ("clear", |_| Ok(Instruction::Clear.into())),
    ("home", |_| Ok(Instruction::Home.into())),
    ("entry", bus::entry),
    ("display", bus::display),
    ("shift", bus::shift),
    ("ddram", bus::ddram),
    ("cgram", bus::cgram),
    ("write", bus::write),
    ("fill", bus::fill),
    ("read", bus::read),
    ("status", |_| Ok(Action::Status.into())),
    ("select", bus::select),
    ("pace", bus::pace),
    ("wait", bus::wait),
    ("timing", timing::timing),
    ("expect", expect::expect),
];

/// Parses a whole line. `None` if it is blank, or only a comment.
pub(super) fn parse(tokens: &mut LineTokens) -> ScriptResult<Option<ParsedLine>> {
    let Some(keyword) = tokens.next() else {
        return Ok(None);
    };
    let parse_rest = keyword.choose("statement", STATEMENTS)?;
    let line = parse_rest(tokens)?;
    tokens.finish()?;
    Ok(Some(line))
}
