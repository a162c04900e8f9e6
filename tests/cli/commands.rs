//! What all commands share: usage, files and exit status.

use std::io::Write;

use crate::harness::{Folder, fixture, run};

const LAMP: &str = "process Lamp() { state Off, On; init Off; trans Off -> On { }; }\nsystem Lamp;\n";

#[test]
fn a_missing_file_is_bad_input() {
    assert!(Folder::new().run(&["info", "gone.xml"]).refusal().starts_with("error: cannot read gone.xml: "));
}

#[test]
fn bad_usage_ends_with_2() {
    assert!(run(&["convert", "-", "--to", "pdf"], LAMP).refusal().contains("hdta, 1dta, uppaal, xta, tchecker, json"));
    assert!(run(&["convert", "-", "--to", "hdta", "--fuse"], LAMP).refusal().contains("--fuse applies only"));
}

#[test]
fn the_help_of_every_command_shows_an_example() {
    let help = run(&["--help"], "").success();
    let list = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    let names = list.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).collect();
    assert!(names.contains(&"convert"));
    for name in names {
        assert!(run(&[name, "--help"], "").success().contains(&format!("  hdta {name}")), "{name}");
    }
}

#[test]
fn info_counts_over_all_processes() {
    let model = "clock t; chan go[2]; int n; bool seen[3]; const int TABLE[2] = {1, 2};
        process P(const int[1,2] k) { clock x; state A, B; urgent B; init A; trans A -> B { sync go[k - 1]!; }; }
        system P;";
    let expected = serde_json::json!({
        "kind": "network", "templates": 1, "processes": 2, "locations": 4, "edges": 2, "clocks": 3, "variables": 4,
        "channels": 2, "queries": 0, "features": ["binary channels", "urgent locations"],
    });
    assert_eq!(run(&["info", "-", "--json"], model).json(), expected);
    assert!(run(&["info", "-"], model).success().contains("\nclocks           3\n"));
}

#[test]
fn the_format_follows_the_extension_in_any_case_and_the_input_its_content() {
    let folder = Folder::new();
    folder
        .write("mes modèles/lampe é.XML", LAMP)
        .run(&["convert", "mes modèles/lampe é.XML", "-o", "out.XML"])
        .success();
    assert!(folder.read("out.XML").starts_with("<?xml"));
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    let message = folder.write("lamp.xta", LAMP).run(&["convert", "lamp.xta", "-o", "./lamp.xta"]).refusal();
    assert!(message.contains("never overwritten"));
    assert_eq!(folder.read("lamp.xta"), LAMP);
}

#[test]
fn the_inputs_query_file_serves_an_xta_beside_it_only_if_it_holds_the_same_queries() {
    let (folder, queries) = (Folder::new(), "// mine\nE<>   Lamp.On\n");
    folder.write("lamp.ta", LAMP).write("lamp.q", queries);
    folder.run(&["convert", "lamp.ta", "-o", "lamp.xta", "-q", "E<> Lamp.Off"]).refusal();
    assert!(!folder.path("lamp.xta").exists());
    folder.run(&["convert", "lamp.ta", "-o", "lamp.xta"]).success();
    assert_eq!(folder.read("lamp.q"), queries);
}

