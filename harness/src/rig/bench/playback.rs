//! Programs to the device and results back, while the bus is in use.

use super::device::{ATTEMPTS, Device};
use crate::{
    plan::{Observations, Program, ShapeSlots},
    rig::RigError,
};
use lcd_hil_emulator::{Nanos, Width};
use lcd_hil_protocol::message::{CHUNK, Chunk, End, Report, Request, Response, Start};
use std::sync::Arc;

/// The most that the firmware spends on a program besides playing it.
const PREPARATION: Nanos = Nanos::millis(200);
/// How much later than the last edge the firmware may read its timer, while it watches for that edge.
const CLOCK_SLACK: Nanos = Nanos::millis(2);

/// What the device has been sent.
#[derive(Default)]
pub struct Playback {
    /// Started, and not yet collected.
    running: Option<Arc<Program>>,
    slots: ShapeSlots,
}

impl Playback {
    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }
}

type Results = (Report, Vec<u8>);

impl Device {
    pub(crate) fn play(
        &mut self,
        program: &Arc<Program>,
        next: Option<&Arc<Program>>,
    ) -> Result<Observations, RigError> {
        if self.playback.running.as_ref().is_some_and(|running| !Arc::ptr_eq(running, program)) {
            self.go_on(None)?;
            self.target.note("that program was started ahead of its turn, and its results are dropped");
        }
        if !self.playback.is_running() {
            self.go_on(Some(program))?;
        }
        let (report, results) = self.go_on(next)?.ok_or(RigError::Nonsense)?;
        observations(program, report, &results)
    }

    fn go_on(&mut self, next: Option<&Arc<Program>>) -> Result<Option<Results>, RigError> {
        let bytes = next.map(|program| program.encode(&mut self.playback.slots));
        self.hand_over(next.zip(bytes.as_deref()))
    }

    /// Waits for the running program, if there is one, and has `next` started right after it.
    pub(crate) fn hand_over(&mut self, next: Option<(&Arc<Program>, &[u8])>) -> Result<Option<Results>, RigError> {
        let request = next.map_or(Ok(Request::Collect), |(program, bytes)| self.load(program, bytes))?;
        let next = next.map(|(program, _)| Arc::clone(program));
        let work = self.playback.running.iter().chain(&next).map(|program| program.longest() + PREPARATION).sum();
        let was_running = std::mem::replace(&mut self.playback.running, next).is_some();
        let ran = self.exchange(request, work, ATTEMPTS, |response| match response {
            Response::Ran { report, results } if was_running => Some(Some((report, results.to_vec()))),
            Response::Done if !was_running => Some(None),
            _ => None,
        })?;
        let Some((report, mut results)) = ran else { return Ok(None) };
        self.clock = self.clock.max(self.link.stamp);
        if report.end != End::Finished {
            // The device has dropped the next program, and this one may not have got to all of its definitions.
            self.playback = Playback::default();
        }
        while results.len() < report.result_bytes() {
            let fetch = Request::Fetch { offset: results.len() as u16 };
            results.extend(self.exchange(fetch, Nanos::ZERO, ATTEMPTS, |response| match response {
                Response::Bytes(bytes) if !bytes.is_empty() => Some(bytes.to_vec()),
                _ => None,
            })?);
        }
        Ok(Some((report, results)))
    }

    /// Sends all but the last part, which goes with the returned request.
    fn load<'a>(&mut self, program: &Program, bytes: &'a [u8]) -> Result<Request<'a>, RigError> {
        let mut chunks =
            bytes.chunks(CHUNK).enumerate().map(|(index, bytes)| Chunk { offset: (index * CHUNK) as u16, bytes });
        let last = chunks.next_back().unwrap_or(Chunk { offset: 0, bytes: &[] });
        chunks.try_for_each(|chunk| self.order(Request::Load(chunk)))?;
        Ok(Request::Start(Start { nibbles: program.width == Width::Four, last }))
    }
}

/// Unpacks results, and makes sure that they are those of `program` played in time.
pub(crate) fn observations(program: &Program, report: Report, results: &[u8]) -> Result<Observations, RigError> {
    let counts = (usize::from(report.polls), usize::from(report.samples));
    let complete = match report.end {
        End::Underrun => return Err(RigError::Underrun),
        End::Finished => counts == (program.polls, program.samples),
        End::StillBusy => counts.0 < program.polls && counts.1 <= program.samples,
    };
    if !complete || results.len() != report.result_bytes() {
        return Err(RigError::Nonsense);
    }
    let (polls, samples) = results.split_at(2 * counts.0);
    let busy_readings =
        polls.as_chunks().0.iter().map(|&left| program.poll_limit.checked_sub(u16::from_le_bytes(left)));
    let busy_readings: Vec<u16> = busy_readings.collect::<Option<_>>().ok_or(RigError::Nonsense)?;

    let planned = program.duration(busy_readings.iter().copied().map(u64::from).sum());
    let measured = Nanos::micros(report.micros.into());
    let slack = CLOCK_SLACK + Nanos::micros(report.unwatched_micros.into());
    if report.end == End::Finished && (measured + Nanos::micros(1) < planned || measured > planned + slack) {
        return Err(RigError::Clock { planned, measured });
    }
    Ok(Observations { busy_readings, samples: samples.to_vec(), still_busy: report.end == End::StillBusy })
}
