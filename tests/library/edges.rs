//! What is read, rounded or left out at the edges of a model.

use paramata_project::engine::model::Rational;
use serde_json::{Value, json};

use crate::common::models::model;
use crate::{Folder, check, entry, findings, module, report, verdicts};

fn asked(model: &str, flags: &[&str], property: &str) -> Value {
    check(model, &[flags, &["--property", property]].concat())["results"]
        .as_array()
        .unwrap()
        .last()
        .unwrap()
        .clone()
}

fn bounds(result: &Value) -> [Rational; 2] {
    ["lower", "upper"].map(|end| Rational::from_f64(result[end].as_f64().unwrap()).unwrap())
}

/// A chain that reaches `s=1` with this probability.
fn coin(declarations: &str, probability: &str) -> String {
    module(
        &format!("dtmc {declarations}"),
        &format!("[] s=0 -> {probability} : (s'=1) + 1-({probability}) : (s'=2); [] s>0 -> true;"),
        "",
    )
}

#[test]
fn the_bounds_hold_the_value_of_a_power_that_is_too_long_or_irrational() {
    for (probability, digits) in [
        ("1-pow(1-1e-12, 10000)", "9.999999950005000166616669583e-9"),
        ("1-pow(1-1e-18, 4000+s)", "3.999999999999992002000000000e-15"),
        ("pow(0.5, 0.5)", "0.7071067811865475244008443621"),
        ("log(1+1e-20, 2)", "1.442695040888963407352711206e-20"),
    ] {
        let result = asked(&coin("", probability), &[], "P=? [ F s=1 ]");
        let ([lower, upper], truth) = (bounds(&result), digits.parse::<Rational>().unwrap());
        assert!(lower < truth && truth < upper && result["status"] == "complete", "{result}");
        assert_eq!(asked(&coin("", probability), &[], "E [ F s=1 ]")["holds"], true);
    }
}

#[test]
fn a_rounded_number_is_told_of_and_decides_no_tie() {
    let root = coin("const double c = pow(0.5, 0.5);", "c");
    assert!(asked(&root, &[], "P=? [ F s=1 ]")["caveats"][0].as_str().unwrap().contains("30 digits"));
    assert_eq!(asked(&root, &[], "P>=c [ F s=1 ]")["status"], "unsupported");
    assert_eq!(asked(&root, &[], "P>=c-1e-12 [ F s=1 ] & P>=1 [ F s>0 ]")["holds"], true);
    let exact = asked(&coin("", "pow(0.25, 0.5)"), &[], "P>=0.5 [ F s=1 ]");
    assert_eq!((&exact["holds"], &exact["caveats"]), (&json!(true), &Value::Null));
}

/// Each box of a partition over `p` as its ends and its verdict.
fn boxes(result: &Value) -> Vec<(f64, f64, &str)> {
    let end = |region: &Value, end: usize| {
        region["box"]["p"][end].as_str().unwrap().parse::<Rational>().unwrap().to_f64()
    };
    result["regions"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| (end(it, 0), end(it, 1), it["verdict"].as_str().unwrap()))
        .collect()
}

#[test]
fn a_rare_event_is_found_at_either_end_of_a_range() {
    for (probability, bound) in [("p", 1e-6), ("p", 3e-20), ("1-p", 2e-9)] {
        let result = asked(&coin("const double p;", probability), &[], &format!("P<={bound:e} [ F s=1 ]"));
        let mut found = boxes(&result);
        assert_eq!((found[0].0, found[found.len() - 1].1), (0.0, 1.0));
        if probability != "p" {
            found = found
                .into_iter()
                .rev()
                .map(|(low, high, verdict)| (1.0 - high, 1.0 - low, verdict))
                .collect();
        }
        let [(_, proved, "accepting"), (.., "unknown"), (refuted, _, "rejecting")] = found[..] else {
            panic!("{found:?}")
        };
        assert!(
            0.8 * bound < proved && proved <= bound * 1.000001 && bound < refuted && refuted < 1.2 * bound,
            "{found:?}"
        );
    }
}

#[test]
fn a_rare_event_is_found_in_the_corner_of_two_ranges() {
    let result = asked(&coin("const double p; const double q;", "p*q"), &[], "P<=1e-7 [ F s=1 ]");
    let end = |region: &Value, name: &str, end: usize| {
        region["box"][name][end].as_str().unwrap().parse::<Rational>().unwrap().to_f64()
    };
    let has_point =
        |it: &&Value| ["p", "q"].iter().all(|name| (end(it, name, 0)..=end(it, name, 1)).contains(&2e-5));
    assert_eq!(result["regions"].as_array().unwrap().iter().find(has_point).unwrap()["verdict"], "accepting");
}

