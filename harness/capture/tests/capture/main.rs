//! Reading captures.

mod arbitrary;
mod channels;
mod formats;
mod refusals;
mod samples;
