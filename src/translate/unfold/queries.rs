//! Rewrites queries for an automaton whose cubes or locations are the vertices of a [`Graph`].
//!
//! The data parts of a formula are evaluated in each vertex. What is left speaks of clocks only.

use std::collections::BTreeMap;

use super::{Graph, Spelling, VertexId};
use crate::engine::semantics::Evaluated;
use crate::lang::ir::{Cells, ClockRef, Expr, Fault, Formula, Machine, Property};
use crate::lang::model::{Hdta, Query};
use crate::lang::valid::{Question, Valid};
use crate::source::{Diagnostics, Span, Text};

/// Distinct values of an integer under `sup` or `inf`. Each nests the expression that stands for it once more.
const VALUES: usize = crate::limits::NESTING / 4;

/// None for a blank or faulty query, which keeps its text.
pub fn question(hdta: &Valid<Hdta>, query: &Query) -> Option<Question> {
    hdta.checked().question(query, &mut Diagnostics::default()).ok()
}

/// The cells, clocks among them, that the model's queries read.
pub fn observed(hdta: &Valid<Hdta>) -> Cells {
    hdta.checked().read_by(&hdta.setting.queries)
}

pub struct Rewriter<'r, 'a> {
    pub graph: &'r mut Graph<'a>,
    pub spelling: &'r Spelling,
    /// Wherever the new query may be evaluated: the vertex, and the test for being there.
    pub places: Vec<(VertexId, &'r str)>,
    /// The query is to overlook the places above dimension 0.
    pub states_only: bool,
    /// The query must range over all cubes of an HDTA that has `observe states`.
    pub names_dim: bool,
}

impl Rewriter<'_, '_> {
    /// The error is the reason why the query does not carry.
    pub fn query(&mut self, query: &Query, property: &Property) -> Result<Query, String> {
        let text = self.property(property).map_err(|fault| format!("in some reachable state, {}", fault.message))?;
        Ok(Query { formula: Text::invented(text, query.formula.span(query.formula.whole())), ..query.clone() })
    }

    fn property(&mut self, property: &Property) -> Evaluated<String> {
        Ok(match property {
            Property::Reach { goal, negated: false } => format!("E<> {}", self.formula(goal)?),
            Property::Reach { goal, negated: true } => format!("A[] !({})", self.formula(goal)?),
            Property::Persist { keep, negated: false } => format!("E[] {}", self.formula(keep)?),
            Property::Persist { keep, negated: true } => format!("A<> {}", self.formula(&keep.negated())?),
            Property::LeadsTo { premise, response } => {
                format!("({}) --> ({})", self.formula(premise)?, self.formula(response)?)
            }
            Property::Bound { sought, condition, measures } => {
                let values = measures.iter().map(|measure| match (&measure.clock, &measure.offset) {
                    (None, integer) => self.integer(integer, condition),
                    (Some(ClockRef::Fixed(clock)), Expr::Const(0)) => Ok(self.spelling.clock(*clock).to_owned()),
                    (Some(ClockRef::Fixed(clock)), offset) => {
                        Ok(format!("{} + ({})", self.spelling.clock(*clock), self.integer(offset, condition)?))
                    }
                    (Some(ClockRef::Indexed(_)), _) => Err(Fault::unsupported(measure.span, "data picks the clock")),
                });
                let values = values.collect::<Evaluated<Vec<_>>>()?.join(", ");
                format!("{}{{{}}}: {values}", sought.keyword(), self.formula(condition)?)
            }
        })
    }

    /// The places by what `evaluate` makes of them, without those of which it makes nothing.
    fn group<T: Ord>(
        &mut self,
        mut evaluate: impl FnMut(&mut Machine<'_>) -> Evaluated<Option<T>>,
    ) -> Evaluated<BTreeMap<T, Vec<usize>>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (index, &(vertex, _)) in self.places.iter().enumerate() {
            if (!self.states_only || self.graph.vertices[vertex].dim == 0)
                && let Some(value) = evaluate(&mut self.graph.load(vertex).machine)?
            {
                groups.entry(value).or_default().push(index);
            }
        }
        Ok(groups)
    }

