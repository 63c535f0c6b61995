//! The `--bus` option.

use clap::{Args, ValueEnum};
use lcd_hil_emulator::Width;

#[derive(Debug, Args)]
pub struct BusArgs {
    /// The bus width
    #[arg(long, value_enum, default_value = "both", ignore_case = true)]
    bus: BusWidths,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum BusWidths {
    #[value(name = "4")]
    Four,
    #[value(name = "8")]
    Eight,
    Both,
}

impl BusArgs {
    /// The chosen widths, narrowest first.
    pub fn widths(&self) -> &'static [Width] {
        match self.bus {
            BusWidths::Four => &[Width::Four],
            BusWidths::Eight => &[Width::Eight],
            BusWidths::Both => &[Width::Four, Width::Eight],
        }
    }

    /// The width in which to test the wiring, since an 8-bit bus includes every line of a 4-bit one.
    pub fn widest(&self) -> Width {
        match self.bus {
            BusWidths::Four => Width::Four,
            BusWidths::Eight | BusWidths::Both => Width::Eight,
        }
    }
}
