//! The progress bar of a batch, which shows only on a terminal.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::tasks::batch::{BatchProgress, FileOutcome, Record};

/// Often enough for the seconds to count evenly while a slow file holds the bar up.
const REDRAW_EVERY: Duration = Duration::from_millis(200);

/// Counts the files that are done, and those among them that are not ok.
pub struct FilesBar {
    bar: ProgressBar,
    failed: AtomicUsize,
}

impl FilesBar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files{msg}, {elapsed}, about {eta} left");
        let bar = style.map_or(ProgressBar::hidden(), |style| ProgressBar::new(0).with_style(style));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), failed: AtomicUsize::new(0) }
    }
}

impl BatchProgress for FilesBar {
    fn start(&self, files: usize, kept: usize) {
        self.bar.set_length(files as u64);
        self.bar.set_position(kept as u64);
        self.bar.reset_eta();
        if !self.bar.is_hidden() {
            self.bar.enable_steady_tick(REDRAW_EVERY);
        }
    }

    fn done(&self, record: &Record) {
        if record.report.outcome < FileOutcome::Ok {
            self.bar.set_message(format!(", {} not ok", self.failed.fetch_add(1, Relaxed) + 1));
        }
        self.bar.inc(1);
    }
}
