//! The tree of a generated expression: how to make one, and what can be asked of it.

use super::verbatim::Verbatim;
use crate::lang::syntax::Code;
use crate::lang::syntax::ast::{Expr, ExprKind, Operator, Relation};
use crate::source::{Extent, Span, Text};

/// A generated expression. Two terms are equal if they print the same, and they are ordered as their texts are.
#[derive(Clone, Debug)]
pub enum Term {
    /// The user's text, with other terms in place of some of its parts.
    Verbatim(Verbatim, Vec<(Extent, Term)>),
    Int(i64),
    Bool(bool),
    /// A number that is spelled already, such as `1.0`.
    Number(String),
    /// An identifier, or the name that a checked model gives to a process or a cell, such as `P(1)` or `a[2]`.
    Name(String),
    /// `@dim`
    Dim,
    /// Parentheses that are printed whether or not precedence needs them.
    Parenthesised(Box<Term>),
    /// `!p`
    Not(Box<Term>),
    /// `not p`
    NotInWords(Box<Term>),
    Negated(Box<Term>),
    /// A run of one or more operators of one strength, as in `a + b - c`. As a list, a long sum is no deep tree.
    Binary(Box<Term>, Vec<(Operator, Term)>),
    /// Two or more parts with `&&` between them.
    All(Vec<Term>),
    /// Two or more parts with `||` between them.
    Any(Vec<Term>),
    /// As [`Self::Any`], with each part on a line of its own.
    AnyOnLines(Vec<Term>),
    Conditional(Box<[Term; 3]>),
    Assign(Box<Term>, Box<Term>),
    Increment(Box<Term>),
    Decrement(Box<Term>),
    Index(Box<Term>, Box<Term>),
    Field(Box<Term>, String),
    /// One cell of an array or struct, by the path that its type gives for it, such as `[1].x`.
    Cell(Box<Term>, String),
    Call(String, Vec<Term>),
    /// `x'`
    Rate(Box<Term>),
    /// A term that translates this stretch of a file in another language.
    Placed(Box<Term>, Span),
    /// A term for which messages point at the start of this span, even for the user's text inside it.
    Blamed(Box<Term>, Span),
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

macro_rules! term_from_integer {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Term {
            fn from(value: $integer) -> Self {
                Self::Int(value as i64)
            }
        }
    )*};
}
term_from_integer!(i32, u32, usize);

impl From<i64> for Term {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

/// The user's own text.
impl Term {
    /// The expression of `code`, without the comments before and after it.
    pub fn of(code: &Code<Expr>) -> Self {
        Self::Verbatim(Verbatim::of(code, false), Vec::new())
    }

    /// All of `code`. The printer keeps its outer comments outside any parentheses that it adds.
    pub fn with_comments(code: &Code<Expr>) -> Self {
        Self::Verbatim(Verbatim::of(code, true), Vec::new())
    }

    /// The part `expr` of the code that has this `text`.
    pub fn excerpt(text: &Text, expr: &Expr) -> Self {
        Self::Verbatim(Verbatim::excerpt(text, expr), Vec::new())
    }

    /// As [`Self::excerpt`], with terms in place of the subexpressions at some extents. Those outside are ignored.
    pub fn rewritten(text: &Text, expr: &Expr, mut replaced: Vec<(Extent, Self)>) -> Self {
        replaced.retain(|(at, _)| expr.at.start <= at.start && at.end <= expr.at.end);
        match replaced.iter().position(|(at, _)| *at == expr.at) {
            Some(whole) => replaced.swap_remove(whole).1.blamed_on(text.span(expr.at)),
            None => Self::Verbatim(Verbatim::excerpt(text, expr), replaced),
        }
    }
}

/// Terms of our own making.
impl Term {
    pub fn name(name: impl Into<String>) -> Self {
        Self::Name(name.into())
    }

    /// A query's test that `process` is in a location or cube.
    pub fn is_in(process: &str, location: &str) -> Self {
        Self::name(process).field(location)
    }

    pub fn call(function: impl Into<String>, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::Call(function.into(), arguments.into_iter().collect())
    }

    /// The conjunction of `parts`: `true` if there is none, and the part itself if there is one.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::run(parts, Self::All, true)
    }

