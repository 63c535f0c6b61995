//! A panel's RAM, as read back after someone else's driver has written to it.

use lcd_hil_emulator::{Emulator, Enable, Ram};
use std::collections::HashMap;

/// What the panel holds.
#[derive(Debug, Clone)]
pub struct PanelContents {
    pub cells: HashMap<(Enable, Ram, u8), u8>,
    pub addresses: HashMap<Enable, u8>,
    /// The line mode in which it was read, with no display shift.
    pub layout: Emulator,
}
