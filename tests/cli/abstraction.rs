//! Where zones alone would mislead: stopped clocks, huge constants, and formulas in many pieces.

use serde_json::Value;

use crate::harness::run;
use crate::verdicts::{NO, YES, spelled};

fn answer(model: &str, query: &str, flags: &[&str]) -> Value {
    let arguments = [&["check", "-", "--json", "--max-memory", "300M", "-q", query], flags].concat();
    run(&arguments, model).json()["queries"][0].clone()
}

fn verdict(model: &str, query: &str) -> String {
    spelled(&answer(model, query, &[]))
}

#[test]
fn a_stopped_clock_in_a_diagonal_proves_no_absence() {
    // With x = 6 stopped, y overtakes x - 3 in time. With x >= 100 it does not.
    let model = |more: &str| {
        format!(
            "clock x, y, z; process P() {{ state a, m, b {{ x' == 0 && z <= 5 }}, goal; urgent m; init a; trans {more}
                a -> m {{ guard x == 6; assign y = 0, z = 0; }}, m -> b {{}}, b -> goal {{ guard x - y < 3; }}; }}
            system P;"
        )
    };
    assert_eq!(verdict(&model(""), "E<> P.goal"), YES);
    let both = model("a -> m { guard x >= 100; assign y = 0, z = 0; },");
    assert_ne!(verdict(&both, "A[] !P.goal"), YES);
    assert_ne!(verdict(&both, "P.m --> !P.goal && P.b && z > 5"), YES);
}

#[test]
fn an_event_can_finish_while_a_clock_stands_still() {
    // The event lasts 5, during which x stays at 0.
    let model = "hdta 1; clock x, y; automaton A { state s initial urgent {} state t { inv y >= 5; }
        edge e: s -> t { inv x' == 0 && x <= 3 && y <= 6; } } system A; observe states;";
    assert_eq!(verdict(model, "E<> A.t"), YES);
    assert_eq!(verdict(model, "E<> deadlock && A.s"), NO);
}

#[test]
fn a_bound_stays_in_doubt_when_the_search_starts_again() {
    // y is x + z, so the goal is out of reach. `n` makes the constants grow.
    let model = "clock x, y, z; int n = 1; process P() {
        state i { y <= 0 }, j { y <= 0 }, a { y <= 1 }, b { x' == 0 && z <= 1 }, goal, other { z <= n }; init i;
        trans i -> j {}, j -> a {}, a -> b { assign z = 0; }, b -> goal { guard x <= 0 && y >= 2; },
            b -> other { assign n = 7; }; } system P;";
    assert_eq!(verdict(model, "sup{P.goal}: y"), "unknown");
}

#[test]
fn a_least_value_beyond_all_constants_is_not_taken_for_a_small_one() {
    let model = "clock x, t; const int K = 100000000; process P() { state a { x <= K }, b { x <= K }, c; init a;
        trans a -> b { guard x == K; assign x = 0; }, b -> c { guard x == K; assign x = 0; }; } system P;";
    assert_eq!(verdict(model, "inf{P.b}: t"), ">= 100000000");
    assert_eq!(verdict(model, "inf{P.c}: t"), ">= 200000000");
}

#[test]
fn a_clock_is_shown_unbounded_whatever_the_unit_of_time() {
    let model = "clock x, t; process P() { state a { x <= 10000000 }; init a;
        trans a -> a { guard x == 10000000; assign x = 0; }; } system P;";
    assert_eq!(verdict(model, "sup: t"), "unbounded");
}

#[test]
fn a_formula_in_a_million_pieces_has_a_trace() {
    let model = "process P(const int[0, 19] i) { clock x; state a; init a;
        trans a -> a { guard x >= 3; assign x = 0; }; } system P;";
    let answer = answer(model, "E[] forall (i : int[0, 19]) P(i).x < 5 || P(i).x > 7", &["--trace"]);
    assert!(answer["verdict"] == YES && answer["trace"].is_object(), "{answer}");
}

#[test]
fn a_huge_clock_passes_no_guard_that_depends_on_data() {
    // The counts to 300 let the search pause before c and after it. In c, t is at least 2K.
    let model = "clock x, t; int[0, 400] k; int n = 3; const int K = 100000000; process P() {
        state s, a { x <= K }, b { x <= K }, c, d, goal; urgent s; init s;
        trans s -> s { guard k < 300; assign k++; }, s -> a { guard k == 300; assign k = 0; },
            a -> b { guard x == K; assign x = 0; }, b -> c { guard x == K; }, c -> d { guard t <= n; },
            d -> d { guard k < 300; assign k++, n = 3; }, d -> goal { guard k == 300; }; } system P;";
    assert_eq!(verdict(model, "E<> P.goal"), NO);
}
