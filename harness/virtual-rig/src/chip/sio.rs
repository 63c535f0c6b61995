//! The single-cycle I/O block: software GPIO, spinlocks and the divider (RP2040 datasheet, 2.3.1).

use super::{SimResult, Unsupported};

// The offsets of the registers.
const CPUID: u32 = 0x00;
const GPIO_OUT: u32 = 0x10;
const GPIO_OUT_SET: u32 = 0x14;
const GPIO_OUT_CLR: u32 = 0x18;
const GPIO_OUT_XOR: u32 = 0x1C;
const GPIO_OE: u32 = 0x20;
const GPIO_OE_SET: u32 = 0x24;
const GPIO_OE_CLR: u32 = 0x28;
const GPIO_OE_XOR: u32 = 0x2C;
const SPINLOCK_ST: u32 = 0x5C;
const DIV_UDIVIDEND: u32 = 0x60;
const DIV_UDIVISOR: u32 = 0x64;
const DIV_SDIVIDEND: u32 = 0x68;
const DIV_SDIVISOR: u32 = 0x6C;
const DIV_QUOTIENT: u32 = 0x70;
const DIV_REMAINDER: u32 = 0x74;
const DIV_CSR: u32 = 0x78;
const SPINLOCK0: u32 = 0x100;
const SPINLOCKS_END: u32 = 0x180;

const DIV_CSR_READY: u32 = 1 << 0;
const DIV_CSR_DIRTY: u32 = 1 << 1;

/// The SIO as core 0 sees it.
#[derive(Debug, Clone, Default)]
pub struct Sio {
    /// GPIO_OUT.
    pub levels: u32,
    /// GPIO_OE.
    pub directions: u32,
    /// A bit for each spinlock that is claimed.
    spinlocks: u32,
    dividend: u32,
    divisor: u32,
    quotient: u32,
    remainder: u32,
}

impl Sio {
    /// Reads any register but GPIO_IN, which the system bus serves because it has the pads.
    pub fn read(&mut self, offset: u32) -> SimResult<u32> {
        Ok(match offset {
            CPUID => 0,
            GPIO_OUT => self.levels,
            GPIO_OE => self.directions,
            SPINLOCK_ST => self.spinlocks,
            DIV_UDIVIDEND | DIV_SDIVIDEND => self.dividend,
            DIV_UDIVISOR | DIV_SDIVISOR => self.divisor,
            DIV_QUOTIENT => self.quotient,
            DIV_REMAINDER => self.remainder,
            // Results come at once, and are always marked as unread.
            DIV_CSR => DIV_CSR_READY | DIV_CSR_DIRTY,
            SPINLOCK0..SPINLOCKS_END => {
                let lock = spinlock_bit(offset);
                let newly_claimed = lock & !self.spinlocks;
                self.spinlocks |= lock;
                newly_claimed
            }
            _ => return Err(Unsupported),
        })
    }

    pub fn write(&mut self, offset: u32, value: u32) -> SimResult<()> {
        match offset {
            GPIO_OUT => self.levels = value,
            GPIO_OUT_SET => self.levels |= value,
            GPIO_OUT_CLR => self.levels &= !value,
            GPIO_OUT_XOR => self.levels ^= value,
            GPIO_OE => self.directions = value,
            GPIO_OE_SET => self.directions |= value,
            GPIO_OE_CLR => self.directions &= !value,
            GPIO_OE_XOR => self.directions ^= value,
            DIV_UDIVIDEND => {
                self.dividend = value;
                self.divide_unsigned();
            }
            DIV_UDIVISOR => {
                self.divisor = value;
                self.divide_unsigned();
            }
            DIV_SDIVIDEND => {
                self.dividend = value;
                self.divide_signed();
            }
            DIV_SDIVISOR => {
                self.divisor = value;
                self.divide_signed();
            }
            DIV_QUOTIENT => self.quotient = value,
            DIV_REMAINDER => self.remainder = value,
            SPINLOCK0..SPINLOCKS_END => self.spinlocks &= !spinlock_bit(offset),
            _ => return Err(Unsupported),
        }
        Ok(())
    }

    fn divide_unsigned(&mut self) {
        self.divide(i64::from(self.dividend), i64::from(self.divisor));
    }

    fn divide_signed(&mut self) {
        self.divide(i64::from(self.dividend as i32), i64::from(self.divisor as i32));
    }

    fn divide(&mut self, dividend: i64, divisor: i64) {
        let quotient_by_zero = if dividend < 0 { 1 } else { -1 };
        self.quotient = dividend.checked_div(divisor).unwrap_or(quotient_by_zero) as u32;
        self.remainder = dividend.checked_rem(divisor).unwrap_or(dividend) as u32;
    }
}

/// The bit in SPINLOCK_ST of the spinlock whose register is at `offset`.
fn spinlock_bit(offset: u32) -> u32 {
    1 << ((offset - SPINLOCK0) / 4)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case::signed(0x68, 0x6C, -3, -1)]
    #[case::unsigned(0x60, 0x64, 0x7FFF_FFFC, 1)]
    fn the_divider_is_signed_by_the_register_written_last(
        #[case] dividend_offset: u32,
        #[case] divisor_offset: u32,
        #[case] quotient: i32,
        #[case] remainder: i32,
    ) {
        let mut sio = Sio::default();
        sio.write(dividend_offset, -7_i32 as u32).unwrap();
        sio.write(divisor_offset, 2).unwrap();
        assert_eq!(sio.read(0x70).unwrap() as i32, quotient);
        assert_eq!(sio.read(0x74).unwrap() as i32, remainder);
    }

    #[test]
    fn a_spinlock_is_claimed_by_a_read_and_freed_by_a_write() {
        const SPINLOCK31: u32 = 0x17C;
        let mut sio = Sio::default();
        assert_eq!(sio.read(SPINLOCK31), Ok(1 << 31));
        assert_eq!(sio.read(SPINLOCK31), Ok(0));
        sio.write(SPINLOCK31, 0).unwrap();
        assert_eq!(sio.read(SPINLOCK31), Ok(1 << 31));
    }
}
