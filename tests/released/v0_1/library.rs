//! The `lcd_hil` library. The constants pin signatures and traits, and fail by not compiling.

use super::{
    EITHER_CONTROLLER, FOUR_BY_40, TWO_BY_24,
    rig_files::{MISSING_BENCH, MISSING_SERIAL},
    sandbox::{assert_exits, sandbox},
};
use lcd_hil::{Error, Options, Report, Rig, Width, quote};
use rstest::rstest;
use std::{
    env,
    fmt::{Debug, Display},
    hash::Hash,
    path::PathBuf,
    thread,
};

const _: fn() -> Options = Options::from_env;
const _: fn(Options, PathBuf) -> Options = Options::rig;
const _: fn(Options, String) -> Options = Options::rig;
const _: fn(Options, &str) -> Options = Options::panel;
const _: fn(Options, &str) -> Options = Options::controller;
const _: fn(Options, &str) -> Options = Options::fault;
const _: fn(Options) -> Options = Options::strict;
const _: fn(Options) -> Result<Rig, Error> = Options::open;

const _: fn(&mut Rig, Width, &str) -> Result<Report, Error> = Rig::run;
const _: fn(&Rig) -> u8 = Rig::rows;
const _: fn(&Rig) -> u8 = Rig::columns;
const _: fn(&Rig) -> bool = Rig::is_hardware;

const _: fn(&Report) -> &[String] = Report::screen;
const _: fn(&Report) -> Vec<&str> = Report::rules;
const _: fn(&Report) -> Vec<u8> = Report::reads;
const _: fn(&Report) -> usize = Report::compared_bytes;

const _: fn(String) -> Error = Error::Input;
const _: fn(String) -> Error = Error::Rig;
const _: fn(Report) -> Error = Error::Failed;

const _: fn(&str) -> String = quote;

const _: fn(Width) -> u8 = Width::bits;
const _: u8 = Width::Four.bits();
// It is the emulator's type, and a user's `match` needs no wildcard.
const _: fn(Width) -> lcd_hil_emulator::Width = |width @ (Width::Four | Width::Eight)| width;

/// Compiles only if the type meets the bounds.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            check::<$type>();
        };
    };
}

implements!(Options: Debug + Clone + Default + Send + Sync);
implements!(Rig: Debug + Display + Send);
implements!(Report: Debug + Display + Clone + Send + Sync);
implements!(Error: Debug + Display + std::error::Error + Clone + Send + Sync);
implements!(Width: Debug + Copy + Ord + Hash + Send + Sync);

/// A KS0066U's Clear takes 1.53 ms at 270 kHz, and 2.17 ms at 190 kHz.
const WARNS: &str = "init\n pace none\n clear\n wait 1.8ms\n pace poll\n write \"A\"";

fn model() -> Options {
    Options::default().rig("model")
}

/// Runs `test` in a copy of this process that has `variables`, and a sandbox with a `bench.toml` as its folder.
/// A process cannot safely change its own environment while other tests run.
fn with_environment(variables: &[(&str, &str)], test: impl FnOnce()) {
    const IS_THE_COPY: &str = "RELEASED_TEST_IS_THE_COPY";
    if env::var_os(IS_THE_COPY).is_some() {
        test();
        return;
    }
    // The test harness names each test's thread after the test.
    let test_name = thread::current().name().unwrap().to_owned();
    let sandbox = sandbox();
    sandbox.write("bench.toml", MISSING_BENCH);
    let mut copy = sandbox.program(env::current_exe().unwrap());
    copy.args(["--exact", &test_name]);
    copy.env(IS_THE_COPY, "1");
    copy.envs(variables.iter().copied());
    let printed = assert_exits(0, &mut copy);
    assert!(printed.mentions("1 passed"), "the copy did not run `{test_name}`:\n{}", printed.stdout);
}

#[rstest]
#[case(Width::Four, 4)]
#[case(Width::Eight, 8)]
fn a_passing_case_gives_its_screen_and_its_reads(#[case] width: Width, #[case] bits: u8) {
    let mut rig = model().open().unwrap();
    let statements = "init\n if bus 4\n write \"4\"\n else\n write \"8\"\n end\n write \"°\" 1\n ddram 0\n read 2";
    let report = rig.run(width, statements).unwrap();

    assert_eq!(width.bits(), bits);
    assert_eq!(report.screen(), [format!("{:24}", format!("{bits}°①")), " ".repeat(24)]);
    assert_eq!(report.reads(), [b'0' + bits, 0xDF]);
    assert!(report.rules().is_empty(), "{report}");
    // The closing readback alone covers the 80 cells of DDRAM.
    assert!(report.compared_bytes() >= 80);
}

