//! The options that say which panel goes on which rig, and where the reports go, for each command that has them.

use super::{
    EITHER_CONTROLLER, FOUR_BY_40, RELEASED_PANELS,
    sandbox::{FAILED, PASSED, Sandbox, assert_includes, sandbox, strings_at, values_at},
};
use rstest::rstest;

#[rstest]
#[case::run("run hello.lcd", "model")]
#[case::soak("soak --seed 1 --cases 1", "model")]
#[case::selftest("selftest hello.lcd --fault absent", "virtual")]
#[case::qualify("qualify hello.lcd --serial A-1", "model")]
#[case::replay("replay hello.vcd", "model")]
#[case::driver("driver good.elf --expect firmware.expect.lcd", "virtual")]
fn the_station_is_as_the_options_say(sandbox: Sandbox, #[case] command: &str, #[case] rig: &str) {
    let panel = "--panel NHD-0224AZ-FSW-GBW --controller ST7066U";
    let quirks = "--quirk cgram-top-low --quirk home-is-quick";
    sandbox.exits(PASSED, &format!("{command} {panel} {quirks} --rig {rig} --out reports/today"));

    let record = sandbox.record_in("reports/today");
    assert_eq!(record["rig"]["kind"], rig);
    assert_eq!(strings_at(&record, "stations[].panel"), [EITHER_CONTROLLER]);
    assert_eq!(strings_at(&record, "stations[].controller"), ["ST7066U"]);
    assert_eq!(strings_at(&record, "stations[].quirks[]"), ["cgram-top-low", "home-is-quick"]);
    assert!(!sandbox.path("lcd-hil-out").exists());
}

#[rstest]
#[case::run("run hello.lcd --rig model")]
#[case::soak("soak --seed 1 --cases 20 --rig model")]
#[case::qualify("qualify hello.lcd --serial A-1 --rig model")]
#[case::replay("replay hello.vcd --rig model")]
#[case::driver("driver good.elf --expect firmware.expect.lcd")]
fn faults_are_given_to_the_panel(sandbox: Sandbox, #[case] command: &str) {
    // Either turns a space, 0x20, into something else.
    sandbox.exits(FAILED, &format!("{command} --fault ddram-bit=0x66:5 --fault ddram-bit-high=0x67:7"));
    assert_eq!(strings_at(&sandbox.record(), "stations[].faults[]"), ["ddram-bit=0x66:5", "ddram-bit-high=0x67:7"]);
    assert_includes(&sandbox.rules(), "readback");
}

#[rstest]
#[case::soak("soak --seed 1 --cases 1", "virtual")]
#[case::selftest("selftest hello.lcd --fault absent", "model")]
#[case::qualify("qualify hello.lcd --serial A-1 --bus 8", "virtual")]
#[case::replay("replay hello.vcd", "virtual")]
#[case::check("check hello.vcd", "none")]
fn each_command_has_its_default_rig(sandbox: Sandbox, #[case] command: &str, #[case] kind: &str) {
    sandbox.exits(PASSED, command);
    assert_eq!(sandbox.record()["rig"]["kind"], kind);
}

#[rstest]
fn check_takes_a_panel_a_controller_and_a_folder(sandbox: Sandbox) {
    sandbox.exits(PASSED, "check hello.vcd --panel NHD-0224AZ-FSW-GBW --controller ST7066U --out reports");
    let record = sandbox.record_in("reports");
    assert_eq!(strings_at(&record, "stations[].panel"), [EITHER_CONTROLLER]);
    assert_eq!(strings_at(&record, "stations[].controller"), ["ST7066U"]);
}

#[rstest]
#[case::its_first_controller("--panel NHD-0224AZ-FSW-GBW", EITHER_CONTROLLER, "SPLC780D")]
#[case::any_letter_case("--panel nhd-0224az-fsw-gbw --controller st7066u", EITHER_CONTROLLER, "ST7066U")]
#[case::a_final_hash("--panel=NHD-0440AZ-FL-GBW#", FOUR_BY_40, "SPLC780D")]
#[case::a_profile("--panel slow.toml", "SLOW-2402", "KS0066U")]
fn a_panel_can_be_named_in_several_ways(
    sandbox: Sandbox,
    #[case] options: &str,
    #[case] part: &str,
    #[case] controller: &str,
) {
    sandbox.exits(PASSED, &format!("run hello.lcd --rig model {options}"));
    assert_eq!(sandbox.first_station()["panel"], part);
    assert_eq!(sandbox.first_station()["controller"], controller);
}

#[rstest]
fn all_means_every_module(sandbox: Sandbox, #[values("run hello.lcd --rig model", "check hello.vcd")] command: &str) {
    sandbox.reaches_a_verdict(&format!("{command} --panel all"));
    let panels = strings_at(&sandbox.record(), "cases[].panel");
    for part in RELEASED_PANELS {
        assert_includes(&panels, part);
    }
}

#[rstest]
fn several_rigs_share_one_record(sandbox: Sandbox) {
    sandbox.exits(PASSED, "run hello.lcd --bus 8 --rig virtual --rig model");
    let record = sandbox.record();
    assert_eq!(record["rig"]["kind"], "model");
    assert_eq!(strings_at(&record, "stations[].kind"), ["virtual", "model"]);
    assert_eq!(values_at(&record, "cases[]").len(), 2);
    for case in values_at(&record, "cases[]") {
        let station = case["station"].as_u64().unwrap() as usize;
        assert_eq!(record["stations"][station]["kind"], case["rig_kind"]);
    }
}

#[rstest]
#[case::four("4", &[4])]
#[case::eight("8", &[8])]
#[case::both("both", &[4, 8])]
#[case::any_letter_case("BOTH", &[4, 8])]
fn the_bus_option_chooses_the_widths(
    sandbox: Sandbox,
    #[values("run hello.lcd", "soak --seed 1 --cases 2", "qualify hello.lcd --serial A-1")] command: &str,
    #[case] bus: &str,
    #[case] expected: &[u64],
) {
    sandbox.exits(PASSED, &format!("{command} --rig model --bus {bus}"));
    let mut widths: Vec<u64> =
        values_at(&sandbox.record(), "cases[].bus").iter().filter_map(|bus| bus.as_u64()).collect();
    widths.sort_unstable();
    widths.dedup();
    assert_eq!(widths, expected);
}

#[rstest]
#[case::run("run warning.lcd --rig model")]
#[case::qualify("qualify warning.lcd --serial A-1 --rig model")]
#[case::check("check warning.vcd")]
#[case::replay("replay warning.vcd --rig model")]
#[case::driver("driver good.elf --expect firmware.expect.lcd --panel slow.toml")]
fn a_warning_fails_only_with_strict(sandbox: Sandbox, #[case] command: &str) {
    sandbox.exits(PASSED, command);
    assert_includes(&sandbox.rules(), "slow-oscillator");
    sandbox.exits(FAILED, &format!("{command} --strict"));
}
