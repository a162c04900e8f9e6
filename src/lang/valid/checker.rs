//! The state that all parts of validation share.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Checked;
use super::names::{Names, Scope, Symbol, suggestion};
use super::priorities::Ranking;
use super::term::Root;
use crate::lang::ir::{Expr, Fault, FaultKind, Feature, Machine, Maths, ProcessId, System, Type, Value, WatchId};
use crate::lang::syntax::ast::Ident;
use crate::lang::syntax::words;
use crate::limits;
use crate::source::{Diagnostic, Diagnostics, Extent, MOST_DIAGNOSTICS, Refused, Span, Text};

pub type Lowered<T> = Result<T, Refused>;

pub struct TypeChecker<'a> {
    pub system: Cow<'a, System>,
    pub names: Cow<'a, Names>,
    pub diagnostics: &'a mut Diagnostics,
    pub implicit_values: FxHashMap<Span, Option<String>>,
    awkward_names: FxHashMap<String, bool>,
    pub beyond_networks: Option<Diagnostic>,
    /// The declarations `chan priority` so far.
    pub rankings: Vec<Ranking>,
    /// The strings that `names` does not know. A query must not copy all names to add one.
    pub new_strings: FxHashMap<String, Value>,
    /// The text that extents count in.
    pub text: &'a Text,
    /// The scopes inside the global one, innermost last.
    pub scopes: Vec<Scope>,
    /// Only the globals with a lower number are visible.
    pub horizon: usize,
    /// The process whose variables are being allocated.
    pub owner: Option<ProcessId>,
    /// Parameters have made-up values, so errors that depend on values are not errors.
    pub pretending: bool,
    pub query: Option<InQuery>,
    pub frame: Frame,
    pub effects: Effects,
    watches: FxHashMap<Span, WatchId>,
    nodes: usize,
    fuel: u64,
}

#[derive(Clone, Copy, Default)]
pub struct InQuery {
    pub has_cubes: bool,
    /// The query has named `@dim`, an edge or a cube.
    pub names_cubes: bool,
    /// Only errors are wanted, so quantifiers are not unrolled.
    pub shallow: bool,
}

#[derive(Clone, Default)]
pub struct Frame {
    pub height: u32,
    pub peak: u32,
    pub changed: Vec<std::ops::Range<u32>>,
    /// The name and the result type of the function being checked.
    pub name: String,
    pub result: Option<Type>,
    pub call_depth: usize,
}

/// What the code lowered so far does, for the static rules on side effects and constants.
#[derive(Clone, Default)]
pub struct Effects {
    pub reads_state: bool,
    pub lowest_slot_read: Option<u32>,
    /// Each assignment's target and place.
    pub writes: Vec<(Root, Extent)>,
}

