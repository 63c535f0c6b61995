//! How each instruction, write and read changes the RAM and the registers.

use super::{CLEARED_DDRAM, LineOverrun, Memory, UNKNOWN_CGRAM, UNKNOWN_DDRAM};
use crate::{
    Bits, CGRAM_SIZE, CGRAM_VISIBLE, EntryMode, Instruction, Lines, Ram, Rule, address::SECOND_LINE_ADDRESS,
    rule::Breach,
};

impl Memory {
    /// Notes that the wake-ups are over. Function sets now set the line mode, until another instruction comes.
    pub(in crate::controller) fn begin_initialising(&mut self) {
        self.is_initialising = true;
    }

    /// Takes a function set. `lines` is `None` if its N bit is on a data line that is not connected.
    pub(in crate::controller) fn request_lines(&mut self, lines: Option<Lines>) {
        let may_point_into_ddram = self.ram != Some(Ram::Cgram);
        if lines != self.requested_lines && may_point_into_ddram && self.address != Some(0) {
            // Of the DDRAM addresses, only the first is sure to mean the same in the other line mode.
            self.address = None;
        }
        self.requested_lines = lines;
        if self.is_initialising {
            self.initial_lines = lines;
        }
    }

    /// Carries out an instruction. It fails on an illegal address, and the address is then unknown.
    pub(in crate::controller) fn execute(&mut self, instruction: Instruction) -> Result<(), Breach> {
        if !matches!(instruction, Instruction::Function { .. }) {
            self.is_initialising = false;
        }
        // Display control has no bearing on where the next write goes.
        if !matches!(instruction, Instruction::Display { .. }) {
            self.overrun = None;
        }
        match instruction {
            // No datasheet says what it does.
            Instruction::Undefined => {
                self.ram = None;
                self.address = None;
            }
            Instruction::Clear => self.clear(),
            Instruction::Home => self.home(),
            Instruction::Entry(mode) => {
                self.increment = Some(mode.increment);
                self.shift_on_write = Some(mode.shift);
            }
            Instruction::Display { on, .. } => self.display_on = Some(on),
            Instruction::Shift { display: true, right } => {
                let left = !right;
                self.shift_display(Some(left));
            }
            Instruction::Shift { display: false, right } => self.shift_cursor(right),
            Instruction::Function { lines, .. } => self.request_lines(Some(lines)),
            Instruction::SetAddress(ram, address) => self.set_address(ram, address)?,
        }
        Ok(())
    }

    fn clear(&mut self) {
        self.ddram = CLEARED_DDRAM;
        // Every cell is a space, whichever way the line mode arranges them.
        self.layout = None;
        self.increment = Some(true);
        self.home();
    }

    fn home(&mut self) {
        self.ram = Some(Ram::Ddram);
        self.address = Some(0);
        self.shift = Some(0);
        self.is_output_loaded = false;
    }

    fn shift_cursor(&mut self, right: bool) {
        if self.ram != Some(Ram::Ddram) {
            // The datasheets describe a cursor shift for DDRAM only.
            self.ram = None;
        }
        self.step_address(Some(right));
        self.is_output_loaded = true;
    }

    fn set_address(&mut self, ram: Ram, address: u8) -> Result<(), Breach> {
        self.ram = Some(ram);
        self.address = Some(address);
        self.is_output_loaded = true;
        if ram == Ram::Cgram || self.may_have_cell(address) {
            return Ok(());
        }

        self.address = None;
        if self.lines() == Some(Lines::Two) {
            // Past the end of the first line comes the second, and past the end of the second comes the first.
            let next_line = if address < SECOND_LINE_ADDRESS { 1 } else { 0 };
            self.overrun = Some(LineOverrun { next_line, writes: 0 });
        }
        let ranges = match self.lines() {
            Some(Lines::One) => "one line has 0x00 to 0x4F",
            Some(Lines::Two) => "two lines have 0x00 to 0x27 and 0x40 to 0x67",
            None => "the last address is 0x67",
        };
        Err(Breach::new(Rule::IllegalAddress, format!("DDRAM address {address:#04X} has no cell: {ranges}")))
    }

    /// Whether a DDRAM address has a cell. If the line mode is unknown, a cell in either mode will do.
    fn may_have_cell(&self, address: u8) -> bool {
        match self.lines() {
            Some(lines) => lines.index(address).is_some(),
            None => Lines::One.index(address).is_some() || Lines::Two.index(address).is_some(),
        }
    }

