//! Finds the bus among a capture's channels.
//!
//! `signal` says what there is to find. `mapping` looks up the channels that the user names, and `guess` chooses the
//! others by what `names` makes of their names. This file puts the two together, and checks that the bus is complete.

mod guess;
mod mapping;
mod names;
mod signal;

pub use mapping::Mapping;
pub use signal::Signal;

use crate::{error::FileError, format::Channel};
use lcd_hil_emulator::{Enable, Line};
use signal::{HIGH_DATA_LINES, LOW_DATA_LINES};
use std::collections::BTreeMap;

/// The most channels that a message lists by name.
const MAX_LISTED_CHANNELS: usize = 40;

/// The index of each signal's channel.
pub type SignalChannels = BTreeMap<Signal, usize>;

/// Finds each signal's channel. An error lists the channels, so that the user can name them.
pub fn find(channels: &[Channel], map: &[Mapping]) -> Result<SignalChannels, FileError> {
    assign_channels(channels, map).map_err(|cause| {
        let all: Vec<usize> = (0..channels.len()).collect();
        let names = list_channels(channels, &all);
        FileError::new(format!(
            "{cause}. The channels are: {names}. Name them with --map, as in --map RS=CHANNEL,E=CHANNEL"
        ))
    })
}

fn assign_channels(channels: &[Channel], map: &[Mapping]) -> Result<SignalChannels, String> {
    let mapped = mapping::resolve(channels, map)?;
    let mut assigned = guess::guess(channels, &mapped)?;
    for (signal, index) in mapped {
        if let Some(index) = index {
            assigned.insert(signal, index);
        }
    }
    check_complete(&assigned)?;
    Ok(assigned)
}

/// Fails unless RS, E and all the lines of a 4-bit or an 8-bit bus have a channel.
fn check_complete(assigned: &SignalChannels) -> Result<(), String> {
    let mut needed = vec![Signal::Line(Line::Rs), Signal::Line(Line::Enable(Enable::E1))];
    if LOW_DATA_LINES.iter().any(|line| assigned.contains_key(line)) {
        needed.extend(LOW_DATA_LINES);
    }
    needed.extend(HIGH_DATA_LINES);

    let missing: Vec<String> =
        needed.iter().filter(|signal| !assigned.contains_key(signal)).map(Signal::to_string).collect();
    if !missing.is_empty() {
        return Err(format!("no channel is known for {}", missing.join(", ")));
    }
    Ok(())
}

/// Lists the channels with these indices, for a message.
fn list_channels(channels: &[Channel], indices: &[usize]) -> String {
    if indices.is_empty() {
        return "none".to_owned();
    }
    // A scope that all the channels share does not help to tell them apart.
    let do_scopes_differ = channels.iter().any(|channel| channel.scope != channels[0].scope);
    let mut names = Vec::new();
    for &index in indices.iter().take(MAX_LISTED_CHANNELS) {
        let channel = &channels[index];
        let scope = if do_scopes_differ { channel.scope.as_str() } else { "" };
        names.push(format!("`{scope}{:.80}`", channel.name));
    }
    if indices.len() > MAX_LISTED_CHANNELS {
        names.push(format!("{} more", indices.len() - MAX_LISTED_CHANNELS));
    }
    names.join(", ")
}
