//! What the usual commands cost the host, and the rig.

use crate::measure::{Targets, cost, lcd_hil};
use serde_json::Value;
use std::{
    fs, io,
    path::Path,
    process::Command,
    time::{Duration, Instant},
};

/// The last run's rig time and its floor, in seconds.
fn recorded(folder: &Path) -> io::Result<[f64; 2]> {
    let record: Value = serde_json::from_slice(&fs::read(folder.join("lcd-hil-out/record.json"))?)?;
    Ok(["rig_ns", "floor_ns"].map(|key| record["time"][key].as_f64().expect("a time") / 1e9))
}

pub fn host_time(folder: &Path, targets: &mut Targets) -> io::Result<()> {
    let run = cost(folder, "run", 0);
    targets.at_most("run", run.seconds, "s", 30.0);
    targets.at_most("run, its memory", run.megabytes, "MB", 100.0);
    targets.at_most("run, over the rig time that it simulates", run.seconds / recorded(folder)?[0], "times", 1.0);
    for (arguments, target) in [("run --rig model --panel all", 5.0), ("selftest", 60.0)] {
        targets.at_most(arguments, cost(folder, arguments, 0).seconds, "s", target);
    }
    targets.at_most("stopping after SIGTERM", seconds_to_stop(folder)?, "s", 2.0);
    Ok(())
}

/// From the signal to the exit, in the middle of a case of half a minute.
fn seconds_to_stop(folder: &Path) -> io::Result<f64> {
    fs::write(folder.join("long.lcd"), "case \"long\"\ninit\nrepeat 20000\nclear\nend\nend")?;
    let mut child = lcd_hil(folder, "run long.lcd").spawn()?;
    std::thread::sleep(Duration::from_secs(2));
    let signalled = Instant::now();
    Command::new("sh").args(["-c", "kill -TERM $0", &child.id().to_string()]).status()?;
    assert_eq!(child.wait()?.code(), Some(130));
    Ok(signalled.elapsed().as_secs_f64())
}

/// Simulated time does not vary, so one run is enough.
pub fn rig_time(folder: &Path, targets: &mut Targets) -> io::Result<()> {
    let times = |arguments: &str| {
        assert!(lcd_hil(folder, arguments).status()?.success(), "lcd-hil {arguments}");
        recorded(folder)
    };
    let [rig, floor] = times("run")?;
    targets.at_most(&format!("run: {rig:.3} s over a floor of {floor:.3} s"), rig / floor, "times", 1.15);
    let (transfers, time) = lcd_hil::round_trip_baseline().map_err(io::Error::other)?;
    let seconds = time.as_secs_f64();
    println!("with a round trip for each of its {transfers} transfers: {seconds:.1} s, {:.1} times", seconds / floor);
    for panel in ["NHD-0224BZ-FL-YBW", "NHD-0224WH-ATDI-JT", "NHD-0440AZ-FL-GBW"] {
        let [rig, _] = times(&format!("qualify --serial 1 --panel {panel}"))?;
        targets.at_most(&format!("qualify --panel {panel}"), rig, "s", 20.0);
    }
    Ok(())
}
