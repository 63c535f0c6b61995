//! The firmware's logic, kept apart from the registers so that it runs in host tests.
//!
//! [`server`] answers the host. [`expand`] turns a program into words for the PIO
//! sequencer, and [`ring`] holds those words for the DMA.

#![no_std]

pub mod expand;
pub mod handler;
pub mod ring;
pub mod server;
mod template;
