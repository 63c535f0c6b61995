//! The rig driver: attach, verify or flash, reset and handshake.

use super::{
    link::{ExchangeOptions, Link, Timeouts},
    playback::Playback,
    target::Target,
};
use crate::{
    plan::{Observations, Program},
    record::Firmware,
    rig::{Rig, RigError},
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::Nanos;
use lcd_hil_protocol::{
    INITIAL_BAUD,
    message::{CHUNK, Request, Response},
};
use probe_rs::probe::Probe;
use std::{
    hash::{BuildHasher, RandomState},
    sync::Arc,
};

pub(crate) const ATTEMPTS: u32 = 5;
/// Ten times the estimated boot time, since the ring oscillator's rate varies widely.
const BOOT_TIME: Nanos = Nanos::millis(1_000);
/// The rates to fall back through when the wanted one fails its test.
const SLOWER_RATES: [u32; 3] = [1_000_000, 460_800, 230_400];

/// The way to a board.
pub struct Connection {
    pub probe: Probe,
    pub port: String,
    pub baud: u32,
    pub swd_khz: u32,
    pub patience: Timeouts,
}

pub struct Device {
    pub target: Target,
    pub(crate) link: Link,
    /// The rate to try first.
    baud: u32,
    flashed: bool,
    pub(crate) playback: Playback,
    /// The device's clock, up to where it has been spent on programs that are over.
    pub(crate) clock: Nanos,
    interrupt: Interrupt,
}

impl Device {
    pub fn open(connection: Connection, interrupt: Interrupt) -> Result<Self, RigError> {
        // The port first: if it is wrong, nothing has been flashed.
        let link = Link::open(&connection.port, connection.patience)?;
        let mut target = Target::attach(connection.probe, connection.swd_khz)?;
        interrupt.check()?;
        let flashed = target.install(target.image.elf)?;
        let (playback, clock) = Default::default();
        Self { target, link, baud: connection.baud, flashed, playback, clock, interrupt }.restart()
    }

    /// Puts the rig's firmware back after a guest.
    pub fn reinstall(mut self) -> Result<Self, RigError> {
        self.flashed |= self.target.install(self.target.image.elf)?;
        self.restart()
    }

    /// Resets the MCU, and brings the link up as fast as it will go.
    pub fn restart(mut self) -> Result<Self, RigError> {
        (self.link.resends, self.playback) = (0, Playback::default());
        self.greet()?;
        let wanted = self.baud;
        let slower = SLOWER_RATES.into_iter().filter(|&rate| rate < wanted);
        for baud in [wanted].into_iter().chain(slower).filter(|&baud| baud != INITIAL_BAUD) {
            match self.step_up(baud) {
                Ok(()) => break,
                Err(RigError::Interrupted) => return Err(RigError::Interrupted),
                // Which rate the firmware is at now is unknown. A reset settles that.
                Err(_) => self.greet()?,
            }
        }
        Ok(self)
    }

    pub(crate) fn exchange<T>(
        &mut self,
        request: Request,
        work: Nanos,
        attempts: u32,
        take: impl Fn(Response) -> Option<T>,
    ) -> Result<T, RigError> {
        let mut watch = || {
            self.interrupt.check()?;
            self.target.check()?;
            self.target.is_working()
        };
        let outcome = self.link.exchange(request, ExchangeOptions { work, attempts, watch: &mut watch }, take);
        if !self.playback.is_running() {
            self.clock = self.link.stamp + self.link.reply_time;
        }
        // A rate can pass its test and still lose frames. The next restart does not try it again.
        if matches!(outcome, Err(RigError::Silent { .. })) && self.link.baud > INITIAL_BAUD {
            self.baud = SLOWER_RATES.into_iter().find(|&rate| rate < self.link.baud).unwrap_or(INITIAL_BAUD);
        }
        outcome
    }

    pub(crate) fn order(&mut self, request: Request) -> Result<(), RigError> {
        self.exchange(request, Nanos::ZERO, ATTEMPTS, |response| (response == Response::Done).then_some(()))
    }

    fn greet(&mut self) -> Result<(), RigError> {
        self.target.restart()?;
        self.target.await_boot(self.link.patience.allow(BOOT_TIME))?;
        self.link.set_baud(INITIAL_BAUD)?;
        // No zero byte, so that every nonce frames alike, and none equals cleared RAM or `LISTENING`.
        let nonce = (RandomState::new().hash_one(0) as u32).to_le_bytes().map(|byte| byte | 1);
        let expected = Response::Hello { nonce, build_id: self.target.image.build_id };
        let matches =
            self.exchange(Request::Hello { nonce }, Nanos::ZERO, ATTEMPTS, |response| Some(response == expected))?;
        if matches && self.target.confirm(nonce)? {
            Ok(())
        } else {
            Err(RigError::WrongBoard { port: self.link.name.clone() })
        }
    }

    /// Changes rate, and has a full frame of every byte value echoed at the first try.
    fn step_up(&mut self, baud: u32) -> Result<(), RigError> {
        self.order(Request::SetBaud(baud))?;
        self.link.set_baud(baud)?;
        self.echo(1)
    }

    fn echo(&mut self, attempts: u32) -> Result<(), RigError> {
        // Every byte value, in eight different orders, so that the frame cannot be packed.
        let pattern: Vec<u8> = (0..CHUNK).map(|index| (index * (index / 256 * 2 + 1)) as u8).collect();
        self.exchange(Request::Echo(&pattern), Nanos::ZERO, attempts, |response| {
            (response == Response::Bytes(&pattern)).then_some(())
        })
    }
}

impl Rig for Device {
    fn run(&mut self, program: &Arc<Program>, next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
        self.interrupt.check()?;
        let outcome = self.play(program, next);
        if let Err(RigError::Interrupted) = outcome {
            // The program may have minutes to go. A reset leaves the bus safe now.
            self.target.restart()?;
        }
        outcome
    }

    fn test_link(&mut self, frames: usize) -> Result<(), RigError> {
        (0..frames).try_for_each(|_| self.echo(ATTEMPTS))
    }

    fn clock(&self) -> Nanos {
        self.clock
    }

    fn take_log(&mut self) -> Vec<String> {
        self.target.take_log()
    }

    fn firmware(&self) -> Option<Firmware> {
        Some(Firmware {
            build_id: format!("{:016x}", self.target.image.build_id),
            flashed: self.flashed,
            baud: self.link.baud,
            resends: self.link.resends,
        })
    }
}
