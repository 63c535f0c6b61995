//! Checks a panel profile, and makes a [`Panel`] of it with one of its controllers.

use super::{
    Colours, Panel, ProfileError,
    figures::CombinedFigures,
    file::{ControllerFile, PanelFile, check_one_line, error_at},
};
use crate::{DDRAM_SIZE, Enable, Line, did_you_mean};
use std::collections::BTreeMap;
use toml::Spanned;

/// The colours of a module whose profile gives none.
const YELLOW_GREEN: Colours = Colours { background: [0xA6, 0xC8, 0x2D], dots: [0x1C, 0x2A, 0x12] };

impl PanelFile {
    /// The module with the controller `wanted`, or else with the first that its profile names.
    pub fn resolve(&self, wanted: Option<&str>) -> Result<Panel, ProfileError> {
        check_one_line(&self.part, "the part number")?;
        check_one_line(&self.source, "the source")?;
        let name = self.choose_controller(wanted)?;
        let built_in = ControllerFile::built_in()?;
        // A controller that is not built in is allowed, if the module's profile gives all of its figures.
        let controller = built_in.iter().find(|file| file.name.eq_ignore_ascii_case(name.get_ref()));

        let figures = CombinedFigures::new(controller.map(|file| &file.figures), &self.figures);
        figures.check_names_and_sources()?;
        let missing = figures.missing();
        if !missing.is_empty() {
            // The built-in controllers lack no figure, so the name may only be mistyped.
            let hint = did_you_mean(name.get_ref(), built_in.iter().map(|file| &file.name));
            let missing = missing.join(", ");
            return Err(error_at(name, format!("not a built-in controller ({hint}), and [figures] lacks {missing}")));
        }

        // The user may have typed a built-in name in any letter case.
        let controller_name = match controller {
            Some(file) => &file.name,
            None => name.get_ref(),
        };
        let panel = Panel {
            part: self.part().to_owned(),
            controller: controller_name.clone(),
            second_hand: controller.is_some_and(|file| file.second_hand),
            rows: *self.rows.get_ref(),
            columns: *self.columns.get_ref(),
            pins: self.pinout()?,
            colours: self.colours()?,
            limits: figures.limits()?,
            figures: figures.applied(),
        };
        self.check_geometry(panel.enables().len())?;
        Ok(panel)
    }

    fn choose_controller(&self, wanted: Option<&str>) -> Result<&Spanned<String>, ProfileError> {
        let names = self.controllers.get_ref();
        for name in names {
            check_one_line(name, "a controller's name")?;
        }
        let Some(wanted) = wanted else {
            return names.first().ok_or_else(|| error_at(&self.controllers, "name at least one controller"));
        };
        if let Some(name) = names.iter().find(|name| name.get_ref().eq_ignore_ascii_case(wanted)) {
            return Ok(name);
        }
        let choices = self.controller_names().collect::<Vec<_>>().join(" or ");
        Err(error_at(&self.controllers, format!("{} comes with {choices}, not `{wanted}`", self.part())))
    }

    /// The module's pin number for each line.
    fn pinout(&self) -> Result<BTreeMap<Line, u8>, ProfileError> {
        let mut pins = BTreeMap::new();
        for (name, number) in self.pins.get_ref() {
            let line = name.get_ref().parse::<Line>().map_err(|message| error_at(name, message))?;
            if let Some((other_line, _)) = pins.iter().find(|&(_, taken)| taken == number.get_ref()) {
                return Err(error_at(number, format!("pin {number} is already {other_line}")));
            }
            // TOML refuses a repeated key, but two keys can name one line, as E and E1 do.
            if pins.contains_key(&line) {
                return Err(error_at(name, format!("{line} is given twice")));
            }
            pins.insert(line, *number.get_ref());
        }

        for line in Line::all() {
            let is_optional = line == Line::Enable(Enable::E2);
            if !is_optional && !pins.contains_key(&line) {
                return Err(error_at(&self.pins, format!("[pins] lacks {line}")));
            }
        }
        Ok(pins)
    }

    fn colours(&self) -> Result<Colours, ProfileError> {
        let mut colours = YELLOW_GREEN;
        if let Some(text) = &self.background {
            colours.background = parse_colour(text)?;
        }
        if let Some(text) = &self.dots {
            colours.dots = parse_colour(text)?;
        }
        Ok(colours)
    }

    /// Refuses rows and columns that this many controllers cannot drive.
    fn check_geometry(&self, controllers: usize) -> Result<(), ProfileError> {
        let rows = usize::from(*self.rows.get_ref());
        if !matches!((controllers, rows), (1, 1 | 2 | 4) | (2, 4)) {
            return Err(error_at(&self.rows, "a module has 1, 2 or 4 rows, and 4 if it has an E2 pin"));
        }

        // The rows share the DDRAM. A single row counts as two, so that it also fits a line in two-line mode.
        let max_columns = DDRAM_SIZE * controllers / rows.max(2);
        let columns = usize::from(*self.columns.get_ref());
        if !(1..=max_columns).contains(&columns) {
            let message = format!("with {rows} rows and these enables a module has 1 to {max_columns} columns");
            return Err(error_at(&self.columns, message));
        }
        Ok(())
    }
}

/// Reads `#RRGGBB` as red, green and blue.
fn parse_colour(text: &Spanned<String>) -> Result<[u8; 3], ProfileError> {
    // The digits are checked here because `from_str_radix` would also take a leading `+`.
    if let Some(digits) = text.get_ref().strip_prefix('#')
        && digits.len() == 6
        && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
        && let Ok(number) = u32::from_str_radix(digits, 16)
    {
        let [_, red, green, blue] = number.to_be_bytes();
        return Ok([red, green, blue]);
    }
    Err(error_at(text, "not a colour; write it like \"#A6C82D\""))
}
