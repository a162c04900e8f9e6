//! Which events can start: alone, over a channel, or as a team under `restrict together`.

use rustc_hash::FxHashMap;

use super::HdtaSemantics;
use super::factor::{Factor, Step};
use crate::engine::semantics::constraints::before;
use crate::engine::semantics::{Evaluated, Feasible, MoveKind, Moves, Part, State, outside};
use crate::lang::ir::{CellId, Compiled, Constraint, Fault, FootprintBuilder, NodeId, ProcessId, Reset};
use crate::lang::model::{List, LocationKind};
use crate::limits;
use crate::limits::budget;
use crate::source::Span;

/// For each channel, the steps that may receive on it: factor, lower face, and place among its steps.
pub struct Channels(FxHashMap<CellId, Vec<(ProcessId, NodeId, usize)>>);

impl Channels {
    pub fn new(compiled: &Compiled<'_>, factors: &List<ProcessId, Factor>, whole: bool) -> Self {
        let mut table = FxHashMap::<_, Vec<_>>::default();
        for (id, factor) in factors.pairs() {
            for (node, cube) in factor.cubes.pairs().filter(|(_, cube)| cube.dim == 0 || !whole) {
                for (index, step) in cube.steps.iter().enumerate().skip(cube.initiatives) {
                    let channel =
                        compiled.processes[id].transitions[step.transition].sync.iter().map(|sync| &sync.channel);
                    for cells in channel.map(|channel| FootprintBuilder::new(&compiled.program).cells(channel)) {
                        for cell in cells.iter() {
                            budget::checkpoint();
                            table.entry(cell).or_default().push((id, node, index));
                        }
                    }
                }
            }
        }
        Self(table)
    }
}

/// What holds for all starts from one state.
struct Round<'r> {
    clocks: &'r mut dyn Feasible,
    moves: &'r mut Moves,
    committed: bool,
}

