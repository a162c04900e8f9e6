//! TChecker's `tck-reach`, on the model's export.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::program::Output;
use super::{Adaptor, Program, Reply};
use crate::formats::writers::tchecker::{Carried, export};
use crate::limits::budget::Deadline;
use crate::tasks::check::Verdict;
use crate::tasks::compare::schedule::Schedule;
use crate::tasks::compare::sides::{Missing, Subject, translated};
use crate::tasks::convert::{ConvertOptions, to_network};

struct Exported {
    file: PathBuf,
    carried: Vec<Carried>,
}

pub fn prepare(subject: &Subject, folder: &Path, schedule: &Schedule<'_>) -> Result<Box<dyn Adaptor>, Missing> {
    let export = translated(&subject.document, schedule, |model, diagnostics| {
        export(&to_network(model, ConvertOptions::default(), diagnostics)?, diagnostics)
    })?;
    let file = folder.join("model.tck");
    super::write(&file, &export.text).map_err(Missing::Unfinished)?;
    Ok(Box::new(Exported { file, carried: export.carried }))
}

impl Adaptor for Exported {
    fn ask(&self, index: usize, program: &Program<'_>, deadline: &Deadline) -> Option<Reply> {
        let carried = self.carried.iter().find(|carried| carried.index == index)?;
        let label = carried.label();
        let flags = ["-a", "covreach", "-l", &label].map(OsStr::new);
        let output = program.run(&[&flags[..], &[self.file.as_os_str()]].concat(), deadline);
        Some(output.map_or_else(|failure| failure, |output| reply(&output, *carried)))
    }
}

/// There is an answer only if the run ended well, with exactly one line that says `true` or `false`.
fn reply(output: &Output, carried: Carried) -> Reply {
    let said: Vec<_> =
        output.stdout.lines().filter_map(|line| line.strip_prefix("REACHABLE ")).map(str::trim).collect();
    let has_failed = !output.status.success() || output.line_with("error:").is_some();
    if let ([word @ ("true" | "false")], false) = (&said[..], has_failed) {
        Reply::Answer(Verdict::of((*word == "true") != carried.negated), Vec::new())
    } else if let Some(line) = output.line_with("out-of-bounds") {
        Reply::Beyond(format!("it runs updates before it tests clocks, and stopped: {line}"))
    } else if output.line_with("diagonal").is_some() {
        Reply::Beyond("it takes no difference of clocks".into())
    } else {
        Reply::Failure(output.complaint())
    }
}
