//! Assignments to clocks, for the [`Inliner`].

use super::inline::{Exported, Inliner};
use super::statement::Statement;
use super::term::{Address, Term};
use crate::lang::ir::{ClockCopy, ClockId, Expr, Fault, Interval, Maths, Place, Role};
use crate::source::Span;

/// The values that a clock can be set to, or that can be added to a copy.
const NATURAL: Interval = Interval::new(0, Interval::INT32.high);

/// The clocks that a place may denote, each with its condition. None stands for a hybrid clock.
pub type Clocks = Vec<(Term, Option<ClockId>)>;

impl Inliner<'_> {
    pub fn clocks(&mut self, place: &Place) -> Exported<Clocks> {
        let address = self.address(place)?;
        self.clocks_at(address)
    }

    pub fn clocks_at(&mut self, address: Address) -> Exported<Clocks> {
        let address = self.settled(address);
        let clocks = self.targets(&address)?.into_iter().filter_map(|(test, at)| match self.role(at) {
            Some(Role::Clock(clock)) => Some((test, Some(clock))),
            Some(Role::HybridClock) => Some((test, None)),
            _ => None,
        });
        Ok(clocks.collect())
    }

    pub fn set_clock(&mut self, place: &Place, value: &Expr) -> Exported<Term> {
        let clocks = self.clocks(place)?;
        if clocks.iter().all(|(_, clock)| clock.is_none()) {
            // A hybrid clock is ignored, but its new value may have side effects.
            self.value(if let Expr::Maths(Maths::Whole, real, _) = value { &real[0] } else { value })?;
            return Ok(Maths::UNKNOWN.into());
        }
        let value = self.value(value).map(|value| self.within(value, NATURAL))?;
        for (test, clock) in clocks {
            if let Some(clock) = clock {
                self.reset(test, clock, ClockId::ZERO, value.clone());
            }
        }
        Ok(value.constant().map_or(Maths::UNKNOWN, |value| Maths::double(value as f64)).into())
    }

    pub fn copy_clock(&mut self, copy: &ClockCopy) -> Exported<Term> {
        let targets = self.clocks(&copy.to)?;
        let sources = self.clocks(&copy.from)?;
        let offset = self.value(&copy.offset)?;
        self.set_from(&targets, &sources, offset, copy.span)?;
        Ok(Maths::UNKNOWN.into())
    }

    /// Sets one of `targets` to one of `sources`, plus `offset`.
    pub fn set_from(&mut self, targets: &Clocks, sources: &Clocks, offset: Term, span: Span) -> Exported<()> {
        if self.path.dead || targets.iter().all(|(_, clock)| clock.is_none()) {
            return Ok(());
        } else if offset.range.high < 0 {
            return Err(Fault::unsupported(span, "a clock is set to less than a clock's value"));
        }
        let offset = self.within(offset, NATURAL);
        self.spend(targets.len() * sources.len())?;
        for (is_target, target) in targets {
            let Some(target) = target else { continue };
            for (is_source, source) in sources {
                let hybrid = || Fault::unsupported(span, "a clock is set to the value of a hybrid clock");
                self.reset(is_target.and(is_source.clone()), *target, source.ok_or_else(hybrid)?, offset.clone());
            }
        }
        Ok(())
    }

    /// `clock = value + from`, where `test` holds.
    fn reset(&mut self, test: Term, clock: ClockId, from: ClockId, value: Term) {
        if self.pure {
            return self.reset_shadow(&test, clock, from, value);
        }
        let reset = Statement::Reset { clock, from, value };
        self.out.push(if test.is(true) { reset } else { Statement::If(test, vec![reset], Vec::new()) });
    }
}
