//! `hdta simulate` on a hybrid model.

use anyhow::{Result, bail};

use super::{Arguments, RunFormat};
use crate::cli::output;
use crate::cli::status::Status;
use crate::engine::hybrid::{End, Plan, Report, simulate};
use crate::engine::trace::Time;
use crate::formats::document::Document;
use crate::lang::valid::Hdha;
use crate::source::{Diagnostic, printable};
use crate::view::draw::run_plot;

#[derive(clap::Args)]
#[command(next_help_heading = "Hybrid models")]
pub struct Flags {
    /// Print the samples as CSV; the default if OUT ends in .csv
    #[arg(long, conflicts_with_all = ["json", "svg"])]
    pub csv: bool,
    /// Print a plot of the variables and events; the default if OUT ends in .svg
    #[arg(long, conflicts_with = "json")]
    pub svg: bool,
    /// The time between two samples [default: a thousandth of --until]
    #[arg(long, value_name = "TIME")]
    every: Option<Time>,
}

/// For a timed model.
pub fn refuse_flags(format: RunFormat, arguments: &Arguments) -> Result<()> {
    if arguments.hybrid.every.is_some() || matches!(format, RunFormat::Csv | RunFormat::Svg) {
        bail!(
            "samples and plots are for hybrid models; `hdta convert --hybrid` makes one of this, \
             and `hdta draw --trace` draws a timed run"
        );
    }
    Ok(())
}

pub fn run(document: &Document<Hdha>, format: RunFormat, arguments: &Arguments) -> Result<Status> {
    let until = arguments.until.as_ref().map_or(10.0, Time::to_f64);
    let interval = arguments.hybrid.every.as_ref().map_or((until / 1000.0).max(f64::MIN_POSITIVE), Time::to_f64);
    if arguments.replay.is_some() {
        bail!("only a timed model can replay a trace; a hybrid run is repeated by its --seed");
    } else if !(until.is_finite() && until >= 0.0 && interval > 0.0) {
        bail!("--until needs a finite time, and --every a positive one");
    }
    let steps = arguments.steps.unwrap_or(100_000) as usize;
    let plan = Plan { interval, ..Plan::new(arguments.seed, until, steps) };
    let (run, text) = arguments.limits.run(&document.sources, || -> Result<_> {
        let run = output::reporting(&document.sources, |diagnostics| {
            simulate(&document.model, plan).map_err(|fault| diagnostics.error(fault.span, fault.message))
        })?;
        let report = || Report::new(&document.model, &run, &document.sources);
        let text = match format {
            RunFormat::Json => output::json(&report())?,
            RunFormat::Csv => printable(&report().csv()?).into(),
            RunFormat::Svg => run_plot(&document.model, &run),
            RunFormat::Text => printable(&report().to_string()).into(),
        };
        Ok((run, text))
    })??;
    output::emit(arguments.output.as_deref(), &text, &document.files)?;
    let span = run.ending.span;
    let message = format!("the run ends at time {:.6}: {}", run.ending.time, run.ending.reason);
    let (note, status) = match run.ending.kind {
        End::Time | End::Goal => return Ok(Status::Done),
        End::Steps if arguments.steps.is_some() => return Ok(Status::Done),
        End::Steps | End::TimeLock | End::Zeno => (Diagnostic::warning(span, message), Status::Done),
        End::Limit => (Diagnostic::error(span, message), Status::Inconclusive),
        End::Refused | End::Error => (Diagnostic::error(span, message), Status::BadInput),
    };
    output::report(&document.sources, &[note]);
    Ok(status)
}
