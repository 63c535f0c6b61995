//! The end of every case: read back all that the emulator knows, and leave the panel powered and idle.

use super::{Origin, expect::alone, planner::Planner, track::Planned};
use crate::script::Power;
use lcd_hil_emulator::{Bits, Controller, Enable, Lines, Ram};

impl Planner<'_> {
    /// A case that breaks a rule on purpose may leave nothing known. With `recover`, what is
    /// checked then is that `init` brings the controller back.
    pub(super) fn close(&mut self, recover: bool) -> Planned {
        self.track.origin = Origin::Closing;
        if !self.track.is_powered() {
            self.power(Power::Cycle)?;
        }
        let enables = self.track.setup.panel.enables();
        for &enable in enables {
            self.carefully(alone(enable), |planner| planner.read_back(enable, recover))?;
        }
        self.track.wait_for(enables, Controller::free_at)
    }

    fn read_back(&mut self, enable: Enable, recover: bool) -> Planned {
        let controller = self.track.controller(enable);
        let memory = controller.memory();
        let readable = controller.readable_in() == Some(self.track.setup.width);
        if memory.knows_ram() {
            let lines = memory.layout().or(memory.lines()).unwrap_or(Lines::Two);
            if !readable || memory.lines() != Some(lines) {
                self.wake(lines, false)?;
            }
        } else if recover {
            self.init(Lines::Two, false)?;
        } else if !readable {
            return Ok(());
        }

        if self.track.controller(enable).memory().address().is_some() {
            self.read_address(Bits::UNKNOWN)?;
        }
        for ram in [Ram::Ddram, Ram::Cgram] {
            let memory = self.track.controller(enable).memory();
            let known = (0..0x80).filter(|&address| memory.get(ram, address).mask() != 0);
            let cells: Vec<(u8, Bits)> = known.map(|address| (address, Bits::UNKNOWN)).collect();
            if !cells.is_empty() {
                self.read_cells(ram, &cells)?;
            }
        }
        Ok(())
    }
}
