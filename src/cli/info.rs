//! `hdta info`

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;

use super::searching::{SearchFlags, with_progress};
use super::status::Status;
use super::{input, output};
use crate::formats::document::Queries;
use crate::lang::ir::Role;
use crate::lang::model::{Automaton, CubeId, Hdta, Restrictions};
use crate::lang::valid::{Model, Resolved, Structure};
use crate::tasks::check::{Verdict, count_states};
use crate::translate::unfilled;

/// Validate a model, and print its sizes and the features that it uses
#[derive(clap::Args)]
#[command(after_help = "Example:\n  hdta info train-gate.xml")]
pub struct Arguments {
    /// The model, in any format; `-` is standard input
    model: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Count the reachable discrete states: locations and values of variables
    #[arg(long)]
    states: bool,
    #[command(flatten)]
    search: SearchFlags,
}

/// Counts are over all processes together. An array counts once for each element.
#[derive(Serialize)]
struct Summary {
    /// `network`, `hdta` or `hdha`.
    kind: &'static str,
    templates: usize,
    processes: usize,
    locations: usize,
    edges: usize,
    /// For an HDTA, the cubes of its factors by dimension. The tensor is not multiplied out.
    #[serde(skip_serializing_if = "Option::is_none")]
    cubes: Option<Vec<usize>>,
    /// The same for their product, where [`tensor_cubes`] can tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    tensor_cubes: Option<Vec<u64>>,
    /// For an HDTA, the faces in its automata that fit together, with no cube between them.
    #[serde(skip_serializing_if = "Option::is_none")]
    unfilled: Option<Vec<Unfilled>>,
    clocks: usize,
    variables: usize,
    channels: usize,
    queries: usize,
    features: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    discrete_states: Option<u64>,
    /// Why the states were asked for, but not counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

#[derive(Serialize)]
struct Unfilled {
    automaton: String,
    /// The lower and upper face along each axis.
    faces: Vec<[String; 2]>,
}

/// The table lists no more; JSON has them all.
const UNFILLED_SHOWN: usize = 20;

pub fn run(arguments: Arguments) -> Result<Status> {
    let document = input::open_carrying_queries(&arguments.model, &Queries::default())?;
    let mut summary = Summary::of(&document.model.structure());
    let mut status = Status::Done;
    if arguments.states {
        let counted = match &document.model {
            Model::Timed(timed) => {
                with_progress(|| count_states(&document.holding(timed.clone()), &arguments.search.options()))
            }
            Model::Hybrid(_) => Err((Verdict::Unknown, "reachability is undecidable for hybrid models".into())),
        };
        match counted {
            Ok(count) => summary.discrete_states = Some(count),
            Err((verdict, reason)) => (status, summary.reason) = (verdict.into(), Some(reason)),
        }
    }
    if arguments.json { output::print_json(&summary) } else { output::print(&summary.table()?) }?;
    Ok(status)
}

/// The cubes of the tensor product by dimension, reachable or not. None if edges synchronise or select, if more
/// than the dimension is restricted, or if a count outgrows 64 bits.
fn tensor_cubes(hdta: &Resolved<Hdta>) -> Option<Vec<u64>> {
    let system = hdta.system();
    let Restrictions { max_dim, independent, without, together } = &hdta.restrictions;
    let mut edges = system.processes.iter().flat_map(|process| &process.edges);
    let is_plain = edges.all(|edge| edge.sync.is_none() && edge.select.is_empty());
    (is_plain && !independent && without.is_empty() && together.is_empty()).then_some(())?;
    system.processes.iter().try_fold(vec![1u64], |counts, process| {
        let automaton = &hdta.automata[process.template];
        let mut next = vec![0u64; (counts.len() + automaton.dim()).min(max_dim.map_or(usize::MAX, |k| k as usize + 1))];
        for cube in automaton.cubes.iter() {
            for (sum, count) in next.iter_mut().skip(cube.dim()).zip(&counts) {
                *sum = sum.checked_add(*count)?;
            }
        }
        Some(next)
    })
}

impl Unfilled {
    fn all_in(automaton: &Automaton) -> Vec<Self> {
        let shells = unfilled(automaton);
        if !shells.is_complete {
            output::warn(&format!("`{}` has too many diamonds for all to be listed", automaton.name));
        }
        let named = |pair: [CubeId; 2]| pair.map(|face| automaton.cubes[face].name.text.clone());
        let faces = shells.found.into_iter().map(|shell| shell.into_iter().map(named).collect());
        faces.map(|faces| Self { automaton: automaton.name.text.clone(), faces }).collect()
    }
}

impl Summary {
    fn of(model: &Structure) -> Self {
        let system = model.system();
        let mut cubes = vec![0];
        for node in system.processes.ids().flat_map(|process| system.shape(process).nodes.iter()) {
            cubes.resize(cubes.len().max(node.faces.len() + 1), 0);
            cubes[node.faces.len()] += 1;
        }
        let cells = |wanted: fn(&Role) -> bool| system.program.roles.iter().filter(|role| wanted(role)).count();
        let hdta = if let Structure::Hdta(hdta) = model { Some(hdta) } else { None };
        let is_hdta = hdta.is_some();
        Self {
            kind: if system.hybrid {
                "hdha"
            } else if is_hdta {
                "hdta"
            } else {
                "network"
            },
            templates: system.shapes.len(),
            processes: system.processes.len(),
            locations: cubes[0],
            edges: system.processes.iter().map(|process| process.edges.len()).sum(),
            cubes: is_hdta.then_some(cubes),
            tensor_cubes: hdta.and_then(tensor_cubes),
            unfilled: hdta.map(|hdta| hdta.automata.iter().flat_map(Unfilled::all_in).collect()),
            clocks: cells(|role| matches!(role, Role::Clock(_) | Role::HybridClock)),
            // Each process's location has a cell too, and so has `@dim`.
            variables: cells(|role| matches!(role, Role::Integer(..) | Role::Real)) - system.processes.len() - 1,
            channels: cells(|role| matches!(role, Role::Channel { .. })),
            queries: model.setting().queries.iter().filter(|query| !query.is_blank()).count(),
            features: system.features.iter().map(|feature| feature.name()).collect(),
            discrete_states: None,
            reason: None,
        }
    }

