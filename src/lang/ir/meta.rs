//! `meta` variables, which Uppaal leaves out when it compares two states.
//!
//! Their values are reliable only within one step, such as from a sender to its receiver. A later step reads
//! whatever the first path to its state has left there. We keep them as ordinary state, with two additions:
//!
//! - A counter, whose value flows only into other such counters, is not counted. It would make states differ that
//!   are the same to Uppaal, and overflow where Uppaal's search has long ended.
//! - Any other value that may be read in a later step is reported, since Uppaal's answer then depends on its
//!   search order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Base, CellId, Cells, Compiled, DataFlow, Expr, Footprint, FootprintBuilder, Place, Program, Role, Statement,
};
use crate::source::Span;

/// Cells that the search for late reads may handle for each update. Past that, every read counts as late.
const WORK_PER_UPDATE: usize = 1 << 20;

/// A `meta` variable that may be read in a later step than the one that set it.
#[derive(Clone, Copy, Debug)]
pub struct LateRead {
    pub cell: CellId,
    /// The edge or location that reads it; nowhere if a query does.
    pub span: Span,
}

impl Program {
    pub fn has_meta_variables(&self) -> bool {
        self.variables.iter().any(|variable| variable.meta)
    }

    /// The cells of the `meta` variables that can change.
    pub fn meta_cells(&self) -> Cells {
        let variables = self.variables.iter().filter(|variable| variable.meta);
        let cells = variables.flat_map(|variable| variable.start.0..variable.start.0 + variable.ty.size() as u32);
        Cells::of(cells.map(CellId).filter(|&cell| matches!(self.roles[cell], Role::Integer(..))))
    }
}

impl Compiled<'_> {
    /// Removes the updates of `meta` counters that steer nothing, and returns their cells. Queries read `observed`.
    pub fn drop_meta_counters(&mut self, observed: &Cells) -> Cells {
        let meta = self.program.meta_cells();
        if meta.is_empty() {
            return meta;
        }
        let tested = self.tested();
        let read_by_updates = self.read_by_updates();
        let unread = meta.retained(|cell| !observed.contains(cell) && !tested.contains(cell));
        // Assume that none of them steers, until the updates that remain read none of them.
        let mut idle = unread;
        while idle.meets(&read_by_updates) {
            let sliced = self.without_counting(&idle);
            let steering = sliced.read_by_updates();
            if !steering.meets(&idle) {
                *self = sliced;
                return idle;
            }
            idle = idle.retained(|cell| !steering.contains(cell));
        }
        Cells::default()
    }

    /// What guards, invariants and channel indices read.
    fn tested(&self) -> Cells {
        let mut accesses = FootprintBuilder::new(&self.program);
        for process in self.processes.iter() {
            process.invariants.iter().for_each(|invariant| _ = accesses.formula(invariant));
            for transition in process.transitions.iter() {
                accesses.formula(&transition.guard);
                transition.sync.iter().for_each(|sync| _ = accesses.cells(&sync.channel));
            }
        }
        accesses.finish().reads
    }

    fn read_by_updates(&self) -> Cells {
        FootprintBuilder::new(&self.program).exprs(self.updates()).finish().reads
    }

    /// A copy without the updates and statements that compute `idle` cells from `idle` cells.
    fn without_counting(&self, idle: &Cells) -> Self {
        let remover = CounterRemover { program: &self.program, idle };
        let mut sliced = self.clone();
        sliced.program.functions.iter_mut().for_each(|function| remover.block(&mut function.body));
        let transitions = sliced.processes.iter_mut().flat_map(|process| process.transitions.iter_mut());
        let updates = transitions.map(|transition| &mut transition.update);
        updates.chain([&mut sliced.before_update, &mut sliced.after_update]).for_each(|update| remover.update(update));
        sliced
    }

    /// The first place, if any, that may read a `meta` value from an earlier step. Queries read `observed`.
    pub fn late_meta_read(&self, observed: &Cells) -> Option<LateRead> {
        let meta = self.program.meta_cells();
        if meta.is_empty() {
            return None;
        }
        let sent = self.set_by_all_senders();
        let prepared = self.data_flow(&self.before_update).sets;
        let mut accesses = FootprintBuilder::new(&self.program);
        for (id, process) in self.processes.pairs() {
            for (node, invariant) in process.invariants.pairs() {
                if let Some(cell) = accesses.formula(invariant).finish().reads.iter().find(|&cell| meta.contains(cell))
                {
                    return Some(LateRead { cell, span: self.system.shape(id).nodes[node].span });
                }
            }
            for transition in process.transitions.iter() {
                let channels = transition.sync.as_ref().map(|sync| (sync.sends, accesses.cells(&sync.channel)));
                let tested = accesses.formula(&transition.guard).finish().reads;
                let is_sent = |cell: CellId| match &channels {
                    Some((false, channels)) => {
                        channels.iter().all(|channel| sent.get(&channel).is_none_or(|cells| cells.contains(&cell)))
                    }
                    _ => false,
                };
                let exposed = self.data_flow(&transition.update).reads;
                let stale = exposed.iter().filter(|&cell| !prepared.contains(&cell) && !is_sent(cell));
                if let Some(cell) = tested.iter().chain(stale).find(|&cell| meta.contains(cell)) {
                    let span = self.system.processes[id].edges[transition.edge as usize].span;
                    return Some(LateRead { cell, span });
                }
            }
        }
        let by_hooks = [&self.before_update, &self.after_update].map(|hook| self.data_flow(hook).reads);
        let elsewhere = Cells::union(by_hooks.iter().chain([observed]));
        let cell = meta.iter().find(|&cell| elsewhere.contains(cell))?;
        Some(LateRead { cell, span: Span::default() })
    }

    fn data_flow(&self, update: &Expr) -> DataFlow {
        DataFlow::of(&self.program, update, &mut { WORK_PER_UPDATE }).unwrap_or_else(|| DataFlow {
            reads: FootprintBuilder::new(&self.program).exprs([update]).finish().reads,
            sets: FxHashSet::default(),
        })
    }

    /// For each channel that has a sender, the cells that all its senders surely set.
    fn set_by_all_senders(&self) -> FxHashMap<CellId, FxHashSet<CellId>> {
        let mut sent = FxHashMap::<_, FxHashSet<_>>::default();
        for transition in self.processes.iter().flat_map(|process| process.transitions.iter()) {
            let Some(sync) = transition.sync.as_ref().filter(|sync| sync.sends) else { continue };
            let sets = self.data_flow(&transition.update).sets;
            for channel in FootprintBuilder::new(&self.program).cells(&sync.channel).iter() {
                sent.entry(channel).or_insert_with(|| sets.clone()).retain(|cell| sets.contains(cell));
            }
        }
        sent
    }
}

