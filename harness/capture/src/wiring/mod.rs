//! Finds the bus among a capture's channels.

mod signal;

pub use signal::{Mapping, Signal};

use crate::{
    error::{Outcome, Problem},
    format::Channel,
};
use lcd_hil_emulator::{Enable, Line};
use signal::{Likeness, recognise, words};
use std::{collections::BTreeMap, ops::Range};

const CHANNELS_LISTED: usize = 40;

/// The index of each signal's channel.
pub type Wiring = BTreeMap<Signal, usize>;

fn data(bits: Range<u8>) -> impl Iterator<Item = Signal> {
    bits.map(|bit| Signal::Line(Line::Data(bit)))
}

pub fn find(channels: &[Channel], map: &[Mapping]) -> Outcome<Wiring> {
    let unsure = |why: String| {
        let names = list(channels, 0..channels.len());
        Problem::new(format!(
            "{why}. The channels are: {names}. Name them with --map, as in --map RS=CHANNEL,E=CHANNEL"
        ))
    };
    let given = given(channels, map).map_err(unsure)?;
    let mut wiring: Wiring = given.iter().filter_map(|(&signal, &index)| Some((signal, index?))).collect();
    let is_taken = |channel: &Channel| given.values().flatten().any(|&taken| channels[taken].wire == channel.wire);
    let mut guesses: BTreeMap<Signal, Vec<(Likeness, usize)>> = BTreeMap::new();
    for (index, channel) in channels.iter().enumerate().filter(|(_, channel)| !is_taken(channel)) {
        // The supply of something else must not pass for the display's.
        let is_likely = |&(signal, likeness): &_| signal != Signal::Power || likeness != Likeness::Partial;
        if let Some((signal, likeness)) = recognise(&channel.name).filter(is_likely) {
            guesses.entry(signal).or_default().push((likeness, index));
        }
    }
    guesses.retain(|signal, _| !given.contains_key(signal));
    settle_low_lines(&mut guesses, &given, channels);
    for (signal, mut guesses) in guesses {
        guesses.sort_by_key(|&(likeness, index)| (likeness, channels[index].wire));
        guesses.dedup_by_key(|&mut (_, index)| channels[index].wire);
        let best: Vec<usize> = guesses.iter().filter(|guess| guess.0 == guesses[0].0).map(|guess| guess.1).collect();
        match best[..] {
            [index] => drop(wiring.insert(signal, index)),
            _ => return Err(unsure(format!("{signal} could be any of {}", list(channels, best.into_iter())))),
        }
    }

    let has_low_lines = data(0..4).any(|signal| wiring.contains_key(&signal));
    let needed = [Line::Rs, Line::Enable(Enable::E1)].map(Signal::Line).into_iter();
    let needed = needed.chain(data(if has_low_lines { 0..8 } else { 4..8 }));
    let missing: Vec<_> =
        needed.filter(|signal| !wiring.contains_key(signal)).map(|signal| signal.to_string()).collect();
    if missing.is_empty() { Ok(wiring) } else { Err(unsure(format!("no channel is known for {}", missing.join(", ")))) }
}

/// DB0 to DB3 count only as a whole, and a vector of four bits is DB4 to DB7.
fn settle_low_lines(
    guesses: &mut BTreeMap<Signal, Vec<(Likeness, usize)>>,
    given: &BTreeMap<Signal, Option<usize>>,
    channels: &[Channel],
) {
    if data(0..4).any(|signal| given.get(&signal).is_some_and(Option::is_some)) {
        return;
    }
    let best = |signal| guesses.get(&signal).and_then(|guesses| guesses.iter().min()).copied();
    let low: Option<Vec<_>> = data(0..4).map(best).collect();
    let is_vector = low.iter().flatten().all(|&(_, index)| channels[index].name.ends_with(']'));
    let is_alone = data(4..8).all(|signal| best(signal).is_none() && !given.contains_key(&signal));
    // Channels that kept an analyser's names are no part of a bus whose other half was renamed.
    let is_renamed = data(4..8).any(|signal| best(signal).is_none_or(|(likeness, _)| likeness != Likeness::Default));
    let is_unnamed = low.iter().flatten().any(|&(likeness, _)| likeness == Likeness::Default);
    if low.is_some() && is_vector && is_alone {
        for (from, to) in data(0..4).zip(data(4..8)) {
            let moved = guesses.remove(&from).unwrap_or_default();
            guesses.insert(to, moved);
        }
    } else if low.is_none() || (is_unnamed && is_renamed) {
        data(0..4).for_each(|signal| drop(guesses.remove(&signal)));
    }
}

/// What the map says. `None` is a signal that it leaves out.
fn given(channels: &[Channel], map: &[Mapping]) -> Result<BTreeMap<Signal, Option<usize>>, String> {
    let mut given: BTreeMap<Signal, Option<usize>> = BTreeMap::new();
    for Mapping { signal, channel: name } in map {
        let pairs: Vec<_> = match *signal {
            Some(signal) if name.eq_ignore_ascii_case("none") => vec![(signal, None)],
            Some(signal) => vec![(signal, Some(named(channels, name)?))],
            None => {
                let bits: Vec<_> = (0..=8).filter_map(|bit| named(channels, &format!("{name}[{bit}]")).ok()).collect();
                if ![4, 8].contains(&bits.len()) {
                    return Err(format!("`{name}` is not a vector of 4 or 8 bits"));
                }
                data(8 - bits.len() as u8..8).zip(bits.into_iter().map(Some)).collect()
            }
        };
        for (signal, index) in pairs {
            if let Some((other, _)) = given.iter().find(|&(_, &taken)| index.is_some() && taken == index) {
                return Err(format!("`{name}` is given for both {other} and {signal}"));
            }
            if given.insert(signal, index).is_some() {
                return Err(format!("{signal} is given twice"));
            }
        }
    }
    Ok(given)
}

/// By the exact name, with or without its scope, and failing that by its letters and digits.
fn named(channels: &[Channel], name: &str) -> Result<usize, String> {
    let loosely = |name: &str| words(name).concat();
    let tests: [&dyn Fn(&str) -> bool; 2] = [&|other| other == name, &|other| loosely(other) == loosely(name)];
    for is_same in tests {
        let is_named =
            |channel: &Channel| is_same(&channel.name) || is_same(&[&*channel.scope, &channel.name].concat());
        let found: Vec<usize> = (0..channels.len()).filter(|&index| is_named(&channels[index])).collect();
        match found[..] {
            [] => {}
            [first, ..] if found.iter().all(|&other| channels[other].wire == channels[first].wire) => return Ok(first),
            _ => return Err(format!("`{name}` could be any of {}", list(channels, found.into_iter()))),
        }
    }
    Err(format!("no channel is called `{name}`"))
}

fn list(channels: &[Channel], indices: impl ExactSizeIterator<Item = usize>) -> String {
    let has_scopes = channels.iter().any(|channel| channel.scope != channels[0].scope);
    let name = |index: usize| {
        let Channel { name, scope, .. } = &channels[index];
        format!("`{}{name:.80}`", if has_scopes { scope } else { "" })
    };
    let more = indices.len().checked_sub(CHANNELS_LISTED).filter(|&more| more > 0).map(|more| format!("{more} more"));
    let names: Vec<String> = indices.take(CHANNELS_LISTED).map(name).chain(more).collect();
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}
