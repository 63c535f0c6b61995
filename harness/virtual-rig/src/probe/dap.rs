//! The RP2040's three debug ports on one multidrop SWD bus, each core's with a memory access port (ADIv5).

use crate::chip::{AccessSize, Chip, CoreId};
use probe_rs::architecture::arm::{DapError, RegisterAddress};

// The addresses of a debug port's registers. What is at `DP_BANKED` depends on the bank in SELECT.
const DP_DPIDR: u8 = 0x0;
const DP_BANKED: u8 = 0x4;
const DP_SELECT: u8 = 0x8;
const BANK_CTRL_STAT: u32 = 0;
const BANK_TARGETID: u32 = 2;
const BANK_DLPIDR: u32 = 3;

// The addresses of a memory access port's registers.
const AP_CSW: u32 = 0x00;
const AP_TAR: u32 = 0x04;
const AP_DRW: u32 = 0x0C;
const AP_BASE: u32 = 0xF8;
const AP_IDR: u32 = 0xFC;

// What the identification registers hold.
const DEBUG_PORT_ID: u32 = 0x0BC1_2477;
const TARGET_ID: u32 = 0x0100_2927;
const ACCESS_PORT_ID: u32 = 0x0477_0031;
const ROM_TABLE: u32 = 0xE00F_F003;
const DLPIDR_PROTOCOL_VERSION: u32 = 1;
/// Where the instance number is in TARGETSEL and in DLPIDR.
const INSTANCE_SHIFT: u32 = 28;

// The fields of CTRL/STAT.
const OVERRUN_DETECT: u32 = 1 << 0;
const DEBUG_POWER_REQUEST: u32 = 1 << 28;
const SYSTEM_POWER_REQUEST: u32 = 1 << 30;
const POWER_REQUESTS: u32 = DEBUG_POWER_REQUEST | SYSTEM_POWER_REQUEST;

// The fields of SELECT.
const DPBANKSEL: u32 = 0x0F;
const APBANKSEL: u32 = 0xF0;
const APSEL: u32 = 0xFF << 24;

// The fields of CSW.
const CSW_SIZE: u32 = 0b111;
const CSW_AUTO_INCREMENT: u32 = 1 << 4;
const CSW_DEVICE_ENABLED: u32 = 1 << 6;

/// TAR counts only within this many bytes.
const INCREMENT_SPAN: u32 = 0x400;

/// The debug access port: all the debug ports, and which of them is listening.
#[derive(Debug)]
pub struct Dap {
    ports: [DebugPort; 3],
    /// An index into `ports`.
    selected: Option<usize>,
}

/// One debug port, with the registers of its memory access port.
#[derive(Debug)]
struct DebugPort {
    /// Its number on the multidrop bus.
    instance: u32,
    /// The core behind it. The rescue port has none.
    core: Option<CoreId>,
    ctrl_stat: u32,
    select: u32,
    csw: u32,
    tar: u32,
}

/// An access to memory through DRW.
struct DrwAccess {
    address: u32,
    size: AccessSize,
}

impl Dap {
    /// The ports after power-on, with none selected.
    pub fn new() -> Self {
        let core_0 = DebugPort::new(0x0, Some(CoreId::Zero));
        let core_1 = DebugPort::new(0x1, Some(CoreId::One));
        let rescue = DebugPort::new(0xF, None);
        Self { ports: [core_0, core_1, rescue], selected: None }
    }

    /// Takes a line reset, after which no port answers until one is selected.
    pub fn deselect(&mut self) {
        self.selected = None;
    }

    /// Takes a write of TARGETSEL.
    pub fn select(&mut self, target: u32) {
        self.selected = self.ports.iter().position(|port| target == ((port.instance << INSTANCE_SHIFT) | TARGET_ID));
    }

    /// Reads a register of the selected debug port, or of its access port.
    pub fn read(&mut self, chip: &mut Chip, register: RegisterAddress) -> Result<u32, DapError> {
        let port = self.selected_port()?;
        let address = register.a2_and_3();
        if register.is_ap() { port.read_ap(chip, address) } else { Ok(port.read_dp(address)) }
    }

    /// Writes a register of the selected debug port, or of its access port.
    pub fn write(&mut self, chip: &mut Chip, register: RegisterAddress, value: u32) -> Result<(), DapError> {
        let port = self.selected_port()?;
        let address = register.a2_and_3();
        if register.is_ap() {
            return port.write_ap(chip, address, value);
        }
        port.write_dp(chip, address, value);
        Ok(())
    }

