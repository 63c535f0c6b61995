//! Passes the measurements that are within a waiver. They keep the datasheet's limit, so that the margin stays true.

use super::grade::seems_too_fast;
use crate::record::{Grade, Measurement};
use lcd_hil_emulator::Limits;

/// `with_waivers` are the same measurements, graded by the limits that the waivers give. With `strict` a marginal
/// measurement would fail, so a waiver covers that too.
pub fn pass_waived(measurements: &mut [Measurement], with_waivers: &[Measurement], datasheet: &Limits, strict: bool) {
    for measurement in measurements {
        if seems_too_fast(measurement, datasheet) {
            // A waiver allows only for slowness.
            continue;
        }
        let would_fail = measurement.grade == Grade::Fail || (strict && measurement.grade == Grade::Marginal);
        let Some(waived) = with_waivers.iter().find(|waived| waived.name == measurement.name) else { continue };
        // The oscillator is implied by the busy times, so their waivers move its value and not its limit.
        let is_affected = waived.limit != measurement.limit || waived.value != measurement.value;
        if would_fail && is_affected && waived.grade != Grade::Fail {
            measurement.grade = Grade::Pass;
            measurement.note = Some("passes by a waiver".to_owned());
        }
    }
}
