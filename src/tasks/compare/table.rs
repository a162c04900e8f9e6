//! A comparison as text: one table with a column for each side, then what the table cannot hold.

use std::fmt::{Display, Formatter, Result};
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::report::{Aspect, Check, CheckResult, Comparison, QueryRow, Side};
use super::side_name;
use crate::source::printable;

/// Longer formulas are cut, so that the columns of the sides still fit a wide terminal.
const FORMULA_WIDTH: usize = 50;

impl Display for Comparison {
    /// Notes and messages quote the user's text too, and none of it may reach a terminal as a control code.
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(&printable(&std::fmt::from_fn(|f| self.write(f)).to_string()))
    }
}

impl Comparison {
    fn write(&self, f: &mut Formatter<'_>) -> Result {
        let sides: Vec<_> = self.sides.iter().filter(|side| side.refused.is_none()).collect();
        if let [a, b, ..] = sides[..]
            && a.name == side_name::FIRST_GIVEN
            && a.description != b.description
        {
            writeln!(f, "A: {}\nB: {}\n", a.description, b.description)?;
        }
        let mut rows = vec![row(String::new(), &sides, |side| Some(side.name.clone()))];
        for query in &self.queries {
            rows.push(row(heading(query), &sides, |side| {
                let answer = query.answers.iter().find(|answer| answer.side == side.name)?;
                let flag = match &side.name[..] {
                    _ if !answer.differs => "",
                    side_name::SAVED => " (stale?)",
                    _ => " (!)",
                };
                Some(format!("{}{flag}", answer.text()))
            }));
        }
        for aspect in [Aspect::DiscreteStates, Aspect::ClockValues, Aspect::RandomRuns] {
            let checks = || self.checks.iter().filter(|check| check.aspect == aspect);
            if checks().next().is_some() {
                let mut cells =
                    row(aspect.to_string(), &sides, |side| checks().find(|check| check.side == side.name).map(cell));
                cells[1].clear();
                rows.push(cells);
            }
        }
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<_> = (0..=sides.len()).map(width).collect();
        for row in &rows {
            let line: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
            writeln!(f, "{}", line.trim_end())?;
        }
        let notes = self.notes();
        if !notes.is_empty() {
            writeln!(f, "\n{}", notes.join("\n"))?;
        }
        for difference in &self.differences {
            writeln!(f, "\ndifference: {}", difference.message)?;
            let trace = difference.run.as_ref().map(|run| run.trace.to_string()).unwrap_or_default();
            trace.lines().try_for_each(|line| writeln!(f, "  {line}"))?;
        }
        writeln!(f, "\n{}", self.summary)
    }

    /// Sides of which the same is to be said share a line, and so do queries.
    pub(crate) fn notes(&self) -> Vec<String> {
        let refused = self
            .sides
            .iter()
            .filter_map(|side| Some(("missing".into(), None, Some(&side.name), side.refused.as_ref()?)));
        let details = self
            .checks
            .iter()
            .filter_map(|check| Some((check.aspect.to_string(), None, Some(&check.side), check.detail.as_ref()?)));
        let skipped = self.skipped.iter().map(|skipped| match skipped.query {
            Some(index) => ("skipped".into(), Some(index), skipped.side.as_ref(), &skipped.reason),
            None if skipped.aspect == Aspect::Names => (skipped.aspect.to_string(), None, None, &skipped.reason),
            None => (format!("skipped {}", skipped.aspect), None, skipped.side.as_ref(), &skipped.reason),
        });
        let remarks = refused.chain(details).chain(skipped);
        let by_query = grouped(remarks.map(|(topic, query, side, text)| ((topic, query, text), side)));
        let lines = grouped(by_query.into_iter().map(|((topic, query, text), sides)| ((topic, sides, text), query)));
        let line = |((topic, sides, text), queries): ((String, Vec<&String>, &String), Vec<usize>)| {
            let numbers: Vec<_> = queries.iter().map(usize::to_string).collect();
            let topic = match numbers.len() {
                0 => topic,
                1 => format!("{topic} query {}", numbers[0]),
                _ => format!("{topic} queries {}", numbers.join(", ")),
            };
            let sides: Vec<_> = sides.into_iter().map(String::as_str).collect();
            if sides.is_empty() {
                format!("{topic}: {text}")
            } else {
                format!("{topic} ({}): {text}", sides.join(", "))
            }
        };
        lines.into_iter().map(line).collect()
    }
}

/// Each key once, in the order of the list, with the values that it has there.
fn grouped<K: Clone + Eq + Hash, V>(list: impl Iterator<Item = (K, Option<V>)>) -> Vec<(K, Vec<V>)> {
    let mut groups: Vec<(K, Vec<V>)> = Vec::new();
    let mut places = FxHashMap::default();
    for (key, value) in list {
        let place = *places.entry(key.clone()).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[place].1.extend(value);
    }
    groups
}

fn row(heading: String, sides: &[&Side], cell: impl Fn(&Side) -> Option<String>) -> Vec<String> {
    [heading].into_iter().chain(sides.iter().map(|side| cell(side).unwrap_or("-".into()))).collect()
}

fn heading(query: &QueryRow) -> String {
    let words = query.formula.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut formula = printable(&words).into_owned();
    if formula.chars().count() > FORMULA_WIDTH {
        formula = formula.chars().take(FORMULA_WIDTH - "...".len()).chain("...".chars()).collect();
    }
    format!("{:>2}  {formula}", query.index)
}

fn cell(check: &Check) -> String {
    match check.result {
        CheckResult::Equal if check.aspect == Aspect::DiscreteStates => format!("equal ({})", check.count),
        CheckResult::Equal => "equal".into(),
        CheckResult::Different => "differ (!)".into(),
        CheckResult::Unfinished => "unfinished".into(),
        CheckResult::Sampled => format!("{} steps", check.count),
    }
}
