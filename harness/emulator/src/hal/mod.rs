//! A panel for `cargo test`: pins, delays and an I2C backpack for embedded-hal drivers, in virtual time.
//!
//! They implement embedded-hal 1.0, blocking and async, and 0.2. Nothing sleeps.
//!
//! ```
//! use hd44780_driver::HD44780;
//! use lcd_hil_emulator::{Rule, hal::Bench};
//!
//! let bench = Bench::new("NHD-0224BZ-FL-YBW");
//! let (mut delay, [d4, d5, d6, d7]) = (bench.delay(), bench.data());
//! let mut lcd = HD44780::new_4bit(bench.rs(), bench.e(), d4, d5, d6, d7, &mut delay).unwrap();
//! lcd.write_str("hello", &mut delay).unwrap();
//!
//! let report = bench.report();
//! assert_eq!(report.intended_screen()[0].trim_end(), "hello");
//! assert_eq!(report.rules()[0], Rule::PowerOnWait, "{report}");
//! ```

mod backpack;
mod bench;
mod bench_state;
mod delay;
mod fault;
mod pin;
mod report;
mod setup;

pub use backpack::Backpack;
pub use bench::Bench;
pub use delay::Delay;
pub use fault::Fault;
pub use pin::Pin;
pub use report::Report;
pub use setup::Setup;
