//! `sup`, `inf` and `bounds`.

use crate::harness::run;
use crate::verdicts::{NO, assert_answers, assert_carried, assert_on_all_sides, own_answers};

const TWO_WINDOWS: &str = "clock x; int[-3,9] n;
    process P() { state a { x <= 6 }, b, c; urgent b; init a;
      trans a -> b { guard x >= 1 && x <= 2; assign n = -3; }, a -> b { guard x > 4 && x < 5; assign n = 1; },
            a -> b { guard x > 5; assign n = 2; }, a -> c { guard x == 6; }; }
    system P;";

#[test]
fn bounds_lists_the_separate_intervals() {
    let expected = [
        ("bounds{P.b}: x", "[1, 2] and (4, 5) and (5, 6]"),
        ("bounds: n, 2 * n", "[-3, -3] and [0, 2], [-6, -6] and [0, 0] and [2, 2] and [4, 4]"),
        ("bounds{P.b}: x + n", "[-2, -1] and (5, 6) and (7, 8]"),
        ("bounds{P.b && n == 9}: x", NO),
    ];
    assert_on_all_sides(TWO_WINDOWS, &expected);
    assert_carried(&run(&["convert", "-"], TWO_WINDOWS).success(), &[], &expected);
    assert_answers(TWO_WINDOWS, &[("bounds: x", "[0, infinity)")]);
}

#[test]
fn the_last_interval_may_have_no_end() {
    let model = format!("{TWO_WINDOWS} query {{ bounds{{!P.a}}: x }}");
    assert_eq!(own_answers(&model), ["[1, 2] and (4, 5) and (5, infinity)"]);
}

#[test]
fn intervals_without_an_end_are_not_cut_off_silently() {
    let model = "clock t, y;
        process P() { state a { y <= 2 }, b; urgent b; init a; trans a -> b { guard y == 2; assign y = 0; }, b -> a { }; }
        system P;";
    let answer = &run(&["check", "-", "--json", "-q", "bounds{P.b}: t"], model).json()["queries"][0];
    assert_eq!(answer["verdict"], "unknown");
    assert!(answer["reason"].as_str().unwrap().contains("[2, 2] and [4, 4]"), "{answer}");
}

#[test]
fn data_may_pick_the_clock_and_add_to_it() {
    let model = "clock x[2]; int[0,2] i;
        process P() { state a { x[0] <= 3 }, b { x[1] < 5 }, c; urgent c; init a;
          trans a -> b { guard x[0] >= 2; assign i = 1, x[1] = 0; }, b -> c { assign i = 2; }; }
        system P;";
    assert_on_all_sides(
        model,
        &[
            ("sup{!P.c}: x[i], x[1 - i]", "< 5, < 8"),
            ("sup{P.b}: x[1] + 1, 10 * i + x[0], i", "< 6, < 18, <= 1"),
            ("inf{P.b}: x[1 - i] - 3", ">= -1"),
            ("sup: x[i]", "error"),
            ("sup: x[0] - x[1]", "unsupported"),
        ],
    );
}

#[test]
fn a_clock_in_a_diagonal_constraint_may_grow_for_ever() {
    let model = |invariant: &str| {
        format!(
            "clock x, y; process P() {{ state a {{ {invariant} }}, b; urgent b; init a;
               trans a -> a {{ guard y == 1; assign y = 0; }}, a -> b {{ guard x - y > 2; }}; }} system P;"
        )
    };
    assert_answers(&model("y <= 1"), &[("sup: x", "unbounded"), ("sup{P.b}: x", "unbounded")]);
    assert_answers(&model("y <= 1 && x - y <= 40"), &[("sup: x", "<= 41")]);
}

#[test]
fn a_bound_may_lie_at_or_beyond_the_greatest_constant() {
    let model = |constant: &str| {
        format!(
            "clock t; process P() {{ clock x; int[0,3] n; state a {{ x <= {constant} }}; init a;
               trans a -> a {{ guard x == {constant} && n < 3; assign x = 0, n++; }}; }}
             system P; query {{ sup: P.x, t }}"
        )
    };
    assert_eq!(own_answers(&model("134217727")), ["<= 134217727, <= 536870908"]);
    assert_eq!(own_answers(&model("2000000000")), ["<= 2000000000, <= 8000000000"]);
}

#[test]
fn a_stopped_clock_does_not_grow_while_time_passes() {
    let model = "clock x; int[0,20] n;
        process P() { state runs { x <= 3 * n }, rests { x' == 0 }; init runs;
          trans runs -> rests { }, rests -> runs { guard n < 20; assign n++; }; }
        system P; query { sup: x }";
    assert_eq!(own_answers(model), ["<= 60"]);
}
