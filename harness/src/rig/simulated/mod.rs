//! The rigs that need no hardware.

pub mod model;
#[cfg(all(test, unix))]
mod tests;
