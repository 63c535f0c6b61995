//! The crystal, the PLLs, the clock generators and the watchdog's tick (RP2040 datasheet, 2.15).

use super::{Access, Unsupported};

const CRYSTAL_HZ: u64 = 12_000_000;
const RING_OSCILLATOR_HZ: u64 = 6_500_000;

const REF: usize = 0x30 / 4;
const SYS: usize = 0x3C / 4;
const PERI: usize = 0x48 / 4;
const GENERATOR_ENABLE: u32 = 1 << 11;
const XOSC_ENABLE: u32 = 0xFAB;
const XOSC_STABLE_AND_ENABLED: u32 = 1 << 31 | 1 << 12;
const PLL_LOCK: u32 = 1 << 31;
const PLL_POWER_DOWN: u32 = 1 << 0 | 1 << 5;
const PLL_POST_DIVIDER_DOWN: u32 = 1 << 3;
const TICK_ENABLE: u32 = 1 << 9;

/// CS, PWR, FBDIV_INT and PRIM.
#[derive(Debug, Clone, Copy)]
pub struct Pll([u32; 4]);

impl Default for Pll {
    fn default() -> Self {
        Self([1, 0x2D, 0, 0x7_7000])
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Block {
    Generators,
    Crystal,
    Pll(usize),
    Watchdog,
}

#[derive(Debug, Clone)]
pub struct Clocks {
    /// CTRL, DIV and SELECTED for each of ten generators, then the resuscitation control.
    generators: [u32; 31],
    crystal: [u32; 4],
    /// System, then USB.
    pub plls: [Pll; 2],
    tick: u32,
}

impl Default for Clocks {
    fn default() -> Self {
        let generators = std::array::from_fn(|index| if index % 3 == 1 { 1 << 8 } else { 0 });
        Self { generators, crystal: [0; 4], plls: Default::default(), tick: TICK_ENABLE }
    }
}

impl Clocks {
    fn register(&mut self, block: Block, offset: u32) -> Access<&mut u32> {
        let index = offset as usize / 4;
        match block {
            Block::Generators => self.generators.get_mut(index),
            Block::Crystal => self.crystal.get_mut(index),
            Block::Pll(pll) => self.plls[pll].0.get_mut(index),
            Block::Watchdog => (offset == 0x2C).then_some(&mut self.tick),
        }
        .ok_or(Unsupported)
    }

    pub fn read(&mut self, block: Block, offset: u32) -> Access<u32> {
        let stored = *self.register(block, offset)?;
        Ok(match (block, offset as usize / 4) {
            (Block::Generators, index) if index == REF + 2 => 1 << (self.generators[REF] & 3),
            (Block::Generators, index) if index == SYS + 2 => 1 << (self.generators[SYS] & 1),
            (Block::Generators, index) if index % 3 == 2 => 1,
            (Block::Crystal, 1) => self.crystal_hz().map_or(0, |_| XOSC_STABLE_AND_ENABLED),
            (Block::Pll(pll), 0) => stored & !PLL_LOCK | self.vco_hz(pll).map_or(0, |_| PLL_LOCK),
            _ => stored,
        })
    }

    pub fn write(&mut self, block: Block, offset: u32, value: u32) -> Access<()> {
        *self.register(block, offset)? = value;
        Ok(())
    }

    /// `None` if its source is not running.
    pub fn system_hz(&self) -> Option<u64> {
        let source = match (self.generators[SYS] & 1, self.generators[SYS] >> 5 & 7) {
            (0, _) => self.reference_hz(),
            (_, pll @ (0 | 1)) => self.pll_hz(pll as usize),
            (_, 2) => Some(RING_OSCILLATOR_HZ),
            (_, 3) => self.crystal_hz(),
            _ => None,
        };
        (source? << 8).checked_div(self.generators[SYS + 1].into())
    }

    pub fn peripheral_hz(&self) -> Option<u64> {
        match (self.generators[PERI] & GENERATOR_ENABLE, self.generators[PERI] >> 5 & 7) {
            (0, _) => None,
            (_, 0) => self.system_hz(),
            (_, pll @ (1 | 2)) => self.pll_hz(pll as usize - 1),
            (_, 4) => self.crystal_hz(),
            _ => None,
        }
    }

    /// The rate at which the timer counts.
    pub fn tick_hz(&self) -> Option<u64> {
        self.reference_hz()?.checked_div((self.tick & 0x1FF).into()).filter(|_| self.tick & TICK_ENABLE != 0)
    }

    fn reference_hz(&self) -> Option<u64> {
        let source = match self.generators[REF] & 3 {
            0 => Some(RING_OSCILLATOR_HZ),
            2 => self.crystal_hz(),
            _ => None,
        };
        source?.checked_div((self.generators[REF + 1] >> 8 & 3).into())
    }

    fn crystal_hz(&self) -> Option<u64> {
        (self.crystal[0] >> 12 & 0xFFF == XOSC_ENABLE).then_some(CRYSTAL_HZ)
    }

    fn vco_hz(&self, pll: usize) -> Option<u64> {
        let [control, power, feedback, _] = self.plls[pll].0;
        let hz = self.crystal_hz()?.checked_div((control & 0x3F).into())? * u64::from(feedback);
        (power & PLL_POWER_DOWN == 0 && (750_000_000..=1_600_000_000).contains(&hz)).then_some(hz)
    }

    fn pll_hz(&self, pll: usize) -> Option<u64> {
        let [_, power, _, dividers] = self.plls[pll].0;
        let divider = (dividers >> 16 & 7) * (dividers >> 12 & 7);
        self.vco_hz(pll)?.checked_div(divider.into()).filter(|_| power & PLL_POST_DIVIDER_DOWN == 0)
    }
}
