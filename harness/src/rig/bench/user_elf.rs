//! Reads a user's ELF file, and refuses one that cannot be flashed to a Pico.

use super::log::RttLog;
use crate::support::input::{InputError, read_at_most};
use object::{
    Endianness,
    elf::{EM_ARM, PT_LOAD},
    read::elf::{ElfFile32, FileHeader, ProgramHeader},
};
use std::{ops::Range, path::Path};

const MIB: u64 = 1 << 20;
const MAX_FILE_BYTES: u64 = 64 * MIB;
/// The addresses of a Pico's flash.
const FLASH: Range<u32> = 0x1000_0000..0x1020_0000;

/// Where one segment of the file is to be written.
#[derive(Debug, Clone, Copy)]
struct LoadSegment {
    start: u32,
    length: u32,
}

impl LoadSegment {
    fn is_in_flash(self) -> bool {
        FLASH.contains(&self.start) && self.length <= FLASH.end - self.start
    }
}

/// Returns the bytes of the file at `path`, once they have passed every check.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, InputError> {
    let refusal = |reason: String| InputError::new(format!("{} {reason}", path.display()));
    // One byte more than the limit is enough to tell that the file is too large.
    let elf = read_at_most(path, MAX_FILE_BYTES + 1).map_err(|error| refusal(format!("cannot be read: {error}")))?;
    check(&elf).map_err(refusal)?;
    Ok(elf)
}

/// The error says what is wrong, in words that can follow the file's name.
fn check(elf: &[u8]) -> Result<(), String> {
    if elf.len() as u64 > MAX_FILE_BYTES {
        return Err(format!("is larger than the limit of {} MiB", MAX_FILE_BYTES / MIB));
    }
    let Some(file) = parse_for_arm(elf) else {
        let reason = "is not a whole ELF file for a 32-bit Arm; give the linker's output, not a .uf2, .bin or .hex";
        return Err(reason.to_owned());
    };

    let segments = load_segments(&file);
    let fits_flash = segments.iter().all(|segment| segment.is_in_flash());
    let has_boot_loader = segments.iter().any(|segment| segment.start == FLASH.start);
    if !fits_flash || !has_boot_loader {
        let reason =
            "is not linked for a Pico's flash: 2 MiB at 0x10000000, starting with the second-stage boot loader";
        return Err(reason.to_owned());
    }

    let is_truncated = file.elf_program_headers().iter().any(|header| header.data(file.endian(), elf).is_err());
    if is_truncated || any_overlap(segments) {
        return Err("is damaged: its segments overlap, or lie outside the file".to_owned());
    }

    if let Err(reason) = RttLog::from_elf(elf) {
        return Err(format!("has a log that cannot be read: {reason}"));
    }
    Ok(())
}

fn parse_for_arm(elf: &[u8]) -> Option<ElfFile32<'_, Endianness>> {
    let file = ElfFile32::<Endianness>::parse(elf).ok()?;
    let machine = file.elf_header().e_machine(file.endian());
    if machine == EM_ARM { Some(file) } else { None }
}

/// The segments that have bytes to be written.
fn load_segments(file: &ElfFile32<Endianness>) -> Vec<LoadSegment> {
    let endian = file.endian();
    let mut segments = Vec::new();
    for header in file.elf_program_headers() {
        let length = header.p_filesz(endian);
        if header.p_type(endian) == PT_LOAD && length > 0 {
            segments.push(LoadSegment { start: header.p_paddr(endian), length });
        }
    }
    segments
}

/// The segments have to lie in the flash, so that their ends cannot overflow.
fn any_overlap(mut segments: Vec<LoadSegment>) -> bool {
    segments.sort_unstable_by_key(|segment| segment.start);
    segments.array_windows().any(|[lower, upper]| lower.start + lower.length > upper.start)
}
