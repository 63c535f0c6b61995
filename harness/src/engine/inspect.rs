//! Reads back a panel that someone else's driver has written to.

use crate::{
    judge::{CellAddress, PanelContents},
    plan::{self, PlanSetup, single_enable},
    rig::{Rig, RigError},
    script::Action,
};
use lcd_hil_emulator::{
    BUSY_FLAG, CGRAM_SIZE, Enable, EntryMode, Instruction, Lines, Nanos, Ram, SECOND_LINE_ADDRESS, Width,
};
use std::collections::HashMap;

/// The pause between the last instruction and the status read that gives the address counter.
const WAIT_BEFORE_STATUS: Nanos = Nanos::micros(100);

/// A read on a 4-bit bus takes two samples.
const SAMPLES_PER_READ: usize = 2;

/// Reads the address counter and all of the RAM of each controller. Returns `None` if a busy flag never fell.
///
/// A readback cannot find the line mode, so `lines` gives it.
pub fn inspect(
    rig: &mut dyn Rig,
    setup: PlanSetup,
    lines: impl Fn(Enable) -> Lines,
) -> Result<Option<PanelContents>, RigError> {
    // Four data lines are wired on every bench.
    let setup = PlanSetup { width: Width::Four, ..setup };

    // The driver's last instruction may still be running, and may be a Clear.
    let longest_wait = setup.panel.limits.safe_waits().long;
    let mut inspection = InspectionActions { actions: vec![Action::Wait(longest_wait)], reads: Vec::new() };
    for &enable in setup.panel.enables() {
        inspection.read_controller(enable, lines(enable));
    }

    let plan = plan::plan_actions(&inspection.actions, setup).plan;
    let samples = rig.sample(&plan)?;
    if samples.len() != SAMPLES_PER_READ * inspection.reads.len() {
        // A poll that times out ends the plan early.
        return Ok(None);
    }

    let init = Action::Init { lines: lines(Enable::E1), tall: false };
    let layout = plan::plan_actions(&[init], setup).emulator;
    let mut contents = PanelContents { cells: HashMap::new(), addresses: HashMap::new(), layout };
    for (read, byte) in inspection.reads.into_iter().zip(plan::bytes_from_samples(&samples, setup.width)) {
        match read {
            InspectionRead::AddressCounter(enable) => {
                contents.addresses.insert(enable, byte & !BUSY_FLAG);
            }
            InspectionRead::Cell(cell) => {
                contents.cells.insert(cell, byte);
            }
        }
    }
    Ok(Some(contents))
}

/// The actions of an inspection, and what each byte that they read stands for.
struct InspectionActions {
    actions: Vec<Action>,
    reads: Vec<InspectionRead>,
}

/// What one byte of an inspection stands for.
enum InspectionRead {
    AddressCounter(Enable),
    Cell(CellAddress),
}

impl InspectionActions {
    fn read_controller(&mut self, enable: Enable, lines: Lines) {
        self.actions.extend([
            Action::Select(single_enable(enable)),
            // The wake-ups keep RAM and the address, and work whatever mode the driver left.
            Action::Wake { lines, tall: false },
            Action::from(Instruction::Entry(EntryMode::INCREMENT)),
            Action::Wait(WAIT_BEFORE_STATUS),
            // The address counter comes first, because reading RAM changes it.
            Action::Status,
        ]);
        self.reads.push(InspectionRead::AddressCounter(enable));

        self.read_cells(enable, Ram::Cgram, 0, CGRAM_SIZE as u8);
        self.read_cells(enable, Ram::Ddram, 0, lines.length());
        if lines == Lines::Two {
            self.read_cells(enable, Ram::Ddram, SECOND_LINE_ADDRESS, lines.length());
        }
    }

    fn read_cells(&mut self, enable: Enable, ram: Ram, start: u8, length: u8) {
        self.actions.push(Action::from(Instruction::SetAddress(ram, start)));
        self.actions.push(Action::Read(length.into()));
        for address in start..start + length {
            self.reads.push(InspectionRead::Cell(CellAddress { enable, ram, address }));
        }
    }
}
