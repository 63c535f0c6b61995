//! Measures each time that the panel needs and its profile does not allow: the reset, bus timings and busy times.
//!
//! A trial plays a probe with one time cut short, and passes if the panel answers as it does when given plenty. So the
//! panel is compared with itself, and none of its other faults can pass for slowness.

use super::{
    Cause,
    deviation::{Deviation, Figure, SlowOscillator},
    evidence::Evidence,
    probe::{Pace, Prober},
};
use crate::{rig::RigError, support::oscillator::implied_rate};
use lcd_hil_emulator::{BUSY_FLAG, Bits, Enable, Limits, Lines, Nanos, Panel, Timing};
use lcd_hil_panel_sim::BusyOperation;
use lcd_hil_protocol::program::TICK_NS;

/// The order of the trials. Each relies on those before it: a short pulse brings a short read delay with it, and a
/// short cycle everything else.
const BUS_FIGURES: [Figure; 8] = [
    Figure::Bus(Timing::AddressSetup),
    Figure::Bus(Timing::AddressHold),
    Figure::Bus(Timing::DataSetup),
    Figure::Bus(Timing::DataHold),
    Figure::Bus(Timing::ReadDelay),
    Figure::Bus(Timing::Pulse),
    Figure::EnableLow,
    Figure::Bus(Timing::Cycle),
];

/// Moves every line both ways. It is spread over 80 ms, so that a threshold that wanders is met at its worst.
const BUS_PROBE: &str = "
    ddram 0x15; for $b in 0x55 0xAA 0x00 0xFF 0x0F 0xF0 0x5A 0xA5; write $b; status; status; wait 5ms; end;
    ddram 0x15; repeat 8; read 1; status; wait 5ms; end";

/// A flag that has not risen after this long counts as stuck. A profile's Clear may be far longer than its panel's.
const LATEST_FLAG_RISE: Nanos = Nanos::micros(500);

/// One controller's share of the wiring's pattern lasts no longer than this many long waits.
const LONG_WAITS_IN_PATTERN: u64 = 50;

/// Times of operations count as one proportion if they differ by no more than this percentage.
const PROPORTION_PERCENT: u64 = 4;
/// The oscillator is blamed only if this many operations agree on its rate. Real panels often finish Home early.
const OPERATIONS_FOR_OSCILLATOR: usize = 3;

/// Finds the figures that the panel exceeds, and fits the pace of `prober` to them.
pub(super) fn examine(prober: &mut Prober) -> Result<Vec<Cause>, RigError> {
    // The pattern has shown only that the long wait is enough, and the slow edges around it lengthened even that.
    prober.pace.long += Nanos(2 * prober.pace.cycle().0);
    prober.pace.short = prober.pace.long;

    let enables = prober.live_enables();
    let mut deviations = Vec::new();
    for &enable in &enables {
        let mut meter = SpeedMeter { relaxed: prober.setup.panel.clone(), prober, enable, deviations: Vec::new() };
        meter.measure_all()?;
        for deviation in meter.deviations {
            add_or_merge(&mut deviations, deviation);
        }
    }

    let mut relaxed = prober.setup.panel.limits.clone();
    for deviation in &deviations {
        deviation.relax(&mut relaxed);
    }
    let Pace { reset, long, short, .. } = Pace::new(&relaxed, 1);
    prober.pace = Pace { reset, long, short, ..prober.pace };

    // A trial's wait is longer than was asked for, by the edges on each side of it.
    let edges: Nanos = Timing::ALL.into_iter().map(|timing| relaxed.bus[timing]).sum();
    // A bad data line turns Clear and Home into other instructions, which leaves two operations to go by.
    let quorum = if prober.pace.distrusts_cable { 2 } else { OPERATIONS_FOR_OSCILLATOR };
    Ok(into_causes(deviations, &prober.setup.panel.limits, Nanos(2 * edges.0), quorum))
}

/// A time after a Clear at which any controller has raised its busy flag, and none is done.
pub(super) fn middle_of_clear(limits: &Limits) -> Nanos {
    Nanos(limits.at_oscillator(limits.oscillator_max, limits.clear).0 / 2).min(LATEST_FLAG_RISE)
}

/// A figure that both controllers exceed is one deviation, with the longer time.
fn add_or_merge(deviations: &mut Vec<Deviation>, new: Deviation) {
    match deviations.iter_mut().find(|earlier| earlier.figure == new.figure) {
        Some(earlier) => *earlier = Deviation { measured: earlier.measured.max(new.measured), on: None, ..new },
        None => deviations.push(new),
    }
}

