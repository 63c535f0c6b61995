//! The options of every command that reads a capture.

use crate::workflow::check::CaptureFile;
use clap::Args;
use lcd_hil_capture::{CaptureOptions, Mapping, Timestamp};
use lcd_hil_emulator::{Hertz, Nanos};
use std::path::PathBuf;

const MIB: u64 = 1 << 20;
const NANOS_PER_SECOND: u64 = 1_000_000_000;

#[derive(Debug, Args)]
pub struct CaptureArgs {
    /// A VCD, a sigrok session, or CSV from sigrok or Saleae Logic
    pub capture: PathBuf,
    /// The channel of a signal whose name is not recognised, as in RS=D0,E=D1; may be repeated
    #[arg(long, value_name = "SIGNAL=CHANNEL", value_delimiter = ',')]
    map: Vec<Mapping>,
    /// When the panel's supply came on, on the capture's time axis, as in 0 or -20ms [default: by a VDD
    /// channel, else unknown]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    power_on: Option<Timestamp>,
    /// How finely it was sampled, as in 40ns or 24MHz; 0ns is exact [default: the file's]
    #[arg(long, value_name = "TIME|RATE", value_parser = sample_period)]
    sample_period: Option<Nanos>,
    /// The most that a sigrok session may inflate to
    #[arg(long, value_name = "MiB", default_value_t = CaptureOptions::default().inflate_limit / MIB)]
    inflate_limit: u64,
}

impl CaptureArgs {
    pub fn file(&self) -> CaptureFile {
        let options = CaptureOptions {
            map: self.map.clone(),
            power_on: self.power_on,
            sample_period: self.sample_period,
            inflate_limit: self.inflate_limit.saturating_mul(MIB),
        };
        CaptureFile { path: self.capture.clone(), options }
    }
}

/// A time, or a sample rate.
fn sample_period(text: &str) -> Result<Nanos, String> {
    if let Ok(Hertz(rate)) = text.parse() {
        // Rounded up, so that the capture never counts as finer than it is.
        return Ok(Nanos(NANOS_PER_SECOND.div_ceil(rate.into())));
    }
    text.parse().map_err(|error| format!("{error}; write it like 40ns or 24MHz"))
}
