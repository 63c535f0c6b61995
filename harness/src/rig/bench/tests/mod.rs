//! The shipped firmware on the virtual chip, through probe-rs and serialport.

#[path = "../../../../../dut-firmware/rp2040/source_hash.rs"]
mod source_hash;

use crate::{
    record::Outcome,
    rig::{
        Rig, RigError,
        bench::{
            device::{Connection, Device},
            firmware::FirmwareImage,
            link::{ExchangeOptions, Link, Timeouts},
            playback::observations,
            target::Target,
        },
        simulated::{RigFault, VirtualRig, model::Model, virtual_rig::virtual_connection},
    },
    testing::{FOUR_BY_FORTY, KS0066U, case, ideal, panel, planned, seeded, timeline, verdict_on, wild_statements},
};
use lcd_hil_emulator::{Nanos, Panel, Pins, Width};
use lcd_hil_panel_sim::{Defect, Fault, SimulatedPanel};
use lcd_hil_protocol::{
    INITIAL_BAUD,
    frame::{self, MAX_FRAME},
    message::{Chunk, End, Reply, Report, Request, Response, Start},
};
use proptest::{prelude::*, sample::select, test_runner::TestRunner};
use rstest::rstest;
use serialport::{SerialPort, TTYPort};
use std::{
    cell::RefCell,
    io::{Read, Write},
    path::Path,
    time::Duration,
};

fn blank(panel: &Panel) -> VirtualRig {
    VirtualRig::start(SimulatedPanel::new(panel, &[])).unwrap()
}

