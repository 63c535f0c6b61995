//! The circular buffer between the CPU and the DMA.
//!
//! The DMA reads round and round and knows nothing of what is valid. So the valid
//! words always end in a marker that stops the sequencer, and an append overwrites
//! the old marker last. A CPU that is late, halted or dead then stops the bus between
//! two shapes, where it would otherwise replay stale words.

use crate::handler;
use core::sync::atomic::{AtomicU32, Ordering};
use lcd_hil_protocol::program::BUFFER_WORDS;

const MARKER: u32 = handler::STARVE as u32;

/// The words, aligned to their size as the DMA's address wrapping needs.
#[repr(C, align(32768))]
pub struct Storage(pub [AtomicU32; BUFFER_WORDS]);

const _: () = assert!(size_of::<Storage>() == align_of::<Storage>());

impl Storage {
    /// Zeroed storage.
    pub const fn new() -> Self {
        Self([const { AtomicU32::new(0) }; BUFFER_WORDS])
    }
}

impl Default for Storage {
    fn default() -> Self {
        Self::new()
    }
}

/// The writing end.
pub struct Ring<'a> {
    storage: &'a Storage,
    produced: usize,
}

impl<'a> Ring<'a> {
    /// An empty ring that starts at the first word of `storage`.
    pub fn new(storage: &'a Storage) -> Self {
        storage.0[0].store(MARKER, Ordering::Release);
        Self { storage, produced: 0 }
    }

    /// Appends `words` if there is room, given how many the DMA has read in all.
    pub fn try_append(&mut self, words: &[u32], consumed: usize) -> bool {
        let end = self.produced + words.len();
        if end >= consumed + BUFFER_WORDS {
            return false;
        }
        let Some((&first, rest)) = words.split_first() else { return true };
        let place = |index: usize| &self.storage.0[index % BUFFER_WORDS];
        for (index, &word) in (self.produced + 1..).zip(rest) {
            place(index).store(word, Ordering::Relaxed);
        }
        place(end).store(MARKER, Ordering::Relaxed);
        place(self.produced).store(first, Ordering::Release);
        self.produced = end;
        true
    }
}
