//! Puts any text safely into a script.

/// `text` as a string of the script language, whatever it holds. A control character stands for its own code.
///
/// ```
/// assert_eq!(lcd_hil::quote("5\" nail\n"), r#""5\" nail\x0A""#);
/// ```
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for letter in text.chars() {
        match letter {
            '"' | '\\' => quoted.push_str(&format!("\\{letter}")),
            _ if letter.is_control() => quoted.push_str(&format!("\\x{:02X}", u32::from(letter))),
            _ => quoted.push(letter),
        }
    }
    quoted.push('"');
    quoted
}
