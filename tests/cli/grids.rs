//! A flat product lies on its grid, whatever is missing from it.

use std::collections::BTreeMap;

use crate::harness::run;
use crate::overlaps::{Point, dots, in_svg, number, parse, point, struck_in_svg, tagged, text_of};

/// One holder at a time for the channel `booth`, and a lock with the channels `take` and `give`.
const RESOURCES: &str = "chan booth, take, give, meet;
    automaton Booth { state free initial; edge use: free -> free { sync booth?; } }
    automaton Lock { state free initial; state held;
        edge p: free -> held { sync take?; } edge v: held -> free { sync give?; } }";

/// An automaton with the states `s0`, `s1`, ... and one edge after the other. Each word is an edge: a `sync` if it ends
/// in `!` or `?`, and else a label. A last word in parentheses leads back to `s0`.
fn chain(name: &str, words: &str) -> String {
    let mut cubes = String::from("state s0 initial;");
    for (from, word) in words.split(' ').enumerate() {
        let bare = word.trim_matches(['(', ')']);
        let to = if bare == word { from + 1 } else { 0 };
        if to > 0 {
            cubes += &format!(" state s{to};");
        }
        let clause = if bare.ends_with(['!', '?']) { "sync" } else { "label" };
        cubes += &format!(" edge step{from}: s{from} -> s{to} {{ {clause} {bare}; }}");
    }
    format!("automaton {name} {{ {cubes} }}")
}

fn product(first: &str, second: &str, restriction: &str) -> String {
    format!("hdta 1; {RESOURCES} {} {} system A, B, Booth, Lock; {restriction}", chain("A", first), chain("B", second))
}

/// The centre of each state, by the numbers of the states of A and of B that its name begins with.
fn by_factors(states: impl Iterator<Item = (String, Point)>) -> BTreeMap<[u32; 2], Point> {
    let numbers = |name: &str| {
        let mut parts = name.split('_').map(|part| part.strip_prefix('s')?.parse().ok());
        Some([parts.next()??, parts.next()??])
    };
    states.filter_map(|(name, at)| Some((numbers(&name)?, at))).collect()
}

fn drawn_states(svg: &str) -> BTreeMap<[u32; 2], Point> {
    let svg = parse(svg);
    by_factors(tagged(svg.root(), "circle").map(|circle| {
        let name = circle.parent().unwrap().attribute("data-node").unwrap();
        (name.into(), (number(circle, "cx"), number(circle, "cy")))
    }))
}

/// A step of one factor is always the same way across, and one of the other always the same way up.
#[track_caller]
fn assert_on_grid(states: &BTreeMap<[u32; 2], Point>, what: &str) {
    let origin = states[&[0, 0]];
    let [a, b] = [[1, 0], [0, 1]].map(|state| (states[&state].0 - origin.0, states[&state].1 - origin.1));
    assert!(a.0 * b.0 + a.1 * b.1 == 0.0 && a != (0.0, 0.0) && b != (0.0, 0.0), "{what}: {a:?} {b:?}");
    for (state, &at) in states {
        let [i, j] = state.map(f64::from);
        assert_eq!(at, (origin.0 + i * a.0 + j * b.0, origin.1 + i * a.1 + j * b.1), "{what}: {state:?}");
    }
}

#[test]
fn a_product_with_missing_cubes_lies_on_its_grid() {
    // The factors, a restriction, and the states and squares that are left of the product.
    let cases = [
        ("drill booth!", "drill booth!", "", 9, 3),
        ("booth! a", "booth! b", "", 9, 3),
        ("a booth! booth!", "b booth! booth!", "", 16, 5),
        ("booth! a booth!", "booth! b booth!", "", 16, 5),
        ("a take! give! b", "c take! give! d", "", 24, 12),
        ("take! give! a", "take! give! b", "", 15, 5),
        ("a meet! b", "c meet? d", "", 8, 2),
        ("a b meet!", "c d meet?", "", 10, 4),
        ("a b", "c d", "restrict dim <= 1;", 9, 0),
    ];
    for (first, second, restriction, count, squares) in cases {
        let what = format!("{first} with {second}");
        let svg = run(&["draw", "-", "--flat"], &product(first, second, restriction)).success();
        let states = drawn_states(&svg);
        assert_eq!((states.len(), svg.matches(r#"class="shade""#).count()), (count, squares), "{what}");
        assert_on_grid(&states, &what);
        assert_eq!([in_svg(&svg), struck_in_svg(&svg)].concat(), [""; 0], "{what}");
    }
}

#[test]
fn the_uppaal_export_of_such_a_product_lies_on_the_grid_too() {
    let model = product("drill booth!", "drill booth!", "");
    let xml = run(&["convert", "-", "--flat", "--to", "uppaal"], &model).success();
    let xml = parse(&xml);
    let locations = tagged(xml.root(), "location");
    let states = by_factors(locations.map(|place| (text_of(tagged(place, "name").next().unwrap()), point(place))));
    assert_eq!(states.len(), 9);
    assert_on_grid(&states, "the export");
}

#[test]
fn an_edge_back_to_the_start_goes_around_the_squares() {
    let svg = run(&["draw", "-", "--flat"], &product("a b (meet!)", "c d (meet?)", "")).success();
    let states = drawn_states(&svg);
    assert_on_grid(&states, "two cycles");
    let [first, last] = [states[&[0, 0]], states[&[2, 2]]];
    let is_between = |at: f64, one: f64, other: f64| (at - one) * (at - other) < 0.0;
    let svg = parse(&svg);
    let lines = tagged(svg.root(), "path").filter(|path| path.attribute("class") == Some("line"));
    let paths: Vec<_> = lines.map(|line| line.attribute("d").unwrap()).filter(|path| path.contains('Q')).collect();
    assert_eq!(paths.len(), 1);
    assert!(!dots(paths[0]).iter().any(|&(x, y)| is_between(x, first.0, last.0) && is_between(y, first.1, last.1)));
}
