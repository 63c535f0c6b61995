//! The MCU as seen through probe-rs: flash, reset, health and the RTT log.

use super::{firmware::FirmwareImage, log::Log};
use crate::rig::{
    RigError,
    error::{Doing, causes},
};
use lcd_hil_protocol::{LISTENING, pins::Levels};
use probe_rs::{
    Core, CoreStatus, MemoryInterface, Permissions, Session,
    architecture::arm::{
        dp::{Ctrl, DpAddress, DpRegister},
        sequences::DefaultArmSequence,
    },
    flashing::{DownloadOptions, ElfLoader, FlashProgress},
    probe::{Probe, WireProtocol},
};
use std::{
    io::Cursor,
    thread,
    time::{Duration, Instant},
};

const CHIP: &str = "RP2040";
const RESCUE_PORT: DpAddress = DpAddress::Multidrop(0xF100_2927);
pub(crate) const HALT_TIMEOUT: Duration = Duration::from_secs(2);
const BOOT_POLL_PERIOD: Duration = Duration::from_millis(5);
/// The register that says which blocks are out of reset, and the pins' bit in it.
const RESET_DONE: u64 = 0x4000_C008;
const IO_BANK0: u32 = 1 << 5;
/// IO_BANK0's GPIO0_CTRL, with eight bytes to the next pin's, and the function that drives nothing.
const GPIO_CONTROL: u64 = 0x4001_4004;
const NO_FUNCTION: u32 = 0x1F;
/// SSIENR, which is zero while the flash controller is off.
const FLASH_ENABLED: u64 = 0x1800_0008;
const PULL_DOWN_TIME: Duration = Duration::from_millis(1);

pub struct Target {
    session: Session,
    pub image: FirmwareImage,
    /// The nonce that the firmware has been shown to hold. Only a reset changes it.
    nonce: Option<[u8; 4]>,
    rtt: Log,
    log: Vec<String>,
}

fn set_up(probe: &mut Probe, swd_khz: u32) -> Result<(), RigError> {
    probe.select_protocol(WireProtocol::Swd).doing("put the probe in SWD mode")?;
    probe.set_speed(swd_khz).map(drop).doing("set the SWD clock")
}

/// Resets the whole chip and keeps it in its boot ROM (RP2040 datasheet, 2.3.4.2). Firmware that has stopped
/// the system clock leaves no other way in, and would come back with every power cycle.
pub fn rescue(mut probe: Probe, swd_khz: u32) -> Result<(), RigError> {
    const DOING: &str = "reset the RP2040 through its rescue port";
    set_up(&mut probe, swd_khz)?;
    probe.attach_to_unspecified().doing(DOING)?;
    let mut interface =
        probe.try_into_arm_debug_interface(DefaultArmSequence::create()).map_err(|(_, error)| error).doing(DOING)?;
    interface.write_raw_dp_register(RESCUE_PORT, Ctrl::ADDRESS, 0).doing(DOING)
}

impl Target {
    pub fn attach(mut probe: Probe, swd_khz: u32) -> Result<Self, RigError> {
        set_up(&mut probe, swd_khz)?;
        let session = probe.attach(CHIP, Permissions::new()).map_err(|error| RigError::NoAttach(causes(&error)))?;
        let image = FirmwareImage::built_in()?;
        let rtt = Log::of(image.elf).map_err(std::io::Error::other).doing("read the built-in firmware")?;
        Ok(Self { session, image, nonce: None, rtt, log: Vec::new() })
    }

    /// Flashes a firmware unless it is there already. Returns whether it did.
    pub fn install(&mut self, elf: &[u8]) -> Result<bool, RigError> {
        let mut loader = self.session.target().flash_loader();
        let mut elf = Cursor::new(elf);
        loader
            .load_image(&mut self.session, &mut elf, ElfLoader(Default::default()), None)
            .doing("load the firmware")?;
        // `DownloadOptions::preverify` would say this, but the library never reads it.
        // It is a plain read of memory, which could stall the bus if no firmware has set the flash up.
        // Flash that is half written may not be readable either, so any error means "differs".
        let is_readable = self.core()?.read_word_32(FLASH_ENABLED).is_ok_and(|enabled| enabled & 1 != 0);
        if is_readable && loader.verify(&mut self.session, &mut FlashProgress::empty()).is_ok() {
            return Ok(false);
        }
        self.release_enables()?;
        let mut options = DownloadOptions::new();
        options.verify = true;
        loader.commit(&mut self.session, options).doing("flash the firmware").map(|()| true)
    }

