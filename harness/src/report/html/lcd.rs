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

fn path(rows: [u8; 8]) -> String {
    let lit = (0..8).flat_map(|y| (0..5).map(move |x| (x, y))).filter(|&(x, y)| rows[y] >> (4 - x) & 1 != 0);
    lit.map(|(x, y)| format!("M{x} {y}h.9v.9h-.9z")).collect()
}

/// The screen for a terminal, in Braille characters of two by four dots.
pub fn dots(glass: &Glass) -> Vec<String> {
    const BITS: [[u32; 2]; 4] = [[0, 3], [1, 4], [2, 5], [6, 7]];
    let cell = |row: usize, column: usize, top: usize| {
        let lines = match Cell::at(glass, row, column) {
            Cell::Rom(code) => font::glyph(code),
            Cell::Custom(_, lines) => lines.map(Option::unwrap_or_default),
            Cell::Unknown => [0; 8],
        };
        let dot = move |x: usize, y: usize| u32::from((lines[top + y] << 1) >> (5 - x) & 1) << BITS[y][x % 2];
        [0, 2, 4].map(|left| {
            char::from_u32(0x2800 + (0..4).map(|y| dot(left, y) + dot(left + 1, y)).sum::<u32>()).unwrap_or(' ')
        })
    };
    let half =
        |(row, top): (usize, usize)| (0..glass.rows[row].0.len()).flat_map(|column| cell(row, column, top)).collect();
    (0..glass.rows.len()).flat_map(|row| [(row, 0), (row, 4)]).map(half).collect()
}

/// What the pictures of these screens refer to.
pub fn definitions<'a>(screens: impl Iterator<Item = &'a Glass>) -> Markup {
    let codes: BTreeSet<u8> =
        screens.flat_map(|glass| &glass.rows).flat_map(|row| row.0.iter().flatten().copied()).collect();
    html! {
        svg width="0" height="0" aria-hidden="true" { defs {
            pattern id="matrix" width=(CELL.0) height=(CELL.1) patternUnits="userSpaceOnUse" {
                path d=(path([0x1F; 8])) fill="#808080" opacity=".16" {}
            }
            @for code in codes.range(0x10..) { path id={ "g" (code) } d=(path(font::glyph(*code))) {} }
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
        svg.lcd viewBox=(view) role="img" aria-label=(glass.text().join(" / "))
            style={ "background:" (rgb(colours.background)) } fill=(rgb(colours.dots)) {
            rect width=(width) height=(height) fill="url(#matrix)" {}
            @for (row, column) in cells {
                @let (cell, x, y) = (Cell::at(glass, row, column), column * CELL.0, row * CELL.1);
                @match cell {
                    Cell::Rom(b' ') => {},
                    Cell::Rom(code) => { use href={ "#g" (code) } x=(x) y=(y) {} },
                    Cell::Custom(_, lines) if lines.iter().any(Option::is_some) => {
                        path transform={ "translate(" (x) " " (y) ")" } d=(path(lines.map(Option::unwrap_or_default)))
                            {}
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
