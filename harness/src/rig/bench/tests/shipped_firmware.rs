//! The firmware files that are committed.

#[path = "../../../../../dut-firmware/rp2040/source_hash.rs"]
mod source_hash;

use crate::rig::FirmwareImage;
use std::path::Path;

#[test]
fn the_shipped_firmware_is_built_from_these_sources() {
    let sources = source_hash::source_hash(Path::new(env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert_eq!(FirmwareImage::built_in().unwrap().build_id, sources, "the firmware is stale: run ci/build-firmware");
}

#[test]
fn the_shipped_firmware_names_no_folder_of_its_builder() {
    let files: [&[u8]; 3] = [
        lcd_hil_fixtures::FIRMWARE_ELF,
        include_bytes!("../../../../../tests/firmware/good.elf"),
        include_bytes!("../../../../../tests/firmware/broken.elf"),
    ];
    let bytes = files.concat();
    let text = String::from_utf8_lossy(&bytes);
    for folder in ["/home/", "/root/", "/Users/", "/usr/", ".cargo", "registry/"] {
        assert!(!text.contains(folder), "{folder}");
    }
}
