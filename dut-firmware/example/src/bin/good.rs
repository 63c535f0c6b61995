//! The driver's own waits are too short for the power-on and the first wake-up, so they are tripled.

#![no_std]
#![no_main]

#[rp2040_hal::entry]
fn main() -> ! {
    lcd_hil_example::run(300)
}
