//! The microsecond timer and its alarms (RP2040 datasheet, 4.6).

use super::{Access, Picos, Unsupported};

#[derive(Debug, Clone)]
pub struct Timer {
    /// The count at a moment, from which later counts follow.
    base: (u64, Picos),
    /// The length of a count. `None` while stopped.
    period: Option<Picos>,
    /// The count at which each armed alarm fires.
    alarms: [Option<u64>; 4],
    debug_pause: u32,
    raw: u32,
    enabled: u32,
    forced: u32,
}

impl Default for Timer {
    fn default() -> Self {
        Self { base: (0, 0), period: None, alarms: [None; 4], debug_pause: 0x7, raw: 0, enabled: 0, forced: 0 }
    }
}

impl Timer {
    /// Follows the tick and the debugger. Which cores a debugger leaves halted varies, so
    /// this takes the worst case: DBGPAUSE stops the count for as long as one is attached.
    pub fn retime(&mut self, now: Picos, tick: Option<Picos>, debugged: [bool; 2]) {
        let paused = debugged.iter().zip(1..).any(|(&debugged, bit)| debugged && self.debug_pause >> bit & 1 != 0);
        let period = tick.filter(|_| !paused);
        if period != self.period {
            (self.base, self.period) = ((self.count(now), now), period);
        }
    }

    fn count(&self, now: Picos) -> u64 {
        self.base.0 + self.period.map_or(0, |period| (now - self.base.1) / period)
    }

    pub fn until_next_count(&self, now: Picos) -> Picos {
        self.period.map_or(0, |period| period - (now - self.base.1) % period)
    }

    pub fn read(&self, now: Picos, offset: u32) -> Access<u32> {
        Ok(match offset {
            0x20 => self.alarms.iter().rev().fold(0, |bits, alarm| bits << 1 | u32::from(alarm.is_some())),
            // The latching pair differs from the raw one only at a carry, every 71 minutes.
            0x08 | 0x24 => (self.count(now) >> 32) as u32,
            0x0C | 0x28 => self.count(now) as u32,
            0x2C => self.debug_pause,
            0x34 => self.raw,
            0x38 => self.enabled,
            0x3C => self.forced,
            0x40 => self.interrupts(),
            _ => return Err(Unsupported),
        })
    }

    pub fn write(&mut self, now: Picos, offset: u32, value: u32) -> Access<()> {
        match offset {
            0x10..0x20 => {
                let count = self.count(now);
                self.alarms[(offset as usize - 0x10) / 4] = Some(count + u64::from(value.wrapping_sub(count as u32)));
            }
            0x20 => (0..4).filter(|alarm| value >> alarm & 1 != 0).for_each(|alarm| self.alarms[alarm] = None),
            0x2C => self.debug_pause = value,
            0x34 => self.raw &= !value,
            0x38 => self.enabled = value,
            0x3C => self.forced = value,
            _ => return Err(Unsupported),
        }
        Ok(())
    }

    pub fn next_event(&self) -> Option<Picos> {
        Some(self.base.1 + self.alarms.iter().flatten().min()?.saturating_sub(self.base.0) * self.period?)
    }

    pub fn catch_up(&mut self, now: Picos) {
        let count = self.count(now);
        for (bit, alarm) in self.alarms.iter_mut().enumerate() {
            if alarm.take_if(|&mut due| due <= count).is_some() {
                self.raw |= 1 << bit;
            }
        }
    }

    pub fn interrupts(&self) -> u32 {
        (self.raw & self.enabled | self.forced) & 0xF
    }
}
