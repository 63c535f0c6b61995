//! The microsecond timer and its alarms (RP2040 datasheet, 4.6).

use super::{Picos, SimResult, Unsupported, bit_is_set};

// The offsets of the registers.
const TIMEHR: u32 = 0x08;
const TIMELR: u32 = 0x0C;
const ALARM0: u32 = 0x10;
const ARMED: u32 = 0x20;
const TIMERAWH: u32 = 0x24;
const TIMERAWL: u32 = 0x28;
const DBGPAUSE: u32 = 0x2C;
const INTR: u32 = 0x34;
const INTE: u32 = 0x38;
const INTF: u32 = 0x3C;
const INTS: u32 = 0x40;

// The fields of DBGPAUSE, one for each core, and its value after reset.
const DBG0: u32 = 1 << 1;
const DBG1: u32 = 1 << 2;
const DBGPAUSE_AT_RESET: u32 = 0x7;

const ALARMS: usize = 4;
const ALL_ALARMS: u32 = (1 << ALARMS) - 1;

/// The timer. It is not stepped: its count follows from the time.
#[derive(Debug, Clone)]
pub struct Timer {
    /// The count at `base_time`.
    base_count: u64,
    /// When `period` last changed.
    base_time: Picos,
    /// The length of a count. It is `None` while the timer is stopped.
    period: Option<Picos>,
    /// The count at which each armed alarm fires.
    alarms: [Option<u64>; ALARMS],
    debug_pause: u32,
    raw_interrupts: u32,
    enabled_interrupts: u32,
    forced_interrupts: u32,
}

impl Default for Timer {
    fn default() -> Self {
        Self {
            base_count: 0,
            base_time: 0,
            period: None,
            alarms: [None; ALARMS],
            debug_pause: DBGPAUSE_AT_RESET,
            raw_interrupts: 0,
            enabled_interrupts: 0,
            forced_interrupts: 0,
        }
    }
}

impl Timer {
    /// Counts at the period `tick` from now on, unless a debugger pauses it.
    pub fn update_rate(&mut self, now: Picos, tick: Option<Picos>, debugged_cores: [bool; 2]) {
        // Which cores a debugger leaves halted varies, so this takes the worst case: DBGPAUSE stops the
        // count for as long as one is attached.
        let paused_by_core_0 = debugged_cores[0] && (self.debug_pause & DBG0) != 0;
        let paused_by_core_1 = debugged_cores[1] && (self.debug_pause & DBG1) != 0;
        let period = if paused_by_core_0 || paused_by_core_1 { None } else { tick };
        if period != self.period {
            self.base_count = self.count(now);
            self.base_time = now;
            self.period = period;
        }
    }

    fn count(&self, now: Picos) -> u64 {
        match self.period {
            Some(period) => self.base_count + (now - self.base_time) / period,
            None => self.base_count,
        }
    }

    /// How long it is until the count next changes, or zero while the timer is stopped.
    pub fn until_next_count(&self, now: Picos) -> Picos {
        match self.period {
            Some(period) => period - (now - self.base_time) % period,
            None => 0,
        }
    }

    pub fn read(&self, now: Picos, offset: u32) -> SimResult<u32> {
        Ok(match offset {
            ARMED => self.armed_alarms(),
            // The latching pair differs from the raw one only at a carry, every 71 minutes.
            TIMEHR | TIMERAWH => (self.count(now) >> 32) as u32,
            TIMELR | TIMERAWL => self.count(now) as u32,
            DBGPAUSE => self.debug_pause,
            INTR => self.raw_interrupts,
            INTE => self.enabled_interrupts,
            INTF => self.forced_interrupts,
            INTS => self.interrupts(),
            _ => return Err(Unsupported),
        })
    }

    pub fn write(&mut self, now: Picos, offset: u32, value: u32) -> SimResult<()> {
        match offset {
            ALARM0..ARMED => {
                let index = (offset - ALARM0) as usize / 4;
                // An alarm fires when the low 32 bits of the count next equal its value.
                let count = self.count(now);
                let counts_to_go = value.wrapping_sub(count as u32);
                self.alarms[index] = Some(count + u64::from(counts_to_go));
            }
            ARMED => self.disarm(value),
            DBGPAUSE => self.debug_pause = value,
            INTR => self.raw_interrupts &= !value,
            INTE => self.enabled_interrupts = value,
            INTF => self.forced_interrupts = value,
            _ => return Err(Unsupported),
        }
        Ok(())
    }

    /// A bit for each alarm that is armed.
    fn armed_alarms(&self) -> u32 {
        let mut armed = 0;
        for (index, alarm) in self.alarms.iter().enumerate() {
            if alarm.is_some() {
                armed |= 1 << index;
            }
        }
        armed
    }

    /// Disarms each alarm that has its bit in `mask`.
    fn disarm(&mut self, mask: u32) {
        for (index, alarm) in self.alarms.iter_mut().enumerate() {
            if bit_is_set(mask, index as u32) {
                *alarm = None;
            }
        }
    }

    /// When the next alarm fires, if one is armed and the timer runs.
    pub fn next_event(&self) -> Option<Picos> {
        let earliest = self.alarms.iter().flatten().min()?;
        let period = self.period?;
        Some(self.base_time + earliest.saturating_sub(self.base_count) * period)
    }

    /// Fires the alarms that are due.
    pub fn catch_up(&mut self, now: Picos) {
        let count = self.count(now);
        for (index, alarm) in self.alarms.iter_mut().enumerate() {
            if alarm.is_some_and(|due| due <= count) {
                *alarm = None;
                self.raw_interrupts |= 1 << index;
            }
        }
    }

    /// The levels of its interrupt lines, which are the chip's first four.
    pub fn interrupts(&self) -> u32 {
        ((self.raw_interrupts & self.enabled_interrupts) | self.forced_interrupts) & ALL_ALARMS
    }
}
