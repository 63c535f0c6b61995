//! Drivers on the embedded-hal adapters.

mod adapters;
mod mutations;
mod published;
mod small;
