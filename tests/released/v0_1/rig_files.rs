//! Every key of a rig file. No bench answers, so only what a run does before it finds its probe can be seen.

use super::{
    EITHER_CONTROLLER, FOUR_BY_40,
    sandbox::{BAD_INPUT, RIG_FAILED, Sandbox, sandbox},
};
use rstest::rstest;

/// A Debug Probe's serial number is hexadecimal, so no probe has this one.
pub const MISSING_SERIAL: &str = "NO-SUCH-PROBE";
/// The shortest rig file. Further keys can be appended.
pub const MISSING_BENCH: &str = "probe = \"2e8a:000c:NO-SUCH-PROBE\"\n";

const RUN: &str = "run hello.lcd --bus 8 --rig bench.toml";

#[rstest]
fn a_file_with_every_key_describes_a_bench(sandbox: Sandbox) {
    let printed = sandbox.exits(RIG_FAILED, "run hello.lcd --rig every-key.rig.toml");
    assert!(printed.mentions("every-key.rig.toml"), "{}", printed.stdout);
    assert_eq!(sandbox.record()["rig"]["kind"], "hardware");
    let station = sandbox.first_station();
    assert_eq!(station["kind"], "hardware");
    assert_eq!(station["panel"], EITHER_CONTROLLER);
    assert_eq!(station["controller"], "ST7066U");
}

#[rstest]
fn the_probe_that_it_names_is_looked_for(sandbox: Sandbox) {
    sandbox.write("bench.toml", MISSING_BENCH);
    sandbox.exits(RIG_FAILED, RUN);
    let station = sandbox.first_station();
    assert!(station["error"].as_str().unwrap().contains(MISSING_SERIAL), "{station}");
}

#[rstest]
#[case("--panel NHD-0440AZ-FL-GBW", FOUR_BY_40, "SPLC780D")]
#[case("--controller SPLC780D", EITHER_CONTROLLER, "SPLC780D")]
fn the_command_line_overrides_the_panel_and_the_controller(
    sandbox: Sandbox,
    #[case] option: &str,
    #[case] part: &str,
    #[case] controller: &str,
) {
    sandbox.exits(RIG_FAILED, &format!("run hello.lcd --rig every-key.rig.toml {option}"));
    assert_eq!(sandbox.first_station()["panel"], part);
    assert_eq!(sandbox.first_station()["controller"], controller);
}

#[rstest]
fn a_profiles_path_starts_at_the_rig_files_folder(sandbox: Sandbox) {
    sandbox.write("lab/bench.toml", format!("{MISSING_BENCH}panel = \"fitted.toml\""));
    sandbox.write("lab/fitted.toml", sandbox.read("slow.toml"));
    sandbox.exits(RIG_FAILED, "run hello.lcd --rig lab/bench.toml");
    assert_eq!(sandbox.first_station()["panel"], "SLOW-2402");
}

#[rstest]
#[case("skew", &["\"0ns\"", "\"1us\""])]
#[case("read-latency", &["\"0ns\"", "\"1µs\""])]
#[case("power-rise", &["\"0ms\"", "\"10s\""])]
#[case("power-fall", &["\"0ms\"", "\"10s\""])]
#[case("baud", &["115200", "3000000"])]
#[case("swd-khz", &["100", "24000"])]
#[case("lock-wait", &["\"90s\"", "\"10min\"", "\"1h\""])]
#[case("SWD-kHz", &["4000"])]
fn a_quantity_is_read_and_takes_its_documented_range(sandbox: Sandbox, #[case] key: &str, #[case] values: &[&str]) {
    for value in values {
        sandbox.write("bench.toml", format!("{MISSING_BENCH}{key} = {value}"));
        sandbox.exits(RIG_FAILED, RUN);
    }
    sandbox.write("bench.toml", format!("{MISSING_BENCH}{key} = \"nonsense\""));
    sandbox.exits(BAD_INPUT, RUN);
}

#[rstest]
fn an_unknown_key_is_refused(sandbox: Sandbox) {
    sandbox.write("bench.toml", format!("{MISSING_BENCH}no-such-key = 1"));
    assert!(sandbox.exits(BAD_INPUT, RUN).mentions("no-such-key"));
}

#[rstest]
#[case::another_port("second-port", RIG_FAILED)]
#[case::the_same_port("first-port", BAD_INPUT)]
fn two_benches_cannot_share_a_port(sandbox: Sandbox, #[case] port: &str, #[case] status: i32) {
    let another_probe = MISSING_BENCH.replace(MISSING_SERIAL, "NO-SUCH-PROBE-EITHER");
    sandbox.write("bench.toml", format!("{MISSING_BENCH}port = \"no-such-first-port\""));
    sandbox.write("other.toml", format!("{another_probe}port = \"no-such-{port}\""));
    sandbox.exits(status, &format!("{RUN} --rig other.toml"));
}

#[rstest]
fn a_bench_refuses_faults_and_quirks(sandbox: Sandbox, #[values("--fault absent", "--quirk gap-jumps")] option: &str) {
    sandbox.write("bench.toml", MISSING_BENCH);
    sandbox.exits(BAD_INPUT, &format!("{RUN} {option}"));
}

#[cfg(unix)]
#[rstest]
fn the_power_cycle_command_runs_in_the_rig_files_folder(sandbox: Sandbox) {
    // It fails, or the run would wait for the probe to come back.
    let command = r#"power-cycle = ["sh", "-c", "echo cycled > log.txt; exit 1"]"#;
    sandbox.write("lab/bench.toml", format!("{MISSING_BENCH}{command}"));
    sandbox.exits(RIG_FAILED, "run hello.lcd --rig lab/bench.toml");
    assert_eq!(sandbox.read("lab/log.txt"), "cycled\n");
}

/// The sandbox sets `LCD_HIL_LOCK_DIR` to its folder `locks`.
#[cfg(unix)]
#[rstest]
fn a_held_lock_in_the_lock_folder_is_waited_for(sandbox: Sandbox) {
    use std::{
        fs::File,
        time::{Duration, Instant},
    };

    // Two releases that share a bench have to agree on this name.
    let lock = File::create(sandbox.path("locks/lcd-hil-2e8a-000c-no-such-probe.lock")).unwrap();
    lock.lock().unwrap();
    let keys = "lock-wait = \"0.5s\"\npower-cycle = [\"sh\", \"-c\", \"touch cycled; exit 1\"]";
    sandbox.write("bench.toml", format!("{MISSING_BENCH}{keys}"));

    let started = Instant::now();
    sandbox.exits(RIG_FAILED, RUN);
    let waited = started.elapsed();
    // The default is ten minutes.
    assert!((Duration::from_millis(500)..Duration::from_secs(300)).contains(&waited), "{waited:?}");
    assert!(!sandbox.path("cycled").exists(), "the bench was switched off under its user");
}
