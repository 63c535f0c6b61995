//! The MCU as seen through probe-rs: flash, reset, health and the RTT log.

use super::{RigError, error::Doing, firmware::Image};
use probe_rs::{
    Core, CoreStatus, MemoryInterface, Permissions, Session,
    flashing::{DownloadOptions, ElfLoader, FlashError, FlashProgress},
    probe::{Probe, WireProtocol},
    rtt::Rtt,
};
use std::{io::Cursor, time::Duration};

const CHIP: &str = "RP2040";
const HALT_TIMEOUT: Duration = Duration::from_secs(2);
/// The part of the RTT control block that marks it as valid.
const RTT_ID_WORDS: usize = 4;

pub struct Target {
    session: Session,
    pub image: Image,
    rtt: Option<Rtt>,
    undecoded: Vec<u8>,
    log: Vec<String>,
}

impl Target {
    pub fn attach(mut probe: Probe, swd_khz: u32) -> Result<Self, RigError> {
        probe.select_protocol(WireProtocol::Swd).doing("put the probe in SWD mode")?;
        probe.set_speed(swd_khz).doing("set the SWD clock")?;
        let session =
            probe.attach(CHIP, Permissions::new()).doing("attach to the RP2040 (check its power and the SWD wires)")?;
        Ok(Self { session, image: Image::built_in()?, rtt: None, undecoded: Vec::new(), log: Vec::new() })
    }

    /// Flashes the firmware unless it is there already. Returns whether it did.
    pub fn install(&mut self) -> Result<bool, RigError> {
        let mut loader = self.session.target().flash_loader();
        let mut elf = Cursor::new(self.image.elf);
        loader
            .load_image(&mut self.session, &mut elf, ElfLoader(Default::default()), None)
            .doing("load the built-in firmware")?;
        // `DownloadOptions::preverify` would say this, but the library never reads it.
        match loader.verify(&mut self.session, &mut FlashProgress::empty()) {
            Ok(()) => Ok(false),
            Err(FlashError::Verify) => {
                let mut options = DownloadOptions::new();
                options.verify = true;
                loader.commit(&mut self.session, options).doing("flash the firmware").map(|()| true)
            }
            Err(error) => Err(error).doing("read the flash"),
        }
    }

    /// Starts the firmware afresh. The panel keeps its power.
    pub fn restart(&mut self) -> Result<(), RigError> {
        (self.rtt, self.undecoded) = (None, Vec::new());
        let (rtt, nonce) = (self.image.rtt_address, self.image.nonce_address);
        let mut core = self.core()?;
        core.reset_and_halt(HALT_TIMEOUT)
            // RAM outlasts a reset, and what is left there must not pass for this boot's.
            .and_then(|_| core.write_32(rtt, &[0; RTT_ID_WORDS]))
            .and_then(|()| core.write_word_32(nonce, 0))
            .and_then(|()| core.run())
            .doing("reset the MCU")
    }

    /// The last nonce that reached the firmware.
    pub fn nonce(&mut self) -> Result<[u8; 4], RigError> {
        let address = self.image.nonce_address;
        self.core()?.read_word_32(address).map(u32::to_le_bytes).doing("read the MCU's memory")
    }

    /// Fails if the firmware has stopped, with its last words.
    pub fn check(&mut self) -> Result<(), RigError> {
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

    fn read_log(&mut self) -> Result<(), RigError> {
        const DOING: &str = "read the firmware's log";
        let mut core = self.session.core(0).doing(DOING)?;
        let rtt = match &mut self.rtt {
            Some(rtt) => rtt,
            none => none.insert(Rtt::attach_at(&mut core, self.image.rtt_address).doing(DOING)?),
        };
        for channel in rtt.up_channels().iter_mut().take(1) {
            let mut buffer = vec![0; channel.buffer_size()];
            let length = channel.read(&mut core, &mut buffer).doing(DOING)?;
            self.undecoded.extend(&buffer[..length]);
        }
        self.log.extend(self.image.decode_log(&mut self.undecoded));
        Ok(())
    }

    fn core(&mut self) -> Result<Core<'_>, RigError> {
        self.session.core(0).doing("reach the MCU's core")
    }
}
