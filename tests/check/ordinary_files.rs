//! Scripts, profiles, rig files and CSV captures mean the same however they were saved.

use crate::{
    host::Host,
    workspace::{Workspace, workspace},
};
use rstest::rstest;

const PROFILE: &str = include_str!("../../fixtures/panels/NHD-0224BZ-FL-YBW.toml");
const FOLDER: &str = "essais d'été";

type Saver = fn(&str) -> Vec<u8>;

fn utf16(text: &str, mark: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
}

/// Runs a command whose last argument is a file in [`FOLDER`]. Returns its exit status.
fn run_on(workspace: &Workspace, arguments: &str, name: &str, contents: Vec<u8>) -> Option<i32> {
    let path = format!("{FOLDER}/{name}");
    workspace.write(&path, contents);
    let output = workspace.command(arguments).arg(path).output().unwrap();
    println!("{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    output.status.code()
}

#[rstest]
#[case::plain(|text: &str| text.into())]
#[case::marked(|text: &str| format!("\u{feff}{text}").into())]
#[case::utf16_le(|text: &str| utf16(text, "\u{feff}", u16::to_le_bytes))]
#[case::utf16_be(|text: &str| utf16(text, "\u{feff}", u16::to_be_bytes))]
#[case::utf16_unmarked(|text: &str| utf16(text, "", u16::to_le_bytes))]
#[case::windows_1252(|text: &str| text.chars().map(|letter| u8::try_from(letter).unwrap()).collect())]
#[case::crlf(|text: &str| text.replace('\n', "\r\n").into())]
#[case::tabs(|text: &str| text.replace("  ", "\t").replace(" = ", "\t=\t").into())]
#[case::upper_case(|text: &str| text.to_ascii_uppercase().into())]
#[case::greek_mu(|text: &str| text.replace('\u{b5}', "\u{3bc}").into())]
#[case::no_final_newline(|text: &str| text.trim_end().into())]
fn each_kind_of_file_is_read_alike(workspace: Workspace, #[case] save: Saver) {
    // The character ROM has ° at 0xDF and µ at 0xE4.
    let script = "case \"a\"\n  init\n  wait 40µs\n  write \"°µ\" 0x4b\n  expect ddram 0 0xdf 0xe4 \"K\"\nend\n";
    assert_eq!(run_on(&workspace, "run --rig model", "à b.lcd", save(script)), Some(0));

    let profile = format!("{PROFILE}\n[figures]\npulse = {{ value = \"1.5µs\", source = \"25 °C\" }}\n");
    workspace.write("short.lcd", "case \"a\"\ninit\ntiming pulse=1us\nwrite 1\nend");
    assert_eq!(run_on(&workspace, "run short.lcd --rig model --panel", "à b.toml", save(&profile)), Some(1));
    assert!(workspace.cases()[0]["findings"][0]["message"].as_str().unwrap().contains("needs 1500 ns"));

    // No such probe is there, so a rig file that has been understood gives a rig error.
    let rig = "probe = \"2e8a:000c:0\"\npanel = \"NHD-0440AZ-FL-GBW\"\n# At 25 °C.\nskew = \"0.016µs\"\n";
    assert_eq!(run_on(&workspace, "run --tag smoke --rig", "à c.toml", save(rig)), Some(3));
    assert_eq!(workspace.column("panel")[0], "NHD-0440AZ-FL-GBW");

    let table = Host::ready().write("OK").csv(10, 0).replace("Time [s]", "Time [µs]");
    let in_micros = |line: &str| match line.split_once(',').map(|(time, rest)| (time.parse::<f64>(), rest)) {
        Some((Ok(seconds), rest)) => format!("{:.3},{rest}\n", seconds * 1e6),
        _ => format!("{line}\n"),
    };
    assert_eq!(
        run_on(&workspace, "check", "à b.csv", save(&table.lines().map(in_micros).collect::<String>())),
        Some(0)
    );
    assert_eq!(workspace.rows()[0], "OK");
}

#[rstest]
#[case("probe = \"1:2\"\nskew = \"8ns\"\nSkew = \"80ns\"", "`skew` is given twice")]
#[case("probe =\u{a0}\"1:2\"", "no-break space")]
#[case("probe = \"1:2\"\nbaud = \"460800\"", "without quotes")]
#[case(&format!("probe = {}", "[".repeat(100_000)), "recurs")]
fn what_is_ambiguous_or_too_deep_is_refused(workspace: Workspace, #[case] text: &str, #[case] words: &str) {
    workspace.write("rig.toml", text);
    workspace.run("run --rig rig.toml").expect(2, &[words]);
}
