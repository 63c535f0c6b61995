//! Checks what the firmware says of a program against the program, and unpacks it.

use crate::{
    plan::{Observations, Program},
    rig::RigError,
};
use lcd_hil_emulator::Nanos;
use lcd_hil_protocol::message::{End, Report};

/// The MCU's timer counts whole microseconds.
const TIMER_RESOLUTION: Nanos = Nanos::micros(1);
/// How much later than the last edge the firmware may read its timer, while it watches for that edge.
const CLOCK_SLACK: Nanos = Nanos::millis(2);
const BYTES_PER_POLL: usize = size_of::<u16>();

/// What the firmware sends back for one program.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct ProgramResults {
    pub report: Report,
    /// For each poll a little-endian counter, which is its limit less its busy readings. Then a byte for each sample.
    pub bytes: Vec<u8>,
}

impl ProgramResults {
    /// The error for results that are longer or shorter than their report calls for.
    pub fn length_error(&self) -> RigError {
        RigError::ResultLength { reported: self.report.result_bytes(), received: self.bytes.len() }
    }
}

/// Unpacks `results`, and makes sure that they are those of `program` played in time.
pub(super) fn observations(program: &Program, results: &ProgramResults) -> Result<Observations, RigError> {
    let report = results.report;
    check_counts(program, report)?;
    if results.bytes.len() != report.result_bytes() {
        return Err(results.length_error());
    }
    let (counters, samples) = results.bytes.split_at(BYTES_PER_POLL * usize::from(report.polls));
    let busy_readings = busy_readings(counters, program.poll_limit)?;
    // The planned duration is that of the whole program, so one that stopped early cannot be held to it.
    if report.end == End::Finished {
        check_duration(program, report, &busy_readings)?;
    }
    Ok(Observations { busy_readings, samples: samples.to_vec(), still_busy: report.end == End::StillBusy })
}

/// Fails unless the report has as many polls and samples as the way in which the program ended allows.
fn check_counts(program: &Program, report: Report) -> Result<(), RigError> {
    let polls = usize::from(report.polls);
    let samples = usize::from(report.samples);
    let program_polls = program.polls;
    let program_samples = program.samples;
    let counts_fit = match report.end {
        End::Underrun => return Err(RigError::Underrun { polls, samples, program_polls, program_samples }),
        End::Finished => polls == program_polls && samples == program_samples,
        // The poll that gave up is not counted.
        End::StillBusy => polls < program_polls && samples <= program_samples,
    };
    if !counts_fit {
        return Err(RigError::ReportCounts { end: report.end, polls, samples, program_polls, program_samples });
    }
    Ok(())
}

/// Turns each poll's counter, which ran down from `limit`, into its number of busy readings.
fn busy_readings(counters: &[u8], limit: u16) -> Result<Vec<u16>, RigError> {
    let (counters, _) = counters.as_chunks::<BYTES_PER_POLL>();
    let mut readings = Vec::with_capacity(counters.len());
    for (index, &bytes) in counters.iter().enumerate() {
        let counter = u16::from_le_bytes(bytes);
        if counter > limit {
            return Err(RigError::PollCounter { poll: index + 1, counter, limit });
        }
        readings.push(limit - counter);
    }
    Ok(readings)
}

/// Holds the sequencer's clock against the MCU's timer, which does not share its PLL.
fn check_duration(program: &Program, report: Report, busy_readings: &[u16]) -> Result<(), RigError> {
    let total_busy_readings = busy_readings.iter().copied().map(u64::from).sum();
    let planned = program.duration(total_busy_readings);
    let measured = Nanos::micros(report.micros.into());
    let slack = CLOCK_SLACK + Nanos::micros(report.unwatched_micros.into());
    let is_too_fast = measured + TIMER_RESOLUTION < planned;
    let is_too_slow = measured > planned + slack;
    if is_too_fast || is_too_slow {
        return Err(RigError::Clock { planned, measured });
    }
    Ok(())
}
