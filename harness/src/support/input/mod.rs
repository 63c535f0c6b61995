//! Files that people write: reading them, and pointing at their mistakes.
//!
//! `source` reads and decodes a file. `error` words what is wrong with it, or with the command line.

mod error;
mod source;

pub use error::InputError;
pub use source::Source;
