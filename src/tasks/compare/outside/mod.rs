//! Answers that are not ours: those in the file, and those of other checkers.

mod program;
mod saved;
mod tck_reach;
mod verifyta;

pub use saved::compare as compare_saved;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use self::program::Program;
use super::options::OutsideChecker;
use super::report::{Comparison, Side, SideAnswer};
use super::schedule::Schedule;
use super::sides::{Kind, Missing, Subject};
use super::verdicts::Tally;
use crate::lang::valid::Timed;
use crate::limits::budget::Deadline;
use crate::tasks::check::Verdict;

/// Where there is a checker, our own searches get this part of the time. The checkers get all that is left.
const OWN_SHARE: f64 = 0.75;
/// A program needs some time to start, so a try is never shorter, however many queries there are.
const SHORTEST_TRY: Duration = Duration::from_millis(250);

/// A model as one checker takes it.
trait Adaptor {
    /// None for a query that the checker is not asked.
    fn ask(&self, index: usize, program: &Program<'_>, deadline: &Deadline) -> Option<Reply>;
}

enum Reply {
    Answer(Verdict, Vec<String>),
    /// The checker stopped at a run-time error of the model.
    Error(String),
    /// It is known not to decide this.
    Beyond(String),
    /// It was stopped at its deadline, and may answer with a later one.
    OutOfTime(String),
    /// It ran into another limit, or said something that is not understood.
    Failure(String),
}

/// Writes a model into a folder, or tells why the checker cannot have it.
type Prepare = fn(&Subject, &Path, &Schedule<'_>) -> Result<Box<dyn Adaptor>, Missing>;

/// The checkers that take part in a comparison.
pub struct Checkers<'a> {
    tck_reach: Option<Program<'a>>,
    verifyta: Option<Program<'a>>,
}

struct Job<'a> {
    name: &'static str,
    description: &'static str,
    subject: &'a Subject,
    program: &'a Program<'a>,
    prepare: Prepare,
}

impl<'a> Checkers<'a> {
    /// Those on PATH count only if `on_path`.
    pub fn find(on_path: bool, schedule: &'a Schedule<'a>) -> Self {
        let find = |name, checker: &OutsideChecker| {
            Program::find(name, checker, schedule).filter(|program| on_path || program.is_named)
        };
        Self {
            tck_reach: find("tck-reach", &schedule.options.tck_reach),
            verifyta: find("verifyta", &schedule.options.verifyta),
        }
    }

    /// The schedule for all that is done before the checkers are asked.
    pub fn time_before<'s>(&self, whole: &Schedule<'s>) -> Schedule<'s> {
        whole.part(if self.tck_reach.is_some() || self.verifyta.is_some() { OWN_SHARE } else { 1.0 })
    }

    /// Asks the checkers the queries that `first` has decided.
    pub fn compare(&self, first: &Subject, sides: &[Subject], schedule: &Schedule<'_>, report: &mut Comparison) {
        let split = sides.iter().find(|side| side.kind == Kind::Split);
        let whole = Some(first).filter(|_| split.is_none() || matches!(first.model(), Timed::Network(_)));
        let plans = [
            ("tck-reach", "TChecker, on the export", Some(first), &self.tck_reach, tck_reach::prepare as Prepare),
            ("verifyta", "Uppaal, on the model", whole, &self.verifyta, verifyta::prepare),
            ("verifyta/split", "Uppaal, on the split edges", split, &self.verifyta, verifyta::prepare),
        ];
        let jobs = plans.into_iter().filter_map(|(name, description, subject, program, prepare)| {
            Some(Job { name, description, subject: subject?, program: program.as_ref()?, prepare })
        });
        let jobs: Vec<_> = jobs.collect();
        for (done, job) in jobs.iter().enumerate() {
            let missing = job.run(first, &schedule.first_of(jobs.len() - done), report).err();
            let refused = missing.map(|missing| match missing {
                Missing::Unfinished(reason) if job.may_fail(schedule) => reason,
                missing => missing.record(job.name, report),
            });
            let name = job.name.into();
            let description = job.description.into();
            report.sides.push(Side { name, description, outside: true, refused });
        }
    }
}

