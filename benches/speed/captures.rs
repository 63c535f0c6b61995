//! `check` against sigrok-cli's `parallel` decoder, and on captures of up to 1 GB. Needs sigrok-cli.

use crate::measure::{Targets, cost, median};
use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
    process::Command,
    time::Instant,
};

const LEAST_SPEED_UP: f64 = 20.0;
/// A capture is nearly all runs of one sample, and zlib-rs copies a run of two-byte samples a byte at a time.
const LEAST_SPEED_UP_WITH_16_CHANNELS: f64 = 8.0;
const MOST_MEGABYTES: f64 = 100.0;
const GIGABYTE: u64 = 1_000_000_000;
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

fn vcd(path: &Path, size: u64) -> io::Result<()> {
    let wires: String = ('a'..).zip(NAMES).map(|(code, name)| format!("$var wire 1 {code} {name} $end\n")).collect();
    write(path, &format!("$timescale 1us $end\n{wires}$enddefinitions $end\n"), size, 70, |now, levels, _| {
        let values = (0..6).flat_map(|bit| [b'0' + (levels >> bit & 1), b'a' + bit, b'\n']);
        format!("#{now}\n").bytes().chain(values).collect()
    })
}

fn csv(path: &Path, size: u64) -> io::Result<()> {
    write(path, &format!("Time [s],{}", NAMES.join(",")), size, 70, |now, levels, _| {
        let values = (0..6).flat_map(|bit| [b',', b'0' + (levels >> bit & 1)]);
        format!("\n{}.{:06}000", now / 1_000_000, now % 1_000_000).bytes().chain(values).collect()
    })
}

fn sigrok_seconds(capture: &Path) -> f64 {
    let (started, decoder) = (Instant::now(), "parallel:clk=E:d0=D4:d1=D5:d2=D6:d3=D7:d4=RS:clock_edge=falling");
    let output = Command::new("sigrok-cli").args(["-P", decoder, "-i"]).arg(capture).output();
    // Some builds crash as Python shuts down, so the exit status says nothing.
    assert!(output.is_ok_and(|output| output.stdout.len() > 1_000), "sigrok-cli decoded nothing");
    started.elapsed().as_secs_f64()
}

pub fn measure(folder: &Path, targets: &mut Targets) -> io::Result<()> {
    let capture = folder.join("capture.sr");
    for (what, width, pause, least_speed_up) in [
        ("4 s of text at full speed", 1, 70, LEAST_SPEED_UP),
        ("the same, with 16 channels", 2, 70, LEAST_SPEED_UP_WITH_16_CHANNELS),
        ("4 s, a character each 10 ms", 1, 10_000, LEAST_SPEED_UP),
    ] {
        session(&capture, 96_000_000, width, pause)?;
        let ours = cost(folder, "check capture.sr", 0).seconds;
        let theirs = median(|| sigrok_seconds(&capture), |&seconds| seconds);
        let figure = format!("{ours:.3} s, sigrok-cli {theirs:.2} s: {:.0} times as fast", theirs / ours);
        targets.report(what, figure, theirs / ours >= least_speed_up);
    }
    let samples: fn(&Path, u64) -> _ = |path, size| session(path, size, 1, 70);
    for (kind, write) in [("sr", samples), ("vcd", vcd), ("csv", csv)] {
        let name = format!("capture.{kind}");
        let [small, large] = [GIGABYTE / 10, GIGABYTE]
            .map(|size| write(&folder.join(&name), size).map(|()| cost(folder, &format!("check {name}"), 0)));
        let costs = [small?, large?];
        targets.tenfold(&format!("100 MB to 1 GB of .{kind}"), costs, true);
        targets.at_most(&format!("1 GB of .{kind}"), costs[1].megabytes, "MB", MOST_MEGABYTES);
        fs::remove_file(folder.join(name))?;
    }
    Ok(())
}
