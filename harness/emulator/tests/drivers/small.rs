//! A small driver that keeps to the datasheets of every built-in module, unless it is given a slip.

use embedded_hal::{
    delay::DelayNs,
    digital::{InputPin, OutputPin},
};
use lcd_hil_emulator::hal::{Bench, Delay, Pin};

/// A change to one line of the driver.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slip {
    None,
    ShortPowerOnWait,
    ShortFirstGap,
    ShortSecondGap,
    TwoWakeUps,
    PollsBetweenWakeUps,
    NoPauseAfterSwitch,
    NoAddressSetup,
    ShortPulse,
    ShortCycle,
    LateData,
    DataDropsUnderE,
    RsDropsUnderE,
    NoWaitAfterData,
    ShortClearWait,
    TypicalClearWait,
    ExtraNibble,
    HalfAStatusRead,
    RowTwoAt0x28,
    ReadsAtOnce,
    KeepsDriving,
    ReadsWithoutAddress,
    PollsWrongPin,
    DisplayLeftOff,
    LowNibbleFirst,
}

pub struct Small {
    rs: Pin,
    rw: Pin,
    e: Pin,
    data: [Pin; 4],
    delay: Delay,
    slip: Slip,
    polls: bool,
}

impl Small {
    pub fn new(bench: &Bench, slip: Slip, polls: bool) -> Self {
        let (rs, rw, e, data, delay) = (bench.rs(), bench.rw(), bench.e(), bench.data(), bench.delay());
        let mut lcd = Self { rs, rw, e, data, delay, slip, polls };
        lcd.delay.delay_ms(lcd.unless(Slip::ShortPowerOnWait, 40, 14));
        lcd.nibble(false, 3);
        lcd.delay.delay_us(lcd.unless(Slip::ShortFirstGap, 4_100, 4_000));
        if slip == Slip::PollsBetweenWakeUps {
            lcd.fetch_nibble(false);
        }
        lcd.nibble(false, 3);
        lcd.delay.delay_us(lcd.unless(Slip::ShortSecondGap, 100, 90));
        if slip != Slip::TwoWakeUps {
            lcd.nibble(false, 3);
        }
        lcd.delay.delay_us(100);
        lcd.nibble(false, 2);
        lcd.delay.delay_us(lcd.unless(Slip::NoPauseAfterSwitch, 100, 0));
        for command in [0x28, lcd.unless(Slip::DisplayLeftOff, 0x0C, 0x08), 0x06] {
            lcd.send(false, command, 65);
        }
        lcd.clear();
        lcd
    }

    pub fn clear(&mut self) {
        self.send(
            false,
            0x01,
            self.unless(Slip::ShortClearWait, self.unless(Slip::TypicalClearWait, 2_200, 1_600), 1_000),
        );
    }

    pub fn print(&mut self, row: u8, text: &str) {
        if self.slip == Slip::ExtraNibble {
            self.nibble(false, 8);
            self.delay.delay_us(100);
        }
        self.send(false, 0x80 | (row * self.unless(Slip::RowTwoAt0x28, 0x40, 0x28)), 65);
        for byte in text.bytes() {
            self.send(
                true,
                self.unless(Slip::LowNibbleFirst, byte, byte.rotate_left(4)),
                self.unless(Slip::NoWaitAfterData, 65, 0),
            );
        }
    }

    pub fn peek(&mut self, address: u8) -> u8 {
        if self.slip != Slip::ReadsWithoutAddress {
            self.send(false, 0x80 | address, 65);
        }
        let byte = self.fetch_nibble(true) << 4 | self.fetch_nibble(true);
        self.settle(65);
        byte
    }

    fn unless<T>(&self, slip: Slip, right: T, wrong: T) -> T {
        if self.slip == slip { wrong } else { right }
    }

    fn send(&mut self, rs: bool, byte: u8, micros: u32) {
        self.nibble(rs, byte >> 4);
        self.nibble(rs, byte & 0xF);
        self.settle(micros);
    }

    fn settle(&mut self, micros: u32) {
        // An ST7066U's flag means nothing for 80 µs.
        self.delay.delay_us(if self.polls { 80 } else { micros });
        while self.polls && self.is_busy() {
            self.delay.delay_us(10);
        }
    }

    fn is_busy(&mut self) -> bool {
        let high = self.fetch_nibble(false);
        if self.slip != Slip::HalfAStatusRead {
            self.fetch_nibble(false);
        }
        // A KS0066U wants half a clock after the flag falls.
        self.delay.delay_us(3);
        high & self.unless(Slip::PollsWrongPin, 8, 1) != 0
    }

    fn put(&mut self, nibble: u8) {
        for (bit, pin) in self.data.iter_mut().enumerate() {
            let Ok(()) = pin.set_state((nibble >> bit & 1 == 1).into());
        }
    }

    fn nibble(&mut self, rs: bool, nibble: u8) {
        self.put(self.unless(Slip::LateData, nibble, !nibble));
        let Ok(()) = self.rs.set_state(rs.into());
        self.delay.delay_ns(self.unless(Slip::NoAddressSetup, 100, 0));
        let Ok(()) = self.e.set_high();
        self.delay.delay_ns(self.unless(Slip::ShortPulse, 300, 50));
        self.put(nibble);
        let Ok(()) = self.rs.set_state((rs && self.slip != Slip::RsDropsUnderE).into());
        let Ok(()) = self.e.set_low();
        self.put(self.unless(Slip::DataDropsUnderE, nibble, 0));
        self.delay.delay_ns(self.unless(Slip::ShortCycle, 1_100, 0));
    }

    fn fetch_nibble(&mut self, rs: bool) -> u8 {
        self.data.iter_mut().take(if self.slip == Slip::KeepsDriving { 3 } else { 4 }).for_each(Pin::set_as_input);
        let (Ok(()), Ok(())) = (self.rs.set_state(rs.into()), self.rw.set_high());
        self.delay.delay_ns(100);
        let Ok(()) = self.e.set_high();
        self.delay.delay_ns(self.unless(Slip::ReadsAtOnce, 160, 0));
        let nibble =
            self.data.iter_mut().rev().fold(0, |nibble, pin| nibble << 1 | u8::from(pin.is_high() == Ok(true)));
        self.delay.delay_ns(300);
        let Ok(()) = self.e.set_low();
        self.delay.delay_ns(900);
        let Ok(()) = self.rw.set_low();
        self.data.iter_mut().for_each(Pin::set_as_output);
        nibble
    }
}
