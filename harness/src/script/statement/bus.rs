//! The statements that make transfers, switch the supply, or say how transfers are sent.

use super::ParsedLine;
use crate::script::{
    Action, DisplayFormat, Pace, Power,
    error::ScriptResult,
    limits::MAX_STEPS,
    line_tokens::LineTokens,
    syntax::{FillMode, StatementKind},
};
use lcd_hil_emulator::{Enable, EntryMode, Instruction, Lines, Ram};

/// The highest addresses that the instructions have bits for. Not each DDRAM address has a cell.
pub const MAX_DDRAM_ADDRESS: u8 = 0x7F;
const MAX_CGRAM_ADDRESS: u8 = 0x3F;

/// `init [one-line [5x11]]`
pub fn init(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let DisplayFormat { lines, tall } = display_format(tokens)?;
    Ok(Action::Init { lines, tall }.into())
}

/// `wake [one-line [5x11]]`
pub fn wake(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let DisplayFormat { lines, tall } = display_format(tokens)?;
    Ok(Action::Wake { lines, tall }.into())
}

fn display_format(tokens: &mut LineTokens) -> ScriptResult<DisplayFormat> {
    let [one_line, tall] = tokens.options(["one-line", "5x11"])?;
    if tall && !one_line {
        return Err(tokens.whole.error("the 5x11 font needs one-line mode; write `one-line 5x11`"));
    }
    let lines = if one_line { Lines::One } else { Lines::Two };
    Ok(DisplayFormat { lines, tall })
}

/// `power off|on|cycle`
pub fn power(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let power = tokens.choose("state", &[("off", Power::Off), ("on", Power::On), ("cycle", Power::Cycle)])?;
    Ok(Action::Power(power).into())
}

/// `cmd BYTE`
pub fn command(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let byte = tokens.number("a byte", 0..=u8::MAX)?;
    Ok(Action::Command(byte).into())
}

/// `nibble N`
pub fn nibble(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let nibble = tokens.number("a nibble", 0..=0xF)?;
    Ok(Action::Nibble(nibble).into())
}

/// `entry inc|dec [shift]`
pub fn entry(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let increment = tokens.choose("direction", &[("inc", true), ("dec", false)])?;
    let [shift] = tokens.options(["shift"])?;
    Ok(Instruction::Entry(EntryMode { increment, shift }).into())
}

/// `display on|off [cursor] [blink]`
pub fn display(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let on = tokens.choose("state", &[("on", true), ("off", false)])?;
    let [cursor, blink] = tokens.options(["cursor", "blink"])?;
    Ok(Instruction::Display { on, cursor, blink }.into())
}

/// `shift cursor|display left|right`
pub fn shift(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let display = tokens.choose("thing to shift", &[("cursor", false), ("display", true)])?;
    let right = tokens.choose("direction", &[("left", false), ("right", true)])?;
    Ok(Instruction::Shift { display, right }.into())
}

/// `ddram ADDR`
pub fn ddram(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let address = address(tokens, Ram::Ddram)?;
    Ok(Instruction::SetAddress(Ram::Ddram, address).into())
}

/// `cgram ADDR`
pub fn cgram(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let address = address(tokens, Ram::Cgram)?;
    Ok(Instruction::SetAddress(Ram::Cgram, address).into())
}

/// Takes an address in `ram`.
pub fn address(tokens: &mut LineTokens, ram: Ram) -> ScriptResult<u8> {
    let highest = match ram {
        Ram::Ddram => MAX_DDRAM_ADDRESS,
        Ram::Cgram => MAX_CGRAM_ADDRESS,
    };
    tokens.number(&format!("a {ram} address"), 0..=highest)
}

/// `write ITEM...`
pub fn write(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let bytes = tokens.bytes()?;
    Ok(Action::Write(bytes).into())
}

/// `fill ddram|cgram ITEM...`
pub fn fill(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    fill_with_mode(tokens, FillMode::Write)
}

/// Parses what follows `fill` or `expect fill`.
pub fn fill_with_mode(tokens: &mut LineTokens, mode: FillMode) -> ScriptResult<ParsedLine> {
    let ram = tokens.choose("RAM", &[("ddram", Ram::Ddram), ("cgram", Ram::Cgram)])?;
    let pattern = tokens.fill_pattern()?;
    if pattern.is_empty() {
        return Err(tokens.whole.error("this pattern is empty; give at least one byte"));
    }
    Ok(ParsedLine::Statement(StatementKind::Fill { ram, pattern, mode }))
}

/// `read N`
pub fn read(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let count = tokens.number("a count", 1..=MAX_STEPS)?;
    Ok(Action::Read(count).into())
}

/// `select e1|e2|both`
pub fn select(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let choices: [(&str, &'static [Enable]); 3] =
        [("e1", &[Enable::E1]), ("e2", &[Enable::E2]), ("both", &[Enable::E1, Enable::E2])];
    let enables = tokens.choose("controller", &choices)?;
    Ok(Action::Select(enables).into())
}

/// `pace poll|fixed|none`
pub fn pace(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    let pace = tokens.choose("pace", &[("poll", Pace::Poll), ("fixed", Pace::Fixed), ("none", Pace::None)])?;
    Ok(Action::Pace(pace).into())
}

/// `wait DURATION`
pub fn wait(tokens: &mut LineTokens) -> ScriptResult<ParsedLine> {
    // A space may stand between the number and its unit.
    let text = tokens.remainder("a duration such as 40us")?;
    let time = tokens.variables.duration(text)?;
    Ok(Action::Wait(time).into())
}
