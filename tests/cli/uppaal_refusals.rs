//! What is written, Uppaal takes; or a warning names what it will refuse.
//!
//! utap, Uppaal's parser, refuses exactly the models of tests/cases/refusals.tsv that have a warning there.
//! `scripts/against_utap.py --table` checks that.

use crate::harness::run;

const REFUSE: &str = "Uppaal will refuse";

#[track_caller]
fn warnings(model: &str, flags: &[&str]) -> String {
    let outcome = run(&[&["convert", "-"], flags].concat(), model);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    outcome.stderr
}

#[track_caller]
fn assert_named(warnings: &str, words: Option<&str>, input: &str) {
    let named: Vec<_> = warnings.lines().filter(|line| line.contains(REFUSE)).collect();
    match words {
        Some(words) => assert!(named.iter().any(|line| line.contains(words)), "{input}\n{warnings}"),
        None => assert!(named.is_empty(), "{input}\n{warnings}"),
    }
}

#[test]
fn each_construct_that_utap_refuses_is_named_and_no_other() {
    let rows: Vec<_> = include_str!("../cases/refusals.tsv").lines().skip(1).collect();
    assert!(!rows.is_empty());
    for (words, model) in rows.iter().map(|row| row.split_once('\t').unwrap()) {
        assert_named(&warnings(model, &["--to", "xta"]), (words != "none").then_some(words), model);
    }
}

#[test]
fn a_warning_points_into_the_source_on_every_way_to_xml() {
    let network = "clock x; double low = 1.0, high = 2.0;\n\
                   process P() { state a; init a; trans a -> a { guard x < low || x > high; }; } system P;";
    assert!(warnings(network, &["--to", "uppaal"]).contains(":2:53"));
    let hdta = run(&["convert", "-"], network).success();
    for flags in [&["--to", "uppaal"][..], &["--to", "uppaal", "--fuse"]] {
        assert_named(&warnings(&hdta, flags), Some("this guard"), &hdta);
    }
}

#[test]
fn queries_that_uppaal_refuses_are_named() {
    let model = |declarations, edge, line| {
        format!(
            "clock x, y; broadcast chan c; double d; hybrid clock h; {declarations}
             process P() {{ int deadlock; state a; init a; trans a -> a {{ {edge} }}; }} Q = P(); system {line};"
        )
    };
    let plain = model("", "guard x > 1; sync c!;", "P, Q");
    let cases = [
        (&plain, "A[] not deadlock", None),
        (&plain, "E<> P.a && (x > 1 || x != y + 1) && abs(-1) == 1", None),
        (&plain, "sup{P.a}: x, x + 1, 2", None),
        (&plain, "Pr[<=10](<> d > 1)", None),
        (&plain, "A<> deadlock", Some("outside `E<>`")),
        (&plain, "P.a --> deadlock", Some("outside `E<>`")),
        (&plain, "E<> d > 1", Some("doubles")),
        (&plain, "E<> h > 1", Some("hybrid clocks")),
        (&plain, "E <> P.a", Some("blanks inside")),
        (&plain, "E<> P.a xor Q.a", Some("`xor`")),
        (&plain, "E<> P.deadlock == 0", Some("keyword")),
        (&plain, "sup: x - y", Some("bound of anything")),
        (&model("", "", "P < Q"), "E<> deadlock", Some("with priorities")),
        (&model("chan priority c;", "", "P"), "E<> deadlock", Some("with priorities")),
        (&model("", "guard x > 1; sync c?;", "P"), "E<> deadlock", Some("has a clock guard")),
        (&model("bool b;", "guard b; sync c?;", "P"), "E<> deadlock", None),
    ];
    for (model, query, words) in cases {
        assert_named(&warnings(model, &["--to", "uppaal", "-q", query]), words, query);
    }
}

#[test]
fn a_deadlock_query_that_splitting_puts_beyond_uppaal_is_named() {
    let hdta = "hdta 1;
        automaton A1 { clock x; state s initial; state t; edge e: s -> t { label go; inv x <= 5; } }
        automaton B1 { clock y; state s initial; state t; edge e: s -> t { label go; inv y >= 1; } }
        automaton C1 { clock z; state s initial; state t; edge e: s -> t { label go; inv z >= 2; } }
        system A1, B1, C1; restrict together go; query A[] not deadlock;";
    assert_named(&warnings(hdta, &["--to", "uppaal"]), Some("has a clock guard"), hdta);
}

#[test]
fn fusing_keeps_keywords_as_names_and_says_so() {
    let network = "int abs, sum; process P() { state a; init a; trans a -> a { assign abs = sum; }; } system P;";
    let hdta = run(&["convert", "-"], network).success();
    let fused = run(&["convert", "-", "--to", "uppaal", "--fuse"], &hdta);
    assert!(fused.stdout.contains("int abs, sum;"));
    for name in ["`abs`", "`sum`"] {
        assert_named(&fused.stderr, Some(name), &hdta);
    }
}

const PLOT: &str = "<concretesimulator><plot title=\"p\"><series expr=\"x\"/></plot></concretesimulator>";

/// A file with `<a/>` to `<e/>` around its sections, and `last` at its end.
fn with_strays(in_template: &str, last: &str) -> String {
    format!(
        "<nta><a/><declaration>clock x;</declaration><b/>
         <template><name>P</name><location id='l'/><init ref='l'/>{in_template}</template><c/>
         <system>system P;</system><d/><queries><e/><query><formula>A[] true</formula></query></queries>{last}</nta>"
    )
}

#[track_caller]
fn assert_in_order(xml: &str, tags: &[&str]) {
    let places: Vec<_> = tags.iter().map(|tag| xml.find(tag).unwrap_or_else(|| panic!("no {tag} in {xml}"))).collect();
    assert!(places.is_sorted(), "{xml}");
}

#[test]
fn unknown_elements_stay_where_they_stood() {
    let source = with_strays("", PLOT);
    let [hdta, json] = ["hdta", "json"].map(|format| run(&["convert", "-", "--to", format], &source).success());
    #[rustfmt::skip]
    let order = [
        "<a/>", "<declaration>", "<b/>", "<template>", "<c/>", "<system>", "<d/>", "<queries>", "<e/>", "<query>",
        "</queries>", "<concretesimulator>",
    ];
    for input in [&source, &hdta, &json] {
        assert_in_order(&run(&["convert", "-", "--to", "uppaal"], input).success(), &order);
    }
}

#[test]
fn an_element_without_a_place_goes_where_uppaal_steps_over_it() {
    let hdta = "hdta 1; automaton A { state s initial; } system A;
                layout file { element note; element concretesimulator { element plot; }; }";
    let xml = run(&["convert", "-", "--to", "uppaal"], hdta).success();
    assert_in_order(&xml, &["</template>", "<note/>", "<system>", "</queries>", "<concretesimulator>"]);
    assert_named(&warnings(&with_strays(PLOT, ""), &["--to", "uppaal"]), Some("unknown element"), PLOT);
}
