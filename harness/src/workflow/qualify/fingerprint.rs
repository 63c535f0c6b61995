//! What the panel does where no datasheet says. The words are compared between records, so they must not change.

use super::meter::{Meter, Sequence};
use crate::{engine::NoVerdict, plan::single_enable, script::Action};
use lcd_hil_emulator::{BUSY_FLAG, CGRAM_SIZE, CGRAM_VISIBLE, Enable, Instruction, Lines, Ram, Width};
use std::collections::BTreeMap;

const GAPS: [u8; 8] = [0x28, 0x30, 0x38, 0x3F, 0x68, 0x70, 0x78, 0x7F];
const CGRAM_START: Instruction = Instruction::SetAddress(Ram::Cgram, 0);

struct Questioner<'a, 'b> {
    meter: &'a mut Meter<'b>,
    enable: Enable,
    answers: &'a mut BTreeMap<String, String>,
}

impl Meter<'_> {
    pub fn fingerprint(&mut self) -> Result<BTreeMap<String, String>, NoVerdict> {
        let mut answers = BTreeMap::new();
        for &enable in self.panel.enables() {
            Questioner { meter: self, enable, answers: &mut answers }.ask_all()?;
        }
        Ok(answers)
    }
}

/// What the address counter shows after a write at 0x27.
fn line_mode(read: &[u8]) -> String {
    match read {
        [0x40] => "stays at two lines".to_owned(),
        [0x28] => "goes to one line".to_owned(),
        _ => format!("leaves the counter at {read:#04X?}"),
    }
}

fn cgram_contents(read: &[u8]) -> String {
    match read
        .iter()
        .map(|byte| byte & CGRAM_VISIBLE)
        .fold((0, CGRAM_VISIBLE), |(any, all), byte| (any | byte, all & byte))
    {
        (0, _) => "all dots off",
        (_, CGRAM_VISIBLE) => "all dots on",
        _ => "mixed",
    }
    .to_owned()
}

fn top_bits(read: &[u8]) -> String {
    match read.iter().map(|byte| byte >> 5).collect::<Vec<_>>()[..] {
        [0b101, 0b010] => "are kept",
        [0b000, 0b000] => "read low",
        [0b111, 0b111] => "read high",
        _ => "are neither kept nor fixed",
    }
    .to_owned()
}

/// `read` has the counter before and after a write, then all of DDRAM.
fn gap(read: &[u8]) -> String {
    let cell = read[2..].iter().position(|&byte| byte != b' ').map(|index| Lines::Two.address(index));
    let fate = cell.map_or("is lost".to_owned(), |address| format!("lands at {address:#04X}"));
    format!("counter {:#04X}, then {:#04X}; a write {fate}", read[0], read[1])
}

fn stale_read(read: &[u8]) -> String {
    match read[1] {
        b'B' => "gives the byte from before the write",
        b'x' => "gives the written byte",
        b'C' => "gives the right byte",
        _ => "gives something else",
    }
    .to_owned()
}

impl Questioner<'_, '_> {
    fn ask_all(&mut self) -> Result<(), NoVerdict> {
        let width = self.meter.width;
        self.ask(
            "CGRAM after power-on",
            width,
            |bus| bus.reset().wake(Lines::Two).send(CGRAM_START).read(CGRAM_SIZE),
            cgram_contents,
        )?;
        self.ask(
            "CGRAM's top three bits",
            width,
            |bus| bus.send(CGRAM_START).write(&[0xA0, 0x5F]).send(CGRAM_START).read(2),
            top_bits,
        )?;
        self.ask(
            "status at CGRAM address 0",
            width,
            |bus| bus.send(CGRAM_START).status(),
            |read| format!("{:#04X}", read[0]),
        )?;
        for address in GAPS {
            self.ask(
                &format!("DDRAM address {address:#04X}"),
                width,
                |bus| {
                    bus.send(Instruction::Clear)
                        .ddram(address)
                        .status()
                        .write(b"X")
                        .status()
                        .ddram(0x00)
                        .read(40)
                        .ddram(0x40)
                        .read(40)
                },
                gap,
            )?;
        }
        self.ask(
            "first read after a write",
            width,
            |bus| bus.ddram(0).write(b"ABC").ddram(0).read(1).write(b"x").read(1),
            stale_read,
        )?;
        self.ask(
            "instruction 0x00",
            width,
            |bus| bus.ddram(0x05).act(Action::Command(0x00)).act(Action::Status).wait_long().status(),
            |read| {
                format!(
                    "reads {} at once, and takes the counter from 0x05 to {:#04X}",
                    if read[0] & BUSY_FLAG == 0 { "ready" } else { "busy" },
                    read[1]
                )
            },
        )?;
        self.ask(
            "a write while busy",
            width,
            |bus| bus.act(Instruction::Clear.into()).write(b"X").wait_long().status(),
            |read| {
                if read[0] == 0 { "is dropped".to_owned() } else { format!("leaves the counter at {:#04X}", read[0]) }
            },
        )?;
        // Out of step, 0x8 and 0x8 still make an address, and nothing worse.
        self.ask(
            "half a byte while busy",
            Width::Four,
            |bus| bus.act(Instruction::Clear.into()).act(Action::Nibble(0x8)).wait_long().ddram(0x08).status(),
            |read| if read[0] == 0x08 { "is ignored" } else { "advances the nibble phase" }.to_owned(),
        )?;
        self.ask(
            "F set after init",
            width,
            |bus| bus.function(Lines::Two, true).ddram(0x27).write(b"F").status(),
            line_mode,
        )?;
        self.ask(
            "N cleared after init",
            width,
            |bus| bus.function(Lines::One, false).ddram(0x27).write(b"N").status(),
            line_mode,
        )?;
        self.ask(
            "N cleared after new wake-ups",
            width,
            |bus| bus.wake(Lines::One).ddram(0x27).write(b"N").status(),
            line_mode,
        )
    }

    fn ask(
        &mut self,
        question: &str,
        width: Width,
        transfers: impl FnOnce(&mut Sequence) -> &mut Sequence,
        answer: impl FnOnce(&[u8]) -> String,
    ) -> Result<(), NoVerdict> {
        let mut sequence = self.meter.sequence(width);
        transfers(sequence.select(single_enable(self.enable)).wake(Lines::Two));
        let on = if self.enable == Enable::E1 { "" } else { " on E2" };
        self.answers.insert(format!("{question}{on}"), answer(&self.meter.run(&sequence)?));
        Ok(())
    }
}
