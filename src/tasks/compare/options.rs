//! How to compare.

use std::path::PathBuf;
use std::time::Duration;

use crate::tasks::check::CheckOptions;

/// The limits of a comparison, and the outside checkers that take part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The limits on each query and each search.
    pub check: CheckOptions,
    /// The time for the whole comparison.
    pub time_limit: Duration,
    /// The seed of the random runs.
    pub seed: u64,
    pub tck_reach: OutsideChecker,
    pub verifyta: OutsideChecker,
}

/// Where an outside checker is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum OutsideChecker {
    #[default]
    Off,
    /// It is used if it is installed. If it then fails, it is skipped.
    OnPath,
    /// If it fails, the comparison is inconclusive.
    At(PathBuf),
}

impl CompareOptions {
    /// The default: enough for most models, and short enough to wait for.
    pub const TIME_LIMIT: Duration = Duration::from_secs(60);
}

impl Default for CompareOptions {
    /// Runs no other program.
    fn default() -> Self {
        Self {
            check: CheckOptions::default(),
            time_limit: Self::TIME_LIMIT,
            seed: 0,
            tck_reach: OutsideChecker::Off,
            verifyta: OutsideChecker::Off,
        }
    }
}
