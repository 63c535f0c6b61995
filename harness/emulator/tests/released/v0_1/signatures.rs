//! The type of every function, field and constant, and which types a user may match or build exhaustively.

use lcd_hil_emulator::{
    Bits, Controller, Emulator, Enable, EntryMode, Finding, Hertz, Lines, Memory, Nanos, Panel, Pins, ProfileError,
    Ram, Rule, Severity, UnitError, Width,
    hal::{Backpack, Bench, Delay, Fault, Pin, Report, Setup},
};
use std::{io, ops::Range, panic::Location, path::PathBuf};

type Loaded = Result<Panel, ProfileError>;
type Work = Box<dyn FnOnce() -> u8>;
type Caller = &'static Location<'static>;

const _: Bits = Bits::UNKNOWN;
const _: fn(u8, u8) -> Bits = Bits::new;
const _: fn(u8) -> Bits = Bits::known;
const _: fn(Bits, Bits) -> Bits = Bits::from_nibbles;
const _: fn(Bits) -> u8 = Bits::value;
const _: fn(Bits) -> u8 = Bits::mask;
const _: fn(Bits) -> Option<u8> = Bits::byte;
const _: fn(Bits, u8) -> Bits = Bits::only;
const _: fn(Bits, u8) -> u8 = Bits::differences;

const _: fn(&Controller) -> &Memory = Controller::memory;

const _: fn(&Panel) -> Emulator = Emulator::new;
const _: fn(&mut Emulator, Nanos, Pins) = Emulator::drive;
const _: fn(&mut Emulator, Nanos, Option<u8>) -> Bits = Emulator::sample;
const _: fn(&mut Emulator) -> Vec<Finding> = Emulator::take_findings;
const _: fn(&Emulator, Enable) -> &Controller = Emulator::controller;
const _: fn(&Emulator) -> Vec<String> = Emulator::screen;

const _: EntryMode = EntryMode::INCREMENT;
const _: fn(bool, bool) -> EntryMode = |increment, shift| EntryMode { increment, shift };

const _: fn(Finding) -> Rule = |finding| finding.rule;
const _: fn(Finding) -> Nanos = |finding| finding.at;
const _: fn(Finding) -> Enable = |finding| finding.enable;
const _: fn(Finding) -> String = |finding| finding.message;

const _: fn(u32) -> Hertz = Hertz;
const _: fn(Hertz) -> u32 = |rate| rate.0;

const _: fn(Lines) -> u8 = Lines::length;
const _: fn(Lines, u8) -> Option<usize> = Lines::index;
const _: fn(Lines, usize) -> u8 = Lines::address;

const _: fn(&Memory) -> Option<bool> = Memory::display_on;
const _: fn(&Memory) -> Option<Lines> = Memory::lines;
const _: fn(&Memory) -> Option<(Ram, u8)> = Memory::address;
const _: fn(&Memory) -> Option<EntryMode> = Memory::entry;
const _: fn(&Memory) -> Option<u8> = Memory::shift;
const _: fn(&Memory, Ram, u8) -> Bits = Memory::get;

const _: Nanos = Nanos::ZERO;
const _: fn(u64) -> Nanos = Nanos;
const _: fn(Nanos) -> u64 = |time| time.0;
const _: fn(u64) -> Nanos = Nanos::micros;
const _: fn(u64) -> Nanos = Nanos::millis;
const _: fn(Nanos, Nanos) -> Nanos = Nanos::since;

const _: fn(&str, Option<&str>) -> Loaded = Panel::built_in;
const _: fn(&str, Option<&str>) -> Loaded = Panel::from_toml;
const _: fn() -> Vec<Panel> = Panel::catalogue;
const _: fn(&Panel) -> &'static [Enable] = Panel::enables;
const _: fn(Panel) -> String = |panel| panel.part;
const _: fn(Panel) -> String = |panel| panel.controller;
const _: fn(Panel) -> u8 = |panel| panel.rows;
const _: fn(Panel) -> u8 = |panel| panel.columns;

const _: Pins = Pins::IDLE;
const _: Pins = Pins { power: true, rs: false, rw: false, e1: false, e2: false, data: Bits::UNKNOWN };
const _: fn(Pins, Enable) -> bool = Pins::enable;

