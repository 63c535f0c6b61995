//! A whole module: one or two controllers on a shared bus, and the glass.

use crate::{
    Bits, Controller, Enable, Finding, Lines, Nanos, Panel, Pins, Ram, Recording, Rule, profile::row_start, rom,
    rule::Breach,
};

/// The reference model of a module.
#[derive(Debug, Clone)]
pub struct Emulator {
    pub(crate) controllers: Vec<Controller>,
    rows: u8,
    columns: u8,
    pub(crate) pins: Pins,
}

/// What a position on the glass shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cell {
    /// This DDRAM address of this controller.
    Ddram(Enable, u8),
    /// Nothing: the row belongs to the second line, and the controller drives only one.
    Blank,
    /// The line mode or the display shift is unknown.
    Unknown,
}

impl Emulator {
    /// A module that has long been powered and is in an unknown state, with its pins at [`Pins::IDLE`].
    pub fn new(panel: &Panel) -> Self {
        let controllers = panel.enables().iter().map(|&enable| Controller::new(enable, panel.limits.clone())).collect();
        Self { controllers, rows: panel.rows, columns: panel.columns, pins: Pins::IDLE }
    }

    /// A module that follows someone else's host, from pins that have long been at `first`.
    pub(crate) fn watching(panel: &Panel, recording: Recording, first: Pins) -> Self {
        let mut emulator = Self::new(panel);
        emulator.pins = Pins { e2: first.e2 && emulator.controllers.len() > 1, ..first };
        emulator.controllers.iter_mut().for_each(|controller| controller.begin_watching(recording, first));
        emulator
    }

    /// The module as it would be had it taken every transfer as the host meant it.
    pub(crate) fn as_meant(&self) -> Self {
        let mut meant = self.clone();
        meant.controllers.iter_mut().for_each(|controller| controller.watch.garbled = false);
        meant
    }

    /// The host's pins change. Times must not run backwards.
    pub fn drive(&mut self, at: Nanos, pins: Pins) {
        let pins = Pins { e2: pins.e2 && self.controllers.len() > 1, ..pins };
        let before = std::mem::replace(&mut self.pins, pins);
        for controller in &mut self.controllers {
            controller.drive(at, before, pins);
        }
    }

    /// The host samples the data lines. Returns what the datasheet promises for them.
    ///
    /// `observed` is what it saw, if that is known: a low busy flag ends the busy window.
    pub fn sample(&mut self, at: Nanos, observed: Option<u8>) -> Bits {
        let pins = self.pins;
        if pins.rw && (pins.e1 || pins.e2) {
            return self.controllers[usize::from(pins.e2)].sample(at, pins.rs, observed);
        }
        let message = "data was sampled outside a read pulse".to_owned();
        self.controllers[0].report(at, Breach(Rule::ReadEarly, message));
        Bits::UNKNOWN
    }

    /// The findings since the last call, in order of time.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        let mut findings: Vec<_> = self.controllers.iter_mut().flat_map(|c| c.findings.drain(..)).collect();
        findings.sort_by_key(|finding| finding.at);
        findings
    }

    /// One of the controllers.
    ///
    /// # Panics
    ///
    /// If `enable` is not among [`Panel::enables`].
    pub fn controller(&self, enable: Enable) -> &Controller {
        &self.controllers[enable as usize]
    }

    /// What each position of a row shows, with the display shift applied. Rows count from 0.
    #[doc(hidden)]
    pub fn row(&self, row: u8) -> impl Iterator<Item = Cell> {
        let (enable, first) = row_start(self.controllers.len(), self.columns, row);
        let (memory, line, start) = (self.controller(enable).memory(), first / 0x40, first % 0x40);
        (0..self.columns).map(move |column| match (memory.lines(), memory.shift()) {
            (Some(Lines::One), _) if line == 1 => Cell::Blank,
            (Some(lines), Some(shift)) => Cell::Ddram(enable, line * 0x40 + (start + column + shift) % lines.length()),
            _ => Cell::Unknown,
        })
    }

    /// The rows as text, full width, with ⓪ to ⑦ for CGRAM characters and � for what is unknown.
    pub fn screen(&self) -> Vec<String> {
        let codes = self.codes(|enable, address| self.controller(enable).memory().get(Ram::Ddram, address).byte());
        codes.iter().map(|row| rom::text(row)).collect()
    }

    /// The character code at each position, with the DDRAM contents taken from `ddram`.
    #[doc(hidden)]
    pub fn codes(&self, ddram: impl Fn(Enable, u8) -> Option<u8>) -> Vec<Vec<Option<u8>>> {
        let code = |cell| match cell {
            Cell::Ddram(enable, address) => ddram(enable, address),
            Cell::Blank => Some(b' '),
            Cell::Unknown => None,
        };
        (0..self.rows).map(|row| self.row(row).map(code).collect()).collect()
    }
}
