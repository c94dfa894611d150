//! Warnings about what a model's author is unlikely to mean, each beside its near miss, and the wording of messages.

use serde_json::{Value, json};

use crate::{check, entry, findings, module, report};

/// The diagnostics with one code, each as its severity and line. The model must have no error.
#[track_caller]
fn of_code(entry: &Value, code: &str) -> Vec<String> {
    let all = findings(entry);
    assert!(!all.iter().any(|it| it.starts_with("error")), "{}", entry["diagnostics"]);
    all.iter().filter(|it| it.contains(code)).map(|it| it.replace(&format!(" {code}"), "")).collect()
}

#[track_caller]
fn diagnostic<'a>(entry: &'a Value, code: &str) -> &'a Value {
    entry["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["code"] == code)
        .unwrap_or_else(|| panic!("{entry}"))
}

#[track_caller]
fn says(text: &Value, wanted: &str) {
    assert!(text.as_str().is_some_and(|it| it.contains(wanted)), "{text}");
}

const NONE: [&str; 0] = [];

fn automata(text: &str, more_init: &str) -> String {
    format!(
        "var x, y : clock; p, q : parameter; i : int;\nautomaton A {text}\nend\n\
         init := {{ discrete = loc[A] := a, i := 0, {more_init}; continuous = x = 0 & y = 0 & p >= 0 & q >= 0; }}\n"
    )
}

#[test]
fn overlapping_guards_are_named_with_their_state_and_its_path() {
    let commands = "[] s<=1 -> 0.5:(s'=1) + 0.5:(s'=2);\n[] s=1 -> (s'=3);\n[] s>1 -> true;";
    let chain = check(&module("dtmc", commands, ""), &[]);
    assert_eq!(findings(&chain), ["warning overlapping-guards 3"]);
    let found = diagnostic(&chain, "overlapping-guards");
    says(
        &found["message"],
        "each with the same probability\nThis happens in state (s=1), by the path (s=0) → (s=1).",
    );
    assert_eq!(found["related"][0]["line"], 2);
    assert_eq!(findings(&check(&module("mdp", commands, ""), &[])), NONE);
}

#[test]
fn guards_overlap_only_where_both_commands_can_fire() {
    let overlaps =
        |commands, rest| of_code(&check(&module("dtmc", commands, rest), &[]), "overlapping-guards");
    assert_eq!(overlaps("[] s=0 | s=5 -> (s'=1);\n[] s>=1 -> true;", ""), NONE);
    assert_eq!(
        overlaps("[] true -> true;\n[] s=0 -> true;\n[] s<2 -> true;", ""),
        ["warning 3", "warning 4"]
    );
    let both = "[a] s=0 -> (s'=1);\n[b] s=0 -> (s'=2);";
    assert_eq!(overlaps(both, ""), ["warning 3"]);
    assert_eq!(overlaps(both, "module n t : bool; [b] t -> true; endmodule"), NONE);
    assert_eq!(overlaps("[] s=0 -> (s'=1);", "module n = m [s=t] endmodule"), NONE);
    // One command in two moves, with each of its partner's.
    assert_eq!(
        overlaps("[a] true -> true;", "module n [a] true -> true;\n[a] s=0 -> true; endmodule"),
        ["warning 4"]
    );
    let renamed = module(
        "dtmc const A1 = 1; const A0 = 0;",
        "[] s=0 -> true;\n[] s=A1 -> true;",
        "module n = m [s=t, A1=A0] endmodule",
    );
    assert_eq!(of_code(&check(&renamed, &[]), "overlapping-guards"), ["warning 3"]);
}

#[test]
fn the_copies_of_an_edge_of_jani_do_not_overlap_each_other() {
    let overlaps = |actions: &[&str]| {
        let edge = |action| json!({"location": "l", "action": action, "destinations": [{"location": "l"}]});
        let edges: Vec<Value> = actions.iter().map(edge).collect();
        let model = json!({
            "jani-version": 1, "name": "m", "type": "dtmc", "actions": [{"name": "a"}, {"name": "b"}],
            "automata": [{"name": "A", "locations": [{"name": "l"}], "initial-locations": ["l"], "edges": edges}],
            "system": {
                "elements": [{"automaton": "A"}],
                "syncs": [{"synchronise": ["a"], "result": "a"}, {"synchronise": ["a"], "result": "b"}],
            },
        });
        of_code(&entry("m.jani", &model.to_string(), &[]), "overlapping-guards")
    };
    assert_eq!(overlaps(&["a"]), NONE);
    assert_eq!(overlaps(&["a", "a"]), ["warning 1"]);
}

