//! From the `system` line, through partial instantiations, to processes.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Checked;
use super::checker::{Lowered, TypeChecker};
use super::names::{ProcessSet, Qualified, Scope, Symbol, suggestion};
use super::term::{Located, Root, Term};
use crate::lang::ir::{
    CellId, Edge, Expr, Feature, Interval, Node, NodeId, Place, Process, ProcessId, Role, Shape, Type,
};
use crate::lang::model::{Id, List, Name, Setting, TemplateId};
use crate::lang::syntax::Code;
use crate::lang::syntax::ast::{self, DeclarationKind, Declarations, Ident, Instantiation, Parameters};
use crate::limits;
use crate::source::{Diagnostics, Extent, MOST_DIAGNOSTICS, Refused, Text};

/// A template or an automaton.
pub trait Blueprint {
    /// `template` or `automaton`.
    const WORD: &'static str;
    const HYBRID: bool = false;
    fn name(&self) -> &Name;
    fn parameters(&self) -> &Code<Parameters>;
    fn declarations(&self) -> &Code<Declarations>;
    /// Checks the structure, which no parameter affects.
    fn shape(&self, diagnostics: &mut Diagnostics) -> Shape;
    fn behaviour<'a>(&'a self, checker: &mut TypeChecker<'a>) -> (List<NodeId, Node>, Vec<Edge>);
}

/// Something that takes arguments and leads to a process.
#[derive(Clone, Copy)]
struct Maker<'a> {
    kind: MakerKind<'a>,
    text: &'a Text,
    parameters: &'a [ast::Parameter],
    /// The globals that it sees.
    horizon: usize,
    depth: usize,
}

#[derive(Clone, Copy)]
enum MakerKind<'a> {
    Template(TemplateId),
    /// With the maker that it instantiates.
    Instance(&'a Instantiation, usize),
    /// A sequence chart, or an instantiation that is in error or of one.
    Inert,
}

/// The arguments of an instantiation, with all that is needed to evaluate them.
struct Caller<'a> {
    instantiation: &'a Instantiation,
    text: &'a Text,
    horizon: usize,
    scopes: Vec<Scope>,
}

enum Arguments<'a, 'v> {
    Written(Caller<'a>),
    Free(&'v [i64]),
    MadeUp,
}

struct Instantiator<'a, B> {
    checker: TypeChecker<'a>,
    blueprints: &'a List<TemplateId, B>,
    makers: Vec<Maker<'a>>,
    used: Vec<bool>,
    by_name: FxHashMap<&'a str, usize>,
}

pub fn check<'a, B: Blueprint>(
    setting: &'a Setting,
    blueprints: &'a List<TemplateId, B>,
    diagnostics: &'a mut Diagnostics,
) -> Lowered<Checked> {
    let mut checker = TypeChecker::new(
        Cow::Owned(Default::default()),
        Cow::Owned(Default::default()),
        setting.globals.text(),
        diagnostics,
    );
    let shapes = blueprints.iter().map(|blueprint| blueprint.shape(checker.diagnostics)).collect();
    let system = checker.system.to_mut();
    (system.shapes, system.hybrid) = (shapes, B::HYBRID);
    system.program.clocks.push(CellId(0));
    let mut this =
        Instantiator { checker, blueprints, makers: Vec::new(), used: Vec::new(), by_name: FxHashMap::default() };
    for (id, blueprint) in blueprints.pairs() {
        let name = blueprint.name();
        let code = blueprint.parameters();
        let maker =
            Maker { kind: MakerKind::Template(id), text: code.text(), parameters: code.tree(), horizon: 0, depth: 0 };
        if this.add(&name.text, maker) {
            this.checker.diagnostics.error(name.span, format!("two {}s are named `{name}`", B::WORD));
        }
    }
    for chart in setting.charts() {
        this.checker.feature(Feature::SequenceCharts);
        this.add(
            chart,
            Maker { kind: MakerKind::Inert, text: setting.globals.text(), parameters: &[], horizon: 0, depth: 0 },
        );
    }
    this.declarations(setting.globals.text(), setting.globals.tree(), "global declarations");
    let horizon = this.checker.names.globals.len();
    this.makers[..blueprints.len()].iter_mut().for_each(|maker| maker.horizon = horizon);
    this.declarations(setting.system.text(), &setting.system.tree().declarations, "system declarations");
    this.warn_of_shared_names(setting);
    this.processes(&setting.system);
    this.checker.progress(&setting.system);
    this.check_unused();
    this.checker.rank_channels();
    this.checker.finish(B::WORD == "automaton")
}

