//! A PCF8574 on I2C, wired as the common backpacks are.

use super::{
    bench_state::{BenchState, PinOutput, SharedBenchState},
    fault::Caller,
};
use crate::{Enable, Line, Nanos, bits::is_bit_set};
use embedded_hal::i2c::{ErrorKind, ErrorType, NoAcknowledgeSource, Operation};
use embedded_hal_02::blocking::i2c as hal_02;
use std::panic::Location;

/// The panel's line on each bit of the port. P3 is the backlight.
const WIRING: [(u8, Line); 7] = [
    (0, Line::Rs),
    (1, Line::Rw),
    (2, Line::Enable(Enable::E1)),
    (4, Line::Data(4)),
    (5, Line::Data(5)),
    (6, Line::Data(6)),
    (7, Line::Data(7)),
];
/// P4 to P7 carry DB4 to DB7, so this one mask serves for both the port and the data bus.
const DATA_BITS: u8 = 0xF0;

const CLOCKS_PER_START: u64 = 1;
/// Eight bits and the acknowledge.
const CLOCKS_PER_BYTE: u64 = 9;
const CLOCKS_PER_STOP: u64 = 1;
const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// How an I2C transaction ends.
type I2cResult = Result<(), ErrorKind>;

/// An I2C bus with one PCF8574 on it: RS, R/W, E and the backlight on P0 to P3, and DB4 to DB7 on P4 to P7.
///
/// All its outputs change at once, at each byte's acknowledge. Any other address is not acknowledged.
///
/// ```
/// use embedded_hal::i2c::I2c;
///
/// let mut i2c = lcd_hil_emulator::hal::Bench::new("NHD-0224BZ-FL-YBW").backpack(0x27);
/// assert!(i2c.write(0x27, &[0x08]).is_ok() && i2c.write(0x3F, &[0x08]).is_err());
/// ```
#[derive(Debug)]
pub struct Backpack {
    bench: SharedBenchState,
    address: u8,
    /// The byte last written to the port.
    port: u8,
}

impl Backpack {
    /// The port reads high after power-on. That would raise R/W and E, but the panel is spared this stray read.
    pub(super) fn new(bench: SharedBenchState, address: u8) -> Self {
        Self { bench, address, port: 0xFF }
    }

    /// Carries out one I2C transaction, from its start condition to its stop condition.
    fn transact(&mut self, address: u8, operations: &mut [Operation], caller: Caller) -> I2cResult {
        let mut bench = self.bench.lock();
        let mut previous_was_read = None;
        for operation in operations {
            // A start condition and the address come first, and again at each change of direction.
            let is_read = matches!(operation, Operation::Read(_));
            if previous_was_read != Some(is_read) {
                spend_clocks(&mut bench, CLOCKS_PER_START + CLOCKS_PER_BYTE);
            }
            previous_was_read = Some(is_read);

            if address != self.address {
                return Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address));
            }
            match operation {
                Operation::Write(bytes) => {
                    for &byte in *bytes {
                        // The outputs change at the acknowledge, so the byte's time passes first.
                        spend_clocks(&mut bench, CLOCKS_PER_BYTE);
                        write_port(&mut bench, byte, caller);
                        self.port = byte;
                    }
                }
                Operation::Read(buffer) => {
                    for byte in buffer.iter_mut() {
                        *byte = read_port(&mut bench, self.port, caller);
                        spend_clocks(&mut bench, CLOCKS_PER_BYTE);
                    }
                }
            }
        }
        spend_clocks(&mut bench, CLOCKS_PER_STOP);
        Ok(())
    }
}

/// Lets this many cycles of the I2C clock pass.
fn spend_clocks(bench: &mut BenchState, clocks: u64) {
    // `Setup` accepts a rate of zero, which must not become a division by zero.
    let clocks_per_second = u64::from(bench.setup.i2c_clock.0.max(1));
    bench.advance_clock(Nanos(clocks * NANOS_PER_SECOND / clocks_per_second));
}

/// Changes all the outputs at once. A high output is only a pull-up.
fn write_port(bench: &mut BenchState, byte: u8, caller: Caller) {
    for (bit, line) in WIRING {
        let output = if is_bit_set(byte, bit) { PinOutput::PulledUp } else { PinOutput::Low };
        bench.set_output(line, output);
    }
    bench.apply_outputs(caller);
}

/// The levels on the port, whose outputs are at `written`. A bit reads high unless either end pulls it low.
fn read_port(bench: &mut BenchState, written: u8, caller: Caller) -> u8 {
    // The panel drives the data lines only in a read pulse.
    if !bench.is_in_read_pulse() {
        return written;
    }
    let data = bench.sample_data(DATA_BITS, caller);
    written & (data | !DATA_BITS)
}

impl ErrorType for Backpack {
    type Error = ErrorKind;
}

impl embedded_hal::i2c::I2c for Backpack {
    #[track_caller]
    fn write(&mut self, address: u8, bytes: &[u8]) -> I2cResult {
        self.transact(address, &mut [Operation::Write(bytes)], Location::caller())
    }

    #[track_caller]
    fn read(&mut self, address: u8, buffer: &mut [u8]) -> I2cResult {
        self.transact(address, &mut [Operation::Read(buffer)], Location::caller())
    }

    #[track_caller]
    fn write_read(&mut self, address: u8, bytes: &[u8], buffer: &mut [u8]) -> I2cResult {
        self.transact(address, &mut [Operation::Write(bytes), Operation::Read(buffer)], Location::caller())
    }

    #[track_caller]
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> I2cResult {
        self.transact(address, operations, Location::caller())
    }
}

// `#[track_caller]` does not reach into a future, so each method takes its caller before it makes one.
impl embedded_hal_async::i2c::I2c for Backpack {
    #[track_caller]
    fn write(&mut self, address: u8, bytes: &[u8]) -> impl Future<Output = I2cResult> {
        let caller = Location::caller();
        async move { self.transact(address, &mut [Operation::Write(bytes)], caller) }
    }

    #[track_caller]
    fn read(&mut self, address: u8, buffer: &mut [u8]) -> impl Future<Output = I2cResult> {
        let caller = Location::caller();
        async move { self.transact(address, &mut [Operation::Read(buffer)], caller) }
    }

    #[track_caller]
    fn write_read(&mut self, address: u8, bytes: &[u8], buffer: &mut [u8]) -> impl Future<Output = I2cResult> {
        let caller = Location::caller();
        async move { self.transact(address, &mut [Operation::Write(bytes), Operation::Read(buffer)], caller) }
    }

    #[track_caller]
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> impl Future<Output = I2cResult> {
        let caller = Location::caller();
        async move { self.transact(address, operations, caller) }
    }
}

impl hal_02::Write for Backpack {
    type Error = ErrorKind;

    #[track_caller]
    fn write(&mut self, address: u8, bytes: &[u8]) -> I2cResult {
        embedded_hal::i2c::I2c::write(self, address, bytes)
    }
}

impl hal_02::Read for Backpack {
    type Error = ErrorKind;

    #[track_caller]
    fn read(&mut self, address: u8, buffer: &mut [u8]) -> I2cResult {
        embedded_hal::i2c::I2c::read(self, address, buffer)
    }
}

impl hal_02::WriteRead for Backpack {
    type Error = ErrorKind;

    #[track_caller]
    fn write_read(&mut self, address: u8, bytes: &[u8], buffer: &mut [u8]) -> I2cResult {
        embedded_hal::i2c::I2c::write_read(self, address, bytes, buffer)
    }
}
