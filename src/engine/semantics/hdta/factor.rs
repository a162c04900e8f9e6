//! One factor's cubes, indexed for the moves out of each.

use crate::engine::semantics::constraints::before;
use crate::engine::semantics::{Control, ControlArc, ControlNode};
use crate::lang::ir::{
    CellId, Cells, ClockId, Compiled, Constraint, Expr, FootprintBuilder, Formula, NodeId, ProcessId, Reset, Role,
    Transition, TransitionId,
};
use crate::lang::model::{Id, List, LocationKind, Restrictions};

pub struct Factor {
    pub id: ProcessId,
    pub cubes: List<NodeId, Cube>,
    pub dim: usize,
    /// For each transition: its label's place in `restrict together`.
    pub teams: Vec<Option<usize>>,
    /// For each transition: the exit sets of its source and its edge.
    pub exits_passed: List<TransitionId, Vec<ClockId>>,
    /// Every edge has Proposition 1's shape, and no state's exit is noise.
    pub instantaneous: bool,
    /// Holds which transition of the current edge is running, if an edge has several.
    pub variant: Option<CellId>,
    /// For each axis, two cells that name its event if that synchronises: 1 + the sender, and the channel.
    pub links: Vec<[CellId; 2]>,
}

pub struct Cube {
    pub kind: LocationKind,
    pub dim: usize,
    pub exit: Vec<ClockId>,
    /// The exit clocks whose reset can be told while this factor stays: those that this cube's
    /// invariant, another factor or a query reads. The others are reset again before they are read.
    pub noise: Vec<ClockId>,
    /// For an edge: its transitions, one for each selected value and branch.
    pub transitions: std::ops::Range<u32>,
    /// The ways up to a cube of which this is a lower face; those that wait for a sender come last.
    pub steps: Vec<Step>,
    /// How many steps do not wait for a sender.
    pub initiatives: usize,
}

pub struct Step {
    pub to: NodeId,
    pub axis: u32,
    pub transition: TransitionId,
    /// The invariant of `to`, less what this cube's exit settles.
    pub guard: Formula,
    /// The guard picks a clock by data, so the exit set must be applied to it in each state.
    pub indexed: bool,
}

impl Cube {
    pub fn is_urgent(&self) -> bool {
        matches!(self.kind, LocationKind::Urgent | LocationKind::Committed)
    }
}

fn clocks_read<'f>(compiled: &Compiled<'_>, formulas: impl IntoIterator<Item = &'f Formula>) -> Vec<ClockId> {
    let mut accesses = FootprintBuilder::new(&compiled.program);
    for formula in formulas {
        formula.leaves(&mut |leaf| _ = (!matches!(leaf, Formula::Data(_))).then(|| accesses.formula(leaf)));
    }
    accesses.finish().reads.clocks(&compiled.program).collect()
}

pub fn factors(compiled: &Compiled<'_>, restrictions: &Restrictions, observed: &Cells) -> List<ProcessId, Factor> {
    // For each clock: how many read it, counting a query as two, and the last factor among them.
    let mut readers = vec![(0, ProcessId(0)); compiled.program.clocks.len()];
    observed.clocks(&compiled.program).for_each(|clock| readers[clock.index()].0 += 2);
    for (id, code) in compiled.processes.pairs() {
        let formulas = code.invariants.iter().chain(code.transitions.iter().map(|transition| &transition.guard));
        let mut clocks = clocks_read(compiled, formulas);
        if !compiled.clock_copies.is_empty() {
            let updates = code.transitions.iter().map(|transition| &transition.update);
            let updates = updates.chain([&compiled.before_update, &compiled.after_update]);
            clocks.extend(
                FootprintBuilder::new(&compiled.program).exprs(updates).finish().reads.clocks(&compiled.program),
            );
            clocks.sort_unstable();
            clocks.dedup();
        }
        clocks.into_iter().for_each(|clock| readers[clock.index()] = (readers[clock.index()].0 + 1, id));
    }
    let shared = |clock: ClockId, id| !matches!(readers[clock.index()], (0, _)) && readers[clock.index()] != (1, id);
    compiled.processes.ids().map(|id| Factor::new(compiled, id, restrictions, &|clock| shared(clock, id))).collect()
}

