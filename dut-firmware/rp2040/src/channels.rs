//! The three DMA channels: words to the sequencer, poll counts and samples back.

use crate::{pio_blocks::PioBlocks, reset};
use core::sync::atomic::{Ordering, fence};
use lcd_hil_device::{ring::Storage, server::Results};
use lcd_hil_protocol::program::{MAX_POLLS, MAX_SAMPLES};
use rp2040_hal::pac::{
    DMA, RESETS,
    dma::ch::ch_ctrl_trig::{DATA_SIZE_A, TREQ_SEL_A},
};

const WORDS: u8 = 0;
const POLLS: u8 = 1;
const SAMPLES: u8 = 2;
/// More words than any program expands to.
const ENDLESS: usize = usize::MAX;

/// Where the samples land in [`Results`] while a program runs.
pub const SAMPLES_OFFSET: usize = 2 * MAX_POLLS;

pub struct Channels(pub DMA);

struct Transfer {
    channel: u8,
    from: *const u32,
    to: *mut u8,
    count: usize,
    size: DATA_SIZE_A,
    pace: TREQ_SEL_A,
}

impl Channels {
    /// Starts all three.
    ///
    /// # Safety
    ///
    /// `results` must be valid, and left alone, until [`Self::stop`].
    pub unsafe fn start(&self, pio: &PioBlocks, ring: &'static Storage, results: *mut Results) {
        let results = results.cast::<u8>();
        fence(Ordering::SeqCst);
        self.begin(Transfer {
            channel: POLLS,
            from: pio.sequencer.rxf(0).as_ptr(),
            to: results,
            count: MAX_POLLS,
            size: DATA_SIZE_A::SIZE_HALFWORD,
            pace: TREQ_SEL_A::PIO0_RX0,
        });
        self.begin(Transfer {
            channel: SAMPLES,
            from: pio.sampler.rxf(0).as_ptr(),
            to: results.wrapping_add(SAMPLES_OFFSET),
            count: MAX_SAMPLES,
            size: DATA_SIZE_A::SIZE_BYTE,
            pace: TREQ_SEL_A::PIO1_RX0,
        });
        self.begin(Transfer {
            channel: WORDS,
            from: ring.0.as_ptr().cast(),
            to: pio.sequencer.txf(0).as_ptr().cast(),
            count: ENDLESS,
            size: DATA_SIZE_A::SIZE_WORD,
            pace: TREQ_SEL_A::PIO0_TX0,
        });
    }

    fn begin(&self, transfer: Transfer) {
        let channel = self.0.ch(transfer.channel.into());
        let outgoing = transfer.channel == WORDS;
        let ring_bits = if outgoing { size_of::<Storage>().ilog2() as u8 } else { 0 };
        // SAFETY: `start` gives each transfer a range that it may use.
        unsafe {
            channel.ch_read_addr().write(|w| w.bits(transfer.from as u32));
            channel.ch_write_addr().write(|w| w.bits(transfer.to as u32));
            channel.ch_trans_count().write(|w| w.bits(transfer.count as u32));
            channel.ch_ctrl_trig().write(|w| {
                w.data_size().variant(transfer.size).treq_sel().variant(transfer.pace);
                w.incr_read().bit(outgoing).incr_write().bit(!outgoing).ring_size().bits(ring_bits);
                // A channel that chains to itself chains to nothing.
                w.chain_to().bits(transfer.channel).high_priority().bit(outgoing).en().set_bit()
            });
        }
    }

    pub fn words_read(&self) -> usize {
        ENDLESS - self.remaining(WORDS)
    }

    /// Ends all transfers, and returns how many poll counts and samples arrived. The state
    /// machines must have stopped. A reset, unlike an abort, also clears the DREQ counters.
    pub fn stop(&self, resets: &RESETS) -> (usize, usize) {
        let arrived = (MAX_POLLS - self.remaining(POLLS), MAX_SAMPLES - self.remaining(SAMPLES));
        reset::cycle(resets, reset::DMA);
        fence(Ordering::SeqCst);
        arrived
    }

    fn remaining(&self, channel: u8) -> usize {
        self.0.ch(channel.into()).ch_trans_count().read().bits() as usize
    }
}
