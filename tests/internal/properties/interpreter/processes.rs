//! Makes the processes of a network, with an edge for each selected value and for each way through branchpoints.

use std::ops::Range;

use super::machine::Machine;
use super::names::{Meaning, Names, Type};
use super::{Run, Stop};
use crate::lang::model::{LocationId, LocationKind, Network, Template};
use crate::lang::syntax::ast::{Declaration, DeclarationKind, Expr, ExprKind, Instantiation, Parameter, Sync};
use crate::source::Extent;

/// A piece of code, with the names that it sees.
pub type Closure<'a, T> = (&'a T, Names<'a>);

#[derive(Clone)]
pub struct Edge<'a> {
    pub target: usize,
    pub guard: Option<Closure<'a, Expr>>,
    pub sync: Option<Closure<'a, Sync>>,
    /// That of the edge into a branchpoint comes before that of the branch.
    pub updates: Vec<Closure<'a, [Expr]>>,
}

pub struct Process<'a> {
    pub name: String,
    pub template: &'a Template,
    pub priority: u32,
    pub names: Names<'a>,
    /// By their source.
    pub edges: Vec<Vec<Edge<'a>>>,
}

#[derive(Default)]
pub struct System<'a> {
    /// In the initial state.
    pub machine: Machine,
    pub processes: Vec<Process<'a>>,
    /// What queries see.
    pub names: Names<'a>,
    /// The name and the address of each integer and `bool` that is no constant.
    pub variables: Vec<(String, usize)>,
    pub before_update: Vec<Closure<'a, [Expr]>>,
    pub after_update: Vec<Closure<'a, [Expr]>>,
    /// The addresses of the channels that `chan priority` lists, with their level.
    pub channel_levels: Vec<(Range<usize>, usize)>,
    pub default_level: usize,
    /// Each with the names that its arguments see.
    instantiations: Vec<Closure<'a, Instantiation>>,
}

pub fn name_in_set(set: &str, values: &[i32]) -> String {
    let values: Vec<_> = values.iter().map(i32::to_string).collect();
    if values.is_empty() { set.into() } else { format!("{set}({})", values.join(",")) }
}

impl<'a> System<'a> {
    pub fn new(network: &'a Network) -> Run<Self> {
        let mut system = Self::default();
        let listing = network.setting.system.tree();
        let globals = system.declare(network.setting.globals.tree(), Names::predeclared(), "")?;
        system.names = system.declare(&listing.declarations, globals.clone(), "")?;
        for (listed, priority) in &listing.processes {
            let instantiation = system.instantiations.iter().find(|(it, _)| it.name.name == listed.name).cloned();
            let template = instantiation.as_ref().map_or(listed, |(it, _)| &it.template);
            let template = network.templates.iter().find(|it| it.name.text == template.name);
            let template = template.ok_or(Stop::Beyond("a chain of instantiations"))?;
            let parameters = template.parameters.tree();
            let free = instantiation.as_ref().map_or(parameters, |(it, _)| &it.parameters);
            let outside = instantiation.as_ref().map_or(&globals, |(_, names)| names);
            for (index, values) in system.combinations(free, outside)?.iter().enumerate() {
                let literal = |value: &i32| Expr { kind: ExprKind::Int(*value), at: Extent::default() };
                let literals: Vec<_> = values.iter().map(literal).collect();
                let mut names = system.machine.bind(free, &literals, outside, outside.clone())?;
                if let Some((instantiation, _)) = &instantiation {
                    names = system.machine.bind(parameters, &instantiation.arguments, &names, globals.clone())?;
                }
                let process = system.add(name_in_set(&listed.name, values), template, *priority, names)?;
                if index == 0 {
                    system.names = system.names.with(&listed.name, process);
                }
            }
        }
        Ok(system)
    }

    /// All values of free parameters. The last varies fastest.
    fn combinations(&mut self, free: &[Parameter], names: &Names<'a>) -> Run<Vec<Vec<i32>>> {
        let mut all = vec![Vec::new()];
        for parameter in free {
            let range = self.machine.range(&parameter.ty, names)?;
            let longer =
                |values: &Vec<i32>| range.clone().map(|value| [&values[..], &[value]].concat()).collect::<Vec<_>>();
            all = all.iter().flat_map(longer).collect();
        }
        Ok(all)
    }

