//! Views of a record.

mod detail;
mod junit;
mod out_dir;
mod terminal;
mod waveform;

pub use detail::detail;
pub use out_dir::OutDir;
pub use terminal::{Terminal, print};
