use super::{PlanSetup, ShapeSlots, Tolerances};
use crate::testing::{FOUR_BY_FORTY, KS0066U, ST7066U, Timeline, case, ideal, panel, planned, timeline, try_plan};
use lcd_hil_emulator::{Nanos, Pins, Width};
use rstest::rstest;

/// The times, in nanoseconds, at which `level` changes.
fn edges(trace: &Timeline, level: fn(&Pins) -> u8) -> Vec<u64> {
    let mut edges = Vec::new();
    let mut last_level = level(&Pins::IDLE);
    for (at, pins) in &trace.changes {
        if level(pins) != last_level {
            edges.push(at.0);
            last_level = level(pins);
        }
    }
    edges
}

/// The time from the last of `edges` up to `at`.
fn stable_before(edges: &[u64], at: u64) -> Option<u64> {
    edges.iter().rfind(|&&edge| edge <= at).map(|edge| at - edge)
}

/// The time from `at` to the next of `edges`.
fn stable_after(edges: &[u64], at: u64) -> Option<u64> {
    edges.iter().find(|&&edge| edge >= at).map(|edge| edge - at)
}

/// Measures the first pulse of a trace as a scope would, in the order of `Timing::ALL`.
fn measure(trace: &Timeline) -> [Option<u64>; 7] {
    let enable = edges(trace, |pins| pins.e1.into());
    let rs = edges(trace, |pins| pins.rs.into());
    let data = edges(trace, |pins| pins.data.value());
    let rise = enable[0];
    let fall = enable[1];
    let next_rise = enable[2];
    let read_delay = trace.samples.first().map(|sample| sample.0 - rise);
    [
        Some(fall - rise),
        Some(next_rise - rise),
        stable_before(&rs, rise),
        stable_after(&rs, fall),
        stable_before(&data, fall),
        stable_after(&data, fall),
        read_delay,
    ]
}

const ALL_MIN: &str =
    "pulse=min cycle=min address-setup=min address-hold=min data-setup=min data-hold=min read-delay=min";

/// `min` is the datasheet's limit plus the skew, rounded up to 8 ns.
#[rstest]
#[case(KS0066U, 0, ALL_MIN, [232, 504, 40, 16, 80, 16, 120])]
#[case(KS0066U, 8, ALL_MIN, [240, 512, 48, 24, 88, 24, 128])]
#[case(ST7066U, 0, ALL_MIN, [144, 1200, 0, 16, 40, 16, 104])]
#[case(FOUR_BY_FORTY, 0, ALL_MIN, [304, 504, 104, 16, 80, 16, 120])]
#[case(KS0066U, 0, &ALL_MIN.replace("pulse=min", "pulse=max"), [272, 504, 40, 16, 80, 16, 120])]
#[case(KS0066U, 0, "pulse=229ns cycle=min+8ns address-setup=min-1ns address-hold=8ns data-setup=8ns data-hold=17ns read-delay=16ns", [224, 512, 32, 8, 8, 24, 16])]
fn each_timing_is_what_was_set(
    #[case] part: &str,
    #[case] skew: u64,
    #[case] settings: &str,
    #[case] expected: [u64; 7],
) {
    let panel = panel(part);
    let tolerances = Tolerances { skew: Nanos(skew), ..Tolerances::default() };
    let setup = PlanSetup { tolerances, ..ideal(&panel, Width::Four) };
    let measured = |transfer: &str| {
        let plan = planned(&case(&format!("timing {settings}; {transfer}")), setup);
        assert_eq!(plan.notes, [""; 0]);
        measure(&timeline(&plan, &Default::default()))
    };
    let expected = expected.map(Some);

    // A write has no read delay.
    let write = measured("write 0xA5");
    assert_eq!(write[..6], expected[..6]);

    // A read has no data setup or data hold.
    let read = measured("read 1");
    assert_eq!(read[..4], expected[..4]);
    assert_eq!(read[6], expected[6]);
}

#[test]
fn a_timing_that_cannot_be_met_is_noted() {
    let plan = planned(&case("init; timing pulse=1us cycle=min; write 1"), ideal(&panel(KS0066U), Width::Four));
    assert_eq!(
        plan.notes,
        ["line 4: cycle ran at 1232 ns, not 504 ns: the least that the rig and the other timings allow"]
    );
}

#[rstest]
#[case(KS0066U, "select e2", "has one controller")]
#[case(FOUR_BY_FORTY, "init; select both; status", "select e1 or e2")]
#[case(KS0066U, "init; expect row 3 \"\"", "has 2 rows")]
#[case(KS0066U, "init; expect row 1 \"1234567890123456789012345\"", "this is 25 characters")]
#[case(KS0066U, "expect row 1 \"\"", "put `init` first")]
#[case(KS0066U, "init; expect ddram 0x28 0", "no cell at 0x28")]
#[case(KS0066U, "power cycle; wait 50ms; expect ac 0", "in 8-bit mode here")]
#[case(KS0066U, "wait 99999999s", "passes 600 s")]
fn what_the_panel_or_rig_cannot_do_is_an_input_error(
    #[case] part: &str,
    #[case] statements: &str,
    #[case] words: &str,
) {
    let message = try_plan(part, statements, Width::Four).unwrap_err().to_string();
    assert!(message.contains(words) && message.contains('^'), "{message}");
}

#[test]
fn a_run_of_polled_transfers_takes_a_byte_each_on_the_link() {
    let size = |count: usize| {
        let case = case(&format!("init; repeat {count}; write 65; end"));
        let plan = planned(&case, ideal(&panel(KS0066U), Width::Four));
        plan.programs[0].encode(&mut ShapeSlots::default()).len()
    };
    assert_eq!(size(800) - size(200), 600);
}

#[test]
fn shapes_are_sent_once() {
    let plan = planned(&case("init"), ideal(&panel(KS0066U), Width::Four));
    let mut slots = ShapeSlots::default();
    let first = plan.programs[0].encode(&mut slots).len();
    let second = plan.programs[0].encode(&mut slots).len();
    assert!(second * 3 < first, "{first} bytes, then {second}");
}
