//! Helps to bring a bench up.

pub mod checkup;
pub mod survey;

/// Takes each line of what there is to say.
type Say<'a> = &'a mut dyn FnMut(&str);
