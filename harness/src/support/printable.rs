//! Keeps other people's text from acting on a terminal or breaking XML.

/// `text` with control characters, direction overrides and non-characters spelled out.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => {
                out.extend(character.escape_unicode())
            }
            _ if character.is_control() => out.push_str(&format!("\\x{:02X}", u32::from(character))),
            _ => out.push(character),
        }
    }
    out
}
