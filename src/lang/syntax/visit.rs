//! Walks over syntax trees.

use super::ast::{Declaration, DeclarationKind, Expr, ExprKind, Query};
use crate::source::Edit;

impl Expr {
    /// Visits this expression, then its operands if `visit` returns true.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self) -> bool) {
        if !visit(self) {
            return;
        }
        use ExprKind::*;
        match &self.kind {
            Int(_) | Bool(_) | Double(_) | Str(_) | Name(_) | At(_) => {}
            Parenthesised(a) | Not(a) | Negated(a) | Field(a, _) | Rate(a) | Quantified(_, _, a) => a.walk(visit),
            Step { target, .. } => target.walk(visit),
            Binary(_, a, b) | Imply(a, b) | Xor(a, b) | Assign(_, a, b) | Index(a, b) => {
                a.walk(visit);
                b.walk(visit);
            }
            All(parts) | Any(parts) | Spawn(_, parts) => parts.iter().for_each(|part| part.walk(visit)),
            Conditional(parts) => parts.iter().for_each(|part| part.walk(visit)),
            Call(callee, arguments) => {
                callee.walk(visit);
                arguments.iter().for_each(|argument| argument.walk(visit));
            }
        }
    }

    /// The edits that replace the outermost parts for which `new` has a text, where no quantifier has bound them.
    pub fn replacing(&self, new: &mut dyn FnMut(&Self) -> Option<String>) -> Vec<Edit> {
        let mut edits = Vec::new();
        self.walk(&mut |expr| {
            if let Some(text) = new(expr) {
                edits.push((expr.at, text));
            } else if let ExprKind::Quantified(_, binder, body) = &expr.kind {
                edits.extend(body.replacing(&mut |expr| new(expr).filter(|_| !expr.mentions(&binder.name.name))));
            } else {
                return true;
            }
            false
        });
        edits
    }

    /// Whether `name` occurs as a variable.
    pub fn mentions(&self, name: &str) -> bool {
        let mut found = false;
        self.walk(&mut |expr| {
            found |= matches!(&expr.kind, ExprKind::Name(used) if used == name);
            !found
        });
        found
    }
}

impl Query {
    /// The state formulas and measured values of the query.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Possibly(p) | Self::Invariantly(p) | Self::PotentiallyAlways(p) | Self::Eventually(p) => vec![p],
            Self::LeadsTo(p, q) => vec![p, q],
            Self::Bound { condition, values, .. } => condition.iter().chain(values).collect(),
            Self::Other(_) => Vec::new(),
        }
    }
}

impl Declaration {
    /// The names that this declaration adds to its scope.
    pub fn names(&self) -> Vec<&str> {
        match &self.kind {
            DeclarationKind::Variables(list) | DeclarationKind::Typedef(list) => {
                list.names.iter().map(|declarator| declarator.name.name.as_str()).collect()
            }
            DeclarationKind::Function(function) => vec![&function.name.name],
            DeclarationKind::Import(functions) => functions.iter().map(|function| &*function.name.name).collect(),
            DeclarationKind::Instantiation(instantiation) => vec![&instantiation.name.name],
            _ => Vec::new(),
        }
    }
}
