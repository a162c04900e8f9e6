//! Checks a faulty protocol, walks through its shortest counterexample, and draws that as a timeline.
//!
//!     cargo run --example explain_a_failure

use hdta::draw::TimelineOptions;
use hdta::{Error, Model, SearchOptions, Verdict};

pub fn main() -> Result<(), Error> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/fischer-faulty.xml");
    let model = Model::load(path)?.with_queries(["A[] not (P(1).cs && P(2).cs)"]);

    let mut options = SearchOptions::default();
    options.shortest = true;
    let answer = model.check(&options)?.remove(0);
    println!("{}: {}", answer.formula(), answer.verdict());
    assert_eq!(answer.verdict(), Verdict::NotSatisfied);

    let trace = answer.timed_run().expect("a counterexample was asked for");
    let steps = trace.steps();
    for step in &steps {
        for mover in &step.participants {
            println!("at {:>3}, {} goes from {} to {}", step.time, mover.process, mover.from, mover.to);
        }
    }
    // Each of the two processes takes three steps to its critical section.
    assert_eq!(steps.len(), 6);

    let timeline = model.draw_trace(&trace, &TimelineOptions::default(), &options)?;
    println!("its timeline has {} bytes of SVG", timeline.text.len());
    Ok(())
}
