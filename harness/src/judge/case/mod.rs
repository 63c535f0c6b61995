//! Feeds the emulator the timeline that really ran, and compares.

mod compare;
mod error;
mod feed;
mod findings;
mod observed_bus;
#[cfg(test)]
mod tests;
mod trace;

pub use trace::CaseTrace;

use super::{
    TRANSFERS_SHOWN,
    describe::{self, Transfer},
    tally::{Cell, Tally},
};
use crate::{
    judge::named_pins,
    plan::{Item, Observations, Origin, Plan, Player, Program, Purpose, Setup, Wanted},
    record::{Glass, Outcome, Reads, Verdict, finding_codes},
    script::Case,
};
use compare::{ReadResult, Subject};
use error::ObservationError;
use feed::Feed;
use findings::Findings;
use lcd_hil_emulator::{Bits, Enable, Line, Lines, Nanos, Ram};
use observed_bus::Rerun;
use std::collections::{BTreeMap, HashMap, VecDeque};

const READS_KEPT: usize = 256;

pub struct Judgement {
    pub verdict: Verdict,
    /// The panel's busy times and the required waits.
    pub floor: Nanos,
    pub tally: Tally,
    /// When it first went wrong, or else its end.
    pub failed_at: Option<Nanos>,
}

/// `seen` has an entry for each program, up to one that stopped early. With `strict`, warnings fail the case.
pub fn judge(
    case: &Case,
    setup: Setup,
    plan: &Plan,
    seen: &[Observations],
    strict: bool,
) -> Result<Judgement, ObservationError> {
    let mut judge = Judge {
        setup,
        player: Player::default(),
        rerun: Rerun::new(setup),
        findings: Findings::new(case, strict),
        tally: Tally::default(),
        floor: Nanos::ZERO,
        compared_bytes: 0,
        closing: HashMap::new(),
        recent: VecDeque::new(),
        last_transfers: Vec::new(),
        working_on: None,
        failed_at: None,
        reads: BTreeMap::new(),
    };
    let stopped_early = seen.last().is_some_and(|last| last.still_busy);
    if seen.len() != plan.programs.len() && !stopped_early {
        return Err(ObservationError::ProgramCount { planned: plan.programs.len(), observed: seen.len() });
    }
    for (index, (program, seen)) in plan.programs.iter().zip(seen).enumerate() {
        judge.follow(program, seen);
        let asked = judge.rerun.feed.asked();
        let observed = judge.rerun.feed.observed();
        if asked != observed {
            return Err(ObservationError::ResultCount { program: index + 1, asked, observed });
        }
    }
    Ok(judge.conclude(stopped_early))
}

struct Judge<'a> {
    setup: Setup<'a>,
    player: Player,
    rerun: Rerun,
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
    failed_at: Option<Nanos>,
    reads: BTreeMap<u32, Reads>,
}

