//! Strays, resets, power-on and starts in mid-stream are ordinary, and hide no fault.

use crate::{
    checking::PASSED,
    host::*,
    workspace::{Workspace, workspace},
};
use rstest::rstest;

/// The lines that float high while the MCU is in reset.
const FLOATING: u16 = DATA | RS | E;

/// Something that a host does.
type Traffic = fn(&mut Host);

/// The MCU is reset, and then takes its lines low one by one.
fn boot(host: &mut Host) {
    host.set(FLOATING, FLOATING).wait(60 * MS);
    host.set(RS, 0).wait(5 * US);
    host.set(E, 0).wait(MS);
}

fn glitch(host: &mut Host) {
    host.set(E | RS, E | RS).wait(20);
    host.set(E | RS, 0).wait(MS);
}

/// E pulses each millisecond with the other lines low, as if it were wired to something else.
fn toggle_e(host: &mut Host, pulses: usize) {
    for _ in 0..pulses {
        host.strobe(0).wait(MS);
    }
}

fn blink(host: &mut Host) {
    toggle_e(host, 12);
}

fn lone_wake_up(host: &mut Host) {
    host.strobe(WAKE_UP);
}

fn init(host: &mut Host) {
    host.init();
}

fn earlier_text(host: &mut Host) {
    host.init().write("old");
}

fn reset_that_drops_all_lines_at_once(host: &mut Host) {
    host.set(FLOATING, FLOATING).wait(60 * MS);
    host.set(FLOATING, 0).wait(MS);
}

/// The first nibble of a character is sent, and the second never is.
fn reset_within_a_byte(host: &mut Host) {
    host.strobe(RS | 0x40).wait(50 * MS);
}

#[rstest]
#[case::floating_from_the_start(FLOATING, boot)]
#[case::a_glitch(0, glitch)]
#[case::a_blinking_boot_loader(0, blink)]
#[case::a_stray_that_looks_like_a_wake_up(0, lone_wake_up)]
#[case::a_second_init(0, earlier_text)]
#[case::a_reset_between_bytes(0, |host: &mut Host| { earlier_text(host); boot(host); })]
#[case::a_reset_that_drops_all_lines_at_once(0, |host: &mut Host| { init(host); reset_that_drops_all_lines_at_once(host); })]
#[case::a_reset_within_a_byte(0, |host: &mut Host| { init(host); reset_within_a_byte(host); })]
fn what_comes_before_the_wake_ups_is_ordinary(workspace: Workspace, #[case] high: u16, #[case] before: Traffic) {
    let mut host = Host::new(high);
    before(&mut host);
    host.init().write("up");
    workspace.check(&host, "--strict").expect(0, &[]);
    assert_eq!(workspace.rows(), ["up", ""]);
}

