//! The `lcd-hil` binary, as a CI job would use it.

mod bad_input;
mod faults;
mod main_job;
mod reports;
mod selftest;
mod soak;
mod suite;
mod waveforms;
mod workspace;
