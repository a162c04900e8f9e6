//! The graph of all reachable pairs of a discrete state and a region.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::conditions::Condition;
use super::machine::ClockUpdate;
use super::moves::{Discrete, Move};
use super::processes::System;
use super::regions::Region;
use super::{Run, Stop};
use crate::lang::model::{Location, Network};

/// A larger graph would take seconds. A shrinker makes models that have no end.
const NODES: usize = 40_000;
/// The most discrete states, for the same reason.
const STATES: usize = 3_000;

/// Whether a search of the whole network meets a run-time error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Errors {
    None,
    /// The manual does not say whether a checker evaluates the code that fails. It is the guard of an edge that cannot
    /// be taken anyway, the update of a move that a higher priority blocks, or an invariant beside a false one.
    Possible(&'static str),
    Certain(&'static str),
}

pub struct Node {
    /// The number of its discrete state.
    pub state: usize,
    pub region: Region,
    /// The nodes that a move leads to.
    pub moves: Vec<usize>,
    /// The node that time leads to.
    pub later: Option<usize>,
}

/// Where a move leads: the number of a discrete state, and what it does to the clocks.
type Target = Run<(usize, Rc<[ClockUpdate]>)>;

/// What is known of a discrete state, whatever the clocks.
struct Expanded {
    guards: Vec<Condition>,
    moves: Vec<(Move, Target)>,
}

/// A move with a run-time error is left out of it.
pub struct Graph<'a> {
    pub errors: Errors,
    pub(super) system: System<'a>,
    /// Among them are targets of moves that are never taken.
    pub(super) states: Vec<Discrete>,
    /// The first is the initial one.
    pub(super) nodes: Vec<Node>,
    invariants: Vec<Rc<[Condition]>>,
    expanded: FxHashMap<usize, Rc<Expanded>>,
    state_numbers: FxHashMap<Discrete, usize>,
    node_numbers: FxHashMap<(usize, Region), usize>,
}

impl<'a> Graph<'a> {
    /// No clock may be compared with a number above `ceiling`.
    pub fn explore(network: &'a Network, ceiling: i32) -> Run<Self> {
        let system = System::new(network)?;
        let start = Discrete { locations: system.machine.locations.clone(), memory: system.machine.memory.clone() };
        let zero = Region::zero(system.machine.clocks, ceiling);
        let mut graph = Self {
            errors: Errors::None,
            system,
            states: Vec::new(),
            nodes: Vec::new(),
            invariants: Vec::new(),
            expanded: FxHashMap::default(),
            state_numbers: FxHashMap::default(),
            node_numbers: FxHashMap::default(),
        };
        let start = graph.state(start);
        if !graph.admits(start, &zero)? {
            return Err(Stop::Error("the initial state breaks an invariant"));
        }
        graph.node(start, zero);
        let mut next = 0;
        while next < graph.nodes.len() {
            if next > NODES || graph.expanded.len() > STATES {
                return Err(Stop::Beyond("a large graph"));
            }
            graph.visit(next)?;
            next += 1;
        }
        Ok(graph)
    }

    /// Each reachable discrete state: the location of each process, and the value of each variable.
    pub fn reachable(&self) -> impl Iterator<Item = BTreeMap<String, String>> {
        self.expanded.keys().map(|state| {
            let Discrete { locations, memory } = &self.states[*state];
            let located = self.system.processes.iter().zip(locations).map(|(process, location)| {
                let all: &[Location] = &process.template.locations;
                (process.name.clone(), all[*location].name.text.clone())
            });
            let valued =
                self.system.variables.iter().map(|(name, address)| (name.clone(), memory[*address].to_string()));
            located.chain(valued).collect()
        })
    }

    fn state(&mut self, state: Discrete) -> usize {
        *self.state_numbers.entry(state).or_insert_with_key(|state| {
            self.invariants.push(self.system.invariants(state).into());
            self.states.push(state.clone());
            self.states.len() - 1
        })
    }

