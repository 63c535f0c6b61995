//! Which rig `--rig` names.

use super::RigFile;
use crate::{plan::Tolerances, record::RigKind, support::input::InputError};
use lcd_hil_emulator::did_you_mean;
use std::path::Path;

/// A rig that has been named and not yet opened.
#[derive(Debug, Clone)]
pub enum RigSpec {
    /// The shipped firmware on a simulated RP2040, with a simulated panel.
    Virtual,
    /// The simulated panel alone.
    Model,
    /// Real hardware, as its rig file describes it.
    Bench(Box<RigFile>),
}

impl RigSpec {
    /// The simulated rig of this name, in any letter case, or else the bench whose rig file it is.
    pub fn named(name: &Path) -> Result<Self, InputError> {
        let lowercase = name.to_str().map(str::to_ascii_lowercase);
        match lowercase.as_deref() {
            Some("virtual") => Ok(Self::Virtual),
            Some("model") => Ok(Self::Model),
            // A bare word that names no file is taken for a misspelt simulated rig.
            Some(word) if word.chars().all(char::is_alphabetic) && !name.exists() => {
                let hint = did_you_mean(word, ["virtual", "model"]);
                Err(InputError::new(format!("`{}` is neither a rig file nor a simulated rig; {hint}", name.display())))
            }
            _ => {
                let file = RigFile::read(name)?;
                Ok(Self::Bench(Box::new(file)))
            }
        }
    }

    pub fn kind(&self) -> RigKind {
        match self {
            Self::Virtual => RigKind::Virtual,
            Self::Model => RigKind::Model,
            Self::Bench(_) => RigKind::Hardware,
        }
    }

    /// What reports call the rig.
    pub fn name(&self) -> String {
        match self {
            Self::Bench(file) => file.path.display().to_string(),
            Self::Virtual | Self::Model => self.kind().to_string(),
        }
    }

    /// The rig's own delays, which a plan has to allow for.
    pub fn tolerances(&self) -> Tolerances {
        match self {
            Self::Bench(file) => file.tolerances,
            Self::Virtual | Self::Model => Tolerances::default(),
        }
    }
}
