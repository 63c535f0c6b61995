//! Core 0 and its NVIC. The only module that names `rp2040-emu`.

use super::{AccessSize, rom, system_bus::SystemBus, systick::SysTick};
use rp2040_emu::{
    bus::ppb::Ppb,
    core::{CoreBus, CortexM0Plus, Nvic},
};

/// Where the private peripheral bus begins. Every address below is on the system bus.
pub const PRIVATE_BUS: u32 = 0xE000_0000;
const NVIC_ENABLE: u32 = 0xE000_E100;
const NVIC_DISABLE: u32 = 0xE000_E180;
const NVIC_PEND: u32 = 0xE000_E200;
const NVIC_UNPEND: u32 = 0xE000_E280;
const SYSTICK: u32 = 0xE000_E010;
const SYSTICK_END: u32 = 0xE000_E020;
const SYSTEM_CONTROL: u32 = 0xE000_ED00;
const SYSTEM_CONTROL_END: u32 = 0xE000_ED24;

/// The high byte of a BKPT instruction.
const BKPT: u32 = 0xBE;
const XPSR_THUMB: u32 = 1 << 24;

// The registers, by their numbers in DCRSR.
pub const SP: usize = 13;
pub const LR: usize = 14;
pub const PC: usize = 15;
const XPSR: usize = 16;
const MSP: usize = 17;
/// CONTROL in the top byte, and PRIMASK in the lowest bit.
const CONTROL_AND_PRIMASK: usize = 20;

/// What came of an attempt to execute one instruction.
pub enum StepOutcome {
    /// It was executed, and took this long.
    Ran { cycles: u32 },
    /// It is a BKPT and a debugger is attached, so it was not executed.
    Breakpoint,
    /// The PC is in the boot ROM, which the host stands in for.
    EnteredRom,
}

/// A Cortex-M0+ core.
pub struct Cpu {
    core: CortexM0Plus,
    private: PrivatePeripherals,
    /// It has faulted inside the hard fault handler. No interrupt ends that.
    pub locked_up: bool,
    /// It makes no progress, and nothing but a reset ends that.
    pub hung: bool,
}

/// What belongs to the core, but is outside `rp2040-emu`'s model of one.
struct PrivatePeripherals {
    /// The system control block.
    ppb: Ppb,
    nvic: Nvic,
    systick: SysTick,
    /// The address of a bus fault that the core has yet to take.
    fault_address: Option<u32>,
}

impl Cpu {
    /// A core as it leaves reset.
    pub fn new() -> Self {
        let mut core = CortexM0Plus::new();
        core.regs.r[SP] = rom::INITIAL_STACK;
        core.regs.msp = rom::INITIAL_STACK;
        core.regs.r[PC] = rom::BOOT;
        core.regs.xpsr = XPSR_THUMB;
        let private =
            PrivatePeripherals { ppb: Ppb::new(), nvic: Nvic::new(), systick: SysTick::default(), fault_address: None };
        Self { core, private, locked_up: false, hung: false }
    }

    /// Whether it has an instruction to execute, with the interrupt lines at these levels.
    pub fn is_awake(&self, interrupts: u32) -> bool {
        if self.locked_up || self.hung {
            return false;
        }
        if !self.core.is_halted() {
            return true;
        }
        // It sleeps, and any enabled interrupt wakes it.
        let nvic = &self.private.nvic;
        ((nvic.pending | interrupts) & nvic.enabled) != 0
    }

    /// Sleeps until an interrupt, as WFI does.
    pub fn sleep(&mut self) {
        self.core.halt();
    }

    /// Makes it take a hard fault, as if an access to address zero had failed.
    pub fn inject_fault(&mut self) {
        self.core.wake();
        self.private.fault_address = Some(0);
    }

    /// Leaves debug state.
    pub fn resume(&mut self) {
        // The debugger may have rewritten code, so the decode cache has to go. A new core has an empty one.
        let old_core = std::mem::take(&mut self.core);
        self.core.regs = old_core.regs;
    }

    /// Executes one instruction, unless the caller has to deal with it.
    pub fn step(&mut self, bus: &mut SystemBus, debugger_attached: bool) -> StepOutcome {
        self.core.wake();
        self.private.nvic.pending |= bus.interrupts;
        let pc = self.core.regs.r[PC];
        if pc < rom::SIZE {
            return StepOutcome::EnteredRom;
        }
        let opcode = bus.read(pc, AccessSize::Halfword);
        if opcode.is_some_and(|opcode| (opcode >> 8) == BKPT) {
            if debugger_attached {
                return StepOutcome::Breakpoint;
            }
            // With no debugger a BKPT is a hard fault, and one inside that handler locks the core up.
            self.locked_up = self.core.is_in_hardfault();
        }
        let mut adapter = CoreBusAdapter { bus, private: &mut self.private };
        let cycles = self.core.step(&mut adapter);
        StepOutcome::Ran { cycles: cycles.max(1) }
    }

