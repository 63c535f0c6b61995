//! The chip is strict where silicon is. Addresses and fields are the RP2040 datasheet's.

use super::{Chip, Core, Size, pio::Pio};
use crate::board::Board;
use lcd_hil_emulator::Panel;
use lcd_hil_panel_sim::SimulatedPanel;
use rstest::rstest;

const RESETS_CLEAR: u32 = 0x4000_F000;
const RESETS_SET: u32 = 0x4000_E000;
const TIMER: u32 = 0x4005_4000;
const UART: u32 = 0x4003_4000;
const PIO: u32 = 0x5020_0000;
const FDEBUG: u32 = PIO + 0x08;
const TXF: u32 = PIO + 0x10;
const RXF: u32 = PIO + 0x20;
const SHIFTCTRL: u32 = PIO + 0xD0;
const INSTR: u32 = PIO + 0xD8;
const PINCTRL: u32 = PIO + 0xDC;
const RS: u32 = 10;
const RW: u32 = 11;
const SET_PINDIRS: u16 = 0xE080;
const SET_PINS: u16 = 0xE000;
const IN_PINS_1: u16 = 0x4001;
const NOP: u16 = 0xA042;
/// Cycles of the 12 MHz crystal in a millisecond.
const MILLISECOND: u64 = 12_000;

fn function(pin: u32) -> u32 {
    0x4001_4004 + 8 * pin
}

fn pad(pin: u32) -> u32 {
    0x4001_C004 + 4 * pin
}

impl Chip {
    /// Out of reset, with everything running from the crystal.
    fn on_crystal() -> Self {
        let mut chip =
            Self::new(Board::new(SimulatedPanel::new(&Panel::built_in("NHD-0224BZ-FL-YBW", None).unwrap(), &[])));
        chip.poke(&[
            (RESETS_CLEAR, !0),
            (0x4002_4000, 0xFAB_AA0),
            (0x4000_8030, 2),
            (0x4000_8048, 1 << 11),
            (0x4005_802C, 0x200 | 12),
        ]);
        chip
    }

    fn poke(&mut self, writes: &[(u32, u32)]) {
        writes.iter().for_each(|&(address, value)| self.bus.write(address, Size::Word, value).unwrap());
    }

    fn peek(&mut self, address: u32) -> u32 {
        self.bus.read(address, Size::Word).unwrap()
    }

    /// Runs `code` once on PIO0, with `pin` as its SET and IN pin.
    fn run_pio(&mut self, pin: u32, code: &[u16]) {
        let end = [code.len() as u16];
        let program: Vec<_> = (PIO + 0x48..).step_by(4).zip(code.iter().chain(&end).map(|&word| word.into())).collect();
        self.poke(&program);
        self.poke(&[(PINCTRL, 1 << 26 | pin << 15 | pin << 5), (PIO, 1)]);
        self.bus.advance(40);
    }

    /// 115,385 baud.
    fn with_uart() -> Self {
        let mut chip = Self::on_crystal();
        chip.poke(&[
            (function(0), 2),
            (function(1), 2),
            (UART + 0x24, 6),
            (UART + 0x28, 32),
            (UART + 0x2C, 0x70),
            (UART + 0x30, 0x301),
        ]);
        chip
    }

    fn uart_hears(&mut self, bytes: &[u8], baud: u32) -> Vec<u32> {
        self.bus.uart_receives(bytes, baud, 0);
        self.bus.advance(10 * MILLISECOND);
        std::iter::from_fn(|| (self.peek(UART + 0x18) & 0x10 == 0).then(|| self.peek(UART))).collect()
    }
}

#[rstest]
#[case::connected(&[(function(RS), 6)], true)]
#[case::no_function(&[], false)]
#[case::the_other_pio(&[(function(RS), 7)], false)]
#[case::pad_disabled(&[(function(RS), 6), (pad(RS), 0xD6)], false)]
#[case::pio_in_reset(&[(function(RS), 6), (RESETS_SET, 1 << 10)], false)]
#[case::pins_in_reset(&[(RESETS_SET, 1 << 5), (function(RS), 6)], false)]
fn a_pin_needs_its_function_its_pad_and_its_blocks(#[case] setup: &[(u32, u32)], #[case] high: bool) {
    let mut chip = Chip::on_crystal();
    chip.poke(setup);
    chip.run_pio(RS, &[SET_PINDIRS | 1, SET_PINS | 1]);
    assert_eq!(chip.board().pins.rs, high);
}

