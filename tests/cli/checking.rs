//! What `check` says besides a verdict, and the points that real models have settled.

use serde_json::Value;

use crate::harness::{Folder, run};
use crate::verdicts::{NO, YES, assert_answers, assert_on_all_sides};

/// Has a billion states, and none in which a is -1.
const VAST: &str = "int a, b; process P() { state s; init s; trans
  s -> s { assign a = (a + 1) % 32000; }, s -> s { assign b = (b + a) % 32000, a = (a + b) % 32000; }; } system P;";

fn assert_cut_short(report: &Value, why: &str) {
    let (first, second) = (&report["queries"][0], &report["queries"][1]);
    assert_eq!([&first["verdict"], &second["verdict"]], [YES, "unknown"], "{report}");
    let reason = second["reason"].as_str().unwrap();
    assert!(reason.contains(why) && reason.contains("symbolic states"), "{reason}");
}

#[test]
fn a_limit_ends_in_unknown() {
    for (flag, why) in [("--timeout=0.3", "time limit"), ("--max-memory=40M", "memory limit")] {
        let outcome = run(&["check", "-", "--json", "--threads=1", flag, "-q", "E<> a == 0", "-q", "A[] a >= 0"], VAST);
        assert_eq!(outcome.status, 3);
        assert_cut_short(&outcome.json(), why);
    }
}

/// Sends Ctrl-C once the child has used so many hundredths of a second of processor time, and returns its report.
#[cfg(target_os = "linux")]
pub fn interrupt_after(child: std::process::Child, hundredths: u32) -> Value {
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        let fields: Vec<_> = stat.split(' ').collect();
        if fields[2] == "Z" { u32::MAX } else { fields[13].parse().unwrap() }
    };
    while ticks() < hundredths {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_keeps_the_answers_so_far() {
    let folder = Folder::new();
    let arguments = ["check", "vast.xta", "--json", "--trace", "--threads=1", "-q", "E<> a == 0", "-q", "A[] a >= 0"];
    let child = folder.write("vast.xta", VAST).command(&arguments).spawn().unwrap();
    let report = interrupt_after(child, 10);
    assert_cut_short(&report, "interrupted");
    assert_eq!(report["queries"][0]["trace"]["end"]["kind"], "goal");
}

#[test]
fn a_trivial_truth_is_pointed_out() {
    let model = "int v; process P() { state a, b, c; init a; trans a -> b { guard v == 0; }; } system P;";
    let says = |model: &str, query| run(&["check", "-", "-q", query], model).success();
    for query in ["A[] P.c imply v == 1", "P.c --> v == 1"] {
        assert!(says(model, query).contains("its premise is never true"), "{query}");
    }
    for query in ["A[] P.b imply v == 0", "P.b --> v == 0"] {
        assert!(!says(model, query).contains("trivial"), "{query}");
    }
    assert!(says(&model.replace("v == 0", "v == 1"), "A[] !P.c").contains("the initial state is stuck"));
}

#[test]
fn default_shares_the_lowest_level_unless_it_is_listed() {
    let model = |levels| {
        format!(
            "broadcast chan low, high; chan priority {levels};
            process P() {{ state a, b, c; init a; trans a -> b {{ sync low!; }}, a -> c {{ }}; }} system P;"
        )
    };
    assert_on_all_sides(&model("low < high"), &[("E<> P.b", YES), ("E<> P.c", YES)]);
    assert_on_all_sides(&model("high < low"), &[("E<> P.b", YES), ("E<> P.c", NO)]);
}

#[test]
fn a_sync_on_all_branches_is_that_of_the_transition() {
    let model = "chan go; int v;
        process S() { state a, b, c; branchpoint p; init a; trans a -> p { assign v = 1; },
          p -> b { sync go!; assign v *= 2; }, p -> c { sync go!; assign v *= 3; }; }
        process R() { state a, b; init a; trans a -> b { sync go?; assign v += 10; }; } system S, R;";
    let expected = [("E<> S.b && v == 12", YES), ("E<> S.c && v == 13", YES), ("A[] S.a == R.a", YES)];
    assert_on_all_sides(model, &expected);
    let tensor = run(&["convert", "-", "-q", expected[2].0], model).success();
    let split = run(&["convert", "-"], &tensor).success();
    assert!(run(&["check", "-"], &split).success().contains("0  satisfied"));
    assert_answers(&model.replacen("sync go!;", "", 1), &[("E<> S.b && R.a && v == 2", YES)]);
}

#[test]
fn a_premise_with_clocks_shields_its_conclusion() {
    let model = "clock x; int[0,1] n; int q[1];
        process P() { state a, b; init a; trans a -> b { assign n = 1, q[0] = 7; }; } system P;";
    assert_on_all_sides(
        model,
        &[("A[] n > 0 && x > 2 imply q[n - 1] == 7", YES), ("A[] x > 2 imply q[n - 1] == 7", "error")],
    );
}

#[test]
fn a_query_that_compares_a_stopped_clock_with_a_running_one_leaves_the_others_decided() {
    // The edge to c needs x == 2 and y == 3, and from there on both run, so y stays ahead.
    let model = "clock x, y;
        process P() { state a { x' == 0 && y <= 3 }, b { y' == 0 && x <= 2 }, c; init a;
          trans a -> b { guard y >= 1; }, b -> a { guard x >= 1; assign y = 0; }, a -> c { guard x == 2 && y == 3; }; }
        system P;
        query { E<> P.c && x - y > 0 } query { E<> P.c && x > 3 && y < 4 }";
    assert_eq!(crate::verdicts::own_answers(model), ["unsupported", "not_satisfied"]);
}
