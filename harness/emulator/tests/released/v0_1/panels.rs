//! Built-in modules, and modules from a profile.

use super::{RELEASED_PANELS, TWO_BY_24};
use lcd_hil_emulator::{Enable, Panel};
use rstest::rstest;

pub const ACME_PROFILE: &str = include_str!("acme-1602.toml");

#[rstest]
#[case("NHD-0220WH-LYYH-JT", "KS0066U", 2, 20, &[Enable::E1])]
#[case("NHD-0224AZ-FSW-GBW", "SPLC780D", 2, 24, &[Enable::E1])]
#[case("NHD-0224BZ-FL-YBW", "KS0066U", 2, 24, &[Enable::E1])]
#[case("NHD-0224WH-ATDI-JT", "ST7066U", 2, 24, &[Enable::E1])]
#[case("NHD-0440AZ-FL-GBW", "SPLC780D", 4, 40, &[Enable::E1, Enable::E2])]
fn a_built_in_module_is_as_its_datasheet_says(
    #[case] part: &str,
    #[case] controller: &str,
    #[case] rows: u8,
    #[case] columns: u8,
    #[case] enables: &[Enable],
) {
    let panel = Panel::built_in(part, None).unwrap();
    assert_eq!(panel.part, part);
    assert_eq!(panel.controller, controller);
    assert_eq!(panel.rows, rows);
    assert_eq!(panel.columns, columns);
    assert_eq!(panel.enables(), enables);
}

#[test]
fn a_part_number_takes_any_letter_case_and_a_final_hash() {
    let panel = Panel::built_in("nhd-0224bz-fl-ybw#", None).unwrap();
    assert_eq!(panel, Panel::built_in(TWO_BY_24, None).unwrap());
}

#[test]
fn the_catalogue_has_each_module_with_each_of_its_controllers() {
    let catalogue = Panel::catalogue();
    for (part, controller) in RELEASED_PANELS {
        let panel = Panel::built_in(part, Some(controller)).unwrap();
        assert_eq!(panel.controller, controller);
        assert!(catalogue.contains(&panel), "{part} with {controller}");
    }
    let usual = catalogue.iter().find(|panel| panel.part == "NHD-0224AZ-FSW-GBW").unwrap();
    assert_eq!(usual.controller, "SPLC780D");
}

#[test]
fn an_unknown_part_or_controller_is_an_error() {
    let error = Panel::built_in("NO-SUCH-PART", None).unwrap_err();
    assert!(error.message.contains("NO-SUCH-PART"), "{error}");
    assert!(error.to_string().contains(&error.message));
    assert_eq!(error.span, None);
    assert!(Panel::built_in(TWO_BY_24, Some("NO-SUCH-CONTROLLER")).is_err());
}

#[rstest]
#[case(None, "HD44780U")]
#[case(Some("splc780d"), "SPLC780D")]
fn a_profile_describes_a_module(#[case] wanted: Option<&str>, #[case] controller: &str) {
    let panel = Panel::from_toml(ACME_PROFILE, wanted).unwrap();
    assert_eq!(panel.part, "ACME-1602");
    assert_eq!(panel.controller, controller);
    assert_eq!(panel.rows, 2);
    assert_eq!(panel.columns, 16);
}

#[test]
fn a_mistake_in_a_profile_has_its_place() {
    let text = ACME_PROFILE.replace("450ns", "soon");
    let error = Panel::from_toml(&text, None).unwrap_err();
    assert!(text[error.span.unwrap()].contains("soon"));
}
