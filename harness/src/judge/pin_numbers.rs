//! Names bus lines by their pins on the module's connector.

use lcd_hil_emulator::{Line, Panel};

/// "pin 10", or "pins 9 and 10".
pub fn pins(panel: &Panel, lines: &[Line]) -> String {
    let mut numbers: Vec<u8> = lines.iter().filter_map(|line| panel.pins.get(line).copied()).collect();
    numbers.sort_unstable();
    numbers.dedup();
    match numbers.iter().map(u8::to_string).collect::<Vec<_>>()[..] {
        [ref others @ .., ref last] if !others.is_empty() => format!("pins {} and {last}", others.join(", ")),
        ref one => format!("pin {}", one.concat()),
    }
}

/// "DB7 (pin 14), RS (pin 4)".
pub fn named_pins(panel: &Panel, lines: &[Line]) -> String {
    lines.iter().map(|&line| format!("{line} ({})", pins(panel, &[line]))).collect::<Vec<_>>().join(", ")
}