/// `formula` where the clocks of `exit` are 0.
fn after_exit(formula: &Formula, exit: &[ClockId]) -> Formula {
    let each = |parts: &'_ [Formula]| parts.iter().map(|part| after_exit(part, exit)).collect::<Vec<_>>();
    match formula {
        Formula::Fixed(constraint) => {
            let mut rest = vec![*constraint];
            let possible = before(&mut rest, 0, |clock| exit.contains(&clock).then_some(Reset::to_zero(clock)));
            rest.pop().map_or(Formula::Data(Expr::Const(possible.into())), Formula::Fixed)
        }
        Formula::All(parts) => Formula::all(each(parts)),
        Formula::Any(parts) => Formula::any(each(parts)),
        Formula::If(parts) => Formula::choice(parts.0.clone(), after_exit(&parts.1, exit), after_exit(&parts.2, exit)),
        Formula::Rate(..) => Formula::TRUE,
        _ => formula.clone(),
    }
}

impl Factor {
    fn new(
        compiled: &Compiled<'_>,
        id: ProcessId,
        restrictions: &Restrictions,
        is_shared: &dyn Fn(ClockId) -> bool,
    ) -> Self {
        let shape = compiled.system.shape(id);
        let process = &compiled.system.processes[id];
        let code = &compiled.processes[id];
        let blank = |(node, own): (&crate::lang::ir::ShapeNode, &crate::lang::ir::Node)| Cube {
            kind: node.kind,
            dim: node.faces.len(),
            exit: own.exit.clone(),
            noise: Vec::new(),
            transitions: 0..0,
            steps: Vec::new(),
            initiatives: 0,
        };
        let mut cubes: List<NodeId, Cube> = shape.nodes.iter().zip(process.nodes.iter()).map(blank).collect();
        let edge = |transition: &Transition| &process.edges[transition.edge as usize];
        for (index, transition) in code.transitions.pairs() {
            let range = &mut cubes[NodeId(edge(transition).origin)].transitions;
            *range = if range.start == range.end { index.0 } else { range.start }..index.0 + 1;
        }
        let listed = |names: &[crate::lang::model::Name], transition| {
            names.iter().position(|name| edge(transition).label.as_ref() == Some(&name.text))
        };
        for (to, node) in shape.nodes.pairs() {
            for (axis, ([from, _], along)) in node.faces.iter().zip(&node.axes).enumerate() {
                for transition in cubes[*along].transitions.clone().map(TransitionId) {
                    let inv = if *along == to { &code.transitions[transition].guard } else { &code.invariants[to] };
                    let guard = after_exit(inv, &cubes[*from].exit);
                    if !guard.is(false) && listed(&restrictions.without, &code.transitions[transition]).is_none() {
                        let indexed = guard.has(|leaf| matches!(leaf, Formula::Atom(_)));
                        cubes[*from].steps.push(Step { to, axis: axis as u32, transition, guard, indexed });
                    }
                }
            }
        }
        for (node, cube) in shape.nodes.ids().zip(cubes.iter_mut()) {
            let waits = |step: &Step| code.transitions[step.transition].sync.as_ref().is_some_and(|sync| !sync.sends);
            cube.steps.sort_by_key(waits);
            cube.initiatives = cube.steps.partition_point(|step| !waits(step));
            if !cube.exit.is_empty() {
                let guards = cube.transitions.clone().map(|index| &code.transitions[TransitionId(index)].guard);
                let own = clocks_read(compiled, guards.chain([&code.invariants[node]]));
                cube.noise =
                    cube.exit.iter().copied().filter(|clock| is_shared(*clock) || own.contains(clock)).collect();
            }
        }
        let takes_no_time = |transition: &Transition| {
            let is_zero = |c: &Constraint| {
                c.right == ClockId::ZERO && c.value <= 0 && cubes[transition.source].exit.contains(&c.left)
            };
            let guard = &transition.guard;
            guard.is(false)
                || (guard
                    .conjuncts()
                    .iter()
                    .any(|part| matches!(part, Formula::Fixed(constraint) if is_zero(constraint)))
                    && !guard.has(|leaf| matches!(leaf, Formula::Rate(..))))
        };
        let exits = |transition: &Transition| {
            [&cubes[transition.source].exit[..], &cubes[NodeId(edge(transition).origin)].exit].concat()
        };
        Self {
            id,
            dim: cubes.iter().map(|cube| cube.dim).max().unwrap_or(0),
            teams: code.transitions.iter().map(|transition| listed(&restrictions.together, transition)).collect(),
            exits_passed: code.transitions.iter().map(exits).collect(),
            instantaneous: code.transitions.iter().all(takes_no_time)
                && cubes.iter().all(|cube| cube.dim > 0 || cube.noise.is_empty()),
            variant: None,
            links: Vec::new(),
            cubes,
        }
    }

