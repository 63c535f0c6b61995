//! sigrok sessions, as sigrok-cli and PulseView save them.

mod archive;
mod samples;

use crate::{
    Options, PeriodSource, Timestamp,
    error::{Outcome, Problem},
    format::{Channel, Format, Sink},
    text,
    time::{self, Decimal, Tick},
};
use archive::Archive;
use lcd_hil_emulator::Nanos;
use samples::{Samples, WIDEST};
use std::{collections::BTreeMap, path::Path};

const METADATA: &str = "metadata";
const MOST_METADATA_BYTES: u64 = 1 << 20;

pub struct Session {
    archive: Archive,
    /// Each has its probe's bit in a sample as its wire.
    channels: Vec<Channel>,
    tick: Tick,
    /// Bytes in a sample.
    width: usize,
    /// The entries that hold the samples, in order.
    chunks: Vec<String>,
}

impl Session {
    pub fn open(path: &Path, options: &Options) -> Outcome<Self> {
        let mut archive = Archive::open(path)?;
        let keys = metadata(&mut archive)?;
        let stem = keys.get("capturefile").ok_or_else(|| Problem::new("the session has no logic channels"))?;
        let width = keys.get("unitsize").and_then(|size| size.parse().ok()).filter(|size| (1..=WIDEST).contains(size));
        let width = width.ok_or_else(|| Problem::new(format!("its `unitsize` is not 1 to {WIDEST} bytes")))?;
        let stated = keys.get("samplerate").and_then(|rate| Tick::at_rate(time::hertz(rate)?));
        let tick = stated.or(options.sample_period.filter(|&period| period > Nanos::ZERO).map(Tick::of));
        let tick = tick.ok_or_else(|| Problem::new("it states no usable sample rate; give --sample-period"))?;
        let probe = |wire: usize| {
            Some(Channel { name: keys.get(&format!("probe{}", wire + 1))?.clone(), wire, ..Channel::default() })
        };
        let channels = (0..8 * width).filter_map(probe).collect();

        let chunks = chunks(&archive, stem)?;
        let size =
            chunks.iter().try_fold(0_u64, |total, name| archive.size(name).map(|size| total.saturating_add(size)))?;
        if size > options.inflate_limit {
            let (size, limit) = (size.div_ceil(1 << 20), options.inflate_limit >> 20);
            let why = format!("it inflates to {size} MiB, beyond the limit of {limit} MiB");
            return Err(Problem::new(format!("{why}; if the capture is that long, raise --inflate-limit")));
        }
        if size == 0 || !size.is_multiple_of(width as u64) {
            return Err(Problem::new(format!("the session is truncated: it has {size} bytes of {width}-byte samples")));
        }
        Ok(Self { archive, channels, tick, width, chunks })
    }
}

/// The keys of the first device.
fn metadata(archive: &mut Archive) -> Outcome<BTreeMap<String, String>> {
    if !archive.names().any(|name| name == METADATA) {
        let hint = if archive.names().any(|name| name == "meta.json") { "; export Saleae captures as CSV" } else { "" };
        return Err(Problem::new(format!("this zip archive is not a sigrok session: it has no `{METADATA}`{hint}")));
    }
    if archive.size(METADATA)? > MOST_METADATA_BYTES {
        return Err(Problem::new(format!("its `{METADATA}` inflates beyond the limit of 1 MiB")));
    }
    let mut bytes = Vec::new();
    archive.inflate(METADATA, |piece| {
        bytes.extend(piece);
        Ok(true)
    })?;
    let text = text::decode(&bytes);
    let device = text.lines().map(str::trim).skip_while(|line| !line.starts_with("[device")).skip(1);
    let pairs = device.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split_once('='));
    Ok(pairs.map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned())).collect())
}

/// `logic-1` in the first version of the format, and `logic-1-1` onwards in the second.
fn chunks(archive: &Archive, stem: &str) -> Outcome<Vec<String>> {
    let number = |name: &str| name.strip_prefix(stem)?.strip_prefix('-')?.parse::<usize>().ok();
    let numbered: BTreeMap<usize, &str> = archive.names().filter_map(|name| Some((number(name)?, name))).collect();
    if numbered.is_empty() && archive.names().any(|name| name == stem) {
        return Ok(vec![stem.to_owned()]);
    }
    match (1..=numbered.len().max(1)).find(|number| !numbered.contains_key(number)) {
        Some(missing) => Err(Problem::new(format!("the session is truncated: `{stem:.40}-{missing}` is missing"))),
        None => Ok(numbered.into_values().map(str::to_owned).collect()),
    }
}

impl Format for Session {
    fn channels(&self) -> &[Channel] {
        &self.channels
    }

    fn sample_period(&self) -> (Nanos, PeriodSource) {
        (self.tick.period(), PeriodSource::Stated)
    }

    fn start(&self) -> Timestamp {
        Timestamp::default()
    }

    fn play(mut self: Box<Self>, wanted: &[(usize, u16)], sink: Sink) -> Outcome<()> {
        let taps = wanted.iter().map(|&(channel, bit)| (1 << self.channels[channel].wire, bit)).collect();
        let (mut samples, tick) = (Samples::new(self.width, taps), self.tick);
        let time = |number: u64| Decimal::whole(number).and_then(|number| tick.times(number));
        let too_long = || Problem::new("at its sample rate the session's times are out of range");
        for name in &self.chunks {
            let goes_on = self.archive.inflate(name, |piece| {
                time(samples.count + piece.len() as u64).ok_or_else(too_long)?;
                Ok(samples
                    .scan(piece, &mut |number, levels| time(number).is_some_and(|at| sink(at, levels).is_continue())))
            })?;
            if !goes_on {
                return Ok(());
            }
        }
        _ = sink(time(samples.count).ok_or_else(too_long)?, samples.levels());
        Ok(())
    }
}
