//! Writing TChecker's format. Each export is read back and checked; the verdicts follow from Uppaal's manual.

use crate::harness::{Outcome, fixture, run};

fn export(model: &str, formulas: &[&str]) -> Outcome {
    let queries = formulas.iter().flat_map(|formula| ["-q", formula]);
    run(&Vec::from_iter(["convert", "-", "--to", "tchecker"].into_iter().chain(queries)), model)
}

/// Checks that each formula is satisfied, in the model and in its export.
#[track_caller]
fn survives(model: &str, formulas: &[&str]) -> String {
    crate::tchecker_read::holds(model, formulas);
    let text = export(model, formulas).success();
    let report = run(&["check", "-", "--json"], &text).json();
    for (index, formula) in formulas.iter().enumerate() {
        assert_eq!(report["queries"][index]["verdict"], "satisfied", "{formula}: {report}\n{text}");
    }
    text
}

/// A process with one edge, from `a` to `b`.
fn step(name: &str, labels: &str) -> String {
    format!("process {name}() {{ state a, b; init a; trans a -> b {{ {labels} }}; }}\n")
}

#[test]
fn the_train_gate() {
    insta::assert_snapshot!(run(&["convert", &fixture("train-gate.xml"), "--to", "tchecker"], "").success());
}

#[test]
fn an_edge_without_a_partner_does_not_fire_alone() {
    let both = "process P() { state a, b, c; init a; trans a -> b { sync k?; }, a -> c { sync k!; }; }";
    let model = format!("chan k, l; {both} {} {} system P, Q, R;", step("Q", "sync k?;"), step("R", "sync l!;"));
    survives(&model, &["A[] !P.b && !R.b", "E<> P.c && Q.b"]);
}

#[test]
fn the_sender_updates_first() {
    let (receiver, sender) = (step("A", "sync k?; assign m = n;"), step("Z", "sync k!; assign n = 1;"));
    for kind in ["chan", "broadcast chan"] {
        let text =
            survives(&format!("{kind} k; int n, m; {receiver} {sender} system A, Z;"), &["A[] A.b imply m == 1"]);
        assert!(text.contains("sync:Z@k_send:A@k_recv"), "{text}");
    }
}

#[test]
fn a_guarded_receiver_joins_exactly_where_its_guard_holds() {
    let (sender, receiver) = (step("S", "sync k!; assign y = 0;"), step("R", "guard x >= 2 && x < 4; sync k?;"));
    let formulas = ["E<> S.b && R.a && x < 2", "E<> S.b && R.a && y == 0 && x == 4", "E<> R.b"];
    let model = format!("broadcast chan k; clock x, y; {sender} {receiver} system S, R;");
    survives(&model, &[&formulas[..], &["A[] S.b && y == 0 && x >= 2 && x < 4 imply R.b"]].concat());
}

#[test]
fn a_committed_process_that_does_not_listen_lets_no_broadcast_pass() {
    let receiver = "process R() { state a, b; commit a; init a; trans a -> b { guard n == 1; sync k?; }, a -> b {}; }";
    let model =
        |n| format!("broadcast chan k; int n = {n}; {} {receiver} system S, R;", step("S", "sync k!; assign n = 2;"));
    survives(&model(0), &["A[] !(S.b && R.a)", "E<> S.b", "E<> R.a"]);
    survives(&model(1), &["A[] !(S.b && R.a)", "E<> S.b"]);
}

#[test]
fn an_urgent_channel_stops_time_while_it_is_enabled() {
    let others = step("R", "sync u?;") + &step("W", "guard x == 2; assign n = 1;");
    let model =
        format!("urgent chan u; clock x; int n; {} {others} system S, R, W;", step("S", "guard n == 1; sync u!;"));
    survives(&model, &["A[] S.a && n == 1 imply x == 2", "E<> S.a && x > 2", "E<> S.b && x > 2"]);
}

#[test]
fn a_conditional_invariant_follows_the_data() {
    let bounded = "process P() { state a { n == 1 imply x[n] <= 3 }; init a; }";
    let model = format!("clock x[2]; int[0,1] n; {bounded} {} system P, W;", step("W", "assign n = 1;"));
    survives(&model, &["E<> x[1] > 3", "A[] n == 1 imply x[1] <= 3", "E<> n == 1"]);
}