/// Puts `quorum` or more operations that are late in one proportion down to the oscillator. Each time may be out by
/// `uncertainty`.
fn into_causes(mut deviations: Vec<Deviation>, limits: &Limits, uncertainty: Nanos, quorum: usize) -> Vec<Cause> {
    let mut operations: Vec<Deviation> = Vec::new();
    for figure in Figure::OPERATIONS.map(Figure::Busy) {
        operations.extend(deviations.iter().filter(|deviation| deviation.figure == figure));
    }
    let mut causes = Vec::new();
    for leader in &operations {
        let rate = implied_rate(limits, leader.figure.stated(limits), leader.measured);
        let mut agreeing: Vec<Deviation> = operations.clone();
        agreeing.retain(|operation| {
            let predicted = limits.at_oscillator(rate, operation.figure.stated(limits));
            let slack = predicted.0 * PROPORTION_PERCENT / 100 + uncertainty.0;
            predicted.0.abs_diff(operation.measured.0) <= slack
        });
        if agreeing.len() >= quorum {
            deviations.retain(|deviation| !agreeing.contains(deviation));
            causes.push(Cause::SlowOscillator(SlowOscillator { rate, operations: agreeing }));
            break;
        }
    }
    causes.extend(deviations.into_iter().map(Cause::Slow));
    causes
}

/// The measurements of one controller.
struct SpeedMeter<'a, 'rig> {
    prober: &'a mut Prober<'rig>,
    enable: Enable,
    /// The profile, with each deviation so far relaxed, so that it stays out of the later trials.
    relaxed: Panel,
    deviations: Vec<Deviation>,
}

