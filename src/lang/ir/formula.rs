//! Conditions that may mention clocks: guards, invariants and the state formulas of queries.

use super::{Cells, Expr, FootprintBuilder, Place, Program};
use crate::lang::model::id;
use crate::lang::syntax::ast::{Operator, Sought};
use crate::source::Span;

id!(
    /// A clock. Clock 0 is always zero, so that every bound is one on a difference.
    ClockId
);
id!(
    /// Names the bound of an [`Atom`] in all processes of its template, for [`Seen`](super::Seen).
    WatchId
);

impl ClockId {
    pub const ZERO: Self = Self(0);
}

/// `left - right < value`, or `<=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub left: ClockId,
    pub right: ClockId,
    pub value: i64,
    pub strict: bool,
}

impl Constraint {
    pub fn negated(self) -> Self {
        Self { left: self.right, right: self.left, value: -self.value, strict: !self.strict }
    }

    /// This constraint or its negation, whichever has the lesser clock on the left. Both cut a zone in the same place.
    pub fn oriented(self) -> Self {
        if self.left < self.right { self } else { self.negated() }
    }

    /// Whether it is `x <= 0`, under which no time passes.
    pub fn stops_time(&self) -> bool {
        self.right == ClockId::ZERO && self.value == 0 && !self.strict
    }

    pub fn is_diagonal(self) -> bool {
        self.left != ClockId::ZERO && self.right != ClockId::ZERO
    }

    /// Whether it holds where both clocks are equal. That decides it if they are the same clock.
    pub fn holds_at_zero(self) -> bool {
        self.value > 0 || (self.value == 0 && !self.strict)
    }
}

#[derive(Clone, Debug)]
pub enum ClockRef {
    Fixed(ClockId),
    Indexed(Place),
}

/// A [`Constraint`] whose clocks and bound may depend on data.
#[derive(Clone, Debug)]
pub struct Atom {
    pub left: ClockRef,
    pub right: ClockRef,
    pub bound: Expr,
    pub strict: bool,
    pub watch: WatchId,
    pub span: Span,
}

/// In negation normal form. Guards and invariants have no `Deadlock`, and clocks in at most one part of an `Any`,
/// so they are convex once the data is known.
#[derive(Clone, Debug)]
pub enum Formula {
    Data(Expr),
    /// An atom that is the same in every state.
    Fixed(Constraint),
    Atom(Box<Atom>),
    All(Box<[Formula]>),
    Any(Box<[Formula]>),
    If(Box<(Expr, Formula, Formula)>),
    /// `x' == e`
    Rate(Box<(ClockRef, Expr)>, Span),
    /// `deadlock` if true, `!deadlock` if false.
    Deadlock(bool),
}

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

impl Formula {
    pub const TRUE: Self = Self::Data(Expr::TRUE);

    pub fn negated(&self) -> Self {
        match self {
            Self::Data(expr) => Self::Data(Expr::not(expr.clone())),
            Self::Fixed(constraint) => Self::Fixed(constraint.negated()),
            Self::Atom(atom) => Self::atom(Atom {
                left: atom.right.clone(),
                right: atom.left.clone(),
                bound: Expr::binary(Operator::Subtract, Expr::Const(0), atom.bound.clone(), atom.span),
                strict: !atom.strict,
                ..**atom
            }),
            Self::All(parts) => Self::any(parts.iter().map(Self::negated)),
            Self::Any(parts) => Self::all(parts.iter().map(Self::negated)),
            Self::If(parts) => Self::choice(parts.0.clone(), parts.1.negated(), parts.2.negated()),
            Self::Rate(..) => self.clone(),
            Self::Deadlock(holds) => Self::Deadlock(!holds),
        }
    }

    /// Visits the formulas that are not made of others.
    pub fn leaves<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.leaves(visit)),
            Self::If(parts) => [&parts.1, &parts.2].into_iter().for_each(|part| part.leaves(visit)),
            _ => visit(self),
        }
    }

    pub fn has(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.leaves(&mut |leaf| found |= test(leaf));
        found
    }

    pub fn has_clocks(&self) -> bool {
        self.has(|leaf| matches!(leaf, Self::Fixed(_) | Self::Atom(_)))
    }

    /// Whether it compares two clocks with each other.
    pub fn has_diagonals(&self) -> bool {
        let is_zero = |clock: &ClockRef| matches!(clock, ClockRef::Fixed(ClockId::ZERO));
        self.has(|leaf| match leaf {
            Self::Fixed(constraint) => constraint.is_diagonal(),
            Self::Atom(atom) => !is_zero(&atom.left) && !is_zero(&atom.right),
            _ => false,
        })
    }

    pub fn has_deadlock(&self) -> bool {
        self.has(|leaf| matches!(leaf, Self::Deadlock(_)))
    }

    pub fn is(&self, truth: bool) -> bool {
        matches!(self, Self::Data(Expr::Const(value)) if (*value != 0) == truth)
    }

    /// The parts that must all hold.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::All(parts) => parts,
            _ => std::slice::from_ref(self),
        }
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
