//! The crystal, the PLLs, the clock generators and the watchdog's tick (RP2040 datasheet, 2.15).

use super::{SimResult, Unsupported, bit_field};
use std::ops::RangeInclusive;

const CRYSTAL_HZ: u64 = 12_000_000;
const RING_OSCILLATOR_HZ: u64 = 6_500_000;

// Each register below is given by its index in its block, which is its offset divided by four.

// A generator has three registers: CTRL, DIV and SELECTED.
const REGISTERS_PER_GENERATOR: usize = 3;
const DIV: usize = 1;
const SELECTED: usize = 2;
const CLK_REF_CTRL: usize = 0x30 / 4;
const CLK_REF_DIV: usize = CLK_REF_CTRL + DIV;
const CLK_REF_SELECTED: usize = CLK_REF_CTRL + SELECTED;
const CLK_SYS_CTRL: usize = 0x3C / 4;
const CLK_SYS_DIV: usize = CLK_SYS_CTRL + DIV;
const CLK_SYS_SELECTED: usize = CLK_SYS_CTRL + SELECTED;
const CLK_PERI_CTRL: usize = 0x48 / 4;
const GENERATOR_ENABLE: u32 = 1 << 11;
/// A generator's divisor is a fixed-point number with this many bits of fraction.
const DIV_FRACTION_BITS: u32 = 8;

const XOSC_CTRL: usize = 0;
const XOSC_STATUS: usize = 1;
/// The value of the ENABLE field that starts the crystal.
const XOSC_ENABLE: u32 = 0xFAB;
const XOSC_STABLE_AND_ENABLED: u32 = (1 << 31) | (1 << 12);

const PLL_CS: usize = 0;
const PLL_PWR: usize = 1;
const PLL_FBDIV_INT: usize = 2;
const PLL_PRIM: usize = 3;
const PLL_LOCK: u32 = 1 << 31;
/// The bits of PWR that power down the whole PLL and its VCO.
const PLL_POWER_DOWN: u32 = (1 << 0) | (1 << 5);
const PLL_POST_DIVIDER_DOWN: u32 = 1 << 3;
/// The rates at which the VCO locks.
const VCO_RANGE_HZ: RangeInclusive<u64> = 750_000_000..=1_600_000_000;
// The indices of `Clocks::plls`.
const PLL_SYS: usize = 0;
const PLL_USB: usize = 1;

/// The offset of the watchdog's TICK, the only one of its registers that is simulated.
const WATCHDOG_TICK_OFFSET: u32 = 0x2C;
const TICK_ENABLE: u32 = 1 << 9;

/// One of the peripherals that make the clocks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClockBlock {
    Generators,
    Crystal,
    Pll(usize),
    Watchdog,
}

/// A phase-locked loop.
#[derive(Debug, Clone, Copy)]
pub struct Pll {
    /// CS, PWR, FBDIV_INT and PRIM.
    registers: [u32; 4],
}

impl Default for Pll {
    fn default() -> Self {
        Self { registers: [1, 0x2D, 0, 0x7_7000] }
    }
}

/// The registers of every [`ClockBlock`]. Each rate is `None` if that clock is not running.
#[derive(Debug, Clone)]
pub struct Clocks {
    /// CTRL, DIV and SELECTED for each of ten generators, then the resuscitation control.
    generators: [u32; 31],
    crystal: [u32; 4],
    /// System, then USB.
    pub plls: [Pll; 2],
    watchdog_tick: u32,
}

impl Default for Clocks {
    fn default() -> Self {
        let divide_by_one = 1 << DIV_FRACTION_BITS;
        let generators =
            std::array::from_fn(|index| if index % REGISTERS_PER_GENERATOR == DIV { divide_by_one } else { 0 });
        Self { generators, crystal: [0; 4], plls: Default::default(), watchdog_tick: TICK_ENABLE }
    }
}

impl Clocks {
    fn register(&mut self, block: ClockBlock, offset: u32) -> SimResult<&mut u32> {
        let index = offset as usize / 4;
        let register = match block {
            ClockBlock::Generators => self.generators.get_mut(index),
            ClockBlock::Crystal => self.crystal.get_mut(index),
            ClockBlock::Pll(pll) => self.plls[pll].registers.get_mut(index),
            ClockBlock::Watchdog if offset == WATCHDOG_TICK_OFFSET => Some(&mut self.watchdog_tick),
            ClockBlock::Watchdog => None,
        };
        register.ok_or(Unsupported)
    }

