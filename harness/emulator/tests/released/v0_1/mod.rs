//! Release 0.1.0. Add to these tests, and never edit them.
//!
//! `signatures` and `traits` fail by not compiling. The others check behaviour, with figures from the datasheets.

mod backpack;
mod bench;
mod driver;
mod emulator;
mod panels;
mod pins_and_delays;
mod report;
mod rules;
mod signatures;
mod traits;
mod values;

/// Two rows of 24, with a KS0066U.
const TWO_BY_24: &str = "NHD-0224BZ-FL-YBW";
/// Four rows of 40, with two SPLC780Ds.
const FOUR_BY_40: &str = "NHD-0440AZ-FL-GBW";

/// Each built-in module with each controller that it is sold with.
const RELEASED_PANELS: [(&str, &str); 6] = [
    ("NHD-0220WH-LYYH-JT", "KS0066U"),
    ("NHD-0224AZ-FSW-GBW", "SPLC780D"),
    ("NHD-0224AZ-FSW-GBW", "ST7066U"),
    ("NHD-0224BZ-FL-YBW", "KS0066U"),
    ("NHD-0224WH-ATDI-JT", "ST7066U"),
    ("NHD-0440AZ-FL-GBW", "SPLC780D"),
];