#[track_caller]
fn dead(head: &str, commands: &str, rest: &str, options: &[&str]) -> Vec<String> {
    of_code(&check(&module(head, &format!("[] s=0 -> (s'=1);\n{commands}"), rest), options), "dead-command")
}

#[test]
fn a_guard_that_no_state_meets_is_dead() {
    assert_eq!(dead("mdp", "[] s=7 -> true;\n[] s=1 -> true;", "", &[]), ["warning 3"]);
    assert_eq!(dead("dtmc const DONE = 7;", "[] s=DONE -> true;", "", &[]), ["warning 3"]);
    // A guard that holds while the partner is missing, and one that is there to block an action.
    assert_eq!(dead("mdp", "[a] s=1 -> true;", "module n [a] false -> true; endmodule", &[]), NONE);
    let copied = |value| {
        dead(
            &format!("mdp const K = 7; const L = {value};"),
            "[] s=K -> true;",
            "module n = m [s=t, K=L] endmodule",
            &[],
        )
    };
    assert_eq!((copied(1), copied(6)), (vec![], vec!["warning 3".to_owned()]));
    let endless = "mdp module m x : int; [] true -> (x'=x+1); [] x<0 -> true; endmodule";
    assert_eq!(of_code(&check(endless, &["--timeout", "0.2"]), "dead-command"), NONE);
    let faulty = check(&module("mdp", "[] s=0 -> (s'=s+8);\n[] s=7 -> true;", ""), &[]);
    assert_eq!(findings(&faulty), ["error out-of-range 2"]);
}

#[test]
fn a_guard_that_is_dead_for_these_constants_gets_no_warning() {
    let switched = "[] reset & s=1 -> (s'=2);\n[] s=2 -> (s'=3);\n[] s=3 -> true;\n[] s=7 -> true;";
    assert_eq!(dead("mdp const bool reset = false;", switched, "", &[]), ["hint 4", "hint 5", "warning 6"]);
    let sized = "mdp const N; const M = N + 1; formula full = s>M;";
    assert_eq!(
        dead(sized, "[] full -> true;\n[] s=7 -> true;", "", &["--const", "N=1"]),
        ["hint 3", "warning 4"]
    );
    // The guard names no constant, but the way to it does.
    let bounded = "[] s>0 & s<N -> (s'=s+1);\n[] s=5 -> true;\n[] s>7 -> true;";
    assert_eq!(dead("mdp const N;", bounded, "", &["--const", "N=3"]), ["hint 4", "warning 5"]);
    assert_eq!(dead("mdp const N = 3;", bounded, "", &[]), ["warning 4", "warning 5"]);
}

#[test]
fn a_state_of_a_listed_chain_that_no_path_reaches_gets_a_hint() {
    let chain = "Type: pIMC\nNodes: 2\nParameters: 0\nLabels:\n0 : a\n1 : b\nEdges:\n0->0 | 1\n1->1 | 1\n";
    assert_eq!(findings(&entry("m.pimc", chain, &[])), ["hint dead-command 6"]);
    assert_eq!(findings(&entry("m.pimc", &chain.replace("0->0", "0->1"), &[])), NONE);
}

