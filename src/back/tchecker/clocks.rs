//! Assignments to clocks, for the [`Inliner`].

use super::inline::{Inliner, Lowered};
use super::statement::Statement;
use super::term::Term;
use crate::ir::{ClockId, Expr, Interval, Maths, Place, Role};

/// The values that a clock can be set to.
const NATURAL: Interval = Interval::new(0, Interval::INT32.high);

impl Inliner<'_> {
    /// The clocks that `place` may denote, each with its condition. None stands for a hybrid clock.
    pub fn clocks(&mut self, place: &Place) -> Lowered<Vec<(Term, Option<ClockId>)>> {
        let address = self.address(place).map(|address| self.settled(address))?;
        let clocks = self.targets(&address)?.into_iter().filter_map(|(test, at)| match self.role(at) {
            Some(Role::Clock(clock)) => Some((test, Some(clock))),
            Some(Role::HybridClock) => Some((test, None)),
            _ => None,
        });
        Ok(clocks.collect())
    }

    pub fn set_clock(&mut self, place: &Place, value: &Expr) -> Lowered<Term> {
        let clocks = self.clocks(place)?;
        if clocks.iter().all(|(_, clock)| clock.is_none()) {
            // A hybrid clock is ignored, but its new value may have side effects.
            self.value(if let Expr::Maths(Maths::Whole, real, _) = value { &real[0] } else { value })?;
            return Ok(Maths::UNKNOWN.into());
        }
        let value = self.value(value).map(|value| self.within(value, NATURAL))?;
        for (test, clock) in clocks {
            let Some(clock) = clock else { continue };
            if let Some(slot) = self.shadow_of(clock) {
                self.set_slot(slot, test.choose(value.clone(), self.slot(slot)));
                continue;
            }
            let reset = Statement::Reset(clock, value.clone());
            self.out.push(if test.is(true) { reset } else { Statement::If(test, vec![reset], Vec::new()) });
        }
        Ok(value.constant().map_or(Maths::UNKNOWN, |value| Maths::double(value as f64)).into())
    }
}
