//! A PIO block's registers (RP2040 datasheet, 3.7).

mod state_machine;

use super::{Access, Unsupported};
use state_machine::{Machine, Shared, Wait};

const MACHINES: usize = 4;
const FIRST_MACHINE: u32 = 0xC8;
const MACHINE_STRIDE: u32 = 0x18;
const DIVIDE_BY_ONE: u32 = 1 << 16;

#[derive(Debug, Clone, Default)]
pub struct Pio {
    machines: [Machine; MACHINES],
    shared: Shared,
    program: [u16; 32],
    enabled: u32,
    interrupt_enable: u32,
}

impl Pio {
    /// The levels that it puts out, and the pins on which it does.
    pub fn outputs(&self) -> (u32, u32) {
        (self.shared.levels, self.shared.directions)
    }

    /// Its first interrupt line.
    pub fn interrupt(&self) -> bool {
        u32::from(self.shared.irq & 0xF) << 8 & self.interrupt_enable != 0
    }

    /// Whether a DMA request is up, given the transfers already on their way. 0 to 3 are the TX FIFOs.
    pub fn requests(&self, request: usize, in_flight: usize) -> bool {
        let machine = &self.machines[request % MACHINES];
        if request < MACHINES { machine.tx.len() + in_flight < machine.tx_depth() } else { !machine.rx.is_empty() }
    }

    fn running(&self) -> impl Iterator<Item = usize> + use<> {
        let enabled = self.enabled;
        (0..(u32::BITS - enabled.leading_zeros()) as usize).filter(move |index| enabled >> index & 1 != 0)
    }

    /// One cycle. `inputs` have been through the synchronisers.
    pub fn step(&mut self, inputs: u32) -> Access<()> {
        self.shared.inputs = inputs;
        self.running().try_for_each(|index| self.machines[index].step(index, &self.program, &mut self.shared))
    }

    /// For how many cycles nothing but a delay count changes, if the `steady` pins do not.
    /// `None` is for ever.
    pub fn quiet_cycles(&self, steady: u32) -> Option<u64> {
        let quiet = |index: usize| match self.machines[index].wait {
            Wait::No => Some(0),
            Wait::Counting => Some(self.machines[index].x.into()),
            Wait::OnPin(pin) if steady >> pin & 1 == 0 => Some(0),
            Wait::OnPin(_) | Wait::Blocked => None,
        };
        self.running().filter_map(quiet).min()
    }

    /// Passes over that many cycles.
    pub fn skip(&mut self, cycles: u64) {
        for index in self.running() {
            if self.machines[index].wait == Wait::Counting {
                self.machines[index].x -= cycles as u32;
            }
        }
    }

    fn machine_register(offset: u32) -> Access<(usize, u32)> {
        let offset = offset.checked_sub(FIRST_MACHINE).ok_or(Unsupported)?;
        Some(((offset / MACHINE_STRIDE) as usize, offset % MACHINE_STRIDE))
            .filter(|&(index, _)| index < MACHINES)
            .ok_or(Unsupported)
    }

    pub fn read(&mut self, offset: u32) -> Access<u32> {
        Ok(match offset {
            0x00 => self.enabled,
            0x04 => self.machines.iter().zip(0..).map(|(machine, index)| machine.fifo_status() << index).sum(),
            0x08 => self.shared.debug,
            0x20..0x30 => {
                let index = (offset as usize - 0x20) / 4;
                self.machines[index].rx.pop_front().unwrap_or_else(|| {
                    self.shared.debug |= state_machine::RX_UNDER << index;
                    0
                })
            }
            0x30 => self.shared.irq.into(),
            0x12C => self.interrupt_enable,
            _ => match Self::machine_register(offset)? {
                (_, 0x00) => DIVIDE_BY_ONE,
                (index, 0x04) => self.machines[index].exec_control,
                (index, 0x08) => self.machines[index].shift_control,
                (index, 0x0C) => self.machines[index].pc.into(),
                (index, 0x14) => self.machines[index].pin_control,
                _ => return Err(Unsupported),
            },
        })
    }

    pub fn write(&mut self, offset: u32, value: u32) -> Access<()> {
        match offset {
            0x00 => {
                self.enabled = value & 0xF;
                (0..MACHINES)
                    .filter(|index| value >> (4 + index) & 1 != 0)
                    .for_each(|index| self.machines[index].restart());
            }
            0x08 => self.shared.debug &= !value,
            0x10..0x20 => {
                let index = (offset as usize - 0x10) / 4;
                let machine = &mut self.machines[index];
                if machine.tx.len() < machine.tx_depth() {
                    machine.tx.push_back(value);
                } else {
                    self.shared.debug |= state_machine::TX_OVER << index;
                }
            }
            0x30 => self.shared.irq &= !(value as u8),
            0x48..FIRST_MACHINE => self.program[(offset as usize - 0x48) / 4] = value as u16,
            0x12C if value & 0xFF == 0 => self.interrupt_enable = value,
            _ => match Self::machine_register(offset)? {
                (_, 0x00) if value == DIVIDE_BY_ONE => {}
                (index, 0x04) => self.machines[index].set_exec_control(value)?,
                (index, 0x08) => self.machines[index].set_shift_control(value),
                (index, 0x10) => self.machines[index].force(index, value as u16, &mut self.shared)?,
                (index, 0x14) => self.machines[index].set_pin_control(value)?,
                _ => return Err(Unsupported),
            },
        }
        Ok(())
    }
}
