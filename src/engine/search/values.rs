//! The values that an integer or a clock takes, for `bounds`.

use std::sync::{Mutex, PoisonError};

use super::{Halt, Observer, Precision, ReachedZone, Search, Space};
use crate::engine::finding::SeenValues;
use crate::engine::semantics::Semantics;
use crate::engine::zone::{Bound, Zone};
use crate::lang::ir::{Formula, Quantity, Value, ValuePoint, Values};
use crate::limits::budget::Budget;

/// The first and the last value of the clock at `place` in `zone`.
pub fn clock_range(zone: &Zone, place: usize) -> (ValuePoint, ValuePoint) {
    let (lower, upper) = (zone.get(0, place), zone.get(place, 0));
    let last = if upper == Bound::INFINITE {
        ValuePoint::INFINITY
    } else {
        ValuePoint::until(upper.value(), upper.is_strict())
    };
    (ValuePoint::from(-lower.value(), lower.is_strict()), last)
}

/// Collects the values of `quantity` in the states that satisfy `condition`.
struct ValueObserver<'a> {
    condition: &'a Formula,
    quantity: &'a Quantity,
    values: Mutex<Values>,
}

impl Observer for ValueObserver<'_> {
    fn look(&self, sight: &mut ReachedZone<'_, '_>) -> Result<(), Halt> {
        for zone in sight.satisfying(self.condition).map_err(|fault| Halt::Fault(fault, sight.path()))? {
            let values = || self.values.lock().unwrap_or_else(PoisonError::into_inner);
            match self.quantity {
                Quantity::Integer(expr) => {
                    let value = sight.state.machine.run(expr).map_err(|fault| Halt::Fault(fault, sight.path()))?;
                    values().insert_integer(value);
                }
                Quantity::Clock(clock) => {
                    let (first, last) = clock_range(&zone, sight.frame.place(*clock));
                    values().insert(first, last);
                }
            }
        }
        Ok(())
    }

    fn needs_deadlock(&self) -> bool {
        self.condition.has_deadlock()
    }
}

/// Values that `quantity` takes where `condition` holds: all those of an integer, and those of a clock at least up
/// to `horizon`.
pub fn values(
    semantics: &dyn Semantics,
    condition: &Formula,
    quantity: &Quantity,
    horizon: Value,
    budget: &Budget,
) -> Result<SeenValues, Halt> {
    let mut precision = Precision { formulas: vec![condition], runs: condition.has_deadlock(), ..Precision::default() };
    if let Quantity::Clock(clock) = quantity {
        precision.clocks.push((*clock, horizon, horizon));
    }
    Space::search(semantics, &precision, |space| {
        let observer = ValueObserver { condition, quantity, values: Mutex::default() };
        let mut search = Search::new(space, budget);
        search.run(&observer)?;
        let mut values = observer.values.into_inner().unwrap_or_else(PoisonError::into_inner);
        // Beyond the horizon, an extrapolated zone holds values that no run reaches.
        if search.is_widened() && matches!(quantity, Quantity::Clock(_)) {
            values = values.and(&Values::between(ValuePoint::at(0), ValuePoint::at(horizon)));
        }
        Ok(SeenValues { values, approximate: search.is_approximate() })
    })
}