    fn selected_port(&mut self) -> Result<&mut DebugPort, DapError> {
        let index = self.selected.ok_or(DapError::NoAcknowledge)?;
        Ok(&mut self.ports[index])
    }
}

impl DebugPort {
    fn new(instance: u32, core: Option<CoreId>) -> Self {
        Self { instance, core, ctrl_stat: 0, select: 0, csw: 0, tar: 0 }
    }

    fn read_dp(&self, address: u8) -> u32 {
        match (address, self.select & DPBANKSEL) {
            (DP_DPIDR, _) => DEBUG_PORT_ID,
            (DP_BANKED, BANK_CTRL_STAT) => {
                // Each request is acknowledged at once, in the bit above it.
                let acknowledgements = (self.ctrl_stat & POWER_REQUESTS) << 1;
                self.ctrl_stat | acknowledgements
            }
            (DP_BANKED, BANK_TARGETID) => TARGET_ID,
            (DP_BANKED, BANK_DLPIDR) => (self.instance << INSTANCE_SHIFT) | DLPIDR_PROTOCOL_VERSION,
            _ => 0,
        }
    }

    fn write_dp(&mut self, chip: &mut Chip, address: u8, value: u32) {
        match (address, self.select & DPBANKSEL) {
            (DP_BANKED, BANK_CTRL_STAT) => {
                self.ctrl_stat = value & (POWER_REQUESTS | OVERRUN_DETECT);
                let is_rescue_port = self.core.is_none();
                if is_rescue_port && (value & DEBUG_POWER_REQUEST) != 0 {
                    chip.rescue_reset();
                }
            }
            (DP_SELECT, _) => self.select = value,
            _ => {}
        }
    }

    fn read_ap(&mut self, chip: &mut Chip, address: u8) -> Result<u32, DapError> {
        let core = self.reachable_core(chip)?;
        Ok(match self.ap_register(address) {
            Some(AP_CSW) => self.csw | CSW_DEVICE_ENABLED,
            Some(AP_TAR) => self.tar,
            Some(AP_DRW) => {
                let access = self.begin_drw_access()?;
                let value = chip.debug_read(core, access.address, access.size).ok_or(DapError::FaultResponse)?;
                value << access.lane_shift()
            }
            Some(AP_BASE) => ROM_TABLE,
            Some(AP_IDR) => ACCESS_PORT_ID,
            _ => 0,
        })
    }

    fn write_ap(&mut self, chip: &mut Chip, address: u8, value: u32) -> Result<(), DapError> {
        let core = self.reachable_core(chip)?;
        match self.ap_register(address) {
            Some(AP_CSW) => self.csw = value,
            Some(AP_TAR) => self.tar = value,
            Some(AP_DRW) => {
                let access = self.begin_drw_access()?;
                let value = value >> access.lane_shift();
                chip.debug_write(core, access.address, access.size, value).ok_or(DapError::FaultResponse)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The core behind the access port, which works only with debug power and a system clock.
    fn reachable_core(&self, chip: &Chip) -> Result<CoreId, DapError> {
        let is_powered = (self.ctrl_stat & DEBUG_POWER_REQUEST) != 0;
        match self.core {
            Some(core) if is_powered && !chip.clock_is_stopped => Ok(core),
            _ => Err(DapError::FaultResponse),
        }
    }

    /// The access port's register that `address`, which is A\[3:2\], reaches in the selected bank. It is
    /// `None` if SELECT names any access port but the first, which is the only one.
    fn ap_register(&self, address: u8) -> Option<u32> {
        if (self.select & APSEL) != 0 {
            return None;
        }
        Some((self.select & APBANKSEL) | u32::from(address))
    }

    /// Returns the access that CSW and TAR describe, and moves TAR on if CSW asks for that.
    fn begin_drw_access(&mut self) -> Result<DrwAccess, DapError> {
        let size = match self.csw & CSW_SIZE {
            0 => AccessSize::Byte,
            1 => AccessSize::Halfword,
            2 => AccessSize::Word,
            _ => return Err(DapError::FaultResponse),
        };
        let address = self.tar;
        if (self.csw & CSW_AUTO_INCREMENT) != 0 {
            let span_start = address - address % INCREMENT_SPAN;
            self.tar = span_start + address.wrapping_add(size.bytes()) % INCREMENT_SPAN;
        }
        Ok(DrwAccess { address, size })
    }
}

impl DrwAccess {
    /// How many bits up the data is in DRW. Narrow data travels in the byte lanes of its address.
    fn lane_shift(&self) -> u32 {
        8 * (self.address % 4)
    }
}
