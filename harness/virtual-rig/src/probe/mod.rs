//! A debug probe that probe-rs drives as it would a real one, register by register.

mod dap;

use crate::{chip::Chip, rig_fault::Usb};
use dap::Dap;
use parking_lot::{FairMutex, Mutex};
use probe_rs::{
    CoreStatus,
    architecture::arm::{
        ArmCommunicationInterface, ArmDebugInterface, ArmError, DapProbe, RawDapAccess, RegisterAddress,
        sequences::ArmDebugSequence,
    },
    probe::{DebugProbe, DebugProbeError, WireProtocol},
};
use std::{fmt, io::ErrorKind, sync::Arc};

/// The packet request and turnaround that precede the 32 bits of a TARGETSEL write.
const TARGETSEL: u64 = 0x1F99;
const TARGETSEL_BITS: u8 = 13;
const LINE_RESET_BITS: u32 = 50;

pub struct VirtualProbe {
    chip: Arc<FairMutex<Chip>>,
    usb: Arc<Mutex<Usb>>,
    life: u32,
    dap: Dap,
    speed_khz: u32,
}

impl VirtualProbe {
    pub fn new(chip: Arc<FairMutex<Chip>>, usb: Arc<Mutex<Usb>>) -> Self {
        let life = usb.lock().life;
        Self { chip, usb, life, dap: Dap::default(), speed_khz: 1_000 }
    }

    fn is_plugged_in(&self) -> Result<(), DebugProbeError> {
        let usb = self.usb.lock();
        if usb.probe_is_gone || usb.life != self.life {
            Err(DebugProbeError::Usb(ErrorKind::NotConnected.into()))
        } else {
            Ok(())
        }
    }

    fn transfer(&mut self, address: RegisterAddress, written: Option<u32>) -> Result<u32, ArmError> {
        self.is_plugged_in()?;
        let mut chip = self.chip.lock();
        match chip.trap() {
            Some(why) => Err(ArmError::Other(format!("the virtual chip has stopped: {why}"))),
            None => Ok(self.dap.transfer(&mut chip, address.is_ap(), address.a2_and_3(), written)?),
        }
    }
}

/// A Debug Probe has neither JTAG nor a reset line.
fn lacks<T>(command_name: &'static str) -> Result<T, DebugProbeError> {
    Err(DebugProbeError::CommandNotSupportedByProbe { command_name })
}

impl fmt::Debug for VirtualProbe {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.get_name())
    }
}

impl DebugProbe for VirtualProbe {
    fn get_name(&self) -> &str {
        "virtual probe"
    }

    fn speed_khz(&self) -> u32 {
        self.speed_khz
    }

    fn set_speed(&mut self, speed_khz: u32) -> Result<u32, DebugProbeError> {
        self.speed_khz = speed_khz;
        Ok(speed_khz)
    }

    fn attach(&mut self) -> Result<(), DebugProbeError> {
        self.is_plugged_in()?;
        let mut usb = self.usb.lock();
        let Some(left) = usb.busy_attaches.checked_sub(1) else { return Ok(()) };
        usb.busy_attaches = left;
        Err(DebugProbeError::Usb(ErrorKind::ResourceBusy.into()))
    }

    fn detach(&mut self) -> Result<(), probe_rs::Error> {
        Ok(())
    }

    fn target_reset(&mut self) -> Result<(), DebugProbeError> {
        lacks("target_reset")
    }

    fn target_reset_assert(&mut self) -> Result<(), DebugProbeError> {
        lacks("target_reset_assert")
    }

    fn target_reset_deassert(&mut self) -> Result<(), DebugProbeError> {
        lacks("target_reset_deassert")
    }

    fn select_protocol(&mut self, protocol: WireProtocol) -> Result<(), DebugProbeError> {
        if protocol == WireProtocol::Swd { Ok(()) } else { Err(DebugProbeError::UnsupportedProtocol(protocol)) }
    }

    fn active_protocol(&self) -> Option<WireProtocol> {
        Some(WireProtocol::Swd)
    }

    fn has_arm_interface(&self) -> bool {
        true
    }

    fn try_get_arm_debug_interface<'probe>(
        self: Box<Self>,
        sequence: Arc<dyn ArmDebugSequence>,
    ) -> Result<Box<dyn ArmDebugInterface + 'probe>, (Box<dyn DebugProbe>, ArmError)> {
        Ok(ArmCommunicationInterface::create(self, sequence, false))
    }

    fn into_probe(self: Box<Self>) -> Box<dyn DebugProbe> {
        self
    }

    fn try_as_dap_probe(&mut self) -> Option<&mut dyn DapProbe> {
        Some(self)
    }
}

impl RawDapAccess for VirtualProbe {
    fn raw_read_register(&mut self, address: RegisterAddress) -> Result<u32, ArmError> {
        self.transfer(address, None)
    }

    fn raw_write_register(&mut self, address: RegisterAddress, value: u32) -> Result<(), ArmError> {
        self.transfer(address, Some(value)).map(drop)
    }

    fn jtag_sequence(&mut self, _cycles: u8, _tms: bool, _tdi: u64) -> Result<(), DebugProbeError> {
        lacks("jtag_sequence")
    }

    fn swj_sequence(&mut self, bit_len: u8, bits: u64) -> Result<(), DebugProbeError> {
        if bit_len == 48 && bits % (1 << TARGETSEL_BITS) == TARGETSEL {
            self.dap.select((bits >> TARGETSEL_BITS) as u32);
        } else if bits.trailing_ones() >= LINE_RESET_BITS {
            self.dap.deselect();
        }
        Ok(())
    }

    fn swj_pins(&mut self, _out: u32, _select: u32, _wait: u32) -> Result<u32, DebugProbeError> {
        lacks("swj_pins")
    }

    fn into_probe(self: Box<Self>) -> Box<dyn DebugProbe> {
        self
    }

    fn core_status_notification(&mut self, _state: CoreStatus) -> Result<(), DebugProbeError> {
        Ok(())
    }
}

impl DapProbe for VirtualProbe {}
