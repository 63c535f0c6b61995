//! Cases that get no verdict.

use crate::{
    record::{Finding, Outcome, Verdict, finding_codes},
    rig::RigError,
    support::interrupt::Interrupted,
};
use lcd_hil_emulator::{Panel, Severity};

/// Why a case gets none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NoVerdict {
    Rig(String),
    Interrupted,
    NoPanel,
}

impl From<RigError> for NoVerdict {
    fn from(error: RigError) -> Self {
        if matches!(error, RigError::Interrupted) { Self::Interrupted } else { Self::Rig(error.to_string()) }
    }
}

impl From<Interrupted> for NoVerdict {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

impl NoVerdict {
    /// What the record says of the case that this cut short: an error if the rig failed, else skipped.
    pub fn verdict(&self, panel: &Panel) -> Verdict {
        self.verdict_with_prefix(panel, "")
    }

    /// The same for a later case, which never started.
    pub fn verdict_not_run(&self, panel: &Panel) -> Verdict {
        self.verdict_with_prefix(panel, "not run: ")
    }

    fn verdict_with_prefix(&self, panel: &Panel, prefix: &str) -> Verdict {
        let (outcome, rule, severity, why) = match self {
            Self::Rig(error) => (Outcome::Error, finding_codes::RIG, Severity::Error, error.as_str()),
            Self::Interrupted => (Outcome::Skipped, finding_codes::INTERRUPTED, Severity::Warning, "interrupted"),
            Self::NoPanel => (Outcome::Skipped, finding_codes::NO_PANEL, Severity::Warning, "no panel answers"),
        };
        let screen = vec![char::REPLACEMENT_CHARACTER.to_string().repeat(panel.columns.into()); panel.rows.into()];
        let findings = vec![Finding::new(rule, severity, format!("{prefix}{why}"))];
        Verdict { expected_screen: screen.clone(), screen, ..Verdict::new(outcome, findings) }
    }
}
