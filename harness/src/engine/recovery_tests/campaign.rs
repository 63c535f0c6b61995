//! Seeded faults of the link and the probe, under the real firmware, probe-rs and serial code. None may give a wrong
//! verdict or a hang.
//!
//! `LCD_HIL_FAULTS` says how many to inject, and `LCD_HIL_SEED` which. CONTRIBUTING.md has the command for a long run.

use crate::{
    engine::{
        session::Session,
        station::PlannedCase,
        test_sessions::{session_on_bench, virtual_rig},
    },
    record::Outcome,
    rig::{Glitch, LinkDirection, RigFault, Timeouts, VirtualRig, virtual_bench_config},
    testing::{case, setting},
};
use lcd_hil_emulator::Width;
use oorandom::Rand32;
use std::{
    sync::{
        Arc,
        mpsc::{self, Sender},
    },
    thread,
    time::{Duration, Instant},
};

const DEFAULT_FAULTS: u64 = 1_000;
/// So many rigs run at once, since each mostly waits for a reply that is not coming.
const RIGS: u64 = 16;
/// How many glitches are kept waiting to strike.
const PENDING_GLITCHES: usize = 3;
/// One round in this many has a fault that takes a reset or a new connection, which costs as much as thirty glitches.
const ROUNDS_PER_OUTAGE: u32 = 60;
/// A rig has hung if one round takes this long. The slowest takes seconds, even on a loaded host.
const HANG_TIME: Duration = Duration::from_secs(600);
const PROGRESS_PERIOD: Duration = Duration::from_secs(30);
/// The bit that is stuck low in the panel's first cell.
const STUCK_BIT: u8 = 0x08;

/// What some rounds came to.
#[derive(Debug, Default, Clone, Copy)]
struct Totals {
    /// Bytes on the serial link and transfers on the SWD wires that went wrong, and bursts of noise.
    glitches: u64,
    /// Resets of the MCU, and probes or ports that dropped off the USB.
    outages: u64,
    right_verdicts: u64,
    /// Cases that were reported as errors of the rig.
    errors: u64,
    recoveries: u64,
}

impl Totals {
    fn faults(self) -> u64 {
        self.glitches + self.outages
    }

    fn add(&mut self, other: Self) {
        self.glitches += other.glitches;
        self.outages += other.outages;
        self.right_verdicts += other.right_verdicts;
        self.errors += other.errors;
        self.recoveries += other.recoveries;
    }
}

/// One rig, with the session on it.
struct Trial {
    rig: Arc<VirtualRig>,
    session: Session,
    random: Rand32,
}

impl Trial {
    fn new(rig: Arc<VirtualRig>, random: Rand32) -> Self {
        let session = impatient_session(&rig);
        Self { rig, session, random }
    }

    /// Injects faults and runs two cases back to back. A glitch counts once it has struck.
    fn run_round(&mut self) -> Totals {
        let mut totals = Totals::default();
        while self.rig.glitches_left() < PENDING_GLITCHES {
            let glitch = self.random_glitch();
            self.rig.inject(glitch);
        }
        if self.one_in(10) {
            self.rig.inject(RigFault::StaleBytes(b"\0noise\0\0half a frame"));
            totals.glitches += 1;
        }
        if self.one_in(ROUNDS_PER_OUTAGE) {
            self.inject_outage();
            totals.outages += 1;
        }

        let bytes = self.random.rand_u32().to_le_bytes();
        let cases = [self.plan_case(bytes[0]), self.plan_case(bytes[1])];
        for (record, byte) in self.session.run_all(&cases).zip(bytes) {
            totals.recoveries += record.recoveries.len() as u64;
            if record.outcome == Outcome::Error {
                totals.errors += 1;
                continue;
            }
            let verdict = if (byte & STUCK_BIT) == 0 { Outcome::Passed } else { Outcome::Failed };
            assert_eq!(record.outcome, verdict, "a wrong verdict on {byte:#04x}: {record:?}");
            totals.right_verdicts += 1;
        }
        totals.glitches += (PENDING_GLITCHES - self.rig.glitches_left()) as u64;
        totals
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.rand_range(0..count) == 0
    }

    fn random_glitch(&mut self) -> RigFault {
        if self.one_in(40) {
            // It strikes in a read of the log, or in a check on the firmware, where it costs a reset.
            return RigFault::SwdFailsAfter(self.random.rand_range(0..60));
        }
        let direction = if self.one_in(2) { LinkDirection::ToChip } else { LinkDirection::ToHost };
        let flipped_bits = self.random.rand_range(1..256) as u8;
        let glitch = match self.random.rand_range(0..3) {
            0 => Glitch::Dropped,
            1 => Glitch::Doubled,
            _ => Glitch::Flipped(flipped_bits),
        };
        RigFault::Glitch { direction, after_bytes: self.random.rand_range(0..140) as usize, glitch }
    }

