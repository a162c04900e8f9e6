//! Edge splitting of HDTA whose events take no time.

use crate::harness::{Outcome, fixture, run, unplaced};

fn split(source: &str, format: &str, queries: &[&str]) -> Outcome {
    let mut arguments = vec!["convert", "-", "--to", format];
    arguments.extend(queries.iter().flat_map(|query| ["-q", query]));
    run(&["convert", "-", "--to", "uppaal"], &run(&arguments, source).success())
}

/// Checks that each query has its expected verdict on the split network.
#[track_caller]
fn holds(source: &str, expected: &[(&str, bool)]) {
    let queries: Vec<_> = expected.iter().map(|(query, _)| *query).collect();
    let report = run(&["check", "-", "--json"], &split(source, "1dta", &queries).success()).json();
    let verdicts: Vec<_> = report["queries"].as_array().unwrap().iter().map(|query| &query["verdict"]).collect();
    let expected: Vec<_> =
        expected.iter().map(|(_, holds)| if *holds { "satisfied" } else { "not_satisfied" }).collect();
    assert_eq!(verdicts, expected, "{report}");
}

/// `a -> b` can start while `x > 1`, but not finish.
const DEAD_END: &str = "clock x; int n;
    process P() { state a, b { x <= 1 }; init a; trans a -> b { assign n = 1; }, a -> a { }, b -> a { }; }";

#[test]
fn fixtures_split() {
    for name in ["train-gate", "fischer"] {
        let source = std::fs::read_to_string(fixture(&format!("{name}.xml"))).unwrap();
        insta::assert_snapshot!(format!("{name}-split"), unplaced(&split(&source, "hdta", &[]).success()));
    }
}

#[test]
fn queries_do_not_see_the_middle_of_an_edge() {
    holds(
        &format!("{DEAD_END} system P;"),
        &[("A[] P.a || P.b", true), ("E<> !P.a && !P.b", false), ("E<> P.b", true)],
    );
}

#[test]
fn queries_that_name_edges_do() {
    let queries = [("E<> @dim == 1 && x > 1 && n == 0", true), ("E<> @dim == 2", false), ("E<> @accepting", false)];
    holds(&format!("{DEAD_END} system P;"), &queries);
}

#[test]
fn an_edge_that_cannot_finish_is_no_deadlock() {
    holds(&format!("{DEAD_END} system P;"), &[("A[] not deadlock", true)]);
}

#[test]
fn an_edge_that_cannot_finish_blocks_no_lower_priority() {
    let source = "clock x; process Low() { state s, t; init s; trans s -> t { guard x > 1; }; }
        process High() { state a, b { x <= 1 }; init a; trans a -> b { }; } system Low < High;";
    holds(source, &[("E<> Low.t && High.a", true)]);
}

#[test]
fn updates_keep_their_order_and_their_selected_values() {
    let source = "int n; broadcast chan go[2];
        process R(const int[1, 2] k) { state s, t; init s; trans s -> t { sync go[1]?; assign n = 10 * n + k; }; }
        process S() { state s, t; init s; trans s -> t { select i : int[3, 4]; sync go[i - 3]!; assign n = i; }; }
        system R, S;";
    holds(source, &[("E<> n == 412", true), ("E<> n == 3", true), ("A[] n == 0 || n == 3 || n == 412", true)]);
}

#[test]
fn hooks_run_once_for_each_event() {
    let source = "int n; before_update { n = 10 * n + 1 } after_update { n *= 10, n += 3 }
        process P() { state s, t; init s; trans s -> t { assign n = 10 * n + 2; }; } process Q() { state s; init s; }";
    for system in ["system P, Q;", "system P < Q;"] {
        holds(&format!("{source} {system}"), &[("A[] P.s && n == 0 || P.t && n == 123", true)]);
    }
}

#[test]
fn a_branchpoint_serves_senders_and_receivers() {
    let source = "int n; chan go; process P(const int[0, 1] k) { state s, t, u; branchpoint b; init s;
        trans s -> b { sync go!; }, s -> b { sync go?; }, b -> t { assign n++; }, b -> u { }; }
        process Q() { state s; init s; }";
    for system in ["system P, Q;", "system P < Q;"] {
        let queries = [("E<> P(0).t && P(1).u && n == 1", true), ("A[] P(0).s == P(1).s", true), ("E<> n == 2", true)];
        holds(&format!("{source} {system}"), &queries);
    }
}

#[test]
fn each_kind_of_query_is_rewritten_kept_or_left_out() {
    let queries = ["E[] P.a", "A<> P.b", "P.a --> P.b", "sup: n", "inf{P.b}: x", "E<> P.busy", "Pr[<=1](<> P.b)"];
    let outcome = split(&format!("{DEAD_END} system P;"), "hdta", &queries);
    assert!(outcome.stderr.contains("left out: it is a statistical query"), "{}", outcome.stderr);
    let xml = outcome.success().replace("&amp;", "&").replace("&lt;", "<").replace("&gt;", ">");
    let formulas: Vec<_> = xml.split("<formula>").skip(1).map(|rest| rest.split_once("</").unwrap().0).collect();
    let expected = [
        "E[] busy_2 || (P.a)",
        "A<> !busy_2 && (P.b)",
        "!busy_2 && (P.a) --> !busy_2 && (P.b)",
        "sup{!busy_2}: n",
        "inf{!busy_2 && (P.b)}: x",
        "E<> P.busy",
        "",
    ];
    assert_eq!(formulas, expected);
}

#[test]
fn implicit_initial_values_are_spelled_out() {
    let source = "int[2, 5] a[2], b; process P() { int[-3, -1] v; state s; init s; trans s -> s { }; } system P;";
    let xml = split(source, "hdta", &[]).success();
    assert!(xml.contains("int[2, 5] a[2] = {2, 2}, b = 2;") && xml.contains("int[-3, -1] v = -3;"), "{xml}");
}

#[test]
fn an_inv_that_no_network_can_hold_rules_out_fusing_beforehand() {
    let hdta = "hdta 1; clock x;
        automaton P { clock c; state s initial { exit c; } state t { inv x == 1; exit c; } edge e: s -> t { inv c <= 0; } }
        system P; observe states;";
    let refusal = run(&["convert", "-", "--fuse"], hdta).refusal();
    assert!(refusal.contains("cannot fuse") && !refusal.contains("fault"), "{refusal}");
    // The general construction takes the equation apart.
    let split = run(&["convert", "-"], hdta).success();
    assert!(split.contains("x &lt;= 1") && !split.contains("busy"), "{split}");
}
