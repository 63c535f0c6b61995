//! Views of a record.

mod detail;
mod html;
mod junit;
mod measurements;
mod old_files;
mod out_dir;
mod summary;
pub mod tables;
mod terminal;
mod waveform;

pub use detail::detail;
pub use html::dots;
pub use out_dir::{ARCHIVE, OutDir};
pub use terminal::{Terminal, print};
pub use waveform::Waveform;
