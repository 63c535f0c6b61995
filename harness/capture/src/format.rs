//! What the three file formats have in common, and how to tell them apart.

use crate::{
    Options, PeriodSource, Timestamp,
    csv::Csv,
    error::{Outcome, Problem},
    sigrok::Session,
    text,
    vcd::Vcd,
};
use lcd_hil_emulator::Nanos;
use std::{fs::File, io::Read, ops::ControlFlow, path::Path};

/// The most channels that a file may have. Each bit of a vector counts.
pub const MOST_CHANNELS: usize = 65_536;
const SNIFFED_BYTES: u64 = 4_096;

/// One recorded wire.
#[derive(Debug, Clone, Default)]
pub struct Channel {
    /// As in `RS`, or `data[3]` for a bit of a vector.
    pub name: String,
    /// The modules that it is in, with a dot after each.
    pub scope: String,
    /// Channels with the same number are one wire under several names.
    pub wire: usize,
}

impl Channel {
    pub fn numbered(names: impl IntoIterator<Item = String>) -> Vec<Self> {
        names.into_iter().enumerate().map(|(wire, name)| Self { name, scope: String::new(), wire }).collect()
    }
}

/// The levels of the wanted channels, a bit for each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Levels {
    pub high: u16,
    pub known: u16,
}

impl Levels {
    pub fn set(&mut self, bit: u16, level: Option<bool>) {
        self.high = self.high & !bit | if level == Some(true) { bit } else { 0 };
        self.known = self.known & !bit | if level.is_some() { bit } else { 0 };
    }
}

/// Takes the levels from a time on. Times never run backwards, and levels may repeat.
pub type Sink<'a> = &'a mut dyn FnMut(Timestamp, Levels) -> ControlFlow<()>;

/// A file whose header has been read.
pub trait Format {
    fn channels(&self) -> &[Channel];

    fn sample_period(&self) -> (Nanos, PeriodSource);

    /// The time of the first sample.
    fn start(&self) -> Timestamp;

    /// Reads the rest, up to and including the time at which it ends. `wanted` gives
    /// each channel's index, and its bit in [`Levels`].
    fn play(self: Box<Self>, wanted: &[(usize, u16)], sink: Sink) -> Outcome<()>;
}

/// Goes by the contents. The extension only decides which complaint a bad file gets.
pub fn open(path: &Path, options: &Options) -> Outcome<Box<dyn Format>> {
    if !path.metadata()?.is_file() {
        return Err(Problem::new("this is not a file; give a .vcd, .sr or .csv capture"));
    }
    let mut raw = Vec::new();
    File::open(path)?.take(SNIFFED_BYTES).read_to_end(&mut raw)?;
    let is_named = |extension: &str| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension));
    let foreign = match raw[..] {
        [] => return Err(Problem::new("the file is empty")),
        [b'P', b'K', 3 | 5, 4 | 6, ..] => return Ok(Box::new(Session::open(path, options)?)),
        [0x1F, 0x8B, ..] => Some("compressed with gzip; unpack it first"),
        [0x7F, b'E', b'L', b'F', ..] => Some("an ELF file, not a capture"),
        _ if raw.starts_with(b"<SALEAE>") => Some("Saleae's binary format; export it as CSV"),
        _ => None,
    };
    if let Some(what) = foreign {
        return Err(Problem::new(format!("this is {what}")));
    }
    let mut start = Vec::new();
    text::open(path)?.take(SNIFFED_BYTES).read_to_end(&mut start)?;
    let is_text = !start.contains(&0);
    let is_vcd = start.split(|&byte| byte == b'\n').take(3).any(|line| line.trim_ascii_start().starts_with(b"$"))
        || start.trim_ascii_start().starts_with(b"$");
    let is_table = is_named("csv") || start.iter().any(|byte| b",;\t".contains(byte));
    match () {
        () if is_text && is_vcd => Ok(Box::new(Vcd::open(path)?)),
        () if is_named("sr") => Err(Problem::new("this is not a sigrok session, which is a zip archive")),
        () if is_named("vcd") => Err(Problem::new("this is not a VCD, which is text that starts with a `$` keyword")),
        () if is_text && is_table => Ok(Box::new(Csv::open(path, options)?)),
        () => Err(Problem::new("this is not a VCD, a sigrok session or CSV text; export the capture as one of those")),
    }
}
