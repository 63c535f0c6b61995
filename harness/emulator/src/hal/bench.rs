//! Hands out the pins.

use super::{
    Backpack, Delay, Pin, Report, Setup,
    bench_state::{Bus, Shared},
};
use crate::{Enable, Line, Nanos, Panel, VcdWriter};
use std::{
    fs::File,
    io::{self, BufWriter},
    path::Path,
};

/// One panel, and the virtual clock that its pins and delays share.
///
/// Pins start low. R/W is tied low, and a data line is open, unless its pin is taken.
#[derive(Debug, Clone)]
pub struct Bench(Shared);

impl Bench {
    /// A built-in module with the default [`Setup`].
    ///
    /// # Panics
    ///
    /// If there is no such part.
    #[track_caller]
    pub fn new(part: &str) -> Self {
        match Panel::built_in(part, None) {
            Ok(panel) => Self::with(&panel, Setup::default()),
            Err(error) => panic!("{error}"),
        }
    }

    /// Any module, on any MCU.
    #[track_caller]
    pub fn with(panel: &Panel, setup: Setup) -> Self {
        Self(Shared::new(Bus::new(panel.clone(), setup)))
    }

    /// A bench for every built-in module with each of its controllers.
    ///
    /// ```
    /// use embedded_hal::digital::OutputPin;
    /// use lcd_hil_emulator::{Nanos, Rule, hal::{Bench, Setup}};
    ///
    /// for bench in Bench::every_panel(Setup::default().warm_start(true)) {
    ///     let mut enable = bench.e();
    ///     enable.set_high().unwrap();
    ///     bench.wait(Nanos(100));
    ///     enable.set_low().unwrap();
    ///     assert!(bench.report().rules().contains(&Rule::EnablePulse));
    /// }
    /// ```
    #[track_caller]
    pub fn every_panel(setup: Setup) -> Vec<Self> {
        Panel::catalogue().iter().map(|panel| Self::with(panel, setup)).collect()
    }

    /// Its module.
    pub fn panel(&self) -> Panel {
        self.0.lock().panel.clone()
    }

    /// Register select.
    pub fn rs(&self) -> Pin {
        self.pin(Line::Rs)
    }

    /// Read or write.
    pub fn rw(&self) -> Pin {
        self.pin(Line::Rw)
    }

    /// The enable, or the first of two.
    pub fn e(&self) -> Pin {
        self.pin(Line::Enable(Enable::E1))
    }

    /// The second enable. On a module with one controller it leads nowhere.
    pub fn e2(&self) -> Pin {
        self.pin(Line::Enable(Enable::E2))
    }

    /// A pin that leads nowhere, for a backlight.
    pub fn spare(&self) -> Pin {
        Pin::new(self.0.clone(), None, false)
    }

    /// DB4 to DB7, or DB0 to DB7, as push-pull outputs. See [`Pin::set_as_input`] for reading.
    pub fn data<const N: usize>(&self) -> [Pin; N] {
        self.data_pins(false)
    }

    /// The same as open-drain outputs with pull-ups, which can be read while they are set high.
    pub fn open_drain_data<const N: usize>(&self) -> [Pin; N] {
        self.data_pins(true)
    }

    /// A delay that only moves the virtual clock.
    pub fn delay(&self) -> Delay {
        Delay(self.0.clone())
    }

    /// An I2C bus with a PCF8574 backpack at `address`, which is usually 0x27 or 0x3F.
    pub fn backpack(&self, address: u8) -> Backpack {
        Backpack::new(self.0.clone(), address)
    }

    /// Lets time pass outside the driver, as while the MCU boots.
    pub fn wait(&self, time: Nanos) {
        self.0.lock().pass(time);
    }

    /// Runs `work`, and names it in the findings that it causes.
    pub fn call<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let outer = self.0.lock().call.replace(name);
        let outcome = work();
        self.0.lock().call = outer;
        outcome
    }

    /// Everything so far. The driver can carry on afterwards.
    pub fn report(&self) -> Report {
        self.0.lock().report()
    }

    /// Saves everything so far for PulseView, GTKWave or `lcd-hil check`.
    pub fn save_vcd(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let bus = self.0.lock();
        let comment = format!("{} ({}), in virtual time", bus.panel.part, bus.panel.controller);
        let mut vcd = VcdWriter::new(BufWriter::new(File::create(path)?), &bus.panel, &comment)?;
        bus.trace.iter().try_for_each(|&(moment, _)| vcd.write(moment))?;
        vcd.finish()
    }

    fn pin(&self, line: Line) -> Pin {
        Pin::new(self.0.clone(), Some(line), false)
    }

    fn data_pins<const N: usize>(&self, is_open_drain: bool) -> [Pin; N] {
        const { assert!(N == 4 || N == 8, "the bus has 4 or 8 data lines") };
        std::array::from_fn(|index| Pin::new(self.0.clone(), Some(Line::Data((8 - N + index) as u8)), is_open_drain))
    }
}