    /// Reads a register. The status shows each change at once: a switch of source, a stable crystal and a lock.
    pub fn read(&mut self, block: ClockBlock, offset: u32) -> SimResult<u32> {
        let stored = *self.register(block, offset)?;
        Ok(match (block, offset as usize / 4) {
            (ClockBlock::Generators, CLK_REF_SELECTED) => 1 << self.reference_source(),
            (ClockBlock::Generators, CLK_SYS_SELECTED) => 1 << self.system_source(),
            (ClockBlock::Generators, index) if index % REGISTERS_PER_GENERATOR == SELECTED => 1,
            (ClockBlock::Crystal, XOSC_STATUS) if self.crystal_hz().is_some() => XOSC_STABLE_AND_ENABLED,
            (ClockBlock::Crystal, XOSC_STATUS) => 0,
            (ClockBlock::Pll(pll), PLL_CS) if self.vco_hz(pll).is_some() => stored | PLL_LOCK,
            (ClockBlock::Pll(_), PLL_CS) => stored & !PLL_LOCK,
            _ => stored,
        })
    }

    pub fn write(&mut self, block: ClockBlock, offset: u32, value: u32) -> SimResult<()> {
        *self.register(block, offset)? = value;
        Ok(())
    }

    /// The SRC field of CLK_REF_CTRL.
    fn reference_source(&self) -> u32 {
        bit_field(self.generators[CLK_REF_CTRL], 0, 2)
    }

    /// The SRC field of CLK_SYS_CTRL: 0 for the reference clock, and 1 for the auxiliary source.
    fn system_source(&self) -> u32 {
        bit_field(self.generators[CLK_SYS_CTRL], 0, 1)
    }

    /// The AUXSRC field of a generator's CTRL.
    fn auxiliary_source(&self, control: usize) -> u32 {
        bit_field(self.generators[control], 5, 3)
    }

    /// The rate of the core, the PIO blocks and the DMA.
    pub fn system_hz(&self) -> Option<u64> {
        let source_hz = match (self.system_source(), self.auxiliary_source(CLK_SYS_CTRL)) {
            (0, _) => self.reference_hz()?,
            (_, 0) => self.pll_hz(PLL_SYS)?,
            (_, 1) => self.pll_hz(PLL_USB)?,
            (_, 2) => RING_OSCILLATOR_HZ,
            (_, 3) => self.crystal_hz()?,
            _ => return None,
        };
        let divisor = self.generators[CLK_SYS_DIV];
        (source_hz << DIV_FRACTION_BITS).checked_div(divisor.into())
    }

    /// The rate of the UART's clock.
    pub fn peripheral_hz(&self) -> Option<u64> {
        if (self.generators[CLK_PERI_CTRL] & GENERATOR_ENABLE) == 0 {
            return None;
        }
        match self.auxiliary_source(CLK_PERI_CTRL) {
            0 => self.system_hz(),
            1 => self.pll_hz(PLL_SYS),
            2 => self.pll_hz(PLL_USB),
            4 => self.crystal_hz(),
            _ => None,
        }
    }

    /// The rate at which the timer counts.
    pub fn tick_hz(&self) -> Option<u64> {
        if (self.watchdog_tick & TICK_ENABLE) == 0 {
            return None;
        }
        let cycles_per_tick = bit_field(self.watchdog_tick, 0, 9);
        self.reference_hz()?.checked_div(cycles_per_tick.into())
    }

    fn reference_hz(&self) -> Option<u64> {
        let source_hz = match self.reference_source() {
            0 => RING_OSCILLATOR_HZ,
            2 => self.crystal_hz()?,
            _ => return None,
        };
        let divisor = bit_field(self.generators[CLK_REF_DIV], DIV_FRACTION_BITS, 2);
        source_hz.checked_div(divisor.into())
    }

    fn crystal_hz(&self) -> Option<u64> {
        let enable = bit_field(self.crystal[XOSC_CTRL], 12, 12);
        if enable == XOSC_ENABLE { Some(CRYSTAL_HZ) } else { None }
    }

    fn vco_hz(&self, pll: usize) -> Option<u64> {
        let registers = &self.plls[pll].registers;
        if (registers[PLL_PWR] & PLL_POWER_DOWN) != 0 {
            return None;
        }
        let reference_divisor = bit_field(registers[PLL_CS], 0, 6);
        let reference_hz = self.crystal_hz()?.checked_div(reference_divisor.into())?;
        let hz = reference_hz * u64::from(registers[PLL_FBDIV_INT]);
        if VCO_RANGE_HZ.contains(&hz) { Some(hz) } else { None }
    }

    fn pll_hz(&self, pll: usize) -> Option<u64> {
        let registers = &self.plls[pll].registers;
        if (registers[PLL_PWR] & PLL_POST_DIVIDER_DOWN) != 0 {
            return None;
        }
        let first_divisor = bit_field(registers[PLL_PRIM], 16, 3);
        let second_divisor = bit_field(registers[PLL_PRIM], 12, 3);
        self.vco_hz(pll)?.checked_div(u64::from(first_divisor * second_divisor))
    }
}
