//! Rewrites the queries of an HDTA for a network that stands for it.

use crate::lang::ir::System;
use crate::lang::model::{Hdta, Query};
use crate::lang::syntax::ast::{self, ExprKind};
use crate::lang::valid::{Meaning, Question, Resolved};
use crate::source::{Diagnostics, Edit};

/// None for a blank or faulty query, which keeps its text through any translation.
pub fn outline(hdta: &Resolved<Hdta>, query: &Query) -> Option<Question> {
    hdta.checked().outline(query, &mut Diagnostics::default()).ok()
}

/// Warns, and returns the empty query that keeps the place of one that does not carry.
pub fn leave_out(query: &Query, reason: &str, diagnostics: &mut Diagnostics) -> Query {
    diagnostics.warn(query.formula.span(query.formula.whole()), format!("this query is left out: {reason}"));
    query.left_out(reason)
}

/// Replaces `@accepting` by tests for the locations named after the accepting states, and `@dim` by `dim`.
pub fn observations(question: &Question, system: &System, dim: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for expr in question.code.tree().expressions() {
        expr.walk(&mut |expr| {
            if let ExprKind::At(word) = &expr.kind {
                edits.push((expr.at, if word.name == "dim" { dim.into() } else { accepting(system) }));
            }
            true
        });
    }
    edits
}

fn accepting(system: &System) -> String {
    let joined = |parts: Vec<String>, operator: &str, neutral: &str| match &parts[..] {
        [] => neutral.to_owned(),
        [only] => only.clone(),
        _ => format!("({})", parts.join(operator)),
    };
    let factors = system.processes.pairs().map(|(id, process)| {
        let states = system.shape(id).nodes.iter().filter(|node| node.accepting);
        joined(states.map(|state| format!("{}.{}", process.name, state.name)).collect(), " || ", "false")
    });
    joined(factors.collect(), " && ", "true")
}

/// Makes a query ignore the states in which `busy` holds; `idle` is its negation. Both must bind tighter than `&&`.
///
/// The edits combine with those of [`observations`].
pub fn at_rest(question: &Question, busy: &str, idle: &str) -> Vec<Edit> {
    let wrap = |p: &ast::Expr, prefix: String| vec![(p.at.before(), format!("{prefix} (")), (p.at.after(), ")".into())];
    let seen = |p| wrap(p, format!("{idle} &&"));
    match question.code.tree() {
        ast::Query::Possibly(p) | ast::Query::Eventually(p) | ast::Query::Bound { condition: Some(p), .. } => seen(p),
        ast::Query::Invariantly(p) | ast::Query::PotentiallyAlways(p) => wrap(p, format!("{busy} ||")),
        ast::Query::LeadsTo(p, q) => [seen(p), seen(q)].concat(),
        ast::Query::Bound { keyword, .. } => vec![(keyword.after(), format!("{{{idle}}}"))],
        ast::Query::Other(_) => Vec::new(),
    }
}

/// Whether the answer depends on more than the set of reachable states.
pub fn needs_runs(question: &Question) -> bool {
    // An outline may have folded `deadlock` away, so the word is looked for as well.
    matches!(&question.meaning, Meaning::Symbolic(property) if property.needs_runs())
        || question.code.tree().expressions().iter().any(|expr| expr.mentions("deadlock"))
}

pub fn changed_by_splitting(kind: &str) -> String {
    format!("it is {kind}, and splitting edges may change its answer")
}
