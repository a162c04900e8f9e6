//! TChecker's statements.

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{TempId, Term, TermKind};
use crate::lang::ir::ClockId;

pub enum Statement {
    /// To a cell, an element or a temporary.
    Assign(Term, Term),
    /// `clock = value + from`, where `from` is mostly the zero clock.
    Reset {
        clock: ClockId,
        from: ClockId,
        value: Term,
    },
    /// An error unless the term holds.
    Check(Term),
    If(Term, Vec<Statement>, Vec<Statement>),
    While(Term, Vec<Statement>),
}

impl Statement {
    /// The temporary that it assigns to, if that is all it does.
    fn defines(&self) -> Option<TempId> {
        match self {
            Self::Assign(target, _) if let TermKind::Temp(temp) = target.kind => Some(temp),
            _ => None,
        }
    }

    /// Whether it sets a clock from another or to a value that depends on data, which TChecker allows in no loop.
    pub fn has_computed_reset(&self) -> bool {
        let mut found = false;
        walk(std::slice::from_ref(self), &mut |own| {
            found |=
                matches!(own, Self::Reset { from, value, .. } if *from != ClockId::ZERO || value.constant().is_none());
        });
        found
    }

    fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Assign(target, value) => vec![target, value],
            Self::Reset { value: term, .. } | Self::Check(term) | Self::If(term, ..) | Self::While(term, _) => {
                vec![term]
            }
        }
    }
}

pub fn walk<'a>(statements: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in statements {
        visit(statement);
        match statement {
            Statement::If(_, then, otherwise) => [then, otherwise].into_iter().for_each(|part| walk(part, visit)),
            Statement::While(_, body) => walk(body, visit),
            _ => {}
        }
    }
}

/// The number of term nodes in print, and the depth of the deepest term.
pub fn measure(statements: &[Statement]) -> (usize, usize) {
    let mut size = 0_usize;
    let mut depth = 0;
    walk(statements, &mut |statement| {
        for term in statement.terms() {
            size = size.saturating_add(term.size);
            depth = depth.max(term.depth);
        }
    });
    (size, depth)
}

/// That no check among the statements fails.
pub fn passes(statements: &[Statement]) -> Term {
    Term::all(statements.iter().filter_map(|statement| match statement {
        Statement::Check(test) => Some(test.clone()),
        Statement::If(test, then, otherwise) => Some(test.choose(passes(then), passes(otherwise))),
        _ => None,
    }))
}

/// Drops the temporaries that nothing depends on.
pub fn prune(statements: &mut Vec<Statement>) {
    loop {
        let mut sources = FxHashMap::<TempId, Vec<&Term>>::default();
        let mut needed = Vec::new();
        walk(statements, &mut |statement| match statement.defines() {
            Some(temp) => sources.entry(temp).or_default().extend(statement.terms()),
            None => needed.extend(statement.terms()),
        });
        let mut live = FxHashSet::default();
        while let Some(term) = needed.pop() {
            needed.extend(term.kind.parts());
            if let TermKind::Temp(temp) = term.kind {
                live.insert(temp);
                needed.extend(sources.remove(&temp).unwrap_or_default());
            }
        }
        if !sweep(statements, &live) {
            return;
        }
    }
}

/// Drops the assignments to temporaries that are not `live`. Tells whether an `if` became empty and was dropped too:
/// its test may have been all that kept another temporary alive.
fn sweep(statements: &mut Vec<Statement>, live: &FxHashSet<TempId>) -> bool {
    let mut again = false;
    statements.retain_mut(|statement| match statement {
        Statement::If(_, then, otherwise) => {
            again |= sweep(then, live) | sweep(otherwise, live) | (then.is_empty() && otherwise.is_empty());
            !then.is_empty() || !otherwise.is_empty()
        }
        Statement::While(_, body) => {
            again |= sweep(body, live);
            true
        }
        _ => statement.defines().is_none_or(|temp| live.contains(&temp)),
    });
    again
}