impl<'rig> SpeedMeter<'_, 'rig> {
    fn measure_all(&mut self) -> Result<(), RigError> {
        let pace = self.prober.pace;
        if !pace.wakes_up && !self.prober.setup.tolerances.supply_always_on {
            let figure = Figure::Busy(BusyOperation::Reset);
            // A second controller had the first one's share of the pattern to finish its reset in.
            self.measure_wait(figure, pace.reset + Nanos(LONG_WAITS_IN_PATTERN * pace.long.0))?;
            self.prober.pace.reset = pace.reset.max(self.relaxed.limits.power_on);
        }

        let slow = self.prober.observe(&[self.enable], Lines::Two, BUS_PROBE)?;
        let expected = self.answers_to_expect(BUS_FIGURES[0], &slow);
        for figure in BUS_FIGURES {
            let plenty = match figure {
                Figure::Bus(Timing::Pulse) => pace.pulse(),
                Figure::Bus(Timing::Cycle) | Figure::EnableLow => pace.cycle(),
                _ => pace.edge,
            };
            self.measure(figure, plenty, &expected)?;
        }

        let limits = &self.prober.setup.panel.limits;
        self.measure_wait(Figure::BusyCheckDelay, middle_of_clear(limits))?;

        // The pattern need not have had a Clear or a Home, so its pace is no bound on those.
        let plenty_for_clear = pace.long.max(Pace::new(limits, Pace::MOST_PATIENCE).long);
        for operation in Figure::OPERATIONS {
            let is_long = matches!(operation, BusyOperation::Clear | BusyOperation::Home);
            self.measure_wait(Figure::Busy(operation), if is_long { plenty_for_clear } else { pace.long })?;
        }
        Ok(())
    }

    /// Measures a figure whose trial has its own probe, against the answers that the panel gives with `plenty`.
    fn measure_wait(&mut self, figure: Figure, plenty: Nanos) -> Result<(), RigError> {
        let with_plenty = self.trial(figure, plenty)?;
        if figure == Figure::BusyCheckDelay && with_plenty.bytes().iter().all(|status| status & BUSY_FLAG == 0) {
            // The flag is stuck, or the Clear did not arrive as one. Either way there is no rise to time.
            return Ok(());
        }
        let expected = self.answers_to_expect(figure, &with_plenty);
        self.measure(figure, plenty, &expected)
    }

    /// The samples of `reference`, without the bits that may be different the next time.
    fn answers_to_expect(&self, figure: Figure, reference: &Evidence) -> Vec<Bits> {
        let mut masks: Vec<u8> =
            reference.expected_samples(&self.prober.known).iter().map(|bits| bits.mask()).collect();
        if matches!(figure, Figure::Busy(_) | Figure::BusyCheckDelay) {
            // The last read is for the flag alone, since the address may lag behind that.
            for (index, mask) in masks.iter_mut().rev().take(reference.samples_per_read()).rev().enumerate() {
                *mask &= if index == 0 { BUSY_FLAG } else { 0 };
            }
        }
        reference.samples.iter().zip(masks).map(|(&sample, mask)| Bits::new(sample, mask)).collect()
    }

    /// If the trial fails at the figure's limit, finds the least time up to `plenty` with which it passes.
    fn measure(&mut self, figure: Figure, plenty: Nanos, expected: &[Bits]) -> Result<(), RigError> {
        let mut limit = figure.allowed(&self.prober.setup.panel.limits);
        if figure == Figure::BusyCheckDelay {
            limit = limit.max(self.relaxed.limits.flag_rise_allowance());
        }
        let has_two_controllers = self.relaxed.enables().len() > 1;
        let on = has_two_controllers.then_some(self.enable);
        let mut passes = |time: Nanos| self.passes(figure, time, expected);
        // One failure could be a fault that comes and goes, and that has nothing to do with this figure.
        if passes(limit)? || passes(limit)? {
            return Ok(());
        }

        let step = match figure {
            Figure::Bus(_) | Figure::EnableLow => u64::from(TICK_NS),
            Figure::Busy(BusyOperation::Reset) => Nanos::micros(100).0,
            Figure::Busy(_) | Figure::BusyCheckDelay => Nanos::micros(1).0,
        };
        let most = plenty.0.div_ceil(step);
        let mut failing = limit.0 / step;
        let mut passing = (2 * failing + 1).min(most);
        while !passes(Nanos(passing * step))? {
            if passing >= most {
                // No time is enough, so this figure is not what is wrong.
                return Ok(());
            }
            failing = passing;
            passing = (2 * passing).min(most);
        }
        while failing + 1 < passing {
            let middle = failing.midpoint(passing);
            if passes(Nanos(middle * step))? {
                passing = middle;
            } else {
                failing = middle;
            }
        }

        // One pass could be chance as well. A figure is to blame only if time alone decides, trial after trial.
        let deviation = Deviation { figure, measured: Nanos(passing * step), on };
        let enough = deviation.with_margin().min(plenty);
        let is_repeatable = passes(enough)? && passes(enough)? && !passes(limit)? && passes(enough)?;
        if is_repeatable {
            deviation.relax(&mut self.relaxed.limits);
            self.deviations.push(deviation);
        }
        Ok(())
    }

    /// Whether the panel gives the `expected` answers when it gets `time` for `figure`.
    fn passes(&mut self, figure: Figure, time: Nanos, expected: &[Bits]) -> Result<bool, RigError> {
        let evidence = self.trial(figure, time)?;
        let mut expected = expected.to_vec();
        if self.prober.pace.distrusts_cable {
            // A bad cable can turn one operation into another, and then a sound controller's answers depend on the
            // time too. Only the bits in which they do not are compared.
            for (bits, sound) in expected.iter_mut().zip(evidence.expected_samples(&self.prober.known)) {
                *bits = bits.only(sound.mask() & !sound.differences(bits.value()));
            }
        }
        Ok(evidence.reads_differing_from(&expected).is_empty())
    }

    /// Plays the probe for `figure`, in which the panel gets `time` for it.
    fn trial(&mut self, figure: Figure, time: Nanos) -> Result<Evidence<'rig>, RigError> {
        let slow = self.prober.pace.slow_timing();
        let timing = match figure {
            Figure::Busy(operation) => {
                let statements = self.busy_probe(operation, time);
                return self.prober.play(&self.relaxed, &statements);
            }
            Figure::BusyCheckDelay => {
                let body = format!("timing default; clear; wait {}ns; status", time.0);
                let statements = self.prober.after_power_cycle(&[self.enable], Lines::Two, &body);
                return self.prober.play(&self.relaxed, &statements);
            }
            // The shortest cycle has no room for slow timings within it, nor the shortest pulse for a slow read delay.
            Figure::Bus(Timing::Cycle) => "timing default cycle=min".to_owned(),
            Figure::EnableLow => format!("timing default pulse={}ns cycle=min", self.prober.pace.pulse().0),
            Figure::Bus(Timing::Pulse) => format!("{slow} pulse=min read-delay=default"),
            Figure::Bus(timing) => format!("{slow} {timing}=min"),
        };
        let mut planned_for = self.relaxed.clone();
        figure.allow(&mut planned_for.limits, time);
        let statements = self.prober.after_power_cycle(&[self.enable], Lines::Two, &format!("{timing}; {BUS_PROBE}"));
        self.prober.play(&planned_for, &statements)
    }

    /// Starts `operation` twice. The first time an address is set after `time`, to be read back later, and the second
    /// time the busy flag is read. Either alone can miss a slow panel: it may take transfers while it is busy, or its
    /// flag may be stuck or not yet valid. In the other order, a slow operation could swallow the second one unseen.
    fn busy_probe(&self, operation: BusyOperation, time: Nanos) -> String {
        let pace = &self.prober.pace;
        let rest = format!("wait {}ns", pace.long.0);
        let statement = match operation {
            BusyOperation::Reset => {
                let power_on = format!("power cycle; wait {}ns", time.0);
                let (enable, slow, start) = (self.enable, pace.slow_timing(), self.prober.start(Lines::One));
                return format!("select {enable}; {slow}; {power_on}; {start}; ddram 0x15; status; {power_on}; status");
            }
            BusyOperation::Clear => "clear",
            BusyOperation::Home => "home",
            BusyOperation::Instruction => "ddram 0x10",
            BusyOperation::Data => "write 0x55",
        };
        let flag_time = time.max(self.relaxed.limits.busy_check_delay);
        let body = format!(
            "timing default; {statement}; wait {}ns; ddram 0x15; {rest}; status; {statement}; wait {}ns; status",
            time.0, flag_time.0
        );
        self.prober.after_power_cycle(&[self.enable], Lines::Two, &body)
    }
}
