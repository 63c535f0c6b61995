//! The embedded firmware image, and its defmt log format.

use super::{RigError, error::Doing};
use defmt_decoder::{DecodeError, Table};
use lcd_hil_protocol::{BUILD_ID_SYMBOL, NONCE_SYMBOL, WORKING_SYMBOL};
use object::{Object, ObjectSection, ObjectSymbol};

pub struct Image {
    pub elf: &'static [u8],
    pub build_id: u64,
    pub nonce_address: u64,
    pub working_address: u64,
    pub rtt_address: u64,
    table: Table,
}

fn damaged(cause: impl ToString) -> RigError {
    RigError::Access { doing: "read the built-in firmware".to_owned(), cause: cause.to_string() }
}

impl Image {
    pub fn built_in() -> Result<Self, RigError> {
        let elf = lcd_hil_fixtures::FIRMWARE_ELF;
        let file = object::File::parse(elf).doing("read the built-in firmware")?;
        let address = |name: &str| {
            file.symbol_by_name(name).map(|symbol| symbol.address()).ok_or_else(|| damaged(format!("no {name}")))
        };
        let build_id_address = address(BUILD_ID_SYMBOL)?;
        let build_id = file
            .sections()
            .find_map(|section| section.data_range(build_id_address, 8).ok()??.first_chunk().copied())
            .ok_or_else(|| damaged("no build id"))?;
        Ok(Self {
            elf,
            build_id: u64::from_le_bytes(build_id),
            nonce_address: address(NONCE_SYMBOL)?,
            working_address: address(WORKING_SYMBOL)?,
            rtt_address: address("_SEGGER_RTT")?,
            table: Table::parse(elf).map_err(damaged)?.ok_or_else(|| damaged("no defmt table"))?,
        })
    }

    /// Takes the complete log messages out of `bytes`. Each ends in a zero.
    pub fn decode_log(&self, bytes: &mut Vec<u8>) -> Vec<String> {
        let complete = bytes.iter().rposition(|&byte| byte == 0).map_or(0, |last| last + 1);
        let mut decoder = self.table.new_stream_decoder();
        decoder.received(bytes.drain(..complete).as_slice());
        std::iter::from_fn(|| match decoder.decode() {
            Ok(frame) => {
                let level = frame.level().map_or("print", |level| level.as_str());
                Some(format!("{level}: {}", frame.display_message().to_string().replace('\n', " ")))
            }
            Err(DecodeError::Malformed) => Some("warn: a damaged log message".to_owned()),
            Err(DecodeError::UnexpectedEof) => None,
        })
        .collect()
    }
}
