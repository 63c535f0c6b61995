//! Finds the one or two faults with which a simulated panel answers a probe as the real one did.
//!
//! That a fault *fits* is not enough. One that sends the reads into RAM that nothing has written fits almost any answer,
//! because so few bits are left to compare. So faults are weighed against each other on the bits that they are sure of.

use super::evidence::Evidence;
use lcd_hil_emulator::Bits;
use lcd_hil_panel_sim::Fault;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// How many of the faults that fit best alone are tried with a second one.
const FIRST_FAULTS_TRIED: usize = 10;

/// How many reads a fault that is not there may happen to explain.
const READS_BY_CHANCE: usize = 2;

/// Readback with fewer different bytes than this is monotonous, and unrelated pairs of faults can give the same.
const BYTES_OF_VARIED_READBACK: usize = 8;

/// Faults that explain the same thing equally well, so that readback cannot say which the panel has.
pub(super) type Suspects = Vec<Fault>;

/// A search among `candidates`, for a panel that has the `known` faults besides.
pub(super) struct Search<'a> {
    pub evidence: &'a Evidence<'a>,
    pub known: &'a [Fault],
    pub candidates: &'a [Fault],
}

/// What a panel with one of the candidates would have returned.
struct Theory {
    fault: Fault,
    expected: Vec<Bits>,
    /// In how many reads the real panel did not.
    misfits: usize,
    /// In how many reads the real panel went wrong in a bit that this theory is sure of.
    support: usize,
}

impl Theory {
    /// Whether it foretells more of what went wrong than it gets wrong itself. To leave a read open is not enough.
    fn has_support(&self) -> bool {
        self.support > self.misfits
    }
}

impl Search<'_> {
    /// The fewest faults that explain every read but for `tolerated`, with the suspects for each. An explanation that
    /// leaves none over is preferred. The list is empty if the known faults are enough, and `None` if nothing fits.
    pub fn explain(&self, tolerated: usize) -> Option<Vec<Suspects>> {
        if self.evidence.fits(self.known) {
            return Some(Vec::new());
        }
        let as_is = self.expect(&[]);
        let mut theories: Vec<Theory> = self.candidates.par_iter().map(|&fault| self.theory(fault, &as_is)).collect();
        theories.sort_by_key(|theory| theory.misfits);
        let supported: Vec<&Theory> = theories.iter().filter(|theory| theory.has_support()).collect();
        let best = supported.first().copied();

        if best.is_some_and(|best| best.misfits == 0) {
            return Some(vec![self.exact_fits_and_rivals(&supported)]);
        }
        if self.evidence.reads_differing_from(&as_is).len() <= tolerated {
            // So few reads are no ground for naming a fault that does not explain them all.
            return Some(Vec::new());
        }

        let near_fit = best.filter(|best| best.misfits <= tolerated);
        let pairs = self.fitting_pairs(&theories, &as_is);
        if !pairs.is_empty() && !near_fit.is_some_and(|near_fit| adds_little(&pairs, near_fit, &theories)) {
            return as_two_causes(&pairs);
        }
        Some(vec![self.suspects_of_near_fit(near_fit?, &supported)?])
    }

    fn expect(&self, faults: &[Fault]) -> Vec<Bits> {
        self.evidence.expected_samples(&[self.known, faults].concat())
    }

    /// `as_is` is what a panel with only the known faults would return.
    fn theory(&self, fault: Fault, as_is: &[Bits]) -> Theory {
        let expected = self.expect(&[fault]);
        let misfits = self.evidence.reads_differing_from(&expected).len();
        let support = self.misfits_where_sure(as_is, &expected);
        Theory { fault, expected, misfits, support }
    }

    /// In how many reads `expected` is wrong about a bit that `other` is sure of.
    fn misfits_where_sure(&self, expected: &[Bits], other: &[Bits]) -> usize {
        let shared: Vec<Bits> = expected.iter().zip(other).map(|(bits, other)| bits.only(other.mask())).collect();
        self.evidence.reads_differing_from(&shared).len()
    }

    /// The faults that explain every read, and their rivals. A rival is a fault of the cable that is wrong only where none
    /// of these commits itself, and that explains every read together with some fault of a controller.
    fn exact_fits_and_rivals(&self, theories: &[&Theory]) -> Suspects {
        let (exact, inexact): (Vec<&Theory>, Vec<&Theory>) = theories.iter().partition(|theory| theory.misfits == 0);
        let is_of_the_cable = |fault: &Fault| !fault.defect.lines().is_empty();
        let mut suspects: Suspects = exact.iter().map(|theory| theory.fault).collect();
        for rival in inexact {
            let is_open = is_of_the_cable(&rival.fault)
                && self.has_known_start(rival.fault)
                && exact.iter().all(|theory| self.misfits_where_sure(&rival.expected, &theory.expected) == 0);
            let completes_it = |other: &Fault| {
                !is_of_the_cable(other) && self.evidence.fits(&[self.known, &[rival.fault, *other]].concat())
            };
            if is_open && self.candidates.iter().any(completes_it) {
                suspects.push(rival.fault);
            }
        }
        suspects
    }

    /// The suspects for a fault that leaves some reads unexplained. `None` unless it does clearly better than no fault
    /// at all, and better than every fault in another place.
    fn suspects_of_near_fit(&self, near_fit: &Theory, theories: &[&Theory]) -> Option<Suspects> {
        // To choose the start that fits best is liberty enough, so an unknown start allows no misfit.
        if !self.has_known_start(near_fit.fault) || near_fit.support <= near_fit.misfits + READS_BY_CHANCE {
            return None;
        }
        let mut suspects = Vec::new();
        for rival in theories {
            if self.misfits_where_sure(&rival.expected, &near_fit.expected) > near_fit.misfits {
                continue;
            }
            if rival.fault.defect.lines() != near_fit.fault.defect.lines() {
                return None;
            }
            suspects.push(rival.fault);
        }
        Some(suspects)
    }

    fn has_known_start(&self, fault: Fault) -> bool {
        self.evidence.simulation.has_known_start(&[self.known, &[fault]].concat())
    }

    /// The pairs of candidates that explain every read. `theories` has the best first.
    fn fitting_pairs(&self, theories: &[Theory], as_is: &[Bits]) -> Vec<[Fault; 2]> {
        // With both an unknown start and a second fault to choose, too much could be made to fit.
        let theories: Vec<&Theory> = theories.iter().filter(|theory| self.has_known_start(theory.fault)).collect();
        // Many faults show only beside another, and those would crowd out the ones that show alone.
        let showing_alone = theories.iter().copied().filter(|theory| theory.expected != as_is);
        let likeliest: Vec<&Theory> = showing_alone.take(FIRST_FAULTS_TRIED).collect();
        let pairs = self.pairs_with_one_of(&likeliest, &theories);
        // Two faults in one line can imitate nearly anything that goes wrong in it, so they count only as rivals.
        if pairs.iter().all(|&[first, second]| share_a_line(first, second)) {
            return Vec::new();
        }
        // Before a pair is believed, look for others that do as well.
        let different_bytes: BTreeSet<u8> = self.evidence.bytes().into_iter().collect();
        let mut firsts = theories.clone();
        if different_bytes.len() >= BYTES_OF_VARIED_READBACK {
            firsts.retain(|theory| pairs.iter().flatten().any(|&fault| fault == theory.fault));
        }
        self.pairs_with_one_of(&firsts, &theories)
    }

    /// The pairs that explain every read, of one of `firsts` and one of `all`.
    fn pairs_with_one_of(&self, firsts: &[&Theory], all: &[&Theory]) -> Vec<[Fault; 2]> {
        let mut seconds = all.to_vec();
        let mut pairs = Vec::new();
        for &first in firsts {
            seconds.retain(|second| second.fault != first.fault);
            for &second in &seconds {
                pairs.push([first, second]);
                // Which of two faults in one line is nearer to the rig makes a difference.
                if share_a_line(first.fault, second.fault) {
                    pairs.push([second, first]);
                }
            }
        }
        let fitting = pairs.into_par_iter().filter(|&pair| self.is_explained_by(pair));
        fitting.map(|pair| pair.map(|theory| theory.fault)).collect()
    }

    fn is_explained_by(&self, pair: [&Theory; 2]) -> bool {
        let faults = pair.map(|theory| theory.fault);
        // Where more than this differs, too few bits would be left to compare for a fit to mean anything.
        let most_unsure_reads = self.evidence.samples.len() / self.evidence.samples_per_read() / 4;
        if self.evidence.misfits_of_one_panel(&[self.known, &faults].concat()).len() > most_unsure_reads {
            return false;
        }
        let expected = self.expect(&faults);
        // Each fault has to foretell something that the other alone gets wrong or leaves open.
        let needs_the_other = |alone: &&Theory| {
            let mut bits = alone.expected.iter().zip(&expected);
            bits.any(|(alone, together)| alone.only(together.mask()) != *together)
        };
        self.evidence.reads_differing_from(&expected).is_empty() && pair.iter().all(needs_the_other)
    }
}

