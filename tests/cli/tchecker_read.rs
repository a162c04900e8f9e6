//! Reading TChecker's format. The expected values follow from its documented semantics.

use crate::harness::{fixture, run};

/// Processes that each have the locations `a` (initial) and `b`, and then `rest`.
fn model(processes: &str, rest: &str) -> String {
    let process = |name| format!("process:{name}\nlocation:{name}:a{{initial:}}\nlocation:{name}:b\n");
    let processes: String = processes.chars().map(process).collect();
    format!("system:s\nevent:e\nevent:f\nclock:1:x\nint:1:0:999:0:n\n{processes}{rest}\n")
}

/// Checks that each formula is satisfied.
#[track_caller]
pub fn holds(model: &str, formulas: &[&str]) {
    let queries = formulas.iter().flat_map(|formula| ["-q", formula]);
    let report = run(&Vec::from_iter(["check", "-", "--json"].into_iter().chain(queries)), model).json();
    for (index, formula) in formulas.iter().enumerate() {
        assert_eq!(report["queries"][index]["verdict"], "satisfied", "{formula}: {report}");
    }
}

fn states(model: &str) -> u64 {
    run(&["info", "-", "--states", "--json"], model).json()["discrete_states"].as_u64().unwrap()
}

#[test]
fn the_crossing_as_a_network() {
    insta::assert_snapshot!(run(&["convert", &fixture("crossing.tck"), "--to", "xta"], "").success());
    let text = std::fs::read_to_string(fixture("crossing.tck")).unwrap();
    holds(&text, &["A[] Train.inside imply Gate.closed && Lamp.lit", "E<> Train.inside"]);
    // Far with the lamp dark or lit, near with the gate lowering or closed, and inside.
    assert_eq!(states(&text), 5);
}

#[test]
fn statements_run_in_the_order_of_the_members() {
    let edges = "edge:P:a:b:e{do: n=n*10+1}\nedge:Q:a:b:e{do: n=n*10+2}\nedge:R:a:b:e{do: n=n*10+3}\nsync:";
    for (vector, digits) in [
        ("P@e:Q@e:R@e", 123),
        ("R@e:Q@e:P@e", 321),
        ("Q@e:R@e?:P@e?", 231),
        ("R@e?:P@e:Q@e?", 312),
        ("R@e?:P@e?:Q@e?", 312),
    ] {
        let text = model("PQR", &format!("{edges}{vector}"));
        holds(&text, &[&format!("E<> n == {digits}")]);
        assert_eq!(states(&text), 2, "{vector}");
    }
    holds(&model("PQ", "edge:P:a:b:e{do: n=n*10+1}\nedge:Q:a:b:e{do: n=n*10+2}\nsync:Q@e:P@e"), &["E<> n == 21"]);
}

#[test]
fn every_strong_member_must_be_ready() {
    let rest = "edge:P:a:b:e\nedge:Q:a:b:e\nedge:R:a:b:f\nedge:R:b:b:e{provided: x >= 2}\nsync:P@e:Q@e:R@e";
    holds(&model("PQR", rest), &["E<> P.b", "A[] P.b imply Q.b && R.b && x >= 2"]);
    assert_eq!(states(&model("PQR", rest)), 3);
}

#[test]
fn weak_members_join_when_they_can() {
    let rest = "edge:P:a:b:f\nedge:P:b:b:e{do: n=1}\nedge:Q:a:b:e\nsync:P@e?:Q@e?";
    holds(&model("PQ", rest), &["E<> P.a && Q.b", "E<> n == 1 && Q.b", "A[] n == 1 imply Q.b"]);
}

#[test]
fn a_vector_of_one_member_lets_it_move_alone() {
    for vector in ["sync:P@e", "sync:P@e?"] {
        let text = model("PQ", &format!("edge:P:a:b:e\nedge:Q:a:b:e\nsync:P@e:Q@e\n{vector}"));
        holds(&text, &["E<> P.b && Q.a", "E<> Q.b", "A[] Q.b imply P.b"]);
    }
}

#[test]
fn a_shared_event_pairs_only_the_listed_processes() {
    let rest = "edge:P:a:b:e\nedge:Q:a:b:e\nedge:R:a:b:e\nedge:S:a:b:e\nedge:T:a:b:e\nsync:P@e:Q@e\nsync:R@e:S@e";
    holds(&model("PQRST", rest), &["A[] P.b == Q.b && R.b == S.b", "E<> T.b && P.a && R.a"]);
}

