//! What processes mean, and the questions that they share with timed automata.

use serde_json::{Value, json};

use crate::{check, example, findings, verdicts};

fn run(model: &str, options: &[&str]) -> Value {
    crate::entry("m.rts", model, options)
}

fn answers(model: &str) -> Vec<String> {
    verdicts(&run(model, &[]))
}

/// Whether a process can set `v` to 1.
fn sets(definitions: &str) -> String {
    answers(&format!("var v; var w; {definitions}\n#assert P reaches v == 1;")).remove(0)
}

#[test]
fn the_examples_have_their_constraints() {
    let three = example("fischer.rts").replace("#define N 2", "#define N 3");
    assert_eq!(answers(&three), ["delta < gamma", "gamma <= delta"]);
    assert_eq!(answers(&example("bridge.rts")), ["limit >= 17"]);
    assert_eq!(answers(&example("railway-crossing.rts"))[0], "react + lower < approach");
}

#[test]
fn the_inverse_method_tells_how_far_each_parameter_can_move() {
    let entry = run(&example("fischer.rts"), &[]);
    assert_eq!(entry["results"][0]["leeway"], json!({"delta": "[0, 4)", "gamma": "(3, inf)"}));
    let endless = "parameter u, w; Q = (a -> Wait[w]); Q; P = Q interrupt[u] (b -> Skip);
        #synthesize P with u = 5, w = 2; #synthesize P reachesall;";
    let results = &run(endless, &["--memory", "4"])["results"];
    assert_eq!(
        (&results[0]["constraint"], &results[1]["status"]),
        (&json!("u < 3*w & 2*w <= u"), &json!("partial"))
    );
}

#[test]
fn a_verdict_without_parameters_has_a_trace_with_its_delays() {
    let entry = run(
        "var v; P = a -> Wait[2]; b{v = 1} ->> Stop;\n#assert P reaches v == 1; #assert P deadlockfree;",
        &[],
    );
    assert_eq!(verdicts(&entry), ["true", "false"]);
    let steps = entry["results"][0]["trace"]["steps"].as_array().unwrap();
    let steps: Vec<String> =
        steps.iter().map(|it| format!("{} {}", it["delay"], it["action"]).replace('"', "")).collect();
    assert_eq!(steps, ["0 a", "2 tau", "0 b"]);
    assert_eq!(answers("P = a -> Wait[2];\n#assert P deadlockfree;"), ["true"]);
}

#[test]
fn deadlock_freedom_is_a_set_of_valuations() {
    let model = "parameter u; P = (Wait[u]; a -> Q) || ((a -> Q) within[3]); Q = a -> Q;";
    assert_eq!(answers(&format!("{model}\n#assert P deadlockfree;")), ["u <= 3"]);
}

#[test]
fn a_bad_state_counts_even_after_a_good_one() {
    let model = "parameter u; var v; P = good{v = 1} ->> ((Wait[u]; bad{v = 2} ->> Stop) interrupt[2] Stop);
        #synthesize P reaches v == 1 avoiding v == 2;";
    assert_eq!(answers(model), ["u > 2"]);
}

#[test]
fn channels_pass_values_with_and_without_a_buffer() {
    for size in [0, 2] {
        let both = |sender: &str| {
            sets(&format!("channel c {size}; P = ({sender}) ||| (c?[x > 3]7.x{{v = x - 4}} -> Skip);"))
        };
        assert_eq!(
            [both("c!7.5 -> Skip"), both("c!8.5 -> Skip"), both("c!7.3 -> c!7.5 -> Skip")],
            ["true", "false", "false"]
        );
    }
    let alone = |size| sets(&format!("channel c {size}; P = c!1 -> c!2 -> c?x -> set{{v = x}} -> Stop;"));
    assert_eq!([0, 1, 2].map(alone), ["false", "false", "true"]);
}

#[test]
fn alphabets_follow_arguments_and_declarations() {
    let pair = |other: &str| sets(&format!("A(i) = a.i -> set{{v = 1}} -> Stop; {other} P = A(1) || B(2);"));
    assert_eq!(pair("B(i) = never{} -> Stop; "), "true");
    assert_eq!(pair("B(i) = [w == 1] a.(i-1) -> Stop;"), "false");
    assert_eq!(pair("B(i) = [w == 1] a.i -> Stop;"), "true");
    assert_eq!(pair("B(i) = Stop; #alphabet B {a.1};"), "false");
    assert_eq!(pair("B(i) = a.w -> Stop;"), "unsupported");
}

#[test]
fn arguments_follow_the_variables_until_the_call_steps() {
    let model = |first: &str| {
        sets(&format!("Q(i) = {first} [w == 1] set{{v = i}} -> Stop; P = Q(w) ||| (raise{{w = 1}} -> Stop);"))
    };
    assert_eq!([model(""), model("[w == 0] a ->")], ["true", "false"]);
}