impl<'a, B: Blueprint> Instantiator<'a, B> {
    /// Tells whether the name was taken.
    fn add(&mut self, name: &'a str, maker: Maker<'a>) -> bool {
        self.makers.push(maker);
        self.used.push(false);
        self.by_name.insert(name, self.makers.len() - 1).is_some()
    }

    fn find(&mut self, name: &Ident) -> Lowered<usize> {
        self.by_name.get(name.name.as_str()).copied().ok_or_else(|| {
            if matches!(self.checker.lookup(&name.name), Some(Symbol::Broken)) {
                return Refused;
            }
            let few = self.checker.diagnostics.errors() < MOST_DIAGNOSTICS;
            let hint = few.then(|| suggestion(&name.name, self.by_name.keys().copied())).flatten();
            self.checker.error_with(name.at, format!("no {} or process is named `{}`", B::WORD, name.name), hint)
        })
    }

    fn declarations(&mut self, text: &'a Text, declarations: &'a Declarations, part: &str) {
        self.checker.text = text;
        let mark = self.checker.diagnostics.mark();
        for declaration in declarations {
            let DeclarationKind::Instantiation(instantiation) = &declaration.kind else {
                self.checker.declaration(declaration);
                continue;
            };
            let name = &instantiation.name;
            let horizon = self.checker.names.globals.len();
            let mut maker =
                Maker { kind: MakerKind::Inert, text, parameters: &instantiation.parameters, horizon, depth: 0 };
            match self.find(&instantiation.template).map(|index| (index, self.makers[index])) {
                Ok((_, Maker { kind: MakerKind::Inert, .. })) | Err(_) => {}
                Ok((_, target)) if target.depth >= limits::CALL_DEPTH => {
                    self.checker
                        .limit(name.at, format!("instantiations chain beyond the limit of {}", limits::CALL_DEPTH));
                }
                Ok((index, target)) => {
                    let wanted = target.parameters.len();
                    let given = instantiation.arguments.len();
                    if self.checker.arity(&instantiation.template.name, wanted, given, declaration.at).is_ok() {
                        (maker.kind, maker.depth) = (MakerKind::Instance(instantiation, index), target.depth + 1);
                    }
                }
            }
            let hides_template =
                self.by_name.get(name.name.as_str()).is_some_and(|&index| index < self.blueprints.len());
            if self.add(&name.name, maker) && !hides_template {
                self.checker.error(name.at, format!("`{}` is declared twice", name.name));
            }
        }
        self.checker.diagnostics.name_part(mark, || part.into());
    }

    /// We keep templates and processes apart from variables. Uppaal has one name space for all.
    fn warn_of_shared_names(&mut self, setting: &Setting) {
        let system = &setting.system;
        let instances = system.tree().declarations.iter().filter_map(|declaration| match &declaration.kind {
            DeclarationKind::Instantiation(Instantiation { name, .. }) => {
                Some((&name.name, system.text().span(name.at)))
            }
            _ => None,
        });
        let templates = self.blueprints.iter().map(|blueprint| (&blueprint.name().text, blueprint.name().span));
        for (name, span) in templates.chain(instances) {
            if self.checker.names.globals.get(name).is_some_and(|(_, symbol)| !matches!(symbol, Symbol::Broken)) {
                self.checker.diagnostics.warn(span, format!("`{name}` is also a global name, which Uppaal refuses"));
            }
        }
    }

    fn enter(&mut self, maker: Maker<'a>) {
        (self.checker.text, self.checker.horizon, self.checker.scopes) =
            (maker.text, maker.horizon, vec![Scope::default()]);
        self.checker.frame.height = 0;
    }

    /// The ranges of the parameters that the `system` line leaves open.
    fn free_ranges(&mut self, maker: Maker<'a>, listed: &str) -> Lowered<Vec<Interval>> {
        self.enter(maker);
        self.checker.each(maker.parameters, |checker, parameter| {
            let ty = checker.parameter_type(parameter)?.ty;
            if matches!(ty, Type::Int(Some(_)) | Type::Scalar { .. }) && !parameter.reference {
                return Ok(ty.range(false));
            }
            let message = format!(
                "`{listed}` is on the `system` line, so `{}` must be a bounded integer or a scalar",
                parameter.name.name
            );
            Err(checker.error_with(
                parameter.name.at,
                message,
                Some(format!("give it a range, or list an instance such as `Q = {listed}(...);`")),
            ))
        })
    }

