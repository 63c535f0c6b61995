//! Works out the sample period of a table that lists only its changes.

use crate::time::Tick;
use lcd_hil_emulator::Nanos;

/// Analysers' rates in kHz whose periods are not whole nanoseconds, slowest first.
const ODD_RATES: [u64; 12] =
    [750, 1_500, 3_000, 6_000, 12_000, 16_000, 24_000, 32_000, 48_000, 72_000, 80_000, 120_000];

/// The longest period of which every one of `gaps` is a multiple, but for rounding.
pub fn period(gaps: &[Nanos]) -> Nanos {
    let common = gaps.iter().fold(0, |common, gap| greatest_common_divisor(common, gap.0));
    let fits = |khz: &&u64| {
        let (khz, period) = (u128::from(**khz), 1_000_000);
        // In units of a nanosecond divided by the rate, so that each is whole.
        let offsets = gaps.iter().map(|gap| u128::from(gap.0) * khz % period);
        offsets.map(|offset| offset.min(period - offset)).all(|error| error <= khz)
    };
    let odd = ODD_RATES.iter().find(fits).and_then(|khz| Tick::at_rate(khz * 1_000));
    Tick::of(Nanos(common)).period().max(odd.map(Tick::period).unwrap_or_default())
}

fn greatest_common_divisor(first: u64, second: u64) -> u64 {
    if second == 0 { first } else { greatest_common_divisor(second, first % second) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case::at_200_khz(&[5_000, 875_000, 10_000], 5_000)]
    #[case::at_24_mhz(&[42, 41, 1_000, 125, 1_000_083], 43)]
    #[case::exact(&[1_003, 50, 77, 231], 0)]
    fn the_period_is_the_coarsest_grid_that_fits(#[case] gaps: &[u64], #[case] expected: u64) {
        assert_eq!(period(&gaps.iter().copied().map(Nanos).collect::<Vec<_>>()), Nanos(expected));
    }
}