#[test]
fn expressions_and_statements_keep_their_meaning() {
    let statements = "local i = 3; local t[2]; while 0 < i <= 3 do t[1] = t[1] + i; i = i - 1 end; \
                      if !i == 1 then n = (if t[1] == 6 then 2 - -5 else 1) else nop end";
    holds(&model("P", &format!("edge:P:a:b:e{{do: {statements}}}")), &["E<> P.b && n == 7"]);
    let pinned = "location:P:c{invariant: x == 2}\nedge:P:a:c:e";
    holds(&model("P", pinned), &["E<> P.c", "A[] P.c imply x == 2"]);
}

#[test]
fn a_clock_copy_is_carried() {
    let text = model("P", "clock:1:y\nedge:P:a:b:e{do: x = y + 2}");
    assert!(run(&["convert", "-", "--to", "xta"], &text).success().contains("x = y + 2"));
    let text = model("P", "clock:1:y\nedge:P:a:b:e{provided: y == 1 : do: x = n + 2 + y}");
    holds(&text, &["A[] P.b imply x >= 3", "E<> P.b && x == 3 && y == 1"]);
}

#[test]
fn any_initial_location_is_picked_before_anything_moves() {
    let rest = "location:P:c{initial:}\nlocation:P:d{initial: : invariant: n == 1}\nedge:P:c:b:e\n\
                process:Q\nlocation:Q:a{initial: : committed:}\nlocation:Q:b\nedge:Q:a:b:e{do: n = 1}\nsync:Q@e:P@e?";
    let text = model("P", rest);
    holds(&text, &["E<> P.a && Q.b", "E<> P.b", "A[] !P.d && !(P.c && Q.b)"]);
    assert!(run(&["info", "-"], &text).stderr.contains("`P` starts in a new committed location `start`"));
}

#[test]
fn a_local_of_one_value_may_go_with_an_index_or_without() {
    let statements = "local i = 007; local t[1]; t = i[0] + 1; n = t[0] + i";
    holds(&model("P", &format!("edge:P:a:b:e{{do: {statements}}}")), &["E<> P.b && n == 15"]);
}

#[test]
fn what_cannot_be_read_is_named() {
    for (guard, reason) in [("n ≤ 1", "write `<=`"), ("n < 3000000000", "does not fit in 32 bits")] {
        let message = run(&["info", "-"], &model("P", &format!("edge:P:a:b:e{{provided: {guard}}}"))).refusal();
        assert!(message.contains(reason) && message.contains("<stdin>:9:"), "{message}");
    }
}

#[test]
fn names_that_uppaal_refuses_are_changed_with_a_warning() {
    let text = "system:s\nevent:e\nint:1:0:1:0:sum\nprocess:P.1\nlocation:P.1:init{initial:}\n\
                edge:P.1:init:init:e{do: sum = 1}\n";
    assert!(run(&["info", "-"], text).stderr.contains("the process `P.1` becomes `P_1`"));
    holds(text, &["E<> P_1.init_1 && sum_1 == 1"]);
}

#[test]
fn labels_become_queries() {
    let rest = "location:P:c{labels: q1, lost}\nlocation:Q:c{labels: lost}\nedge:Q:a:c:e";
    let report = run(&["check", "-", "--json"], &model("PQ", rest)).json();
    let answer =
        |at: usize| ["index", "formula", "verdict"].map(|key| report["queries"][at][key].to_string()).join(" ");
    assert_eq!(answer(0), r#"1 "E<> P.c" "not_satisfied""#);
    assert_eq!(answer(1), r#"2 "E<> P.c || Q.c" "satisfied""#);
}

#[test]
fn one_run_reports_every_error() {
    let rest = "location:P:a\nedge:P:a:z:e\nedge:P:a:b:e{provided: m < 1}\nedge:P:a:b:e{do: n = x}\n\
                edge:Q:a:b:e{provided: n == 1}\nsync:P@e:Q@e?\nsync:Q@e?:P@e\nint:1:0:1:5:k\nedge:P:a:b:f{do: n = 1 é}";
    insta::assert_snapshot!(run(&["info", "-"], &model("PQ", rest)).refusal());
}

#[test]
fn a_cut_or_deep_file_is_no_crash() {
    let text = std::fs::read_to_string(fixture("crossing.tck")).unwrap();
    for end in (0..text.len()).step_by(23) {
        assert!([0, 2].contains(&run(&["info", "-"], &text[..end]).status), "{}", &text[..end]);
    }
    let deep = format!("edge:P:a:b:e{{provided: {}}}", "(".repeat(100_000));
    assert!(run(&["info", "-"], &model("P", &deep)).refusal().contains("nests deeper"));
}
