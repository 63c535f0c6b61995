//! SysTick as a delay counter (ARMv6-M B3.3). Its interrupt is not simulated.

use super::{Access, Picos, Unsupported};

const ENABLE: u32 = 1 << 0;
const INTERRUPT: u32 = 1 << 1;
const CORE_CLOCK: u32 = 1 << 2;
const COUNTED: u32 = 1 << 16;

#[derive(Debug, Clone, Default)]
pub struct SysTick {
    control: u32,
    reload: u32,
    current: u32,
    /// When `current` was last brought up to date.
    as_of: Picos,
}

impl SysTick {
    /// `periods` are those of the reference clock, if that runs, and of the core's.
    fn catch_up(&mut self, now: Picos, periods: (Option<Picos>, Picos)) {
        let period = if self.control & CORE_CLOCK != 0 { Some(periods.1) } else { periods.0 };
        let Some(period) = period.filter(|_| self.control & ENABLE != 0) else {
            self.as_of = now;
            return;
        };
        let (ticks, lap) = ((now - self.as_of) / period, u64::from(self.reload) + 1);
        self.as_of += ticks * period;
        // From zero, the next tick loads the reload value.
        let to_zero = if self.current == 0 { lap } else { self.current.into() };
        if ticks >= to_zero && self.reload > 0 {
            self.control |= COUNTED;
        }
        self.current = ticks.checked_sub(to_zero).map_or_else(
            || (to_zero - ticks) % lap.max(to_zero + u64::from(self.current != 0)),
            |past| (lap - past % lap) % lap,
        ) as u32;
    }

    pub fn read(&mut self, now: Picos, periods: (Option<Picos>, Picos), offset: u32) -> Access<u32> {
        self.catch_up(now, periods);
        match offset {
            0x0 => {
                let control = self.control;
                self.control &= !COUNTED;
                Ok(control)
            }
            0x4 => Ok(self.reload),
            0x8 => Ok(self.current),
            _ => Err(Unsupported),
        }
    }

    pub fn write(&mut self, now: Picos, periods: (Option<Picos>, Picos), offset: u32, value: u32) -> Access<()> {
        self.catch_up(now, periods);
        match offset {
            0x0 if value & INTERRUPT == 0 => self.control = self.control & COUNTED | value & (ENABLE | CORE_CLOCK),
            0x4 => self.reload = value & 0xFF_FFFF,
            0x8 => (self.current, self.control) = (0, self.control & !COUNTED),
            _ => return Err(Unsupported),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A reload of N - 1 gives a period of N.
    #[test]
    fn it_counts_down_and_flags_each_arrival_at_zero_once() {
        let (mut tick, periods) = (SysTick::default(), (None, 1));
        [(0x4, 9), (0x8, 0), (0x0, ENABLE | CORE_CLOCK)]
            .into_iter()
            .for_each(|(offset, value)| tick.write(0, periods, offset, value).unwrap());
        let seen = [0, 1, 9, 10, 11, 25]
            .map(|now| (tick.read(now, periods, 0x8).unwrap(), tick.read(now, periods, 0x0).unwrap() & COUNTED != 0));
        assert_eq!(seen, [(0, false), (9, false), (1, false), (0, true), (9, false), (5, true)]);
    }
}
