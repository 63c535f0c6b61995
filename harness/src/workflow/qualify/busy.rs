//! Times the busy flag, after each class of instruction and after power-on.

use super::{clock::Clock, meter::Meter};
use crate::{
    engine::{NoVerdict, waivers::at_typical_oscillator},
    plan::{self, Observations, Plan, PlanSetup, Program, single_enable},
    script::{Action, Pace, Power},
    support::oscillator::implied_rate,
};
use lcd_hil_emulator::{BUSY_FLAG, EntryMode, Hertz, Instruction, Limits, Lines, Nanos, Panel, Ram, Width};

/// How many times each class of instruction is timed, on each controller.
const POLLS_PER_CLASS: usize = 9;
/// The pause after each transfer that is timed.
const PAUSE_BETWEEN_POLLS: Nanos = Nanos::micros(20);
/// A panel can be measured if it is up to this many times slower than its profile allows.
const MAX_SLOWDOWN: u32 = 10;
/// Polls that have to outwait no more than this can read the flag as often as the bus allows.
const LONGEST_FINELY_POLLED: Nanos = Nanos::millis(10);
/// How many power-on resets are timed.
const RESETS: usize = 3;
/// The flag is read this many times in a reset, over twice the profile's wait after power-on.
const READS_PER_RESET: u64 = 400;

/// The window in which the busy flag fell: the times of the reads on either side of its fall.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FlagFallWindow {
    /// `None` if the flag was low at the first read.
    pub last_busy: Option<Nanos>,
    /// `None` if the flag was never seen low.
    pub first_ready: Option<Nanos>,
}

/// The window of the longest of several operations. No time is known to be enough unless the flag fell in each.
pub fn longest_of(windows: &[FlagFallWindow]) -> FlagFallWindow {
    let last_busy = windows.iter().filter_map(|window| window.last_busy).max();
    let ready_times: Option<Vec<Nanos>> = windows.iter().map(|window| window.first_ready).collect();
    FlagFallWindow { last_busy, first_ready: ready_times.and_then(|times| times.into_iter().max()) }
}

/// One of the execution times that a profile gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ExecutionFigure {
    Clear,
    Home,
    Instruction,
    Data,
}

impl ExecutionFigure {
    /// Its key in a profile.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clear => "clear",
            Self::Home => "home",
            Self::Instruction => "instruction",
            Self::Data => "data",
        }
    }

    /// Its time at the typical oscillator.
    pub fn typical(self, limits: &Limits) -> Nanos {
        match self {
            Self::Clear => limits.clear,
            Self::Home => limits.home,
            Self::Instruction => limits.instruction,
            Self::Data => limits.data,
        }
    }
}

/// A class of instruction, or of data transfer, whose busy time is measured.
pub struct InstructionClass {
    pub name: &'static str,
    /// The figure that limits its time.
    pub figure: ExecutionFigure,
    /// The transfer that is timed for the class.
    pub example: Action,
    /// It is timed finely too, for the oscillator. One class of instruction is, and one of data.
    pub shows_clock: bool,
}

impl InstructionClass {
    pub fn measurement_name(&self) -> String {
        format!("busy: {}", self.name)
    }
}

/// How long one class kept the panel busy, each time that it was tried.
pub struct BusyTimes {
    pub class: InstructionClass,
    pub windows: Vec<FlagFallWindow>,
    /// When the operation ends, if the flag does not show it and it is beyond its limit.
    pub hidden_overrun: Option<FlagFallWindow>,
}

impl BusyTimes {
    pub fn was_seen_busy(&self) -> bool {
        self.windows.iter().any(|window| window.last_busy.is_some())
    }
}

