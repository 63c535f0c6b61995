//! The flash chip, and a stand-in for the boot ROM whose routines run on the host.

use super::{
    Size,
    cpu::{Cpu, LR, PC},
    system_bus::Bus,
};

pub const SIZE: u32 = 0x4000;
pub const BOOT: u32 = 0x100;
pub const INITIAL_STACK: u32 = 0x2004_1F00;

const TABLE: u16 = 0x80;
const LOOKUP: u32 = 0x104;
const WAIT_FOR_EVER: u32 = 0x108;
const ERASE: u32 = 0x10C;
const PROGRAM: u32 = 0x110;
const LEAVE_XIP: u32 = 0x114;
const ENTER_XIP: u32 = 0x118;
/// For the routines that connect the flash and flush its cache.
const NOTHING: u32 = 0x11C;
const FILL: u32 = 0x120;
const COPY: u32 = 0x124;
const ONES: u32 = 0x128;
const LEADING_ZEROS: u32 = 0x12C;
const TRAILING_ZEROS: u32 = 0x130;
const FUNCTIONS: [(&[u8; 2], u32); 13] = [
    (b"MS", FILL),
    (b"S4", FILL),
    (b"MC", COPY),
    (b"C4", COPY),
    (b"P3", ONES),
    (b"L3", LEADING_ZEROS),
    (b"T3", TRAILING_ZEROS),
    (b"IF", NOTHING),
    (b"EX", LEAVE_XIP),
    (b"RE", ERASE),
    (b"RP", PROGRAM),
    (b"FC", NOTHING),
    (b"CX", ENTER_XIP),
];

const FLASH_SIZE: usize = 2 << 20;
const SECTOR: usize = 4096;
const PAGE: usize = 256;
/// Where the ROM copies the second-stage loader.
const BOOT2: u32 = 0x2004_1F00;

/// A Pico's NOR flash.
pub struct Flash {
    pub bytes: Vec<u8>,
    pub pages_written: usize,
    /// How many of the next writes leave a byte unprogrammed.
    pub failing_writes: u32,
    /// Whether it can be read as memory. Until boot code sets that up, a read is a bus fault.
    pub mapped: bool,
}

impl Flash {
    pub fn blank() -> Self {
        Self { bytes: vec![0xFF; FLASH_SIZE], pages_written: 0, failing_writes: 0, mapped: false }
    }

    fn range(&mut self, offset: u32, length: u32, unit: usize) -> Option<&mut [u8]> {
        let (offset, length) = (offset as usize, length as usize);
        self.bytes.get_mut(offset..offset + length).filter(|_| offset % unit == 0 && length % unit == 0)
    }

    fn boot2(&self) -> Option<&[u8]> {
        let (code, checksum) = self.bytes[..PAGE].split_last_chunk()?;
        (crc::Crc::<u32>::new(&crc::CRC_32_MPEG_2).checksum(code) == u32::from_le_bytes(*checksum)).then_some(code)
    }
}

/// The ROM's vectors, header and function table (RP2040 datasheet, 2.8.3).
pub fn image() -> Vec<u8> {
    let mut rom = [INITIAL_STACK, BOOT | 1, WAIT_FOR_EVER | 1, WAIT_FOR_EVER | 1].map(u32::to_le_bytes).concat();
    rom.extend(b"Mu\x01\x03");
    rom.extend([TABLE, 0, LOOKUP as u16 | 1].map(u16::to_le_bytes).concat());
    rom.resize(TABLE.into(), 0);
    for (code, address) in FUNCTIONS {
        rom.extend(code);
        rom.extend((address as u16 | 1).to_le_bytes());
    }
    rom.resize(SIZE as usize, 0);
    rom
}

/// Runs the routine at the PC.
pub fn call(cpu: &mut Cpu, bus: &mut Bus, rescued: bool) {
    let [first, second, third] = [0, 1, 2].map(|number| cpu.register(number));
    let done = match cpu.register(PC) {
        BOOT => return boot(cpu, bus, rescued),
        WAIT_FOR_EVER => return cpu.sleep(),
        LOOKUP => {
            let entry = FUNCTIONS.iter().find(|(code, _)| u32::from(u16::from_le_bytes(**code)) == second);
            entry.map(|(_, address)| cpu.set_register(0, address | 1))
        }
        ERASE => bus.flash.range(first, second, SECTOR).map(|sectors| sectors.fill(0xFF)),
        PROGRAM => program(bus, first, second, third),
        address @ (LEAVE_XIP | ENTER_XIP) => {
            bus.flash.mapped = address == ENTER_XIP;
            Some(())
        }
        NOTHING => Some(()),
        FILL => (0..third).try_for_each(|offset| bus.write(first.checked_add(offset)?, Size::Byte, second)),
        COPY => (0..third).try_for_each(|offset| {
            bus.read(second.checked_add(offset)?, Size::Byte)
                .and_then(|byte| bus.write(first.checked_add(offset)?, Size::Byte, byte))
        }),
        routine @ (ONES | LEADING_ZEROS | TRAILING_ZEROS) => {
            cpu.set_register(
                0,
                [first.count_ones(), first.leading_zeros(), first.trailing_zeros()][(routine - ONES) as usize / 4],
            );
            Some(())
        }
        _ => None,
    };
    match done {
        Some(()) => cpu.set_register(PC, cpu.register(LR)),
        None => bus.stop(format!(
            "a boot ROM call ({:#x}, with {first:#x} and {second:#x}) is not simulated",
            cpu.register(PC)
        )),
    }
}

fn boot(cpu: &mut Cpu, bus: &mut Bus, rescued: bool) {
    let Some(code) = bus.flash.boot2().filter(|_| !rescued).map(<[u8]>::to_vec) else {
        return cpu.set_register(PC, WAIT_FOR_EVER);
    };
    bus.prepare_flash_interface();
    for (address, byte) in (BOOT2..).zip(code) {
        bus.write(address, Size::Byte, byte.into());
    }
    cpu.set_register(LR, 0);
    cpu.set_register(PC, BOOT2);
}

/// Programming can only clear bits.
fn program(bus: &mut Bus, offset: u32, from: u32, length: u32) -> Option<()> {
    let data: Vec<u32> =
        (from..from.checked_add(length)?).map(|address| bus.read(address, Size::Byte)).collect::<Option<_>>()?;
    let missed = usize::from(bus.flash.failing_writes > 0);
    bus.flash.failing_writes -= missed as u32;
    for (cell, byte) in bus.flash.range(offset, length, PAGE)?.iter_mut().zip(&data).skip(missed) {
        *cell &= *byte as u8;
    }
    bus.flash.pages_written += data.len() / PAGE;
    Some(())
}
