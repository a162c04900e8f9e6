//! What a cube of a multiplied-out tensor stands for.
//!
//! A flat model has one automaton and no variables, so only its comments still tell the states of the original.
//! `replay` and `compare` may get such a model from a stored file. The wording is therefore a format, and this file
//! holds its only writer and its only reader.

use std::borrow::Cow;
use std::fmt;

/// The words that a numbered name starts with, by the dimension of its cube.
const NUMBERED_NAMES: [&str; 3] = ["state", "edge", "cube"];

/// The location of each process and the values of variables, written as `P(1, 2).idle, Q.busy, n == 2`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Legend<'a> {
    /// Each process with its location or cube, in the order of the `system` line.
    locations: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    /// Each variable with its value. The value is None if the comment that was read has no number in its place.
    values: Vec<(Cow<'a, str>, Option<i64>)>,
    /// The comment that was read has a part that is neither a location nor a value.
    has_other_text: bool,
}

impl<'a> Legend<'a> {
    pub fn add_location(&mut self, process: impl Into<Cow<'a, str>>, location: impl Into<Cow<'a, str>>) {
        self.locations.push((process.into(), location.into()));
    }

    pub fn add_value(&mut self, variable: impl Into<Cow<'a, str>>, value: i64) {
        self.values.push((variable.into(), Some(value)));
    }

    /// Reads what [`fmt::Display`] writes. A user may have written or edited the comment, so any text is accepted.
    pub fn read(comment: &'a str) -> Self {
        let mut legend = Self::default();
        let mut rest = comment.trim_start_matches('/').trim();
        while !rest.is_empty() {
            let (part, after) = first_part(rest);
            if let Some((variable, value)) = part.split_once(" == ") {
                legend.values.push((variable.into(), value.parse().ok()));
            } else if let Some((process, location)) = part.split_once('.') {
                legend.add_location(process, location);
            } else {
                legend.has_other_text = true;
            }
            rest = after;
        }
        legend
    }

    /// Whether the comment that was read holds nothing but locations and values.
    pub fn is_well_formed(&self) -> bool {
        !self.has_other_text && self.values.iter().all(|(_, value)| value.is_some())
    }

    /// Each process with its location or cube.
    pub fn locations(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.locations.iter().map(|(process, location)| (&**process, &**location))
    }

    /// Each variable with its value. A variable that has its initial value in all cubes is not listed.
    pub fn values(&self) -> impl Iterator<Item = (&str, i64)> {
        self.values.iter().filter_map(|(variable, value)| Some((&**variable, (*value)?)))
    }

    /// Whether the legend gives `variable` this value, or does not mention it.
    pub fn allows(&self, variable: &str, value: i64) -> bool {
        let mut mentions = self.values.iter().filter(|(name, _)| &**name == variable).peekable();
        mentions.peek().is_none() || mentions.any(|(_, stated)| *stated == Some(value))
    }

    /// The name of a cube that only its legend describes, such as `state12`.
    pub fn numbered_name(dim: usize, number: u32) -> String {
        format!("{}{number}", NUMBERED_NAMES[dim.min(NUMBERED_NAMES.len() - 1)])
    }

    /// Whether `name` is one that [`Self::numbered_name`] makes.
    pub fn is_numbered_name(name: &str) -> bool {
        NUMBERED_NAMES.iter().filter_map(|word| name.strip_prefix(*word)).any(|number| number.parse::<u32>().is_ok())
    }
}

impl fmt::Display for Legend<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let locations = self.locations().map(|(process, location)| format!("{process}.{location}"));
        let values = self.values().map(|(variable, value)| format!("{variable} == {value}"));
        f.write_str(&locations.chain(values).collect::<Vec<_>>().join(", "))
    }
}

/// Splits at the first `, ` outside parentheses. One inside them belongs to the name of a process, as in `P(1, 2)`.
fn first_part(text: &str) -> (&str, &str) {
    let mut depth = 0usize;
    for (at, character) in text.char_indices() {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            ',' if depth == 0 && text[at..].starts_with(", ") => return (&text[..at], &text[at + ", ".len()..]),
            _ => {}
        }
    }
    (text, "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_legend_is_read_as_it_was_written() {
        let mut legend = Legend::default();
        legend.add_location("P(1, 2)", "idle");
        legend.add_location("Q", "busy");
        legend.add_value("P(1, 2).list[0].n", -3);
        let comment = "P(1, 2).idle, Q.busy, P(1, 2).list[0].n == -3";
        assert_eq!(legend.to_string(), comment);
        assert_eq!(Legend::read(comment), legend);
    }

    #[test]
    fn an_edited_legend_is_not_well_formed_but_keeps_its_facts() {
        let legend = Legend::read("P.idle, n == 2, m == many, see above");
        assert!(!legend.is_well_formed());
        assert_eq!(legend.locations().collect::<Vec<_>>(), [("P", "idle")]);
        assert!(legend.allows("n", 2) && legend.allows("other", 7));
        assert!(!legend.allows("n", 3) && !legend.allows("m", 0));
    }
}