#[test]
fn an_end_at_which_the_value_jumps_gets_no_verdict_from_its_neighbours() {
    let retry = module(
        "dtmc const double p;",
        "[] s=0 -> p : (s'=1) + 1-p : true; [] s=1 -> true;",
        "rewards true : 1; endrewards",
    );
    let result = asked(&retry, &[], "P>=0.5 [ F s=1 ]");
    assert!(matches!(boxes(&result)[..], [(0.0, ..=1e-9, "unknown"), (_, 1.0, "accepting")]), "{result}");
    assert_eq!(bounds(&asked(&retry, &[], "P=? [ F s=1 ]")), [Rational::ZERO, Rational::ONE]);
    // The reward is infinite at 0, where no bound is sought, and the answer says so.
    assert!(asked(&retry, &[], "R=? [ F s=1 ]")["note"].as_str().unwrap().contains("shrunk"));
    let hinted = report("m.prism", &retry, &["--property", "R=? [ F s=1 ]"]).answers.pop().unwrap().summary;
    assert!(hinted.ends_with("ends left out"), "{hinted}");
    let finite = asked(&retry, &["--param", "p in [0.5,1]"], "R=? [ F s=1 ]");
    assert_eq!((finite["lower"].as_f64().unwrap() <= 1.0, &finite["note"]), (true, &Value::Null));
    let never = asked(&coin("const double p;", "p/2"), &[], "P>0.6 [ F s=1 ]");
    assert_eq!((boxes(&never), &never["holds"]), (vec![(0.0, 1.0, "rejecting")], &json!(false)));
}

#[test]
fn intervals_get_the_tolerance_of_plain_probabilities() {
    let with = |weights: [&str; 2]| {
        let command = format!("[] s=0 -> {} : (s'=1) + {} : (s'=2); [] s>0 -> true;", weights[0], weights[1]);
        check(&module("dtmc", &command, ""), &["--property", "Pmin=? [ F s=1 ]"])
    };
    for (weights, expected) in [
        (["[0.30000000000000004,0.5]", "[0.7,0.9]"], &[][..]),
        (["[0.30000000000000004,0.3]", "[0.6,0.9]"], &[]),
        (["[0.1,0.3]", "[0.6,0.699999]"], &["warning rounded-probabilities 2"]),
    ] {
        let entry = with(weights);
        assert_eq!(findings(&entry), expected);
        assert!((entry["results"][1]["value"].as_f64().unwrap() - 0.3).abs() < 1e-6, "{entry}");
    }
    assert_eq!(findings(&with(["[0.1,0.3]", "[0.6,0.6999]"])), ["error inconsistent-distribution 2"]);
}

