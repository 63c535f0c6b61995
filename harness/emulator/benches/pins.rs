//! `cargo bench -p lcd-hil-emulator`: how many pin changes a second the emulator takes, with every rule on.

use lcd_hil_emulator::{Bits, BusState, Emulator, Event, Monitor, Nanos, Panel, Pins, Recording};
use std::{process::ExitCode, time::Instant};

const TARGET_MILLIONS: f64 = 20.0;
const CHARACTERS: usize = 500_000;
const RUNS: usize = 5;

/// The wake-ups and then text, on a 4-bit bus.
fn traffic() -> Vec<BusState> {
    let halves = |rs: bool, byte: u8, micros: u64| [(rs, byte, 1), (rs, byte << 4, micros)];
    let wake_ups = [0x30, 0x30, 0x30, 0x20].map(|byte| (false, byte, 5_000));
    let setup = [0x28, 0x0C, 0x06, 0x01].into_iter().flat_map(|byte| halves(false, byte, 3_000));
    let text = (b' '..b'~').cycle().take(CHARACTERS).flat_map(|byte| halves(true, byte, 70));
    let (mut moments, mut at) = (Vec::new(), Nanos::ZERO);
    for (rs, byte, micros) in wake_ups.into_iter().chain(setup).chain(text) {
        for (e1, lasts) in [(false, Nanos(200)), (true, Nanos(500)), (false, Nanos::micros(micros))] {
            let pins = Pins { rs, e1, data: Bits::new(byte, 0xF0), ..Pins::IDLE };
            moments.push(BusState { at, pins, read: Bits::UNKNOWN });
            at += lasts;
        }
    }
    moments
}

fn emulator(panel: &Panel, moments: &[BusState]) -> Emulator {
    let mut emulator = Emulator::new(panel);
    moments.iter().for_each(|moment| emulator.drive(moment.at, moment.pins));
    assert_eq!(emulator.take_findings(), []);
    emulator
}

fn monitor(panel: &Panel, moments: &[BusState]) -> Emulator {
    let mut monitor = Monitor::new(panel, Recording::default());
    let mut take = |event| assert!(!matches!(event, Event::Finding(_)), "{event:?}");
    moments.iter().for_each(|&moment| monitor.push(moment, &mut take));
    monitor.finish(&mut take).promised
}

fn main() -> ExitCode {
    let (panel, moments) = (Panel::built_in("NHD-0224BZ-FL-YBW", None).expect("a built-in panel"), traffic());
    let rate = |name: &str, judge: fn(&Panel, &[BusState]) -> Emulator| {
        let mut times = [(); RUNS].map(|()| {
            let started = Instant::now();
            assert!(!judge(&panel, &moments).screen()[0].contains(char::REPLACEMENT_CHARACTER));
            started.elapsed()
        });
        times.sort();
        let millions = moments.len() as f64 / times[RUNS / 2].as_secs_f64() / 1e6;
        println!("{name:<9} {millions:>5.1} million pin changes a second");
        millions
    };
    let is_met = rate("Emulator", emulator) >= TARGET_MILLIONS;
    rate("Monitor", monitor);
    println!("The target for Emulator is {TARGET_MILLIONS} million{}.", if is_met { "" } else { ": MISSED" });
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
