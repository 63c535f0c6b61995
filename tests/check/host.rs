//! A host whose bus is written out as a capture, and what `check` makes of it.

use crate::workspace::{Ran, Workspace};
use std::fmt::Write;

pub const NAMES: [&str; 13] = ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7", "RS", "RW", "E", "E2", "VDD"];
pub const DATA: u16 = 0xFF;
pub const RS: u16 = 1 << 8;
pub const RW: u16 = 1 << 9;
pub const E: u16 = 1 << 10;
pub const E2: u16 = 1 << 11;
pub const VDD: u16 = 1 << 12;
pub const US: u64 = 1_000;
pub const MS: u64 = 1_000_000;

/// Its waits are enough for every built-in module.
#[derive(Clone)]
pub struct Host {
    pub now: u64,
    pub changes: Vec<(u64, u16)>,
    /// The lines that have a channel.
    pub recorded: u16,
    pub in_nibbles: bool,
    pub enables: u16,
    pub pulse: u64,
}

impl Host {
    /// On a 4-bit bus, with these lines high at first.
    pub fn new(high: u16) -> Self {
        Self {
            now: MS,
            changes: vec![(0, high)],
            recorded: 0xF0 | RS | RW | E,
            in_nibbles: true,
            enables: E,
            pulse: 2 * US,
        }
    }

    pub fn ready() -> Self {
        let mut host = Self::new(0);
        host.init();
        host
    }

    pub fn set(&mut self, lines: u16, high: u16) -> &mut Self {
        self.changes.push((self.now, self.changes.last().unwrap().1 & !lines | high));
        self
    }

    pub fn wait(&mut self, nanos: u64) -> &mut Self {
        self.now += nanos;
        self
    }

    /// `levels` are those of the data lines, RS and R/W.
    pub fn strobe(&mut self, levels: u16) -> &mut Self {
        let (enables, pulse) = (self.enables, self.pulse);
        self.set(DATA | RS | RW, levels).wait(US).set(enables, enables).wait(pulse).set(enables, 0).wait(US)
    }

    /// With no wait after it.
    pub fn send(&mut self, kind: u16, byte: u8) -> &mut Self {
        match self.in_nibbles {
            true => self.strobe(kind | u16::from(byte & 0xF0)).strobe(kind | u16::from(byte << 4)),
            false => self.strobe(kind | u16::from(byte)),
        }
    }

    pub fn commands(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |host, &byte| host.send(0, byte).wait(if byte < 4 { 3 * MS } else { 100 * US }))
    }

    pub fn write(&mut self, text: &str) -> &mut Self {
        text.bytes().fold(self, |host, byte| host.send(RS, byte).wait(100 * US))
    }

    pub fn init(&mut self) -> &mut Self {
        self.strobe(0x30).wait(5 * MS).strobe(0x30).wait(200 * US).strobe(0x30).wait(200 * US);
        if self.in_nibbles {
            self.strobe(0x20).wait(200 * US);
        }
        let function = if self.in_nibbles { 0x28 } else { 0x38 };
        self.commands(&[function, 0x0C, 0x01, 0x06])
    }

    /// As if the analyser had been started at the `skipped`th fall of E.
    pub fn joined_after(&self, skipped: usize) -> Self {
        let is_fall = |&index: &usize| self.changes[index - 1].1 & !self.changes[index].1 & E != 0;
        let first = (1..self.changes.len()).filter(is_fall).nth(skipped - 1).unwrap();
        Self { changes: self.changes[first..].to_vec(), ..self.clone() }
    }

    fn lines(&self) -> impl Iterator<Item = usize> {
        (0..NAMES.len()).filter(|line| self.recorded >> line & 1 == 1)
    }

    pub fn vcd(&self) -> String {
        let mut text = "$timescale 1ns $end\n".to_owned();
        self.lines().for_each(|line| writeln!(text, "$var wire 1 c{line} {} $end", NAMES[line]).unwrap());
        text += "$enddefinitions $end\n";
        for (at, levels) in &self.changes {
            writeln!(text, "#{at}").unwrap();
            self.lines().for_each(|line| writeln!(text, "{}c{line}", levels >> line & 1).unwrap());
        }
        text
    }

    /// As an analyser that samples every `period` lists its changes, with its trigger at `trigger`.
    pub fn csv(&self, period: u64, trigger: u64) -> String {
        let mut rows: Vec<(u64, u16)> =
            self.changes.iter().rev().map(|&(at, levels)| (at.next_multiple_of(period), levels)).collect();
        rows.dedup_by_key(|row| row.0);
        let header = self.lines().fold("Time [s]".to_owned(), |header, line| header + "," + NAMES[line]);
        let row = |&(at, levels): &(u64, u16)| {
            let time = format!("\n{:.9}", (at as f64 - trigger as f64) / 1e9);
            self.lines().fold(time, |row, line| format!("{row},{}", levels >> line & 1))
        };
        rows.iter().rev().map(row).fold(header, |text, row| text + &row)
    }
}

impl Workspace {
    pub fn check(&self, host: &Host, options: &str) -> Ran {
        self.write("bus.vcd", host.vcd());
        self.run(&format!("check bus.vcd {options}"))
    }

    pub fn rules(&self) -> Vec<String> {
        let findings = self.cases()[0]["findings"].as_array().unwrap().clone();
        findings.iter().map(|finding| finding["rule"].as_str().unwrap().to_owned()).collect()
    }

    /// Without trailing spaces.
    pub fn rows(&self) -> Vec<String> {
        let screen = self.cases()[0]["screen"].as_array().unwrap().clone();
        screen.iter().map(|row| row.as_str().unwrap().trim_end().to_owned()).collect()
    }
}
