//! Reads back a panel that someone else's driver has written to.

use crate::{
    judge::PanelContents,
    plan::{self, Setup, single_enable},
    rig::{Rig, RigError},
    script::Action,
};
use lcd_hil_emulator::{BUSY_FLAG, CGRAM_SIZE, Enable, EntryMode, Instruction, Lines, Nanos, Ram, Width};
use std::collections::HashMap;

/// The wake-ups keep RAM and the address, and work whatever mode the driver left. Readback cannot find
/// the line mode, so `lines` gives it. `None` if a busy flag never fell.
pub fn inspect(
    rig: &mut dyn Rig,
    setup: Setup,
    lines: impl Fn(Enable) -> Lines,
) -> Result<Option<PanelContents>, RigError> {
    // Four lines are wired on every bench.
    let (setup, limits) = (Setup { width: Width::Four, ..setup }, &setup.panel.limits);
    let (mut actions, mut places) = (vec![Action::Wait(limits.safe_waits()[1])], Vec::new());
    for &enable in setup.panel.enables() {
        let lines = lines(enable);
        actions.extend([
            Action::Select(single_enable(enable)),
            Action::Wake { lines, tall: false },
            Action::from(Instruction::Entry(EntryMode::INCREMENT)),
        ]);
        actions.extend([Action::Wait(Nanos::micros(100)), Action::Status]);
        places.push((enable, None));
        let second_line = (lines == Lines::Two).then_some((Ram::Ddram, 0x40, lines.length()));
        for (ram, start, length) in
            [(Ram::Cgram, 0, CGRAM_SIZE as u8), (Ram::Ddram, 0, lines.length())].into_iter().chain(second_line)
        {
            actions.extend([Action::from(Instruction::SetAddress(ram, start)), Action::Read(length.into())]);
            places.extend((start..start + length).map(|address| (enable, Some((ram, address)))));
        }
    }
    let samples = rig.sample(&plan::plan_actions(&actions, setup).plan)?;
    let layout = plan::plan_actions(&[Action::Init { lines: lines(Enable::E1), tall: false }], setup).emulator;
    let mut contents = PanelContents { cells: HashMap::new(), addresses: HashMap::new(), layout };
    for (&(enable, place), byte) in places.iter().zip(plan::bytes(&samples, setup.width)) {
        match place {
            Some((ram, address)) => contents.cells.insert((enable, ram, address), byte),
            None => contents.addresses.insert(enable, byte & !BUSY_FLAG),
        };
    }
    Ok((samples.len() == 2 * places.len()).then_some(contents))
}
