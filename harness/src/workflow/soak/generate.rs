//! Random statements that break no rule.

use super::shrink::Sequence;
use lcd_hil_emulator::{DDRAM_SIZE, Lines, Panel, Timing};
use oorandom::Rand32;

/// Case `number` of a seed. It does not depend on the cases before it.
pub fn sequence(seed: u64, number: u64, panel: &Panel) -> Sequence {
    let mut random = Rand32::new_inc(seed, number);
    // A panel may keep its line mode until it is reset.
    let (lines, opening): (_, &[_]) = if random.rand_range(0..16) == 0 {
        (Lines::One, &["power cycle", "init one-line"])
    } else {
        (Lines::Two, &["init"])
    };
    let length = random.rand_range(10..60);
    let has_e2 = panel.enables().len() > 1;
    let mut generator = Generator { random, lines, has_e2, both: false, in_cgram: false, statements: Vec::new() };
    (0..length).for_each(|_| generator.step());
    Sequence { opening, turns: 1, statements: generator.statements }
}

struct Generator {
    random: Rand32,
    lines: Lines,
    has_e2: bool,
    /// Both controllers are selected, so nothing can be read.
    both: bool,
    /// The address counter may point into CGRAM, where no datasheet describes a cursor shift.
    in_cgram: bool,
    statements: Vec<String>,
}

impl Generator {
    fn step(&mut self) {
        let statement = match self.below(32) {
            0..9 => (0..=self.below(12)).fold("write".to_owned(), |text, _| format!("{text} {:#04X}", self.byte())),
            9..13 => self.address(),
            13..17 if !self.both => {
                let address = self.address();
                self.statements.push(address);
                format!("read {}", 1 + self.below(12))
            }
            17..19 if !self.both => "status".to_owned(),
            19..22 => Timing::ALL
                .iter()
                .fold("timing".to_owned(), |text, timing| format!("{text} {timing}={}", self.setting())),
            22..24 => format!("entry {}{}", self.pick(&["inc", "inc", "dec"]), self.pick(&["", "", " shift"])),
            24..26 if !self.in_cgram => {
                format!("shift {} {}", self.pick(&["cursor", "display"]), self.pick(&["left", "right"]))
            }
            26 => format!(
                "display {}{}{}",
                self.pick(&["on", "off"]),
                self.pick(&["", " cursor"]),
                self.pick(&["", " blink"])
            ),
            27 => self.pick(&["clear", "home"]).to_owned(),
            28 => format!("pace {}", self.pick(&["poll", "fixed"])),
            29..31 if self.has_e2 => {
                let choice = self.pick(&["e1", "e2", "both"]);
                (self.both, self.in_cgram) = (choice == "both", true);
                format!("select {choice}")
            }
            _ => format!("wait {}ns", self.below(200_000)),
        };
        self.statements.push(statement);
    }

    /// Often just before the end of a line, where the counter has to wrap.
    fn address(&mut self) -> String {
        self.in_cgram = self.below(4) == 0;
        let index =
            if self.below(4) == 0 { 40 * self.below(2) + 37 + self.below(6) } else { self.below(DDRAM_SIZE as u32) };
        if self.in_cgram {
            format!("cgram {:#04X}", self.below(64))
        } else {
            format!("ddram {:#04X}", self.lines.address(index as usize))
        }
    }

    fn byte(&mut self) -> u32 {
        if self.below(4) == 0 { self.pick(&[0x00, 0xFF, 0x55, 0xAA]) } else { self.below(256) }
    }

    fn setting(&mut self) -> String {
        match self.below(8) {
            0..3 => "min".to_owned(),
            3..5 => "default".to_owned(),
            5..7 => format!("min+{}ns", 8 * (1 + self.below(8))),
            _ => format!("min+{}ns", self.below(5_000)),
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    fn below(&mut self, end: u32) -> u32 {
        self.random.rand_range(0..end)
    }
}

#[cfg(test)]
mod tests {
    use super::sequence;
    use crate::testing::{FOUR_BY_FORTY, KS0066U, ST7066U, at_the_limits, case, ideal, panel, verdict};
    use lcd_hil_emulator::Width;
    use rstest::rstest;

    #[rstest]
    fn every_sequence_is_legal_and_passes_a_panel_at_its_limits(
        #[values(KS0066U, ST7066U, FOUR_BY_FORTY)] part: &str,
        #[values(Width::Four, Width::Eight)] width: Width,
    ) {
        let panel = panel(part);
        let setup = ideal(&panel, width);
        for number in 1..=60 {
            let text = sequence(width.bits().into(), number, &panel).to_string();
            let verdict = verdict(&case(&text), setup, &at_the_limits(setup, "190kHz"));
            assert!(verdict.findings.is_empty() && verdict.compared_bytes > 80, "{text}{:?}", verdict.findings);
        }
    }
}
