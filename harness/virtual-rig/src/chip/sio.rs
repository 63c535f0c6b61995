//! The single-cycle I/O block: software GPIO, spinlocks and the divider (RP2040 datasheet, 2.3.1).

use super::{Access, Unsupported};

const DIVIDER_READY: u32 = 1;

#[derive(Debug, Clone, Default)]
pub struct Sio {
    pub levels: u32,
    pub directions: u32,
    locks: u32,
    /// Dividend, divisor, quotient and remainder.
    divider: [u32; 4],
}

impl Sio {
    /// GPIO_IN is the bus's business.
    pub fn read(&mut self, offset: u32) -> Access<u32> {
        Ok(match offset {
            0x00 => 0,
            0x10 => self.levels,
            0x20 => self.directions,
            0x5C => self.locks,
            0x60..0x70 => self.divider[(offset as usize / 4) % 2],
            0x70 | 0x74 => self.divider[2 + (offset as usize / 4) % 2],
            // Results come at once, and are always marked as unread.
            0x78 => DIVIDER_READY | 2,
            0x100..0x180 => {
                let lock = 1 << ((offset - 0x100) / 4);
                let claimed = lock & !self.locks;
                self.locks |= lock;
                claimed
            }
            _ => return Err(Unsupported),
        })
    }

    pub fn write(&mut self, offset: u32, value: u32) -> Access<()> {
        match offset {
            0x10..0x30 => {
                let register = if offset < 0x20 { &mut self.levels } else { &mut self.directions };
                *register = [value, *register | value, *register & !value, *register ^ value][offset as usize / 4 % 4];
            }
            0x60..0x70 => {
                self.divider[(offset as usize / 4) % 2] = value;
                let [dividend, divisor] = [0, 1].map(|index| {
                    if offset < 0x68 { self.divider[index].into() } else { i64::from(self.divider[index] as i32) }
                });
                let by_zero = if dividend < 0 { 1 } else { -1 };
                self.divider[2] = dividend.checked_div(divisor).unwrap_or(by_zero) as u32;
                self.divider[3] = dividend.checked_rem(divisor).unwrap_or(dividend) as u32;
            }
            0x70 | 0x74 => self.divider[2 + (offset as usize / 4) % 2] = value,
            0x100..0x180 => self.locks &= !(1 << ((offset - 0x100) / 4)),
            _ => return Err(Unsupported),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_divider_is_signed_by_the_register_written_last() {
        let divide = |[dividend, divisor]: [u32; 2]| {
            let mut sio = Sio::default();
            sio.write(dividend, -7_i32 as u32).and_then(|()| sio.write(divisor, 2)).unwrap();
            [0x70, 0x74].map(|offset| sio.read(offset).unwrap() as i32)
        };
        assert_eq!([[0x68, 0x6C], [0x60, 0x64]].map(divide), [[-3, -1], [0x7FFF_FFFC, 1]]);
    }

    #[test]
    fn a_spinlock_is_claimed_by_a_read_and_freed_by_a_write() {
        let mut sio = Sio::default();
        assert_eq!(
            [sio.read(0x17C), sio.read(0x17C), sio.write(0x17C, 0).and_then(|()| sio.read(0x17C))],
            [Ok(1 << 31), Ok(0), Ok(1 << 31)]
        );
    }
}
