//! UART0, a PL011, with both wires in real bit times (RP2040 datasheet, 4.2).

use super::{Access, Picos, Unsupported};
use std::collections::VecDeque;

const FIFO_DEPTH: usize = 32;
const FRAMING_ERROR: u32 = 1 << 8;
const OVERRUN_ERROR: u32 = 1 << 11;
const RSR_OVERRUN: u32 = 1 << 3;
const FIFO_ENABLE: u32 = 1 << 4;
/// LCR_H for eight bits, no parity and one stop bit, FIFO enable aside.
const FORMAT_8N1: u32 = 0x60;
const UART_ENABLE: u32 = 1 << 0;
const TX_ENABLE: u32 = 1 << 8;
const RX_ENABLE: u32 = 1 << 9;
const RX_INTERRUPT: u32 = 1 << 4;
const TIMEOUT_INTERRUPT: u32 = 1 << 6;

/// Whether a receiver at one rate makes sense of a sender at the other.
pub fn rates_match(first: u32, second: u32) -> bool {
    u64::from(first.abs_diff(second)) * 100 <= u64::from(first) * 3
}

fn bit_times(bits: u64, baud: u32) -> Picos {
    bits * 1_000_000_000_000 / u64::from(baud.max(1))
}

/// How the UART is connected.
#[derive(Debug, Clone, Copy, Default)]
pub struct Connection {
    pub clock_hz: Option<u64>,
    pub tx_pin: bool,
    pub rx_pin: bool,
}

/// A byte on its way in.
#[derive(Debug, Clone, Copy)]
struct Incoming {
    ends: Picos,
    byte: u8,
    baud: u32,
}

#[derive(Debug, Clone, Default)]
pub struct Uart {
    pub connection: Connection,
    /// Bytes that have left the pin, each with its rate.
    pub transmitted: Vec<(u8, u32)>,
    /// The last byte to leave was not a zero, which delimits frames.
    in_frame: bool,
    incoming: VecDeque<Incoming>,
    registers: Registers,
}

#[derive(Debug, Clone, Default)]
struct Registers {
    integer: u32,
    fraction: u32,
    /// The two above in 64ths, as of the last write to LCR_H.
    divisor: u32,
    line: u32,
    control: u32,
    levels: u32,
    mask: u32,
    dma: u32,
    status: u32,
    rx: VecDeque<u32>,
    tx: VecDeque<u8>,
    shifting: Option<(Picos, u8)>,
    lost_a_byte: bool,
    timeout_due: Option<Picos>,
    timed_out: bool,
}

impl Uart {
    pub fn reset(&mut self) {
        self.registers = Registers { control: TX_ENABLE | RX_ENABLE, levels: 0x12, ..Registers::default() };
    }

    /// The far end sends `bytes` back to back, from `start` or once the wire is free.
    pub fn send_to_chip(&mut self, start: Picos, bytes: &[u8], baud: u32) {
        let start = self.incoming.back().map_or(start, |last| last.ends.max(start));
        let timed = bytes.iter().zip(1..).map(|(&byte, count)| Incoming {
            ends: start + bit_times(10 * count, baud),
            byte,
            baud,
        });
        self.incoming.extend(timed);
    }

    /// The rate of one direction, if that is running.
    fn baud(&self, direction: u32) -> Option<u32> {
        let running = self.registers.control & (UART_ENABLE | direction) == UART_ENABLE | direction;
        (4 * self.connection.clock_hz?)
            .checked_div(self.registers.divisor.into())
            .filter(|_| running)
            .map(|baud| baud as u32)
    }

    pub fn is_listening(&self) -> bool {
        self.baud(RX_ENABLE).is_some()
    }

    fn depth(&self) -> usize {
        if self.registers.line & FIFO_ENABLE != 0 { FIFO_DEPTH } else { 1 }
    }

    fn is_8n1(&self) -> bool {
        self.registers.line & !FIFO_ENABLE == FORMAT_8N1
    }

    fn plain_register(&mut self, offset: u32) -> Access<&mut u32> {
        let registers = &mut self.registers;
        Ok(match offset {
            0x04 => &mut registers.status,
            0x24 => &mut registers.integer,
            0x28 => &mut registers.fraction,
            0x2C => &mut registers.line,
            0x30 => &mut registers.control,
            0x34 => &mut registers.levels,
            0x38 => &mut registers.mask,
            0x48 => &mut registers.dma,
            _ => return Err(Unsupported),
        })
    }

