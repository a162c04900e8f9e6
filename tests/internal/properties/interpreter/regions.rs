//! Time, as the clock regions of Alur and Dill, with one ceiling for all clocks.
//!
//! Valuations in one region satisfy the same constraints `x ~ n` for n up to the ceiling. They pass through the same
//! regions as time goes by, and `x = n` and `x = y + n` with n >= 0 take them to one region again. So the regions are
//! exact for dense time. Every other use of a clock, such as a difference or a higher bound, is [`Stop::Beyond`].

use super::expressions::compare;
use super::machine::ClockUpdate;
use super::{Run, Stop};
use crate::lang::syntax::ast::Relation;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Clock {
    /// 2n if the value is n, and 2n + 1 if it lies between n and n + 1. All above the ceiling count as just above it.
    halves: i64,
    /// Its place, from 1 up, in the order of the fractions. It is 0 for a whole number, and above the ceiling.
    rank: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Region {
    clocks: Vec<Clock>,
    /// The `halves` of a clock above the ceiling.
    above: i64,
}

const ZERO: Clock = Clock { halves: 0, rank: 0 };

impl Region {
    pub fn zero(clocks: usize, ceiling: i32) -> Self {
        Self { clocks: vec![ZERO; clocks], above: 2 * i64::from(ceiling) + 1 }
    }

    pub fn satisfies(&self, clock: usize, relation: Relation, bound: i32) -> Run<bool> {
        let bound = 2 * i64::from(bound);
        if bound > self.above {
            return Err(Stop::Beyond("a bound above the ceiling"));
        }
        Ok(compare(self.clocks[clock].halves, relation, bound))
    }

    /// The next region in time. Once all clocks are above the ceiling, that is this region itself.
    pub fn later(&self) -> Self {
        let mut later = self.clone();
        let some_is_whole = self.clocks.iter().any(|clock| clock.halves % 2 == 0);
        let highest = self.clocks.iter().map(|clock| clock.rank).max();
        for clock in later.clocks.iter_mut().filter(|clock| clock.halves < self.above) {
            if some_is_whole {
                // Whole numbers get a fraction, which is less than all others.
                clock.halves += i64::from(clock.rank == 0);
                clock.rank += 1;
            } else if Some(clock.rank) == highest {
                *clock = Clock { halves: clock.halves + 1, rank: 0 };
            }
        }
        later.tidied()
    }

    pub fn after(&self, updates: &[ClockUpdate]) -> Self {
        let mut after = self.clone();
        for &ClockUpdate { clock, from, plus } in updates {
            let from = from.map_or(ZERO, |from| after.clocks[from]);
            after.clocks[clock] = Clock { halves: from.halves + 2 * i64::from(plus), rank: from.rank };
        }
        after.tidied()
    }

    /// Forgets what lies above the ceiling, and closes the gaps between ranks.
    fn tidied(mut self) -> Self {
        for clock in self.clocks.iter_mut().filter(|clock| clock.halves >= self.above) {
            *clock = Clock { halves: self.above, rank: 0 };
        }
        let used: Vec<_> = self.clocks.iter().map(|clock| clock.rank).collect();
        for clock in &mut self.clocks {
            clock.rank = (1..=clock.rank).filter(|rank| used.contains(rank)).count();
        }
        self
    }
}
