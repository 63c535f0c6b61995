//! Names bus lines by their pins on the module's connector.

use lcd_hil_emulator::{Line, Panel};

/// The pins of `lines` in rising order, such as "pin 10" or "pins 9 and 10".
pub fn pins(panel: &Panel, lines: &[Line]) -> String {
    let mut numbers: Vec<u8> = lines.iter().filter_map(|line| panel.pins.get(line).copied()).collect();
    numbers.sort_unstable();
    numbers.dedup();
    let numbers: Vec<String> = numbers.iter().map(u8::to_string).collect();
    match numbers.split_last() {
        Some((last, others)) if !others.is_empty() => format!("pins {} and {last}", others.join(", ")),
        _ => format!("pin {}", numbers.concat()),
    }
}

/// Each of `lines` with its pin, such as "DB7 (pin 14), RS (pin 4)".
pub fn named_pins(panel: &Panel, lines: &[Line]) -> String {
    let names: Vec<String> = lines.iter().map(|&line| format!("{line} ({})", pins(panel, &[line]))).collect();
    names.join(", ")
}
