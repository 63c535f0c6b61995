//! Files that people write: reading them, and pointing at their mistakes.

mod error;
mod source;

pub use error::InputError;
pub use source::Source;
