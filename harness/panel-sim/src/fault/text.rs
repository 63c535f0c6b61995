//! Faults as `--fault` takes them.

use super::{BusyOperation, CellDefect, Defect, Fault, InstructionDefect};
use lcd_hil_emulator::{CGRAM_SIZE, Enable, Line, Lines, Ram, Timing, UnitError, did_you_mean};
use std::{fmt, ops::RangeInclusive, str::FromStr};

const ENABLE_LOW: &str = "enable-low";

const OPERATIONS: [(&str, BusyOperation); 5] = [
    ("instruction", BusyOperation::Instruction),
    ("data", BusyOperation::Data),
    ("clear", BusyOperation::Clear),
    ("home", BusyOperation::Home),
    ("reset", BusyOperation::Reset),
];

const SLIPS: [(&str, InstructionDefect); 13] = [
    ("no-line-wrap", InstructionDefect::NoLineWrap),
    ("no-power-on-reset", InstructionDefect::NoPowerOnReset),
    ("no-decrement", InstructionDefect::NoDecrement),
    ("no-one-line", InstructionDefect::NoOneLine),
    ("clear-keeps-address", InstructionDefect::ClearKeepsAddress),
    ("clear-keeps-direction", InstructionDefect::ClearKeepsDirection),
    ("clear-wipes-cgram", InstructionDefect::ClearWipesCgram),
    ("home-keeps-address", InstructionDefect::HomeKeepsAddress),
    ("home-clears", InstructionDefect::HomeClears),
    ("display-off-clears", InstructionDefect::DisplayOffClears),
    ("display-shift-moves-address", InstructionDefect::DisplayShiftMovesAddress),
    ("cursor-shift-loads-nothing", InstructionDefect::CursorShiftLoadsNothing),
    ("read-keeps-address", InstructionDefect::ReadKeepsAddress),
];

fn kind(example: &str) -> &str {
    example.split('=').next().unwrap_or(example)
}

fn named<T: Copy>(what: &str, name: &str, table: &[(&str, T)]) -> Result<T, String> {
    let found = table.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, value)| value);
    found.ok_or_else(|| format!("unknown {what}; {}", did_you_mean(name, table.iter().map(|(known, _)| known))))
}

