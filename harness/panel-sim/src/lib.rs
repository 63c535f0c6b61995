//! The simulated panel. Unlike the emulator it is concrete, and it sees only pins and time.
//!
//! A change at the pins passes through the modules in this order:
//!
//! - `panel` is the whole LCD module: its supply, its cable and its one or two controllers.
//! - `wires` holds the levels of the lines, and applies the defects of the cable to them.
//! - `bus_interface` applies one controller's timing thresholds, and turns edges into enable pulses.
//! - `controller` turns pulses into instructions and data, and carries them out.
//! - `cells` is a controller's memory.
//!
//! `fault` lists what can be wrong with a panel, `quirk` the ways in which good panels differ, and `leftovers` what one
//! may hold at the start.

mod bus_interface;
mod cells;
mod controller;
mod fault;
mod leftovers;
mod panel;
mod quirk;
mod wires;

pub use fault::{BusyOperation, CellDefect, Defect, Fault, FaultFamily, InstructionDefect, RIG_TICK_NS};
pub use leftovers::{EarlierUse, Leftovers};
pub use panel::SimulatedPanel;
pub use quirk::Quirk;
