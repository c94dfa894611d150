//! Reading JANI.

use serde_json::{Value, json};

use crate::{Folder, findings};

fn op(left: impl Into<Value>, op: &str, right: impl Into<Value>) -> Value {
    json!({"op": op, "left": left.into(), "right": right.into()})
}

fn set(name: &str, value: impl Into<Value>) -> Value {
    json!({"ref": name, "value": value.into()})
}

fn counter(name: &str) -> Value {
    json!({"name": name, "type": {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 9}, "initial-value": 0})
}

fn eventually(optimum: &str, goal: impl Into<Value>) -> Value {
    json!({"op": optimum, "exp": {"op": "F", "exp": goal.into()}})
}

/// An automaton that takes one of these edges, each an action with its assignments, and then stops.
fn once(name: &str, edges: &[(&str, Value)]) -> Value {
    let edge = |(action, assignments): &(&str, Value)| json!({"location": "a", "action": action, "destinations": [{"location": "b", "assignments": assignments}]});
    json!({"name": name, "locations": [{"name": "a"}, {"name": "b"}], "initial-locations": ["a"], "edges": edges.iter().map(edge).collect::<Value>()})
}

fn with(mut model: Value, pointer: &str, value: Value) -> Value {
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    model.pointer_mut(parent).unwrap()[key] = value;
    model
}

fn asking(model: Value, properties: &[Value]) -> Value {
    let property = |(number, values)| json!({"name": format!("q{number}"), "expression": {"op": "filter", "fun": "values", "values": values, "states": {"op": "initial"}}});
    with(model, "/properties", properties.iter().enumerate().map(property).collect())
}

fn saved(model: &Value) -> Folder {
    Folder::with(&[("m.jani", &format!("\u{feff}{model:#}"))])
}

#[track_caller]
fn answers(model: &Value) -> Value {
    saved(model).answers(&["m.jani"])
}

/// A try succeeds with probability 1/4. A failure costs 2, and waiting costs 1.
fn tries() -> Value {
    let model = json!({
        "jani-version": 1, "name": "tries", "type": "dtmc",
        "constants": [{"name": "p", "type": "real", "value": 0.25}],
        "variables": [
            {"name": "done", "type": "bool", "transient": true, "initial-value": false},
            {"name": "cost", "type": "real", "transient": true, "initial-value": 0}],
        "automata": [{"name": "A", "initial-locations": ["wait"],
            "locations": [{"name": "end", "transient-values": [set("done", true)]}, {"name": "wait", "transient-values": [set("cost", 1)]}],
            "edges": [{"location": "wait", "guard": {"exp": true}, "destinations": [
                {"location": "end", "probability": {"exp": "p"}},
                {"location": "wait", "probability": {"exp": op(1, "-", "p")}, "assignments": [set("cost", 2)]}]}]}],
        "system": {"elements": [{"automaton": "A"}]}});
    asking(model, &[eventually("Pmax", "done")])
}

fn network(automata: &[Value], vectors: Value) -> Value {
    let elements: Value = automata.iter().map(|it| json!({"automaton": it["name"]})).collect();
    let vectors: Value = vectors.as_array().unwrap().iter().map(|it| json!({"synchronise": it})).collect();
    json!({"jani-version": 1, "name": "n", "type": "mdp", "actions": [{"name": "u"}, {"name": "v"}],
        "variables": [counter("x"), counter("y"), {"name": "t", "type": "int", "transient": true, "initial-value": 0}],
        "automata": automata, "system": {"elements": elements, "syncs": vectors}})
}

