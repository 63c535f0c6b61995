//! What the datasheet promises for the data lines in a read pulse.

use super::{Controller, InterfaceState, TransferKind};
use crate::{BUSY_FLAG, Bits, Nanos, rule::PendingBreach};

impl Controller {
    /// Takes the rise of E for a read, which fixes the byte that the controller drives.
    pub(super) fn begin_read(&mut self, at: Nanos, rs: bool) {
        if self.is_mid_byte() {
            // The second half comes from the same byte as the first.
            return;
        }
        self.output = if rs { self.promised_data(at) } else { self.promised_status(at) };
    }

    fn promised_data(&self, at: Nanos) -> Bits {
        if at >= self.busy.ready_by() { self.memory.output_register() } else { Bits::UNKNOWN }
    }

    fn promised_status(&self, at: Nanos) -> Bits {
        if at < self.flag_valid_at() {
            return Bits::UNKNOWN;
        }
        let address_settled_at = self.address_settled_at.unwrap_or_else(|| self.address_valid_at());
        let address = if at >= address_settled_at { self.memory.address_counter() } else { Bits::UNKNOWN };
        if at < self.busy.ready_by() {
            // An operation has no earliest end, so the flag is never promised to be high.
            return address;
        }
        // The flag is known, and is low.
        Bits::new(address.value(), address.mask() | BUSY_FLAG)
    }

    /// Returns what is promised for the data lines at `at`, in a read pulse. `observed` is what the host saw.
    pub(crate) fn sample(&mut self, at: Nanos, rs: bool, observed: Option<u8>) -> Bits {
        let read_delay = self.edges.check_read_delay(at, &self.limits, &mut self.checker);
        if let Err(breach) = read_delay {
            if self.pulse.early_sample.is_none() {
                self.pulse.early_sample = Some(PendingBreach { at, breach });
            }
            return Bits::UNKNOWN;
        }

        let kind = if rs { TransferKind::DataRead } else { TransferKind::StatusRead };
        match self.interface {
            InterfaceState::Unknown { .. } => Bits::UNKNOWN,
            InterfaceState::Ready(_) => {
                let saw_db7_low = observed.is_some_and(|byte| (byte & BUSY_FLAG) == 0);
                if kind == TransferKind::StatusRead && saw_db7_low {
                    self.busy.note_ready(self.pulse.rise, at);
                }
                self.output.only(self.interface.data_lines())
            }
            // The halves do not belong together, which the fall of E will report.
            InterfaceState::MidByte { kind: first_kind, .. } if first_kind != kind => Bits::UNKNOWN,
            // The low nibble comes on DB7 to DB4.
            InterfaceState::MidByte { .. } => Bits::new(self.output.value() << 4, self.output.mask() << 4),
        }
    }

    /// Whether the first half of a byte has come, and the second has not.
    pub(crate) fn is_mid_byte(&self) -> bool {
        matches!(self.interface, InterfaceState::MidByte { .. })
    }
}
