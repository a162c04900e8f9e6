//! Finds the names of a saved trace in a model, which may be a translation of the one that the trace was made on.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::semantics::State;
use crate::engine::trace::{Step, StepKind, Trace};
use crate::lang::ir::{CellId, ClockId, NodeId, ProcessId, Role, System, Value};
use crate::lang::model::{Id, LocationKind};
use crate::lang::valid::Timed;

/// The discrete state of a saved trace after some of its steps.
pub struct Picture<'t> {
    /// Each process with its location, in the order of the `system` line.
    locations: Vec<(&'t str, &'t str)>,
    variables: BTreeMap<&'t str, Value>,
}

impl<'t> Picture<'t> {
    pub fn initial(trace: &'t Trace) -> Self {
        Self {
            locations: trace.initial.processes.iter().map(|placed| (&*placed.name, &*placed.location)).collect(),
            variables: trace.initial.variables.iter().map(|(name, value)| (&**name, *value)).collect(),
        }
    }

    pub fn apply(&mut self, step: &'t Step) {
        for participant in &step.participants {
            let own = self.locations.iter_mut().filter(|(process, _)| *process == participant.process);
            own.for_each(|(_, location)| *location = &participant.to);
        }
        self.variables.extend(step.variables.iter().map(|(name, value)| (&**name, *value)));
    }

    fn joined(&self) -> String {
        self.locations.iter().map(|(_, location)| *location).collect::<Vec<_>>().join("_")
    }
}

pub struct NameMap<'a> {
    model: &'a Timed,
    system: &'a System,
    pub processes: FxHashMap<&'a str, ProcessId>,
    cells: FxHashMap<&'a str, CellId>,
    pub clocks: FxHashMap<&'a str, ClockId>,
    /// The locations that the trace names, as [`plain`] spells them, and whether it gets there by a start.
    visited: FxHashSet<(String, bool)>,
}

/// What writers make of a name: `P(1).x` becomes `P_1_x`, and `select` becomes `select_`.
fn plain(name: &str) -> String {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// The things that the `wanted` names stand for: those of the same name, or else of the same plain name.
fn found<'a, T: Copy>(wanted: impl Iterator<Item = &'a str>, own: Vec<(String, T)>) -> FxHashMap<&'a str, T> {
    let loose: FxHashMap<_, _> = own.iter().map(|(name, thing)| (plain(name), *thing)).collect();
    let exact: FxHashMap<_, _> = own.into_iter().collect();
    wanted.filter_map(|name| Some((name, *exact.get(name).or_else(|| loose.get(&plain(name)))?))).collect()
}

/// Whether a name stands in for a missing one. It comes from an id in the XML, which a writer may renumber.
fn is_an_id(name: &str) -> bool {
    name.strip_prefix("_id").is_some_and(|number| number.parse::<u32>().is_ok())
}

/// Whether `name` can be that of a cube of a multiplied-out tensor whose factors are in `joined`. Long ones are numbers.
fn stands_for(name: &str, joined: &str) -> bool {
    let is_number = |word| name.strip_prefix(word).is_some_and(|rest: &str| rest.parse::<u32>().is_ok());
    format!("{name}_").starts_with(&format!("{joined}_")) || ["state", "edge", "cube"].into_iter().any(is_number)
}

impl<'a> NameMap<'a> {
    pub fn new(model: &'a Timed, trace: &'a Trace) -> Self {
        let system = model.system();
        let initial = &trace.initial;
        let processes = system.processes.pairs().map(|(id, process)| (process.name.clone(), id));
        let integers = system.program.roles.pairs().filter(|(_, role)| matches!(role, Role::Integer(..)));
        let cells = integers.filter_map(|(cell, _)| Some((system.cell_name(cell)?, cell)));
        let clocks = system.program.clocks.ids().skip(1).map(|clock| (system.clock_name(clock), clock));
        let targets = |step: &'a Step| step.participants.iter().map(|own| (&own.to, step.kind == StepKind::Start));
        let locations = initial.processes.iter().map(|placed| (&placed.location, false));
        let locations = locations.chain(trace.steps.iter().flat_map(targets));
        Self {
            model,
            system,
            processes: found(initial.processes.iter().map(|placed| &*placed.name), processes.collect()),
            cells: found(initial.variables.keys().map(String::as_str), cells.collect()),
            clocks: found(initial.clocks.iter().map(String::as_str), clocks.collect()),
            visited: locations
                .collect::<FxHashSet<_>>()
                .into_iter()
                .map(|(name, starts)| (plain(name), starts))
                .collect(),
        }
    }

