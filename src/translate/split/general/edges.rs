//! Writes the template of one automaton: a location for each cube, and an edge for each face.

use std::collections::BTreeSet;

use super::events::{Company, Family, Move};
use super::lower_bounds::{self, Treatment};
use super::protocol::{Needs, Protocol};
use super::selections::Selections;
use crate::lang::ir::Cells;
use crate::lang::model::{Cube, CubeId, Edge, List, Location, LocationId, LocationKind, Look, Template};
use crate::lang::syntax::ast::{Expr, Expressions};
use crate::lang::syntax::{Code, Syntax};
use crate::source::{Diagnostics, Refused, Span, Text};
use crate::translate::fuse::{conjunction, headed};
use crate::translate::names::{Names, words_in};
use crate::translate::split::initialisers::explicit;
use crate::translate::split::instant_look::coloured;

pub fn template(
    family: &Family<'_>,
    needs: &Needs<'_, '_>,
    protocol: &Protocol,
    mut names: Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Template, Refused> {
    let automaton = family.automaton;
    let selections = Selections::new(family, &mut names, diagnostics)?;
    let checks = automaton.cubes.iter().map(|_| BTreeSet::new()).collect();
    let cause = automaton.name.span;
    let mut writer = Writer { family, needs, protocol, selections, checks, cause, edges: Vec::new(), diagnostics };
    family.moves().try_for_each(|step| writer.halves(step))?;
    automaton
        .cubes
        .ids()
        .filter(|&cube| needs.noisy.contains(&(family.id, cube)))
        .try_for_each(|id| writer.listen(id))?;
    let locations = automaton.cubes.ids().map(|cube| writer.location(cube)).collect::<Result<_, _>>()?;
    let Writer { edges, selections, .. } = writer;

    let own = explicit(&automaton.declarations, needs.hdta.checked(), diagnostics)?;
    let mut declarations = headed(automaton, own.text());
    for added in selections.declarations.into_iter().chain(protocol.tickets.iter().filter_map(|all| all.locals(family)))
    {
        declarations.join("\n", &Text::invented(added, cause));
    }
    Ok(Template {
        name: automaton.name.clone(),
        parameters: automaton.parameters.clone(),
        declarations: Code::compose(declarations, diagnostics)?,
        locations,
        initial: LocationId(automaton.initial.0),
        edges,
        look: automaton.look.clone(),
    })
}

struct Writer<'w, 'a> {
    family: &'w Family<'a>,
    needs: &'w Needs<'w, 'a>,
    protocol: &'w Protocol,
    selections: Selections,
    /// For each cube, the invariants that void a joint move into it.
    checks: List<CubeId, BTreeSet<String>>,
    /// What messages blame new code on.
    cause: Span,
    edges: Vec<Edge>,
    diagnostics: &'w mut Diagnostics,
}

impl<'a> Writer<'_, 'a> {
    fn cube(&self, id: CubeId) -> &'a Cube {
        &self.family.automaton.cubes[id]
    }

    fn code<T: Syntax>(&mut self, text: impl Into<String>) -> Result<Code<T>, Refused> {
        Code::invent(text, self.cause, self.diagnostics)
    }

    fn all_of(&mut self, parts: Vec<Text>) -> Result<Option<Code<Expr>>, Refused> {
        let parts = parts.iter().find(|part| part.as_str() == "false").map_or(parts.clone(), |only| vec![only.clone()]);
        let parts = parts.into_iter().filter(|part| !part.is_empty()).map(|part| Code::compose(part, self.diagnostics));
        conjunction(&parts.collect::<Result<Vec<_>, _>>()?, self.diagnostics)
    }

    /// A move is one edge, or two if this template has both the leader of a team and other members.
    fn halves(&mut self, step: Move) -> Result<(), Refused> {
        let family = self.family;
        let edge = self.cube(step.edge);
        self.cause = self.cube(step.cube()).name.span;
        let roles: &[bool] = match family.events[&step.edge].company {
            Company::Alone | Company::Sends => &[true],
            Company::Team(team) if family.processes[0] == self.needs.teams[team][0] => {
                &[true, false][..family.processes.len().min(2)]
            }
            Company::Receives | Company::Team(_) => &[false],
        };
        if roles.len() > 1 && edge.update.is_some() {
            let message = "several factors of one automaton run this `do` together, and must keep their order";
            return Err(self.diagnostics.error(edge.name.span, message));
        }
        roles.iter().try_for_each(|&leads| self.half(step, leads))
    }

    /// A move has one edge that `leads`. It runs first, and keeps the books of the whole move.
    fn half(&mut self, step: Move, leads: bool) -> Result<(), Refused> {
        let cube = self.cube(step.cube());
        let event = self.cube(step.edge);
        let protocol = self.protocol;
        let mut guard = Vec::new();
        let mut before = Vec::new();
        let mut after = Vec::new();
        if let Some(running) = protocol.running.as_ref().filter(|_| leads) {
            guard.extend(protocol.limit.filter(|_| step.starts).map(|limit| format!("{running} < {limit}")));
            after.push(format!("{running}{}", if step.starts { "++" } else { "--" }));
        }
        self.commitment(step, leads, &mut guard, &mut after);
        let sync = self.synchronisation(step, leads, &mut after).map(|sync| self.code(sync)).transpose()?;
        self.resets(step.from, &self.family.zeroed(step), leads, &mut before);
        after.extend(self.selections.updates(step));

        let select = cube.select.clone().filter(|_| step.starts);
        let exit = self.family.timings[step.from].exit.join(" ");
        if select.iter().flat_map(Code::tree).any(|binder| words_in(&exit).any(|word| word == binder.name.name)) {
            return Err(self.diagnostics.error(self.cause, "this `select` hides a name in the `exit` of its source"));
        }
        let update = event.update.as_ref().filter(|_| !step.starts);
        let update = update.map(|update| self.selections.recalled(step.edge, update, update.tree(), self.diagnostics));
        let update = update.transpose()?;
        let guard = guard.into_iter().map(|part| Text::invented(part, self.cause)).collect();
        let guard = [guard, self.entry(step)?].concat();
        let label = self.family.events[&step.edge].label(event).filter(|_| !step.starts);
        let edge = Edge {
            select,
            guard: self.all_of(guard)?,
            sync: sync.or(event.sync.clone()),
            update: self.updates(&before, update, &after)?,
            uncontrollable: event.uncontrollable,
            comment: label.map(|label| format!("label {label}")).unwrap_or_default(),
            look: coloured(&cube.look),
            ..self.edge(step.from, step.to)
        };
        self.edges.push(edge);
        Ok(())
    }

    fn edge(&self, from: CubeId, to: CubeId) -> Edge {
        Edge { source: LocationId(from.0), target: LocationId(to.0), span: self.cause, ..Edge::default() }
    }

    fn commitment(&mut self, step: Move, leads: bool, guard: &mut Vec<String>, updates: &mut Vec<String>) {
        let Some([count, barred]) = &self.protocol.committed else { return };
        let [leaves, enters] = [step.from, step.to].map(|end| self.cube(end).kind == LocationKind::Committed);
        if enters {
            updates.push(format!("{count}++"));
        } else if leaves {
            updates.push(format!("{count}--"));
            updates.extend((!leads).then(|| format!("{barred} = false")));
        } else if step.starts && self.family.events[&step.edge].company == Company::Alone {
            guard.push(format!("{count} == 0"));
        } else if step.starts && leads {
            updates.push(format!("{barred} = {count} > 0"));
            self.checks[step.to].insert(format!("!{barred}"));
        }
    }

    /// None for a start that keeps its own `sync`, and where no channel is needed.
    fn synchronisation(&mut self, step: Move, leads: bool, updates: &mut Vec<String>) -> Option<String> {
        let Protocol { moved, missing, teams, tickets, .. } = self.protocol;
        let (sync, is_counted) = match self.family.events[&step.edge].company {
            Company::Alone => (format!("{}!", moved.as_ref()?), false),
            Company::Sends | Company::Receives => {
                let tickets = tickets.as_ref()?;
                (tickets.handle(self.family, step, missing, updates)?, tickets.are_counted)
            }
            Company::Team(team) => {
                let team = teams[team].as_ref()?;
                let count =
                    if leads { format!("{missing} = {}", team.members.len() - 1) } else { format!("{missing}--") };
                updates.extend(team.is_broadcast.then_some(count));
                let channel = if step.starts { &team.start } else { &team.finish };
                (format!("{channel}{}", if leads { '!' } else { '?' }), team.is_broadcast)
            }
        };
        if is_counted && leads {
            self.checks[step.to].insert(format!("{missing} == 0"));
        }
        Some(sync)
    }

    /// The exit of `cube`, and the notes on it that stand in for lower bounds.
    fn resets(&self, cube: CubeId, zeroed: &[Cells], leads: bool, updates: &mut Vec<String>) {
        let since = self.protocol.since.iter().filter(|_| leads);
        updates.extend(self.family.timings[cube].exit.iter().chain(since).map(|clock| format!("{clock} = 0")));
        let flags = self.protocol.flags.iter().map(|(clock, flag)| (flag, zeroed[0].contains(*clock)));
        updates.extend(
            flags.filter(|&(_, is_reset)| leads || is_reset).map(|(flag, is_reset)| format!("{flag} = {is_reset}")),
        );
    }

    fn updates(
        &mut self,
        before: &[String],
        own: Option<Code<Expressions>>,
        after: &[String],
    ) -> Result<Option<Code<Expressions>>, Refused> {
        let Some(own) = own else {
            let all = [before, after].concat();
            return (!all.is_empty()).then(|| self.code(all.join(", "))).transpose();
        };
        let before: String = before.iter().map(|update| format!("{update}, ")).collect();
        let after: String = after.iter().map(|update| format!(", {update}")).collect();
        Code::compose(own.wrapped(&before, &after), self.diagnostics).map(Some)
    }

    /// The part of the target's `inv` that is checked ahead. On a channel a start needs all of it, because Uppaal
    /// reads only guards when it decides urgency and who receives a broadcast.
    fn entry(&mut self, step: Move) -> Result<Vec<Text>, Refused> {
        let family = self.family;
        let zeroed = self.family.zeroed(step);
        let conjuncts = &family.timings[step.to].conjuncts;
        let whole = step.starts && self.cube(step.edge).sync.is_some();
        let is_guarded =
            |place| self.needs.treatments.of(family, step.to, place).is_some_and(|how| how != Treatment::Difference);
        let last_to_fault =
            (0..conjuncts.len()).rfind(|&place| is_guarded(place) && conjuncts[place].at_zero.is_none());
        let mut parts = Vec::new();
        for (place, conjunct) in conjuncts.iter().enumerate() {
            let is_data = conjunct.atoms.is_empty() && (step.starts || last_to_fault.is_some_and(|last| place < last));
            if whole || is_data || is_guarded(place) {
                let message = "whether this event can start depends on which clock of an array was reset";
                let guard = lower_bounds::ahead(conjunct, &zeroed, whole);
                parts.push(guard.ok_or_else(|| self.diagnostics.error(self.cause, message))?);
            }
        }
        Ok(parts)
    }

    /// Loops on which a factor that waits in `cube` resets its exit clocks when others move.
    fn listen(&mut self, cube: CubeId) -> Result<(), Refused> {
        let mut resets = Vec::new();
        let protocol = self.protocol;
        let member = self.family.processes[0];
        self.resets(cube, &self.family.exit(cube), false, &mut resets);
        let others = protocol.teams.iter().flatten().filter(|team| !team.members.contains(&member));
        for channel in protocol.moved.iter().chain(others.flat_map(|team| [&team.start, &team.finish])) {
            let sync = Some(self.code(format!("{channel}?"))?);
            let update = self.updates(&resets, None, &[])?;
            self.edges.push(Edge { sync, update, ..self.edge(cube, cube) });
        }
        Ok(())
    }

    fn location(&mut self, id: CubeId) -> Result<Location, Refused> {
        let cube = self.cube(id);
        let protocol = self.protocol;
        let mut parts = Vec::new();
        let mut checks = std::mem::take(&mut self.checks[id]);
        for (place, conjunct) in self.family.timings[id].conjuncts.iter().enumerate() {
            let how = self.needs.treatments.of(self.family, id, place);
            if let Some(Treatment::Flag(clock)) = how {
                checks.insert(format!("!{}", protocol.flags[&clock]));
            }
            let since = protocol.since.as_deref().filter(|_| how == Some(Treatment::Difference));
            parts.push(lower_bounds::invariant(conjunct, since));
        }
        parts.extend(checks.into_iter().map(|check| Text::invented(check, cube.name.span)));
        let invariant = self.all_of(parts)?;
        let recalled =
            |code: Code<Expr>| self.selections.recalled(id, &code, std::slice::from_ref(code.tree()), self.diagnostics);
        let is_counted = cube.kind == LocationKind::Committed && protocol.committed.is_some();
        Ok(Location {
            name: cube.name.clone(),
            kind: if is_counted { LocationKind::Urgent } else { cube.kind },
            invariant: invariant.map(recalled).transpose()?,
            rate: cube.rate.clone(),
            comment: cube.comment.clone(),
            look: if cube.dim() == 0 { Look { unnamed: false, ..cube.look.clone() } } else { coloured(&cube.look) },
        })
    }
}
