//! Which rig the user has named.

pub mod file;
pub mod power_command;
pub mod spec;
