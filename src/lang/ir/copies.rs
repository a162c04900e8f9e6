//! Updates that set one clock from another, as in `x = y + 2`, and what they ask of an abstraction of the clocks.
//!
//! After such a copy, every test of `x` is a test of the earlier `y`. So `y` must be told apart as finely as `x`, and
//! each diagonal constraint on `x` implies one on `y` (Bouyer, Dufourd, Fleury and Petit 2004).

use std::collections::BTreeSet;

use super::{ClockId, Constraint, Fault, Interval};
use crate::limits;
use crate::source::Span;

/// An update that may give `to` the value of `from` plus one of `offsets`.
#[derive(Clone, Copy, Debug)]
pub struct ClockSetting {
    pub to: ClockId,
    /// The zero clock, if `to` is set to a number.
    pub from: ClockId,
    pub offsets: Interval,
    pub span: Span,
}

impl ClockSetting {
    pub fn is_copy(&self) -> bool {
        self.from != ClockId::ZERO
    }
}

/// The diagonal constraints that decide, before some of the `copies`, whether one of `diagonals` holds after them.
///
/// It fails if they have no end, as for `x = x + 1`: reachability is then undecidable in general.
pub fn diagonals_before(
    copies: &[ClockSetting],
    diagonals: impl IntoIterator<Item = Constraint>,
) -> Result<BTreeSet<Constraint>, Box<Fault>> {
    let mut found = BTreeSet::new();
    let mut pending: Vec<_> = diagonals.into_iter().collect();
    while let Some(diagonal) = pending.pop() {
        // Negating a constraint swaps its clocks, so only the left one needs to be replaced.
        for after in [diagonal, diagonal.negated()] {
            for copy in copies.iter().filter(|copy| copy.to == after.left && copy.from != after.right) {
                for offset in copy.offsets.low.max(0)..=copy.offsets.high {
                    let before = Constraint { left: copy.from, value: after.value - offset, ..after }.oriented();
                    if found.insert(before) {
                        pending.push(before);
                    }
                    if found.len() > limits::COPIED_DIAGONALS {
                        let message = format!(
                            "this adds to a clock that is later compared with another, and more than {} constraints \
                             follow from that: it adds again and again, or what it adds has a wide range",
                            limits::COPIED_DIAGONALS
                        );
                        return Err(Fault::unsupported(copy.span, message));
                    }
                }
            }
        }
    }
    Ok(found)
}
