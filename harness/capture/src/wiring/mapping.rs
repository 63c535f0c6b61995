//! The channels that the user names with `--map`.

use super::{
    Signal, list_channels,
    names::{DATA_BUS_NAMES, normalise, signal_named},
    signal::{HIGH_DATA_LINES, LOW_DATA_LINES},
};
use crate::format::Channel;
use std::{collections::BTreeMap, str::FromStr};

/// One `SIGNAL=CHANNEL`. `DB=CHANNEL` takes a vector, and `SIGNAL=none` leaves a signal out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mapping {
    target: MappingTarget,
    channel_name: String,
}

/// What a mapping gives a channel to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum MappingTarget {
    Signal(Signal),
    /// The data bus as a whole.
    DataBus,
}

impl Mapping {
    /// Returns `None` if `target` names neither a signal nor the data bus.
    fn from_sides(target: &str, channel_name: &str) -> Option<Self> {
        let name = normalise(target);
        let target = if DATA_BUS_NAMES.contains(&name.as_str()) {
            MappingTarget::DataBus
        } else {
            MappingTarget::Signal(signal_named(&name)?)
        };
        Some(Self { target, channel_name: channel_name.trim().to_owned() })
    }

    /// Whether it is for the data bus or for one of its lines.
    fn is_for_data(&self) -> bool {
        match self.target {
            MappingTarget::Signal(signal) => signal.is_data_line(),
            MappingTarget::DataBus => true,
        }
    }
}

impl FromStr for Mapping {
    type Err = String;

    /// The sides may be swapped where that leaves no doubt.
    fn from_str(text: &str) -> Result<Self, String> {
        let (left, right) = text.split_once('=').ok_or("expected SIGNAL=CHANNEL, as in RS=D0")?;
        let as_written = Self::from_sides(left, right);
        let swapped = Self::from_sides(right, left);
        match (as_written, swapped) {
            // `D0=RS` could mean DB0, but `D0` is also what an analyser calls its first channel.
            (Some(as_written), Some(swapped)) if as_written.is_for_data() && !swapped.is_for_data() => {
                Err(format!("put the signal first, as in {}={}", right.trim(), left.trim()))
            }
            (Some(mapping), _) | (None, Some(mapping)) => Ok(mapping),
            (None, None) => Err(format!("`{}` is not a signal; use RS, RW, E, E2, DB0 to DB7, DB or VDD", left.trim())),
        }
    }
}

/// The signals that the user has mapped, each with the index of its channel, or with `None` if it is left out.
pub type MappedSignals = BTreeMap<Signal, Option<usize>>;

/// Looks up the channels that the mappings name.
pub fn resolve(channels: &[Channel], map: &[Mapping]) -> Result<MappedSignals, String> {
    let mut mapped = MappedSignals::new();
    for mapping in map {
        for (signal, index) in resolve_one(channels, mapping)? {
            if index.is_some()
                && let Some((other, _)) = mapped.iter().find(|&(_, &taken)| taken == index)
            {
                return Err(format!("`{}` is given for both {other} and {signal}", mapping.channel_name));
            }
            if mapped.contains_key(&signal) {
                return Err(format!("{signal} is given twice"));
            }
            mapped.insert(signal, index);
        }
    }
    Ok(mapped)
}

fn resolve_one(channels: &[Channel], mapping: &Mapping) -> Result<MappedSignals, String> {
    let name = &mapping.channel_name;
    match mapping.target {
        MappingTarget::Signal(signal) if name.eq_ignore_ascii_case("none") => Ok([(signal, None)].into()),
        MappingTarget::Signal(signal) => {
            let index = find_channel(channels, name)?;
            Ok([(signal, Some(index))].into())
        }
        MappingTarget::DataBus => resolve_vector(channels, name),
    }
}

/// Gives the bits of a vector to the data lines, in order.
fn resolve_vector(channels: &[Channel], name: &str) -> Result<MappedSignals, String> {
    let mut indices = Vec::new();
    // Bit 8 is looked for too, so that a wider vector does not pass for one of 8 bits.
    for bit in 0..=8 {
        if let Ok(index) = find_channel(channels, &format!("{name}[{bit}]")) {
            indices.push(Some(index));
        }
    }
    let lines = match indices.len() {
        4 => HIGH_DATA_LINES.to_vec(),
        8 => [LOW_DATA_LINES, HIGH_DATA_LINES].concat(),
        _ => return Err(format!("`{name}` is not a vector of 4 or 8 bits")),
    };
    Ok(lines.into_iter().zip(indices).collect())
}

/// Finds a channel by its exact name, and failing that by the name's letters and digits.
fn find_channel(channels: &[Channel], name: &str) -> Result<usize, String> {
    let mut matches = channels_matching(channels, |other| other == name);
    if matches.is_empty() {
        let normalised = normalise(name);
        matches = channels_matching(channels, |other| normalise(other) == normalised);
    }
    let Some(&first) = matches.first() else {
        return Err(format!("no channel is called `{name}`"));
    };
    let is_one_wire = matches.iter().all(|&index| channels[index].wire == channels[first].wire);
    if !is_one_wire {
        return Err(format!("`{name}` could be any of {}", list_channels(channels, &matches)));
    }
    Ok(first)
}

/// The indices of the channels whose names match, with or without their scopes.
fn channels_matching(channels: &[Channel], is_match: impl Fn(&str) -> bool) -> Vec<usize> {
    let mut indices = Vec::new();
    for (index, channel) in channels.iter().enumerate() {
        let scoped_name = format!("{}{}", channel.scope, channel.name);
        if is_match(&channel.name) || is_match(&scoped_name) {
            indices.push(index);
        }
    }
    indices
}
