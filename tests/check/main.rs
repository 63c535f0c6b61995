//! End-to-end tests of `lcd-hil check` and `lcd-hil replay`.
//!
//! `host` builds the captures, `checking` runs `check` on them and reads the record, and each other file tests
//! one topic.

mod bad_input;
mod beginnings;
mod checking;
mod expect;
mod host;
mod known_answers;
mod ordinary_files;
mod replay;
mod resolution;
mod results;
#[allow(dead_code)]
#[path = "../cli/workspace.rs"]
mod workspace;