    fn inject_outage(&mut self) {
        let pulses = self.random.rand_range(0..12).into();
        match self.random.rand_range(0..5) {
            0 => self.rig.inject(RigFault::ResetAfterPulses(pulses)),
            1 => self.rig.inject(RigFault::DmaStallsAfterPulses(pulses)),
            2 => self.rig.inject(RigFault::PortGone { returns: true }),
            3 => self.rig.inject(RigFault::ProbeGone { returns: true }),
            _ => {
                // Another program gets to the probe first.
                self.rig.inject(RigFault::ProbeBusy(1));
                self.rig.inject(RigFault::ProbeGone { returns: true });
            }
        }
    }

    /// A case that writes `byte` to the first cell and reads it back, so no other case's results can pass for its own.
    fn plan_case(&mut self, byte: u8) -> PlannedCase {
        // Polls take most of a simulation's time, so few cases have them.
        let pace = if self.one_in(8) { "poll" } else { "fixed" };
        // With this, the program and its results each take more than one frame.
        let burst = if self.one_in(400) { "repeat 2100; status; end" } else { "" };
        let statements = format!("pace {pace}; wake; entry inc; ddram 0; write {byte}; {burst}; expect ddram 0 {byte}");
        let width = if self.one_in(2) { Width::Four } else { Width::Eight };
        self.session.config.plan(Arc::new(case(&statements)), width).unwrap()
    }
}

/// A session that soon gives a reply up for lost, and keeps trying when it has to reconnect.
fn impatient_session(rig: &Arc<VirtualRig>) -> Session {
    let timeouts = Timeouts { factor: 3, slack: Duration::from_millis(100) };
    let mut config = virtual_bench_config(Arc::clone(rig), timeouts);
    config.reconnect_timeout = Duration::from_secs(60);
    config.busy_wait = Duration::from_secs(60);
    session_on_bench(config)
}

/// Runs rounds on a new rig until `faults` have struck, and reports each.
fn run_rig(random: Rand32, faults: u64, reports: &Sender<Totals>) {
    let mut trial = Trial::new(virtual_rig(), random);
    let mut struck = 0;
    while struck < faults {
        let totals = trial.run_round();
        struck += totals.faults();
        reports.send(totals).unwrap();
        if trial.session.stopped().is_some() {
            // The next session needs the port.
            drop(trial.session);
            trial = Trial::new(trial.rig, trial.random);
        }
    }
}

/// A rig's thread, as the thread that watches it sees it.
struct Worker {
    thread: thread::JoinHandle<()>,
    reports: mpsc::Receiver<Totals>,
    heard_at: Instant,
}

#[test]
fn no_fault_gives_a_wrong_verdict_or_a_hang() {
    let faults = setting("LCD_HIL_FAULTS", DEFAULT_FAULTS);
    let seed = setting("LCD_HIL_SEED", 1);
    let mut workers = Vec::new();
    for stream in 0..RIGS {
        let (sender, reports) = mpsc::channel();
        let thread = thread::spawn(move || run_rig(Rand32::new_inc(seed, stream), faults.div_ceil(RIGS), &sender));
        workers.push(Worker { thread, reports, heard_at: Instant::now() });
    }

    let mut totals = Totals::default();
    let mut printed_at = Instant::now();
    while !workers.is_empty() {
        thread::sleep(Duration::from_millis(200));
        for mut worker in std::mem::take(&mut workers) {
            // This is asked first, so that a finished thread's last reports are not missed.
            let is_finished = worker.thread.is_finished();
            for report in worker.reports.try_iter() {
                totals.add(report);
                worker.heard_at = Instant::now();
            }
            assert!(worker.heard_at.elapsed() < HANG_TIME, "a rig has hung, with seed {seed}, after {totals:?}");
            if is_finished {
                worker.thread.join().expect("no rig gives a wrong verdict");
            } else {
                workers.push(worker);
            }
        }
        if workers.is_empty() || printed_at.elapsed() > PROGRESS_PERIOD {
            println!("seed {seed}: {} of {faults} faults, no wrong verdict and no hang: {totals:?}", totals.faults());
            printed_at = Instant::now();
        }
    }
    // A harness that gave up on every case would give no wrong verdict either.
    assert!(totals.errors * 10 <= totals.right_verdicts, "{totals:?}");
}
