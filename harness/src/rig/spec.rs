//! Which rig `--rig` names, and how each kind is opened.

use super::{
    Rig, RigError, RigFile,
    device::{Connection, Device},
    discovery,
    error::Doing,
    file::{DEFAULT_BAUD, DEFAULT_SWD_KHZ},
    link::Patience,
    model::Model,
};
use crate::{input::InputError, interrupt::Interrupt, plan::Tolerances, record::RigKind};
use lcd_hil_emulator::did_you_mean;
use lcd_hil_virtual_rig::{SimulatedPanel, VirtualRig};
use std::{path::Path, time::Duration};

const BENCH_PATIENCE: Patience = Patience { factor: 1, slack: Duration::from_millis(500) };
/// A simulation on a loaded host can be far slower than the chip. No result depends on it.
const VIRTUAL_PATIENCE: Patience = Patience { factor: 50, slack: Duration::from_secs(30) };

#[derive(Debug, Clone)]
pub enum RigSpec {
    Virtual,
    Model,
    Bench(Box<RigFile>),
}

/// A rig that is ready for programs.
pub struct OpenRig {
    pub rig: Box<dyn Rig>,
    /// Outlives the driver above, which is dropped first.
    pub(super) _simulation: Option<VirtualRig>,
}

pub(super) fn virtual_connection(rig: &VirtualRig) -> Connection {
    let port = rig.port_name().to_owned();
    Connection { probe: rig.probe(), port, baud: DEFAULT_BAUD, swd_khz: DEFAULT_SWD_KHZ, patience: VIRTUAL_PATIENCE }
}

impl RigSpec {
    pub fn named(name: &Path) -> Result<Self, InputError> {
        match name.to_str().map(str::to_ascii_lowercase).as_deref() {
            Some("virtual") => Ok(Self::Virtual),
            Some("model") => Ok(Self::Model),
            Some(word) if word.chars().all(char::is_alphabetic) && !name.exists() => {
                let hint = did_you_mean(word, ["virtual", "model"]);
                Err(InputError::new(format!("`{}` is neither a rig file nor a simulated rig; {hint}", name.display())))
            }
            _ => RigFile::read(name).map(|file| Self::Bench(Box::new(file))),
        }
    }

    pub fn kind(&self) -> RigKind {
        match self {
            Self::Virtual => RigKind::Virtual,
            Self::Model => RigKind::Model,
            Self::Bench(_) => RigKind::Hardware,
        }
    }

    /// What reports call it.
    pub fn name(&self) -> String {
        match self {
            Self::Bench(file) => file.path.display().to_string(),
            _ => self.kind().to_string(),
        }
    }

    pub fn tolerances(&self) -> Tolerances {
        match self {
            Self::Bench(file) => file.tolerances,
            _ => Tolerances::default(),
        }
    }

    /// `panel` is for the simulated kinds; a bench has what is plugged in.
    pub fn open(&self, panel: impl FnOnce() -> SimulatedPanel, interrupt: &Interrupt) -> Result<OpenRig, RigError> {
        let (connection, simulation) = match self {
            Self::Model => {
                return Ok(OpenRig { rig: Box::new(Model::new(panel(), interrupt.clone())), _simulation: None });
            }
            Self::Virtual => {
                let rig = VirtualRig::start(panel()).doing("start the virtual rig")?;
                (virtual_connection(&rig), Some(rig))
            }
            Self::Bench(file) => {
                let (probe, port) = (discovery::open(&file.probe)?, file.port.clone());
                (Connection { probe, port, baud: file.baud, swd_khz: file.swd_khz, patience: BENCH_PATIENCE }, None)
            }
        };
        Ok(OpenRig { rig: Box::new(Device::open(connection, interrupt.clone())?), _simulation: simulation })
    }
}
