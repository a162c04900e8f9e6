//! Edge splitting of HDTA whose events last and overlap.

use crate::harness::{fixture_text, run};
use crate::verdicts::{NO, YES, assert_answers, assert_carried, own_answers};

/// Checks the answers before and after the split, and that it has so many templates. Returns the XML.
#[track_caller]
fn splits(model: &str, templates: usize, expected: &[(&str, &str)]) -> String {
    let model = if model.contains("hdta 1;") { model.into() } else { format!("hdta 1;\n{model}") };
    let split = assert_carried(&model, &["--to", "uppaal"], expected);
    assert_eq!(split.stdout.matches("<template>").count(), templates, "{}", split.stderr);
    let mut invariants = split.stdout.lines().filter(|line| line.contains("kind=\"invariant\""));
    assert_eq!(invariants.find(|line| line.contains("&gt;")), None);
    split.stdout
}

/// An automaton with one event. The three bodies are those of its source, its edge and its target.
fn once(name: &str, [before, during, after]: [&str; 3]) -> String {
    format!(
        "automaton {name} {{ clock x; state s initial {{ {before} }} state f accepting {{ {after} }}
           edge e: s -> f {{ {during} }} }}\n"
    )
}

#[test]
fn the_papers_examples_split() {
    for name in ["example1", "example3", "example4", "handover"] {
        insta::assert_snapshot!(
            name,
            run(&["convert", "-", "--to", "xta"], &fixture_text(&format!("{name}.hdta"))).success()
        );
    }
}

#[test]
fn a_1dta_keeps_its_clocks_and_grows_linearly() {
    let states = (1..=40)
        .map(|n| format!("state s{n} {{ inv x >= {n}; exit y; }} edge e{n}: s{} -> s{n} {{ inv y <= 1; }}", n - 1));
    let model = format!("clock x, y; automaton A {{ state s0 initial; {} }} system A;", states.collect::<String>());
    let sizes = run(&["info", "-", "--json"], &splits(&model, 1, &[("inf{A.s40}: x", ">= 40")])).json();
    assert_eq!(["clocks", "variables", "channels", "locations", "edges"].map(|key| &sizes[key]), [2, 0, 0, 81, 80]);
}

#[test]
fn a_lower_bound_is_read_after_the_resets() {
    let model = |exit| format!("{} system A;", once("A", ["", exit, "inv x >= 1;"]));
    splits(&model("exit x;"), 1, &[("E<> A.f", NO)]);
    splits(&model("do x = 0;"), 1, &[("E<> A.f", NO)]);
    splits(&model("inv x <= 0; do x = 2;"), 1, &[("E<> A.f", YES)]);
    splits(&model(""), 1, &[("inf{A.f}: A.x", ">= 1")]);
}

#[test]
fn every_form_of_inv_is_carried() {
    let bounds = [("x == 2", ">= 2"), ("2 < x", "> 2"), ("x - 1 >= 2", ">= 3"), ("(n == 0 imply x >= 4)", ">= 4")];
    for (inv, least) in bounds.into_iter().chain([("forall (i : int[1, 5]) x >= i", ">= 5")]) {
        let model = format!("int n; {} system A;", once("A", ["", "", &format!("inv {inv};")]));
        assert_carried(&format!("hdta 1; {model}"), &["--to", "uppaal"], &[("inf{A.f}: A.x", least)]);
    }
    let array = "clock t, y[2]; automaton A { state s initial { exit y; } state f; edge e: s -> f { inv y[1] <= 1; } }";
    splits(&format!("{array} system A;"), 1, &[("E<> A.e && t > 5 && y[0] == 0", YES)]);
}

#[test]
fn a_lower_bound_stops_another_factor_from_resetting_its_clock() {
    let model =
        format!("clock y; {} {} system A, B;", once("A", ["", "", "inv y >= 1;"]), once("B", ["", "do y = 0;", ""]));
    let xml =
        splits(&model, 2, &[("E<> A.f && y < 1", NO), ("E<> A.f && B.e && deadlock", YES), ("E<> @accepting", YES)]);
    assert_eq!(run(&["info", "-", "--json"], &xml).json()["clocks"], 3);
}

#[test]
fn a_lower_bound_stops_another_factor_from_moving_it() {
    let model =
        format!("int n; {} {} system A, B;", once("A", ["", "", "inv x >= n;"]), once("B", ["", "do n = 3;", ""]));
    splits(&model, 2, &[("inf{@accepting}: A.x", ">= 3"), ("inf{A.f}: A.x", ">= 0")]);
}

