//! Someone has mistaken a factor for a percentage.

#![no_std]
#![no_main]

#[rp2040_hal::entry]
fn main() -> ! {
    lcd_hil_example::run(1)
}