#[test]
fn the_default_is_the_default_module_on_the_virtual_rig() {
    let mut rig = Options::default().open().unwrap();
    assert_eq!(rig.rows(), 2);
    assert_eq!(rig.columns(), 24);
    assert!(!rig.is_hardware());
    for text in [rig.to_string(), format!("{rig:?}")] {
        assert!(text.contains(TWO_BY_24) && text.contains("virtual"), "{text}");
    }
    rig.run(Width::Four, "init\n write \"Hi\"\n expect ac 2").unwrap();
}

#[test]
fn a_panel_is_a_part_number_or_a_profile() {
    let built_in = model().panel(FOUR_BY_40).open().unwrap();
    assert_eq!(built_in.rows(), 4);
    assert_eq!(built_in.columns(), 40);
    assert!(built_in.to_string().contains("model"), "{built_in}");

    let sandbox = sandbox();
    let from_profile = model().panel(sandbox.path("every-key.toml").to_str().unwrap()).open().unwrap();
    assert_eq!(from_profile.columns(), 27);
}

#[test]
fn a_controller_can_be_chosen() {
    let rig = model().panel(EITHER_CONTROLLER).controller("ST7066U").open().unwrap();
    assert!(rig.to_string().contains("ST7066U"), "{rig}");
}

#[test]
fn each_fault_is_added_and_fails_the_case() {
    let mut rig = model().fault("ddram-bit=0x00:0").fault("ddram-bit=0x01:1").open().unwrap();
    let error = rig.run(Width::Eight, "init\n write \"CC\"").unwrap_err();
    let Error::Failed(report) = &error else { panic!("{error}") };

    assert_eq!(report.rules(), ["readback"]);
    assert_eq!(report.screen()[0].trim_end(), "BA");
    for text in [report.to_string(), format!("{report:?}"), error.to_string(), format!("{error:?}")] {
        assert!(text.contains("readback"), "{text}");
    }
}

#[test]
fn a_warning_fails_only_a_strict_rig() {
    let report = model().open().unwrap().run(Width::Eight, WARNS).unwrap();
    assert_eq!(report.rules(), ["slow-oscillator"]);
    let strict = model().strict().open().unwrap().run(Width::Eight, WARNS);
    assert!(matches!(strict, Err(Error::Failed(_))), "{strict:?}");
}

#[rstest]
#[case::panel(model().panel("no-such-thing"))]
#[case::controller(model().controller("no-such-thing"))]
#[case::fault(model().fault("no-such-thing"))]
#[case::rig(Options::default().rig("no-such-thing.toml"))]
fn a_bad_option_is_an_input_error(#[case] options: Options) {
    let error = options.open().unwrap_err();
    assert!(matches!(&error, Error::Input(message) if message.contains("no-such-thing")), "{error}");
    assert!(error.to_string().contains("no-such-thing"), "{error}");
}

#[test]
fn a_mistake_in_the_statements_is_an_input_error() {
    let outcome = model().open().unwrap().run(Width::Eight, "no-such-statement");
    assert!(matches!(outcome, Err(Error::Input(_))), "{outcome:?}");
}

#[test]
fn a_missing_bench_is_a_rig_error() {
    with_environment(&[], || {
        let error = Options::default().rig("bench.toml").open().unwrap_err();
        assert!(matches!(&error, Error::Rig(message) if message.contains(MISSING_SERIAL)), "{error}");
    });
}

#[test]
fn the_environment_chooses_the_rig_the_panel_and_the_controller() {
    let variables = [("LCD_HIL_RIG", "model"), ("LCD_HIL_PANEL", EITHER_CONTROLLER), ("LCD_HIL_CONTROLLER", "ST7066U")];
    with_environment(&variables, || {
        let description = Options::from_env().open().unwrap().to_string();
        for (_, value) in variables {
            assert!(description.contains(value), "{description}");
        }
    });
}

#[rstest]
#[case::unset(&[])]
#[case::empty(&[("LCD_HIL_RIG", ""), ("LCD_HIL_PANEL", ""), ("LCD_HIL_CONTROLLER", "")])]
fn a_variable_without_a_value_has_its_default(#[case] variables: &[(&str, &str)]) {
    with_environment(variables, || {
        let description = Options::from_env().open().unwrap().to_string();
        for default in ["virtual", TWO_BY_24, "KS0066U"] {
            assert!(description.contains(default), "{description}");
        }
    });
}

#[test]
fn quoted_text_reaches_the_panel_as_it_is() {
    assert_eq!(quote("5\" nail\n"), r#""5\" nail\x0A""#);
    assert_eq!(quote("a\\b"), r#""a\\b""#);
    let statements = format!("init\n write {}\n ddram 0\n read 4", quote("\"#\n°"));
    let report = model().open().unwrap().run(Width::Four, &statements).unwrap();
    assert_eq!(report.reads(), [0x22, 0x23, 0x0A, 0xDF]);
}
