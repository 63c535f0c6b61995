//! What stands in for a power-on reset on a rig that cannot switch the panel's supply.
//!
//! A *restart* brings the controllers by instructions to the state that a reset leaves. It never polls, and is far
//! slower than any limit, because it also has to work on a panel that is outside its datasheet.

use super::{
    FOUR_BIT_NIBBLE, Origin, Plan, PlanResult, PlanSetup, WAKE_UP_NIBBLE, planner::Planner, timing::BusTimings,
};
use crate::script::{Action, Pace, Power, TimingSetting};
use lcd_hil_emulator::{CGRAM_SIZE, EntryMode, Instruction, Lines, Nanos, Ram, Timing, Timings, Width};

/// Each wait is this many times what the datasheet asks for.
pub const RESTART_PATIENCE: u64 = 10;
/// Every bus timing but the cycle, which grows to hold them.
const SLOW_TIMING: Nanos = Nanos::micros(12);
const TWO_LINES: Instruction = Instruction::Function { width: Width::Four, lines: Lines::Two, tall: false };
/// What a reset selects.
const AS_AFTER_RESET: Instruction = Instruction::Function { width: Width::Eight, lines: Lines::One, tall: false };

/// Samples the idle bus, fills CGRAM with junk as a loss of power would, and restarts the controllers.
pub fn restart(setup: PlanSetup) -> Plan {
    // Four data lines are wired on every bench.
    let mut planner = Planner::new(PlanSetup { width: Width::Four, ..setup }, Origin::Closing);
    planner.scheduler.sample_idle_bus();
    let restarted = planner.restart(Planner::spoil_cgram);
    restarted.expect("a restart suits every panel");
    planner.scheduler.finish()
}

impl Planner<'_> {
    /// Plans a `power` action with the supply always on: a restart takes the place of the supply's return.
    pub(super) fn power_without_switch(&mut self, power: Power) -> PlanResult {
        if power == Power::On && !self.is_meant_to_be_off {
            return Ok(());
        }
        self.has_missed_power_switch = true;
        self.is_meant_to_be_off = power == Power::Off;
        if self.is_meant_to_be_off { Ok(()) } else { self.restart(|_| Ok(())) }
    }

    /// Restarts every controller, and does `while_awake` in 4-bit mode on the way.
    fn restart(&mut self, while_awake: impl FnOnce(&mut Self) -> PlanResult) -> PlanResult {
        let setup = self.scheduler.setup;
        self.with_pacing(setup.panel.enables(), |planner| {
            let mut slow = Timings::from_fn(|_| TimingSetting::Exactly(SLOW_TIMING));
            slow[Timing::Cycle] = TimingSetting::Default;
            planner.settings.timings = BusTimings::new(setup, &slow);
            planner.settings.pace = Pace::None;

            planner.wake_patiently()?;
            // Two lines come first, since a panel may keep the first line mode that it is given until it is reset.
            planner.send_in_nibbles(TWO_LINES)?;
            planner.send_in_nibbles(Instruction::Display { on: false, cursor: false, blink: false })?;
            planner.send_in_nibbles(Instruction::Entry(EntryMode::INCREMENT))?;
            while_awake(planner)?;
            planner.send_in_nibbles(Instruction::Clear)?;
            // A panel may ignore the address or the direction of Clear, where its reset would not.
            planner.send_in_nibbles(Instruction::SetAddress(Ram::Ddram, 0))?;
            planner.send_in_nibbles(AS_AFTER_RESET)
        })
    }

    /// The wake-ups, and the switch to 4 bits.
    fn wake_patiently(&mut self) -> PlanResult {
        let limits = &self.scheduler.setup.panel.limits;
        let waits = limits.safe_waits();
        let [after_first, after_second] = limits.wake_up;
        let long = patient(waits.long);
        let short = patient(waits.short).max(after_second);
        // The panel may be in the middle of a Clear, or of a byte that the first wake-up turns into a Home.
        self.scheduler.wait(waits.long);
        let nibbles = [WAKE_UP_NIBBLE, WAKE_UP_NIBBLE, WAKE_UP_NIBBLE, FOUR_BIT_NIBBLE];
        for (nibble, wait) in nibbles.into_iter().zip([long.max(after_first), short, short, short]) {
            self.add_action(&Action::Nibble(nibble))?;
            self.scheduler.wait(wait);
        }
        Ok(())
    }

    /// Sends an instruction to a controller in 4-bit mode, whatever the width of the plan.
    fn send_in_nibbles(&mut self, instruction: Instruction) -> PlanResult {
        let byte = u8::from(instruction);
        self.add_action(&Action::Nibble(byte >> 4))?;
        self.add_action(&Action::Nibble(byte & 0x0F))?;
        let waits = self.scheduler.setup.panel.limits.safe_waits();
        self.scheduler.wait(patient(if instruction == Instruction::Clear { waits.long } else { waits.short }));
        Ok(())
    }

    /// Overwrites the glyphs, which Clear keeps, with a pattern that is no one's.
    fn spoil_cgram(&mut self) -> PlanResult {
        self.send_in_nibbles(Instruction::SetAddress(Ram::Cgram, 0))?;
        let short = self.scheduler.setup.panel.limits.safe_waits().short;
        for address in 0..CGRAM_SIZE as u8 {
            self.add_action(&Action::Write(vec![address.wrapping_mul(13) ^ 0x0B]))?;
            self.scheduler.wait(short + short);
        }
        Ok(())
    }
}

fn patient(wait: Nanos) -> Nanos {
    Nanos(RESTART_PATIENCE * wait.0)
}
