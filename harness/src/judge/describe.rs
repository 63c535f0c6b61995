//! Words for transfers and mismatches.

use crate::plan::{Item, Origin, Purpose};
use lcd_hil_emulator::{BUSY_FLAG, Bits, Enable, Instruction, Line, Nanos, Panel, Ram, rom};

/// A transfer that has happened.
#[derive(Debug, Clone, Copy)]
pub struct Transfer {
    /// The last fall of E.
    pub at: Nanos,
    pub item: Item,
    pub read: Option<u8>,
}

impl Transfer {
    pub fn name(&self) -> String {
        match self.item.purpose {
            Purpose::Write { rs: false, .. } => format!("`{}`", Instruction::from(self.item.byte)),
            Purpose::Write { rs: true, .. } => "a data write".to_owned(),
            Purpose::Read { rs: true, .. } => "a data read".to_owned(),
            Purpose::Read { rs: false, .. } | Purpose::Poll(_) => "a status read".to_owned(),
            Purpose::Nibble { .. } | Purpose::Rest => "a lone nibble".to_owned(),
        }
    }

    pub fn describe(&self, panel: &Panel) -> String {
        let (sent, read) = (self.item.byte, self.read.unwrap_or(0));
        let (what, enables) = match &self.item.purpose {
            Purpose::Write { rs: false, enables } => {
                (format!("cmd    {sent:#04X} {}", Instruction::from(sent)), *enables)
            }
            Purpose::Write { rs: true, enables } => (format!("write  {}", character(sent)), *enables),
            Purpose::Nibble { enables } => (format!("nibble {sent:#X}"), *enables),
            Purpose::Read { rs: true, enable, .. } => {
                (format!("read   {}", character(read)), std::slice::from_ref(enable))
            }
            Purpose::Read { rs: false, enable, .. } => {
                (format!("status {}", status(Bits::known(read))), std::slice::from_ref(enable))
            }
            Purpose::Poll(_) | Purpose::Rest => (self.name(), &[][..]),
        };
        let origin = match self.item.origin {
            Origin::Line(line) => format!("line {line}"),
            Origin::Closing => "closing".to_owned(),
        };
        format!("{:>12.3} µs  {origin:<9} {what}{}", self.at.0 as f64 / 1e3, on(panel, enables))
    }
}

/// " on E2", where a module has two controllers.
pub fn on(panel: &Panel, enables: &[Enable]) -> String {
    match (panel.enables(), enables) {
        ([_], _) | (_, []) => String::new(),
        (_, [enable]) => format!(" on {enable}"),
        _ => " on both".to_owned(),
    }
}

fn character(code: u8) -> String {
    match rom::character(code) {
        ' ' if code != b' ' => format!("{code:#04X}"),
        shown => format!("{code:#04X} '{shown}'"),
    }
}

fn status(bits: Bits) -> String {
    let flag =
        (bits.mask() & BUSY_FLAG != 0).then(|| if bits.value() & BUSY_FLAG != 0 { "busy" } else { "ready" }.to_owned());
    let address = (bits.mask() & !BUSY_FLAG != 0).then(|| format!("address {:#04X}", bits.value() & !BUSY_FLAG));
    flag.into_iter().chain(address).collect::<Vec<_>>().join(" at ")
}

pub fn status_mismatch(on: &str, expected: Bits, read: u8) -> String {
    format!("status{on}: expected {}, read {}", status(expected), status(Bits::known(read)))
}

pub fn data_mismatch(on: &str, address: Option<(Ram, u8)>, expected: Bits, read: u8) -> String {
    let place = address.map_or("data".to_owned(), |(ram, address)| format!("{ram} {address:#04X}"));
    match expected.byte() {
        Some(byte) => format!("{place}{on}: expected {}, read {}", character(byte), character(read)),
        None => format!("{place}{on}: expected {:#04X}, read {:#04X}", expected.value(), read & expected.mask()),
    }
}

/// Names the line, when a single bit is wrong.
pub fn wrong_bits(wrong: u8, read: u8, in_nibbles: bool) -> String {
    if !wrong.is_power_of_two() {
        return String::new();
    }
    let bit = wrong.trailing_zeros() as u8;
    let line = Line::Data(if in_nibbles { bit | 4 } else { bit });
    format!(" (bit {bit} is {}, on {line})", if read & wrong == 0 { "low" } else { "high" })
}
