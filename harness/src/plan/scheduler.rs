//! Lays transfers out in time.
//!
//! The track runs an emulator over what it has laid so far, with every poll finding the
//! panel ready at once. A real poll only takes longer, so a wait that is enough here is
//! enough on the rig.

use super::{
    BusPeer, Origin, Plan, Player, Purpose, ReferenceModel, Setup, nanos, poll_period,
    program::ProgramBuilder,
    refill_budget::Need,
    ticks,
    timing::{Polling, Resolved},
    waveform::{Pen, Shape, Transfer},
};
use crate::{
    script::{Pace, TimingSetting},
    support::interrupt::Interrupt,
};
use lcd_hil_emulator::{BUSY_FLAG, Bits, Controller, Enable, Nanos, Pins, Rule, Timing, Timings, Width};
use lcd_hil_protocol::program::{Data, Direction, MIN_IDLE, Step, Ticks};

/// Waits up to this long become part of the next shape, which keeps paced runs compact.
const LONGEST_FOLDED_WAIT: Nanos = Nanos::micros(150);
const LONGEST_IDLE_OP: Nanos = Nanos::millis(10_000);
/// How long a controller is given to let go of the data lines. No datasheet states it.
const RELEASE: Nanos = Nanos(100);
/// The first poll comes this long after a transfer. The quickest instruction takes 28 µs, so
/// little is lost; and if the flag is stuck low, the firmware can still keep ahead of the bus.
const FIRST_POLL: Nanos = Nanos::micros(22);

/// Why a statement cannot be planned, as "what is wrong; what to try".
pub type Planned<T = ()> = Result<T, String>;

/// The timings of writes and of reads.
#[derive(Debug, Clone)]
pub struct Speed([Resolved; 2]);

impl Speed {
    pub fn new(setup: Setup, settings: &Timings<TimingSetting>) -> Self {
        Self([false, true].map(|reading| setup.resolve(settings, reading)))
    }
}

pub struct Track<'a> {
    pub setup: Setup<'a>,
    pub origin: Origin,
    /// Ends the planning of a long case early.
    pub interrupt: Interrupt,
    /// Each transfer gets a program of its own.
    pub one_by_one: bool,
    plan: Plan,
    builder: ProgramBuilder,
    program_start: Nanos,
    player: Player,
    reference: ReferenceModel,
    pen: Pen,
    polling: Polling,
    /// The wait before the next shape, and how much of it is demanded.
    waiting: Nanos,
    required: Nanos,
    /// The cycle of the last pulse.
    cycle: Nanos,
    /// The controller that was read last, if that was the last pulse.
    talker: Option<Enable>,
    read_status: bool,
    /// A transfer came too soon unless a status read found the panel ready. If one does, the
    /// judge will know RAM that this emulator has forgotten.
    pub may_know_less: bool,
}

/// The panel as the planner takes it to be.
struct Assumed<'a> {
    reference: &'a mut ReferenceModel,
    /// The script expects this read to find it ready. If it does not, the case fails anyway.
    expected_ready: bool,
}

impl BusPeer for Assumed<'_> {
    fn drive(&mut self, at: Nanos, pins: Pins) {
        self.reference.drive(at, pins);
    }

    fn sample(&mut self, at: Nanos) {
        if self.expected_ready {
            self.is_busy(at);
        }
    }

    fn is_busy(&mut self, at: Nanos) -> bool {
        self.reference.emulator.sample(at, Some(0));
        false
    }
}

impl<'a> Track<'a> {
    pub fn new(setup: Setup<'a>, origin: Origin) -> Self {
        Self {
            setup,
            origin,
            interrupt: Interrupt::default(),
            one_by_one: false,
            plan: Plan::default(),
            builder: ProgramBuilder::default(),
            program_start: Nanos::ZERO,
            player: Player::default(),
            reference: ReferenceModel::new(setup),
            pen: Pen::new(setup.least(setup.panel.limits.bus[Timing::AddressSetup])),
            polling: setup.polling(),
            waiting: Nanos::ZERO,
            required: Nanos::ZERO,
            cycle: Nanos::ZERO,
            talker: None,
            read_status: false,
            may_know_less: false,
        }
    }

