//! `hdta draw`

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::builder::RangedU64ValueParser;

use super::limiting::LimitFlags;
use super::searching::with_progress;
use super::status::Status;
use super::{input, output, simulate};
use crate::engine::finding::Finding;
use crate::engine::search::Halt;
use crate::engine::trace;
use crate::formats::document::{Document, Loaded, Queries};
use crate::lang::ir::{ClockId, FaultKind};
use crate::lang::valid::{Model, Structure, Timed, suggestion};
use crate::limits;
use crate::limits::budget::Budget;
use crate::source::{Diagnostic, Span};
use crate::tasks::convert::{ConvertOptions, Format, to_hdta};
use crate::tasks::save::Role;
use crate::translate::hybrid;
use crate::view::draw::{self, Figure, Reached};

/// The locations that `--around` shows unless `--nodes` says otherwise.
const NEIGHBOURS: usize = 12;

/// Draw a model, its zone graph or a trace
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hdta draw train-gate.xml -o train-gate.svg                 every template
  hdta draw example3.hdta --unreachable -o example3.svg      with unreachable cubes in grey
  hdta draw example1.hdta --zones --clocks x,y -o zones.svg  the zone graph
  hdta draw example1.hdta --trace run.json -o run.svg        a trace as a timeline")]
pub struct Arguments {
    /// The model, in any format; `-` is standard input
    model: PathBuf,
    /// The file to write, in place of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The format to write [default: what OUT's extension says, else svg]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Language>,
    /// Multiply the tensor out to one explicit HDTA first
    #[arg(long, conflicts_with = "trace")]
    flat: bool,
    /// Grey the locations and cubes that no run reaches
    #[arg(long, conflicts_with_all = ["zones", "trace"])]
    unreachable: bool,
    /// Draw the zone graph
    #[arg(long, conflicts_with = "trace")]
    zones: bool,
    /// The one or two clocks over which zones are plotted [default: the first two]
    #[arg(long, value_name = "X,Y", requires = "zones")]
    clocks: Option<String>,
    /// Draw as a timeline the trace that `simulate --json` or `check --trace --json` wrote
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// The query whose trace is drawn [default: the first that has one]
    #[arg(long, value_name = "N", requires = "trace")]
    index: Option<usize>,
    /// Only this template or automaton; in a timeline, only this process; may be repeated
    #[arg(long, value_name = "NAME", conflicts_with = "zones", help_heading = "Picking a part")]
    only: Vec<String>,
    /// Only what is near this location or cube
    #[arg(long, value_name = "NAME", conflicts_with_all = ["zones", "trace"], help_heading = "Picking a part")]
    around: Option<String>,
    /// Only the N locations, states or zones nearest to the initial one, or to that of --around
    #[arg(long, value_name = "N", conflicts_with = "trace", help_heading = "Picking a part")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=limits::DRAWN as u64))]
    nodes: Option<usize>,
    /// Only these steps of the trace, the last included
    #[arg(long, value_name = "FIRST..LAST", value_parser = steps, requires = "trace", help_heading = "Picking a part")]
    steps: Option<Range<usize>>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Language {
    Svg,
    Dot,
}

fn steps(text: &str) -> Result<Range<usize>, String> {
    let bound = |text: &str, open: usize| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let range = text
        .split_once("..")
        .and_then(|(first, last)| Some(bound(first, 0)?..bound(last, usize::MAX)?.saturating_add(1)));
    range.filter(|range| !range.is_empty()).ok_or("expected steps such as 0..49, 100.. or ..20".into())
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let file = output::file_of(arguments.output.as_deref());
    let language = arguments.to.map_or_else(|| language_of(file), Ok)?;
    if let (Some(file), Some(_)) = (file, arguments.to)
        && !(language == Language::Dot && file.extension().is_some_and(|extension| extension == "gv"))
    {
        output::warn_of_name(file, "--to", if language == Language::Dot { "dot" } else { "svg" });
    }
    let mut document = input::open(&arguments.model, &Queries::default())?;
    document.files.extend(arguments.trace.clone());
    file.map_or(Ok(()), |file| output::foresee_as(file, Role::Report, &document.files))?;
    match arguments.limits.run(&document.sources, || picture(&arguments, language, &document))?? {
        Ok(text) => output::emit(file, &text, &document.files).map(|()| Status::Done),
        Err(halt) => Ok(halted(halt, &document)),
    }
}

/// The text of the picture, or why a search has left nothing to draw.
fn picture(arguments: &Arguments, language: Language, loaded: &Loaded) -> Result<Result<String, Halt>> {
    let is_hybrid = matches!(loaded.model, Model::Hybrid(_));
    if is_hybrid && (arguments.zones || arguments.unreachable || arguments.trace.is_some()) {
        bail!("--zones, --unreachable and --trace need a timed model; `hdta simulate -o run.svg` plots a hybrid run");
    }
    let model = if arguments.flat { flattened(loaded)? } else { loaded.model.clone() };
    let figures = match (&model, &arguments.trace) {
        (_, Some(_)) if language == Language::Dot => bail!("a timeline is drawn as SVG only"),
        (Model::Timed(timed), Some(path)) => return arguments.timeline(&loaded.holding(timed.clone()), path).map(Ok),
        (Model::Timed(timed), None) if arguments.zones => arguments.zones(timed)?,
        _ => arguments.automata(&model)?,
    };
    Ok(figures.map(|figures| if language == Language::Dot { draw::dot(&figures) } else { draw::sheet(&figures) }))
}

fn flattened(loaded: &Loaded) -> Result<Model> {
    let options = ConvertOptions { flat: true, ..Default::default() };
    Ok(output::reporting(&loaded.sources, |diagnostics| match loaded.model.clone().with_queries(Vec::new()) {
        Model::Timed(timed) => Ok(Model::Timed(Timed::Hdta(to_hdta(&timed, Format::Hdta, options, diagnostics)?))),
        Model::Hybrid(hdha) => hybrid::flatten(&hdha, diagnostics).map(Model::Hybrid),
    })?)
}

fn language_of(file: Option<&Path>) -> Result<Language> {
    match file.and_then(Path::extension).map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        None | Some("svg") => Ok(Language::Svg),
        Some("dot" | "gv") => Ok(Language::Dot),
        Some(other @ ("png" | "pdf")) => {
            bail!("pictures are written as .svg or .dot; `rsvg-convert -f {other}` makes a .{other} of an .svg")
        }
        Some(other) => bail!("pictures are written as .svg or .dot, not as .{other}; `--to` overrides the extension"),
    }
}

