//! The embedded firmware image.

use crate::rig::{RigError, error::Doing};
use lcd_hil_protocol::{BUILD_ID_SYMBOL, NONCE_SYMBOL, WORKING_SYMBOL};

use object::{Object, ObjectSection, ObjectSymbol};

pub struct FirmwareImage {
    pub elf: &'static [u8],
    pub build_id: u64,
    pub nonce_address: u64,
    pub working_address: u64,
}

fn damaged(cause: impl ToString) -> RigError {
    RigError::Access { doing: "read the built-in firmware".to_owned(), cause: cause.to_string() }
}

impl FirmwareImage {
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
        })
    }
}
