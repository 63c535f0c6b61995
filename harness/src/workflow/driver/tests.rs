use super::DriverTest;
use crate::{
    engine::test_sessions::{PATIENT, session, virtual_rig},
    record::Outcome,
    rig::{
        UserFirmware,
        bench::{BenchConfig, user_firmware::RunObserver},
        simulated::{BusRecorder, RigFault, virtual_rig::virtual_bench_config},
    },
    script::Expectations,
    testing::{KS0066U, panel},
};
use rstest::rstest;
use std::{collections::BTreeSet, path::Path, sync::Arc, time::Duration};

/// With only a clock to watch it by, as on a bench.
#[rstest]
#[case("good", Outcome::Passed, &[])]
#[case("broken", Outcome::Failed, &["expect"])]
fn without_a_pin_trace_a_driver_is_judged_by_the_readback_alone(
    #[case] variant: &str,
    #[case] outcome: Outcome,
    #[case] rules: &[&str],
) {
    let rig = virtual_rig();
    let recorded = Arc::clone(&rig);
    let watch = Box::new(move || Box::new(Blind(recorded.record())) as _);
    let record = driver_test(variant).run(&mut session(BenchConfig { watch, ..virtual_bench_config(rig, PATIENT) }));
    let found: BTreeSet<&str> = record.findings.iter().map(|finding| finding.rule.as_str()).collect();
    assert_eq!((record.outcome, Vec::from_iter(found)), (outcome, rules.to_vec()));
    assert!(record.notes[0].contains("no timing rule was checked"));
}

fn driver_test(variant: &str) -> DriverTest {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let guest =
        UserFirmware::read(&root.join(format!("tests/firmware/{variant}.elf")), Duration::from_secs(60)).unwrap();
    let expectations = Expectations::load(&root.join("dut-firmware/example/expect.lcd"), &panel(KS0066U)).unwrap();
    DriverTest { name: variant.to_owned(), guest, expectations, strict: true, cold_start: false }
}

/// The guest is over long before that many pulses.
#[test]
fn a_mishap_in_the_readback_is_not_the_drivers_fault() {
    let rig = virtual_rig();
    rig.inject(RigFault::ResetAfterPulses(2_000));
    let record = driver_test("good").run(&mut session(virtual_bench_config(rig, PATIENT)));
    assert!(
        record.outcome == Outcome::Error && record.findings[0].message.contains("during the readback"),
        "{record:?}"
    );
}

struct Blind(BusRecorder);

impl RunObserver for Blind {
    fn elapsed(&self) -> Duration {
        self.0.elapsed()
    }
}
