//! Finds a controller that drops a data write at regular intervals.
//!
//! It goes by the gaps between the losses. Without a power switch, the first may come anywhere.

use super::{Cause, probe::Prober};
use crate::rig::RigError;
use lcd_hil_emulator::{BUSY_FLAG, Enable, Lines};
use lcd_hil_panel_sim::{Defect, Fault};

/// Writes come in runs, with the address set before each. The first probe has runs of this length, and finds out whether
/// any write is lost.
const FIRST_RUN_LENGTH: usize = 16;
/// The second measures the interval. Its runs have another length, so that nothing which comes with each run can pass
/// for an interval.
const SECOND_RUN_LENGTH: usize = 13;
/// The runs take turns to start at these, so that a controller that ignores everything cannot pass for one that loses
/// every write.
const RUN_STARTS: [u8; 2] = [0x01, 0x41];
/// The longest interval that is looked for.
const LONGEST_INTERVAL: usize = 1_100;

/// Finds the controllers that lose writes, and adds that to the faults that `prober` knows.
pub(super) fn examine(prober: &mut Prober) -> Result<Vec<Cause>, RigError> {
    let mut faults = Vec::new();
    for enable in prober.live_enables() {
        let is_loss_here =
            |fault: &Fault| matches!(fault.defect, Defect::LostWrite(_)) && fault.on.is_none_or(|on| on == enable);
        if prober.known.iter().any(is_loss_here) {
            continue;
        }
        if let Some(interval) = find_interval(prober, enable)? {
            faults.push(prober.fault_in(enable, Defect::LostWrite(interval)));
        }
    }
    if let [first, second] = faults[..]
        && first.defect == second.defect
    {
        // The same in both controllers is one cause.
        faults = vec![first.defect.into()];
    }
    prober.known.extend(&faults);
    Ok(faults.into_iter().map(|fault| Cause::Fault(vec![fault])).collect())
}

/// How many writes there are from one loss to the next, if that is always the same.
fn find_interval(prober: &mut Prober, enable: Enable) -> Result<Option<u32>, RigError> {
    let Some(first_probe) = play(prober, enable, FIRST_RUN_LENGTH, LONGEST_INTERVAL)? else { return Ok(None) };
    if !first_probe.contains(&true) {
        return Ok(None);
    }
    let Some(second_probe) = play(prober, enable, SECOND_RUN_LENGTH, 2 * LONGEST_INTERVAL)? else { return Ok(None) };
    let mut losses = (0..second_probe.len()).filter(|&write| second_probe[write]);
    let (Some(first), Some(second)) = (losses.next(), losses.next()) else { return Ok(None) };
    let interval = second - first;
    let is_regular = has_interval(&first_probe, interval) && has_interval(&second_probe, interval);
    Ok(if is_regular { Some(interval as u32) } else { None })
}

/// Whether just one write in each `interval` is `lost`, and always the same one.
fn has_interval(lost: &[bool], interval: usize) -> bool {
    let first = lost.iter().position(|&is_lost| is_lost);
    lost.iter().enumerate().all(|(write, &is_lost)| is_lost == (Some(write % interval) == first))
}

/// Makes at least so many `writes`, and says of each whether it left the address where it was. `None` if an address is
/// wrong in some other way.
fn play(prober: &mut Prober, enable: Enable, run_length: usize, writes: usize) -> Result<Option<Vec<bool>>, RigError> {
    let [one, other] = RUN_STARTS;
    let rounds = writes.div_ceil(RUN_STARTS.len() * run_length);
    let run = format!("ddram $a; repeat {run_length}; write 0x55; status; end");
    let body = format!("repeat {rounds}; for $a in {one} {other}; {run}; end; end");
    let statuses = prober.observe(&[enable], Lines::Two, &body)?.bytes();

    let mut lost = Vec::new();
    for (run, start) in statuses.chunks(run_length).zip(RUN_STARTS.into_iter().cycle()) {
        let mut before = start;
        for status in run {
            let address = status & !BUSY_FLAG;
            if address != before && address != before + 1 {
                return Ok(None);
            }
            lost.push(address == before);
            before = address;
        }
    }
    Ok(Some(lost))
}
