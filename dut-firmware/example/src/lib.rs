//! Writes two rows with the `hd44780-driver` crate, on the rig's pins.

#![no_std]

use cortex_m::delay::Delay;
use defmt_rtt as _;
use embedded_hal::{
    blocking::delay::{DelayMs, DelayUs},
    digital::v2::OutputPin,
};
use hd44780_driver::HD44780;
use panic_probe as _;
use rp2040_hal::{Clock, Sio, Timer, Watchdog, clocks::init_clocks_and_plls, gpio::Pins, pac};

#[unsafe(link_section = ".boot2")]
#[unsafe(no_mangle)]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_W25Q080;

/// Makes each of the driver's waits this many percent as long.
struct Scaled {
    short: Delay,
    long: Timer,
    percent: u32,
}

impl DelayUs<u16> for Scaled {
    fn delay_us(&mut self, micros: u16) {
        self.short.delay_us((u32::from(micros) * self.percent / 100).max(2));
    }
}

impl DelayMs<u8> for Scaled {
    fn delay_ms(&mut self, millis: u8) {
        self.long.delay_us(u32::from(millis) * self.percent * 10);
    }
}

/// At 125 MHz the driver leaves E low for 150 ns between the halves of a byte, and a KS0066U needs 230 ns.
struct Unhurried<P>(P);

impl<P: OutputPin> OutputPin for Unhurried<P> {
    type Error = P::Error;

    fn set_low(&mut self) -> Result<(), P::Error> {
        self.0.set_low().inspect(|()| cortex_m::asm::delay(125))
    }

    fn set_high(&mut self) -> Result<(), P::Error> {
        self.0.set_high()
    }
}

/// Ends at a breakpoint, which tells `lcd-hil driver` to read the panel back.
pub fn run(wait_percent: u32) -> ! {
    let (mut chip, core) = (pac::Peripherals::take().unwrap(), pac::CorePeripherals::take().unwrap());
    let mut watchdog = Watchdog::new(chip.WATCHDOG);
    let clocks = init_clocks_and_plls(
        12_000_000,
        chip.XOSC,
        chip.CLOCKS,
        chip.PLL_SYS,
        chip.PLL_USB,
        &mut chip.RESETS,
        &mut watchdog,
    )
    .unwrap();
    let short = Delay::new(core.SYST, clocks.system_clock.freq().to_Hz());
    let mut delay = Scaled { short, long: Timer::new(chip.TIMER, &mut chip.RESETS, &clocks), percent: wait_percent };

    // The rig's resistors hold R/W and E2 low, and the supply on.
    let pins = Pins::new(chip.IO_BANK0, chip.PADS_BANK0, Sio::new(chip.SIO).gpio_bank0, &mut chip.RESETS);
    let (rs, enable) = (pins.gpio10.into_push_pull_output(), pins.gpio12.into_push_pull_output());
    let (db4, db5) = (pins.gpio6.into_push_pull_output(), pins.gpio7.into_push_pull_output());
    let (db6, db7) = (pins.gpio8.into_push_pull_output(), pins.gpio9.into_push_pull_output());

    defmt::info!("waiting {=u32}% of what the driver asks for", wait_percent);
    let mut lcd = HD44780::new_4bit(rs, Unhurried(enable), db4, db5, db6, db7, &mut delay).unwrap();
    lcd.write_str("Boiler 3", &mut delay).unwrap();
    lcd.set_cursor_pos(0x40, &mut delay).unwrap();
    lcd.write_str("pump on", &mut delay).unwrap();
    defmt::info!("done");
    loop {
        cortex_m::asm::bkpt();
    }
}
