//! IMITATOR's models, from their text to their answers.

use serde_json::{Value, json};

use crate::common::models::{WINDOW, model};
use crate::{Folder, findings, verdicts};

#[track_caller]
fn ask(text: &str, properties: &[&str]) -> Value {
    let options = properties.iter().flat_map(|property| ["--property", property]);
    Folder::with(&[("m.imi", text)]).json(&Vec::from_iter(["m.imi"].into_iter().chain(options))).remove(0)
}

/// The valuations under which an automaton reaches a location `goal` that is added to it.
#[track_caller]
fn reach(functions: &str, automaton: &str) -> String {
    let text = model(functions, &format!("{automaton} accepting loc goal: invariant True"), "");
    verdicts(&ask(&text, &["#synth EF(accepting)"])).remove(0)
}

#[test]
fn each_kind_of_property_is_answered() {
    let text = model("", &WINDOW.replace(" & q <= 5", ""), "");
    let answers = [
        ("#synth EF(loc[A] = goal)", "p >= 2"),
        ("#witness EF(accepting)", "p >= 2"),
        ("#synth AGnot(accepting)", "p < 2"),
        ("#synth AG(A is in start)", "p < 2"),
        ("#synth EFpmin(accepting, p)", "p = 2"),
        ("#synth EF_[0, 2)(accepting)", "false"),
        ("#synth EF_[0, 2](accepting)", "p >= 2"),
        ("#synth IM(p = 1)", "p < 2"),
        ("#synth IMconvex(p = 3)", "p >= 2"),
        ("#synth EF", "false"),
        ("#synth AF(accepting)", "unsupported"),
        ("#synth EF_[1, 2](accepting)", "unsupported"),
    ];
    assert_eq!(verdicts(&ask(&text, &answers.map(|it| it.0))), answers.map(|it| it.1));
    let looping = model("", "loc start: invariant x <= p when x >= 2 do {x := 0} goto start;", "");
    assert_eq!(verdicts(&ask(&looping, &["#synth DeadlockFree"])), ["p >= 2"]);
    let projected =
        ["#synth EF(accepting); projectresult(q)", "#synth EFpmax(accepting, q); projectresult(q)"];
    assert_eq!(verdicts(&ask(&model("", WINDOW, ""), &projected)), ["q <= 5", "q = 5"]);
}

#[test]
fn cartography_covers_only_its_box() {
    let text = model("", &WINDOW.replace(" & q <= 5", ""), "");
    let entry = ask(&text, &["#synth BCcover(p = 0..1, step = 1)", "#synth BCcover(p = 0..3)"]);
    assert_eq!([0, 1].map(|index| entry["results"][index]["tiles"].as_array().unwrap().len()), [1, 2]);
}

#[test]
fn time_follows_urgency_stopwatches_and_flows() {
    assert_eq!(reach("", "urgent loc start: invariant True when x = p goto goal;"), "p = 0");
    let rated = |rate| format!("loc start: invariant x <= 3 {rate} when x = 3 & y = p goto goal;");
    assert_eq!(reach("", &rated("")), "p = 3");
    assert_eq!(reach("", &rated("stop {y}")), "p = 0");
    assert_eq!(reach("", &rated("flow {y' = 1/2}")), "p = 1.5");
}

#[test]
fn updates_run_in_sequence_and_through_functions() {
    let after = |functions, update: &str| {
        let test = "urgent loc next: invariant True when y = p goto goal;";
        reach(functions, &format!("loc start: invariant True when x = 2 do {{{update}}} goto next; {test}"))
    };
    assert_eq!(after("", "x := x + 1; y := 2 x"), "p = 6");
    assert_eq!(after("", "y := 2 x; x := x + 1"), "p = 4");
    let push = "fn twice(t : int stack) : void begin stack_push(3, t); stack_push(4, t) end";
    assert_eq!(after(push, "twice(s); i := stack_pop(s) * stack_top(s); y := rational_of_int(i)"), "p = 12");
}

#[test]
fn every_automaton_that_declares_an_action_takes_part() {
    let with = |transition: &str| {
        let automata = format!(
            "actions: go; loc start: invariant True when x = p sync go do {{i := 2}} goto start; end\n\
             automaton B actions: go; loc idle: invariant True {transition}"
        );
        verdicts(&ask(&model("", &automata, "loc[B] := idle"), &["#synth EF(i > 0)", "#synth EF(i = 2)"]))
    };
    assert_eq!(with("when x <= 1 sync go do {i := 3 i} goto idle;"), ["p <= 1", "false"]);
    assert_eq!(with(""), ["false", "false"]);
}

#[test]
fn a_reachable_fault_is_an_error() {
    for (update, code) in [
        ("i := 1 / i", "arithmetic-error"),
        ("stack_pop(s)", "arithmetic-error"),
        ("i := [1][i + 1]", "out-of-range"),
        ("while i < 9 do i := 1 - i done", "endless-loop"),
    ] {
        let entry = ask(
            &model("", &format!("loc start: invariant True when True do {{{update}}} goto start;"), ""),
            &[],
        );
        assert!(findings(&entry).contains(&format!("error {code} 2")), "{update}: {:?}", findings(&entry));
    }
}

#[test]
fn includes_annotations_and_property_files_go_together() {
    let main = "var x : clock; p, q : parameter;\n#include \"part.imi\";\n\
                init := { discrete = loc[A] := start; continuous = x = 0 & p >= 0 & q >= 0; }";
    let folder = Folder::with(&[
        ("main.imi", main),
        (
            "part.imi",
            "var x : clock;\nautomaton A loc start: invariant x <= p when x >= q goto goal; loc goal: invariant True end",
        ),
        ("other.imiprop", "(* @model main.imi *) (* @const q = 4 *) property := #synth EF(loc[A] = goal);"),
        ("main.pctl", "P=? [ F true ]"),
    ]);
    for path in ["main.imi", "part.imi", "other.imiprop"] {
        assert_eq!(Vec::from_iter(folder.json(&[path]).iter().flat_map(verdicts)), ["p >= 4"], "{path}");
    }
    let entry = &folder.json(&["main.imi", "--static", "--property", "EF"])[0];
    assert_eq!(
        json!([entry["parameters"][0]["role"], entry["parameters"][1]["role"]]),
        json!(["upper", "lower"])
    );
}

#[test]
fn a_counter_that_nothing_reads_leaves_the_states_finite() {
    let automaton = "loc start: invariant x <= 1 when x = 1 do {x := 0; i := i + 1} goto start; when p > 2 goto goal;\n\
                     loc goal: invariant True";
    let text = model("", automaton, "");
    assert_eq!(
        verdicts(&ask(&text, &["#synth AGnot(loc[A] = goal)", "#synth EF(i = 3)"])),
        ["p <= 2", "true"]
    );
    let guarded = model("", &automaton.replace("p > 2", "p > 2 & i = 2"), "");
    let entry = Folder::with(&[("m.imi", &guarded)]).json(&[
        "m.imi",
        "--timeout",
        "2",
        "--property",
        "#witness EF(loc[A] = goal)",
    ]);
    assert_eq!(entry[0]["results"][0]["holds"], true);
}

#[test]
fn extensions_may_be_in_upper_case() {
    let (text, property) = (model("", WINDOW, ""), "property := #synth EF(loc[A] = goal); projectresult(p)");
    let entries = Folder::with(&[("M.IMI", &text), ("M.IMIPROP", property)]).json(&["."]);
    assert_eq!(entries.len(), 1);
    assert_eq!(entries[0]["results"].as_array().unwrap().last().unwrap()["constraint"], "p >= 2");
}
