//! The DMA's channels, paced by the PIO FIFOs (RP2040 datasheet, 2.5).

use super::{Access, Size, Unsupported, system_bus::Bus};
use std::collections::VecDeque;

const CHANNELS: usize = 12;
/// Cycles from a transfer's read to its write.
const LATENCY: u8 = 4;
const ENABLE: u32 = 1 << 0;
const INCREMENT_READ: u32 = 1 << 4;
const INCREMENT_WRITE: u32 = 1 << 5;
const RING_ON_WRITE: u32 = 1 << 10;
const BUSY: u32 = 1 << 24;
/// Byte swapping and the sniffer.
const UNSUPPORTED_CONTROL: u32 = 0x00C0_0000;
/// Requests 0 to 15 come from the two PIO blocks.
const PIO_REQUESTS: u32 = 16;

#[derive(Debug, Clone, Copy, Default)]
struct Channel {
    read: u32,
    write: u32,
    reload: u32,
    control: u32,
    /// Transfers not yet read.
    to_start: u32,
    in_flight: u32,
}

impl Channel {
    fn request(&self) -> u32 {
        self.control >> 15 & 0x3F
    }

    fn size(&self) -> Size {
        [Size::Byte, Size::Half, Size::Word, Size::Word][self.control as usize >> 2 & 3]
    }

    fn next(&self, address: u32, increment: u32, ring: bool) -> u32 {
        let wrapping = match self.control >> 6 & 0xF {
            bits @ 1.. if ring => (1 << bits) - 1,
            _ => !0,
        };
        let step = if self.control & increment != 0 { self.size() as u32 } else { 0 };
        address & !wrapping | address.wrapping_add(step) & wrapping
    }
}

#[derive(Debug, Clone, Copy)]
struct Transfer {
    channel: usize,
    address: u32,
    value: u32,
    age: u8,
}

#[derive(Debug, Clone, Default)]
pub struct Dma {
    channels: [Channel; CHANNELS],
    /// The channels that have transfers to start.
    active: Vec<usize>,
    in_flight: VecDeque<Transfer>,
}

impl Dma {
    pub fn read(&self, offset: u32) -> Access<u32> {
        let channel = self.channels.get(offset as usize / 0x40).ok_or(Unsupported)?;
        let remaining = channel.to_start + channel.in_flight;
        Ok(match offset % 0x40 {
            0x00 => channel.read,
            0x04 => channel.write,
            0x08 => remaining,
            0x0C => channel.control | if remaining > 0 { BUSY } else { 0 },
            _ => return Err(Unsupported),
        })
    }

    pub fn write(&mut self, offset: u32, value: u32) -> Access<()> {
        let index = offset as usize / 0x40;
        let channel = self.channels.get_mut(index).ok_or(Unsupported)?;
        match offset % 0x40 {
            0x00 => channel.read = value,
            0x04 => channel.write = value,
            0x08 => channel.reload = value,
            0x0C => {
                channel.control = value & !BUSY;
                let chains = (value >> 11 & 0xF) as usize != index;
                if chains || value & UNSUPPORTED_CONTROL != 0 || channel.request() >= PIO_REQUESTS {
                    return Err(Unsupported);
                }
                if value & ENABLE != 0 && channel.to_start + channel.in_flight == 0 {
                    channel.to_start = channel.reload;
                }
                let wants =
                    |&index: &usize| self.channels[index].control & ENABLE != 0 && self.channels[index].to_start > 0;
                self.active = (0..CHANNELS).filter(wants).collect();
            }
            _ => return Err(Unsupported),
        }
        Ok(())
    }
}

impl Bus {
    fn dma_ready_channel(&self) -> Option<usize> {
        self.dma.active.iter().copied().find(|&index| {
            let channel = &self.dma.channels[index];
            let request = channel.request() as usize;
            channel.to_start > 0 && self.pio[request / 8].requests(request % 8, channel.in_flight as usize)
        })
    }

    /// One cycle: at most one write and one read. Returns whether the DMA did or awaits anything.
    pub(super) fn step_dma(&mut self) -> bool {
        let was_busy = !self.dma.in_flight.is_empty();
        self.dma.in_flight.iter_mut().for_each(|transfer| transfer.age += 1);
        if let Some(transfer) = self.dma.in_flight.pop_front_if(|transfer| transfer.age >= LATENCY) {
            let channel = &mut self.dma.channels[transfer.channel];
            channel.in_flight -= 1;
            let size = channel.size();
            if self.write(transfer.address, size, transfer.value).is_none() {
                self.stop(format!("the DMA wrote to {:#010x}, where nothing is", transfer.address));
            }
        }
        let Some(index) = self.dma_ready_channel() else { return was_busy };
        let before = self.dma.channels[index];
        let Some(value) = self.read(before.read, before.size()) else {
            self.stop(format!("the DMA read from {:#010x}, where nothing is", before.read));
            return false;
        };
        let ring_on_write = before.control & RING_ON_WRITE != 0;
        self.dma.channels[index] = Channel {
            read: before.next(before.read, INCREMENT_READ, !ring_on_write),
            write: before.next(before.write, INCREMENT_WRITE, ring_on_write),
            to_start: before.to_start - 1,
            in_flight: before.in_flight + 1,
            ..before
        };
        self.dma.in_flight.push_back(Transfer { channel: index, address: before.write, value, age: 0 });
        true
    }
}
