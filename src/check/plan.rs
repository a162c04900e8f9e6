//! Which queries share a search.

use std::time::Duration;

use super::Answer;
use crate::ir::{Cells, Formula, Measure, Property, Surveyor};
use crate::model::Query;
use crate::semantics::Depth;
use crate::source::Diagnostics;
use crate::syntax::ast::{self, ExprKind};
use crate::valid::{Meaning, Question, Timed};

/// A symbolic query, with its answer still to be filled in.
#[derive(Clone)]
pub struct Asked {
    pub property: Property,
    /// For `A[] p imply q`: p, which makes the query trivial if it never holds.
    pub premise: Option<Formula>,
    pub answer: Answer,
    /// The time that has been spent on it.
    pub used: Duration,
    needs: Needs,
}

/// What a successor relation must keep for some queries.
#[derive(Clone, PartialEq)]
pub struct Needs {
    pub depth: Depth,
    /// The cells that the queries read.
    pub observed: Cells,
}

/// The depth of a reachability query, and whether it asks about deadlock and about clocks.
type Kind = (Depth, bool, bool);

impl Needs {
    /// Those of a group, which is not empty.
    pub fn of(group: &[&Asked]) -> Self {
        Self { depth: group[0].needs.depth, observed: Cells::union(group.iter().map(|asked| &asked.needs.observed)) }
    }
}

impl Asked {
    pub fn new(model: &Timed, question: &Question, property: Property, answer: Answer) -> Self {
        let depth = match (question.names_cubes, property.needs_runs()) {
            (true, _) => Depth::Cubes(u32::MAX),
            (false, true) => Depth::Runs,
            (false, false) => Depth::States,
        };
        let needs = Needs { depth, observed: observed(model, &property) };
        Self { premise: premise(model, question), property, answer, used: Duration::ZERO, needs }
    }

    pub fn having_used(self, used: Duration) -> Self {
        Self { used, ..self }
    }

    /// Queries share a search if none makes it finer than the others need by much.
    fn kind(&self) -> Option<Kind> {
        let Property::Reach { goal, .. } = &self.property else { return None };
        Some((self.needs.depth, goal.has_deadlock(), goal.has_clocks()))
    }
}

fn premise(model: &Timed, question: &Question) -> Option<Formula> {
    let ast::Query::Invariantly(body) = question.code.tree() else { return None };
    let (mut text, mut body) = (crate::source::Text::invented("E<> ", question.code.span()), body.bare());
    while let ExprKind::Quantified(ast::Quantifier::Forall, binder, inner) = &body.kind {
        text.push_str(&format!("exists ({}) ", question.code.text().get(binder.name.at.to(binder.ty.at))));
        body = inner.bare();
    }
    let ExprKind::Imply(premise, _) = &body.kind else { return None };
    text.push_slice(question.code.text(), premise.at);
    match model.checked().question(&Query::new(text), &mut Diagnostics::default()).ok()?.meaning {
        Meaning::Symbolic(Property::Reach { goal, .. }) => Some(goal),
        _ => None,
    }
}

/// The cells that a property reads.
fn observed(model: &Timed, property: &Property) -> Cells {
    let mut surveyor = Surveyor::new(&model.system().program);
    property.formulas().into_iter().for_each(|formula| _ = surveyor.formula(formula));
    if let Property::Bound { measures, .. } = property {
        measures.iter().for_each(|measure| match measure {
            Measure::Integer(expr) => _ = surveyor.expr(expr),
            Measure::Clock(clock) => _ = surveyor.write_clocks(&[*clock]),
        });
    }
    let footprint = surveyor.finish();
    Cells::union([&footprint.reads, &footprint.writes])
}

/// The queries that each search answers. Only reachability queries come in groups of more than one.
pub fn groups(all: Vec<Asked>) -> Vec<Vec<Asked>> {
    let mut groups: Vec<Vec<Asked>> = Vec::new();
    let mut shared: Vec<(Kind, usize)> = Vec::new();
    for asked in all {
        let kind = asked.kind();
        match shared.iter().find(|(known, _)| Some(*known) == kind) {
            Some(&(_, place)) => groups[place].push(asked),
            None => {
                shared.extend(kind.map(|kind| (kind, groups.len())));
                groups.push(vec![asked]);
            }
        }
    }
    groups
}