    pub fn emulator(&self) -> &lcd_hil_emulator::Emulator {
        &self.reference.emulator
    }

    pub fn controller(&self, enable: Enable) -> &Controller {
        self.emulator().controller(enable)
    }

    pub fn now(&self) -> Nanos {
        self.player.now + self.waiting
    }

    pub fn is_powered(&self) -> bool {
        !self.pen.power_off
    }

    pub fn wait(&mut self, time: Nanos) {
        self.waiting += time;
        self.required += time;
    }

    /// Waits until the moment that `when` gives has come for each of these controllers.
    pub fn wait_for(&mut self, enables: &[Enable], when: fn(&Controller) -> Nanos) {
        let moment = enables.iter().map(|&enable| when(self.controller(enable))).max().unwrap_or_default();
        self.wait(moment.since(self.now()));
    }

    /// Includes the time that the rig's supply takes to get there.
    pub fn switch_power(&mut self, on: bool) -> Planned {
        if on == self.is_powered() {
            return Ok(());
        }
        self.make_room()?;
        self.park(!on);
        self.wait(if on { self.setup.tolerances.power_rise } else { self.setup.tolerances.power_fall });
        Ok(())
    }

    /// Samples the data lines while no controller drives them.
    pub fn sample_idle_bus(&mut self) {
        let shape = self.pen.idle_sample();
        self.lay(shape, 0, Purpose::Rest, None);
        self.park(self.pen.power_off);
    }

    /// A write, a lone nibble or a read, with no pacing after it.
    pub fn transfer(&mut self, purpose: Purpose, byte: u8, speed: &Speed) -> Planned {
        let whole: &[Data] =
            if self.setup.width == Width::Four { &[Data::HighNibble, Data::LowNibble] } else { &[Data::Byte] };
        let (transfer, talker) = match &purpose {
            &Purpose::Write { rs, enables } => (Transfer { rs, reading: false, enables, parts: whole }, None),
            Purpose::Nibble { enables } => {
                (Transfer { rs: false, reading: false, enables, parts: &[Data::LowNibble] }, None)
            }
            Purpose::Read { rs, enable, .. } => (
                Transfer { rs: *rs, reading: true, enables: std::slice::from_ref(enable), parts: whole },
                Some(*enable),
            ),
            Purpose::Rest | Purpose::Poll(_) => unreachable!("not a transfer"),
        };
        self.make_room()?;
        let timings = &speed.0[usize::from(transfer.reading)];
        timings.stretched.iter().for_each(|note| self.note(note));
        let shape = self.pen.transfer(transfer, &timings.ticks);
        self.lay(shape, byte, purpose, talker);
        self.cycle = nanos(Ticks(timings.ticks[Timing::Cycle]));
        Ok(())
    }

    /// Lets these controllers finish. Where the busy flag cannot be read, polling falls back to waiting.
    pub fn pace(&mut self, enables: &[Enable], pace: Pace) {
        if pace == Pace::None {
            return;
        }
        for &enable in enables {
            let controller = self.controller(enable);
            let can_poll = controller.readable_in() == Some(self.setup.width);
            if pace == Pace::Poll && can_poll && controller.ready_by() > self.now() {
                self.poll(enable);
            }
        }
        self.wait_for(enables, Controller::free_at);
    }

    fn poll(&mut self, enable: Enable) {
        self.wait_for(&[enable], Controller::flag_valid_at);
        if self.talker.is_none_or(|talker| talker == enable) {
            self.waiting = self.waiting.max(FIRST_POLL);
        }
        let shape = self.pen.poll(enable, self.setup.width, self.polling);
        self.lay(shape, 0, Purpose::Poll(enable), Some(enable));
        self.cycle = nanos(Ticks(2 * u32::from(self.polling.half_period)));
    }

    pub fn finish(mut self) -> Plan {
        self.end_program();
        self.plan
    }

