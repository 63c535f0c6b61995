//! `hal::Bench` and `hal::Setup`.

use super::{
    FOUR_BY_40, RELEASED_PANELS, TWO_BY_24,
    driver::{Driver, time_of},
};
use embedded_hal::{
    delay::DelayNs,
    digital::{InputPin, OutputPin},
};
use lcd_hil_emulator::{
    Hertz, Nanos, Panel, Rule,
    hal::{Bench, Pin, Setup},
};
use rstest::rstest;
use std::{fs, path::Path, process};

fn bench_with(setup: Setup) -> Bench {
    Bench::with(&Panel::built_in(TWO_BY_24, None).unwrap(), setup)
}

/// Reads a byte as two halves. The data pins must have let go of their lines.
fn read_byte(driver: &mut Driver, rw: &mut Pin) -> u8 {
    rw.set_high().unwrap();
    let mut byte = 0;
    for _half in 0..2 {
        driver.delay.delay_us(1);
        driver.enable.set_high().unwrap();
        driver.delay.delay_us(1);
        for pin in driver.data.iter_mut().rev() {
            let is_high = pin.is_high().unwrap();
            byte = (byte << 1) | u8::from(is_high);
        }
        driver.enable.set_low().unwrap();
    }
    driver.delay.delay_us(1);
    rw.set_low().unwrap();
    driver.delay.delay_us(200);
    byte
}

#[test]
fn a_bench_has_the_module_that_was_asked_for() {
    assert_eq!(Bench::new(FOUR_BY_40).panel().part, FOUR_BY_40);
    let panel = Panel::built_in("NHD-0224AZ-FSW-GBW", Some("ST7066U")).unwrap();
    assert_eq!(Bench::with(&panel, Setup::default()).panel(), panel);
}

#[test]
#[should_panic(expected = "NO-SUCH-PART")]
fn an_unknown_part_panics() {
    Bench::new("NO-SUCH-PART");
}

#[test]
fn a_sound_driver_passes_on_every_panel() {
    let benches = Bench::every_panel(Setup::default());
    let panels: Vec<Panel> = benches.iter().map(Bench::panel).collect();
    for (part, controller) in RELEASED_PANELS {
        let is_there = panels.iter().any(|panel| panel.part == part && panel.controller == controller);
        assert!(is_there, "{part} with {controller}");
    }
    for bench in benches {
        Driver::started(&bench).write("Hello");
        bench.report().assert_shows(&["Hello"]);
    }
}

#[test]
fn a_clone_is_the_same_bench() {
    let bench = Bench::new(TWO_BY_24);
    let clone = bench.clone();
    Driver::started(&clone).write("Hello");
    bench.report().assert_shows(&["Hello"]);
}

#[test]
fn the_second_enable_leads_to_the_lower_rows() {
    let bench = Bench::new(FOUR_BY_40);
    let mut driver = Driver::started(&bench);
    driver.write("upper");
    driver.rs.set_low().unwrap();
    driver.enable = bench.e2();
    driver.initialise();
    driver.write("lower");
    bench.report().assert_shows(&["upper", "", "lower"]);
}

#[rstest]
#[case::a_spare_pin(Bench::spare)]
#[case::the_second_enable_of_one_controller(Bench::e2)]
fn some_pins_lead_nowhere(#[case] take_pin: fn(&Bench) -> Pin) {
    let bench = Bench::new(TWO_BY_24);
    let mut driver = Driver::started(&bench);
    driver.write("kept");
    driver.enable = take_pin(&bench);
    driver.write("lost");
    bench.report().assert_shows(&["kept"]);
}

#[rstest]
#[case::push_pull(Bench::data)]
#[case::open_drain(Bench::open_drain_data)]
fn eight_data_pins_are_db0_to_db7(#[case] take_pins: fn(&Bench) -> [Pin; 8]) {
    let bench = Bench::new(TWO_BY_24);
    let mut data = take_pins(&bench);
    let mut enable = bench.e();
    let mut send = |byte: u8| {
        for (bit, pin) in data.iter_mut().enumerate() {
            let is_high = (byte & (1 << bit)) != 0;
            pin.set_state(is_high.into()).unwrap();
        }
        bench.wait(Nanos::millis(50));
        enable.set_high().unwrap();
        bench.wait(Nanos::micros(1));
        enable.set_low().unwrap();
        bench.wait(Nanos::micros(1));
    };
    for instruction in [0x30, 0x30, 0x30, 0x38, 0x0C, 0x01, 0x06] {
        send(instruction);
    }
    bench.rs().set_high().unwrap();
    send(b'K');
    bench.report().assert_shows(&["K"]);
}

