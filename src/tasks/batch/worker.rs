//! A worker process: one request a line on standard input, one reply a line on standard output.
//!
//! It ends with its input, so it never outlives the batch, however that is killed.

use std::ffi::OsString;
use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::job::Job;
use super::record::{Finding, Outcome};
use super::supervisor::kill_group;
use crate::formats::document::Queries;
use crate::limits::budget::{Deadline, Monitor};

/// Sets a reply apart from the last words of a worker that crashes, which take the same pipe.
pub const REPLY: &str = "reply ";
const WATCH_EVERY: Duration = Duration::from_millis(20);
/// A worker that holds this much more than at its start is replaced, lest the next file pay for it.
const LEFTOVER_BYTES: u64 = 64 << 20;

#[derive(Clone, Serialize, Deserialize)]
pub struct Request {
    pub path: OsString,
    pub time: Duration,
    pub memory: u64,
    pub threads: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub finding: Finding,
    pub translation: Option<Translation>,
    /// The worker takes no more files.
    pub is_last: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Translation {
    pub extension: String,
    pub text: String,
    pub queries: Option<String>,
}

impl From<Finding> for Reply {
    fn from(finding: Finding) -> Self {
        Self { finding, translation: None, is_last: false }
    }
}

impl Request {
    /// Starts the clock for the file.
    pub fn deadline(&self) -> Deadline {
        Deadline::named(self.time, &format!("the file's time limit of {} s", self.time.as_secs_f64()))
    }

    pub fn out_of_time(&self) -> String {
        self.deadline().reason()
    }
}

struct Running {
    request: Request,
    started: Instant,
    monitor: Arc<Monitor>,
}

static RUNNING: Mutex<Option<Running>> = Mutex::new(None);

/// Answers requests until there are no more. The thread needs a stack of [`crate::limits::STACK_BYTES`].
pub fn serve(job: &Job, queries: &Queries) -> ! {
    std::panic::set_hook(Box::new(|panic| {
        _ = writeln!(io::stderr(), "{}", panic.to_string().replace('\n', " "));
        std::process::exit(101);
    }));
    let (sender, requests) = mpsc::channel::<Request>();
    thread::spawn(move || {
        let mut parsed = io::stdin().lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
        _ = parsed.try_for_each(|request| sender.send(request));
        end()
    });
    thread::spawn(watch);
    let running = || RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
    let base = resident();
    for request in requests {
        let monitor = Arc::<Monitor>::default();
        let started = Instant::now();
        *running() = Some(Running { request: request.clone(), started, monitor: monitor.clone() });
        let reply = job.run(&request, queries, monitor);
        *running() = None;
        let is_last = resident().saturating_sub(base) > LEFTOVER_BYTES.min(request.memory / 4);
        send(&Reply { is_last, ..reply });
    }
    end()
}

/// Asks a comparison to stop when the time is up. A search keeps to the memory limit by itself; this is for all else.
fn watch() {
    loop {
        thread::sleep(WATCH_EVERY);
        let running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(Running { request, started, monitor }) = &*running else { continue };
        if started.elapsed() > request.time {
            monitor.interrupted.store(true, Relaxed);
        }
        if resident() > request.memory.saturating_add(request.memory / 4) {
            let message = format!("the memory limit of {} MiB was reached", request.memory >> 20);
            send(&Reply { is_last: true, ..Finding::failure(Outcome::Inconclusive, message).into() });
            end();
        }
    }
}

fn resident() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

fn send(reply: &Reply) {
    let sent = serde_json::to_string(reply).map(|json| io::stdout().write_all(format!("{REPLY}{json}\n").as_bytes()));
    if !matches!(sent, Ok(Ok(()))) {
        end();
    }
}

/// Takes any outside checker along.
fn end() -> ! {
    kill_group(std::process::id());
    std::process::exit(0)
}
