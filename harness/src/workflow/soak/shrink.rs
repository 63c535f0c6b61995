//! Takes statements out of a failing case for as long as it still fails.

use super::case::CaseBody;

/// How many variants of a case are tried at most. It bounds the time that a bench spends on shrinking.
const MAX_TRIALS: u32 = 400;
/// A fault that counts transfers may need the statements this often to show after a power cycle.
const REPEAT_COUNTS: [u32; 5] = [1, 4, 16, 64, 256];

/// Returns the smallest variant of `original` that it can find for which `fails` holds, or `None` if the case does not
/// fail again.
pub fn shrink(original: &CaseBody, fails: impl FnMut(&CaseBody) -> bool) -> Option<CaseBody> {
    let mut shrinker = Shrinker { fails, trials_left: MAX_TRIALS };
    let mut smallest = shrinker.reproduce(original)?;
    // Taking one thing out can make another needless, so the passes go on until one changes nothing.
    loop {
        let mut smaller = shrinker.remove_statements(&smallest);
        for index in 0..smaller.statements.len() {
            smaller = shrinker.remove_arguments(smaller, index);
        }
        if smaller == smallest {
            return Some(smallest);
        }
        smallest = smaller;
    }
}

/// Tries variants of a case, within a budget.
struct Shrinker<F> {
    /// Runs a variant, and returns whether it failed.
    fails: F,
    trials_left: u32,
}

impl<F: FnMut(&CaseBody) -> bool> Shrinker<F> {
    /// Returns the case with the fewest repeats at which it fails again.
    fn reproduce(&mut self, original: &CaseBody) -> Option<CaseBody> {
        for repeats in REPEAT_COUNTS {
            let variant = CaseBody { repeats, ..original.clone() };
            let fails_again = self.fails_reliably(&variant);
            if fails_again {
                return Some(variant);
            }
        }
        None
    }

    /// Takes out the statements that the failure does not need.
    fn remove_statements(&mut self, body: &CaseBody) -> CaseBody {
        let with_statements = |statements: &[String]| CaseBody { statements: statements.to_vec(), ..*body };
        let needed = minimise(body.statements.clone(), |statements| self.fails_reliably(&with_statements(statements)));
        with_statements(&needed)
    }

    /// Takes out those arguments of statement `index` that the failure does not need.
    fn remove_arguments(&mut self, body: CaseBody, index: usize) -> CaseBody {
        // Only these two take a list of any length.
        let Some((keyword @ ("write" | "timing"), arguments)) = body.statements[index].split_once(' ') else {
            return body;
        };
        let with_arguments = |arguments: &[&str]| {
            let mut variant = body.clone();
            variant.statements[index] = format!("{keyword} {}", arguments.join(" "));
            variant
        };
        let needed = minimise(arguments.split(' ').collect(), |arguments| {
            if arguments.is_empty() {
                // Taking out the whole statement is the work of `remove_statements`.
                return false;
            }
            self.fails_reliably(&with_arguments(arguments))
        });
        with_arguments(&needed)
    }

    /// Spends a trial on `variant`. Once the budget is spent every variant counts as passing, which ends the search.
    fn fails_reliably(&mut self, variant: &CaseBody) -> bool {
        if self.trials_left == 0 {
            return false;
        }
        self.trials_left -= 1;
        // Twice, so that a fault that comes and goes does not lead the search astray.
        for _ in 0..2 {
            let failed = (self.fails)(variant);
            if !failed {
                return false;
            }
        }
        true
    }
}

/// Drops each run of items without which `fails` still holds. The runs halve in length, from all the items to one.
fn minimise<T: Clone>(mut items: Vec<T>, mut fails: impl FnMut(&[T]) -> bool) -> Vec<T> {
    let mut run_length = items.len();
    while run_length > 0 {
        let mut start = 0;
        while start < items.len() {
            let end = (start + run_length).min(items.len());
            let without_run = [&items[..start], &items[end..]].concat();
            let still_fails = fails(&without_run);
            if still_fails {
                // The next run has moved up to `start`.
                items = without_run;
            } else {
                start += run_length;
            }
        }
        run_length /= 2;
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    fn body(statements: &str) -> CaseBody {
        CaseBody { opening: &["init"], repeats: 1, statements: statements.split(';').map(String::from).collect() }
    }

    #[test]
    fn only_what_the_failure_needs_is_left() {
        let fails = |body: &CaseBody| ["home", " 7", "cycle"].iter().all(|word| body.to_string().contains(word));
        let shrunk = shrink(&body("clear;timing pulse=min cycle=min;status;home;write 5 6 7 8;status"), fails);
        assert_eq!(shrunk, Some(body("timing cycle=min;home;write 7")));
    }

    #[test]
    fn a_failure_that_does_not_come_back_is_left_whole() {
        assert_eq!(shrink(&body("clear"), |_| false), None);
    }
}
