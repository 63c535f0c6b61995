//! The firmware's build id: a hash of everything that it is built from. The build
//! script stores it in the ELF, and a host test compares the two.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

/// Files and folders, relative to the repository.
pub const SOURCES: [&str; 12] = [
    "ci/build-firmware",
    "dut-firmware/device/Cargo.toml",
    "dut-firmware/device/src",
    "dut-firmware/protocol/Cargo.toml",
    "dut-firmware/protocol/src",
    "dut-firmware/rp2040/.cargo/config.toml",
    "dut-firmware/rp2040/Cargo.lock",
    "dut-firmware/rp2040/Cargo.toml",
    "dut-firmware/rp2040/build.rs",
    "dut-firmware/rp2040/memory.x",
    "dut-firmware/rp2040/source_hash.rs",
    "dut-firmware/rp2040/src",
];

/// Hashes the contents of [`SOURCES`] under `repository`.
pub fn source_hash(repository: &Path) -> io::Result<u64> {
    const CRC: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_XZ);
    let mut digest = CRC.digest();
    let mut pending: Vec<PathBuf> = SOURCES.iter().map(|source| repository.join(source)).collect();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
            // Editors and file managers leave other files about.
            entries.retain(|entry| entry.is_dir() || entry.extension().is_some_and(|end| end == "rs" || end == "pio"));
            entries.sort();
            pending.extend(entries);
        } else {
            digest.update(&fs::read(path)?);
        }
    }
    Ok(digest.finalize())
}
