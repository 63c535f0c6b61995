//! What comes back when a program has been played.

use lcd_hil_emulator::Width;

/// What a rig saw during one program.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Observations {
    /// For each poll that ended, how many readings were busy.
    pub busy_readings: Vec<u16>,
    /// The data lines at each sample point.
    pub samples: Vec<u8>,
    /// The poll after those in `busy_readings` reached its limit, and the program stopped there.
    pub still_busy: bool,
}

/// The bytes that reads returned, from the samples of their pulses.
pub fn bytes_from_samples(samples: &[u8], width: Width) -> Vec<u8> {
    match width {
        Width::Eight => samples.to_vec(),
        Width::Four => {
            let (pairs, _unpaired) = samples.as_chunks();
            pairs.iter().map(|&[high, low]| join_nibbles(high, low)).collect()
        }
    }
}

/// A byte from the two samples of a 4-bit read. Each has its nibble on DB7 to DB4.
pub fn join_nibbles(high: u8, low: u8) -> u8 {
    (high & 0xF0) | (low >> 4)
}
