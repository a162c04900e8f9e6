//! Answers a model's queries: plans the searches, runs them, and words what they find.

mod answer;
mod engines;
mod hybrid;
mod options;
mod plan;
mod tracing;
mod violation;
mod wording;

pub use answer::{Answer, Verdict, tally};
pub use hybrid::check_any;
pub use options::{CheckOptions, Engine};

use self::plan::Asked;
use crate::document::Document;
use crate::finding::Finding;
use crate::ir::Cells;
use crate::regions;
use crate::search;
use crate::semantics::{self, Depth};
use crate::source::Diagnostics;
use crate::valid::Meaning;

/// Answers every query that is not empty, in order. `diagnostics` gets the errors of faulty ones in full.
pub fn check(document: &Document, options: &CheckOptions, diagnostics: &mut Diagnostics) -> Vec<Answer> {
    let (mut answers, mut symbolic) = (Vec::new(), Vec::new());
    for (index, query) in document.model.setting().queries.iter().enumerate().filter(|(_, query)| !query.is_blank()) {
        let mut own = Diagnostics::default();
        let blank = |verdict, reason| Answer::new(index, query, verdict, reason);
        match document.model.checked().question(query, &mut own) {
            Err(_) => {
                answers.push(blank(Verdict::Error, own.first_error().map(|error| error.brief(&document.sources))))
            }
            Ok(question) => match question.meaning.clone() {
                Meaning::Other(kind) => answers.push(blank(Verdict::Unsupported, Some(format!("this is {kind}")))),
                Meaning::Symbolic(property) => {
                    symbolic.push(Asked::new(&document.model, &question, property, blank(Verdict::Unknown, None)))
                }
            },
        }
        diagnostics.append(own);
    }
    for group in plan::groups(&document.model, symbolic) {
        let semantics = semantics::of(&document.model, group.depth, &group.observed);
        let findings = match &semantics {
            Ok(semantics) => engines::find(&**semantics, &group, options),
            Err(fault) => vec![Finding::Faulted(fault.clone(), Vec::new()); group.asked.len()],
        };
        for (asked, finding) in group.asked.into_iter().zip(findings) {
            answers.push(tracing::answer(asked, finding, semantics.as_deref().ok(), document, options));
        }
    }
    answers.sort_by_key(|answer| answer.index);
    violation::name(&mut answers, &document.model.setting().queries);
    answers
}

/// The number of reachable discrete states that queries see, or the verdict and reason that stand in its place.
pub fn count_states(document: &Document, options: &CheckOptions) -> Result<u64, (Verdict, String)> {
    let semantics = semantics::of(&document.model, Depth::States, &Cells::default());
    let (semantics, budget) = (semantics.map_err(|fault| Finding::Faulted(fault, Vec::new())), &options.budget());
    let counted = semantics.and_then(|semantics| match options.engine {
        Engine::Zones => search::count_states(&*semantics, &options.reductions, budget).map_err(Finding::from),
        Engine::Regions => regions::discrete_states(&*semantics, budget).map(|states| (states.len() as u64, false)),
    });
    match counted {
        Ok((count, false)) => Ok(count),
        Ok((count, true)) => Err((Verdict::Unknown, format!("{}: there are at most {count}", wording::STOPWATCHES))),
        Err(finding) => Err(wording::undecided(&finding, &document.sources)),
    }
}