#[test]
fn a_command_that_leads_only_to_what_is_forbidden_should_be_dead() {
    let asking = |property| {
        let commands =
            "[] s=5 -> (s'=s+1);\n[] s=6 -> (s'=7);\n[] s=7 -> true;\n[] s=4 -> 0.5:(s'=7) + 0.5:(s'=0);";
        dead("mdp", commands, "", &["--property", property])
    };
    for property in ["A [ G s<7 ]", "!E [ F s=7 ]", "P<=0.1 [ F s=7 ]", "P>=1 [ G s!=7 ]"] {
        assert_eq!(asking(property), ["warning 6"], "{property}");
    }
    for property in ["E [ F s=7 ]", "P>=0.1 [ F s=7 ]", "A [ G s!=3 ]"] {
        assert_eq!(asking(property).len(), 4, "{property}");
    }
    let task = automata(
        "actions: miss; loc a: invariant x <= 2\nwhen x > 3 goto late;\nwhen x > 4 do {i := 1} goto a;\n\
         when x > 5 sync miss goto a;\nwhen x > 6 goto a;\nloc late: invariant True end\n\
         automaton O actions: miss; loc ok: invariant True when True sync miss goto bad; loc bad: invariant True",
        "loc[O] := ok",
    );
    let warned = |property| {
        let mut all = of_code(&entry("m.imi", &task, &["--property", property]), "dead-command");
        all.retain(|it| it.starts_with("warning"));
        all
    };
    assert_eq!(warned("#synth AGnot(loc[A] = late or i = 1 or loc[O] = bad)"), ["warning 6"]);
    assert_eq!(warned("#synth AG(loc[A] <> late)"), ["warning 4", "warning 5", "warning 6", "warning 8"]);
    assert_eq!(warned("#synth DeadlockFree").len(), 5);
}

#[test]
fn an_event_with_a_program_does_not_synchronise() {
    let warned = |text: &str| {
        of_code(&entry("m.csp", &format!("var n;\n{text}"), &["--static"]), "unsynchronised-event")
    };
    let pair =
        |system: &str| warned(&format!("P = tick{{n = 1}} -> P;\nQ = go -> R; R = tick -> Q;\n{system}"));
    assert_eq!(pair("Sys = P || Q;"), ["warning 2"]);
    assert_eq!(pair("Sys = (P ||| Stop) || (a -> Q);"), ["warning 2"]);
    for quiet in [
        "Sys = P ||| Q;",
        "Sys = P [] Q;",
        "Sys = (P ||| Q) || (go -> Stop);",
        "Sys = P || P;",
        "Sys = P || (Q \\ {tick});",
        "Sys = P || Q; #alphabet Q {go};",
    ] {
        assert_eq!(pair(quiet), NONE, "{quiet}");
    }
    assert_eq!(warned("P = a{n = 1} -> P;\nQ = a{n = 2} -> Q; Sys = P || Q;"), ["warning 2", "warning 3"]);
    let indexed = |system: &str| {
        warned(&format!("P(i) = get.i{{n = i}} -> P(i);\nQ(i) = get.(i+1) -> Q(i);\n{system}"))
    };
    assert_eq!(indexed("Sys = P(1) || Q(0);"), ["warning 2"]);
    assert_eq!(indexed("Sys = || i:{0..1} @ (P(i) ||| Q(i));"), ["warning 2"]);
    assert_eq!(indexed("Sys = P(1) || Q(1);"), NONE);
}

#[test]
fn mixed_roles_are_a_hint_unless_a_question_or_a_declaration_needs_them_apart() {
    let text =
        automata("loc a: invariant True when x >= q goto b;\nwhen p < q goto b; loc b: invariant True", "");
    let severity = |text: &str, options| of_code(&entry("m.imi", text, options), "lu-violation");
    assert_eq!(severity(&text, &[]), ["hint 3"]);
    assert_eq!(severity(&text, &["--property", "#synth IM(p = 1 & q = 2)"]), ["hint 3"]);
    let reach = ["--property", "#synth EF(loc[A] = b)"];
    assert_eq!(severity(&text, &reach), ["information 3"]);
    assert_eq!(severity(&text.replacen("True", "True stop {y}", 1), &reach), ["hint 3"]);
    assert_eq!(severity(&text, &["--param", "p lower"]), ["information 3"]);
    assert_eq!(
        findings(&entry("m.imi", &text, &["--static", "--param", "q lower"])),
        ["error lu-violation 3"]
    );
    assert!(!diagnostic(&entry("m.imi", &text, &[]), "lu-violation").to_string().contains("clock"));
}