impl Job<'_> {
    /// A checker that was merely found on PATH is skipped where it gives no answer.
    fn may_fail(&self, schedule: &Schedule<'_>) -> bool {
        !self.program.is_named && !schedule.is_interrupted()
    }

    fn run(&self, first: &Subject, schedule: &Schedule<'_>, report: &mut Comparison) -> Result<(), Missing> {
        let decided = report.queries.iter().filter(|row| row.answers[0].verdict.is_decided());
        let asked: Vec<_> = decided.map(|row| row.index).collect();
        if asked.is_empty() {
            return Err(Missing::Refused(format!("{} has decided no query", first.name)));
        }
        let folder = tempfile::tempdir()
            .map_err(|error| Missing::Unfinished(format!("cannot make a temporary folder: {error}")))?;
        let adaptor = (self.prepare)(self.subject, folder.path(), schedule)?;
        let mut tally = Tally::new(first, None, schedule, report);
        for (index, reply) in self.replies(&*adaptor, &asked, schedule) {
            let bounds = report.first_answer(index).map_or(0, |own| own.values.len());
            let answer = self.answer(reply, bounds);
            if answer.verdict == Verdict::Unknown && self.may_fail(schedule) {
                report.skip_query(index, Some(self.name), answer.reason.clone().unwrap_or_default());
                report.answer(index, answer);
            } else {
                tally.add(index, answer, report);
            }
        }
        tally.close(self.name, report);
        Ok(())
    }

    /// Each query gets an equal share of the time. Those that need more then share what the others have left.
    fn replies(
        &self,
        adaptor: &dyn Adaptor,
        asked: &[usize],
        schedule: &Schedule<'_>,
    ) -> BTreeMap<usize, Option<Reply>> {
        let mut replies = BTreeMap::new();
        // Each open query, with how long it has run in vain.
        let mut open: Vec<(usize, Option<Duration>)> = asked.iter().map(|&index| (index, None)).collect();
        while !open.is_empty() {
            let count = open.len();
            for (done, (index, spent)) in std::mem::take(&mut open).into_iter().enumerate() {
                let share = schedule.first_of(count - done);
                if spent.is_some_and(|spent| !share.has_a_much_longer_search_than(spent)) {
                    continue;
                }
                let deadline = schedule.deadline().within(share.deadline().left().max(SHORTEST_TRY));
                let started = Instant::now();
                let reply = adaptor.ask(index, self.program, &deadline);
                if matches!(reply, Some(Reply::OutOfTime(_))) {
                    open.push((index, Some(started.elapsed())));
                }
                replies.insert(index, reply);
            }
        }
        replies
    }

    /// `bounds` is the number of values that the query asks for. A verdict without them is no answer.
    fn answer(&self, reply: Option<Reply>, bounds: usize) -> SideAnswer {
        let (verdict, values, reason) = match reply {
            None => (Verdict::Unsupported, Vec::new(), Some("it is not carried to this checker".into())),
            Some(Reply::Answer(Verdict::Satisfied, values)) if values.len() != bounds => {
                (Verdict::Unknown, Vec::new(), Some("the values that it printed are not understood".into()))
            }
            Some(Reply::Answer(verdict, values)) => (verdict, values, None),
            Some(Reply::Error(reason)) => (Verdict::Error, Vec::new(), Some(reason)),
            Some(Reply::Beyond(reason)) => (Verdict::Unsupported, Vec::new(), Some(reason)),
            Some(Reply::OutOfTime(reason) | Reply::Failure(reason)) => (Verdict::Unknown, Vec::new(), Some(reason)),
        };
        SideAnswer { side: self.name.into(), verdict, values, reason, differs: false }
    }
}

fn write(file: &Path, text: &str) -> Result<(), String> {
    std::fs::write(file, text).map_err(|error| format!("cannot write {}: {error}", file.display()))
}
