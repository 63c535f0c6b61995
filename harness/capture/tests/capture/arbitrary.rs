//! No bytes make a reader or the monitor panic or hang, or time run backwards.

use crate::samples::*;
use lcd_hil_emulator::{Bits, BusState, Event, Monitor, Nanos, Panel, Pins, Recording};
use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};

const WORDS: [&[u8]; 14] =
    [b"\n", b",", b"\"", b" ", b"$end", b"#", b"-", b"99999999999999999999", b"e99", b"b", b"[", b":", b"\xC2", b"0"];

/// Each edit removes some bytes, and puts in a byte or a word that the formats care about.
fn mutated(original: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let insert = prop_oneof![vec(any::<u8>(), 0..2), prop::sample::select(&WORDS[..]).prop_map(<[u8]>::to_vec)];
    vec((any::<Index>(), 0..3_usize, insert), 1..4).prop_map(move |edits| {
        edits.into_iter().fold(original.clone(), |mut bytes, (place, removed, insert)| {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + removed), insert);
            bytes
        })
    })
}

fn files() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        vec(any::<u8>(), 0..200),
        mutated(VCD.into()),
        mutated(CHANGES.into()),
        mutated(SAMPLED.into()),
        mutated(session(METADATA, &LOGIC)),
        mutated(METADATA.into()).prop_map(|metadata| zip(&[("metadata", &metadata), ("logic-1-1", &LOGIC)])),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(44_780), cases: 2_000, ..ProptestConfig::default() })]

    #[test]
    fn any_file_is_read_in_order_or_refused_by_name(bytes in files()) {
        match read(bytes) {
            Ok((_, moments)) => prop_assert!(moments[0].at == Nanos::ZERO && moments.is_sorted_by_key(|moment| moment.at)),
            Err(error) => prop_assert!(error.to_string().contains("capture:")),
        }
    }

    #[test]
    fn the_monitor_judges_every_moment_of_any_bus_once(steps in vec((0..24_u32, any::<u8>(), 0..64_u8), 1..120), period in 0..3_u64) {
        static PANELS: std::sync::LazyLock<Vec<Panel>> = std::sync::LazyLock::new(Panel::catalogue);
        let mut at = Nanos::ZERO;
        let moment = |&(gap, lines, byte): &(u32, u8, u8)| {
            at += Nanos((1 << gap) - 1);
            let (data, bit) = (Bits::known(byte), |index: u8| lines >> index & 1 == 1);
            let pins = Pins { power: lines < 250, rs: lines > 200, rw: lines % 7 == 0, e1: bit(0), e2: bit(1), data };
            BusState { at, pins, read: data }
        };
        let moments: Vec<BusState> = steps.iter().map(moment).collect();
        let recording = Recording { sample_period: Nanos(period * 100), powered_for: None };
        let (mut monitor, mut judged) = (Monitor::new(&PANELS[steps.len() % PANELS.len()], recording), Vec::new());
        let mut take = |event| judged.extend(if let Event::BusState(moment) = event { Some(moment) } else { None });
        moments.iter().for_each(|&moment| monitor.push(moment, &mut take));
        monitor.finish(&mut take);
        prop_assert_eq!(judged, moments);
    }
}
