//! The chip as a debugger sees it: memory, and each core's debug registers (ARMv6-M C1.6).

use super::{Chip, Size, cpu::Cpu};

const CPUID: u32 = 0xD000_0000;
const AIRCR: u32 = 0xE000_ED0C;
const DFSR: u32 = 0xE000_ED30;
const DHCSR: u32 = 0xE000_EDF0;
const DCRSR: u32 = 0xE000_EDF4;
const DCRDR: u32 = 0xE000_EDF8;
const DEMCR: u32 = 0xE000_EDFC;
const PERIPHERALS: u32 = 0x4000_0000;
const PRIVATE_BUS: u32 = 0xE000_0000;
/// A debugger's write has had at least this long to act before its next.
const SWD_TRANSFER_CYCLES: u64 = 250;

const DHCSR_KEY: u32 = 0xA05F;
const C_DEBUGEN: u32 = 1 << 0;
const C_HALT: u32 = 1 << 1;
const C_STEP: u32 = 1 << 2;
const S_REGRDY: u32 = 1 << 16;
const S_HALT: u32 = 1 << 17;
const S_SLEEP: u32 = 1 << 18;
const S_LOCKUP: u32 = 1 << 19;
const S_RESET_ST: u32 = 1 << 25;
const REGWNR: u32 = 1 << 16;
const VC_CORERESET: u32 = 1 << 0;
const SYSRESETREQ: u32 = 0x05FA_0004;

const BY_REQUEST: u32 = 1 << 0;
pub const BY_BREAKPOINT: u32 = 1 << 1;
const BY_VECTOR_CATCH: u32 = 1 << 3;

/// Core 1 has debug registers and never leaves the boot ROM.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Core {
    Zero,
    One,
}

#[derive(Debug, Default)]
pub struct DebugUnit {
    pub enabled: bool,
    pub halted: bool,
    reasons: u32,
    data: u32,
    demcr: u32,
    was_reset: bool,
}

impl DebugUnit {
    pub fn halt(&mut self, reason: u32) {
        self.halted = true;
        self.reasons |= reason;
    }
}

impl Chip {
    /// A read through a core's access port. `None` is a bus fault.
    pub fn debug_read(&mut self, core: Core, address: u32, size: Size) -> Option<u32> {
        if address == DHCSR && self.cpu_runs() {
            // A debugger waits for a halt by the wall clock, so each look must find progress.
            self.run(2_000);
        }
        let idle = match core {
            Core::Zero if self.cpu.locked_up => S_LOCKUP,
            Core::Zero if self.cpu.is_awake(self.bus.interrupts) => 0,
            _ => S_SLEEP,
        };
        let unit = &mut self.debug[core as usize];
        let flag = |set: bool, bits: u32| if set { bits } else { 0 };
        Some(match address {
            CPUID => core as u32,
            _ if address >> 24 == 0x10 && !self.bus.flash.mapped => {
                self.bus.stop("the debugger read the flash while its controller was off, which may stall".to_owned());
                return None;
            }
            ..PRIVATE_BUS => self.bus.read(address, size)?,
            DHCSR => {
                S_REGRDY
                    | flag(unit.enabled, C_DEBUGEN)
                    | flag(unit.halted, C_HALT | S_HALT)
                    | flag(!unit.halted, idle)
                    | flag(std::mem::take(&mut unit.was_reset), S_RESET_ST)
            }
            DFSR => unit.reasons,
            DCRDR => unit.data,
            DEMCR => unit.demcr,
            // No breakpoint or watchpoint units.
            _ => 0,
        })
    }

    /// A write through a core's access port. `None` is a bus fault.
    pub fn debug_write(&mut self, core: Core, address: u32, size: Size, value: u32) -> Option<()> {
        let unit = &mut self.debug[core as usize];
        match (address, core) {
            (PERIPHERALS..PRIVATE_BUS, _) => {
                self.bus.write(address, size, value)?;
                self.bus.advance(SWD_TRANSFER_CYCLES);
            }
            (..PERIPHERALS, _) => return self.bus.write(address, size, value),
            (DHCSR, _) if value >> 16 == DHCSR_KEY => self.control(core, value),
            (DFSR, _) => unit.reasons &= !value,
            (DCRDR, _) => unit.data = value,
            (DEMCR, _) => unit.demcr = value,
            (DCRSR, Core::Zero) if unit.halted => match value as usize & 0x1F {
                number if value & REGWNR != 0 => self.cpu.set_register(number, unit.data),
                number => unit.data = self.cpu.register(number),
            },
            // On this chip it resets the core alone. The peripherals run on.
            (AIRCR, Core::Zero) if value == SYSRESETREQ => {
                self.cpu = Cpu::new();
                unit.was_reset = true;
                unit.halted = false;
                if unit.enabled && unit.demcr & VC_CORERESET != 0 {
                    unit.halt(BY_VECTOR_CATCH);
                }
            }
            _ => {}
        }
        Some(())
    }

    fn control(&mut self, core: Core, value: u32) {
        let unit = &mut self.debug[core as usize];
        unit.enabled = value & C_DEBUGEN != 0;
        let wants = |bit: u32| value & C_DEBUGEN != 0 && value & bit != 0;
        if wants(C_HALT) {
            self.bus.awaits_host = false;
            if !unit.halted {
                unit.halt(BY_REQUEST);
            }
        } else if std::mem::take(&mut unit.halted) {
            if core == Core::Zero {
                self.cpu.resume();
                self.execute();
            }
            if wants(C_STEP) {
                self.debug[core as usize].halt(BY_REQUEST);
            }
        }
        self.bus.set_debugged(self.debug.each_ref().map(|unit| unit.enabled));
    }
}
