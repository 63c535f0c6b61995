//! The emulator, driven pin by pin on an 8-bit bus.

use super::{FOUR_BY_40, TWO_BY_24, panels::ACME_PROFILE};
use lcd_hil_emulator::{Bits, Emulator, Enable, EntryMode, Lines, Memory, Nanos, Panel, Pins, Ram, Rule};
use rstest::rstest;

/// Longer than any bus timing.
const STEP: Nanos = Nanos::micros(2);
/// Longer than any instruction, and than the wait after the first wake-up.
const PAUSE: Nanos = Nanos::millis(5);

/// A host that is slow enough for every module, unless a test hurries it.
struct Host {
    lcd: Emulator,
    now: Nanos,
    enable: Enable,
    pulse_width: Nanos,
}

impl Host {
    fn new(panel: &Panel) -> Self {
        Self { lcd: Emulator::new(panel), now: Nanos::ZERO, enable: Enable::E1, pulse_width: STEP }
    }

    fn initialised(part: &str) -> Self {
        let mut host = Self::new(&Panel::built_in(part, None).unwrap());
        host.initialise();
        host
    }

    /// The wake-ups, then two lines, display on, Clear and increment.
    fn initialise(&mut self) {
        for instruction in [0x30, 0x30, 0x30, 0x38, 0x0C, 0x01, 0x06] {
            self.instruct(instruction);
        }
    }

    fn instruct(&mut self, instruction: u8) {
        self.pulse(Pins { data: Bits::known(instruction), ..Pins::IDLE });
        self.now += PAUSE;
    }

    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.pulse(Pins { rs: true, data: Bits::known(byte), ..Pins::IDLE });
            self.now += PAUSE;
        }
    }

    fn pulse(&mut self, pins: Pins) {
        self.hold(pins, STEP);
        self.hold(self.enabled(pins), self.pulse_width);
        self.hold(pins, STEP);
    }

    fn read_status(&mut self, observed: Option<u8>) -> Bits {
        self.read(Pins { rw: true, ..Pins::IDLE }, observed)
    }

    fn read(&mut self, pins: Pins, observed: Option<u8>) -> Bits {
        self.hold(pins, STEP);
        self.hold(self.enabled(pins), STEP);
        let promised = self.lcd.sample(self.now, observed);
        self.now += STEP;
        self.hold(pins, STEP);
        promised
    }

    fn hold(&mut self, pins: Pins, time: Nanos) {
        self.lcd.drive(self.now, pins);
        self.now += time;
    }

    fn enabled(&self, pins: Pins) -> Pins {
        Pins { e1: self.enable == Enable::E1, e2: self.enable == Enable::E2, ..pins }
    }

    fn memory(&self) -> &Memory {
        self.lcd.controller(self.enable).memory()
    }

    fn take_rules(&mut self) -> Vec<Rule> {
        let findings = self.lcd.take_findings();
        findings.iter().map(|finding| finding.rule).collect()
    }
}

#[test]
fn nothing_is_known_at_first() {
    let host = Host::new(&Panel::built_in(TWO_BY_24, None).unwrap());
    let memory = host.memory();
    assert_eq!(memory.display_on(), None);
    assert_eq!(memory.lines(), None);
    assert_eq!(memory.address(), None);
    assert_eq!(memory.entry(), None);
    assert_eq!(memory.shift(), None);
    assert_eq!(memory.get(Ram::Ddram, 0x00), Bits::UNKNOWN);
    assert_eq!(host.lcd.screen(), ["�".repeat(24), "�".repeat(24)]);
}

#[test]
fn a_power_cycle_gives_the_state_after_a_reset() {
    let mut host = Host::initialised(TWO_BY_24);
    host.write(b"A");
    host.hold(Pins { power: false, ..Pins::IDLE }, Nanos::millis(100));
    host.hold(Pins::IDLE, Nanos::millis(100));

    let memory = host.memory();
    assert_eq!(memory.display_on(), Some(false));
    assert_eq!(memory.lines(), Some(Lines::One));
    assert_eq!(memory.entry(), Some(EntryMode::INCREMENT));
    assert_eq!(memory.get(Ram::Ddram, 0x00), Bits::known(b' '));
}

#[test]
fn instructions_and_data_reach_the_memory_and_the_screen() {
    let mut host = Host::initialised(TWO_BY_24);
    host.write(b"Hi");
    host.instruct(0x80 | 0x40);
    host.write(&[0x00, 0x07, 0xDF]);

    assert_eq!(host.take_rules(), []);
    assert_eq!(host.lcd.screen(), [format!("{:24}", "Hi"), format!("{:24}", "⓪⑦°")]);
    let memory = host.memory();
    assert_eq!(memory.display_on(), Some(true));
    assert_eq!(memory.lines(), Some(Lines::Two));
    assert_eq!(memory.address(), Some((Ram::Ddram, 0x43)));
    assert_eq!(memory.get(Ram::Ddram, 0x01), Bits::known(b'i'));
}

