//! The work of each command.

pub mod check;
pub mod compare;
pub mod doctor;
pub mod driver;
pub mod qualify;
pub mod replay;
pub mod round_trip_bench;
pub mod selftest;
pub mod soak;