#[rstest]
#[case::input_on(0x56, 0b0011)]
#[case::input_off(0x16, 0b0000)]
fn an_input_arrives_two_cycles_late(#[case] pad_setting: u32, #[case] samples: u32) {
    let mut chip = Chip::on_crystal();
    chip.poke(&[(function(RS), 6), (pad(RS), pad_setting), (SHIFTCTRL, 4 << 20 | 1 << 16)]);
    chip.run_pio(RS, &[SET_PINDIRS | 1, SET_PINS | 1, IN_PINS_1, IN_PINS_1, IN_PINS_1, IN_PINS_1]);
    assert_eq!((chip.peek(RXF), chip.peek(FDEBUG)), (samples, 0));
}

#[rstest]
#[case::pull_from_empty(&[0x80A0], 1 << 24)]
#[case::push_to_full(&[0x8020; 5], 1 << 0)]
#[case::push_that_fits(&[0x8020; 4], 0)]
fn a_stall_sets_its_flag(#[case] code: &[u16], #[case] flags: u32) {
    let mut chip = Chip::on_crystal();
    chip.run_pio(RS, code);
    assert_eq!(chip.peek(FDEBUG), flags);
}

#[test]
fn overfilling_or_overdrawing_a_fifo_sets_its_flag() {
    let mut chip = Chip::on_crystal();
    chip.poke(&[(TXF, 0); 5]);
    chip.peek(RXF);
    assert_eq!(chip.peek(FDEBUG), 1 << 16 | 1 << 8);
}

#[test]
fn driving_against_the_transceiver_stops_the_chip() {
    let mut chip = Chip::on_crystal();
    chip.poke(&[(function(2), 6), (function(RW), 6)]);
    chip.run_pio(RW, &[SET_PINDIRS | 1, SET_PINS | 1, NOP]);
    assert_eq!(chip.trap(), None);
    chip.poke(&[(PINCTRL, 1 << 26 | 2 << 5), (INSTR, u32::from(SET_PINDIRS) | 1)]);
    chip.bus.advance(1);
    assert!(chip.trap().unwrap().starts_with("bus contention"));
}

#[test]
fn the_uart_overruns_after_32_bytes() {
    let mut chip = Chip::with_uart();
    assert_eq!(chip.uart_hears(&(0..40).collect::<Vec<_>>(), 115_200), (0..32).collect::<Vec<_>>());
    assert_eq!(chip.peek(UART + 4), 1 << 3);
    assert_eq!(chip.uart_hears(&[7], 115_200), [1 << 11 | 7]);
}

#[rstest]
#[case(117_000, false)]
#[case(122_000, true)]
#[case(57_600, true)]
fn another_rate_gives_framing_errors(#[case] baud: u32, #[case] garbled: bool) {
    let heard = Chip::with_uart().uart_hears(b"U", baud)[0];
    assert_eq!((heard & 1 << 8 != 0, heard as u8 != b'U'), (garbled, garbled));
}

#[test]
fn a_new_divisor_waits_for_a_write_to_the_line_control() {
    let mut chip = Chip::with_uart();
    chip.poke(&[(UART + 0x24, 13), (UART + 0x28, 0), (UART, 1)]);
    chip.bus.advance(2 * MILLISECOND);
    chip.poke(&[(UART + 0x2C, 0x70), (UART, 2)]);
    chip.bus.advance(2 * MILLISECOND);
    assert_eq!(chip.take_transmitted(), [(1, 115_384), (2, 57_692)]);
}

