//! Every key and figure of a profile.

use super::sandbox::{BAD_INPUT, PASSED, Sandbox, assert_includes, sandbox};
use rstest::rstest;
use serde_json::json;

/// Those of `every-key.toml`. None is a built-in controller's.
const FIGURES: [(&str, &str); 23] = [
    ("pulse", "400ns"),
    ("cycle", "1600ns"),
    ("address-setup", "120ns"),
    ("address-hold", "48ns"),
    ("data-setup", "200ns"),
    ("data-hold", "56ns"),
    ("read-delay", "320ns"),
    ("enable-low", "480ns"),
    ("read-hold", "7ns"),
    ("instruction", "100us"),
    ("data", "200us"),
    ("clear", "4ms"),
    ("home", "3ms"),
    ("address-settle", "9us"),
    ("ready-guard", "3us"),
    ("busy-check-delay", "20us"),
    ("oscillator-min", "150kHz"),
    ("oscillator-typ", "300kHz"),
    ("oscillator-max", "400kHz"),
    ("power-on", "70ms"),
    ("power-off", "2ms"),
    ("wake-up-first", "9ms"),
    ("wake-up-second", "700us"),
];

#[rstest]
fn every_key_reaches_the_record(sandbox: Sandbox) {
    sandbox.exits(PASSED, "run hello.lcd --rig model --panel every-key.toml");
    let station = sandbox.first_station();
    assert_eq!(station["panel"], "ACME-2704");
    assert_eq!(station["controller"], "ACME1");
    assert_eq!(station["second_hand_limits"], false);

    let profile = &station["profile"];
    assert_eq!(profile["rows"], 4);
    assert_eq!(profile["columns"], 27);
    assert_eq!(profile["colours"]["background"], json!([0x10, 0x20, 0x30]));
    assert_eq!(profile["colours"]["dots"], json!([0xF0, 0xE0, 0xD0]));
    for (line, pin) in [("RS", 4), ("RW", 5), ("E1", 6), ("E2", 17)] {
        assert_eq!(profile["pins"][line], pin, "{line}");
    }
    for bit in 0..8 {
        assert_eq!(profile["pins"][format!("DB{bit}")], 7 + bit);
    }
    for (name, value) in FIGURES {
        assert_eq!(profile["figures"][name]["value"], value, "{name}");
        assert_eq!(profile["figures"][name]["source"], format!("ACME1 datasheet, {name}"));
    }

    let blank = " ".repeat(27);
    assert_eq!(sandbox.first_case()["screen"], json!([format!("{:27}", "Hi"), blank, blank, blank]));
}

#[rstest]
fn a_later_controller_can_be_chosen(sandbox: Sandbox) {
    sandbox.exits(PASSED, "run hello.lcd --rig model --panel every-key.toml --controller HD44780U");
    assert_eq!(sandbox.first_station()["controller"], "HD44780U");
}

/// From each controller's datasheet, at 5 V.
#[rstest]
#[case("HD44780U", "160ns")]
#[case("KS0066U", "120ns")]
#[case("SPLC780D", "120ns")]
#[case("ST7066U", "100ns")]
fn a_built_in_controller_brings_its_figures(sandbox: Sandbox, #[case] controller: &str, #[case] read_delay: &str) {
    let profile = sandbox.read("slow.toml").replace("KS0066U", controller);
    let (without_figures, _) = profile.split_once("[Figures]").unwrap();
    sandbox.write("plain.toml", without_figures);
    sandbox.exits(PASSED, "run hello.lcd --rig model --panel plain.toml");
    let station = sandbox.first_station();
    assert_eq!(station["controller"], controller);
    assert_eq!(station["profile"]["figures"]["read-delay"]["value"], read_delay);
}

