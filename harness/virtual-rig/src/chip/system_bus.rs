//! Everything but the core, and the passing of time.

use super::{
    Picos,
    clocks::Clocks,
    dma::Dma,
    gpio::Gpio,
    memory_map::ALL_BLOCKS,
    pio::Pio,
    rom::{self, Flash},
    sio::Sio,
    timer::Timer,
    uart::{Connection, Uart},
};
use crate::board::Board;
use lcd_hil_emulator::Nanos;
use lcd_hil_protocol::pins::{UART_RX_GPIO, UART_TX_GPIO};

const SRAM_SIZE: usize = 264 * 1024;
const PIO0_IRQ: u32 = 7;
const PIO1_IRQ: u32 = 9;
const UART0_IRQ: u32 = 20;
/// Cycles for a change at the pads to come back through the synchronisers and be acted on.
const SETTLING: u8 = 3;

pub struct Bus {
    pub rom: Vec<u8>,
    pub flash: Flash,
    pub sram: Vec<u8>,
    /// The blocks that RESETS holds in reset.
    pub held: u32,
    pub clocks: Clocks,
    pub gpio: Gpio,
    pub sio: Sio,
    pub timer: Timer,
    pub uart: Uart,
    pub dma: Dma,
    pub pio: [Pio; 2],
    pub board: Board,
    pub now: Picos,
    /// The level of each interrupt line.
    pub interrupts: u32,
    pub trap: Option<String>,
    /// A reply has gone out during a program, and the host's next request is due after one turnaround.
    pub awaits_host: bool,
    /// Every cycle is stepped, even where nothing can change.
    pub never_skips: bool,
    period: Picos,
    debugged: [bool; 2],
    /// When the timer or the UART next does something.
    next_event: Option<Picos>,
    /// The two flip-flops on each input, first stage first. `None` after skipped cycles.
    synchroniser: Option<[u32; 2]>,
    settling: u8,
    /// For how many cycles the PIO blocks and the DMA can be left alone. `None` is for ever.
    quiet: Option<u64>,
}

fn period(hz: u64) -> Picos {
    1_000_000_000_000 / hz.max(1)
}

fn nanos(time: Picos) -> Nanos {
    Nanos(time / 1_000)
}

impl Bus {
    pub fn new(board: Board) -> Self {
        let mut bus = Self {
            rom: rom::image(),
            flash: Flash::blank(),
            // Not zero, as after power-on.
            sram: (0..SRAM_SIZE).map(|index| (index * 167 + 89) as u8).collect(),
            held: 0,
            clocks: Clocks::default(),
            gpio: Gpio::default(),
            sio: Sio::default(),
            timer: Timer::default(),
            uart: Uart::default(),
            dma: Dma::default(),
            pio: Default::default(),
            board,
            now: 0,
            interrupts: 0,
            trap: None,
            awaits_host: false,
            never_skips: false,
            period: 0,
            debugged: [false; 2],
            next_event: None,
            synchroniser: None,
            settling: 0,
            quiet: None,
        };
        bus.reset_everything();
        bus
    }

    pub fn reset_everything(&mut self) {
        (self.clocks, self.debugged, self.flash.mapped) = (Clocks::default(), [false; 2], false);
        (self.sio, self.awaits_host) = (Sio::default(), false);
        self.hold(ALL_BLOCKS);
        self.reconnect();
    }

    /// Ends the simulation.
    pub fn stop(&mut self, why: String) {
        self.trap.get_or_insert(why);
    }

    pub fn unsupported<T>(&mut self, address: u32) -> Option<T> {
        self.stop(format!("this use of the register at {address:#010x} is not simulated"));
        None
    }

    pub fn set_debugged(&mut self, debugged: [bool; 2]) {
        self.debugged = debugged;
        self.retime();
    }

    pub fn uart_receives(&mut self, bytes: &[u8], baud: u32, delay: Picos) {
        self.uart.send_to_chip(self.now + delay, bytes, baud);
        self.reschedule();
    }

    /// Follows a change to the clocks, resets or pin functions.
    pub fn reconnect(&mut self) {
        match self.clocks.system_hz() {
            Some(hz) => self.period = period(hz),
            None => self.stop("the system clock was switched to a source that is not running".to_owned()),
        }
        self.uart.connection = Connection {
            clock_hz: self.clocks.peripheral_hz(),
            tx_pin: self.gpio.uart_drives(UART_TX_GPIO),
            rx_pin: self.gpio.uart_hears(UART_RX_GPIO),
        };
        self.retime();
        self.stir();
    }

    /// Those of the watchdog's tick, if that runs, and of the system clock.
    pub fn periods(&self) -> (Option<Picos>, Picos) {
        (self.clocks.tick_hz().map(period), self.period)
    }

