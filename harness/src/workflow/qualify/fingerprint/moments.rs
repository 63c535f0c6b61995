//! The questions about when things happen, where no datasheet gives a time.
//!
//! Each is put by the panel's own speed, so that a slower oscillator gives the same answer. A real controller acts on
//! its own next clock, so the quick ones are repeated, and the answer that is worst for a host counts.

use super::{Fingerprinter, later_questions as question};
use crate::{
    engine::NoVerdict,
    plan::{self, PlanSetup},
    script::{Action, Pace, TimingSetting},
    workflow::qualify::builder::ActionBuilder,
};
use lcd_hil_emulator::{BUSY_FLAG, Instruction, Nanos, Ram, Timing};

const REPEATS: u64 = 8;
/// Each repeat polls this much later. Together they span the time between two readings of an ST7066U on a 4-bit bus.
const POLL_SHIFT: Nanos = Nanos(400);
/// This is just before a poll's first reading. The answers quote it.
const FLAG_RISE_WAIT: Nanos = Nanos::micros(20);
/// Two addresses that differ in both nibbles, each with the byte that is put there.
const OLD_CELL: (u8, u8) = (0x01, b'o');
const NEW_CELL: (u8, u8) = (0x12, b'N');

/// When the busy flag rises. The variants are ordered from the soonest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FlagRise {
    AtOnce,
    BeforePolls,
    Later,
}

impl Fingerprinter<'_, '_> {
    pub(super) fn ask_about_moments(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.push(Instruction::Home.into());
        self.record_length(question::HOME, builder)?;

        let rise = self.flag_rise()?;
        let answer = match rise {
            FlagRise::AtOnce => "is high at once",
            FlagRise::BeforePolls => "is low at once, and high after 20 µs",
            FlagRise::Later => "is still low after 20 µs",
        };
        self.record(question::FLAG_RISE, answer);

        let (address, byte) = NEW_CELL;
        let statuses = self.read_when_ready(Action::Status, Nanos::ZERO, rise)?;
        self.record(question::ADDRESS_WHEN_READY, freshness(&statuses, address));
        let bytes = self.read_when_ready(Action::Read(1), self.pace.ready_guard, rise)?;
        self.record(question::DATA_WHEN_READY, freshness(&bytes, byte));
        Ok(())
    }

    /// Runs the actions in `builder`, and finds whether the last of them outlasts an ordinary instruction.
    pub(super) fn record_length(&mut self, question: &str, mut builder: ActionBuilder) -> Result<(), NoVerdict> {
        // A quarter more leaves room for the clock by which a real controller's times vary.
        let wait = Nanos(self.pace.instruction.0 * 5 / 4);
        builder.wait(wait).push(Action::Status).wait_long();
        let status = self.meter.run(&builder)?[0];
        let answer = if is_busy(status) {
            "takes longer than an ordinary instruction"
        } else {
            "takes no longer than an ordinary instruction"
        };
        self.record(question, answer);
        Ok(())
    }

    fn flag_rise(&mut self) -> Result<FlagRise, NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.default_timings();
        for _ in 0..REPEATS {
            builder.push(Instruction::Clear.into()).push(Action::Status);
            builder.wait(FLAG_RISE_WAIT).push(Action::Status).wait_long();
        }
        let statuses = self.meter.run(&builder)?;
        let (pairs, _) = statuses.as_chunks();
        let rises = pairs.iter().map(|&[at_once, later]| match (is_busy(at_once), is_busy(later)) {
            (true, _) => FlagRise::AtOnce,
            (false, true) => FlagRise::BeforePolls,
            (false, false) => FlagRise::Later,
        });
        Ok(rises.max().unwrap_or(FlagRise::Later))
    }

    /// Moves the address from one cell to another, polls, and makes `read` only `pause` after the flag has fallen.
    /// Returns what each repeat read.
    fn read_when_ready(&mut self, read: Action, pause: Nanos, rise: FlagRise) -> Result<Vec<u8>, NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        for (address, byte) in [OLD_CELL, NEW_CELL] {
            builder.ddram(address).write(&[byte]);
        }
        for repeat in 1..=REPEATS {
            builder.default_timings().ddram(OLD_CELL.0);
            // The first reading comes a fixed time after the instruction's hold.
            let hold = TimingSetting::AboveLimit(Nanos(repeat * POLL_SHIFT.0));
            builder.push(Action::Timing(vec![(Timing::AddressHold, hold)])).push(Action::Pace(Pace::Poll));
            builder.push(Instruction::SetAddress(Ram::Ddram, NEW_CELL.0).into()).push(Action::Pace(Pace::None));
            builder.default_timings().wait(pause).push(read.clone()).wait_short();
        }

        // The planner's precautions would hide the answer.
        let mut hasty = self.meter.panel_for_fine_polls();
        hasty.limits.address_settle = Nanos::ZERO;
        hasty.limits.ready_guard = Nanos::ZERO;
        if rise != FlagRise::Later {
            hasty.limits.busy_check_delay = Nanos::ZERO;
        }
        let plan = plan::plan_actions(builder.actions(), PlanSetup { panel: &hasty, ..self.meter.safe_setup() }).plan;
        let samples: Vec<u8> = self.meter.observe(&plan)?.into_iter().flat_map(|seen| seen.samples).collect();
        Ok(plan::bytes_from_samples(&samples, self.meter.width))
    }
}

fn is_busy(status: u8) -> bool {
    (status & BUSY_FLAG) != 0
}

/// Says whether every repeat read `wanted`. There are fewer reads if the flag once did not fall.
fn freshness(reads: &[u8], wanted: u8) -> &'static str {
    if reads == [wanted; REPEATS as usize] { "is up to date" } else { "may be stale" }
}
