//! The library's public face.

mod outcome;

pub use outcome::{Error, Report};

use crate::{
    engine::{
        NoVerdict,
        session::{Session, SessionOptions},
        station::StationOptions,
    },
    record::{Outcome, RigKind},
    script,
    support::input::Source,
};
use lcd_hil_emulator::Width;
use std::{env, fmt, panic::Location, path::PathBuf, sync::Arc};

/// Which rig to open, and with which panel. Each value is written as on the command line.
///
/// ```
/// use lcd_hil::{Error, Options, Width};
///
/// let mut rig = Options::default().rig("model").fault("ddram-bit=0x00:0").open()?;
/// let Err(Error::Failed(report)) = rig.run(Width::Eight, "init\n write \"A\"") else { panic!() };
/// assert_eq!(report.rules(), ["readback"]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    choice: StationOptions,
    faults: Vec<String>,
    strict: bool,
}

impl Options {
    /// From `LCD_HIL_RIG`, `LCD_HIL_PANEL` and `LCD_HIL_CONTROLLER`. One that is unset or empty has its default.
    pub fn from_env() -> Self {
        let value = |name| env::var_os(name).filter(|value| !value.is_empty());
        let text = |name| value(name).map(|value| value.to_string_lossy().into_owned());
        let rigs = value("LCD_HIL_RIG").map(PathBuf::from).into_iter().collect();
        let choice = StationOptions {
            rigs,
            panel: text("LCD_HIL_PANEL"),
            controller: text("LCD_HIL_CONTROLLER"),
            ..StationOptions::default()
        };
        Self { choice, ..Self::default() }
    }

    /// `virtual`, which is the default, `model`, or the path of a rig file.
    pub fn rig(mut self, rig: impl Into<PathBuf>) -> Self {
        self.choice.rigs = vec![rig.into()];
        self
    }

    /// A part number, or the path of a profile. The default is the rig file's, else NHD-0224BZ-FL-YBW.
    pub fn panel(mut self, panel: &str) -> Self {
        self.choice.panel = Some(panel.to_owned());
        self
    }

    /// For a module sold with more than one.
    pub fn controller(mut self, controller: &str) -> Self {
        self.choice.controller = Some(controller.to_owned());
        self
    }

    /// Adds a defect to a simulated panel, such as `stuck-low=DB3`. A bench refuses it.
    pub fn fault(mut self, fault: &str) -> Self {
        self.faults.push(fault.to_owned());
        self
    }

    /// Makes warnings fail a case too.
    pub fn strict(self) -> Self {
        Self { strict: true, ..self }
    }

    /// Opens the rig, flashing its firmware if need be.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a bad option or file, and [`Error::Rig`] if the rig cannot be reached.
    pub fn open(mut self) -> Result<Rig, Error> {
        let fault = |text: &String| text.parse().map_err(|why| Error::Input(format!("bad fault `{text}`: {why}")));
        self.choice.faults = self.faults.iter().map(fault).collect::<Result<_, _>>()?;
        let [config] = self
            .choice
            .resolve("virtual")?
            .try_into()
            .map_err(|_| Error::Input("a rig has one panel, so `all` will not do".to_owned()))?;
        let session = Session::open(
            config,
            SessionOptions { strict: self.strict, ..SessionOptions::default() },
            &Default::default(),
        );
        match session.stopped() {
            Some(NoVerdict::Rig(error)) => Err(Error::Rig(error.clone())),
            _ => Ok(Rig(session)),
        }
    }
}

/// An open rig with its panel.
pub struct Rig(Session);

impl Rig {
    /// Runs one case: the lines that would stand between `case` and `end` in a script.
    ///
    /// ```
    /// # let mut rig = lcd_hil::Options::default().rig("model").open()?;
    /// let report = rig.run(lcd_hil::Width::Eight, "init\n write \"OK\"\n ddram 0\n read 2")?;
    /// assert_eq!(report.reads(), b"OK");
    /// # Ok::<(), lcd_hil::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Anything but a pass is an error, so a test cannot overlook a failure.
    #[track_caller]
    pub fn run(&mut self, width: Width, statements: &str) -> Result<Report, Error> {
        let case = script::parse_statements(&Location::caller().to_string(), Source::new("statements", statements))?;
        if !case.applies_to(&self.0.config.panel, width) {
            return Err(Error::Input("the case's `only` lines rule out this panel or bus width".to_owned()));
        }
        let planned = self.0.config.plan(Arc::new(case), width)?;
        let report = Report::new(self.0.run(&planned), self.to_string());
        match report.outcome() {
            Outcome::Passed => Ok(report),
            Outcome::Failed => Err(Error::Failed(report)),
            Outcome::Error | Outcome::Skipped => Err(Error::Rig(report.to_string())),
        }
    }

    /// The panel's rows of characters.
    pub fn rows(&self) -> u8 {
        self.0.config.panel.rows
    }

    /// The characters in a row.
    pub fn columns(&self) -> u8 {
        self.0.config.panel.columns
    }

    /// Whether it is a bench, and not a simulation.
    pub fn is_hardware(&self) -> bool {
        self.0.config.spec.kind() == RigKind::Hardware
    }
}

/// The panel, and the kind of rig.
impl fmt::Display for Rig {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.config.station().describe())
    }
}

impl fmt::Debug for Rig {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// `text` as a string of the script language, whatever it holds. A control character stands for its own code.
///
/// ```
/// assert_eq!(lcd_hil::quote("5\" nail\n"), r#""5\" nail\x0A""#);
/// ```
pub fn quote(text: &str) -> String {
    let escaped = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\x{:02X}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
