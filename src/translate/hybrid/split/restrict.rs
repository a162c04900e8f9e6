//! The restrictions of a tensor, on the templates of its factors.

use crate::lang::ir::ProcessId;
use crate::lang::model::{CubeId, LocationId, Template};
use crate::lang::syntax::Code;
use crate::lang::syntax::ast::Declarations;
use crate::lang::valid::Hdha;
use crate::source::{Diagnostics, Refused, Span, Text};

/// The variable that counts the running events, for `restrict dim`.
pub struct Counter {
    pub name: String,
    pub most: u32,
}

impl Counter {
    pub fn declared_after(
        &self,
        globals: &Code<Declarations>,
        diagnostics: &mut Diagnostics,
    ) -> Result<Code<Declarations>, Refused> {
        let mut text = globals.text().clone();
        text.join("\n", &Text::invented(format!("int[0,{}] {};", self.most, self.name), Span::default()));
        Code::compose(text, diagnostics)
    }
}

/// Drops the edges into cubes that `restrict without` forbids, and makes the others count. Initial cubes are states.
pub fn restrict(
    template: &mut Template,
    hdha: &Hdha,
    factor: ProcessId,
    counter: Option<&Counter>,
    diagnostics: &mut Diagnostics,
) -> Result<(), Refused> {
    template.edges.retain(|edge| hdha.admits(factor, CubeId(edge.target.0)));
    let Some(Counter { name, most }) = counter else { return Ok(()) };
    let dim = |at: LocationId| hdha.automaton(factor).cubes.get(at.0 as usize).map_or(0, |cube| cube.dim());
    for edge in template.edges.iter_mut().filter(|edge| dim(edge.source) != dim(edge.target)) {
        let starts = dim(edge.source) < dim(edge.target);
        let mut update = edge.update.as_ref().map(|update| update.text().clone()).unwrap_or_default();
        update.join(", ", &Text::invented(format!("{name}{}", if starts { "++" } else { "--" }), edge.span));
        edge.update = Some(Code::compose(update, diagnostics)?);
        if starts {
            let room = format!("{name} < {most}");
            let guard = edge.guard.as_ref().map_or_else(|| Text::invented(&room, edge.span), |guard| guard.and(&room));
            edge.guard = Some(Code::compose(guard, diagnostics)?);
        }
    }
    Ok(())
}
