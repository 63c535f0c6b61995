//! The TOML form of controller and panel profiles.

use super::{Colours, Limits, Panel, ProfileError, Timing, Timings};
use crate::{DDRAM_SIZE, Enable, Hertz, Line, Nanos, UnitError, did_you_mean, from_toml};
use serde::Deserialize;
use std::{collections::BTreeMap, ops::RangeInclusive, str::FromStr};
use toml::Spanned;

/// Figures besides the bus timings.
const OTHER_FIGURES: [&str; 16] = [
    "enable-low",
    "read-hold",
    "instruction",
    "data",
    "clear",
    "home",
    "address-settle",
    "ready-guard",
    "busy-check-delay",
    "oscillator-min",
    "oscillator-typ",
    "oscillator-max",
    "power-on",
    "power-off",
    "wake-up-first",
    "wake-up-second",
];
/// Figures that only some controllers state. They default to zero.
const OPTIONAL_FIGURES: [&str; 3] = ["enable-low", "ready-guard", "busy-check-delay"];
const BUS_TIMES: RangeInclusive<Nanos> = Nanos::ZERO..=Nanos::micros(100);
const OTHER_TIMES: RangeInclusive<Nanos> = Nanos::ZERO..=Nanos::millis(1_000);
const OSCILLATORS: RangeInclusive<Hertz> = Hertz(50_000)..=Hertz(5_000_000);

const YELLOW_GREEN: Colours = Colours { background: [0xA6, 0xC8, 0x2D], dots: [0x1C, 0x2A, 0x12] };

