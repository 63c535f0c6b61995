//! Which panel goes on which rig.

use super::StationConfig;
use crate::{
    rig::{RigFile, RigSpec},
    support::input::{InputError, Source},
};
use lcd_hil_emulator::{Line, Panel, ProfileError};
use lcd_hil_panel_sim::{Fault, Quirk};
use std::path::{Path, PathBuf};

pub const DEFAULT_PANEL: &str = "NHD-0224BZ-FL-YBW";

/// What the user has said about rigs and panels, on the command line or through the library.
#[derive(Debug, Clone, Default)]
pub struct StationOptions {
    /// A built-in part number, a profile file, or `all`.
    pub panel: Option<String>,
    pub controller: Option<String>,
    /// Each is `virtual`, `model` or a rig file.
    pub rigs: Vec<PathBuf>,
    pub faults: Vec<Fault>,
    pub quirks: Vec<Quirk>,
}

fn plain(error: ProfileError) -> InputError {
    InputError::new(error.message)
}

impl StationOptions {
    pub fn resolve(&self, default_rig: &str) -> Result<Vec<StationConfig>, InputError> {
        let mut stations: Vec<StationConfig> = Vec::new();
        for name in self.rigs.iter().map(PathBuf::as_path).chain(self.rigs.is_empty().then_some(Path::new(default_rig)))
        {
            let spec = RigSpec::named(name)?;
            if let Some(other) = stations.iter().find(|other| is_same(&other.spec, &spec)) {
                return Err(InputError::new(format!(
                    "--rig {} and --rig {} are the same rig",
                    other.spec.name(),
                    spec.name()
                )));
            }
            let config = |panel| StationConfig {
                faults: self.faults_for(&panel),
                quirks: self.quirks.clone(),
                spec: spec.clone(),
                panel,
            };
            stations.extend(self.panels(&spec)?.into_iter().map(config));
        }
        match self.faults.iter().find(|fault| !stations.iter().any(|config| config.faults.contains(fault))) {
            Some(fault) => Err(InputError::new(format!(
                "--fault {fault} needs a module with an E2; try --panel NHD-0440AZ-FL-GBW"
            ))),
            None => Ok(stations),
        }
    }

    fn panels(&self, spec: &RigSpec) -> Result<Vec<Panel>, InputError> {
        let controller = self.controller.as_deref();
        let all = self.panel.as_ref().is_some_and(|panel| panel.eq_ignore_ascii_case("all"));
        let panel = match (spec, &self.panel) {
            (RigSpec::Bench(_), _) if !self.faults.is_empty() || !self.quirks.is_empty() => {
                let option = if self.faults.is_empty() { "--quirk" } else { "--fault" };
                return Err(InputError::new(format!(
                    "{option} is for simulated panels, and {} is a bench",
                    spec.name()
                )));
            }
            (RigSpec::Bench(_), _) if all => {
                return Err(InputError::new(format!(
                    "--panel all is for simulated rigs; {} has one panel on it",
                    spec.name()
                )));
            }
            _ if all => return every_module(controller),
            (RigSpec::Bench(file), _) => self.bench_panel(file)?,
            (_, name) => load(name.as_deref().unwrap_or(DEFAULT_PANEL), Path::new(""), controller)?,
        };
        Ok(vec![panel])
    }

    /// The rig file's controller stays in force for as long as its module does.
    fn bench_panel(&self, file: &RigFile) -> Result<Panel, InputError> {
        let (here, folder) = (Path::new(""), file.path.parent().unwrap_or(Path::new("")));
        let (name, folder) = match (&file.panel, &self.panel) {
            (Some(name), _) => (name.as_str(), folder),
            (None, name) => (name.as_deref().unwrap_or(DEFAULT_PANEL), here),
        };
        let fitted = load(name, folder, file.controller.as_deref()).map_err(|error| error.via(&file.path))?;
        let (name, folder) = self.panel.as_deref().map_or((name, folder), |name| (name, here));
        let same_module = load(name, folder, None)?.part == fitted.part;
        load(name, folder, self.controller.as_deref().or(file.controller.as_deref().filter(|_| same_module)))
    }

    /// The faults that can apply to `panel`.
    fn faults_for(&self, panel: &Panel) -> Vec<Fault> {
        let fits = |fault: &Fault| Line::all().all(|line| panel.pins.contains_key(&line) || !fault.involves(line));
        self.faults.iter().copied().filter(fits).collect()
    }
}

fn is_same(first: &RigSpec, second: &RigSpec) -> bool {
    match (first, second) {
        (RigSpec::Bench(first), RigSpec::Bench(second)) => {
            (first.port.is_some() && first.port == second.port) || first.probe == second.probe
        }
        _ => first.kind() == second.kind(),
    }
}

/// A profile file if `name` is one or looks like one, else a part number.
fn load(name: &str, folder: &Path, controller: Option<&str>) -> Result<Panel, InputError> {
    let path = folder.join(name);
    if !path.is_file() && !name.contains(['.', '/', '\\']) {
        return Panel::built_in(name, controller).map_err(plain);
    }
    let source = Source::read(&path)?;
    Panel::from_toml(&source.text, controller).map_err(|error| InputError::in_file(&source, error.span, &error.message))
}

/// Each module once, with `controller` if it is sold with that, else with its first.
fn every_module(controller: Option<&str>) -> Result<Vec<Panel>, InputError> {
    let catalogue = Panel::catalogue();
    let wanted = |panel: &&Panel| controller.is_some_and(|name| panel.controller.eq_ignore_ascii_case(name));
    if let Some(name) = controller.filter(|_| !catalogue.iter().any(|panel| wanted(&panel))) {
        return Err(InputError::new(format!(
            "no built-in module has the controller `{name}`; see `lcd-hil list panels`"
        )));
    }
    let modules = catalogue.chunk_by(|first, second| first.part == second.part);
    Ok(modules.map(|variants| variants.iter().find(wanted).unwrap_or(&variants[0]).clone()).collect())
}
