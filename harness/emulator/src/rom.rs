//! The English/Japanese character ROM, which Hitachi calls A00.

const CGRAM: &str = "⓪①②③④⑤⑥⑦";
/// 0xE0 to 0xFF. The Latin letters are forms with descenders; 0xF8 is x with a bar.
const SYMBOLS: &str = "αäβεμσρg√⁻jˣ¢£ñöpqθ∞ΩüΣπxy千万円÷ █";
/// 0xA1 to 0xDF in full-width forms. The ROM's order is that of Unicode's half-width forms.
const KANA: &str = "。「」、・ヲァィゥェォャュョッーアイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワン゛゜";
const FIRST_HALF_WIDTH: u32 = 0xFF61;

/// The character that `code` shows, with ⓪ to ⑦ for the CGRAM characters.
pub fn character(code: u8) -> char {
    match code {
        0x00..=0x0F => CGRAM.chars().nth(usize::from(code % 8)),
        0x5C => Some('¥'),
        0x7E => Some('→'),
        0x7F => Some('←'),
        0x20..=0x7D => Some(char::from(code)),
        0xDF => Some('°'),
        0xA1..=0xDE => char::from_u32(FIRST_HALF_WIDTH + u32::from(code - 0xA1)),
        0xE0..=0xFF => SYMBOLS.chars().nth(usize::from(code - 0xE0)),
        0x10..=0x1F | 0x80..=0xA0 => None,
    }
    .unwrap_or(' ')
}

/// The characters of these codes, with � for each that is unknown.
pub fn text(codes: &[Option<u8>]) -> String {
    codes.iter().map(|code| code.map_or(char::REPLACEMENT_CHARACTER, character)).collect()
}

/// The code that shows `wanted`, if the ROM has it.
pub fn code(wanted: char) -> Option<u8> {
    match wanted {
        // The micro sign, the ohm sign and other look-alikes.
        '\u{b5}' => Some(0xE4),
        '\u{2126}' => Some(0xF4),
        'ß' => Some(0xE2),
        '·' => Some(0xA5),
        '■' => Some(0xFF),
        '\u{ff9f}' => Some(0xDF),
        _ => (0x20..=0xFF)
            .chain(0x00..0x08)
            .find(|&code| character(code) == wanted)
            .or_else(|| KANA.chars().position(|kana| kana == wanted).map(|index| 0xA1 + index as u8)),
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