/// Says why a search has left nothing to draw.
fn halted(halt: Halt, document: &Loaded) -> Status {
    let (span, message, status) = match halt.into() {
        Finding::Faulted(fault, _) if fault.kind == FaultKind::Error => (fault.span, fault.message, Status::BadInput),
        Finding::Faulted(fault, _) => (fault.span, fault.message, Status::Inconclusive),
        Finding::CutShort(spent) => (Span::default(), spent.0, Status::Inconclusive),
        _ => (Span::default(), "the search did not end".into(), Status::Inconclusive),
    };
    output::report(&document.sources, &[Diagnostic::error(span, format!("nothing was drawn: {message}"))]);
    status
}

/// Says that there is no `what` of this name, and which there are.
fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> anyhow::Error {
    let some: Vec<_> = known.clone().take(12).chain(known.clone().nth(12).map(|_| "...")).collect();
    let listed = if some.is_empty() { "there is none".into() } else { format!("there are {}", some.join(", ")) };
    anyhow!("no {what} is named `{name}`; {}", suggestion(name, known).unwrap_or(listed))
}

impl Arguments {
    fn check_only<'a>(&self, what: &str, known: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
        let stranger = self.only.iter().find(|name| !known.clone().any(|known| known == *name));
        stranger.map_or(Ok(()), |name| Err(unknown(what, name, known)))
    }

    fn wants(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|only| only == name)
    }

    fn automata(&self, model: &Model) -> Result<Result<Vec<Figure>, Halt>> {
        let timed = if let Model::Timed(timed) = model { Some(timed) } else { None };
        let model = &model.structure();
        let shapes = &model.system().shapes;
        let mut figures = Vec::new();
        let words =
            if matches!(model, Structure::Network(_)) { ["template", "location"] } else { ["automaton", "cube"] };
        self.check_only(words[0], shapes.iter().map(|shape| shape.name.as_str()))?;
        let wanted = shapes.pairs().filter(|(_, shape)| self.wants(&shape.name));
        for (id, shape) in wanted.clone() {
            let figure = match (&self.around, self.nodes) {
                (Some(name), count) => {
                    shape.by_name.get(name).map(|&centre| draw::excerpt(model, id, centre, count.unwrap_or(NEIGHBOURS)))
                }
                (None, Some(count)) => Some(draw::excerpt(model, id, shape.initial, count)),
                (None, None) => Some(draw::figure(model, id).map_err(|error| {
                    anyhow!("{error}; pick a part with `--nodes 30`, `--around NAME` or `--only NAME`")
                })?),
            };
            figures.extend(figure.map(|figure| (id, figure)));
        }
        if let Some(name) = self.around.as_ref().filter(|_| figures.is_empty()) {
            let nodes = wanted.flat_map(|(_, shape)| shape.nodes.iter().map(|node| node.name.as_str()));
            return Err(unknown(words[1], name, nodes));
        }
        if let Some(timed) = timed.filter(|_| self.unreachable) {
            match with_progress(|| Reached::search(timed, &Budget::current())) {
                Ok(reached) => figures.iter_mut().for_each(|(id, figure)| reached.grey(*id, figure)),
                Err(halt) => return Ok(Err(halt)),
            }
        }
        let is_whole = self.only.is_empty() && self.around.is_none() && self.nodes.is_none() && !self.unreachable;
        let product = timed.filter(|_| is_whole).and_then(draw::product);
        Ok(Ok(figures.into_iter().map(|(_, figure)| figure).chain(product).collect()))
    }

    fn zones(&self, model: &Timed) -> Result<Result<Vec<Figure>, Halt>> {
        let clocks = self.chosen_clocks(model)?;
        let graph = match draw::zone_graph(model, &clocks, self.nodes) {
            Ok(Some(graph)) => graph,
            Ok(None) => {
                bail!("the zone graph has more than {} zones; `--nodes 30` draws the first 30", limits::DRAWN_ZONES)
            }
            Err(halt) => return Ok(Err(halt)),
        };
        if graph.is_approximate {
            output::warn("the model has stopwatches, so the zones may hold valuations that no run reaches");
        }
        Ok(Ok(vec![graph.figure]))
    }

    fn chosen_clocks(&self, model: &Timed) -> Result<Vec<ClockId>> {
        let names = trace::clock_names(model.system());
        let known = names.pairs().filter_map(|(clock, name)| Some((clock, name.as_deref()?)));
        let Some(list) = &self.clocks else { return Ok(known.map(|(clock, _)| clock).take(2).collect()) };
        // The comma in `P(1,2).x` separates no clocks.
        let mut depth = 0;
        let separates = |character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            character == ',' && depth == 0
        };
        let clock = |name: &str| {
            let found = known.clone().find(|(_, known)| known.replace(' ', "") == name.replace(' ', ""));
            found.map(|(clock, _)| clock).ok_or_else(|| unknown("clock", name, known.clone().map(|(_, name)| name)))
        };
        match list.split(separates).map(clock).collect::<Result<Vec<_>>>()? {
            clocks if clocks.len() > 2 || clocks.first() == clocks.get(1) => bail!("--clocks takes one clock, or two"),
            clocks => Ok(clocks),
        }
    }

    /// The trace is replayed first, so that only a true run is drawn, and in this model's names.
    fn timeline(&self, document: &Document, path: &Path) -> Result<String> {
        let replay = trace::replay(&document.model, &document.sources, &simulate::saved(path, self.index)?);
        let replay = replay.map_err(|fault| anyhow!(document.sources.placed(&fault.message, fault.span)))?;
        replay.warnings.iter().for_each(|warning| output::warn(warning));
        if let Some(why) = replay.failure {
            bail!("{} does not replay on this model: {why}", path.display());
        }
        let trace = replay.trace;
        self.check_only("process", trace.initial.processes.iter().map(|process| process.name.as_str()))?;
        let steps = self.steps.clone().unwrap_or(0..usize::MAX);
        let count = trace.steps.len();
        if steps.start >= count.max(1) {
            bail!("the trace has only {count} steps, counted from 0");
        }
        let timeline = draw::timeline_of(&trace, steps.start..steps.end.min(count), |process| self.wants(process));
        Ok(timeline.map_err(|error| anyhow!("{error}; pick a part with `--steps 0..49` or `--only PROCESS`"))?.file())
    }
}
