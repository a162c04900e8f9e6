//! The models that several tests use.

use hdta::{Answer, Model, SearchOptions};

/// It goes on at time 1 or later, and off again after more than 2 and at most 5 time units. It counts up to twice.
pub const LAMP: &str = "
clock x; int[0,2] n;
process Lamp() {
  state off, on { x <= 5 };
  init off;
  trans off -> on { guard x >= 1 && n < 2; assign x = 0, n++; }, on -> off { guard x > 2; };
}
system Lamp;";

/// Its only edge assigns a value out of range, in line 2.
pub const OVERFLOW: &str = "int[0,1] n;
process P() { state a; init a; trans a -> a { assign n++; }; }
system P;";

/// It has some 10^18 discrete states, so only a limit ends a search of them.
pub const ENDLESS: &str = "int[0,1000000] a, b, c;
process P() {
  state s; init s;
  trans s -> s { guard a < 1000000; assign a++; }, s -> s { guard b < a; assign b++; }, s -> s { guard c < b; assign c++; };
}
system P;";

pub fn fixture(name: &str) -> Model {
    Model::load(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn parsed(text: &str) -> Model {
    Model::parse("model", text).unwrap()
}

pub fn unlimited() -> SearchOptions {
    SearchOptions::default()
}

/// The answer to one query, with its shortest trace.
pub fn answer(model: &Model, query: &str) -> Answer {
    let mut options = unlimited();
    options.shortest = true;
    model.clone().with_queries([query]).check(&options).unwrap().remove(0)
}
