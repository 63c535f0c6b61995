//! One PIO state machine, cycle by cycle (RP2040 datasheet, 3.4 and 3.5).
//!
//! Side-set, clock division, sticky outputs, `mov status` and the `exec` destinations are not simulated.

use crate::chip::{Access, Unsupported};
use std::collections::VecDeque;

/// FDEBUG's flags for state machine 0.
const RX_STALL: u32 = 1 << 0;
pub const RX_UNDER: u32 = 1 << 8;
pub const TX_OVER: u32 = 1 << 16;
const TX_STALL: u32 = 1 << 24;

const AUTOPUSH: u32 = 1 << 16;
const AUTOPULL: u32 = 1 << 17;
const IN_RIGHT: u32 = 1 << 18;
const OUT_RIGHT: u32 = 1 << 19;
const JOIN_TX: u32 = 1 << 30;
const JOIN_RX: u32 = 1 << 31;
const OUT: u16 = 3;

/// What the four machines have in common.
#[derive(Debug, Clone, Default)]
pub struct Shared {
    pub inputs: u32,
    pub levels: u32,
    pub directions: u32,
    pub irq: u8,
    pub debug: u32,
}

/// What the last cycle was spent on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wait {
    No,
    /// A `jmp x--` to itself.
    Counting,
    OnPin(u32),
    /// A FIFO or an IRQ flag.
    Blocked,
}

enum Flow {
    Next,
    Jump(u32),
    Stall(Wait),
}

#[derive(Debug, Clone)]
pub struct Machine {
    pub pc: u8,
    pub x: u32,
    y: u32,
    isr: u32,
    osr: u32,
    shifted_in: u32,
    shifted_out: u32,
    delay: u16,
    irq_raised: bool,
    pub wait: Wait,
    pub tx: VecDeque<u32>,
    pub rx: VecDeque<u32>,
    pub exec_control: u32,
    pub shift_control: u32,
    pub pin_control: u32,
}

impl Default for Machine {
    fn default() -> Self {
        Self {
            pc: 0,
            x: 0,
            y: 0,
            isr: 0,
            osr: 0,
            shifted_in: 0,
            shifted_out: 32,
            delay: 0,
            irq_raised: false,
            wait: Wait::No,
            tx: VecDeque::new(),
            rx: VecDeque::new(),
            exec_control: 0x1F << 12,
            shift_control: IN_RIGHT | OUT_RIGHT,
            pin_control: 5 << 26,
        }
    }
}

/// A bit count in which 0 means 32.
fn count(field: u32) -> u32 {
    (field.wrapping_sub(1) & 0x1F) + 1
}

fn low_bits(bits: u32) -> u32 {
    ((1_u64 << bits.min(32)) - 1) as u32
}

fn write_pins(pins: &mut u32, base: u32, count: u32, value: u32) {
    let mask = low_bits(count).rotate_left(base & 0x1F);
    *pins = *pins & !mask | value.rotate_left(base & 0x1F) & mask;
}

impl Machine {
    pub fn restart(&mut self) {
        (self.isr, self.shifted_in, self.shifted_out) = (0, 0, 32);
        (self.delay, self.irq_raised, self.wait) = (0, false, Wait::No);
    }

    pub fn set_exec_control(&mut self, value: u32) -> Access<()> {
        const SIDE_SET_AND_STICKY: u32 = 0x6006_0000;
        self.exec_control = value;
        if value & SIDE_SET_AND_STICKY == 0 { Ok(()) } else { Err(Unsupported) }
    }

    pub fn set_pin_control(&mut self, value: u32) -> Access<()> {
        self.pin_control = value;
        if value >> 29 == 0 { Ok(()) } else { Err(Unsupported) }
    }

    pub fn set_shift_control(&mut self, value: u32) {
        if (self.shift_control ^ value) & (JOIN_RX | JOIN_TX) != 0 {
            self.tx.clear();
            self.rx.clear();
        }
        self.shift_control = value;
    }

    fn depth(&self, mine: u32, theirs: u32) -> usize {
        4 + 4 * usize::from(self.is(mine)) - 4 * usize::from(self.is(theirs))
    }

    pub fn tx_depth(&self) -> usize {
        self.depth(JOIN_TX, JOIN_RX)
    }

    fn rx_is_full(&self) -> bool {
        self.rx.len() >= self.depth(JOIN_RX, JOIN_TX)
    }

