//! Closes the reachable cubes under faces, and checks that the paper's semantics makes the same moves on them.
//!
//! There, a cube can be entered from each lower face and left for each upper face, with nothing but its `inv` and
//! `exit` to tell. A cube for which that would be wrong has a flaw, and so has each cube above it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{ClockId, Constraint, Fault, Reset};
use crate::limits;
use crate::model::{CubeId, List};
use crate::semantics::{Outcome, before_resets};
use crate::source::Span;
use crate::translate::unfold::{Graph, Side, VertexId, bounds, too_many_cubes};

/// A cube of the flat automaton.
pub struct Cell {
    pub vertex: VertexId,
    pub faces: Vec<[CubeId; 2]>,
    /// None for a face that is never entered.
    pub inv: Option<Vec<Constraint>>,
    pub exit: Vec<ClockId>,
    pub urgent: bool,
    pub label: Option<String>,
}

pub struct Complex {
    /// By dimension, with the initial state first.
    pub cells: List<CubeId, Cell>,
    /// Why some reachable cubes are missing, if they are.
    pub dropped: Option<Box<Fault>>,
}

struct Survey {
    sides: Vec<Side>,
    exit: Vec<ClockId>,
    /// Each is a copy of the cube, with this invariant.
    copies: Vec<Option<Vec<Constraint>>>,
    /// Why it can be no face of a square. Above dimension 1, why it cannot be at all.
    flaw: Option<Box<Fault>>,
}

struct Builder<'g, 'a> {
    graph: &'g mut Graph<'a>,
    surveys: FxHashMap<VertexId, Rc<Survey>>,
}

pub fn complex(graph: &mut Graph<'_>) -> Outcome<Complex> {
    let mut waiting: Vec<_> = graph.reached().map(|(id, _)| id).collect();
    let mut builder = Builder { graph, surveys: FxHashMap::default() };
    let (mut kept, mut dropped) = (FxHashMap::default(), None);
    waiting.reverse();
    while let Some(vertex) = waiting.pop() {
        let survey = builder.survey(vertex)?;
        let is_dropped = survey.copies.is_empty() || (survey.flaw.is_some() && builder.graph.vertices[vertex].dim > 1);
        if is_dropped {
            dropped = dropped.or(survey.flaw.clone());
        } else if kept.insert(vertex, survey.clone()).is_none() {
            waiting.extend(survey.sides.iter().flat_map(|side| side.faces));
        }
    }
    let mut kept: Vec<_> = kept.into_iter().collect();
    kept.sort_unstable_by_key(|(vertex, survey)| (survey.sides.len(), *vertex));
    let (mut cells, mut ids) = (List::default(), FxHashMap::default());
    for (vertex, survey) in kept {
        for inv in &survey.copies {
            let cell = Cell {
                vertex,
                faces: survey.sides.iter().map(|side| side.faces.map(|face| ids[&face])).collect(),
                inv: inv.clone(),
                exit: survey.exit.clone(),
                urgent: graph.vertices[vertex].urgent,
                label: if let [side] = &survey.sides[..] { graph.label(side.event) } else { None },
            };
            ids.insert(vertex, cells.push(cell));
        }
    }
    if cells.len() > limits::UNFOLDED_CUBES { Err(too_many_cubes()) } else { Ok(Complex { cells, dropped }) }
}

impl Builder<'_, '_> {
    fn survey(&mut self, vertex: VertexId) -> Outcome<Rc<Survey>> {
        if let Some(survey) = self.surveys.get(&vertex) {
            return Ok(survey.clone());
        } else if self.surveys.len() > 2 * limits::UNFOLDED_CUBES {
            return Err(too_many_cubes());
        }
        let (sides, flaw) = self.graph.sides(vertex).map_or_else(|fault| (Vec::new(), Some(fault)), |ok| (ok, None));
        let (exit, copies) = (self.graph.exit(vertex), vec![self.invariant(vertex)?]);
        let mut survey = Survey { sides, exit, copies, flaw };
        if survey.flaw.is_none() {
            self.check_faces(vertex, &mut survey)?;
            self.check_starts(vertex, &mut survey)?;
            self.check_finishes(vertex, &mut survey)?;
        } else {
            survey.copies.clear();
        }
        Ok(self.surveys.entry(vertex).or_insert(survey.into()).clone())
    }

    fn invariant(&mut self, id: VertexId) -> Outcome<Option<Vec<Constraint>>> {
        let (vertex, system) = (&self.graph.vertices[id], self.graph.system);
        let diagonal = vertex.invariant.iter().flatten().find(|bound| bound.is_diagonal());
        let (clock, what) = match (vertex.stopped.first(), diagonal) {
            (None, None) => return Ok(vertex.invariant.clone()),
            _ if !vertex.reached => return Ok(None),
            (Some(&clock), _) => (clock, "is stopped".into()),
            (_, Some(bound)) => (bound.left, format!("is compared with `{}`", system.clock_name(bound.right))),
        };
        let message = format!("the clock `{}` {what} here", system.clock_name(clock));
        Err(Fault::unsupported(self.reader(id, clock), message))
    }

