//! What the terminal and the HTML page say about a station. Every line is printable.

use crate::{
    record::{CaseRecord, Grade, Outcome, Record, Station},
    support::printable::printable,
};

/// In a word or a few, with the outcome whose colour it takes.
pub fn verdict(record: &Record) -> (Outcome, String) {
    let marginal = record.qualification.as_ref().map_or(0, |qualification| qualification.count(Grade::Marginal));
    match record.all_passed() {
        _ if record.interrupted => (Outcome::Skipped, "Interrupted".to_owned()),
        _ if record.rig_failed() => (Outcome::Error, "The rig failed".to_owned()),
        true if marginal > 0 => (Outcome::Passed, format!("Passed, with {marginal} marginal")),
        true => (Outcome::Passed, "Passed".to_owned()),
        false => (Outcome::Failed, "Failed".to_owned()),
    }
}

pub fn counts<'a>(cases: impl Iterator<Item = &'a CaseRecord> + Clone) -> String {
    let count = |outcome| cases.clone().filter(|case| case.outcome == outcome).count();
    let others = [(count(Outcome::Error), "without a verdict"), (count(Outcome::Skipped), "skipped")];
    let others: String =
        others.iter().filter(|(count, _)| *count > 0).map(|(count, words)| format!(", {count} {words}")).collect();
    format!("{} passed, {} failed{others}", count(Outcome::Passed), count(Outcome::Failed))
}

pub fn started(record: &Record) -> String {
    format!("{} {:02}:{:02} UTC", record.started.date(), record.started.hour(), record.started.minute())
}

/// Its firmware and link, and any trouble with them.
pub fn rig(record: &Record, station: usize) -> Vec<String> {
    let firmware = record.stations[station].firmware.iter().map(|firmware| {
        let how = if firmware.flashed { "flashed" } else { "already in flash" };
        let resends =
            if firmware.resends > 0 { format!(", {} requests sent again", firmware.resends) } else { String::new() };
        printable(&format!("firmware {} ({how}), link at {} baud{resends}", firmware.build_id, firmware.baud))
    });
    let troubled = record.cases.iter().filter(|case| case.station == station && !case.recoveries.is_empty()).count();
    let trouble = format!(
        "cases in which the rig needed recovering: {troubled}; a case that it cuts short runs again from its start"
    );
    firmware.chain((troubled > 0).then_some(trouble)).collect()
}

/// Why its cases did not pass.
pub fn causes(station: &Station) -> Vec<String> {
    let error =
        station.error.iter().map(|error| format!("the rig failed, which says nothing about the panel: {error}"));
    error.chain(station.diagnoses.iter().cloned()).map(|line| printable(&line)).collect()
}
