//! Value change dumps (IEEE 1364), from analysers and simulators.
//!
//! The parser is the crate's own because it has to bound every word and declaration.

mod header;

use crate::{
    PeriodSource, Timestamp,
    error::{Outcome, Problem},
    format::{Channel, Format, Levels, Sink},
    text::{Scanner, quote},
    time::{Decimal, Tick},
};
use header::Header;
use lcd_hil_emulator::Nanos;
use std::path::Path;

/// The keywords that only bracket value changes.
const AROUND_VALUES: [&[u8]; 5] = [b"$dumpvars", b"$dumpall", b"$dumpon", b"$dumpoff", b"$end"];

pub struct Vcd {
    scanner: Scanner,
    header: Header,
    timescale: Tick,
    start: Timestamp,
}

impl Vcd {
    pub fn open(path: &Path) -> Outcome<Self> {
        let mut scanner = Scanner::open(path)?;
        let header = Header::read(&mut scanner)?;
        let timescale =
            header.timescale.ok_or_else(|| Problem::new("it has no `$timescale`, so its times mean nothing"))?;
        if !scanner.next_word()? {
            return Err(scanner.problem("the file is truncated: it has no samples after its header"));
        }
        let mut vcd = Self { scanner, header, timescale, start: Timestamp::default() };
        if vcd.scanner.piece().starts_with(b"#") {
            vcd.start = vcd.time()?;
        }
        Ok(vcd)
    }

    fn time(&self) -> Outcome<Timestamp> {
        let word = self.scanner.piece();
        let number = Decimal::parse(&word[1..]).ok_or_else(|| self.fault(format!("{} is not a time", quote(word))))?;
        self.timescale.times(number).ok_or_else(|| self.fault(format!("the time {} is out of range", quote(word))))
    }

    fn fault(&self, message: String) -> Problem {
        let hint = if self.scanner.is_cut_short() { "; the file seems to be truncated" } else { "" };
        self.scanner.problem(message + hint)
    }
}

/// For each identifier code, the places in its value that are wanted, and their bits.
struct Taps {
    taps: Vec<Vec<(usize, u16)>>,
    /// The numbers of the one-letter codes, which most files keep to.
    short: [Option<usize>; 256],
}

impl Taps {
    fn new(header: &Header, wanted: &[(usize, u16)]) -> Self {
        let mut taps = vec![Vec::new(); header.codes.len()];
        for &(channel, bit) in wanted {
            let (code, place) = header::place(&header.channels[channel]);
            taps[code].push((place, bit));
        }
        Self { taps, short: std::array::from_fn(|letter| header.codes.get(&[letter as u8][..]).copied()) }
    }

    fn apply(&self, vcd: &Vcd, code: &[u8], value: &[u8], levels: &mut Levels) -> Outcome<()> {
        let number = match code {
            [] => return Err(vcd.fault("a value has no identifier code".to_owned())),
            &[letter] => self.short[usize::from(letter)],
            _ => vcd.header.codes.get(code).copied(),
        };
        let number = number.ok_or_else(|| vcd.fault(format!("no `$var` declares the code {}", quote(code))))?;
        for &(place, bit) in &self.taps[number] {
            // A short value is extended with zeros, or with its first digit if that is undefined.
            let extension = value.first().map(|&first| if first == b'1' { b'0' } else { first });
            let digit = value.iter().rev().nth(place).copied().or(extension);
            let level =
                digit.and_then(level).ok_or_else(|| vcd.fault(format!("{} is not a logic value", quote(value))))?;
            levels.set(bit, level);
        }
        Ok(())
    }
}

/// Verilog's four values and VHDL's nine. The inner `None` is undefined.
fn level(digit: u8) -> Option<Option<bool>> {
    match digit.to_ascii_lowercase() {
        b'0' | b'l' => Some(Some(false)),
        b'1' | b'h' => Some(Some(true)),
        b'x' | b'z' | b'u' | b'w' | b'-' => Some(None),
        _ => None,
    }
}

impl Format for Vcd {
    fn channels(&self) -> &[Channel] {
        &self.header.channels
    }

    fn sample_period(&self) -> (Nanos, PeriodSource) {
        match self.header.sample_rate {
            Some(rate) => (rate.period().max(self.timescale.period()), PeriodSource::Stated),
            None => (self.timescale.period(), PeriodSource::Timescale),
        }
    }

    fn start(&self) -> Timestamp {
        self.start
    }

    fn play(mut self: Box<Self>, wanted: &[(usize, u16)], sink: Sink) -> Outcome<()> {
        let taps = Taps::new(&self.header, wanted);
        let (mut now, mut levels, mut vector) = (self.start, Levels::default(), Vec::new());
        loop {
            match self.scanner.piece() {
                [] => {
                    _ = sink(now, levels);
                    return Ok(());
                }
                [b'#', ..] => {
                    let time = self.time()?;
                    if time < now {
                        return Err(self.fault(format!("time runs backwards, from {now} to {time}")));
                    }
                    if time > now && sink(now, levels).is_break() {
                        return Ok(());
                    }
                    now = time;
                }
                word @ [b'$', ..] if AROUND_VALUES.iter().any(|keyword| word.eq_ignore_ascii_case(keyword)) => {}
                [b'$', ..] => drop(header::section(&mut self.scanner)?),
                [b'b' | b'B' | b'r' | b'R' | b's' | b'S', value @ ..] => {
                    value.clone_into(&mut vector);
                    self.scanner.next_word()?;
                    taps.apply(&self, self.scanner.piece(), &vector, &mut levels)?;
                }
                [digit, code @ ..] if level(*digit).is_some() => taps.apply(&self, code, &[*digit], &mut levels)?,
                word => return Err(self.fault(format!("{} is neither a time nor a value change", quote(word)))),
            }
            self.scanner.next_word()?;
        }
    }
}
