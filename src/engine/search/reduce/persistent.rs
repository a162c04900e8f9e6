//! Partial-order reduction: where a process has only moves that concern nobody else, it moves first.
//!
//! Those moves are a persistent set (Godefroid 1996). They touch nothing that another process or a
//! query touches, and taking one early costs no time: the process is urgent, or has no clocks.
//! They form no cycle, so no other process is put off for ever.

use crate::engine::search::order;
use crate::engine::semantics::{Evaluated, Feasible, Move, Moves, Semantics, State, Ties, before_resets, delegate};
use crate::lang::ir::{Cells, Conjunction, FootprintBuilder, Formula, NodeId, ProcessId, Transition};
use crate::lang::model::{List, LocationKind};

/// A successor relation that reaches a state of each goal if `inner` does.
pub struct PersistentSets<'a> {
    inner: &'a dyn Semantics,
    /// The nodes whose moves go first.
    goes_first: List<ProcessId, List<NodeId, bool>>,
}

impl<'a> PersistentSets<'a> {
    /// None if there is nothing to gain, or a goal could be lost.
    pub fn new(inner: &'a dyn Semantics, ties: &Ties, members: &[ProcessId], goals: &[&Formula]) -> Option<Self> {
        // The move that goes first may be the only one that kept a later state from being a deadlock.
        if goals.iter().any(|goal| goal.has(|leaf| matches!(leaf, Formula::Deadlock(false)))) {
            return None;
        }
        let compiled = inner.compiled();
        let mut accesses = FootprintBuilder::new(&compiled.program);
        goals.iter().for_each(|goal| _ = accesses.formula(goal));
        let observed = accesses.finish().reads;
        // A committed process that is stuck might be freed by a partner that has moved ahead.
        let committed_only = ties.has_committed && goals.iter().any(|goal| goal.has_deadlock());
        let mut goes_first: List<ProcessId, _> =
            compiled.processes.iter().map(|code| code.invariants.iter().map(|_| false).collect()).collect();
        let unobserved = members.iter().filter(|&&process| !observed.contains(compiled.system.location(process)));
        for &process in unobserved.filter(|_| ties.coupling.atomic && members.len() > 1) {
            goes_first[process] = nodes_that_go_first(inner, ties, process, &observed, committed_only);
        }
        goes_first.iter().any(|nodes| nodes.contains(&true)).then_some(Self { inner, goes_first })
    }

    /// Whether a move is possible whatever the clocks are.
    fn is_sure(&self, state: &mut State<'_>, moves: &Moves, of: &Move) -> bool {
        let part = moves.parts(of)[0];
        let mut required = Conjunction::default();
        let invariant = &self.inner.compiled().processes[part.process].invariants[part.to];
        let sure = moves.guard(of).is_empty()
            && self.inner.apply(state, moves, of).is_ok()
            && matches!(state.machine.require(invariant, &mut required), Ok(true))
            && before_resets(&mut required.constraints, 0, &state.machine.resets)
            && required.constraints.is_empty();
        state.machine.rollback();
        sure
    }
}

/// The nodes of a process whose moves all concern nobody else, and close no cycle among such nodes.
fn nodes_that_go_first(
    semantics: &dyn Semantics,
    ties: &Ties,
    process: ProcessId,
    observed: &Cells,
    committed_only: bool,
) -> List<NodeId, bool> {
    let compiled = semantics.compiled();
    let control = semantics.control(process);
    let code = &compiled.processes[process];
    let shape = compiled.system.shape(process);
    let transitions = || code.transitions.iter().filter(|transition| !transition.guard.is(false));
    let clockless = !control.arcs.iter().any(|arc| arc.guard.has_clocks())
        && code.invariants.iter().all(|invariant| invariant.is(true));
    // The nodes in which the process cannot just look on: it has to receive, or it stops time.
    let mut listens = vec![false; shape.nodes.len()];
    let mut uses_urgent_channel = vec![false; shape.nodes.len()];
    for (source, sync) in transitions().filter_map(|own| Some((own.source.0 as usize, own.sync.as_ref()?))) {
        listens[source] |= sync.broadcast && !sync.sends;
        uses_urgent_channel[source] |= sync.urgent;
    }
    let is_local = |transition: &Transition| {
        let to = shape.nodes[transition.target].kind;
        let target = transition.target.0 as usize;
        let harmless = match shape.nodes[transition.source].kind {
            LocationKind::Committed => true,
            LocationKind::Urgent => !committed_only && to != LocationKind::Committed,
            _ => !committed_only && clockless && to == LocationKind::Normal && !uses_urgent_channel[target],
        };
        harmless && transition.sync.is_none() && !listens[target] && {
            let footprint = Ties::footprint(compiled, process, transition);
            !footprint.writes.meets(observed) && ties.is_private(process, &footprint)
        }
    };
    let mut local: List<NodeId, bool> = shape.nodes.iter().map(|_| false).collect();
    transitions().for_each(|transition| local[transition.source] = true);
    transitions().for_each(|transition| local[transition.source] = local[transition.source] && is_local(transition));
    let ranks = order::ranks(&control, shape.initial);
    let mut goes_first = local.clone();
    for closing in transitions().filter(|own| local[own.target] && ranks[own.target] <= ranks[own.source]) {
        goes_first[closing.source] = false;
    }
    goes_first
}

impl Semantics for PersistentSets<'_> {
    delegate!(inner: apply, control);

    fn moves(&self, state: &mut State<'_>, clocks: &mut dyn Feasible, moves: &mut Moves) -> Evaluated<()> {
        self.inner.moves(state, clocks, moves)?;
        let mover = |moves: &Moves, of: &Move| moves.parts(of)[0].process;
        let first = moves.list.iter().filter(|_| moves.list.len() > 1).find(|of| {
            let process = mover(moves, of);
            self.goes_first[process][state.node(process)] && self.is_sure(state, moves, of)
        });
        if let Some(process) = first.map(|of| mover(moves, of)) {
            let mut list = std::mem::take(&mut moves.list);
            list.retain(|of| mover(moves, of) == process);
            moves.list = list;
        }
        Ok(())
    }
}
