//! The bus as a VCD, for PulseView and GTKWave.

use crate::{Bits, Line, Nanos, Panel, Pins, bits::is_bit_set};
use std::io::{self, Write};
use vcd::{IdCode, TimescaleUnit, Value, Writer};

/// What every VCD from [`VcdWriter`] has as its `$version`.
pub const VCD_VERSION: &str = "lcd-hil";
/// How long a file goes on after its last change.
const TAIL_TIME: Nanos = Nanos::micros(1);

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
            Line::Data(bit) => data_level(self.pins.data, bit).or_else(|| data_level(self.read, bit)),
        }
    }
}

/// The level of one bit, if it is known.
#[inline]
fn data_level(bits: Bits, bit: u8) -> Option<bool> {
    if is_bit_set(bits.mask(), bit) { Some(is_bit_set(bits.value(), bit)) } else { None }
}

/// One variable of a VCD.
struct VcdWire {
    /// The line that it shows, or `None` for the supply.
    line: Option<Line>,
    id: IdCode,
    /// The value last written. It starts as X, which no state gives, so the first state writes every wire.
    last_value: Value,
}

impl VcdWire {
    /// Adds the wire to the header.
    fn declare(writer: &mut Writer<impl Write>, line: Option<Line>) -> io::Result<Self> {
        let name = match line {
            Some(line) => line.to_string(),
            None => "VDD".to_owned(),
        };
        let id = writer.add_wire(1, &name)?;
        Ok(Self { line, id, last_value: Value::X })
    }

    #[inline]
    fn value_in(&self, state: &BusState) -> Value {
        let level = match self.line {
            Some(line) => state.level(line),
            None => Some(state.pins.power),
        };
        level.map_or(Value::Z, Value::from)
    }
}

/// Writes a wire for the supply and one for each line, since PulseView's decoders take no vectors.
pub struct VcdWriter<W: Write> {
    writer: Writer<W>,
    wires: Vec<VcdWire>,
    last_timestamp: Option<Nanos>,
}

impl<W: Write> VcdWriter<W> {
    /// Writes the header. In `comment`, each `$` and whatever is not printable ASCII becomes a `?`.
    pub fn new(out: W, panel: &Panel, comment: &str) -> io::Result<Self> {
        // A `$end` in the comment would end it early.
        let comment = comment.replace(|letter: char| letter == '$' || !matches!(letter, ' '..='~'), "?");
        let mut writer = Writer::new(out);
        writer.version(VCD_VERSION)?;
        writer.comment(&comment)?;
        writer.timescale(1, TimescaleUnit::NS)?;

        writer.add_module("lcd")?;
        let supply = VcdWire::declare(&mut writer, None)?;
        let mut wires = vec![supply];
        for &line in panel.pins.keys() {
            let wire = VcdWire::declare(&mut writer, Some(line))?;
            wires.push(wire);
        }
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Self { writer, wires, last_timestamp: None })
    }

    /// Writes the wires that have changed. Times must not run backwards.
    pub fn write(&mut self, state: BusState) -> io::Result<()> {
        for wire in &mut self.wires {
            let value = wire.value_in(&state);
            if value == wire.last_value {
                continue;
            }
            wire.last_value = value;

            // All the changes at one time share a timestamp, even if they come from several states.
            if self.last_timestamp != Some(state.at) {
                self.last_timestamp = Some(state.at);
                self.writer.timestamp(state.at.0)?;
            }
            self.writer.change_scalar(wire.id, value)?;
        }
        Ok(())
    }

    /// Ends the file a little after the last change, which viewers would otherwise not show.
    pub fn finish(mut self) -> io::Result<()> {
        let end = self.last_timestamp.unwrap_or_default() + TAIL_TIME;
        self.writer.timestamp(end.0)?;
        self.writer.flush()
    }
}