impl Judge<'_> {
    fn follow(&mut self, program: &Program, seen: &Observations) {
        self.rerun.feed = Feed::new(seen);
        for item in &program.items {
            let started = self.player.now;
            let address = match item.purpose {
                Purpose::Read { enable, .. } => self.rerun.controller(enable).memory().address(),
                _ => None,
            };
            let ready_by = match item.purpose {
                Purpose::Poll(enable) => self.rerun.controller(enable).ready_by(),
                _ => Nanos::ZERO,
            };
            let ended = self.player.play(program.steps(item), item.byte, program.width, &mut self.rerun).is_ok();
            for finding in self.rerun.reference.emulator.take_findings() {
                self.findings.broken(item.origin, finding);
            }
            let transfer = Transfer { at: self.rerun.reference.last_fall, item: *item, read: None };
            let busy_until = self.rerun.last_busy.take();
            self.floor += item.required.max(busy_until.unwrap_or_default().since(started));

            match item.purpose {
                Purpose::Rest => {}
                Purpose::Poll(enable) => self.judge_poll(item, enable, ready_by, busy_until, ended),
                Purpose::Read { rs, enable, wanted } => {
                    let subject = if rs { Subject::Data(address) } else { Subject::Status };
                    let read = self.judge_read(item.origin, subject, enable, wanted);
                    self.remember(Transfer { read, ..transfer });
                }
                Purpose::Write { .. } | Purpose::Nibble { .. } => self.remember(transfer),
            }
            self.findings.date(self.rerun.reference.last_fall);
            if self.failed_at.is_none() && self.findings.fail() {
                self.failed_at = Some(self.findings.first_failure().unwrap_or(self.player.now));
                self.last_transfers = self.recent.iter().map(|transfer| transfer.describe(self.setup.panel)).collect();
            }
            if !ended {
                break;
            }
        }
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
        if !std::mem::take(&mut self.rerun.overdue) && ended {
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
            let lines = named_pins(panel, &[Line::Data(7), Line::Enable(enable), Line::Rw, Line::Rs]);
            format!(
                "the busy flag{on} never fell in {busy} after {cause}; \
                 check that the panel is there and powered, and {lines}"
            )
        };
        self.findings.failure(finding_codes::BUSY_TIME, item.origin, message);
    }

    fn judge_read(&mut self, origin: Origin, subject: Subject, enable: Enable, wanted: Wanted) -> Option<u8> {
        let samples = std::mem::take(&mut self.rerun.taken);
        let (promised, value) = match samples[..] {
            [(promised, value)] => (promised, value),
            [(first, high), (second, low)] => (Bits::from_nibbles(first, second), crate::plan::join_nibbles(high, low)),
            _ => return None,
        };
        let cell = match subject {
            Subject::Data(cell) => cell,
            Subject::Status => None,
        };
        for (promised, lines) in samples {
            self.tally.add_sample(self.setup.width, cell.map(|(_, address)| address), promised, lines);
        }
        if let (Origin::Closing, Some((ram, address))) = (origin, cell) {
            self.closing.insert((enable, ram, address), value);
        }

        if promised.differences(value) != 0 {
            self.tally.add_mismatch(
                cell.and_then(|(ram, address)| self.cell(enable, ram, address)),
                promised.differences(value),
            );
        }
        if let (Wanted::Recorded, Origin::Line(line)) = (wanted, origin) {
            let reads = self.reads.entry(line).or_insert(Reads { line, bytes: Vec::new(), uncompared: true });
            reads.uncompared &= promised.mask() == 0;
            reads.bytes.extend((reads.bytes.len() < READS_KEPT).then_some(value));
        }
        let reading = ReadResult { subject, value, promised, literal: wanted.literal() };
        self.compared_bytes += usize::from(reading.is_compared());
        match reading.mismatch(self.setup, enable) {
            Some((check, text)) => self.findings.mismatch(check, origin, text),
            None if reading.is_unpromised() => self.findings.unpromised(origin),
            None => {}
        }
        Some(value)
    }

    fn cell(&self, enable: Enable, ram: Ram, address: u8) -> Option<Cell> {
        let in_two_lines = || Some(Lines::Two.address(self.rerun.controller(enable).memory().lines()?.index(address)?));
        Some((enable, ram, if ram == Ram::Ddram { in_two_lines()? } else { address }))
    }

    /// The cells whose value the emulator knows, and that the closing readback left out.
    fn unread_cells(&self) -> usize {
        let in_controller = |&enable: &Enable| {
            let memory = self.rerun.controller(enable).memory();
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
        let failed_at = self.findings.fail().then(|| self.failed_at.unwrap_or(self.player.now));
        let emulator = &self.rerun.reference.emulator;
        let (panel, outcome) = (self.setup.panel, if self.findings.fail() { Outcome::Failed } else { Outcome::Passed });
        let glass =
            Glass::of(panel, emulator, |enable, ram, address| self.closing.get(&(enable, ram, address)).copied());
        let verdict = Verdict {
            compared_bytes: self.compared_bytes,
            last_transfers: self.last_transfers,
            reads: self.reads.into_values().collect(),
            ..Verdict::new(outcome, self.findings.into_list()).showing(glass, Glass::expected(panel, emulator))
        };
        Judgement { verdict, floor: self.floor, tally: self.tally, failed_at }
    }
}
