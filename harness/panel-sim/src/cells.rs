//! One controller's DDRAM and CGRAM, with their defects.

use super::{CellDefect, Defect};
use lcd_hil_emulator::Ram;

/// A cell by its place in the array, which is the same in both line modes.
pub type Place = (Ram, usize);

#[derive(Debug, Clone)]
pub struct Cells {
    ddram: [u8; 80],
    cgram: [u8; 64],
    defects: Vec<(Place, CellDefect)>,
}

/// The cell at an address, if there is one.
pub fn place(ram: Ram, address: u8, two_lines: bool) -> Option<Place> {
    let (line, column) = (usize::from(address >> 6), usize::from(address & 0x3F));
    let index = match ram {
        Ram::Cgram => Some(column),
        Ram::Ddram if two_lines => (column < 40).then_some(40 * line + column),
        Ram::Ddram => (address < 80).then_some(address.into()),
    };
    index.map(|index| (ram, index))
}

impl Cells {
    pub fn new(defects: &[Defect]) -> Self {
        let placed = |defect: &Defect| match *defect {
            Defect::Cell(ram, address, defect) => Some((place(ram, address, true)?, defect)),
            _ => None,
        };
        Self { ddram: [0; _], cgram: [0; _], defects: defects.iter().filter_map(placed).collect() }
    }

    pub fn all(&mut self, ram: Ram) -> &mut [u8] {
        if ram == Ram::Ddram { &mut self.ddram } else { &mut self.cgram }
    }

    pub fn clear(&mut self) {
        for (index, cell) in self.ddram.iter_mut().enumerate() {
            if !self.defects.contains(&((Ram::Ddram, index), CellDefect::NotCleared)) {
                *cell = b' ';
            }
        }
    }

    pub fn store(&mut self, at: Place, byte: u8) {
        let at @ (ram, index) = self.decode(at);
        let changed = std::mem::replace(&mut self.all(ram)[index], byte) ^ byte;
        let flip = |defect| match defect {
            CellDefect::Couples(victim, bit) => Some((place(ram, victim, true)?.1, changed & 1 << bit)),
            _ => None,
        };
        for (victim, bits) in self.defects_of(at).filter_map(flip).collect::<Vec<_>>() {
            self.all(ram)[victim] ^= bits;
        }
    }

    pub fn load(&mut self, at: Place) -> u8 {
        let at @ (ram, index) = self.decode(at);
        let stored = self.all(ram)[index];
        self.defects_of(at).fold(stored, |byte, defect| match defect {
            CellDefect::Stuck(bit, high) => byte & !(1 << bit) | u8::from(high) << bit,
            _ => byte,
        })
    }

    fn decode(&self, at: Place) -> Place {
        let alias = |defect| if let CellDefect::Alias(reached) = defect { place(at.0, reached, true) } else { None };
        self.defects_of(at).find_map(alias).unwrap_or(at)
    }

    fn defects_of(&self, at: Place) -> impl Iterator<Item = CellDefect> {
        self.defects.iter().filter(move |&&(place, _)| place == at).map(|&(_, defect)| defect)
    }
}
