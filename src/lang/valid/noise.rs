//! Finds where the union of exit sets lets one factor disturb another.
//!
//! A move of any factor resets the exit clocks of the cubes in which the others wait. They would be reset on leaving
//! in any case, so the difference shows only if something reads such a clock meanwhile.

use super::Valid;
use crate::lang::ir::{CellId, Cells, ClockId, FootprintBuilder, NodeId, Process, ProcessId, System};
use crate::lang::model::{CubeId, Hdta, Id};
use crate::source::{Diagnostic, Diagnostics};

/// For each cell, up to two of the processes that use it.
pub struct Users(Vec<[Option<ProcessId>; 2]>);

impl Users {
    pub fn new(system: &System, mut cells: impl FnMut(ProcessId, &Process) -> Cells) -> Self {
        let mut users = vec![[None; 2]; system.program.roles.len()];
        for (id, process) in system.processes.pairs() {
            for cell in cells(id, process).iter() {
                let [first, second] = &mut users[cell.index()];
                *(if first.is_none() { first } else { second }) = Some(id);
            }
        }
        Self(users)
    }

    pub fn other_than(&self, process: ProcessId, cell: CellId) -> Option<ProcessId> {
        self.0[cell.index()].into_iter().flatten().find(|&user| user != process)
    }
}

/// An exit clock of a cube in which a factor can wait while another moves.
pub struct WaitingExit {
    pub process: ProcessId,
    pub cube: NodeId,
    pub clock: ClockId,
    /// The factor itself if the cube's own `inv` reads the clock, or else another that has it in some `inv`, or
    /// copies it.
    pub reader: Option<ProcessId>,
}

impl Valid<Hdta> {
    pub fn waiting_exits(&self) -> Vec<WaitingExit> {
        let system = self.system();
        if system.processes.len() < 2 {
            return Vec::new();
        }
        let readers = Users::new(system, |_, process| {
            Cells::union(reads_by_cube(system, process).iter().chain([&copied_clocks(system, process)]))
        });
        let highest = self.restrictions.max_dim.map_or(usize::MAX, |bound| bound as usize);
        let mut found = Vec::new();
        for (id, process) in system.processes.pairs() {
            let waits = |cube: &NodeId| system.shape(id).nodes[*cube].faces.len() < highest;
            let reads = reads_by_cube(system, process);
            for cube in process.nodes.ids().filter(waits) {
                found.extend(process.nodes[cube].exit.iter().map(|&clock| {
                    let cell = system.program.clocks[clock];
                    let reader = reads[cube.index()].contains(cell).then_some(id).or(readers.other_than(id, cell));
                    WaitingExit { process: id, cube, clock, reader }
                }));
            }
        }
        found
    }

    pub fn warn_of_disturbances(&self, diagnostics: &mut Diagnostics) {
        let system = self.system();
        let mut warned = rustc_hash::FxHashSet::default();
        for WaitingExit { process, cube, clock, reader } in self.waiting_exits() {
            let (owner, Some(reader)) = (&system.processes[process], reader) else { continue };
            let source = &self.automata[owner.template].cubes[CubeId(cube.0)];
            // The conflict rule keeps other events away from the exit clocks of a running one.
            if (self.restrictions.independent && source.dim() > 0) || !warned.insert((owner.template, cube)) {
                continue;
            }
            let reader =
                if reader == process { "its `inv`".into() } else { format!("`{}`", system.processes[reader].name) };
            let message = format!(
                "while `{}` is in `{}`, each move of another factor resets `{}`, which {reader} reads",
                owner.name,
                source.name,
                system.clock_name(clock)
            );
            let span = source.exit.as_ref().map_or(source.name.span, |exit| exit.span());
            diagnostics
                .push(Diagnostic::warning(span, message).hint("the exit set of a tensor is the union of its factors'"));
        }
    }
}

/// Cells that include the clocks from which the updates of `process` set others.
fn copied_clocks(system: &System, process: &Process) -> Cells {
    if !system.program.copies_clocks {
        return Cells::default();
    }
    let mut accesses = FootprintBuilder::new(&system.program);
    accesses.exprs(system.before_update.iter().chain(&system.after_update));
    process.edges.iter().for_each(|edge| _ = accesses.selecting(&edge.select_ranges()).exprs(&edge.updates));
    accesses.finish().reads
}

fn reads_by_cube(system: &System, process: &Process) -> Vec<Cells> {
    let mut accesses = FootprintBuilder::new(&system.program);
    let mut reads: Vec<_> = process.nodes.iter().map(|node| accesses.formula(&node.invariant).finish().reads).collect();
    for edge in &process.edges {
        reads[edge.origin as usize] = accesses.selecting(&edge.select_ranges()).formula(&edge.guard).finish().reads;
    }
    reads
}
