//! Feeds the emulator the timeline that really ran, and compares.

mod compare;
mod describe;
mod findings;
mod replay;
mod tally;
#[cfg(test)]
mod tests;

pub use findings::{CHECKS, unjudged};
pub use tally::Tally;

use crate::{
    plan::{Item, Origin, Plan, Player, Program, Purpose, Setup},
    record::{Outcome, Verdict},
    rig::{Observations, RigError},
    script::Case,
};
use compare::{Reading, Subject};
use describe::Transfer;
use findings::Findings;
use lcd_hil_emulator::{Bits, Enable, Line, Nanos, Ram};
use replay::Replay;
use std::collections::{HashMap, VecDeque};

const TRANSFERS_SHOWN: usize = 8;

pub struct Judgement {
    pub verdict: Verdict,
    /// The panel's busy times and the required waits.
    pub floor: Nanos,
    pub tally: Tally,
}

/// `seen` has an entry for each program, up to one that stopped early. With `strict`, warnings fail the case.
pub fn judge(
    case: &Case,
    setup: Setup,
    plan: &Plan,
    seen: &[Observations],
    strict: bool,
) -> Result<Judgement, RigError> {
    let mut judge = Judge {
        setup,
        player: Player::default(),
        replay: Replay::new(setup),
        findings: Findings::new(case, strict),
        tally: Tally::default(),
        floor: Nanos::ZERO,
        compared_bytes: 0,
        closing: HashMap::new(),
        recent: VecDeque::new(),
        last_transfers: Vec::new(),
        working_on: None,
    };
    let stopped_early = seen.last().is_some_and(|last| last.still_busy);
    if seen.len() != plan.programs.len() && !stopped_early {
        return Err(RigError::Nonsense);
    }
    for (program, seen) in plan.programs.iter().zip(seen) {
        judge.follow(program, seen)?;
    }
    Ok(judge.conclude(stopped_early))
}

struct Judge<'a> {
    setup: Setup<'a>,
    player: Player,
    replay: Replay,
    findings: Findings<'a>,
    tally: Tally,
    floor: Nanos,
    compared_bytes: usize,
    /// What the closing readback read.
    closing: HashMap<(Enable, Ram, u8), u8>,
    recent: VecDeque<Transfer>,
    last_transfers: Vec<String>,
    /// The last transfer that made a controller busy.
    working_on: Option<Transfer>,
}

