//! Runs cases on rigs.

pub mod diagnosis;
pub mod inspect;
mod no_verdict;
#[cfg(all(test, unix))]
mod recovery_tests;
pub mod runner;
pub mod session;
pub mod station;
#[cfg(all(test, unix))]
pub mod test_sessions;
#[cfg(test)]
mod tolerance_tests;

pub use no_verdict::NoVerdict;
