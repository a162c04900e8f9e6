//! A loaded model, and the three things to do with it.

use std::path::Path;
use std::time::Duration;

use super::{Answer, Comparison, Converted, Error, Message};
use crate::formats::document::{Document, Loaded, Queries, Unreadable};
use crate::lang::model::Query;
use crate::limits::budget::Budget;
use crate::limits::on_a_large_stack;
use crate::source::Diagnostics;
use crate::tasks::check::{CheckOptions, check_any};
use crate::tasks::compare::{CompareOptions, compare, compare_two};
use crate::tasks::convert::{ConvertOptions, Format, convert_any};

/// A valid model with its queries: an Uppaal or TChecker network, an HDTA, or a hybrid automaton.
#[derive(Clone)]
pub struct Model(Loaded);

/// How to search. The default has no time limit, and uses all cores and most of the free memory.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The time for each query, or for a whole comparison. A comparison takes a minute at most without it.
    pub timeout: Option<Duration>,
    /// The bytes that the whole process may hold.
    pub max_memory: Option<u64>,
    /// The threads of one search.
    pub threads: Option<usize>,
    /// Spend what it takes to give each witness, counterexample and run-time error a trace.
    pub trace: bool,
}

impl From<Unreadable> for Error {
    fn from(unreadable: Unreadable) -> Self {
        Self::new(&unreadable.diagnostics, &unreadable.sources)
    }
}

fn run<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    on_a_large_stack(work).map_err(|error| Error::saying(format!("cannot start a thread: {error}")))?
}

impl SearchOptions {
    fn checking(&self) -> CheckOptions {
        let Self { timeout, max_memory, threads, trace } = *self;
        CheckOptions { timeout, max_memory, threads, trace, ..CheckOptions::default() }
    }

    fn comparing(&self) -> CompareOptions {
        let time_limit = self.timeout.unwrap_or(CompareOptions::TIME_LIMIT);
        CompareOptions { check: self.checking(), time_limit, ..CompareOptions::default() }
    }
}

impl Model {
    /// Reads a file, whose format is recognised by its content.
    ///
    /// A model that has no queries takes those of the `.q` file beside it. The path `-` is standard input.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        run(|| Ok(Self(Loaded::open(path, &Queries::default())?)))
    }

    /// Reads a model from text, which messages call `name`.
    ///
    /// ```
    /// let error = hdta::Model::parse("lamp.xta", "process Lamp() { state off; init of; } system Lamp;").err().unwrap();
    /// assert_eq!(error.messages()[0].place(), Some(("lamp.xta", 1, 34)));
    /// ```
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        run(|| Ok(Self(Loaded::parse(name, text)?)))
    }

    /// The model with these queries in place of its own. A faulty one gets the verdict [`Error`](crate::Verdict::Error).
    #[must_use]
    pub fn with_queries(self, formulas: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut document = self.0;
        let formulas = formulas.into_iter().enumerate();
        let queries =
            formulas.map(|(index, text)| Query::new(document.sources.add(&format!("<query {index}>"), text.into())));
        let queries = queries.collect();
        Self(Document { model: document.model.with_queries(queries), ..document })
    }

    /// What reading had to say.
    pub fn warnings(&self) -> Vec<Message> {
        Message::all(&self.0.warnings, &self.0.sources)
    }

    /// Translates the model and its queries. What has no exact form in `format` is refused.
    ///
    /// ```
    /// use hdta::{ConvertOptions, Format, Model};
    ///
    /// let mut options = ConvertOptions::default();
    /// let tensor = Model::load("fixtures/fischer.xml")?.convert(Format::Hdta, &options)?;
    /// options.fuse = true;
    /// let back = Model::parse("fischer.hdta", &tensor.text)?.convert(Format::Uppaal, &options)?;
    /// assert!(back.text.starts_with("<?xml") && back.warnings.is_empty());
    /// # Ok::<(), hdta::Error>(())
    /// ```
    pub fn convert(&self, format: Format, options: &ConvertOptions) -> Result<Converted, Error> {
        options.suit(format).map_err(Error::saying)?;
        run(|| {
            let mut diagnostics = Diagnostics::default();
            let written = Budget::current().run(|| convert_any(&self.0.model, format, *options, &mut diagnostics));
            let written = written.map_err(|spent| Error::saying(spent.0))?;
            let written = diagnostics.verdict().and(written);
            let diagnostics = diagnostics.into_sorted();
            let written = written.map_err(|_| Error::new(&diagnostics, &self.0.sources))?;
            let warnings = Message::all(&diagnostics, &self.0.sources);
            Ok(Converted { text: written.text, queries: written.queries, warnings })
        })
    }

    /// Answers each query that is not empty, in order. A limit or a faulty query shows in its verdict, not as an error.
    pub fn check(&self, options: &SearchOptions) -> Result<Vec<Answer>, Error> {
        run(|| {
            Ok(check_any(&self.0, &options.checking(), &mut Diagnostics::default()).into_iter().map(Answer).collect())
        })
    }

    /// Checks all translations of the model against it. It runs no outside checker, and refuses a hybrid model.
    pub fn compare(&self, options: &SearchOptions) -> Result<Comparison, Error> {
        run(|| Ok(Comparison(compare(&self.0.clone().timed()?, &options.comparing()))))
    }

    /// Checks two timed models against each other, on the names that they have in common and on the queries of both.
    ///
    /// ```
    /// use hdta::{Model, Outcome, SearchOptions};
    ///
    /// let (sound, faulty) = (Model::load("fixtures/fischer.xml")?, Model::load("fixtures/fischer-faulty.xml")?);
    /// assert_eq!(sound.compare_with(&faulty, &SearchOptions::default())?.outcome(), Outcome::Differ);
    /// # Ok::<(), hdta::Error>(())
    /// ```
    pub fn compare_with(&self, other: &Self, options: &SearchOptions) -> Result<Comparison, Error> {
        run(|| Ok(Comparison(compare_two(&self.0.clone().timed()?, &other.0.clone().timed()?, &options.comparing()))))
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Model").field(&self.0.sources.texts().next().map_or("", |(name, _)| name)).finish()
    }
}
