//! The pins, delays and backpack themselves.

use embedded_hal::{
    delay::DelayNs,
    digital::{InputPin, OutputPin},
    i2c::{ErrorKind, I2c, NoAcknowledgeSource},
};
use lcd_hil_emulator::{Nanos, Rule, hal::Bench};

const PART: &str = "NHD-0224BZ-FL-YBW";

#[test]
fn bus_time_runs_from_the_first_rise_and_counts_each_operation() {
    let bench = Bench::new(PART);
    let mut e = bench.e();
    let mut delay = bench.delay();
    delay.delay_ms(50);
    let Ok(()) = e.set_high();
    embedded_hal_02::blocking::delay::DelayUs::delay_us(&mut delay, 2_u8);
    let Ok(()) = e.set_low();
    pollster::block_on(embedded_hal_async::delay::DelayNs::delay_ms(&mut delay, 1));
    // A future that is never awaited takes no time.
    drop(embedded_hal_async::delay::DelayNs::delay_ms(&mut delay, 7));
    assert_eq!(bench.report().bus_time(), Nanos(1_002_010));
}

/// At 100 kHz a byte takes 90 µs, and a start or a stop 10 µs.
#[test]
fn the_backpack_takes_nine_clocks_a_byte() {
    let bench = Bench::new(PART);
    let mut i2c = bench.backpack(0x27);
    i2c.write(0x27, &[0x34, 0x30]).unwrap();
    i2c.write(0x27, &[0x30]).unwrap();
    assert_eq!(bench.report().bus_time(), Nanos::micros(90 + 10 + 10 + 90 + 90 + 10));
}

#[test]
#[should_panic(expected = "the driver wrote nothing")]
fn a_driver_that_talks_to_another_address_has_not_passed() {
    let bench = Bench::new(PART);
    let result = bench.backpack(0x27).write(0x3F, &[0x34, 0x30]);
    assert_eq!(result, Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address)));
    bench.report().assert_shows(&[]);
}

#[test]
fn a_read_with_e_low_is_early() {
    let bench = Bench::new(PART);
    let [.., mut db7] = bench.data::<4>();
    db7.set_as_input();
    let is_high = db7.is_high();
    assert_eq!(is_high, Ok(true));
    assert_eq!(bench.report().rules(), [Rule::ReadEarly]);
}

#[test]
#[should_panic(expected = "the driver polls for ever")]
fn an_endless_poll_ends_the_test() {
    let bench = Bench::new(PART);
    let [.., mut db7] = bench.data::<4>();
    let Ok(()) = db7.set_high();
    while db7.is_high() == Ok(true) {}
}
