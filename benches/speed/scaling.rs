//! How time and memory grow with ten times the work.

use crate::measure::{MemoryTarget, Targets, cost};
use std::{fs, io, path::Path};

/// The text of a case with this many lines after its `init`, which set an address and write a byte in turn.
fn case(name: usize, lines: usize) -> String {
    let mut body = String::new();
    for pair in 0..lines / 2 {
        body += &format!("ddram {}\nwrite {}\n", pair % 40, pair % 256);
    }
    format!("case \"{name}\"\ninit\n{body}end\n")
}

/// Writes a script of many cases and a script of one long case, each in a small and a large size.
fn write_scripts(folder: &Path) -> io::Result<()> {
    for (scale, size) in [(1, "small"), (10, "large")] {
        let many_cases: String = (0..100 * scale).map(|name| case(name, 10)).collect();
        fs::write(folder.join(format!("cases-{size}.lcd")), many_cases)?;
        let long_case = case(0, 5_000 * scale);
        fs::write(folder.join(format!("lines-{size}.lcd")), long_case)?;
    }
    Ok(())
}

pub fn measure(folder: &Path, targets: &mut Targets) -> io::Result<()> {
    write_scripts(folder)?;
    for rig in ["model", "virtual"] {
        for (what, file) in [("100 to 1,000 cases", "cases"), ("5,000 to 50,000 lines", "lines")] {
            let small = cost(folder, &format!("run --rig {rig} {file}-small.lcd"), 0);
            let large = cost(folder, &format!("run --rig {rig} {file}-large.lcd"), 0);
            targets.tenfold(&format!("{what} on {rig}"), [small, large], MemoryTarget::MayGrow);
        }
    }

    let small = cost(folder, "soak --rig model --seed 1 --cases 2000", 0);
    let large = cost(folder, "soak --rig model --seed 1 --cases 20000", 0);
    targets.tenfold("a soak of 2,000 to 20,000 cases on model", [small, large], MemoryTarget::Flat);
    Ok(())
}
