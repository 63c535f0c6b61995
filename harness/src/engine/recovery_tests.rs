//! A flaky bench, under the real probe-rs and serialport, is never a bad panel and never a pass.

use super::test_sessions::{PATIENT, session, session_on, virtual_rig};
use crate::{
    engine::session::Session,
    plan::{Observations, Program},
    record::{CaseRecord, Outcome, Station},
    rig::{
        RecoverySteps, Rig, RigError,
        bench::{BenchConfig, link::Timeouts},
        config::power_command::PowerCommand,
        simulated::{Glitch, LinkDirection, RigFault, virtual_rig::virtual_bench_config},
    },
    testing::{KS0066U, case, model, panel},
};
use lcd_hil_emulator::{Nanos, Pins, Width};
use oorandom::Rand32;
use rstest::rstest;
use std::{sync::Arc, time::Duration};

const PASSES: &str = "init; write 0x01";
/// The panel of these tests has bit 3 of the first cell stuck low.
const FAILS: &str = "init; write 0x08";
const LONG: &str = "init; repeat 100; write 1 1 1; end";

fn run_all(session: &mut Session, cases: &[&str]) -> Vec<CaseRecord> {
    let plan = |statements: &&str| session.config.plan(Arc::new(case(statements)), Width::Eight).unwrap();
    session.run_all(&cases.iter().map(plan).collect::<Vec<_>>()).collect()
}

fn run(session: &mut Session, statements: &str) -> CaseRecord {
    run_all(session, &[statements]).remove(0)
}

/// Lets `mishap` strike after a first case, and runs two more.
fn run_with(mishap: RigFault, second: &str) -> ([CaseRecord; 2], Station) {
    let rig = virtual_rig();
    let mut session = session(virtual_bench_config(Arc::clone(&rig), PATIENT));
    assert_eq!(run(&mut session, PASSES).outcome, Outcome::Passed);
    rig.inject(mishap);
    let cases = run_all(&mut session, &[second, FAILS]).try_into().unwrap();
    assert_eq!(rig.settled_pins().map(|pins| Pins { power: true, ..pins }), Some(Pins::IDLE));
    (cases, session.finish())
}

#[rstest]
#[case(RigFault::Reset, &["reset the MCU, after: the MCU was reset"])]
#[case(RigFault::ResetAfterPulses(5_000), &["reset the MCU, after: the MCU was reset"])]
#[case(RigFault::CrashAfterPulses(3_000), &["reset the MCU, after: the firmware stopped: panicked at src/fatal.rs:"])]
#[case(RigFault::ProbeGone { returns: true }, &["reset the MCU, after: cannot", "reconnected"])]
#[case(RigFault::PortGone { returns: true }, &["reset the MCU, after: cannot", "reconnected"])]
fn a_case_is_run_again_and_says_so(#[case] mishap: RigFault, #[case] recoveries: &[&str]) {
    // Long enough for the probe to be needed before the reply comes.
    let ([second, third], station) = run_with(mishap, "init; repeat 100; clear; write 1; end");
    assert_eq!((second.outcome, third.outcome, station.error), (Outcome::Passed, Outcome::Failed, None));
    assert_eq!((second.recoveries.len(), third.recoveries.len()), (recoveries.len(), 0), "{:?}", second.recoveries);
    assert!(
        second.recoveries.iter().zip(recoveries).all(|(said, start)| said.starts_with(start)),
        "{:?}",
        second.recoveries
    );
    assert!(second.time.rig_ns > second.time.floor_ns);
}

#[test]
fn a_hang_is_reset_away() {
    let ([second, third], _) = run_with(RigFault::HangAfterPulses(100), PASSES);
    assert_eq!((second.outcome, third.outcome), (Outcome::Passed, Outcome::Failed));
    assert!(second.recoveries[0].contains("the firmware hung"), "{:?}", second.recoveries);
}

#[rstest]
#[case(RigFault::ProbeGone { returns: false }, "init; repeat 100; clear; end", "cannot attach")]
#[case(RigFault::PortGone { returns: false }, LONG, "cannot open")]
#[case(RigFault::SupplyStuck { on: false }, PASSES, "read 0x00 with the panel's supply on")]
#[case(RigFault::SupplyStuck { on: true }, "init; write 1; power cycle; wait 50ms", "read 0xFF with the panel's supply off")]
fn a_rig_that_stays_broken_gives_no_verdict(#[case] mishap: RigFault, #[case] second: &str, #[case] words: &str) {
    let (cases, station) = run_with(mishap, second);
    assert_eq!(cases.map(|case| case.outcome), [Outcome::Error; 2]);
    assert!(station.error.as_ref().is_some_and(|error| error.contains(words)), "{:?}", station.error);
}

