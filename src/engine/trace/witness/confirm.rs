//! Runs a schedule on the concrete semantics, checks that it shows what it should, and records it.

use super::course::{Event, Finish, Stage};
use super::schedule::Schedule;
use super::{Aim, Tracer};
use crate::engine::semantics::{Layout, Move, MoveKind, Moves};
use crate::engine::trace::{Action, Effect, Ending, Recorder, Runner, Time, Trace, Window, shown};
use crate::lang::ir::{Fault, FaultKind, Formula};

/// None if the schedule is no run, or not one that the aim asks for.
pub fn trace(tracer: Tracer<'_>, schedule: &Schedule<'_>) -> Option<Trace> {
    let ending = Judge::new(tracer)?.ending(schedule)?;
    record(tracer, schedule, ending)
}

/// Runs on the successor relation that was searched, which alone says what the query means.
struct Judge<'a> {
    tracer: Tracer<'a>,
    runner: Runner<'a>,
    /// What must hold at every instant from now on.
    keep: Option<&'a Formula>,
}

impl<'a> Judge<'a> {
    fn new(tracer: Tracer<'a>) -> Option<Self> {
        let keep = if let Aim::Lasting { premise: None, keep } = tracer.aim { Some(keep) } else { None };
        Some(Self { tracer, runner: Runner::new(tracer.semantics).ok()?, keep })
    }

    fn is_observed(&self) -> bool {
        self.runner.semantics.is_observed(&self.runner.state)
    }

    fn sees(&mut self, formula: &Formula) -> Option<()> {
        (self.is_observed() && self.runner.holds(formula).ok()?).then_some(())
    }

    fn keeps(&mut self, window: &Window) -> Option<()> {
        let Some(keep) = self.keep.filter(|_| self.is_observed()) else { return Some(()) };
        self.runner.holds_throughout(keep, window).ok()?.then_some(())
    }

    fn pass(&mut self, stage: &Stage, time: &Time) -> Option<()> {
        let delay = time - self.runner.now();
        self.keeps(&Window::default().until(delay.clone())?)?;
        self.runner.delay(&delay).then_some(())?;
        match (&stage.event, self.tracer.aim) {
            (Event::Move(action), _) => take(&mut self.runner, action).map(drop),
            (Event::Premise, Aim::Lasting { premise: Some(premise), keep }) => {
                self.keep = Some(keep);
                self.sees(premise)
            }
            _ => Some(()),
        }
    }

    fn ending(mut self, schedule: &Schedule<'_>) -> Option<Ending> {
        let Schedule { stages, times, finish, exact } = schedule;
        let start = if let Finish::Loop(start) = *finish { start } else { stages.len() };
        let run = |judge: &mut Self, range: std::ops::Range<usize>, shift: &Time| {
            range.into_iter().try_for_each(|index| judge.pass(stages[index], &(&times[index] + shift)))
        };
        run(&mut self, 0..start, &Time::ZERO)?;
        match (finish, self.tracer.aim) {
            (Finish::Goal, Aim::Goal(goal)) => self.sees(goal).map(|()| Ending::Goal),
            (Finish::Error, Aim::Error(formulas)) => {
                let fault = self.error(formulas)?;
                Some(Ending::Error { message: self.tracer.sources.placed(&fault.message, fault.span) })
            }
            (Finish::Idle | Finish::Stuck, _) if self.keep.is_some() => {
                let delays = self.runner.delays();
                self.keeps(&delays)?;
                match delays.latest {
                    None => self.sees(&Formula::TRUE).map(|()| Ending::Idle),
                    Some(_) => self.sees(&Formula::Deadlock(true)).map(|()| Ending::Stuck),
                }
            }
            (Finish::Loop(_), _) if self.keep.is_some() => {
                let layout = Layout::new(&self.tracer.semantics.compiled().program);
                let key = layout.pack(&self.runner.state);
                let period = times.last()? - &times[start - 1];
                for round in 0..if *exact { 3 } else { 1 } {
                    run(&mut self, start..stages.len(), &(&period * &round.into()))?;
                    (layout.pack(&self.runner.state) == key).then_some(())?;
                }
                // Its step is known only once it is recorded.
                Some(Ending::Loop { step: 0, exact: *exact })
            }
            _ => None,
        }
    }

    /// A run-time error that a formula or a move has now.
    fn error(&mut self, formulas: &[Formula]) -> Option<Box<Fault>> {
        let seen = if self.is_observed() { formulas } else { &[] };
        let runner = &mut self.runner;
        let mut faults: Vec<_> = seen.iter().filter_map(|formula| runner.holds(formula).err()).collect();
        match runner.moves() {
            Ok(moves) => faults.extend(moves.list.iter().filter_map(|of| runner.clone().take(&moves, of).err())),
            Err(fault) => faults.push(fault),
        }
        faults.into_iter().find(|fault| fault.kind == FaultKind::Error)
    }
}

fn take(runner: &mut Runner<'_>, action: &Action) -> Option<Effect> {
    runner.take_where(|moves, of| Action::of(moves, of) == *action).ok()?
}

/// Whether a move starts or finishes the event that `whole` makes at once.
fn is_half(whole: &Action, kind: MoveKind, moves: &Moves, of: &Move) -> bool {
    let edges = moves.parts(of).iter().map(|part| (part.process, part.transition));
    (of.kind, of.channel) == (kind, whole.channel)
        && edges.eq(whole.parts.iter().map(|part| (part.process, part.transition)))
}

/// Makes the run again where events start and finish, and where every clock is exact.
fn record(tracer: Tracer<'_>, schedule: &Schedule<'_>, mut ending: Ending) -> Option<Trace> {
    let dims = schedule.stages.iter().scan(0, |dim, stage| {
        match stage.event {
            Event::Move(Action { kind: MoveKind::Start, .. }) => *dim += 1,
            Event::Move(Action { kind: MoveKind::Finish, .. }) => *dim -= 1,
            _ => {}
        }
        Some(*dim)
    });
    let semantics = shown(tracer.model, dims.fold(1, u32::max)).ok()?;
    let mut runner = Runner::new(&*semantics).ok()?;
    let mut recorder = Recorder::new(&runner);
    let has_cubes = matches!(tracer.model, crate::lang::valid::Timed::Hdta(_));
    for (index, (stage, time)) in schedule.stages.iter().zip(&schedule.times).enumerate() {
        if let (Ending::Loop { step, .. }, true) = (&mut ending, schedule.finish == Finish::Loop(index)) {
            *step = recorder.next_step();
        }
        runner.delay(&(time - runner.now())).then_some(())?;
        match &stage.event {
            Event::None => {}
            Event::Premise => recorder.premise(&runner),
            Event::Move(action) if has_cubes && action.kind == MoveKind::Whole => {
                for kind in [MoveKind::Start, MoveKind::Finish] {
                    let effect = runner.take_where(|moves, of| is_half(action, kind, moves, of)).ok()??;
                    recorder.step(&runner, &effect);
                }
            }
            Event::Move(action) => {
                let effect = take(&mut runner, action)?;
                recorder.step(&runner, &effect);
            }
        }
    }
    Some(recorder.end(&runner, ending))
}
