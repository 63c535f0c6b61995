//! Reads the pulses out of a failed case's waveform, for the statements whose effect no readback shows.

use super::sandbox::{FAILED, Sandbox};
use std::collections::{HashMap, HashSet};

/// One pulse of E1 on an 8-bit bus. Times are in nanoseconds.
#[derive(Debug, Clone, Copy)]
pub struct Pulse {
    pub rise: u64,
    pub fall: u64,
    pub is_data: bool,
    pub is_read: bool,
    pub byte: u8,
}

impl Pulse {
    pub fn writes_data(&self, byte: u8) -> bool {
        self.is_data && !self.is_read && self.byte == byte
    }

    pub fn writes_an_instruction(&self) -> bool {
        !self.is_data && !self.is_read
    }
}

/// The pulses of `statements` on an 8-bit bus, and of the closing readback.
#[track_caller]
pub fn pulses_of(sandbox: &Sandbox, options: &str, statements: &str) -> Vec<Pulse> {
    // Only a failed case has a waveform, and this one fails by not breaking the rule that it declares.
    let failing = format!("expect violation bus-contention\n{statements}");
    let case = sandbox.case_exits(FAILED, &format!("--bus 8 {options}"), &failing);
    parse(&sandbox.read(&format!("lcd-hil-out/{}", case["waveform"].as_str().unwrap())))
}

fn parse(vcd: &str) -> Vec<Pulse> {
    let (header, changes) = vcd.split_once("$enddefinitions").unwrap();
    let mut names_by_id = HashMap::new();
    for line in header.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        if let ["$var", _, "1", id, name, "$end"] = words[..] {
            names_by_id.insert(id, name);
        }
    }

    let mut pulses = Vec::new();
    let mut high_lines = HashSet::new();
    let mut now = 0;
    let mut rise = 0;
    for word in changes.split_whitespace().filter(|word| !word.starts_with('$')) {
        let (kind, rest) = word.split_at(1);
        if kind == "#" {
            now = rest.parse().unwrap();
            continue;
        }
        let name = names_by_id[rest];
        let is_high = kind == "1";
        if name == "E1" && is_high {
            rise = now;
        } else if name == "E1" && high_lines.contains(name) {
            let is_data = high_lines.contains("RS");
            let is_read = high_lines.contains("RW");
            pulses.push(Pulse { rise, fall: now, is_data, is_read, byte: data_byte(&high_lines) });
        }
        if is_high {
            high_lines.insert(name);
        } else {
            high_lines.remove(name);
        }
    }
    pulses
}

fn data_byte(high_lines: &HashSet<&str>) -> u8 {
    let high_bits = (0..8).filter(|bit| high_lines.contains(format!("DB{bit}").as_str()));
    high_bits.map(|bit| 1 << bit).sum()
}
