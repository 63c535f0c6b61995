use super::{Setup, Tolerances};
use crate::testing::{FOUR_BY_FORTY, KS0066U, ST7066U, Timeline, case, ideal, panel, planned, timeline, try_plan};
use lcd_hil_emulator::{Nanos, Pins, Width};

use rstest::rstest;

/// Measures the first pulse of a trace as a scope would, in the order of [`Timing::ALL`].
fn measure(trace: &Timeline) -> [Option<u64>; 7] {
    let edges = |level: fn(&Pins) -> u16| -> Vec<u64> {
        let changes = [&[(Nanos::ZERO, Pins::IDLE)], &trace.changes[..]].concat();
        changes.windows(2).filter(|pair| level(&pair[0].1) != level(&pair[1].1)).map(|pair| pair[1].0.0).collect()
    };
    let (e, rs, data) =
        (edges(|pins| pins.e1.into()), edges(|pins| pins.rs.into()), edges(|pins| pins.data.value().into()));
    let (rise, fall) = (e[0], e[1]);
    let before = |edges: &[u64], moment: u64| edges.iter().rfind(|&&edge| edge <= moment).map(|edge| moment - edge);
    let after = |edges: &[u64], moment: u64| edges.iter().find(|&&edge| edge >= moment).map(|edge| edge - moment);
    let sample = trace.samples.first().map(|sample| sample.0 - rise);
    [
        Some(fall - rise),
        Some(e[2] - rise),
        before(&rs, rise),
        after(&rs, fall),
        before(&data, fall),
        after(&data, fall),
        sample,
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
    let setup =
        Setup { tolerances: Tolerances { skew: Nanos(skew), ..Tolerances::default() }, ..ideal(&panel, Width::Four) };
    let measured = |transfer: &str| {
        let plan = planned(&case(&format!("timing {settings}; {transfer}")), setup);
        assert_eq!(plan.notes, [""; 0]);
        measure(&timeline(&plan, &Default::default()))
    };
    let (write, read) = (measured("write 0xA5"), measured("read 1"));
    assert_eq!(write[..6], expected.map(Some)[..6]);
    assert_eq!((&read[..4], read[6]), (&expected.map(Some)[..4], Some(expected[6])));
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
    let planned = try_plan(part, statements, Width::Four);
    let message = planned.map(|_| ()).unwrap_err().to_string();
    assert!(message.contains(words) && message.contains('^'), "{message}");
}

#[test]
fn a_run_of_polled_transfers_takes_a_byte_each_on_the_link() {
    let size = |count: usize| {
        planned(&case(&format!("init; repeat {count}; write 65; end")), ideal(&panel(KS0066U), Width::Four)).programs[0]
            .encode(&mut Default::default())
            .len()
    };
    assert_eq!(size(800) - size(200), 600);
}

#[test]
fn shapes_are_sent_once() {
    let (program, mut slots) =
        (planned(&case("init"), ideal(&panel(KS0066U), Width::Four)).programs.remove(0), Default::default());
    let [first, second] = [(); 2].map(|()| program.encode(&mut slots).len());
    assert!(second * 3 < first, "{first} bytes, then {second}");
}
