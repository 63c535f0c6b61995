//! How soon the bus has to stop for the firmware's sake.

/// How pressing it is to pause the bus, or to start another program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    None,
    /// At the next point where no controller is busy, so that it does no harm.
    Soon,
    /// Before the next transfer.
    Now,
}

impl Urgency {
    /// The urgency for a resource of which `used` out of `capacity` is spent.
    pub fn for_usage(used: usize, capacity: usize) -> Self {
        if used >= capacity {
            Self::Now
        } else if used >= capacity / 2 {
            Self::Soon
        } else {
            Self::None
        }
    }
}
