//! Finds what the panel does where no datasheet says.
//!
//! A fingerprint is a set of questions, each with the panel's answer. The words of both are stored in records and
//! compared between them, so they must not change.
//!
//! `reset` has the questions that need a power cycle, `moments` those about timing, and this file the rest.
//! `later_questions` names those that an older record lacks.

mod later_questions;
mod moments;
mod reset;

pub use later_questions::predates;

use super::{builder::ActionBuilder, clock::Clock, meter::Meter};
use crate::{engine::NoVerdict, plan::single_enable, script::Action};
use lcd_hil_emulator::{BUSY_FLAG, Enable, EntryMode, Instruction, Limits, Lines, Nanos, Width};
use std::collections::BTreeMap;

/// Some of the DDRAM addresses that have no cell in two-line mode.
const GAP_ADDRESSES: [u8; 8] = [0x28, 0x30, 0x38, 0x3F, 0x68, 0x70, 0x78, 0x7F];
/// The cells of one line, in two-line mode.
const LINE_LENGTH: usize = Lines::Two.length() as usize;
/// What ends a question that is put to the second controller.
const ON_SECOND_CONTROLLER: &str = " on E2";

/// How quick the panel has been measured to be.
#[derive(Debug, Clone, Copy)]
struct OwnPace {
    /// The flag is low this long after an ordinary instruction.
    instruction: Nanos,
    /// The pause that the profile wants after the flag falls, at the panel's own oscillator.
    ready_guard: Nanos,
}

impl Meter<'_> {
    /// Returns the answers of each controller, by question.
    pub fn fingerprint(&mut self, clock: &Clock, datasheet: &Limits) -> Result<BTreeMap<String, String>, NoVerdict> {
        let pace = OwnPace {
            instruction: clock.instruction_time().unwrap_or(self.panel.limits.safe_waits().short),
            ready_guard: clock.ready_guard(datasheet).longest,
        };
        let mut answers = BTreeMap::new();
        for &enable in self.panel.enables() {
            let mut fingerprinter = Fingerprinter { meter: self, enable, pace, answers: &mut answers };
            fingerprinter.ask_all()?;
        }
        Ok(answers)
    }
}

/// Puts the questions to one controller.
struct Fingerprinter<'a, 'b> {
    meter: &'a mut Meter<'b>,
    enable: Enable,
    pace: OwnPace,
    answers: &'a mut BTreeMap<String, String>,
}

impl Fingerprinter<'_, '_> {
    /// The address from which the counter is stepped, to find its direction.
    const STEP_FROM: u8 = 0x10;

    fn ask_all(&mut self) -> Result<(), NoVerdict> {
        if !self.meter.tolerances().supply_always_on {
            self.ask_about_reset()?;
        }
        self.cgram_top_bits()?;
        self.status_in_cgram()?;
        for address in GAP_ADDRESSES {
            self.write_in_gap(address)?;
        }
        self.first_read_after_write()?;
        self.direction_after_clear()?;
        self.ask_about_moments()?;
        self.instruction_zero()?;
        self.write_while_busy()?;
        self.nibble_while_busy()?;
        self.function_set_after_init()
    }

