//! `hdta simulate`

mod format;
mod hybrid;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use self::format::RunFormat;
use super::limiting::LimitFlags;
use super::status::Status;
use super::{input, output};
use crate::engine::trace::{Dice, Ending, Time, Trace, replay, simulate};
use crate::formats::document::{Document, Queries, read_text};
use crate::lang::ir::{Fault, FaultKind};
use crate::lang::valid::Model;
use crate::limits;
use crate::source::printable;
use crate::tasks::save::Role;

/// Make a random run of a model, or replay a saved trace on it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hdta simulate train-gate.xml --seed 7 --until 100 -o run.json
  hdta simulate train-gate.hdta --replay run.json
  hdta simulate ball.hdta --until 12 -o ball.svg")]
pub struct Arguments {
    /// The model, in any format; `-` is standard input
    model: PathBuf,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop after so many steps [default: 100, or with --until or a hybrid model 100000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=limits::SIMULATED_STEPS))]
    steps: Option<u32>,
    /// Stop at this time, such as 20, 7/2 or 3.5 [default for a hybrid model: 10]
    #[arg(long, value_name = "TIME")]
    until: Option<Time>,
    /// Follow a trace that `simulate --json` or `check --trace --json` wrote, for this model or a translation of it
    #[arg(long, value_name = "TRACE", conflicts_with_all = ["seed", "steps", "until"])]
    replay: Option<PathBuf>,
    /// The query whose trace is replayed [default: the first that has one]
    #[arg(long, value_name = "N", requires = "replay")]
    index: Option<usize>,
    /// Print one JSON object; the default if OUT ends in .json
    #[arg(long)]
    json: bool,
    /// Write the run to this file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    hybrid: hybrid::Flags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let mut loaded = input::open(&arguments.model, &Queries::default())?;
    loaded.files.extend(arguments.replay.clone());
    let file = output::file_of(arguments.output.as_deref());
    file.map_or(Ok(()), |file| output::foresee_as(file, Role::Report, &loaded.files))?;
    let format = RunFormat::choose(&arguments)?;
    let document = match loaded.model.clone() {
        Model::Timed(timed) => loaded.holding(timed),
        Model::Hybrid(hdha) => return hybrid::run(&loaded.holding(hdha), format, &arguments),
    };
    hybrid::refuse_flags(format, &arguments)?;
    let saved = arguments.replay.as_deref().map(|path| saved(path, arguments.index)).transpose()?;
    let outcome = arguments.limits.run(&document.sources, || {
        let (trace, status) = match &saved {
            Some(saved) => replayed(&document, saved)?,
            None => random(&document, &arguments)?,
        };
        let text = match format {
            RunFormat::Json => output::json(&trace),
            _ => Ok(printable(&trace.to_string()).into()),
        };
        Ok::<_, Box<Fault>>((text, status))
    })?;
    let (text, status) = match outcome {
        Ok(outcome) => outcome,
        Err(fault) => {
            output::error(&document.sources.placed(&fault.message, fault.span));
            return Ok(if fault.kind == FaultKind::Error { Status::BadInput } else { Status::Inconclusive });
        }
    };
    output::emit(file, &text?, &document.files).map(|()| status)
}

fn random(document: &Document, arguments: &Arguments) -> Result<(Trace, Status), Box<Fault>> {
    let mut dice = Dice::new(arguments.seed);
    dice.until.clone_from(&arguments.until);
    let steps = arguments.steps.unwrap_or(if dice.until.is_some() { 100_000 } else { 100 });
    let trace = simulate(&document.model, &document.sources, dice, steps as usize)?;
    let mut status = Status::Done;
    match (&trace.end.ending, &arguments.until) {
        (Ending::Error { message }, _) => {
            output::error(message);
            status = Status::BadInput;
        }
        (Ending::Cut, Some(until)) if trace.end.time < *until && arguments.steps.is_none() => {
            output::warn(&format!("{steps} steps lead only to time {}; --steps allows more", trace.end.time));
        }
        _ => {}
    }
    Ok((trace, status))
}

pub(super) fn saved(path: &Path, index: Option<usize>) -> Result<Trace> {
    let text = read_text(path).map_err(input::refused)?;
    let trace = Trace::read(&text, index).map_err(|why| match text.trim_start().starts_with('{') {
        true => anyhow!(why),
        false => anyhow!("it is not JSON; `simulate --json` and `check --trace --json` write traces that can be read"),
    });
    trace.with_context(|| format!("cannot read a trace from {}", path.display()))
}

fn replayed(document: &Document, saved: &Trace) -> Result<(Trace, Status), Box<Fault>> {
    let replay = replay(&document.model, &document.sources, saved)?;
    replay.warnings.iter().for_each(|warning| output::warn(warning));
    let status = match &replay.failure {
        None => Status::Done,
        Some(why) if replay.pruned => {
            output::error(&format!("{why}; but only {} ways to follow the trace were kept", limits::REPLAY_STATES));
            Status::Inconclusive
        }
        Some(why) => {
            output::error(why);
            Status::Disagreement
        }
    };
    Ok((replay.trace, status))
}
