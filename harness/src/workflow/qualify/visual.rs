//! Shows pictures on the glass, and asks the operator about them.

use super::meter::Meter;
use crate::{
    engine::NoVerdict,
    plan::{self, single_enable},
    record::{Glass, VisualCheck},
    report::{dots, print},
    script::Action,
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{Instruction, Lines, Panel, Ram};
use std::{
    sync::mpsc::{self, Receiver, RecvTimeoutError},
    thread,
    time::Duration,
};

const ALL_DOTS: [u8; 8] = [0x1F; 8];
const CHECKERBOARD: [u8; 16] =
    [0x15, 0x0A, 0x15, 0x0A, 0x15, 0x0A, 0x15, 0x0A, 0x0A, 0x15, 0x0A, 0x15, 0x0A, 0x15, 0x0A, 0x15];

struct Step {
    name: String,
    question: &'static str,
    cgram: &'static [u8],
    /// Laid over the rows, and padded with spaces.
    codes: Vec<u8>,
    /// Sent to each controller at the end, with the cursor at its first cell.
    then: Vec<Instruction>,
}

fn steps(panel: &Panel) -> Vec<Step> {
    let (columns, cells) = (usize::from(panel.columns), usize::from(panel.rows) * usize::from(panel.columns));
    let step = |name: &str, question, cgram, codes, then| Step { name: name.to_owned(), question, cgram, codes, then };
    let digits = || (b'0'..=b'9').cycle().take(columns).cycle().take(cells).collect();
    let display = |on, cursor, blink| vec![Instruction::Display { on, cursor, blink }];
    let mut steps = vec![
        step("all dots on", "Is every dot on, and all alike?", &ALL_DOTS[..], vec![0; cells], Vec::new()),
        step("checkerboard", "Is every other dot on, in each cell?", &CHECKERBOARD, vec![0; cells], Vec::new()),
        step("inverse checkerboard", "Have the dots changed places?", &CHECKERBOARD, vec![1; cells], Vec::new()),
    ];
    let rom: Vec<u8> = (0x20..0x80).chain(0xA0..=0xFF).collect();
    let page = |codes: &[u8]| {
        step(
            &format!("ROM {:#04X} to {:#04X}", codes[0], codes[codes.len() - 1]),
            "Are these the characters?",
            &[],
            codes.to_vec(),
            Vec::new(),
        )
    };
    steps.extend(rom.chunks(cells).map(page));
    steps.extend([
        step("cursor", "Is there a steady line under the first character?", &[], digits(), display(true, true, false)),
        step(
            "blink",
            "Does the first character blink, with no line under it?",
            &[],
            digits(),
            display(true, false, true),
        ),
        step(
            "shift",
            "Have the digits moved three places to the left?",
            &[],
            digits(),
            vec![Instruction::Shift { display: true, right: false }; 3],
        ),
        step(
            "display off",
            "Is the glass blank, though DDRAM holds this?",
            &[],
            digits(),
            display(false, false, false),
        ),
    ]);
    steps
}

fn actions(panel: &Panel, step: &Step) -> Vec<Action> {
    let everyone = Action::Select(panel.enables());
    let mut actions = vec![
        Action::Init { lines: Lines::Two, tall: false },
        everyone.clone(),
        Action::from(Instruction::SetAddress(Ram::Cgram, 0)),
        Action::Write(step.cgram.to_vec()),
    ];
    for (row, codes) in (0..).zip(step.codes.chunks(panel.columns.into())) {
        let (enable, start) = panel.row_start(row);
        actions.extend([
            Action::Select(single_enable(enable)),
            Action::from(Instruction::SetAddress(Ram::Ddram, start)),
            Action::Write(codes.to_vec()),
        ]);
    }
    actions.extend(
        [everyone, Action::from(Instruction::SetAddress(Ram::Ddram, 0))]
            .into_iter()
            .chain(step.then.iter().copied().map(Action::from)),
    );
    actions
}

/// Adds to `looks` as it goes, so that the answers outlast an interruption.
pub fn look(meter: &mut Meter, interrupt: &Interrupt, looks: &mut Vec<VisualCheck>) -> Result<(), NoVerdict> {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let steps = steps(&meter.panel);
    looks.extend(steps.iter().map(|step| VisualCheck {
        step: step.name.clone(),
        as_expected: None,
        remark: String::new(),
    }));
    for (step, look) in steps.iter().zip(looks) {
        let plan::PlannedActions { plan, emulator } = plan::plan_actions(&actions(&meter.panel, step), meter.safe());
        meter.observe(&plan)?;
        print(&format!("\n{}: {}", step.name, step.question));
        let glass = Glass::expected(&meter.panel, &emulator);
        dots(&glass).iter().chain(&glass.text()).for_each(|row| print(&format!("  |{row}|")));
        let Some(answer) = answer(&lines, interrupt)? else { break };
        (look.as_expected, look.remark) = answer;
    }
    Ok(())
}

/// `None` at the end of the input.
fn answer(lines: &Receiver<String>, interrupt: &Interrupt) -> Result<Option<(Option<bool>, String)>, NoVerdict> {
    loop {
        print("y, n, or s to skip; a remark may follow:");
        let line = loop {
            interrupt.check()?;
            match lines.recv_timeout(Duration::from_millis(100)) {
                Ok(line) => break line,
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        };
        let (word, remark) = line.trim().split_once([' ', ',', ':']).unwrap_or((line.trim(), ""));
        let as_expected = match word.to_lowercase().as_str() {
            "y" | "yes" => Some(true),
            "n" | "no" => Some(false),
            "s" | "skip" => None,
            _ => continue,
        };
        return Ok(Some((as_expected, remark.trim().to_owned())));
    }
}
