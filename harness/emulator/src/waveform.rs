//! The bus as a VCD, for PulseView and GTKWave.

use crate::{Bits, Line, Nanos, Panel, Pins};
use std::io::{self, Write};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

/// What every VCD from [`VcdWriter`] has as its `$version`.
pub const VCD_VERSION: &str = "lcd-hil";

/// The state of the bus from one time on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BusState {
    /// When it begins.
    pub at: Nanos,
    /// What the host applies.
    pub pins: Pins,
    /// What the host has sampled in the read pulse under way.
    pub read: Bits,
}

impl BusState {
    /// The level of a line, whichever end drives it. `None` if it is undriven or was not sampled.
    pub fn level(&self, line: Line) -> Option<bool> {
        match line {
            Line::Rs => Some(self.pins.rs),
            Line::Rw => Some(self.pins.rw),
            Line::Enable(enable) => Some(self.pins.enable(enable)),
            Line::Data(bit) => {
                let known = [self.pins.data, self.read].into_iter().find(|bits| bits.mask() >> bit & 1 != 0);
                known.map(|bits| bits.value() >> bit & 1 != 0)
            }
        }
    }
}

/// Writes a wire for the supply and one for each line, since PulseView's decoders take no vectors.
pub struct VcdWriter<W: Write> {
    writer: Writer<W>,
    /// `None` is the supply.
    wires: Vec<(Option<Line>, IdCode, Value)>,
    written_to: Option<Nanos>,
}

impl<W: Write> VcdWriter<W> {
    /// Writes the header. Whatever in `comment` could end it early is replaced.
    pub fn new(out: W, panel: &Panel, comment: &str) -> io::Result<Self> {
        let mut writer = Writer::new(out);
        writer.version(VCD_VERSION)?;
        writer.comment(&comment.replace(|letter: char| letter == '$' || !matches!(letter, ' '..='~'), "?"))?;
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("lcd")?;
        let mut wires = Vec::new();
        for line in [None].into_iter().chain(panel.pins.keys().copied().map(Some)) {
            wires.push((line, writer.add_wire(1, &line.map_or("VDD".to_owned(), |line| line.to_string()))?, Value::X));
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Self { writer, wires, written_to: None })
    }

    /// Times must not run backwards.
    pub fn write(&mut self, moment: BusState) -> io::Result<()> {
        for (line, id, last) in &mut self.wires {
            let value = line.map_or(Some(moment.pins.power), |line| moment.level(line)).map_or(Value::Z, Value::from);
            if std::mem::replace(last, value) != value {
                if self.written_to.replace(moment.at) != Some(moment.at) {
                    self.writer.timestamp(moment.at.0)?;
                }
                self.writer.change_scalar(*id, value)?;
            }
        }
        Ok(())
    }

    /// Ends the file a little after the last change, which viewers would otherwise not show.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.timestamp((self.written_to.unwrap_or_default() + Nanos::micros(1)).0)?;
        self.writer.flush()
    }
}
