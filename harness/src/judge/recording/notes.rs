//! What a recording leaves open, and what else its reader should know.

use super::stats::RecordingStats;
use lcd_hil_emulator::{Hertz, Nanos, Rule, Summary, Timing};

/// The rules with nanosecond limits on what the host drives.
const BUS_RULES: [(Rule, Timing); 6] = [
    (Rule::EnablePulse, Timing::Pulse),
    (Rule::EnableCycle, Timing::Cycle),
    (Rule::AddressSetup, Timing::AddressSetup),
    (Rule::AddressHold, Timing::AddressHold),
    (Rule::DataSetup, Timing::DataSetup),
    (Rule::DataHold, Timing::DataHold),
];

/// The rules that are shown neither to hold nor to be broken, as a list of names for each reason.
pub fn unresolved(account: &RecordingStats, summary: &Summary) -> Vec<(String, String)> {
    let period = account.recording.sample_period;
    let mut reasons: Vec<(Vec<Rule>, String)> = Vec::new();
    for call in &summary.unresolved_timings {
        let times = if call.count > 1 { format!(" ({} times)", call.count) } else { String::new() };
        let (at, measured, required) = (account.time(call.at), call.measured, call.required);
        reasons.push((vec![call.rule], format!("at {at}: measured {measured} ± {period}, needs {required}{times}")));
    }
    // A glitch that breaks one of these fits between two samples.
    let is_finer = |timing: Timing| account.panel.limits.bus[timing].max(Nanos(1)) < period;
    let finer = BUS_RULES.into_iter().filter(|&(_, timing)| is_finer(timing)).map(|(rule, _)| rule);
    reasons.push((
        finer.collect(),
        format!("none is seen broken, but the sample period of {period} is longer than the limit"),
    ));
    if summary.power_on_unknown {
        reasons.push((
            vec![Rule::PowerOnWait],
            "power-on is not in the recording; record the rise of VDD, or give --power-on".to_owned(),
        ));
    }
    if summary.joined_mid_stream {
        reasons.push((vec![Rule::InitSequence], "the recording does not begin with the three wake-ups".to_owned()));
    }
    if account.reads > 0 {
        let why = "a recording does not show when the host samples or releases the data lines";
        reasons.push((vec![Rule::ReadEarly, Rule::BusContention], why.to_owned()));
    }

    let mut said: Vec<&str> = account.findings.iter().map(|finding| finding.rule.as_str()).collect();
    let line = |(rules, why): (Vec<Rule>, String)| {
        let names: Vec<&str> = rules.iter().map(|rule| rule.name()).filter(|name| !said.contains(name)).collect();
        said.extend(&names);
        (!names.is_empty()).then(|| (names.join(", "), why))
    };
    reasons.into_iter().filter_map(line).collect()
}

pub fn others(account: &RecordingStats, summary: &Summary, has_failed: bool) -> Vec<String> {
    let is_off = |&enable: &_| summary.meant.controller(enable).memory().display_on() == Some(false);
    let may_lack_pulses = has_failed && summary.unresolved_timings.iter().any(|call| call.rule == Rule::EnablePulse);
    let strays = match account.strays {
        1 => "1 stray pulse was passed over".to_owned(),
        count => format!("{count} stray pulses were passed over"),
    };
    [
        (account.strays > 0, strays.as_str()),
        (
            summary.rests_on_assumptions,
            "it starts in mid-stream: the line mode, increment and no display shift are assumed",
        ),
        (summary.ends_mid_byte, "it ends between the halves of a byte"),
        (
            account.panel.enables().iter().any(is_off),
            "the display is off at the end, so the glass does not show this screen",
        ),
        (
            may_lack_pulses,
            "pulses of E are as short as a sample, so some may be missing; sample faster before trusting a failure",
        ),
    ]
    .into_iter()
    .filter(|&(applies, _)| applies)
    .map(|(_, note)| note.to_owned())
    .collect()
}

pub fn oscillator(summary: &Summary) -> Option<String> {
    let needed = Hertz(summary.slowest_oscillator?.0.div_ceil(1_000).saturating_mul(1_000));
    Some(format!("as measured, the waits allow an oscillator down to {needed}"))
}
