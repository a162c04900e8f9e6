//! Uppaal's language as its manual and its parser have it. The expected answers are model-labelled, from the manual.

use crate::harness::run;
use crate::verdicts::{NO, YES, assert_answers, assert_carried, assert_on_all_sides, own_answers};

const ERROR: &str = "error";

/// A model whose process `P` has the locations `a`, `b` and `c`; `states` gives them their invariants.
fn model(declarations: &str, states: &str, edges: &str) -> String {
    format!("{declarations}\nprocess P() {{ state {states}; init a; trans {edges}; }}\nsystem P;")
}

/// The answers hold on the network, on its HDTA, in JSON, and after fusing or splitting that HDTA.
#[track_caller]
fn assert_everywhere(network: &str, expected: &[(&str, &str)]) {
    assert_on_all_sides(network, expected);
    let queries: Vec<_> = expected.iter().flat_map(|(query, _)| ["-q", query]).collect();
    let hdta = run(&[&["convert", "-", "--to", "json"], &queries[..]].concat(), network).success();
    let wanted: Vec<_> = expected.iter().map(|(_, answer)| *answer).collect();
    for flags in [&["--fuse"][..], &[]] {
        let back = run(&[&["convert", "-", "--to", "uppaal"], flags].concat(), &hdta).success();
        assert_eq!(own_answers(&back), wanted, "{back}");
    }
}

#[test]
fn every_built_in_function_and_constant_has_the_value_of_the_manual() {
    #[rustfmt::skip]
    let doubles = [
        ("fabs(-2.5)", "2.5"), ("fmod(-7.5, 2)", "-1.5"), ("fma(2, 3, 4)", "10"), ("fmax(1, 2)", "2"),
        ("fmin(1, 2)", "1"), ("fdim(5, 3) + fdim(3, 5)", "2"), ("exp(2)", "7.389056"), ("exp2(5)", "32"),
        ("expm1(1)", "1.718282"), ("ln(100)", "4.605170"), ("log(100)", "2"), ("log10(1000)", "3"), ("log2(8)", "3"),
        ("log1p(1)", "0.693147"), ("pow(2, 10)", "1024"), ("pow(4, 0.5)", "2"), ("sqrt(81)", "9"), ("cbrt(-27)", "-3"),
        ("hypot(3, 4)", "5"), ("sin(1)", "0.841471"), ("cos(1)", "0.540302"), ("tan(1)", "1.557408"),
        ("asin(0.5)", "0.523599"), ("acos(0.5)", "1.047198"), ("atan(1)", "0.785398"), ("atan2(1, -1)", "2.356194"),
        ("sinh(1)", "1.175201"), ("cosh(1)", "1.543081"), ("tanh(1)", "0.761594"), ("asinh(1)", "0.881374"),
        ("acosh(2)", "1.316958"), ("atanh(0.5)", "0.549306"), ("erf(1)", "0.842701"), ("erfc(1)", "0.157299"),
        ("tgamma(5)", "24"), ("lgamma(5)", "3.178054"), ("ceil(-1.5)", "-1"), ("floor(-1.5)", "-2"),
        ("trunc(-1.5)", "-1"), ("round(-2.5)", "-3"), ("round(2.5)", "3"), ("ldexp(3, 4)", "48"), ("logb(10)", "3"),
        ("copysign(2, -1)", "-2"), ("M_PI", "3.141593"), ("M_PI_2", "1.570796"), ("M_PI_4", "0.785398"),
        ("M_E", "2.718282"), ("M_LOG2E", "1.442695"), ("M_LOG10E", "0.434294"), ("M_LN2", "0.693147"),
        ("M_LN10", "2.302585"), ("M_1_PI", "0.318310"), ("M_2_PI", "0.636620"), ("M_2_SQRTPI", "1.128379"),
        ("M_SQRT2", "1.414214"), ("M_SQRT1_2", "0.707107"), ("FLT_MIN * 1e38", "1.175494"),
        ("FLT_MAX / 1e38", "3.402823"), ("DBL_MIN * 1e308", "2.225074"), ("DBL_MAX / 1e308", "1.797693"),
    ];
    let truths = [
        "abs(-3) == 3 && fint(-2.9) == -2 && fint(-2147483648.0) == INT32_MIN && ilogb(10) == 3",
        "nextafter(1, 2) == 1 + ldexp(1, -52) && signbit(-1.5) && !signbit(1.5) && isinf(logb(0))",
        "isfinite(1) && !isfinite(exp(1000)) && isnormal(1) && !isnormal(0) && !isnan(1) && !isunordered(1)",
        "INT8_MIN == -128 && INT8_MAX == 127 && UINT8_MAX == 255 && INT16_MIN == -32768 && INT16_MAX == 32767",
        "UINT16_MAX == 65535 && INT32_MIN == -2147483648 && INT32_MAX == 2147483647",
        "(sum (i : int8_t) 1) == 256 && (sum (i : uint8_t) i) == 32640",
        "(sum (i : int16_t) i) == -32768 && (sum (i : uint16_t) 1) == 65536",
    ];
    let near = doubles.iter().map(|(expr, value)| format!("A[] fabs({expr} - ({value})) < 1e-6"));
    let queries: Vec<_> = near.chain(truths.map(|truth| format!("A[] {truth}"))).collect();
    let expected: Vec<_> = queries.iter().map(|query| (query.as_str(), YES)).collect();
    assert_answers(&model("", "a", "a -> a {}"), &expected);
}

