//! What the machine finds out about clocks. It holds no clock values itself, so it hands constraints and resets to an
//! engine.

use rustc_hash::FxHashSet;

use super::{ClockId, Constraint, Fault, Program};

/// What a guard or invariant asks of the clocks in one discrete state.
#[derive(Clone, Debug, Default)]
pub struct Conjunction {
    pub constraints: Vec<Constraint>,
    /// The clocks with rate 0.
    pub stopped: Vec<ClockId>,
    /// The faults that only some values of the clocks meet. For all other values, the constraints are exact.
    pub hazards: Vec<Hazard>,
}

/// A fault that is met exactly where the clocks satisfy all of `constraints`.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub fault: Box<Fault>,
    pub constraints: Vec<Constraint>,
}

/// A clock is set to `from + value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reset {
    pub clock: ClockId,
    /// The clock that is copied, with the value that it had before the whole move. Mostly it is the zero clock.
    pub from: ClockId,
    pub value: i64,
}

impl Reset {
    pub fn to_zero(clock: ClockId) -> Self {
        Self { clock, from: ClockId::ZERO, value: 0 }
    }

    pub fn is_copy(&self) -> bool {
        self.from != ClockId::ZERO
    }
}

/// The clock constants that depend on data, as far as they have been met.
///
/// A search abstracts with the constants seen so far, and starts again if it meets a greater one.
/// That is exact, and far tighter than assuming the whole range of an `int`.
#[derive(Clone, Debug, Default)]
pub struct SeenConstants {
    /// The greatest magnitude of each bound, by its `WatchId`.
    pub peaks: Vec<i64>,
    /// Each constraint on two clocks, with the lesser clock on the left.
    pub diagonals: FxHashSet<Constraint>,
    /// The greatest number that a clock has been set to, or that has been added to a copy.
    pub highest_reset: i64,
    /// Whether the search must start again, because one of the fields above has grown.
    pub grew: bool,
}

impl SeenConstants {
    pub fn new(program: &Program) -> Self {
        Self { peaks: vec![0; program.watches + 1], ..Self::default() }
    }

    pub fn add_diagonal(&mut self, constraint: Constraint) {
        self.grew |= self.diagonals.insert(constraint.oriented());
    }

    pub fn absorb(&mut self, other: &Self) {
        self.peaks.iter_mut().zip(&other.peaks).for_each(|(peak, other)| *peak = (*peak).max(*other));
        self.diagonals.extend(&other.diagonals);
        self.highest_reset = self.highest_reset.max(other.highest_reset);
    }
}
