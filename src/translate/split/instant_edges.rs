//! Cuts the edges of one template in two.

use rustc_hash::FxHashSet;

use super::instant_form::Form;
use super::instant_look::halves;
use super::stores::{Store, store};
use crate::lang::ir::Process;
use crate::lang::model::{Automaton, Edge, List, Location, LocationId, LocationKind, Name, Template};
use crate::lang::syntax::ast::{Expr, Expressions};
use crate::lang::syntax::{Code, Syntax};
use crate::source::{Diagnostics, Refused, Span, Text};
use crate::translate::fuse::{conjunction, move_branchpoints_last};
use crate::translate::instantaneous::Timer;
use crate::translate::names::{Names, words_in};

/// How the templates of a network keep their events apart.
pub struct Protocol {
    pub form: Form,
    /// The flag that holds between the halves of an event.
    pub busy: String,
    /// The broadcast channel on which edges that started together finish.
    pub done: String,
}

/// `template` is `automaton` fused, and `processes` are its processes.
pub fn split_template(
    template: &mut Template,
    automaton: &Automaton,
    timer: Timer<'_>,
    processes: &[&Process],
    protocol: &Protocol,
    names: Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<(), Refused> {
    let mut splitter = Splitter {
        protocol,
        timer: timer.name,
        processes,
        names,
        cause: template.name.span,
        locations: std::mem::take(&mut template.locations),
        edges: Vec::new(),
        declarations: Vec::from_iter(timer.is_local.then(|| format!("clock {};", timer.name))),
        heard: None,
        diagnostics,
    };
    if protocol.form == Form::Eager
        && template
            .edges
            .iter()
            .any(|edge| receives(edge) && (splitter.branches(edge.source) || splitter.branches(edge.target)))
    {
        let heard = splitter.names.fresh("heard");
        splitter.declarations.push(format!("bool {heard} = false;"));
        splitter.heard = Some(heard);
    }
    let cubes = automaton.cubes.iter().filter(|cube| cube.dim() == 1);
    for (index, (edge, cube)) in template.edges.iter().zip(cubes).enumerate() {
        splitter.cause = edge.span;
        match protocol.form {
            Form::Lazy => splitter.lazy(edge, &cube.name, index)?,
            Form::Eager => splitter.eager(edge, &cube.name)?,
        }
    }
    let Splitter { locations, edges, declarations: added, .. } = splitter;
    let mut declarations = template.declarations.text().clone();
    declarations.join("\n", &Text::invented(added.join("\n"), template.name.span));
    template.declarations = Code::compose(declarations, diagnostics)?;
    (template.locations, template.edges) = (locations, edges);
    move_branchpoints_last(template);
    Ok(())
}

struct Splitter<'a> {
    protocol: &'a Protocol,
    timer: &'a str,
    processes: &'a [&'a Process],
    names: Names<'a>,
    /// What messages blame new code on.
    cause: Span,
    locations: List<LocationId, Location>,
    edges: Vec<Edge>,
    declarations: Vec<String>,
    /// The flag that tells a branch whether it or an edge before it received.
    heard: Option<String>,
    diagnostics: &'a mut Diagnostics,
}