fn name_of<T: PartialEq>(value: T, table: &[(&'static str, T)]) -> &'static str {
    table.iter().find(|(_, known)| *known == value).map_or("", |&(name, _)| name)
}

fn number(text: &str, what: &str, range: RangeInclusive<u32>) -> Result<u32, String> {
    let number = match text.to_lowercase().strip_prefix("0x") {
        Some(hex) => u32::from_str_radix(hex, 16),
        None => text.parse(),
    };
    let wrong = || format!("`{text}` is not {what} from {} to {}", range.start(), range.end());
    number.ok().filter(|number| range.contains(number)).ok_or_else(wrong)
}

fn address(ram: Ram, text: &str) -> Result<u8, String> {
    let exists = |&address: &u8| match ram {
        Ram::Ddram => Lines::Two.index(address).is_some(),
        Ram::Cgram => usize::from(address) < CGRAM_SIZE,
    };
    let address = number(text, "an address", 0..=0x7F).ok().map(|address| address as u8);
    address.filter(exists).ok_or(format!("there is no cell at `{text}`"))
}

fn quantity<T: FromStr<Err = UnitError>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: UnitError| error.to_string())
}

fn controller(text: &str) -> Result<Enable, String> {
    match text.parse() {
        Ok(Line::Enable(enable)) => Ok(enable),
        _ => Err("name a controller: E1 or E2".to_owned()),
    }
}

fn two_lines(first: &str, second: &str, defect: fn(Line, Line) -> Defect) -> Result<Defect, String> {
    match (first.parse()?, second.parse()?) {
        (first, second) if first == second => Err("name two different lines".to_owned()),
        (first, second) => Ok(defect(first, second)),
    }
}

/// `None` if the parameters do not suit the kind.
fn cell(ram: Ram, kind: &str, parts: &[&str]) -> Result<Option<Defect>, String> {
    let [at, rest @ ..] = parts else { return Ok(None) };
    let at = address(ram, at)?;
    let bit = |text| number(text, "a bit", 0..=7).map(|bit| bit as u8);
    let other =
        |text| Some(address(ram, text)?).filter(|&other| other != at).ok_or("name two different cells".to_owned());
    let defect = match (kind, rest) {
        ("bit", [index]) => CellDefect::Stuck(bit(index)?, false),
        ("bit-high", [index]) => CellDefect::Stuck(bit(index)?, true),
        ("alias", [reached]) => CellDefect::Alias(other(reached)?),
        ("coupled", [victim, index]) => CellDefect::Couples(other(victim)?, bit(index)?),
        _ => return Ok(None),
    };
    Ok(Some(Defect::Cell(ram, at, defect)))
}

fn defect(name: &str, parts: &[&str]) -> Result<Option<Defect>, String> {
    match name.split_once('-') {
        Some(("ddram", kind)) => return cell(Ram::Ddram, kind, parts),
        Some(("cgram", kind)) => return cell(Ram::Cgram, kind, parts),
        _ => {}
    }
    Ok(Some(match (name, parts) {
        ("stuck-low", [line]) => Defect::Stuck(line.parse()?, false),
        ("stuck-high", [line]) => Defect::Stuck(line.parse()?, true),
        ("open", [line]) => Defect::Open(line.parse()?),
        ("bridge", [first, second]) => two_lines(first, second, Defect::Bridge)?,
        ("swap", [first, second]) => two_lines(first, second, Defect::Swap)?,
        ("dead", [line]) => Defect::Dead(controller(line)?),
        ("absent", []) => Defect::Absent,
        ("clear-misses", [at]) => Defect::Cell(Ram::Ddram, address(Ram::Ddram, at)?, CellDefect::NotCleared),
        ("busy-stuck-low", []) => Defect::BusyStuck(false),
        ("busy-stuck-high", []) => Defect::BusyStuck(true),
        ("oscillator", [rate]) => Defect::Oscillator(quantity(rate)?),
        ("needs", [timing, time]) => {
            let mut table = Timing::ALL.map(|timing| (timing.name(), Some(timing))).to_vec();
            table.push((ENABLE_LOW, None));
            let (timing, time) = (named("timing", timing, &table)?, quantity(time)?);
            timing.map_or(Defect::NeedsLow(time), |timing| Defect::Needs(timing, time))
        }
        ("drift", [time]) => Defect::Drift(quantity(time)?),
        ("takes", [operation, time]) => Defect::Takes(named("operation", operation, &OPERATIONS)?, quantity(time)?),
        ("lost-write", [every]) => Defect::LostWrite(number(every, "a count", 1..=u32::MAX)?),
        ("line-length", [cells]) => Defect::LineLength(number(cells, "a length", 1..=64)? as u8),
        (_, []) => return Ok(named("fault", name, &SLIPS).ok().map(Defect::InstructionDefect)),
        _ => return Ok(None),
    }))
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (text, on) = match text.split_once('@') {
            Some((text, on)) => (text, Some(controller(on)?)),
            None => (text, None),
        };
        let kinds: Vec<(&str, &str)> = Self::EXAMPLES.iter().map(|&(example, _)| (kind(example), example)).collect();
        let example = named("fault", kind(text), &kinds)?;
        let parts: Vec<&str> = text.split_once('=').map_or(Vec::new(), |(_, rest)| rest.split([':', '+']).collect());
        let defect = defect(kind(example), &parts)?.ok_or(format!("write it like `{example}`"))?;
        if on.is_some() && !defect.is_in_a_controller() {
            return Err("this fault is in the cable, not in one controller; leave out the `@`".to_owned());
        }
        Ok(Self { defect, on })
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let level = |high: bool| if high { "high" } else { "low" };
        match self.defect {
            Defect::Stuck(line, high) => write!(f, "stuck-{}={line}", level(high)),
            Defect::Open(line) => write!(f, "open={line}"),
            Defect::Bridge(first, second) => write!(f, "bridge={first}+{second}"),
            Defect::Swap(first, second) => write!(f, "swap={first}+{second}"),
            Defect::Dead(enable) => write!(f, "dead={enable}"),
            Defect::Absent => f.write_str("absent"),
            Defect::Cell(ram, at, defect) => {
                let ram = ram.to_string().to_lowercase();
                match defect {
                    CellDefect::Stuck(bit, false) => write!(f, "{ram}-bit={at:#04X}:{bit}"),
                    CellDefect::Stuck(bit, true) => write!(f, "{ram}-bit-high={at:#04X}:{bit}"),
                    CellDefect::Alias(reached) => write!(f, "{ram}-alias={at:#04X}:{reached:#04X}"),
                    CellDefect::Couples(victim, bit) => write!(f, "{ram}-coupled={at:#04X}:{victim:#04X}:{bit}"),
                    CellDefect::NotCleared => write!(f, "clear-misses={at:#04X}"),
                }
            }
            Defect::BusyStuck(high) => write!(f, "busy-stuck-{}", level(high)),
            Defect::Oscillator(rate) => write!(f, "oscillator={}", unspaced(rate)),
            Defect::Needs(timing, time) => write!(f, "needs={timing}:{}", unspaced(time)),
            Defect::NeedsLow(time) => write!(f, "needs={ENABLE_LOW}:{}", unspaced(time)),
            Defect::Takes(operation, time) => write!(f, "takes={}:{}", name_of(operation, &OPERATIONS), unspaced(time)),
            Defect::Drift(time) => write!(f, "drift={}", unspaced(time)),
            Defect::LostWrite(every) => write!(f, "lost-write={every}"),
            Defect::LineLength(cells) => write!(f, "line-length={cells}"),
            Defect::InstructionDefect(slip) => f.write_str(name_of(slip, &SLIPS)),
        }?;
        self.on.map_or(Ok(()), |enable| write!(f, "@{enable}"))
    }
}

