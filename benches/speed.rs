//! `cargo bench --bench speed`: holds whole commands to their targets, and fails if one is missed.

use serde_json::Value;
use std::{
    fs,
    process::{Command, ExitCode, Stdio},
    time::Instant,
};

const RUNS: usize = 3;

/// Runs it once. Returns the seconds that it took, and its record.
fn run(arguments: &str) -> (f64, Value) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
    command.args(arguments.split(' ')).current_dir(&folder).stdout(Stdio::null());
    let started = Instant::now();
    assert!(command.status().is_ok_and(|status| status.success()), "`lcd-hil {arguments}` failed");
    let seconds = started.elapsed().as_secs_f64();
    let record = fs::read(folder.path().join("lcd-hil-out/record.json")).expect("a record");
    (seconds, serde_json::from_slice(&record).expect("JSON"))
}

fn median_seconds(arguments: &str) -> f64 {
    let mut times = [(); RUNS].map(|()| run(arguments).0);
    times.sort_by(f64::total_cmp);
    times[RUNS / 2]
}

/// Simulated time does not vary, so one run is enough.
fn rig_seconds(arguments: &str) -> f64 {
    run(arguments).1["time"]["rig_ns"].as_f64().expect("a rig time") / 1e9
}

/// From the signal to the exit, in the middle of a program of half a minute.
#[cfg(unix)]
fn seconds_to_stop() -> f64 {
    let folder = tempfile::tempdir().expect("a temporary folder");
    fs::write(folder.path().join("long.lcd"), "case \"long\"\ninit\nrepeat 20000\nclear\nend\nend").expect("a script");
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
    let mut child =
        command.args(["run", "long.lcd"]).current_dir(&folder).stdout(Stdio::null()).spawn().expect("lcd-hil");
    std::thread::sleep(std::time::Duration::from_secs(2));
    let signalled = Instant::now();
    Command::new("sh").args(["-c", "kill -TERM $0", &child.id().to_string()]).status().expect("a shell");
    assert_eq!(child.wait().expect("an exit").code(), Some(130));
    signalled.elapsed().as_secs_f64()
}

fn main() -> ExitCode {
    let mut all_met = true;
    let mut report = |what: &str, seconds: f64, target: f64| {
        all_met &= seconds < target;
        println!("{what:<62} {seconds:>6.2} s  target {target} s{}", if seconds < target { "" } else { "  MISSED" });
    };
    for (arguments, target) in [("run --rig model --panel all", 5.0), ("run", 30.0), ("selftest", 60.0)] {
        report(&format!("lcd-hil {arguments}"), median_seconds(arguments), target);
    }
    for panel in ["NHD-0224BZ-FL-YBW", "NHD-0224WH-ATDI-JT", "NHD-0440AZ-FL-GBW"] {
        report(
            &format!("rig time of lcd-hil qualify --panel {panel}"),
            rig_seconds(&format!("qualify --serial 1 --panel {panel}")),
            20.0,
        );
    }
    #[cfg(unix)]
    report("stopping after SIGTERM", seconds_to_stop(), 2.0);
    let time = &run("run").1["time"];
    let [rig, floor] = ["rig_ns", "floor_ns"].map(|key| time[key].as_f64().expect("a time") / 1e9);
    println!(
        "The default run keeps a rig for {rig:.2} s, which is {:.2} times its floor of {floor:.2} s.",
        rig / floor
    );
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