impl Splitter<'_> {
    fn lazy(&mut self, edge: &Edge, name: &Name, index: usize) -> Result<(), Refused> {
        if self.branches(edge.source) {
            self.edges.push(edge.clone());
            return Ok(());
        }
        let (mut start, mut finish) = self.cut(edge, name, None)?;
        let used: FxHashSet<_> = edge.update.iter().flat_map(|update| words_in(update.as_str())).collect();
        let [mut saves, mut tests, mut clears] = [const { Vec::new() }; 3];
        let mut selects = Text::default();
        for (select, (position, binder)) in
            edge.select.iter().flat_map(|code| code.tree().iter().enumerate().map(move |b| (code, b)))
        {
            let value = &binder.name.name;
            if used.contains(value.as_str()) {
                let types = self.processes.iter().map(|process| &process.edges[index].select[position].1);
                let Store { name: store, declaration, clear } =
                    store(self.names.fresh(&format!("{name}_{value}")), select.text(), binder, types);
                self.declarations.push(declaration);
                clears.extend(clear);
                saves.push(format!("{store} = {value}"));
                tests.push(format!("{value} == {store}"));
                selects.join(", ", &select.text().slice(binder.name.at.to(binder.ty.at)));
            }
        }
        self.open(&mut start, None, saves)?;
        finish.select = (!selects.is_empty()).then(|| Code::compose(selects, self.diagnostics)).transpose()?;
        finish.guard = (!tests.is_empty()).then(|| self.code(tests.join(" && "))).transpose()?;
        self.close(&mut finish, edge.sync.as_ref().map(|sync| sync.tree().sends), edge.update.as_ref(), clears)?;
        self.edges.extend([start, finish]);
        Ok(())
    }

    /// The invariant of the target must hold in the middle location, so with branches that comes after the last one.
    fn eager(&mut self, edge: &Edge, name: &Name) -> Result<(), Refused> {
        let (mut start, finish) = if self.branches(edge.target) {
            (edge.clone(), None)
        } else {
            let invariant = self.locations[edge.target].invariant.clone();
            self.cut(edge, name, invariant).map(|(start, finish)| (start, Some(finish)))?
        };
        if !self.branches(edge.source) {
            let heard = self.heard.iter().filter(|_| finish.is_none() && receives(edge));
            self.open(&mut start, edge.update.as_ref(), heard.map(|heard| format!("{heard} = true")).collect())?;
        } else if let Some(heard) = self.heard.clone().filter(|_| receives(edge)) {
            start.update = self.extended(edge.update.as_ref(), &[format!("{heard} = true")])?;
        }
        self.edges.push(start);
        let Some(mut finish) = finish else { return Ok(()) };
        let sends =
            if self.branches(edge.source) { Some(true) } else { edge.sync.as_ref().map(|sync| sync.tree().sends) };
        if let Some(heard) = self.heard.clone().filter(|_| self.branches(edge.source)) {
            let mut follows = Edge { guard: Some(self.code(heard.clone())?), ..finish.clone() };
            self.close(&mut follows, Some(false), None, vec![format!("{heard} = false")])?;
            self.edges.push(follows);
            finish.guard = Some(self.code(format!("!{heard}"))?);
        }
        self.close(&mut finish, sends, None, Vec::new())?;
        self.edges.push(finish);
        Ok(())
    }

    /// Adds the middle location. The first half has the labels of `edge`, and the second none yet.
    fn cut(&mut self, edge: &Edge, name: &Name, invariant: Option<Code<Expr>>) -> Result<(Edge, Edge), Refused> {
        let [first, look, second] = halves(&edge.look);
        let bounds: Vec<_> = [self.code(format!("{} <= 0", self.timer))?].into_iter().chain(invariant).collect();
        let invariant = conjunction(&bounds, self.diagnostics)?;
        let kind = LocationKind::Committed;
        let middle = self.locations.push(Location { name: name.clone(), kind, invariant, look, ..Location::default() });
        let finish = Edge {
            source: middle,
            target: edge.target,
            uncontrollable: edge.uncontrollable,
            comment: edge.comment.clone(),
            look: second,
            span: edge.span,
            ..Edge::default()
        };
        Ok((Edge { target: middle, comment: String::new(), look: first, ..edge.clone() }, finish))
    }

    /// Makes `start` the beginning of an event. A receiver only follows its sender.
    fn open(
        &mut self,
        start: &mut Edge,
        update: Option<&Code<Expressions>>,
        mut more: Vec<String>,
    ) -> Result<(), Refused> {
        more.insert(0, format!("{} = 0", self.timer));
        if !receives(start) {
            let idle = self.code(format!("!{}", self.protocol.busy))?;
            let guards: Vec<_> = [idle].into_iter().chain(start.guard.take()).collect();
            start.guard = conjunction(&guards, self.diagnostics)?;
            more.push(format!("{} = true", self.protocol.busy));
        }
        start.update = self.extended(update, &more)?;
        Ok(())
    }

    /// Makes `finish` the end of an event, in which the edge `sends` or receives if it synchronises.
    fn close(
        &mut self,
        finish: &mut Edge,
        sends: Option<bool>,
        update: Option<&Code<Expressions>>,
        mut more: Vec<String>,
    ) -> Result<(), Refused> {
        let Protocol { busy, done, .. } = self.protocol;
        finish.sync = sends.map(|sends| self.code(format!("{done}{}", if sends { "!" } else { "?" }))).transpose()?;
        more.extend((sends != Some(false)).then(|| format!("{busy} = false")));
        finish.update = self.extended(update, &more)?;
        Ok(())
    }

    fn extended(
        &mut self,
        update: Option<&Code<Expressions>>,
        more: &[String],
    ) -> Result<Option<Code<Expressions>>, Refused> {
        match (update, more.join(", ")) {
            (_, more) if more.is_empty() => Ok(update.cloned()),
            (Some(update), more) => Code::compose(update.wrapped("", &format!(", {more}")), self.diagnostics).map(Some),
            (None, more) => self.code(more).map(Some),
        }
    }

    fn code<T: Syntax>(&mut self, text: String) -> Result<Code<T>, Refused> {
        Code::invent(text, self.cause, self.diagnostics)
    }

    fn branches(&self, location: LocationId) -> bool {
        self.locations[location].kind == LocationKind::Branchpoint
    }
}

fn receives(edge: &Edge) -> bool {
    edge.sync.as_ref().is_some_and(|sync| !sync.tree().sends)
}
