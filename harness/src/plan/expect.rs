//! The reads behind `expect`.

use super::{Wanted, planner::Planner, scheduler::Planned};
use crate::script::{Expectation, expected_cells};
use lcd_hil_emulator::{
    BUSY_FLAG, Bits, CGRAM_SIZE, CGRAM_VISIBLE, Cell, Controller, Enable, EntryMode, Instruction, Lines, Ram,
};

/// A list of just this controller.
pub fn single_enable(enable: Enable) -> &'static [Enable] {
    match enable {
        Enable::E1 => &[Enable::E1],
        Enable::E2 => &[Enable::E2],
    }
}

impl Planner<'_> {
    /// With both controllers selected, each has to meet it.
    pub(super) fn expect(&mut self, expectation: &Expectation) -> Planned {
        let mut selected = self.style.enables.iter().copied();
        self.has_expectation = true;
        // On a 4-bit bus the first half of a status read holds the flag in either mode.
        let mode = self.track.controller(self.style.enables[0]).readable_in();
        if let Some(mode) =
            mode.filter(|&mode| mode != self.track.setup.width && !matches!(expectation, Expectation::Busy { .. }))
        {
            let (mode, bus) = (mode.bits(), self.track.setup.width.bits());
            return Err(format!(
                "the controller is in {mode}-bit mode here, and the bus has {bus} bits; \
                 put `init` first, or add `only bus {mode}`"
            ));
        }
        match *expectation {
            Expectation::Address(address) => selected.try_for_each(|enable| self.expect_address(enable, address)),
            Expectation::Busy { busy, address: at } => {
                selected.try_for_each(|enable| self.expect_busy(enable, busy, at))
            }
            Expectation::Ram { ram, start, ref bytes } => {
                selected.try_for_each(|enable| self.expect_ram(enable, ram, start, bytes))
            }
            Expectation::Row { row, ref bytes } => self.expect_row(row, bytes),
        }
    }

    /// No datasheet says what bit 6 is while the counter holds a CGRAM address.
    fn address_bits(&self, enable: Enable, address: u8) -> Bits {
        let in_cgram = matches!(self.track.controller(enable).memory().address(), Some((Ram::Cgram, _)));
        Bits::new(address, if in_cgram && usize::from(address) < CGRAM_SIZE { 0x3F } else { 0x7F })
    }

    fn expect_address(&mut self, enable: Enable, address: u8) -> Planned {
        let literal = self.address_bits(enable, address);
        self.aside(single_enable(enable), |planner| planner.read_address(literal))
    }

    fn expect_busy(&mut self, enable: Enable, busy: bool, at: Option<u8>) -> Planned {
        let address = at.map_or(Bits::UNKNOWN, |address| self.address_bits(enable, address));
        let literal = Bits::new(address.value() | if busy { BUSY_FLAG } else { 0 }, address.mask() | BUSY_FLAG);
        // A controller may want a pause before its flag is read. That is no use if it outlasts the work.
        let controller = self.track.controller(enable);
        if !busy || controller.flag_valid_at() < controller.typically_done_at() {
            let limit = self.track.now() + self.track.setup.panel.limits.busy_check_delay;
            // Just after power-on the flag is watched, not waited for.
            if controller.flag_valid_at() <= limit {
                self.track.wait_for(&[enable], Controller::flag_valid_at);
            }
        }
        self.aside(single_enable(enable), |planner| planner.read(false, Wanted::Literal(literal)))
    }

    fn expect_ram(&mut self, enable: Enable, ram: Ram, start: u8, bytes: &[u8]) -> Planned {
        let guess = if Lines::Two.index(start).is_some() { Lines::Two } else { Lines::One };
        let lines = self.track.controller(enable).memory().lines().unwrap_or(guess);
        let cells = expected_cells(ram, lines, start, bytes).ok_or_else(|| {
            let ranges =
                if lines == Lines::Two { "0x00 to 0x27 or 0x40 to 0x67" } else { "0x00 to 0x4F in one-line mode" };
            format!("DDRAM has no cell at {start:#04X}; use {ranges}")
        })?;
        if ram == Ram::Cgram && bytes.iter().any(|byte| byte & !CGRAM_VISIBLE != 0) {
            self.track.note("only the low five bits of CGRAM are compared");
        }
        self.peek(enable, ram, &cells)
    }

    fn expect_row(&mut self, row: u8, bytes: &[u8]) -> Planned {
        let panel = self.track.setup.panel;
        if row > panel.rows {
            return Err(format!("{} has {} rows; for a 4x40 case add `only controllers 2`", panel.part, panel.rows));
        }
        if bytes.len() > panel.columns.into() {
            return Err(format!("this is {} characters; a row of {} has {}", bytes.len(), panel.part, panel.columns));
        }
        let (mut controller, mut cells) = (Enable::E1, Vec::new());
        for (cell, &byte) in self.track.emulator().row(row - 1).zip(bytes.iter().chain(std::iter::repeat(&b' '))) {
            match cell {
                Cell::Ddram(enable, address) => {
                    controller = enable;
                    cells.push((address, Bits::known(byte)));
                }
                Cell::Blank => return Err(format!("in one-line mode row {row} shows nothing; use `expect ddram`")),
                Cell::Unknown => {
                    let why = "before `init`, or after a broken rule, it is not known which cells a row shows";
                    return Err(format!("{why}; put `init` first, or use `expect ddram`"));
                }
            }
        }
        self.peek(controller, Ram::Ddram, &cells)
    }

    /// Reads these cells, then puts the address and entry mode back, as far as they were known.
    fn peek(&mut self, enable: Enable, ram: Ram, cells: &[(u8, Bits)]) -> Planned {
        let memory = self.track.controller(enable).memory();
        let (address, entry) = (memory.address(), memory.entry());
        self.aside(single_enable(enable), |planner| {
            planner.read_cells(ram, cells)?;
            if let Some(entry) = entry.filter(|&entry| entry != EntryMode::INCREMENT) {
                planner.send(Instruction::Entry(entry))?;
            }
            address.map_or(Ok(()), |(ram, address)| planner.send(Instruction::SetAddress(ram, address)))
        })
    }

    /// Reads the status once the address counter has settled.
    pub(super) fn read_address(&mut self, literal: Bits) -> Planned {
        self.settle();
        self.track.wait_for(self.style.enables, Controller::address_valid_at);
        self.read(false, Wanted::Literal(literal))
    }

    /// Sets the address afresh after each gap, so as to rely on no wrap.
    pub(super) fn read_cells(&mut self, ram: Ram, cells: &[(u8, Bits)]) -> Planned {
        self.settle();
        if self.track.controller(self.style.enables[0]).memory().entry() != Some(EntryMode::INCREMENT) {
            self.send(Instruction::Entry(EntryMode::INCREMENT))?;
        }
        for run in cells.chunk_by(|before, after| after.0 == before.0 + 1) {
            self.send(Instruction::SetAddress(ram, run[0].0))?;
            run.iter().try_for_each(|&(_, literal)| self.read(true, Wanted::Literal(literal)))?;
        }
        Ok(())
    }
}
