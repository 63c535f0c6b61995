//! A byte of which only some bits are known.

/// DB7 to DB4, the lines of a 4-bit bus.
pub(crate) const HIGH_NIBBLE: u8 = 0xF0;
/// DB3 to DB0.
pub(crate) const LOW_NIBBLE: u8 = 0x0F;

/// Whether a bit of `byte` is 1. Bit 0 is the least significant.
#[inline]
pub(crate) const fn is_bit_set(byte: u8, bit: u8) -> bool {
    (byte >> bit) & 1 == 1
}

/// A byte of which only some bits are known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    value: u8,
    mask: u8,
}

impl Bits {
    /// Nothing is known.
    pub const UNKNOWN: Self = Self { value: 0, mask: 0 };

    /// The bits of `value` that are set in `mask`.
    pub const fn new(value: u8, mask: u8) -> Self {
        Self { value: value & mask, mask }
    }

    /// A wholly known byte.
    pub const fn known(value: u8) -> Self {
        Self::new(value, 0xFF)
    }

    /// The byte that two 4-bit transfers carry on DB7 to DB4.
    pub const fn from_nibbles(first: Self, second: Self) -> Self {
        let value = (first.value & HIGH_NIBBLE) | (second.value >> 4);
        let mask = (first.mask & HIGH_NIBBLE) | (second.mask >> 4);
        Self::new(value, mask)
    }

    /// The known bits, with zeros for the rest.
    pub const fn value(self) -> u8 {
        self.value
    }

    /// Which bits are known.
    pub const fn mask(self) -> u8 {
        self.mask
    }

    /// The byte, if all of it is known.
    pub const fn byte(self) -> Option<u8> {
        if self.mask == 0xFF { Some(self.value) } else { None }
    }

    /// Forgets the bits outside `mask`.
    #[must_use]
    pub const fn only(self, mask: u8) -> Self {
        Self::new(self.value, self.mask & mask)
    }

    /// The known bits of both. Where both know a bit, `newer` counts.
    #[inline]
    pub(crate) const fn updated_with(self, newer: Self) -> Self {
        let kept = self.only(!newer.mask);
        Self::new(kept.value | newer.value, kept.mask | newer.mask)
    }

    /// The known bits that `byte` contradicts.
    pub const fn differences(self, byte: u8) -> u8 {
        (self.value ^ byte) & self.mask
    }
}