/// Every class, in the order in which they are measured and reported.
pub fn instruction_classes(width: Width) -> [InstructionClass; 10] {
    let class = |name, figure, example| InstructionClass { name, figure, example, shows_clock: false };
    let ordinary = |name, instruction: Instruction| class(name, ExecutionFigure::Instruction, instruction.into());
    let showing_clock = |class| InstructionClass { shows_clock: true, ..class };
    [
        class("clear", ExecutionFigure::Clear, Instruction::Clear.into()),
        class("home", ExecutionFigure::Home, Instruction::Home.into()),
        ordinary("entry mode", Instruction::Entry(EntryMode::INCREMENT)),
        ordinary("display control", Instruction::Display { on: true, cursor: false, blink: false }),
        ordinary("shift", Instruction::Shift { display: false, right: true }),
        ordinary("function set", Instruction::Function { width, lines: Lines::Two, tall: false }),
        ordinary("CGRAM address", Instruction::SetAddress(Ram::Cgram, 0)),
        showing_clock(ordinary("DDRAM address", Instruction::SetAddress(Ram::Ddram, 0))),
        class("data read", ExecutionFigure::Data, Action::Read(1)),
        showing_clock(class("data write", ExecutionFigure::Data, Action::Write(vec![b' ']))),
    ]
}