    fn node(&mut self, state: usize, region: Region) -> usize {
        *self.node_numbers.entry((state, region)).or_insert_with_key(|(_, region)| {
            self.nodes.push(Node { state, region: region.clone(), moves: Vec::new(), later: None });
            self.nodes.len() - 1
        })
    }

    fn expand(&mut self, number: usize) -> Rc<Expanded> {
        if let Some(known) = self.expanded.get(&number) {
            return known.clone();
        }
        let state = &self.states[number];
        let offers = self.system.offers(state);
        let moves = self.system.moves(state, &offers);
        let results: Vec<_> = moves.iter().map(|taken| self.system.take(state, &offers, taken)).collect();
        let guards = offers.into_iter().map(|offer| offer.guard).collect();
        let targets =
            results.into_iter().map(|result| result.map(|(state, clocks)| (self.state(state), clocks.into())));
        let expanded = Rc::new(Expanded { guards, moves: moves.into_iter().zip(targets).collect() });
        self.expanded.insert(number, expanded.clone());
        expanded
    }

    fn note(&mut self, stop: Stop, kind: fn(&'static str) -> Errors) -> Run<()> {
        let Stop::Error(what) = stop else { return Err(stop) };
        self.errors = self.errors.max(kind(what));
        Ok(())
    }

    /// Whether all hold, for conditions that have no order: a false one decides, even beside an error.
    fn all(&mut self, truths: impl Iterator<Item = Run<bool>>) -> Run<bool> {
        let mut all = Ok(true);
        for truth in truths {
            if let Err(stop) = truth {
                self.note(stop, Errors::Possible)?;
            }
            if truth == Ok(false) || all == Ok(true) {
                all = truth;
            }
        }
        all
    }

    /// Whether the invariants of all processes hold.
    fn admits(&mut self, state: usize, region: &Region) -> Run<bool> {
        let invariants = self.invariants[state].clone();
        self.all(invariants.iter().map(|invariant| invariant.holds(region, false)))
    }

    /// Where a move whose guards hold leads, unless an invariant forbids it.
    fn arrive(&mut self, target: &Target, region: &Region) -> Run<Option<(usize, Region)>> {
        let (state, clock_updates) = target.clone()?;
        let region = region.after(&clock_updates);
        Ok(self.admits(state, &region)?.then_some((state, region)))
    }

    fn visit(&mut self, node: usize) -> Run<()> {
        let state = self.nodes[node].state;
        let region = self.nodes[node].region.clone();
        let expanded = self.expand(state);
        let guards: Vec<_> = expanded.guards.iter().map(|guard| guard.holds(&region, false)).collect();
        for stop in guards.iter().filter_map(|guard| guard.err()) {
            self.note(stop, Errors::Possible)?;
        }
        let mut may_wait = self.system.locations_let_time_pass(&self.states[state]);
        let mut possible = Vec::new();
        let mut failed = Vec::new();
        for (candidate, target) in &expanded.moves {
            let members = candidate.members.iter().map(|member| guards[*member]);
            let absent = candidate.absent.iter().map(|offer| guards[*offer].map(|holds| !holds));
            let enabled = self.all(members.chain(absent));
            may_wait &= !(candidate.urgent && enabled == Ok(true));
            match enabled.and_then(|enabled| if enabled { self.arrive(target, &region) } else { Ok(None) }) {
                Ok(arrival) => possible.extend(arrival.map(|arrival| (candidate.priority, arrival))),
                Err(stop) => failed.push((candidate.priority, stop)),
            }
        }
        let highest = possible.iter().map(|(priority, _)| *priority).max();
        for (priority, stop) in failed {
            self.note(stop, if Some(priority) < highest { Errors::Possible } else { Errors::Certain })?;
        }
        for (_, (state, region)) in possible.into_iter().filter(|(priority, _)| Some(*priority) == highest) {
            let target = self.node(state, region);
            self.nodes[node].moves.push(target);
        }
        if may_wait {
            let later = region.later();
            match self.admits(state, &later) {
                Ok(admitted) => self.nodes[node].later = admitted.then(|| self.node(state, later)),
                Err(stop) => self.note(stop, Errors::Certain)?,
            }
        }
        Ok(())
    }
}
