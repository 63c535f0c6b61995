//! The faults that a suite has to catch: each kind, over its parameters.

use super::{BusyOperation, CellDefect, Defect, Fault};
use lcd_hil_emulator::{CGRAM_SIZE, DDRAM_SIZE, Hertz, Line, Lines, Nanos, Panel, Ram, Timing};

/// The rig's time step. The catalogue's timing faults lie whole steps beyond their limits.
const TICK_NS: u32 = 8;

/// Faults that differ only in a parameter.
#[derive(Debug, Clone)]
pub struct FaultFamily {
    /// The first stands for them all.
    pub members: Vec<Fault>,
}

impl Fault {
    /// What takes `panel` outside its datasheet in a way that readback can show.
    pub fn catalogue(panel: &Panel) -> Vec<FaultFamily> {
        let family = |example: Defect, mut defects: Vec<Defect>| {
            defects.sort_by_key(|&defect| defect != example);
            let places = |defect: Defect| match panel.enables() {
                both @ [_, _] if defect.is_in_a_controller() => both.iter().copied().map(Some).collect(),
                _ => vec![None],
            };
            let members =
                defects.into_iter().flat_map(|defect| places(defect).into_iter().map(move |on| Fault { defect, on }));
            FaultFamily { members: members.collect() }
        };
        let families = |&(text, _): &(&str, &str)| {
            let example = text.parse::<Fault>().expect("a test parses each example").defect;
            like(example, panel).into_iter().map(move |defects| family(example, defects))
        };
        Self::EXAMPLES.iter().flat_map(families).collect()
    }
}

/// The defects of one kind. Where a parameter changes which cases catch it, each value has a list of its own.
fn like(example: Defect, panel: &Panel) -> Vec<Vec<Defect>> {
    let limits = &panel.limits;
    let lines = || panel.pins.keys().copied();
    let pairs = |defect: fn(Line, Line) -> Defect| {
        lines()
            .flat_map(|first| lines().filter(move |&second| first < second).map(move |second| defect(first, second)))
            .collect()
    };
    vec![match example {
        Defect::Stuck(_, high) => lines().map(|line| Defect::Stuck(line, high)).collect(),
        Defect::Open(_) => lines().map(Defect::Open).collect(),
        Defect::Bridge(..) => pairs(Defect::Bridge),
        // Readback cannot tell which half of the glass a controller drives.
        Defect::Swap(..) => {
            let swaps: Vec<Defect> = pairs(Defect::Swap);
            swaps.into_iter().filter(|swap| !matches!(swap, Defect::Swap(Line::Enable(_), Line::Enable(_)))).collect()
        }
        Defect::Dead(_) => panel.enables().iter().copied().map(Defect::Dead).collect(),
        Defect::Cell(ram, _, defect) => {
            let at = |at| cell_defects(ram, at, defect).into_iter().map(move |defect| Defect::Cell(ram, at, defect));
            addresses(ram).flat_map(at).collect()
        }
        Defect::Oscillator(_) => [150, 185, 180, 140, 100, 20]
            .map(|share| Defect::Oscillator(Hertz(limits.oscillator_min.0 / 190 * share)))
            .to_vec(),
        Defect::Needs(..) | Defect::NeedsLow(_) => {
            let beyond =
                |limit: Nanos| (2..=40).chain([100, 1_000]).map(move |ticks| limit + Nanos(ticks * u64::from(TICK_NS)));
            let needs = |timing| beyond(limits.bus[timing]).map(|time| Defect::Needs(timing, time)).collect();
            let low =
                (limits.enable_low != Nanos::ZERO).then(|| beyond(limits.enable_low).map(Defect::NeedsLow).collect());
            return Timing::ALL.into_iter().map(needs).chain(low).collect();
        }
        Defect::Takes(..) => {
            let longest = [
                (BusyOperation::Instruction, limits.slowest(limits.instruction)),
                (BusyOperation::Data, limits.slowest(limits.data)),
                (BusyOperation::Clear, limits.slowest(limits.clear)),
                (BusyOperation::Home, limits.slowest(limits.home)),
                (BusyOperation::Reset, limits.power_on),
            ];
            let takes = |(operation, time): (BusyOperation, Nanos)| {
                [110, 200, 1_000]
                    .map(|percent| Defect::Takes(operation, Nanos::micros(time.0 * percent / 100_000)))
                    .to_vec()
            };
            return longest.map(takes).to_vec();
        }
        Defect::Drift(_) => vec![Defect::Drift(limits.bus[Timing::Pulse])],
        Defect::LostWrite(_) => [1, 2, 3, 10, 37, 100, 333, 1_000].map(Defect::LostWrite).to_vec(),
        Defect::LineLength(_) => {
            (1..=64).filter(|&cells| cells != Lines::Two.length()).map(Defect::LineLength).collect()
        }
        Defect::Absent | Defect::BusyStuck(_) | Defect::InstructionDefect(_) => vec![example],
    }]
}

fn addresses(ram: Ram) -> impl Iterator<Item = u8> {
    let size = if ram == Ram::Ddram { DDRAM_SIZE } else { CGRAM_SIZE };
    (0..size).map(move |index| if ram == Ram::Ddram { Lines::Two.address(index) } else { index as u8 })
}

/// Aliases are those of one bad address bit. Coupled cells are neighbours in a row or a column of eight.
fn cell_defects(ram: Ram, at: u8, example: CellDefect) -> Vec<CellDefect> {
    let bits = if ram == Ram::Ddram { 8 } else { 5 };
    match example {
        CellDefect::Stuck(_, high) => (0..bits).map(|bit| CellDefect::Stuck(bit, high)).collect(),
        CellDefect::Alias(_) => {
            addresses(ram).filter(|other| (other ^ at).is_power_of_two()).map(CellDefect::Alias).collect()
        }
        CellDefect::Couples(..) => addresses(ram)
            .filter(|other| matches!(other.abs_diff(at), 1 | 8))
            .map(|victim| CellDefect::Couples(victim, at % bits))
            .collect(),
        CellDefect::NotCleared => vec![example],
    }
}