fn unspaced(quantity: impl ToString) -> String {
    quantity.to_string().replace(' ', "").replace('µ', "u")
}

#[cfg(test)]
mod tests {
    use super::*;
    use lcd_hil_emulator::Panel;
    use rstest::rstest;

    #[test]
    fn each_example_parses_and_prints_as_written() {
        for (example, _) in Fault::EXAMPLES {
            assert_eq!(example.parse::<Fault>().map(|fault| fault.to_string()).as_deref(), Ok(*example));
        }
    }

    #[test]
    fn the_catalogue_has_every_kind_and_each_member_can_be_typed() {
        let panel = Panel::built_in("NHD-0440AZ-FL-GBW", None).unwrap();
        let members: Vec<Fault> = Fault::catalogue(&panel).into_iter().flat_map(|family| family.members).collect();
        for fault in &members {
            assert_eq!(fault.to_string().parse(), Ok(*fault));
        }
        for (example, _) in Fault::EXAMPLES {
            let of_kind = |fault: &Fault| kind(&Fault::from(fault.defect).to_string()) == kind(example);
            assert!(members.iter().any(of_kind), "{example}");
        }
    }

    #[rstest]
    #[case("stuk-low=DB3", "did you mean `stuck-low`?")]
    #[case("stuck-low", "write it like `stuck-low=DB3`")]
    #[case("stuck-low=DB8", "`DB8` is not a bus line")]
    #[case("bridge=DB2+db2", "two different lines")]
    #[case("ddram-bit=0x28:0", "no cell at `0x28`")]
    #[case("cgram-bit=0:8", "not a bit from 0 to 7")]
    #[case("ddram-alias=5:5", "two different cells")]
    #[case("lost-write=0", "not a count from 1")]
    #[case("needs=plse:1ns", "did you mean `pulse`?")]
    #[case("absent=yes", "write it like `absent`")]
    #[case("open=DB0@E2", "leave out the `@`")]
    #[case("home-clears@E3", "E1 or E2")]
    fn a_bad_fault_says_why(#[case] text: &str, #[case] expected: &str) {
        let message = text.parse::<Fault>().unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}
