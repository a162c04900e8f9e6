//! What a comparison found, as plain data. docs/compare.md describes the JSON.

use serde::{Deserialize, Serialize};

use super::side_name;
use crate::engine::trace::Trace;
use crate::formats::document::Document;
use crate::tasks::check::Verdict;

/// The result of comparing a model with its translations, or with another model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    pub outcome: Outcome,
    /// One line that starts with the outcome, and says how far it reaches.
    pub summary: String,
    /// The reachable discrete states were compared in full, on every side that has them.
    pub exhaustive: bool,
    /// The first is the one that all others are compared with.
    pub sides: Vec<Side>,
    pub queries: Vec<QueryRow>,
    pub checks: Vec<Check>,
    pub differences: Vec<Difference>,
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(super) models: Models,
}

/// The translations as they were read back, by the names of their sides. They are no part of the result.
#[derive(Clone, Default)]
pub(super) struct Models(pub Vec<(String, Document)>);

impl PartialEq for Models {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Models {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(name, _)| name)).finish()
    }
}

/// How a comparison came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// Everything was compared to the end, and is equal.
    Agree,
    /// A difference was found.
    Differ,
    /// No difference was found, but some comparison is unfinished.
    #[default]
    Inconclusive,
}

/// One model, or one source of answers, that takes part in a comparison.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Side {
    pub name: String,
    pub description: String,
    /// It gives verdicts that are not ours, and has no states to compare.
    pub outside: bool,
    /// Why the side does not exist.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refused: Option<String>,
}

/// One query on all sides.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct QueryRow {
    pub index: usize,
    pub formula: String,
    /// The first is that of the first side. A side that was not asked is missing.
    pub answers: Vec<SideAnswer>,
}

/// What one side says to one query.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SideAnswer {
    pub side: String,
    pub verdict: Verdict,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// It contradicts the first side's answer.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub differs: bool,
}

/// What two sides are compared in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Aspect {
    /// Whether a side could be written and read back. A difference here is a fault of hdta.
    Text,
    Names,
    DiscreteStates,
    Verdicts,
    ClockValues,
    RandomRuns,
}

/// One comparison of one side with the first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub aspect: Aspect,
    pub side: String,
    pub result: CheckResult,
    /// The discrete states, queries or steps that were compared.
    pub count: u64,
    /// How far the comparison went, where the count does not say it all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
}

/// How one check came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CheckResult {
    Equal,
    Different,
    /// It makes the outcome inconclusive.
    Unfinished,
    /// Random runs showed no difference, which proves nothing.
    Sampled,
}

/// Something in which a side is not as the first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    pub aspect: Aspect,
    pub side: String,
    pub message: String,
    /// A replayed run that shows it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<Run>,
}

/// A run of one side.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The side's name.
    pub side: String,
    /// The run, in that side's names.
    pub trace: Trace,
}

/// What was not compared. It has no bearing on the outcome.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Skipped {
    pub aspect: Aspect,
    /// None for all sides.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub side: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub query: Option<usize>,
    pub reason: String,
}

impl Comparison {
    /// The translation that was compared under this name, with its text. A comparison from a file has none.
    pub fn model_of(&self, side: &str) -> Option<&Document> {
        self.models.0.iter().find(|(name, _)| name == side).map(|(_, document)| document)
    }

    /// Records a check, in the place of an earlier try at it.
    pub(super) fn check(
        &mut self,
        aspect: Aspect,
        side: &str,
        result: CheckResult,
        count: u64,
        detail: Option<String>,
    ) {
        let check = Check { aspect, side: side.into(), result, count, detail };
        match self.checks.iter_mut().find(|earlier| earlier.aspect == aspect && earlier.side == side) {
            Some(earlier) => *earlier = check,
            None => self.checks.push(check),
        }
    }

    pub(super) fn differ(&mut self, aspect: Aspect, side: &str, message: String, run: Option<Run>) {
        self.differences.push(Difference { aspect, side: side.into(), message, run });
    }

    pub(super) fn skip(&mut self, aspect: Aspect, side: Option<&str>, reason: String) {
        self.skipped.push(Skipped { aspect, side: side.map(Into::into), query: None, reason });
    }

    pub(super) fn skip_query(&mut self, index: usize, side: Option<&str>, reason: String) {
        self.skipped.push(Skipped { aspect: Aspect::Verdicts, side: side.map(Into::into), query: Some(index), reason });
    }

    fn row_of(&self, index: usize) -> Option<usize> {
        self.queries.binary_search_by_key(&index, |row| row.index).ok()
    }

    /// The first side's answer to a query.
    pub(super) fn first_answer(&self, index: usize) -> Option<&SideAnswer> {
        self.queries[self.row_of(index)?].answers.first()
    }

