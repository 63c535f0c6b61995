//! Byte, halfword and word accesses on the system bus.

/// The width of an access.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AccessSize {
    Byte = 1,
    Halfword = 2,
    Word = 4,
}

impl AccessSize {
    #[inline]
    pub fn bytes(self) -> u32 {
        self as u32
    }

    #[inline]
    pub(super) fn is_aligned(self, address: u32) -> bool {
        (address & (self.bytes() - 1)) == 0
    }

    /// The low bits of a word that an access of this width carries.
    pub(super) fn mask(self) -> u32 {
        u32::MAX >> (32 - 8 * self.bytes())
    }

    /// The low byte or halfword of `value`, repeated across a whole word.
    pub(super) fn replicate(self, value: u32) -> u32 {
        let one_in_each_lane = u32::MAX / self.mask();
        (value & self.mask()) * one_in_each_lane
    }
}
