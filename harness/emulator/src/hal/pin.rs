//! A GPIO pin, for embedded-hal 1.0 and 0.2.

use super::bench_state::{Drive, Shared};
use crate::Line;
use embedded_hal::digital::{ErrorType, InputPin, OutputPin, PinState, StatefulOutputPin};
use embedded_hal_02::digital::v2 as old;
use std::{convert::Infallible, panic::Location};

/// One of the MCU's pins. Each operation takes [`Setup::pin_cost`](super::Setup::pin_cost).
#[derive(Debug)]
pub struct Pin {
    bus: Shared,
    line: Option<Line>,
    is_open_drain: bool,
    is_input: bool,
    is_set_high: bool,
}

impl Pin {
    pub(super) fn new(bus: Shared, line: Option<Line>, is_open_drain: bool) -> Self {
        if let Some(line) = line {
            bus.lock().set(line, Drive::Low);
        }
        Self { bus, line, is_open_drain, is_input: false, is_set_high: false }
    }

    /// Lets go of the line. embedded-hal 1.0 has no trait for this, so drivers that poll bring their own.
    #[track_caller]
    pub fn set_as_input(&mut self) {
        self.is_input = true;
        self.set(self.is_set_high);
    }

    /// Drives the line again, at the level last set.
    #[track_caller]
    pub fn set_as_output(&mut self) {
        self.is_input = false;
        self.set(self.is_set_high);
    }

    #[track_caller]
    fn set(&mut self, is_high: bool) {
        self.is_set_high = is_high;
        let drive = match (self.is_input, is_high, self.is_open_drain) {
            (true, ..) => Drive::Released,
            (false, false, _) => Drive::Low,
            (false, true, false) => Drive::High,
            (false, true, true) => Drive::PulledUp,
        };
        let mut bus = self.bus.lock();
        let cost = bus.setup.pin_cost;
        bus.pass(cost);
        self.line.into_iter().for_each(|line| bus.set(line, drive));
        bus.settle(Location::caller());
    }

    #[track_caller]
    fn level(&self) -> bool {
        let mut bus = self.bus.lock();
        let cost = bus.setup.pin_cost;
        bus.pass(cost);
        match self.line {
            Some(Line::Data(bit)) => bus.read(1 << bit, Location::caller()) >> bit & 1 == 1,
            _ => self.is_set_high,
        }
    }
}

/// Each method is written out, so that the caller that it sees is the driver and not a trait's default.
macro_rules! methods {
    ($($name:ident($($parameter:tt)*) -> $output:ty $body:block)*) => {$(
        #[track_caller]
        fn $name($($parameter)*) -> Result<$output, Infallible> {
            let output = $body;
            Ok(output)
        }
    )*};
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    methods! {
        set_low(&mut self) -> () { self.set(false) }
        set_high(&mut self) -> () { self.set(true) }
        set_state(&mut self, state: PinState) -> () { self.set(state.into()) }
    }
}

impl StatefulOutputPin for Pin {
    methods! {
        is_set_high(&mut self) -> bool { self.is_set_high }
        is_set_low(&mut self) -> bool { !self.is_set_high }
        toggle(&mut self) -> () { self.set(!self.is_set_high) }
    }
}

impl InputPin for Pin {
    methods! {
        is_high(&mut self) -> bool { self.level() }
        is_low(&mut self) -> bool { !self.level() }
    }
}

impl old::OutputPin for Pin {
    type Error = Infallible;

    methods! {
        set_low(&mut self) -> () { self.set(false) }
        set_high(&mut self) -> () { self.set(true) }
        set_state(&mut self, state: old::PinState) -> () { self.set(state == old::PinState::High) }
    }
}

impl old::StatefulOutputPin for Pin {
    methods! {
        is_set_high(&self) -> bool { self.is_set_high }
        is_set_low(&self) -> bool { !self.is_set_high }
    }
}

impl old::ToggleableOutputPin for Pin {
    type Error = Infallible;

    methods! {
        toggle(&mut self) -> () { self.set(!self.is_set_high) }
    }
}

impl old::InputPin for Pin {
    type Error = Infallible;

    methods! {
        is_high(&self) -> bool { self.level() }
        is_low(&self) -> bool { !self.level() }
    }
}

impl old::IoPin<Self, Self> for Pin {
    type Error = Infallible;

    methods! {
        into_input_pin(mut self) -> Self {
            self.set_as_input();
            self
        }
        into_output_pin(mut self, state: old::PinState) -> Self {
            self.is_input = false;
            self.set(state == old::PinState::High);
            self
        }
    }
}
