//! The text of conditions: put together, and carried back over assignments.

use rustc_hash::FxHashSet;

use crate::lang::model::Setting;
use crate::lang::syntax::ast::{Declaration, DeclarationKind, Declarations, Expr, ExprKind, Operator};
use crate::lang::syntax::{Code, Syntax, words};
use crate::limits;
use crate::source::{Diagnostics, Extent, Refused, Span, Text};
use crate::translate::words_in;

/// `expr` as it can stand beside `&&`.
pub fn conjunct(text: &Text, expr: &Expr) -> String {
    if expr.binds_like_and() { text.get(expr.at).into() } else { format!("({})", text.get(expr.at)) }
}

/// `code` as it can stand beside a comparison.
pub fn operand(code: &Code<Expr>) -> String {
    use Operator::*;
    let text = code.text().get(code.tree().at);
    match code.tree().kind {
        ExprKind::Binary(Add | Subtract | Multiply | Divide, ..) | ExprKind::Negated(_) => text.into(),
        _ if is_primary(code.tree()) => text.into(),
        _ => format!("({text})"),
    }
}

fn is_primary(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, Int(_) | Bool(_) | Double(_) | Name(_) | Parenthesised(_) | Index(..) | Field(..) | Call(..))
}

/// Whether its value is plainly 0 or 1.
fn is_truth(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.bare().kind, Int(0 | 1) | Bool(_) | Not(_) | All(_) | Any(_) | Binary(Operator::Compare(_), ..))
}

/// The parts with `separator` between them, as code that messages blame on `cause`. None if there are no parts.
pub fn joined<T: Syntax>(
    parts: &[String],
    separator: &str,
    cause: Span,
    diagnostics: &mut Diagnostics,
) -> Result<Option<Code<T>>, Refused> {
    (!parts.is_empty()).then(|| Code::invent(parts.join(separator), cause, diagnostics)).transpose()
}

/// The conjuncts of Uppaal's invariants as those of an `inv` and of a `flow`, with `der(x)` for `x'`.
pub fn inv_and_flow<'c>(
    invariants: impl IntoIterator<Item = &'c Code<Expr>>,
    diagnostics: &mut Diagnostics,
) -> Result<[Vec<Code<Expr>>; 2], Refused> {
    let mut clauses = [Vec::new(), Vec::new()];
    for code in invariants {
        let mut parts = [Vec::new(), Vec::new()];
        for part in code.tree().conjuncts() {
            let part: Code<Expr> = Code::invent(conjunct(code.text(), part), code.span(), diagnostics)?;
            let mut edits = Vec::new();
            part.tree().walk(&mut |expr| {
                if let ExprKind::Rate(clock) = &expr.kind {
                    edits.push((expr.at, format!("der({})", part.text().get(clock.at))));
                }
                true
            });
            parts[usize::from(!edits.is_empty())].push(part.text().edited(edits).to_string());
        }
        if parts[1].is_empty() {
            clauses[0].push(code.clone());
            continue;
        }
        for (clauses, parts) in clauses.iter_mut().zip(&parts) {
            clauses.extend(joined(parts, " && ", code.span(), diagnostics)?);
        }
    }
    Ok(clauses)
}

/// The words in the functions that an automaton with these `locals` can call.
pub fn words_in_functions<'m>(setting: &'m Setting, locals: &'m Code<Declarations>) -> FxHashSet<&'m str> {
    let functions = |code: &'m Code<Declarations>| {
        let is_function = |declaration: &&Declaration| matches!(declaration.kind, DeclarationKind::Function(_));
        code.tree().iter().filter(is_function).flat_map(|function| words_in(code.text().get(function.at)))
    };
    functions(&setting.globals).chain(functions(locals)).collect()
}

/// A variable's name, then each `[index]` and `.field`.
type Path = Vec<String>;

/// What a variable makes of the value that it is given.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Real,
    Integer,
    /// Any value but 0 becomes 1.
    Truth,
}

struct Assignment {
    target: Path,
    /// In terms of the values before all assignments. None if it cannot be written down.
    value: Option<Code<Expr>>,
    sort: Sort,
}

/// Assignments that happen at once.
pub struct Assignments<'m> {
    list: Vec<Assignment>,
    in_functions: &'m FxHashSet<&'m str>,
    /// Names of which any two may stand for the same variable.
    aliases: &'m [&'m str],
}

