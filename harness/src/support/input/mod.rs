//! Files that people write: reading them, and pointing at their mistakes.
//!
//! `bytes` reads a file up to a limit, and `source` decodes one as text. `error` words what is wrong with a file, or
//! with the command line.

mod bytes;
mod error;
mod source;

pub use bytes::read_at_most;
pub use error::InputError;
pub use source::Source;
