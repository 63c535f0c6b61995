//! A panel's RAM, as read back after someone else's driver has written to it.

use lcd_hil_emulator::{Emulator, Enable, Ram};
use std::collections::HashMap;

/// Names one byte of a module's RAM. Cells sort by controller, then by RAM, then by address.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellAddress {
    pub enable: Enable,
    pub ram: Ram,
    pub address: u8,
}

/// What a readback found in a panel.
#[derive(Debug, Clone)]
pub struct PanelContents {
    pub cells: HashMap<CellAddress, u8>,
    /// The address counter of each controller.
    pub addresses: HashMap<Enable, u8>,
    /// An emulator in the line mode in which the panel was read, with no display shift.
    pub layout: Emulator,
}
