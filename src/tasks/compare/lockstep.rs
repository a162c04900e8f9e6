//! Walks two sides in lock step: one makes a random run with exact delays, and the other has to follow it.
//!
//! A stride leads from one state that both sides can speak of to the next, through any half-taken events between.

use fastrand::Rng;

use super::projection::{Fingerprint, Projection};
use super::report::Run;
use super::states::View;
use crate::engine::semantics::{self, Depth, Evaluated, Move, MoveKind, Semantics};
use crate::engine::trace::{Action, Dice, Ending, Recorder, Runner, Time};
use crate::lang::ir::{Cells, FaultKind};
use crate::lang::model::LocationKind;
use crate::lang::valid::Timed;
use crate::limits;
use crate::limits::budget::{self, Budget};

/// The runs have these lengths in turn. Short ones come first, so that a shallow difference gets a short trace.
const LENGTHS: [usize; 6] = [4, 16, 32, 64, 256, 1024];
/// Tries at a stride, since an event that has started may be unable to finish.
const ATTEMPTS: usize = 8;
/// Moves in one stride.
const PASSAGE: usize = 64;

#[derive(Default)]
pub struct Walk {
    /// The strides that one side made and the other followed.
    pub steps: u64,
    /// The message and the trace.
    pub difference: Option<(String, Run)>,
}

struct Walker<'a> {
    view: View<'a>,
    semantics: Box<dyn Semantics + 'a>,
}

struct Stride {
    delay: Time,
    actions: Vec<Action>,
    aim: Aim,
}

enum Aim {
    /// The delay is possible. The run goes on without it.
    Wait,
    Reach(Mark),
    Fail(String),
}

#[derive(PartialEq)]
struct Mark {
    print: Fingerprint,
    clocks: Vec<Time>,
}

fn mark(projection: &Projection, runner: &Runner<'_>) -> Option<Mark> {
    let print = projection.print(&runner.state)?;
    let clocks = projection.clocks_in(&runner.state).into_iter().map(|clock| runner.clocks().value(clock)).collect();
    Some(Mark { print, clocks })
}

/// Whether no time passes in the middle of an event, which strides rely on.
pub fn is_fit(view: View<'_>) -> bool {
    let model = view.subject.model();
    let system = view.subject.model().system();
    let is_instantaneous = matches!(model, Timed::Hdta(hdta) if hdta.observe_states)
        && semantics::of(model, Depth::Runs, &Cells::default()).is_ok_and(|semantics| semantics.observes_all());
    view.projection.places.iter().all(|place| {
        let mut nodes = system.shape(place.process).nodes.iter().zip(place.codes.iter());
        nodes.all(|(node, code)| {
            code.is_some()
                || matches!(node.kind, LocationKind::Committed | LocationKind::Branchpoint)
                || (is_instantaneous && !node.faces.is_empty())
        })
    })
}

