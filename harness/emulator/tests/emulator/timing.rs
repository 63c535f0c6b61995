//! Each nanosecond limit, met exactly and missed by one.

use crate::host::{FOUR_BY_FORTY, Host, KS0066U, Register, ST7066U};
use lcd_hil_emulator::{Bits, Nanos, Ram, Rule, Width};
use rstest::rstest;

/// Sends a waveform in which one time, in nanoseconds, is as given, and the others are generous.
type Waveform = fn(&mut Host, u64);

fn pulse(host: &mut Host, time: u64) {
    host.set_up_write(Register::Data, b'x');
    host.after(1_000, |pins| pins.e1 = true);
    host.after(time, |pins| pins.e1 = false);
}

/// Sends two status reads. E is `high` in the first, and `low` between them.
fn high_then_low(host: &mut Host, high: u64, low: u64) {
    host.set_up_read(Register::Instruction);
    host.after(1_000, |pins| pins.e1 = true);
    host.after(high, |pins| pins.e1 = false);
    host.after(low, |pins| pins.e1 = true);
    host.after(1_000, |pins| pins.e1 = false);
}

fn cycle(host: &mut Host, time: u64) {
    high_then_low(host, 250, time - 250);
}

fn low(host: &mut Host, time: u64) {
    high_then_low(host, 1_000, time);
}

fn address_setup(host: &mut Host, time: u64) {
    host.after(0, |pins| pins.rs = true);
    host.after(time, |pins| pins.e1 = true);
    host.after(1_000, |pins| pins.e1 = false);
}

fn address_hold(host: &mut Host, time: u64) {
    pulse(host, 1_000);
    host.after(time, |pins| pins.rs = false);
}

fn data_setup(host: &mut Host, time: u64) {
    host.after(0, |pins| pins.rs = true);
    host.after(1_000, |pins| pins.e1 = true);
    host.after(1_000, |pins| pins.data = Bits::known(0x07));
    host.after(time, |pins| pins.e1 = false);
}

fn data_hold(host: &mut Host, time: u64) {
    pulse(host, 1_000);
    host.after(time, |pins| pins.data = Bits::UNKNOWN);
}

fn read_delay(host: &mut Host, time: u64) {
    host.set_up_read(Register::Instruction);
    host.after(1_000, |pins| pins.e1 = true);
    host.lcd.sample(Nanos(host.now + time), None);
    host.after(1_000, |pins| pins.e1 = false);
}

#[rstest]
#[case(KS0066U, pulse, 230, Rule::EnablePulse)]
#[case(KS0066U, low, 230, Rule::EnablePulse)]
#[case(KS0066U, cycle, 500, Rule::EnableCycle)]
#[case(KS0066U, address_setup, 40, Rule::AddressSetup)]
#[case(KS0066U, address_hold, 10, Rule::AddressHold)]
#[case(KS0066U, data_setup, 80, Rule::DataSetup)]
#[case(KS0066U, data_hold, 10, Rule::DataHold)]
#[case(KS0066U, read_delay, 120, Rule::ReadEarly)]
#[case(ST7066U, pulse, 140, Rule::EnablePulse)]
#[case(ST7066U, cycle, 1200, Rule::EnableCycle)]
#[case(FOUR_BY_FORTY, pulse, 300, Rule::EnablePulse)]
#[case(FOUR_BY_FORTY, address_setup, 100, Rule::AddressSetup)]
fn a_limit_is_exact(#[case] part: &str, #[case] waveform: Waveform, #[case] limit: u64, #[case] rule: Rule) {
    for (time, rules) in [(limit, vec![]), (limit - 1, vec![rule])] {
        let mut host = Host::ready(part, Width::Eight);
        waveform(&mut host, time);
        assert_eq!(host.rules(), rules, "at {time} ns");
        // An early sample spoils only the value that was read.
        let still_known = rules.is_empty() || rule == Rule::ReadEarly;
        assert_eq!(host.memory().get(Ram::Ddram, 0x10).byte(), still_known.then_some(b' '), "at {time} ns");
    }
}

#[test]
fn lines_that_drop_with_e_break_both_holds() {
    let mut host = Host::ready(KS0066U, Width::Eight);
    host.set_up_write(Register::Data, b'x');
    host.after(1_000, |pins| pins.e1 = true);
    host.after(1_000, |pins| {
        pins.e1 = false;
        pins.rs = false;
        pins.data = Bits::known(0);
    });
    assert_eq!(host.rules(), [Rule::AddressHold, Rule::DataHold]);
}

#[test]
fn a_short_cycle_is_not_also_a_short_low_time() {
    let mut host = Host::ready(KS0066U, Width::Eight);
    cycle(&mut host, 300);
    assert_eq!(host.rules(), [Rule::EnableCycle]);
}

#[test]
fn the_unused_lines_may_do_anything_in_4_bit_mode() {
    let mut host = Host::ready(KS0066U, Width::Four);
    pulse(&mut host, 1_000);
    host.after(0, |pins| pins.data = Bits::known(b'x' ^ 0x0F));
    assert_eq!(host.rules(), []);
}

#[test]
fn driving_during_a_read_is_contention() {
    let mut host = Host::ready(KS0066U, Width::Eight);
    host.after(0, |pins| pins.rw = true);
    host.after(1_000, |pins| pins.e1 = true);
    assert_eq!(host.rules(), [Rule::BusContention]);
}
