//! Makes the sides of a model. Each is written to text and read back, so that the files are what is checked.

use super::report::{Aspect, CheckResult, Comparison, Side};
use super::schedule::Schedule;
use crate::formats::document::Document;
use crate::formats::writers::tchecker::{Export, export};
use crate::lang::model::Network;
use crate::lang::valid::{Timed, Valid};
use crate::source::{Diagnostic, Diagnostics, Refused, Span};
use crate::tasks::convert::{ConvertOptions, Format, Written, convert};

/// One translation may take this part of the time that is left. Most take next to none.
const TRANSLATION_SHARE: f64 = 0.5;

pub type Translator<'a> = &'a dyn Fn(&Timed, Format, ConvertOptions, &mut Diagnostics) -> Result<Written, Refused>;
pub type Exporter<'a> = &'a dyn Fn(&Valid<Network>, &mut Diagnostics) -> Result<Export, Refused>;

/// What is on trial. The tests put faulty ones in their place.
pub struct Writers<'a> {
    pub convert: Translator<'a>,
    pub export: Exporter<'a>,
}

impl Writers<'_> {
    pub const OURS: Writers<'static> = Writers { convert: &convert, export: &export };
}

/// Why a side does not exist.
#[derive(Clone, Debug)]
pub enum Missing {
    /// It is refused deliberately, or by a stated limit. That is only noted.
    Refused(String),
    /// It could not be made with the time and memory at hand, so the outcome is at best inconclusive.
    Unfinished(String),
    /// A fault of hdta, which counts as a difference.
    Fault(String),
}

