//! Feeds the emulator the timeline that really ran, and compares.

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
use describe::Transfer;
use findings::Findings;
use lcd_hil_emulator::{BUSY_FLAG, Bits, Enable, Line, Nanos, Ram, Width};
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
        closing_ddram: HashMap::new(),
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
    closing_ddram: HashMap<(Enable, u8), u8>,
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
                    let read = self.judge_read(item, rs.then_some(address), enable, literal);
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

    /// `cell` is `None` for a status read, and holds the address, if known, for a data read.
    fn judge_read(
        &mut self,
        item: &Item,
        cell: Option<Option<(Ram, u8)>>,
        enable: Enable,
        literal: Bits,
    ) -> Option<u8> {
        let samples = std::mem::take(&mut self.replay.taken);
        let (promised, read) = match samples[..] {
            [(promised, read)] => (promised, read),
            [(first, high), (second, low)] => (Bits::from_nibbles(first, second), high & 0xF0 | low >> 4),
            _ => return None,
        };
        let address = cell.flatten().map(|(_, address)| address);
        samples.iter().for_each(|&(promised, read)| self.tally.add(self.setup.width, address, promised, read));
        self.compared_bytes += usize::from((promised.mask() | literal.mask()) != 0);
        if let (Origin::Closing, Some(Some((Ram::Ddram, address)))) = (item.origin, cell) {
            self.closing_ddram.insert((enable, address), read);
        }

        let (rule, expected) =
            if literal.differences(read) != 0 { (findings::EXPECT, literal) } else { (findings::READBACK, promised) };
        if expected.differences(read) != 0 {
            let on = describe::on(self.setup.panel, &[enable]);
            let mut text = match cell {
                None => describe::status_mismatch(&on, expected, read),
                Some(address) => describe::data_mismatch(&on, address, expected, read),
            };
            let wrong = expected.differences(read) & if cell.is_none() { !BUSY_FLAG } else { 0xFF };
            text += &describe::wrong_bits(wrong, read, self.setup.width == Width::Four);
            if literal.differences(read) & promised.mask() != 0 && promised.differences(read) == 0 {
                text += "; the emulator agrees with the panel, so check the script";
            }
            self.findings.mismatch(rule, item.origin, text);
        }
        Some(read)
    }

    fn conclude(mut self, stopped_early: bool) -> Judgement {
        if !stopped_early {
            self.findings.conclude(self.compared_bytes);
        }
        let emulator = &self.replay.reference.emulator;
        let verdict = Verdict {
            outcome: if self.findings.fail() { Outcome::Failed } else { Outcome::Passed },
            compared_bytes: self.compared_bytes,
            screen: emulator.screen_of(|enable, address| self.closing_ddram.get(&(enable, address)).copied()),
            expected_screen: emulator.screen(),
            findings: self.findings.into_list(),
            last_transfers: self.last_transfers,
        };
        Judgement { verdict, floor: self.floor, tally: self.tally }
    }
}
