//! Core 0 and its NVIC. The only module that names `rp2040-emu`.

use super::{Size, rom, system_bus::Bus, systick::SysTick};
use rp2040_emu::{
    bus::ppb::Ppb,
    core::{CoreBus, CortexM0Plus, Nvic},
};

const PRIVATE_BUS: u32 = 0xE000_0000;
const NVIC_ENABLE: u32 = 0xE000_E100;
const NVIC_DISABLE: u32 = 0xE000_E180;
const NVIC_PEND: u32 = 0xE000_E200;
const NVIC_UNPEND: u32 = 0xE000_E280;
const SYSTICK: std::ops::Range<u32> = 0xE000_E010..0xE000_E020;
const SYSTEM_CONTROL: std::ops::Range<u32> = 0xE000_ED00..0xE000_ED24;
const BKPT: u32 = 0xBE;
const THUMB: u32 = 1 << 24;

pub const SP: usize = 13;
pub const LR: usize = 14;
pub const PC: usize = 15;

pub enum Event {
    Ran(u32),
    Breakpoint,
    /// The PC is in the boot ROM, which the host stands in for.
    EnteredRom,
}

pub struct Cpu {
    core: CortexM0Plus,
    system: System,
    /// It has faulted inside the hard fault handler. No interrupt ends that.
    pub locked_up: bool,
    /// It makes no progress, and nothing but a reset ends that.
    pub hung: bool,
}

struct System {
    ppb: Ppb,
    nvic: Nvic,
    tick: SysTick,
    fault: Option<u32>,
}

impl Cpu {
    /// A core as it leaves reset.
    pub fn new() -> Self {
        let mut core = CortexM0Plus::new();
        (core.regs.r[SP], core.regs.msp) = (rom::INITIAL_STACK, rom::INITIAL_STACK);
        (core.regs.r[PC], core.regs.xpsr) = (rom::BOOT, THUMB);
        Self {
            core,
            system: System { ppb: Ppb::new(), nvic: Nvic::new(), tick: SysTick::default(), fault: None },
            locked_up: false,
            hung: false,
        }
    }

    pub fn is_awake(&self, interrupts: u32) -> bool {
        let nvic = &self.system.nvic;
        !self.locked_up && !self.hung && (!self.core.is_halted() || (nvic.pending | interrupts) & nvic.enabled != 0)
    }

    pub fn sleep(&mut self) {
        self.core.halt();
    }

    pub fn inject_fault(&mut self) {
        self.core.wake();
        self.system.fault = Some(0);
    }

    /// Leaves debug state. The debugger may have rewritten code, so the decode cache goes.
    pub fn resume(&mut self) {
        let registers = std::mem::take(&mut self.core).regs;
        self.core.regs = registers;
    }

    pub fn step(&mut self, bus: &mut Bus, debugger: bool) -> Event {
        self.core.wake();
        self.system.nvic.pending |= bus.interrupts;
        let pc = self.core.regs.r[PC];
        if pc < rom::SIZE {
            return Event::EnteredRom;
        }
        if bus.read(pc, Size::Half).is_some_and(|opcode| opcode >> 8 == BKPT) {
            if debugger {
                return Event::Breakpoint;
            }
            self.locked_up = self.core.is_in_hardfault();
        }
        let cycles = self.core.step(&mut Port { bus, system: &mut self.system });
        Event::Ran(cycles.max(1))
    }

    /// A register, by its number in DCRSR.
    pub fn register(&self, number: usize) -> u32 {
        let registers = &self.core.regs;
        match number {
            0..=PC => registers.r[number],
            16 => registers.xpsr,
            17 => registers.r[SP],
            20 => registers.control << 24 | registers.primask,
            _ => 0,
        }
    }

    pub fn set_register(&mut self, number: usize, value: u32) {
        let registers = &mut self.core.regs;
        match number {
            SP | 17 => (registers.r[SP], registers.msp) = (value, value),
            PC => registers.r[PC] = value & !1,
            0..PC => registers.r[number] = value,
            16 => registers.xpsr = value,
            20 => (registers.control, registers.primask) = (value >> 24, value & 1),
            _ => {}
        }
    }
}

