//! The questions that a record of version 0.1 lacks.

use std::collections::BTreeMap;

pub const ADDRESS_AFTER_RESET: &str = "address counter after power-on";
pub const DIRECTION_AFTER_RESET: &str = "direction after power-on";
pub const DDRAM_AFTER_RESET: &str = "DDRAM after power-on";
pub const THIRD_WAKE_UP: &str = "the third wake-up";
pub const DIRECTION_AFTER_CLEAR: &str = "direction after decrement and Clear";
pub const HOME: &str = "Home";
pub const FLAG_RISE: &str = "busy flag after Clear";
pub const ADDRESS_WHEN_READY: &str = "address as soon as the flag falls";
pub const DATA_WHEN_READY: &str = "data read as soon as the flag falls";

const ALL: [&str; 9] = [
    ADDRESS_AFTER_RESET,
    DIRECTION_AFTER_RESET,
    DDRAM_AFTER_RESET,
    THIRD_WAKE_UP,
    DIRECTION_AFTER_CLEAR,
    HOME,
    FLAG_RISE,
    ADDRESS_WHEN_READY,
    DATA_WHEN_READY,
];

/// Whether `fingerprint` was taken by a version that did not have `question`.
pub fn predates(fingerprint: &BTreeMap<String, String>, question: &str) -> bool {
    let is_later = |question: &str| ALL.contains(&question.trim_end_matches(super::ON_SECOND_CONTROLLER));
    is_later(question) && !fingerprint.is_empty() && !fingerprint.keys().any(|asked| is_later(asked))
}
