//! Each method of the embedded-hal traits for `hal::Pin` and `hal::Delay`.

use super::{TWO_BY_24, driver::time_of};
use embedded_hal::delay::DelayNs;
use embedded_hal_02::blocking::delay::{DelayMs, DelayUs};
use embedded_hal_async::delay::DelayNs as AsyncDelayNs;
use lcd_hil_emulator::{
    Nanos,
    hal::{Bench, Delay, Pin},
};
use pollster::block_on;
use rstest::rstest;

/// A push-pull data pin, which reads the level that it drives.
fn data_pin() -> Pin {
    let [pin, _, _, _] = Bench::new(TWO_BY_24).data();
    pin
}

#[test]
fn a_pin_works_with_embedded_hal_1() {
    use embedded_hal::digital::{InputPin, OutputPin, PinState, StatefulOutputPin};

    let mut pin = data_pin();
    assert_eq!(pin.is_set_low(), Ok(true), "pins start low");
    pin.set_high().unwrap();
    assert_eq!(pin.is_set_high(), Ok(true));
    assert_eq!(pin.is_set_low(), Ok(false));
    assert_eq!(pin.is_high(), Ok(true));
    assert_eq!(pin.is_low(), Ok(false));
    pin.set_low().unwrap();
    assert_eq!(pin.is_set_high(), Ok(false));
    assert_eq!(pin.is_low(), Ok(true));
    pin.set_state(PinState::High).unwrap();
    assert_eq!(pin.is_high(), Ok(true));
    pin.toggle().unwrap();
    assert_eq!(pin.is_high(), Ok(false));
}

#[test]
fn a_pin_works_with_embedded_hal_0_2() {
    use embedded_hal_02::digital::v2::{InputPin, OutputPin, PinState, StatefulOutputPin, ToggleableOutputPin};

    let mut pin = data_pin();
    assert_eq!(pin.is_set_low(), Ok(true), "pins start low");
    pin.set_high().unwrap();
    assert_eq!(pin.is_set_high(), Ok(true));
    assert_eq!(pin.is_set_low(), Ok(false));
    assert_eq!(pin.is_high(), Ok(true));
    assert_eq!(pin.is_low(), Ok(false));
    pin.set_low().unwrap();
    assert_eq!(pin.is_set_high(), Ok(false));
    assert_eq!(pin.is_low(), Ok(true));
    pin.set_state(PinState::High).unwrap();
    assert_eq!(pin.is_high(), Ok(true));
    pin.toggle().unwrap();
    assert_eq!(pin.is_high(), Ok(false));
}

#[test]
fn a_pin_changes_direction_with_embedded_hal_0_2() {
    use embedded_hal_02::digital::v2::{InputPin, IoPin, PinState};

    let input = data_pin().into_input_pin().unwrap();
    assert_eq!(input.is_high(), Ok(true), "the panel's pull-up takes a released line high");
    let output = input.into_output_pin(PinState::Low).unwrap();
    assert_eq!(output.is_low(), Ok(true));
}

#[rstest]
#[case::blocking_ns(|delay: &mut Delay| DelayNs::delay_ns(delay, 7), Nanos(7))]
#[case::blocking_us(|delay: &mut Delay| DelayNs::delay_us(delay, 7), Nanos::micros(7))]
#[case::blocking_ms(|delay: &mut Delay| DelayNs::delay_ms(delay, 7), Nanos::millis(7))]
#[case::async_ns(|delay: &mut Delay| block_on(AsyncDelayNs::delay_ns(delay, 7)), Nanos(7))]
#[case::async_us(|delay: &mut Delay| block_on(AsyncDelayNs::delay_us(delay, 7)), Nanos::micros(7))]
#[case::async_ms(|delay: &mut Delay| block_on(AsyncDelayNs::delay_ms(delay, 7)), Nanos::millis(7))]
#[case::never_awaited(|delay: &mut Delay| drop(AsyncDelayNs::delay_ms(delay, 7)), Nanos::ZERO)]
#[case::us_u8(|delay: &mut Delay| DelayUs::<u8>::delay_us(delay, 200), Nanos::micros(200))]
#[case::us_u16(|delay: &mut Delay| DelayUs::<u16>::delay_us(delay, 4_100), Nanos::micros(4_100))]
#[case::us_u32(|delay: &mut Delay| DelayUs::<u32>::delay_us(delay, 70_000), Nanos::micros(70_000))]
#[case::ms_u8(|delay: &mut Delay| DelayMs::<u8>::delay_ms(delay, 200), Nanos::millis(200))]
#[case::ms_u16(|delay: &mut Delay| DelayMs::<u16>::delay_ms(delay, 4_100), Nanos::millis(4_100))]
#[case::ms_u32(|delay: &mut Delay| DelayMs::<u32>::delay_ms(delay, 70_000), Nanos::millis(70_000))]
fn a_delay_takes_exactly_the_time_asked_for(#[case] wait: fn(&mut Delay), #[case] time: Nanos) {
    let bench = Bench::new(TWO_BY_24);
    assert_eq!(time_of(&bench, || wait(&mut bench.delay())), time.0);
}