fn open(rig: &VirtualRig) -> Device {
    Device::open(virtual_connection(rig), Default::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn framed(sequence: u8, body: &impl serde::Serialize) -> Vec<u8> {
    let mut out = [0; MAX_FRAME];
    let length = frame::encode(sequence, body, &mut out).unwrap();
    out[..length].to_vec()
}

fn from_zero(changes: &[(Nanos, Pins)]) -> Vec<(Nanos, Pins)> {
    changes.iter().map(|&(at, pins)| (at.since(changes[0].0), pins)).collect()
}

#[test]
fn the_shipped_firmware_is_built_from_these_sources() {
    let sources = source_hash::source_hash(Path::new(env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert_eq!(FirmwareImage::built_in().unwrap().build_id, sources, "the firmware is stale: run ci/build-firmware");
}

#[test]
fn the_shipped_firmware_names_no_folder_of_its_builder() {
    let examples: [&[u8]; 2] = [
        include_bytes!("../../../../../tests/firmware/good.elf"),
        include_bytes!("../../../../../tests/firmware/broken.elf"),
    ];
    let text = String::from_utf8_lossy(&[lcd_hil_fixtures::FIRMWARE_ELF, &examples.concat()].concat()).into_owned();
    assert_eq!(
        ["/home/", "/root/", "/Users/", "/usr/", ".cargo", "registry/"].map(|part| text.contains(part)),
        [false; 6]
    );
}

#[rstest]
fn the_firmwares_edges_are_the_plans_to_the_tick(#[values(KS0066U, FOUR_BY_FORTY)] part: &str) {
    let panel = panel(part);
    let rig = blank(&panel);
    let rigs = RefCell::new((open(&rig), Model::new(SimulatedPanel::new(&panel, &[]), Default::default())));
    let selections: &[&str] = if part == KS0066U { &["e1"] } else { &["e1", "e2"] };
    let cases = (select(&[Width::Four, Width::Eight][..]), select(selections), wild_statements());
    let outcome = TestRunner::new(seeded(120)).run(&cases, |(width, enable, statements)| {
        let (device, model) = &mut *rigs.borrow_mut();
        let plan = planned(&case(&format!("init; select {enable}; {statements}")), ideal(&panel, width));
        rig.take_trace();
        let seen = device.run_plan(&plan).map_err(|error| TestCaseError::fail(error.to_string()))?;
        let (made, planned) = (from_zero(&rig.take_trace()), from_zero(&timeline(&plan, &seen[0]).changes));
        prop_assert_eq!(made.iter().zip(&planned).find(|(made, planned)| made != planned), None);
        // After a poll has given up, the firmware parks the bus in its own time.
        prop_assert_eq!(made.len(), planned.len() + usize::from(seen[0].still_busy));
        prop_assert_eq!(model.run_plan(&plan).unwrap(), seen, "the model samples at other moments");
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn skipping_quiet_stretches_alters_no_edge_and_no_result() {
    let panel = panel(KS0066U);
    let statements = "init; timing pulse=min cycle=min data-hold=min; write 0x55 0xAA; expect busy; wait 300us; home";
    let plans = [Width::Four, Width::Eight].map(|width| planned(&case(statements), ideal(&panel, width)));
    let [skipping, stepping] = [false, true].map(|every_cycle| {
        let rig = blank(&panel);
        let mut device = open(&rig);
        if every_cycle {
            rig.step_every_cycle();
        }
        let (start, _, mut seen) = (device.clock(), rig.take_trace(), Vec::new());
        device.run_into(&plans[0], Some(&plans[1]), &mut seen).unwrap();
        device.run_into(&plans[1], None, &mut seen).unwrap();
        (from_zero(&rig.take_trace()), seen, device.clock().since(start))
    });
    assert!(skipping.0.len() > 20_000 && skipping == stepping);
}

#[test]
fn the_bus_does_not_wait_for_the_link_between_two_plans() {
    let panel = panel(KS0066U);
    let plans = ["init; write 1", "init; write 2"].map(|text| planned(&case(text), ideal(&panel, Width::Eight)));
    let [one_by_one, streamed] = [None, Some(&plans[1])].map(|next| {
        let (rig, mut seen) = (blank(&panel), Vec::new());
        let mut device = open(&rig);
        device.run_into(&plans[0], next, &mut seen).unwrap();
        device.run_into(&plans[1], None, &mut seen).unwrap();
        (seen, device.clock())
    });
    assert_eq!(streamed.0, one_by_one.0);
    // One turnaround, and a reply of some 50 bytes.
    assert!(streamed.1 + Nanos::micros(1_500) < one_by_one.1, "{} and {}", streamed.1, one_by_one.1);
}

#[test]
fn a_plan_that_was_started_and_is_not_wanted_is_not_taken_for_another() {
    let panel = panel(KS0066U);
    let plans = [1, 2, 3].map(|byte| planned(&case(&format!("init; write {byte}")), ideal(&panel, Width::Eight)));
    let rig = blank(&panel);
    let mut device = open(&rig);
    device.run_into(&plans[0], Some(&plans[1]), &mut Vec::new()).unwrap();
    let samples = device.run_plan(&plans[2]).unwrap().remove(0).samples;
    assert_eq!((samples.contains(&2), samples.contains(&3)), (false, true));
}

/// The shapes of its second half have not reached the device when the first poll gives up.
#[test]
fn a_program_that_stopped_early_leaves_no_shape_behind() {
    let panel = panel(KS0066U);
    let rig = VirtualRig::start(SimulatedPanel::new(&panel, &[Defect::BusyStuck(true).into()])).unwrap();
    let mut device = open(&rig);
    for statements in ["init; repeat 1500; write 1; end; timing pulse=2us; status", "timing pulse=2us; status; init"] {
        assert!(device.run_plan(&planned(&case(statements), ideal(&panel, Width::Four))).unwrap()[0].still_busy);
    }
}

#[test]
fn a_blank_chip_is_flashed_once() {
    let (panel, case) = (panel(KS0066U), case("init"));
    let rig = blank(&panel);
    assert!(open(&rig).firmware().unwrap().flashed);
    let pages = rig.flash_pages_written();
    assert!(pages > 64, "{pages}");

    let mut second = open(&rig);
    assert!(!second.firmware().unwrap().flashed);
    assert_eq!(rig.flash_pages_written(), pages);
    assert_eq!(verdict_on(&mut second, &case, ideal(&panel, Width::Four)).outcome, Outcome::Passed);
}

#[test]
fn only_a_fresh_boot_ends_the_wait_for_one() {
    let rig = blank(&panel(KS0066U));
    drop(open(&rig));
    let mut target = Target::attach(rig.probe(), 1_000).unwrap();
    assert!(matches!(target.await_boot(Duration::from_millis(50)), Err(RigError::NoBoot(_))));
    target.restart().unwrap();
    target.await_boot(Duration::from_secs(30)).unwrap();
}

/// Starts `statements` as a host that then vanishes.
fn abandon_program(rig: &VirtualRig, statements: &str) {
    let baud = open(rig).firmware().unwrap().baud;
    let plan = planned(&case(statements), ideal(&panel(KS0066U), Width::Eight));
    let bytes = plan.programs[0].encode(&mut Default::default());
    let run = Request::Start(Start { nibbles: false, last: Chunk { offset: 0, bytes: &bytes } });
    rig.take_trace();
    let mut port = serialport::new(rig.port_name(), baud).timeout(Duration::from_secs(30)).open().unwrap();
    port.write_all(&framed(200, &run)).unwrap();
    let started = (0..30_000).any(|_| {
        std::thread::sleep(Duration::from_millis(1));
        !rig.take_trace().is_empty()
    });
    assert!(started);
}

#[rstest]
#[case::the_program_ends(None)]
#[case::the_firmware_crashes_too(Some(RigFault::CrashAfterPulses(3_000)))]
fn a_host_that_vanishes_mid_program_leaves_the_bus_safe(#[case] mishap: Option<RigFault>) {
    let rig = blank(&panel(KS0066U));
    mishap.into_iter().for_each(|mishap| rig.inject(mishap));
    abandon_program(&rig, "init; repeat 900; write 0xFF; end; power off; wait 20ms");
    assert_eq!(rig.settled_pins(), Some(Pins::IDLE));
}

/// The virtual chip stops on contention.
#[test]
fn taking_over_in_the_middle_of_a_read_causes_no_contention() {
    let panel = panel(KS0066U);
    let rig = blank(&panel);
    abandon_program(&rig, "init; ddram 0; timing pulse=20ms; read 1000");
    assert_eq!(verdict_on(&mut open(&rig), &case("init"), ideal(&panel, Width::Eight)).outcome, Outcome::Passed);
}

fn many_timings() -> String {
    (0..400).map(|ticks| format!("timing pulse=min+{}ns; status;", 8 * ticks)).collect()
}

#[rstest]
#[case::status_reads("pace none; timing cycle=min; repeat 3000; status; end", &[])]
#[case::writes("pace none; timing cycle=min; repeat 3000; write 1 2; end; expect violation write-while-busy", &[])]
#[case::no_runs("pace none; repeat 2000; write 1; status; home; end; expect violation write-while-busy", &[])]
#[case::more_shapes_than_slots(&format!("pace none; {}", many_timings()), &[])]
#[case::polls_that_end_at_once("repeat 1500; write 1 2; ddram 0; end", &[Defect::BusyStuck(false).into()])]
#[case::several_programs("repeat 3000; write 1 2; end; ddram 0; read 3000", &[])]
#[case::long_waits("write 1; wait 1.2s; timing pulse=20ms data-hold=20ms; write 2", &[])]
fn a_long_case_does_not_outrun_a_cpu_at_half_speed(
    #[case] statements: &str,
    #[case] faults: &[Fault],
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let (panel, case) = (panel(KS0066U), case(&format!("init; {statements}")));
    let rig = VirtualRig::start(SimulatedPanel::new(&panel, faults)).unwrap();
    rig.inject(RigFault::SlowCpu(2));
    let verdict = verdict_on(&mut open(&rig), &case, ideal(&panel, width));
    assert_eq!(verdict.outcome, if faults.is_empty() { Outcome::Passed } else { Outcome::Failed });
    assert!(verdict.compared_bytes > 80);
}

#[test]
fn an_underrun_is_a_rig_error_and_leaves_the_bus_safe() {
    use lcd_hil_protocol::{
        pins::Levels,
        program::{Data, Direction, Op, Step, Ticks},
    };
    let panel = panel(KS0066U);
    let rig = blank(&panel);
    let program = planned(&case("init"), ideal(&panel, Width::Eight)).programs.remove(0);
    // Many short shapes, with none of the pauses that the planner would put in.
    let toggle = |levels| Step::Set { levels, data: Data::None, hold: Ticks(8) };
    let define = (Op::Define { slot: 0, from: Direction::Parked, steps: 2 }, toggle(Levels::SAFE), toggle(Levels::RS));
    let bytes = postcard::to_allocvec(&(define, Op::Play { slot: 0, then: None, bytes: &[0; 8_000] })).unwrap();
    let mut device = open(&rig);
    device.hand_over(Some((&program, &bytes))).unwrap();
    let (report, results) = device.hand_over(None).unwrap().unwrap();
    assert!(matches!(observations(&program, report, &results), Err(RigError::Underrun)));
    assert_eq!(rig.settled_pins(), Some(Pins::IDLE));
}

#[rstest]
#[case::as_planned(1.0, 0, true)]
#[case::sequencer_too_fast(0.99, 0, false)]
#[case::sequencer_too_slow(1.5, 0, false)]
#[case::a_sample_missing(1.0, 1, false)]
fn a_report_has_to_fit_the_program(#[case] time_factor: f64, #[case] missing: u16, #[case] accepted: bool) {
    let program = planned(&case("init"), ideal(&panel(KS0066U), Width::Eight)).programs.remove(0);
    let micros = (program.shortest.0 as f64 * time_factor / 1e3) as u32;
    let report = Report {
        end: End::Finished,
        polls: program.polls as u16,
        samples: program.samples as u16 - missing,
        micros,
        unwatched_micros: 0,
    };
    let results = [program.poll_limit.to_le_bytes().repeat(program.polls), vec![0; report.samples.into()]].concat();
    assert_eq!(observations(&program, report, &results).is_ok(), accepted);
}

#[test]
fn a_link_that_fails_its_test_falls_back_to_a_slower_rate() {
    let (panel, case) = (panel(KS0066U), case("init"));
    let rig = blank(&panel);
    rig.inject(RigFault::LinkFailsAbove(500_000));
    let patience = Timeouts { factor: 1, slack: Duration::from_secs(3) };
    let mut device = Device::open(Connection { patience, ..virtual_connection(&rig) }, Default::default()).unwrap();
    assert_eq!(device.firmware().unwrap().baud, 460_800);
    assert_eq!(verdict_on(&mut device, &case, ideal(&panel, Width::Four)).outcome, Outcome::Passed);
}

#[test]
fn a_rate_that_passed_its_test_and_then_fails_is_not_used_again() {
    let rig = blank(&panel(KS0066U));
    let patience = Timeouts { factor: 1, slack: Duration::from_secs(3) };
    let mut device = Device::open(Connection { patience, ..virtual_connection(&rig) }, Default::default()).unwrap();
    device.link.patience.slack = Duration::from_millis(20);
    rig.inject(RigFault::LinkFailsAbove(500_000));
    assert!(matches!(device.test_link(1), Err(RigError::Silent { .. })));
    rig.inject(RigFault::LinkFailsAbove(u32::MAX));
    device.link.patience = patience;
    assert_eq!(device.restart().unwrap().firmware().unwrap().baud, 460_800);
}

#[test]
fn a_port_that_leads_to_another_board_is_noticed() {
    let (ours, theirs) = (blank(&panel(KS0066U)), blank(&panel(KS0066U)));
    Device::open(Connection { baud: INITIAL_BAUD, ..virtual_connection(&theirs) }, Default::default()).unwrap();
    let crossed = Connection { port: theirs.port_name(), ..virtual_connection(&ours) };
    assert!(matches!(Device::open(crossed, Default::default()), Err(RigError::WrongBoard { .. })));
}

#[test]
fn a_request_is_resent_unchanged_until_its_own_reply_comes_or_the_tries_run_out() {
    let (mut far_end, near_end) = TTYPort::pair().unwrap();
    let patience = Timeouts { factor: 0, slack: Duration::from_millis(200) };
    let mut link = Link::open(&near_end.name().unwrap(), patience).unwrap();
    let mut ask = || {
        let terms = ExchangeOptions { work: Nanos::ZERO, attempts: 2, watch: &mut || Ok(false) };
        link.exchange(Request::Echo(b"?"), terms, |response| Some(response == Response::Bytes(b"new")))
    };
    assert!(matches!(ask(), Err(RigError::Silent { attempts: 2, .. })));
    let expected = framed(1, &Request::Echo(b"?")).repeat(2);
    let mut sent = vec![0; expected.len()];
    far_end.read_exact(&mut sent).unwrap();
    assert_eq!(sent, expected);

    let reply = |sequence, bytes| framed(sequence, &Reply { clock: [0; 8], response: Response::Bytes(bytes) });
    far_end.write_all(&[b"noise".to_vec(), reply(1, b"old"), reply(2, b"new")].concat()).unwrap();
    assert!(ask().unwrap());
}