    /// Reads a register, by its number in DCRSR.
    pub fn register(&self, number: usize) -> u32 {
        let registers = &self.core.regs;
        match number {
            0..=PC => registers.r[number],
            XPSR => registers.xpsr,
            MSP => registers.r[SP],
            CONTROL_AND_PRIMASK => (registers.control << 24) | registers.primask,
            _ => 0,
        }
    }

    /// Writes a register, by its number in DCRSR.
    pub fn set_register(&mut self, number: usize, value: u32) {
        let registers = &mut self.core.regs;
        match number {
            SP | MSP => {
                registers.r[SP] = value;
                registers.msp = value;
            }
            // The lowest bit of a pointer to code only marks it as Thumb.
            PC => registers.r[PC] = value & !1,
            0..PC => registers.r[number] = value,
            XPSR => registers.xpsr = value,
            CONTROL_AND_PRIMASK => {
                registers.control = value >> 24;
                registers.primask = value & 1;
            }
            _ => {}
        }
    }
}

/// The chip, in the form in which `rp2040-emu`'s core accesses it.
struct CoreBusAdapter<'a> {
    bus: &'a mut SystemBus,
    private: &'a mut PrivatePeripherals,
}

impl CoreBusAdapter<'_> {
    /// A read that fails gives zero, and leaves a bus fault for the core to take.
    fn read(&mut self, address: u32, size: AccessSize) -> u32 {
        let value = if address < PRIVATE_BUS { self.bus.read(address, size) } else { self.read_private(address) };
        if value.is_none() {
            self.private.fault_address = Some(address);
        }
        value.unwrap_or(0)
    }

    /// A write that fails leaves a bus fault for the core to take.
    fn write(&mut self, address: u32, size: AccessSize, value: u32) {
        let written = if address < PRIVATE_BUS {
            self.bus.write(address, size, value)
        } else {
            self.write_private(address, value)
        };
        if written.is_none() {
            self.private.fault_address = Some(address);
        }
    }

    /// Reads from the private peripheral bus. `None` is a bus fault.
    fn read_private(&mut self, address: u32) -> Option<u32> {
        match address {
            NVIC_ENABLE | NVIC_DISABLE => Some(self.private.nvic.enabled),
            NVIC_PEND | NVIC_UNPEND => Some(self.private.nvic.pending),
            SYSTICK..SYSTICK_END => {
                let result = self.private.systick.read(self.bus.now, self.bus.clock_periods(), address - SYSTICK);
                self.bus.stop_if_unsupported(address, result)
            }
            SYSTEM_CONTROL..SYSTEM_CONTROL_END => Some(self.private.ppb.read32(address)),
            _ => {
                self.bus.stop_as_unsupported(address);
                None
            }
        }
    }

    /// Writes to the private peripheral bus. `None` is a bus fault.
    fn write_private(&mut self, address: u32, value: u32) -> Option<()> {
        match address {
            NVIC_ENABLE => self.private.nvic.enabled |= value,
            NVIC_DISABLE => self.private.nvic.enabled &= !value,
            NVIC_PEND => self.private.nvic.pending |= value,
            NVIC_UNPEND => self.private.nvic.pending &= !value,
            SYSTICK..SYSTICK_END => {
                let periods = self.bus.clock_periods();
                let result = self.private.systick.write(self.bus.now, periods, address - SYSTICK, value);
                self.bus.stop_if_unsupported(address, result)?;
            }
            SYSTEM_CONTROL..SYSTEM_CONTROL_END => self.private.ppb.write32(address, value),
            _ => {
                self.bus.stop_as_unsupported(address);
                return None;
            }
        }
        Some(())
    }
}

impl CoreBus for CoreBusAdapter<'_> {
    fn read8(&mut self, address: u32) -> u8 {
        self.read(address, AccessSize::Byte) as u8
    }

    fn read16(&mut self, address: u32) -> u16 {
        self.read(address, AccessSize::Halfword) as u16
    }

    fn read32(&mut self, address: u32) -> u32 {
        self.read(address, AccessSize::Word)
    }

    fn write8(&mut self, address: u32, value: u8) {
        self.write(address, AccessSize::Byte, value.into());
    }

    fn write16(&mut self, address: u32, value: u16) {
        self.write(address, AccessSize::Halfword, value.into());
    }

    fn write32(&mut self, address: u32, value: u32) {
        self.write(address, AccessSize::Word, value);
    }

    fn set_active_pc(&mut self, _pc: u32) {}

    fn bus_fault(&self) -> bool {
        self.private.fault_address.is_some()
    }

    fn bus_fault_addr(&self) -> u32 {
        self.private.fault_address.unwrap_or(0)
    }

    fn clear_bus_fault(&mut self) {
        self.private.fault_address = None;
    }

    fn ppb(&self, _core: usize) -> &Ppb {
        &self.private.ppb
    }

    fn ppb_mut(&mut self, _core: usize) -> &mut Ppb {
        &mut self.private.ppb
    }

    fn nvic(&self, _core: usize) -> &Nvic {
        &self.private.nvic
    }

    fn nvic_mut(&mut self, _core: usize) -> &mut Nvic {
        &mut self.private.nvic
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
