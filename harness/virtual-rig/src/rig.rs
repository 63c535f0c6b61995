//! The running simulation: a thread that steps the chip and carries its UART to a pseudo-terminal.

use crate::{
    SimulatedPanel,
    board::Board,
    chip::{Chip, rates_match},
    probe::VirtualProbe,
};
use lcd_hil_emulator::{Nanos, Pins};
use parking_lot::FairMutex;
use probe_rs::probe::Probe;
use serialport::{SerialPort, TTYPort};
use std::{
    io::{Read, Write},
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering},
    },
    thread::{self, JoinHandle},
    time::Duration,
};

/// Steps between two looks at the pseudo-terminal, and two chances for the probe.
const SLICE: u32 = 20_000;
const MOST_STEPS_TO_SETTLE: u32 = 50_000_000;
const IDLE_WAIT: Duration = Duration::from_millis(5);

/// Something that goes wrong with the rig, as opposed to the panel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mishap {
    /// The MCU takes a hard fault after this many more pulses on the enables.
    CrashAfterPulses(u64),
    /// The MCU resets, as in a brown-out.
    Reset,
    /// The panel's supply is on, or off, whatever the MCU asks for.
    SupplyStuck(bool),
    /// Each instruction takes this many times as long, as with flash cache misses.
    SlowCpu(u8),
    /// The serial link garbles everything above this rate.
    LinkFailsAbove(u32),
}

/// A Pico with blank flash, a Debug Probe and a panel, all simulated.
pub struct VirtualRig {
    chip: Arc<FairMutex<Chip>>,
    port_name: String,
    switches: Arc<Switches>,
    thread: Option<JoinHandle<()>>,
}

struct Switches {
    running: AtomicBool,
    highest_baud: AtomicU32,
}

impl VirtualRig {
    /// Powers it up.
    pub fn start(panel: SimulatedPanel) -> std::io::Result<Self> {
        let (master, slave) = TTYPort::pair()?;
        let port_name = slave.name().ok_or_else(|| std::io::Error::other("the pseudo-terminal has no name"))?;
        let chip = Arc::new(FairMutex::new(Chip::new(Board::new(panel))));
        let switches = Arc::new(Switches { running: true.into(), highest_baud: u32::MAX.into() });
        let bridge =
            Bridge { chip: Arc::clone(&chip), switches: Arc::clone(&switches), master, slave, from_host: Vec::new() };
        let thread = thread::Builder::new().name("virtual rig".to_owned()).spawn(|| bridge.run())?;
        Ok(Self { chip, port_name, switches, thread: Some(thread) })
    }

    /// Its debug probe.
    pub fn probe(&self) -> Probe {
        Probe::new(VirtualProbe::new(Arc::clone(&self.chip)))
    }

    /// The path of its serial port.
    pub fn port_name(&self) -> &str {
        &self.port_name
    }

    /// Makes something go wrong.
    pub fn inject(&self, mishap: Mishap) {
        match mishap {
            Mishap::CrashAfterPulses(pulses) => {
                let mut chip = self.chip.lock();
                chip.crash_at_pulse = Some(chip.board().pulses + pulses);
            }
            Mishap::Reset => self.chip.lock().reset(false),
            Mishap::SupplyStuck(on) => self.chip.lock().board().supply_stuck = Some(on),
            Mishap::SlowCpu(factor) => self.chip.lock().slowdown = factor.max(1),
            Mishap::LinkFailsAbove(baud) => self.switches.highest_baud.store(baud, Ordering::Relaxed),
        }
    }

    /// How many 256-byte pages of flash have been programmed.
    pub fn flash_pages_written(&self) -> usize {
        self.chip.lock().flash_pages_written()
    }

    /// The panel's pins once the chip has nothing more to do. `None` if it keeps going.
    pub fn settled_pins(&self) -> Option<Pins> {
        let mut chip = self.chip.lock();
        chip.run(MOST_STEPS_TO_SETTLE);
        chip.is_idle().then(|| chip.board().pins)
    }

    /// Every change at the panel's pins since the last call. The first call starts the recording.
    pub fn take_trace(&self) -> Vec<(Nanos, Pins)> {
        self.chip.lock().board().trace.replace(Vec::new()).unwrap_or_default()
    }
}

impl Drop for VirtualRig {
    fn drop(&mut self) {
        self.switches.running.store(false, Ordering::Relaxed);
        if let Some(thread) = self.thread.take() {
            // A panic there has been printed already, and the host has seen a dead rig.
            drop(thread.join());
        }
    }
}

/// The probe's USB-to-UART bridge.
struct Bridge {
    chip: Arc<FairMutex<Chip>>,
    switches: Arc<Switches>,
    master: TTYPort,
    /// Held open so that the master outlives each host, and to read the host's settings.
    slave: TTYPort,
    from_host: Vec<u8>,
}

impl Bridge {
    fn run(mut self) {
        while self.switches.running.load(Ordering::Relaxed) {
            let (idle, transmitted) = {
                let mut chip = self.chip.lock();
                chip.run(SLICE);
                (chip.is_idle(), chip.take_transmitted())
            };
            self.pass_to_host(&transmitted);
            self.pass_to_chip(idle);
        }
    }

    /// The host's rate, or zero, which matches nothing, if the link cannot carry it.
    fn baud(&self) -> u32 {
        self.slave
            .baud_rate()
            .ok()
            .filter(|&baud| baud <= self.switches.highest_baud.load(Ordering::Relaxed))
            .unwrap_or(0)
    }

    fn pass_to_host(&mut self, transmitted: &[(u8, u32)]) {
        if transmitted.is_empty() {
            return;
        }
        let host = self.baud();
        let bytes: Vec<u8> =
            transmitted.iter().map(|&(byte, baud)| if rates_match(baud, host) { byte } else { !byte }).collect();
        // Like the real probe, it loses without a word what the host leaves no room for.
        drop(self.master.set_timeout(IDLE_WAIT).map(|()| self.master.write_all(&bytes)));
    }

    fn pass_to_chip(&mut self, idle: bool) {
        // A pseudo-terminal splits writes as it likes. Whole frames keep that out of the chip's timeline.
        let is_whole = |bytes: &[u8]| matches!(bytes, [_, .., 0]);
        let wait = if idle && !is_whole(&self.from_host) { IDLE_WAIT } else { Duration::ZERO };
        let mut buffer = [0; 4096];
        if let Ok(Ok(length)) = self.master.set_timeout(wait).map(|()| self.master.read(&mut buffer)) {
            self.from_host.extend(&buffer[..length]);
        }
        if is_whole(&self.from_host) {
            let baud = self.baud();
            if baud == 0 || self.chip.lock().offer(&self.from_host, baud) {
                self.from_host.clear();
            }
        }
    }
}