    /// The test for being in one of `members`, which are in ascending order.
    fn among(&self, members: &[usize]) -> Residue {
        let test = |index: usize| Residue::Tight(self.places[index].1.into());
        if members.len() * 2 <= self.places.len() + 1 && members.len() < self.places.len() {
            return Residue::run(members.iter().map(|&index| test(index)), false);
        }
        let others = (0..self.places.len()).filter(|index| members.binary_search(index).is_err());
        match Residue::run(others.map(test), false) {
            Residue::Known(truth) => Residue::Known(!truth),
            others => Residue::Tight(format!("!{}", others.operand())),
        }
    }

    fn formula(&mut self, formula: &Formula) -> Evaluated<String> {
        let spelling = self.spelling;
        let groups = self.group(|machine| residue(formula, machine, spelling).map(Some))?;
        let cases = groups.into_iter().filter(|(rest, _)| *rest != Residue::Known(false));
        let mut whole =
            Residue::run(cases.map(|(rest, members)| Residue::run([self.among(&members), rest], true)), false);
        // Either word decides which runs and cubes the query ranges over, so it may not be folded away.
        if formula.has_deadlock() && matches!(whole, Residue::Known(_)) {
            whole = Residue::Loose(format!("(deadlock && !deadlock) || {}", whole.operand()));
        }
        Ok(if self.names_dim { format!("@dim >= 0 && {}", whole.operand()) } else { whole.text() })
    }

    fn integer(&mut self, expr: &Expr, condition: &Formula) -> Evaluated<String> {
        let spelling = self.spelling;
        let mut groups = self.group(|machine| {
            let counts = residue(condition, machine, spelling)? != Residue::Known(false);
            counts.then(|| machine.run(expr)).transpose()
        })?;
        if groups.len() > VALUES {
            return Err(Fault::limit(Span::default(), format!("it measures one of more than {VALUES} values")));
        }
        let last = groups.pop_last().map_or(0, |(value, _)| value);
        let cases = groups.iter().map(|(value, members)| format!("{} ? {value} : ", self.among(members).operand()));
        Ok(format!("({}{last})", cases.collect::<String>()))
    }
}

/// A formula without data, as text.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Residue {
    Known(bool),
    /// It can stand beside `&&`.
    Tight(String),
    Loose(String),
}

impl Residue {
    /// The conjunction of `parts` if `neutral` is true, else their disjunction.
    fn run(parts: impl IntoIterator<Item = Self>, neutral: bool) -> Self {
        let mut parts: Vec<_> = parts.into_iter().filter(|part| *part != Self::Known(neutral)).collect();
        if parts.contains(&Self::Known(!neutral)) {
            return Self::Known(!neutral);
        } else if parts.len() <= 1 {
            return parts.pop().unwrap_or(Self::Known(neutral));
        }
        let texts: Vec<_> = parts.into_iter().map(Self::operand).collect();
        Self::Loose(texts.join(if neutral { " && " } else { " || " }))
    }

    fn text(self) -> String {
        match self {
            Self::Known(truth) => truth.to_string(),
            Self::Tight(text) | Self::Loose(text) => text,
        }
    }

    fn operand(self) -> String {
        match self {
            Self::Loose(text) => format!("({text})"),
            _ => self.text(),
        }
    }
}

fn residue(formula: &Formula, machine: &mut Machine<'_>, spelling: &Spelling) -> Evaluated<Residue> {
    Ok(match formula {
        Formula::Data(expr) => Residue::Known(machine.run(expr)? != 0),
        Formula::Fixed(bound) => Residue::Tight(spelling.constraint(bound)),
        Formula::Atom(atom) => match machine.constraint(atom)? {
            bound if bound.left == bound.right => Residue::Known(bound.holds_at_zero()),
            bound => Residue::Tight(spelling.constraint(&bound)),
        },
        Formula::All(parts) | Formula::Any(parts) => {
            let neutral = matches!(formula, Formula::All(_));
            let mut rest = Vec::new();
            for part in parts {
                rest.push(residue(part, machine, spelling)?);
                if rest.last() == Some(&Residue::Known(!neutral)) {
                    break;
                }
            }
            Residue::run(rest, neutral)
        }
        Formula::If(parts) => {
            residue(if machine.run(&parts.0)? != 0 { &parts.1 } else { &parts.2 }, machine, spelling)?
        }
        Formula::Deadlock(holds) => Residue::Tight(if *holds { "deadlock" } else { "!deadlock" }.into()),
        Formula::Rate(_, span) => return Err(Fault::unsupported(*span, "it asks for a rate")),
    })
}
