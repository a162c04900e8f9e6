//! `--timeout` and `--max-memory` hold inside one step, and the queries of a model share their time fairly.
//!
//! Without that, each model here would run for minutes or fill the memory. No test looks at the clock.

use serde_json::Value;

use crate::harness::{Folder, run};
use crate::verdicts::{NO, YES};

const ENGINES: [&str; 2] = ["--engine=zones", "--engine=regions"];

/// Has a billion states, and none in which a is negative.
const VAST: &str = "int a, b; process P() { state s; init s; trans
  s -> s { assign a = (a + 1) % 32000; }, s -> s { assign b = (b + a) % 32000, a = (a + b) % 32000; }; } system P;";

/// Declares `slow()`, which returns 0 after 2^25 calls. That is below the limit on the steps of one evaluation.
fn call_tree() -> String {
    let levels = (1..=23).map(|level| format!("int f{level}() {{ return f{0}() + f{0}(); }}\n", level - 1));
    format!("int v; int f0() {{ return v; }}\n{}int slow() {{ return f23() + f23(); }}\n", levels.collect::<String>())
}

/// So many processes with a clock each, which have nothing to do with each other.
fn crowd(processes: usize) -> String {
    format!(
        "process P(const int[1, {processes}] id) {{ clock x; state a, b; init a;
           trans a -> b {{ guard x >= 1; assign x = 0; }}, b -> a {{ }}; }} system P;"
    )
}

