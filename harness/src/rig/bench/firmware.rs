//! The rig's firmware, which is built into this program.

use crate::rig::{RigError, error::Context};
use lcd_hil_protocol::{BUILD_ID_SYMBOL, NONCE_SYMBOL, WORKING_SYMBOL};
use object::{Object, ObjectSection, ObjectSymbol};

/// What errors say was being done.
pub(super) const READ_BUILT_IN: &str = "read the built-in firmware";

/// The rig firmware's ELF file, and what the host needs from its symbols.
pub struct FirmwareImage {
    pub(super) elf: &'static [u8],
    /// The hash of the firmware's sources.
    pub build_id: u64,
    /// Where the firmware keeps the last nonce that it was sent.
    pub(super) nonce_address: u64,
    /// Where it keeps the word that is zero while it waits for a request.
    pub(super) working_address: u64,
}

impl FirmwareImage {
    /// The firmware that ships with this program.
    pub fn built_in() -> Result<Self, RigError> {
        let elf = lcd_hil_fixtures::FIRMWARE_ELF;
        let file = object::File::parse(elf).context(READ_BUILT_IN)?;
        let build_id_address = symbol_address(&file, BUILD_ID_SYMBOL)?;
        let build_id = u64_at(&file, build_id_address).ok_or_else(|| missing("build id"))?;
        Ok(Self {
            elf,
            build_id,
            nonce_address: symbol_address(&file, NONCE_SYMBOL)?,
            working_address: symbol_address(&file, WORKING_SYMBOL)?,
        })
    }
}

fn symbol_address(file: &object::File, name: &str) -> Result<u64, RigError> {
    let symbol = file.symbol_by_name(name).ok_or_else(|| missing(name))?;
    Ok(symbol.address())
}

/// The value at `address`, if one of the file's sections holds it.
fn u64_at(file: &object::File, address: u64) -> Option<u64> {
    for section in file.sections() {
        if let Ok(Some(data)) = section.data_range(address, size_of::<u64>() as u64)
            && let Some(&bytes) = data.first_chunk()
        {
            return Some(u64::from_le_bytes(bytes));
        }
    }
    None
}

fn missing(what: &str) -> RigError {
    RigError::Access { action: READ_BUILT_IN.to_owned(), cause: format!("no {what}") }
}