#[rstest]
#[case(RigFault::ProbeBusy(1), Ok(1))]
#[case(RigFault::ProbeBusy(u32::MAX), Err("no other program has the probe"))]
#[case(RigFault::ClockStops, Ok(1))]
#[case(RigFault::FlashFails(1), Ok(1))]
#[case(RigFault::FlashFails(u32::MAX), Err("cannot flash the firmware"))]
#[case(RigFault::StaleBytes(b"U-Boot> \0\x05half a frame"), Ok(0))]
fn a_mishap_before_the_start_is_got_over_or_is_an_error(
    #[case] mishap: RigFault,
    #[case] expected: Result<usize, &str>,
) {
    let rig = virtual_rig();
    rig.inject(mishap);
    let record = run(&mut session(virtual_bench_config(rig, PATIENT)), PASSES);
    match expected {
        Ok(recoveries) => assert_eq!((record.outcome, record.recoveries.len()), (Outcome::Passed, recoveries)),
        Err(words) => {
            assert!(record.outcome == Outcome::Error && record.findings[0].message.contains(words), "{record:?}")
        }
    }
}

#[test]
fn stale_bytes_in_the_middle_of_a_run_cost_no_case() {
    let ([second, third], _) = run_with(RigFault::StaleBytes(b"\0noise\0\0half a frame"), PASSES);
    assert_eq!((second.outcome, second.recoveries.len(), third.outcome), (Outcome::Passed, 0, Outcome::Failed));
}

#[rstest]
#[case::boot_loader(0x10)]
#[case::code(0x2000)]
fn other_firmware_is_replaced(#[case] offset: usize) {
    let rig = virtual_rig();
    drop(session(virtual_bench_config(Arc::clone(&rig), PATIENT)));
    rig.inject(RigFault::FlashDiffers(offset));
    let mut session = session(virtual_bench_config(rig, PATIENT));
    assert_eq!(run(&mut session, PASSES).outcome, Outcome::Passed);
    assert!(session.finish().firmware.unwrap().flashed);
}

#[test]
fn the_power_cycle_command_is_the_last_resort_and_meets_no_shell() {
    let (rig, folder) = (virtual_rig(), tempfile::tempdir().unwrap());
    let (name, connect) = ("a; $(b) *", virtual_bench_config(Arc::clone(&rig), PATIENT).connect);
    let (marker, plugged) = (folder.path().join(name), Arc::clone(&rig));
    let connect = Box::new(move || {
        if marker.exists() {
            plugged.inject(RigFault::ProbeGone { returns: true });
        }
        connect()
    });
    let command = PowerCommand {
        program: "touch".to_owned(),
        arguments: vec![name.to_owned()],
        folder: folder.path().to_owned(),
    };
    let mut session =
        session(BenchConfig { connect, power_cycle: Some(command), ..virtual_bench_config(Arc::clone(&rig), PATIENT) });
    rig.inject(RigFault::ProbeGone { returns: false });
    let record = run(&mut session, "init; repeat 100; clear; end");
    let remedies: Vec<&str> = record.recoveries.iter().filter_map(|said| said.split(',').next()).collect();
    assert_eq!(
        (record.outcome, remedies),
        (Outcome::Passed, vec!["reset the MCU", "reconnected", "ran the power-cycle command"])
    );
}

/// Fails at one program. The panel behind it is bad up to then, and good from then on.
struct Flaky {
    rig: Box<dyn Rig>,
    programs_left: Option<usize>,
}

impl Rig for Flaky {
    fn run(&mut self, program: &Arc<Program>, next: Option<&Arc<Program>>) -> Result<Observations, RigError> {
        if self.programs_left.take_if(|left| left.checked_sub(1).map(|less| *left = less).is_none()).is_some() {
            return Err(RigError::WasReset);
        }
        self.rig.run(program, next)
    }

    fn recover(&mut self, _error: RigError, _remedies: &mut RecoverySteps) -> Result<(), RigError> {
        self.rig = model(&panel(KS0066U), &[]);
        Ok(())
    }

    fn clock(&self) -> Nanos {
        self.rig.clock()
    }
}

