//! What stands in for a bench: a simulated panel, and a simulated RP2040 to drive it.
//!
//! `VirtualRig` offers what a bench does, a debug probe and a serial port, and nothing on the host's
//! side of those two knows the difference. It needs a pseudo-terminal, so only Unix has it.

#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

mod board;
#[cfg(unix)]
mod bridge;
mod chip;
mod probe;
#[cfg(unix)]
mod rig;
mod rig_fault;

#[cfg(unix)]
pub use rig::{BusRecorder, VirtualRig};
pub use rig_fault::{Glitch, LinkDirection, RigFault};
