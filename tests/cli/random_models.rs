//! `hdta generate` and `hdta shrink`.

use crate::harness::{Folder, run};

const HDTA: &str = env!("CARGO_BIN_EXE_hdta");

#[test]
fn a_seed_names_one_model() {
    let folder = Folder::new();
    for (kind, extension, read_as) in
        [("network", "xta", "network"), ("hdta", "hdta", "hdta"), ("rich", "xta", "network")]
    {
        folder.run(&["generate", "--kind", kind, "--seed", "7", "--count", "2", "-o", "out"]).success();
        let alone = run(&["generate", "--kind", kind, "--seed", "8"], "").success();
        assert_eq!(folder.read(&format!("out/8.{extension}")), alone);
        assert_ne!(
            folder.read(&format!("out/7.{extension}")).lines().skip(2).collect::<String>(),
            alone.lines().skip(2).collect::<String>()
        );
        assert_eq!(run(&["info", "-", "--json"], &alone).json()["kind"], read_as);
    }
}

#[test]
fn many_models_need_a_folder() {
    assert!(run(&["generate", "--seed", "0", "--count", "2"], "").refusal().contains("--output"));
}

/// `check` ends with 3 on it, because of the stopwatch.
const STOPWATCH: &str = "clock x, y; int v;
process P() {
  state a { x' == 0 && y <= 3 }, b;
  init a;
  trans a -> b { guard y >= 2 && v == 0; assign v = 1; };
}
system P;
query { A[] v >= 0 }
query { E<> v == 7 }
";

#[test]
fn shrinking_keeps_the_failure_and_drops_the_rest() {
    let folder = Folder::new();
    folder.write("big.xta", STOPWATCH).run(&["convert", "big.xta", "-o", "big.xml"]).success();
    for model in ["big.xta", "big.xml"] {
        let small = folder.run(&["shrink", model, "--", HDTA, "check", "--engine", "regions"]).success();
        assert_eq!(run(&["check", "-", "--engine", "regions"], &small).status, 3);
        assert!(!small.contains("->") && !small.contains("y <=") && small.matches("query").count() == 1, "{small}");
    }
}

#[test]
fn shrinking_needs_a_command_that_fails() {
    let folder = Folder::new();
    folder.write("m.xta", STOPWATCH);
    assert!(folder.run(&["shrink", "m.xta", "--", HDTA, "info"]).refusal().contains("no failure to keep"));
    assert!(folder.run(&["shrink", "m.xta", "--", "./absent"]).refusal().contains("cannot run ./absent"));
    assert!(folder.run(&["shrink", "m.xta", "-o", "m.xta", "--", HDTA]).refusal().contains("never overwritten"));
}

/// Counting its states fails, because of the division.
const DIVISION: &str = "int v, w;
void divide(const int &by) {
  for (i : int[0,1]) {
    if (w < 5) { w = (w > 9 ? abs(w) : (abs(3) << 1) / by); }
  }
}
process P() { state a, b; init a; trans a -> b { assign divide(v); }; }
system P;
query { A[] w >= 0 }
";

#[test]
fn shrinking_takes_loops_choices_and_calls_apart() {
    let folder = Folder::new();
    let small = folder.write("big.xta", DIVISION).run(&["shrink", "big.xta", "--", HDTA, "info", "--states"]).success();
    assert!(small.contains("/ by"), "{small}");
    assert!(["for", "if", "?", "abs", "<<"].iter().all(|gone| !small.contains(gone)), "{small}");
}
