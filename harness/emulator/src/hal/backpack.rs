//! A PCF8574 on I2C, wired as the common backpacks are.

use super::bench_state::{Bus, Caller, Drive, Shared};
use crate::{Enable, Line, Nanos};
use embedded_hal::i2c::{ErrorKind, ErrorType, NoAcknowledgeSource, Operation};
use embedded_hal_02::blocking::i2c as old;
use std::panic::Location;

/// P3 is the backlight.
const WIRING: [(u8, Line); 7] = [
    (0, Line::Rs),
    (1, Line::Rw),
    (2, Line::Enable(Enable::E1)),
    (4, Line::Data(4)),
    (5, Line::Data(5)),
    (6, Line::Data(6)),
    (7, Line::Data(7)),
];
const DATA_PORTS: u8 = 0xF0;
/// Eight bits and the acknowledge.
const CLOCKS_PER_BYTE: u64 = 9;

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
    bus: Shared,
    address: u8,
    port: u8,
}

type Outcome = Result<(), ErrorKind>;

fn clock(bus: &mut Bus, clocks: u64) {
    bus.pass(Nanos(clocks * 1_000_000_000 / u64::from(bus.setup.i2c_clock.0.max(1))));
}

impl Backpack {
    /// The port reads high after power-on. The panel is spared the stray read that this amounts to.
    pub(super) fn new(bus: Shared, address: u8) -> Self {
        Self { bus, address, port: 0xFF }
    }

    fn run(&mut self, address: u8, operations: &mut [Operation], caller: Caller) -> Outcome {
        let (mut bus, mut was_read) = (self.bus.lock(), None);
        for operation in operations {
            let is_read = matches!(operation, Operation::Read(_));
            // A start condition and the address, at each change of direction.
            if was_read.replace(is_read) != Some(is_read) {
                clock(&mut bus, 1 + CLOCKS_PER_BYTE);
            }
            match operation {
                _ if address != self.address => return Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address)),
                Operation::Write(bytes) => {
                    for &byte in *bytes {
                        clock(&mut bus, CLOCKS_PER_BYTE);
                        for (port, line) in WIRING {
                            bus.set(line, if byte >> port & 1 == 1 { Drive::PulledUp } else { Drive::Low });
                        }
                        bus.settle(caller);
                        self.port = byte;
                    }
                }
                Operation::Read(bytes) => {
                    for byte in bytes.iter_mut() {
                        let lines = if bus.is_being_read() { bus.read(DATA_PORTS, caller) } else { DATA_PORTS };
                        *byte = self.port & (lines | !DATA_PORTS);
                        clock(&mut bus, CLOCKS_PER_BYTE);
                    }
                }
            }
        }
        clock(&mut bus, 1);
        Ok(())
    }
}

impl ErrorType for Backpack {
    type Error = ErrorKind;
}

/// Each method is written out, so that the caller that it sees is the driver and not a trait's default.
macro_rules! transfers {
    ($($name:ident($($parameter:ident: $type:ty),*) $operations:expr;)*) => {
        impl embedded_hal::i2c::I2c for Backpack {$(
            #[track_caller]
            fn $name(&mut self, address: u8, $($parameter: $type),*) -> Outcome {
                self.run(address, $operations, Location::caller())
            }
        )*}

        impl embedded_hal_async::i2c::I2c for Backpack {$(
            #[track_caller]
            fn $name(&mut self, address: u8, $($parameter: $type),*) -> impl Future<Output = Outcome> {
                let caller = Location::caller();
                async move { self.run(address, $operations, caller) }
            }
        )*}
    };
}

transfers! {
    write(bytes: &[u8]) &mut [Operation::Write(bytes)];
    read(buffer: &mut [u8]) &mut [Operation::Read(buffer)];
    write_read(bytes: &[u8], buffer: &mut [u8]) &mut [Operation::Write(bytes), Operation::Read(buffer)];
    transaction(operations: &mut [Operation<'_>]) operations;
}

impl old::Write for Backpack {
    type Error = ErrorKind;

    #[track_caller]
    fn write(&mut self, address: u8, bytes: &[u8]) -> Outcome {
        embedded_hal::i2c::I2c::write(self, address, bytes)
    }
}

impl old::Read for Backpack {
    type Error = ErrorKind;

    #[track_caller]
    fn read(&mut self, address: u8, buffer: &mut [u8]) -> Outcome {
        embedded_hal::i2c::I2c::read(self, address, buffer)
    }
}

impl old::WriteRead for Backpack {
    type Error = ErrorKind;

    #[track_caller]
    fn write_read(&mut self, address: u8, bytes: &[u8], buffer: &mut [u8]) -> Outcome {
        embedded_hal::i2c::I2c::write_read(self, address, bytes, buffer)
    }
}
