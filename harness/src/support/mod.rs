//! What every other folder may use.

pub mod duration;
pub mod input;
pub mod interrupt;
pub mod printable;
