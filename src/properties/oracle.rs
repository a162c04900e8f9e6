//! The product, the plain interpreter and the TChecker export agree on states, verdicts and run-time errors.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::interpreter::{Errors, Expected, Graph, Stop};
use super::states::{Named, Reached, reached, same_states};
use super::{answers, plain, read, try_seeds};
use crate::check::{Answer, Verdict};
use crate::convert::{ConvertOptions, Format, convert};
use crate::document::{Document, Queries};
use crate::model::Query;
use crate::random::{ModelKind, generate};
use crate::source::{Diagnostics, Text};
use crate::syntax::ast;
use crate::valid::Timed;

/// No random model compares a clock with a greater number.
const CEILING: i32 = 3;

/// What the interpreter says of a network.
struct Opinion {
    errors: Errors,
    states: BTreeSet<Named>,
    /// In the order of their declarations.
    variables: Vec<String>,
    /// By the index of the query. Those that are beyond the interpreter are missing.
    answers: BTreeMap<usize, (ast::Query, Expected)>,
}

impl Opinion {
    fn of(document: &Document, ceiling: i32) -> Result<Self, Stop> {
        let Timed::Network(network) = &document.model else { return Err(Stop::Beyond("an HDTA")) };
        let graph = Graph::explore(network, ceiling)?;
        let answer = |(index, query): (usize, &Query)| {
            let query = query.parse(&mut Diagnostics::default()).ok()?.tree().clone();
            graph.answer(&query).ok().map(|expected| (index, (query, expected)))
        };
        Ok(Self {
            errors: graph.errors,
            states: graph.reachable().collect(),
            variables: graph.variables().map(String::from).collect(),
            answers: network.setting.queries.iter().enumerate().filter_map(answer).collect(),
        })
    }

    /// The states that `side` reaches, unless it rightly ends with a run-time error.
    fn states_of(&self, side: &str, model: &Document) -> Result<Option<BTreeSet<Named>>, String> {
        match (reached(model).map_err(|why| format!("{side} has no answer: {why}"))?, self.errors) {
            (Reached::States(_), Errors::Certain(what)) => Err(format!("{side} misses a run-time error: {what}")),
            (Reached::Error(what), Errors::None) => Err(format!("only {side} has a run-time error: {what}")),
            (Reached::Error(_), _) => Ok(None),
            (Reached::States(states), _) => Ok(Some(states)),
        }
    }

    /// Holds the answers of `side` against this opinion, and counts those that were compared.
    fn judge(&self, side: &str, found: &[Answer]) -> Result<usize, String> {
        let mut compared = 0;
        for answer in found {
            let Some((query, expected)) = self.answers.get(&answer.index) else { continue };
            // A search may end at a witness before it meets an error. It may not claim that there is no witness.
            let is_allowed = match (query, self.errors) {
                (_, Errors::Possible(_) | Errors::Certain(_)) if answer.verdict == Verdict::Error => continue,
                (ast::Query::Possibly(_), Errors::Certain(_)) => expected.satisfied,
                (ast::Query::Invariantly(_), Errors::Certain(_)) => !expected.satisfied,
                (_, Errors::Certain(_)) => continue,
                _ => true,
            };
            if !is_allowed || answer.verdict != Verdict::of(expected.satisfied) || answer.values != expected.values {
                return Err(format!(
                    "the interpreter expects {expected:?} and {:?}, but {side} gives {answer:?}",
                    self.errors
                ));
            }
            compared += 1;
        }
        Ok(compared)
    }

    fn judge_product(&self, network: &Document) -> Result<usize, String> {
        if let Some(states) = self.states_of("the product", network)? {
            same_states(("the interpreter", &self.states), ("the product", &states))?;
        }
        self.judge("the product", &answers(network, &plain()))
    }