#[test]
fn bounds_and_each_kind_of_reward_have_their_values() {
    let within = |bounds| with(eventually("Pmin", "done"), "/exp/step-bounds", bounds);
    let cost = |accumulate| json!({"op": "Emin", "exp": "cost", "accumulate": accumulate, "reach": "done"});
    let model = asking(
        tries(),
        &[
            within(json!({"upper": 2})),
            within(json!({"upper": 2, "upper-exclusive": true})),
            cost(json!(["steps"])),
            cost(json!(["exit"])),
            cost(json!(["steps", "exit"])),
            with(cost(json!(["steps"])), "/exp", json!(1)),
            op(eventually("Pmin", "done"), "≥", 1),
        ],
    );
    assert_eq!(answers(&model), json!([0.4375, 0.25, 6.0, 4.0, 10.0, 4.0, true]));
    let entry = saved(&model).json(&["."]).remove(0);
    assert_eq!(
        (&entry["language"], &entry["states"], &entry["results"][1]["name"]),
        (&json!("jani"), &json!(2), &json!("q1"))
    );
    assert_eq!(
        saved(&model).answers(&["m.jani", "--property", r#"R{"cost"}=? [ F "done" ]"#]),
        json!([10.0])
    );
}

#[test]
fn an_open_constant_is_a_parameter_unless_only_properties_use_it() {
    let bounded = with(eventually("Pmin", "done"), "/exp/step-bounds", json!({"upper": "k"}));
    let model = asking(tries(), &[bounded, eventually("Pmin", "done")]);
    let folder = saved(&with(
        model,
        "/constants",
        json!([{"name": "k", "type": "int"}, {"name": "p", "type": "real"}]),
    ));
    assert_eq!(folder.answers(&["m.jani", "--const", "k=2,p=0.5"]), json!([0.75, 1.0]));
    let without = folder.answers(&["m.jani", "--const", "p=0.5"]);
    assert!(without[0].as_str().unwrap().contains("needed for `k`") && without[1] == 1.0, "{without}");
    let entry = folder.json(&["m.jani", "--param", "p in [0.5,0.6]", "--const", "k=1"]).remove(0);
    assert_eq!(entry["parameters"], json!([{"name": "p", "kind": "probability"}]));
    assert!((entry["results"][1]["upper"].as_f64().unwrap() - 0.6).abs() < 1e-3, "{entry}");
}

#[test]
fn vectors_join_different_actions_and_indices_order_their_assignments() {
    let late = |name, value| with(set(name, value), "/index", json!(1));
    let automata = [
        once("S", &[("u", json!([set("t", 3), set("x", 1)]))]),
        once("Early", &[("v", json!([set("y", op("x", "+", 1))]))]),
        once("Late", &[("v", json!([late("y", op("x", "+", "t"))])), ("u", json!([set("y", 9)]))]),
    ];
    let reaches = [1, 4, 9].map(|value| eventually("Pmax", op("y", "=", value)));
    let model = asking(network(&automata, json!([["u", "v", null], ["u", null, "v"]])), &reaches);
    assert_eq!(answers(&model), json!([1.0, 1.0, 0.0]));
    // Two automata set `y` in moves with actions, which PRISM allows only inside one module.
    let folder = saved(&model);
    folder.exported("prism", &["m.jani"]);
    assert_eq!(folder.answers(&["out.prism"]), json!([1.0, 1.0, 0.0]));
}

#[test]
fn edges_with_one_action_earn_their_own_rewards() {
    let automata = [
        once("A", &[("u", json!([set("x", 1)]))]),
        once("B", &[("u", json!([set("t", 2)])), ("u", json!([set("t", 5)]))]),
    ];
    let earned = ["Emin", "Emax"]
        .map(|it| json!({"op": it, "exp": "t", "accumulate": ["steps"], "reach": op("x", "=", 1)}));
    assert_eq!(answers(&asking(network(&automata, json!([["u", "u"]])), &earned)), json!([2.0, 5.0]));
}

#[test]
fn functions_samples_and_initial_conditions_are_expanded() {
    let call = json!({"op": "call", "function": "f", "args": ["x"]});
    let model = network(
        &[once("A", &[("u", json!([set("y", json!({"distribution": "DiscreteUniform", "args": [1, 4]}))]))])],
        json!([["u"]]),
    );
    let body = json!({"op": "trc", "exp": op(op("n", "pow", 2), "/", -2)});
    let model = with(
        model,
        "/functions",
        json!([{"name": "f", "type": "int", "parameters": [{"name": "n", "type": "int"}], "body": body}]),
    );
    let model = with(model, "/variables/0/initial-value", Value::Null);
    let model = with(model, "/restrict-initial", json!({"exp": op(call, "=", -4)}));
    let model = asking(model, &[json!("x"), eventually("Pmax", op("y", "≥", "x"))]);
    assert_eq!(answers(&model), json!([3.0, 0.5]));
}

#[test]
fn time_stands_still_where_it_may_not_progress() {
    let edge = |from, guard, to| json!({"location": from, "guard": {"exp": guard}, "destinations": [{"location": to}]});
    let model = with(tries(), "/type", json!("pta"));
    let model = with(
        model,
        "/automata",
        json!([{"name": "A", "initial-locations": ["a"],
        "variables": [{"name": "c", "type": "clock", "initial-value": 0}],
        "locations": [{"name": "a", "time-progress": {"exp": op("c", "≤", 3)}}, {"name": "b", "time-progress": {"exp": false}},
            {"name": "end", "transient-values": [set("done", true)]}],
        "edges": [edge("a", op("c", "≥", 2), "b"), edge("b", json!(true), "end")]}]),
    );
    let by_3 = |strict| {
        with(eventually("Pmin", "done"), "/exp/time-bounds", json!({"upper": 3, "upper-exclusive": strict}))
    };
    let model = asking(
        model,
        &[by_3(false), by_3(true), json!({"op": "Emax", "exp": 1, "accumulate": ["time"], "reach": "done"})],
    );
    assert_eq!(answers(&model), json!([1.0, 0.0, 3.0]));
    let limited =
        |limit| with(model.clone(), "/automata/0/locations/1/time-progress/exp", op("c", "≤", limit));
    assert_eq!(answers(&limited(3))[0], 1.0);
    assert!(answers(&limited(2))[0].as_str().unwrap().contains("already forbid time to pass"));
}

#[test]
fn what_is_valid_but_not_computed_is_unsupported_without_an_error() {
    let value = "/automata/0/edges/0/destinations/1/assignments/0/value";
    let cases = [
        ("/type", json!("ma"), "type `ma`"),
        ("/variables/1/type", json!({"kind": "array", "base": "int"}), "`array`"),
        (value, json!({"distribution": "Exponential", "args": [1]}), "distribution"),
        ("/automata/0/edges/0/priority", json!({"exp": 5}), "priority"),
        (value, json!({"op": "sin", "exp": 1}), "`sin`"),
        (
            "/properties/0/expression/values/exp/reward-bounds",
            json!([{"exp": "cost", "accumulate": ["steps"], "bounds": {"upper": 3}}]),
            "bound on rewards",
        ),
        ("/properties/0/expression/values/exp/exp", json!({"op": "G", "exp": "done"}), "LTL"),
        (
            "/properties/0/expression/values",
            json!({"op": "Emax", "exp": "cost", "accumulate": ["exit"]}),
            "total",
        ),
        ("/properties/0/expression/values", json!({"op": "Smax", "exp": "done"}), "steady-state"),
    ];
    for (pointer, part, reason) in cases {
        let entry = saved(&with(tries(), pointer, part)).json(&["m.jani"]).remove(0);
        assert_eq!(entry["results"][0]["status"], "unsupported", "{entry}");
        assert!(entry["results"][0]["reason"].as_str().unwrap().contains(reason), "{entry}");
        assert!(!findings(&entry).iter().any(|it| it.starts_with("error")), "{entry}");
    }
}

#[test]
fn each_error_points_at_its_place() {
    let text = tries().to_string();
    let nested = |depth| format!("{}true{}", r#"{"op":"¬","exp":"#.repeat(depth), "}".repeat(depth));
    let errors = |text: &str| {
        let entry = Folder::with(&[("m.jani", text)]).json(&["m.jani"]).remove(0);
        let show = |it: &Value| {
            let [start, end] = ["column", "end_column"].map(|key| it[key].as_u64().unwrap() as usize - 1);
            format!(
                "{} {}",
                it["code"].as_str().unwrap(),
                text.chars().take(end).skip(start).collect::<String>()
            )
        };
        entry["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["severity"] == "error")
            .map(show)
            .collect::<Vec<_>>()
    };
    let guard = |condition: &str| text.replace(r#"{"exp":true}"#, &format!(r#"{{"exp":{condition}}}"#));
    for (broken, expected) in [
        (guard("tru"), "syntax-error t"),
        (guard(r#""\x""#), "syntax-error x"),
        (guard(r#""dome""#), "unknown-name dome"),
        (guard("17"), "type-error 17"),
        (guard(r#"{"op":"xor"}"#), "unknown-name xor"),
        (guard(r#"{"op":"¬"}"#), "syntax-error {"),
        (guard(r#"true,"exp":false"#), r#"duplicate-name "exp""#),
        (guard(&nested(100_000)), r#"limit-exceeded ""#),
        (text.replace(r#""location":"end""#, r#""location":"and""#), "unknown-name and"),
        (text[..text.len() - 1].to_owned(), "syntax-error "),
        ("[]".to_owned(), "syntax-error []"),
    ] {
        assert_eq!(errors(&broken), [expected]);
    }
    for fine in [guard(r#"{"op":"\u00ac","exp":"done"}"#), guard(&nested(3_900))] {
        assert_eq!(errors(&fine), [""; 0]);
    }
}

#[test]
fn names_stay_text_in_every_export() {
    let model = network(&[once("A", &[("u", json!([set("x", 1)]))])], json!([["u"]]));
    let text = asking(model, &[eventually("Pmin", op("x", "=", 1))]).to_string();
    let folder =
        Folder::with(&[("m.jani", &text.replace(r#""x""#, r#""\"];\\N&lt;\n""#).replace("q0", r"a\nb"))]);
    assert!(folder.exported("dot", &["m.jani"]).contains(r#"s0 [label="(\"];\\N&amp;lt; =0, y=0"#));
    for format in ["prism", "jani"] {
        folder.exported(format, &["m.jani"]);
        assert_eq!(folder.answers(&[&format!("out.{format}")]), json!([1.0]));
    }
}