fn answers(model: &str, flags: &[&str], queries: &[&str]) -> Vec<Value> {
    let queries = queries.iter().flat_map(|&query| ["-q", query]);
    let arguments: Vec<_> = ["check", "-", "--json"].iter().chain(flags).copied().chain(queries).collect();
    run(&arguments, model).json()["queries"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_cut_short(answer: &Value, why: &str) {
    assert_eq!(answer["verdict"], "unknown", "{answer}");
    assert!(answer["reason"].as_str().unwrap().contains(why), "{answer}");
}

#[test]
fn an_endless_loop_is_named_and_takes_no_memory() {
    let model = "int a[4]; clock x; void flip() { for (k : int[0, 3]) { a[k] = 1 - a[k]; x = k; } }
        void count() { int i = 0;
        while (i < 3) { flip(); } }
        process P() { state s, t; init s; trans s -> t { assign count(); }; } system P;";
    for engine in ENGINES {
        let answer = &answers(model, &[engine, "--timeout=1", "--max-memory=60M"], &["E<> P.t"])[0];
        assert_cut_short(answer, "the time limit of 1 s was reached");
        assert_cut_short(answer, "inside this loop (<stdin>:3:");
    }
}

#[test]
fn a_long_update_keeps_its_last_values_and_is_undone_for_the_next_move() {
    let model = "int n, m; clock x, y;
        void churn() { for (k : int[1, 9000]) { n = k; x = k % 7; } y = 2; for (k : int[1, 9000]) { m = k % 2; } }
        process P() { state s, t, u; urgent s, t; init s; trans s -> t { assign churn(); }, s -> u { }; } system P;";
    let queries = ["E<> P.t", "A[] P.t imply n == 9000 && m == 0 && x == 5 && y == 2", "A[] P.u imply n == 0"];
    for engine in ENGINES {
        assert!(answers(model, &[engine], &queries).iter().all(|answer| answer["verdict"] == YES));
    }
}

#[test]
fn an_evaluation_that_is_cut_short_is_neither_false_nor_an_error() {
    let shapes = [
        "state a, b; init a; trans a -> b { guard slow() == 0; }",
        "state a, b; init a; trans a -> b { assign v = slow(); }",
        "state a, b { slow() == 0 }; init a; trans a -> b { }",
        // A fault in a guard does not count where the clocks rule the edge out, but a limit is no fault.
        "state a { x <= 1 }, b; init a; trans a -> b { guard x > 2 && slow() == 0; }, a -> b { }",
    ];
    for shape in shapes {
        let model =
            format!("{} clock x; process P() {{ {shape}, b -> b {{ assign v = 1; }}; }} system P;", call_tree());
        for engine in ENGINES {
            let queries = ["E<> P.b", "A[] not deadlock", "P.a --> P.b", "sup: v"];
            answers(&model, &[engine, "--timeout=0.03"], &queries)
                .iter()
                .for_each(|a| assert_cut_short(a, "time limit"));
        }
    }
}

#[test]
fn the_successors_of_one_state_keep_to_the_limits() {
    let model = crowd(1_000);
    assert_cut_short(&answers(&model, &["--timeout=0.3"], &["A[] not deadlock"])[0], "time limit");
    assert_cut_short(&answers(&model, &["--max-memory=60M"], &["A[] not deadlock"])[0], "memory limit");
    let counted = run(&["info", "-", "--states", "--without=slicing", "--max-memory=60M"], &model);
    assert!(counted.status == 3 && counted.stdout.contains("memory limit"), "{counted:?}");
    for (flag, why) in [("--timeout=0.3", "time limit"), ("--max-memory=60M", "memory limit")] {
        let drawn = run(&["draw", "-", "--zones", flag], &model);
        assert!(drawn.status == 3 && drawn.stderr.contains(why) && drawn.stdout.is_empty(), "{drawn:?}");
    }
}

#[test]
fn a_zone_that_does_not_fit_is_not_allocated() {
    // One zone has 2,500,000,000 bounds.
    let model = "clock x[50000]; int[0, 49999] i;
        process P() { state s; init s; trans s -> s { guard x[i] > 1; assign i = 1; }; } system P;";
    assert_cut_short(&answers(model, &["--max-memory=500M"], &["A[] i < 2"])[0], "memory limit");
}

#[test]
fn the_receivers_of_a_broadcast_keep_to_the_limits() {
    let model = "broadcast chan go; process S() { state s; init s; trans s -> s { sync go!; }; }
        process R(const int[1, 40] id) { state a, b, c; init a; trans a -> b { sync go?; }, a -> c { sync go?; }; }
        system S, R;";
    let tensor = run(&["convert", "-", "--to=hdta"], model).success();
    for model in [model, &tensor] {
        assert_cut_short(&answers(model, &["--max-memory=60M"], &["A[] not deadlock"])[0], "memory limit of 60 MiB");
    }
}

#[test]
fn setting_up_keeps_to_the_limits() {
    let model = "int n; process P(const int[1, 8] id) { state s; init s;
        trans s -> s { select i : int[1, 1000], j : int[1, 1000]; guard n != i; assign n = j; }; } system P;";
    assert_cut_short(&answers(model, &["--max-memory=60M"], &["A[] n >= 0"])[0], "memory limit");
    assert_cut_short(&answers(model, &["--timeout=0.1"], &["A[] n >= 0"])[0], "time limit");
}

#[test]
fn a_tensor_with_huge_zones_is_not_multiplied_out() {
    let message = run(&["convert", "-", "--to=hdta", "--flat"], &crowd(4_100)).refusal();
    assert!(message.contains("limit") && message.contains("4100 clocks"), "{message}");
}

#[test]
fn a_search_for_a_shorter_trace_counts_against_the_timeout() {
    let model = "int n; process P(const int[1, 30] id) { state a, b; init a; trans a -> b { assign n++; }; } system P;";
    let answer = &answers(model, &["--shortest", "--timeout=2"], &["E<> n == 30"])[0];
    assert_eq!(answer["trace"]["steps"].as_array().unwrap().len(), 30, "{answer}");
    assert!(answer["warnings"][0].as_str().unwrap().contains("the time limit of 2 s"), "{answer}");
}

#[test]
fn a_slow_query_does_not_take_down_those_that_share_its_search() {
    let model =
        format!("{} process P() {{ state a, b; init a; trans a -> b {{ assign v = 1; }}; }} system P;", call_tree());
    let model = model.replace("return f23() + f23();", "while (true) { f23(); } return 0;");
    let answers = answers(&model, &["--timeout=0.5"], &["E<> slow() == 1", "E<> P.b"]);
    assert_cut_short(&answers[0], "limit");
    assert_eq!(answers[1]["verdict"], YES, "{}", answers[1]);
}

/// The answers of `batch check` to one model within a total time limit.
fn within_a_total(model: &str, queries: &[&str], seconds: &str) -> Vec<Value> {
    let folder = Folder::new();
    folder.write("m.xta", model).write("m.q", queries.join("\n"));
    folder.run(&["batch", "check", "m.xta", "-o", "out", "--time-limit", seconds]);
    let record: Value = serde_json::from_str(folder.read("out/check.jsonl").lines().last().unwrap()).unwrap();
    record["queries"].as_array().unwrap_or_else(|| panic!("{record}")).clone()
}

#[test]
fn hard_queries_leave_time_for_the_easy_ones_behind_them() {
    let queries = ["sup: a", "A[] a >= 0", "a < 0 --> b < 0", "E<> a == 3", "E[] a < 0", "A<> a == 0"];
    let answers = within_a_total(VAST, &queries, "2");
    for hard in &answers[..3] {
        assert_cut_short(hard, "the file's time limit of 2 s");
        assert_cut_short(hard, "symbolic states");
    }
    assert_eq!(answers[3..].iter().map(|answer| &answer["verdict"]).collect::<Vec<_>>(), [YES, NO, YES]);
}

#[test]
fn thousands_of_trivial_queries_fit_into_a_total_limit() {
    let model = "process P() { state a, b; init a; trans a -> b { }; } system P;";
    let answers = within_a_total(model, &["E<> P.b", "E[] true"].repeat(1_000), "30");
    assert_eq!(answers.iter().filter(|answer| answer["verdict"] == YES).count(), 2_000);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_ends_an_evaluation_and_keeps_the_answers_behind_it() {
    let model = "int n; int spin() { while (true) { n = 1 - n; } return 0; }
        process P() { state s, t; init s; trans s -> t { assign spin(); }; } system P;";
    let folder = Folder::new();
    let arguments = ["check", "m.xta", "--json", "-q", "E<> P.t", "-q", "A<> P.s"];
    let child = folder.write("m.xta", model).command(&arguments).spawn().unwrap();
    let report = crate::checking::interrupt_after(child, 25);
    assert_cut_short(&report["queries"][0], "interrupted");
    assert_eq!(report["queries"][1]["verdict"], YES, "{report}");
}