    fn judge_export(&self, text: String) -> Result<usize, String> {
        let export =
            &Document::from_text("export", text).map_err(|error| format!("the export is unreadable: {error}"))?;
        if let Some(states) = self.states_of("the export", export)? {
            let states = states.iter().map(|state| self.as_in_source(state)).collect();
            same_states(("the interpreter", &self.states), ("the export", &states))?;
        }
        self.judge("the export", &answers(export, &plain()))
    }

    /// A state of the export under the names of the network, and without what the export adds.
    ///
    /// `P.v[1].a` is called `P_v_1_a` there, or is an element of the array `P_v_a`. A variable that nothing writes is
    /// missing there. It gets its value in one state of the network, which shows if it does change.
    fn as_in_source(&self, exported: &Named) -> Named {
        let spelled = |name: &str| name.replace([']', ')'], "").replace('-', "m").replace(['.', '[', '(', ','], "_");
        let mut state = self.states.first().expect("there is an initial state").clone();
        for (name, value) in &mut state {
            if let Some(found) = exported.get(&spelled(name)) {
                value.clone_from(found);
            }
        }
        let mut lengths = BTreeMap::<String, usize>::new();
        for name in &self.variables {
            let array = spelled(&name.split(['[', ']']).step_by(2).collect::<String>());
            let length = lengths.entry(array.clone()).or_default();
            if let Some(found) = exported.get(&format!("{array}[{length}]")) {
                state.insert(name.clone(), found.clone());
            }
            *length += 1;
        }
        state
    }
}

/// How often each thing happened, over all seeds.
#[derive(Default)]
struct Tally(BTreeMap<String, usize>);

impl Tally {
    fn add(&mut self, what: impl Into<String>, count: usize) {
        *self.0.entry(what.into()).or_default() += count;
    }

    /// The total of all that start with `what`.
    fn count(&self, what: &str) -> usize {
        self.0.iter().filter(|(own, _)| own.starts_with(what)).map(|(_, count)| count).sum()
    }

    /// Adds up, and prints the totals for those who run the test with `--nocapture`.
    fn total(tallies: Vec<Self>) -> Self {
        let mut total = Self::default();
        tallies.into_iter().flat_map(|tally| tally.0).for_each(|(what, count)| total.add(what, count));
        total.0.iter().for_each(|(what, count)| println!("{count:8} {what}"));
        total
    }
}

const NETWORKS: &str = "networks";
const BEYOND: &str = "beyond the interpreter";
const REFUSED: &str = "exports refused";

fn all_three_agree(network: &Document) -> Result<Tally, String> {
    let mut tally = Tally::default();
    tally.add(NETWORKS, 1);
    let opinion = match Opinion::of(network, CEILING) {
        Ok(opinion) => opinion,
        Err(Stop::Beyond(what) | Stop::Error(what)) => {
            tally.add(format!("{BEYOND}: {what}"), 1);
            return Ok(tally);
        }
    };
    match opinion.errors {
        Errors::None => tally.add("discrete states", opinion.states.len()),
        Errors::Possible(_) => tally.add("with a run-time error that a checker may pass over", 1),
        Errors::Certain(_) => tally.add("with a run-time error", 1),
    }
    tally.add("answers of the product", opinion.judge_product(network)?);
    let mut diagnostics = Diagnostics::default();
    let written = diagnostics.attempt(|own| convert(&network.model, Format::TChecker, ConvertOptions::default(), own));
    match written {
        Ok(Ok(written)) => tally.add("answers of the export", opinion.judge_export(written.text)?),
        Ok(Err(reason)) => tally.add(format!("{REFUSED}: {}", reason.message), 1),
        Err(_) => return Err(format!("the export fails: {:?}", diagnostics.first_fault())),
    }
    Ok(tally)
}

#[test]
fn product_interpreter_and_export_agree_on_rich_networks() {
    let total = Tally::total(try_seeds(ModelKind::Rich, 0..80, all_three_agree));
    let networks = total.count(NETWORKS);
    assert!(100 * total.count(BEYOND) <= networks, "over 1% of the networks are beyond the interpreter");
    assert!(20 * total.count(REFUSED) <= networks, "over 5% of the exports are refused");
    assert!(
        total.count("answers of the product") >= 9 * networks && total.count("answers of the export") >= 6 * networks
    );
}