    fn processes(&mut self, system: &'a Code<ast::System>) {
        let mut sets = Vec::new();
        let mut count = 0usize;
        for (entry, (name, priority)) in system.tree().processes.iter().enumerate() {
            self.checker.text = system.text();
            let Ok(index) = self.find(name) else { continue };
            if matches!(self.makers[index].kind, MakerKind::Inert) {
                if self.checker.diagnostics.errors() == 0 {
                    self.checker.error(name.at, "a sequence chart cannot be a process");
                }
                continue;
            }
            let Ok(parameters) = self.free_ranges(self.makers[index], &name.name) else { continue };
            self.checker.text = system.text();
            if Interval::tuples(&parameters) == 0 {
                let message = format!("a parameter of `{}` has an empty range, so it makes no process", name.name);
                self.checker.diagnostics.warn(self.checker.span(name.at), message);
            }
            let set = ProcessSet { first: ProcessId::new(count), parameters: parameters.clone() };
            count = count.saturating_add(Interval::tuples(&parameters));
            if count > limits::PROCESSES {
                self.checker
                    .limit(name.at, format!("the system has more than the limit of {} processes", limits::PROCESSES));
                return;
            } else if self.checker.names.to_mut().sets.insert(name.name.clone(), set).is_some() {
                self.checker.error(name.at, format!("`{}` is listed twice", name.name));
            }
            sets.push((entry, name, *priority, index, parameters));
        }
        self.allocate_locations(count);
        for (entry, name, priority, index, ranges) in sets {
            if priority > 0 {
                self.checker.feature(Feature::ProcessPriorities);
            }
            for values in (0..Interval::tuples(&ranges)).map(|index| Interval::tuple(&ranges, index)) {
                let id = ProcessId::new(self.checker.system.processes.len());
                self.checker.owner = Some(id);
                let errors = self.checker.diagnostics.errors();
                let Ok((template, nodes, edges)) = self.make(index, Arguments::Free(&values)) else { break };
                let list = values.iter().map(i64::to_string).collect::<Vec<_>>().join(",");
                let name =
                    if values.is_empty() { name.name.clone() } else { format!("{name}({list})", name = name.name) };
                let members = self.checker.scopes.pop().unwrap_or_default();
                self.checker.names.to_mut().members.push(members);
                let system = self.checker.system.to_mut();
                let cell = system.location(id);
                let shape = &system.shapes[template];
                system.program.roles[cell] = Role::Integer(0, shape.nodes.len() as i32 - 1);
                system.program.initial[cell.index()] = shape.initial.0.into();
                system.processes.push(Process { name, template, entry, priority, nodes, edges });
                if self.checker.diagnostics.errors() > errors {
                    break;
                }
            }
        }
        (self.checker.scopes, self.checker.horizon) = (Vec::new(), usize::MAX);
        for (used, feature) in
            [(system.tree().has_gantt, Feature::Gantt), (!system.tree().progress.is_empty(), Feature::ProgressMeasures)]
        {
            if used {
                self.checker.feature(feature);
            }
        }
    }

    fn allocate_locations(&mut self, count: usize) {
        let system = self.checker.system.to_mut();
        system.dim = system.program.roles.push(Role::Integer(0, 0));
        system.locations = CellId::new(system.program.roles.len());
        (0..count).for_each(|_| _ = system.program.roles.push(Role::Integer(0, 0)));
        system.program.initial.resize(system.program.roles.len(), 0);
    }

    fn check_unused(&mut self) {
        self.checker.pretending = true;
        for index in (0..self.makers.len()).rev() {
            if !self.used[index] {
                let program = &self.checker.system.program;
                let sizes =
                    (program.roles.len(), program.clocks.len(), program.variables.len(), program.functions.len());
                _ = self.make(index, Arguments::MadeUp);
                let program = &mut self.checker.system.to_mut().program;
                program.roles.truncate(sizes.0);
                program.initial.truncate(sizes.0);
                program.clocks.truncate(sizes.1);
                program.variables.truncate(sizes.2);
                program.functions.truncate(sizes.3);
            }
        }
    }

