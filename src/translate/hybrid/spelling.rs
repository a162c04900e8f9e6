//! The clauses of hybrid automata, and of the networks that are made of them.
//!
//! A clause mixes text from many places, so messages point at its `cause` for all of it.

use crate::lang::syntax::Code;
use crate::lang::syntax::ast::{Expr, ExprKind, Expressions};
use crate::lang::syntax::build::{self, Term};
use crate::source::{Diagnostics, Refused, Span};

/// `next(variable)`, the value after a move.
pub fn next(variable: Term) -> Term {
    Term::call("next", [variable])
}

/// A value of the user's, as one side of a comparison.
pub fn compared(value: &Code<Expr>) -> Term {
    Term::of(value).grouped_unless_arithmetic()
}

/// The conjunction of `parts`. None if there are no parts.
pub fn condition(
    parts: impl IntoIterator<Item = Term>,
    cause: Span,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Code<Expr>>, Refused> {
    build::condition(parts.into_iter().map(|part| part.blamed_on(cause)), cause, diagnostics)
}

/// The `exit` that asks for all `parts`. None if there are no parts.
pub fn exit_condition(
    parts: Vec<Term>,
    cause: Span,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Code<Expressions>>, Refused> {
    build::list((!parts.is_empty()).then(|| Term::all(parts).blamed_on(cause)), cause, diagnostics)
}

/// The conjuncts of Uppaal's invariants as those of an `inv` and of a `flow`, with `der(x)` for `x'`.
pub fn inv_and_flow<'c>(
    invariants: impl IntoIterator<Item = &'c Code<Expr>>,
    diagnostics: &mut Diagnostics,
) -> Result<[Vec<Code<Expr>>; 2], Refused> {
    let mut inv = Vec::new();
    let mut flow = Vec::new();
    for code in invariants {
        let mut without_rates = Vec::new();
        let mut with_rates = Vec::new();
        for part in code.tree().conjuncts() {
            let mut derivatives = Vec::new();
            part.walk(&mut |expr| {
                if let ExprKind::Rate(clock) = &expr.kind {
                    derivatives.push((expr.at, Term::call("der", [Term::excerpt(code.text(), clock)])));
                }
                true
            });
            let parts = if derivatives.is_empty() { &mut without_rates } else { &mut with_rates };
            parts.push(Term::rewritten(code.text(), part, derivatives).grouped_as_conjunct());
        }
        if with_rates.is_empty() {
            inv.push(code.clone());
        } else {
            inv.extend(condition(without_rates, code.span(), diagnostics)?);
            flow.extend(condition(with_rates, code.span(), diagnostics)?);
        }
    }
    Ok([inv, flow])
}
