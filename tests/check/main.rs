//! End-to-end tests of `lcd-hil check`.

mod bad_input;
mod beginnings;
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
