//! Keeps other people's text from acting on a terminal or breaking XML.

/// `text` with control characters, direction overrides and non-characters spelled out.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        if is_disruptive_unicode(character) {
            out.extend(character.escape_unicode());
        } else if character.is_control() {
            out.push_str(&format!("\\x{:02X}", u32::from(character)));
        } else {
            out.push(character);
        }
    }
    out
}

/// Whether `character` can break a line, reorder text or spoil XML, though it is no control character.
fn is_disruptive_unicode(character: char) -> bool {
    let is_separator = matches!(character, '\u{2028}' | '\u{2029}');
    let sets_direction = matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let is_non_character = matches!(character, '\u{FFFE}' | '\u{FFFF}');
    is_separator || sets_direction || is_non_character
}
