//! What can go wrong with the rig, as opposed to the panel.

use std::collections::VecDeque;

/// Something that goes wrong with the rig.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RigFault {
    /// The MCU takes a hard fault after this many more pulses on the enables.
    CrashAfterPulses(u64),
    /// Its core stops making progress then, until it is reset.
    HangAfterPulses(u64),
    /// It resets then, as in a brown-out.
    ResetAfterPulses(u64),
    /// It resets now.
    Reset,
    /// Its firmware stops the system clock, so that only the rescue port answers.
    ClockStops,
    /// The panel's supply ignores the MCU.
    SupplyStuck {
        /// Whether it stays on, or off.
        on: bool,
    },
    /// Each instruction takes this many times as long, as with flash cache misses.
    SlowCpu(u8),
    /// The byte at this offset of the flash changes, as if another build were there.
    FlashDiffers(usize),
    /// This many of the next writes to the flash go wrong.
    FlashFails(u32),
    /// Another program has the probe for this many attempts to attach.
    ProbeBusy(u32),
    /// The probe drops off the USB.
    ProbeGone {
        /// It comes back, and has to be opened again.
        returns: bool,
    },
    /// The serial port vanishes.
    PortGone {
        /// It comes back, perhaps under another name.
        returns: bool,
    },
    /// These bytes reach the host unasked.
    StaleBytes(&'static [u8]),
    /// The serial link garbles everything above this rate.
    LinkFailsAbove(u32),
    /// One byte on the serial link is hit.
    Glitch {
        /// Which way it was going.
        direction: LinkDirection,
        /// How many bytes pass that way unharmed first, counted from the last glitch.
        after_bytes: usize,
        /// What happens to it.
        glitch: Glitch,
    },
}

/// A direction on the serial link.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkDirection {
    /// Requests.
    Chip,
    /// Replies.
    Host,
}

/// What happens to a byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Glitch {
    /// It is lost.
    Dropped,
    /// It comes twice.
    Doubled,
    /// These bits flip.
    Flipped(u8),
}

/// The state of the Debug Probe's USB side.
#[derive(Debug, Default)]
pub struct Usb {
    pub stopping: bool,
    pub busy_attaches: u32,
    /// Counts the times that the probe has gone. A handle from an earlier life is dead.
    pub life: u32,
    pub probe_is_gone: bool,
    /// `Some` asks for the port to be closed, and if true for a new one.
    pub port_goes: Option<bool>,
    pub port_name: String,
    pub highest_baud: Option<u32>,
    pub stale: Vec<u8>,
    pub glitches: [VecDeque<(usize, Glitch)>; 2],
}

impl Usb {
    /// What arrives of `bytes`.
    pub fn carry(&mut self, towards: LinkDirection, bytes: &[u8]) -> Vec<u8> {
        let (pending, mut arrived) = (&mut self.glitches[towards as usize], Vec::with_capacity(bytes.len()));
        for &byte in bytes {
            match pending.pop_front_if(|(wait, _)| wait.checked_sub(1).map(|less| *wait = less).is_none()) {
                None => arrived.push(byte),
                Some((_, Glitch::Dropped)) => {}
                Some((_, Glitch::Doubled)) => arrived.extend([byte; 2]),
                Some((_, Glitch::Flipped(bits))) => arrived.push(byte ^ bits),
            }
        }
        arrived
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_glitch_hits_one_byte() {
        let mut usb = Usb::default();
        usb.glitches[LinkDirection::Host as usize].extend([
            (1, Glitch::Dropped),
            (0, Glitch::Doubled),
            (2, Glitch::Flipped(0x20)),
        ]);
        assert_eq!(
            [
                usb.carry(LinkDirection::Chip, b"abc"),
                usb.carry(LinkDirection::Host, b"abcd"),
                usb.carry(LinkDirection::Host, b"efg")
            ],
            [&b"abc"[..], b"accd", b"eFg"]
        );
    }
}