#[test]
fn a_higher_transition_blocks_only_where_its_target_admits_it() {
    let high = "process H() { state a, b { x <= n }; init a; trans a -> b { guard x >= 1; assign n = 3; }; }";
    let model = format!("clock x, y; int n; {high} {} system L < H;", step("L", "assign y = 0;"));
    let first = "L.b && H.a && y == 0";
    let formulas =
        [format!("E<> {first} && x < 1"), format!("E<> {first} && x > 3"), format!("A[] {first} imply x < 1 || x > 3")];
    survives(&model, &formulas.each_ref().map(String::as_str));
}

#[test]
fn functions_are_inlined() {
    let model = "
        typedef struct { int[0,9] key; bool used; } Slot;
        Slot slots[3] = {{4, true}, {7, true}, {0, false}};
        int[0,3] found; int grid[2][3]; int[0,2] i; int turns;
        int find(int key) { int k; for (k = 0; k < 3; k++) { if (slots[k].used && slots[k].key == key) return k; } return 3; }
        void swap(Slot &a, Slot &b) { Slot kept = a; a = b; b = kept; }
        int gcd(int a, int b) { while (b != 0) { int r = a % b; a = b; b = r; } return a; }
        int next() { return ++turns; }
        process P() { state a, b, c; init a; trans
            a -> b { select k : int[0,2]; assign i = k, swap(slots[0], slots[i]), found = find(4); },
            b -> c { guard find(7) != 3 && exists (k : int[0,2]) !slots[k].used;
                     assign grid[1][i] = gcd(12 + i, 18), grid[0][turns] = turns + next() * 10; }; }
        system P;";
    let results = "A[] P.c imply grid[1][i] == (i == 0 ? 6 : i) && grid[0][0] == 10";
    survives(model, &["A[] P.b imply found == i", "E<> P.c && i == 2", results]);
}

#[test]
fn a_guard_may_search_a_long_array() {
    let search = "bool free() { int k = 0; while (k < 60) { if (used[k]) return false; k++; } return true; }";
    let processes = step("P", "guard free(); assign seen = !used[59];")
        + &step("Q", "select k : int[58,59]; assign used[k] = true;");
    survives(&format!("bool used[60], seen; {search} {processes} system P, Q;"), &["A[] P.b imply seen", "E<> P.b"]);
}

#[test]
fn operators_that_tchecker_lacks() {
    let update = "select k : int[0,1]; assign a = k ? -6 : 6, b = 3, r[0] = a & b, r[1] = a | b, r[2] = a ^ b, \
                  r[3] = a >> (b - 1), r[4] = a << b, r[5] = a <? b, r[6] = a >? b, r[7] = a ** b;";
    let expected = "const int plus[8] = {2, 7, 5, 1, 48, 3, 6, 216}, minus[8] = {2, -5, -7, -2, -48, -6, 3, -216};";
    let model = format!("int a, b, r[8]; {expected} {} system P;", step("P", update));
    survives(&model, &["E<> P.b && a < 0", "A[] P.b imply forall (k : int[0,7]) r[k] == (a < 0 ? minus[k] : plus[k])"]);
}

#[test]
fn computed_channels_and_hooks() {
    let processes = step("S", "sync k[n]!;") + &step("R", "sync k[1]?; assign m = 5;") + &step("W", "assign n = 1;");
    let model = format!("chan k[2]; int n, m, last; after_update {{ last = m }} {processes} system S, R, W;");
    survives(&model, &["A[] S.b imply W.b && last == 5", "E<> S.b"]);
}

#[test]
fn a_run_time_error_stays_one() {
    for labels in ["assign n = f(n + 3);", "guard f(n + 3) > 0; assign n = 0;", "assign m[n][n + 2] = 1, n = 1;"] {
        let model = format!("int n, m[2][2]; int f(int[0,2] k) {{ return 1; }} {} system P;", step("P", labels));
        let report = run(&["check", "-", "--json"], &export(&model, &["A[] n < 5"]).success()).json();
        assert_eq!(report["queries"][0]["verdict"], "error", "{labels}");
    }
}

#[test]
fn an_error_stays_one_where_its_value_decides_nothing() {
    let declarations = "int[0,5] a[2]; int n = 2; chan c; const int two = 2; \
                        bool first(int k) { int unused = a[k]; return true; }";
    for labels in [
        "guard a[n] > 100;",
        "guard first(n);",
        "guard first(two);",
        "guard a[n] == 0; sync c!;",
        "assign first(n);",
        "assign n = a[n] * 0;",
    ] {
        let processes = step("P", labels) + &step("W", "guard n == 0; assign a[n] = 1, n = 1;");
        let model = format!("{declarations} {processes} system P, W;");
        for text in [model.clone(), export(&model, &[]).success()] {
            let report = run(&["check", "-", "--json", "-q", "A[] n < 5"], &text).json();
            assert_eq!(report["queries"][0]["verdict"], "error", "{labels}\n{text}");
        }
    }
}

