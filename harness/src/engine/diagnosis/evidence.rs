//! Compares what the panel returned for a probe with what simulated panels return.

use super::simulation::Simulation;
use crate::plan;
use lcd_hil_emulator::Bits;
use lcd_hil_panel_sim::Fault;

/// A probe, and what the panel returned for it.
pub(super) struct Evidence<'a> {
    pub simulation: Simulation<'a>,
    pub samples: Vec<u8>,
}

impl Evidence<'_> {
    /// The byte of each read.
    pub fn bytes(&self) -> Vec<u8> {
        plan::bytes_from_samples(&self.samples, self.simulation.setup.width)
    }

    /// Whether a panel with `faults` would return the same.
    pub fn fits(&self, faults: &[Fault]) -> bool {
        self.misfits(faults).is_empty()
    }

    /// The positions of the reads that a panel with `faults` would not return.
    pub fn misfits(&self, faults: &[Fault]) -> Vec<usize> {
        if self.misfits_of_one_panel(faults).is_empty() {
            // The other simulations could only take bits out of the comparison.
            return Vec::new();
        }
        self.reads_differing_from(&self.expected_samples(faults))
    }

    /// As [`Self::misfits`] at a fraction of the cost, by comparing also the bits that good panels differ in.
    pub fn misfits_of_one_panel(&self, faults: &[Fault]) -> Vec<usize> {
        self.reads_differing_from(&self.simulation.one_answer(faults))
    }

    /// What a panel with `faults` is sure to return, if it started from the state that suits the evidence best.
    pub fn expected_samples(&self, faults: &[Fault]) -> Vec<Bits> {
        let predictions = self.simulation.predictions(faults).into_iter();
        predictions.min_by_key(|expected| self.reads_differing_from(expected).len()).expect("there is a start")
    }

    /// The positions of the reads that have a sample other than the `expected` one.
    pub fn reads_differing_from(&self, expected: &[Bits]) -> Vec<usize> {
        let mut reads = Vec::new();
        for (index, (expected, &sample)) in expected.iter().zip(&self.samples).enumerate() {
            if expected.differences(sample) != 0 {
                reads.push(index / self.samples_per_read());
            }
        }
        reads.dedup();
        reads
    }

    pub fn samples_per_read(&self) -> usize {
        usize::from(8 / self.simulation.setup.width.bits())
    }
}
