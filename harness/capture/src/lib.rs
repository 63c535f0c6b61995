//! Streams logic analyser captures of an HD44780 bus: VCD, sigrok sessions, and CSV.
//!
//! ```no_run
//! use lcd_hil_capture::{Capture, CaptureError, Options};
//!
//! let capture = Capture::open("boot.sr".as_ref(), &Options::default())?;
//! println!("sampled every {}", capture.info().sample_period);
//! capture.play(|moment| {
//!     println!("{}: {:?}", moment.at, moment.pins);
//!     Ok::<(), CaptureError>(())
//! })?;
//! # Ok::<(), CaptureError>(())
//! ```

mod capture;
mod csv;
mod error;
mod format;
mod sigrok;
mod text;
mod time;
mod vcd;
mod wiring;

pub use capture::{Capture, Info, Options, PeriodSource};
pub use error::CaptureError;
pub use text::{decode as decode_text, unmarked_utf16};
pub use time::Timestamp;
pub use wiring::{Mapping, Signal};
