//! Finds the moves along a witness's path again, depth first, since several may join the same two states.

use rustc_hash::FxHashMap;

use super::course::{Finish, Stage};
use super::stepper::{Spot, ZoneStepper};
use super::{Aim, Tracer, confirm, schedule};
use crate::engine::finding::{Ending, Witness};
use crate::engine::search::{Halt, Space};
use crate::engine::trace::Trace;
use crate::limits;

/// A place in the path, and whether the formula is kept there.
type Place = (usize, bool);

struct Mark {
    signature: Vec<u8>,
    /// While its spot is on the stack: the number of stages up to it.
    open: Option<usize>,
}

#[derive(Default)]
struct Level {
    place: Place,
    stages: usize,
    pending: Vec<(usize, Spot)>,
}

pub fn follow<'a>(tracer: Tracer<'a>, space: &'a Space<'a>, witness: &Witness) -> Result<Option<Trace>, Halt> {
    let mut stepper = ZoneStepper::new(space, tracer.aim);
    let mut course = Vec::<Stage>::new();
    let last = witness.path.len().saturating_sub(1);
    let seeks_error = matches!(tracer.aim, Aim::Error(_));
    let has_premise = matches!(tracer.aim, Aim::Lasting { premise: Some(_), .. });
    let back = if let Ending::Loop(back) = witness.ending { Some(back) } else { None };
    let mut stack =
        vec![Level { pending: stepper.start()?.into_iter().map(|spot| (0, spot)).collect(), ..Level::default() }];
    let mut marks = FxHashMap::<Place, Vec<Mark>>::default();
    let mut has_branched = false;
    let mut attempts = 0;
    while let Some(top) = stack.last_mut().filter(|_| attempts < limits::TRACE_ATTEMPTS) {
        let Some((at, mut spot)) = top.pending.pop() else {
            let own = marks.get_mut(&top.place).into_iter().flatten();
            own.filter(|mark| mark.open == Some(top.stages)).for_each(|mark| mark.open = None);
            stack.pop();
            continue;
        };
        tracer.budget.spend(1)?;
        has_branched |= !top.pending.is_empty();
        course.truncate(top.stages);
        course.append(&mut spot.stages);
        let mut attempt = |course: &[Stage], finish| -> Result<_, Halt> {
            attempts += 1;
            let schedule = schedule::of(course, finish, tracer.budget)?;
            Ok(schedule.and_then(|schedule| confirm::trace(tracer, &schedule)))
        };
        let place = (at, spot.keeping);
        if has_branched || back.is_some_and(|back| at >= back) {
            let signature = stepper.sign(&spot)?;
            let marks = marks.entry(place).or_default();
            let order = |mark: &Mark| space.width.compare(&signature, &mark.signature);
            if let Some(start) = marks.iter().filter(|mark| order(mark).above).find_map(|mark| mark.open) {
                stepper.explorer.still_sound()?;
                match attempt(&course, Finish::Loop(start))? {
                    None => continue,
                    trace => return Ok(trace),
                }
            } else if marks.iter().any(|mark| mark.open.is_none() && order(mark).below) {
                continue;
            }
            marks.push(Mark { signature, open: Some(course.len()) });
        }
        // Engines differ by a step in whether a fault belongs to the state that is left, or to the one that is entered.
        if at + usize::from(seeks_error) >= last {
            for (stage, finish) in stepper.endings(&spot)? {
                course.push(stage);
                if let Some(trace) = attempt(&course, finish)? {
                    return Ok(Some(trace));
                }
                course.pop();
            }
        }
        let (next, spots) = if has_premise && !spot.keeping && at == witness.premise {
            (at, stepper.obligations(&spot)?)
        } else if at < last {
            let spots = stepper.successors(&spot, |key| key == witness.path[at + 1])?;
            (back.filter(|_| at + 1 == last).unwrap_or(at + 1), spots)
        } else if seeks_error && at == last {
            (at + 1, stepper.successors(&spot, |_| true)?)
        } else {
            (at, Vec::new())
        };
        let pending = spots.into_iter().rev().map(|spot| (next, spot)).collect();
        stack.push(Level { place, stages: course.len(), pending });
    }
    stepper.explorer.still_sound().map(|()| None)
}
