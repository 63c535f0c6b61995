//! The end of every case: read back all that the emulator knows, and leave the panel powered and idle.

use super::{Origin, PlanResult, planner::Planner, single_enable};
use crate::script::{Case, DisplayFormat, Power};
use lcd_hil_emulator::{Bits, CGRAM_SIZE, Controller, DDRAM_ADDRESS_MASK, Enable, Lines, Ram};

impl Planner<'_> {
    /// Plans the closing readback of these controllers.
    pub(super) fn close(&mut self, case: &Case, enables: &[Enable]) -> PlanResult {
        self.scheduler.origin = Origin::Closing;
        if !self.scheduler.is_powered() {
            self.power(Power::Cycle)?;
        }
        for &enable in enables {
            self.with_default_timings(single_enable(enable), |planner| planner.close_controller(case, enable))?;
        }
        self.scheduler.wait_for(enables, Controller::free_at);
        Ok(())
    }

    /// Plans the closing readback of one controller.
    ///
    /// It may read back twice: first for RAM that only the judge may know, which `init` would clear, and again after
    /// `init`, to show that the panel recovers from a declared violation.
    fn close_controller(&mut self, case: &Case, enable: Enable) -> PlanResult {
        if self.scheduler.controller(enable).memory().knows_ram() {
            return self.read_back(enable);
        }
        if self.scheduler.judge_may_know_more {
            self.read_back(enable)?;
        }

        // Where nothing is known, a case that checks something still has to show that a panel is
        // there and that `init` brings it back. One that checks nothing gets no such help.
        let declares_violation = !case.violations.is_empty();
        let expects_without_readback = self.has_expectation && !self.scheduler.judge_may_know_more;
        let must_show_recovery = declares_violation || expects_without_readback;
        if !must_show_recovery {
            return Ok(());
        }
        if !declares_violation {
            self.scheduler.note("no RAM was known at the end, so the closing readback shows only that `init` works");
        }
        self.init(DisplayFormat { lines: Lines::Two, tall: false })?;
        self.read_back(enable)
    }

    /// Reads the address counter and both RAMs.
    fn read_back(&mut self, enable: Enable) -> PlanResult {
        let controller = self.scheduler.controller(enable);
        let memory = controller.memory();
        // DDRAM is read in the line mode in which it was written.
        let lines = memory.layout().or(memory.lines()).unwrap_or(self.last_line_mode);
        let is_readable = controller.readable_in() == Some(self.scheduler.setup.width);
        if !is_readable || memory.lines() != Some(lines) {
            // Unlike `init`, the wake-ups keep RAM.
            self.wake(DisplayFormat { lines, tall: false })?;
        }

        self.read_address(Bits::UNKNOWN)?;
        for ram in [Ram::Ddram, Ram::Cgram] {
            let cells = self.cells_to_read_back(enable, ram, lines);
            if !cells.is_empty() {
                self.read_cells(ram, &cells)?;
            }
        }
        Ok(())
    }

    /// The cells whose value the judge may know. None has a literal value, so only the emulator's is compared.
    fn cells_to_read_back(&self, enable: Enable, ram: Ram, lines: Lines) -> Vec<(u8, Bits)> {
        let memory = self.scheduler.controller(enable).memory();
        let mut cells = Vec::new();
        // Every value of the address counter, which covers both RAMs.
        for address in 0..=DDRAM_ADDRESS_MASK {
            let exists = match ram {
                Ram::Ddram => lines.index(address).is_some(),
                Ram::Cgram => usize::from(address) < CGRAM_SIZE,
            };
            if exists && (self.scheduler.judge_may_know_more || memory.get(ram, address).mask() != 0) {
                cells.push((address, Bits::UNKNOWN));
            }
        }
        cells
    }
}
