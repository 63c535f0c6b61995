//! A soak's case, in the form that the generator makes and the shrinker edits.

use lcd_hil_emulator::Width;
use std::fmt;

/// A generated case. It is run by way of its script, so that what is saved is what was run.
#[derive(Debug, Clone)]
pub struct SoakCase {
    pub name: String,
    pub width: Width,
    pub body: CaseBody,
}

impl SoakCase {
    /// The whole case, in the language of scripts.
    pub fn script(&self) -> String {
        let Self { name, width, body } = self;
        format!("case \"{name}\"\n  tags soak conventional\n  only bus {}\n{body}end\n", width.bits())
    }
}

/// The statements of a case. It is displayed as indented lines of a script.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CaseBody {
    /// The statements that initialise the panel. The shrinker never takes them out.
    pub opening: &'static [&'static str],
    /// How many times `statements` are run.
    pub repeats: u32,
    pub statements: Vec<String>,
}

impl fmt::Display for CaseBody {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for statement in self.opening {
            writeln!(f, "  {statement}")?;
        }
        if self.repeats == 1 {
            for statement in &self.statements {
                writeln!(f, "  {statement}")?;
            }
        } else {
            writeln!(f, "  repeat {}", self.repeats)?;
            for statement in &self.statements {
                writeln!(f, "    {statement}")?;
            }
            writeln!(f, "  end")?;
        }
        Ok(())
    }
}
