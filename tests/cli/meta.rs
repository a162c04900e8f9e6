//! `meta` variables, which are no part of the state in Uppaal.

use crate::harness::{Folder, run};
use crate::verdicts::{NO, YES, assert_on_all_sides};

fn looping(declarations: &str, edge: &str) -> String {
    format!("{declarations}\nprocess P() {{ state a; init a; trans a -> a {{ {edge} }}; }} system P;")
}

fn warnings(model: &str, query: &str) -> String {
    run(&["check", "-", "--json", "-q", query], model).json()["queries"][0]["warnings"].to_string()
}

#[test]
fn a_counter_that_steers_nothing_never_overflows() {
    let inside_a_function = "meta int[0,9] visits[2], total; int[0,1] n;
        void step() { int next = 1 - n; if (visits[n] >= 0) visits[n]++; total += visits[n]; n = next; }";
    for model in [
        looping("meta int[0,9] steps; int n;", "assign steps++;"),
        looping(
            "meta struct { int[0,9] up; } s; int n; void count(int[0,9] &c) { c++; }",
            "assign count(s.up), n = 1;",
        ),
        looping(inside_a_function, "assign step();"),
    ] {
        assert_on_all_sides(&model, &[("A[] not deadlock", YES), ("E<> n == 2", NO)]);
        assert!(warnings(&model, "A[] not deadlock").contains("only counts"));
    }
}

#[test]
fn a_counter_may_go_down_in_a_later_step() {
    let model = "meta int[0,1] inside;
        process P() { state a, b; init a; trans a -> b { assign inside++; }, b -> a { assign inside--; }; } system P;";
    assert_on_all_sides(model, &[("A[] not deadlock", YES)]);
}

#[test]
fn a_value_that_a_later_step_reads_gets_a_warning() {
    for (model, query) in [
        (looping("meta int[0,9] steps;", "guard steps < 5; assign steps++;"), "A[] not deadlock"),
        (looping("meta int[0,1] steps; int n;", "assign n = steps, steps = 1;"), "E<> n == 1"),
        (looping("meta int[0,1] steps;", "assign steps = 1 - steps;"), "E<> steps == 1"),
    ] {
        let warnings = warnings(&model, query);
        assert!(warnings.contains("`steps`") && warnings.contains("search order"), "{warnings}");
    }
}

#[test]
fn a_value_from_the_sender_of_the_same_step_gets_none() {
    let model = |second_sender: &str| {
        format!(
            "meta int wire; int got; chan c;
             process S() {{ state a; init a; trans a -> a {{ sync c!; assign wire = 2; }}, a -> a {{ sync c!; {second_sender} }}; }}
             process R() {{ state a; init a; trans a -> a {{ sync c?; assign got = wire; }}; }}
             system S, R;"
        )
    };
    assert_eq!(warnings(&model("assign wire = 3;"), "E<> got == 2"), "null");
    assert!(warnings(&model(""), "E<> got == 2").contains("`wire`"));
}

#[test]
fn a_query_on_a_counter_leaves_the_other_answers_alone() {
    let model = looping("meta int[0,9] steps; int n;", "assign steps++;");
    assert_on_all_sides(&model, &[("E<> steps == 10", "error"), ("E<> n == 1", NO)]);
}

#[test]
fn all_sides_of_a_model_with_a_counter_agree() {
    let model = looping("meta int[0,9] steps; int[0,1] n;", "assign steps++, n = 1 - n;");
    let compared = run(&["compare", "-", "--no-outside", "-q", "A[] n < 2"], &model).success();
    assert!(compared.contains("agree: 2 discrete states"), "{compared}");
}

#[test]
fn an_error_beside_the_counting_is_still_found() {
    for (declarations, update) in [
        ("void check(int &r) { assert(r < 3); }", "hits++, check(v)"),
        ("void check() { hits++; assert(v < 3); }", "check()"),
        ("void check(int &c) { c++; assert(v < 3); }", "check(hits)"),
        ("meta int t; void check() { assert(t < 3); }", "t = v, check()"),
        ("meta int i, s; int a[2];", "i = v, s = a[i]"),
    ] {
        let model = looping(&format!("meta int hits; int v = 5; {declarations}"), &format!("assign {update};"));
        assert_on_all_sides(&model, &[("A[] v == 5", "error")]);
    }
}

#[test]
fn compare_and_batch_pass_the_warning_on() {
    let folder = Folder::new();
    folder.write("m.xta", looping("meta int[0,9] steps;", "guard steps < 5; assign steps++;") + "query { E<> P.a }");
    assert!(folder.run(&["compare", "m.xta", "--no-outside"]).stderr.contains("search order"));
    assert!(folder.run(&["batch", "check", "m.xta", "-o", "out"]).success().contains("with warnings"));
}

#[test]
fn a_meta_field_is_not_ignored_silently() {
    let model = looping("struct { meta int steps; int n; } s;", "assign s.n = 1;");
    assert!(run(&["info", "-"], &model).stderr.contains("`meta` on a field"));
}