/// Section 4.2 of the paper. An observer records the event `a` if it comes within `d`.
#[test]
fn timeout_interrupt_and_within_equal_their_definitions_by_wait_and_deadline() {
    let pairs = [
        ("X timeout[u] Y", "(X [] (Wait[u]; go ->> Y)) \\ {go}"),
        ("X interrupt[u] Y", "((X || R) || (Wait[u]; go ->> Y)) \\ {go}"),
        ("X within[u]", "X || ((Any deadline[u]); Ever)"),
    ];
    let bodies = [
        "X = Wait[p]; a -> b -> Stop; Y = c -> Stop;",
        "X = b -> Wait[p]; a -> Stop; Y = Wait[1]; c -> Stop;",
    ];
    for ((operator, definition), body) in pairs.into_iter().flat_map(|pair| bodies.map(|body| (pair, body))) {
        let observed = |process: &str| {
            answers(&format!(
                "parameter u, p, d; var v; {body} R = a -> R [] b -> R [] go -> Stop; Any = a -> Skip [] b -> Skip;
                Ever = Any; Ever; Test = {process}; #alphabet Test {{a, c}};
                P = Test || ((a -> saw{{v = 1}} ->> Stop [] c -> saw{{v = 2}} ->> Stop) timeout[d] Stop);
                #assert P reaches v == 1; #assert P reaches v == 2;"
            ))
        };
        let expected = observed(operator);
        assert!(expected[0].contains("p <= d"), "{operator}: {expected:?}");
        assert_eq!(observed(definition), expected, "{operator} with {body}");
    }
}

#[test]
fn a_fault_in_a_program_is_an_error_only_where_a_run_gets_to_it() {
    let cases = [
        ("a[i + 2] = 1", "out-of-range"),
        ("a[0] = 4 / (i - 1)", "arithmetic-error"),
        ("small = i + 1", "out-of-range"),
        ("while (i == 1) { a[0] = 1 - a[0] }", "endless-loop"),
    ];
    for (program, code) in cases {
        let model = |wait| {
            let head = "var a[3]; var i; var small:{0..1};";
            run(
                &format!(
                    "{head}\nP = (Wait[{wait}]; up{{i = 1}} ->> e{{{program}}} ->> Skip) timeout[2] Skip;\n#assert P deadlockfree;"
                ),
                &[],
            )
        };
        let faulty = model(1);
        assert_eq!(
            (findings(&faulty), verdicts(&faulty)),
            (vec![format!("error {code} 2")], vec!["unsupported".into()])
        );
        assert!(
            faulty["diagnostics"][0]["message"].as_str().unwrap().contains("wait 1 → up (i=1)"),
            "{faulty}"
        );
        assert_eq!(findings(&model(3)), [""; 0]);
    }
}

#[test]
fn roles_are_violated_only_against_a_declaration_or_between_one_sided_uses() {
    let codes = |model: &str| findings(&run(&format!("parameter u;\n{model}"), &["--static"]));
    assert_eq!(codes("P = (Wait[u]; a -> P) within[u];"), [""; 0]);
    assert_eq!(codes("P = Wait[u]; a -> P; // @param u upper"), ["error lu-violation 2"]);
    assert_eq!(codes("P = (a -> P) within[u]; // @param u upper"), [""; 0]);
    assert_eq!(codes("P = Wait[u, 9]; (a -> P) within[u];"), ["hint lu-violation 2"]);
}

#[test]
fn a_recursion_that_grows_ends_with_what_was_proved() {
    let entry =
        run("var n; P = a{n++} -> (P; b -> Skip);\n#assert P reaches n == 9; #assert P reaches n < 0;", &[]);
    assert_eq!(verdicts(&entry), ["true", "unsupported"]);
}

#[test]
fn a_timed_automaton_has_the_inverse_method_tiles_and_deadlocks_too() {
    let model = "pta const int g; const int h;
        module m l : [0..2]; x : clock; invariant l=0 => x<=h endinvariant
        [] l=0 & x>=g -> (l'=1); [] l=1 -> true; endmodule
        // @synthesize with g = 1, h = 2
        // @synthesize deadlockfree
        // @synthesize tiles";
    let entry = check(model, &[]);
    assert_eq!(verdicts(&entry), ["g <= h", "g <= h", "true"]);
    let mut tiles: Vec<_> =
        entry["results"][2]["tiles"].as_array().unwrap().iter().map(|it| it["constraint"].as_str()).collect();
    tiles.sort();
    assert_eq!(tiles, [Some("g <= h"), Some("h < g")]);
}