/// The first program is the power cycle before the case.
#[rstest]
#[case::before_anything_is_seen(FAILS, 1, Outcome::Passed)]
#[case::in_the_check_after_the_failure(FAILS, 2, Outcome::Failed)]
#[case::in_a_later_program("init; write 8; expect ddram 0 8; repeat 9000; write 1; end", 2, Outcome::Failed)]
#[case::with_nothing_wrong_so_far("init; repeat 9000; write 1; end", 2, Outcome::Passed)]
fn a_failure_once_seen_is_never_retried(#[case] statements: &str, #[case] programs: usize, #[case] outcome: Outcome) {
    let rig = model(&panel(KS0066U), &["ddram-bit=0:3".parse().unwrap()]);
    let mut session = session_on(Ok(Box::new(Flaky { rig, programs_left: Some(programs) })));
    assert_eq!(run(&mut session, statements).outcome, outcome);
}

/// The reset comes early in a second program that the firmware takes seconds to get through.
#[test]
fn a_failure_is_not_held_back_behind_a_long_program() {
    let statements = "init; write 8; expect ddram 0 8; pace fixed; repeat 2500; write 1; end; repeat 2000; home; end";
    let rig = virtual_rig();
    let mut session = session(virtual_bench_config(Arc::clone(&rig), PATIENT));
    let planned = session.config.plan(Arc::new(case(statements)), Width::Eight).unwrap();
    assert!(!planned.plan.programs[1].is_brief());
    let first = model(&panel(KS0066U), &[]).run_plan(&planned.plan).unwrap().remove(0);
    let polls: usize = first.busy_readings.iter().map(|&busy| usize::from(busy) + 1).sum();
    rig.inject(RigFault::ResetAfterPulses((polls + planned.plan.programs[0].items.len() + 20) as u64));
    let record = session.run(&planned);
    assert_eq!((record.outcome, record.recoveries.len()), (Outcome::Failed, 1));
    // A second run would have got to the closing readback.
    assert!(record.compared_bytes < 10, "{}", record.compared_bytes);
}

/// Runs cases until 130 glitches have struck. Returns their outcomes, and the resends.
fn run_with_glitches(seed: u64) -> (Vec<Outcome>, u32) {
    let (rig, mut random) = (virtual_rig(), Rand32::new(seed));
    let hasty = Timeouts { factor: 2, slack: Duration::from_millis(100) };
    let open = || {
        session(BenchConfig { return_time: Duration::from_secs(60), ..virtual_bench_config(Arc::clone(&rig), hasty) })
    };
    let (mut session, mut outcomes, mut resends, mut to_inject) = (open(), Vec::new(), 0, 0..130);
    while !to_inject.is_empty() || rig.glitches_left() > 0 {
        for index in to_inject.by_ref().take(3 - rig.glitches_left()) {
            let glitch = [Glitch::Dropped, Glitch::Doubled, Glitch::Flipped(random.rand_range(1..256) as u8)]
                [random.rand_range(0..3) as usize];
            let direction = [LinkDirection::Chip, LinkDirection::Host][index % 2];
            let after_bytes = random.rand_range(0..150) as usize;
            rig.inject(RigFault::Glitch { direction, after_bytes, glitch });
        }
        let drawn =
            [(); 2].map(|()| [(PASSES, Outcome::Passed), (FAILS, Outcome::Failed)][random.rand_range(0..2) as usize]);
        for (record, (_, verdict)) in run_all(&mut session, &drawn.map(|(statements, _)| statements)).iter().zip(drawn)
        {
            assert!(record.outcome == verdict || record.outcome == Outcome::Error, "{record:?}");
            outcomes.push(record.outcome);
        }
        if session.stopped().is_some() {
            resends += session.finish().firmware.map_or(0, |firmware| firmware.resends);
            session = open();
        }
    }
    (outcomes, resends + session.finish().firmware.map_or(0, |firmware| firmware.resends))
}

/// Eight rigs at once, since each mostly waits for a reply that is not coming.
#[test]
fn over_a_thousand_link_faults_change_no_verdict() {
    for worker in [1, 2, 3, 4, 5, 6, 7, 8].map(|seed| std::thread::spawn(move || run_with_glitches(seed))) {
        let (outcomes, resends) = worker.join().unwrap();
        let errors = outcomes.iter().filter(|&&outcome| outcome == Outcome::Error).count();
        assert!(
            resends > 60 && errors * 10 < outcomes.len(),
            "{resends} resends, {errors} errors in {}",
            outcomes.len()
        );
    }
}
