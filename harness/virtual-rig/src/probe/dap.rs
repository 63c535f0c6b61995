//! The RP2040's three debug ports on one multidrop SWD bus, each core's with a memory access port (ADIv5).

use crate::chip::{Chip, Core, Size};
use probe_rs::architecture::arm::DapError;

const DPIDR: u32 = 0x0BC1_2477;
const TARGET_ID: u32 = 0x0100_2927;
const AP_IDR: u32 = 0x0477_0031;
const ROM_TABLE: u32 = 0xE00F_F003;
const DEBUG_POWER_REQUEST: u32 = 1 << 28;
const POWER_REQUESTS: u32 = DEBUG_POWER_REQUEST | 1 << 30;
const DEVICE_ENABLED: u32 = 1 << 6;
const AUTO_INCREMENT: u32 = 1 << 4;
/// TAR counts only within this many bytes.
const INCREMENT_SPAN: u32 = 0x400;

/// The instance numbers, and the core behind each. The last is the rescue port.
const INSTANCES: [(u32, Option<Core>); 3] = [(0x0, Some(Core::Zero)), (0x1, Some(Core::One)), (0xF, None)];

#[derive(Debug, Clone, Copy, Default)]
struct Port {
    control: u32,
    select: u32,
    csw: u32,
    tar: u32,
}

#[derive(Debug, Default)]
pub struct Dap {
    ports: [Port; 3],
    selected: Option<usize>,
}

impl Dap {
    /// After a line reset no port answers until one is selected.
    pub fn deselect(&mut self) {
        self.selected = None;
    }

    pub fn select(&mut self, target: u32) {
        self.selected = INSTANCES.iter().position(|&(instance, _)| target == instance << 28 | TARGET_ID);
    }

    /// Reads a register, or with `written` writes it. `address` is A\[3:2\].
    pub fn transfer(
        &mut self,
        chip: &mut Chip,
        is_ap: bool,
        address: u8,
        written: Option<u32>,
    ) -> Result<u32, DapError> {
        let index = self.selected.ok_or(DapError::NoAcknowledge)?;
        let (port, (instance, core)) = (&mut self.ports[index], INSTANCES[index]);
        if is_ap {
            let core = core
                .filter(|_| port.control & DEBUG_POWER_REQUEST != 0 && !chip.clock_is_stopped)
                .ok_or(DapError::FaultResponse)?;
            return port.access_port(chip, core, address, written).ok_or(DapError::FaultResponse);
        }
        match (address, port.select & 0xF, written) {
            (0x0, _, None) => return Ok(DPIDR),
            (0x4, 0, None) => return Ok(port.control | (port.control & POWER_REQUESTS) << 1),
            (0x4, 2, None) => return Ok(TARGET_ID),
            (0x4, 3, None) => return Ok(instance << 28 | 1),
            (0x4, 0, Some(value)) => {
                port.control = value & (POWER_REQUESTS | 1);
                if core.is_none() && value & DEBUG_POWER_REQUEST != 0 {
                    chip.reset(true);
                }
            }
            (0x8, _, Some(value)) => port.select = value,
            _ => {}
        }
        Ok(0)
    }
}

impl Port {
    fn access_port(&mut self, chip: &mut Chip, core: Core, address: u8, written: Option<u32>) -> Option<u32> {
        if self.select >> 24 != 0 {
            return Some(0);
        }
        match (self.select & 0xF0 | u32::from(address), written) {
            (0x00, None) => return Some(self.csw | DEVICE_ENABLED),
            (0x00, Some(value)) => self.csw = value,
            (0x04, None) => return Some(self.tar),
            (0x04, Some(value)) => self.tar = value,
            (0x0C, _) => return self.memory(chip, core, written),
            (0xF8, None) => return Some(ROM_TABLE),
            (0xFC, None) => return Some(AP_IDR),
            _ => {}
        }
        Some(0)
    }

    /// Narrow data travels in the byte lanes of its address.
    fn memory(&mut self, chip: &mut Chip, core: Core, written: Option<u32>) -> Option<u32> {
        let size = *[Size::Byte, Size::Half, Size::Word].get(self.csw as usize & 7)?;
        let (address, lane) = (self.tar, 8 * (self.tar & 3));
        if self.csw & AUTO_INCREMENT != 0 {
            self.tar = address - address % INCREMENT_SPAN + address.wrapping_add(size as u32) % INCREMENT_SPAN;
        }
        match written {
            Some(value) => chip.debug_write(core, address, size, value >> lane).map(|()| 0),
            None => chip.debug_read(core, address, size).map(|value| value << lane),
        }
    }
}
