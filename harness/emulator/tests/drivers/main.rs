//! Drivers on the embedded-hal adapters.
//!
//! `adapters` tests the pins, delays and backpack by themselves, and `published` runs drivers from crates.io.
//! `small` is a driver that can be given mistakes, and `mutations` checks that each of them is caught.

mod adapters;
mod mutations;
mod published;
mod small;
