//! Runs cases on rigs.

pub mod diagnosis;
pub mod inspect;
#[cfg(all(test, unix))]
mod recovery_tests;
pub mod runner;
pub mod session;
pub mod station;
mod unjudged;

pub use unjudged::Unjudged;