    pub(super) fn answer(&mut self, index: usize, answer: SideAnswer) {
        if let Some(row) = self.row_of(index) {
            self.queries[row].answers.push(answer);
        }
    }

    /// The summary without the outcome that it starts with.
    pub fn reach(&self) -> &str {
        self.summary.strip_prefix(&summary_start(self.outcome)).unwrap_or(&self.summary)
    }

    /// Why an inconclusive comparison is so, as its summary says it.
    pub fn why_inconclusive(&self) -> String {
        format!("{}{}", self.why_unfinished(), self.stale_remark())
    }

    fn first_unfinished(&self) -> Option<&Check> {
        self.checks.iter().find(|check| check.result == CheckResult::Unfinished)
    }

    fn why_unfinished(&self) -> &str {
        self.first_unfinished().and_then(|check| check.detail.as_deref()).unwrap_or("no states could be compared")
    }

    /// An answer that differs without making a difference can only be one that Uppaal saved.
    fn stale_remark(&self) -> &'static str {
        let mut answers = self.queries.iter().flat_map(|row| &row.answers);
        if answers.any(|answer| answer.differs) {
            "; a result that is saved in the file differs, and may be stale"
        } else {
            ""
        }
    }

    fn checks_of(&self, aspect: Aspect) -> impl Iterator<Item = &Check> + Clone {
        self.checks.iter().filter(move |check| check.aspect == aspect)
    }

    /// Whether the discrete states have been compared, and in full wherever they were.
    pub(super) fn has_all_states(&self) -> bool {
        let mut states = self.checks_of(Aspect::DiscreteStates).peekable();
        states.peek().is_some() && states.all(|check| check.result != CheckResult::Unfinished)
    }

    /// Draws the outcome from all that has been recorded.
    pub(super) fn concluded(mut self) -> Self {
        self.exhaustive = self.has_all_states();
        let (outcome, reach) = if let Some(first) = self.differences.first() {
            (Outcome::Differ, first.message.clone())
        } else if self.exhaustive && self.first_unfinished().is_none() {
            (Outcome::Agree, self.agreed_on())
        } else {
            (Outcome::Inconclusive, format!("{}; {}", self.searched_in_vain(), self.why_inconclusive()))
        };
        self.outcome = outcome;
        self.summary = summary_start(outcome) + &reach;
        self
    }

    /// The most states or queries that were compared on any side.
    fn greatest_count(&self, aspect: Aspect) -> u64 {
        self.checks_of(aspect).map(|check| check.count).max().unwrap_or(0)
    }

    fn states_in_words(&self) -> String {
        counted(self.greatest_count(Aspect::DiscreteStates), "discrete state", "discrete states")
    }

    /// What an agreement covers, and what it leaves out.
    fn agreed_on(&self) -> String {
        let is_skipped = |aspect| self.skipped.iter().any(|skipped| skipped.aspect == aspect);
        let has_values = self.greatest_count(Aspect::ClockValues) > 0 && !is_skipped(Aspect::ClockValues);
        let values = if has_values { " with their clock values" } else { "" };
        let queries = counted(self.greatest_count(Aspect::Verdicts), "query", "queries");
        let mut words = format!("{}{values}, and {queries}", self.states_in_words());

        let expected = self.sides.iter().filter(|side| !side.outside && !side_name::is_for_small_models(&side.name));
        let missing: Vec<_> = expected.filter(|side| side.refused.is_some()).map(|side| side.name.as_str()).collect();
        if !missing.is_empty() {
            words += &format!("; without {}", missing.join(", "));
        }
        if is_skipped(Aspect::Names) {
            words += "; only what both models have is compared";
        }
        words + self.stale_remark()
    }

    /// How far an inconclusive comparison has looked for a difference.
    fn searched_in_vain(&self) -> String {
        let steps = self.checks_of(Aspect::RandomRuns).map(|check| check.count).min().unwrap_or(0);
        match steps {
            _ if self.exhaustive => format!("no difference in {}", self.states_in_words()),
            0 => "no difference found".into(),
            _ => format!("no difference in {}", counted(steps, "step", "steps")),
        }
    }
}

/// What every summary starts with, and [`Comparison::reach`] takes off again.
fn summary_start(outcome: Outcome) -> String {
    format!("{outcome}: ")
}

pub(super) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl SideAnswer {
    /// The values if there are any, and else the verdict.
    pub fn text(&self) -> String {
        if self.values.is_empty() { self.verdict.to_string() } else { self.values.join(", ") }
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Agree => "agree",
            Self::Differ => "differ",
            Self::Inconclusive => "inconclusive",
        })
    }
}

impl std::fmt::Display for Aspect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Text => "text",
            Self::Names => "names",
            Self::DiscreteStates => "discrete states",
            Self::Verdicts => "verdicts",
            Self::ClockValues => "clock values",
            Self::RandomRuns => "random runs",
        })
    }
}