    fn node(&self, process: ProcessId, name: &str) -> Option<NodeId> {
        let shape = self.system.shape(process);
        let loosely = || shape.nodes.ids().find(|&node| plain(&shape.nodes[node].name) == plain(name));
        shape.by_name.get(name).copied().or_else(loosely)
    }

    fn name(&self, state: &State<'_>, process: ProcessId) -> &'a str {
        &self.system.shape(process).nodes[state.node(process)].name
    }

    /// Whether each location of the picture is a location or a state of the model, and so not the middle of an event.
    pub fn is_at_rest(&self, picture: &Picture<'_>) -> bool {
        picture.locations.iter().all(|(process, location)| {
            self.processes.get(process).is_none_or(|&process| {
                let is_state = |node: NodeId| self.system.shape(process).nodes[node].faces.is_empty();
                self.node(process, location).map_or(is_an_id(location), is_state)
            })
        })
    }

    /// Whether some process is in a committed location that the trace never names, as translations add them.
    /// Where whole events are followed, the trace's own edges count as such.
    pub fn is_passing(&self, state: &State<'_>, by_events: bool) -> bool {
        self.system.processes.ids().any(|process| {
            let node = &self.system.shape(process).nodes[state.node(process)];
            let is_named = |starts| self.visited.contains(&(plain(&node.name), starts));
            node.kind == LocationKind::Committed && !is_named(false) && (by_events || !is_named(true))
        })
    }

    /// The first thing in which the state is not as in the picture.
    pub fn difference(&self, picture: &Picture<'_>, state: &State<'_>) -> Option<String> {
        if self.processes.is_empty() && !self.is_product(picture, state) {
            return Some(format!("the state is not {}", picture.joined()));
        }
        let location = picture.locations.iter().find_map(|&(name, location)| {
            let process = *self.processes.get(name)?;
            let own = self.name(state, process);
            let is_renumbered = || is_an_id(location) && is_an_id(own);
            let is_there = self.node(process, location).map_or_else(is_renumbered, |node| node == state.node(process));
            (!is_there).then(|| format!("{name} is in {own}, not in {location}"))
        });
        location.or_else(|| {
            picture.variables.iter().find_map(|(name, value)| {
                let own = state.machine.get(*self.cells.get(name)?);
                (own != *value).then(|| format!("{name} is {own}, not {value}"))
            })
        })
    }

    /// Whether one side is the other multiplied out, and both are in the same state.
    fn is_product(&self, picture: &Picture<'_>, state: &State<'_>) -> bool {
        let names: Vec<_> = self.system.processes.ids().map(|process| self.name(state, process)).collect();
        let [name] = names[..] else {
            return matches!(picture.locations[..], [(_, saved)] if stands_for(saved, &names.join("_")));
        };
        // The comment of a multiplied-out cube lists what it stands for, as in `P.a, Q.b, v == 1`.
        let template = self.system.processes[ProcessId(0)].template;
        let node = state.node(ProcessId(0)).index();
        let facts = match self.model {
            Timed::Network(network) => &network.templates[template].locations[Id::new(node)].comment,
            Timed::Hdta(hdta) => &hdta.automata[template].cubes[Id::new(node)].comment,
        };
        let facts = format!(", {}, ", facts.trim_start_matches('/').trim());
        let says = |fact: String| facts.contains(&format!(", {fact}"));
        if picture.locations.first().is_some_and(|(process, _)| says(format!("{process}."))) {
            let holds = |(name, value)| says(format!("{name} == {value}, ")) || !says(format!("{name} == "));
            picture.locations.iter().all(|(process, location)| says(format!("{process}.{location}, ")))
                && picture.variables.iter().all(holds)
        } else {
            stands_for(name, &picture.joined()) || stands_for(&picture.joined(), name)
        }
    }
}
