//! Parses the statements that stand on one line.

use super::{
    Action, Block, Condition, Expectation, Pace, Power, Step, TimingSetting,
    limits::MAX_STEPS,
    token::{Parsed, Word, Words},
};
use lcd_hil_emulator::{Enable, EntryMode, Instruction, Lines, Nanos, Ram, Rule, Timing};

const MAX_TIMING: Nanos = Nanos::millis(20);

/// What one line says.
pub enum Line {
    Case(String),
    Tags(Vec<String>),
    Only(Condition),
    EachController,
    Violation(Rule),
    Else,
    End,
    Step(Step),
}

type Parser = fn(&mut Words) -> Parsed<Line>;

const STATEMENTS: [(&str, Parser); 30] = [
    ("case", case),
    ("tags", tags),
    ("only", |words| Condition::parse(words).map(Line::Only)),
    ("each", |words| words.choose("thing", &[("controller", ())]).map(|()| Line::EachController)),
    ("repeat", |words| open(Block::Repeat(words.number("a count", 1..=MAX_STEPS)?))),
    ("for", for_loop),
    ("if", |words| open(Block::If(Condition::parse(words)?))),
    ("else", |_| Ok(Line::Else)),
    ("end", |_| Ok(Line::End)),
    ("init", |words| mode(words).and_then(|(lines, tall)| act(Action::Init { lines, tall }))),
    ("wake", |words| mode(words).and_then(|(lines, tall)| act(Action::Wake { lines, tall }))),
    ("power", |words| {
        act(Action::Power(words.choose("state", &[("off", Power::Off), ("on", Power::On), ("cycle", Power::Cycle)])?))
    }),
    ("cmd", |words| act(Action::Command(words.number("a byte", 0..=u8::MAX)?))),
    ("nibble", |words| act(Action::Nibble(words.number("a nibble", 0..=0xF)?))),
    ("clear", |_| send(Instruction::Clear)),
    ("home", |_| send(Instruction::Home)),
    ("entry", entry),
    ("display", display),
    ("shift", shift),
    ("ddram", |words| send(Instruction::SetAddress(Ram::Ddram, address(words, Ram::Ddram)?))),
    ("cgram", |words| send(Instruction::SetAddress(Ram::Cgram, address(words, Ram::Cgram)?))),
    ("write", |words| act(Action::Write(words.items()?))),
    ("fill", |words| fill(words, false)),
    ("read", |words| act(Action::Read(words.number("a count", 1..=MAX_STEPS)?))),
    ("status", |_| act(Action::Status)),
    ("select", select),
    ("pace", |words| {
        act(Action::Pace(words.choose("pace", &[("poll", Pace::Poll), ("fixed", Pace::Fixed), ("none", Pace::None)])?))
    }),
    ("wait", |words| act(Action::Wait(words.scope.duration(words.remainder("a duration such as 40us")?)?))),
    ("timing", timing),
    ("expect", expect),
];

/// `None` for a blank line.
pub fn parse(words: &mut Words) -> Parsed<Option<Line>> {
    let Some(keyword) = words.next() else { return Ok(None) };
    let line = keyword.choose("statement", &STATEMENTS)?(words)?;
    words.finish()?;
    Ok(Some(line))
}

fn act(action: Action) -> Parsed<Line> {
    Ok(Line::Step(Step::Act(action)))
}

fn open(block: Block) -> Parsed<Line> {
    Ok(Line::Step(Step::Open(block)))
}

fn send(instruction: Instruction) -> Parsed<Line> {
    act(instruction.into())
}

fn address(words: &mut Words, ram: Ram) -> Parsed<u8> {
    words.number(&format!("a {ram} address"), 0..=if ram == Ram::Ddram { 0x7F } else { 0x3F })
}

/// Which of `names` the rest of the line holds, in any order.
fn options<const N: usize>(words: &mut Words, names: [&str; N]) -> Parsed<[bool; N]> {
    let choices: Vec<(&str, usize)> = names.into_iter().zip(0..).collect();
    let mut given = [false; N];
    while let Some(word) = words.next() {
        given[word.choose("option", &choices)?] = true;
    }
    Ok(given)
}

fn case(words: &mut Words) -> Parsed<Line> {
    let word = words.expect("a name in double quotes")?;
    let name = word.string()?;
    if name.trim().is_empty() {
        Err(word.mistake("this name is blank; say what the case shows"))
    } else {
        Ok(Line::Case(name))
    }
}

fn tags(words: &mut Words) -> Parsed<Line> {
    let first = words.expect("one or more tags")?;
    let tag = |word: Word| {
        if word.text.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter)) {
            Ok(word.text.to_lowercase())
        } else {
            Err(word.mistake("not a tag; use letters, digits, `-`, `_` and `.`, with spaces between tags"))
        }
    };
    std::iter::successors(Some(first), |_| words.next()).map(tag).collect::<Parsed<_>>().map(Line::Tags)
}

fn for_loop(words: &mut Words) -> Parsed<Line> {
    let word = words.expect("a variable, as in `for $a in 0..7`")?;
    let name = word.text.to_ascii_lowercase();
    if !name.strip_prefix('$').is_some_and(|rest| {
        !rest.is_empty() && rest.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    }) {
        return Err(word.mistake("not a variable; write it like $a"));
    }
    if words.scope.is_taken(&name) {
        return Err(word.mistake("this variable exists already; choose another name"));
    }
    words.choose("word", &[("in", ())])?;
    let scope = words.scope;
    let range = |word: Word| {
        let value = |part| word.part(part).number("a value", 0..=MAX_STEPS, scope);
        let (from, to) = word.text.find("..").map_or((word.text.len(), 0), |dots| (dots, dots + 2));
        Ok((value(0..from)?, value(to..word.text.len())?))
    };
    let first = words.expect("values, or ranges such as 0..7")?;
    open(Block::For(name, std::iter::successors(Some(first), |_| words.next()).map(range).collect::<Parsed<_>>()?))
}

