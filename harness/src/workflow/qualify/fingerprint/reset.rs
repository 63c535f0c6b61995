//! The questions about what the power-on reset leaves, and about the wake-ups after it.

use super::{Fingerprinter, LINE_LENGTH, later_questions as question};
use crate::{
    engine::NoVerdict,
    plan::{WAKE_UP_NIBBLE, single_enable},
    script::Action,
};
use lcd_hil_emulator::{CGRAM_SIZE, CGRAM_VISIBLE, EntryMode, Instruction, Lines, Width};

impl Fingerprinter<'_, '_> {
    pub(super) fn ask_about_reset(&mut self) -> Result<(), NoVerdict> {
        self.state_after_power_on()?;
        self.third_wake_up()?;
        self.cgram_after_power_on()
    }

    /// Looks at the address counter, the direction and DDRAM, before any instruction that sets them.
    fn state_after_power_on(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.power_cycle().wake_keeping_direction(Lines::Two).status();
        // A read steps the counter as a write does, and leaves DDRAM as it is.
        builder.ddram(Self::STEP_FROM).read(1).status();
        builder.send(Instruction::Entry(EntryMode::INCREMENT));
        builder.ddram(0x00).read(LINE_LENGTH).ddram(0x40).read(LINE_LENGTH);
        let read = self.meter.run(&builder)?;

        let counter = read[0];
        let counter_after_step = read[2];
        let ddram = &read[3..];
        // Junk may be different at each power-on, so the answers do not quote it.
        self.record(question::ADDRESS_AFTER_RESET, if counter == 0 { "is 0" } else { "is not 0" });
        self.record(question::DIRECTION_AFTER_RESET, Self::direction(counter_after_step));
        let is_cleared = ddram.iter().all(|&byte| byte == b' ');
        self.record(question::DDRAM_AFTER_RESET, if is_cleared { "is cleared" } else { "is not cleared" });
        Ok(())
    }

    fn third_wake_up(&mut self) -> Result<(), NoVerdict> {
        // A controller comes out of its reset in 8-bit mode, however many lines are wired.
        let mut builder = self.meter.builder(Width::Eight);
        builder.select(single_enable(self.enable)).power_cycle().first_two_wake_ups();
        builder.push(Action::Nibble(WAKE_UP_NIBBLE));
        self.record_length(question::THIRD_WAKE_UP, builder)
    }

    fn cgram_after_power_on(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.power_cycle().wake(Lines::Two).cgram(0).read(CGRAM_SIZE);
        let cgram = self.meter.run(&builder)?;
        let answer = if cgram.iter().all(|row| (row & CGRAM_VISIBLE) == 0) {
            "all dots off"
        } else if cgram.iter().all(|row| (row & CGRAM_VISIBLE) == CGRAM_VISIBLE) {
            "all dots on"
        } else {
            "mixed"
        };
        self.record("CGRAM after power-on", answer);
        Ok(())
    }
}
