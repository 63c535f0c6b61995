//! A screen as a dot matrix.

use super::{font, rgb};
use crate::record::Glass;
use lcd_hil_emulator::Colours;
use maud::{Markup, html};
use std::collections::BTreeSet;

/// A cell with its gap, and the border of the glass, in dots.
const CELL: (usize, usize) = (6, 9);
const BORDER: usize = 3;

/// What one position shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Cell {
    Unknown,
    Rom(u8),
    /// A code of CGRAM, and the rows of dots that are known.
    Custom(u8, [Option<u8>; 8]),
}

impl Cell {
    fn at(glass: &Glass, row: usize, column: usize) -> Self {
        match glass.rows.get(row).and_then(|codes| *codes.0.get(column)?) {
            None => Self::Unknown,
            Some(code @ 0x10..) => Self::Rom(code),
            Some(code) => {
                let cgram = glass.cgram.get(row / 2).or(glass.cgram.first());
                Self::Custom(code, std::array::from_fn(|line| *cgram?.0.get(usize::from(code % 8) * 8 + line)?))
            }
        }
    }

    /// Unknown values are never compared.
    fn contradicts(self, other: Self) -> bool {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => false,
            (Self::Custom(code, dots), Self::Custom(other_code, other_dots)) => {
                code != other_code
                    || dots
                        .iter()
                        .zip(other_dots)
                        .any(|(mine, theirs)| mine.zip(theirs).is_some_and(|(mine, theirs)| mine != theirs))
            }
            _ => self != other,
        }
    }
}

fn dots(rows: [u8; 8]) -> String {
    let lit = (0..8).flat_map(|y| (0..5).map(move |x| (x, y))).filter(|&(x, y)| rows[y] >> (4 - x) & 1 != 0);
    lit.map(|(x, y)| format!("M{x} {y}h.9v.9h-.9z")).collect()
}

/// What the pictures of these screens refer to.
pub fn definitions<'a>(screens: impl Iterator<Item = &'a Glass>) -> Markup {
    let codes: BTreeSet<u8> =
        screens.flat_map(|glass| &glass.rows).flat_map(|row| row.0.iter().flatten().copied()).collect();
    html! {
        svg width="0" height="0" aria-hidden="true" { defs {
            pattern id="matrix" width=(CELL.0) height=(CELL.1) patternUnits="userSpaceOnUse" { path d=(dots([0x1F; 8])) fill="#808080" opacity=".16" {} }
            @for code in codes.range(0x10..) { path id={ "g" (code) } d=(dots(font::glyph(*code))) {} }
        } }
    }
}

/// Cells that contradict `other` get a frame.
pub fn picture(glass: &Glass, other: &Glass, colours: Colours) -> Markup {
    let (rows, columns) = (glass.rows.len(), glass.rows.first().map_or(0, |row| row.0.len()));
    let (width, height) = (columns * CELL.0, rows * CELL.1);
    let view = format!("-{BORDER} -{BORDER} {} {}", width + 2 * BORDER - 1, height + 2 * BORDER - 1);
    let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
    html! {
        svg.lcd viewBox=(view) role="img" aria-label=(glass.text().join(" / ")) style={ "background:" (rgb(colours.background)) } fill=(rgb(colours.dots)) {
            rect width=(width) height=(height) fill="url(#matrix)" {}
            @for (row, column) in cells {
                @let (cell, x, y) = (Cell::at(glass, row, column), column * CELL.0, row * CELL.1);
                @match cell {
                    Cell::Rom(b' ') => {},
                    Cell::Rom(code) => { use href={ "#g" (code) } x=(x) y=(y) {} },
                    Cell::Custom(_, lines) if lines.iter().any(Option::is_some) => {
                        path transform={ "translate(" (x) " " (y) ")" } d=(dots(lines.map(Option::unwrap_or_default))) {}
                    },
                    Cell::Unknown | Cell::Custom(..) => { rect.unknown x=(x) y=(y) width="5" height="8" {} },
                }
                @if cell.contradicts(Cell::at(other, row, column)) {
                    rect.differs x=(x as f64 - 0.5) y=(y as f64 - 0.5) width="5.9" height="8.9" {}
                }
            }
        }
    }
}
