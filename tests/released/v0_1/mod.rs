//! Release 0.1.0. Add to these tests, and never edit them or the files in `data/`.
//!
//! `sandbox` runs the binary, and `waveform` reads the bus out of what it writes. Every other file pins one topic.

mod captures;
mod command_line;
mod doctor;
mod driver;
mod library;
mod lists;
mod profiles;
mod qualify;
mod record;
mod rig_files;
mod sandbox;
mod scripts;
mod selection;
mod soak_and_selftest;
mod station_options;
mod waveform;

/// The default module: two rows of 24, with a KS0066U.
const TWO_BY_24: &str = "NHD-0224BZ-FL-YBW";
/// Four rows of 40, with two SPLC780Ds.
const FOUR_BY_40: &str = "NHD-0440AZ-FL-GBW";
/// Sold with an SPLC780D or an ST7066U.
const EITHER_CONTROLLER: &str = "NHD-0224AZ-FSW-GBW";

const RELEASED_PANELS: [&str; 5] =
    ["NHD-0220WH-LYYH-JT", "NHD-0224AZ-FSW-GBW", "NHD-0224BZ-FL-YBW", "NHD-0224WH-ATDI-JT", "NHD-0440AZ-FL-GBW"];