/// The sides lead in turn. One that has processes of its own does not follow, since they could move unseen.
pub fn walk(views: [View<'_>; 2], seed: u64, budget: &Budget) -> Evaluated<Walk> {
    let mut walk = Walk::default();
    // The steps that were followed count, even if the budget ends the walk in the middle of a run.
    budget.run(|| take_turns(views, seed, budget, &mut walk)).unwrap_or(Ok(()))?;
    Ok(walk)
}

fn take_turns(views: [View<'_>; 2], seed: u64, budget: &Budget, walk: &mut Walk) -> Evaluated<()> {
    let mut couples = Vec::new();
    for [leader, follower] in [views, [views[1], views[0]]] {
        if follower.projection.processes().count() == follower.subject.model().system().processes.len() {
            // A network has to follow a square by its sides.
            let has_squares = matches!(leader.subject.model(), Timed::Hdta(hdta) if hdta.observe_states)
                && matches!(follower.subject.model(), Timed::Network(_));
            let depth = if has_squares { Depth::Cubes(2) } else { Depth::Runs };
            couples.push([Walker::new(leader, depth)?, Walker::new(follower, Depth::Runs)?]);
        }
    }
    let mut rng = Rng::with_seed(seed);
    let mut effort = 0;
    for length in LENGTHS.into_iter().cycle().take_while(|_| !couples.is_empty()) {
        for [leader, follower] in &couples {
            if walk.steps >= limits::COMPARED_STEPS || effort >= 2 * limits::COMPARED_STEPS || budget.spend(0).is_err()
            {
                return Ok(());
            }
            let run = leader.lead(length, &mut rng, budget)?;
            let mut pursuit = Pursuit { leader, follower, budget, hasty: true };
            let (mut followed, mut end) = pursuit.follow(&run)?;
            if end == Err(Stop::Lost) {
                pursuit.hasty = false;
                (followed, end) = pursuit.follow(&run)?;
            }
            walk.steps += run[..followed].iter().filter(|stride| !stride.actions.is_empty()).count() as u64;
            effort += run.len().div_ceil(2) as u64;
            if end == Err(Stop::Lost) {
                walk.difference = Some(leader.tell(&run[..=followed], &follower.view.subject.name)?);
                return Ok(());
            }
        }
    }
    Ok(())
}

impl<'a> Walker<'a> {
    fn new(view: View<'a>, depth: Depth) -> Evaluated<Self> {
        Ok(Self { view, semantics: View { depth, ..view }.exact_semantics()? })
    }

    fn lead(&self, length: usize, rng: &mut Rng, budget: &Budget) -> Evaluated<Vec<Stride>> {
        let mut runner = Runner::new(&*self.semantics)?;
        let mut dice = Dice::new(rng.u64(..));
        let start = mark(self.view.projection, &runner).map(Aim::Reach);
        let mut run = Vec::from_iter(start.map(|aim| Stride { delay: Time::ZERO, actions: Vec::new(), aim }));
        for _ in (0..length).take_while(|_| budget.spend(1).is_ok()) {
            if matches!(run.last(), Some(Stride { aim: Aim::Reach(_), .. })) {
                let delay = dice.delay(runner.now(), &runner.delays());
                run.push(Stride { delay, actions: Vec::new(), aim: Aim::Wait });
            } else if !run.is_empty() {
                break;
            }
            let attempt = (0..ATTEMPTS).find_map(|_| self.stride(runner.clone(), &mut dice, rng));
            let Some((stride, next)) = attempt else { break };
            run.push(stride);
            runner = next;
        }
        Ok(run)
    }

    fn stride<'r>(&self, mut runner: Runner<'r>, dice: &mut Dice, rng: &mut Rng) -> Option<(Stride, Runner<'r>)> {
        let before = runner.now().clone();
        let mut actions = Vec::<Action>::new();
        let mut taken = dice.step(&mut runner);
        let aim = loop {
            match taken {
                Ok(effect) => actions.push(effect.filter(|_| actions.len() < PASSAGE)?.action),
                Err(fault) if fault.kind == FaultKind::Error => {
                    break Aim::Fail(self.view.subject.document.sources.placed(&fault.message, fault.span));
                }
                Err(_) => return None,
            }
            if let Some(mark) = mark(self.view.projection, &runner) {
                break Aim::Reach(mark);
            }
            // Conflicts are pairwise, so two events at once are enough.
            let overlaps = actions.len() == 1 && rng.bool();
            taken = runner.moves().and_then(|moves| {
                let mut open: Vec<_> = moves.list.iter().filter(|of| overlaps || of.kind != MoveKind::Start).collect();
                rng.shuffle(&mut open);
                open.into_iter().find_map(|of| runner.take(&moves, of).transpose()).transpose()
            });
        };
        Some((Stride { delay: runner.now() - &before, actions, aim }, runner))
    }

    /// Replays a run whose last stride the other side cannot follow.
    fn tell(&self, run: &[Stride], other: &str) -> Evaluated<(String, Run)> {
        let mut runner = Runner::new(&*self.semantics)?;
        let mut recorder = Recorder::new(&runner);
        for (index, stride) in run.iter().enumerate() {
            if index + 1 == run.len() || !matches!(stride.aim, Aim::Wait) {
                _ = runner.delay(&stride.delay);
            }
            for action in &stride.actions {
                let effect = runner.take_where(|moves, of| Action::of(moves, of) == *action)?;
                effect.iter().for_each(|effect| recorder.step(&runner, effect));
            }
        }
        let View { subject, projection, .. } = self.view;
        let last = &run[run.len() - 1];
        let name = &subject.name;
        let state = projection.describe(subject.model().system(), &runner.state);
        let (message, ending) = match &last.aim {
            Aim::Wait => (format!("{name} can wait for {} in {state}, and {other} cannot", last.delay), Ending::Goal),
            Aim::Reach(_) if run.len() == 1 => {
                (format!("{name} starts in {state}, and {other} does not"), Ending::Goal)
            }
            Aim::Reach(_) => (format!("{name} makes a step to {state} that {other} cannot follow"), Ending::Goal),
            Aim::Fail(error) => (
                format!("{name} meets a run-time error on a run on which {other} has none: {error}"),
                Ending::Error { message: error.clone() },
            ),
        };
        Ok((message, Run { side: name.clone(), trace: recorder.end(&runner, ending) }))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stop {
    /// No state that the follower can be in allows the stride.
    Lost,
    /// A fault or a limit was met, so the rest of the run shows nothing.
    Unsure,
}

struct Pursuit<'p> {
    leader: &'p Walker<'p>,
    follower: &'p Walker<'p>,
    budget: &'p Budget,
    /// Only the processes that the leader moved are tried, and the first match is kept. Being lost then proves nothing.
    hasty: bool,
}

impl<'p> Pursuit<'p> {
    /// How many strides were followed, and why no more.
    fn follow(&self, run: &[Stride]) -> Evaluated<(usize, Result<(), Stop>)> {
        let mut runners = vec![Runner::new(&*self.follower.semantics)?];
        if mark(self.follower.view.projection, &runners[0]).is_none() {
            return Ok((0, Err(Stop::Unsure)));
        }
        let stop =
            run.iter().enumerate().find_map(|(index, stride)| Some((index, self.keep_up(&mut runners, stride).err()?)));
        Ok(stop.map_or((run.len(), Ok(())), |(index, stop)| (index, Err(stop))))
    }

    fn keep_up(&self, runners: &mut Vec<Runner<'p>>, stride: &Stride) -> Result<(), Stop> {
        let events = match stride.aim {
            Aim::Wait if runners.iter().any(|runner| runner.delays().contains(&stride.delay)) => return Ok(()),
            Aim::Wait => return Err(Stop::Lost),
            Aim::Reach(_) if stride.actions.is_empty() => 0,
            Aim::Reach(_) => stride.actions.iter().filter(|action| action.kind == MoveKind::Finish).count().max(1),
            // Two events, and the guards of a third, which one side may read on entering a state and the other later.
            Aim::Fail(_) => 3,
        };
        let mut found = Vec::new();
        for mut runner in std::mem::take(runners) {
            if runner.delay(&stride.delay) {
                self.advance(runner, stride, events, 0, &mut found)?;
            }
        }
        *runners = found;
        if runners.is_empty() { Err(Stop::Lost) } else { Ok(()) }
    }

    /// Adds the states that match the stride's aim, after at most `events` events.
    fn advance(
        &self,
        mut runner: Runner<'p>,
        stride: &Stride,
        events: usize,
        passed: usize,
        found: &mut Vec<Runner<'p>>,
    ) -> Result<(), Stop> {
        if passed > PASSAGE || found.len() > limits::REPLAY_STATES || (!self.hasty && self.budget.spend(0).is_err()) {
            return Err(Stop::Unsure);
        }
        let here = mark(self.follower.view.projection, &runner);
        if here.is_none() || events > 0 {
            let moves = runner.moves().map_err(|_| Stop::Unsure)?;
            let is_likely = |of: &&Move| {
                let places = self.leader.view.projection.places.iter().zip(&self.follower.view.projection.places);
                let mut same = places.filter(|(_, own)| own.process == moves.parts(of)[0].process);
                same.any(|(theirs, _)| stride.actions.iter().any(|action| action.parts[0].process == theirs.process))
            };
            for of in moves.list.iter().filter(|of| !self.hasty || here.is_none() || is_likely(of)) {
                budget::checkpoint();
                let mut next = runner.clone();
                if next.take(&moves, of).map_err(|_| Stop::Unsure)?.is_some() {
                    self.advance(next, stride, events - usize::from(here.is_some()), passed + 1, found)?;
                }
                if self.hasty && !found.is_empty() {
                    return Ok(());
                }
            }
        }
        let is_known = |known: &Runner<'_>| {
            known.state.machine.cells == runner.state.machine.cells && known.clocks() == runner.clocks()
        };
        if matches!((&stride.aim, &here), (Aim::Reach(aim), Some(here)) if aim == here) && !found.iter().any(is_known) {
            found.push(runner);
        }
        Ok(())
    }
}