#[rstest]
#[case::a_later_init(init)]
#[case::a_reset_within_a_byte(|host: &mut Host| { reset_within_a_byte(host); init(host); })]
fn a_fault_is_not_excused_by(workspace: Workspace, #[case] after: Traffic) {
    let mut host = Host::ready();
    host.send(RS, b'a').write("b");
    after(&mut host);
    host.write("up");
    workspace.check(&host, "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["write-while-busy"]);
    assert_eq!(workspace.rows(), ["up", ""]);
}

#[rstest]
fn a_floating_pulse_with_no_wake_ups_after_it_is_a_fault(workspace: Workspace) {
    let mut host = Host::ready();
    host.write("text");
    boot(&mut host);
    workspace.check(&host, "").expect(1, &["error[address-hold]"]);
}

/// The host's init takes 12 pulses on a 4-bit bus, and 7 on an 8-bit one.
#[rstest]
#[case::among_the_wake_ups(4, HIGH_DATA, 1)]
#[case::at_the_switch_to_4_bits(4, HIGH_DATA, 3)]
#[case::in_the_function_set(4, HIGH_DATA, 5)]
#[case::between_bytes(4, HIGH_DATA, 14)]
#[case::within_a_byte(4, HIGH_DATA, 15)]
#[case::with_idle_low_lines(4, DATA, 15)]
#[case::on_8_bits(8, DATA, 9)]
fn a_start_in_mid_stream_is_followed_and_judged(
    workspace: Workspace,
    #[case] bus_bits: u8,
    #[case] recorded_data_lines: u16,
    #[case] skipped_pulses: usize,
) {
    let mut host = Host { is_4_bit: bus_bits == 4, recorded: recorded_data_lines | RS | E, ..Host::new(0) };
    host.init().write("earlier").commands(&[CLEAR, SET_DDRAM | 0x42]).write("later");
    workspace
        .check(&host.joined_after(skipped_pulses), "--strict")
        .expect(0, &["unresolved[init-sequence]", "assumed"]);
    assert_eq!(workspace.rows(), ["", "  later"]);

    host.send(COMMAND, CLEAR).wait(500 * US).write("x");
    workspace.check(&host.joined_after(skipped_pulses), "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["write-while-busy"]);
}

#[rstest]
fn a_hurried_init_after_a_start_in_mid_stream_is_a_fault(workspace: Workspace) {
    let mut host = Host::ready();
    host.write("earlier text");
    for levels in [WAKE_UP, WAKE_UP, WAKE_UP, SWITCH_TO_4_BITS] {
        host.strobe(levels).wait(MS);
    }
    host.commands(&[TWO_LINES_4_BIT]);
    workspace.check(&host.joined_after(13), "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["init-sequence"]);
}

#[rstest]
#[case::silence(|_: &mut Host| {})]
#[case::only_a_boot(boot)]
#[case::e_on_some_clock(|host: &mut Host| toggle_e(host, 1_000))]
fn a_capture_with_no_transfers_has_not_passed(workspace: Workspace, #[case] traffic: Traffic) {
    let mut host = Host::new(0);
    traffic(&mut host);
    workspace.check(&host, "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["no-transfers"]);
}

/// A KS0066U needs 30 ms. The first wake-up falls at 1.003 ms.
#[rstest]
#[case("", 0, "unresolved[power-on-wait]")]
#[case("--power-on -29ms --resolved", 0, PASSED)]
#[case("--power-on -28.9ms", 1, "came 29.903 ms after power-on, needs 30 ms")]
#[case("--power-on 0", 1, "came 1.003 ms after power-on")]
#[case("--power-on 1s", 1, "with the supply off")]
fn power_on_is_unknown_unless_given(
    workspace: Workspace,
    #[case] options: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    let mut host = Host::ready();
    host.write("up");
    workspace.check(&host, options).expect(status, &[words]);
    let rules: &[&str] = if status == 0 { &[] } else { &["power-on-wait"] };
    assert_eq!(workspace.rules(), rules);
}

#[rstest]
#[case(30 * MS, 0, &[])]
#[case(20 * MS, 1, &["power-on-wait"])]
fn a_vdd_channel_gives_power_on(
    workspace: Workspace,
    #[case] wait: u64,
    #[case] status: i32,
    #[case] rules: &[&str],
    #[values(false, true)] has_stray_pulse: bool,
) {
    let mut host = Host::new(0);
    host.recorded |= VDD;
    host.set(VDD, VDD).wait(MS);
    if has_stray_pulse {
        host.strobe(HIGH_DATA);
    }
    host.wait(wait - MS).init().write("up");
    let ran = workspace.check(&host, "").expect(status, &[]);
    assert_eq!(workspace.rules(), rules);
    assert!(!ran.text.contains("unresolved"), "{}", ran.text);
}

#[rstest]
fn samsungs_init_is_enough_after_a_power_on(workspace: Workspace) {
    let mut host = Host::new(0);
    host.wait(40 * MS).strobe(SWITCH_TO_4_BITS).wait(MS);
    host.commands(&[TWO_LINES_4_BIT, DISPLAY_ON]).write("up");
    workspace.check(&host, "--power-on 0 --resolved").expect(0, &[]);
    assert_eq!(workspace.rows(), ["up", ""]);
}