    /// Its bits of FSTAT, as for machine 0.
    pub fn fifo_status(&self) -> u32 {
        u32::from_le_bytes(
            [self.rx_is_full(), self.rx.is_empty(), self.tx.len() >= self.tx_depth(), self.tx.is_empty()].map(u8::from),
        )
    }

    fn is(&self, flag: u32) -> bool {
        self.shift_control & flag != 0
    }

    fn osr_is_spent(&self) -> bool {
        self.shifted_out >= count(self.shift_control >> 25)
    }

    fn push_threshold(&self) -> u32 {
        count(self.shift_control >> 20)
    }

    /// An instruction written to SMx_INSTR, which runs even while the machine is disabled.
    pub fn force(&mut self, index: usize, instruction: u16, shared: &mut Shared) -> Access<()> {
        self.wait = Wait::No;
        match self.execute(index, instruction, shared)? {
            Flow::Next => {}
            Flow::Jump(address) => self.pc = address as u8 & 0x1F,
            Flow::Stall(_) => return Err(Unsupported),
        }
        Ok(())
    }

    pub fn step(&mut self, index: usize, program: &[u16; 32], shared: &mut Shared) -> Access<()> {
        self.wait = Wait::No;
        if self.delay > 0 {
            self.delay -= 1;
            self.autopull();
            return Ok(());
        }
        let instruction = program[usize::from(self.pc)];
        let flow = self.execute(index, instruction, shared)?;
        let pulled = instruction >> 13 != OUT && self.autopull();
        let next = match flow {
            Flow::Stall(wait) => {
                self.wait = if pulled { Wait::No } else { wait };
                return Ok(());
            }
            Flow::Jump(address) => address,
            Flow::Next if u32::from(self.pc) == self.exec_control >> 12 & 0x1F => self.exec_control >> 7,
            Flow::Next => u32::from(self.pc) + 1,
        } as u8
            & 0x1F;
        if !pulled && next == self.pc && instruction == 0x0040 | u16::from(self.pc) {
            self.wait = Wait::Counting;
        }
        (self.pc, self.delay) = (next, instruction >> 8 & 0x1F);
        Ok(())
    }

    fn autopull(&mut self) -> bool {
        self.is(AUTOPULL) && self.osr_is_spent() && self.pull()
    }

    fn pull(&mut self) -> bool {
        self.tx.pop_front().map(|word| (self.osr, self.shifted_out) = (word, 0)).is_some()
    }

    fn execute(&mut self, index: usize, instruction: u16, shared: &mut Shared) -> Access<Flow> {
        let (target, operand) = (u32::from(instruction >> 5 & 7), u32::from(instruction & 0x1F));
        let irq_bit = 1 << if operand & 0x10 == 0 { operand & 7 } else { operand & 4 | (operand + index as u32) & 3 };
        match instruction >> 13 {
            0 => Ok(if self.condition(target, shared) { Flow::Jump(operand) } else { Flow::Next }),
            1 => {
                let pin = match target & 3 {
                    0 => operand,
                    1 => (operand + (self.pin_control >> 15)) & 0x1F,
                    _ => return Err(Unsupported),
                };
                Ok(if shared.inputs >> pin & 1 == target >> 2 { Flow::Next } else { Flow::Stall(Wait::OnPin(pin)) })
            }
            2 => Ok(self.shift_in(index, self.source(target, shared)?, count(operand), shared)),
            OUT => self.shift_out(index, target, count(operand), shared),
            4 => Ok(self.push_or_pull(index, target, shared)),
            5 => {
                let value = self.source(operand & 7, shared)?;
                let value =
                    [value, !value, value.reverse_bits()].get(operand as usize >> 3).copied().ok_or(Unsupported)?;
                match target {
                    3 | 4 => return Err(Unsupported),
                    6 => self.shifted_in = 0,
                    7 => {
                        (self.osr, self.shifted_out) = (value, 0);
                        return Ok(Flow::Next);
                    }
                    _ => {}
                }
                self.store(target, value, self.out_pins(), shared)
            }
            6 if target & 2 != 0 => {
                shared.irq &= !irq_bit;
                Ok(Flow::Next)
            }
            6 => {
                if !self.irq_raised {
                    shared.irq |= irq_bit;
                }
                self.irq_raised = target & 1 != 0 && shared.irq & irq_bit != 0;
                Ok(if self.irq_raised { Flow::Stall(Wait::Blocked) } else { Flow::Next })
            }
            _ => self.store(target, operand, (self.pin_control >> 5, self.pin_control >> 26 & 7), shared),
        }
    }