impl<'m> Assignments<'m> {
    pub fn new(in_functions: &'m FxHashSet<&'m str>, aliases: &'m [&'m str]) -> Self {
        Self { list: Vec::new(), in_functions, aliases }
    }

    /// Gives `target` a value, and tells whether that replaces an earlier one. None if the text cannot tell.
    pub fn assign(&mut self, target: Path, value: Option<Code<Expr>>, sort: Sort) -> Option<bool> {
        let earlier = self.find(&target)?.map(|earlier| self.list.remove(earlier));
        self.list.push(Assignment { target, value, sort });
        Some(earlier.is_some())
    }

    /// As the conjuncts of an `exit`.
    pub fn exit(&self) -> Vec<String> {
        let known = self.list.iter().filter_map(|entry| Some((entry.target.concat(), operand(entry.value.as_ref()?))));
        known.map(|(target, value)| format!("next({target}) == {value}")).collect()
    }

    /// The variable that `expr` names after the assignments.
    pub fn path(&self, text: &Text, expr: &Expr) -> Option<Path> {
        let (whole, step) = match &expr.bare().kind {
            ExprKind::Name(name) => return Some(vec![name.clone()]),
            ExprKind::Index(array, index) => {
                let index = self.before(text, index)?;
                // Paths are compared as text, so each number has one spelling.
                (array, format!("[{}]", index.parse::<u32>().map_or(index, |number| number.to_string())))
            }
            ExprKind::Field(owner, field) => (owner, format!(".{}", field.name)),
            _ => return None,
        };
        Some([self.path(text, whole)?, vec![step]].concat())
    }

    /// The assignment to `path`, if there is one. The outer None says that this cannot be told from the text.
    fn find(&self, path: &Path) -> Option<Option<usize>> {
        let is_fixed = |step: &String| !step.starts_with('[') || step.trim_matches(['[', ']']).parse::<u32>().is_ok();
        for (index, Assignment { target, .. }) in self.list.iter().enumerate() {
            let may_alias = [target, path].iter().all(|path| self.aliases.contains(&&*path[0])) && target[0] != path[0];
            if target == path {
                return Some(Some(index));
            } else if may_alias || !target.iter().zip(path).any(|(a, b)| a != b && is_fixed(a) && is_fixed(b)) {
                return None;
            }
        }
        Some(None)
    }

    /// The value that `expr` has after the assignments, in terms of those before. None if that cannot be written.
    pub fn before(&self, text: &Text, expr: &Expr) -> Option<String> {
        let assigned = || self.list.iter().map(|entry| entry.target[0].as_str());
        // With an integer in place of a double, these would mean something else.
        let divides = text.get(expr.at).contains('/') || text.get(expr.at).contains("**");
        let mut is_sound = true;
        let edits = expr.replacing(&mut |part| {
            match &part.kind {
                ExprKind::Quantified(..) => is_sound &= !assigned().any(|name| part.mentions(name)),
                ExprKind::Call(callee, _) if callee.as_name().and_then(words::built_in_arity).is_none() => {
                    is_sound &=
                        !assigned().any(|name| self.in_functions.contains(name) || self.aliases.contains(&name));
                }
                ExprKind::Name(_) | ExprKind::Index(..) | ExprKind::Field(..) => {
                    let value = self.path(text, part).and_then(|path| self.value(&path, divides));
                    is_sound &= value.is_some();
                    return value;
                }
                _ => {}
            }
            None
        });
        let shifted = |at: Extent| Extent::new(at.start - expr.at.start, at.end - expr.at.start);
        let edited = text.slice(expr.at).edited(edits.into_iter().map(|(at, new)| (shifted(at), new)).collect());
        (is_sound && edited.len() as usize <= limits::SUBSTITUTED_BYTES).then(|| edited.to_string())
    }

    fn value(&self, path: &Path, divides: bool) -> Option<String> {
        let Some(entry) = self.find(path)?.map(|index| &self.list[index]) else { return Some(path.concat()) };
        let value = entry.value.as_ref()?;
        Some(match entry.sort {
            Sort::Real if divides => format!("(1.0 * ({value}))"),
            Sort::Truth if !is_truth(value.tree()) => format!("({} != 0)", operand(value)),
            _ if is_primary(value.tree()) => value.to_string(),
            _ => format!("({value})"),
        })
    }
}
