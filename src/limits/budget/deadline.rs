//! An instant by which some work must end, and the limit that it comes from.

use std::sync::Arc;
use std::time::{Duration, Instant};

/// Longer times are cut to this, more than a century, so that adding one to an instant cannot overflow.
const LONGEST: Duration = Duration::from_secs(1 << 32);

/// A part of a deadline keeps the name of the whole, so a message names only limits that the user knows.
#[derive(Clone, Debug)]
pub struct Deadline {
    end: Instant,
    /// The time from its start to its end.
    length: Duration,
    /// Such as `the time limit of 5 s`.
    name: Arc<str>,
    is_share: bool,
}

impl Deadline {
    /// Starts the clock.
    pub fn after(time: Duration) -> Self {
        Self::named(time, &format!("the time limit of {} s", time.as_secs_f64()))
    }

    /// As [`Self::after`], for a limit that messages call `name`.
    pub fn named(time: Duration, name: &str) -> Self {
        let length = time.min(LONGEST);
        Self { end: Instant::now() + length, length, name: name.into(), is_share: false }
    }

    pub fn length(&self) -> Duration {
        self.length
    }

    pub fn left(&self) -> Duration {
        self.end.saturating_duration_since(Instant::now())
    }

    /// The part of the limit that ends after `time` from now, or all of it if less is left.
    pub fn within(&self, time: Duration) -> Self {
        if time >= self.left() {
            return self.clone();
        }
        Self { is_share: true, ..self.ending_in(time) }
    }

    /// The part of the limit that ends after this fraction of the time that is left.
    pub fn share(&self, fraction: f64) -> Self {
        if fraction >= 1.0 { self.clone() } else { self.within(self.left().mul_f64(fraction)) }
    }

    /// The same limit, ending after `time` from now.
    pub fn ending_in(&self, time: Duration) -> Self {
        Self { is_share: self.is_share, ..Self::named(time, &self.name) }
    }

    /// The same limit, with at least `time` left.
    pub fn extended_to(&self, time: Duration) -> Self {
        if time > self.left() { self.ending_in(time) } else { self.clone() }
    }

    /// Whichever ends first.
    pub fn earlier(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        first.into_iter().chain(second).min_by_key(|deadline| deadline.end)
    }

    /// What to say of work that it has stopped.
    pub fn reason(&self) -> String {
        if self.is_share {
            format!("its share of {} was used up", self.name)
        } else {
            format!("{} was reached", self.name)
        }
    }

    pub(super) fn is_before(&self, instant: Instant) -> bool {
        self.end < instant
    }
}