    fn condition(&mut self, condition: u32, shared: &Shared) -> bool {
        let count_down = |register: &mut u32| std::mem::replace(register, register.wrapping_sub(1)) != 0;
        match condition {
            0 => true,
            1 => self.x == 0,
            2 => count_down(&mut self.x),
            3 => self.y == 0,
            4 => count_down(&mut self.y),
            5 => self.x != self.y,
            6 => shared.inputs >> (self.exec_control >> 24 & 0x1F) & 1 != 0,
            _ => !self.osr_is_spent(),
        }
    }

    fn source(&self, source: u32, shared: &Shared) -> Access<u32> {
        Ok(match source {
            0 => shared.inputs.rotate_right(self.pin_control >> 15 & 0x1F),
            1 => self.x,
            2 => self.y,
            3 => 0,
            6 => self.isr,
            // With autopull, a spent OSR races with the DMA.
            7 if !(self.is(AUTOPULL) && self.osr_is_spent()) => self.osr,
            _ => return Err(Unsupported),
        })
    }

    fn out_pins(&self) -> (u32, u32) {
        (self.pin_control, self.pin_control >> 20 & 0x3F)
    }

    /// Every mapped pin is written, whatever the instruction's bit count.
    fn store(&mut self, destination: u32, value: u32, (base, pins): (u32, u32), shared: &mut Shared) -> Access<Flow> {
        match destination {
            0 => write_pins(&mut shared.levels, base, pins, value),
            1 => self.x = value,
            2 => self.y = value,
            3 => {}
            4 => write_pins(&mut shared.directions, base, pins, value),
            5 => return Ok(Flow::Jump(value)),
            6 => self.isr = value,
            _ => return Err(Unsupported),
        }
        Ok(Flow::Next)
    }

    fn shift_in(&mut self, index: usize, value: u32, bits: u32, shared: &mut Shared) -> Flow {
        let shifted = (self.shifted_in + bits).min(32);
        let pushes = self.is(AUTOPUSH) && shifted >= self.push_threshold();
        if pushes && self.rx_is_full() {
            shared.debug |= RX_STALL << index;
            return Flow::Stall(Wait::Blocked);
        }
        let (isr, value) = (u64::from(self.isr), u64::from(value & low_bits(bits)));
        self.isr = if self.is(IN_RIGHT) { (value << 32 | isr) >> bits } else { isr << bits | value } as u32;
        self.shifted_in = shifted;
        if pushes {
            self.rx.push_back(std::mem::take(&mut self.isr));
            self.shifted_in = 0;
        }
        Flow::Next
    }

    fn shift_out(&mut self, index: usize, destination: u32, bits: u32, shared: &mut Shared) -> Access<Flow> {
        // An OUT cannot refill the OSR and shift from it in the same cycle.
        if self.is(AUTOPULL) && self.osr_is_spent() {
            if self.pull() {
                return Ok(Flow::Stall(Wait::No));
            }
            shared.debug |= TX_STALL << index;
            return Ok(Flow::Stall(Wait::Blocked));
        }
        let osr = u64::from(self.osr);
        let (value, rest) = if self.is(OUT_RIGHT) { (osr, osr >> bits) } else { (osr >> (32 - bits), osr << bits) };
        (self.osr, self.shifted_out) = (rest as u32, (self.shifted_out + bits).min(32));
        if destination == 6 {
            self.shifted_in = bits;
        }
        self.autopull();
        self.store(destination, value as u32 & low_bits(bits), self.out_pins(), shared)
    }

    fn push_or_pull(&mut self, index: usize, flags: u32, shared: &mut Shared) -> Flow {
        let (is_pull, conditional, blocking) = (flags & 4 != 0, flags & 2 != 0, flags & 1 != 0);
        if is_pull {
            let skipped = (conditional && !self.osr_is_spent()) || (self.is(AUTOPULL) && self.shifted_out == 0);
            if !skipped && !self.pull() {
                if blocking {
                    shared.debug |= TX_STALL << index;
                    return Flow::Stall(Wait::Blocked);
                }
                (self.osr, self.shifted_out) = (self.x, 0);
            }
        } else if !conditional || self.shifted_in >= self.push_threshold() {
            if !self.rx_is_full() {
                self.rx.push_back(self.isr);
            } else {
                shared.debug |= RX_STALL << index;
                if blocking {
                    return Flow::Stall(Wait::Blocked);
                }
            }
            (self.isr, self.shifted_in) = (0, 0);
        }
        Flow::Next
    }
}
