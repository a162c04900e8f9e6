//! A coarse clock that is far cheaper to read than the system's: a counter that one thread raises while any budget runs.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::thread::{self, Thread};
use std::time::Duration;

/// A thread fills some 10 MiB in this time at most, and waking so often costs nothing that can be measured.
pub const TICK: Duration = Duration::from_millis(5);

static TICKS: AtomicU32 = AtomicU32::new(0);
/// The calls of `Budget::run` that are under way, on all threads.
static RUNS: AtomicUsize = AtomicUsize::new(0);
/// If the system has no thread to spare, budgets hold only between the states of a search.
static TICKER: LazyLock<Option<Thread>> = LazyLock::new(|| {
    let ticker = thread::Builder::new().name("ticker".into()).spawn(count_ticks);
    ticker.ok().map(|handle| handle.thread().clone())
});

fn count_ticks() {
    loop {
        thread::sleep(TICK);
        TICKS.fetch_add(1, Relaxed);
        if RUNS.load(Relaxed) == 0 {
            thread::park();
        }
    }
}

/// The ticks so far. It wraps around.
#[inline]
pub fn count() -> u32 {
    TICKS.load(Relaxed)
}

/// Keeps the ticks going until the matching [`end_run`].
pub fn begin_run() {
    if RUNS.fetch_add(1, Relaxed) == 0 {
        TICKER.iter().for_each(Thread::unpark);
    }
}

pub fn end_run() {
    RUNS.fetch_sub(1, Relaxed);
}