#[test]
fn a_logarithm_in_a_constant_has_base_ten() {
    assert_everywhere(&model("const int N = fint(log(1000.5));", "a", "a -> a {}"), &[("A[] N == 3", YES)]);
}

#[test]
fn no_random_function_has_a_symbolic_value() {
    let one = ["random", "random_poisson"].map(|name| format!("{name}(1)"));
    let two = ["normal", "random_normal", "random_arcsine", "random_beta", "random_gamma", "random_weibull"];
    let calls = one.into_iter().chain(two.map(|name| format!("{name}(1, 2)"))).chain(["random_tri(1, 2, 3)".into()]);
    let queries: Vec<_> = calls.map(|call| format!("E<> {call} > 1")).collect();
    let expected: Vec<_> = queries.iter().map(|query| (query.as_str(), "unsupported")).collect();
    assert_answers(&model("", "a", "a -> a {}"), &expected);
}

#[test]
fn a_function_on_which_the_manual_and_c_differ_is_warned_of() {
    let warnings = run(&["info", "-"], &model("const int N = ilogb(7);", "a", "a -> a {}")).stderr;
    assert!(warnings.contains("`ilogb` is computed as in C"), "{warnings}");
}

#[test]
fn integers_wrap_around_at_32_bits() {
    let declarations =
        "int32_t top, least, grown; void set() { top = INT32_MAX; least = INT32_MIN; grown = top; grown++; }";
    let truths = [
        "top + 1 == least && least - 1 == top && top * 2 == -2 && grown == least",
        "-least == least && abs(least) == least && least / -1 == least && least % -1 == 0",
        "top << 1 == -2 && (top - top + 3) ** 21 == 1870418611 && (sum (i : int[1,3]) top) == top - 2",
    ];
    let queries = truths.map(|truth| format!("E<> P.b && {truth}"));
    let network = model(declarations, "a, b", "a -> b { assign set(); }");
    assert_everywhere(&network, &queries.each_ref().map(|query| (query.as_str(), YES)));
}

#[test]
fn an_overflow_inside_a_test_decides_it() {
    let declarations = "int32_t level = -5; bool room(int32_t add) { return add <= INT32_MAX - level; }";
    let network = model(declarations, "a, b, c", "a -> b { guard room(1); }, a -> c { guard !room(1); }");
    assert_everywhere(&network, &[("E<> P.b", NO), ("E<> P.c", YES)]);
    let warned = |network: &str| run(&["check", "-", "-q", "E<> P.c"], network).success();
    assert!(warned(&network).contains("wrapped around (<stdin>:1:60)"), "{}", warned(&network));
    assert!(!warned(&network.replace("-5", "5")).contains("warning"));
}

#[test]
fn moving_an_integer_across_a_clock_comparison_does_not_wrap() {
    let network = model("clock x; int start = 2;", "a, b", "a -> b { guard x - start <= INT32_MAX; }");
    assert_answers(&network, &[("E<> P.b", "unknown")]);
}

#[test]
fn a_wrapped_index_counts_as_a_write() {
    // The index is 2^32 + i, which wraps to i. Without that, `seen` would seem never to change.
    let edges = "a -> b { select i : int[1,1]; assign seen[big * big + i] = 1; }, b -> b { assign big = 65536; }";
    let network = model("int[65536,65537] big = 65536; int seen[2];", "a, b", edges);
    assert_on_all_sides(&network, &[("E<> seen[1] == 1", YES), ("A[] seen[1] == 0", NO)]);
}

