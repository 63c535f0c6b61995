//! A screen as a dot matrix for a terminal, in Braille characters.

use super::{
    CELL_WIDTH, ScreenCharacter,
    font::{GLYPH_HEIGHT, Glyph, is_lit},
};
use crate::record::Glass;

/// The size of a Braille character, in dots.
const BRAILLE_WIDTH: usize = 2;
const BRAILLE_HEIGHT: usize = 4;
/// The code point of the Braille character with no dots.
const BRAILLE_BLANK: u32 = 0x2800;
/// The bit that each dot sets in the code point, by row and column.
const BRAILLE_BITS: [[u32; BRAILLE_WIDTH]; BRAILLE_HEIGHT] = [[0, 3], [1, 4], [2, 5], [6, 7]];

/// Draws the screen, with two lines of text for each of its rows.
pub fn braille_screen(glass: &Glass) -> Vec<String> {
    let mut lines = Vec::new();
    for (row, codes) in glass.rows.iter().enumerate() {
        let columns = 0..codes.as_slice().len();
        let glyphs: Vec<Glyph> = columns.map(|column| ScreenCharacter::at(glass, row, column).glyph()).collect();
        for top in (0..GLYPH_HEIGHT).step_by(BRAILLE_HEIGHT) {
            lines.push(line(&glyphs, top));
        }
    }
    lines
}

/// The half of each glyph that starts at the dot row `top`.
fn line(glyphs: &[Glyph], top: usize) -> String {
    let mut line = String::new();
    for &glyph in glyphs {
        for left in (0..CELL_WIDTH).step_by(BRAILLE_WIDTH) {
            line.push(braille_character(glyph, left, top));
        }
    }
    line
}

/// The part of a glyph that has its top left dot at `left` and `top`.
fn braille_character(glyph: Glyph, left: usize, top: usize) -> char {
    let mut code_point = BRAILLE_BLANK;
    for (y, bits) in BRAILLE_BITS.iter().enumerate() {
        for (x, bit) in bits.iter().enumerate() {
            if is_lit(glyph, left + x, top + y) {
                code_point |= 1 << bit;
            }
        }
    }
    char::from_u32(code_point).unwrap_or(' ')
}
