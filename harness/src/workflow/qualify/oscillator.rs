//! Times an ordinary instruction and a data write finely enough to give the oscillator's rate.
//!
//! Clear and Home would be easier to time, but real controllers take more or fewer clocks for them than their
//! datasheets say. An ordinary instruction is over within a few dozen readings of the flag, so it is timed many times,
//! with the readings a little later each time, as on a vernier.

use super::{
    busy::{BusyTimes, ExecutionFigure, FlagFallWindow},
    meter::Meter,
};
use crate::{engine::NoVerdict, script::Action};
use lcd_hil_emulator::{Nanos, Timing};

/// The steps together span the time between two readings on a 4-bit bus.
const VERNIER_STEP: Nanos = Nanos(80);
const VERNIER_STEPS: u64 = 16;

/// A window for each of the two operations that show the oscillator.
#[derive(Debug, Clone, Copy)]
pub struct OrdinaryTimes {
    pub instruction: FlagFallWindow,
    pub data: FlagFallWindow,
}

impl Meter<'_> {
    /// Returns when the flag falls after each of the two operations.
    pub fn time_ordinary_operations(&mut self, busy_times: &mut [BusyTimes]) -> Result<OrdinaryTimes, NoVerdict> {
        let instruction = self.refine(busy_times, ExecutionFigure::Instruction)?;
        let data = self.refine(busy_times, ExecutionFigure::Data)?;
        Ok(OrdinaryTimes { instruction, data })
    }

    /// Times the class of `figure` that shows the clock, and adds the window to that class's own. It may prove an
    /// overrun that is shorter than the time between two readings.
    fn refine(&mut self, busy_times: &mut [BusyTimes], figure: ExecutionFigure) -> Result<FlagFallWindow, NoVerdict> {
        let times = busy_times.iter_mut().find(|times| times.class.shows_clock && times.class.figure == figure);
        let times = times.expect("one class of instruction shows the clock, and one of data");
        let window = self.time_finely(&times.class.example)?;
        times.windows.push(window);
        Ok(window)
    }

    /// Returns when the flag falls after `operation`, on the slowest controller.
    fn time_finely(&mut self, operation: &Action) -> Result<FlagFallWindow, NoVerdict> {
        let relaxed = self.relaxed;
        let windows = self.time_with_vernier(operation);
        // The timings are put back even if the rig has failed.
        self.relaxed = relaxed;

        let of_each_controller = windows?.into_iter().map(|windows| narrowest(&windows));
        let slowest = of_each_controller.max_by_key(|window| (window.first_ready.is_none(), window.first_ready));
        Ok(slowest.expect("a module has a controller"))
    }

    /// Returns the windows of each controller.
    fn time_with_vernier(&mut self, operation: &Action) -> Result<Vec<Vec<FlagFallWindow>>, NoVerdict> {
        let mut by_controller = vec![Vec::new(); self.panel.enables().len()];
        // The first reading comes a fixed time after the instruction's holds. Short ones let a fast panel be seen busy.
        let bus = self.panel.limits.bus;
        let shortest_hold = bus[Timing::AddressHold].max(bus[Timing::DataHold]) + self.tolerances().skew;
        for step in 1..=VERNIER_STEPS {
            let hold = shortest_hold + Nanos(step * VERNIER_STEP.0);
            self.relaxed[Timing::AddressHold] = hold;
            self.relaxed[Timing::DataHold] = hold;
            let one_of_each = self.time_transfer(operation, 1)?;
            for (windows, window) in by_controller.iter_mut().zip(one_of_each) {
                windows.push(window);
            }
        }
        Ok(by_controller)
    }
}

/// What several timings of one instruction show together.
fn narrowest(windows: &[FlagFallWindow]) -> FlagFallWindow {
    let last_busy = windows.iter().filter_map(|window| window.last_busy).max();
    // `None` sorts first, so a flag that once did not fall leaves no time that is known to be enough.
    let first_ready = windows.iter().map(|window| window.first_ready).min().flatten();
    if let Some(busy) = last_busy
        && let Some(ready) = first_ready
        && ready < busy
    {
        // A real controller starts on its own next clock, so the time varies, at least from the one to the other.
        return FlagFallWindow { last_busy: Some(ready), first_ready: Some(busy) };
    }
    FlagFallWindow { last_busy, first_ready }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    fn window((last_busy, first_ready): (Option<u64>, Option<u64>)) -> FlagFallWindow {
        FlagFallWindow { last_busy: last_busy.map(Nanos), first_ready: first_ready.map(Nanos) }
    }

    #[rstest]
    #[case::steady([(Some(100), Some(164)), (Some(140), Some(204))], (Some(140), Some(164)))]
    #[case::varying([(Some(100), Some(164)), (Some(300), Some(364))], (Some(164), Some(300)))]
    #[case::never_seen_busy([(None, Some(80)), (None, Some(88))], (None, Some(80)))]
    #[case::once_never_ready([(Some(100), Some(164)), (Some(900), None)], (Some(900), None))]
    fn timings_narrow_each_other(
        #[case] timings: [(Option<u64>, Option<u64>); 2],
        #[case] together: (Option<u64>, Option<u64>),
    ) {
        assert_eq!(narrowest(&timings.map(window)), window(together));
    }
}