impl HdtaSemantics<'_> {
    /// Lists the starts; if `urgent_only`, just enough to tell whether one uses an urgent channel.
    pub(super) fn starts(
        &self,
        state: &mut State<'_>,
        urgent_only: bool,
        clocks: &mut dyn Feasible,
        moves: &mut Moves,
    ) -> Evaluated<()> {
        if self.dim(state) >= self.max_dim {
            return Ok(());
        }
        let round = &mut Round { clocks, moves, committed: self.anyone_is_committed(state) };
        let mut awake = state.awake();
        while let Some((process, node)) = awake.next(state) {
            let cube = &self.factors[process].cubes[node];
            for step in &cube.steps[..cube.initiatives] {
                let part = self.part(process, step);
                let sync = &self.transition(&part).sync;
                let team = self.factors[process].teams[step.transition.0 as usize];
                let alone = sync.is_none() && team.is_none();
                if (urgent_only && !sync.as_ref().is_some_and(|sync| sync.urgent))
                    || (alone && round.committed && cube.kind != LocationKind::Committed)
                    || team.is_some_and(|team| self.teams[team][0] != process)
                {
                    continue;
                }
                round.moves.guard.constraints.clear();
                if !self.admits(state, process, step, round)? {
                    continue;
                }
                round.moves.chosen.clear();
                round.moves.chosen.push(part);
                match (sync, team) {
                    (Some(sync), _) => match state.machine.locate(&sync.channel) {
                        Ok(channel) if sync.broadcast && urgent_only && self.whole => {
                            self.propose(state, Some(channel), round)?
                        }
                        Ok(channel) => self.send(state, process, channel, sync.broadcast, round)?,
                        Err(fault) => round.moves.excuse(fault, round.clocks)?,
                    },
                    (None, Some(team)) => self.team_up(state, team, &self.teams[team][1..], round)?,
                    (None, None) => self.propose(state, None, round)?,
                }
                if urgent_only && !round.moves.list.is_empty() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn part(&self, process: ProcessId, step: &Step) -> Part {
        let to =
            if self.whole { self.compiled.processes[process].transitions[step.transition].target } else { step.to };
        Part { process, transition: step.transition, to, axis: step.axis }
    }

    /// Adds a step's guard: the invariant of the cube that it enters, read after the exits.
    #[inline]
    fn admits(&self, state: &mut State<'_>, process: ProcessId, step: &Step, round: &mut Round<'_>) -> Evaluated<bool> {
        budget::checkpoint();
        let from = round.moves.guard.constraints.len();
        if !(self.has_noise || step.indexed) {
            return round.moves.require(state, &step.guard, round.clocks);
        }
        let holds = state.machine.require(&step.guard, &mut round.moves.guard);
        let exit = &self.factors[process].cubes[state.node(process)].exit;
        let is_reset = |clock| {
            exit.contains(&clock) || (self.has_noise && self.cubes(state).any(|cube| cube.noise.contains(&clock)))
        };
        let set_to = |clock| is_reset(clock).then_some(Reset::to_zero(clock));
        let hazards = &mut round.moves.guard.hazards;
        hazards.retain_mut(|hazard| before(&mut hazard.constraints, from, set_to));
        round.moves.excuse_hazards(round.clocks)?;
        if !before(&mut round.moves.guard.constraints, from, set_to) {
            return Ok(false);
        }
        holds.or_else(|fault| round.moves.excuse(fault, round.clocks).map(|()| false))
    }

    /// Lists the start that has been put together, unless a committed state or a running event bars it.
    #[inline]
    fn propose(&self, state: &State<'_>, channel: Option<CellId>, round: &mut Round<'_>) -> Evaluated<()> {
        budget::checkpoint();
        let leaves_committed =
            |part: &Part| self.factors[part.process].cubes[state.node(part.process)].kind == LocationKind::Committed;
        if round.committed && !round.moves.chosen.iter().any(leaves_committed) {
            Ok(())
        } else if self.whole {
            round.moves.emit(MoveKind::Whole, channel)
        } else if self.may_overlap(state, &round.moves.chosen, channel)? {
            round.moves.emit(MoveKind::Start, channel)
        } else {
            Ok(())
        }
    }

    fn team_up(
        &self,
        state: &mut State<'_>,
        team: usize,
        missing: &[ProcessId],
        round: &mut Round<'_>,
    ) -> Evaluated<()> {
        let Some((&process, rest)) = missing.split_first() else { return self.propose(state, None, round) };
        let factor = &self.factors[process];
        let mark = round.moves.guard.constraints.len();
        for step in factor.cubes[state.node(process)]
            .steps
            .iter()
            .filter(|step| factor.teams[step.transition.0 as usize] == Some(team))
        {
            if self.admits(state, process, step, round)? {
                round.moves.chosen.push(self.part(process, step));
                self.team_up(state, team, rest, round)?;
                round.moves.chosen.pop();
            }
            round.moves.guard.constraints.truncate(mark);
        }
        Ok(())
    }

    fn send(
        &self,
        state: &mut State<'_>,
        sender: ProcessId,
        channel: CellId,
        broadcast: bool,
        round: &mut Round<'_>,
    ) -> Evaluated<()> {
        let mark = round.moves.guard.constraints.len();
        round.moves.offers.clear();
        round.moves.offered.clear();
        for &(process, node, index) in self.channels.0.get(&channel).into_iter().flatten() {
            if process == sender || state.node(process) != node {
                continue;
            }
            let step = &self.factors[process].cubes[node].steps[index];
            let part = self.part(process, step);
            if self.admits(state, process, step, round)? {
                match self.transition(&part).sync.as_ref().map(|sync| state.machine.locate(&sync.channel)) {
                    Some(Err(fault)) => round.moves.excuse(fault, round.clocks)?,
                    Some(Ok(own)) if own == channel && broadcast => {
                        let Moves { offers, offered, guard, .. } = round.moves;
                        offers.push((part, offered.len()..offered.len() + guard.constraints.len() - mark));
                        offered.extend(&guard.constraints[mark..]);
                    }
                    Some(Ok(own)) if own == channel => {
                        round.moves.chosen.push(part);
                        self.propose(state, Some(channel), round)?;
                        round.moves.chosen.pop();
                    }
                    _ => {}
                }
            }
            round.moves.guard.constraints.truncate(mark);
        }
        if broadcast { self.audiences(state, channel, round) } else { Ok(()) }
    }

    /// Proposes a broadcast once for each set of receivers, factor by factor.
    fn audiences(&self, state: &State<'_>, channel: CellId, round: &mut Round<'_>) -> Evaluated<()> {
        let Moves { offers, offered, chosen, guard, .. } = round.moves;
        let by_factor = offers.chunk_by(|a, b| a.0.process == b.0.process);
        if offered.is_empty() && by_factor.clone().all(|options| options.len() == 1) {
            chosen.extend(offers.iter().map(|(part, _)| part));
            return self.propose(state, Some(channel), round);
        }
        let mut partial: Vec<(Vec<Part>, Vec<Constraint>)> = vec![(chosen.clone(), guard.constraints.clone())];
        for options in by_factor {
            let guards = options.iter().map(|(_, range)| &offered[range.clone()]);
            for (parts, so_far) in std::mem::take(&mut partial) {
                budget::checkpoint();
                for ((part, _), own) in options.iter().zip(guards.clone()) {
                    let joined = [&so_far, own].concat();
                    if own.is_empty() || round.clocks.allows(&joined) {
                        partial.push(([&parts[..], &[*part]].concat(), joined));
                    }
                }
                partial.extend(
                    outside(&so_far, guards.clone(), round.clocks).into_iter().map(|deaf| (parts.clone(), deaf)),
                );
                if partial.len() * parts.len() > limits::MOVES {
                    return Err(Fault::limit(Span::default(), "a broadcast has too many sets of receivers"));
                }
            }
        }
        for (parts, constraints) in partial {
            (round.moves.chosen, round.moves.guard.constraints) = (parts, constraints);
            self.propose(state, Some(channel), round)?;
        }
        Ok(())
    }
}