#[test]
fn a_waiting_factor_is_reset_by_the_moves_of_others() {
    // A's wait is renewed by B's start and by B's finish.
    let model =
        format!("clock t; {} {} system A, B;", once("A", ["inv x <= 2; exit x;", "", ""]), once("B", ["", "", ""]));
    splits(
        &model,
        2,
        &[("sup{A.s && B.s}: t", "<= 2"), ("sup{A.s && B.e}: t", "<= 4"), ("sup{A.s && B.f}: t", "<= 6")],
    );
    let warning = run(&["info", "-"], &format!("hdta 1; {model}")).stderr;
    assert!(warning.contains("while `A` is in `s`, each move of another factor resets `A.x`, which its `inv` reads"));
}

#[test]
fn exit_clocks_that_nothing_reads_meanwhile_cost_nothing() {
    let example = fixture_text("example4.hdta");
    assert_eq!(run(&["info", "-"], &example).stderr, "");
    assert!(!splits(&example, 2, &[("E<> @accepting && y < 1", NO)]).contains("moved"));
    splits(&example, 2, &[("E<> A.lf && B.l0 && x <= 2 && y >= 2", NO)]);
}

#[test]
fn a_dimension_limit_is_a_counter() {
    splits(&fixture_text("printers.hdta"), 1, &[("inf{@accepting}: t", ">= 4"), ("sup: @dim", "<= 2")]);
    let many = fixture_text("printers.hdta").replace("int[1, 3]", "int[1, 500]");
    assert!(run(&["convert", "-"], &many).success().contains("system User;"));
}

#[test]
fn the_hollow_cube_has_a_location_for_each_cell() {
    let xml = splits(&fixture_text("hollow-cube.hdta"), 1, &[("sup: @dim", "<= 2"), ("A<> @accepting", NO)]);
    assert_eq!(xml.matches("<location ").count(), 26);
}

#[test]
fn partners_on_a_channel_finish_with_each_other() {
    // S(i) talks to R(i) for exactly i + 1 time units.
    let model = "typedef int[0, 1] id_t; chan c[id_t];
        automaton S(const id_t i) { clock x; state s initial { exit x; } state f { inv x >= i + 1; }
          edge e: s -> f { sync c[i]!; inv x <= i + 1; } }
        automaton R(const id_t i) { state s initial; state f; edge e: s -> f { sync c[i]?; } }
        system S, R;";
    splits(model, 2, &[("A[] forall (i : id_t) S(i).f == R(i).f", YES), ("sup: @dim", "<= 2")]);
}

#[test]
fn a_broadcast_waits_for_its_slowest_receiver() {
    let listener = |name, least| once(name, ["exit x;", "sync b?;", least]);
    let factors = [once("S", ["", "sync b!;", ""]), listener("A", "inv x >= 1;"), listener("B", "inv x >= 3;")];
    let model = format!("broadcast chan b; clock t; {} system S, A, B;", factors.concat());
    splits(&model, 3, &[("inf{S.f}: t", ">= 3"), ("A[] S.f == B.f", YES)]);
}

#[test]
fn a_start_has_the_whole_inv_as_its_guard() {
    let factors = [once("S", ["", "sync b!;", ""]), once("R", ["", "sync b?; inv x <= 1;", ""])];
    splits(&format!("broadcast chan b; {} system S, R;", factors.concat()), 2, &[("E<> S.f && R.s", YES)]);
}

#[test]
fn a_team_needs_all_its_members() {
    splits(&fixture_text("handover.hdta"), 2, &[("inf{@accepting}: t", ">= 3"), ("sup: @dim", "<= 1")]);
    let member = |name, inv: &str| once(name, ["", &format!("label a; inv {inv};"), ""]);
    let model = format!("{}{}{}", member("A", "true"), member("B", "x >= 2"), member("C", "x <= 3"));
    splits(
        &format!("{model} system A, B, C; restrict together a;"),
        3,
        &[("inf{A.e}: A.x", ">= 2"), ("A[] A.f == C.f", YES)],
    );
}

#[test]
fn an_instance_that_is_relabelled_gets_its_own_template() {
    let model = format!(
        "{} P = T(); Q = T(); system P, Q; relabel Q.a -> b; restrict without b;",
        once("T", ["", "label a;", ""])
    );
    splits(&model, 2, &[("E<> P.f", YES), ("E<> Q.e", NO)]);
}

#[test]
fn a_selected_value_lasts_until_the_finish() {
    let model = format!(
        "int n; {} system A;",
        once("A", ["exit x;", "select i : int[1, 3]; inv x <= i; do n = i;", "inv x >= 3;"])
    );
    splits(&model, 1, &[("A[] A.f imply n == 3", YES), ("E<> A.f", YES)]);
}