#[rstest]
fn of_two_figures_the_safer_for_the_host_applies(sandbox: Sandbox) {
    sandbox.exits(PASSED, "run hello.lcd --rig model --panel slow.toml");
    let figures = &sandbox.first_station()["profile"]["figures"];
    assert_eq!(figures["pulse"]["value"], "230ns");
    assert_eq!(figures["power-on"]["value"], "200ms");
    assert_eq!(figures["oscillator-min"]["value"], "50kHz");
}

#[rstest]
#[case::an_unknown_key("rows = 4", "rows = 4\nno-such-key = 1")]
#[case::an_unknown_figure("enable-low =", "no-such-figure =")]
#[case::a_missing_figure("\nhome =", "\n# home =")]
fn a_mistake_is_refused(sandbox: Sandbox, #[case] right: &str, #[case] wrong: &str) {
    sandbox.write("wrong.toml", sandbox.read("every-key.toml").replace(right, wrong));
    sandbox.exits(BAD_INPUT, "run hello.lcd --rig model --panel wrong.toml");
}

/// `TIME` stands for a time that meets the profile's figure, and then for one that does not.
#[rstest]
#[case::pulse("timing pulse=TIME\n write 0x55", "400ns", "392ns", "enable-pulse")]
#[case::cycle("timing pulse=400ns cycle=TIME\n write 0x55", "1600ns", "1592ns", "enable-cycle")]
#[case::address_setup("timing address-setup=TIME\n write 0x55", "120ns", "112ns", "address-setup")]
#[case::address_hold("timing address-hold=TIME\n write 0x55", "48ns", "40ns", "address-hold")]
#[case::data_setup("timing data-setup=TIME\n write 0x55", "200ns", "192ns", "data-setup")]
#[case::data_hold("timing data-hold=TIME\n write 0x55", "56ns", "48ns", "data-hold")]
#[case::read_delay("ddram 0\n timing read-delay=TIME\n read 1", "320ns", "312ns", "read-early")]
#[case::enable_low("timing cycle=2000ns pulse=TIME\n write 0x55", "1520ns", "1528ns", "enable-pulse")]
#[case::instruction("pace none\n ddram 0\n wait TIME\n write 0x55", "210us", "90us", "write-while-busy")]
#[case::data("pace none\n write 0x55\n wait TIME\n write 0x55", "410us", "190us", "write-while-busy")]
#[case::clear("pace none\n clear\n wait TIME\n write 0x55", "8.1ms", "3.9ms", "write-while-busy")]
#[case::home("pace none\n home\n wait TIME\n write 0x55", "6.1ms", "2.9ms", "write-while-busy")]
#[case::oscillator("pace none\n home\n wait TIME\n write 0x55", "6.1ms", "5.9ms", "slow-oscillator")]
#[case::power_on("power cycle\n wait TIME\n pace none\n nibble 3", "70ms", "69ms", "power-on-wait")]
#[case::wake_up_first(&wake_ups("TIME", "800us"), "9ms", "8.9ms", "init-sequence")]
#[case::wake_up_second(&wake_ups("10ms", "TIME"), "700us", "600us", "init-sequence")]
fn a_figure_is_the_limit_of_its_rule(
    sandbox: Sandbox,
    #[case] statements: &str,
    #[case] enough: &str,
    #[case] too_little: &str,
    #[case] rule: &str,
) {
    let options = "--panel every-key.toml --bus 4 --strict";
    let script = format!("init\n {statements}\n wait 10ms\n timing default\n pace poll\n power cycle\n init");
    sandbox.case_exits(PASSED, options, &script.replace("TIME", enough));
    sandbox.case_exits(PASSED, options, &format!("expect violation {rule}\n{}", script.replace("TIME", too_little)));
    assert_includes(&sandbox.rules(), rule);
}

fn wake_ups(first_wait: &str, second_wait: &str) -> String {
    let start = "power cycle\n wait $power-on\n pace none";
    format!("{start}\n nibble 3\n wait {first_wait}\n nibble 3\n wait {second_wait}\n nibble 3")
}
