//! What converting, checking and comparing give.

use std::fmt;

use super::Message;
use crate::tasks::check::{self, Verdict};
use crate::tasks::compare::{self, Outcome};

/// A model written in another format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// The content of the file.
    pub text: String,
    /// For XTA, which holds no queries: the content of the `.q` file that belongs beside it.
    pub queries: Option<String>,
    /// What was renamed or left out, and why.
    pub warnings: Vec<Message>,
}

/// The answer to one query.
#[derive(Clone, Debug)]
pub struct Answer(pub(super) check::Answer);

/// The result of a comparison. It displays as the table of `hdta compare`.
#[derive(Clone, Debug)]
pub struct Comparison(pub(super) compare::Comparison);

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("all keys are strings")
}

impl Answer {
    /// The query's place among all, from 0. Empty ones are counted, but get no answer.
    pub fn index(&self) -> usize {
        self.0.index
    }

    /// The query's text.
    pub fn formula(&self) -> &str {
        &self.0.formula
    }

    /// How it came out.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    /// Why the verdict is neither true nor false.
    pub fn reason(&self) -> Option<&str> {
        self.0.reason.as_deref()
    }

    /// For `sup` and `inf`: each is `<= n`, `< n`, `>= n`, `> n` or `unbounded`.
    pub fn values(&self) -> &[String] {
        &self.0.values
    }

    /// What may make the verdict mean less than it seems to.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Whether the verdict rests on a simulated run of a hybrid model, and so holds only up to rounding.
    pub fn is_numerical(&self) -> bool {
        self.0.numerical
    }

    /// The witness, counterexample or run to an error as text, if [`trace`](super::SearchOptions::trace) asked for it.
    pub fn trace(&self) -> Option<String> {
        self.0.trace.as_ref().map(ToString::to_string)
    }

    /// All of it, as one entry of `queries` in `hdta check --json`.
    pub fn to_json(&self) -> String {
        json(&self.0)
    }
}

impl Comparison {
    /// An unfinished comparison is never an agreement.
    pub fn outcome(&self) -> Outcome {
        self.0.outcome
    }

    /// One line that starts with the outcome, and says how far it reaches.
    pub fn summary(&self) -> &str {
        &self.0.summary
    }

    /// All of it, as `hdta compare --json` prints it.
    pub fn to_json(&self) -> String {
        json(&self.0)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