#[test]
fn a_clock_guard_protects_the_data_to_its_right() {
    let process =
        "process P() { state a { x <= 1 }, b; init a; trans a -> b { guard x > 2 && 6 / n > 1; assign n++; }; }";
    survives(&format!("clock x; int n; {process} system P;"), &["A[] P.a"]);
}

#[test]
fn a_temporary_behind_a_constant_reference_outlives_nested_calls() {
    let code = "typedef struct { int low, high; } Pair; int v = 4, r, s; \
                int one() { return 1; } \
                int next(const int &p) { int k = one(); return p + k; } \
                Pair pair(int k) { Pair made = {k, k + 1}; return made; } \
                int top(const Pair &p) { int k = one(); return p.high * k; } \
                bool is_two(const int &k) { return one() > 0 && k == 2; }";
    let labels = "select i : int[0,3]; guard is_two(i); assign r = next(v + i), s = top(pair(v)), v = 0;";
    survives(&format!("{code} {} system P;", step("P", labels)), &["E<> P.b", "A[] P.b imply r == 7 && s == 5"]);
}

#[test]
fn a_conditional_target_touches_one_of_its_two_sides() {
    let code = "int[0,1] n; int u[2], between = 5, w[2], r; \
                void put(int a, int &p) { int b; (n > 0 ? a : b) = 3; r = p * 100 + a * 10 + b; } \
                void bump(int &p) { n = 1 - n; p++; } \
                void mixed() { int own = 7; (n > 0 ? own : between)++; w[0] = own; }";
    let labels = "select k : int[0,1]; assign n = k, put(0, between), mixed(), bump(n > 0 ? u[n] : w[n + 1]);";
    let first = "r == 503 && between == 6 && w[0] == 7 && w[1] == 1 && u[1] == 0";
    let second = "r == 530 && between == 5 && w[0] == 8 && w[1] == 0 && u[1] == 1";
    let result = format!("A[] P.b imply (n == 1 ? {first} : {second})");
    survives(&format!("{code} {} system P;", step("P", labels)), &[&result, "E<> P.b && n == 0", "E<> P.b && n == 1"]);
}

#[test]
fn a_broadcast_has_the_priority_of_its_highest_listener() {
    let processes = step("S", "sync k!;") + &step("M", "") + &step("R", "guard x >= 2; sync k?;");
    let model = format!("broadcast chan k; clock x; {processes} system S < M < R;");
    survives(&model, &["E<> S.b && M.a", "A[] S.b && M.a imply R.b", "E<> S.b && R.a", "E<> M.b && S.a"]);
}

#[test]
fn clock_constants_must_fit_in_tcheckers_zones() {
    let model = |bound: u32| format!("clock x; {} system P;", step("P", &format!("guard x >= {bound};")));
    assert_eq!(export(&model(500_000_000), &[]).stderr, "");
    assert!(export(&model(1_000_000_000), &[]).stderr.contains("may stop it with `value out of bounds`"));
    let message = export(&model(2_000_000_000), &[]).refusal();
    assert!(message.contains("beyond TChecker's limit of 1073741822") && message.contains(":1:"), "{message}");
    assert!(export(&model(1), &["E<> x > 2000000000"]).stderr.contains("this query is left out"));
}

#[test]
fn clocks_are_copied() {
    let labels = "select k : int[0,1]; guard y == 1; assign n = k, u[n] = y + 2 * n + 1, y = 0, w = u;";
    let model = format!("clock y, u[2], w[2]; int[0,1] n; {} system P;", step("P", labels));
    let values = "n == 0 ? w[0] == 2 && w[1] == 1 : w[0] == 1 && w[1] == 4";
    let text = survives(&model, &["E<> P.b && n == 1", &format!("A[] P.b && y == 0 imply ({values})")]);
    assert!(text.contains("+ y") && text.contains("w_1 = u_1"), "{text}");
    let back = format!("clock x, y; {} system P;", step("P", "assign x = y - 1;"));
    assert!(export(&back, &[]).refusal().contains("less than a clock's value"));
}

#[test]
fn a_higher_transition_blocks_only_where_its_copy_meets_the_invariant() {
    let high = "process H() { state a, b { z <= 3 }; init a; trans a -> b { assign z = x + 1; }; }";
    let model = format!("clock x, y, z; {high} {} system L < H;", step("L", "assign y = 0;"));
    survives(&model, &["E<> L.b && H.a && y == 0 && x < 3", "A[] L.b && H.a imply x > 2"]);
}

