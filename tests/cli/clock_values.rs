//! Large clock constants, and clocks that are set from other clocks.

use crate::harness::{Folder, run};
use crate::verdicts::{NO, YES, assert_answers, assert_carried, assert_on_all_sides, own_answers};

/// A random network of two processes over three shared clocks, with its queries. All its constants are multiples of
/// `unit`, so the verdicts cannot depend on the unit.
fn random_network(seed: u64, unit: u64, copies: bool) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let clock = |random: &mut fastrand::Rng| ["x", "y", "z"][random.usize(..3)];
    let has_diagonals = seed.is_multiple_of(3);
    let constraint = |random: &mut fastrand::Rng| {
        let relation = ["<", "<=", "==", ">=", ">"][random.usize(..5)];
        let term =
            if has_diagonals && random.u8(..3) == 0 { ["x - y", "y - z"][random.usize(..2)] } else { clock(random) };
        format!("{term} {relation} {}", random.u64(..4) * unit)
    };
    let update = |random: &mut fastrand::Rng| match random.u8(..4) {
        0 if copies => format!("{} = {}", clock(random), clock(random)),
        1 if copies && !has_diagonals => format!("{} = {} + {unit}", clock(random), clock(random)),
        2 => format!("{} = {unit}", clock(random)),
        _ => format!("{} = 0", clock(random)),
    };
    let mut text = String::from("clock x, y, z;\n");
    for name in ["P", "Q"] {
        let bounded = clock(&mut random);
        text += &format!("process {name}() {{ state s0, s1 {{ {bounded} <= {} }}, s2; init s0; trans\n", 3 * unit);
        let edges = (0..4).map(|edge| {
            let (guard, updates) = (constraint(&mut random), [update(&mut random), update(&mut random)]);
            let updates = updates[..random.usize(1..3)].join(", ");
            format!("  s{} -> s{} {{ guard {guard}; assign {updates}; }}", edge % 3, (edge + 1 + edge / 3) % 3)
        });
        text += &(edges.collect::<Vec<_>>().join(",\n") + "; }\n");
    }
    let [first, second] = [(); 2].map(|()| constraint(&mut random));
    text += "system P, Q;\n";
    let queries =
        [&format!("E<> P.s2 && {first}"), &format!("E<> P.s1 && Q.s2 && {second}"), "E<> deadlock", "P.s1 --> P.s2"];
    queries.iter().fold(text, |text, query| text + &format!("query {{ {query} }}\n"))
}

/// The verdicts on a model, each of which must come with its trace if it has one.
fn traced_verdicts(model: &str, engine: &str) -> Vec<String> {
    let report = run(&["check", "-", "--json", "--trace", "--engine", engine], model).json();
    let verdict = |answer: &serde_json::Value| {
        assert!(!answer["warnings"].to_string().contains("no trace"), "{answer}\n{model}");
        answer["verdict"].as_str().unwrap().to_owned()
    };
    report["queries"].as_array().unwrap().iter().map(verdict).collect()
}

#[test]
fn the_unit_of_time_does_not_change_a_verdict() {
    for seed in 0..20 {
        let expected = own_answers(&random_network(seed, 1, seed % 2 == 0));
        assert!(expected.iter().all(|verdict| [YES, NO].contains(&&**verdict)), "{seed}: {expected:?}");
        // The first unit is just within what entries of 32 bits hold.
        for unit in [44_000_000, 715_000_000] {
            let model = random_network(seed, unit, seed % 2 == 0);
            assert_eq!(traced_verdicts(&model, "zones"), expected, "{model}");
        }
    }
}

#[test]
fn copies_mean_the_same_to_zones_and_regions_and_after_a_conversion() {
    for seed in 0..20 {
        let model = random_network(seed, 1, true);
        let expected = traced_verdicts(&model, "regions");
        assert_eq!(traced_verdicts(&model, "zones"), expected, "{model}");
        assert_eq!(own_answers(&run(&["convert", "-"], &model).success()), expected, "{model}");
    }
}

#[test]
fn a_clock_constant_may_be_any_integer() {
    let model = "clock x, y; int32_t late = INT32_MAX;
        process P() { state a { x <= late }, b, c, d; urgent b; init a;
          trans a -> b { guard x == late; assign late = 0, y = 1000000000; }, a -> c { guard x > INT32_MAX; },
                b -> d { guard x - y == 1147483647; }; }
        system P;
        query { E<> P.d } query { E<> P.c } query { sup{P.b}: x, y } query { inf{P.d}: x }";
    assert_eq!(own_answers(model), [YES, NO, "<= 2147483647, <= 1000000000", ">= 2147483647"]);
}

