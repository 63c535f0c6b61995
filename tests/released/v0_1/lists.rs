//! The names that `list` gives, and that `--fault` and `--quirk` take. Later releases may have more.

use super::{
    FOUR_BY_40, RELEASED_PANELS,
    sandbox::{PASSED, Sandbox, assert_includes, sandbox, strings_at},
};
use rstest::rstest;

const RULES: &str = "
    enable-pulse enable-cycle address-setup address-hold data-setup data-hold read-early bus-contention
    write-while-busy power-on-wait init-sequence nibble-phase illegal-address stale-read slow-oscillator ready-guard
    readback expect busy-time missing-violation nothing-compared unread unpromised no-transfers unresolved crash
    margin marginal unmeasurable visual changed survived false-alarm rig interrupted no-panel";

/// One of each kind.
const FAULTS: &str = "
    stuck-low=DB3 stuck-high=RS open=DB5 bridge=DB2+DB3 swap=DB0+DB1 dead=E2 absent
    ddram-bit=0x45:3 ddram-bit-high=0x45:3 cgram-bit=0x12:0 cgram-bit-high=0x12:0
    ddram-alias=0x05:0x45 cgram-alias=0x05:0x25 ddram-coupled=0x05:0x06:5 cgram-coupled=0x05:0x06:0 clear-misses=0x67
    busy-stuck-low busy-stuck-high oscillator=150kHz needs=pulse:400ns drift=120ns takes=clear:3ms lost-write=100
    line-length=32 no-line-wrap no-power-on-reset no-decrement no-one-line
    clear-keeps-address clear-keeps-direction clear-wipes-cgram home-keeps-address home-clears display-off-clears
    display-shift-moves-address cursor-shift-loads-nothing read-keeps-address";

/// Every other word that a fault takes as a parameter.
const FAULT_PARAMETERS: &str = "
    stuck-low=RW stuck-low=E1 stuck-low=E2 stuck-low=DB4 stuck-low=DB6 stuck-low=DB7 dead=E1
    needs=cycle:900ns needs=address-setup:200ns needs=address-hold:80ns needs=data-setup:200ns needs=data-hold:80ns
    needs=read-delay:400ns needs=enable-low:900ns
    takes=instruction:90us takes=data:90us takes=home:3ms takes=reset:100ms home-clears@E1 ddram-bit=0x45:3@E2";

const QUIRKS: &str = "
    gap-jumps gap-mirrors cgram-top-low cgram-top-high cgram-starts-blank cgram-starts-full cgram-address-high
    stale-read-echoes stale-read-works zero-is-ignored zero-is-home lines-kept-until-wake-ups lines-kept-until-reset
    busy-write-ignored busy-write-works home-is-quick address-is-prompt flag-is-late";

/// A name without the parameters that a fault has.
fn kind(name: &str) -> &str {
    name.split_once('=').map_or(name, |(kind, _)| kind)
}

/// Runs a case with `fault` on a module with two controllers, and returns the faults in the record.
fn recorded_faults(sandbox: &Sandbox, fault: &str) -> Vec<String> {
    // One small case does not catch every fault.
    sandbox.reaches_a_verdict(&format!("run hello.lcd --rig model --bus 8 --panel {FOUR_BY_40} --fault {fault}"));
    strings_at(&sandbox.record(), "stations[].faults[]")
}

#[rstest]
#[case::panels("list panels", &RELEASED_PANELS.join(" "))]
#[case::rules("list rules", RULES)]
#[case::faults("list faults", FAULTS)]
#[case::quirks("list quirks", QUIRKS)]
fn a_list_has_a_line_that_starts_with_each_name(sandbox: Sandbox, #[case] command: &str, #[case] released: &str) {
    let list = sandbox.exits(PASSED, command).stdout;
    let first_words = list.lines().filter_map(|line| line.split_whitespace().next());
    let listed: Vec<String> = first_words.map(|name| kind(name).to_owned()).collect();
    for name in released.split_whitespace() {
        assert_includes(&listed, kind(name));
    }
}

#[rstest]
#[case::kinds(FAULTS)]
#[case::parameters(FAULT_PARAMETERS)]
fn each_fault_is_taken_and_recorded(sandbox: Sandbox, #[case] faults: &str) {
    for fault in faults.split_whitespace() {
        assert_eq!(recorded_faults(&sandbox, fault), [fault]);
    }
}

#[rstest]
#[case("STUCK-LOW=db3", "stuck-low=DB3")]
#[case("open=R/W", "open=RW")]
#[case("dead=E", "dead=E1")]
#[case("ddram-bit=69:3", "ddram-bit=0x45:3")]
#[case("oscillator=0.15MHz", "oscillator=150kHz")]
#[case("takes=Clear:3000µs", "takes=clear:3ms")]
fn a_fault_has_other_spellings(sandbox: Sandbox, #[case] spelling: &str, #[case] usual: &str) {
    assert_eq!(recorded_faults(&sandbox, spelling), [usual]);
}

#[rstest]
fn each_quirk_is_taken_and_recorded_and_fails_no_sound_case(sandbox: Sandbox) {
    for quirk in QUIRKS.split_whitespace() {
        sandbox.exits(PASSED, &format!("run hello.lcd --rig model --bus 8 --quirk {quirk}"));
        assert_eq!(strings_at(&sandbox.record(), "stations[].quirks[]"), [quirk]);
    }
}

#[rstest]
#[case("cgram-top-low", 0x15)]
#[case("CGRAM-TOP-HIGH", 0xF5)]
fn a_quirk_changes_what_the_panel_returns(sandbox: Sandbox, #[case] quirk: &str, #[case] byte: u8) {
    let case =
        sandbox.case_exits(PASSED, &format!("--quirk {quirk}"), "init\n cgram 0\n write 0x55\n cgram 0\n read 1");
    assert_eq!(case["reads"][0]["bytes"][0], byte);
}