    /// The disjunction of `parts`: `false` if there is none, and the part itself if there is one.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::run(parts, Self::Any, false)
    }

    /// As [`Self::any`], with each part on a line of its own.
    pub fn any_on_lines(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::run(parts, Self::AnyOnLines, false)
    }

    fn run(parts: impl IntoIterator<Item = Self>, several: fn(Vec<Self>) -> Self, neutral: bool) -> Self {
        let mut parts: Vec<_> = parts.into_iter().collect();
        if parts.len() > 1 { several(parts) } else { parts.pop().unwrap_or(Self::Bool(neutral)) }
    }

    pub fn binary(self, operator: Operator, right: impl Into<Self>) -> Self {
        match self {
            Self::Binary(first, mut rest) if rest[0].0.strength() == operator.strength() => {
                rest.push((operator, right.into()));
                Self::Binary(first, rest)
            }
            left => Self::Binary(left.into(), vec![(operator, right.into())]),
        }
    }

    pub fn plus(self, right: impl Into<Self>) -> Self {
        self.binary(Operator::Add, right)
    }

    pub fn minus(self, right: impl Into<Self>) -> Self {
        self.binary(Operator::Subtract, right)
    }

    pub fn compare(self, relation: Relation, right: impl Into<Self>) -> Self {
        self.binary(Operator::Compare(relation), right)
    }

    pub fn equals(self, right: impl Into<Self>) -> Self {
        self.compare(Relation::Equal, right)
    }

    /// `self < right` if it is `strict`, and otherwise `self <= right`.
    pub fn below(self, strict: bool, right: impl Into<Self>) -> Self {
        self.compare(if strict { Relation::Less } else { Relation::LessEqual }, right)
    }

    pub fn less_than(self, right: impl Into<Self>) -> Self {
        self.compare(Relation::Less, right)
    }

    pub fn at_most(self, right: impl Into<Self>) -> Self {
        self.compare(Relation::LessEqual, right)
    }

    pub fn at_least(self, right: impl Into<Self>) -> Self {
        self.compare(Relation::GreaterEqual, right)
    }

    pub fn greater_than(self, right: impl Into<Self>) -> Self {
        self.compare(Relation::Greater, right)
    }

    /// `self ? then : otherwise`
    pub fn choose(self, then: impl Into<Self>, otherwise: impl Into<Self>) -> Self {
        Self::Conditional(Box::new([self, then.into(), otherwise.into()]))
    }

    pub fn assign(self, value: impl Into<Self>) -> Self {
        Self::Assign(self.into(), Box::new(value.into()))
    }

    pub fn increment(self) -> Self {
        Self::Increment(self.into())
    }

    pub fn decrement(self) -> Self {
        Self::Decrement(self.into())
    }

    pub fn index(self, index: impl Into<Self>) -> Self {
        Self::Index(self.into(), Box::new(index.into()))
    }

    pub fn field(self, name: &str) -> Self {
        Self::Field(self.into(), name.into())
    }

    /// See [`Self::Cell`]. An empty path leads to the term itself.
    pub fn cell(self, path: String) -> Self {
        if path.is_empty() { self } else { Self::Cell(self.into(), path) }
    }

    pub fn rate(self) -> Self {
        Self::Rate(self.into())
    }

    pub fn parenthesised(self) -> Self {
        Self::Parenthesised(self.into())
    }

    pub fn placed(self, span: Span) -> Self {
        Self::Placed(self.into(), span)
    }

    pub fn blamed_on(self, span: Span) -> Self {
        Self::Blamed(self.into(), span)
    }
}

impl std::ops::Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(self.into())
    }
}

impl std::ops::Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        Self::Negated(self.into())
    }
}

/// Questions about a term.
impl Term {
    /// The term without the nodes that only say where it comes from.
    pub(super) fn unplaced(&self) -> &Self {
        match self {
            Self::Placed(inner, _) | Self::Blamed(inner, _) => inner.unplaced(),
            _ => self,
        }
    }

    /// Whether it is the literal `true` or `false`, as `truth` says.
    pub fn is(&self, truth: bool) -> bool {
        match self.unplaced() {
            Self::Bool(own) => *own == truth,
            Self::Verbatim(leaf, _) => matches!(leaf.tree().kind, ExprKind::Bool(own) if own == truth),
            _ => false,
        }
    }

    /// Its value, if it is an integer literal.
    pub fn as_int(&self) -> Option<i64> {
        match self.unplaced() {
            Self::Int(value) => Some(*value),
            Self::Verbatim(leaf, _) => match leaf.tree().kind {
                ExprKind::Int(value) => Some(value.into()),
                _ => None,
            },
            _ => None,
        }
    }
}
