//! The state that a bench's pins and delays share.

use super::{Fault, Report, Setup, fault::Site};
use crate::{Bits, BusState, Emulator, Enable, Event, Finding, Line, Nanos, Panel, Pins, Recording, Summary, Transfer};
use std::{
    panic::Location,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

/// The supply is off for this long first, so that a waveform shows it coming on.
const POWER_ON: Nanos = Nanos::micros(1);
/// A driver that has read this often since its last write will never stop.
const MOST_READS: u32 = 10_000_000;
/// What a read counts for when the panel has nothing left to do.
const IDLE_READ: u32 = 100;

pub type Caller = &'static Location<'static>;

/// What the host does with a data line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drive {
    Low,
    High,
    /// High through a resistor, which the panel can overcome.
    PulledUp,
    Released,
}

#[derive(Debug, Clone)]
pub struct Shared(Arc<Mutex<Bus>>);

impl Shared {
    pub fn new(bus: Bus) -> Self {
        Self(Arc::new(Mutex::new(bus)))
    }

    /// A driver that panics leaves the bus as sound as it was.
    pub fn lock(&self) -> MutexGuard<'_, Bus> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug)]
pub struct Bus {
    pub panel: Panel,
    pub setup: Setup,
    /// The name of the driver call under way.
    pub call: Option<&'static str>,
    /// Every change, with what caused it.
    pub trace: Vec<(BusState, Site)>,
    emulator: Emulator,
    now: BusState,
    data: [Drive; 8],
    /// The longest delay since the last transfer.
    wait: Option<(Nanos, Caller)>,
    reads: u32,
    findings: Vec<Finding>,
    log: Vec<Transfer>,
}

impl Bus {
    #[track_caller]
    pub fn new(panel: Panel, setup: Setup) -> Self {
        let now =
            BusState { at: Nanos::ZERO, pins: Pins { power: setup.warm_start, ..Pins::IDLE }, read: Bits::UNKNOWN };
        let emulator = Emulator::watching(&panel, Recording::default(), now.pins);
        let trace = vec![(now, Site { caller: Location::caller(), call: None, wait: None })];
        let (call, wait, reads, findings, log) = Default::default();
        let mut bus =
            Self { panel, setup, call, trace, emulator, now, data: [Drive::Released; 8], wait, reads, findings, log };
        (bus.now.at, bus.now.pins.power) = (POWER_ON, true);
        bus.settle(Location::caller());
        bus
    }

    pub fn pass(&mut self, time: Nanos) {
        self.now.at += time;
    }

    pub fn delay(&mut self, time: Nanos, caller: Caller) {
        self.pass(time);
        self.wait = self.wait.filter(|&(longest, _)| longest > time).or(Some((time, caller)));
    }

    /// It takes effect at the next `settle`.
    pub fn set(&mut self, line: Line, drive: Drive) {
        let (pins, is_high) = (&mut self.now.pins, matches!(drive, Drive::High | Drive::PulledUp));
        match line {
            Line::Rs => pins.rs = is_high,
            Line::Rw => pins.rw = is_high,
            Line::Enable(Enable::E1) => pins.e1 = is_high,
            Line::Enable(Enable::E2) => pins.e2 = is_high && self.panel.enables().len() > 1,
            Line::Data(bit) => self.data[usize::from(bit)] = drive,
        }
    }

    /// Shows the panel every line that has been set, all at once.
    pub fn settle(&mut self, caller: Caller) {
        let lines = |drive| (0..8).filter(|&bit| self.data[bit] == drive).fold(0, |lines, bit| lines | 1 << bit);
        let high = lines(Drive::High) | if self.now.pins.rw { 0 } else { lines(Drive::PulledUp) };
        self.now.pins.data = Bits::new(high, high | lines(Drive::Low));
        let (before, pins) = (self.emulator.pins, self.now.pins);
        if pins == before {
            return;
        }
        if !pins.rw || (pins.e1 && !before.e1) || (pins.e2 && !before.e2) {
            self.now.read = Bits::UNKNOWN;
        }
        self.record(caller);
        self.emulator.drive(self.now.at, pins);
        if !before.rw && ((before.e1 && !pins.e1) || (before.e2 && !pins.e2)) {
            (self.wait, self.reads) = (None, 0);
        }
        let Self { emulator, findings, log, .. } = self;
        for (controller, is_high) in emulator.controllers.iter_mut().zip([pins.e1, pins.e2]) {
            controller.drain(is_high, &mut |event| sort(event, findings, log));
        }
    }

    pub fn is_being_read(&self) -> bool {
        self.now.pins.rw && (self.now.pins.e1 || self.now.pins.e2)
    }

    /// The host samples these data lines. Those that it drives keep their level, and the undriven read high.
    pub fn read(&mut self, lines: u8, caller: Caller) -> u8 {
        let is_idle = self.emulator.controllers.iter().all(|controller| controller.ready_by() <= self.now.at);
        self.reads += if is_idle { IDLE_READ } else { 1 };
        assert!(self.reads < MOST_READS, "the driver polls for ever, at {caller}\n{}", self.report());
        let BusState { at, pins, read } = self.now;
        let with_host = |panel: u8| panel & !pins.data.mask() | pins.data.value();
        if !self.is_being_read() {
            if lines & !pins.data.mask() != 0 {
                self.record(caller);
                self.emulator.sample(at, None);
            }
            return with_host(0xFF);
        }
        let controller = &mut self.emulator.controllers[usize::from(pins.e2)];
        let seen = Bits::new(with_host(controller.answer(at, pins.rs)), lines);
        controller.observe(at, pins.rs, seen);
        self.now.read = Bits::new(read.value() & !lines | seen.value(), read.mask() | lines);
        if self.now.read != read {
            self.record(caller);
        }
        seen.value()
    }

    fn record(&mut self, caller: Caller) {
        self.trace.push((self.now, Site { caller, call: self.call, wait: self.wait }));
    }

    pub fn report(&self) -> Report {
        let (mut findings, mut log) = (self.findings.clone(), self.log.clone());
        let summary = Summary::conclude(self.emulator.clone(), &mut |event| sort(event, &mut findings, &mut log));
        let site = |at| self.trace[self.trace.partition_point(|(moment, _)| moment.at <= at) - 1].1;
        let first_rise = self.trace.iter().find(|(moment, _)| moment.pins.e1 || moment.pins.e2);
        Report {
            panel: self.panel.clone(),
            faults: Fault::group(findings, site),
            log,
            summary,
            bus_time: first_rise.map_or(Nanos::ZERO, |(first, _)| self.now.at.since(first.at)),
        }
    }
}

fn sort(event: Event, findings: &mut Vec<Finding>, log: &mut Vec<Transfer>) {
    match event {
        Event::Finding(finding) => findings.push(finding),
        Event::Transfer(transfer) => log.push(transfer),
        Event::BusState(_) | Event::Compared { .. } => {}
    }
}
