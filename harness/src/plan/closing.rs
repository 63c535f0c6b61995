//! The end of every case: read back all that the emulator knows, and leave the panel powered and idle.

use super::{Origin, expect::single_enable, planner::Planner, scheduler::Planned};
use crate::script::Power;
use lcd_hil_emulator::{Bits, CGRAM_SIZE, Controller, Enable, Lines, Ram};

impl Planner<'_> {
    pub(super) fn close(&mut self, enables: &[Enable], declares_violation: bool) -> Planned {
        self.track.origin = Origin::Closing;
        if !self.track.is_powered() {
            self.power(Power::Cycle)?;
        }

        for &enable in enables {
            self.carefully(single_enable(enable), |planner| planner.close_controller(enable, declares_violation))?;
        }
        self.track.wait_for(enables, Controller::free_at);
        Ok(())
    }

    /// Where nothing is known, a case that checks something still has to show that a panel is
    /// there and that `init` brings it back. One that checks nothing gets no such help.
    fn close_controller(&mut self, enable: Enable, declares_violation: bool) -> Planned {
        let knows_ram = self.track.controller(enable).memory().knows_ram();
        if knows_ram || self.track.may_know_less {
            self.read_back(enable)?;
        }
        if knows_ram || !(declares_violation || (self.has_expectation && !self.track.may_know_less)) {
            return Ok(());
        }
        if !declares_violation {
            self.track.note("no RAM was known at the end, so the closing readback shows only that `init` works");
        }
        self.init(Lines::Two, false)?;
        self.read_back(enable)
    }

    fn read_back(&mut self, enable: Enable) -> Planned {
        let controller = self.track.controller(enable);
        let memory = controller.memory();
        let lines = memory.layout().or(memory.lines()).unwrap_or(self.lines);
        if controller.readable_in() != Some(self.track.setup.width) || memory.lines() != Some(lines) {
            self.wake(lines, false)?;
        }
        self.read_address(Bits::UNKNOWN)?;
        for ram in [Ram::Ddram, Ram::Cgram] {
            let memory = self.track.controller(enable).memory();
            let exists = |&address: &u8| match ram {
                Ram::Ddram => lines.index(address).is_some(),
                Ram::Cgram => usize::from(address) < CGRAM_SIZE,
            };
            let wanted = |&address: &u8| self.track.may_know_less || memory.get(ram, address).mask() != 0;
            let cells: Vec<(u8, Bits)> =
                (0..0x80).filter(exists).filter(wanted).map(|address| (address, Bits::UNKNOWN)).collect();
            if !cells.is_empty() {
                self.read_cells(ram, &cells)?;
            }
        }
        Ok(())
    }
}
