//! What comes back when a program has been played.

/// What a rig saw during one program.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Observations {
    /// For each poll that ended, how many readings were busy.
    pub busy_readings: Vec<u16>,
    /// The data lines at each sample point.
    pub samples: Vec<u8>,
    /// The poll after those reached its limit, and the program stopped there.
    pub still_busy: bool,
}
