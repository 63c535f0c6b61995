//! Address decoding, atomic register aliases and RESETS (RP2040 datasheet, 2.1.2, 2.2 and 2.14).

use super::{
    Access, Unsupported,
    clocks::{Block as Clock, Pll},
    dma::Dma,
    pio::Pio,
    system_bus::Bus,
    timer::Timer,
};

const FLASH: u32 = 0x1000_0000;
const SRAM: u32 = 0x2000_0000;
const SSI_ENABLE: u32 = 0x08;

/// Bits of RESETS.
pub const ALL_BLOCKS: u32 = 0x01FF_FFFF;
const BUSCTRL: u32 = 1 << 1;
const DMA: u32 = 1 << 2;
const IO_BANK0: u32 = 1 << 5;
const PADS_BANK0: u32 = 1 << 8;
const PADS_QSPI: u32 = 1 << 9;
const PIO0: u32 = 1 << 10;
const PLL_SYS: u32 = 1 << 12;
const TIMER: u32 = 1 << 21;
const UART0: u32 = 1 << 22;

/// The width of an access, in bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Size {
    Byte = 1,
    Half = 2,
    Word = 4,
}

impl Size {
    fn mask(self) -> u32 {
        u32::MAX >> (32 - 8 * self as u32)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Block {
    Resets,
    Clock(Clock),
    Functions,
    Pads,
    Uart,
    Timer,
    Dma,
    Pio(usize),
    Sio,
    /// The flash's serial interface, with just enough for the second-stage loader.
    Ssi,
    /// Settings that have no effect here: flash pads and bus priorities.
    Inert,
}

/// The block at an address, and its bit in RESETS. `None` is a bus fault.
fn decode(address: u32) -> Option<Access<(Block, u32)>> {
    Some(Ok(match address & !0x3FFF {
        0x1800_0000 => (Block::Ssi, 0),
        0x4000_8000 => (Block::Clock(Clock::Generators), 0),
        0x4000_C000 => (Block::Resets, 0),
        0x4001_4000 => (Block::Functions, IO_BANK0),
        0x4001_C000 => (Block::Pads, PADS_BANK0),
        0x4002_0000 => (Block::Inert, PADS_QSPI),
        0x4002_4000 => (Block::Clock(Clock::Crystal), 0),
        0x4002_8000 => (Block::Clock(Clock::Pll(0)), PLL_SYS),
        0x4002_C000 => (Block::Clock(Clock::Pll(1)), PLL_SYS << 1),
        0x4003_0000 => (Block::Inert, BUSCTRL),
        0x4003_4000 => (Block::Uart, UART0),
        0x4005_4000 => (Block::Timer, TIMER),
        0x4005_8000 => (Block::Clock(Clock::Watchdog), 0),
        0x5000_0000 => (Block::Dma, DMA),
        0x5020_0000 => (Block::Pio(0), PIO0),
        0x5030_0000 => (Block::Pio(1), PIO0 << 1),
        0xD000_0000 => (Block::Sio, 0),
        0x1400_0000..0x1600_0000 | 0x4000_0000..0x5050_0000 => return Some(Err(Unsupported)),
        _ => return None,
    }))
}

fn load(memory: &[u8], offset: u32, size: Size) -> Option<u32> {
    let bytes = memory.get(offset as usize..)?;
    Some(match size {
        Size::Byte => (*bytes.first()?).into(),
        Size::Half => u16::from_le_bytes(*bytes.first_chunk()?).into(),
        Size::Word => u32::from_le_bytes(*bytes.first_chunk()?),
    })
}

impl Bus {
    /// `None` is a bus fault.
    #[inline]
    pub fn read(&mut self, address: u32, size: Size) -> Option<u32> {
        match address >> 24 {
            _ if address & (size as u32 - 1) != 0 => None,
            0x00 => load(&self.rom, address, size),
            0x10 => load(&self.flash.bytes, address - FLASH, size).filter(|_| self.flash.mapped),
            0x20 => load(&self.sram, address - SRAM, size),
            _ => self
                .access(address, |bus, block| bus.read_register(block, address & 0xFFC))
                .map(|word| word >> (8 * (address & 3)) & size.mask()),
        }
    }

    /// `None` is a bus fault.
    #[inline]
    pub fn write(&mut self, address: u32, size: Size, value: u32) -> Option<()> {
        match address >> 24 {
            _ if address & (size as u32 - 1) != 0 => None,
            0x20 => {
                let place = self.sram.get_mut((address - SRAM) as usize..)?.get_mut(..size as usize)?;
                place.copy_from_slice(&value.to_le_bytes()[..size as usize]);
                Some(())
            }
            _ => self.access(address, |bus, block| {
                // A narrow write reaches a register repeated across the whole word.
                let value = (value & size.mask()) * (u32::MAX / size.mask());
                let offset = address & 0xFFC;
                let value = match address >> 12 & 3 {
                    0 => value,
                    1 => bus.read_register(block, offset)? ^ value,
                    2 => bus.read_register(block, offset)? | value,
                    _ => bus.read_register(block, offset)? & !value,
                };
                bus.write_register(block, offset, value)
            }),
        }
    }

    /// A block that is held in reset reads as zero and ignores writes.
    fn access<T: Default>(&mut self, address: u32, action: impl FnOnce(&mut Self, Block) -> Access<T>) -> Option<T> {
        let outcome = decode(address)?
            .and_then(|(block, reset)| if self.held & reset == 0 { action(self, block) } else { Ok(T::default()) });
        outcome.ok().or_else(|| self.unsupported(address))
    }

    fn read_register(&mut self, block: Block, offset: u32) -> Access<u32> {
        match (block, offset) {
            (Block::Resets, 0x00) => Ok(self.held),
            (Block::Resets, 0x08) => Ok(!self.held & ALL_BLOCKS),
            (Block::Clock(clock), _) => self.clocks.read(clock, offset),
            (Block::Functions, _) => self.gpio.read_control(offset),
            (Block::Pads, _) => self.gpio.read_pad(offset),
            (Block::Uart, _) => self.uart.read(offset).inspect(|_| self.reschedule()),
            (Block::Timer, _) => self.timer.read(self.now, offset),
            (Block::Dma, _) => self.dma.read(offset),
            (Block::Pio(index), _) => self.pio[index].read(offset).inspect(|_| self.stir()),
            (Block::Ssi, SSI_ENABLE) => Ok(self.flash.mapped.into()),
            // The status: transmit FIFO empty, not busy.
            (Block::Ssi, 0x28) => Ok(0x06),
            // Every answer from the flash: quad mode is on already.
            (Block::Ssi, 0x60) => Ok(0x02),
            (Block::Sio, 0x04) => Ok(self.read_pads()),
            (Block::Sio, _) => self.sio.read(offset),
            (Block::Inert, _) => Ok(0),
            (Block::Resets | Block::Ssi, _) => Err(Unsupported),
        }
    }

    fn write_register(&mut self, block: Block, offset: u32, value: u32) -> Access<()> {
        match block {
            Block::Resets if offset == 0 => self.hold(value & ALL_BLOCKS),
            Block::Clock(clock) => self.clocks.write(clock, offset, value)?,
            Block::Functions => self.gpio.write_control(offset, value)?,
            Block::Pads => self.gpio.write_pad(offset, value)?,
            Block::Uart => return self.uart.write(self.now, offset, value).map(|()| self.reschedule()),
            Block::Timer => return self.timer.write(self.now, offset, value).map(|()| self.retime()),
            Block::Dma => return self.dma.write(offset, value).map(|()| self.stir()),
            Block::Pio(index) => return self.pio[index].write(offset, value).map(|()| self.stir()),
            Block::Sio => return self.sio.write(offset, value).map(|()| self.stir()),
            Block::Ssi if offset == SSI_ENABLE => self.flash.mapped = value & 1 != 0,
            Block::Ssi | Block::Inert => {}
            Block::Resets => return Err(Unsupported),
        }
        self.reconnect();
        Ok(())
    }

    /// Holds exactly these blocks in reset.
    pub fn hold(&mut self, blocks: u32) {
        self.held = blocks;
        let holds = |block: u32| blocks & block != 0;
        for index in 0..2 {
            if holds(PIO0 << index) {
                self.pio[index] = Pio::default();
            }
            if holds(PLL_SYS << index) {
                self.clocks.plls[index] = Pll::default();
            }
        }
        if holds(DMA) {
            self.dma = Dma::default();
        }
        if holds(IO_BANK0) {
            self.gpio.reset_functions();
        }
        if holds(PADS_BANK0) {
            self.gpio.reset_pads();
        }
        if holds(TIMER) {
            self.timer = Timer::default();
        }
        if holds(UART0) {
            self.uart.reset();
        }
    }

    pub fn timer_is_held(&self) -> bool {
        self.held & TIMER != 0
    }

    /// What the boot ROM does before it reads the flash.
    pub fn prepare_flash_interface(&mut self) {
        self.held &= !PADS_QSPI;
    }
}
