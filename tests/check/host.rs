//! A scripted host, whose bus is written out as a capture.

use std::fmt::Write;

/// The channels' names, in the order of their bits in the masks below.
const NAMES: [&str; 13] = ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7", "RS", "RW", "E", "E2", "VDD"];
pub const DATA: u16 = 0xFF;
/// DB4 to DB7.
pub const HIGH_DATA: u16 = 0xF0;
pub const RS: u16 = 1 << 8;
pub const RW: u16 = 1 << 9;
pub const E: u16 = 1 << 10;
pub const E2: u16 = 1 << 11;
pub const VDD: u16 = 1 << 12;
/// The levels of RS and R/W for an instruction: both low.
pub const COMMAND: u16 = 0;

/// Times are in nanoseconds.
pub const US: u64 = 1_000;
pub const MS: u64 = 1_000_000;

pub const CLEAR: u8 = 0x01;
pub const ENTRY_MODE_INCREMENT: u8 = 0x06;
pub const DISPLAY_ON: u8 = 0x0C;
pub const TWO_LINES_4_BIT: u8 = 0x28;
pub const TWO_LINES_8_BIT: u8 = 0x38;
/// These two take an address in their low bits.
pub const SET_CGRAM: u8 = 0x40;
pub const SET_DDRAM: u8 = 0x80;
/// These two are single pulses, even on a 4-bit bus.
pub const WAKE_UP: u16 = 0x30;
pub const SWITCH_TO_4_BITS: u16 = 0x20;

/// The levels of all the lines from a time on.
#[derive(Clone, Copy)]
pub struct Change {
    at: u64,
    levels: u16,
}

/// A host that keeps every change of its lines. Its waits are enough for every built-in module.
#[derive(Clone)]
pub struct Host {
    pub now: u64,
    pub changes: Vec<Change>,
    /// The lines that have a channel.
    pub recorded: u16,
    /// Whether a byte is sent as two nibbles.
    pub is_4_bit: bool,
    /// The enable lines that a pulse raises.
    pub enables: u16,
    pub pulse_width: u64,
}

impl Host {
    /// A host on a 4-bit bus, with these lines high at first.
    pub fn new(high: u16) -> Self {
        Self {
            now: MS,
            changes: vec![Change { at: 0, levels: high }],
            recorded: HIGH_DATA | RS | RW | E,
            is_4_bit: true,
            enables: E,
            pulse_width: 2 * US,
        }
    }

    /// A host on a 4-bit bus that has initialised the module.
    pub fn ready() -> Self {
        let mut host = Self::new(0);
        host.init();
        host
    }

    /// Of `lines`, raises those in `high` and lowers the others.
    pub fn set(&mut self, lines: u16, high: u16) -> &mut Self {
        let before = self.changes.last().unwrap().levels;
        self.changes.push(Change { at: self.now, levels: (before & !lines) | high });
        self
    }

    pub fn wait(&mut self, nanos: u64) -> &mut Self {
        self.now += nanos;
        self
    }

    /// Makes one enable pulse, with these `levels` on the data lines, RS and R/W.
    pub fn strobe(&mut self, levels: u16) -> &mut Self {
        self.set(DATA | RS | RW, levels);
        self.wait(US);
        self.set(self.enables, self.enables);
        self.wait(self.pulse_width);
        self.set(self.enables, 0);
        self.wait(US)
    }

    /// Transfers a byte with these levels on RS and R/W, and does not wait after it.
    pub fn send(&mut self, control: u16, byte: u8) -> &mut Self {
        if self.is_4_bit {
            self.strobe(control | u16::from(byte & 0xF0));
            self.strobe(control | u16::from(byte << 4))
        } else {
            self.strobe(control | u16::from(byte))
        }
    }

    /// Sends instructions, and waits after each.
    pub fn commands(&mut self, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            let is_clear_or_home = byte < 0x04;
            let wait = if is_clear_or_home { 3 * MS } else { 100 * US };
            self.send(COMMAND, byte).wait(wait);
        }
        self
    }

    /// Sends data, and waits after each byte.
    pub fn write(&mut self, text: &str) -> &mut Self {
        for byte in text.bytes() {
            self.send(RS, byte).wait(100 * US);
        }
        self
    }

    /// Initialises the module by instruction.
    pub fn init(&mut self) -> &mut Self {
        self.strobe(WAKE_UP).wait(5 * MS);
        self.strobe(WAKE_UP).wait(200 * US);
        self.strobe(WAKE_UP).wait(200 * US);
        if self.is_4_bit {
            self.strobe(SWITCH_TO_4_BITS).wait(200 * US);
        }
        let function_set = if self.is_4_bit { TWO_LINES_4_BIT } else { TWO_LINES_8_BIT };
        self.commands(&[function_set, DISPLAY_ON, CLEAR, ENTRY_MODE_INCREMENT])
    }

    /// The same bus, as if the analyser had been started at the end of the first `skipped_pulses` pulses of E.
    pub fn joined_after(&self, skipped_pulses: usize) -> Self {
        let is_e_high = |index: usize| (self.changes[index].levels & E) != 0;
        let falls: Vec<usize> =
            (1..self.changes.len()).filter(|&index| is_e_high(index - 1) && !is_e_high(index)).collect();
        let first_kept = falls[skipped_pulses - 1];
        Self { changes: self.changes[first_kept..].to_vec(), ..self.clone() }
    }

    /// The bit numbers of the lines that have a channel.
    fn recorded_lines(&self) -> impl Iterator<Item = usize> {
        (0..NAMES.len()).filter(|&line| bit(self.recorded, line) == 1)
    }

    /// The bus as a VCD with exact times.
    pub fn vcd(&self) -> String {
        let mut text = "$timescale 1ns $end\n".to_owned();
        for line in self.recorded_lines() {
            writeln!(text, "$var wire 1 c{line} {} $end", NAMES[line]).unwrap();
        }
        text += "$enddefinitions $end\n";
        for change in &self.changes {
            writeln!(text, "#{}", change.at).unwrap();
            for line in self.recorded_lines() {
                writeln!(text, "{}c{line}", bit(change.levels, line)).unwrap();
            }
        }
        text
    }

    /// The bus as a table of changes, from an analyser that samples every `period` and has its time zero at `trigger`.
    pub fn csv(&self, period: u64, trigger: u64) -> String {
        let mut text = "Time [s]".to_owned();
        for line in self.recorded_lines() {
            write!(text, ",{}", NAMES[line]).unwrap();
        }
        for change in self.sampled_changes(period) {
            let seconds = (change.at as f64 - trigger as f64) / 1e9;
            write!(text, "\n{seconds:.9}").unwrap();
            for line in self.recorded_lines() {
                write!(text, ",{}", bit(change.levels, line)).unwrap();
            }
        }
        text
    }

    /// Moves each change to the next sample. Of several changes before one sample, only the last is seen.
    fn sampled_changes(&self, period: u64) -> Vec<Change> {
        let mut sampled: Vec<Change> = Vec::new();
        for change in &self.changes {
            let at = change.at.next_multiple_of(period);
            match sampled.last_mut() {
                Some(last) if last.at == at => last.levels = change.levels,
                _ => sampled.push(Change { at, levels: change.levels }),
            }
        }
        sampled
    }
}

fn bit(mask: u16, line: usize) -> u16 {
    (mask >> line) & 1
}
