//! Busy windows, nibble phase, power-on and initialisation.

use crate::host::{Host, KS0066U, Register, ST7066U, TWO_LINES};
use lcd_hil_emulator::{Bits, Rule, Width};
use rstest::rstest;

/// The times at 190 kHz are those at 270 kHz times 27/19, rounded up.
#[rstest]
#[case::instruction(Register::Instruction, 0x0C, 39_000, 55_422)]
#[case::data(Register::Data, b'x', 43_000, 61_106)]
#[case::clear(Register::Instruction, 0x01, 1_530_000, 2_174_211)]
#[case::home(Register::Instruction, 0x02, 1_530_000, 2_174_211)]
fn busy_time_is_a_window(
    #[case] register: Register,
    #[case] byte: u8,
    #[case] typical: u64,
    #[case] slowest: u64,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let rules_for_each_gap = [
        (typical - 1, vec![Rule::WriteWhileBusy]),
        (typical, vec![Rule::SlowOscillator]),
        (slowest - 1, vec![Rule::SlowOscillator]),
        (slowest, vec![]),
    ];
    for (gap, rules) in rules_for_each_gap {
        let mut host = Host::ready(KS0066U, width);
        host.send(register, byte);
        host.fall_to_fall(gap);
        host.write(b"and more");
        assert_eq!(host.rules(), rules, "after {gap} ns");
    }
}

#[test]
fn a_marginal_wait_names_the_oscillator_that_it_takes() {
    let mut host = Host::ready(KS0066U, Width::Eight);
    host.send(Register::Instruction, 0x01);
    host.fall_to_fall(2_000_000);
    host.write(b"x");
    let findings = host.lcd.take_findings();
    assert!(findings[0].message.contains("207 kHz or more"));
    assert_eq!(host.rows()[0], "x");
}

/// Half a clock at 190 kHz is 2.6 µs.
#[rstest]
#[case(0x80, 3_000, &[Rule::WriteWhileBusy])]
#[case(0x00, 3_000, &[])]
#[case(0x00, 2_000, &[Rule::ReadyGuard])]
fn a_low_busy_flag_ends_the_wait(#[case] flag: u8, #[case] gap: u64, #[case] rules: &[Rule]) {
    let mut host = Host::ready(KS0066U, Width::Eight);
    host.send(Register::Instruction, 0x01);
    let promised = host.poll(flag);
    assert_eq!(promised, Bits::UNKNOWN, "there is no earliest end");
    host.fall_to_fall(gap);
    host.write(b"x");
    assert_eq!(host.rules(), rules);
}

/// 1.5 clocks at 190 kHz are 7.9 µs.
#[test]
fn the_address_settles_after_the_flag_falls() {
    let mut host = Host::ready(KS0066U, Width::Eight);
    host.send(Register::Data, b'x');
    host.poll(0x00);
    let mut seen = Vec::new();
    for _ in 0..5 {
        let status = host.read_status();
        seen.push(status);
    }
    assert_eq!(seen[3..], [Bits::new(0, 0x80), Bits::known(0x01)]);
}

#[test]
fn an_st7066us_flag_is_not_trusted_for_80_microseconds() {
    let mut host = Host::ready(ST7066U, Width::Eight);
    host.send(Register::Instruction, 0x01);
    host.poll(0x00);
    host.write(b"x");
    assert_eq!(host.rules(), [Rule::WriteWhileBusy]);
}

#[test]
fn an_extra_nibble_is_found_once_rs_changes() {
    let mut host = Host::ready(KS0066U, Width::Four);
    host.nibble(0);
    host.write(b"text");
    assert_eq!(host.rules(), [Rule::NibblePhase]);
    assert_eq!(host.rows()[0], "�".repeat(20));
}

#[rstest]
fn the_wake_ups_work_from_any_state(
    #[values(Width::Four, Width::Eight)] from: Width,
    #[values(Width::Four, Width::Eight)] to: Width,
    #[values(None, Some(0x0), Some(0x2), Some(0x3), Some(0x8))] stray: Option<u8>,
) {
    let mut host = Host::ready(KS0066U, from);
    if let Some(nibble) = stray {
        host.nibble(nibble);
        host.now += 5_000_000;
    }
    host.width = to;
    host.init(TWO_LINES);
    host.write(b"up");
    assert_eq!(host.rows(), ["up", ""]);
    assert_eq!(host.rules(), []);
}

#[rstest]
#[case([4_100_000, 100_000], &[])]
#[case([4_099_999, 100_000], &[Rule::InitSequence])]
#[case([4_100_000, 99_999], &[Rule::InitSequence])]
#[case([50_000, 50_000], &[Rule::InitSequence])]
fn the_wake_ups_need_their_gaps(
    #[case] gaps: [u64; 2],
    #[case] rules: &[Rule],
    #[values(false, true)] just_powered: bool,
) {
    let mut host = Host::new(KS0066U, Width::Eight);
    if just_powered {
        host.power_cycle(1_000_000);
        host.now += 30_000_000;
    }
    for gap in [gaps[0], gaps[1], 100_000] {
        host.nibble(3);
        host.fall_to_fall(gap);
    }
    host.commands(&[0x38, 0x01]);
    assert_eq!(host.rules(), rules);
    assert_eq!(host.memory().knows_ram(), rules.is_empty());
}

#[test]
fn the_busy_flag_may_not_be_read_before_the_third_wake_up() {
    let mut host = Host::new(KS0066U, Width::Eight);
    host.commands(&[0x30]);
    host.read_status();
    host.commands(&[0x30, 0x30]);
    assert_eq!(host.rules(), [Rule::InitSequence]);
}

#[test]
fn use_without_init_is_one_finding() {
    let mut host = Host::new(KS0066U, Width::Four);
    host.commands(&[0x28, 0x01]);
    host.write(b"text");
    assert_eq!(host.rules(), [Rule::InitSequence]);
}

/// Samsung's flow: 2, then 2 and NF. It is valid only after a reset.
#[rstest]
#[case(1_000_000, 30_000_000, &[], "ok")]
#[case(1_000_000, 29_999_999, &[Rule::PowerOnWait], "��")]
#[case(999_999, 30_000_000, &[Rule::InitSequence], "��")]
fn a_reset_needs_the_supply_off_and_then_a_wait(
    #[case] off: u64,
    #[case] wait: u64,
    #[case] rules: &[Rule],
    #[case] row: &str,
) {
    let mut host = Host::ready(KS0066U, Width::Four);
    host.power_cycle(off);
    // E falls 1 µs into the pulse.
    host.now += wait - 1_000;
    host.nibble(2);
    host.fall_to_fall(100_000);
    host.commands(&[0x28]);
    host.write(b"ok");
    assert_eq!(host.rules(), rules);
    assert!(host.rows()[0].starts_with(row));
}

#[test]
fn after_a_reset_it_is_clear_8_bit_one_line_and_incrementing() {
    let mut host = Host::ready(KS0066U, Width::Eight);
    host.write(b"gone");
    host.power_cycle(1_000_000);
    host.now += 30_000_000;
    host.commands(&[0xA7]);
    host.write(b"x");
    let status = host.read_status();
    assert_eq!(status, Bits::known(0x28));
    assert_eq!(host.rows(), ["", ""]);
    assert_eq!(host.rules(), []);
}
