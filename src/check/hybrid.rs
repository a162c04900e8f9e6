//! Queries on hybrid models: exact where all variables are clocks, otherwise a simulated witness or no verdict.

use super::{Answer, CheckOptions, Verdict, check};
use crate::document::{Document, Loaded};
use crate::hybrid::{End, Plan, Purpose, Report, Run, rounded, simulate, split, unwatched};
use crate::ir::{Expr, Fault, FaultKind, Formula, Maths, Property};
use crate::source::Diagnostics;
use crate::syntax::ast::Relation;
use crate::valid::{Hdha, Meaning, Model, Timed};

/// The most runs that look for one witness.
const RUNS: u64 = 200;
/// No further run starts after this much [work](Run::work). Unlike a time limit, this gives the same answer everywhere.
const WORK: usize = 40_000;
/// The moves of each.
const MOVES: usize = 500;

/// As [`check`], for a model of either kind.
pub fn check_any(document: &Loaded, options: &CheckOptions, diagnostics: &mut Diagnostics) -> Vec<Answer> {
    match document.model.clone() {
        Model::Timed(timed) => check(&document.holding(timed), options, diagnostics),
        Model::Hybrid(hdha) => answers(&document.holding(hdha), options, diagnostics),
    }
}

fn answers(document: &Document<Hdha>, options: &CheckOptions, diagnostics: &mut Diagnostics) -> Vec<Answer> {
    let (frame, sources) = (&document.model.frame, &document.sources);
    // Without an initial state, the zone engine would find everything true of no run.
    let exact = simulate(&document.model, Plan::new(0, 0.0, 0)).map(|_| by_zones(document, options));
    let queries = frame.setting.queries.iter().enumerate().filter(|(_, query)| !query.is_blank());
    let answers = queries.map(|(index, query)| {
        let mut own = Diagnostics::default();
        let undecided = |verdict, reason| Answer::new(index, query, verdict, Some(reason));
        let answer = match (frame.checked().question(query, &mut own).map(|question| question.meaning), &exact) {
            (Err(_), _) => {
                Answer::new(index, query, Verdict::Error, own.first_error().map(|error| error.brief(sources)))
            }
            (Ok(Meaning::Other(kind)), _) => undecided(Verdict::Unsupported, format!("this is {kind}")),
            (_, Err(fault)) => undecided(verdict_of(fault), sources.placed(&fault.message, fault.span)),
            (Ok(Meaning::Symbolic(property)), Ok(exact)) => {
                let found = exact.as_ref().map(|answers| answers.iter().find(|answer| answer.index == index));
                match found {
                    Ok(Some(answer)) if answer.verdict.is_decided() => {
                        Answer { formula: query.formula.to_string(), ..answer.clone() }
                    }
                    _ => {
                        let why = found.map_or_else(|why| Some(why.clone()), |answer| answer?.reason.clone());
                        let why = why.unwrap_or("the query does not carry over to zones".into());
                        by_runs(document, &property, options, undecided(Verdict::Unknown, why))
                    }
                }
            }
        };
        diagnostics.append(own);
        answer
    });
    let mut answers: Vec<_> = answers.collect();
    super::violation::name(&mut answers, &frame.setting.queries);
    answers
}

fn verdict_of(fault: &Fault) -> Verdict {
    if fault.kind == FaultKind::Error { Verdict::Error } else { Verdict::Unknown }
}

/// The answers on the split network, which has the same transition system; or why that is not timed.
fn by_zones(document: &Document<Hdha>, options: &CheckOptions) -> Result<Vec<Answer>, String> {
    let (hdha, mut own) = (&document.model, Diagnostics::default());
    let mut rates = hdha.factors.iter().flat_map(|factor| factor.cubes.iter()).flat_map(|cube| &cube.flow.bounds);
    let clock_rates = [0.0, 1.0].map(|rate| Some(Maths::double(rate)));
    if let Some(rate) = rates.find(|b| b.relation != Relation::Equal || !clock_rates.contains(&b.value.expr.constant()))
    {
        return Err(document.sources.placed(&format!("`{}` is not a clock", rate.name), rate.name.span()));
    }
    match split(hdha, Purpose::Symbolic, &mut own) {
        Ok(network) => Ok(check(&document.holding(Timed::Network(network)), options, &mut own)),
        Err(_) => Err(own.first_error().map(|error| error.brief(&document.sources)).unwrap_or_default()),
    }
}

/// Improves on the `unknown` answer if a run is a witness of `E<> p`.
fn by_runs(document: &Document<Hdha>, property: &Property, options: &CheckOptions, unknown: Answer) -> Answer {
    let obstacle = unknown.reason.clone().unwrap_or_default();
    let because = |verdict, why: String| Answer {
        verdict,
        reason: Some(format!("{why}; there is no exact check: {obstacle}")),
        ..unknown.clone()
    };
    let Property::Reach { goal: Formula::Data(goal), negated } = property else {
        return because(Verdict::Unknown, "simulation cannot decide this".into());
    };
    let run = match witness(&document.model, goal, options) {
        Ok(run) => run,
        Err(why) if *negated => {
            return because(Verdict::Unknown, format!("{why} without a violation, which proves nothing"));
        }
        Err(why) => return because(Verdict::Unknown, format!("{why} without a witness, which proves nothing")),
    };
    let (time, ending) = (rounded(run.ending.time), &run.ending);
    let answer = match (ending.kind, negated) {
        (End::Goal, false) if let Some(span) = unwatched(&document.model) => {
            let doubt = document.sources.placed("it may have passed unnoticed where this condition fails", span);
            because(Verdict::Unknown, format!("a simulated run gets there at time {time}, but {doubt}"))
        }
        (End::Goal, false) => Answer {
            verdict: Verdict::Satisfied,
            reason: None,
            numerical: true,
            warnings: vec![format!("numerical: a simulated run gets there at time {time}; rounding is not ruled out")],
            ..unknown.clone()
        },
        (End::Goal, true) => because(Verdict::Unknown, format!("a simulated run violates this at time {time}")),
        (kind, _) => {
            let verdict = if kind == End::Error { Verdict::Error } else { Verdict::Unknown };
            because(
                verdict,
                format!("at time {time} of a run, {}", document.sources.placed(&ending.reason, ending.span)),
            )
        }
    };
    Answer { run: options.trace.then(|| Report::new(&document.model, &run, &document.sources)), ..answer }
}

/// The first run that meets `goal` or an error; otherwise, what was tried.
fn witness(hdha: &Hdha, goal: &Expr, options: &CheckOptions) -> Result<Run, String> {
    let (budget, mut work) = (options.budget(), 0);
    for seed in 0..RUNS {
        if budget.spend(0).is_err() {
            return Err(format!("the search was cut short after {seed} simulated runs"));
        } else if work > WORK {
            return Err(format!("{seed} simulated runs ended"));
        }
        // Nothing tells the model's scale of time, so several are tried, and the short runs most often.
        let until = 10f64.powi(1 + i32::from(seed % 5 == 2) + 2 * i32::from(seed % 10 == 4));
        let patience = until / 10f64.powi((seed % 3) as i32);
        let plan = Plan { patience, extremes: seed % 4 >= 2, goal: Some(goal), ..Plan::new(seed, until, MOVES) };
        match simulate(hdha, plan) {
            Ok(run) if matches!(run.ending.kind, End::Goal | End::Error | End::Refused) => return Ok(run),
            run => work += run.map_or(0, |run| run.work),
        }
    }
    Err(format!("{RUNS} simulated runs ended"))
}