#[test]
fn a_refused_model_leaves_the_old_output_and_no_other_file() {
    let folder = Folder::new();
    folder.write("out.xml", "old").pipe(&["convert", "-", "-o", "out.xml"], "system Nobody;").refusal();
    assert_eq!(folder.read("out.xml"), "old");
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn given_queries_replace_the_models_own_and_a_faulty_one_is_kept_with_a_warning() {
    let outcome = run(&["convert", &fixture("fischer.xml"), "--to", "uppaal", "-q", "E<> gone"], "");
    assert!(outcome.stderr.starts_with("warning: query 0 is faulty: no clock or variable is named `gone`"));
    let xml = outcome.success();
    assert!(xml.contains("<formula>E&lt;&gt; gone</formula>"));
    assert_eq!(xml.matches("<formula>").count(), 1);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut child = folder.command(&["convert", "-", "--to", "uppaal"]).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(LAMP.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_file_or_formula_in_the_wrong_place_is_named_as_such() {
    let folder = Folder::new();
    folder.write("a.xta", LAMP).write("b.xta", LAMP).write("c.q", "E<> Lamp.On").write("model.q", LAMP);
    assert!(folder.run(&["check", "a.xta", "b.xta"]).refusal().contains("`hdta batch check` takes several"));
    assert!(folder.run(&["check", "a.xta", "E<> Lamp.On"]).refusal().contains("put `-q` before"));
    for command in [["check", "c.q", "a.xta"], ["compare", "a.xta", "c.q"]] {
        assert!(folder.run(&command).refusal().starts_with("error: c.q is a query file, not a model"));
    }
    folder.run(&["info", "model.q"]).success();
}

#[test]
fn the_name_of_an_output_does_not_silently_belie_its_format() {
    let folder = Folder::new();
    assert!(folder.write("a.xta", LAMP).run(&["convert", "a.xta", "-o", "a.svg"]).refusal().contains("hdta draw"));
    assert!(folder.run(&["convert", "a.xta", "--to", "1DTA", "-o", "a.xml"]).stderr.contains("extension is .hdta"));
    assert_eq!(folder.run(&["convert", "a.xta", "--to", "1dta", "-o", "a.hdta"]).stderr, "");
    folder.run(&["simulate", "a.xta", "-o", "run.JSON"]).success();
    assert!(folder.read("run.JSON").starts_with('{'));
}

#[test]
fn a_report_that_cannot_be_written_is_refused_before_the_search() {
    let folder = Folder::new();
    folder.write("a.xta", LAMP).write("a.q", "E<> Lamp.On");
    for (file, why) in [("gone/r.html", "there is no folder gone"), (".", "names a folder"), ("-", "standard output")] {
        for command in ["check", "compare"] {
            let outcome = folder.run(&[command, "a.xta", "--html", file]);
            assert_eq!(outcome.stdout, "");
            assert!(outcome.refusal().contains(why));
        }
    }
}

#[test]
fn a_small_size_needs_its_unit() {
    assert!(run(&["check", "-", "--max-memory", "500"], LAMP).refusal().contains("did you mean 500M?"));
    run(&["check", "-", "--max-memory", "500000000"], LAMP).success();
}

#[test]
fn convert_tensor_and_simulate_end_at_their_time_limit_and_write_nothing() {
    let folder = Folder::new();
    let ring = "process P(const int[1,40] i) { state A, B; init A; trans A -> B { }, B -> A { }; } system P;";
    folder.write("ring.xta", ring).write("lamp.xta", LAMP).write("out.txt", "old");
    let thermostat = fixture("thermostat.hdta");
    for command in [
        &["convert", "ring.xta", "--flat"][..],
        &["tensor", "ring.xta", "lamp.xta", "--flat"],
        &["simulate", "ring.xta", "--steps", "1000000"],
        &["simulate", &thermostat, "--until", "1000000"],
    ] {
        let outcome = folder.run(&[command, &["--timeout", "0.001", "-o", "out.txt"]].concat());
        assert!(outcome.status == 3 && outcome.stderr.contains("time limit of 0.001 s"), "{command:?}: {outcome:?}");
        assert_eq!(folder.read("out.txt"), "old");
    }
}

#[test]
fn check_shares_its_time_limit_among_the_queries() {
    let endless = "int[0,1000000000] a, b; process P() { state S; init S;
        trans S -> S { guard a < 1000000000; assign a++; }, S -> S { guard b < a; assign b++; }; } system P;";
    let answers =
        run(&["check", "-", "--time-limit", "1", "--json", "-q", "A[] b <= a", "-q", "E<> a == 1"], endless).json();
    assert_eq!([&answers["queries"][0]["verdict"], &answers["queries"][1]["verdict"]], ["unknown", "satisfied"]);
}
