//! The labels of generated locations and edges.

use super::printer::{Generated, Printer};
use super::term::Term;
use crate::lang::syntax::{Code, ast};
use crate::source::{Diagnostics, Extent, Refused, Span, Text};

/// The guard or invariant that asks for all `parts`. None if there are no parts.
pub fn condition(
    parts: impl IntoIterator<Item = Term>,
    cause: Span,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Code<ast::Expr>>, Refused> {
    let mut parts = parts.into_iter().peekable();
    parts.peek().is_some().then(|| Term::all(parts).code(cause, diagnostics)).transpose()
}

/// The update or exit set that lists `items`. None if there are no items.
pub fn list(
    items: impl IntoIterator<Item = Term>,
    cause: Span,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Code<ast::Expressions>>, Refused> {
    let items: Vec<_> = items.into_iter().collect();
    (!items.is_empty()).then(|| items.code(cause, diagnostics)).transpose()
}

impl Generated for [Term] {
    type Syntax = ast::Expressions;

    fn print(&self, printer: &mut Printer) {
        printer.list(self);
    }
}

/// The user's `own` update, if there is one, between generated ones. Its outer comments stay outside all of them.
pub struct Updates<'a> {
    pub before: &'a [Term],
    pub own: Option<&'a Code<ast::Expressions>>,
    pub after: &'a [Term],
}

impl Updates<'_> {
    /// None if there is no update at all. Messages blame `cause` only if the user has written none.
    pub fn label(&self, cause: Span, diagnostics: &mut Diagnostics) -> Result<Option<Code<ast::Expressions>>, Refused> {
        if self.before.is_empty() && self.after.is_empty() {
            return Ok(self.own.cloned());
        }
        self.code(self.own.map_or(cause, |own| own.text().span(own.core())), diagnostics).map(Some)
    }
}

impl Generated for Updates<'_> {
    type Syntax = ast::Expressions;

    fn print(&self, printer: &mut Printer) {
        let Some(own) = self.own else { return printer.list(&[self.before, self.after].concat()) };
        let core = own.core();
        printer.copy(own.text(), Extent::new(0, core.start));
        for update in self.before {
            printer.term(update);
            printer.separator(",");
        }
        printer.copy(own.text(), core);
        for update in self.after {
            printer.separator(",");
            printer.term(update);
        }
        printer.copy(own.text(), Extent::new(core.end, own.text().len()));
    }
}

/// `channel!` or `channel?`
#[derive(Clone)]
pub struct Sync {
    pub channel: Term,
    pub sends: bool,
}

impl Sync {
    pub fn on(channel: &str, sends: bool) -> Self {
        Self { channel: Term::name(channel), sends }
    }
}

impl Generated for Sync {
    type Syntax = ast::Sync;

    fn print(&self, printer: &mut Printer) {
        printer.term(&self.channel);
        printer.punctuation(if self.sends { "!" } else { "?" });
    }
}

/// The rate at which Uppaal SMC leaves a location that has no bound.
pub struct ExponentialRate(pub Term);

impl Generated for ExponentialRate {
    type Syntax = ast::Rate;

    fn print(&self, printer: &mut Printer) {
        printer.term(&self.0);
    }
}

/// Some of the binders of the user's `select`, which has this `text`.
pub struct Select<'a> {
    pub text: &'a Text,
    pub binders: Vec<&'a ast::Binder>,
}

impl Generated for Select<'_> {
    type Syntax = ast::Select;

    fn print(&self, printer: &mut Printer) {
        for (index, binder) in self.binders.iter().enumerate() {
            if index > 0 {
                printer.separator(",");
            }
            printer.copy(self.text, binder.name.at.to(binder.ty.at));
        }
    }
}