/// These have scalar sets, update hooks and more clocks. Some compare two clocks, which is beyond the interpreter.
#[test]
fn product_and_interpreter_agree_on_plain_networks() {
    super::for_some_random(ModelKind::Network, 0..80, 2, |network| match Opinion::of(network, CEILING) {
        Ok(opinion) => opinion.judge_product(network),
        Err(_) => Ok(0),
    });
}

/// The table holds what the manual says, so this tests the interpreter without the product.
#[test]
fn the_interpreter_follows_the_rules_of_the_manual() {
    const HIGHEST_BOUND: i32 = 12;
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let table = std::fs::read_to_string(folder.join("rules.tsv")).unwrap();
    let mut compared = 0;
    for row in table.lines().skip(1) {
        let [_, model, _, formula, verdict, ..] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let Ok(mut document) = Document::load(&folder.join(model), &Queries::default()) else { continue };
        document.model = document.model.with_queries(vec![Query::new(Text::at(formula.to_owned(), 1))]);
        let Ok(opinion) = Opinion::of(&document, HIGHEST_BOUND) else { continue };
        let Some((_, expected)) = opinion.answers.get(&0) else { continue };
        let found = match opinion.errors {
            Errors::Certain(_) if verdict == "error" => "error".into(),
            _ if !expected.values.is_empty() => expected.values.join(", "),
            _ if expected.satisfied => "satisfied".into(),
            _ => String::from("not_satisfied"),
        };
        assert_eq!(found, verdict, "{row}");
        compared += 1;
    }
    assert!(compared >= 60, "only {compared} rows were compared");
}

/// Each changes the text of a network as a fault in the product might change its meaning.
const MUTATIONS: [(&str, &str, &str); 13] = [
    ("a reference parameter is copied", " &p", " p"),
    ("a shift is a product", " << ", " * "),
    ("a shift to the right is a division", " >> 1", " / 2"),
    ("a quantifier is the other one", "forall", "exists"),
    ("a loop runs once too often", "i0 < ", "i0 <= "),
    ("an early return is dropped", ") return;", ") { }"),
    ("a select lacks a value", "s0 : int[0,2]", "s0 : int[0,1]"),
    ("a branch leads elsewhere", "b0 -> l2", "b0 -> l1"),
    ("channel priorities are dropped", "chan priority", "// "),
    ("process priorities are dropped", "P0 < P1", "P0, P1"),
    ("a committed location is urgent", "commit", "urgent"),
    ("a bound on a clock is strict", "x <= ", "x < "),
    ("an assertion is not checked", "assert(", "assert(true || "),
];

/// The interpreter reads the network, and the product or the export gets a mutant of it.
#[test]
fn the_interpreter_tells_each_mutant_from_its_network() {
    const SEEDS: usize = 2_000;
    let texts = vec![OnceCell::new(); SEEDS];
    let texts = texts.iter().zip(0..).map(|(text, seed)| text.get_or_init(|| generate(ModelKind::Rich, seed)));
    for (fault, before, after) in MUTATIONS {
        let is_caught = |text: &String| {
            let mutant = Document::from_text("mutant", text.replace(before, after)).ok()?;
            let network = read(text);
            let opinion = Opinion::of(&network, CEILING).ok()?;
            opinion.judge_product(&mutant).err()?;
            let export =
                convert(&mutant.model, Format::TChecker, ConvertOptions::default(), &mut Diagnostics::default())
                    .ok()?;
            opinion.judge_export(export.text).err()?;
            opinion.judge_product(&network).ok()
        };
        assert!(texts.clone().filter(|text| text.contains(before)).find_map(is_caught).is_some(), "missed: {fault}");
    }
}