impl<'a> TypeChecker<'a> {
    pub fn new(
        system: Cow<'a, System>,
        names: Cow<'a, Names>,
        text: &'a Text,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            system,
            names,
            diagnostics,
            implicit_values: FxHashMap::default(),
            awkward_names: FxHashMap::default(),
            beyond_networks: None,
            rankings: Vec::new(),
            new_strings: FxHashMap::default(),
            text,
            scopes: Vec::new(),
            horizon: usize::MAX,
            owner: None,
            pretending: false,
            query: None,
            frame: Frame::default(),
            effects: Effects::default(),
            watches: FxHashMap::default(),
            nodes: 0,
            fuel: limits::CONSTANT_STEPS,
        }
    }

    pub fn finish(self, has_cubes: bool) -> Lowered<Checked> {
        self.diagnostics.verdict()?;
        let system = self.system.into_owned();
        let names = Names { strings: self.new_strings, ..self.names.into_owned() };
        Ok(Checked {
            system,
            names,
            implicit_values: self.implicit_values,
            awkward_names: self.awkward_names,
            beyond_networks: self.beyond_networks,
            has_cubes,
        })
    }

    pub fn span(&self, at: Extent) -> Span {
        self.text.span(at)
    }

    pub fn error(&mut self, at: Extent, message: impl Into<String>) -> Refused {
        self.diagnostics.error(self.text.span(at), message)
    }

    pub fn error_with(&mut self, at: Extent, message: impl Into<String>, hint: Option<impl Into<String>>) -> Refused {
        self.diagnostics.refuse(Diagnostic { hint: hint.map(Into::into), ..Diagnostic::error(self.span(at), message) })
    }

    /// An error that another value of a template's parameter might not cause.
    pub fn value_error(&mut self, at: Extent, message: impl Into<String>) -> Refused {
        if self.pretending { Refused } else { self.error(at, message) }
    }

    /// An error that says which of the stated limits is passed.
    pub fn limit(&mut self, at: Extent, message: impl Into<String>) -> Refused {
        self.diagnostics.limit(self.text.span(at), message)
    }

    /// A limit that another value of a template's parameter might not pass.
    pub fn value_limit(&mut self, at: Extent, message: impl Into<String>) -> Refused {
        if self.pretending { Refused } else { self.limit(at, message) }
    }

    /// The user's text at `at`, in backquotes and cut short.
    pub fn quote(&self, at: Extent) -> String {
        let text = self.text.get(at);
        let end = text.floor_char_boundary(text.find('\n').unwrap_or(text.len()).min(40));
        format!("`{}{}`", &text[..end], if end < text.len() { "..." } else { "" })
    }

    pub fn feature(&mut self, feature: Feature) {
        if self.query.is_none() && !self.pretending {
            self.system.to_mut().features.insert(feature);
        }
    }

    /// Records that no symbolic query on this model can be answered.
    pub fn not_symbolic(&mut self, fault: Box<Fault>) {
        if !self.pretending {
            self.system.to_mut().unsupported.get_or_insert(fault);
        }
    }

    pub fn size_so_far(&self) -> usize {
        self.nodes
    }

    /// Counts work towards the limit on the size of the instantiated model.
    pub fn grow(&mut self, nodes: usize, at: Extent) -> Lowered<()> {
        let before = self.nodes;
        self.nodes = before.saturating_add(nodes);
        match self.nodes > limits::INSTANTIATED {
            true if before > limits::INSTANTIATED => Err(Refused),
            true => {
                Err(self
                    .limit(at, format!("instantiated, the model exceeds the limit of {} parts", limits::INSTANTIATED)))
            }
            false => Ok(()),
        }
    }

    pub fn watch(&mut self, span: Span) -> WatchId {
        if self.query.is_some() {
            return WatchId(0);
        }
        let next = WatchId(self.watches.len() as u32 + 1);
        let id = *self.watches.entry(span).or_insert(next);
        self.system.to_mut().program.watches = self.watches.len();
        id
    }

    pub fn lookup(&self, name: &str) -> Option<Symbol> {
        let local = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        let global =
            || self.names.globals.get(name).filter(|(order, _)| *order < self.horizon).map(|(_, symbol)| symbol);
        local.or_else(global).cloned().or_else(|| predeclared(name))
    }

    /// Looks up a name that must exist. `wanted` says what for, as in "no `wanted` is named ...".
    pub fn resolve(&mut self, name: &str, at: Extent, wanted: &str) -> Lowered<Symbol> {
        match self.lookup(name) {
            Some(Symbol::Broken) => Err(Refused),
            Some(symbol) => Ok(symbol),
            None => {
                let hint = if self.names.globals.contains_key(name) {
                    Some("it is declared later; move it up to the global declarations".into())
                } else if self.diagnostics.errors() < MOST_DIAGNOSTICS {
                    let locals = self.scopes.iter().flat_map(Scope::keys);
                    suggestion(name, locals.chain(self.names.globals.keys()).map(String::as_str))
                } else {
                    None
                };
                Err(self.error_with(at, format!("no {wanted} is named `{name}`"), hint))
            }
        }
    }

    pub fn declare(&mut self, ident: &Ident, symbol: Lowered<Symbol>) {
        let symbol = symbol.unwrap_or(Symbol::Broken);
        let earlier = self.bind(&ident.name, symbol);
        if earlier.is_some_and(|earlier| !matches!(earlier, Symbol::Broken)) {
            self.error(ident.at, format!("`{}` is declared twice", ident.name));
        }
    }

    pub fn note_name(&mut self, name: &str, is_type: bool) {
        // Uppaal takes `deadlock` as a name in a model, and no query means that name by it.
        if words::is_awkward(name) && name != "deadlock" {
            *self.awkward_names.entry(name.into()).or_default() |= is_type;
        }
    }

    /// Enters a name in the innermost scope, and returns what it stood for there.
    pub fn bind(&mut self, name: &str, symbol: Symbol) -> Option<Symbol> {
        self.note_name(name, matches!(symbol, Symbol::Type(_)));
        match self.scopes.last_mut() {
            Some(scope) => scope.insert(name.into(), symbol),
            None => {
                let globals = &mut self.names.to_mut().globals;
                globals.insert(name.into(), (globals.len(), symbol)).map(|(_, earlier)| earlier)
            }
        }
    }

    /// Runs `step` in a new scope, whose slots are free again afterwards.
    pub fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let height = self.frame.height;
        self.scopes.push(Scope::default());
        let result = step(self);
        self.scopes.pop();
        self.frame.height = height;
        result
    }

    pub fn slots(&mut self, count: usize, at: Extent) -> Lowered<u32> {
        let first = self.frame.height;
        if first as usize + count > limits::CELLS {
            return Err(self.limit(at, format!("local variables exceed the limit of {} values", limits::CELLS)));
        }
        self.frame.height += count as u32;
        self.frame.peak = self.frame.peak.max(self.frame.height);
        Ok(first)
    }

    pub fn note_read(&mut self, root: Root) {
        match root {
            // The references were noted as read when the choice was made.
            Root::Constant | Root::SomeReference => {}
            Root::State => self.effects.reads_state = true,
            Root::Slot(slot) | Root::Reference(slot) => {
                self.effects.lowest_slot_read =
                    Some(self.effects.lowest_slot_read.map_or(slot, |lowest| lowest.min(slot)));
            }
        }
    }

    /// Runs `step`, which must change nothing outside its own slots. `what` names it in the error.
    pub fn pure<T>(&mut self, what: &str, step: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let mark = self.effects.writes.len();
        let result = step(self)?;
        match self.effects.writes.get(mark) {
            Some(&(_, at)) => {
                let hint = self.text.get(at).contains('=').then_some("to compare, write `==`");
                Err(self.error_with(
                    at,
                    format!("{what} must not change a variable, but {} does", self.quote(at)),
                    hint,
                ))
            }
            None => Ok(result),
        }
    }

    /// Lowers with `step`, and tells whether the result is the same in every state.
    pub fn constancy<T>(&mut self, step: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<(T, bool)> {
        let outer = std::mem::take(&mut self.effects);
        let height = self.frame.height;
        let result = step(self);
        let own = std::mem::replace(&mut self.effects, outer);
        let outer_slot = own.lowest_slot_read.filter(|&slot| slot < height);
        let constant = !own.reads_state && own.writes.is_empty() && outer_slot.is_none();
        self.effects.reads_state |= own.reads_state;
        self.effects.writes.extend(own.writes);
        outer_slot.into_iter().for_each(|slot| self.note_read(Root::Slot(slot)));
        Ok((result?, constant))
    }

    /// Lowers with `step` and evaluates the result, which must not depend on a variable.
    pub fn constant(&mut self, at: Extent, step: impl FnOnce(&mut Self) -> Lowered<Expr>) -> Lowered<Value> {
        match self.constancy(step)? {
            (Expr::Const(value), _) => Ok(value),
            (expr, true) => self.evaluate(&expr, at)?.map_err(|fault| self.value_error(at, fault.message)),
            _ => {
                Err(self
                    .error(at, format!("{} must be known at compile time, but depends on a variable", self.quote(at))))
            }
        }
    }

    /// Evaluates a constant expression. One that needs a random number or a library yields its fault.
    pub fn evaluate(&mut self, expr: &Expr, at: Extent) -> Lowered<Result<Value, Box<Fault>>> {
        if let Some(value) = expr.constant() {
            return Ok(Ok(value));
        }
        if self.fuel == 0 {
            return Err(
                self.limit(at, format!("constants need more than the limit of {} steps", limits::CONSTANT_STEPS))
            );
        }
        // A model lends its cells to the machine. A query only borrows the model, so it copies them.
        let cells = match &mut self.system {
            Cow::Owned(system) => std::mem::take(&mut system.program.initial),
            Cow::Borrowed(system) => system.program.initial.clone(),
        };
        let earlier_overflow = self.system.program.overflow.clone();
        let mut machine = Machine::over(&self.system.program, cells);
        let result = machine.run(expr);
        self.fuel = self.fuel.saturating_sub(limits::STEPS - machine.fuel);
        let mut cells = machine.cells;
        if let Cow::Owned(system) = &mut self.system {
            cells.truncate(system.program.roles.len());
            system.program.initial = cells;
            if self.pretending {
                // Made-up arguments say nothing of the model. An earlier overflow stays on record.
                system.program.overflow = earlier_overflow;
            }
        }
        match result {
            Err(fault) if fault.kind == FaultKind::Unsupported => Ok(Err(fault)),
            Err(_) if self.pretending => Err(Refused),
            Err(fault) if fault.kind == FaultKind::Limit => Err(self.diagnostics.limit(fault.span, fault.message)),
            Err(fault) => Err(self.diagnostics.error(fault.span, fault.message)),
            result => Ok(result),
        }
    }
}

/// Uppaal 5's own constants and types. A model's declaration of the same name hides them.
fn predeclared(name: &str) -> Option<Symbol> {
    use super::names::Qualified;
    let plain = |ty| Symbol::Type(Qualified { ty, constant: false, meta: false });
    let integers = words::PREDECLARED_INTEGERS.iter().find(|entry| entry.0 == name);
    let doubles = words::PREDECLARED_DOUBLES.iter().find(|entry| entry.0 == name);
    let types = words::PREDECLARED_TYPES.iter().find(|entry| entry.0 == name);
    match (name, integers, doubles, types) {
        ("double", ..) => Some(plain(Type::Double)),
        ("string", ..) => Some(plain(Type::Str)),
        (_, Some(&(_, value)), ..) => Some(Symbol::Constant(value.into(), Type::INT)),
        (_, _, Some(&(_, value)), _) => Some(Symbol::Constant(Maths::double(value), Type::Double)),
        (.., Some(&(_, low, high))) => {
            Some(plain(Type::Int(Some(crate::lang::ir::Interval::new(low.into(), high.into())))))
        }
        _ => None,
    }
}