const _: fn(ProfileError) -> String = |error| error.message;
const _: fn(ProfileError) -> Option<Range<usize>> = |error| error.span;

const _: &[Rule] = Rule::ALL;
const _: fn(Rule) -> &'static str = Rule::name;
const _: fn(Rule) -> Severity = Rule::severity;
const _: fn(Rule) -> &'static str = Rule::summary;

const _: fn(&'static str) -> UnitError = UnitError::Syntax;
const _: fn(&'static str) -> UnitError = UnitError::TooFine;
const _: UnitError = UnitError::OutOfRange;

const _: fn(Width) -> u8 = Width::bits;

// These enums were released without `#[non_exhaustive]`, so a user's `match` needs no wildcard.
const _: fn(Enable) = |(Enable::E1 | Enable::E2)| ();
const _: fn(Lines) = |(Lines::One | Lines::Two)| ();
const _: fn(Ram) = |(Ram::Ddram | Ram::Cgram)| ();
const _: fn(Severity) = |(Severity::Error | Severity::Warning)| ();
const _: fn(Width) = |(Width::Four | Width::Eight)| ();

const _: fn(&str) -> Bench = Bench::new;
const _: fn(&Panel, Setup) -> Bench = Bench::with;
const _: fn(Setup) -> Vec<Bench> = Bench::every_panel;
const _: fn(&Bench) -> Panel = Bench::panel;
const _: fn(&Bench) -> Pin = Bench::rs;
const _: fn(&Bench) -> Pin = Bench::rw;
const _: fn(&Bench) -> Pin = Bench::e;
const _: fn(&Bench) -> Pin = Bench::e2;
const _: fn(&Bench) -> Pin = Bench::spare;
const _: fn(&Bench) -> [Pin; 4] = Bench::data::<4>;
const _: fn(&Bench) -> [Pin; 8] = Bench::data::<8>;
const _: fn(&Bench) -> [Pin; 4] = Bench::open_drain_data::<4>;
const _: fn(&Bench) -> [Pin; 8] = Bench::open_drain_data::<8>;
const _: fn(&Bench) -> Delay = Bench::delay;
const _: fn(&Bench, u8) -> Backpack = Bench::backpack;
const _: fn(&Bench, Nanos) = Bench::wait;
const _: fn(&Bench, &'static str, Work) -> u8 = Bench::call::<u8>;
const _: fn(&Bench) -> Report = Bench::report;
const _: fn(&Bench, PathBuf) -> io::Result<()> = Bench::save_vcd;
const _: fn(&Bench, &'static str) -> io::Result<()> = Bench::save_vcd;

const _: fn(Fault) -> Finding = |fault| fault.finding;
const _: fn(Fault) -> usize = |fault| fault.count;
const _: fn(Fault) -> Caller = |fault| fault.location;
const _: fn(Fault) -> Option<&'static str> = |fault| fault.call;
const _: fn(Fault) -> Option<(Nanos, Caller)> = |fault| fault.wait;

const _: fn(&mut Pin) = Pin::set_as_input;
const _: fn(&mut Pin) = Pin::set_as_output;

const _: fn(&Report) -> &[Fault] = Report::faults;
const _: fn(&Report) -> Vec<Rule> = Report::rules;
const _: fn(Report, Rule) -> Report = Report::allow;
const _: fn(&Report) -> Vec<String> = Report::screen;
const _: fn(&Report) -> Vec<String> = Report::intended_screen;
const _: fn(&Report) -> &Emulator = Report::emulator;
const _: fn(&Report) -> Option<Hertz> = Report::slowest_oscillator;
const _: fn(&Report) -> Nanos = Report::bus_time;
const _: fn(&Report) -> String = Report::log;
const _: fn(&Report) = Report::assert_sound;
const _: fn(&Report, &[&str]) = Report::assert_shows;

const _: fn(Setup, Nanos) -> Setup = Setup::pin_cost;
const _: fn(Setup, Hertz) -> Setup = Setup::i2c_clock;
const _: fn(Setup, bool) -> Setup = Setup::warm_start;
