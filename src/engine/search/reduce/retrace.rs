//! Follows the path of a reduced search again, to learn the moves of a real run.

use super::schedule::{Stage, Step, Strand};
use super::{LocalTime, Mode, Representative};
use crate::engine::search::{Explorer, Frame, Space, satisfying};
use crate::engine::semantics::{Key, State};
use crate::engine::zone::Zone;
use crate::lang::ir::Formula;

/// Ways to come along the same discrete states that are kept at one time.
const MOST_WAYS: usize = 256;

/// One way to have come so far.
struct Way {
    key: Key,
    zone: Zone,
    /// In local time, what `zone` is the synchronised part of.
    local: Option<Zone>,
    signature: Vec<u8>,
    /// Its parent's place among the ways of the step before.
    from: usize,
    step: Step,
}

/// A run into `goal` whose states are those of `path`, or stand for them in `mode`.
pub fn retrace<'a>(space: &'a Space<'a>, mode: Mode<'a>, path: &[Key], goal: &Formula) -> Option<Strand> {
    let (timelines, mut representative) = match mode {
        Mode::Plain => (None, None),
        Mode::Local(timelines) => (Some(timelines), None),
        Mode::Symmetric(symmetry) => (None, Some(Representative::new(space, symmetry))),
    };
    let mut explorer = Explorer::new(space);
    let mut local = timelines.map(LocalTime::new);
    let mut zone = explorer.start().ok()?;
    let start = Stage::of(&explorer.frame);
    match &mut local {
        Some(local) => local.begin(&explorer.frame, &mut zone),
        None => explorer.frame.delay(&mut zone),
    }
    let key = explorer.key.clone();
    let first = local.as_ref().map(|local| local.zone.clone());
    let mut ways = vec![Way { key, zone, local: first, signature: Vec::new(), from: 0, step: Step::default() }];
    let mut history: Vec<Vec<(usize, Step)>> = Vec::new();
    for wanted in &path[1..] {
        let mut next: Vec<Way> = Vec::new();
        for (from, way) in ways.iter().enumerate() {
            explorer.load(&way.key).ok()?;
            // A fault of another move is of no concern here.
            _ = explorer.successors(std::slice::from_ref(&way.zone), |mut arrival| {
                match local.as_mut().zip(way.local.as_ref()) {
                    Some((local, before)) => local.follow(before, &mut arrival),
                    None => arrival.frame.delay(arrival.zone),
                }
                let frame = &mut *arrival.frame;
                let zone = &mut *arrival.zone;
                frame.tame(zone, zone.magnitude());
                let standing = (&*arrival.state, arrival.key, frame, &*zone);
                let Some(signature) = signature(space, representative.as_mut(), standing, wanted) else { return };
                let local = local.as_ref().map(|local| local.zone.clone());
                let covers = |known: &Way| match known.local.as_ref().zip(local.as_ref()) {
                    Some((known, new)) => known.includes(new),
                    None if arrival.frame.has_diagonals() => known.zone.includes(arrival.zone),
                    None => space.width.compare(&signature, &known.signature).below,
                };
                if next.len() < MOST_WAYS && !next.iter().any(covers) {
                    let key = arrival.key.to_vec();
                    let zone = arrival.zone.clone();
                    let step = Step::of(&arrival, timelines);
                    next.push(Way { key, zone, local, signature, from, step });
                }
            });
        }
        history.push(next.iter_mut().map(|way| (way.from, std::mem::take(&mut way.step))).collect());
        ways = next;
    }
    let (mut at, end) = ways.iter().enumerate().find_map(|(index, way)| {
        explorer.load(&way.key).ok()?;
        let live = if goal.has_deadlock() { explorer.live(&way.zone).ok()? } else { Vec::new() };
        let piece = satisfying(goal, &mut explorer.state, &explorer.frame, &way.zone, &live).ok()?.pop()?;
        Some((index, piece.differences().map(|difference| explorer.frame.constraint(difference)).collect::<Vec<_>>()))
    })?;
    let mut steps = Vec::new();
    for mut layer in history.into_iter().rev() {
        let (from, step) = layer.swap_remove(at);
        steps.push(step);
        at = from;
    }
    steps.reverse();
    Some(Strand::new(start, steps, &end, timelines))
}

/// The signature of a zone as the search has stored it, if it has done so under `wanted`.
fn signature<'a>(
    space: &Space<'a>,
    representative: Option<&mut Representative<'a>>,
    (state, key, frame, zone): (&State<'a>, &[u64], &mut Frame, &Zone),
    wanted: &[u64],
) -> Option<Vec<u8>> {
    let picked = representative.and_then(|own| own.pick(state, key, frame, zone).ok()?.then_some(own));
    let (key, frame, zone) = match picked {
        Some(Representative { explorer, zone, .. }) => (&explorer.key[..], &mut explorer.frame, &*zone),
        None => (key, frame, zone),
    };
    let mut signature = Vec::new();
    (key == wanted).then(|| frame.sign(space, zone, &mut signature)).map(|()| signature)
}
