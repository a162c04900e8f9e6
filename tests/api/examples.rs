//! Runs the programs of examples/, each of which asserts what it shows.

#[path = "../../examples/build_a_tensor.rs"]
mod build_a_tensor;
#[path = "../../examples/explain_a_failure.rs"]
mod explain_a_failure;
#[path = "../../examples/watch_a_search.rs"]
mod watch_a_search;

#[test]
fn build_a_tensor() -> Result<(), hdta::Error> {
    build_a_tensor::main()
}

#[test]
fn explain_a_failure() -> Result<(), hdta::Error> {
    explain_a_failure::main()
}

#[test]
fn watch_a_search() -> Result<(), hdta::Error> {
    watch_a_search::main()
}
