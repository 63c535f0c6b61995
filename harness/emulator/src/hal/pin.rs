//! A GPIO pin, for embedded-hal 1.0 and 0.2.

use super::bench_state::{PinOutput, SharedBenchState};
use crate::{Line, bits::is_bit_set};
use embedded_hal::digital::{ErrorType, InputPin, OutputPin, PinState, StatefulOutputPin};
use embedded_hal_02::digital::v2 as hal_02;
use std::{convert::Infallible, panic::Location};

/// How an output makes a high level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum OutputType {
    /// It drives the line high.
    PushPull,
    /// It leaves the line to a pull-up.
    OpenDrain,
}

/// One of the MCU's pins. Each operation takes [`Setup::pin_cost`](super::Setup::pin_cost).
#[derive(Debug)]
pub struct Pin {
    bench: SharedBenchState,
    /// `None` for a pin that leads nowhere.
    line: Option<Line>,
    output_type: OutputType,
    is_input: bool,
    /// The level last set, which is kept while the pin is an input.
    level: PinState,
}

impl Pin {
    /// An output that starts low. The panel sees that at the next write to any pin.
    pub(super) fn new(bench: SharedBenchState, line: Option<Line>, output_type: OutputType) -> Self {
        if let Some(line) = line {
            bench.lock().set_output(line, PinOutput::Low);
        }
        Self { bench, line, output_type, is_input: false, level: PinState::Low }
    }

    /// Lets go of the line. embedded-hal 1.0 has no trait for this, so drivers that poll bring their own.
    #[track_caller]
    pub fn set_as_input(&mut self) {
        self.is_input = true;
        self.update_line();
    }

    /// Drives the line again, at the level last set.
    #[track_caller]
    pub fn set_as_output(&mut self) {
        self.is_input = false;
        self.update_line();
    }

    #[track_caller]
    fn set_level(&mut self, level: PinState) {
        self.level = level;
        self.update_line();
    }

    /// Spends the time of one pin operation, and then shows the panel this pin's output.
    #[track_caller]
    fn update_line(&self) {
        let mut bench = self.bench.lock();
        bench.spend_pin_cost();
        if let Some(line) = self.line {
            bench.set_output(line, self.output());
        }
        bench.apply_outputs(Location::caller());
    }

    fn output(&self) -> PinOutput {
        if self.is_input {
            return PinOutput::Released;
        }
        match (self.level, self.output_type) {
            (PinState::Low, _) => PinOutput::Low,
            (PinState::High, OutputType::PushPull) => PinOutput::High,
            (PinState::High, OutputType::OpenDrain) => PinOutput::PulledUp,
        }
    }

    /// Spends the time of one pin operation, and then samples the line.
    #[track_caller]
    fn read_level(&self) -> PinState {
        let mut bench = self.bench.lock();
        bench.spend_pin_cost();
        let Some(Line::Data(bit)) = self.line else {
            // The panel drives only the data lines, so any other pin reads as it was set.
            return self.level;
        };
        let data = bench.sample_data(1 << bit, Location::caller());
        PinState::from(is_bit_set(data, bit))
    }
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    #[track_caller]
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set_level(PinState::Low);
        Ok(())
    }

    #[track_caller]
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set_level(PinState::High);
        Ok(())
    }

    #[track_caller]
    fn set_state(&mut self, state: PinState) -> Result<(), Infallible> {
        self.set_level(state);
        Ok(())
    }
}

impl StatefulOutputPin for Pin {
    #[track_caller]
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.level == PinState::High)
    }

    #[track_caller]
    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        Ok(self.level == PinState::Low)
    }

    #[track_caller]
    fn toggle(&mut self) -> Result<(), Infallible> {
        self.set_level(!self.level);
        Ok(())
    }
}

impl InputPin for Pin {
    #[track_caller]
    fn is_high(&mut self) -> Result<bool, Infallible> {
        let level = self.read_level();
        Ok(level == PinState::High)
    }

    #[track_caller]
    fn is_low(&mut self) -> Result<bool, Infallible> {
        let level = self.read_level();
        Ok(level == PinState::Low)
    }
}

fn level_from_hal_02(state: hal_02::PinState) -> PinState {
    match state {
        hal_02::PinState::Low => PinState::Low,
        hal_02::PinState::High => PinState::High,
    }
}

impl hal_02::OutputPin for Pin {
    type Error = Infallible;

    #[track_caller]
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set_level(PinState::Low);
        Ok(())
    }

    #[track_caller]
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set_level(PinState::High);
        Ok(())
    }

    #[track_caller]
    fn set_state(&mut self, state: hal_02::PinState) -> Result<(), Infallible> {
        self.set_level(level_from_hal_02(state));
        Ok(())
    }
}

impl hal_02::StatefulOutputPin for Pin {
    #[track_caller]
    fn is_set_high(&self) -> Result<bool, Infallible> {
        Ok(self.level == PinState::High)
    }

    #[track_caller]
    fn is_set_low(&self) -> Result<bool, Infallible> {
        Ok(self.level == PinState::Low)
    }
}

impl hal_02::ToggleableOutputPin for Pin {
    type Error = Infallible;

    #[track_caller]
    fn toggle(&mut self) -> Result<(), Infallible> {
        self.set_level(!self.level);
        Ok(())
    }
}

impl hal_02::InputPin for Pin {
    type Error = Infallible;

    #[track_caller]
    fn is_high(&self) -> Result<bool, Infallible> {
        let level = self.read_level();
        Ok(level == PinState::High)
    }

    #[track_caller]
    fn is_low(&self) -> Result<bool, Infallible> {
        let level = self.read_level();
        Ok(level == PinState::Low)
    }
}

impl hal_02::IoPin<Self, Self> for Pin {
    type Error = Infallible;

    #[track_caller]
    fn into_input_pin(mut self) -> Result<Self, Infallible> {
        self.set_as_input();
        Ok(self)
    }

    #[track_caller]
    fn into_output_pin(mut self, state: hal_02::PinState) -> Result<Self, Infallible> {
        self.is_input = false;
        self.set_level(level_from_hal_02(state));
        Ok(self)
    }
}