impl Judge<'_> {
    fn follow(&mut self, program: &Program, seen: &Observations) -> Result<(), RigError> {
        self.replay.load(seen);
        for item in &program.items {
            let started = self.player.now;
            let address = match item.purpose {
                Purpose::Read { enable, .. } => self.replay.controller(enable).memory().address(),
                _ => None,
            };
            let ready_by = match item.purpose {
                Purpose::Poll(enable) => self.replay.controller(enable).ready_by(),
                _ => Nanos::ZERO,
            };
            let ended = self.player.play(program.steps(item), item.byte, program.width, &mut self.replay).is_ok();
            for finding in self.replay.reference.emulator.take_findings() {
                self.findings.broken(item.origin, finding);
            }
            let transfer = Transfer { at: self.replay.reference.last_fall, item: *item, read: None };
            let busy_until = self.replay.last_busy.take();
            self.floor += item.required.max(busy_until.unwrap_or_default().since(started));
            match item.purpose {
                Purpose::Rest => {}
                Purpose::Poll(enable) => self.judge_poll(item, enable, ready_by, busy_until, ended),
                Purpose::Read { rs, enable, literal } => {
                    let subject = if rs { Subject::Data(address) } else { Subject::Status };
                    let read = self.judge_read(item.origin, subject, enable, literal);
                    self.remember(Transfer { read, ..transfer });
                }
                Purpose::Write { .. } | Purpose::Nibble { .. } => self.remember(transfer),
            }
            if self.last_transfers.is_empty() && self.findings.fail() {
                self.last_transfers = self.recent.iter().map(|transfer| transfer.describe(self.setup.panel)).collect();
            }
            if !ended {
                break;
            }
        }
        if self.replay.is_used_up() { Ok(()) } else { Err(RigError::Nonsense) }
    }

    fn remember(&mut self, transfer: Transfer) {
        if self.recent.len() == TRANSFERS_SHOWN {
            self.recent.pop_front();
        }
        self.recent.push_back(transfer);
        if !matches!(transfer.item.purpose, Purpose::Read { rs: false, .. }) {
            self.working_on = Some(transfer);
        }
    }

    fn judge_poll(&mut self, item: &Item, enable: Enable, ready_by: Nanos, busy_until: Option<Nanos>, ended: bool) {
        self.tally.add_poll(busy_until.is_some());
        if !std::mem::take(&mut self.replay.overdue) && ended {
            return;
        }
        let (since, cause) =
            self.working_on.map_or((Nanos::ZERO, "power-on".to_owned()), |cause| (cause.at, cause.name()));
        let (busy, allowed) = (busy_until.unwrap_or_default().since(since), ready_by.since(since));
        let (panel, on) = (self.setup.panel, describe::on(self.setup.panel, &[enable]));
        let message = if ended {
            format!(
                "still busy{on} {busy} after {cause}; at {} the datasheet allows {allowed}",
                panel.limits.oscillator_min
            )
        } else {
            let lines = [Line::Data(7), Line::Enable(enable), Line::Rw, Line::Rs]
                .map(|line| describe::pin(panel, line))
                .join(", ");
            format!(
                "the busy flag{on} never fell in {busy} after {cause}; check that the panel is there and powered, and {lines}"
            )
        };
        self.findings.failure(findings::BUSY_TIME, item.origin, message);
    }

    fn judge_read(&mut self, origin: Origin, subject: Subject, enable: Enable, literal: Bits) -> Option<u8> {
        let samples = std::mem::take(&mut self.replay.taken);
        let (promised, value) = match samples[..] {
            [(promised, value)] => (promised, value),
            [(first, high), (second, low)] => (Bits::from_nibbles(first, second), high & 0xF0 | low >> 4),
            _ => return None,
        };
        let cell = match subject {
            Subject::Data(cell) => cell,
            Subject::Status => None,
        };
        for (promised, lines) in samples {
            self.tally.add(self.setup.width, cell.map(|(_, address)| address), promised, lines);
        }
        if let (Origin::Closing, Some((ram, address))) = (origin, cell) {
            self.closing.insert((enable, ram, address), value);
        }

        let reading = Reading { subject, value, promised, literal };
        self.compared_bytes += usize::from(reading.is_compared());
        match reading.mismatch(self.setup, enable) {
            Some((check, text)) => self.findings.mismatch(check, origin, text),
            None if reading.is_unpromised() => self.findings.unpromised(origin),
            None => {}
        }
        Some(value)
    }

    /// The cells whose value the emulator knows, and that the closing readback left out.
    fn unread_cells(&self) -> usize {
        let in_controller = |&enable: &Enable| {
            let memory = self.replay.controller(enable).memory();
            let cells =
                [Ram::Ddram, Ram::Cgram].into_iter().flat_map(|ram| (0..0x80).map(move |address| (ram, address)));
            cells
                .filter(|&(ram, address)| {
                    memory.get(ram, address).mask() != 0 && !self.closing.contains_key(&(enable, ram, address))
                })
                .count()
        };
        self.setup.panel.enables().iter().map(in_controller).sum()
    }

    fn conclude(mut self, stopped_early: bool) -> Judgement {
        if !stopped_early {
            self.findings.conclude(self.compared_bytes, self.unread_cells());
        }
        let emulator = &self.replay.reference.emulator;
        let verdict = Verdict {
            outcome: if self.findings.fail() { Outcome::Failed } else { Outcome::Passed },
            compared_bytes: self.compared_bytes,
            screen: emulator.screen_of(|enable, address| self.closing.get(&(enable, Ram::Ddram, address)).copied()),
            expected_screen: emulator.screen(),
            findings: self.findings.into_list(),
            last_transfers: self.last_transfers,
        };
        Judgement { verdict, floor: self.floor, tally: self.tally }
    }
}
