//! Runs cases on rigs.

pub mod diagnosis;
pub mod inspect;
mod no_verdict;
#[cfg(all(test, unix))]
mod recovery_tests;
pub mod runner;
pub mod session;
pub mod station;

pub use no_verdict::NoVerdict;
