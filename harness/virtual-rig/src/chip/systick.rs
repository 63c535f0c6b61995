//! SysTick as a delay counter (ARMv6-M B3.3). Its interrupt is not simulated.

use super::{Picos, SimResult, Unsupported};

// The offsets of the registers.
const CSR: u32 = 0x0;
const RVR: u32 = 0x4;
const CVR: u32 = 0x8;

// The fields of CSR.
const ENABLE: u32 = 1 << 0;
const TICKINT: u32 = 1 << 1;
/// It counts the system clock, not the watchdog's tick.
const CLKSOURCE: u32 = 1 << 2;
const COUNTFLAG: u32 = 1 << 16;

/// The counter has 24 bits.
const COUNTER_MASK: u32 = 0xFF_FFFF;

/// The periods of the two clocks that SysTick can count.
#[derive(Debug, Clone, Copy)]
pub struct ClockPeriods {
    /// It is `None` if the tick is not running.
    pub watchdog_tick: Option<Picos>,
    pub system: Picos,
}

/// The counter. It is not stepped, but works out its value whenever it is accessed.
#[derive(Debug, Clone, Default)]
pub struct SysTick {
    control: u32,
    reload: u32,
    current: u32,
    /// When `current` was last brought up to date.
    updated_at: Picos,
}

impl SysTick {
    pub fn read(&mut self, now: Picos, periods: ClockPeriods, offset: u32) -> SimResult<u32> {
        self.catch_up(now, periods);
        match offset {
            CSR => {
                let control = self.control;
                self.control &= !COUNTFLAG;
                Ok(control)
            }
            RVR => Ok(self.reload),
            CVR => Ok(self.current),
            _ => Err(Unsupported),
        }
    }

    pub fn write(&mut self, now: Picos, periods: ClockPeriods, offset: u32, value: u32) -> SimResult<()> {
        self.catch_up(now, periods);
        match offset {
            CSR if (value & TICKINT) == 0 => self.control = (self.control & COUNTFLAG) | (value & (ENABLE | CLKSOURCE)),
            RVR => self.reload = value & COUNTER_MASK,
            CVR => {
                self.current = 0;
                self.control &= !COUNTFLAG;
            }
            _ => return Err(Unsupported),
        }
        Ok(())
    }

    /// The length of a count. It is `None` while the counter is stopped.
    fn period(&self, periods: ClockPeriods) -> Option<Picos> {
        if (self.control & ENABLE) == 0 {
            None
        } else if (self.control & CLKSOURCE) != 0 {
            Some(periods.system)
        } else {
            periods.watchdog_tick
        }
    }

    fn catch_up(&mut self, now: Picos, periods: ClockPeriods) {
        let Some(period) = self.period(periods) else {
            self.updated_at = now;
            return;
        };
        let ticks = (now - self.updated_at) / period;
        self.updated_at += ticks * period;
        if ticks > 0 {
            self.count_down(ticks);
        }
    }

    fn count_down(&mut self, ticks: u64) {
        let ticks_per_lap = u64::from(self.reload) + 1;
        // From zero, the next tick loads the reload value.
        let ticks_to_zero = if self.current == 0 { ticks_per_lap } else { u64::from(self.current) };
        if ticks < ticks_to_zero {
            self.current = (ticks_to_zero - ticks) as u32;
            return;
        }
        if self.reload > 0 {
            self.control |= COUNTFLAG;
        }
        let ticks_since_zero = (ticks - ticks_to_zero) % ticks_per_lap;
        self.current = if ticks_since_zero == 0 { 0 } else { (ticks_per_lap - ticks_since_zero) as u32 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A reload of N - 1 gives a period of N.
    #[test]
    fn it_counts_down_and_flags_each_arrival_at_zero_once() {
        let periods = ClockPeriods { watchdog_tick: None, system: 1 };
        let mut systick = SysTick::default();
        for (offset, value) in [(0x4, 9), (0x8, 0), (0x0, ENABLE | CLKSOURCE)] {
            systick.write(0, periods, offset, value).unwrap();
        }
        let mut seen = Vec::new();
        for now in [0, 1, 9, 10, 11, 25] {
            let current = systick.read(now, periods, 0x8).unwrap();
            let control = systick.read(now, periods, 0x0).unwrap();
            seen.push((current, (control & COUNTFLAG) != 0));
        }
        assert_eq!(seen, [(0, false), (9, false), (1, false), (0, true), (9, false), (5, true)]);
    }
}
