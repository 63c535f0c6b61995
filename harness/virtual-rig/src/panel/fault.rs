//! Defects that a simulated panel can be given.

use lcd_hil_emulator::{CGRAM_SIZE, Enable, Hertz, Line, Lines, Nanos, Timing, did_you_mean};
use std::{fmt, str::FromStr};

/// A defect of the panel or its connector.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// A line is held at this level.
    Stuck(Line, bool),
    /// Two lines are joined, and low wins.
    Bridge(Line, Line),
    /// At this address of the first controller's DDRAM, this bit is stuck low.
    DdramBit(u8, u8),
    /// The same for CGRAM.
    CgramBit(u8, u8),
    /// The busy flag always reads as this.
    BusyStuck(bool),
    /// The oscillator runs at this rate.
    Oscillator(Hertz),
    /// The panel's true threshold for a timing.
    Needs(Timing, Nanos),
    /// The address runs on from 0x27 to 0x28.
    NoLineWrap,
    /// Clear leaves the address counter alone.
    ClearKeepsAddress,
    /// A controller does not respond.
    Dead(Enable),
    /// Nothing is plugged in.
    Absent,
}

impl Fault {
    /// An example of each kind, and what it does.
    pub const EXAMPLES: &[(&str, &str)] = &[
        ("stuck-low=DB3", "a bus line is held low"),
        ("stuck-high=RS", "a bus line is held high"),
        ("bridge=DB2+DB3", "two bus lines are joined, and low wins"),
        ("ddram-bit=0x45:3", "one bit of DDRAM is stuck low"),
        ("cgram-bit=0x12:0", "one bit of CGRAM is stuck low"),
        ("busy-stuck-low", "the busy flag never rises"),
        ("busy-stuck-high", "the busy flag never falls"),
        ("oscillator=150kHz", "the oscillator runs at this rate"),
        ("needs=pulse:400ns", "the panel's true threshold for one of the seven timings"),
        ("no-line-wrap", "the address runs on from 0x27 to 0x28"),
        ("clear-keeps-address", "Clear leaves the address counter alone"),
        ("dead=E2", "a controller does not respond"),
        ("absent", "no panel is plugged in"),
    ];

    /// Whether it concerns `line`.
    pub fn involves(self, line: Line) -> bool {
        match self {
            Self::Stuck(stuck, _) => stuck == line,
            Self::Bridge(first, second) => first == line || second == line,
            Self::Dead(enable) => Line::Enable(enable) == line,
            _ => false,
        }
    }
}

fn kind(example: &str) -> &str {
    example.split('=').next().unwrap_or(example)
}

fn ram_bit(address: &str, bit: &str, exists: impl Fn(u8) -> bool) -> Result<(u8, u8), String> {
    let number = match address.to_lowercase().strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16),
        None => address.parse(),
    };
    let address = number.ok().filter(|&number| exists(number)).ok_or(format!("there is no cell at `{address}`"))?;
    let bit = bit.parse().ok().filter(|&bit| bit < 8).ok_or(format!("`{bit}` is not a bit from 0 to 7"))?;
    Ok((address, bit))
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = kind(text).to_lowercase();
        let examples = Self::EXAMPLES.iter().map(|&(example, _)| example);
        let Some(example) = examples.clone().find(|example| kind(example) == name) else {
            return Err(format!("unknown fault; {}", did_you_mean(&name, examples.map(kind))));
        };
        let parts: Vec<&str> = text.split_once('=').map_or(Vec::new(), |(_, rest)| rest.split([':', '+']).collect());
        Ok(match (name.as_str(), parts.as_slice()) {
            ("stuck-low", [line]) => Self::Stuck(line.parse()?, false),
            ("stuck-high", [line]) => Self::Stuck(line.parse()?, true),
            ("bridge", [first, second]) => match (first.parse()?, second.parse()?) {
                (first, second) if first == second => return Err("a bridge joins two different lines".to_owned()),
                (first, second) => Self::Bridge(first, second),
            },
            ("ddram-bit", [address, bit]) => {
                let (address, bit) = ram_bit(address, bit, |address| Lines::Two.index(address).is_some())?;
                Self::DdramBit(address, bit)
            }
            ("cgram-bit", [address, bit]) => {
                let (address, bit) = ram_bit(address, bit, |address| usize::from(address) < CGRAM_SIZE)?;
                Self::CgramBit(address, bit)
            }
            ("busy-stuck-low", []) => Self::BusyStuck(false),
            ("busy-stuck-high", []) => Self::BusyStuck(true),
            ("oscillator", [rate]) => Self::Oscillator(rate.parse().map_err(|error| format!("{error}"))?),
            ("needs", [timing, time]) => {
                let unknown = || format!("unknown timing; {}", did_you_mean(timing, Timing::ALL.map(Timing::name)));
                Self::Needs(
                    Timing::named(timing).ok_or_else(unknown)?,
                    time.parse().map_err(|error| format!("{error}"))?,
                )
            }
            ("no-line-wrap", []) => Self::NoLineWrap,
            ("clear-keeps-address", []) => Self::ClearKeepsAddress,
            ("dead", [line]) => match line.parse()? {
                Line::Enable(enable) => Self::Dead(enable),
                _ => return Err("name a controller: E1 or E2".to_owned()),
            },
            ("absent", []) => Self::Absent,
            _ => return Err(format!("write it like `{example}`")),
        })
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let level = |high: bool| if high { "high" } else { "low" };
        match *self {
            Self::Stuck(line, high) => write!(f, "stuck-{}={line}", level(high)),
            Self::Bridge(first, second) => write!(f, "bridge={first}+{second}"),
            Self::DdramBit(address, bit) => write!(f, "ddram-bit={address:#04X}:{bit}"),
            Self::CgramBit(address, bit) => write!(f, "cgram-bit={address:#04X}:{bit}"),
            Self::BusyStuck(high) => write!(f, "busy-stuck-{}", level(high)),
            Self::Oscillator(rate) => write!(f, "oscillator={}", rate.to_string().replace(' ', "")),
            Self::Needs(timing, time) => write!(f, "needs={timing}:{}ns", time.0),
            Self::NoLineWrap => f.write_str("no-line-wrap"),
            Self::ClearKeepsAddress => f.write_str("clear-keeps-address"),
            Self::Dead(enable) => write!(f, "dead={enable}"),
            Self::Absent => f.write_str("absent"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[test]
    fn each_example_parses_and_prints_as_written() {
        for (example, _) in Fault::EXAMPLES {
            assert_eq!(example.parse::<Fault>().map(|fault| fault.to_string()).as_deref(), Ok(*example));
        }
    }

    #[rstest]
    #[case("stuk-low=DB3", "did you mean `stuck-low`?")]
    #[case("stuck-low", "write it like `stuck-low=DB3`")]
    #[case("stuck-low=DB8", "`DB8` is not a bus line")]
    #[case("bridge=DB2+db2", "two different lines")]
    #[case("ddram-bit=0x28:0", "no cell at `0x28`")]
    #[case("cgram-bit=0:8", "not a bit from 0 to 7")]
    #[case("needs=plse:1ns", "did you mean `pulse`?")]
    #[case("absent=yes", "write it like `absent`")]
    fn a_bad_fault_says_why(#[case] text: &str, #[case] expected: &str) {
        let message = text.parse::<Fault>().unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}
