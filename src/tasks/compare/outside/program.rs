//! Runs another program: without a shell, and within the limits on time and memory.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

use super::reply::CheckerReply;
use crate::limits;
use crate::limits::budget::Deadline;
use crate::tasks::compare::options::OutsideChecker;
use crate::tasks::compare::timetable::Timetable;

/// How often the limits are looked at: often enough that an interrupt feels immediate.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Enough for any message that a checker is known to print.
const QUOTED_CHARACTERS: usize = 200;

/// The executable of an outside checker.
pub struct Executable<'a> {
    path: PathBuf,
    /// The user asked for it, so its failure leaves the comparison unfinished.
    pub is_named: bool,
    timetable: &'a Timetable<'a>,
}

/// What a program has left behind when it ended by itself.
pub struct ProcessOutput {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl<'a> Executable<'a> {
    pub fn find(name: &str, checker: &OutsideChecker, timetable: &'a Timetable<'a>) -> Option<Self> {
        let path = match checker {
            OutsideChecker::Off => return None,
            OutsideChecker::At(path) => path.clone(),
            // A relative entry would run whatever came along with a folder of models.
            OutsideChecker::OnPath => std::env::split_paths(&std::env::var_os("PATH")?)
                .map(|folder| folder.join(format!("{name}{}", std::env::consts::EXE_SUFFIX)))
                .find(|path| path.is_absolute() && is_executable(path))?,
        };
        Some(Self { path, is_named: matches!(checker, OutsideChecker::At(_)), timetable })
    }

    /// Fails if the program cannot be started, or has to be stopped: at `deadline`, or at the limits on one query.
    pub(super) fn run(&self, arguments: &[&OsStr], deadline: &Deadline) -> Result<ProcessOutput, CheckerReply> {
        let timeout = self.timetable.options.check.timeout.map(Deadline::after);
        let deadline = timeout.as_ref().filter(|timeout| timeout.left() < deadline.left()).unwrap_or(deadline);
        if self.timetable.is_interrupted() {
            return Err(CheckerReply::Failure("interrupted".into()));
        } else if deadline.left().is_zero() {
            return Err(CheckerReply::OutOfTime(deadline.reason()));
        }
        let cannot_run = |error| CheckerReply::Failure(format!("cannot run {}: {error}", self.path.display()));
        self.attempt(arguments, deadline).map_err(cannot_run)?
    }

    fn attempt(&self, arguments: &[&OsStr], deadline: &Deadline) -> io::Result<Result<ProcessOutput, CheckerReply>> {
        // Unlike a pipe, a file never makes either process wait for the other.
        let stdout = tempfile::tempfile()?;
        let stderr = tempfile::tempfile()?;
        let mut command = Command::new(&self.path);
        command.args(arguments).stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        // These would make verifyta read the file in another language, or not check it at all.
        command.env_remove("UPPAAL_OLD_SYNTAX").env_remove("UPPAAL_COMPILE_ONLY");
        let mut child = RunningChild(command.spawn()?);
        loop {
            let status = child.0.wait_timeout(deadline.left().min(POLL_INTERVAL))?;
            let written = stdout.metadata()?.len() + stderr.metadata()?.len();
            let most = self.timetable.options.check.max_memory.unwrap_or(u64::MAX);
            return Ok(Err(match status {
                _ if written > limits::CHECKER_OUTPUT_BYTES => CheckerReply::Failure("it prints too much".into()),
                _ if self.timetable.is_interrupted() => CheckerReply::Failure("interrupted".into()),
                Some(status) => {
                    return Ok(Ok(ProcessOutput { status, stdout: text_of(&stdout)?, stderr: text_of(&stderr)? }));
                }
                None if deadline.left().is_zero() => CheckerReply::OutOfTime(deadline.reason()),
                None if child.resident().is_some_and(|bytes| bytes > most) => {
                    CheckerReply::Failure(format!("the memory limit of {} MiB was reached", most >> 20))
                }
                None => continue,
            }));
        }
    }
}

/// A child that ends when it is dropped.
struct RunningChild(Child);

impl RunningChild {
    /// Its bytes in memory, where the system tells.
    fn resident(&self) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.0.id())).ok()?;
        let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
        size.split_whitespace().next()?.parse::<u64>().ok().map(|kibibytes| kibibytes << 10)
    }
}

impl Drop for RunningChild {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn text_of(mut file: &File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| {
        #[cfg(unix)]
        if std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 == 0 {
            return false;
        }
        metadata.is_file()
    })
}

/// The start of a line that a program printed, without control characters.
pub fn quoted(line: &str) -> String {
    line.trim().chars().filter(|c| !c.is_control()).take(QUOTED_CHARACTERS).collect()
}

impl ProcessOutput {
    /// The first line that contains `words`, without control characters.
    pub fn line_with(&self, words: &str) -> Option<String> {
        let line = self.stderr.lines().chain(self.stdout.lines()).find(|line| line.to_lowercase().contains(words))?;
        Some(quoted(line))
    }

    /// Why there is no answer, as far as the program says.
    pub fn complaint(&self) -> String {
        let line = ["error", "licen", "memory", "alloc", "aborted"].into_iter().find_map(|words| self.line_with(words));
        format!("it gave no answer ({}){}", self.status, line.map(|line| format!(": {line}")).unwrap_or_default())
    }
}