#[test]
fn only_the_five_dots_of_a_written_cgram_byte_are_known() {
    let mut host = Host::initialised(TWO_BY_24);
    host.instruct(0x40 | 0x08);
    host.write(&[0xF5]);

    assert_eq!(host.memory().address(), Some((Ram::Cgram, 0x09)));
    assert_eq!(host.memory().get(Ram::Cgram, 0x08), Bits::new(0x15, 0x1F));
    assert_eq!(host.memory().get(Ram::Cgram, 0x09), Bits::UNKNOWN);
}

#[test]
fn the_entry_mode_and_the_display_shift_are_followed() {
    let mut host = Host::initialised(TWO_BY_24);
    host.write(b"AB");
    // Shift the display left, then select decrement with a shift.
    host.instruct(0x18);
    host.instruct(0x05);

    assert_eq!(host.memory().shift(), Some(1));
    assert_eq!(host.memory().entry(), Some(EntryMode { increment: false, shift: true }));
    assert_eq!(host.lcd.screen()[0].trim_end(), "B");
}

#[test]
fn the_second_controller_has_the_lower_rows_and_its_own_findings() {
    let mut host = Host::initialised(FOUR_BY_40);
    host.enable = Enable::E2;
    host.initialise();
    host.write(b"low");
    assert_eq!(host.lcd.screen()[2].trim_end(), "low");
    assert_eq!(host.lcd.controller(Enable::E1).memory().get(Ram::Ddram, 0x00), Bits::known(b' '));

    host.instruct(0x80 | 0x28);
    let findings = host.lcd.take_findings();
    assert_eq!(findings[0].rule, Rule::IllegalAddress);
    assert_eq!(findings[0].enable, Enable::E2);
}

#[test]
#[should_panic]
fn a_controller_that_the_module_lacks_panics() {
    let lcd = Emulator::new(&Panel::built_in(TWO_BY_24, None).unwrap());
    lcd.controller(Enable::E2);
}

#[test]
fn a_sample_gives_what_the_datasheet_promises() {
    let mut host = Host::initialised(TWO_BY_24);
    host.write(b"AB");
    assert_eq!(host.read_status(None), Bits::known(0x02));

    host.instruct(0x80 | 0x01);
    assert_eq!(host.read(Pins { rs: true, rw: true, ..Pins::IDLE }, None), Bits::known(b'B'));
    assert_eq!(host.take_rules(), []);
}

#[rstest]
#[case::seen_ready(Some(0x00), &[])]
#[case::seen_busy(Some(0x80), &[Rule::WriteWhileBusy])]
#[case::not_seen(None, &[Rule::WriteWhileBusy])]
fn a_low_busy_flag_ends_the_busy_window(#[case] observed: Option<u8>, #[case] rules: &[Rule]) {
    let mut host = Host::initialised(TWO_BY_24);
    // Home may take 1.53 ms.
    host.pulse(Pins { data: Bits::known(0x02), ..Pins::IDLE });
    host.now += Nanos::micros(800);
    host.read_status(observed);
    host.now += Nanos::micros(100);
    host.write(b"A");
    assert_eq!(host.take_rules(), rules);
}

#[rstest]
#[case::ks0066u(Panel::built_in(TWO_BY_24, None).unwrap(), 230)]
#[case::st7066u(Panel::built_in("NHD-0224WH-ATDI-JT", None).unwrap(), 140)]
#[case::the_modules_own_table(Panel::built_in(FOUR_BY_40, None).unwrap(), 300)]
#[case::a_profile(Panel::from_toml(ACME_PROFILE, None).unwrap(), 450)]
fn a_pulse_below_the_limit_is_one_finding_with_both_values(#[case] panel: Panel, #[case] limit: u64) {
    let mut host = Host::new(&panel);
    host.pulse_width = Nanos(limit);
    host.initialise();
    assert_eq!(host.take_rules(), []);

    let rise = host.now + STEP;
    host.pulse_width = Nanos(limit - 1);
    host.write(b"A");
    let findings = host.lcd.take_findings();
    let [finding] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!(finding.rule, Rule::EnablePulse);
    assert_eq!(finding.at, rise + host.pulse_width);
    assert_eq!(finding.enable, Enable::E1);
    assert!(finding.message.contains(&(limit - 1).to_string()), "{}", finding.message);
    assert!(finding.message.contains(&limit.to_string()), "{}", finding.message);
    assert_eq!(host.take_rules(), [], "a finding is handed over once");
}
