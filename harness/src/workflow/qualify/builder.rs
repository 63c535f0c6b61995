//! Puts together the transfers of a measurement, with fixed waits in place of polls.

use crate::{
    plan::{FOUR_BIT_NIBBLE, WAKE_UP_NIBBLE},
    script::{Action, Pace, Power, TimingSetting},
};
use lcd_hil_emulator::{Enable, EntryMode, Instruction, Limits, Lines, Nanos, Ram, SafeWaits, Timing, Timings, Width};

/// A list of actions in the making. Each method that makes a transfer adds a wait that is long enough for the panel,
/// except `push`.
pub struct ActionBuilder {
    width: Width,
    /// The wait after a data byte or an ordinary instruction.
    short_wait: Nanos,
    /// The wait after Clear and Home, and after what may have been taken for one.
    long_wait: Nanos,
    /// The profile's waits after the first and the second wake-up.
    wake_up_waits: [Nanos; 2],
    /// The wait after the third, which some controllers are slow to finish.
    third_wake_up_wait: Nanos,
    /// The profile's wait after power-on.
    power_on_wait: Nanos,
    actions: Vec<Action>,
}

impl ActionBuilder {
    /// The planner's own pacing starts out switched off.
    pub fn new(limits: &Limits, width: Width) -> Self {
        let SafeWaits { short: short_wait, long: long_wait } = limits.safe_waits();
        Self {
            width,
            short_wait,
            long_wait,
            wake_up_waits: limits.wake_up,
            third_wake_up_wait: limits.after_third_wake_up(),
            power_on_wait: limits.power_on,
            actions: vec![Action::Pace(Pace::None)],
        }
    }

    pub fn width(&self) -> Width {
        self.width
    }

    pub fn actions(&self) -> &[Action] {
        &self.actions
    }

    /// Adds an action with no wait after it.
    pub fn push(&mut self, action: Action) -> &mut Self {
        self.actions.push(action);
        self
    }

    pub fn wait(&mut self, time: Nanos) -> &mut Self {
        self.push(Action::Wait(time))
    }

    /// Waits for as long as a data byte or an ordinary instruction may take.
    pub fn wait_short(&mut self) -> &mut Self {
        self.wait(self.short_wait)
    }

    /// Waits for as long as Clear or Home may take.
    pub fn wait_long(&mut self) -> &mut Self {
        self.wait(self.long_wait)
    }

    /// Sets every bus timing, for the transfers that follow.
    pub fn timings(&mut self, times: Timings<Nanos>) -> &mut Self {
        let settings = Timing::ALL.map(|timing| (timing, TimingSetting::Exactly(times[timing])));
        self.push(Action::Timing(settings.to_vec()))
    }

    /// Gives the transfers that follow the timings of an ordinary case.
    pub fn default_timings(&mut self) -> &mut Self {
        self.push(Action::Timing(Timing::ALL.map(|timing| (timing, TimingSetting::Default)).to_vec()))
    }

    pub fn select(&mut self, enables: &'static [Enable]) -> &mut Self {
        self.push(Action::Select(enables))
    }

    pub fn send(&mut self, instruction: Instruction) -> &mut Self {
        self.push(instruction.into());
        match instruction {
            Instruction::Clear | Instruction::Home | Instruction::Undefined => self.wait_long(),
            _ => self.wait_short(),
        }
    }

    /// Sets the address counter to a DDRAM address.
    pub fn ddram(&mut self, address: u8) -> &mut Self {
        self.send(Instruction::SetAddress(Ram::Ddram, address))
    }

    /// Sets the address counter to a CGRAM address.
    pub fn cgram(&mut self, address: u8) -> &mut Self {
        self.send(Instruction::SetAddress(Ram::Cgram, address))
    }

    /// Sends a function set with this line mode and the 5x8 font. It keeps the bus width.
    pub fn function_set(&mut self, lines: Lines) -> &mut Self {
        self.send(Instruction::Function { width: self.width, lines, tall: false })
    }

    pub fn write(&mut self, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            self.push(Action::Write(vec![byte])).wait_short();
        }
        self
    }

    pub fn read(&mut self, count: usize) -> &mut Self {
        for _ in 0..count {
            self.push(Action::Read(1)).wait_short();
        }
        self
    }

    /// Reads the status. Its wait comes first, so that the address counter has settled.
    pub fn status(&mut self) -> &mut Self {
        self.wait_short().push(Action::Status)
    }

    /// Cycles the power, and waits twice as long as the profile asks.
    pub fn power_cycle(&mut self) -> &mut Self {
        self.push(Action::Power(Power::Cycle));
        self.wait(self.power_on_wait + self.power_on_wait)
    }

    /// Brings the panel from any state to this bus width, `lines` and increment mode, with its RAM as it was.
    pub fn wake(&mut self, lines: Lines) -> &mut Self {
        self.wake_keeping_direction(lines).send(Instruction::Entry(EntryMode::INCREMENT))
    }

    /// As [`Self::wake`], but leaves the entry mode as it was.
    pub fn wake_keeping_direction(&mut self, lines: Lines) -> &mut Self {
        let after_third = self.third_wake_up_wait.max(self.short_wait);
        self.first_two_wake_ups().push(Action::Nibble(WAKE_UP_NIBBLE)).wait(after_third);
        if self.width == Width::Four {
            self.push(Action::Nibble(FOUR_BIT_NIBBLE)).wait_short();
        }
        self.function_set(lines)
    }

    pub fn first_two_wake_ups(&mut self) -> &mut Self {
        let [after_first, after_second] = self.wake_up_waits;
        // If the panel was left in the middle of a byte, the first wake-up completes it, and may make it a Home.
        for wait in [after_first.max(self.long_wait), after_second.max(self.short_wait)] {
            self.push(Action::Nibble(WAKE_UP_NIBBLE)).wait(wait);
        }
        self
    }
}