type Figures = BTreeMap<Spanned<String>, Figure>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Figure {
    value: Spanned<String>,
    source: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct ControllerFile {
    name: String,
    #[serde(default)]
    second_hand: bool,
    figures: Figures,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PanelFile {
    part: Spanned<String>,
    source: Spanned<String>,
    rows: Spanned<u8>,
    columns: Spanned<u8>,
    controllers: Spanned<Vec<Spanned<String>>>,
    background: Option<Spanned<String>>,
    dots: Option<Spanned<String>>,
    pins: Spanned<BTreeMap<Spanned<String>, Spanned<u8>>>,
    #[serde(default)]
    figures: Figures,
}

fn fault<T>(place: &Spanned<T>, message: impl Into<String>) -> ProfileError {
    ProfileError { message: message.into(), span: Some(place.span()) }
}

fn not_blank(text: &Spanned<String>, what: &str) -> Result<(), ProfileError> {
    let text_ok = !text.get_ref().trim().is_empty() && !text.get_ref().contains(char::is_control);
    if text_ok { Ok(()) } else { Err(fault(text, format!("{what} must be one line of text"))) }
}

fn colour(text: &Option<Spanned<String>>, default: [u8; 3]) -> Result<[u8; 3], ProfileError> {
    let Some(text) = text else { return Ok(default) };
    let digits = text
        .get_ref()
        .strip_prefix('#')
        .filter(|digits| digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
    let [_, rgb @ ..] = digits
        .and_then(|digits| u32::from_str_radix(digits, 16).ok())
        .ok_or_else(|| fault(text, "not a colour; write it like \"#A6C82D\""))?
        .to_be_bytes();
    Ok(rgb)
}

fn figure_names() -> impl Iterator<Item = &'static str> {
    Timing::ALL.map(Timing::name).into_iter().chain(OTHER_FIGURES)
}

impl PanelFile {
    pub fn parse(text: &str) -> Result<Self, ProfileError> {
        from_toml(text)
    }

    pub fn built_in() -> Result<Vec<Self>, ProfileError> {
        lcd_hil_fixtures::PANELS.iter().map(|file| Self::parse(file.text)).collect()
    }

    pub fn part(&self) -> &str {
        self.part.get_ref()
    }

    pub fn controllers(&self) -> impl Iterator<Item = &str> {
        self.controllers.get_ref().iter().map(|name| name.get_ref().as_str())
    }

    pub fn resolve(&self, wanted: Option<&str>) -> Result<Panel, ProfileError> {
        not_blank(&self.part, "the part number")?;
        not_blank(&self.source, "the source")?;
        let name = self.choose_controller(wanted)?;
        let built_in: Vec<ControllerFile> =
            lcd_hil_fixtures::CONTROLLERS.iter().map(|file| from_toml(file.text)).collect::<Result<_, _>>()?;
        let base = built_in.iter().find(|file| file.name.eq_ignore_ascii_case(name.get_ref()));

        let tables = Tables(base.map(|base| &base.figures).into_iter().chain([&self.figures]).collect());
        tables.check_names()?;
        let missing: Vec<_> = figure_names()
            .filter(|name| !OPTIONAL_FIGURES.contains(name) && tables.all(name).next().is_none())
            .collect();
        if !missing.is_empty() {
            let hint = did_you_mean(name.get_ref(), built_in.iter().map(|file| &file.name));
            let missing = missing.join(", ");
            return Err(fault(name, format!("not a built-in controller ({hint}), and [figures] lacks {missing}")));
        }

        let panel = Panel {
            part: self.part().to_owned(),
            controller: base.map_or(name.get_ref(), |base| &base.name).clone(),
            second_hand: base.is_some_and(|base| base.second_hand),
            rows: *self.rows.get_ref(),
            columns: *self.columns.get_ref(),
            pins: self.pinout()?,
            colours: Colours {
                background: colour(&self.background, YELLOW_GREEN.background)?,
                dots: colour(&self.dots, YELLOW_GREEN.dots)?,
            },
            limits: tables.limits()?,
            figures: figure_names().filter_map(|name| Some((name.to_owned(), tables.applying(name)?))).collect(),
        };
        self.check_geometry(panel.enables().len())?;
        Ok(panel)
    }

    fn choose_controller(&self, wanted: Option<&str>) -> Result<&Spanned<String>, ProfileError> {
        let names = self.controllers.get_ref();
        names.iter().try_for_each(|name| not_blank(name, "a controller's name"))?;
        let Some(wanted) = wanted else {
            return names.first().ok_or_else(|| fault(&self.controllers, "name at least one controller"));
        };
        names.iter().find(|name| name.get_ref().eq_ignore_ascii_case(wanted)).ok_or_else(|| {
            let names = self.controllers().collect::<Vec<_>>().join(" or ");
            fault(&self.controllers, format!("{} comes with {names}, not `{wanted}`", self.part()))
        })
    }

    fn pinout(&self) -> Result<BTreeMap<Line, u8>, ProfileError> {
        let mut pins = BTreeMap::new();
        for (name, number) in self.pins.get_ref() {
            let line = name.get_ref().parse().map_err(|message: String| fault(name, message))?;
            if let Some((other, _)) = pins.iter().find(|&(_, taken)| taken == number.get_ref()) {
                return Err(fault(number, format!("pin {number} is already {other}")));
            }
            if pins.insert(line, *number.get_ref()).is_some() {
                return Err(fault(name, format!("{line} is given twice")));
            }
        }
        match Line::all().find(|line| *line != Line::Enable(Enable::E2) && !pins.contains_key(line)) {
            Some(line) => Err(fault(&self.pins, format!("[pins] lacks {line}"))),
            None => Ok(pins),
        }
    }

    fn check_geometry(&self, controllers: usize) -> Result<(), ProfileError> {
        let (rows, columns) = (usize::from(*self.rows.get_ref()), usize::from(*self.columns.get_ref()));
        if !matches!((controllers, rows), (1, 1 | 2 | 4) | (2, 4)) {
            return Err(fault(&self.rows, "a module has 1, 2 or 4 rows, and 4 if it has an E2 pin"));
        }
        let most = DDRAM_SIZE * controllers / rows.max(2);
        if !(1..=most).contains(&columns) {
            return Err(fault(
                &self.columns,
                format!("with {rows} rows and these enables a module has 1 to {most} columns"),
            ));
        }
        Ok(())
    }
}

/// The controller's figures, then the module's.
struct Tables<'a>(Vec<&'a Figures>);

impl Tables<'_> {
    fn check_names(&self) -> Result<(), ProfileError> {
        for (name, figure) in self.0.iter().copied().flatten() {
            if !figure_names().any(|known| known == name.get_ref()) {
                return Err(fault(name, format!("unknown figure; {}", did_you_mean(name.get_ref(), figure_names()))));
            }
            not_blank(&figure.source, "a figure's source")?;
        }
        Ok(())
    }

    fn all(&self, name: &str) -> impl Iterator<Item = &Spanned<String>> {
        self.0.iter().filter_map(move |table| table.get(name)).map(|figure| &figure.value)
    }

    fn values<T>(&self, name: &str, range: RangeInclusive<T>) -> Result<Vec<T>, ProfileError>
    where
        T: FromStr<Err = UnitError> + Ord + std::fmt::Display,
    {
        let parse = |text: &Spanned<String>| match text.get_ref().parse() {
            Ok(value) if range.contains(&value) => Ok(value),
            Ok(_) => Err(fault(text, format!("{name} must be from {} to {}", range.start(), range.end()))),
            Err(error) => Err(fault(text, format!("{name}: {error}"))),
        };
        self.all(name).map(parse).collect()
    }

    /// The entry that [`Self::limits`] goes by. Of two that agree, the module's.
    fn applying(&self, name: &str) -> Option<super::Figure> {
        let size = |text: &str| {
            text.parse().map(|Nanos(time)| time).or(text.parse().map(|Hertz(rate)| rate.into())).unwrap_or(0)
        };
        let safety = |figure: &&Figure| {
            i128::from(size(figure.value.get_ref()))
                * if matches!(name, "read-hold" | "oscillator-min") { -1 } else { 1 }
        };
        let figure = self.0.iter().filter_map(|table| table.get(name)).max_by_key(safety)?;
        Some(super::Figure { value: figure.value.get_ref().clone(), source: figure.source.get_ref().clone() })
    }

    /// A longer wait and a wider oscillator range are the safer choices for the host.
    fn limits(&self) -> Result<Limits, ProfileError> {
        let longest = |name: &str, range| Ok(self.values::<Nanos>(name, range)?.into_iter().max().unwrap_or_default());
        let time = |name: &str| longest(name, OTHER_TIMES);
        let rates = |name: &str| self.values(name, OSCILLATORS);
        let mut bus = Timings::default();
        for timing in Timing::ALL {
            bus[timing] = longest(timing.name(), BUS_TIMES)?;
        }
        let rates = [rates("oscillator-min")?, rates("oscillator-typ")?, rates("oscillator-max")?];
        let (oscillator_min, oscillator_typ, oscillator_max) =
            match (rates[0].iter().min(), rates[1].iter().max(), rates[2].iter().max()) {
                (Some(&min), Some(&typ), Some(&max)) if min <= typ && typ <= max => (min, typ, max),
                _ => {
                    let message = "oscillator-typ must lie from oscillator-min to oscillator-max".to_owned();
                    return Err(ProfileError { message, span: None });
                }
            };
        Ok(Limits {
            bus,
            enable_low: longest("enable-low", BUS_TIMES)?,
            read_hold: self.values("read-hold", BUS_TIMES)?.into_iter().min().unwrap_or_default(),
            instruction: time("instruction")?,
            data: time("data")?,
            clear: time("clear")?,
            home: time("home")?,
            address_settle: longest("address-settle", BUS_TIMES)?,
            ready_guard: longest("ready-guard", BUS_TIMES)?,
            busy_check_delay: time("busy-check-delay")?,
            oscillator_min,
            oscillator_typ,
            oscillator_max,
            power_on: time("power-on")?,
            power_off: time("power-off")?,
            wake_up: [time("wake-up-first")?, time("wake-up-second")?],
        })
    }
}