#[test]
fn messages_speak_of_what_the_model_has() {
    let message = |entry: &Value, code| diagnostic(entry, code)["message"].clone();
    let faulty =
        |weights| check(&module("dtmc", &format!("[] s=0 -> (s'=1);\n[] s=1 -> {weights};"), ""), &[]);
    says(&message(&faulty("0.5:true + 0.4:true"), "inconsistent-distribution"), "\nIt cannot be avoided: ");
    says(
        &message(&faulty("[0,0.5]:true + 0.4:true"), "inconsistent-distribution"),
        "\nNo implementation avoids it",
    );
    let stuck = |text| message(&entry("m.csp", text, &[]), "deadlock");
    says(&stuck("P = a -> b -> Stop;"), "This happens in the state after the trace a → b.");
    says(&stuck("P = Stop;"), "This happens in the initial state.");
    let text = automata("accepting loc a: invariant True", "");
    let asked =
        |property| message(&entry("m.imi", &format!("{text}(* @check {property} *)"), &[]), "type-error");
    for property in ["EF(accepting & y <= 3)", "AGnot(not(y <> p))", "EF(y)", "EF(y inside [1, 2])"] {
        says(&asked(property), "a property cannot test clocks");
    }
    says(&asked("EF(accepting & p <= 3)"), "a property cannot test parameters");
}

#[test]
fn a_probability_that_is_refused_names_the_command_in_its_way() {
    let reason = |weights, rest| {
        let text =
            module("dtmc const double p;", &format!("[] s=0 -> (s'=1);\n[go] s=1 -> {weights};"), rest);
        let results = check(&text, &["--property", "P=? [ F s=2 ]"])["results"].clone();
        results.as_array().unwrap().last().unwrap()["reason"].clone()
    };
    let place = "command 2 (`[go]`) of module `m` in state (s=1)";
    says(
        &reason("p/(1+p):(s'=2) + 0.5:true", ""),
        &format!("{place} are neither polynomials in the parameters nor ratios"),
    );
    says(&reason("p:(s'=2) + 0.5:true", ""), &format!("the probabilities of {place} sum to "));
    let partner = "module n [go] true -> p:true + p:true; endmodule";
    says(
        &reason("0.3:(s'=2) + 0.7:true", partner),
        "command 1 (`[go]`) of module `n` in state (s=1) sum to ",
    );
    assert_eq!(reason("p:(s'=2) + (1-p):true", ""), Value::Null);
}

#[test]
fn an_optimum_is_given_or_said_not_to_exist() {
    let answer = |guard: &str, property: &str| {
        let text = automata(
            &format!("loc a: invariant True when {guard} goto b; accepting loc b: invariant True"),
            "",
        );
        json!(report("m.imi", &text, &["--property", &format!("#synth {property}")]).answers[0].summary)
    };
    let text = automata("loc a: invariant True when p > 2 goto b; accepting loc b: invariant True", "");
    let result = entry("m.imi", &text, &["--property", "#synth EFpmin(accepting, p)"])["results"][0].clone();
    assert_eq!((&result["value"], &result["attained"]), (&json!(2.0), &json!(false)));
    says(&answer("2 * p >= 3", "EFpmin(accepting, p)"), "minimum p = 1.5");
    says(&answer("p <= 3 & q = p", "EFpmax(accepting, p); projectresult(q)"), "maximum p = 3");
    says(&answer("p > 2", "EFpmin(accepting, p)"), "no minimum: p gets arbitrarily close to 2");
    says(&answer("p > 2", "EFpmax(accepting, p)"), "no maximum: p can be arbitrarily large");
    says(&answer("p < 0", "EFpmin(accepting, p)"), "no minimum: false for every valuation");
}

#[test]
fn an_example_valuation_is_that_of_its_run() {
    let text = automata(
        "loc a: invariant True when x = p & p >= 5 & q >= 7 goto goal; when x = 1 & p <= 5 goto b;\n\
         loc b: invariant True when y = q goto goal; accepting loc goal: invariant True",
        "",
    );
    for property in
        ["EF(accepting)", "EF(accepting); projectresult(p)", "EFpmin(accepting, q); projectresult(p)"]
    {
        let result =
            entry("m.imi", &text, &["--property", &format!("#synth {property}")])["results"][0].clone();
        assert!(
            result["witness"].is_object() && result["witness"] == result["trace"]["valuation"],
            "{result}"
        );
    }
    let unsafe_run =
        entry("m.imi", &text, &["--property", "#witness AGnot(accepting)"])["results"][0].clone();
    assert!(unsafe_run["witness"].is_null() && unsafe_run["trace"].is_object(), "{unsafe_run}");
}