impl Meter<'_> {
    /// Times each class of instruction as closely as can be, and finds the clock from those times.
    pub fn time_operations(&mut self, datasheet: &Limits) -> Result<(Vec<BusyTimes>, Clock), NoVerdict> {
        let mut busy_times = self.busy_times()?;
        let ordinary = self.time_ordinary_operations(&mut busy_times)?;
        self.time_hidden_overruns(&mut busy_times, datasheet)?;
        let clock = Clock::new(datasheet, ordinary, &busy_times);
        Ok((busy_times, clock))
    }

    /// Times each class of instruction by polls alone.
    pub fn busy_times(&mut self) -> Result<Vec<BusyTimes>, NoVerdict> {
        let mut busy_times = Vec::new();
        for class in instruction_classes(self.width) {
            let windows = self.time_transfer(&class.example, POLLS_PER_CLASS)?;
            busy_times.push(BusyTimes { class, windows, hidden_overrun: None });
        }
        Ok(busy_times)
    }

    /// Lengthens every wait if the panel is slower than its profile allows.
    pub fn adapt_to_oscillator(&mut self) -> Result<(), NoVerdict> {
        let profile = self.panel.limits.clone();
        let profile_min = profile.oscillator_min.0;
        let lowest_measurable = profile_min / MAX_SLOWDOWN;

        // Nothing is known of the panel yet, so these polls are as relaxed as the bus can be, and wait long.
        self.panel.limits.bus = self.relaxed;
        self.panel.limits.oscillator_min = Hertz(lowest_measurable);
        let slowest = self.slowest_implied_rate(&profile);
        // The limits are put back even if the rig has failed.
        self.panel.limits = profile;
        let slowest = slowest?;

        if let Some(Hertz(rate)) = slowest {
            // Planning for three quarters of the rate leaves each wait a third to spare.
            let planned_rate = (rate / 4 * 3).clamp(lowest_measurable, profile_min);
            self.panel.limits.oscillator_min = Hertz(planned_rate);
        }
        Ok(())
    }

    /// Times one operation for each execution figure, and returns the lowest oscillator rate that any of them implies.
    fn slowest_implied_rate(&mut self, profile: &Limits) -> Result<Option<Hertz>, NoVerdict> {
        let operations = [
            (ExecutionFigure::Clear, Action::from(Instruction::Clear)),
            (ExecutionFigure::Home, Action::from(Instruction::Home)),
            (ExecutionFigure::Instruction, Action::from(Instruction::SetAddress(Ram::Ddram, 0))),
            (ExecutionFigure::Data, Action::Write(vec![b' '])),
        ];
        let mut rates = Vec::new();
        for (figure, transfer) in operations {
            for window in self.time_transfer(&transfer, 1)? {
                // A flag that was never high, or never fell, says nothing about the oscillator.
                if let FlagFallWindow { last_busy: Some(time), first_ready: Some(_) } = window {
                    rates.push(implied_rate(profile, figure.typical(profile), time));
                }
            }
        }
        Ok(rates.into_iter().min())
    }

    /// Makes the transfer `count` times on each controller, and polls after each.
    pub fn time_transfer(&mut self, transfer: &Action, count: usize) -> Result<Vec<FlagFallWindow>, NoVerdict> {
        let is_long = matches!(
            *transfer,
            Action::Command(byte) if matches!(Instruction::from(byte), Instruction::Clear | Instruction::Home)
        );
        let panel = if is_long { self.panel.clone() } else { self.panel_for_fine_polls() };
        let mut windows = Vec::new();
        for &enable in self.panel.enables() {
            let mut builder = self.builder(self.width);
            builder.select(single_enable(enable)).wake(Lines::Two).ddram(0).push(Action::Pace(Pace::Poll));
            for _ in 0..count {
                builder.push(transfer.clone()).wait(PAUSE_BETWEEN_POLLS);
            }
            let plan = plan::plan_actions(builder.actions(), PlanSetup { panel: &panel, ..self.safe_setup() }).plan;
            let observations = self.observe(&plan)?;
            for (program, seen) in plan.programs.iter().zip(&observations) {
                windows.extend(poll_windows(program, seen));
            }
        }
        Ok(windows)
    }

    /// The panel to plan for where neither Clear nor Home is polled. Polls that can outwait a very slow one read the
    /// flag too seldom to time anything else.
    pub fn panel_for_fine_polls(&self) -> Panel {
        let mut panel = self.panel.clone();
        let longest = at_typical_oscillator(&panel.limits, LONGEST_FINELY_POLLED);
        panel.limits.clear = panel.limits.clear.min(longest);
        panel.limits.home = panel.limits.home.min(longest);
        panel
    }

    /// Times the power-on reset, from the supply's switch. A controller that does not answer yet reads as busy,
    /// through the pull-ups.
    pub fn reset_times(&mut self) -> Result<Vec<FlagFallWindow>, NoVerdict> {
        if self.tolerances().supply_always_on {
            // There is no reset to time.
            return Ok(Vec::new());
        }
        let plan = self.reset_plan();
        let sample_times = plan::sample_points(&plan.programs[0]).since_power_on;
        let mut windows = Vec::new();
        for _ in 0..RESETS {
            let observations = self.observe(&plan)?;
            windows.push(self.reset_window(&observations[0].samples, &sample_times));
        }
        Ok(windows)
    }

    /// Cycles the power, and then reads the status of each controller in turn, at even intervals.
    fn reset_plan(&self) -> Plan {
        let interval = Nanos(2 * self.panel.limits.power_on.0 / READS_PER_RESET);
        // A controller comes out of its reset in 8-bit mode, however many lines are wired.
        let mut builder = self.builder(Width::Eight);
        builder.push(Action::Power(Power::Cycle));
        for _ in 0..READS_PER_RESET {
            for &enable in self.panel.enables() {
                builder.select(single_enable(enable)).push(Action::Status);
            }
            builder.wait(interval);
        }
        plan::plan_actions(builder.actions(), PlanSetup { width: Width::Eight, ..self.safe_setup() }).plan
    }

    /// When the last controller came out of its reset, given each status that was read and its time.
    fn reset_window(&self, statuses: &[u8], times: &[Nanos]) -> FlagFallWindow {
        let last_busy = statuses.iter().rposition(|status| (status & BUSY_FLAG) != 0);
        let first_ready = last_busy.map_or(0, |index| index + 1);
        // Each controller has to have been seen ready.
        let all_ready = first_ready + self.panel.enables().len() - 1;
        // The supply may have been up from the start, or only after its rise.
        let power_rise = self.tolerances().power_rise;
        FlagFallWindow {
            last_busy: last_busy.map(|index| times[index].since(power_rise)),
            first_ready: times.get(all_ready).copied(),
        }
    }
}

/// A window for each poll that `program` got to, timed from the end of the transfer before that poll.
fn poll_windows(program: &Program, seen: &Observations) -> Vec<FlagFallWindow> {
    let poll_starts = plan::sample_points(program).polls;
    let mut windows = Vec::new();
    for (&start, &busy_reads) in poll_starts.iter().zip(&seen.busy_readings) {
        let busy_reads = u64::from(busy_reads);
        let last_busy = busy_reads.checked_sub(1).map(|index| start + program.polling_time(index));
        let first_ready = start + program.polling_time(busy_reads);
        windows.push(FlagFallWindow { last_busy, first_ready: Some(first_ready) });
    }
    if seen.still_busy
        && let Some(&start) = poll_starts.get(seen.busy_readings.len())
    {
        // The next poll reached its limit, and the program stopped there.
        let last_busy = start + program.polling_time(program.poll_limit.into());
        windows.push(FlagFallWindow { last_busy: Some(last_busy), first_ready: None });
    }
    windows
}
