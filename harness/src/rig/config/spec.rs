//! Which rig `--rig` names, and how each kind is opened.

use crate::{
    plan::Tolerances,
    record::RigKind,
    rig::{
        Rig, RigError, RigFile,
        bench::{Bench, BenchConfig, device::Connection, discovery, link::Timeouts, lock::Lock},
        error::Doing,
        simulated::model::Model,
    },
    support::{input::InputError, interrupt::Interrupt},
};
use lcd_hil_emulator::did_you_mean;
use lcd_hil_panel_sim::SimulatedPanel;
use std::{
    path::Path,
    time::{Duration, Instant},
};
#[cfg(unix)]
use {lcd_hil_virtual_rig::VirtualRig, std::sync::Arc};

const BENCH_PATIENCE: Timeouts = Timeouts { factor: 1, slack: Duration::from_millis(500) };
const USB_RETURN_TIME: Duration = Duration::from_secs(10);
/// A simulation on a loaded host can be far slower than the chip. No result depends on it.
#[cfg(unix)]
const VIRTUAL_PATIENCE: Timeouts = Timeouts { factor: 50, slack: Duration::from_secs(30) };

#[derive(Debug, Clone)]
pub enum RigSpec {
    Virtual,
    Model,
    Bench(Box<RigFile>),
}

/// The rig is kept for as long as the connector.
#[cfg(unix)]
pub(crate) fn virtual_bench_config(rig: Arc<VirtualRig>, patience: Timeouts) -> BenchConfig {
    let watched = Arc::clone(&rig);
    let connect = Box::new(move || Ok(Connection { patience, ..virtual_connection(&rig) }));
    BenchConfig {
        connect,
        watch: Box::new(move || Box::new(watched.record())),
        power_cycle: None,
        return_time: Duration::ZERO,
        _lock: None,
    }
}

#[cfg(unix)]
pub(crate) fn virtual_connection(rig: &VirtualRig) -> Connection {
    use super::file::{DEFAULT_BAUD, DEFAULT_SWD_KHZ};
    Connection {
        probe: rig.probe(),
        port: rig.port_name(),
        baud: DEFAULT_BAUD,
        swd_khz: DEFAULT_SWD_KHZ,
        patience: VIRTUAL_PATIENCE,
    }
}

fn hardware_bench_config(file: RigFile, interrupt: &Interrupt) -> Result<BenchConfig, RigError> {
    let _lock = Some(Lock::take(&discovery::full_name(&file.probe), file.lock_wait, interrupt)?);
    let power_cycle = file.power_cycle.clone();
    let connect = Box::new(move || {
        let (probe, port) = discovery::open(&file.probe, file.port.as_deref())?;
        Ok(Connection { probe, port, baud: file.baud, swd_khz: file.swd_khz, patience: BENCH_PATIENCE })
    });
    Ok(BenchConfig {
        connect,
        watch: Box::new(|| Box::new(Instant::now())),
        power_cycle,
        return_time: USB_RETURN_TIME,
        _lock,
    })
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
    pub fn open(
        &self,
        panel: impl FnOnce() -> SimulatedPanel,
        interrupt: &Interrupt,
    ) -> Result<Box<dyn Rig>, RigError> {
        let upkeep = match self {
            Self::Model => return Ok(Box::new(Model::new(panel(), interrupt.clone()))),
            #[cfg(unix)]
            Self::Virtual => virtual_bench_config(
                Arc::new(VirtualRig::start(panel()).doing("start the virtual rig")?),
                VIRTUAL_PATIENCE,
            ),
            #[cfg(not(unix))]
            Self::Virtual => Err(std::io::Error::other("it needs a Unix pseudo-terminal; use --rig model"))
                .doing("start the virtual rig")?,
            Self::Bench(file) => hardware_bench_config(RigFile::clone(file), interrupt)?,
        };
        Ok(Box::new(Bench::open(upkeep, interrupt)?))
    }
}