#[test]
fn other_queries_are_left_out_with_a_warning() {
    let outcome = export(&(step("P", "") + "system P;"), &["A<> P.b", "A[] !deadlock", "E<> P.b"]);
    assert_eq!(outcome.stderr.matches("warning: this query is left out").count(), 2);
    let text = outcome.success();
    assert!(text.contains("# q2: E<> holds if this label is reachable: E<> P.b\n"), "{text}");
    assert_eq!(text.matches("labels:").count(), 1);
}

#[test]
fn what_cannot_be_carried_is_refused_by_name() {
    let stopwatch = "clock x; process P() { state a { x' == 0 }; init a; } system P;".into();
    let collatz = "int n; bool ends(int k) { while (k != 1) k = k % 2 ? 3 * k + 1 : k / 2; return true; }";
    let endless = format!("{collatz} {} system P;", step("P", "guard ends(n); assign n++;"));
    let late = "clock x; int n; process P() { state a { n > 0 }; init a; } system P;".into();
    for (model, reason) in [(stopwatch, "stopwatches"), (endless, "loops"), (late, "initial state")] {
        let message = export(&model, &[]).refusal();
        assert!(message.contains(reason) && message.contains(":1:"), "{message}");
    }
}

#[test]
fn setting_a_hybrid_clock_keeps_its_side_effects() {
    let code = "hybrid clock h; int[0, 1] n; void set(clock &c) { c = n++; }";
    survives(&format!("{code} {} system P;", step("P", "assign set(h);")), &["E<> n == 1"]);
}

#[test]
fn arithmetic_wraps_to_32_bits() {
    let update = "assign h = 1000000, least = -2147483647 - 1, m = -1, e = 21;";
    let process = format!("process P() {{ state a, b; init a; trans a -> b {{ {update} }}; }}");
    let model = format!("int32_t h, least; int m; int[0,40] e; {process} system P;");
    // 10^6 * 2^12 - 2^32, 10^12 - 233 * 2^32, and 3^21 - 2 * 2^32.
    let products = "(h << 12) == -198967296 && h * h == -727379968 && 3 ** e == 1870418611";
    let extremes = "least - 1 > 0 && least / m == least && least % m == 0 && (least >> 31) == -1 && -least < 0";
    survives(&model, &[&format!("E<> P.b && {products}"), &format!("E<> P.b && {extremes}")]);
}

#[test]
fn the_left_side_of_a_comparison_is_read_before_the_right_side_changes_it() {
    let code = "typedef struct { int a; } S; S v = { 1 }, w = { 1 }, u = { 1 }; int a[2] = { 1, 2 }, b[2];
        bool differs, is_same, array_differs, local_differs; int passed;
        S clear(S &s) { S zero; s.a = 0; return zero; }
        S clear_but_return(S &s) { S old = s; s.a = 0; return old; }
        bool on_a_local() { S own = { 1 }; return own != clear(own); }
        int first(S left, S right) { return left.a; }";
    let updates = "assign differs = v != clear(v), is_same = w == clear_but_return(w), array_differs = a != (a = b),
        local_differs = on_a_local(), passed = first(u, clear(u));";
    let goal = "E<> differs && is_same && array_differs && local_differs && passed == 1 && v.a + w.a + a[0] == 0";
    let model = format!("{code} {} system P;", step("P", updates));
    crate::verdicts::assert_on_all_sides(&model, &[(goal, crate::verdicts::YES)]);
    survives(&model, &[goal]);
}

#[test]
fn a_network_without_processes_is_refused() {
    let message = export("process T(const int[1,0] id) { state s; init s; }\nsystem T;", &[]).refusal();
    assert!(message.contains("TChecker needs at least one process\n --> <stdin>:2:1"), "{message}");
}

#[test]
fn priorities_that_take_many_cases_are_read_back_or_refused() {
    // The low edge needs each high one to be disabled, which each can be in two ways: 2^count cases.
    let model = |count: usize| {
        let edges = (0..count).map(|index| format!("a -> b {{ guard x[{index}] >= 1 && y[{index}] >= 1; }}"));
        let high = format!("process H() {{ state a, b; init a; trans {}; }}", Vec::from_iter(edges).join(", "));
        format!("clock x[{count}], y[{count}]; {high} {} system L < H;", step("L", ""))
    };
    let text = export(&model(10), &[]).success();
    assert!(text.matches("edge:Priority:").count() >= 1 << 10);
    run(&["info", "-"], &text).success();
    let message = export(&model(13), &[]).refusal();
    assert!(message.contains("too many cases") && message.contains(":1:"), "{message}");
}
