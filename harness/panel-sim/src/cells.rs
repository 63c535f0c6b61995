//! One controller's DDRAM and CGRAM, with their defects.

use crate::{CellDefect, Defect};
use lcd_hil_emulator::{CGRAM_SIZE, DDRAM_SIZE, Lines, Ram};

/// The address bit that selects the second line in two-line mode, and so that line's first address.
pub const SECOND_LINE: u8 = 0x40;
/// The address bits that give the column in two-line mode. They are also the whole of a CGRAM address.
pub const COLUMN_MASK: u8 = 0x3F;
/// The cells in a line in two-line mode.
pub const LINE_LENGTH: u8 = 40;

/// Where a cell is in its memory. Unlike its address, this is the same in both line modes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CellLocation {
    pub ram: Ram,
    pub index: usize,
}

impl CellLocation {
    /// The cell at an address, if there is one.
    pub fn at(ram: Ram, address: u8, lines: Lines) -> Option<Self> {
        let line = usize::from(address / SECOND_LINE);
        let column = address & COLUMN_MASK;
        let index = match (ram, lines) {
            (Ram::Cgram, _) => usize::from(column),
            (Ram::Ddram, Lines::Two) if column < LINE_LENGTH => line * usize::from(LINE_LENGTH) + usize::from(column),
            (Ram::Ddram, Lines::One) if usize::from(address) < DDRAM_SIZE => usize::from(address),
            (Ram::Ddram, _) => return None,
        };
        Some(Self { ram, index })
    }

    /// The cell that an address in a defect stands for. Defects give the addresses of two-line mode.
    fn named_in_defect(ram: Ram, address: u8) -> Option<Self> {
        Self::at(ram, address, Lines::Two)
    }
}

/// A defect, and the cell that has it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct FaultyCell {
    location: CellLocation,
    defect: CellDefect,
}

/// The two memories of a controller.
#[derive(Debug, Clone)]
pub struct Cells {
    ddram: [u8; DDRAM_SIZE],
    cgram: [u8; CGRAM_SIZE],
    faulty: Vec<FaultyCell>,
}

impl Cells {
    /// Zeroed memories, with those of `defects` that concern a cell.
    pub fn new(defects: &[Defect]) -> Self {
        let mut faulty = Vec::new();
        for &defect in defects {
            if let Defect::Cell(ram, address, defect) = defect
                && let Some(location) = CellLocation::named_in_defect(ram, address)
            {
                faulty.push(FaultyCell { location, defect });
            }
        }
        Self { ddram: [0; _], cgram: [0; _], faulty }
    }

    /// The bytes of one memory, with no defect in the way.
    pub fn bytes_mut(&mut self, ram: Ram) -> &mut [u8] {
        match ram {
            Ram::Ddram => &mut self.ddram,
            Ram::Cgram => &mut self.cgram,
        }
    }

    /// Fills DDRAM with spaces, as Clear does.
    pub fn clear(&mut self) {
        for (index, cell) in self.ddram.iter_mut().enumerate() {
            let location = CellLocation { ram: Ram::Ddram, index };
            if !self.faulty.contains(&FaultyCell { location, defect: CellDefect::NotCleared }) {
                *cell = b' ';
            }
        }
    }

    /// Writes a cell, and disturbs any that are coupled to it.
    pub fn store(&mut self, addressed: CellLocation, byte: u8) {
        let location = self.follow_alias(addressed);
        let bytes: &mut [u8] = match location.ram {
            Ram::Ddram => &mut self.ddram,
            Ram::Cgram => &mut self.cgram,
        };
        let changed_bits = bytes[location.index] ^ byte;
        bytes[location.index] = byte;

        for cell in &self.faulty {
            if cell.location == location
                && let CellDefect::Couples(victim_address, bit) = cell.defect
                && let Some(victim) = CellLocation::named_in_defect(location.ram, victim_address)
            {
                bytes[victim.index] ^= changed_bits & (1 << bit);
            }
        }
    }

    /// Reads a cell, with any stuck bits at their levels.
    pub fn load(&self, addressed: CellLocation) -> u8 {
        let location = self.follow_alias(addressed);
        let mut byte = match location.ram {
            Ram::Ddram => self.ddram[location.index],
            Ram::Cgram => self.cgram[location.index],
        };
        for defect in self.defects_of(location) {
            match defect {
                CellDefect::Stuck { bit, high: true } => byte |= 1 << bit,
                CellDefect::Stuck { bit, high: false } => byte &= !(1 << bit),
                _ => {}
            }
        }
        byte
    }

    /// The cell that an access to `addressed` really reaches.
    fn follow_alias(&self, addressed: CellLocation) -> CellLocation {
        for defect in self.defects_of(addressed) {
            if let CellDefect::Alias(address) = defect
                && let Some(reached) = CellLocation::named_in_defect(addressed.ram, address)
            {
                return reached;
            }
        }
        addressed
    }

    fn defects_of(&self, location: CellLocation) -> impl Iterator<Item = CellDefect> {
        self.faulty.iter().filter(move |cell| cell.location == location).map(|cell| cell.defect)
    }
}
