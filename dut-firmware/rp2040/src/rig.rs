//! Runs one program at a time on the bus.

use crate::{
    channels::{Channels, SAMPLES_OFFSET},
    pio_blocks::PioBlocks,
    sleep,
};
use core::sync::atomic::{AtomicU32, Ordering};
use lcd_hil_device::{
    expand::{Expander, Sequencer, Stopped},
    handler,
    ring::{Ring, Storage},
    server::{Board, Results},
};
use lcd_hil_protocol::{
    LISTENING,
    message::{End, Refusal, Report},
};
use rp2040_hal::{
    Timer,
    pac::{Interrupt, RESETS},
    timer::{Alarm0, Instant},
};

#[unsafe(no_mangle)]
static LCD_HIL_BUILD_ID: u64 = include!(concat!(env!("OUT_DIR"), "/build_id.rs"));

#[unsafe(no_mangle)]
#[used]
static LCD_HIL_NONCE: AtomicU32 = AtomicU32::new(0);

/// It is not zeroed at boot, and no word of it is used before it has been written.
#[unsafe(link_section = ".ring")]
static RING: Storage = Storage::new();

/// Tells the debugger that requests will be heard from now on.
pub fn announce() {
    LCD_HIL_NONCE.store(u32::from_le_bytes(LISTENING), Ordering::Release);
}

pub struct Hardware {
    pub pio: PioBlocks,
    pub channels: Channels,
    pub resets: RESETS,
    pub timer: Timer,
    pub alarm: Alarm0,
}

pub struct Rig {
    pub hardware: Hardware,
    pub expander: &'static mut Expander,
}

impl Board for Rig {
    fn build_id(&self) -> u64 {
        LCD_HIL_BUILD_ID
    }

    fn micros(&self) -> u64 {
        self.hardware.timer.get_counter().ticks()
    }

    fn greeted(&mut self, nonce: [u8; 4]) {
        LCD_HIL_NONCE.store(u32::from_le_bytes(nonce), Ordering::Release);
        defmt::info!("host connected to build {=u64:016x}", LCD_HIL_BUILD_ID);
    }

    fn run(&mut self, program: &[u8], nibbles: bool, results: &mut Results) -> Result<Report, Refusal> {
        self.hardware.pio.prepare(nibbles);
        let mut playback = Playback { hardware: &mut self.hardware, ring: Ring::new(&RING), results, started: None };
        let accepted = self.expander.expand(program, &mut playback);
        let report = playback.finish();
        let polls_end = 2 * usize::from(report.polls);
        results.0.copy_within(SAMPLES_OFFSET..SAMPLES_OFFSET + usize::from(report.samples), polls_end);

        match (accepted, report.end) {
            (Err(refusal), _) => defmt::error!("program refused: {}", defmt::Debug2Format(&refusal)),
            (_, End::Underrun) => defmt::error!("sequencer underrun after {=u16} polls", report.polls),
            (_, End::StillBusy) => defmt::warn!("busy flag stayed high after {=u16} polls", report.polls),
            (_, End::Finished) => defmt::info!(
                "ran {=usize} program bytes in {=u32} us: {=u16} polls, {=u16} samples",
                program.len(),
                report.micros,
                report.polls,
                report.samples,
            ),
        }
        accepted.map(|()| report)
    }
}

/// One program on its way through the ring. The bus starts once the ring is full or
/// the program is all in it.
struct Playback<'a> {
    hardware: &'a mut Hardware,
    ring: Ring<'static>,
    results: *mut Results,
    started: Option<Instant>,
}

impl Playback<'_> {
    fn start(&mut self) -> Instant {
        *self.started.get_or_insert_with(|| {
            // SAFETY: `Rig::run` leaves the results alone until `finish` has stopped the channels.
            unsafe { self.hardware.channels.start(&self.hardware.pio, &RING, self.results) };
            let now = self.hardware.timer.get_counter();
            self.hardware.pio.start();
            now
        })
    }

    fn finish(mut self) -> Report {
        // If the sequencer has stopped already, its flags say why.
        let (Ok(()) | Err(Stopped)) = self.append(&[handler::FINISH.into()]);
        let started = self.start();
        let Hardware { pio, channels, resets, timer, .. } = self.hardware;
        let end = loop {
            match pio.end() {
                Some(end) => break end,
                None => sleep::until(Interrupt::PIO0_IRQ_0),
            }
        };
        let micros = (timer.get_counter() - started).to_micros() as u32;
        pio.stop();
        let (polls, samples) = channels.stop(resets);
        Report { end, polls: polls as u16, samples: samples as u16, micros }
    }
}

impl Sequencer for Playback<'_> {
    fn append(&mut self, words: &[u32]) -> Result<(), Stopped> {
        loop {
            let consumed = if self.started.is_some() { self.hardware.channels.words_read() } else { 0 };
            if self.ring.try_append(words, consumed) {
                return Ok(());
            }
            self.start();
            if self.hardware.pio.end().is_some() {
                return Err(Stopped);
            }
            sleep::nap(&mut self.hardware.alarm);
        }
    }
}