/// The core's view of the chip.
struct Port<'a> {
    bus: &'a mut Bus,
    system: &'a mut System,
}

impl Port<'_> {
    fn read(&mut self, address: u32, size: Size) -> u32 {
        let nvic = &self.system.nvic;
        let value = match address {
            ..PRIVATE_BUS => self.bus.read(address, size),
            NVIC_ENABLE | NVIC_DISABLE => Some(nvic.enabled),
            NVIC_PEND | NVIC_UNPEND => Some(nvic.pending),
            _ if SYSTICK.contains(&address) => self
                .system
                .tick
                .read(self.bus.now, self.bus.periods(), address - SYSTICK.start)
                .ok()
                .or_else(|| self.bus.unsupported(address)),
            _ if SYSTEM_CONTROL.contains(&address) => Some(self.system.ppb.read32(address)),
            _ => self.bus.unsupported(address),
        };
        self.checked(address, value)
    }

    fn write(&mut self, address: u32, size: Size, value: u32) {
        let nvic = &mut self.system.nvic;
        let mut done = Some(());
        match address {
            ..PRIVATE_BUS => done = self.bus.write(address, size, value),
            NVIC_ENABLE => nvic.enabled |= value,
            NVIC_DISABLE => nvic.enabled &= !value,
            NVIC_PEND => nvic.pending |= value,
            NVIC_UNPEND => nvic.pending &= !value,
            _ if SYSTICK.contains(&address) => {
                done = self
                    .system
                    .tick
                    .write(self.bus.now, self.bus.periods(), address - SYSTICK.start, value)
                    .ok()
                    .or_else(|| self.bus.unsupported(address))
            }
            _ if SYSTEM_CONTROL.contains(&address) => self.system.ppb.write32(address, value),
            _ => done = self.bus.unsupported(address),
        }
        self.checked(address, done);
    }

    fn checked<T: Default>(&mut self, address: u32, outcome: Option<T>) -> T {
        outcome.unwrap_or_else(|| {
            self.system.fault = Some(address);
            T::default()
        })
    }
}

impl CoreBus for Port<'_> {
    fn read8(&mut self, address: u32) -> u8 {
        self.read(address, Size::Byte) as u8
    }

    fn read16(&mut self, address: u32) -> u16 {
        self.read(address, Size::Half) as u16
    }

    fn read32(&mut self, address: u32) -> u32 {
        self.read(address, Size::Word)
    }

    fn write8(&mut self, address: u32, value: u8) {
        self.write(address, Size::Byte, value.into());
    }

    fn write16(&mut self, address: u32, value: u16) {
        self.write(address, Size::Half, value.into());
    }

    fn write32(&mut self, address: u32, value: u32) {
        self.write(address, Size::Word, value);
    }

    fn set_active_pc(&mut self, _pc: u32) {}

    fn bus_fault(&self) -> bool {
        self.system.fault.is_some()
    }

    fn bus_fault_addr(&self) -> u32 {
        self.system.fault.unwrap_or(0)
    }

    fn clear_bus_fault(&mut self) {
        self.system.fault = None;
    }

    fn ppb(&self, _core: usize) -> &Ppb {
        &self.system.ppb
    }

    fn ppb_mut(&mut self, _core: usize) -> &mut Ppb {
        &mut self.system.ppb
    }

    fn nvic(&self, _core: usize) -> &Nvic {
        &self.system.nvic
    }

    fn nvic_mut(&mut self, _core: usize) -> &mut Nvic {
        &mut self.system.nvic
    }

    fn active_core(&self) -> usize {
        0
    }

    // The architecture lets WFE return at any time, so here it never waits.
    fn event_flag(&self, _core: usize) -> bool {
        true
    }

    fn consume_event_flag(&mut self, _core: usize) -> bool {
        true
    }

    fn set_wfe_waiting(&mut self, _core: usize, _waiting: bool) {}

    fn signal_sev(&mut self) {}
}
