//! Reading captures.

mod arbitrary;
mod channels;
mod compression;
mod formats;
mod refusals;
mod samples;
