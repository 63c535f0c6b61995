//! What it costs to refuse a script that is past a limit.

use crate::measure::{Targets, cost};
use std::{fs, io, path::Path};

const MOST_SECONDS: f64 = 1.0;
const MOST_MEGABYTES: f64 = 100.0;
const EXIT_BAD_INPUT: i32 = 2;

/// The text of a case that runs `body` after `init`.
fn case(name: usize, body: &str) -> String {
    format!("case \"{name}\"\ninit\n{body}\nend\n")
}

/// A case with `body` inside this many loops. `head` gives the first line of the loop at each level.
fn nested(head: impl Fn(usize) -> String, levels: usize, body: &str) -> String {
    let heads: String = (0..levels).map(head).collect();
    let ends = "\nend".repeat(levels);
    case(0, &format!("{heads}{body}{ends}"))
}

pub fn measure(folder: &Path, targets: &mut Targets) -> io::Result<()> {
    let many_writes = "repeat 990000\nwrite 1\nend";
    let long_loop = "for $a in 1..200000\nwrite $a&255\nend";
    let scripts = [
        ("nested repeat 1000000", nested(|_| "repeat 1000000\n".to_owned(), 5, "clear")),
        ("nested for", nested(|level| format!("for $v{level} in 0..255\n"), 5, "write $v4")),
        ("100,000 levels of nesting", case(0, &"repeat 1\n".repeat(100_000))),
        ("a wait of three years", case(0, "wait 100000000s")),
        ("the same after 990,000 writes", case(0, &format!("{many_writes}\nwait 100000000s"))),
        ("990,000 writes with slow pulses", case(0, &format!("timing pulse=310us\n{many_writes}"))),
        ("20 cases of 990,000 writes", (0..20).map(|name| case(name, many_writes)).collect()),
        ("20 cases of long loops with variables", (0..20).map(|name| case(name, long_loop)).collect()),
        ("40,000 cases", (0..40_000).map(|name| case(name, "")).collect()),
        ("a mistake on line 200,000", case(0, &format!("{}wirte", "home\n".repeat(200_000)))),
        ("a line of 1 MB", case(0, &format!("write \"{}\"", "a".repeat(1_000_000)))),
        ("a file of 200 MB", "#".repeat(200_000_000)),
    ];
    for (what, script) in scripts {
        fs::write(folder.join("script.lcd"), script)?;
        let cost = cost(folder, "run script.lcd", EXIT_BAD_INPUT);
        let figure = format!("{:.3} s, {:.0} MB", cost.seconds, cost.megabytes);
        let is_met = cost.seconds < MOST_SECONDS && cost.megabytes < MOST_MEGABYTES;
        targets.report(what, figure, is_met);
    }
    Ok(())
}
