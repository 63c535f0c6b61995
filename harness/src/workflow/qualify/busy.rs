//! Times the busy flag.

use super::meter::Meter;
use crate::{
    engine::NoVerdict,
    plan::{self, Setup, single_enable},
    script::{Action, Pace, Power},
};
use lcd_hil_emulator::{BUSY_FLAG, EntryMode, Hertz, Instruction, Limits, Lines, Nanos, Ram, Width};

const REPEATS: usize = 9;
const RESETS: usize = 3;
/// The reset is watched for this many steps, of which the profile's wait after power-on is half.
const RESET_STEPS: u64 = 400;

/// When the flag was last seen high, if it was, and first seen low, if it was.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bracket {
    pub busy: Option<Nanos>,
    pub ready: Option<Nanos>,
}

/// An instruction class: its name, the profile's figure for it, and an example.
pub fn classes(width: Width) -> [(&'static str, &'static str, Action); 10] {
    [
        ("clear", "clear", Action::from(Instruction::Clear)),
        ("home", "home", Action::from(Instruction::Home)),
        ("entry mode", "instruction", Action::from(Instruction::Entry(EntryMode::INCREMENT))),
        (
            "display control",
            "instruction",
            Action::from(Instruction::Display { on: true, cursor: false, blink: false }),
        ),
        ("shift", "instruction", Action::from(Instruction::Shift { display: false, right: true })),
        ("function set", "instruction", Action::from(Instruction::Function { width, lines: Lines::Two, tall: false })),
        ("CGRAM address", "instruction", Action::from(Instruction::SetAddress(Ram::Cgram, 0))),
        ("DDRAM address", "instruction", Action::from(Instruction::SetAddress(Ram::Ddram, 0))),
        ("data read", "data", Action::Read(1)),
        ("data write", "data", Action::Write(vec![b' '])),
    ]
}

/// The oscillator at which Clear takes `time`.
pub fn oscillator(limits: &Limits, time: Nanos) -> Hertz {
    Hertz((limits.clear.0 * u64::from(limits.oscillator_typ.0) / time.0.max(1)).clamp(1, u32::MAX.into()) as u32)
}

impl Meter<'_> {
    /// Polls after each of `count` such transfers, on each controller.
    fn poll(&mut self, action: &Action, count: usize) -> Result<Vec<Bracket>, NoVerdict> {
        let mut brackets = Vec::new();
        for &enable in self.panel.enables() {
            let mut sequence = self.sequence(self.width);
            sequence.select(single_enable(enable)).wake(Lines::Two).ddram(0).act(Action::Pace(Pace::Poll));
            sequence.actions.extend(
                std::iter::repeat_n(action.clone(), count).flat_map(|action| [action, Action::Wait(Nanos::micros(20))]),
            );
            let plan = plan::plan_actions(&sequence.actions, self.safe()).plan;
            for (program, seen) in plan.programs.iter().zip(self.observe(&plan)?) {
                let readings = seen.busy_readings.iter().map(|&busy| (u64::from(busy), true));
                let endless = seen.still_busy.then_some((u64::from(program.poll_limit) + 1, false));
                brackets.extend(plan::sample_points(program).polls.into_iter().zip(readings.chain(endless)).map(
                    |(first, (busy, ended))| {
                        let reading = |index: u64| first + program.polling_time(index);
                        Bracket { busy: busy.checked_sub(1).map(reading), ready: ended.then(|| reading(busy)) }
                    },
                ));
            }
        }
        Ok(brackets)
    }

    pub fn busy_times(&mut self, action: &Action) -> Result<Vec<Bracket>, NoVerdict> {
        self.poll(action, REPEATS)
    }

    /// Lengthens every wait if the panel is slower than its profile allows. The polls for this are as
    /// relaxed as the bus can be, and wait for a panel ten times too slow.
    pub fn adapt_to_oscillator(&mut self) -> Result<(), NoVerdict> {
        let profile = self.panel.limits.clone();
        self.panel.limits.bus = self.relaxed;
        self.panel.limits.oscillator_min.0 /= 10;
        let operations = [
            (Action::from(Instruction::Clear), profile.clear),
            (Action::from(Instruction::Home), profile.home),
            (Action::from(Instruction::SetAddress(Ram::Ddram, 0)), profile.instruction),
            (Action::Write(vec![b' ']), profile.data),
        ];
        let mut slowest = None;
        for (action, typical) in operations {
            let rate = |time: Nanos| {
                (typical.0 * u64::from(profile.oscillator_typ.0) / time.0.max(1) / 4 * 3).min(u32::MAX.into()) as u32
            };
            slowest = self
                .poll(&action, 1)?
                .iter()
                .filter_map(|bracket| bracket.ready.and(bracket.busy))
                .map(rate)
                .chain(slowest)
                .min();
        }
        self.panel.limits = profile;
        self.panel.limits.oscillator_min.0 = slowest
            .unwrap_or(u32::MAX)
            .clamp(self.panel.limits.oscillator_min.0 / 10, self.panel.limits.oscillator_min.0);
        Ok(())
    }

    /// From the supply's switch. A controller that does not answer yet reads as busy, through the pull-ups.
    pub fn reset_times(&mut self) -> Result<Vec<Bracket>, NoVerdict> {
        let (enables, rise) = (self.panel.enables(), self.tolerances().power_rise);
        let mut sequence = self.sequence(Width::Eight);
        sequence.act(Action::Power(Power::Cycle));
        for _ in 0..RESET_STEPS {
            for &enable in enables {
                sequence.select(single_enable(enable)).act(Action::Status);
            }
            sequence.wait(Nanos(2 * self.panel.limits.power_on.0 / RESET_STEPS));
        }
        let plan = plan::plan_actions(&sequence.actions, Setup { width: Width::Eight, ..self.safe() }).plan;
        let times = plan::sample_points(&plan.programs[0]).since_power_on;
        let reset = |_| {
            let samples = self.observe(&plan)?.remove(0).samples;
            let last_busy = samples.iter().rposition(|sample| sample & BUSY_FLAG != 0);
            // Each controller has to have been seen ready. The supply may have been up from the start, or only
            // after its rise.
            let ready = times.get(last_busy.map_or(0, |last| last + 1) + enables.len() - 1).copied();
            Ok(Bracket { busy: last_busy.map(|last| times[last].since(rise)), ready })
        };
        (0..RESETS).map(reset).collect()
    }
}
