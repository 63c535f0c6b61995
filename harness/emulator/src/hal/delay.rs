//! Delays, for embedded-hal 1.0, its async twin, and 0.2.

use super::bench_state::Shared;
use crate::Nanos;
use embedded_hal_02::blocking::delay::{DelayMs, DelayUs};
use std::panic::Location;

/// Moves the virtual clock on by exactly the time asked for, which is the least that a HAL promises.
#[derive(Debug, Clone)]
pub struct Delay(pub(super) Shared);

macro_rules! delays {
    ($($name:ident $unit:expr),*) => {
        impl embedded_hal::delay::DelayNs for Delay {$(
            #[track_caller]
            fn $name(&mut self, count: u32) {
                self.0.lock().delay($unit(count.into()), Location::caller());
            }
        )*}

        /// A future that is never awaited takes no time.
        impl embedded_hal_async::delay::DelayNs for Delay {$(
            #[track_caller]
            fn $name(&mut self, count: u32) -> impl Future<Output = ()> {
                let caller = Location::caller();
                async move { self.0.lock().delay($unit(count.into()), caller) }
            }
        )*}
    };
}

delays!(delay_ns Nanos, delay_us Nanos::micros, delay_ms Nanos::millis);

macro_rules! old_delays {
    ($trait:ident $name:ident $unit:expr, $($count:ty),*) => {$(
        impl $trait<$count> for Delay {
            #[track_caller]
            fn $name(&mut self, count: $count) {
                self.0.lock().delay($unit(count.into()), Location::caller());
            }
        }
    )*};
}

old_delays!(DelayUs delay_us Nanos::micros, u8, u16, u32);
old_delays!(DelayMs delay_ms Nanos::millis, u8, u16, u32);
