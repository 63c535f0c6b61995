//! Which rig `--rig` names.

use super::file::RigFile;
use crate::{plan::Tolerances, record::RigKind, support::input::InputError};
use lcd_hil_emulator::did_you_mean;
use std::path::Path;

#[derive(Debug, Clone)]
pub enum RigSpec {
    Virtual,
    Model,
    Bench(Box<RigFile>),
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
}
