//! Views of a record.

mod detail;
mod earlier;
mod html;
mod junit;
mod out_dir;
mod summary;
mod terminal;
mod waveform;

pub use detail::detail;
pub use out_dir::OutDir;
pub use terminal::{Terminal, print};