    /// Makes one process. Its scope is the checker's only one afterwards.
    fn make(
        &mut self,
        index: usize,
        mut arguments: Arguments<'a, '_>,
    ) -> Lowered<(TemplateId, List<NodeId, Node>, Vec<Edge>)> {
        let maker = self.makers[index];
        let was_used = std::mem::replace(&mut self.used[index], true);
        self.enter(maker);
        let errors = self.checker.diagnostics.errors();
        let mark = self.checker.diagnostics.mark();
        let types = self.checker.parameter_types(maker.parameters);
        for (position, (parameter, ty)) in maker.parameters.iter().zip(types).enumerate() {
            let symbol = ty.and_then(|ty| match &mut arguments {
                Arguments::Written(caller) => self.checker.written_argument(caller, position, parameter, ty),
                Arguments::Free(values) => self.checker.allocate(&parameter.name, ty, vec![values[position]]),
                Arguments::MadeUp => self.checker.made_up_argument(parameter, ty),
            });
            self.checker.declare(&parameter.name, symbol);
        }
        match maker.kind {
            MakerKind::Instance(instantiation, target) if self.checker.diagnostics.errors() == errors => {
                let scopes = std::mem::take(&mut self.checker.scopes);
                self.make(
                    target,
                    Arguments::Written(Caller { instantiation, text: maker.text, horizon: maker.horizon, scopes }),
                )
            }
            MakerKind::Template(id) if !(was_used && self.checker.pretending) => {
                let blueprint = &self.blueprints[id];
                let part = |what| format!("{} {}, {what}", B::WORD, blueprint.name());
                if !matches!(arguments, Arguments::Written(_)) {
                    self.checker.diagnostics.name_part(mark, || part("parameters"));
                }
                self.checker.label(
                    blueprint.declarations(),
                    || part("declarations"),
                    |checker, declarations| {
                        declarations.iter().for_each(|declaration| checker.declaration(declaration));
                    },
                );
                let shape = &self.checker.system.shapes[id];
                let scope = &self.checker.scopes[0];
                let clash =
                    scope.keys().find_map(|name| shape.by_name.get(name)).map(|&node| shape.nodes[node].clone());
                self.checker.grow(4 * shape.nodes.len(), Extent::default())?;
                if let Some(node) = clash {
                    self.checker
                        .diagnostics
                        .error(node.span, format!("`{}` is also the name of a variable or parameter here", node.name));
                }
                let (nodes, edges) = blueprint.behaviour(&mut self.checker);
                self.checker.grow(8 * edges.len(), Extent::default())?;
                Ok((id, nodes, edges))
            }
            _ => Err(Refused),
        }
    }
}

impl<'a> TypeChecker<'a> {
    fn written_argument(
        &mut self,
        caller: &mut Caller<'a>,
        position: usize,
        parameter: &ast::Parameter,
        ty: Qualified,
    ) -> Lowered<Symbol> {
        let swap = |this: &mut Self, caller: &mut Caller<'a>| {
            std::mem::swap(&mut this.text, &mut caller.text);
            std::mem::swap(&mut this.horizon, &mut caller.horizon);
            std::mem::swap(&mut this.scopes, &mut caller.scopes);
        };
        swap(self, caller);
        let argument = &caller.instantiation.arguments[position];
        let bound = if parameter.reference { self.reference(argument, &parameter.name.name, &ty) } else { Ok(None) };
        let values = if matches!(bound, Ok(None)) {
            self.constant_values(argument, &ty.ty, ty.constant)
        } else {
            Ok(Vec::new())
        };
        swap(self, caller);
        match bound? {
            Some(located) => Ok(Symbol::Variable(located)),
            None => self.allocate(&parameter.name, ty, values?),
        }
    }

    /// The variable that a reference parameter is bound to; none if a constant reference is given a value.
    fn reference(&mut self, argument: &ast::Expr, name: &str, ty: &Qualified) -> Lowered<Option<Located>> {
        let mut found = None;
        let address = self.constant(argument.at, |this| match this.term(argument)? {
            Term::Place(located) if Self::binds(&located, ty) && located.root == Root::State => {
                found = Some(located.root);
                Ok(Expr::address(located.place))
            }
            _ if ty.constant => Ok(Expr::TRUE),
            term => Err(this.bad_reference(name, &ty.ty, &term, argument.at)),
        })?;
        let place = Place::global(CellId(address as u32));
        Ok(found.map(|root| Located { place, ty: ty.ty.clone(), root, mutable: !ty.constant }))
    }

    fn made_up_argument(&mut self, parameter: &ast::Parameter, ty: Qualified) -> Lowered<Symbol> {
        let mut values = self.default_values(&ty.ty, parameter.name.at)?;
        if ty.ty == Type::INT {
            values[0] = 1;
        }
        self.allocate(&parameter.name, ty, values)
    }
}
