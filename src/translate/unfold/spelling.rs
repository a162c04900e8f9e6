//! Names for the clocks and cubes of a [`Graph`], and the text of its constraints.

use rustc_hash::FxHashSet;

use super::{Graph, VertexId, bounds};
use crate::lang::ir::{CellId, ClockId, Constraint, Role};
use crate::lang::model::{Hdta, List};
use crate::lang::valid::Valid;
use crate::translate::names::Names;
use crate::translate::split::queries::outline;

/// A name that would be longer is a number instead; its comment tells the rest.
const NAME_BYTES: usize = 60;

pub struct Spelling {
    /// Hands out names that are no clock's and no cube's so far.
    pub names: Names<'static>,
    /// Empty for a clock that is not kept.
    clocks: List<ClockId, String>,
    /// The cells of data that differ between reachable cubes.
    varying: Vec<CellId>,
}

/// `P(1).x[2]` as `P_1_x_2`
pub fn identifier(path: &str) -> String {
    let path = path.replace('-', "m");
    let parts = path.split(['(', ')', '[', ']', '.', ',', ' ']).filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join("_")
}

impl Spelling {
    pub fn new(hdta: &Valid<Hdta>, graph: &mut Graph<'_>, keeps: impl Fn(ClockId) -> bool) -> Self {
        let system = graph.system;
        let mut names = Names::default();
        let mut clocks: List<ClockId, _> = system.program.clocks.iter().map(|_| String::new()).collect();
        // Plain global clocks keep their names. No other name may give a faulty query a meaning.
        for plain in [true, false] {
            for clock in clocks.ids().skip(1).filter(|&clock| keeps(clock)) {
                let path = system.clock_name(clock);
                let name = identifier(&system.clock_name(clock));
                if (path == name) == plain {
                    clocks[clock] = names.fresh(&name);
                }
            }
            let faulty = hdta.setting.queries.iter().filter(|query| plain && outline(hdta, query).is_none());
            names.take(faulty.map(|query| query.formula.as_str()));
        }
        let program = &system.program;
        let is_data =
            |&cell: &CellId| matches!(program.roles[cell], Role::Integer(..)) && program.variable(cell).is_some();
        let mut steady: Vec<_> = system.written().iter().filter(is_data).collect();
        let mut varying = Vec::new();
        for vertex in graph.reached().map(|(id, _)| id).collect::<Vec<_>>() {
            let machine = &graph.load(vertex).machine;
            varying.extend(steady.extract_if(.., |cell| machine.get(*cell) != program.initial[cell.0 as usize]));
        }
        varying.sort_unstable();
        Self { names, clocks, varying }
    }

    /// A fresh name for `vertex`, and the cubes and values that it stands for, unless the name says it all.
    pub fn cube(&mut self, graph: &mut Graph<'_>, vertex: VertexId) -> (String, String) {
        let system = graph.system;
        let dim = graph.vertices[vertex].dim;
        let state = graph.load(vertex);
        let mut words = Vec::new();
        let mut facts = Vec::new();
        for (id, process) in system.processes.pairs() {
            let cube = &system.shape(id).nodes[state.node(id)].name;
            words.push(cube.clone());
            facts.push(format!("{}.{cube}", process.name));
        }
        for &cell in &self.varying {
            let name = system.cell_name(cell).unwrap_or_default();
            let value = state.machine.get(cell);
            let gap = if name.ends_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "_" };
            words.push(identifier(&format!("{name}{gap}{value}")));
            facts.push(format!("{name} == {value}"));
        }
        let mut base = words.join("_");
        if base.is_empty() || (base.len() > NAME_BYTES && words.len() > 1) {
            base = format!("{}{}", ["state", "edge", "cube"][dim.min(2)], vertex.0);
        }
        let name = self.names.fresh(&base);
        let comment = if words == [name.as_str()] { String::new() } else { facts.join(", ") };
        (name, comment)
    }

    pub fn clock(&self, clock: ClockId) -> &str {
        &self.clocks[clock]
    }

    /// The names that the source's queries use for the same clocks.
    pub fn unchanged<'s>(&'s self, graph: &Graph<'_>) -> FxHashSet<&'s str> {
        let same = self.clocks.pairs().filter(|(clock, name)| graph.system.clock_name(*clock) == **name);
        same.map(|(_, name)| name.as_str()).collect()
    }

    /// Declares the clocks that are kept, and `more`.
    pub fn declaration(&self, more: Option<&str>) -> String {
        let names: Vec<_> =
            self.clocks.iter().map(String::as_str).filter(|name| !name.is_empty()).chain(more).collect();
        if names.is_empty() { String::new() } else { format!("clock {};", names.join(", ")) }
    }

    pub fn constraint(&self, bound: &Constraint) -> String {
        let left = self.clock(bound.left);
        let right = self.clock(bound.right);
        let equal = if bound.strict { "" } else { "=" };
        if bounds::is_lower(bound) {
            format!("{right} >{equal} {}", -bound.value)
        } else if bound.is_diagonal() {
            format!("{left} - {right} <{equal} {}", bound.value)
        } else {
            format!("{left} <{equal} {}", bound.value)
        }
    }
}
