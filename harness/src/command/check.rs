//! `lcd-hil check`.

use super::Exit;
use crate::input::InputError;
use clap::Args;

#[derive(Debug, Args)]
pub struct Check {}

impl Check {
    pub fn execute(self) -> Result<Exit, InputError> {
        Err(InputError::new("give a capture"))
    }
}
