//! What a guard, an invariant or a query says about the clocks, once the data is known.

use super::Run;
use super::expressions::is_clock;
use super::machine::Machine;
use super::names::Names;
use super::regions::Region;
use crate::lang::syntax::ast::{Expr, ExprKind, Operator, Quantifier, Relation};

#[derive(Clone)]
pub enum Condition {
    /// A part without clocks. Its error counts only where an evaluation from left to right gets that far.
    Known(Run<bool>),
    Clock(usize, Relation, i32),
    Deadlock,
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub const TRUE: Self = Self::Known(Ok(true));

    pub fn not(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub fn holds(&self, region: &Region, deadlocked: bool) -> Run<bool> {
        let some_is = |wanted: bool, parts: &[Self]| {
            let truths = parts.iter().map(|part| part.holds(region, deadlocked));
            truths.into_iter().find(|truth| *truth != Ok(!wanted)).transpose().map(|found| found.is_some())
        };
        match self {
            Self::Known(truth) => *truth,
            Self::Clock(clock, relation, bound) => region.satisfies(*clock, *relation, *bound),
            Self::Deadlock => Ok(deadlocked),
            Self::Not(inner) => Ok(!inner.holds(region, deadlocked)?),
            Self::All(parts) => Ok(!some_is(false, parts)?),
            Self::Any(parts) => some_is(true, parts),
        }
    }
}

/// The relation that holds when the operands change sides.
fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::LessEqual => Relation::GreaterEqual,
        Relation::GreaterEqual => Relation::LessEqual,
        Relation::Greater => Relation::Less,
        Relation::Equal | Relation::NotEqual => relation,
    }
}

impl Machine {
    pub fn condition(&mut self, expr: &Expr, names: &Names<'_>) -> Condition {
        self.try_condition(expr, names).unwrap_or_else(|stop| Condition::Known(Err(stop)))
    }

    fn try_condition(&mut self, expr: &Expr, names: &Names<'_>) -> Run<Condition> {
        Ok(match &expr.bare().kind {
            ExprKind::Name(name) if name == "deadlock" => Condition::Deadlock,
            ExprKind::Not(inner) => self.condition(inner, names).not(),
            ExprKind::All(parts) => Condition::All(parts.iter().map(|part| self.condition(part, names)).collect()),
            ExprKind::Any(parts) => Condition::Any(parts.iter().map(|part| self.condition(part, names)).collect()),
            ExprKind::Imply(left, right) => {
                Condition::Any(vec![self.condition(left, names).not(), self.condition(right, names)])
            }
            ExprKind::Quantified(quantifier @ (Quantifier::Forall | Quantifier::Exists), binder, body) => {
                let parts = self.each(binder, names)?.iter().map(|names| self.condition(body, names)).collect();
                if *quantifier == Quantifier::Forall { Condition::All(parts) } else { Condition::Any(parts) }
            }
            ExprKind::Binary(Operator::Compare(relation), clock, bound) if is_clock(clock, names) => {
                Condition::Clock(self.clock(clock, names)?, *relation, self.number(bound, names)?)
            }
            ExprKind::Binary(Operator::Compare(relation), bound, clock) if is_clock(clock, names) => {
                let bound = self.number(bound, names)?;
                Condition::Clock(self.clock(clock, names)?, mirrored(*relation), bound)
            }
            _ => Condition::Known(Ok(self.number(expr, names)? != 0)),
        })
    }
}
