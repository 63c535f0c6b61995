//! What a module shows, as codes and custom characters.

use lcd_hil_emulator::{CGRAM_SIZE, CGRAM_VISIBLE, Emulator, Enable, Panel, Ram, rom};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Glass {
    /// The code at each position, with the display shift applied.
    pub rows: Vec<Bytes>,
    /// The visible bits of each controller's CGRAM.
    pub cgram: Vec<Bytes>,
}

/// Stored as hexadecimal, with `??` for a byte that is unknown.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Bytes(pub Vec<Option<u8>>);

impl Glass {
    /// As the emulator has it.
    pub fn expected(panel: &Panel, emulator: &Emulator) -> Self {
        Self::of(panel, emulator, |enable, ram, address| {
            Some(emulator.controller(enable).memory().get(ram, address))
                .filter(|bits| bits.mask() != 0)
                .map(|bits| bits.value())
        })
    }

    /// With the emulator's layout, and RAM from `cell`.
    pub fn of(panel: &Panel, emulator: &Emulator, cell: impl Fn(Enable, Ram, u8) -> Option<u8>) -> Self {
        let cgram = |&enable: &Enable| {
            Bytes(
                (0..CGRAM_SIZE as u8).map(|address| Some(cell(enable, Ram::Cgram, address)? & CGRAM_VISIBLE)).collect(),
            )
        };
        let rows = emulator.codes(|enable, address| cell(enable, Ram::Ddram, address));
        Self { rows: rows.into_iter().map(Bytes).collect(), cgram: panel.enables().iter().map(cgram).collect() }
    }

    pub fn text(&self) -> Vec<String> {
        self.rows.iter().map(|row| rom::text(&row.0)).collect()
    }
}

impl From<Bytes> for String {
    fn from(bytes: Bytes) -> Self {
        bytes.0.iter().map(|byte| byte.map_or("??".to_owned(), |byte| format!("{byte:02X}"))).collect()
    }
}

impl TryFrom<String> for Bytes {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let byte = |start| match text.get(start..start + 2)? {
            "??" => Some(None),
            digits => u8::from_str_radix(digits, 16).ok().map(Some),
        };
        (0..text.len())
            .step_by(2)
            .map(byte)
            .collect::<Option<_>>()
            .map(Self)
            .ok_or("expected pairs of hexadecimal digits")
    }
}
