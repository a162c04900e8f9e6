//! Follows a saved trace stride by stride. A stride leads from one state that both sides have to the next.

use std::collections::BTreeSet;

use super::name_map::{NameMap, Picture};
use crate::engine::semantics::{Layout, Move, MoveKind, Moves};
use crate::engine::trace::{Action, Effect, Runner, Step, StepKind, Time, Trace};
use crate::lang::ir::{Fault, FaultKind};
use crate::limits;

/// One way to have followed the trace so far.
#[derive(Clone)]
pub struct Follower<'a> {
    pub runner: Runner<'a>,
    /// Its last move in [`Pursuit::history`].
    last: Option<usize>,
    /// How often it has set other clocks than the trace, and how often taken other edges.
    strayed: (usize, usize),
}

pub struct Made {
    previous: Option<usize>,
    pub stride: usize,
    pub time: Time,
    pub action: Action,
}

pub struct Pursuit<'a> {
    name_map: &'a NameMap<'a>,
    layout: Layout,
    /// An event is one stride, from its start to its finish. Otherwise each step is one.
    by_events: bool,
    /// The closest first. There is always one.
    pub followers: Vec<Follower<'a>>,
    history: Vec<Made>,
    /// The first and the last saved step of each stride that has been followed.
    pub strides: Vec<[usize; 2]>,
    /// Some followers were given up, so being lost proves nothing.
    pub pruned: bool,
    /// A limit, or behaviour that is not supported, has barred some way.
    pub obstacle: Option<Box<Fault>>,
}

/// The saved step that could not be followed, and why.
pub type Lost = (usize, String);

impl<'a> Pursuit<'a> {
    pub fn new(name_map: &'a NameMap<'a>, runner: Runner<'a>, by_events: bool) -> Self {
        let layout = Layout::new(&runner.semantics.compiled().program);
        let followers = vec![Follower { runner, last: None, strayed: (0, 0) }];
        Self {
            name_map,
            layout,
            by_events,
            followers,
            history: Vec::new(),
            strides: Vec::new(),
            pruned: false,
            obstacle: None,
        }
    }

    /// Follows `steps`, and tells how many of them are left over because their event does not finish.
    pub fn follow(&mut self, trace: &Trace, steps: &[&Step]) -> Result<usize, Lost> {
        let mut picture = Picture::initial(trace);
        let mut stride = Vec::new();
        let mut running = 0usize;
        for (index, &step) in steps.iter().enumerate() {
            if !step.delay.is_zero() && (running > 0 || !stride.is_empty()) {
                let why = if running > 0 { "its event takes time" } else { "the model has no such location" };
                return Err((index - 1, why.into()));
            }
            self.wait(&step.delay).map_err(|why| (index, why))?;
            match step.kind {
                StepKind::Start if self.by_events => running += 1,
                kind => {
                    running = running.saturating_sub(usize::from(kind == StepKind::Finish));
                    picture.apply(step);
                    stride.push(index);
                }
            }
            // Where no process is shared, a picture means something only as a whole.
            let is_at_rest =
                || self.name_map.is_at_rest(&picture) && (running == 0 || !self.name_map.processes.is_empty());
            if let Some(&first) = stride.first().filter(|_| !self.by_events || is_at_rest()) {
                let saved: Vec<_> = stride.drain(..).map(|index| steps[index]).collect();
                self.stride(&saved, &picture).map_err(|why| (index, why))?;
                let began = steps[first].start.filter(|_| self.by_events && first < trace.steps.len());
                self.strides.push([began.unwrap_or(first).min(first), index]);
            }
        }
        Ok(running + stride.len())
    }

