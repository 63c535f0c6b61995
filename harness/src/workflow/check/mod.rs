//! Judges capture files.

mod capture_file;
mod describe;

pub use capture_file::CaptureFile;
pub use describe::describe;

use crate::{
    judge::{Criteria, RecordingJudge},
    record::{CaseRecord, RigKind, Station},
    report::print,
    support::{input::InputError, printable::printable},
};
use lcd_hil_capture::Capture;
use lcd_hil_emulator::{Enable, Line, Panel};

/// Judges a capture for each panel in one pass. With `decode` it prints the transfers, as the first panel takes them.
pub fn check(
    name: &str,
    capture: Capture,
    panels: &[(Panel, Criteria)],
    decode: bool,
) -> Result<Vec<(Station, CaseRecord)>, InputError> {
    let info = capture.info().clone();
    let mut watchers: Vec<RecordingJudge> = panels
        .iter()
        .map(|(panel, criteria)| RecordingJudge::new(panel, info.recording(), criteria).starting_at(info.start))
        .collect();
    if decode {
        watchers[0].log_to(|line| print(&printable(line)));
    }
    let single = panels.iter().map(|(panel, _)| panel).find(|panel| panel.enables().len() == 1);
    let mut e2_was_high = true;
    capture.play(|moment| {
        // A second controller that went unjudged could hide anything.
        if let (false, true, Some(panel)) =
            (std::mem::replace(&mut e2_was_high, moment.pins.e2), moment.pins.e2, single)
        {
            let fix = "give the --panel that it was recorded from, or --map E2=none";
            return Err(InputError::new(format!("{name} has pulses on E2, which {} lacks; {fix}", panel.part)));
        }
        watchers.iter_mut().for_each(|watcher| watcher.push(moment));
        Ok(())
    })?;

    let results = watchers.into_iter().zip(panels).enumerate().map(|(index, (watcher, (panel, _)))| {
        let station = Station::new(name.to_owned(), RigKind::None, panel);
        let mut case = CaseRecord { station: index, ..watcher.finish().into_case(name, &station) };
        case.notes.splice(..0, describe(&info));
        if !info.has(Line::Rw) {
            case.notes.push("there is no R/W channel, so R/W is taken to be tied low".to_owned());
        }
        if panel.enables().len() > 1 && !info.has(Line::Enable(Enable::E2)) {
            case.notes.push("there is no E2 channel, so the second controller is not judged".to_owned());
        }
        (station, case)
    });
    Ok(results.collect())
}
