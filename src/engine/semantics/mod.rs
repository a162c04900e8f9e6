//! The successor relations: one for networks, another for HDTA.
//!
//! Both are concrete in the data and symbolic in the clocks. They say which constraints a move or a
//! state puts on the clocks, and which clocks a move sets. Whether those are tried on a zone, a
//! region or one valuation is the engine's business.

mod constraints;
mod doubles;
mod hazards;
mod hdta;
mod layout;
mod moves;
mod network;
mod priority;
mod state;
mod ties;

pub use constraints::{before_resets, outside};
pub use hazards::{Wary, has_hazards};
pub use hdta::{Conflicts, Depth, Event, HdtaSemantics, idle};
pub use layout::{Key, Layout};
pub use moves::{Anywhere, Feasible, Move, MoveKind, Moves, Part};
pub use network::NetworkSemantics;
pub use state::State;
pub use ties::{Coupling, Ties};

use crate::lang::ir::{Cells, ClockId, Compiled, Conjunction, Constraint, Formula, NodeId, ProcessId};
use crate::lang::model::List;
use crate::lang::valid::Timed;
use crate::limits::budget;

pub use crate::lang::ir::Evaluated;

pub trait Semantics: Sync {
    /// The discrete state is the cells of its program whose role is `Integer`.
    fn compiled(&self) -> &Compiled<'_>;

    /// Adds the invariants of the state to `into`, and tells whether their data parts hold.
    fn invariant(&self, state: &mut State<'_>, into: &mut Conjunction) -> Evaluated<bool>;

    /// Whether time stands still in the state.
    fn is_urgent(&self, state: &mut State<'_>) -> Evaluated<bool>;

    /// Lists the moves whose data conditions hold. `clocks` only prunes: the caller must still try
    /// each move's guard before it applies the move, and the invariant after.
    fn moves(&self, state: &mut State<'_>, clocks: &mut dyn Feasible, into: &mut Moves) -> Evaluated<()>;

    /// Makes a move. The changes and the clock resets stay in the machine until it commits or rolls back.
    fn apply(&self, state: &mut State<'_>, moves: &Moves, chosen: &Move) -> Evaluated<()>;

    /// Whether queries are evaluated in every state, and not at 0-cubes only.
    fn observes_all(&self) -> bool {
        true
    }

    fn is_observed(&self, state: &State<'_>) -> bool {
        self.observes_all() || state.machine.get(self.compiled().system.dim) == 0
    }

    /// Whether a guard may be the negation of any constraint, so that lower and upper bounds cannot be told apart.
    fn negates_constraints(&self) -> bool {
        self.compiled().system.has_priorities()
    }

    /// What ties processes together besides data and channels. None if that is everything.
    fn coupling(&self) -> Option<Coupling>;

    /// What one process does with clocks, for static analyses.
    fn control(&self, process: ProcessId) -> Control<'_>;

    /// Adds what the clocks must satisfy before `chosen` for the invariant to hold after it. False if it cannot.
    fn leads_somewhere(
        &self,
        state: &mut State<'_>,
        moves: &Moves,
        chosen: &Move,
        into: &mut Vec<Constraint>,
    ) -> Evaluated<bool> {
        let mut target = Conjunction::default();
        budget::checkpoint();
        let holds = self.apply(state, moves, chosen).and_then(|()| self.invariant(state, &mut target));
        let holds = holds.map(|holds| holds && before_resets(&mut target.constraints, 0, &state.machine.resets));
        state.machine.rollback();
        into.extend(target.constraints);
        holds
    }

    /// As [`Self::leads_somewhere`], and an event that `chosen` starts must be able to finish.
    fn completes(
        &self,
        state: &mut State<'_>,
        moves: &Moves,
        chosen: &Move,
        into: &mut Vec<Constraint>,
    ) -> Evaluated<bool> {
        self.leads_somewhere(state, moves, chosen, into)
    }
}

/// For a successor relation that wraps the one in `$inner`: the methods that are named, and all that none changes.
macro_rules! delegate {
    (@moves $inner:ident) => {
        fn moves(&self, state: &mut State<'_>, clocks: &mut dyn $crate::engine::semantics::Feasible, into: &mut Moves) -> Evaluated<()> {
            self.$inner.moves(state, clocks, into)
        }
    };
    (@apply $inner:ident) => {
        fn apply(&self, state: &mut State<'_>, moves: &Moves, chosen: &$crate::engine::semantics::Move) -> Evaluated<()> {
            self.$inner.apply(state, moves, chosen)
        }
    };
    (@control $inner:ident) => {
        fn control(&self, process: $crate::lang::ir::ProcessId) -> $crate::engine::semantics::Control<'_> {
            self.$inner.control(process)
        }
    };
    ($inner:ident: $($method:ident),*) => {
        $(delegate!(@$method $inner);)*

        fn compiled(&self) -> &$crate::lang::ir::Compiled<'_> {
            self.$inner.compiled()
        }

        fn invariant(&self, state: &mut State<'_>, into: &mut $crate::lang::ir::Conjunction) -> Evaluated<bool> {
            self.$inner.invariant(state, into)
        }

        fn is_urgent(&self, state: &mut State<'_>) -> Evaluated<bool> {
            self.$inner.is_urgent(state)
        }

        fn observes_all(&self) -> bool {
            self.$inner.observes_all()
        }

        fn negates_constraints(&self) -> bool {
            self.$inner.negates_constraints()
        }

        fn coupling(&self) -> Option<$crate::engine::semantics::Coupling> {
            self.$inner.coupling()
        }
    };
}
pub(crate) use delegate;

#[derive(Default)]
pub struct Control<'a> {
    pub nodes: List<NodeId, ControlNode<'a>>,
    pub arcs: Vec<ControlArc<'a>>,
}

pub struct ControlNode<'a> {
    pub invariants: Vec<&'a Formula>,
    /// The process neither constrains nor starts anything here; it can only receive.
    pub passive: bool,
}

pub struct ControlArc<'a> {
    pub from: NodeId,
    pub to: NodeId,
    pub guard: &'a Formula,
    /// The guard's negation matters too, as for a receiver of a broadcast.
    pub negated: bool,
    /// The clocks that are surely set.
    pub resets: Vec<ClockId>,
}

/// The successor relation of a model. `observed` are the cells, clocks among them, whose values must be exact in every state.
pub fn of<'a>(model: &'a Timed, depth: Depth, observed: &Cells) -> Evaluated<Box<dyn Semantics + 'a>> {
    let mut compiled = Compiled::new(model.system())?;
    compiled.drop_meta_counters(observed);
    let plain = doubles::forgetting(match model {
        Timed::Network(_) => Box::new(NetworkSemantics::new(compiled)),
        Timed::Hdta(hdta) => Box::new(HdtaSemantics::new(hdta, compiled, depth, observed)),
    });
    Ok(if has_hazards(plain.compiled()) { Box::new(Wary::new(plain)?) } else { plain })
}
