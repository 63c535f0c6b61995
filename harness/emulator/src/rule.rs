//! What a host can do wrong.

use crate::{Enable, Nanos};
use serde::{Deserialize, Serialize};
use std::fmt;

/// How much a finding matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// The datasheet promises nothing from here on.
    Error,
    /// It works on a typical panel, and may not on every one.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = match self {
            Self::Error => "error",
            Self::Warning => "warning",
        };
        f.pad(name)
    }
}

/// Defines [`Rule`] from a table. Each row gives a rule's variant, name, severity and summary.
macro_rules! rules {
    ($($variant:ident $name:literal $severity:ident $summary:literal,)*) => {
        /// A demand that the datasheets make of the host.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $summary] $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in scripts and reports.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// How much breaking it matters.
            pub const fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }

            /// What breaks it.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$variant => $summary,)* }
            }
        }
    };
}

rules! {
    EnablePulse "enable-pulse" Error "E is high too briefly, or low too briefly where the controller limits that",
    EnableCycle "enable-cycle" Error "E rises too soon after its last rise",
    AddressSetup "address-setup" Error "RS or R/W changes too shortly before E rises",
    AddressHold "address-hold" Error "RS or R/W changes while E is high, or too soon after it falls",
    DataSetup "data-setup" Error "written data changes too shortly before E falls, or is not driven",
    DataHold "data-hold" Error "written data changes too soon after E falls",
    ReadEarly "read-early" Error "the data lines are sampled before the controller has to drive them",
    BusContention "bus-contention" Error "two outputs drive the data lines at once",
    WriteWhileBusy "write-while-busy" Error "a transfer comes before a typical controller is done, and the busy flag was not seen low",
    PowerOnWait "power-on-wait" Error "a transfer comes too soon after power-on, or with the supply off",
    InitSequence "init-sequence" Error "the wake-ups are missing, too close together, or have a read between them",
    NibblePhase "nibble-phase" Error "the halves of a byte come with different RS or R/W",
    IllegalAddress "illegal-address" Error "the DDRAM address has no cell",
    StaleRead "stale-read" Error "data is read with no address set or cursor shift to load it",
    SlowOscillator "slow-oscillator" Warning "a wait is enough at the typical oscillator, but not at the slowest",
    ReadyGuard "ready-guard" Warning "a transfer comes within half a clock of the busy flag being seen low, where the controller asks for that pause",
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One breach of a rule.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule.
    pub rule: Rule,
    /// When it was broken.
    pub at: Nanos,
    /// The controller concerned.
    pub enable: Enable,
    /// What happened, with the measured and the required value.
    pub message: String,
}

/// A finding before its time and controller are known.
#[derive(Debug, Clone)]
pub(crate) struct Breach {
    pub rule: Rule,
    pub message: String,
}

impl Breach {
    pub fn new(rule: Rule, message: impl Into<String>) -> Self {
        Self { rule, message: message.into() }
    }

    /// A time was shorter than `required`. `template` begins the message, and has `{}` where the measured time goes.
    #[cold]
    pub fn too_short(rule: Rule, template: &str, measured: Nanos, required: Nanos) -> Self {
        let what_happened = template.replace("{}", &measured.to_string());
        Self::new(rule, format!("{what_happened}, needs {required}"))
    }

    pub fn into_finding(self, at: Nanos, enable: Enable) -> Finding {
        Finding { rule: self.rule, at, enable, message: self.message }
    }
}

/// A breach that is kept with its time, because only later events show whether to report it.
#[derive(Debug, Clone)]
pub(crate) struct PendingBreach {
    pub at: Nanos,
    pub breach: Breach,
}
