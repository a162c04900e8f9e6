//! Exact times.

use std::fmt;

use crate::api::{Error, ErrorKind};
use crate::engine::trace;

/// A delay, an instant or the value of a clock: an exact rational number. It displays as `3` or `7/2`.
///
/// ```
/// let time: hdta::runs::Time = "3.5".parse()?;
/// assert_eq!(time.to_string(), "7/2");
/// assert!(time > 3.into());
/// # Ok::<(), hdta::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(super) trace::Time);

impl Time {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }
}

impl From<u32> for Time {
    fn from(units: u32) -> Self {
        Self(i64::from(units).into())
    }
}

impl std::str::FromStr for Time {
    type Err = Error;

    /// Reads `3`, `7/2` or `3.5`; nothing negative.
    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse().map(Self).map_err(|why| Error::saying(ErrorKind::Invalid, why))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}
