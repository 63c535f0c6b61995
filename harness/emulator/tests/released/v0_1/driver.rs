//! A small embedded-hal 1.0 driver for the other tests to judge.

use embedded_hal::{delay::DelayNs, digital::OutputPin};
use lcd_hil_emulator::hal::{Bench, Delay, Pin};

/// A write-only driver on a 4-bit bus. It is slow enough for every module, unless a test hurries it.
pub struct Driver {
    pub rs: Pin,
    pub enable: Pin,
    pub data: [Pin; 4],
    pub delay: Delay,
    pub pulse_ns: u32,
    pub clear_wait_us: u32,
}

impl Driver {
    pub fn new(bench: &Bench) -> Self {
        Self {
            rs: bench.rs(),
            enable: bench.e(),
            data: bench.data(),
            delay: bench.delay(),
            pulse_ns: 1_000,
            clear_wait_us: 5_000,
        }
    }

    /// One that has waited for power-on, and initialised the panel.
    pub fn started(bench: &Bench) -> Self {
        let mut driver = Self::new(bench);
        driver.delay.delay_ms(50);
        driver.initialise();
        driver
    }

    /// The wake-ups and the switch to four bits, then two lines, display on, Clear and increment.
    pub fn initialise(&mut self) {
        for nibble in [0x3, 0x3, 0x3, 0x2] {
            self.send_nibble(nibble);
            self.delay.delay_ms(5);
        }
        self.instruct(0x28);
        self.instruct(0x0C);
        self.clear();
        self.instruct(0x06);
    }

    pub fn clear(&mut self) {
        self.rs.set_low().unwrap();
        self.send_byte(0x01);
        self.delay.delay_us(self.clear_wait_us);
    }

    pub fn instruct(&mut self, instruction: u8) {
        self.rs.set_low().unwrap();
        self.send_byte(instruction);
        self.delay.delay_us(200);
    }

    pub fn write(&mut self, text: &str) {
        self.rs.set_high().unwrap();
        for byte in text.bytes() {
            self.send_byte(byte);
            self.delay.delay_us(200);
        }
    }

    pub fn send_nibble(&mut self, nibble: u8) {
        for (bit, pin) in self.data.iter_mut().enumerate() {
            let is_high = (nibble & (1 << bit)) != 0;
            pin.set_state(is_high.into()).unwrap();
        }
        self.delay.delay_us(1);
        self.enable.set_high().unwrap();
        self.delay.delay_ns(self.pulse_ns);
        self.enable.set_low().unwrap();
        self.delay.delay_us(1);
    }

    fn send_byte(&mut self, byte: u8) {
        self.send_nibble(byte >> 4);
        self.send_nibble(byte & 0x0F);
    }
}

/// The virtual time that `work` takes on a fresh bench.
pub fn time_of(bench: &Bench, work: impl FnOnce()) -> u64 {
    // The bus time counts from the first rise of E.
    bench.e().set_high().unwrap();
    work();
    bench.report().bus_time().0
}