impl Missing {
    /// Records what this means for the outcome, and returns the note on the side.
    pub fn record(self, side: &str, report: &mut Comparison) -> String {
        match self {
            Self::Refused(reason) => reason,
            Self::Unfinished(reason) => {
                report.check(Aspect::Text, side, CheckResult::Unfinished, 0, Some(format!("{side}: {reason}")));
                "it was not made".into()
            }
            Self::Fault(message) => {
                report.differ(Aspect::Text, side, format!("{side}: {message}"), None);
                "a fault of hdta".into()
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A model that the user named.
    Given,
    OneDta,
    Tensor,
    Rewritten,
    Json,
    Split,
    Fused,
    Flat,
    TChecker,
}

/// A side that exists.
#[derive(Clone)]
pub struct Subject {
    pub name: String,
    pub kind: Kind,
    pub document: Document,
}

impl Subject {
    pub fn given(name: &str, document: Document, report: &mut Comparison) -> Self {
        let description = document.files.first().map_or("the given model".into(), |file| file.display().to_string());
        report.sides.push(Side { name: name.into(), description, outside: false, refused: None });
        Self { name: name.into(), kind: Kind::Given, document }
    }

    pub fn model(&self) -> &Timed {
        &self.document.model
    }
}

pub struct Recipe {
    pub kind: Kind,
    pub name: &'static str,
    description: &'static str,
    format: Format,
}

const ONE_DTA: Recipe =
    Recipe { kind: Kind::OneDta, name: "1dta", description: "1DTA product", format: Format::OneDta };
const TENSOR: Recipe =
    Recipe { kind: Kind::Tensor, name: "tensor", description: "tensored HDTA", format: Format::Hdta };
const REWRITTEN: Recipe =
    Recipe { kind: Kind::Rewritten, name: "hdta", description: "the HDTA, written again", format: Format::Hdta };
const JSON: Recipe = Recipe { kind: Kind::Json, name: "json", description: "the HDTA as JSON", format: Format::Json };
const SPLIT: Recipe =
    Recipe { kind: Kind::Split, name: "split", description: "Uppaal XML with split edges", format: Format::Uppaal };
const FUSED: Recipe =
    Recipe { kind: Kind::Fused, name: "fused", description: "Uppaal XML with fused edges", format: Format::Uppaal };
const FLAT: Recipe =
    Recipe { kind: Kind::Flat, name: "flat", description: "flat HDTA with clocks only", format: Format::Hdta };
pub const TCHECKER: Recipe =
    Recipe { kind: Kind::TChecker, name: "tchecker", description: "the TChecker export", format: Format::TChecker };

/// Whether only small models have the side of this name.
pub fn is_for_small_models(side: &str) -> bool {
    side == FLAT.name || side == TCHECKER.name
}

impl Recipe {
    /// Lists the side in the report, whether it could be made or not.
    pub fn record(&self, made: Result<Document, Missing>, report: &mut Comparison) -> Option<Subject> {
        let name = self.name.to_owned();
        let made = made.map_err(|missing| missing.record(&name, report));
        let refused = made.as_ref().err().cloned();
        report.sides.push(Side { name: name.clone(), description: self.description.into(), outside: false, refused });
        let document = made.ok()?;
        report.models.0.push((name.clone(), document.clone()));
        Some(Subject { name, kind: self.kind, document })
    }
}

/// The translations of `source`, but for those that only small models have.
pub fn derive(
    source: &Subject,
    translate: Translator<'_>,
    schedule: &Schedule<'_>,
    report: &mut Comparison,
) -> Vec<Subject> {
    let mut maker = Maker { translate, schedule, report, made: Vec::new() };
    let hdta = match source.model() {
        Timed::Network(_) => {
            maker.make(&ONE_DTA, Ok(&source.document));
            maker.make(&TENSOR, Ok(&source.document))
        }
        Timed::Hdta(hdta) => {
            maker.make(&REWRITTEN, Ok(&source.document));
            maker.make(&JSON, Ok(&source.document));
            // Elsewhere, higher cubes are behaviour of their own, which the 1DTA is meant to lack.
            let is_flat = hdta.automata.iter().all(|automaton| automaton.dim() <= 1);
            let is_alone = hdta.system().processes.len() == 1;
            if is_flat && (is_alone || hdta.restrictions.max_dim.is_some_and(|dim| dim <= 1)) {
                maker.make(&ONE_DTA, Ok(&source.document));
            }
            Some(source.document.clone())
        }
    };
    let hdta = hdta.as_ref().ok_or("it is made from the tensor, which is missing");
    maker.make(&SPLIT, hdta);
    if matches!(source.model(), Timed::Network(_)) {
        maker.make(&FUSED, hdta);
    }
    maker.made
}

/// The side that holds all cubes.
pub fn tensor(sides: &[Subject]) -> Option<&Subject> {
    sides.iter().find(|side| matches!(side.kind, Kind::Tensor | Kind::Rewritten))
}

/// The flat form of an HDTA, if there is one that is small enough.
pub fn flatten(
    small: Option<&Subject>,
    translate: Translator<'_>,
    schedule: &Schedule<'_>,
    report: &mut Comparison,
) -> Option<Subject> {
    let mut maker = Maker { translate, schedule, report, made: Vec::new() };
    maker.make(&FLAT, small.map(|hdta| &hdta.document).ok_or("only small models are flattened"));
    maker.made.pop()
}

struct Maker<'a> {
    translate: Translator<'a>,
    schedule: &'a Schedule<'a>,
    report: &'a mut Comparison,
    made: Vec<Subject>,
}

impl Maker<'_> {
    fn make(&mut self, recipe: &Recipe, from: Result<&Document, &str>) -> Option<Document> {
        let from = from.map_err(|reason| Missing::Refused(reason.into()));
        let side = recipe.record(from.and_then(|from| self.through_text(recipe, from)), self.report)?;
        self.made.push(side.clone());
        Some(side.document)
    }

    fn through_text(&self, recipe: &Recipe, from: &Document) -> Result<Document, Missing> {
        let Recipe { kind, name, format, .. } = *recipe;
        let options =
            ConvertOptions { flat: kind == Kind::Flat, fuse: kind == Kind::Fused, ..ConvertOptions::default() };
        let written = translated(from, self.schedule, |model, diagnostics| {
            (self.translate)(model, format, options, diagnostics)
        })?;
        read_back(name, written.text, self.schedule)
    }
}

/// Does a step in the making of a side, within the limits on time and memory.
fn within_limits<T>(schedule: &Schedule<'_>, step: impl FnOnce() -> T) -> Result<T, Missing> {
    if let Some(reason) = schedule.end() {
        return Err(Missing::Unfinished(format!("{reason} before the model was translated")));
    }
    schedule.part(TRANSLATION_SHARE).budget().run(step).map_err(|spent| Missing::Unfinished(spent.0))
}

/// What `work` makes of a model.
pub fn translated<T>(
    document: &Document,
    schedule: &Schedule<'_>,
    work: impl FnOnce(&Timed, &mut Diagnostics) -> Result<T, Refused>,
) -> Result<T, Missing> {
    let mut diagnostics = Diagnostics::default();
    let result = within_limits(schedule, || diagnostics.attempt(|own| work(&document.model, own)))?;
    match result {
        Ok(Ok(made)) => Ok(made),
        Ok(Err(refusal)) => Err(Missing::Refused(refusal.brief(&document.sources))),
        Err(Refused) => Err(Missing::Fault(
            diagnostics.first_fault().map(|fault| fault.brief(&document.sources)).unwrap_or_default(),
        )),
    }
}

/// Reads what hdta has written. Unless that passes a stated limit, any error in it is a fault of hdta.
pub fn read_back(name: &str, text: String, schedule: &Schedule<'_>) -> Result<Document, Missing> {
    within_limits(schedule, || Document::from_text(&format!("<{name}>"), text))?.map_err(|unreadable| match unreadable
        .diagnostics
        .iter()
        .find(|error| error.is_limit())
    {
        Some(limit) => Missing::Refused(format!("it is too large to be read back: {}", limit.message)),
        None => {
            let what = format!("what it wrote cannot be read back: {unreadable}");
            Missing::Fault(Diagnostic::fault(Span::default(), what).brief(&unreadable.sources))
        }
    })
}