    /// Takes a data write.
    pub(in crate::controller) fn write(&mut self, byte: Bits) {
        self.is_initialising = false;
        match self.ram {
            Some(Ram::Ddram) => self.write_ddram(byte),
            Some(Ram::Cgram) => self.write_cgram(byte),
            // The byte may land in either RAM.
            None => {
                self.write_cgram(byte);
                self.write_ddram(byte);
            }
        }
        self.step_address(self.increment);
        self.is_output_loaded = false;
    }

    fn write_cgram(&mut self, byte: Bits) {
        match self.address() {
            Some((_, address)) => self.cgram[usize::from(address)] = byte.only(CGRAM_VISIBLE),
            // The byte may land anywhere.
            None => self.cgram = UNKNOWN_CGRAM,
        }
    }

    fn write_ddram(&mut self, byte: Bits) {
        self.adopt_layout();
        let index = self.address().and_then(|(_, address)| self.ddram_index(address));
        match index {
            Some(index) => self.ddram[index] = byte,
            // The byte may land anywhere.
            None => self.ddram = UNKNOWN_DDRAM,
        }

        match self.shift_on_write {
            Some(false) => {}
            // The display moves left when the address goes up.
            Some(true) if self.ram == Some(Ram::Ddram) => self.shift_display(self.increment),
            // Either the entry mode is unknown, or the write may have gone to CGRAM, which does not shift the display.
            _ => self.shift_display(None),
        }
    }

    /// Takes a data write as [`write`](Self::write) does, but one that follows an illegal address makes only the next
    /// line unknown. Real panels have been seen to carry on there, or to swallow the byte.
    pub(in crate::controller) fn write_as_real_panels_do(&mut self, byte: Bits) {
        let line_length = Lines::Two.length();
        // More writes than a line has cells, or another entry mode, could reach the other line too.
        if let Some(LineOverrun { next_line, writes }) = self.overrun
            && writes < line_length
            && self.entry() == Some(EntryMode::INCREMENT)
        {
            let start = next_line * usize::from(line_length);
            let end = start + usize::from(line_length);
            self.ddram[start..end].fill(Bits::UNKNOWN);
            self.overrun = Some(LineOverrun { next_line, writes: writes + 1 });
            self.is_output_loaded = false;
        } else {
            self.write(byte);
        }
    }

    /// Takes a data read. It fails if nothing had loaded the output register.
    pub(in crate::controller) fn read(&mut self) -> Result<(), Breach> {
        let is_stale = !self.is_output_loaded;
        self.is_initialising = false;
        // Even a stale read steps the address and loads the next byte.
        self.step_address(self.increment);
        self.is_output_loaded = true;
        if is_stale {
            let message = "data was read with no address set since the last write, clear or home";
            return Err(Breach::new(Rule::StaleRead, message));
        }
        Ok(())
    }

    /// Moves the address counter by one. `forwards` is `None` if the direction is unknown.
    fn step_address(&mut self, forwards: Option<bool>) {
        self.address = self.next_address(forwards);
    }

    fn next_address(&self, forwards: Option<bool>) -> Option<u8> {
        let (ram, address) = self.address()?;
        let forwards = forwards?;
        match ram {
            Ram::Ddram => self.lines()?.step(address, forwards),
            Ram::Cgram => {
                let next = if forwards { address.wrapping_add(1) } else { address.wrapping_sub(1) };
                Some(next % CGRAM_SIZE as u8)
            }
        }
    }

    /// Moves the display by one cell. `left` is `None` if it is unknown whether it moves, or which way.
    fn shift_display(&mut self, left: Option<bool>) {
        self.adopt_layout();
        self.shift = self.next_shift(left);
    }

    fn next_shift(&self, left: Option<bool>) -> Option<u8> {
        let shift = self.shift?;
        let line_length = self.lines()?.length();
        // A line wraps round, so one cell to the right is all but one to the left.
        let cells_left = if left? { 1 } else { line_length - 1 };
        Some((shift + cells_left) % line_length)
    }

    /// Ties `ddram` and `shift` to the present line mode, before either of them changes.
    fn adopt_layout(&mut self) {
        if !self.layout_holds() {
            // No datasheet says where the cells of one line mode appear in the other.
            self.ddram = UNKNOWN_DDRAM;
            self.shift = None;
        }
        self.layout = self.lines();
    }
}