/// Removes the code that reads some of the `idle` cells and changes nothing else.
struct CounterRemover<'a> {
    program: &'a Program,
    idle: &'a Cells,
}

impl CounterRemover<'_> {
    fn only_counts(&self, footprint: &Footprint) -> bool {
        footprint.reads.meets(self.idle) && footprint.writes.iter().all(|cell| self.idle.contains(cell))
    }

    fn update(&self, update: &mut Expr) {
        if self.only_counts(&FootprintBuilder::new(self.program).exprs([&*update]).finish()) {
            *update = Expr::TRUE;
        } else if let Expr::Sequence(parts) = update {
            parts.iter_mut().for_each(|part| self.update(part));
        }
    }

    fn block(&self, statements: &mut Vec<Statement>) {
        statements.retain(|statement| {
            let mut accesses = FootprintBuilder::new(self.program);
            accesses.statements(std::slice::from_ref(statement));
            !self.only_counts(&accesses.finish()) || affects_its_function(statement)
        });
        for statement in statements {
            match statement {
                Statement::If(_, then, otherwise) => [then, otherwise].into_iter().for_each(|arm| self.block(arm)),
                Statement::Loop { body, .. } | Statement::ForEach { body, .. } => self.block(body),
                Statement::Do(_) | Statement::Clear(..) | Statement::Return(_) => {}
            }
        }
    }
}

/// Whether a statement may return or change a local variable. A footprint shows neither.
fn affects_its_function(statement: &Statement) -> bool {
    let any_of = |block: &[Statement]| block.iter().any(affects_its_function);
    match statement {
        Statement::Return(_) | Statement::Clear(..) => true,
        Statement::Do(expr) => may_change_a_local(expr),
        Statement::If(test, then, otherwise) => may_change_a_local(test) || any_of(then) || any_of(otherwise),
        Statement::Loop { test, body, .. } => may_change_a_local(test) || any_of(body),
        Statement::ForEach { body, .. } => any_of(body),
    }
}

fn may_change_a_local(expr: &Expr) -> bool {
    let may_be_local = |place: &Place| !matches!(place.base, Base::Global);
    match expr {
        Expr::Assign(assign) if may_be_local(&assign.place) => true,
        Expr::Copy(copy) if may_be_local(&copy.to) => true,
        Expr::Address(place) if may_be_local(place) => true,
        _ => expr.operands().into_iter().any(may_change_a_local),
    }
}