#[test]
fn push_pull_pins_read_as_inputs_and_then_drive_again() {
    let bench = Bench::new(TWO_BY_24);
    let mut rw = bench.rw();
    let mut driver = Driver::started(&bench);
    driver.write("K");
    driver.instruct(0x80);

    for pin in &mut driver.data {
        pin.set_as_input();
    }
    driver.rs.set_high().unwrap();
    assert_eq!(read_byte(&mut driver, &mut rw), b'K');

    for pin in &mut driver.data {
        pin.set_as_output();
    }
    driver.instruct(0x80 | 0x01);
    driver.write("S");
    bench.report().assert_shows(&["KS"]);
}

#[rstest]
#[case::open_drain(Bench::open_drain_data, false)]
#[case::push_pull(Bench::data, true)]
fn only_open_drain_pins_can_be_read_while_set_high(#[case] take_pins: fn(&Bench) -> [Pin; 4], #[case] contends: bool) {
    let bench = Bench::new(TWO_BY_24);
    let mut rw = bench.rw();
    let mut driver = Driver::started(&bench);
    driver.data = take_pins(&bench);
    driver.instruct(0x80 | 0x45);
    for pin in &mut driver.data {
        pin.set_high().unwrap();
    }
    let status = read_byte(&mut driver, &mut rw);

    assert_eq!(bench.report().rules().contains(&Rule::BusContention), contends);
    assert_eq!(status == 0x45, !contends, "{status:#04X}");
}

/// A KS0066U needs 30 ms after power-on.
#[rstest]
#[case::too_soon(Setup::default(), 29, true)]
#[case::late_enough(Setup::default(), 31, false)]
#[case::a_cold_start(Setup::default().warm_start(false), 0, true)]
#[case::a_warm_start(Setup::default().warm_start(true), 0, false)]
fn only_a_cold_start_checks_the_power_on_wait(#[case] setup: Setup, #[case] millis: u64, #[case] is_broken: bool) {
    let bench = bench_with(setup);
    bench.wait(Nanos::millis(millis));
    Driver::new(&bench).initialise();
    assert_eq!(bench.report().rules().contains(&Rule::PowerOnWait), is_broken);
}

#[rstest]
#[case::by_default(Setup::default(), 10)]
#[case::a_slow_mcu(Setup::default().pin_cost(Nanos(500)), 500)]
fn each_pin_operation_takes_the_pin_cost(#[case] setup: Setup, #[case] nanos: u64) {
    let bench = bench_with(setup);
    assert_eq!(time_of(&bench, || bench.spare().set_high().unwrap()), nanos);
}

#[test]
fn the_default_setup_is_a_fast_mcu_and_a_cold_start() {
    let spelled_out = Setup::default().pin_cost(Nanos(10)).i2c_clock(Hertz(100_000)).warm_start(false);
    assert_eq!(Setup::default(), spelled_out);
    assert_ne!(Setup::default(), spelled_out.warm_start(true));
}

#[test]
fn the_waveform_is_saved_as_a_vcd() {
    let bench = Bench::new(TWO_BY_24);
    Driver::started(&bench).write("Hello");
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("released-v0_1-{}.vcd", process::id()));
    bench.save_vcd(&path).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    // A file cannot be a folder.
    let inside_a_file = bench.save_vcd(path.join("bus.vcd"));
    fs::remove_file(&path).unwrap();

    assert!(text.contains("$enddefinitions"), "{text}");
    assert!(text.contains(" RS "), "{text}");
    // Five characters alone take ten pulses, each with a rise and a fall.
    assert!(text.lines().filter(|line| line.starts_with('#')).count() > 20, "{text}");
    assert!(inside_a_file.is_err());
}