    fn table(&self) -> Result<String> {
        let mut text = String::new();
        let mut row = |name: &str, value: &dyn std::fmt::Display| writeln!(text, "{name:<16} {value}");
        if let Some(cubes) = &self.cubes {
            let nature = if self.kind == "hdha" { "hybrid" } else { "timed" };
            row("model", &format!("higher-dimensional {nature} automaton"))?;
            row("automata", &self.templates)?;
            row("factors", &self.processes)?;
            cubes.iter().enumerate().try_for_each(|(dim, count)| row(&format!("{dim}-cubes"), count))?;
            if let Some(counts) = self.tensor_cubes.as_ref().filter(|_| self.processes > 1) {
                let counts: Vec<_> = counts.iter().map(u64::to_string).collect();
                row("tensor cubes", &format!("{} (from dimension 0 up)", counts.join(", ")))?;
            }
            let unfilled = self.unfilled.as_deref().unwrap_or_default();
            for Unfilled { automaton, faces } in unfilled.iter().take(UNFILLED_SHOWN) {
                let what = if faces.len() == 2 { "square".into() } else { format!("{}-cube", faces.len()) };
                let pairs: Vec<_> = faces.iter().map(|pair| pair.join(" -> ")).collect();
                row(&format!("unfilled {what}"), &format!("{automaton}: {}", pairs.join(", ")))?;
            }
            if unfilled.len() > UNFILLED_SHOWN {
                row("unfilled", &format!("{} more, which --json lists", unfilled.len() - UNFILLED_SHOWN))?;
            }
        } else {
            row("model", &"network of timed automata")?;
            row("templates", &self.templates)?;
            row("processes", &self.processes)?;
            row("locations", &self.locations)?;
            row("edges", &self.edges)?;
        }
        row("clocks", &self.clocks)?;
        row("variables", &self.variables)?;
        row("channels", &self.channels)?;
        row("queries", &self.queries)?;
        row("features", &if self.features.is_empty() { "none".into() } else { self.features.join(", ") })?;
        self.discrete_states.iter().try_for_each(|count| row("discrete states", count))?;
        self.reason.iter().try_for_each(|reason| row("discrete states", &format!("not counted: {reason}")))?;
        Ok(text)
    }
}
