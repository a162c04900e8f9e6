//! Builds two jobs as HDTA, takes their tensor product, and finds how much time their overlap saves.
//!
//!     cargo run --example build_a_tensor

use hdta::parts::{Automaton, Cube};
use hdta::{Bound, Error, Model, SearchOptions};

/// An automaton with one event, which lasts exactly `duration`.
fn job(name: &str, duration: u32) -> Result<Model, Error> {
    let mut waiting = Cube::new("waiting", &[]);
    waiting.initial = true;
    waiting.exit = Some("x".into());

    let mut running = Cube::new("running", &[["waiting", "done"]]);
    running.inv.push(format!("x <= {duration}"));

    let mut done = Cube::new("done", &[]);
    done.inv.push(format!("x >= {duration}"));
    done.accepting = true;

    let mut automaton = Automaton::new(name, vec![waiting, running, done]);
    automaton.declarations = "clock x, total;".into();
    Model::from_automata("", &[automaton], &format!("system {name};"))
}

pub fn main() -> Result<(), Error> {
    let options = SearchOptions::default();
    let breakfast = Model::tensor(&[job("Egg", 5)?, job("Toast", 3)?], &options)?;

    let summary = breakfast.summary()?;
    println!("states, edges and squares: {:?}", summary.tensor_cubes());
    assert_eq!(summary.tensor_cubes(), Some(&[4, 4, 1][..]));

    let answers = breakfast.with_queries(["inf{@accepting}: Egg.total"]).check(&options)?;
    println!("both are done at {:?}, and not at 5 + 3", answers[0].bounds());
    assert_eq!(answers[0].bounds(), [Bound::AtLeast(5)]);
    Ok(())
}
