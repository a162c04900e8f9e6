//! Edge splitting where events take no time. docs/split.md gives the reasons.
//!
//! The HDTA is fused to a network, and each edge of that is cut in two at a committed location.

use rustc_hash::FxHashSet;

use super::initialisers::explicit;
use super::instant_edges::{Protocol, split_template};
use super::instant_form::Form;
use super::queries::{self, needs_runs};
use crate::lang::model::{Hdta, Id, LocationKind, Network, Query, Setting};
use crate::lang::syntax::Code;
use crate::lang::syntax::ast::{DeclarationKind, Declarations, ExprKind};
use crate::lang::valid::{Meaning, Question, Valid};
use crate::source::{Diagnostics, Edit, Refused, Text};
use crate::translate::instantaneous::{Instantaneous, is_sequential};
use crate::translate::names::Names;

/// None if the model needs the general construction. So does a query that sees what this one hides, unless it
/// `drops_queries`.
pub fn split(
    hdta: &Valid<Hdta>,
    drops_queries: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Result<Valid<Network>, Refused>> {
    let shape = Instantaneous::fusable(hdta).ok().filter(|_| hdta.observe_states)?;
    let questions: Vec<_> = hdta.setting.queries.iter().map(|query| queries::outline(hdta, query)).collect();
    let mut asked =
        hdta.setting.queries.iter().zip(&questions).filter_map(|(query, asks)| Some((query, asks.as_ref()?)));
    if !drops_queries && asked.any(|(query, asks)| sees_too_much(&shape, query, asks)) {
        return None;
    }
    Some(network(&shape, &questions, diagnostics))
}

fn sees_too_much(shape: &Instantaneous<'_>, query: &Query, question: &Question) -> bool {
    shape.names_timer(query) || (question.names_cubes && !is_sequential(shape.hdta))
}

fn network(
    shape: &Instantaneous<'_>,
    questions: &[Option<Question>],
    diagnostics: &mut Diagnostics,
) -> Result<Valid<Network>, Refused> {
    let fused = shape.fused(diagnostics)?;
    let fused = &diagnostics.generated(|own| fused.validate(own))?;
    let form = Form::choose(fused, questions.iter().flatten().any(needs_runs));
    let hdta = shape.hdta;
    let mut names = Names::of_hdta(shape.hdta);
    let protocol = Protocol { form, busy: names.fresh("busy"), done: names.fresh("done") };
    let setting = setting(shape, fused, &protocol, &mut names, diagnostics)?;

    let mut processes = vec![Vec::new(); fused.templates.len()];
    fused.system().processes.iter().for_each(|process| processes[process.template.index()].push(process));
    let mut templates = fused.templates.clone();
    for (id, automaton) in hdta.automata.pairs() {
        let template = &mut templates[id];
        let timer = shape.timers[id];
        template.declarations = explicit(&template.declarations, fused.checked(), diagnostics)?;
        if let Some(timer) = timer {
            split_template(template, automaton, timer, &processes[id.index()], &protocol, names.scope(), diagnostics)?;
        }
    }

    let branches = branch_names(hdta);
    let queries = hdta.setting.queries.iter().zip(questions).map(|(query, question)| match question {
        Some(question) if sees_too_much(shape, query, question) => {
            queries::leave_out(query, "it can tell that events are made to run one at a time", diagnostics)
        }
        Some(question) => rewritten(hdta, query, question, &protocol, &branches, diagnostics),
        None => query.clone(),
    });
    let network = Network { setting: Setting { queries: queries.collect(), ..setting }, templates };
    diagnostics.generated(|own| network.validate(own))
}

fn setting(
    shape: &Instantaneous<'_>,
    fused: &Valid<Network>,
    protocol: &Protocol,
    names: &mut Names<'_>,
    diagnostics: &mut Diagnostics,
) -> Result<Setting, Refused> {
    let Protocol { busy, done, .. } = protocol;
    let mut added = format!(
        "// Each edge is split at a committed location. One event runs at a time, while `{busy}` holds,\n\
         // and edges that started together finish together on `{done}`.\n\
         bool {busy} = false;\nbroadcast chan {done};"
    );
    let mut declared = FxHashSet::default();
    for timer in shape.timers.iter().flatten().filter(|timer| !timer.is_local && declared.insert(timer.name)) {
        added += &format!("\nclock {};", timer.name);
    }
    let mut globals = Text::invented(added, fused.setting.system.span());
    let own = explicit(&fused.setting.globals, fused.checked(), diagnostics)?;
    globals.join("\n\n", &own.text().edited(hooks(own.tree(), protocol, names)));
    let system = explicit(&fused.setting.system, fused.checked(), diagnostics)?;
    let system = system.edited(hooks(&system.tree().declarations, protocol, names), diagnostics)?;
    Ok(Setting { globals: Code::compose(globals, diagnostics)?, system, ..fused.setting.clone() })
}

/// Uppaal runs `before_update` and `after_update` around both halves. These edits keep them to the one that updates.
fn hooks(declarations: &Declarations, protocol: &Protocol, names: &mut Names<'_>) -> Vec<Edit> {
    let mut edits = Vec::new();
    for declaration in declarations {
        let DeclarationKind::Hook { before, updates } = &declaration.kind else { continue };
        let word = if *before { "before" } else { "after" };
        let function = names.fresh(&format!("{word}_event"));
        let not = if *before == (protocol.form == Form::Lazy) { "" } else { "!" };
        let mut done = declaration.at.before();
        let mut glue = format!("void {function}() {{\n  if ({not}{}) {{\n    ", protocol.busy);
        for update in updates {
            edits.push((done.to(update.at.before()), std::mem::replace(&mut glue, ";\n    ".into())));
            done = update.at.after();
        }
        edits.push((done.to(declaration.at), format!(";\n  }}\n}}\n{word}_update {{ {function}() }}")));
    }
    edits
}

/// The edges that leave branchpoints. They get no location of their own.
fn branch_names(hdta: &Hdta) -> FxHashSet<&str> {
    let branches = hdta.automata.iter().flat_map(|automaton| {
        let edges = automaton.cubes.iter().filter(|cube| cube.dim() == 1);
        edges.filter(|edge| automaton.cubes[edge.faces[0][0]].kind == LocationKind::Branchpoint)
    });
    branches.map(|branch| branch.name.text.as_str()).collect()
}

fn rewritten(
    hdta: &Valid<Hdta>,
    query: &Query,
    question: &Question,
    protocol: &Protocol,
    branches: &FxHashSet<&str>,
    diagnostics: &mut Diagnostics,
) -> Query {
    let busy = &protocol.busy;
    let mut names_branch = false;
    for expr in question.code.tree().expressions() {
        expr.walk(&mut |expr| {
            names_branch |= matches!(&expr.kind, ExprKind::Field(_, name) if branches.contains(name.name.as_str()));
            true
        });
    }
    let mut edits = queries::observations(question, hdta.system(), &format!("({busy} ? 1 : 0)"));
    let reason = match question.meaning {
        Meaning::Other(kind) => queries::changed_by_splitting(kind),
        Meaning::Symbolic(_) if !question.names_cubes => {
            edits.extend(queries::at_rest(question, busy, &format!("!{busy}")));
            String::new()
        }
        _ if needs_runs(question) => "it asks about deadlock or liveness in the middle of an edge".into(),
        _ if protocol.form == Form::Eager => "it looks at running edges, whose updates have to run early here".into(),
        _ if names_branch => "it names a branch, which has no location of its own".into(),
        Meaning::Symbolic(_) => String::new(),
    };
    if reason.is_empty() {
        Query { formula: query.formula.edited(edits), ..query.clone() }
    } else {
        queries::leave_out(query, &reason, diagnostics)
    }
}
