//! `cargo bench`: times whole commands against their targets, and fails if one is missed.

use std::{
    process::{Command, ExitCode, Stdio},
    time::{Duration, Instant},
};

const RUNS: usize = 3;
/// Each command, and the seconds that it has to stay under.
const TARGETS: [(&str, u64); 3] = [("run --rig model --panel all", 5), ("run", 30), ("selftest", 60)];

fn time(arguments: &str) -> Duration {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
    command.args(arguments.split(' ')).current_dir(&folder).stdout(Stdio::null());
    let started = Instant::now();
    assert!(command.status().is_ok_and(|status| status.success()), "`lcd-hil {arguments}` failed");
    started.elapsed()
}

fn main() -> ExitCode {
    let mut all_met = true;
    for (arguments, seconds) in TARGETS {
        let mut times = [(); RUNS].map(|()| time(arguments));
        times.sort();
        let (median, target) = (times[RUNS / 2], Duration::from_secs(seconds));
        all_met &= median < target;
        println!(
            "lcd-hil {arguments:<32} {median:>8.1?}  target {target:?}{}",
            if median < target { "" } else { "  MISSED" }
        );
    }
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
