//! Measures the time and memory of runs of the binary, and holds figures to their targets. Needs Linux's `/proc`.

use std::{
    fs,
    path::Path,
    process::{Command, ExitCode, Stdio},
    time::{Duration, Instant},
};

/// A figure is the median of this many runs.
const RUNS: usize = 3;
/// Ten times the work may take this many times as long.
const MOST_GROWTH: f64 = 13.0;
/// Two runs of one soak can differ by 3.3 MB, by how the allocator meets the writing of the reports.
const MEMORY_NOISE_MB: f64 = 5.0;
/// The "kB" of `/proc` is 1,024 bytes.
const MEGABYTES_PER_KIBIBYTE: f64 = 1.024e-3;

/// What the memory may do when the work grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MemoryTarget {
    /// More work must take no more memory.
    Flat,
    MayGrow,
}

/// The time that a command took, and the most memory that it held.
#[derive(Debug, Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

/// The binary with these space-separated arguments, to be run in `folder` with its output discarded.
pub fn lcd_hil(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
    command.args(arguments.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// Calls `run` several times, and gives the result whose `seconds` are the median.
pub fn median<T: Copy>(run: impl Fn() -> T, seconds: fn(&T) -> f64) -> T {
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        let result = run();
        runs.push(result);
    }
    runs.sort_by(|first, second| seconds(first).total_cmp(&seconds(second)));
    runs[RUNS / 2]
}

/// The median run of a command that has to end with `status`.
pub fn cost(folder: &Path, arguments: &str, status: i32) -> Cost {
    median(|| cost_of_one_run(folder, arguments, status), |cost| cost.seconds)
}

fn cost_of_one_run(folder: &Path, arguments: &str, status: i32) -> Cost {
    let started = Instant::now();
    let mut child = lcd_hil(folder, arguments).spawn().expect("lcd-hil");
    // `/proc` has the peak only while the process lives, so the last reading counts.
    let mut kibibytes = 0.0;
    while child.try_wait().expect("a child").is_none() {
        if let Some(peak) = peak_kibibytes(child.id()) {
            kibibytes = peak;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    let exit = child.wait().expect("an exit");
    assert_eq!(exit.code(), Some(status), "lcd-hil {arguments}");
    assert!(kibibytes > 0.0, "the memory of `lcd-hil {arguments}` could not be read");
    Cost { seconds: started.elapsed().as_secs_f64(), megabytes: kibibytes * MEGABYTES_PER_KIBIBYTE }
}

/// The most memory that a process has had resident so far. `None` once it has ended.
fn peak_kibibytes(process_id: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process_id}/status")).ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let number = peak.split_whitespace().next()?;
    number.parse().ok()
}

/// Prints each figure, and remembers whether any has missed its target.
#[derive(Default)]
pub struct Targets {
    missed: usize,
}

impl Targets {
    /// Prints a figure, and counts it if it missed its target.
    pub fn report(&mut self, what: &str, figure: String, is_met: bool) {
        if is_met {
            println!("{what:<58} {figure}");
        } else {
            self.missed += 1;
            println!("{what:<58} {figure}  MISSED");
        }
    }

    /// Reports a figure that must not be above `target`.
    pub fn at_most(&mut self, what: &str, figure: f64, unit: &str, target: f64) {
        self.report(what, format!("{figure:>7.3} {unit}, at most {target}"), figure <= target);
    }

    /// Reports how a cost grows when `large` is ten times the work of `small`.
    pub fn tenfold(&mut self, what: &str, [small, large]: [Cost; 2], memory: MemoryTarget) {
        let growth = large.seconds / small.seconds;
        let figure = format!(
            "{:.2} s to {:.2} s ({growth:.1} times), {:.0} MB to {:.0} MB",
            small.seconds, large.seconds, small.megabytes, large.megabytes
        );
        let takes_too_much_memory = memory == MemoryTarget::Flat && large.megabytes > small.megabytes + MEMORY_NOISE_MB;
        self.report(what, figure, growth <= MOST_GROWTH && !takes_too_much_memory);
    }

    pub fn exit_code(self) -> ExitCode {
        if self.missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
