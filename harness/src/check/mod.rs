//! Judges a recorded bus.