    pub fn read(&mut self, offset: u32) -> Access<u32> {
        let depth = self.depth();
        let registers = &mut self.registers;
        match offset {
            0x00 => {
                let entry = registers.rx.pop_front();
                if registers.rx.is_empty() {
                    (registers.timed_out, registers.timeout_due) = (false, None);
                }
                Ok(entry.unwrap_or(0))
            }
            0x18 => {
                let (rx, tx) = (registers.rx.len(), registers.tx.len());
                // BUSY, RXFE, TXFF, RXFF and TXFE.
                let flags = [tx > 0 || registers.shifting.is_some(), rx == 0, tx >= depth, rx >= depth, tx == 0];
                Ok(flags.into_iter().zip(3..).map(|(set, bit)| u32::from(set) << bit).sum())
            }
            _ => self.plain_register(offset).copied(),
        }
    }

    pub fn write(&mut self, now: Picos, offset: u32, value: u32) -> Access<()> {
        match offset {
            0x00 if self.registers.tx.len() < self.depth() => self.registers.tx.push_back(value as u8),
            0x00 => {}
            0x04 => self.registers.status = 0,
            0x38 if value & !(RX_INTERRUPT | TIMEOUT_INTERRUPT) != 0 => return Err(Unsupported),
            _ => *self.plain_register(offset)? = value,
        }
        if offset == 0x2C {
            self.registers.divisor = (self.registers.integer & 0xFFFF) << 6 | self.registers.fraction & 0x3F;
        }
        self.start_shifting(now);
        Ok(())
    }

    fn start_shifting(&mut self, now: Picos) {
        if let (None, Some(baud)) = (self.registers.shifting, self.baud(TX_ENABLE)) {
            self.registers.shifting = self.registers.tx.pop_front().map(|byte| (now + bit_times(10, baud), byte));
        }
    }

    pub fn next_event(&self) -> Option<Picos> {
        let arrival = self.incoming.front().map(|byte| byte.ends);
        [arrival, self.registers.shifting.map(|(ends, _)| ends), self.registers.timeout_due].into_iter().flatten().min()
    }

    /// Returns whether the last byte of a frame has left.
    pub fn catch_up(&mut self, now: Picos) -> bool {
        let mut frame_ended = false;
        while let Some((ends, byte)) = self.registers.shifting.take_if(|&mut (ends, _)| ends <= now) {
            if let Some(baud) = self.baud(TX_ENABLE).filter(|_| self.connection.tx_pin) {
                self.transmitted.push((byte, if self.is_8n1() { baud } else { 0 }));
            }
            frame_ended |= std::mem::replace(&mut self.in_frame, byte != 0) && byte == 0;
            self.start_shifting(ends);
        }
        while let Some(incoming) = self.incoming.pop_front_if(|byte| byte.ends <= now) {
            self.receive(incoming);
        }
        if self.registers.timeout_due.take_if(|&mut due| due <= now).is_some() {
            self.registers.timed_out = true;
        }
        frame_ended
    }

    fn receive(&mut self, incoming: Incoming) {
        let Some(baud) = self.baud(RX_ENABLE).filter(|_| self.connection.rx_pin) else { return };
        let readable = self.is_8n1() && rates_match(baud, incoming.baud);
        let full = self.registers.rx.len() >= self.depth();
        let registers = &mut self.registers;
        if full {
            registers.status |= RSR_OVERRUN;
            registers.lost_a_byte = true;
        } else {
            let entry = if readable { incoming.byte.into() } else { u32::from(!incoming.byte) | FRAMING_ERROR };
            registers.rx.push_back(entry | if std::mem::take(&mut registers.lost_a_byte) { OVERRUN_ERROR } else { 0 });
        }
        registers.timeout_due = Some(incoming.ends + bit_times(32, baud));
    }

    pub fn interrupt(&self) -> bool {
        let registers = &self.registers;
        let level = [4, 8, 16, 24, 28][(registers.levels as usize >> 3 & 7).min(4)].min(self.depth());
        (registers.mask & RX_INTERRUPT != 0 && registers.rx.len() >= level)
            || (registers.mask & TIMEOUT_INTERRUPT != 0 && registers.timed_out)
    }
}