    /// GPIO_IN, which is two cycles behind the pads.
    pub fn read_pads(&mut self) -> u32 {
        self.board.sampled(nanos(self.now));
        self.inputs(self.now.saturating_sub(2 * self.period))
    }

    pub fn retime(&mut self) {
        let tick = self.periods().0.filter(|_| !self.timer_is_held());
        // A guest is started with both cores running, and only a halted core pauses the timer.
        self.timer.retime(self.now, tick, if self.board.has_guest { [false; 2] } else { self.debugged });
        self.reschedule();
    }

    /// Follows a change to the timer or the UART.
    pub fn reschedule(&mut self) {
        self.next_event = [self.timer.next_event(), self.uart.next_event()].into_iter().flatten().min();
        self.update_interrupts();
    }

    /// Follows a change to the PIO blocks or the DMA.
    pub fn stir(&mut self) {
        self.settling = self.settling.max(1);
        self.quiet = Some(0);
        self.update_interrupts();
    }

    fn update_interrupts(&mut self) {
        self.interrupts = self.timer.interrupts()
            | u32::from(self.pio[0].interrupt()) << PIO0_IRQ
            | u32::from(self.pio[1].interrupt()) << PIO1_IRQ
            | u32::from(self.uart.interrupt()) << UART0_IRQ;
    }

    /// Whether anything will happen without the core.
    pub fn is_active(&self) -> bool {
        self.quiet.is_some() || self.next_event.is_some()
    }

    pub fn pio_is_running(&self) -> bool {
        self.pio[0].quiet_cycles(self.board.driven()).is_some()
    }

    pub fn advance(&mut self, mut cycles: u64) {
        while cycles > 0 {
            cycles -= self.advance_up_to(cycles);
        }
    }

    /// Lets time pass while the core sleeps: one cycle, or one quiet stretch.
    pub fn advance_to_next_event(&mut self) {
        let until_event = self.next_event.map(|event| event.saturating_sub(self.now).div_ceil(self.period));
        self.advance_up_to(until_event.or(self.quiet).unwrap_or(1).max(1));
    }

    fn advance_up_to(&mut self, most: u64) -> u64 {
        let cycles = match self.quiet.map_or(most, |quiet| quiet.min(most)) {
            cycles @ 1.. if !self.never_skips => self.skip(cycles),
            _ => self.tick(),
        };
        if self.next_event.is_some_and(|event| event <= self.now) {
            self.timer.catch_up(self.now);
            self.awaits_host |= self.uart.catch_up(self.now) && self.pio_is_running() && !self.board.has_guest;
            self.reschedule();
        }
        cycles
    }

    fn skip(&mut self, cycles: u64) -> u64 {
        if let Some(quiet) = &mut self.quiet {
            *quiet -= cycles;
            self.pio.iter_mut().for_each(|pio| pio.skip(cycles));
        }
        self.now += cycles * self.period;
        self.synchroniser = None;
        cycles
    }

    fn inputs(&self, at: Picos) -> u32 {
        self.board.levels(nanos(at)) & self.gpio.inputs
    }

    fn tick(&mut self) -> u64 {
        let refill = || [self.inputs(self.now), self.inputs(self.now.saturating_sub(self.period))];
        let [first, second] = self.synchroniser.unwrap_or_else(refill);
        self.settling = self.settling.saturating_sub(1);
        if self.pio.iter_mut().try_for_each(|pio| pio.step(second)).is_err() {
            self.stop("a PIO instruction is not simulated, or its result is undefined".to_owned());
        }
        let dma_busy = self.step_dma();
        self.now += self.period;
        self.synchroniser = Some([self.inputs(self.now), first]);
        self.drive_pads();
        self.update_interrupts();

        let steady = self.board.driven();
        let quiet = || self.pio.iter().filter_map(|pio| pio.quiet_cycles(steady)).min();
        self.quiet = if dma_busy || self.settling > 0 { Some(0) } else { quiet() };
        1
    }

    fn drive_pads(&mut self) {
        let (mut levels, mut driven) =
            (self.sio.levels & self.gpio.sio_outputs, self.sio.directions & self.gpio.sio_outputs);
        for (pio, &pins) in self.pio.iter().zip(&self.gpio.pio_outputs) {
            let (high, enabled) = pio.outputs();
            levels |= high & pins;
            driven |= enabled & pins;
        }
        if self.board.drive(nanos(self.now), levels, driven) {
            self.settling = SETTLING;
            if let Some(at) = self.board.panel.contention().filter(|_| !self.board.has_guest) {
                self.stop(format!("bus contention at {at}: two outputs drove the data lines"));
            }
        }
    }
}
