//! Tests of the crate's public API. `samples` holds the captures and helpers that the other files share.

mod arbitrary;
mod channels;
mod compression;
mod formats;
mod refusals;
mod samples;
