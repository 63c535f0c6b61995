//! An RP2040, as far as the rig's firmware, a debugger and a plain driver use one.
//!
//! The Cortex-M0+ core comes from `rp2040-emu`. The peripherals follow the RP2040
//! datasheet, because that crate's are too lenient at the pins. Whatever is not
//! simulated stops the chip with a message; nothing is silently ignored.

mod clocks;
mod cpu;
mod debug;
mod dma;
mod gpio;
mod memory_map;
mod pio;
mod rom;
mod sio;
mod system_bus;
mod systick;
#[cfg(test)]
mod tests;
mod timer;
mod uart;

pub use debug::Core;
pub use memory_map::Size;
pub use uart::rates_match;

use crate::board::Board;
use cpu::{Cpu, Event};
use debug::DebugUnit;
use lcd_hil_emulator::Nanos;
use system_bus::Bus;

/// A moment or a duration in picoseconds, which is fine enough for any clock setting.
type Picos = u64;
/// How long the host is taken to need between a reply and its next request.
const TURNAROUND: Picos = 1_000_000_000;

/// The register or feature has no simulation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Unsupported;

/// What a register access gives.
type Access<T> = Result<T, Unsupported>;

/// What can hit the chip in the middle of a program.
#[derive(Debug, Clone, Copy)]
pub enum ChipFault {
    Crash,
    Hang,
    Reset,
}

pub struct Chip {
    cpu: Cpu,
    bus: Bus,
    debug: [DebugUnit; 2],
    /// The rescue port caused the last reset, so the boot ROM will not start the flash.
    rescued: bool,
    /// Strikes once the enables have risen this often.
    blow: Option<(u64, ChipFault)>,
    /// No access port works until the next reset.
    pub clock_is_stopped: bool,
    /// Multiplies each instruction's cycles.
    pub slowdown: u8,
}

impl Chip {
    /// A chip with blank flash.
    pub fn new(board: Board) -> Self {
        Self {
            cpu: Cpu::new(),
            bus: Bus::new(board),
            debug: Default::default(),
            rescued: false,
            blow: None,
            clock_is_stopped: false,
            slowdown: 1,
        }
    }

    pub fn board(&mut self) -> &mut Board {
        &mut self.bus.board
    }

    pub fn now(&self) -> Nanos {
        Nanos(self.bus.now / 1_000)
    }

    pub fn flash(&mut self) -> &mut rom::Flash {
        &mut self.bus.flash
    }

    pub fn strike_after(&mut self, pulses: u64, blow: ChipFault) {
        self.blow = Some((self.bus.board.pulses + pulses, blow));
    }

    /// Why the simulation has stopped for good, if it has.
    pub fn trap(&self) -> Option<&str> {
        self.bus.trap.as_deref()
    }

    /// Whether nothing will happen until the host acts. Time stands still meanwhile, so
    /// that no result depends on how fast the host is.
    pub fn is_idle(&self) -> bool {
        self.bus.trap.is_some() || self.bus.awaits_host || !(self.cpu_runs() || self.bus.is_active())
    }

    /// Does up to `steps` instructions or stretches of sleep.
    pub fn run(&mut self, steps: u32) {
        for _ in 0..steps {
            // A reset during a read would set two outputs against each other, which ends the simulation.
            let Board { pulses, pins, .. } = self.bus.board;
            match self.blow.take_if(|(due, blow)| pulses >= *due && !(pins.rw && matches!(blow, ChipFault::Reset))) {
                Some((_, ChipFault::Crash)) => self.cpu.inject_fault(),
                Some((_, ChipFault::Hang)) => self.cpu.hung = true,
                Some((_, ChipFault::Reset)) => self.reset(false),
                None => {}
            }
            if self.is_idle() {
                return;
            }
            if self.cpu_runs() {
                self.execute();
            } else {
                self.bus.advance_to_next_event();
            }
        }
    }

    /// Puts the host's bytes on the UART's receive line, unless the chip is about to
    /// become idle: bytes that arrived then would make its timeline depend on the host's.
    /// Bytes that come before the UART is up are lost.
    pub fn offer(&mut self, bytes: impl FnOnce() -> Vec<u8>, baud: u32) -> bool {
        if !self.bus.uart.is_listening() {
            return true;
        }
        let delay = if self.is_idle() {
            // In step with the timer, so that a few cycles more or less before now never show in a count.
            TURNAROUND + self.bus.timer.until_next_count(self.bus.now)
        } else if self.bus.pio_is_running() {
            0
        } else {
            return false;
        };
        self.bus.uart_receives(&bytes(), baud, delay);
        self.bus.awaits_host = false;
        true
    }

    /// Runs on as if the host had gone. Returns whether it came to rest.
    pub fn settle(&mut self, steps: u32) -> bool {
        self.run(steps);
        if std::mem::take(&mut self.bus.awaits_host) {
            self.run(steps);
        }
        self.is_idle()
    }

    pub fn step_every_cycle(&mut self) {
        self.bus.never_skips = true;
    }

    /// The bytes that have left the UART, each with its rate.
    pub fn take_transmitted(&mut self) -> Vec<(u8, u32)> {
        std::mem::take(&mut self.bus.uart.transmitted)
    }

    fn cpu_runs(&self) -> bool {
        !self.debug[0].halted && self.cpu.is_awake(self.bus.interrupts)
    }

    fn execute(&mut self) {
        match self.cpu.step(&mut self.bus, self.debug[0].enabled) {
            Event::Ran(cycles) => self.bus.advance(u64::from(cycles) * u64::from(self.slowdown)),
            Event::Breakpoint => self.debug[0].halt(debug::BY_BREAKPOINT),
            Event::EnteredRom => rom::call(&mut self.cpu, &mut self.bus, std::mem::take(&mut self.rescued)),
        }
    }

    /// Resets everything but the memories and the debug ports. After the rescue port's
    /// reset, the boot ROM waits and does not start the flash.
    pub fn reset(&mut self, rescue: bool) {
        self.bus.reset_everything();
        self.clock_is_stopped = false;
        (self.cpu, self.debug, self.rescued) = (Cpu::new(), Default::default(), rescue);
        self.execute();
    }
}
