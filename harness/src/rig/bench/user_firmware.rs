//! Someone else's firmware on the rig's MCU.

use super::{
    log::Log,
    target::{HALT_TIMEOUT, Target},
};
use crate::{
    rig::{RigError, error::Doing},
    support::{input::InputError, interrupt::Interrupt},
};
use lcd_hil_emulator::BusState;
use object::{
    Endianness,
    elf::{EM_ARM, PT_LOAD},
    read::elf::{ElfFile32, FileHeader, ProgramHeader},
};
use probe_rs::{CoreStatus, RegisterId};
use std::{
    fs::File,
    io::Read,
    ops::Range,
    path::Path,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

const MAX_BYTES: u64 = 64 << 20;
/// A Pico's.
const FLASH: Range<u32> = 0x1000_0000..0x1020_0000;
const POLL_PERIOD: Duration = Duration::from_millis(5);
const XPSR: RegisterId = RegisterId(16);
const HARD_FAULT: u32 = 3;

#[derive(Clone)]
pub struct UserFirmware {
    elf: Arc<[u8]>,
    pub time_limit: Duration,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StopReason {
    Breakpoint,
    TimeLimit,
    Crash(&'static str),
}

pub enum FirmwareEvent {
    Start,
    Log(String),
    Bus(BusState),
}

/// What a rig can tell of a running firmware besides what its probe does.
pub trait RunObserver {
    /// The time since the watch began. It is endless once nothing more can happen.
    fn elapsed(&self) -> Duration;

    /// What the bus has done since the last call, on a rig that records it.
    fn take_bus(&self) -> Vec<BusState> {
        Vec::new()
    }
}

impl RunObserver for Instant {
    fn elapsed(&self) -> Duration {
        Instant::elapsed(self)
    }
}

impl UserFirmware {
    pub fn read(path: &Path, time_limit: Duration) -> Result<Self, InputError> {
        let refuse = |why: &str| InputError::new(format!("{} {why}", path.display()));
        let mut elf = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut elf))
            .map_err(|error| refuse(&format!("cannot be read: {error}")))?;
        if elf.len() as u64 > MAX_BYTES {
            return Err(refuse(&format!("is larger than the limit of {} MiB", MAX_BYTES >> 20)));
        }
        let file = ElfFile32::<Endianness>::parse(&*elf)
            .ok()
            .filter(|file| file.elf_header().e_machine(file.endian()) == EM_ARM);
        let file = file.ok_or_else(|| {
            refuse("is not a whole ELF file for a 32-bit Arm; give the linker's output, not a .uf2, .bin or .hex")
        })?;
        let endian = file.endian();
        let loaded = file
            .elf_program_headers()
            .iter()
            .filter(|segment| segment.p_type(endian) == PT_LOAD && segment.p_filesz(endian) > 0);
        let mut spans: Vec<(u32, u32)> =
            loaded.map(|segment| (segment.p_paddr(endian), segment.p_filesz(endian))).collect();
        let fits = |&(start, length): &(u32, u32)| FLASH.contains(&start) && length <= FLASH.end - start;
        if !spans.iter().all(fits) || !spans.iter().any(|&(start, _)| start == FLASH.start) {
            return Err(refuse(
                "is not linked for a Pico's flash: 2 MiB at 0x10000000, starting with the second-stage boot loader",
            ));
        }
        spans.sort_unstable();
        let is_cut = file.elf_program_headers().iter().any(|segment| segment.data(endian, &*elf).is_err());
        if is_cut || spans.windows(2).any(|pair| pair[0].0 + pair[0].1 > pair[1].0) {
            return Err(refuse("is damaged: its segments overlap, or lie outside the file"));
        }
        Log::of(&elf).map_err(|why| refuse(&format!("has a log that cannot be read: {why}")))?;
        Ok(Self { elf: elf.into(), time_limit })
    }

    /// Flashes it, runs it, and leaves core 0 halted with the enables released.
    pub(crate) fn run(
        &self,
        target: &mut Target,
        watch: &dyn Fn() -> Box<dyn RunObserver>,
        interrupt: &Interrupt,
        see: &mut dyn FnMut(FirmwareEvent),
    ) -> Result<StopReason, RigError> {
        const DOING: &str = "run the driver's firmware";
        let mut log = Log::of(&self.elf).map_err(std::io::Error::other).doing(DOING)?;
        target.install(&self.elf)?;
        interrupt.check()?;
        target.reset_for_guest()?;
        let mut core = target.core()?;
        log.forget(&mut core).doing(DOING)?;
        let witness = watch();
        see(FirmwareEvent::Start);
        core.run().doing(DOING)?;
        let mut stopped = None;
        let status = loop {
            // It may not have set its log up yet, or ever.
            log.read(&mut core).unwrap_or_default().into_iter().for_each(|line| see(FirmwareEvent::Log(line)));
            witness.take_bus().into_iter().for_each(|moment| see(FirmwareEvent::Bus(moment)));
            if let Some(status) = stopped {
                break status;
            }
            let is_over = witness.elapsed() >= self.time_limit || interrupt.is_set();
            let status = core.status().doing(DOING)?;
            if is_over || matches!(status, CoreStatus::Halted(_) | CoreStatus::LockedUp) {
                core.halt(HALT_TIMEOUT).doing(DOING)?;
                stopped = Some(status);
            }
            thread::sleep(POLL_PERIOD);
        };
        let exception = core.read_core_reg::<u32>(XPSR).doing(DOING)? & 0x3F;
        drop(core);
        target.release_enables()?;
        interrupt.check()?;
        Ok(match status {
            CoreStatus::LockedUp => StopReason::Crash("locked up"),
            _ if exception == HARD_FAULT => StopReason::Crash("ended in a hard fault, as it does after a panic"),
            CoreStatus::Halted(_) => StopReason::Breakpoint,
            _ => StopReason::TimeLimit,
        })
    }
}
