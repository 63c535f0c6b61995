//! Checks `expect` lines against a final state. What is not known has not been shown.

use crate::{
    judge::describe,
    record::{Finding, finding_codes::EXPECT},
    script::{ExpectLine, Expectation, Expectations, expected_cells},
};
use lcd_hil_emulator::{Bits, Emulator, Enable, Lines, Panel, Ram, Severity, rom};

const MISMATCHES_KEPT: usize = 256;

/// What a module holds, by the emulator or by its readback.
pub struct Held<'a> {
    /// It says which cells each row shows.
    pub layout: &'a Emulator,
    pub ram: &'a dyn Fn(Enable, Ram, u8) -> Bits,
    pub address: &'a dyn Fn(Enable) -> Option<u8>,
}

/// A finding for each line that does not hold, and how many bytes were compared.
pub fn check(expectations: &Expectations, panel: &Panel, held: &Held) -> (Vec<Finding>, usize) {
    let (mut findings, mut compared) = (Vec::<Finding>::new(), 0);
    for expected in &expectations.lines {
        let (bytes, mismatches) = compare(expected, panel, held);
        compared += bytes;
        let line = Some(expected.place.line);
        for text in mismatches {
            let index = findings.iter().position(|finding| finding.line == line).unwrap_or_else(|| {
                findings.push(Finding { count: 0, ..finding(EXPECT, expectations, expected.place.line, &text) });
                findings.len() - 1
            });
            findings[index].count += 1;
            if findings[index].count <= MISMATCHES_KEPT {
                findings[index].mismatches.push(text);
            }
        }
    }
    (findings, compared)
}

/// An error about one line of the script.
pub fn finding(check: &str, expectations: &Expectations, line: u32, text: &str) -> Finding {
    let message = format!("{}:{line}: {text}", expectations.source.name);
    Finding { line: Some(line), ..Finding::new(check, Severity::Error, message) }
}

fn compare(expected: &ExpectLine, panel: &Panel, held: &Held) -> (usize, Vec<String>) {
    let each = |compare: &dyn Fn(Enable, &str) -> Vec<String>| -> Vec<String> {
        let one = |&enable: &Enable| compare(enable, &describe::on(panel, &[enable]));
        expected.enables.iter().flat_map(one).collect()
    };
    let controllers = expected.enables.len();
    match expected.expectation {
        Expectation::Row { row, ref bytes } => {
            (panel.columns.into(), compare_row(held, row, bytes).into_iter().collect())
        }
        Expectation::Address(address) | Expectation::Busy { address: Some(address), .. } => (
            controllers,
            each(&|enable, on| compare_address((held.address)(enable), on, address).into_iter().collect()),
        ),
        Expectation::Busy { address: None, .. } => (0, Vec::new()),
        Expectation::Ram { ram, start, ref bytes } => {
            (controllers * bytes.len(), each(&|enable, on| compare_ram(held, enable, on, ram, start, bytes)))
        }
    }
}

fn compare_row(held: &Held, row: u8, bytes: &[u8]) -> Option<String> {
    let rows = held.layout.codes(|enable, address| (held.ram)(enable, Ram::Ddram, address).byte());
    let shown = &rows[usize::from(row - 1)];
    let wanted: Vec<_> = bytes.iter().copied().chain(std::iter::repeat(b' ')).map(Some).take(shown.len()).collect();
    let column = shown.iter().zip(&wanted).position(|(shown, wanted)| shown != wanted)? + 1;
    let (wanted, shown) = (rom::text(&wanted), rom::text(shown));
    Some(format!(
        "row {row} differs from column {column}: expected \"{}\", shows \"{}\"",
        wanted.trim_end(),
        shown.trim_end()
    ))
}

fn compare_address(address: Option<u8>, on: &str, wanted: u8) -> Option<String> {
    match address {
        Some(address) if address == wanted => None,
        Some(address) => Some(format!("address counter{on}: expected {wanted:#04X}, is {address:#04X}")),
        None => Some(format!("address counter{on}: expected {wanted:#04X}, but the recording leaves it unknown")),
    }
}

fn compare_ram(held: &Held, enable: Enable, on: &str, ram: Ram, start: u8, bytes: &[u8]) -> Vec<String> {
    let lines = held.layout.controller(enable).memory().lines().unwrap_or(Lines::Two);
    let Some(cells) = expected_cells(ram, lines, start, bytes) else {
        return vec![format!("{ram} has no cell at {start:#04X}{on} in the line mode that the recording ends in")];
    };
    let mismatch = |((address, wanted), &byte): ((u8, Bits), &u8)| match (held.ram)(enable, ram, address) {
        held if held == wanted => None,
        held if held.mask() == wanted.mask() => {
            Some(describe::data_mismatch(on, Some((ram, address)), wanted, held.value()))
        }
        _ => Some(format!("{ram} {address:#04X}{on}: expected {byte:#04X}, but the recording leaves it unknown")),
    };
    cells.into_iter().zip(bytes).filter_map(mismatch).collect()
}