#[test]
fn a_committed_state_bars_starts_but_not_finishes() {
    let model = format!(
        "int n; automaton A {{ state s initial; state k committed; state f; edge e: s -> k {{ do n = 1; }} edge g: k -> f; }}
         {} {} system A, B, C;",
        once("B", ["", "do n = n * 2;", ""]),
        once("C", ["", "inv n != 0;", ""])
    );
    splits(&model, 3, &[("E<> A.k && n == 2", YES), ("E<> A.k && C.e", NO), ("E<> C.f", YES)]);
}

#[test]
fn priorities_need_one_template() {
    let model = format!("{} {} system A < B;", once("A", ["", "", ""]), once("B", ["", "", ""]));
    splits(&model, 1, &[("E<> A.e && B.s", NO), ("E<> A.f && B.e", YES)]);
    assert!(
        run(&["convert", "-"], &format!("hdta 1; {model}"))
            .stderr
            .contains("multiplied out to one template: priorities")
    );
}

#[test]
fn under_observe_states_only_reachability_carries() {
    let model = format!("hdta 1; {} system A; observe states;", once("A", ["", "", ""]));
    splits(&model, 1, &[("A[] A.s || A.f", YES), ("E<> A.e", YES)]);
    let split = run(&["convert", "-", "-q", "A[] not deadlock"], &model);
    assert!(split.stderr.contains("left out") && split.stdout.contains("Left out: A[] not deadlock"));
    assert!(own_answers(&split.stdout).is_empty());
}

#[test]
fn an_automaton_that_is_no_factor_is_left_out_aloud() {
    let model = format!("hdta 1; {} {} Spare = B(); system A;", once("A", ["", "", ""]), once("B", ["", "", ""]));
    splits(&model, 1, &[("E<> @accepting", YES)]);
    assert!(run(&["convert", "-"], &model).stderr.contains("`B` is no factor of the system"));
}

/// The urgent event can start only into the square, while `b` runs.
fn urgent_square(edge: &str, square: &str) -> String {
    format!(
        "hdta 1; clock x; urgent broadcast chan u;
         automaton A {{ state s initial {{ exit x; }} state l; state r; state t;
           edge a: s -> l {{ sync u!; inv false; }} edge a2: r -> t {{ sync u!; }}
           edge b: s -> r {{ inv {edge}; }} edge b2: l -> t;
           cube q: b -> b2, a -> a2 {{ inv {square}; }} }} system A;"
    )
}

#[test]
fn an_urgent_start_into_a_square_gets_no_clock_guard() {
    let expected = [("sup{A.b}: x", "<= 0"), ("sup{A.q}: x", "<= 4")];
    let split = assert_carried(&urgent_square("x <= 2", "x <= 4"), &[], &expected);
    assert!(split.stderr.contains("an urgent channel has a clock guard"), "{}", split.stderr);
}

#[test]
fn urgency_that_depends_on_the_clocks_of_a_square_is_unsupported() {
    let model = urgent_square("true", "x >= 3");
    assert_answers(&model, &[("E<> A.q", "unsupported")]);
    assert!(run(&["convert", "-"], &model).refusal().contains("whose `inv` is a clock guard"));
}

#[test]
fn a_clock_that_is_chosen_by_a_condition_stays_one_operand() {
    let declarations = "hdta 1; clock u, v, w[2]; const bool first = true; bool b;";
    let resetting = once("A", ["inv x <= 2; exit first ? u : v, first ? w : w;", "inv v == 2;", ""]);
    splits(&format!("{declarations} {resetting} system A;"), 1, &[("E<> A.e && u == 0 && w[1] == 0", YES)]);

    let [bounded, switching] =
        [once("A", ["", "inv (b ? u : v) >= 1;", ""]), once("B", ["", "do b = true, u = 0;", ""])];
    let expected = [("E<> A.e && b && u < 1", NO), ("E<> A.e && !b && u == 1", YES)];
    splits(&format!("{declarations} {bounded} {switching} system A, B;"), 2, &expected);

    let instant = "automaton A { clock c; state s initial { exit c; } state f;
        edge e: s -> f { inv c <= 0 && v == 2; exit first ? u : v; } } system A; observe states;";
    let expected = [("E<> A.f && u == 0 && v == 2", YES)];
    assert_carried(&format!("{declarations} {instant}"), &["--to", "uppaal", "--fuse"], &expected);
}

#[test]
fn a_selected_scalar_without_a_type_name_needs_one_template_for_all() {
    let model = once("A", ["", "select j : scalar[2]; inv j == j;", ""]) + "system A;";
    assert!(splits(&model, 1, &[("E<> A.f", YES)]).contains("Product"));
}
