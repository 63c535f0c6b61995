//! Streams logic analyser captures of an HD44780 bus: VCD, sigrok sessions, and CSV.
//!
//! ```no_run
//! use lcd_hil_capture::{Capture, CaptureError, CaptureOptions};
//!
//! let capture = Capture::open("boot.sr".as_ref(), &CaptureOptions::default())?;
//! println!("sampled every {}", capture.info().sample_period);
//! capture.play(|state| {
//!     println!("{}: {:?}", state.at, state.pins);
//!     Ok::<(), CaptureError>(())
//! })?;
//! # Ok::<(), CaptureError>(())
//! ```
//!
//! The crate owns everything between a capture's bytes and its bus states. It judges nothing.
//!
//! | module | job |
//! | --- | --- |
//! | `capture` | the entry point, which takes a file through the steps below |
//! | `detect` | tells which format a file is in |
//! | `vcd`, `sigrok`, `csv` | a reader for each format, which lists the channels and streams their levels |
//! | `format` | the trait that those readers implement, and the types that it uses |
//! | `wiring` | decides which channel carries which of the module's signals |
//! | `bus_states` | turns the signals' levels into bus states |
//! | `text`, `time`, `error` | decoding and scanning text, times and rates, and errors |

mod bus_states;
mod capture;
mod csv;
mod detect;
mod error;
mod format;
mod sigrok;
mod text;
mod time;
mod vcd;
mod wiring;

pub use capture::{Capture, CaptureInfo, CaptureOptions, PeriodSource};
pub use error::CaptureError;
pub use text::{decode as decode_text, unmarked_utf16};
pub use time::Timestamp;
pub use wiring::{Mapping, Signal};
