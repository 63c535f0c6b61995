//! Every trait that a public type implements, with its associated types.

use embedded_hal::{delay::DelayNs, digital, i2c};
use embedded_hal_02::{
    blocking::{
        delay::{DelayMs, DelayUs},
        i2c as i2c_02,
    },
    digital::v2 as digital_02,
};
use lcd_hil_emulator::{
    Bits, Controller, Emulator, Enable, EntryMode, Finding, Hertz, Lines, Memory, Nanos, Panel, Pins, ProfileError,
    Ram, Rule, Severity, UnitError, Width,
    hal::{Backpack, Bench, Delay, Fault, Pin, Report, Setup},
};
use serde::{Serialize, de::DeserializeOwned};
use std::{
    convert::Infallible,
    error::Error,
    fmt::{Debug, Display},
    hash::Hash,
    iter::Sum,
    ops::{Add, AddAssign},
    str::FromStr,
    time::Duration,
};

/// Compiles only if the type meets the bounds.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            check::<$type>();
        };
    };
}

implements!(Bits: Debug + Copy + Default + Eq + Hash + Send + Sync);
implements!(Controller: Debug + Clone + Send + Sync);
implements!(Emulator: Debug + Clone + Send + Sync);
implements!(Enable: Debug + Display + Copy + Ord + Hash + Send + Sync);
implements!(EntryMode: Debug + Copy + Eq + Send + Sync);
implements!(Finding: Debug + Clone + Eq + Send + Sync);
implements!(Hertz: Debug + Display + Copy + Ord + FromStr<Err = UnitError> + Send + Sync);
implements!(Lines: Debug + Copy + Eq + Send + Sync);
implements!(Memory: Debug + Clone + Send + Sync);
implements!(Nanos: Debug + Display + Copy + Default + Ord + Hash + FromStr<Err = UnitError> + Send + Sync);
implements!(Nanos: Add<Output = Nanos> + AddAssign + Sum + Serialize + DeserializeOwned);
implements!(Duration: From<Nanos>);
implements!(Panel: Debug + Clone + Eq + Send + Sync);
implements!(Pins: Debug + Copy + Eq + Send + Sync);
implements!(ProfileError: Debug + Display + Error + Clone + Eq + Send + Sync);
implements!(Ram: Debug + Display + Copy + Ord + Hash + Send + Sync);
implements!(Rule: Debug + Display + Copy + Ord + Hash + Send + Sync);
implements!(Severity: Debug + Display + Copy + Eq + Serialize + DeserializeOwned + Send + Sync);
implements!(UnitError: Debug + Display + Error + Clone + Eq + Send + Sync);
implements!(Width: Debug + Copy + Ord + Hash + Send + Sync);

implements!(Backpack: Debug + Send + Sync);
implements!(Backpack: i2c::ErrorType<Error = i2c::ErrorKind> + i2c::I2c + embedded_hal_async::i2c::I2c);
implements!(Backpack: i2c_02::Write<Error = i2c::ErrorKind>);
implements!(Backpack: i2c_02::Read<Error = i2c::ErrorKind>);
implements!(Backpack: i2c_02::WriteRead<Error = i2c::ErrorKind>);

implements!(Bench: Debug + Clone + Send + Sync);

implements!(Delay: Debug + Clone + Send + Sync);
implements!(Delay: DelayNs + embedded_hal_async::delay::DelayNs);
implements!(Delay: DelayUs<u8> + DelayUs<u16> + DelayUs<u32>);
implements!(Delay: DelayMs<u8> + DelayMs<u16> + DelayMs<u32>);

implements!(Fault: Debug + Display + Clone + Eq + Send + Sync);

implements!(Pin: Debug + Send + Sync);
implements!(Pin: digital::ErrorType<Error = Infallible>);
implements!(Pin: digital::OutputPin + digital::StatefulOutputPin + digital::InputPin);
implements!(Pin: digital_02::OutputPin<Error = Infallible> + digital_02::StatefulOutputPin);
implements!(Pin: digital_02::ToggleableOutputPin<Error = Infallible>);
implements!(Pin: digital_02::InputPin<Error = Infallible>);
implements!(Pin: digital_02::IoPin<Pin, Pin, Error = Infallible>);

implements!(Report: Debug + Display + Clone + Send + Sync);
implements!(Setup: Debug + Copy + Default + Eq + Send + Sync);
