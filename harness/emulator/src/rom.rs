//! The English/Japanese character ROM, which Hitachi calls A00.

/// What stands in a text for the eight CGRAM characters.
const CGRAM_PLACEHOLDERS: &str = "⓪①②③④⑤⑥⑦";
/// The characters 0xE0 to 0xFF. The Latin letters are forms with descenders; 0xF8 is x with a bar.
const SYMBOLS: &str = "αäβεμσρg√⁻jˣ¢£ñöpqθ∞ΩüΣπxy千万円÷ █";
const FIRST_SYMBOL_CODE: u8 = 0xE0;
/// The characters 0xA1 to 0xDF, in their full-width forms.
const FULL_WIDTH_KANA: &str = "。「」、・ヲァィゥェォャュョッーアイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワン゛゜";
const FIRST_KANA_CODE: u8 = 0xA1;
/// The code point of the first of Unicode's half-width kana, which are in the same order as the ROM's.
const FIRST_HALF_WIDTH_KANA: u32 = 0xFF61;

/// The character that `code` shows, with ⓪ to ⑦ for the CGRAM characters and a space where the ROM is empty.
pub fn character(code: u8) -> char {
    let character = match code {
        // The codes 0x08 to 0x0F show the eight CGRAM characters again.
        0x00..=0x0F => CGRAM_PLACEHOLDERS.chars().nth(usize::from(code % 8)),
        0x5C => Some('¥'),
        0x7E => Some('→'),
        0x7F => Some('←'),
        0x20..=0x7D => Some(char::from(code)),
        0xDF => Some('°'),
        0xA1..=0xDE => char::from_u32(FIRST_HALF_WIDTH_KANA + u32::from(code - FIRST_KANA_CODE)),
        0xE0..=0xFF => SYMBOLS.chars().nth(usize::from(code - FIRST_SYMBOL_CODE)),
        0x10..=0x1F | 0x80..=0xA0 => None,
    };
    character.unwrap_or(' ')
}

/// The characters of these codes, with � for each that is unknown.
pub fn text(codes: &[Option<u8>]) -> String {
    codes.iter().map(|code| code.map_or(char::REPLACEMENT_CHARACTER, character)).collect()
}

/// The code that shows `wanted`, if the ROM has it.
pub fn code(wanted: char) -> Option<u8> {
    if let Some(code) = look_alike_code(wanted) {
        return Some(code);
    }
    // The search starts at 0x20, so that a space gets its ASCII code and not that of an empty place in the ROM.
    for code in (0x20..=0xFF).chain(0x00..0x08) {
        if character(code) == wanted {
            return Some(code);
        }
    }
    // `character` gives the half-width kana, so the search has not met the full-width ones.
    let index = FULL_WIDTH_KANA.chars().position(|kana| kana == wanted)?;
    Some(FIRST_KANA_CODE + index as u8)
}

/// The code for a character that is not in the ROM, but looks like one that is.
fn look_alike_code(wanted: char) -> Option<u8> {
    match wanted {
        // The micro sign, for the Greek mu.
        '\u{b5}' => Some(0xE4),
        // The ohm sign, for the Greek omega.
        '\u{2126}' => Some(0xF4),
        'ß' => Some(0xE2),
        '·' => Some(0xA5),
        '■' => Some(0xFF),
        // The half-width semi-voiced sound mark, which `character` gives as a degree sign.
        '\u{ff9f}' => Some(0xDF),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    /// From the font tables in the module datasheets.
    #[rstest]
    #[case(' ', 0x20)]
    #[case('A', 0x41)]
    #[case('¥', 0x5C)]
    #[case('g', 0x67)]
    #[case('→', 0x7E)]
    #[case('←', 0x7F)]
    #[case('。', 0xA1)]
    #[case('ヲ', 0xA6)]
    #[case('ア', 0xB1)]
    #[case('ｱ', 0xB1)]
    #[case('タ', 0xC0)]
    #[case('ミ', 0xD0)]
    #[case('ン', 0xDD)]
    #[case('°', 0xDF)]
    #[case('α', 0xE0)]
    #[case('\u{b5}', 0xE4)]
    #[case('\u{3bc}', 0xE4)]
    #[case('ö', 0xEF)]
    #[case('Ω', 0xF4)]
    #[case('π', 0xF7)]
    #[case('円', 0xFC)]
    #[case('÷', 0xFD)]
    #[case('█', 0xFF)]
    #[case('③', 0x03)]
    fn characters_have_the_font_tables_codes(#[case] wanted: char, #[case] expected: u8) {
        assert_eq!(code(wanted), Some(expected));
    }

    #[test]
    fn the_rom_lacks_backslash_tilde_and_euro() {
        assert_eq!(['\\', '~', '€', '\t'].map(code), [None; 4]);
    }

    #[test]
    fn codes_8_to_15_show_cgram_again() {
        assert_eq!([0x08, 0x0F].map(character), ['⓪', '⑦']);
    }
}
