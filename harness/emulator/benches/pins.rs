//! `cargo bench -p lcd-hil-emulator`: how many pin changes a second the emulator takes, with every rule on.

use lcd_hil_emulator::{Bits, BusState, Emulator, Event, Monitor, Nanos, Panel, Pins, Recording};
use std::{process::ExitCode, time::Instant};

const TARGET_MILLIONS: f64 = 20.0;
const CHARACTERS: usize = 500_000;
const RUNS: usize = 5;

const ADDRESS_SETUP: Nanos = Nanos(200);
const PULSE_WIDTH: Nanos = Nanos(500);
const BETWEEN_HALVES: Nanos = Nanos::micros(1);

/// Builds the bus states of a host that writes on a 4-bit bus.
#[derive(Default)]
struct Traffic {
    states: Vec<BusState>,
    now: Nanos,
    rs: bool,
}

impl Traffic {
    /// Writes the high half of `byte`, and waits.
    fn write_nibble(&mut self, byte: u8, wait: Nanos) {
        let pins = Pins { rs: self.rs, data: Bits::new(byte, 0xF0), ..Pins::IDLE };
        self.hold(pins, ADDRESS_SETUP);
        self.hold(Pins { e1: true, ..pins }, PULSE_WIDTH);
        self.hold(pins, wait);
    }

    /// Writes both halves of `byte`, and waits.
    fn write_byte(&mut self, byte: u8, wait: Nanos) {
        self.write_nibble(byte, BETWEEN_HALVES);
        self.write_nibble(byte << 4, wait);
    }

    fn hold(&mut self, pins: Pins, time: Nanos) {
        self.states.push(BusState { at: self.now, pins, read: Bits::UNKNOWN });
        self.now += time;
    }
}

/// The wake-ups, the set-up and then text.
fn traffic() -> Vec<BusState> {
    let mut traffic = Traffic::default();
    for nibble in [0x30, 0x30, 0x30, 0x20] {
        traffic.write_nibble(nibble, Nanos::millis(5));
    }
    // Two lines, display on, increment, and Clear.
    for instruction in [0x28, 0x0C, 0x06, 0x01] {
        traffic.write_byte(instruction, Nanos::millis(3));
    }
    traffic.rs = true;
    for character in (b' '..b'~').cycle().take(CHARACTERS) {
        traffic.write_byte(character, Nanos::micros(70));
    }
    traffic.states
}

fn run_emulator(panel: &Panel, states: &[BusState]) -> Emulator {
    let mut emulator = Emulator::new(panel);
    for state in states {
        emulator.drive(state.at, state.pins);
    }
    let findings = emulator.take_findings();
    assert_eq!(findings, []);
    emulator
}

fn run_monitor(panel: &Panel, states: &[BusState]) -> Emulator {
    let mut monitor = Monitor::new(panel, Recording::default());
    let mut refuse_findings = |event| assert!(!matches!(event, Event::Finding(_)), "{event:?}");
    for &state in states {
        monitor.push(state, &mut refuse_findings);
    }
    monitor.finish(&mut refuse_findings).promised
}

/// Prints and returns the median rate of `run`, in millions of pin changes a second.
fn measure(name: &str, run: fn(&Panel, &[BusState]) -> Emulator, panel: &Panel, states: &[BusState]) -> f64 {
    let mut times = Vec::new();
    for _ in 0..RUNS {
        let started = Instant::now();
        let emulator = run(panel, states);
        // An emulator that had lost track would have had less to do.
        assert!(!emulator.screen()[0].contains(char::REPLACEMENT_CHARACTER));
        times.push(started.elapsed());
    }
    times.sort();
    let median = times[RUNS / 2];
    let millions = states.len() as f64 / median.as_secs_f64() / 1e6;
    println!("{name:<9} {millions:>5.1} million pin changes a second");
    millions
}

fn main() -> ExitCode {
    let panel = Panel::built_in("NHD-0224BZ-FL-YBW", None).expect("a built-in panel");
    let states = traffic();
    let emulator_millions = measure("Emulator", run_emulator, &panel, &states);
    measure("Monitor", run_monitor, &panel, &states);

    if emulator_millions >= TARGET_MILLIONS {
        println!("The target for Emulator is {TARGET_MILLIONS} million.");
        ExitCode::SUCCESS
    } else {
        println!("The target for Emulator is {TARGET_MILLIONS} million: MISSED.");
        ExitCode::FAILURE
    }
}
