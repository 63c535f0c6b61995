//! What a driver did, and assertions about it.

use super::Fault;
use crate::{Emulator, Enable, Hertz, Nanos, Operation, Panel, Rule, Summary, Transfer, rom};
use std::fmt;

/// What a driver has done on a [`Bench`](super::Bench). Its `Display` form is the whole account.
#[derive(Debug, Clone)]
#[must_use]
pub struct Report {
    pub(super) panel: Panel,
    pub(super) faults: Vec<Fault>,
    pub(super) log: Vec<Transfer>,
    pub(super) summary: Summary,
    pub(super) bus_time: Nanos,
}

impl Report {
    /// Errors and warnings, in order of time.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// The rules broken, each once, in order of time.
    pub fn rules(&self) -> Vec<Rule> {
        let mut rules: Vec<Rule> = Vec::new();
        for rule in self.faults.iter().map(|fault| fault.finding.rule) {
            rules.extend((!rules.contains(&rule)).then_some(rule));
        }
        rules
    }

    /// Forgets the faults against one rule. What they made unknown stays unknown.
    ///
    /// ```
    /// # use lcd_hil_emulator::{Rule, hal::Bench};
    /// let bench = Bench::new("NHD-0224BZ-FL-YBW");
    /// let [d4, d5, d6, d7] = bench.data();
    /// hd44780_driver::HD44780::new_4bit(bench.rs(), bench.e(), d4, d5, d6, d7, &mut bench.delay()).unwrap();
    /// assert!(bench.report().rules().contains(&Rule::PowerOnWait));
    /// assert!(!bench.report().allow(Rule::PowerOnWait).rules().contains(&Rule::PowerOnWait));
    /// ```
    pub fn allow(mut self, rule: Rule) -> Self {
        self.faults.retain(|fault| fault.finding.rule != rule);
        self
    }

    /// The rows that the datasheet promises, full width, with ⓪ to ⑦ for CGRAM characters and � for what is unknown.
    pub fn screen(&self) -> Vec<String> {
        self.summary.promised.screen()
    }

    /// The rows had every transfer arrived as the driver meant it.
    pub fn intended_screen(&self) -> Vec<String> {
        self.summary.meant.screen()
    }

    /// The module as promised, for its RAM, address counter and modes.
    pub fn emulator(&self) -> &Emulator {
        &self.summary.promised
    }

    /// The slowest oscillator that every wait allows. `None` if the driver polled before each transfer.
    pub fn slowest_oscillator(&self) -> Option<Hertz> {
        self.summary.slowest_oscillator
    }

    /// From the first rise of E to the end of the last operation or delay.
    pub fn bus_time(&self) -> Nanos {
        self.bus_time
    }

    /// A line for each transfer, for snapshot tests. It has no times and no status reads, so that
    /// it stays the same when only the timing changes.
    pub fn log(&self) -> String {
        let line = |transfer: &Transfer| match self.panel.enables() {
            [_] => format!("{}\n", transfer.operation),
            _ => format!("{} {}\n", transfer.enable, transfer.operation),
        };
        self.log.iter().filter(|transfer| !matches!(transfer.operation, Operation::Status(_))).map(line).collect()
    }

    /// # Panics
    ///
    /// If a rule was broken, even one that is only a warning, if nothing was written, or if a byte is half sent.
    #[track_caller]
    pub fn assert_sound(&self) {
        assert!(self.faults.is_empty(), "the driver broke a rule\n{self}");
        assert!(
            self.panel.enables().iter().any(|&enable| self.has_written(enable)),
            "the driver wrote nothing\n{self}"
        );
        assert!(!self.summary.ends_mid_byte, "the driver left a byte half sent\n{self}");
    }

    /// Rows are padded with spaces, and those left out have to be blank, unless their controller was never used.
    ///
    /// # Panics
    ///
    /// As [`assert_sound`](Self::assert_sound), and if the screen is another or the display is not on.
    #[track_caller]
    pub fn assert_shows(&self, rows: &[&str]) {
        self.assert_sound();
        let screen = self.screen();
        assert!(rows.len() <= screen.len(), "{} rows were expected\n{self}", rows.len());
        for (index, shown) in screen.iter().enumerate() {
            let enable = self.panel.row_start(index as u8).0;
            let Some(wanted) = rows.get(index).copied().or(self.has_written(enable).then_some("")) else { continue };
            let in_rom: String =
                wanted.chars().map(|letter| rom::code(letter).map_or(letter, rom::character)).collect();
            let is_same = shown.trim_end() == in_rom.trim_end() && !shown.contains(char::REPLACEMENT_CHARACTER);
            assert!(is_same, "row {} is not {wanted:?}\n{self}", index + 1);
            assert!(
                self.emulator().controller(enable).memory().display_on() == Some(true),
                "the display is not on\n{self}"
            );
        }
    }

    fn has_written(&self, enable: Enable) -> bool {
        let is_write = |operation| matches!(operation, Operation::Command(_) | Operation::Write(_));
        self.log.iter().any(|transfer| transfer.enable == enable && is_write(transfer.operation))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{} ({}): {} transfers in {}",
            self.panel.part,
            self.panel.controller,
            self.log.len(),
            self.bus_time
        )?;
        if let Some(slowest) = self.slowest_oscillator() {
            write!(f, ", for an oscillator of {} kHz or more", slowest.0.div_ceil(1_000))?;
        }
        self.faults.iter().try_for_each(|fault| write!(f, "\n{fault}"))?;
        let (screen, intended) = (self.screen(), self.intended_screen());
        let differing = (intended != screen).then_some(("as the driver meant it", &intended));
        for (title, rows) in [("screen", &screen)].into_iter().chain(differing) {
            write!(f, "\n{title}:")?;
            rows.iter().try_for_each(|row| write!(f, "\n  |{row}|"))?;
        }
        Ok(())
    }
}
