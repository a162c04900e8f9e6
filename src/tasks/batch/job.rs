//! What a worker does with one file.

use std::sync::Arc;

use super::record::{Finding, Outcome};
use super::worker::{Reply, Request, Translation};
use crate::formats::document::{Document, Loaded, Queries, Unreadable};
use crate::limits::budget::Monitor;
use crate::source::{Diagnostic, Diagnostics, Severity, Sources};
use crate::tasks::check::{Answer, CheckOptions, Verdict, check_any};
use crate::tasks::compare::{self, CompareOptions, Comparison, compare};
use crate::tasks::convert::{ConvertOptions, Format, convert_any};

pub enum Job {
    Convert(Option<Format>, ConvertOptions),
    Check(CheckOptions),
    Compare(CompareOptions),
}

impl Job {
    pub(super) fn run(&self, request: &Request, queries: &Queries, monitor: Arc<Monitor>) -> Reply {
        let deadline = request.deadline();
        let document = match Loaded::open(request.path.as_ref(), queries) {
            Ok(document) => document,
            Err(Unreadable { sources, diagnostics }) => return refusal(&sources, &diagnostics).into(),
        };
        let limited = |options: &CheckOptions| CheckOptions {
            max_memory: Some(request.memory),
            threads: options.threads.or(Some(request.threads)),
            ..options.clone()
        };
        match self {
            Self::Convert(format, options) => converted(&document, *format, *options),
            Self::Check(options) => {
                checked(&document, &CheckOptions { deadline: Some(deadline), ..limited(options) }).into()
            }
            Self::Compare(options) => {
                // A comparison starts its own clock, so the time that reading took is taken from it by an interruption.
                let check = CheckOptions { monitor, ..limited(&options.check) };
                let options = CompareOptions { check, ..options.clone() };
                match document.timed() {
                    Ok(document) => compared(&document, compare(&document, &options)).into(),
                    Err(Unreadable { sources, diagnostics }) => refusal(&sources, &diagnostics).into(),
                }
            }
        }
    }
}

fn messages(sources: &Sources, diagnostics: &[Diagnostic]) -> Finding {
    let of = |severity| {
        let chosen = diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity);
        chosen.map(|diagnostic| diagnostic.brief(sources)).collect()
    };
    Finding { errors: of(Severity::Error), warnings: of(Severity::Warning), ..Finding::default() }
}

fn refusal(sources: &Sources, diagnostics: &[Diagnostic]) -> Finding {
    let finding = messages(sources, diagnostics);
    if let Some(fault) = diagnostics.iter().find(|diagnostic| diagnostic.is_fault()) {
        return finding.failing(Outcome::Crash, fault.brief(sources));
    }
    let first = finding.errors.first().cloned().unwrap_or_default();
    finding.failing(Outcome::Error, first)
}

fn converted(document: &Loaded, format: Option<Format>, options: ConvertOptions) -> Reply {
    let format = format.unwrap_or(options.usual_format(&document.model));
    if let Err(misuse) = options.suit(format) {
        return Finding::failure(Outcome::Error, misuse).into();
    }
    let mut diagnostics = Diagnostics::default();
    let written = convert_any(&document.model, format, options, &mut diagnostics);
    let written = diagnostics.verdict().and(written);
    let all = [document.warnings.clone(), document.faulty_queries(), diagnostics.into_sorted()].concat();
    let Ok(written) = written else { return refusal(&document.sources, &all).into() };
    let translation =
        Translation { extension: format.extension().into(), text: written.text, queries: written.queries };
    Reply { translation: Some(translation), ..messages(&document.sources, &all).into() }
}

fn checked(document: &Loaded, options: &CheckOptions) -> Finding {
    let mut diagnostics = Diagnostics::default();
    let queries = check_any(document, options, &mut diagnostics);
    let finding = messages(&document.sources, &[document.warnings.clone(), diagnostics.into_sorted()].concat());
    let first = |verdict| queries.iter().find(|answer: &&Answer| answer.verdict == verdict);
    let finding = match [Verdict::Error, Verdict::Unknown, Verdict::Unsupported].into_iter().find_map(first) {
        Some(answer) => {
            let outcome = if answer.verdict == Verdict::Error { Outcome::Error } else { Outcome::Inconclusive };
            let reason = answer.reason.clone().unwrap_or_default();
            let message = Some(format!("query {}: {reason}", answer.index));
            Finding { message, ..finding.failing(outcome, reason) }
        }
        None => finding,
    };
    Finding { queries, ..finding }
}

fn compared(document: &Document, comparison: Comparison) -> Finding {
    let mut finding = messages(&document.sources, &document.warnings);
    finding.warnings.extend(comparison.warnings.iter().cloned());
    let message = comparison.reach().to_string();
    let finding = match (comparison.outcome, comparison.differences.first()) {
        (_, Some(first)) => {
            let cause = Some(format!("the {} of {} differ", first.aspect, first.side));
            Finding { cause, ..finding.failing(Outcome::Differ, message) }
        }
        (compare::Outcome::Agree, None) => finding,
        (_, None) => {
            let why = message.split_once("; ").map_or(message.clone(), |(_, why)| why.into());
            Finding { message: Some(message), ..finding.failing(Outcome::Inconclusive, why) }
        }
    };
    Finding { comparison: Some(comparison), ..finding }
}
