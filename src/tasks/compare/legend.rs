//! Reads which state of a tensor each cube of its flat form stands for, and each location of its split into one
//! template. Their comments tell, as in `A.s, B.e, n == 2`; a variable that none mentions has its initial value.

use rustc_hash::FxHashMap;

use super::projection::{Place, Projection};
use crate::lang::ir::{CellId, NodeId, ProcessId, System, Value};
use crate::lang::model::Id;
use crate::lang::valid::Timed;
use crate::limits;
use crate::limits::budget;

struct Entry {
    nodes: Vec<NodeId>,
    values: FxHashMap<CellId, Value>,
}

/// The projection of `folded` that gives the prints which `projection` gives the states of `whole`. It has no clocks.
pub fn projection(whole: &System, projection: &Projection, folded: &Timed) -> Option<Projection> {
    let system = folded.system();
    let process = ProcessId(0);
    let template = system.processes.iter().next().filter(|_| system.processes.len() == 1)?.template;
    let comments: Vec<_> = match folded {
        Timed::Network(network) => network.templates[template].locations.iter().map(|at| &at.comment).collect(),
        Timed::Hdta(hdta) => hdta.automata[template].cubes.iter().map(|cube| &cube.comment).collect(),
    };
    if comments.len() * (whole.processes.len() + projection.cells.len()) > limits::COMPARED_LEGEND {
        return None;
    }
    // A comment may give the value of a `meta` counter, which is not compared.
    let meta = whole.program.meta_cells();
    let cells = projection
        .cells
        .iter()
        .copied()
        .chain(meta.iter())
        .filter_map(|cell| Some((whole.cell_name(cell)?, cell)))
        .collect();
    let entries = system.shape(process).nodes.iter().zip(comments).map(|(node, comment)| {
        budget::checkpoint();
        // A lone automaton's cube needs no comment if it keeps its name.
        let plain = format!("{}.{}", whole.processes.iter().next()?.name, node.name);
        let entry = entry(whole, &cells, if comment.is_empty() { &plain } else { comment });
        // A network has no names for the middles of its events.
        (entry.is_some() || !node.faces.is_empty()).then_some(entry)
    });
    let entries: Vec<Option<Entry>> = entries.collect::<Option<_>>()?;
    let place = |code: &dyn Fn(&Entry) -> Option<u32>| {
        budget::checkpoint();
        let codes = entries.iter().map(|entry| code(entry.as_ref()?)).collect();
        Place { process, codes, fleeting: FxHashMap::default() }
    };
    let locations = projection.places.iter().map(|own| place(&|entry| own.codes[entry.nodes[own.process.index()]]));
    let values = projection.cells.iter().map(|cell| {
        place(&|entry| Some(*entry.values.get(cell).unwrap_or(&whole.program.initial[cell.index()]) as u32))
    });
    Some(Projection { places: locations.chain(values).collect(), ..Projection::default() })
}

fn entry(whole: &System, cells: &FxHashMap<String, CellId>, mut text: &str) -> Option<Entry> {
    // The name of a process can hold a comma, but that of a location cannot.
    let word = |text| str::split_once(text, ", ").unwrap_or((text, ""));
    let mut entry = Entry { nodes: Vec::new(), values: FxHashMap::default() };
    for (id, process) in whole.processes.pairs() {
        let (node, rest) = word(text.strip_prefix(&process.name)?.strip_prefix('.')?);
        entry.nodes.push(*whole.shape(id).by_name.get(node)?);
        text = rest;
    }
    while !text.is_empty() {
        let (name, rest) = text.split_once(" == ")?;
        let (value, rest) = word(rest);
        entry.values.insert(*cells.get(name)?, value.parse().ok()?);
        text = rest;
    }
    Some(entry)
}
