//! Hands each group of queries to the engine that answers it.

use super::measures::BoundFinder;
use super::plan::CompiledQuery;
use super::{CheckOptions, Engine};
use crate::engine::finding::{Finding, Witness};
use crate::engine::regions;
use crate::engine::search::{self, DeadVariables, Goal, Reduction};
use crate::engine::semantics::Semantics;
use crate::lang::ir::{Cells, Feature, Property};
use crate::limits::budget::Budget;

/// One finding for each query of the group. A path is empty if nothing asks for it, or if none could be had.
pub fn find(
    semantics: &dyn Semantics,
    asked: &[&CompiledQuery],
    observed: &Cells,
    options: &CheckOptions,
    budget: &Budget,
) -> Vec<Finding> {
    // Under stopwatches, each witness needs its path to be confirmed.
    let exact = !semantics.compiled().system.uses(Feature::ClockRates);
    // The first search leaves out the values of variables that will not be read, so that more states coincide.
    let slices = exact && options.engine == Engine::Zones && options.reductions.uses(Reduction::Slicing);
    let reduced = match budget.run(|| slices.then(|| DeadVariables::new(semantics, observed)).flatten()) {
        Ok(Some(reduced)) => reduced,
        Ok(None) => return search(semantics, asked, options, budget),
        Err(spent) => return vec![Finding::CutShort(spent); asked.len()],
    };
    let mut findings = search(&reduced, asked, &CheckOptions { trace: false, ..options.clone() }, budget);
    // A path through states with values left out is no run, so those that are wanted are looked for again.
    let mut without_path = Vec::new();
    for (finding, &asked) in findings.iter_mut().zip(asked) {
        if let Finding::Found(Witness { path, .. }) | Finding::Faulted(_, path) = finding {
            path.clear();
            without_path.extend(options.trace.then_some((finding, asked)));
        }
    }
    let (without_path, asked): (Vec<_>, Vec<_>) = without_path.into_iter().unzip();
    if !asked.is_empty() {
        budget.search_again();
        for (first, second) in without_path.into_iter().zip(search(semantics, &asked, options, budget)) {
            first.improve(second);
        }
    }
    findings
}

/// As [`run_engine`]. If the budget ends it in the middle, all its queries are cut short.
fn search(
    semantics: &dyn Semantics,
    asked: &[&CompiledQuery],
    options: &CheckOptions,
    budget: &Budget,
) -> Vec<Finding> {
    let found = budget.run(|| run_engine(semantics, asked, options, budget));
    found.unwrap_or_else(|spent| vec![Finding::CutShort(spent); asked.len()])
}

/// Only reachability queries come in groups, so the first query tells which search is needed.
fn run_engine(
    semantics: &dyn Semantics,
    asked: &[&CompiledQuery],
    options: &CheckOptions,
    budget: &Budget,
) -> Vec<Finding> {
    let by_regions = options.engine == Engine::Regions;
    match &asked[0].property {
        Property::Reach { .. } => {
            let query_goals =
                asked.iter().map(|asked| Goal { formula: asked.property.formulas()[0].clone(), optional: false });
            // The premise of `A[] p imply q` is looked for too, to warn if the query holds only because p never does.
            let premises =
                asked.iter().filter_map(|asked| asked.premise.clone()).map(|formula| Goal { formula, optional: true });
            let goals: Vec<_> = query_goals.chain(premises).collect();
            let mut findings = if by_regions {
                regions::reach(semantics, &goals.iter().map(|goal| &goal.formula).collect::<Vec<_>>(), budget)
            } else {
                search::reach_goals(semantics, &goals, &options.reductions, options.trace, budget)
            };
            let premises = findings.split_off(asked.len());
            let with_premise = findings.iter_mut().zip(asked).filter(|(_, asked)| asked.premise.is_some());
            for ((finding, _), premise) in with_premise.zip(premises) {
                if let Finding::Absent { premise_unreachable, .. } = finding {
                    *premise_unreachable = matches!(premise, Finding::Absent { .. });
                }
            }
            findings
        }
        Property::Persist { keep, .. } if by_regions => vec![regions::persists(semantics, keep, budget)],
        Property::LeadsTo { premise, response } if by_regions => {
            vec![regions::leads_to(semantics, premise, response, budget)]
        }
        Property::Persist { keep, .. } => vec![search::persists(semantics, keep, &options.reductions, budget)],
        Property::LeadsTo { premise, response } => {
            vec![search::leads_to(semantics, premise, response, &options.reductions, budget)]
        }
        Property::Bound { sought, condition, measures } => {
            vec![BoundFinder::new(semantics, options.engine, budget).find(*sought, condition, measures)]
        }
    }
}