pub(super) fn share_a_line(first: Fault, second: Fault) -> bool {
    let lines = first.defect.lines();
    second.defect.lines().iter().any(|line| lines.contains(line))
}

/// Whether each of `pairs` only adds to a fault like `near_fit` a second that accounts for a read or two, as one may by
/// chance.
fn adds_little(pairs: &[[Fault; 2]], near_fit: &Theory, theories: &[Theory]) -> bool {
    let as_near: Vec<&Theory> = theories.iter().filter(|theory| theory.misfits == near_fit.misfits).collect();
    let has_near_fit = |pair: &[Fault; 2]| as_near.iter().any(|theory| pair.contains(&theory.fault));
    near_fit.misfits <= READS_BY_CHANCE && pairs.iter().all(has_near_fit)
}

/// Divides the faults of `pairs` into the suspects for two causes. `None` if some pair tells another story altogether.
fn as_two_causes(pairs: &[[Fault; 2]]) -> Option<Vec<Suspects>> {
    let [first, second] = pairs[0];
    let like_first = partners_of(second, pairs);
    let like_second = partners_of(first, pairs);
    let is_one_of_each = |one: &Fault, other: &Fault| like_first.contains(one) && like_second.contains(other);
    let tell_one_story = pairs.iter().all(|[one, other]| is_one_of_each(one, other) || is_one_of_each(other, one));
    if tell_one_story { Some(vec![like_first, like_second]) } else { None }
}

/// The faults that are in a pair with `fault`.
fn partners_of(fault: Fault, pairs: &[[Fault; 2]]) -> Suspects {
    let mut partners = Vec::new();
    for &[first, second] in pairs {
        let partner = if first == fault { second } else { first };
        if (first == fault || second == fault) && !partners.contains(&partner) {
            partners.push(partner);
        }
    }
    partners
}
