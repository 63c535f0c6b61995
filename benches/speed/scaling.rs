//! Ten times the work.

use crate::measure::{Targets, cost};
use std::{fs, io, path::Path};

fn case(name: usize, lines: usize) -> String {
    let line = |line: usize| format!("ddram {}\nwrite {}\n", line % 40, line % 256);
    format!("case \"{name}\"\ninit\n{}end\n", (0..lines / 2).map(line).collect::<String>())
}

pub fn measure(folder: &Path, targets: &mut Targets) -> io::Result<()> {
    for (scale, name) in [(1, "small"), (10, "large")] {
        let cases: String = (0..100 * scale).map(|name| case(name, 10)).collect();
        fs::write(folder.join(format!("cases-{name}.lcd")), cases)?;
        fs::write(folder.join(format!("lines-{name}.lcd")), case(0, 5_000 * scale))?;
    }
    for rig in ["model", "virtual"] {
        for (what, file) in [("100 to 1,000 cases", "cases"), ("5,000 to 50,000 lines", "lines")] {
            let costs = ["small", "large"].map(|size| cost(folder, &format!("run --rig {rig} {file}-{size}.lcd"), 0));
            targets.tenfold(&format!("{what} on {rig}"), costs, false);
        }
    }
    let costs = [2_000, 20_000].map(|cases| cost(folder, &format!("soak --rig model --seed 1 --cases {cases}"), 0));
    targets.tenfold("a soak of 2,000 to 20,000 cases on model", costs, true);
    Ok(())
}
