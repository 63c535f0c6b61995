//! A screen as a matrix of dots, for the HTML report and the terminal alike.
//!
//! `character` says what each position of a screen shows, and `font` has the dots of the characters in ROM. `braille`
//! draws them for a terminal.

mod braille;
mod character;
pub mod font;

pub use braille::braille_screen;
pub use character::{FIRST_ROM_CODE, ScreenCharacter};

use font::{GLYPH_HEIGHT, GLYPH_WIDTH};

/// The space between two characters.
pub const GAP: usize = 1;
/// The size of a character with its gap.
pub const CELL_WIDTH: usize = GLYPH_WIDTH + GAP;
pub const CELL_HEIGHT: usize = GLYPH_HEIGHT + GAP;
