//! The names of the findings that do not come from the emulator's rules for the host.

use lcd_hil_emulator::Severity::{self, Error, Warning};

pub const READBACK: &str = "readback";
pub const EXPECT: &str = "expect";
pub const BUSY_TIME: &str = "busy-time";
pub const MISSING_VIOLATION: &str = "missing-violation";
pub const NOTHING_COMPARED: &str = "nothing-compared";
pub const UNREAD: &str = "unread";
pub const UNPROMISED: &str = "unpromised";
pub const NO_TRANSFERS: &str = "no-transfers";
pub const UNRESOLVED: &str = "unresolved";
pub const CRASH: &str = "crash";
pub const MARGIN: &str = "margin";
pub const MARGINAL: &str = "marginal";
pub const UNMEASURABLE: &str = "unmeasurable";
pub const VISUAL: &str = "visual";
pub const CHANGED: &str = "changed";
pub const SURVIVED: &str = "survived";
pub const FALSE_ALARM: &str = "false-alarm";
pub const RIG: &str = "rig";
pub const INTERRUPTED: &str = "interrupted";
pub const NO_PANEL: &str = "no-panel";

/// Every code, with its severity and what it means.
pub const ALL: [(&str, Severity, &str); 20] = [
    (READBACK, Error, "the panel returned something other than the emulator's value"),
    (EXPECT, Error, "the panel returned something other than the script's literal"),
    (BUSY_TIME, Error, "the busy flag stayed high for longer than the datasheet allows"),
    (MISSING_VIOLATION, Error, "the case did not break a rule that it declares"),
    (NOTHING_COMPARED, Error, "the case read nothing whose value is known"),
    (UNREAD, Error, "the closing readback could not be planned to cover all known RAM"),
    (UNPROMISED, Warning, "an `expect` held for a value that the emulator does not know"),
    (NO_TRANSFERS, Error, "a recording holds no transfer, so it shows nothing about the driver"),
    (UNRESOLVED, Error, "with --resolved, a recording leaves a rule open; in `qualify`, a warning of a hidden margin"),
    (CRASH, Error, "a driver's firmware ended in a hard fault, or locked up"),
    (MARGIN, Error, "a measurement is beyond its limit"),
    (MARGINAL, Warning, "a measurement is close to its limit"),
    (UNMEASURABLE, Error, "the panel fails even with relaxed timings, so it has no margins"),
    (VISUAL, Error, "the operator saw another picture than the expected one"),
    (CHANGED, Error, "the candidate differs from the baseline in a way that matters"),
    (SURVIVED, Error, "in `selftest`, no case caught a fault"),
    (FALSE_ALARM, Error, "in `selftest`, a case failed on a panel within the datasheet"),
    (RIG, Error, "the rig failed, which says nothing about the panel"),
    (INTERRUPTED, Warning, "a signal ended the run before this case was done"),
    (NO_PANEL, Warning, "the case was skipped because no panel answers"),
];