#[test]
fn a_chain_of_large_differences_adds_up_exactly() {
    // Each clock is reset 130,000,000 after the one before, so the first ends up eight times that ahead of the last.
    let model = "const int D = 130000000; clock x[9]; int[0,8] n;
        process P() { state a, b; urgent b; init a;
          trans a -> a { guard n < 8 && x[n] == D; assign x[++n] = 0; },
                a -> b { guard n == 8 && x[8] == 0 && forall (i : int[0,7]) x[i] - x[i + 1] == D; }; }
        system P;
        query { E<> P.b } query { sup{P.b}: x[0] }";
    assert_eq!(own_answers(model), [YES, "<= 1040000000"]);
}

const COPYING: &str = "clock x, y;
    process P() { state a { y <= 4 }, b, c; urgent b; init a;
      trans a -> b { guard y >= 3; assign x = y + 2, y = 0; }, b -> c { guard x < 5; }; }
    system P;";

#[test]
fn a_clock_takes_the_value_of_another() {
    let expected = [("E<> P.b && x == 6 && y == 0", YES), ("E<> P.c", NO), ("bounds{P.b}: x", "[5, 6]")];
    assert_on_all_sides(COPYING, &expected);
    let tensor = run(&["convert", "-"], COPYING).success();
    assert_carried(&tensor, &[], &expected);
    assert_carried(&tensor, &["--fuse"], &expected);
}

#[test]
fn a_copy_sees_the_updates_before_it() {
    let model = "clock x, y, z, a[2], b[2]; chan c;
        void swap(clock &p, clock &q) { z = p; p = q; q = z; }
        process S() { state s { x <= 1 }, t { x <= 3 }, u; urgent u; init s;
          trans s -> t { guard x == 1; assign y = 0, a[0] = 0; }, t -> u { guard x == 3; sync c!; assign swap(x, y); }; }
        process R() { state s, t; init s; trans s -> t { sync c?; assign z = 7, a[1] = z + 1, b = a; }; }
        system S, R;";
    assert_on_all_sides(model, &[("bounds{S.u}: x, y, b[0], b[1]", "[2, 2], [3, 3], [2, 2], [8, 8]")]);
}

#[test]
fn a_trace_gives_the_copied_value_and_replays() {
    let folder = Folder::new();
    let checked =
        folder.write("m.xta", COPYING).run(&["check", "m.xta", "-q", "E<> P.b && x > 5 && x < 6", "--trace", "--json"]);
    let step = &checked.json()["queries"][0]["trace"]["steps"][0];
    assert_eq!(
        (&step["delay"], &step["copied"]["x"], &step["clocks"]["y"]),
        (&"7/2".into(), &"11/2".into(), &0.into())
    );
    let replayed = folder.write("t.json", checked.stdout).run(&["simulate", "m.xta", "--replay", "t.json"]);
    assert!(replayed.success().contains("x = 11/2"));
}

#[test]
fn copies_that_make_reachability_undecidable_are_named() {
    let model = |update: &str, guard: &str| {
        format!(
            "clock x, y; process P() {{ state a, b; init a;
               trans a -> a {{ guard x >= 1; assign {update}; }}, a -> b {{ guard {guard}; }}; }} system P;"
        )
    };
    assert_answers(&model("x = x - 1", "x < 0"), &[("E<> P.b", "unsupported")]);
    assert_answers(&model("x = x + 1", "x - y < 0"), &[("E<> P.b", "unsupported")]);
    assert_answers(&model("x = y + 1", "x - y > 1"), &[("E<> P.b", NO)]);
}

#[test]
fn copies_may_be_chained() {
    let model = "clock x, y, z, w;
        process P() { state a { w <= 2 }, b { w <= 3 }, c; urgent c; init a;
          trans a -> b { guard w == 2; assign z = 0; }, b -> c { guard w == 3; assign w = x = y = z + 4; }; }
        system P;";
    assert_on_all_sides(model, &[("bounds{P.c}: w, x, y", "[5, 5], [5, 5], [5, 5]")]);
}
