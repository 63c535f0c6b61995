//! The instruction descriptions in the NHD-0224BZ datasheet, in both widths.

use crate::host::{FOUR_BY_FORTY, Host, KS0066U, ONE_LINE, TWO_LINES};
use lcd_hil_emulator::{Bits, Enable, Panel, Ram, Rule, Width};
use rstest::rstest;

/// Each case sends instructions, text and more instructions, and gives the rows and the address that they leave.
#[rstest]
#[case::text(&[], b"Hi", &[], ["Hi", ""], 0x02)]
#[case::second_line(&[0xC1], b"Hi", &[], ["", " Hi"], 0x43)]
#[case::clear(&[0xC1], b"Hi", &[0x01], ["", ""], 0x00)]
#[case::clear_sets_increment(&[0x04, 0x01], b"Hi", &[], ["Hi", ""], 0x02)]
#[case::home_undoes_the_shift(&[], b"Hi", &[0x18, 0x02], ["Hi", ""], 0x00)]
#[case::decrement(&[0x04, 0x83], b"Hi", &[], ["  iH", ""], 0x01)]
#[case::increment_shifts_left(&[0x07, 0x83], b"Hi", &[], [" Hi", ""], 0x05)]
#[case::decrement_shifts_right(&[0x05, 0x83], b"Hi", &[], ["    iH", ""], 0x01)]
#[case::display_off_keeps_ddram(&[], b"Hi", &[0x08, 0x0F], ["Hi", ""], 0x02)]
#[case::cursor_shift(&[], b"Hi", &[0x14, 0x14, 0x10], ["Hi", ""], 0x03)]
#[case::each_line_shifts_by_itself(&[0xA7], b"Hi", &[0x1C], ["H", " i"], 0x41)]
#[case::wrap_to_line_2(&[0xA7], b"Hi", &[], ["", "i"], 0x41)]
#[case::wrap_to_line_1(&[0xE7], b"Hi", &[], ["i", ""], 0x01)]
#[case::wrap_back_to_line_1(&[0x04, 0xC0], b"H", &[], ["", "H"], 0x27)]
#[case::wrap_back_to_line_2(&[0x04], b"H", &[], ["H", ""], 0x67)]
#[case::cgram_writes_do_not_shift(&[0x07, 0x40], b"Hi", &[0x80], ["", ""], 0x00)]
#[case::rom(&[], &[0x00, 0x0F, 0xDF, 0x5C], &[], ["⓪⑦°¥", ""], 0x04)]
fn screen_and_address(
    #[case] before: &[u8],
    #[case] text: &[u8],
    #[case] after: &[u8],
    #[case] rows: [&str; 2],
    #[case] address: u8,
    #[values(Width::Four, Width::Eight)] width: Width,
) {
    let mut host = Host::ready(KS0066U, width);
    host.commands(before);
    host.write(text);
    host.commands(after);
    assert_eq!(host.rows(), rows);
    let status = host.read_status();
    assert_eq!(status, Bits::known(address));
    assert_eq!(host.rules(), []);
}

#[rstest]
fn reads_follow_an_address_set_or_a_cursor_shift(#[values(Width::Four, Width::Eight)] width: Width) {
    let mut host = Host::ready(KS0066U, width);
    host.write(b"ABCD");
    host.commands(&[0x10]);
    let after_shift = host.read(1);
    assert_eq!(after_shift, [Bits::known(b'D')]);
    host.commands(&[0x07, 0x80]);
    let after_address_set = host.read(2);
    assert_eq!(after_address_set, [b'A', b'B'].map(Bits::known));
    assert_eq!(host.rows()[0], "ABCD", "a read does not shift the display");
    assert_eq!(host.rules(), []);
}

#[test]
fn the_first_read_after_a_write_is_invalid_and_the_second_is_right() {
    let mut host = Host::ready(KS0066U, Width::Four);
    host.write(b"ABC");
    host.commands(&[0x80]);
    host.write(b"a");
    let bytes = host.read(2);
    assert_eq!(bytes, [Bits::UNKNOWN, Bits::known(b'C')]);
    assert_eq!(host.rules(), [Rule::StaleRead]);
}

#[test]
fn cgram_is_unknown_until_written_and_then_in_five_bits() {
    let mut host = Host::ready(KS0066U, Width::Four);
    host.commands(&[0x7F]);
    host.write(&[0xF5, 0x0A]);
    host.commands(&[0x01, 0x7F]);
    let bytes = host.read(3);
    assert_eq!(bytes, [Bits::new(0x15, 0x1F), Bits::new(0x0A, 0x1F), Bits::UNKNOWN]);
}

#[test]
fn one_line_has_80_cells_and_leaves_row_2_blank() {
    let mut host = Host::new(KS0066U, Width::Eight);
    host.init(ONE_LINE);
    host.commands(&[0xA7]);
    host.write(b"a");
    let status = host.read_status();
    assert_eq!(status, Bits::known(0x28));
    host.commands(&[0xCF]);
    host.write(b"yz");
    host.commands(&[0x1C]);
    assert_eq!(host.rows(), ["yz", ""]);
    assert_eq!(host.rules(), []);
}

#[rstest]
#[case(TWO_LINES, 0x28)]
#[case(TWO_LINES, 0x3F)]
#[case(TWO_LINES, 0x68)]
#[case(ONE_LINE, 0x50)]
fn a_write_to_an_illegal_address_could_land_anywhere(#[case] lines_bit: u8, #[case] address: u8) {
    let mut host = Host::new(KS0066U, Width::Eight);
    host.init(lines_bit);
    host.commands(&[0x80 | address]);
    assert_eq!(host.memory().get(Ram::Ddram, 0), Bits::known(b' '));
    host.write(b"x");
    assert_eq!(host.memory().get(Ram::Ddram, 0), Bits::UNKNOWN);
    assert_eq!(host.rules(), [Rule::IllegalAddress]);
}

#[test]
fn a_change_of_lines_after_init_is_not_relied_on() {
    let mut host = Host::ready(KS0066U, Width::Eight);
    host.write(b"kept");
    host.commands(&[0x30]);
    assert_eq!(host.rows()[0], "�".repeat(20));
    host.commands(&[0x38]);
    assert_eq!(host.rows()[0], "kept");
}

#[test]
fn a_4x40_has_two_rows_on_each_controller() {
    let mut host = Host::ready(FOUR_BY_FORTY, Width::Four);
    host.write(b"one");
    host.enables = &[Enable::E2];
    host.commands(&[0xC0]);
    host.write(b"four");
    host.enables = &[Enable::E1, Enable::E2];
    host.write(b"!");
    assert_eq!(host.rows(), ["one!", "", "", "four!"]);
    assert_eq!(host.rules(), []);
    host.read_status();
    assert!(host.rules().contains(&Rule::BusContention));
}

#[test]
fn a_4x20_on_one_controller_continues_its_lines() {
    let two_by_twenty = lcd_hil_fixtures::PANELS.iter().find(|file| file.path.contains(KS0066U)).unwrap();
    let text = two_by_twenty.text.replace("rows = 2", "rows = 4");
    let mut host = Host::with_panel(&Panel::from_toml(&text, None).unwrap(), Width::Eight);
    host.init(TWO_LINES);
    for (address, text) in [(0x14, b"3"), (0x54, b"4")] {
        host.commands(&[0x80 | address]);
        host.write(text);
    }
    assert_eq!(host.rows(), ["", "", "3", "4"]);
}
