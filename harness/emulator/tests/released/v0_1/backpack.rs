//! Each method of the embedded-hal traits for `hal::Backpack`.

use super::TWO_BY_24;
use embedded_hal::i2c::{ErrorKind, I2c, NoAcknowledgeSource, Operation};
use embedded_hal_02::blocking::i2c as i2c_02;
use embedded_hal_async::i2c::I2c as AsyncI2c;
use lcd_hil_emulator::{
    Hertz, Nanos, Panel,
    hal::{Backpack, Bench, Setup},
};
use pollster::block_on;
use rstest::rstest;

const ADDRESS: u8 = 0x3F;

// P0 to P3. The data lines are on P4 to P7.
const RS: u8 = 0x01;
const RW: u8 = 0x02;
const ENABLE: u8 = 0x04;
const BACKLIGHT: u8 = 0x08;

/// One way to write bytes to the port.
type Write = fn(&mut Backpack, u8, &[u8]) -> Result<(), ErrorKind>;
/// One way to write bytes to the port and then read it.
type WriteRead = fn(&mut Backpack, u8, &[u8], &mut [u8]) -> Result<(), ErrorKind>;

/// A driver on the backpack, which is slow enough for every module.
struct BackpackDriver {
    bench: Bench,
    backpack: Backpack,
    write: Write,
}

impl BackpackDriver {
    /// One that has initialised the panel and written `Hi`.
    fn greeting(setup: Setup, write: Write) -> Self {
        let bench = Bench::with(&Panel::built_in(TWO_BY_24, None).unwrap(), setup);
        let mut driver = Self { backpack: bench.backpack(ADDRESS), bench, write };
        driver.bench.wait(Nanos::millis(50));
        for nibble in [0x30, 0x30, 0x30, 0x20] {
            driver.pulse(nibble);
        }
        for instruction in [0x28, 0x0C, 0x01, 0x06] {
            driver.send(instruction, 0);
        }
        driver.send(b'H', RS);
        driver.send(b'i', RS);
        driver
    }

    fn send(&mut self, byte: u8, control: u8) {
        self.pulse((byte & 0xF0) | control);
        self.pulse((byte << 4) | control);
    }

    fn pulse(&mut self, lines: u8) {
        let port = lines | BACKLIGHT;
        (self.write)(&mut self.backpack, ADDRESS, &[port, port | ENABLE, port]).unwrap();
        self.bench.wait(Nanos::millis(5));
    }
}

fn write_async(backpack: &mut Backpack, address: u8, bytes: &[u8]) -> Result<(), ErrorKind> {
    block_on(AsyncI2c::write(backpack, address, bytes))
}

fn write_then_read(backpack: &mut Backpack, address: u8, bytes: &[u8], read: &mut [u8]) -> Result<(), ErrorKind> {
    I2c::write(backpack, address, bytes)?;
    I2c::read(backpack, address, read)
}

fn write_then_read_async(backpack: &mut Backpack, address: u8, bytes: &[u8], read: &mut [u8]) -> Result<(), ErrorKind> {
    write_async(backpack, address, bytes)?;
    block_on(AsyncI2c::read(backpack, address, read))
}

fn write_then_read_02(backpack: &mut Backpack, address: u8, bytes: &[u8], read: &mut [u8]) -> Result<(), ErrorKind> {
    i2c_02::Write::write(backpack, address, bytes)?;
    i2c_02::Read::read(backpack, address, read)
}

fn write_read_async(backpack: &mut Backpack, address: u8, bytes: &[u8], read: &mut [u8]) -> Result<(), ErrorKind> {
    block_on(AsyncI2c::write_read(backpack, address, bytes, read))
}

fn transaction(backpack: &mut Backpack, address: u8, bytes: &[u8], read: &mut [u8]) -> Result<(), ErrorKind> {
    I2c::transaction(backpack, address, &mut [Operation::Write(bytes), Operation::Read(read)])
}

fn transaction_async(backpack: &mut Backpack, address: u8, bytes: &[u8], read: &mut [u8]) -> Result<(), ErrorKind> {
    block_on(AsyncI2c::transaction(backpack, address, &mut [Operation::Write(bytes), Operation::Read(read)]))
}

#[rstest]
#[case::blocking(I2c::write)]
#[case::asynchronous(write_async)]
#[case::embedded_hal_0_2(i2c_02::Write::write)]
fn writes_to_its_own_address_reach_the_panel(#[case] write: Write) {
    let mut driver = BackpackDriver::greeting(Setup::default(), write);
    let to_another = write(&mut driver.backpack, 0x27, &[BACKLIGHT]);
    assert_eq!(to_another, Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address)));
    driver.bench.report().assert_shows(&["Hi"]);
}

#[rstest]
#[case::read(write_then_read)]
#[case::read_async(write_then_read_async)]
#[case::read_0_2(write_then_read_02)]
#[case::write_read(I2c::write_read)]
#[case::write_read_async(write_read_async)]
#[case::write_read_0_2(i2c_02::WriteRead::write_read)]
#[case::transaction(transaction)]
#[case::transaction_async(transaction_async)]
fn a_read_gives_the_panels_data_on_p4_to_p7(#[case] write_read: WriteRead) {
    let mut driver = BackpackDriver::greeting(Setup::default(), I2c::write);
    driver.send(0x80, 0);
    // A PCF8574's pin can be read only while it is set high.
    let reading = 0xF0 | BACKLIGHT | RW | RS;
    let mut port = [0];
    write_read(&mut driver.backpack, ADDRESS, &[reading, reading | ENABLE], &mut port).unwrap();
    assert_eq!(port, [(b'H' & 0xF0) | BACKLIGHT | ENABLE | RW | RS]);
}

#[rstest]
#[case::by_default(Setup::default(), Nanos(90_000))]
#[case::at_400_khz(Setup::default().i2c_clock(Hertz(400_000)), Nanos(22_500))]
fn a_byte_takes_nine_clocks(#[case] setup: Setup, #[case] byte_time: Nanos) {
    let time_after = |bytes: &[u8]| {
        let mut driver = BackpackDriver::greeting(setup, I2c::write);
        I2c::write(&mut driver.backpack, ADDRESS, bytes).unwrap();
        driver.bench.report().bus_time()
    };
    assert_eq!(time_after(&[BACKLIGHT; 2]).since(time_after(&[BACKLIGHT])), byte_time);
}
