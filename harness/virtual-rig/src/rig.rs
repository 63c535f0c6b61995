//! The running simulation, and the handles on it.

use crate::{
    RigFault,
    board::Board,
    bridge::Bridge,
    chip::{Chip, ChipFault},
    probe::VirtualProbe,
    rig_fault::Usb,
};
use lcd_hil_emulator::{BusState, Nanos, Pins};
use lcd_hil_panel_sim::SimulatedPanel;
use parking_lot::{FairMutex, Mutex};
use probe_rs::probe::Probe;
use std::{
    sync::Arc,
    thread::{self, JoinHandle},
};

const MOST_STEPS_TO_SETTLE: u32 = 50_000_000;

/// A Pico with blank flash, a Debug Probe and a panel, all simulated.
pub struct VirtualRig {
    chip: Arc<FairMutex<Chip>>,
    usb: Arc<Mutex<Usb>>,
    thread: Option<JoinHandle<()>>,
}

impl VirtualRig {
    /// Powers it up.
    pub fn start(panel: SimulatedPanel) -> std::io::Result<Self> {
        let (chip, usb) = (Arc::new(FairMutex::new(Chip::new(Board::new(panel)))), Arc::default());
        let bridge = Bridge::new(Arc::clone(&chip), Arc::clone(&usb))?;
        let thread = thread::Builder::new().name("virtual rig".to_owned()).spawn(|| bridge.run())?;
        Ok(Self { chip, usb, thread: Some(thread) })
    }

    /// Its debug probe.
    pub fn probe(&self) -> Probe {
        Probe::new(VirtualProbe::new(Arc::clone(&self.chip), Arc::clone(&self.usb)))
    }

    /// The path of its serial port.
    pub fn port_name(&self) -> String {
        self.usb.lock().port_name.clone()
    }

    /// Makes something go wrong.
    pub fn inject(&self, mishap: RigFault) {
        let mut chip = self.chip.lock();
        let mut usb = self.usb.lock();
        match mishap {
            RigFault::CrashAfterPulses(pulses) => chip.strike_after(pulses, ChipFault::Crash),
            RigFault::HangAfterPulses(pulses) => chip.strike_after(pulses, ChipFault::Hang),
            RigFault::ResetAfterPulses(pulses) => chip.strike_after(pulses, ChipFault::Reset),
            RigFault::ClockStops => chip.clock_is_stopped = true,
            RigFault::Reset => chip.reset(false),
            RigFault::SupplyStuck { on } => chip.board().supply_stuck = Some(on),
            RigFault::SlowCpu(factor) => chip.slowdown = factor.max(1),
            RigFault::FlashDiffers(offset) => chip.flash().bytes[offset] ^= 0xFF,
            RigFault::FlashFails(writes) => chip.flash().failing_writes = writes,
            RigFault::ProbeBusy(attaches) => usb.busy_attaches = attaches,
            RigFault::ProbeGone { returns: comes_back } => (usb.life, usb.probe_is_gone) = (usb.life + 1, !comes_back),
            RigFault::PortGone { returns: comes_back } => usb.port_goes = Some(comes_back),
            RigFault::StaleBytes(bytes) => usb.stale.extend(bytes),
            RigFault::LinkFailsAbove(baud) => usb.highest_baud = Some(baud),
            RigFault::Glitch { direction: towards, after_bytes: after, glitch } => {
                usb.glitches[towards as usize].push_back((after, glitch))
            }
        }
    }

    /// How many glitches have yet to strike.
    pub fn glitches_left(&self) -> usize {
        self.usb.lock().glitches.iter().map(|pending| pending.len()).sum()
    }

    /// How many 256-byte pages of flash have been programmed.
    pub fn flash_pages_written(&self) -> usize {
        self.chip.lock().flash().pages_written
    }

    /// The panel's pins once the chip has nothing more to do. `None` if it keeps going.
    pub fn settled_pins(&self) -> Option<Pins> {
        let mut chip = self.chip.lock();
        chip.settle(MOST_STEPS_TO_SETTLE).then(|| chip.board().pins)
    }

    /// Stops skipping the stretches in which nothing can change. It is slow, and alters nothing else.
    pub fn step_every_cycle(&self) {
        self.chip.lock().step_every_cycle();
    }

    /// Every change at the panel's pins since the last call. The first call starts the recording.
    pub fn take_trace(&self) -> Vec<(Nanos, Pins)> {
        let moments = self.chip.lock().board().trace.replace(Vec::new()).unwrap_or_default();
        moments.into_iter().map(|moment| (moment.at, moment.pins)).collect()
    }

    /// Watches someone else's firmware, from now until the recorder is dropped.
    pub fn record(&self) -> BusRecorder {
        let mut chip = self.chip.lock();
        let (start, board) = (chip.now(), chip.board());
        (board.has_guest, board.trace) = (true, Some(Vec::new()));
        board.record(start);
        BusRecorder { chip: Arc::clone(&self.chip), start }
    }
}

/// A logic analyser on the panel's pins.
pub struct BusRecorder {
    chip: Arc<FairMutex<Chip>>,
    start: Nanos,
}

impl BusRecorder {
    /// The chip's time since the start. `None` while the chip has nothing to wait for.
    pub fn time(&self) -> Option<Nanos> {
        let chip = self.chip.lock();
        (!chip.is_idle()).then(|| chip.now().since(self.start))
    }

    /// What has happened since the last call, with times from the start.
    pub fn take(&self) -> Vec<BusState> {
        let moments = self.chip.lock().board().trace.replace(Vec::new()).unwrap_or_default();
        moments.into_iter().map(|moment| BusState { at: moment.at.since(self.start), ..moment }).collect()
    }
}

impl Drop for BusRecorder {
    fn drop(&mut self) {
        let mut chip = self.chip.lock();
        let board = chip.board();
        (board.has_guest, board.trace) = (false, None);
        board.panel.forget_contention();
    }
}

impl Drop for VirtualRig {
    fn drop(&mut self) {
        self.usb.lock().stopping = true;
        if let Some(thread) = self.thread.take() {
            // A panic there has been printed already, and the host has seen a dead rig.
            drop(thread.join());
        }
    }
}