    /// Adds the cells that remember what was fixed when an event started.
    pub fn allocate(&mut self, compiled: &mut Compiled<'_>) {
        let synchronises = compiled.processes[self.id].transitions.iter().any(|transition| transition.sync.is_some());
        let senders = compiled.processes.len();
        let channels = compiled.system.program.roles.len();
        let mut cell = |highest: usize| {
            compiled.program.initial.push(0);
            compiled.program.roles.push(Role::Integer(0, highest as i32))
        };
        let variants = self.cubes.iter().map(|cube| cube.transitions.len()).max().unwrap_or(0);
        self.variant = (variants > 1).then(|| cell(variants - 1));
        self.links = (0..if synchronises { self.dim } else { 0 }).map(|_| [cell(senders), cell(channels)]).collect();
    }

    pub fn control<'c>(&'c self, compiled: &'c Compiled<'_>, whole: bool) -> Control<'c> {
        static ALWAYS: Formula = Formula::TRUE;
        let code = &compiled.processes[self.id];
        let shape = compiled.system.shape(self.id);
        let mut control = Control::default();
        for (from, cube) in self.cubes.pairs().filter(|(_, cube)| cube.dim == 0 || !whole) {
            for step in &cube.steps {
                let transition = &code.transitions[step.transition];
                let negated = transition.sync.as_ref().is_some_and(|sync| sync.broadcast && !sync.sends);
                let mut arc = ControlArc { from, to: step.to, guard: &step.guard, negated, resets: cube.exit.clone() };
                if whole {
                    (arc.to, arc.resets) = (transition.target, self.exits_passed[step.transition].clone());
                    compiled.sure_resets(&transition.update, &mut arc.resets);
                }
                control.arcs.push(arc);
            }
            for ([_, upper], along) in shape.nodes[from].faces.iter().zip(&shape.nodes[from].axes) {
                for transition in
                    self.cubes[*along].transitions.clone().map(|index| &code.transitions[TransitionId(index)])
                {
                    let mut resets = cube.exit.clone();
                    compiled.sure_resets(&transition.update, &mut resets);
                    let to = if cube.dim == 1 { transition.target } else { *upper };
                    control.arcs.push(ControlArc { from, to, guard: &ALWAYS, negated: false, resets });
                }
            }
        }
        for (node, cube) in self.cubes.pairs() {
            let guards =
                cube.transitions.clone().filter(|_| !whole).map(|index| &code.transitions[TransitionId(index)].guard);
            let idle = cube.dim == 0 && cube.initiatives == 0 && cube.noise.is_empty() && !cube.is_urgent();
            let invariants = guards.chain([&code.invariants[node]]).collect();
            control.nodes.push(ControlNode { invariants, passive: idle && code.invariants[node].is(true) });
        }
        control
    }
}
