//! A byte of which only some bits are known.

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
        Self::new(first.value & 0xF0 | second.value >> 4, first.mask & 0xF0 | second.mask >> 4)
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

    /// The known bits that `byte` contradicts.
    pub const fn differences(self, byte: u8) -> u8 {
        (self.value ^ byte) & self.mask
    }
}