    pub fn note(&mut self, text: &str) {
        if !self.plan.notes.iter().any(|note| note.ends_with(text)) {
            self.plan.notes.push(match self.origin {
                Origin::Line(line) => format!("line {line}: {text}"),
                Origin::Closing => text.to_owned(),
            });
        }
    }

    fn park(&mut self, power_off: bool) {
        let shape = self.pen.park(power_off);
        self.lay(shape, 0, Purpose::Rest, None);
    }

    /// Pauses for the firmware, or starts another program, if possible while no controller is busy.
    fn make_room(&mut self) -> Planned {
        self.interrupt.check().map_err(|error| error.to_string())?;
        let at_rest = self.is_powered()
            && self.setup.panel.enables().iter().all(|&enable| self.controller(enable).free_at() <= self.now());
        let urgent = if at_rest { Need::Soon } else { Need::Now };
        if self.builder.need() >= urgent
            || (self.one_by_one && self.is_powered() && self.player.now > self.program_start)
        {
            if !self.is_powered() {
                return Err("too many transfers with the supply off; switch it on sooner".to_owned());
            }
            self.end_program();
        } else if self.builder.backlog.need() >= urgent {
            self.waiting += nanos(Ticks(self.builder.backlog.pause()));
        } else {
            return Ok(());
        }
        if !at_rest {
            self.note("the bus paused in this burst of transfers, so that the firmware could keep up");
        }
        Ok(())
    }

    fn end_program(&mut self) {
        self.park(false);
        let shortest = self.player.now.since(std::mem::replace(&mut self.program_start, self.player.now));
        let period = poll_period(Ticks(self.polling.half_period.into()), self.setup.width);
        let program = std::mem::take(&mut self.builder).finish(self.setup.width, shortest, period, self.polling.limit);
        self.plan.programs.push(program.into());
    }

    /// Plays `shape` once the wait, the last pulse's cycle and the bus turnaround allow.
    fn lay(&mut self, mut shape: Shape, byte: u8, purpose: Purpose, talker: Option<Enable>) {
        let mut start = self.now();
        if let (Some(rise), Some(lead)) = (self.reference.last_rise, shape.lead()) {
            start = start.max((rise + self.cycle).since(nanos(Ticks(lead))));
        }
        if shape.from == Direction::Reading && talker != self.talker {
            start = start.max(
                self.reference.last_fall + RELEASE.max(self.setup.panel.limits.read_hold) + self.setup.tolerances.skew,
            );
        }
        (self.talker, self.waiting) = (talker, Nanos::ZERO);
        while start.since(self.player.now) > LONGEST_FOLDED_WAIT {
            let idle = Ticks(ticks(start.since(self.player.now).min(LONGEST_IDLE_OP)).max(MIN_IDLE.0));
            let required = self.required.min(nanos(idle));
            self.required = self.required.since(required);
            self.push(Shape { from: shape.from, steps: vec![Step::Idle(idle)] }, 0, Purpose::Rest, required);
        }
        if start > self.player.now {
            shape.steps.insert(0, Step::Idle(Ticks(ticks(start.since(self.player.now)))));
        }
        let required = std::mem::take(&mut self.required);
        self.push(shape, byte, purpose, required);
    }

    fn push(&mut self, shape: Shape, byte: u8, purpose: Purpose, required: Nanos) {
        let flag = match purpose {
            Purpose::Read { rs: false, wanted, .. } => Some(wanted.literal().only(BUSY_FLAG)),
            _ => None,
        };
        self.read_status |= flag.is_some();
        let expected_ready = flag == Some(Bits::new(0, BUSY_FLAG));
        let mut panel = Assumed { reference: &mut self.reference, expected_ready };
        self.player.play(&shape.steps, byte, self.setup.width, &mut panel).expect("a planned poll is ready at once");
        // The judge finds these again, on the timeline that really ran.
        let too_soon = self.reference.emulator.take_findings().iter().any(|found| found.rule == Rule::WriteWhileBusy);
        self.may_know_less |= too_soon && self.read_status;
        self.builder.push(shape, byte, self.origin, purpose, required);
    }
}