    /// A reset drops all lines at once. In the middle of a read, that would turn the data
    /// transceiver against the panel; so the enables go to their pull-downs first.
    pub fn release_enables(&mut self) -> Result<(), RigError> {
        const DOING: &str = "release the enable lines";
        let mut core = self.core()?;
        if core.read_word_32(RESET_DONE).doing(DOING)? & IO_BANK0 == 0 {
            return Ok(());
        }
        for enable in [Levels::E1, Levels::E2] {
            core.write_word_32(GPIO_CONTROL + 8 * u64::from(enable.gpio()), NO_FUNCTION).doing(DOING)?;
        }
        core.flush().doing(DOING)?;
        thread::sleep(PULL_DOWN_TIME);
        Ok(())
    }

    /// Starts the firmware afresh, whatever it was doing. The panel keeps its power.
    pub fn restart(&mut self) -> Result<(), RigError> {
        self.release_enables()?;
        self.nonce = None;
        let nonce = self.image.nonce_address;
        let mut core = self.session.core(0).doing("reach the MCU's core")?;
        core.reset_and_halt(HALT_TIMEOUT)
            .and_then(|_| self.rtt.forget(&mut core))
            .and_then(|()| core.write_word_32(nonce, 0))
            .and_then(|()| core.run())
            .doing("reset the MCU")
    }

    /// Leaves core 0 halted at its reset vector. Core 1 is let run: while it is halted, so is the timer.
    pub fn reset_for_guest(&mut self) -> Result<(), RigError> {
        const DOING: &str = "reset the MCU";
        self.release_enables()?;
        self.core()?.reset_and_halt(HALT_TIMEOUT).doing(DOING)?;
        let mut other = self.session.core(1).doing(DOING)?;
        other.core_halted().and_then(|halted| if halted { other.run() } else { Ok(()) }).doing(DOING)
    }

    /// Waits after a restart until the firmware's UART is up.
    pub fn await_boot(&mut self, timeout: Duration) -> Result<(), RigError> {
        let deadline = Instant::now() + timeout;
        while self.read_nonce()? != LISTENING {
            self.check()?;
            if Instant::now() > deadline {
                return Err(RigError::NoBoot(timeout));
            }
            thread::sleep(BOOT_POLL_PERIOD);
        }
        Ok(())
    }

    /// Whether `nonce` has reached this MCU. From then on, [`Self::check`] notices a reset.
    pub fn confirm(&mut self, nonce: [u8; 4]) -> Result<bool, RigError> {
        self.nonce = Some(self.read_nonce()?).filter(|&held| held == nonce);
        Ok(self.nonce.is_some())
    }

    fn read_nonce(&mut self) -> Result<[u8; 4], RigError> {
        let address = self.image.nonce_address;
        self.core()?.read_word_32(address).map(u32::to_le_bytes).doing("read the MCU's memory")
    }

    /// Whether the firmware has a request in hand.
    pub fn is_working(&mut self) -> Result<bool, RigError> {
        let address = self.image.working_address;
        self.core()?.read_word_32(address).map(|word| word != 0).doing("read the MCU's memory")
    }

    /// Fails if the firmware has been reset, or has stopped; then with its last words.
    pub fn check(&mut self) -> Result<(), RigError> {
        if let Some(nonce) = self.nonce
            && self.read_nonce()? != nonce
        {
            return Err(RigError::WasReset);
        }
        let status = self.core()?.status().doing("read the MCU's state")?;
        if !matches!(status, CoreStatus::Halted(_) | CoreStatus::LockedUp) {
            return Ok(());
        }
        self.read_log()?;
        let last_words = self.log.last().and_then(|line| line.strip_prefix("error: "));
        Err(RigError::Stopped(last_words.map_or_else(|| format!("the core is {status:?}"), str::to_owned)))
    }

    /// Logs carry no verdicts, so one that cannot be read is only noted.
    pub fn take_log(&mut self) -> Vec<String> {
        if let Err(error) = self.read_log() {
            self.log.push(format!("warn: {error}"));
        }
        std::mem::take(&mut self.log)
    }

    /// Adds a line of the host's to the log, after what the firmware has said so far.
    pub fn note(&mut self, text: &str) {
        self.log = self.take_log();
        self.log.push(format!("info: {text}"));
    }

    fn read_log(&mut self) -> Result<(), RigError> {
        let lines = self.rtt.read(&mut self.session.core(0).doing("reach the MCU's core")?)?;
        self.log.extend(lines);
        Ok(())
    }

    pub fn core(&mut self) -> Result<Core<'_>, RigError> {
        self.session.core(0).doing("reach the MCU's core")
    }
}
