//! Takes statements out of a failing sequence for as long as it still fails.

use std::fmt;

/// Bounds the time that a bench spends on it.
const MOST_TRIALS: u32 = 400;
/// A fault that counts transfers may need the statements this often to show after a power cycle.
const TURNS: [u32; 5] = [1, 4, 16, 64, 256];

/// The statements of a case.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sequence {
    /// What initialises the panel. It is never taken out.
    pub opening: &'static [&'static str],
    pub turns: u32,
    pub statements: Vec<String>,
}

impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.opening.iter().try_for_each(|statement| writeln!(f, "  {statement}"))?;
        if self.turns == 1 {
            return self.statements.iter().try_for_each(|statement| writeln!(f, "  {statement}"));
        }
        writeln!(f, "  repeat {}", self.turns)?;
        self.statements.iter().try_for_each(|statement| writeln!(f, "    {statement}"))?;
        writeln!(f, "  end")
    }
}

/// `None` if it does not fail again.
pub fn shrink(original: &Sequence, mut fails: impl FnMut(&Sequence) -> bool) -> Option<Sequence> {
    let mut trials = 0..MOST_TRIALS;
    // Twice, so that a fault that comes and goes does not lead the search astray.
    let mut fails = |sequence: &Sequence| trials.next().is_some() && fails(sequence) && fails(sequence);
    let mut best = TURNS.into_iter().map(|turns| Sequence { turns, ..original.clone() }).find(&mut fails)?;
    loop {
        let before = best.clone();
        best.statements = fewest(before.statements.clone(), |statements| {
            fails(&Sequence { statements: statements.to_vec(), ..before })
        });
        for index in 0..best.statements.len() {
            let statement = best.statements[index].clone();
            let Some((keyword @ ("write" | "timing"), items)) = statement.split_once(' ') else { continue };
            let with = |items: &[&str]| {
                let mut sequence = best.clone();
                sequence.statements[index] = format!("{keyword} {}", items.join(" "));
                sequence
            };
            best = with(&fewest(items.split(' ').collect(), |items| !items.is_empty() && fails(&with(items))));
        }
        if best == before {
            return Some(best);
        }
    }
}

/// Drops runs of items, halving their length.
fn fewest<T: Clone>(mut items: Vec<T>, mut fails: impl FnMut(&[T]) -> bool) -> Vec<T> {
    let mut length = items.len();
    while length > 0 {
        let mut start = 0;
        while start < items.len() {
            let rest = [&items[..start], &items[(start + length).min(items.len())..]].concat();
            if fails(&rest) {
                items = rest;
            } else {
                start += length;
            }
        }
        length /= 2;
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sequence(statements: &str) -> Sequence {
        Sequence { opening: &["init"], turns: 1, statements: statements.split(';').map(String::from).collect() }
    }

    #[test]
    fn only_what_the_failure_needs_is_left() {
        let fails =
            |sequence: &Sequence| ["home", " 7", "cycle"].iter().all(|word| sequence.to_string().contains(word));
        let shrunk = shrink(&sequence("clear;timing pulse=min cycle=min;status;home;write 5 6 7 8;status"), fails);
        assert_eq!(shrunk, Some(sequence("timing cycle=min;home;write 7")));
    }

    #[test]
    fn a_failure_that_does_not_come_back_is_left_whole() {
        assert_eq!(shrink(&sequence("clear"), |_| false), None);
    }
}
