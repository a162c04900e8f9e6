//! Puts the network together.

use super::declarations::{File, Process};
use super::labels;
use super::program::Context;
use super::vectors::{Encoder, Labels, Variant};
use crate::lang::model::{Edge, List, Location, Network, Setting, Template, TemplateId};
use crate::lang::syntax::{Code, Syntax};
use crate::limits;
use crate::source::{Diagnostics, Refused, Text};

pub fn build(file: &File, diagnostics: &mut Diagnostics) -> Result<Network, Refused> {
    let mut context = Context::new(file, diagnostics);
    let mut templates: List<TemplateId, _> = file.processes.ids().map(|id| template(id, &mut context)).collect();
    let labels = file.processes.iter().map(|process| edge_labels(process, &mut context)).collect();
    let Encoder { variants, mirrors, .. } = Encoder::run(&mut context, &labels)?;
    context.diagnostics.verdict()?;

    let mut globals = variables(&mut context)?;
    for (&id, mirror) in &mirrors {
        let Template { name, locations, initial, .. } = &templates[id];
        let span = file.processes[id].name.span;
        let line = format!("int[0,{}] {mirror} = {}; // where {name} is\n", locations.len() - 1, initial.0);
        globals.push(&Text::invented(line, span));
    }
    globals.push(&context.declarations);
    let Context { names, diagnostics, .. } = context;
    let mut listed = Text::default();
    for (id, process) in file.processes.pairs() {
        listed.join(", ", &Text::invented(&names.processes[id].text, process.name.span));
        let edges = variants[id].iter().map(|variant| edge(process, variant, mirrors.get(&id), diagnostics));
        templates[id].edges = edges.collect();
    }
    let ends = vec![(listed.whole().before(), "system ".into()), (listed.whole().after(), ";".into())];
    let setting = Setting {
        comment: labels::heading(file),
        globals: Code::compose(globals.trimmed(), diagnostics)?,
        system: Code::compose(listed.edited(ends), diagnostics)?,
        queries: labels::queries(file, &names),
        kept: Vec::new(),
    };
    diagnostics.verdict().map(|()| Network { setting, templates })
}

/// None for an empty label, and for a faulty one, which is reported.
fn code<T: Syntax>(text: Text, diagnostics: &mut Diagnostics) -> Option<Code<T>> {
    if text.is_empty() { None } else { Code::compose(text, diagnostics).ok() }
}

fn template(id: TemplateId, context: &mut Context<'_>) -> Template {
    let process = &context.file.processes[id];
    let locations = process.locations.pairs().map(|(own, location)| Location {
        name: context.names.locations[id][own].clone(),
        kind: location.kind,
        invariant: code(context.condition(&location.invariants, true).text, context.diagnostics),
        ..Location::default()
    });
    let locations = locations.collect();
    let initial = process.initial.first().copied().unwrap_or_default();
    Template { name: context.names.processes[id].clone(), locations, initial, ..Template::default() }
}

fn edge_labels(process: &Process, context: &mut Context<'_>) -> Vec<Labels> {
    let labels = process.edges.iter().map(|edge| Labels {
        guard: context.condition(&edge.guards, false),
        update: context.update(&edge.statements, edge.span),
    });
    labels.collect()
}

fn edge(process: &Process, variant: &Variant, mirror: Option<&String>, diagnostics: &mut Diagnostics) -> Edge {
    let own = &process.edges[variant.edge];
    let mut update = variant.update.clone();
    if let Some(mirror) = mirror.filter(|_| own.source != own.target) {
        update.join(", ", &Text::invented(format!("{mirror} = {}", own.target.0), own.span));
    }
    Edge {
        source: own.source,
        target: own.target,
        guard: code(variant.guard.clone(), diagnostics),
        sync: variant.sync.as_ref().and_then(|sync| code(Text::invented(sync, own.span), diagnostics)),
        update: code(update, diagnostics),
        span: own.span,
        ..Edge::default()
    }
}

fn variables(context: &mut Context<'_>) -> Result<Text, Refused> {
    let mut text = Text::default();
    let mut cells = 0;
    for (id, variable) in context.file.variables.pairs() {
        let name = &context.names.variables[id];
        let is_array = context.is_array(id);
        cells += variable.size;
        if cells > limits::CELLS {
            let message = format!("the variables hold more than the limit of {} values", limits::CELLS);
            return Err(context.diagnostics.limit(name.span, message));
        }
        let declarator = if is_array { format!("{name}[{}]", variable.size) } else { name.to_string() };
        let line = match variable.values {
            None => format!("clock {declarator};\n"),
            Some([low, high, 0]) => format!("int[{low},{high}] {declarator};\n"),
            Some([low, high, first]) if is_array => {
                let values = format!("{first}, ").repeat(variable.size - 1);
                format!("int[{low},{high}] {declarator} = {{{values}{first}}};\n")
            }
            Some([low, high, first]) => format!("int[{low},{high}] {declarator} = {first};\n"),
        };
        text.push(&Text::invented(line, name.span));
    }
    Ok(text)
}