#[test]
fn a_constant_that_overflows_is_warned_of_at_its_place() {
    let network = model("const int N = INT32_MAX + 1;", "a", "a -> a {}");
    let warnings = run(&["info", "-"], &network).stderr;
    assert!(warnings.contains("`INT32_MAX + 1` does not fit in 32 bits") && warnings.contains(":1:15"), "{warnings}");
    assert_answers(&network, &[("A[] N == INT32_MIN", YES)]);
}

#[test]
fn a_const_reference_follows_the_variable_that_is_chosen_over_a_constant() {
    let declarations = "const int[0,5] K = 4; int[0,5] n = 1; bool pick = true; int chosen, constant, literal;
        int read_after_increment(const int[0,5] &p) { n++; return p; }
        int same(const int[0,5] &p) { return p; }";
    let edge = "a -> b { guard same(pick ? K : n) == 4; assign chosen = read_after_increment(pick ? n : K),
        constant = read_after_increment(pick ? (pick ? K : n) : n), literal = read_after_increment(pick ? n : 0); }";
    // A literal is no variable, so the last choice is a value, and is copied before the call.
    let expected = [("E<> P.b && chosen == 2 && constant == 4 && literal == 3", YES)];
    assert_on_all_sides(&model(declarations, "a, b", edge), &expected);
}

#[test]
fn a_choice_between_references_touches_only_what_is_passed() {
    let functions = "int greater(const int &p, const int &q) { return p > q ? p : q; }
        void clear(bool first, int &p, int &q) { (first ? p : q) = 0; }
        int cleared() { int p = 1, q = 2; clear(false, p, q); return p + q; }
        const int K = greater(4, 2) + cleared(); int m = 1, n = 1;";
    let network = model(functions, "a, b", "a -> b { guard cleared() == 1; assign clear(false, m, n); }");
    assert_on_all_sides(&network, &[("A[] K == 5", YES), ("E<> P.b && m == 1 && n == 0", YES)]);
    let impure =
        model(&format!("{functions} bool f() {{ clear(true, m, n); return true; }}"), "a", "a -> a { guard f(); }");
    assert!(run(&["info", "-"], &impure).refusal().contains("must not change a variable"));
}

/// `z[k]` is an error wherever it is evaluated.
const BAD_INDEX: &str = "clock x, y; int z[1]; int k = 3; bool yes = true;";

/// A search that finds its witness first may miss an error, so one query has no witness.
fn reaches_c(answer: &str) -> Vec<(&str, &str)> {
    let everything = "E<> P.a && P.c";
    if answer == ERROR { vec![(everything, ERROR)] } else { vec![(everything, NO), ("E<> P.c", answer)] }
}

#[test]
fn a_guard_reads_its_right_side_only_where_the_clocks_leave_it_open() {
    // In `b`, x lies from 3 to 5.
    let cases = [
        ("x >= 0 || z[k] == 0", YES),
        ("x >= 3 || z[k] == 0", YES),
        ("(x >= 3 && x <= 5) || z[k] == 0 || z[k] == 1", YES),
        ("x > 4 && (x >= 4 || z[k] == 0)", YES),
        ("(x < 3 && z[k] == 0) || yes", YES),
        ("(x < 3 && z[k] == 0) || !yes", NO),
        ("yes || x >= z[k]", YES),
        ("x > 5 || z[k - 3] == 0", YES),
        ("x > 5 || z[k - 3] == 1", NO),
        ("x > 3 || z[k] == 0", ERROR),
        ("x < 5 || z[k] == 0", ERROR),
        ("x >= z[k] || yes", ERROR),
        ("(x <= 3 && z[k] == 0) || yes", ERROR),
    ];
    for (guard, answer) in cases {
        let edges = format!("a -> b {{ guard x >= 3; }}, b -> c {{ guard {guard}; }}");
        assert_everywhere(&model(BAD_INDEX, "a, b { x <= 5 }, c", &edges), &reaches_c(answer));
    }
}

