//! `cargo bench --bench check`: `check` against sigrok-cli's `parallel` decoder, and its memory on 1 GB
//! captures. Fails if a target is missed. Needs sigrok-cli, Linux's `/proc`, and 1 GB of temporary space.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
    process::{Command, ExitCode, Stdio},
    time::{Duration, Instant},
};

const LEAST_SPEED_UP: f64 = 20.0;
const MOST_MEGABYTES: u64 = 100;
const GIGABYTE: u64 = 1_000_000_000;
const RUNS: usize = 3;
const NAMES: [&str; 6] = ["RS", "E", "D4", "D5", "D6", "D7"];

/// An init and then text without end, with `pause` after each character. Each item is the levels of
/// `NAMES`, and the microseconds for which they last.
fn traffic(pause: u64) -> impl Iterator<Item = (u8, u64)> {
    let halves = |rs: u8, byte: u8, wait: u64| [(rs, byte >> 4, 1), (rs, byte & 0xF, wait)];
    let setup = [0x28, 0x0C, 0x06, 0x01].into_iter().flat_map(move |byte| halves(0, byte, 3_000));
    let text = (b' '..b'~').cycle().flat_map(move |byte| halves(1, byte, pause));
    let pulses = [3, 3, 3, 2].map(|nibble| (0, nibble, 5_000)).into_iter().chain(setup).chain(text);
    pulses.flat_map(|(rs, nibble, wait)| [(0, 1), (2, 1), (0, wait)].map(|(e, micros)| (nibble << 2 | e | rs, micros)))
}

/// Writes what `piece` makes of each change, given its time in microseconds, until the file has `size` bytes.
fn write(path: &Path, header: &str, size: u64, pause: u64, piece: impl Fn(u64, u8, u64) -> Vec<u8>) -> io::Result<()> {
    let (mut file, mut now, mut written) = (BufWriter::new(File::create(path)?), 0, 0);
    file.write_all(header.as_bytes())?;
    for (levels, micros) in traffic(pause) {
        let bytes = piece(now, levels, micros);
        file.write_all(&bytes)?;
        (now, written) = (now + micros, written + bytes.len() as u64);
        if written >= size {
            break;
        }
    }
    file.flush()
}

/// sigrok-cli itself packs the samples, taken at 24 MHz, of `width` bytes each.
fn session(path: &Path, samples: u64, width: usize, pause: u64) -> io::Result<()> {
    let raw = path.with_extension("raw");
    write(&raw, "", samples * width as u64, pause, |_, levels, micros| {
        [levels, 0][..width].repeat(24 * micros as usize)
    })?;
    let names: Vec<String> = (0..).zip(NAMES).map(|(probe, name)| format!("{probe}={name}")).collect();
    let mut command = Command::new("sigrok-cli");
    command
        .args(["-I", &format!("binary:numchannels={}:samplerate=24000000", 8 * width), "-C", &names.join(","), "-i"])
        .arg(&raw);
    assert!(command.arg("-o").arg(path).status()?.success(), "sigrok-cli could not write a session");
    fs::remove_file(raw)
}

fn vcd(path: &Path) -> io::Result<()> {
    let wires: String = ('a'..).zip(NAMES).map(|(code, name)| format!("$var wire 1 {code} {name} $end\n")).collect();
    write(path, &format!("$timescale 1us $end\n{wires}$enddefinitions $end\n"), GIGABYTE, 70, |now, levels, _| {
        let values = (0..6).flat_map(|bit| [b'0' + (levels >> bit & 1), b'a' + bit, b'\n']);
        format!("#{now}\n").bytes().chain(values).collect()
    })
}

fn csv(path: &Path) -> io::Result<()> {
    write(path, &format!("Time [s],{}", NAMES.join(",")), GIGABYTE, 70, |now, levels, _| {
        let values = (0..6).flat_map(|bit| [b',', b'0' + (levels >> bit & 1)]);
        format!("\n{}.{:06}000", now / 1_000_000, now % 1_000_000).bytes().chain(values).collect()
    })
}

fn check(capture: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-hil"));
    command.arg("check").arg(capture).arg("--out").arg(capture.with_file_name("out")).stdout(Stdio::null());
    command
}

fn median(run: impl Fn()) -> Duration {
    let mut times = [(); RUNS].map(|()| {
        let started = Instant::now();
        run();
        started.elapsed()
    });
    times.sort();
    times[RUNS / 2]
}

fn race(name: &str, capture: &Path) -> bool {
    let ours = median(|| assert!(check(capture).status().is_ok_and(|status| status.success()), "`check` failed"));
    let theirs = median(|| {
        let decoder = "parallel:clk=E:d0=D4:d1=D5:d2=D6:d3=D7:d4=RS:clock_edge=falling";
        let output = Command::new("sigrok-cli").args(["-P", decoder, "-i"]).arg(capture).output();
        // Some builds crash as Python shuts down, so the exit status says nothing.
        assert!(output.is_ok_and(|output| output.stdout.len() > 1_000), "sigrok-cli decoded nothing");
    });
    let speed_up = theirs.as_secs_f64() / ours.as_secs_f64();
    println!("{name:<28} check {ours:>8.1?}  sigrok-cli {theirs:>8.1?}  {speed_up:.0} times as fast");
    speed_up >= LEAST_SPEED_UP
}

fn weigh(name: &str, capture: &Path) -> io::Result<bool> {
    let (started, mut child, mut kilobytes) = (Instant::now(), check(capture).spawn()?, 0_u64);
    while child.try_wait()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        kilobytes = peak.unwrap_or(kilobytes);
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait()?.success() && kilobytes > 0, "`check` failed, or its memory could not be read");
    let megabytes = (kilobytes * 1_024).div_ceil(1_000_000);
    println!("{name:<28} check {:>8.1?}  {megabytes} MB at most", started.elapsed());
    fs::remove_file(capture).map(|()| megabytes < MOST_MEGABYTES)
}

fn main() -> io::Result<ExitCode> {
    let (folder, mut all_met) = (tempfile::tempdir()?, true);
    let capture = folder.path().join("capture.sr");
    for (name, width, pause) in [
        ("4 s of text at full speed", 1, 70),
        ("the same, with 16 channels", 2, 70),
        ("4 s, a character each 10 ms", 1, 10_000),
    ] {
        session(&capture, 96_000_000, width, pause)?;
        all_met &= race(name, &capture);
    }
    session(&capture, GIGABYTE, 1, 70)?;
    all_met &= weigh("1 GB of samples in a session", &capture)?;
    for (name, write) in [("1 GB of VCD", vcd as fn(&Path) -> _), ("1 GB of CSV", csv)] {
        let capture = folder.path().join("capture");
        write(&capture)?;
        all_met &= weigh(name, &capture)?;
    }
    let verdict = if all_met { "met" } else { "MISSED" };
    println!("Targets of {LEAST_SPEED_UP} times as fast, and under {MOST_MEGABYTES} MB: {verdict}");
    Ok(if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
