//! What a symbolic query asks.

use super::{Cells, ClockId, ClockRef, Expr, FootprintBuilder, Formula, Program};
use crate::lang::syntax::ast::Sought;
use crate::source::Span;

/// A symbolic query.
#[derive(Clone, Debug)]
pub enum Property {
    /// `E<> goal`; or, if `negated`, `A[] !goal`.
    Reach {
        goal: Formula,
        negated: bool,
    },
    /// `E[] keep`; or, if `negated`, `A<> !keep`.
    Persist {
        keep: Formula,
        negated: bool,
    },
    LeadsTo {
        premise: Formula,
        response: Formula,
    },
    /// `sup`, `inf` or `bounds`.
    Bound {
        sought: Sought,
        condition: Formula,
        measures: Vec<Measure>,
    },
}

/// An expression whose values a query asks for: `clock + offset`, or the integer `offset` alone.
#[derive(Clone, Debug)]
pub struct Measure {
    pub clock: Option<ClockRef>,
    pub offset: Expr,
    pub span: Span,
}

/// A measure that an engine can follow as it is.
#[derive(Clone, Debug)]
pub enum Quantity {
    Integer(Expr),
    Clock(ClockId),
}

impl Measure {
    pub fn quantity(&self) -> Option<Quantity> {
        match (&self.clock, &self.offset) {
            (None, integer) => Some(Quantity::Integer(integer.clone())),
            (Some(ClockRef::Fixed(clock)), Expr::Const(0)) => Some(Quantity::Clock(*clock)),
            _ => None,
        }
    }

    /// The cells that it reads, clocks among them.
    pub fn reads(&self, program: &Program) -> Cells {
        let mut accesses = FootprintBuilder::new(program);
        let clocks = self.clock.as_ref().map(|clock| accesses.clocks(clock));
        Cells::union(clocks.iter().chain([&accesses.exprs([&self.offset]).finish().reads]))
    }
}

impl Property {
    pub fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Reach { goal: p, .. } | Self::Persist { keep: p, .. } | Self::Bound { condition: p, .. } => vec![p],
            Self::LeadsTo { premise, response } => vec![premise, response],
        }
    }

    /// The cells that the query reads, clocks among them.
    pub fn reads(&self, program: &Program) -> Cells {
        let mut accesses = FootprintBuilder::new(program);
        self.formulas().into_iter().for_each(|formula| _ = accesses.formula(formula));
        let mut sets = vec![accesses.finish().reads];
        if let Self::Bound { measures, .. } = self {
            sets.extend(measures.iter().map(|measure| measure.reads(program)));
        }
        Cells::union(&sets)
    }

    /// Whether the answer depends on more than the set of reachable states.
    pub fn needs_runs(&self) -> bool {
        matches!(self, Self::Persist { .. } | Self::LeadsTo { .. }) || self.formulas().iter().any(|p| p.has_deadlock())
    }
}
