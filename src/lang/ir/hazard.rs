//! `||` from left to right, where a clock constraint stands to the left of data.
//!
//! In `x >= 5 || a[i] == 0`, the right side is evaluated only where `x < 5`. If it has a value, the order does not
//! matter. If it faults, the whole is `x >= 5`, and the fault is real only if the clocks can be outside that.

use super::{Conjunction, Constraint, Fault, Formula, Machine};

/// A fault that is met exactly where the clocks satisfy all of `constraints`.
#[derive(Clone, Debug)]
pub struct Hazard {
    pub fault: Box<Fault>,
    pub constraints: Vec<Constraint>,
}

impl Machine<'_> {
    /// As [`Self::require`], for a disjunction in which at most one part has clocks.
    pub(super) fn require_any(&mut self, parts: &[Formula], into: &mut Conjunction) -> Result<bool, Box<Fault>> {
        let left = into.constraints.len();
        let stopped = into.stopped.len();
        let forget_clock_part = |into: &mut Conjunction| {
            into.constraints.truncate(left);
            into.stopped.truncate(stopped);
        };
        // Whether the part with the clocks has been passed, and holds where its constraints do.
        let mut holds_in_part = false;
        for part in parts {
            let is_data = matches!(part, Formula::Data(_));
            match self.require(part, into) {
                Ok(true) if is_data => {
                    forget_clock_part(into);
                    return Ok(true);
                }
                Ok(true) => holds_in_part = true,
                Ok(false) if is_data => {}
                Ok(false) => forget_clock_part(into),
                Err(fault) if holds_in_part => {
                    let (before, own) = into.constraints.split_at(left);
                    for constraint in own {
                        let constraints = [before, &[constraint.negated()]].concat();
                        into.hazards.push(Hazard { fault: fault.clone(), constraints });
                    }
                    return Ok(true);
                }
                Err(fault) if into.constraints.len() == left => return Err(fault),
                // As in `(x > 5 && a[i] == 0) || b`, the part is false wherever it does not fault.
                Err(fault) => {
                    into.hazards.push(Hazard { fault, constraints: into.constraints.clone() });
                    forget_clock_part(into);
                }
            }
        }
        Ok(holds_in_part)
    }
}
