//! What stands in for a bench: a simulated panel, and a simulated RP2040 to drive it.
//!
//! [`VirtualRig`] offers what a bench does, a debug probe and a serial port, and nothing
//! on the host's side of those two knows the difference.

mod board;
mod chip;
mod panel;
mod probe;
mod rig;

pub use board::pins;
pub use panel::{CellDefect, Defect, Family, Fault, Operation, Quirk, SimulatedPanel, Slip};
pub use rig::{Mishap, VirtualRig};
