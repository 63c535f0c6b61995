//! Times and weighs runs of the binary, and holds figures to their targets. Needs Linux's `/proc`.

use std::{
    fs,
    path::Path,
    process::{Command, ExitCode, Stdio},
    time::{Duration, Instant},
};

const RUNS: usize = 3;
/// Ten times the work may take this many times as long.
const MOST_GROWTH: f64 = 13.0;
/// Two runs of one soak can differ by 3.3 MB, by how the allocator meets the writing of the reports.
const MEMORY_NOISE_MB: f64 = 5.0;

#[derive(Debug, Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

pub fn lcd_hil(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
    command.args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

pub fn median<T: Copy>(run: impl Fn() -> T, seconds: fn(&T) -> f64) -> T {
    let mut runs = [(); RUNS].map(|()| run());
    runs.sort_by(|first, second| seconds(first).total_cmp(&seconds(second)));
    runs[RUNS / 2]
}

/// The median run of a command that has to end with `status`.
pub fn cost(folder: &Path, arguments: &str, status: i32) -> Cost {
    let once = || {
        let (started, mut kilobytes) = (Instant::now(), 0.0);
        let mut child = lcd_hil(folder, arguments).spawn().expect("lcd-hil");
        while child.try_wait().expect("a child").is_none() {
            let text = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let peak =
                text.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
            kilobytes = peak.unwrap_or(kilobytes);
            std::thread::sleep(Duration::from_millis(1));
        }
        assert_eq!(child.wait().expect("an exit").code(), Some(status), "lcd-hil {arguments}");
        assert!(kilobytes > 0.0, "the memory of `lcd-hil {arguments}` could not be read");
        Cost { seconds: started.elapsed().as_secs_f64(), megabytes: kilobytes * 1.024e-3 }
    };
    median(once, |cost| cost.seconds)
}

#[derive(Default)]
pub struct Targets {
    missed: usize,
}

impl Targets {
    pub fn report(&mut self, what: &str, figure: String, is_met: bool) {
        self.missed += usize::from(!is_met);
        println!("{what:<58} {figure}{}", if is_met { "" } else { "  MISSED" });
    }

    pub fn at_most(&mut self, what: &str, figure: f64, unit: &str, target: f64) {
        self.report(what, format!("{figure:>7.3} {unit}, at most {target}"), figure <= target);
    }

    /// `large` is ten times the work of `small`. With `is_flat`, it may take no more memory.
    pub fn tenfold(&mut self, what: &str, [small, large]: [Cost; 2], is_flat: bool) {
        let growth = large.seconds / small.seconds;
        let figure = format!(
            "{:.2} s to {:.2} s ({growth:.1} times), {:.0} MB to {:.0} MB",
            small.seconds, large.seconds, small.megabytes, large.megabytes
        );
        let swells = is_flat && large.megabytes > small.megabytes + MEMORY_NOISE_MB;
        self.report(what, figure, growth <= MOST_GROWTH && !swells);
    }

    pub fn exit_code(self) -> ExitCode {
        if self.missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
