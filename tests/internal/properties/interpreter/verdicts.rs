//! The answers to queries, read off the whole graph.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::graph::{Graph, Node};
use super::{Run, Stop};
use crate::lang::syntax::ast::{Expr, Query, Sought};

#[derive(Debug, PartialEq)]
pub struct Expected {
    pub satisfied: bool,
    /// For `sup`, `inf` and `bounds`, as `check` prints them.
    pub values: Vec<String>,
}

impl Node {
    fn successors(&self) -> impl Iterator<Item = usize> {
        self.moves.iter().copied().chain(self.later)
    }
}

impl Graph<'_> {
    pub fn answer(&self, query: &Query) -> Run<Expected> {
        let negated = |truths: Vec<bool>| truths.into_iter().map(|truth| !truth).collect();
        let satisfied = match query {
            Query::Possibly(p) => self.truths(p)?.contains(&true),
            Query::Invariantly(p) => !self.truths(p)?.contains(&false),
            Query::PotentiallyAlways(p) => self.lasting(self.truths(p)?)[0],
            Query::Eventually(p) => !self.lasting(negated(self.truths(p)?))[0],
            Query::LeadsTo(p, q) => {
                let avoids = self.lasting(negated(self.truths(q)?));
                !self.truths(p)?.into_iter().zip(avoids).any(|(premise, avoids)| premise && avoids)
            }
            Query::Bound { sought, condition, values, .. } => return self.bounds(*sought, condition.as_ref(), values),
            _ => return Err(Stop::Beyond("this kind of query")),
        };
        Ok(Expected { satisfied, values: Vec::new() })
    }

    /// For each node, whether it satisfies the formula.
    fn truths(&self, formula: &Expr) -> Run<Vec<bool>> {
        let mut conditions = FxHashMap::default();
        let truth = |(number, node): (usize, &Node)| {
            let condition = conditions.entry(node.state);
            let condition =
                condition.or_insert_with(|| self.states[node.state].machine().condition(formula, &self.system.names));
            condition.holds(&node.region, self.is_deadlocked(number))
        };
        self.nodes.iter().enumerate().map(truth).collect()
    }

    /// No move is possible, now or after any delay.
    fn is_deadlocked(&self, mut node: usize) -> bool {
        while self.nodes[node].moves.is_empty() {
            match self.nodes[node].later {
                Some(later) if later != node => node = later,
                _ => return true,
            }
        }
        false
    }

    /// The nodes from which some maximal run stays `inside`. Waiting for ever is a loop in the graph.
    fn lasting(&self, mut inside: Vec<bool>) -> Vec<bool> {
        loop {
            let before = inside.clone();
            for (number, node) in self.nodes.iter().enumerate().rev() {
                let ends = node.successors().next().is_none();
                inside[number] &= ends || node.successors().any(|next| inside[next]);
            }
            if inside == before {
                return inside;
            }
        }
    }

    /// `sup`, `inf` or `bounds` of integers.
    fn bounds(&self, sought: Sought, condition: Option<&Expr>, measures: &[Expr]) -> Run<Expected> {
        let truths = condition.map_or(Ok(vec![true; self.nodes.len()]), |condition| self.truths(condition))?;
        let mut states: Vec<_> =
            self.nodes.iter().zip(truths).filter(|(_, truth)| *truth).map(|(it, _)| it.state).collect();
        states.sort_unstable();
        states.dedup();
        let mut values = Vec::new();
        for measure in measures {
            let measured = states.iter().map(|state| self.states[*state].machine().number(measure, &self.system.names));
            let measured = measured.collect::<Run<BTreeSet<_>>>()?;
            values.extend(match sought {
                Sought::Supremum => measured.last().map(|greatest| format!("<= {greatest}")),
                Sought::Infimum => measured.first().map(|least| format!(">= {least}")),
                Sought::Intervals => (!measured.is_empty()).then(|| intervals(&Vec::from_iter(measured))),
            });
        }
        Ok(Expected { satisfied: !states.is_empty(), values })
    }
}

/// Ascending numbers, such as `[1, 3] and [5, 5]`.
fn intervals(values: &[i32]) -> String {
    let runs = values.chunk_by(|value, next| value + 1 == *next);
    runs.map(|run| format!("[{}, {}]", run[0], run[run.len() - 1])).collect::<Vec<_>>().join(" and ")
}
