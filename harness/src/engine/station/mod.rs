//! A panel on a rig, before the rig is opened.

mod options;

pub use options::{DEFAULT_PANEL, StationOptions};

use crate::{
    plan::{self, Plan, Setup},
    record::Station,
    rig::{Rig, RigError, RigSpec},
    script::{Case, check_limits},
    support::{input::InputError, interrupt::Interrupt},
};
use lcd_hil_emulator::{Panel, Width};
use lcd_hil_panel_sim::{Fault, Quirk, SimulatedPanel};
use rayon::prelude::*;
use sha2::{Digest, Sha256};
use std::{collections::HashSet, sync::Arc};

#[derive(Debug, Clone)]
pub struct StationConfig {
    pub spec: RigSpec,
    pub panel: Panel,
    /// These two are for simulated panels; a bench has what is plugged in.
    pub faults: Vec<Fault>,
    pub quirks: Vec<Quirk>,
}

/// A case, lowered for one mount and bus width.
#[derive(Debug)]
pub struct PlannedCase {
    pub case: Arc<Case>,
    pub width: Width,
    pub plan: Plan,
}

/// SHA-256 of the text of each script, in order, with line ends as `\n`.
pub fn suite_hash(cases: &[PlannedCase]) -> String {
    let mut seen = HashSet::new();
    let scripts = cases.iter().map(|planned| &planned.case.source).filter(|source| seen.insert(&source.name));
    format!("{:x}", scripts.fold(Sha256::new(), |hash, source| hash.chain_update(&source.text)).finalize())
}

impl StationConfig {
    /// With a sound, usual panel.
    pub fn new(spec: RigSpec, panel: Panel) -> Self {
        Self { spec, panel, faults: Vec::new(), quirks: Vec::new() }
    }

    pub fn setup(&self, width: Width) -> Setup<'_> {
        Setup { panel: &self.panel, width, tolerances: self.spec.tolerances() }
    }

    pub fn plan(&self, case: Arc<Case>, width: Width) -> Result<PlannedCase, InputError> {
        check_limits([(&*case, width)], &self.panel)?;
        self.plan_until(case, width, &Interrupt::default())
    }

    /// Once `interrupt` is set no rig opens, so an empty plan will do for reporting the case as skipped.
    fn plan_until(&self, case: Arc<Case>, width: Width, interrupt: &Interrupt) -> Result<PlannedCase, InputError> {
        let plan = plan::plan(&case, self.setup(width), interrupt)
            .or_else(|error| interrupt.is_set().then(Plan::default).ok_or(error))?;
        Ok(PlannedCase { plan, case, width })
    }

    /// Each case in each of the widths that it applies to: width by width, so that a device can keep its shapes.
    pub fn plan_all(
        &self,
        cases: &[Arc<Case>],
        widths: &[Width],
        interrupt: &Interrupt,
    ) -> Result<Vec<PlannedCase>, InputError> {
        let pairs = widths.iter().flat_map(|&width| cases.iter().map(move |case| (case, width)));
        let pairs: Vec<_> = pairs.filter(|(case, width)| case.applies_to(&self.panel, *width)).collect();
        check_limits(pairs.iter().map(|&(case, width)| (&**case, width)), &self.panel)?;
        // Gathered first, so that the mistake that is reported is always the first.
        let planned: Vec<_> =
            pairs.into_par_iter().map(|(case, width)| self.plan_until(Arc::clone(case), width, interrupt)).collect();
        planned.into_iter().collect()
    }

    pub fn open(&self, interrupt: &Interrupt) -> Result<Box<dyn Rig>, RigError> {
        interrupt.check()?;
        self.spec.open(|| SimulatedPanel::new(&self.panel, &self.faults).with_quirks(&self.quirks), interrupt)
    }

    /// Its record before anything has run.
    pub fn station(&self) -> Station {
        Station {
            faults: self.faults.iter().map(Fault::to_string).collect(),
            quirks: self.quirks.iter().map(Quirk::to_string).collect(),
            ..Station::new(self.spec.name(), self.spec.kind(), &self.panel)
        }
    }
}
