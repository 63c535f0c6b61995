//! Compares one read with the script's literal and with the emulator.

use crate::{
    judge::describe,
    plan::Setup,
    record::finding_codes::{EXPECT, READBACK},
};
use lcd_hil_emulator::{BUSY_FLAG, Bits, Enable, Ram, Width};

/// What a read was of.
#[derive(Debug, Clone, Copy)]
pub enum Subject {
    Status,
    /// With its address, if that is known.
    Data(Option<(Ram, u8)>),
}

#[derive(Debug, Clone, Copy)]
pub struct ReadResult {
    pub subject: Subject,
    pub value: u8,
    pub promised: Bits,
    pub literal: Bits,
}

impl ReadResult {
    pub fn is_compared(&self) -> bool {
        self.promised.mask() | self.literal.mask() != 0
    }

    /// The bits of data or address. No datasheet promises a high busy flag, so that stands apart.
    fn payload(&self) -> u8 {
        if matches!(self.subject, Subject::Status) { !BUSY_FLAG } else { 0xFF }
    }

    /// Whether the script expects a value that may be chance, or left over from another case.
    pub fn is_unpromised(&self) -> bool {
        self.literal.mask() & self.payload() & !self.promised.mask() != 0
    }

    /// The check that it fails, if any, and how.
    pub fn mismatch(&self, setup: Setup, enable: Enable) -> Option<(&'static str, String)> {
        let checks = [(EXPECT, self.literal), (READBACK, self.promised)];
        let (check, expected) = checks.into_iter().find(|(_, expected)| expected.differences(self.value) != 0)?;
        let wrong = expected.differences(self.value);
        let on = &describe::on(setup.panel, &[enable]);
        let what = match self.subject {
            Subject::Status => describe::status_mismatch(on, expected, self.value),
            Subject::Data(address) => describe::data_mismatch(on, address, expected, self.value),
        };
        let why = if self.promised.differences(self.value) != 0 {
            describe::wrong_bits(wrong & self.payload(), self.value, setup.width == Width::Four)
        } else if wrong & self.promised.mask() != 0 {
            "; the emulator agrees with the panel, so check the script".to_owned()
        } else {
            "; the datasheet does not promise this value at this moment".to_owned()
        };
        Some((check, what + &why))
    }
}
