//! Every statement, keyword, unit, escape and operator of the script language.

use super::{
    EITHER_CONTROLLER, FOUR_BY_40,
    sandbox::{BAD_INPUT, FAILED, PASSED, Sandbox, assert_includes, first_row, sandbox, strings_at, values_at},
    waveform::{Pulse, pulses_of},
};
use rstest::rstest;
use serde_json::json;
use std::ops::Range;

/// More than the setup, the pulse and the hold of one transfer.
const TRANSFER_NS: u64 = 10_000;

/// The pulses from the write of `A` to that of `B`, with both.
fn from_a_to_b(pulses: &[Pulse]) -> &[Pulse] {
    let a = pulses.iter().position(|pulse| pulse.writes_data(b'A')).unwrap();
    let b = pulses.iter().position(|pulse| pulse.writes_data(b'B')).unwrap();
    &pulses[a..=b]
}

/// From the first fall of E to the last.
fn span_ns(pulses: &[Pulse]) -> u64 {
    pulses[pulses.len() - 1].fall - pulses[0].fall
}

#[rstest]
fn the_statements_leave_what_their_cases_expect(sandbox: Sandbox) {
    sandbox.exits(PASSED, "run statements.lcd --rig model");
    let record = sandbox.record();
    assert_includes(&strings_at(&record, "cases[].name"), r#"strings, "escapes" and a \ in a name"#);
    let tags = strings_at(&record, "cases[].tags[]");
    for tag in ["loud", "v0.1", "a_b-c"] {
        assert_includes(&tags, tag);
    }
}

#[rstest]
#[case("expect ac 3")]
#[case("expect ddram 0 \"A\" 0x43")]
#[case("expect cgram 0 0x0A")]
#[case("expect row 1 \"A\"")]
#[case("expect row 2 \"AB\"")]
#[case("expect fill ddram \" \"")]
#[case("expect fill cgram 0x0A")]
#[case("expect busy")]
#[case("expect ready at 3")]
#[case("pace none\n home\n expect ready")]
#[case("pace none\n display on\n expect busy at 3")]
fn an_expectation_that_does_not_hold_fails(sandbox: Sandbox, #[case] expectation: &str) {
    let statements = format!("init\n fill cgram 0x15\n ddram 0\n write \"AB\"\n wait 100us\n {expectation}");
    sandbox.case_exits(FAILED, "--bus 8", &statements);
    assert_includes(&sandbox.rules(), "expect");
}

#[rstest]
fn the_record_keeps_what_read_and_status_return(sandbox: Sandbox) {
    let case = sandbox.case_exits(PASSED, "", "init\n write \"ABC\"\n ddram 1\n read 2\n wait 100us\n status");
    assert_eq!(values_at(&case, "reads[].bytes"), [json!(b"BC"), json!([0x03])]);
}

#[rstest]
#[case::apart("power off\n wait $power-off\n power on")]
#[case::together("power cycle")]
fn the_panel_forgets_its_text_without_power(sandbox: Sandbox, #[case] statements: &str) {
    sandbox.case_exits(PASSED, "", &format!("init\n write \"A\"\n {statements}\n wake\n expect ddram 0 \" \""));
}

#[rstest]
fn select_and_each_controller_reach_the_second_controller(sandbox: Sandbox) {
    let run = format!("run --rig model --panel {FOUR_BY_40}");
    sandbox.exits(PASSED, &format!("{run} two-controllers.lcd"));

    // This fault spoils an `H` and not a space, so only a case that writes to the second controller sees it.
    let fault = "--fault ddram-bit=0x00:3@E2";
    sandbox.exits(PASSED, &format!("{run} hello.lcd {fault}"));
    sandbox.exits(FAILED, &format!("{run} two-controllers.lcd --filter each {fault}"));
}

#[rstest]
#[case("--bus 4", "4 one now limit", "only bus 4")]
#[case("--bus 8 --panel NHD-0440AZ-FL-GBW", "8 two now limit", "only two controllers")]
#[case("--bus 8 --panel NHD-0224WH-ATDI-JT", "8 one later none", "only a delayed busy check")]
fn conditions_follow_the_bus_and_the_module(
    sandbox: Sandbox,
    #[case] options: &str,
    #[case] written: &str,
    #[case] only_case: &str,
) {
    sandbox.exits(PASSED, &format!("run conditions.lcd --rig model {options}"));
    assert_eq!(first_row(&sandbox.first_case()), written);
    assert_eq!(strings_at(&sandbox.record(), "cases[].name"), ["if", only_case]);
}

#[rstest]
fn a_limit_can_be_asked_about_for_each_timing(sandbox: Sandbox) {
    let mut statements = "init\n".to_owned();
    for timing in ["pulse", "cycle", "address-setup", "address-hold", "data-setup", "data-hold", "read-delay"] {
        statements += &format!("if limit {timing}\n write \"y\"\n else\n write \"n\"\n end\n");
    }
    // Only an ST7066U's address setup is 0 ns.
    let case = sandbox.case_exits(PASSED, "--panel NHD-0224WH-ATDI-JT", &statements);
    assert_eq!(first_row(&case), "yynyyyy");
}

#[rstest]
fn a_declared_violation_passes(sandbox: Sandbox) {
    sandbox.exits(PASSED, &format!("run violations.lcd --rig model --bus 4 --strict --panel {EITHER_CONTROLLER}"));
    for case in values_at(&sandbox.record(), "cases[]") {
        let findings = values_at(&case, "findings[]");
        let is_found = findings.iter().any(|finding| finding["rule"] == case["name"] && finding["declared"] == true);
        assert!(is_found, "{}: {findings:?}", case["name"]);
    }
}

#[rstest]
fn an_undeclared_violation_fails(sandbox: Sandbox) {
    sandbox.case_exits(FAILED, "", "init\n ddram 0x28\n init");
    assert_includes(&sandbox.rules(), "illegal-address");
}

#[rstest]
fn a_declared_violation_has_to_happen(sandbox: Sandbox, #[values("bus-contention", "ready-guard")] rule: &str) {
    sandbox.case_exits(FAILED, "", &format!("expect violation {rule}\n init"));
    assert_includes(&sandbox.rules(), "missing-violation");
}

#[rstest]
fn a_case_that_compares_nothing_fails(sandbox: Sandbox) {
    sandbox.case_exits(FAILED, "", "wait 1us");
    assert_includes(&sandbox.rules(), "nothing-compared");
}

/// The codes are from the datasheets' table of instructions.
#[rstest]
fn each_instruction_sends_its_code(sandbox: Sandbox) {
    let instructions = [
        ("clear", 0x01),
        ("home", 0x02),
        ("entry dec", 0x04),
        ("entry dec shift", 0x05),
        ("entry inc shift", 0x07),
        ("entry inc", 0x06),
        ("display off", 0x08),
        ("display off cursor", 0x0A),
        ("display on", 0x0C),
        ("display on blink", 0x0D),
        ("display on cursor", 0x0E),
        ("display on cursor blink", 0x0F),
        ("display on blink cursor", 0x0F),
        ("shift cursor left", 0x10),
        ("shift cursor right", 0x14),
        ("shift display left", 0x18),
        ("shift display right", 0x1C),
        ("cgram 0x3F", 0x7F),
        ("ddram 0x45", 0xC5),
        ("cmd 0x0E", 0x0E),
    ];
    let statements = instructions.map(|(statement, _)| statement).join("\n");
    let pulses = pulses_of(&sandbox, "", &format!("init\n write \"A\"\n {statements}\n write \"B\""));
    let sent = from_a_to_b(&pulses).iter().filter(|pulse| pulse.writes_an_instruction());
    let codes: Vec<u8> = sent.map(|pulse| pulse.byte).collect();
    assert_eq!(codes, instructions.map(|(_, code)| code));
}

#[rstest]
#[case("", 0x38)]
#[case("one-line", 0x30)]
#[case("one-line 5x11", 0x34)]
fn init_and_wake_set_the_line_mode_and_the_font(
    sandbox: Sandbox,
    #[values("init", "wake")] statement: &str,
    #[case] mode: &str,
    #[case] function_set: u8,
) {
    let pulses = pulses_of(&sandbox, "", &format!("init\n write \"A\"\n {statement} {mode}\n write \"B\""));
    let is_function_set = |pulse: &&Pulse| pulse.writes_an_instruction() && (0x20..0x40).contains(&pulse.byte);
    let last = from_a_to_b(&pulses).iter().rfind(is_function_set).unwrap();
    assert_eq!(last.byte, function_set);
}

/// The variables are the figures of `every-key.toml`.
#[rstest]
#[case("500000ns", 500_000)]
#[case("600us", 600_000)]
#[case("600\u{b5}s", 600_000)]
#[case("600\u{3bc}s", 600_000)]
#[case("1.5ms", 1_500_000)]
#[case("2.5 MS", 2_500_000)]
#[case("0.25s", 250_000_000)]
#[case("$power-on", 70_000_000)]
#[case("$power-off", 2_000_000)]
#[case("$wake-up-first", 9_000_000)]
#[case("$wake-up-second", 700_000)]
fn a_wait_takes_its_time(sandbox: Sandbox, #[case] time: &str, #[case] nanos: u64) {
    let statements = format!("init\n pace none\n write \"A\"\n wait {time}\n write \"B\"");
    let pulses = pulses_of(&sandbox, "--panel every-key.toml", &statements);
    let gap = span_ns(from_a_to_b(&pulses));
    assert!((nanos..nanos + TRANSFER_NS).contains(&gap), "{gap} ns");
}

/// A KS0066U takes 43 µs for a data write at 270 kHz, and 61.1 µs at 190 kHz.
#[rstest]
#[case::by_default("", true, 40_000..100_000)]
#[case::poll("pace none\n pace poll", true, 40_000..100_000)]
#[case::fixed("pace fixed", false, 61_100..100_000)]
#[case::none("pace none", false, 0..TRANSFER_NS)]
fn the_pace_decides_what_follows_a_transfer(
    sandbox: Sandbox,
    #[case] pace: &str,
    #[case] polls: bool,
    #[case] gap_ns: Range<u64>,
) {
    let pulses = pulses_of(&sandbox, "", &format!("init\n {pace}\n write \"AB\""));
    let pulses = from_a_to_b(&pulses);
    assert_eq!(pulses.iter().any(|pulse| pulse.is_read), polls);
    assert!(gap_ns.contains(&span_ns(pulses)), "{} ns", span_ns(pulses));
}

/// In `every-key.toml` the pulse is 400 ns, the cycle 1600 ns and E's low time 480 ns: all whole ticks of 8 ns.
/// The default is the limit and a quarter, rounded up to a tick.
#[rstest]
#[case("pulse=640ns", 640)]
#[case("pulse=0.8us", 800)]
#[case("pulse=min", 400)]
#[case("PULSE=MIN", 400)]
#[case("pulse=min+16ns", 416)]
#[case("pulse=min-16ns", 384)]
#[case("cycle=min pulse=max", 1_120)]
#[case("pulse=640ns\n timing pulse=default", 504)]
#[case("pulse=640ns\n timing default", 504)]
#[case("default pulse=640ns", 640)]
fn a_timing_sets_the_width_of_the_pulse(sandbox: Sandbox, #[case] settings: &str, #[case] width_ns: u64) {
    let pulses = pulses_of(&sandbox, "--panel every-key.toml", &format!("init\n timing {settings}\n write \"A\""));
    let write = pulses.iter().find(|pulse| pulse.writes_data(b'A')).unwrap();
    assert_eq!(write.fall - write.rise, width_ns);
}

#[rstest]
fn every_timing_at_its_minimum_breaks_no_rule(sandbox: Sandbox) {
    let minimums = "pulse=min cycle=min address-setup=min address-hold=min data-setup=min data-hold=min read-delay=min";
    sandbox.case_exits(PASSED, "--strict", &format!("init\n timing {minimums}\n write \"AB\"\n expect ddram 0 \"AB\""));
}

/// With a byte-order mark.
fn marked(text: &str) -> String {
    format!("\u{FEFF}{text}")
}

#[rstest]
#[case::utf_8(|text: &str| text.as_bytes().to_vec())]
#[case::utf_8_with_a_mark(|text: &str| marked(text).into_bytes())]
#[case::windows_line_ends(|text: &str| text.replace('\n', "\r\n").into_bytes())]
#[case::utf_16_le(|text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect())]
#[case::utf_16_be_with_a_mark(|text: &str| marked(text).encode_utf16().flat_map(u16::to_be_bytes).collect())]
#[case::windows_1252(|text: &str| text.chars().map(|letter| u8::try_from(letter).unwrap()).collect())]
fn a_script_may_have_any_usual_encoding(sandbox: Sandbox, #[case] encode: fn(&str) -> Vec<u8>) {
    sandbox.write("encoded.lcd", encode("case \"degrees\"\n\tinit\n\twrite \"25°C\"\nend\n"));
    sandbox.exits(PASSED, "run encoded.lcd --rig model");
    assert_eq!(first_row(&sandbox.first_case()), "25°C");
}

#[rstest]
fn a_mistake_is_refused_with_its_place(sandbox: Sandbox) {
    sandbox.write("wrong.lcd", "case \"wrong\"\n init\n no-such-statement\nend\n");
    let printed = sandbox.exits(BAD_INPUT, "run wrong.lcd --rig model");
    assert!(printed.mentions("wrong.lcd:3"), "{}", printed.stderr);
}
