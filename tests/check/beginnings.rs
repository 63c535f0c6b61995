//! Strays, resets, power-on and starts in mid-stream are ordinary, and hide no fault.

use crate::{
    host::*,
    workspace::{Workspace, workspace},
};
use rstest::rstest;

const AFLOAT: u16 = DATA | RS | E;

/// The lines float high while the MCU is in reset, and come down one by one.
fn boot(host: &mut Host) -> &mut Host {
    host.set(AFLOAT, AFLOAT).wait(60 * MS).set(RS, 0).wait(5 * US).set(E, 0).wait(MS)
}

#[rstest]
#[case::afloat_from_the_start(AFLOAT, |host: &mut Host| { boot(host); })]
#[case::a_glitch(0, |host: &mut Host| { host.set(E | RS, E | RS).wait(20).set(E | RS, 0).wait(MS); })]
#[case::a_blinking_boot_loader(0, |host: &mut Host| (0..12).for_each(|_| { host.strobe(0).wait(MS); }))]
#[case::a_stray_that_looks_like_a_wake_up(0, |host: &mut Host| { host.strobe(0x30); })]
#[case::a_second_init(0, |host: &mut Host| { host.init().write("old"); })]
#[case::a_reset_between_bytes(0, |host: &mut Host| { boot(host.init().write("old")); })]
#[case::a_reset_that_drops_all_lines_at_once(0, |host: &mut Host| { host.init().set(AFLOAT, AFLOAT).wait(60 * MS).set(AFLOAT, 0).wait(MS); })]
#[case::a_reset_within_a_byte(0, |host: &mut Host| { host.init().strobe(RS | 0x40).wait(50 * MS); })]
fn what_comes_before_the_wake_ups_is_ordinary(workspace: Workspace, #[case] high: u16, #[case] before: fn(&mut Host)) {
    let mut host = Host::new(high);
    before(&mut host);
    workspace.check(host.init().write("up"), "--strict").expect(0, &[]);
    assert_eq!(workspace.rows(), ["up", ""]);
}

#[rstest]
#[case::a_later_init(|host: &mut Host| { host.init(); })]
#[case::a_reset_within_a_byte(|host: &mut Host| { host.strobe(RS | 0x40).wait(50 * MS).init(); })]
fn a_fault_is_not_excused_by(workspace: Workspace, #[case] after: fn(&mut Host)) {
    let mut host = Host::ready();
    after(host.send(RS, b'a').write("b"));
    workspace.check(host.write("up"), "").expect(1, &[]);
    assert_eq!((workspace.rules(), workspace.rows()), (vec!["write-while-busy".into()], vec!["up".into(), "".into()]));
}

#[rstest]
fn a_pulse_afloat_with_no_wake_ups_after_it_is_a_fault(workspace: Workspace) {
    workspace.check(boot(Host::ready().write("text")), "").expect(1, &["error[address-hold]"]);
}

/// The host's init takes 12 pulses on a 4-bit bus, and 7 on an 8-bit one.
#[rstest]
#[case::among_the_wake_ups(true, 0xF0, 1)]
#[case::at_the_switch_to_4_bits(true, 0xF0, 3)]
#[case::in_the_function_set(true, 0xF0, 5)]
#[case::between_bytes(true, 0xF0, 14)]
#[case::within_a_byte(true, 0xF0, 15)]
#[case::with_idle_low_lines(true, 0xFF, 15)]
#[case::on_8_bits(false, 0xFF, 9)]
fn a_start_in_mid_stream_is_followed_and_judged(
    workspace: Workspace,
    #[case] in_nibbles: bool,
    #[case] lines: u16,
    #[case] skipped: usize,
) {
    let mut host = Host { in_nibbles, recorded: lines | RS | E, ..Host::new(0) };
    host.init().write("earlier").commands(&[0x01, 0xC2]).write("later");
    workspace.check(&host.joined_after(skipped), "--strict").expect(0, &["unresolved[init-sequence]", "assumed"]);
    assert_eq!(workspace.rows(), ["", "  later"]);

    host.send(0, 0x01).wait(500 * US).write("x");
    workspace.check(&host.joined_after(skipped), "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["write-while-busy"]);
}

#[rstest]
fn a_hurried_init_after_a_start_in_mid_stream_is_a_fault(workspace: Workspace) {
    let mut host = Host::ready();
    host.write("earlier text");
    for nibble in [0x30, 0x30, 0x30, 0x20] {
        host.strobe(nibble).wait(MS);
    }
    workspace.check(&host.commands(&[0x28]).joined_after(13), "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["init-sequence"]);
}

#[rstest]
#[case::silence(|_: &mut Host| {})]
#[case::only_a_boot(|host: &mut Host| { boot(host); })]
#[case::e_on_some_clock(|host: &mut Host| (0..1_000).for_each(|_| { host.strobe(0).wait(MS); }))]
fn a_capture_with_no_transfers_has_not_passed(workspace: Workspace, #[case] traffic: fn(&mut Host)) {
    let mut host = Host::new(0);
    traffic(&mut host);
    workspace.check(&host, "").expect(1, &[]);
    assert_eq!(workspace.rules(), ["no-transfers"]);
}

/// A KS0066U needs 30 ms. The first wake-up falls at 1.003 ms.
#[rstest]
#[case("", 0, "unresolved[power-on-wait]")]
#[case("--power-on -29ms --resolved", 0, "pass")]
#[case("--power-on -28.9ms", 1, "came 29.903 ms after power-on, needs 30 ms")]
#[case("--power-on 0", 1, "came 1.003 ms after power-on")]
#[case("--power-on 1s", 1, "with the supply off")]
fn power_on_is_unknown_unless_given(
    workspace: Workspace,
    #[case] options: &str,
    #[case] status: i32,
    #[case] words: &str,
) {
    workspace.check(Host::ready().write("up"), options).expect(status, &[words]);
    assert_eq!(workspace.rules(), vec!["power-on-wait"; status as usize]);
}

#[rstest]
#[case(30 * MS, &[])]
#[case(20 * MS, &["power-on-wait"])]
fn a_vdd_channel_gives_power_on(
    workspace: Workspace,
    #[case] wait: u64,
    #[case] rules: &[&str],
    #[values(false, true)] stray: bool,
) {
    let mut host = Host::new(0);
    host.recorded |= VDD;
    host.set(VDD, VDD).wait(MS);
    if stray {
        host.strobe(0xF0);
    }
    let ran = workspace.check(host.wait(wait - MS).init().write("up"), "");
    assert_eq!(workspace.rules(), rules);
    assert!(!ran.text.contains("unresolved"), "{}", ran.text);
}

#[rstest]
fn samsungs_init_is_enough_after_a_power_on(workspace: Workspace) {
    let mut host = Host::new(0);
    host.wait(40 * MS).strobe(0x20).wait(MS).commands(&[0x28, 0x0C]).write("up");
    workspace.check(&host, "--power-on 0 --resolved").expect(0, &[]);
    assert_eq!(workspace.rows(), ["up", ""]);
}
