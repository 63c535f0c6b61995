//! The probe's USB-to-UART bridge: a thread that steps the chip and carries its UART to a pseudo-terminal.

use crate::{
    chip::{Chip, rates_match},
    rig_fault::{LinkDirection, Usb},
};
use parking_lot::{FairMutex, Mutex};
use serialport::{SerialPort, TTYPort};
use std::{
    io::{self, Read, Write},
    sync::Arc,
    thread,
    time::Duration,
};

/// Steps between two looks at the pseudo-terminal, and two chances for the probe.
const SLICE: u32 = 20_000;
const IDLE_WAIT: Duration = Duration::from_millis(5);

pub struct Bridge {
    chip: Arc<FairMutex<Chip>>,
    usb: Arc<Mutex<Usb>>,
    terminal: Option<Terminal>,
}

struct Terminal {
    master: TTYPort,
    /// Held open so that the master outlives each host, and to read the host's settings.
    slave: TTYPort,
    from_host: Vec<u8>,
}

impl Bridge {
    pub fn new(chip: Arc<FairMutex<Chip>>, usb: Arc<Mutex<Usb>>) -> io::Result<Self> {
        let terminal = Some(Terminal::open(&mut usb.lock())?);
        Ok(Self { chip, usb, terminal })
    }

    pub fn run(mut self) {
        while self.follow_usb() {
            let (idle, transmitted) = {
                let mut chip = self.chip.lock();
                chip.run(SLICE);
                (chip.is_idle(), chip.take_transmitted())
            };
            match &mut self.terminal {
                Some(terminal) => {
                    terminal.pass_to_host(&transmitted, &self.usb);
                    terminal.pass_to_chip(idle, &self.chip, &self.usb);
                }
                None => thread::sleep(IDLE_WAIT),
            }
        }
    }

    /// Returns whether to go on.
    fn follow_usb(&mut self) -> bool {
        let mut usb = self.usb.lock();
        if let Some(comes_back) = usb.port_goes.take() {
            // The old name may soon be another program's terminal.
            usb.port_name = "/dev/pts/gone".to_owned();
            self.terminal = comes_back.then(|| Terminal::open(&mut usb).ok()).flatten();
        }
        !usb.stopping
    }
}

impl Terminal {
    fn open(usb: &mut Usb) -> io::Result<Self> {
        let (master, slave) = TTYPort::pair()?;
        usb.port_name = slave.name().ok_or_else(|| io::Error::other("the pseudo-terminal has no name"))?;
        Ok(Self { master, slave, from_host: Vec::new() })
    }

    /// The host's rate, or zero, which matches nothing, if the link cannot carry it.
    fn baud(&self, usb: &Usb) -> u32 {
        self.slave.baud_rate().ok().filter(|&baud| usb.highest_baud.is_none_or(|highest| baud <= highest)).unwrap_or(0)
    }

    fn pass_to_host(&mut self, transmitted: &[(u8, u32)], usb: &Mutex<Usb>) {
        let mut usb = usb.lock();
        let mut bytes = std::mem::take(&mut usb.stale);
        if !transmitted.is_empty() {
            let host = self.baud(&usb);
            let heard: Vec<u8> =
                transmitted.iter().map(|&(byte, baud)| if rates_match(baud, host) { byte } else { !byte }).collect();
            bytes.extend(usb.carry(LinkDirection::Host, &heard));
        }
        drop(usb);
        // Like the real probe, it loses without a word what the host leaves no room for.
        drop(self.master.set_timeout(IDLE_WAIT).map(|()| self.master.write_all(&bytes)));
    }

    fn pass_to_chip(&mut self, idle: bool, chip: &FairMutex<Chip>, usb: &Mutex<Usb>) {
        // A pseudo-terminal splits writes as it likes. Whole frames keep that out of the chip's timeline.
        let is_whole = |bytes: &[u8]| matches!(bytes, [_, .., 0]);
        let wait = if idle && !is_whole(&self.from_host) { IDLE_WAIT } else { Duration::ZERO };
        let mut buffer = [0; 4096];
        if let Ok(Ok(length)) = self.master.set_timeout(wait).map(|()| self.master.read(&mut buffer)) {
            self.from_host.extend(&buffer[..length]);
        }
        if is_whole(&self.from_host) {
            let baud = self.baud(&usb.lock());
            if baud == 0 || chip.lock().offer(|| usb.lock().carry(LinkDirection::Chip, &self.from_host), baud) {
                self.from_host.clear();
            }
        }
    }
}