    /// The cube of a factor whose invariant reads `clock` in `vertex`.
    fn reader(&mut self, vertex: VertexId, clock: ClockId) -> Span {
        let (system, state) = (self.graph.system, self.graph.load(vertex));
        let reads = |&id: &crate::ir::ProcessId| {
            let (process, node) = (&system.processes[id], state.node(id));
            let mut surveyor = crate::ir::Surveyor::new(&system.program);
            for edge in process.edges.iter().filter(|edge| edge.origin == node.0) {
                surveyor.selecting(&edge.select_ranges()).formula(&edge.guard);
            }
            surveyor.formula(&process.nodes[node].invariant).finish().reads.contains(system.program.clocks[clock])
        };
        system.processes.ids().find(reads).map_or(Span::default(), |id| system.shape(id).nodes[state.node(id)].span)
    }

    fn flaw(&self, side: &Side, message: &str) -> Option<Box<Fault>> {
        Some(Fault::unsupported(self.graph.span(side.event), message))
    }

    fn check_faces(&mut self, vertex: VertexId, survey: &mut Survey) -> Outcome<()> {
        let (sides, mut faces) = (&survey.sides, Vec::new());
        if sides.len() != self.graph.vertices[vertex].dim {
            survey.flaw = self.flaw(&sides[0], "this event runs twice at once, and its partners can be swapped");
            return Ok(());
        }
        for side in sides {
            faces.push([self.survey(side.faces[0])?, self.survey(side.faces[1])?]);
        }
        survey.flaw = faces.iter().flatten().find_map(|face| face.flaw.clone());
        for (k, l) in (0..sides.len()).flat_map(|l| (0..l).map(move |k| (k, l))) {
            // The lower faces leave the data as it is, so only the two finishes can fail to meet.
            if survey.flaw.is_none() && faces[k][1].sides[l - 1].faces[1] != faces[l][1].sides[k].faces[1] {
                survey.flaw =
                    self.flaw(&sides[l], "this event overlaps another, and the order of their updates matters");
            }
        }
        Ok(())
    }

    /// The conditions beyond the invariants, one for each way in which the source starts the event of `side`.
    fn conditions(&mut self, vertex: VertexId, side: &Side) -> Vec<Vec<Constraint>> {
        let resets: Vec<_> = self.graph.exit(side.faces[0]).into_iter().map(Reset::to_zero).collect();
        let (lower, plain) = (&self.graph.vertices[side.faces[0]], vec![Vec::new()]);
        let Some(mut known) = self.graph.vertices[vertex].invariant.clone().filter(|_| lower.reached) else {
            return plain;
        };
        let possible = before_resets(&mut known, 0, &resets);
        known.extend(lower.invariant.iter().flatten());
        let Some(known) = bounds::tightest(known).filter(|_| possible) else { return plain };
        let starts = lower.arcs.iter().filter(|arc| arc.to == vertex && arc.event.is_along(side.event));
        let conditions: Vec<_> = starts.filter_map(|arc| bounds::beyond(&arc.guard, &known)).collect();
        if conditions.iter().any(Vec::is_empty) { plain } else { conditions }
    }

    fn check_starts(&mut self, id: VertexId, survey: &mut Survey) -> Outcome<()> {
        for side in &survey.sides {
            let (conditions, vertex) = (self.conditions(id, side), &self.graph.vertices[id]);
            if conditions == [Vec::new()] {
                continue;
            } else if !vertex.reached {
                survey.copies = vec![None];
                continue;
            }
            let flaw = self.flaw(side, "this event overlaps another, and its start depends on more than its `inv`");
            survey.flaw = survey.flaw.take().or(flaw);
            if vertex.dim == 1 {
                // A condition on the start can join the invariant only if it cannot cease to hold.
                let inv = vertex.invariant.as_deref().unwrap_or_default();
                let is_instant = vertex.urgent || inv.iter().any(|bound| bound.stops_time());
                let lasts = |bound: &Constraint| !bound.is_diagonal() && (is_instant || bounds::is_lower(bound));
                if !conditions.iter().flatten().all(lasts) {
                    let message = "who takes part in this event, or what blocks it, depends on clocks in a way \
                                   that no `inv` can say";
                    return Err(Fault::unsupported(self.graph.span(side.event), message));
                }
                survey.copies = conditions.iter().map(|more| bounds::tightest([inv, more].concat())).collect();
            }
        }
        Ok(())
    }

    fn check_finishes(&self, vertex: VertexId, survey: &mut Survey) -> Outcome<()> {
        for side in survey.sides.iter().filter(|_| self.graph.vertices[vertex].reached) {
            for &Reset { clock, value, .. } in &side.resets {
                let name = || self.graph.system.clock_name(clock);
                if value != 0 {
                    let message = format!("this event sets the clock `{}` to {value}", name());
                    return Err(Fault::unsupported(self.graph.span(side.event), message));
                } else if let Err(place) = survey.exit.binary_search(&clock) {
                    survey.exit.insert(place, clock);
                    let message =
                        format!("this event overlaps another, and resets `{}` in `do`, not in `exit`", name());
                    survey.flaw = survey.flaw.take().or(self.flaw(side, &message));
                }
            }
        }
        Ok(())
    }
}