    /// Keeps the followers that pass `test`, unless none does.
    pub fn narrow(&mut self, mut test: impl FnMut(&mut Runner<'a>) -> bool) -> bool {
        let passed: Vec<_> = self.followers.iter_mut().map(|follower| test(&mut follower.runner)).collect();
        let any = passed.contains(&true);
        let mut passed = passed.into_iter();
        self.followers.retain(|_| !any || passed.next() == Some(true));
        any
    }

    pub fn wait(&mut self, delay: &Time) -> Result<(), String> {
        if self.narrow(|runner| runner.delay(delay)) {
            return Ok(());
        }
        let latest = self.followers[0].runner.delays().latest.unwrap_or_default();
        let most = if latest.open { "less than" } else { "at most" };
        Err(format!("it waits for {delay}, and the model allows {most} {}", latest.delay))
    }

    fn is_mid_event(&self, runner: &Runner<'_>) -> bool {
        self.by_events && runner.state.machine.get(runner.semantics.compiled().system.dim) > 0
    }

    fn is_passing(&self, runner: &Runner<'_>) -> bool {
        self.is_mid_event(runner) || self.name_map.is_passing(&runner.state, self.by_events)
    }

    /// Whether a move leaves alone the processes that the saved steps do.
    fn concerns(&self, saved: &[&Step], moves: &Moves, of: &Move) -> bool {
        let moved = || saved.iter().flat_map(|step| &step.participants);
        let sender = moves.parts(of)[0].process;
        moved().any(|participant| self.name_map.processes.get(&*participant.process) == Some(&sender))
            || !self.name_map.processes.values().any(|&process| process == sender)
    }

    /// In how many clocks, and in how many edges, a move differs from the saved steps.
    fn straying(&self, saved: &[&Step], runner: &Runner<'_>, effect: &Effect) -> (usize, usize) {
        let clocks = &self.name_map.clocks;
        let set = saved.iter().flat_map(|step| step.set_clocks());
        let theirs: BTreeSet<_> = set.filter_map(|(name, value)| Some((*clocks.get(&**name)?, value))).collect();
        let own = effect.resets.iter().filter(|reset| clocks.values().any(|&clock| clock == reset.clock));
        let own: BTreeSet<_> = own.map(|reset| (reset.clock, runner.clocks().value(reset.clock))).collect();
        let compiled = runner.semantics.compiled();
        let other_edges = effect.action.parts.iter().filter(|part| {
            let transition = &compiled.processes[part.process].transitions[part.transition];
            let names = compiled.system.processes[part.process].edges[transition.edge as usize].select.iter();
            let selected = || names.clone().zip(&transition.selected);
            !saved.iter().flat_map(|step| &step.participants).any(|participant| {
                self.name_map.processes.get(&*participant.process) == Some(&part.process)
                    && participant.edge == transition.edge
                    && selected().all(|((name, _), value)| participant.selected.get(name) == Some(value))
            })
        });
        (own.symmetric_difference(&theirs).count(), other_edges.count())
    }

    /// Sorts, and drops all but the closest of those that are in the same state.
    fn thin_out(&mut self, followers: &mut Vec<(Follower<'a>, usize)>) {
        followers.sort_by_key(|(follower, events)| (*events, follower.strayed));
        let mut kept: Vec<(_, (Follower<'a>, usize))> = Vec::new();
        for candidate in followers.drain(..) {
            let runner = &candidate.0.runner;
            let key = self.layout.pack(&candidate.0.runner.state);
            if kept.iter().all(|(known, (other, _))| *known != key || other.runner.clocks() != runner.clocks()) {
                self.pruned |= kept.len() == limits::REPLAY_STATES;
                kept.extend((kept.len() < limits::REPLAY_STATES).then_some((key, candidate)));
            }
        }
        followers.extend(kept.into_iter().map(|(_, candidate)| candidate));
    }

    fn note(&mut self, fault: Box<Fault>) -> String {
        let why = format!("it ends in an error: {}", fault.message);
        if fault.kind != FaultKind::Error {
            self.obstacle = Some(fault);
        }
        why
    }

    /// Makes at least one event, and at most one for each saved step, to get into the state of `picture`.
    fn stride(&mut self, saved: &[&Step], picture: &Picture<'_>) -> Result<(), String> {
        let mut front: Vec<_> = self.followers.iter().map(|follower| (follower.clone(), 0)).collect();
        // The steps of a process that a translation has added, such as an observer, need no counterpart.
        let shared = &self.name_map.processes;
        let mut moved = saved.iter().flat_map(|step| &step.participants);
        if !shared.is_empty()
            && moved.all(|participant| !shared.contains_key(&*participant.process))
            && self.name_map.difference(picture, &self.followers[0].runner.state).is_none()
            && !self.is_passing(&self.followers[0].runner)
        {
            return Ok(());
        }
        let mut arrived = Vec::new();
        let mut why = None;
        for _ in 0..saved.len() * limits::REPLAY_PASSAGE {
            for (mut follower, events) in std::mem::take(&mut front) {
                let passing = self.is_passing(&follower.runner);
                let Ok(moves) = follower.runner.moves().map_err(|fault| why = Some(self.note(fault))) else { continue };
                for of in &moves.list {
                    if !passing && !self.concerns(saved, &moves, of) {
                        continue;
                    }
                    let mut next = follower.clone();
                    let taken = next.runner.take(&moves, of).map_err(|fault| why = Some(self.note(fault)));
                    let Ok(Some(effect)) = taken else { continue };
                    let (clocks, edges) = self.straying(saved, &next.runner, &effect);
                    next.strayed = (next.strayed.0 + clocks, next.strayed.1 + edges);
                    let stride = self.strides.len();
                    let time = next.runner.now().clone();
                    let previous = next.last.replace(self.history.len());
                    self.history.push(Made { previous, stride, time, action: effect.action });
                    let passes = self.is_passing(&next.runner);
                    if passes {
                        front.push((next.clone(), events));
                    }
                    match self.name_map.difference(picture, &next.runner.state) {
                        None if !self.is_mid_event(&next.runner) => arrived.push((next, usize::from(passes))),
                        Some(difference) if !passes => {
                            why = why.or(Some(format!("after the nearest move, {difference}")));
                            front.extend((events + 1 < saved.len()).then_some((next, events + 1)));
                        }
                        _ => {}
                    }
                }
            }
            self.thin_out(&mut front);
        }
        self.thin_out(&mut arrived);
        if arrived.is_empty() {
            return Err(why.unwrap_or("no such move is possible at that time".into()));
        }
        self.followers = arrived.into_iter().map(|(follower, _)| follower).collect();
        Ok(())
    }

    /// The moves of the closest follower, from the first on.
    pub fn moves(&self) -> Vec<&Made> {
        let made = |at: Option<usize>| at.map(|at| &self.history[at]);
        let mut moves: Vec<_> =
            std::iter::successors(made(self.followers[0].last), |last| made(last.previous)).collect();
        moves.reverse();
        moves
    }

    /// A run-time error that one event, begun now, meets.
    pub fn error(&self, runner: &mut Runner<'a>, moves_left: usize) -> Option<Box<Fault>> {
        let if_error = |fault: Box<Fault>| (fault.kind == FaultKind::Error).then_some(fault);
        let moves = match runner.moves() {
            Ok(moves) => moves,
            Err(fault) => return if_error(fault),
        };
        moves.list.iter().find_map(|of| {
            let mut next = runner.clone();
            match next.take(&moves, of) {
                Ok(Some(_)) if moves_left > 0 && (of.kind == MoveKind::Start || self.is_passing(&next)) => {
                    self.error(&mut next, moves_left - 1)
                }
                taken => taken.err().and_then(if_error),
            }
        })
    }
}
