//! `--flat` and `--squares`.

use crate::harness::{fixture_text, run};
use crate::verdicts::{NO, YES, assert_carried};

const FLAT: &[&str] = &["--to", "hdta", "--flat"];

fn flattened(model: &str) -> crate::harness::Outcome {
    run(&[&["convert", "-"], FLAT].concat(), model)
}

#[test]
fn a_flat_model_has_clocks_only() {
    let model = "int n; clock x; chan c;
        process P() { state a { x <= 2 }, b; init a; trans a -> b { guard x >= 1; sync c!; assign n = 2; }; }
        process Q() { state a, b; urgent b; init a; trans a -> b { sync c?; assign n++; }; }
        system P, Q;";
    let flat = assert_carried(model, FLAT, &[("sup: n", "<= 3"), ("sup{Q.b}: x", "<= 2"), ("A[] P.b == Q.b", YES)]);
    let sizes = run(&["info", "-", "--json"], &flat.stdout).json();
    assert_eq!(["processes", "variables", "channels"].map(|key| &sizes[key]), [1, 0, 0]);
    assert_eq!(sizes["features"], serde_json::json!([]));
}

#[test]
fn the_clocks_may_be_all_that_bounds_the_data() {
    let model = "int n; clock x, t;
        process P() { state a { t <= 3 }; init a; trans a -> a { guard x >= 1; assign x = 0, n++; }; } system P;";
    assert_carried(model, FLAT, &[("sup: n", "<= 3")]);
}

#[test]
fn what_the_paper_cannot_say_is_refused_at_its_place() {
    let faults = [
        ("a, b; init a; trans a -> b { assign x = 2; }", "sets the clock `x` to 2"),
        ("a, b; init a; trans a -> b { guard x - y <= 1; }", "is compared with `y`"),
        ("a { x' == 0 }; init a", "the clock `x` is stopped"),
    ];
    for (body, reason) in faults {
        let message = flattened(&format!("clock x, y; process P() {{ state {body}; }} system P;")).refusal();
        assert!(
            message.contains("no flat form") && message.contains(reason) && message.contains("<stdin>:1:"),
            "{message}"
        );
    }
}

#[test]
fn a_clock_may_have_the_name_of_anything_else() {
    for clock in ["Lamp", "s", "e", "go", "Flat", "c", "s_s", "Lamp_y", "automaton", "edge", "cube", "query", "abs"] {
        let model = format!(
            "hdta 1; clock {clock}; automaton Lamp {{ clock y; state s initial; state t urgent;
               edge e: s -> t {{ label go; inv {clock} <= 2 && y >= 1; }} }}
             automaton Other {{ state s initial; }} system Lamp, Other;"
        );
        let (late, never) = (format!("E<> Lamp.t && {clock} > 1"), format!("E<> Lamp.t && {clock} > 2"));
        assert_carried(&model, FLAT, &[(&late, YES), (&never, NO), (&format!("E<> Lamp.y > {clock}"), NO)]);
    }
}

#[test]
fn the_timer_does_not_pass_for_a_variable() {
    let flat = flattened("int c = 5; process P() { state a; urgent a; init a; } system P;").success();
    let report = run(&["check", "-", "--json", "-q", "E<> c == 5"], &flat).json();
    assert_eq!(report["queries"][0]["verdict"], "error", "{flat}");
}

#[test]
fn a_large_tensor_is_refused() {
    let many = fixture_text("printers.hdta").replace("int[1, 3]", "int[1, 40]").replace("restrict dim <= 2;", "");
    let untimed = many.replace("inv x >= 2;", "").replace("inv x <= 3;", "").replace("exit x;", "");
    assert!(flattened(&untimed).refusal().contains("the limit of 100000 cubes"));
}

#[test]
fn a_square_that_needs_a_reset_in_do_is_left_out_aloud() {
    let model =
        "process P(const int[0, 1] i) { clock x; state a, b; init a; trans a -> b { guard x >= 1; assign x = 0; }; }
        system P;";
    let flat = assert_carried(model, FLAT, &[("E<> P(0).b && P(1).b && P(0).x > 0 && P(1).x == 0", YES)]);
    assert!(flat.stderr.contains("its squares are left out") && !flat.stdout.contains("cube "));
}

/// A template that runs `one` and `other` in either order.
fn diamond(one: &str, other: &str, middle: &str) -> String {
    format!(
        "int m, n; clock x; process P() {{ state s, a {middle}, b {middle}, f; init s;
           trans s -> a {{ {one} }}, b -> f {{ {one} }}, s -> b {{ {other} }}, a -> f {{ {other} }}; }} system P;"
    )
}

#[test]
fn independent_events_get_their_square() {
    let filled = run(&["convert", "-", "--squares"], &diamond("assign m = 1;", "assign n = 1;", "")).success();
    crate::verdicts::assert_answers(&filled, &[("sup: @dim", "<= 2"), ("A[] P.f == (m + n == 2)", YES)]);
}

#[test]
fn events_in_conflict_get_none() {
    let filled =
        run(&["convert", "-", "--squares"], &diamond("guard n == 0; assign m = 1;", "guard m == 0; assign n = 1;", ""));
    assert!(filled.stderr.contains("no diamond that it may fill") && !filled.stdout.contains("cube "));
}

#[test]
fn a_square_does_not_slip_past_the_states_that_it_skips() {
    let model = diamond("guard x >= 2; assign m = 1;", "guard x >= 2; assign n = 1;", "{ x <= 1 }");
    assert_carried(&model, &["--squares"], &[("E<> P.f", NO)]);
}

#[test]
fn three_independent_events_get_a_cube() {
    let edges = (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, bit))).filter(|(from, bit)| from & bit == 0);
    let edges: Vec<_> =
        edges.map(|(from, bit)| format!("s{from} -> s{} {{ assign v[{bit}] = 1; }}", from | bit)).collect();
    let model = format!(
        "int v[5]; process P() {{ state s0, s1, s2, s3, s4, s5, s6, s7; init s0; trans {}; }} system P;",
        edges.join(", ")
    );
    let filled = run(&["convert", "-", "--squares"], &model).success();
    assert_eq!(run(&["info", "-", "--json"], &filled).json()["cubes"], serde_json::json!([8, 12, 6, 1]));
}