    /// The names of the variables start with `prefix`.
    fn declare(&mut self, declarations: &'a [Declaration], mut names: Names<'a>, prefix: &str) -> Run<Names<'a>> {
        for declaration in declarations {
            self.machine.declare(declaration, &mut names)?;
            match &declaration.kind {
                DeclarationKind::Variables(group) if !group.ty.constant => {
                    group.names.iter().for_each(|variable| self.list(prefix, &variable.name.name, &names));
                }
                DeclarationKind::Instantiation(it) => self.instantiations.push((it, names.clone())),
                DeclarationKind::Hook { before: true, updates } => self.before_update.push((updates, names.clone())),
                DeclarationKind::Hook { before: false, updates } => self.after_update.push((updates, names.clone())),
                DeclarationKind::ChannelPriorities(levels) => {
                    for (level, channels) in levels.iter().enumerate() {
                        for channel in channels {
                            match channel {
                                Some(it) => self.channel_levels.push((self.machine.place(it, &names)?.cells(), level)),
                                None => self.default_level = level,
                            }
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(names)
    }

    /// Adds the cells of a variable to those by which states are named.
    fn list(&mut self, prefix: &str, name: &str, names: &Names<'a>) {
        let Some(Meaning::Place(place)) = names.get(name) else { unreachable!("it has just been declared") };
        for ((name, ty), address) in place.ty.cells(&format!("{prefix}{name}")).into_iter().zip(place.cells()) {
            if matches!(ty, Type::Integer(_) | Type::Bool) {
                self.variables.push((name, address));
            }
        }
    }

    /// Adds a process whose parameters are bound in `names`, and gives what its name means in a query.
    fn add(&mut self, name: String, template: &'a Template, priority: u32, names: Names<'a>) -> Run<Meaning<'a>> {
        let prefix = format!("{name}.");
        for parameter in template.parameters.tree().iter().filter(|it| !it.reference && !it.ty.constant) {
            self.list(&prefix, &parameter.name.name, &names);
        }
        let names = self.declare(template.declarations.tree(), names, &prefix)?;
        let number = self.processes.len();
        let mut members = names.clone();
        let mut edges = Vec::new();
        for (id, location) in template.locations.pairs() {
            members = members.with(&location.name.text, Meaning::Location(number, edges.len()));
            edges.push(self.edges_from(id, template, &names)?);
        }
        let meaning = Meaning::Process(members);
        self.names = self.names.with(&name, meaning.clone());
        self.machine.locations.push(template.initial.0 as usize);
        self.processes.push(Process { name, template, priority, names, edges });
        Ok(meaning)
    }

    fn edges_from(&mut self, source: LocationId, template: &'a Template, names: &Names<'a>) -> Run<Vec<Edge<'a>>> {
        let mut edges = Vec::new();
        for edge in template.edges.iter().filter(|edge| edge.source == source) {
            let mut selections = vec![names.clone()];
            for binder in edge.select.iter().flat_map(|select| select.tree()) {
                let wider = selections.iter().map(|names| self.machine.each(binder, names));
                selections = wider.collect::<Run<Vec<_>>>()?.concat();
            }
            for selected in selections {
                let first = Edge {
                    target: edge.target.0 as usize,
                    guard: edge.guard.as_ref().map(|guard| (guard.tree(), selected.clone())),
                    sync: edge.sync.as_ref().map(|sync| (sync.tree(), selected.clone())),
                    updates: Vec::from_iter(edge.update.as_ref().map(|update| (&update.tree()[..], selected))),
                };
                if template.locations[edge.target].kind != LocationKind::Branchpoint {
                    edges.push(first);
                    continue;
                }
                for branch in self.edges_from(edge.target, template, names)? {
                    edges.push(first.clone().then(branch)?);
                }
            }
        }
        Ok(edges)
    }
}

impl Edge<'_> {
    /// The one transition that an edge into a branchpoint makes with a branch.
    fn then(mut self, branch: Self) -> Run<Self> {
        if branch.guard.is_some() || (self.sync.is_some() && branch.sync.is_some()) {
            return Err(Stop::Beyond("a guard or a second synchronisation on a branch"));
        }
        self.target = branch.target;
        self.sync = self.sync.or(branch.sync);
        self.updates.extend(branch.updates);
        Ok(self)
    }
}
