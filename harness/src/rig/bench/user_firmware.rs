//! Runs a user's firmware on the rig's MCU.

use super::{
    log::RttLog,
    target::{HALT_TIMEOUT, Target, has_stopped},
    user_elf,
};
use crate::{
    rig::{RigError, error::Context},
    support::{input::InputError, interrupt::Interrupt},
};
use lcd_hil_emulator::BusState;
use probe_rs::{Core, CoreStatus, RegisterId};
use std::{
    io,
    path::Path,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

const POLL_PERIOD: Duration = Duration::from_millis(5);
/// The core's program status register.
const XPSR: RegisterId = RegisterId(16);
/// The bits of it that hold the number of the exception that is being handled.
const XPSR_EXCEPTION_MASK: u32 = 0x3F;
const HARD_FAULT_EXCEPTION: u32 = 3;

/// A firmware with a user's LCD driver in it, which has been checked to fit a Pico.
#[derive(Clone)]
pub struct UserFirmware {
    elf: Arc<[u8]>,
    /// How long it may run if it reaches no breakpoint.
    pub time_limit: Duration,
}

/// Why the run of a user's firmware ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StopReason {
    Breakpoint,
    TimeLimit,
    /// The text says how it crashed, in words that can follow "the firmware".
    Crash(&'static str),
}

/// Something that happens while a user's firmware runs.
pub enum FirmwareEvent {
    /// The firmware is about to execute its first instruction.
    Start,
    /// It has logged this line.
    Log(String),
    /// The bus has changed. Only a rig that records the bus reports this.
    Bus(BusState),
}

/// What a rig can tell of a running firmware, besides what its probe can.
pub trait RunObserver {
    /// The time since the observer was started. It is [`Duration::MAX`] once nothing more can happen.
    fn elapsed(&self) -> Duration;

    /// What the bus has done since the last call, on a rig that records it.
    fn take_bus_states(&self) -> Vec<BusState> {
        Vec::new()
    }
}

impl RunObserver for Instant {
    fn elapsed(&self) -> Duration {
        Instant::elapsed(self)
    }
}

impl UserFirmware {
    /// Reads and checks the ELF file at `path`.
    pub fn read(path: &Path, time_limit: Duration) -> Result<Self, InputError> {
        let elf = user_elf::read(path)?;
        Ok(Self { elf: elf.into(), time_limit })
    }

    /// Flashes the firmware, runs it, and leaves core 0 halted with the enables released.
    pub(super) fn run(
        &self,
        target: &mut Target,
        start_observer: &dyn Fn() -> Box<dyn RunObserver>,
        interrupt: &Interrupt,
        on_event: &mut dyn FnMut(FirmwareEvent),
    ) -> Result<StopReason, RigError> {
        let mut log =
            RttLog::from_elf(&self.elf).map_err(io::Error::other).context("find the log of the driver's firmware")?;
        target.flash_if_different(&self.elf)?;
        interrupt.check()?;
        target.reset_and_halt()?;
        let mut core = target.core()?;
        log.invalidate(&mut core).context("clear the log of the driver's firmware")?;

        let observer = start_observer();
        on_event(FirmwareEvent::Start);
        core.run().context("run the driver's firmware")?;
        let last_status = loop {
            forward_events(&mut core, &mut log, observer.as_ref(), on_event);
            let must_stop = observer.elapsed() >= self.time_limit || interrupt.is_set();
            let status = core.status().context("read the MCU's state while the driver's firmware runs")?;
            if must_stop || has_stopped(status) {
                break status;
            }
            thread::sleep(POLL_PERIOD);
        };
        core.halt(HALT_TIMEOUT).context("halt the driver's firmware")?;
        thread::sleep(POLL_PERIOD);
        // The firmware ran on between the last poll and the halt.
        forward_events(&mut core, &mut log, observer.as_ref(), on_event);

        let xpsr: u32 = core.read_core_reg(XPSR).context("read xPSR after halting the driver's firmware")?;
        drop(core);
        target.release_enables()?;
        // Only now, so that an interrupted run leaves the bus safe too.
        interrupt.check()?;
        Ok(stop_reason(last_status, xpsr))
    }
}

/// Passes on the log lines and the bus states that have come since the last call.
fn forward_events(
    core: &mut Core,
    log: &mut RttLog,
    observer: &dyn RunObserver,
    on_event: &mut dyn FnMut(FirmwareEvent),
) {
    // An error is no fault of the rig's: the firmware may not have set its log up yet, or ever.
    let lines = log.read(core).unwrap_or_default();
    for line in lines {
        on_event(FirmwareEvent::Log(line));
    }
    for state in observer.take_bus_states() {
        on_event(FirmwareEvent::Bus(state));
    }
}

/// `status` is the core's from before the host halted it.
fn stop_reason(status: CoreStatus, xpsr: u32) -> StopReason {
    let is_in_hard_fault = (xpsr & XPSR_EXCEPTION_MASK) == HARD_FAULT_EXCEPTION;
    match status {
        CoreStatus::LockedUp => StopReason::Crash("locked up"),
        _ if is_in_hard_fault => StopReason::Crash("ended in a hard fault, as it does after a panic"),
        CoreStatus::Halted(_) => StopReason::Breakpoint,
        _ => StopReason::TimeLimit,
    }
}