#[test]
fn what_only_storm_reads_is_analysed() {
    let model = "mdp const N = 4; const R = 3; global g : [0..1];
        module a at : [0..N] init N/2; [go] at<R -> 0.5 : (at'=at+1) & (g'=1) + 0.5 : (at'=N); endmodule
        module b [go] true -> true; endmodule // @check Pmax=? [ F at=R & g=1 ]";
    assert_eq!(check(model, &[])["results"][0]["value"], 0.5);
    let two_writers = model.replace("true -> true", "true -> (g'=0)");
    assert!(findings(&check(&two_writers, &[])).contains(&"error type-error 3".to_owned()));
    assert!(
        findings(&check(&model.replace("N = 4", "N = 5"), &[])).contains(&"error type-error 2".to_owned())
    );
}

/// The answer about an IMITATOR model, and the codes of its warnings.
fn imitator(text: &str, property: &str) -> (String, Vec<String>) {
    let entry = entry("m.imi", text, &["--property", property]);
    let warnings = findings(&entry)
        .into_iter()
        .filter_map(|it| Some(it.strip_prefix("warning ")?.split(' ').next()?.to_owned()));
    (verdicts(&entry).pop().unwrap(), warnings.filter(|it| it != "property-fails").collect())
}

fn passing(stay: &str, guard: &str, more: &str) -> String {
    let automaton = format!(
        "loc start: invariant True {stay} when {guard} goto goal; accepting loc goal: invariant True {more}"
    );
    model("", &automaton, if more.is_empty() { "" } else { "loc[B] := other" })
}

#[test]
fn imitators_operators_mean_what_they_do_there() {
    for (guard, property, answer) in [
        ("(False => False => False)", "EF(accepting)", "false"),
        ("(True | False => False)", "EF(accepting)", "false"),
        ("(False => False | False)", "EF(accepting)", "true"),
        ("True", "EF(True => True | False => False)", "false"),
        ("True", "EF(False => True | False & False)", "true"),
        ("False = i < 0", "EF(accepting & exists k in [0, 2]: k = i + 2)", "true"),
        ("True", "EF(exists k in [0, 1]: k = i + 2)", "false"),
        ("x >= p", "AGnot_[0, 3](accepting)", "p > 3"),
    ] {
        assert_eq!(
            imitator(&passing("", guard, ""), property),
            (answer.to_owned(), vec![]),
            "{guard} {property}"
        );
    }
    let truncated = imitator(&passing("", "(i - 7) / 2 = -3", ""), "EF(accepting)");
    assert_eq!(truncated, ("true".to_owned(), vec!["truncated-division".to_owned()]));
}

#[test]
fn a_stop_overrides_every_flow_and_a_flow_the_later_ones() {
    for (own, other, answer, is_warned) in [
        ("flow {x' = 2}", "flow {x' = 3}", "p = 3", true),
        ("flow {x' = 1}", "flow {x' = 3}", "p = 6", true),
        ("flow {x' = 2}", "stop {x}", "false", true),
        ("flow {x' = 2} stop {x}", "", "false", true),
        ("flow {x' = 2}", "flow {x' = 2}", "p = 3", false),
        ("", "flow {x' = 3}", "p = 2", false),
    ] {
        let text =
            passing(own, "x = 6 & y = p", &format!("end automaton B loc other: invariant True {other}"));
        let (found, warnings) = imitator(&text, "EF(accepting)");
        assert_eq!(
            (&*found, warnings.contains(&"conflicting-rates".to_owned())),
            (answer, is_warned),
            "{own} {other}"
        );
    }
}

#[test]
fn where_imitator_reads_otherwise_there_is_a_warning() {
    let timed = |start: &str| {
        passing("", "x >= p", "").replace("x, y :", "x, y, global_time :").replace("y = 0", start)
    };
    assert_eq!(imitator(&timed("global_time = 5"), "EF_[0, 3](accepting)").1, ["differs-from-tool"]);
    assert_eq!(imitator(&timed("global_time = 0"), "EF_[0, 3](accepting)"), ("p <= 3".to_owned(), vec![]));
    let instance = |arguments: &str| {
        format!(
            "var x : clock; p : parameter; template T(u : int, v : rational) loc s: invariant True when x >= v & x <= u goto t;
            accepting loc t: invariant True end forall n in [1, 1]: instantiate Q[n] := T({arguments});
            init = {{ rational = forall n in [1, 1]: loc[Q[n]] := s; continuous = x = 0 & p >= 0; }}"
        )
    };
    assert_eq!(
        imitator(&instance("n, p"), "EF(accepting)"),
        ("p <= 1".to_owned(), vec!["differs-from-tool".to_owned()])
    );
    assert_eq!(imitator(&instance("p, p"), "EF(accepting)"), ("true".to_owned(), vec![]));
}

#[test]
fn a_safe_set_is_projected_after_its_complement() {
    let text = passing("", "x <= q - 6 goto goal; when x <= q & x > p", "");
    assert_eq!(imitator(&text, "AGnot(accepting); projectresult(q)").0, "q < 6");
    assert_eq!(imitator(&text, "EF(accepting); projectresult(q)").0, "q > 0");
    let witness = &entry("m.imi", &text, &["--property", "AGnot(accepting); projectresult(q)"])["results"][0]
        ["witness"];
    let [p, q] = ["p", "q"].map(|name| witness[name].as_str().unwrap().parse::<Rational>().unwrap());
    assert!(q <= p, "{witness}");
}

#[test]
fn tiles_that_cover_their_box_are_complete() {
    let text = model("", "loc start: invariant y <= q when x >= p do {x := 0} goto start;", "");
    let result = &entry("m.imi", &text, &["--property", "BCcover(p = 1..2 & q = 0..2)"])["results"][0];
    assert_eq!((&result["status"], result["tiles"].as_array().unwrap().len()), (&json!("complete"), 3));
}

fn jani() -> Value {
    let bounded = json!({"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 9});
    let goal = json!({"op": "U", "left": true, "right": {"op": "=", "left": "x", "right": 1}});
    json!({
        "jani-version": 1, "name": "m", "type": "mdp", "features": ["derived-operators"], "metadata": {"any": 1},
        "variables": [{"name": "x", "type": bounded, "initial-value": 0}, {"name": "t", "type": bounded, "initial-value": 0, "transient": true}],
        "automata": [{"name": "a", "initial-locations": ["l"], "comment": "",
            "locations": [{"name": "l", "transient-values": [{"ref": "t", "value": "x"}]}],
            "edges": [{"location": "l", "guard": {"exp": true}, "destinations": [{"location": "l", "assignments": [{"ref": "x", "value": 1}]}]}]}],
        "system": {"elements": [{"automaton": "a"}]},
        "properties": [{"name": "p", "expression": {"op": "Pmax", "exp": goal}}],
    })
}

#[test]
fn nothing_in_a_jani_file_is_passed_over() {
    let checked = |change: &dyn Fn(&mut Value)| {
        let mut file = jani();
        change(&mut file);
        let entry = entry("m.jani", &file.to_string(), &[]);
        (findings(&entry).join(", "), verdicts(&entry).pop().unwrap())
    };
    let expect = |place: &str, key: &str, value: Value, found: &str, verdict: &str| {
        let outcome = checked(&|file| file.pointer_mut(place).unwrap()[key] = value.clone());
        assert_eq!((&*outcome.0, &*outcome.1), (found, verdict), "{place}/{key}");
    };
    assert_eq!(checked(&|_| {}), (String::new(), "complete".to_owned()));
    let (edge, unknown) = ("/automata/0/edges/0", "error unknown-name 1");
    expect(edge, "gaurd", json!({"exp": false}), unknown, "unsupported");
    expect("/variables/0/type", "upper", json!(0), unknown, "unsupported");
    expect("/properties/0/expression/exp", "step-bound", json!({"upper": 0}), unknown, "unsupported");
    expect("", "features", json!(["derived-operator"]), unknown, "unsupported");
    expect(
        "/automata/0/locations/0/transient-values/0",
        "value",
        json!(20),
        "error out-of-range 1",
        "unsupported",
    );
    expect(
        "",
        "properties",
        json!([jani()["properties"][0], jani()["properties"][0]]),
        "error duplicate-name 1",
        "unsupported",
    );
    for (place, key, value) in [
        (edge, "x-weight", json!(1)),
        (edge, "priority", json!({"exp": 1})),
        ("", "features", json!(["x-own"])),
    ] {
        assert_eq!(
            checked(&|file| file.pointer_mut(place).unwrap()[key] = value.clone()).1,
            "unsupported",
            "{key}"
        );
    }
    let opposite = json!({"op": "-", "exp": -1});
    expect(
        "/automata/0/edges/0/destinations/0/assignments/0",
        "value",
        opposite,
        "information not-portable 1",
        "complete",
    );
}

#[test]
fn a_late_step_past_time_progress_is_not_missed() {
    // The counter is unbounded, so only the whole search gets to its last value.
    let text = |reset: &str| {
        let source = format!(
            "pta const d; // @param d in [1,5]
            module m n : int; late : bool; x : clock; invariant late => x<=0 endinvariant
            [] n<1000 & x>=d -> (n'=n+1) & (x'=0); [] n=1000 & !late & x>=1 -> (late'=true) {reset}; endmodule"
        );
        Folder::with(&[("m.prism", &source)]).exported("jani", &["m.prism"])
    };
    let answer =
        |reset| verdicts(&entry("m.jani", &text(reset), &["--property", "E [ F late ]"])).pop().unwrap();
    assert_eq!([answer(""), answer("& (x'=0)")], ["unsupported", "true"]);
}

#[test]
fn an_export_keeps_the_ranges_that_init_gives_and_tells_what_it_loses() {
    let text = |start: &str| {
        format!(
            "var x : clock; p, q : parameter; automaton A loc a: invariant x <= p when x >= 2 goto b; accepting loc b: invariant True end
            init := {{ discrete = loc[A] := a; continuous = x = 0 & p >= 2 & p <= 3 & {start}; }} (* @check EF(accepting) *)"
        )
    };
    for format in ["prism", "jani"] {
        for (start, note) in [
            ("q >= 0", None),
            ("q >= p", Some("between parameters")),
            ("q <= 1", Some("negative values of `q`")),
        ] {
            let folder = Folder::with(&[("m.imi", &text(start))]);
            let notes = folder.export(format, &["m.imi"]).unwrap().notes;
            assert!(note.map_or(notes.is_empty(), |note| notes.concat().contains(note)), "{notes:?}");
            let again = report(&format!("m.{format}"), &folder.exported(format, &["m.imi"]), &[]);
            assert!(again.diagnostics.iter().all(|it| it.code == "deadlock"), "{:?}", again.diagnostics);
            assert_eq!(folder.answers(&[&format!("out.{format}")]), json!(["true"]));
        }
    }
}

#[test]
fn a_game_gets_no_false_error_and_is_said_not_to_be_read() {
    let text = |kind: &str| module(kind, "[a] s=0 -> true;", "player p m endplayer // @check E [ F s=0 ]");
    for kind in ["smg", "// Two players.\ncsg"] {
        let entry = check(&text(kind), &[]);
        assert!(findings(&entry).iter().all(|it| it.starts_with("information not-explored")), "{entry}");
        assert_eq!(verdicts(&entry).last().unwrap(), "unsupported");
        assert!(entry["results"].to_string().contains("a game is not read"), "{entry}");
    }
    for kind in ["mdp", "smgs"] {
        assert!(findings(&check(&text(kind), &[])).iter().any(|it| it.starts_with("error syntax-error")));
    }
}