#[test]
fn an_invariant_reads_its_right_side_only_where_the_clocks_leave_it_open() {
    // `b` is entered with x from 3 to 4, and y = 0.
    let cases = [
        ("x >= 3 || z[k] == 0", YES),
        ("y <= 1 && (x <= 5 || z[k] == 0)", YES),
        ("x - y <= 4 || z[k] == 0", YES),
        ("x <= 2 && z[k] == 0", NO),
        ("x <= 3 && z[k] == 0", ERROR),
        ("x >= 4 || z[k] == 0", ERROR),
        ("y <= 2 && (x <= 5 || z[k] == 0)", ERROR),
    ];
    for (invariant, answer) in cases {
        let edges = "a -> b { guard x >= 3 && x <= 4; assign y = 0; }, b -> c {}";
        assert_on_all_sides(&model(BAD_INDEX, &format!("a, b {{ {invariant} }}, c"), edges), &reaches_c(answer));
    }
    let initial = |invariant| model(BAD_INDEX, &format!("a {{ {invariant} }}, b"), "a -> b {}");
    assert_on_all_sides(&initial("x >= 0 || z[k] == 0"), &[("A[] P.a || P.b", YES)]);
    assert_on_all_sides(&initial("x <= 5 || z[k] == 0"), &[("A[] P.a || P.b", ERROR)]);
}

#[test]
fn a_query_reads_its_right_side_only_where_the_clocks_leave_it_open() {
    let expected = [
        ("A[] x <= 5 || z[k] == 0", YES),
        ("A[] x > 5 imply z[k] == 0", YES),
        ("E<> (x >= 2 || x < 2 || z[k] == 0) && x > 5", NO),
        ("E<> (x >= 2 || (x >= 3 && z[k] == 0)) && x > 5", NO),
        ("A[] (x <= 5 ? yes : z[k] == 0)", YES),
        ("E<> (x < 2 ? x > 3 : x < 1)", NO),
        ("A[] x < 5 || z[k] == 0", ERROR),
    ];
    assert_on_all_sides(&model(BAD_INDEX, "a { x <= 5 }", "a -> a {}"), &expected);
}

fn with_priorities(declarations: &str) -> String {
    let channels = format!("broadcast chan c1, c2, d1, d2; {declarations}");
    model(&channels, "a, b, c", "a -> b { sync c1!; }, a -> c { sync c2!; }")
}

#[test]
fn several_declarations_of_priorities_are_one_order() {
    for declarations in
        ["chan priority c1 < c2; chan priority d1 < d2;", "chan priority d1 < c2; chan priority c1 < d1;"]
    {
        let network = with_priorities(declarations);
        assert_everywhere(&network, &[("E<> P.b", NO), ("E<> P.c", YES)]);
        assert!(run(&["info", "-"], &network).stderr.contains("declared more than once"));
    }
    let contradiction = with_priorities("chan priority c1 < c2; chan priority c2 < c1;");
    assert_answers(&contradiction, &[("E<> P.b", "unsupported")]);
}

#[test]
fn only_the_last_before_update_counts() {
    let network = model("int m, n; before_update { m = 1 } before_update { n = 1 }", "a, b", "a -> b {}");
    assert_everywhere(&network, &[("E<> m == 1", NO), ("E<> n == 1", YES)]);
}

/// `S` takes one of two branches, of which only the one to `met` has the label `own`. `R` has the label `other`.
fn with_branch(channel: &str, own: &str, other: &str) -> String {
    format!(
        "{channel} c; int n;
         process S() {{ state a, met, lost; branchpoint fork, next; init a;
           trans a -> fork {{ assign n = 10 * n + 1; }}, fork -> lost {{ probability 1; }},
                 fork -> next {{ sync {own}; probability 9; }}, next -> met {{ assign n = 10 * n + 2; }}; }}
         process R() {{ state a, b; init a; trans a -> b {{ sync {other}; assign n = 10 * n + 3; }}; }}
         system S, R;"
    )
}

#[test]
fn a_single_branch_may_send() {
    for channel in ["chan", "broadcast chan"] {
        let expected = [
            ("E<> S.met && R.b && n == 123", YES),
            ("E<> S.lost && n == 1", YES),
            ("A[] S.met == R.b", YES),
            ("A[] deadlock imply !S.a", YES),
        ];
        assert_everywhere(&with_branch(channel, "c!", "c?"), &expected);
    }
}

