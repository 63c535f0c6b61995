//! The library's public face: everything that a Rust test can name.
//!
//! [`Options`] opens a [`Rig`], whose cases give a [`Report`] or an [`Error`]. These are thin wrappers around `engine`,
//! so that its types can change without breaking a user's tests.

mod options;
mod outcome;
mod quote;
mod rig;

pub use options::Options;
pub use outcome::{Error, Report};
pub use quote::quote;
pub use rig::Rig;
