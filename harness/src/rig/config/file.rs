//! A bench's rig file. docs/rigs.md describes it.

use super::power_command::PowerCommand;
use crate::{
    plan::Tolerances,
    support::{
        duration::parse_duration,
        input::{InputError, Source},
    },
};
use lcd_hil_emulator::{Nanos, from_toml};
use lcd_hil_protocol::INITIAL_BAUD;
use probe_rs::probe::DebugProbeSelector;
use serde::Deserialize;
use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};
use toml::Spanned;

pub const DEFAULT_BAUD: u32 = 1_000_000;
pub const DEFAULT_SWD_KHZ: u32 = 4_000;
const DEFAULT_LOCK_WAIT: Duration = Duration::from_secs(600);

#[derive(Debug, Clone)]
pub struct RigFile {
    pub path: PathBuf,
    pub probe: DebugProbeSelector,
    /// Without one, the port is the one that pairs with the probe.
    pub port: Option<String>,
    /// A part number, or a profile's path from the rig file's folder.
    pub panel: Option<String>,
    pub controller: Option<String>,
    pub tolerances: Tolerances,
    pub baud: u32,
    pub swd_khz: u32,
    pub power_cycle: Option<PowerCommand>,
    pub lock_wait: Duration,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Keys {
    probe: Spanned<String>,
    port: Option<String>,
    panel: Option<String>,
    controller: Option<String>,
    skew: Option<Spanned<String>>,
    read_latency: Option<Spanned<String>>,
    power_rise: Option<Spanned<String>>,
    power_fall: Option<Spanned<String>>,
    baud: Option<Spanned<u32>>,
    swd_khz: Option<Spanned<u32>>,
    power_cycle: Option<Spanned<toml::Value>>,
    lock_wait: Option<Spanned<String>>,
}

impl RigFile {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let source = Source::read(path)?;
        let keys: Keys =
            from_toml(&source.text).map_err(|error| InputError::in_file(&source, error.span, &error.message))?;

        let time = |value: Option<Spanned<String>>, default: Nanos, most: Nanos| {
            let Some(value) = value else { return Ok(default) };
            match value.get_ref().parse() {
                Ok(time) if time <= most => Ok(time),
                Ok(_) => Err(InputError::at(&source, value.span(), &format!("too long; use at most {most}"))),
                Err(error) => {
                    Err(InputError::at(&source, value.span(), &format!("bad duration: {error}; write it like \"8ns\"")))
                }
            }
        };
        let number = |value: Option<Spanned<u32>>, default: u32, range: RangeInclusive<u32>| match value {
            Some(value) if !range.contains(value.get_ref()) => Err(InputError::at(
                &source,
                value.span(),
                &format!("out of range; use {} to {}", range.start(), range.end()),
            )),
            value => Ok(value.map_or(default, Spanned::into_inner)),
        };
        let probe = keys.probe.get_ref().trim().parse().map_err(|_| {
            InputError::at(
                &source,
                keys.probe.span(),
                "not a probe; write VID:PID or VID:PID:SERIAL, such as \"2e8a:000c\"",
            )
        })?;
        let command = |value: Spanned<toml::Value>| match value.get_ref().clone().try_into::<Vec<String>>().as_deref() {
            Ok([program, arguments @ ..]) => {
                let folder = std::path::absolute(path)
                    .ok()
                    .and_then(|path| path.parent().map(Path::to_owned))
                    .unwrap_or_default();
                Ok(PowerCommand { program: program.clone(), arguments: arguments.to_vec(), folder })
            }
            _ => Err(InputError::at(
                &source,
                value.span(),
                r#"no shell runs this, so it has to be a list; write it like ["uhubctl", "-a", "cycle"]"#,
            )),
        };
        let wait = |value: Spanned<String>| {
            parse_duration(value.get_ref()).map_err(|why| InputError::at(&source, value.span(), why))
        };
        Ok(Self {
            path: path.to_owned(),
            power_cycle: keys.power_cycle.map(command).transpose()?,
            lock_wait: keys.lock_wait.map_or(Ok(DEFAULT_LOCK_WAIT), wait)?,
            probe,
            port: keys.port,
            panel: keys.panel,
            controller: keys.controller,
            tolerances: Tolerances {
                skew: time(keys.skew, Nanos(8), Nanos::micros(1))?,
                read_latency: time(keys.read_latency, Nanos(24), Nanos::micros(1))?,
                power_rise: time(keys.power_rise, Nanos::millis(5), Nanos::millis(10_000))?,
                power_fall: time(keys.power_fall, Nanos::millis(50), Nanos::millis(10_000))?,
            },
            baud: number(keys.baud, DEFAULT_BAUD, INITIAL_BAUD..=3_000_000)?,
            swd_khz: number(keys.swd_khz, DEFAULT_SWD_KHZ, 100..=24_000)?,
        })
    }
}