#[test]
fn a_single_branch_may_receive() {
    for channel in ["chan", "broadcast chan"] {
        let expected = [("E<> S.met && n == 312", YES), ("E<> S.lost && R.a", YES), ("E<> S.met && R.a", NO)];
        assert_everywhere(&with_branch(channel, "c?", "c!"), &expected);
    }
    assert_carried(&with_branch("chan", "c?", "c?"), &["--to", "uppaal"], &[("E<> S.met", NO), ("E<> S.lost", YES)]);
}

#[test]
fn a_reset_before_a_receiving_branch_stays_after_the_senders_update() {
    let network = "chan c; clock x;
        process S() { state a, met, lost; branchpoint fork; urgent met; init a;
          trans a -> fork { assign x = 0; }, fork -> met { sync c?; }, fork -> lost {}; }
        process R() { state a, b; init a; trans a -> b { sync c!; assign x = 5; }; }
        system S, R;";
    assert_everywhere(network, &[("E<> S.met && x == 0", YES), ("E<> S.met && x > 0", NO)]);
}

#[test]
fn a_transition_cannot_synchronise_twice() {
    let network = with_branch("broadcast chan", "c!", "c?").replace("next -> met {", "next -> met { sync c!;");
    assert_answers(&network, &[("E<> S.met", "unsupported")]);
}

#[test]
fn a_template_may_import_a_library() {
    let network = "process P() { import \"libnone.so\" { int reading(); }; int n; state a, b; init a;
                     trans a -> b { assign n = reading(); }; } system P;";
    assert_on_all_sides(network, &[("E<> P.a", YES), ("E<> P.b", "unsupported")]);
    assert!(!run(&["convert", "-", "--to", "uppaal"], network).stderr.contains("Uppaal will refuse"));
    assert!(run(&["convert", "-", "--to", "xta"], network).stderr.contains("inside a `process` of XTA"));
}

/// A file in which the template `T` has the given parameter and guard, and is given the variable `g`.
fn xml(doctype: &str, parameter: &str, guard: &str, more: &str) -> String {
    format!(
        "{doctype}<nta><declaration>int g;</declaration><template><name>T</name><parameter>{parameter}</parameter>
         <location id='a'/><init ref='a'/><transition><source ref='a'/><target ref='a'/>
         <label kind='guard'>{guard}</label><label kind='assignment'>p := 1</label></transition></template>
         <system>P := T(g); system P;</system>{more}</nta>"
    )
}

#[test]
fn a_modern_file_is_never_given_the_meaning_of_3x() {
    let doctype = |version| format!("<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System {version}//EN' 'flat.dtd'>");
    let modern = [
        xml(&doctype("1.6"), "int p", "true", ""),
        xml(&doctype("1.1"), "int p", "p == 0, true", ""),
        xml("", "int p", "forall (i : int[0,1]) p != i + 1", ""),
        xml("", "int p", "abs(p) == 0", ""),
        xml("", "int p", "true", "<queries><query><formula>A[] true</formula></query></queries>"),
    ];
    for file in modern {
        assert!(!run(&["info", "-"], &file).refusal().contains("3.x"), "{file}");
    }
    for old in [xml("", "int p", "true", ""), xml(&doctype("1.0"), "int p", "p == 0, true", "")] {
        assert_answers(&old, &[("E<> g == 1", YES)]);
        assert!(run(&["info", "-"], &old).stderr.contains("this parameter is a reference"));
    }
    // Later editors could save the text of 3.x, and this has no other meaning.
    let saved_later = xml(&doctype("1.1"), "int p; const k", "k == 2", "").replace("T(g)", "T(g, 2)");
    assert_answers(&saved_later, &[("E<> g == 1", YES)]);
}

#[test]
fn a_constant_further_right_does_not_take_the_protection_from_a_bad_index() {
    for (guard, answer) in [("x >= 3 || z[k] == 0 || true", YES), ("x < 3 && z[k] == 0 && false", NO)] {
        let network = model(BAD_INDEX, "a, b, c", &format!("a -> b {{ guard x >= 3; }}, b -> c {{ guard {guard}; }}"));
        assert_on_all_sides(&network, &reaches_c(answer));
    }
}

#[test]
fn the_export_to_tchecker_reads_an_or_from_left_to_right() {
    let network = model(BAD_INDEX, "a, b, c", "a -> b { guard x >= 3; }, b -> c { guard x >= 2 || z[k] == 0; }");
    let compared = run(&["compare", "-", "--no-outside", "-q", "E<> P.c"], &network).success();
    assert!(compared.contains("tchecker") && compared.contains("agree: 3 discrete states"), "{compared}");
}
