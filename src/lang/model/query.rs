//! A query as it travels with a model.

use super::Kept;
use crate::lang::syntax::{Code, Dialect, ast, tokens};
use crate::source::{Diagnostics, Refused, Text};

/// The formula stays text, because a stale or statistical query must survive a translation too.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    pub formula: Text,
    pub comment: String,
    /// Uppaal's `option`, `expect` and `result` elements.
    pub kept: Vec<Kept>,
}

impl Query {
    /// What stands for an empty formula in a query file, as Uppaal's editor writes it.
    pub const BLANK_LINE: &str = "//NO_QUERY";

    pub fn new(formula: Text) -> Self {
        Self { formula, ..Self::default() }
    }

    /// Sorts kept elements into the order that Uppaal reads them in.
    pub fn rank_of(kept: &Kept) -> usize {
        ["option", "expect", "result"].iter().take_while(|tag| **tag != kept.tag).count()
    }

    /// People use empty formulas as headings.
    pub fn is_blank(&self) -> bool {
        tokens(self.formula.as_str()).next().is_none()
    }

    pub fn parse(&self, diagnostics: &mut Diagnostics) -> Result<Code<ast::Query>, Refused> {
        Code::parse(self.formula.clone(), Dialect::Current, diagnostics)
    }

    /// An empty query that keeps this one's place, and says in its comment what stood there and why it went.
    pub fn left_out(&self, reason: &str) -> Self {
        let comment = format!("Left out: {}\nReason: {reason}\n{}", self.formula, self.comment);
        Self { comment: comment.trim_end().into(), ..Self::default() }
    }
}
