//! Counts the states of a model that has far too many, shows the progress, and gives up.
//!
//!     cargo run --example watch_a_search

use std::thread;
use std::time::Duration;

use hdta::{Error, ErrorKind, Model, Monitor, SearchOptions};

const COUNTERS: &str = "
int[0,1000000] a, b;
process P() {
  state s; init s;
  trans s -> s { guard a < 1000000; assign a++; }, s -> s { guard b < a; assign b++; };
}
system P;";

/// The symbolic states after which this program loses patience.
const ENOUGH: u64 = 10_000;

pub fn main() -> Result<(), Error> {
    let model = Model::parse("counters.xta", COUNTERS)?;
    let monitor = Monitor::new();
    let mut options = SearchOptions::default();
    options.monitor = Some(monitor.clone());

    let search = thread::spawn(move || model.count_states(&options));
    while monitor.states() < ENOUGH && !search.is_finished() {
        println!("{} symbolic states", monitor.states());
        thread::sleep(Duration::from_millis(20));
    }
    monitor.cancel();

    let error = search.join().expect("the search does not panic").expect_err("there are too many states");
    println!("{error}");
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    Ok(())
}