#[rstest]
#[case::no_debugger(None, 0x7, 1_000)]
#[case::core_0(Some(Core::Zero), 0x7, 0)]
#[case::core_1(Some(Core::One), 0x7, 0)]
#[case::pause_cleared(Some(Core::Zero), 0x0, 1_000)]
fn the_timer_pauses_under_a_debugger(#[case] debugged: Option<Core>, #[case] pause: u32, #[case] micros: u32) {
    let mut chip = Chip::on_crystal();
    chip.poke(&[(TIMER + 0x2C, pause)]);
    if let Some(core) = debugged {
        chip.debug_write(core, 0xE000_EDF0, Size::Word, 0xA05F_0001);
    }
    chip.bus.advance(MILLISECOND + 1);
    assert_eq!(chip.peek(TIMER + 0x28), micros);
}

#[rstest]
#[case::spi(0x4003_C000, 0, "0x4003c000 is not simulated")]
#[case::side_set(PINCTRL, 1 << 29, "is not simulated")]
#[case::pll_not_running(0x4000_803C, 1, "not running")]
fn what_is_not_simulated_stops_the_chip(#[case] address: u32, #[case] value: u32, #[case] message: &str) {
    let mut chip = Chip::on_crystal();
    chip.bus.write(address, Size::Word, value);
    assert!(chip.trap().unwrap().contains(message), "{:?}", chip.trap());
}

/// Random programs of the instructions that the sequencer's timing rests on, cycle by cycle
/// beside `rp2040-emu`'s PIO, which was written independently of this one.
#[test]
fn the_pio_keeps_time_with_a_second_implementation() {
    let mut state = 1_u64;
    let mut random = move |below: u32| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as u32 % below
    };
    // out pins, x, y, null, pc, isr; mov x, isr; mov pins, y; set pins.
    let plain = [0x6010, 0x6010, 0x6030, 0x6050, 0x6070, 0x60B0, 0x60D0, 0xA026, 0xA002, 0xE001, 0xE002];
    // jmp x-- and jmp y--. Each is followed by a reload, as in the firmware: against the
    // datasheet, the other implementation does not decrement a register that is zero.
    let counted = [(0x0040, 0xA026), (0x0080, 0x6050)];
    let mut changes = 0;
    for round in 0..200 {
        let wrap = (17 + 2 * random(8)) << 12 | random(16) << 7;
        let mut setup = vec![(0xD0, 1 << 19 | 1 << 17), (0xDC, 2 << 26 | 14 << 20 | 10 << 5), (0xCC, wrap)];
        for offset in (0x48..0xC8).step_by(8) {
            let (first, second) = match counted.get(random(5) as usize) {
                Some(&(jump, reload)) => (jump | random(32), reload),
                None => (plain[random(11) as usize], plain[random(11) as usize]),
            };
            setup.extend([(offset, first | (random(8) / 7) << 8), (offset + 4, second)]);
        }
        // The pins are cleared and the OSR is loaded before the start.
        setup.extend([(0xD8, 0xA003), (0x10, 0x0003_0002), (0xD8, 0x80A0), (0x00, 1)]);
        let (mut ours, [mut theirs, _]) = (Pio::default(), rp2040_emu::Bus::new().pio);
        for (offset, value) in setup {
            ours.write(offset, value).unwrap();
            theirs.write32(offset, value, 0);
        }
        let words: Vec<u32> = (0..200).map(|_| random(32) << 16 | random(32)).collect();
        let (mut our_words, mut their_words) = (words.iter(), words.iter());
        for cycle in 0..300 {
            while ours.requests(0, 0) {
                ours.write(0x10, *our_words.next().unwrap()).unwrap();
            }
            while theirs.read32(0x04) & 1 << 16 == 0 {
                theirs.write32(0x10, *their_words.next().unwrap(), 0);
            }
            let before = ours.outputs().0;
            ours.step(0).unwrap();
            theirs.step(0);
            assert_eq!(ours.outputs().0, theirs.pad_out & 0x3FFF, "round {round}, cycle {cycle}");
            changes += usize::from(before != ours.outputs().0);
        }
    }
    assert!(changes > 5_000, "{changes}");
}