fn mode(words: &mut Words) -> Parsed<(Lines, bool)> {
    match options(words, ["one-line", "5x11"])? {
        [false, true] => Err(words.all.mistake("the 5x11 font needs one-line mode; write `one-line 5x11`")),
        [one_line, tall] => Ok((if one_line { Lines::One } else { Lines::Two }, tall)),
    }
}

fn fill(words: &mut Words, expect: bool) -> Parsed<Line> {
    match (words.choose("RAM", &[("ddram", Ram::Ddram), ("cgram", Ram::Cgram)])?, words.pattern()?) {
        (_, pattern) if pattern.is_empty() => Err(words.all.mistake("this pattern is empty; give at least one byte")),
        (ram, pattern) => Ok(Line::Step(Step::Fill { ram, pattern, expect })),
    }
}

fn entry(words: &mut Words) -> Parsed<Line> {
    let increment = words.choose("direction", &[("inc", true), ("dec", false)])?;
    let [shift] = options(words, ["shift"])?;
    send(Instruction::Entry(EntryMode { increment, shift }))
}

fn display(words: &mut Words) -> Parsed<Line> {
    let on = words.choose("state", &[("on", true), ("off", false)])?;
    let [cursor, blink] = options(words, ["cursor", "blink"])?;
    send(Instruction::Display { on, cursor, blink })
}

fn shift(words: &mut Words) -> Parsed<Line> {
    let display = words.choose("thing to shift", &[("cursor", false), ("display", true)])?;
    let right = words.choose("direction", &[("left", false), ("right", true)])?;
    send(Instruction::Shift { display, right })
}

fn select(words: &mut Words) -> Parsed<Line> {
    let choices: [(&str, &'static [Enable]); 3] =
        [("e1", &[Enable::E1]), ("e2", &[Enable::E2]), ("both", &[Enable::E1, Enable::E2])];
    act(Action::Select(words.choose("controller", &choices)?))
}

fn timing(words: &mut Words) -> Parsed<Line> {
    let mut settings = Vec::new();
    if words.flag("default") {
        settings.extend(Timing::ALL.map(|timing| (timing, TimingSetting::Default)));
    } else {
        settings.push(assignment(words.expect("NAME=VALUE, such as pulse=min")?)?);
    }
    while let Some(word) = words.next() {
        settings.push(assignment(word)?);
    }
    act(Action::Timing(settings))
}

fn assignment(word: Word) -> Parsed<(Timing, TimingSetting)> {
    let equals = word.text.find('=').filter(|equals| equals + 1 < word.text.len());
    let equals =
        equals.ok_or_else(|| word.mistake("expected NAME=VALUE; write it without spaces, like pulse=300ns"))?;
    let timing = word.part(0..equals).choose("timing", &Timing::ALL.map(|timing| (timing.name(), timing)))?;
    let value = word.part(equals + 1..word.text.len());
    let bounded = |from: usize| match value.text[from..].parse::<Nanos>() {
        Ok(time) if time <= MAX_TIMING => Ok(time),
        Ok(_) => Err(value.mistake(format!("too long for a bus timing; use at most {MAX_TIMING}"))),
        Err(error) => Err(value.mistake(format!("bad timing: {error}; write it like 300ns, min, min+8ns or default"))),
    };
    let setting = match value.text.to_ascii_lowercase().as_bytes() {
        b"default" => TimingSetting::Default,
        b"max" if timing == Timing::Pulse => TimingSetting::Longest,
        b"min" => TimingSetting::AboveLimit(Nanos::ZERO),
        [b'm', b'i', b'n', b'+', ..] => TimingSetting::AboveLimit(bounded(4)?),
        [b'm', b'i', b'n', b'-', ..] => TimingSetting::BelowLimit(bounded(4)?),
        _ => TimingSetting::Exactly(bounded(0)?),
    };
    Ok((timing, setting))
}

fn expect(words: &mut Words) -> Parsed<Line> {
    fn that(expectation: Expectation) -> Parsed<Line> {
        act(Action::Expect(expectation))
    }
    fn ram(words: &mut Words, ram: Ram) -> Parsed<Line> {
        match (address(words, ram)?, words.items()?) {
            (_, bytes) if bytes.is_empty() => Err(words.all.mistake("this expects nothing; give at least one byte")),
            (address, bytes) => that(Expectation::Ram { ram, start: address, bytes }),
        }
    }
    fn flag(words: &mut Words, busy: bool) -> Parsed<Line> {
        if words.is_empty() {
            return that(Expectation::Busy { busy, address: None });
        }
        words.choose("word", &[("at", ())])?;
        that(Expectation::Busy { busy, address: Some(address(words, Ram::Ddram)?) })
    }
    let kinds: [(&str, Parser); 8] = [
        ("ac", |words| that(Expectation::Address(words.number("an address", 0..=0x7F)?))),
        ("busy", |words| flag(words, true)),
        ("ready", |words| flag(words, false)),
        ("fill", |words| fill(words, true)),
        ("ddram", |words| ram(words, Ram::Ddram)),
        ("cgram", |words| ram(words, Ram::Cgram)),
        ("row", |words| {
            let row = words.number("a row", 1..=4)?;
            let bytes = words.items()?;
            that(Expectation::Row { row, bytes })
        }),
        ("violation", |words| {
            let rules: Vec<(&str, Rule)> = Rule::ALL.iter().map(|&rule| (rule.name(), rule)).collect();
            Ok(Line::Violation(words.choose("rule", &rules)?))
        }),
    ];
    words.choose("expectation", &kinds)?(words)
}
