//! The host's end of the UART: one request, one reply, resent if need be.

use crate::rig::{RigError, error::Doing};
use lcd_hil_emulator::Nanos;
use lcd_hil_protocol::{
    INITIAL_BAUD, VERSION,
    frame::{self, Decoder, FrameError, MAX_FRAME, Sequence},
    message::{Refusal, Reply, Request, Response},
};
use serialport::{ClearBuffer, FlowControl, SerialPort};
use std::{
    io::ErrorKind,
    thread,
    time::{Duration, Instant},
};

/// How often a silent device's health is looked into.
const WATCH_PERIOD: Duration = Duration::from_millis(20);
/// How long the probe is given to take on a new rate.
const RATE_CHANGE: Duration = Duration::from_millis(20);
const BITS_PER_BYTE: u64 = 10;

/// How long the host waits for something that should take a known time.
#[derive(Debug, Clone, Copy)]
pub struct Timeouts {
    pub factor: u32,
    pub slack: Duration,
}

impl Timeouts {
    pub fn allow(self, time: Nanos) -> Duration {
        Duration::from(time) * self.factor + self.slack
    }
}

/// The terms of one exchange.
pub struct ExchangeOptions<'a> {
    /// The longest that the device may need for it.
    pub work: Nanos,
    pub attempts: u32,
    /// Called while waiting. It says whether the device is at work, and its error ends the wait.
    pub watch: &'a mut dyn FnMut() -> Result<bool, RigError>,
}

pub struct Link {
    port: Box<dyn SerialPort>,
    pub name: String,
    pub baud: u32,
    /// The device's clock in its last reply, and how long that reply took to arrive.
    pub stamp: Nanos,
    pub reply_time: Nanos,
    pub patience: Timeouts,
    /// How many requests have had to be sent again.
    pub resends: u32,
    decoder: Box<Decoder>,
    sequence: Sequence,
}

impl Link {
    pub fn open(name: &str, patience: Timeouts) -> Result<Self, RigError> {
        // The Debug Probe passes nothing on until DTR is set. serialport does not mind a port that has none.
        let settings = serialport::new(name, INITIAL_BAUD).flow_control(FlowControl::None).dtr_on_open(true);
        let port = match settings.open() {
            Err(error) if error.kind == serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
                return Err(RigError::Permission(name.to_owned()));
            }
            outcome => outcome.doing(&format!("open {name}"))?,
        };
        Ok(Self {
            port,
            name: name.to_owned(),
            baud: INITIAL_BAUD,
            stamp: Nanos::ZERO,
            reply_time: Nanos::ZERO,
            patience,
            resends: 0,
            decoder: Box::default(),
            sequence: 0,
        })
    }

    /// Changes the host's rate, and drops whatever has come in.
    pub fn set_baud(&mut self, baud: u32) -> Result<(), RigError> {
        self.port.set_baud_rate(baud).doing(&format!("set {} to {baud} baud", self.name))?;
        thread::sleep(RATE_CHANGE);
        (self.baud, *self.decoder) = (baud, Decoder::new());
        self.port.clear(ClearBuffer::Input).doing(&format!("clear {}", self.name))
    }

    fn wire_time(&self, bytes: usize) -> Nanos {
        Nanos(bytes as u64 * BITS_PER_BYTE * 1_000_000_000 / u64::from(self.baud))
    }

    /// Sends `request` and hands the response to `take`, which gives `None` if it is the wrong kind.
    pub fn exchange<T>(
        &mut self,
        request: Request,
        terms: ExchangeOptions,
        take: impl Fn(Response) -> Option<T>,
    ) -> Result<T, RigError> {
        self.sequence = self.sequence.wrapping_add(1);
        let mut frame = [0; MAX_FRAME];
        let length =
            frame::encode(self.sequence, &request, &mut frame).map_err(|_| RigError::Refused(Refusal::OutOfRange))?;
        let on_the_wire = self.wire_time(length + MAX_FRAME);
        let (quiet, longest) = (self.patience.allow(on_the_wire), self.patience.allow(terms.work + on_the_wire));
        let mut damage = "";
        for attempt in 0..terms.attempts {
            self.resends += u32::from(attempt > 0);
            self.send(&frame[..length], quiet)?;
            let sent = Instant::now();
            // When the device was last seen at work, and how long after that its reply is given up.
            let (mut worked, mut watched, mut wait, mut frame_bytes) = (sent, sent, quiet, 0);
            loop {
                let bytes = self.receive()?;
                for &byte in &bytes {
                    frame_bytes += 1;
                    let wire_time = self.wire_time(frame_bytes);
                    match self.decoder.push::<Reply>(byte) {
                        None => continue,
                        Some(Ok((sequence, reply))) if sequence == self.sequence => {
                            (self.stamp, self.reply_time) = (Nanos::micros(u64::from_le_bytes(reply.clock)), wire_time);
                            return interpret(reply.response, take);
                        }
                        // The answer to a request that was sent twice.
                        Some(Ok(_)) => {}
                        Some(Err(FrameError::Version(theirs))) => {
                            return Err(RigError::Protocol { port: self.name.clone(), theirs, ours: VERSION });
                        }
                        // Perhaps the reply, perhaps only noise ahead of it.
                        Some(Err(_)) => {
                            (damage, wait) =
                                (" (some damaged frames did arrive)", Duration::from(on_the_wire).min(quiet))
                        }
                    }
                    frame_bytes = 0;
                }
                if watched.elapsed() < WATCH_PERIOD {
                    continue;
                }
                watched = Instant::now();
                match (terms.watch)()? {
                    true if sent.elapsed() > longest => return Err(RigError::Hung(longest)),
                    true => worked = Instant::now(),
                    false if (bytes.is_empty() && worked.elapsed() > wait) || sent.elapsed() > longest + quiet => break,
                    false => {}
                }
            }
        }
        Err(RigError::Silent { port: self.name.clone(), attempts: terms.attempts, damage })
    }

    fn send(&mut self, frame: &[u8], timeout: Duration) -> Result<(), RigError> {
        let sent = self.port.set_timeout(timeout).map_err(Into::into).and_then(|()| self.port.write_all(frame));
        sent.doing(&format!("write to {}", self.name))
    }

    /// Whatever arrives within [`WATCH_PERIOD`].
    fn receive(&mut self) -> Result<Vec<u8>, RigError> {
        let mut buffer = vec![0; MAX_FRAME];
        let length =
            match self.port.set_timeout(WATCH_PERIOD).map_err(Into::into).and_then(|()| self.port.read(&mut buffer)) {
                Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
                Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => Ok(0),
                outcome => outcome,
            };
        buffer.truncate(length.doing(&format!("read from {}", self.name))?);
        Ok(buffer)
    }
}

fn interpret<T>(response: Response, take: impl Fn(Response) -> Option<T>) -> Result<T, RigError> {
    match response {
        Response::Refused(Refusal::NotGreeted) => Err(RigError::WasReset),
        Response::Refused(refusal) => Err(RigError::Refused(refusal)),
        response => take(response).ok_or(RigError::Nonsense),
    }
}