    /// The direction that took the counter from [`Self::STEP_FROM`] to `counter`.
    fn direction(counter: u8) -> &'static str {
        if counter == Self::STEP_FROM + 1 {
            "is increment"
        } else if counter == Self::STEP_FROM - 1 {
            "is decrement"
        } else {
            "is neither increment nor decrement"
        }
    }

    fn direction_after_clear(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.send(Instruction::Entry(EntryMode { increment: false, shift: false })).send(Instruction::Clear);
        builder.ddram(Self::STEP_FROM).write(b" ").status();
        let counter = self.meter.run(&builder)?[0];
        self.record(later_questions::DIRECTION_AFTER_CLEAR, Self::direction(counter));
        Ok(())
    }

    /// Asks about the three bits of a CGRAM byte that have no dot.
    fn cgram_top_bits(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.cgram(0).write(&[0b101_00000, 0b010_11111]).cgram(0).read(2);
        let read = self.meter.run(&builder)?;
        let top_bits: Vec<u8> = read.iter().map(|byte| byte >> 5).collect();
        let answer = match top_bits[..] {
            [0b101, 0b010] => "are kept",
            [0b000, 0b000] => "read low",
            [0b111, 0b111] => "read high",
            _ => "are neither kept nor fixed",
        };
        self.record("CGRAM's top three bits", answer);
        Ok(())
    }

    fn status_in_cgram(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.cgram(0).status();
        let status = self.meter.run(&builder)?[0];
        self.record("status at CGRAM address 0", &format!("{status:#04X}"));
        Ok(())
    }

    /// Writes at an address that has no cell, and then searches all of DDRAM for the byte.
    fn write_in_gap(&mut self, address: u8) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.send(Instruction::Clear).ddram(address).status();
        builder.write(b"X").status();
        builder.ddram(0x00).read(LINE_LENGTH).ddram(0x40).read(LINE_LENGTH);
        let read = self.meter.run(&builder)?;

        let counter_before = read[0];
        let counter_after = read[1];
        let ddram = &read[2..];
        let fate = match ddram.iter().position(|&byte| byte != b' ') {
            Some(index) => format!("lands at {:#04X}", Lines::Two.address(index)),
            None => "is lost".to_owned(),
        };
        let answer = format!("counter {counter_before:#04X}, then {counter_after:#04X}; a write {fate}");
        self.record(&format!("DDRAM address {address:#04X}"), &answer);
        Ok(())
    }

    /// Reads the A of "ABC", overwrites the B, and reads again with no address set in between.
    fn first_read_after_write(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.ddram(0).write(b"ABC");
        builder.ddram(0).read(1).write(b"x").read(1);
        let read = self.meter.run(&builder)?;
        let answer = match read[1] {
            b'B' => "gives the byte from before the write",
            b'x' => "gives the written byte",
            b'C' => "gives the right byte",
            _ => "gives something else",
        };
        self.record("first read after a write", answer);
        Ok(())
    }

    fn instruction_zero(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.ddram(0x05).push(Action::Command(0x00)).push(Action::Status);
        builder.wait_long().status();
        let read = self.meter.run(&builder)?;

        let flag = if (read[0] & BUSY_FLAG) == 0 { "ready" } else { "busy" };
        let counter = read[1];
        let answer = format!("reads {flag} at once, and takes the counter from 0x05 to {counter:#04X}");
        self.record("instruction 0x00", &answer);
        Ok(())
    }

    /// Writes a byte straight after Clear, which by itself leaves the counter at 0.
    fn write_while_busy(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(self.meter.width);
        builder.push(Instruction::Clear.into()).write(b"X").wait_long().status();
        let counter = self.meter.run(&builder)?[0];
        let answer =
            if counter == 0 { "is dropped".to_owned() } else { format!("leaves the counter at {counter:#04X}") };
        self.record("a write while busy", &answer);
        Ok(())
    }

    /// Sends one nibble straight after Clear, and tells by the next instruction whether the controller is in step.
    fn nibble_while_busy(&mut self) -> Result<(), NoVerdict> {
        let mut builder = self.begin(Width::Four);
        builder.push(Instruction::Clear.into()).push(Action::Nibble(0x8)).wait_long();
        // This is the instruction 0x88. Out of step, 0x8 and 0x8 still make an address, and nothing worse.
        builder.ddram(0x08).status();
        let counter = self.meter.run(&builder)?[0];
        let answer = if counter == 0x08 { "is ignored" } else { "advances the nibble phase" };
        self.record("half a byte while busy", answer);
        Ok(())
    }

    /// Asks whether the bits F and N of a function set still change the line mode once it has been set.
    fn function_set_after_init(&mut self) -> Result<(), NoVerdict> {
        let width = self.meter.width;

        let mut builder = self.begin(width);
        builder.send(Instruction::Function { width, lines: Lines::Two, tall: true });
        self.record_line_mode("F set after init", builder, b'F')?;

        let mut builder = self.begin(width);
        builder.function_set(Lines::One);
        self.record_line_mode("N cleared after init", builder, b'N')?;

        let mut builder = self.begin(width);
        builder.wake(Lines::One);
        self.record_line_mode("N cleared after new wake-ups", builder, b'N')
    }

    /// Runs the actions in `builder`, and finds the line mode that they leave by where the counter goes after `byte` is
    /// written at 0x27.
    fn record_line_mode(&mut self, question: &str, mut builder: ActionBuilder, byte: u8) -> Result<(), NoVerdict> {
        builder.ddram(0x27).write(&[byte]).status();
        let read = self.meter.run(&builder)?;
        let answer = match read[..] {
            [0x40] => "stays at two lines".to_owned(),
            [0x28] => "goes to one line".to_owned(),
            _ => format!("leaves the counter at {read:#04X?}"),
        };
        self.record(question, &answer);
        Ok(())
    }

    /// Starts the transfers of a question with the wake-ups, since the one before may have left any state.
    fn begin(&self, width: Width) -> ActionBuilder {
        let mut builder = self.meter.builder(width);
        builder.select(single_enable(self.enable)).wake(Lines::Two);
        builder
    }

    fn record(&mut self, question: &str, answer: &str) {
        let suffix = if self.enable == Enable::E1 { "" } else { ON_SECOND_CONTROLLER };
        self.answers.insert(format!("{question}{suffix}"), answer.to_owned());
    }
}
