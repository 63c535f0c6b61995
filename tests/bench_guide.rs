//! The build guide and the CI templates agree with the code.

use lcd_hil_emulator::{Line, Panel};
use lcd_hil_protocol::pins::{BUS_GPIOS, Levels, UART_RX_GPIO, UART_TX_GPIO};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    process::Command,
};

const GUIDE: &str = include_str!("../docs/bench.md");
const DIAGRAM: &str = include_str!("../docs/bench.svg");
const LCD_HIL: &str = env!("CARGO_BIN_EXE_lcd-hil");

/// The cells of the first table under a heading of the guide, its header first.
fn table(heading: &str) -> Vec<Vec<&'static str>> {
    GUIDE
        .lines()
        .skip_while(|line| *line != heading)
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'))
        .filter(|line| !line.starts_with("| ---"))
        .map(|line| line.trim_matches('|').split('|').map(str::trim).collect())
        .collect()
}

/// The signal, GPIO and physical pin of every line that the firmware uses, sorted.
fn firmware_pins() -> Vec<[String; 3]> {
    let control = [
        ("RS", Levels::RS),
        ("R/W", Levels::RW),
        ("E1", Levels::E1),
        ("E2", Levels::E2),
        ("supply off", Levels::POWER_OFF),
        ("sample", Levels::SAMPLE),
    ];
    let mut gpios: Vec<_> = (0..8).map(|bit| (format!("DB{bit}"), Levels(1 << bit).gpio())).collect();
    gpios.extend(control.map(|(name, line)| (name.to_owned(), line.gpio())));
    assert_eq!(gpios.len(), usize::from(BUS_GPIOS), "a bus line has no name here");
    gpios.extend([("UART TX".to_owned(), UART_TX_GPIO), ("UART RX".to_owned(), UART_RX_GPIO)]);

    // Down the Pico's left side, pin 3 and every fifth after it is ground.
    let left_side: Vec<u8> = (1..=20).filter(|pin| pin % 5 != 3).collect();
    let row = |(name, gpio)| [name, format!("GP{gpio}"), left_side[usize::from(gpio)].to_string()];
    sorted(gpios.into_iter().map(row))
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

#[test]
fn the_pico_table_has_the_firmwares_pins() {
    let rows = table("### Pico").into_iter().skip(1).map(|row| [row[0], row[1], row[2]].map(str::to_owned));
    assert_eq!(sorted(rows), firmware_pins());
}

#[test]
fn the_diagram_has_the_firmwares_pins() {
    let diagram = roxmltree::Document::parse(DIAGRAM).unwrap();
    let labels = diagram.descendants().filter(|node| node.attribute("class") == Some("gpio")).map(|group| {
        let texts = group.children().filter(|node| node.has_tag_name("text"));
        texts.map(|text| text.text().unwrap().to_owned()).collect::<Vec<_>>()
    });
    assert_eq!(sorted(labels), firmware_pins());
}

#[test]
fn no_gpio_number_escapes_those_checks() {
    for text in [GUIDE, DIAGRAM] {
        let numbered = |rest: &&str| rest.trim_start_matches(['I', 'O', ' ']).starts_with(|c: char| c.is_ascii_digit());
        assert_eq!(text.split("GP").skip(1).filter(numbered).count(), firmware_pins().len());
    }
}

#[test]
fn each_module_has_its_profiles_pins_and_every_other_pin_once() {
    let rows = table("### Modules");
    for panel in Panel::catalogue() {
        let part = &panel.part;
        let column = rows[0].iter().position(|cell| cell == part).unwrap_or_else(|| panic!("no column for {part}"));
        let wired = rows[1..].iter().filter(|row| !row[column].is_empty());
        let pins: Vec<(&str, u8)> = wired.map(|row| (row[0], row[column].parse().unwrap())).collect();

        let logic: BTreeMap<Line, u8> =
            pins.iter().filter_map(|&(name, pin)| Some((name.parse().ok()?, pin))).collect();
        assert_eq!(logic, panel.pins, "{part}");
        assert_eq!(sorted(pins.iter().map(|&(_, pin)| usize::from(pin))), Vec::from_iter(1..=pins.len()), "{part}");
        for supply in ["VSS", "VDD", "V0", "LED+", "LED-"] {
            assert!(pins.iter().any(|&(name, _)| name == supply), "{part} has no {supply}");
        }
    }
}

#[test]
fn each_module_has_its_contrast_and_backlight() {
    let listed: BTreeSet<_> = table("### Contrast and backlight")[1..].iter().map(|row| row[0].to_owned()).collect();
    assert_eq!(listed, Panel::catalogue().into_iter().map(|panel| panel.part).collect());
}

#[test]
fn the_scope_script_passes_on_every_module() {
    let folder = tempfile::tempdir().unwrap();
    let script = GUIDE.split("```").find_map(|block| block.strip_prefix("lcd")).unwrap();
    fs::write(folder.path().join("scope.lcd"), script).unwrap();
    let arguments = ["run", "scope.lcd", "--rig", "model", "--bus", "8", "--panel", "all"];
    let output = Command::new(LCD_HIL).args(arguments).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[cfg(unix)]
mod templates {
    use super::*;
    use rstest::rstest;
    use std::process::Output;
    use tempfile::TempDir;

    /// A user's repository, with the reports of an earlier job in it.
    fn workspace() -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        for (path, text) in [
            ("ci/run-lcd-hil", include_str!("../ci/templates/run-lcd-hil")),
            ("lcd-hil-out/junit.xml", "an earlier job's"),
        ] {
            let path = folder.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    /// Runs a job's command, and returns its output and its JUnit report.
    fn job(folder: &TempDir, command: &str) -> (Output, Option<String>) {
        let variables = [
            ("LCD_HIL_BIN", LCD_HIL),
            ("LCD_HIL_RIG", "model"),
            ("SHARD", "2/4"),
            ("CI_NODE_INDEX", "2"),
            ("CI_NODE_TOTAL", "4"),
            ("GITHUB_ACTIONS", ""),
        ];
        let output = Command::new("bash").args(["-uc", command]).envs(variables).current_dir(folder).output().unwrap();
        (output, fs::read_to_string(folder.path().join("lcd-hil-out/junit.xml")).ok())
    }

    #[rstest]
    #[case::github(include_str!("../ci/templates/github.yml"))]
    #[case::gitlab(include_str!("../ci/templates/gitlab.yml"))]
    #[case::jenkins(include_str!("../ci/templates/Jenkinsfile"))]
    fn every_jobs_command_passes(#[case] template: &str) {
        let commands: Vec<_> = template.lines().filter_map(|line| Some(&line[line.find("bash ci/")?..])).collect();
        assert_eq!(commands.len(), 3);
        for command in commands {
            let (output, junit) = job(&workspace(), &format!("{} --tag smoke", command.trim_end_matches("')")));
            assert!(output.status.success(), "{command}: {output:?}");
            assert!(junit.unwrap().contains("<testcase "), "{command}");
        }
    }

    #[rstest]
    #[case::panel(
        "bash ci/run-lcd-hil --rig model --tag smoke --fault stuck-low=DB7",
        1,
        "Panel failed",
        Some("<failure")
    )]
    #[case::usage("bash ci/run-lcd-hil --shard 5/4", 2, "Job set up wrongly", None)]
    #[case::variables("LCD_HIL_BIN= LCD_HIL_GIT= bash ci/run-lcd-hil", 2, "set the variables", None)]
    #[case::rig("bash ci/run-lcd-hil --rig unplugged.toml --tag smoke", 3, "Rig failed", Some("<error"))]
    fn a_failed_job_says_why_and_leaves_no_earlier_report(
        #[case] command: &str,
        #[case] status: i32,
        #[case] message: &str,
        #[case] element: Option<&str>,
    ) {
        let folder = workspace();
        fs::write(folder.path().join("unplugged.toml"), "probe = '2e8a:000c:UNPLUGGED'\nport = 'unplugged'").unwrap();
        let (output, junit) = job(&folder, command);
        assert_eq!(output.status.code(), Some(status), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
        match element {
            Some(element) => assert!(junit.unwrap().contains(element)),
            None => assert_eq!(junit, None),
        }
    }
}
