//! Graph rules, checked and exported.

use serde_json::{Value, json};

use crate::common::models::jobs;
use crate::{Folder, example, findings, root, verdicts};

fn check(model: &str, options: &[&str]) -> Value {
    Folder::with(&[("m.ptgts", model)]).json(&[&["m.ptgts"], options].concat()).remove(0)
}

fn answers(model: &str, options: &[&str]) -> Value {
    Folder::with(&[("m.ptgts", model)]).answers(&[&["m.ptgts"], options].concat())
}

/// A message is sent after 1 or 2 units of time, until it arrives.
const SENDER: &str = "const double p; const int d;
    node Sender { done : bool; tries : int; c : clock; } init s : Sender;
    rule send { match s : Sender { done = false }; where s.c >= d;
      branch arrives : p { s.done := true; } branch lost : 1 - p { s.tries := 1; reset s.c; } }
    invariant forall { s : Sender then !s.done => s.c <= 2 };
    label \"done\" = exists { s : Sender where s.done };\n";

#[test]
fn the_manual_has_the_values_of_its_model() {
    let page = std::fs::read_to_string(root().join("docs/graphs.md")).unwrap();
    let model = page.split("```ptgts").nth(1).unwrap().split("```").next().unwrap();
    let stated: Vec<f64> = model.lines().filter_map(|line| line.split_once("// ")?.1.parse().ok()).collect();
    assert_eq!(answers(model, &[]), json!(stated));
}

#[test]
fn a_dead_rule_gets_its_reason() {
    let reason = |rule: &str| {
        let model = format!(
            "node T {{ x : int; c : clock; }} node U; node V; edge e : T -> U; init t : T, u : U, t -e-> u;
            invariant forall {{ t : T then t.c <= 2 & t.x < 2 }};
            rule tick priority 1 {{ match t : T; where t.c >= 1; branch b {{ reset t.c; }} }}
            rule r {{ {rule} }}"
        );
        let entry = check(&model, &[]);
        let dead = entry["diagnostics"].as_array().unwrap().iter().find(|it| it["code"] == "dead-rule");
        dead.inspect(|it| assert_eq!((&it["line"], &it["column"]), (&json!(4), &json!(18))))
            .map(|it| it["message"].as_str().unwrap().to_owned())
    };
    for (rule, words, wrong, right) in [
        ("match v : V; branch b { }", "no match", "V", "U"),
        ("match t : T; where t.x = 1; branch b { }", "fails at every match", "1", "0"),
        ("match t : T, u : U, l : t -e-> u; branch b { delete u; }", "dangling", "delete", "delete l,"),
        ("match t : T; where t.c > 2; branch b { }", "the clocks never", "2", "0"),
        ("match t : T; branch b { t.x := 2; }", "break an invariant", "2", "1"),
        ("match t : T; where t.c >= 1; branch b { }", "higher priority", "1", "0.5"),
    ] {
        assert!(reason(rule).is_some_and(|it| it.contains(words)), "{rule}: {:?}", reason(rule));
        assert_eq!(reason(&rule.replace(wrong, right)), None, "{rule}");
    }
}

#[test]
fn faults_of_weights_roles_and_the_start_need_no_states() {
    let model = "const int d;\nnode T { x : int; c : clock; }\ninit t : T;
        rule r { match t : T; where t.c >= d;
          branch a : [0.1, 0.2] { } branch b : [0.1, 0.3] { } }
        rule s { match t : T; branch a : t.x { } branch b : 1 - t.x { } }
        invariant forall { t : T then t.c <= d };
        invariant exists { t : T { x = 1 } };";
    let entry = check(model, &["--static"]);
    assert_eq!(
        findings(&entry),
        ["warning inconsistent-distribution 5", "information lu-violation 7", "error invariant-violation 8"]
    );
    assert_eq!(entry["parameters"], json!([{"name": "d", "kind": "timing", "role": "both"}]));
    let mended = model.replace("0.3", "0.9").replace("<= d", "<= 5").replace("x = 1", "x = 0");
    assert_eq!(findings(&check(&mended, &["--static"])), [""; 0]);
}

#[test]
fn a_path_names_rules_branches_and_delays() {
    let asked = "check A [ G !exists { s : Sender { done = true, tries = 1 } } ]; // @const p = 0.5, d = 1";
    let output = check(&(SENDER.to_owned() + asked), &[]).to_string();
    assert!(output.contains("wait 1 → send.lost → wait 1 → send.arrives"), "{output}");
}

#[test]
fn parameters_are_synthesised() {
    let ask = |constants, property| check(SENDER, &["--const", constants, "--property", property]);
    let twice = "E [ F<=3 exists { s : Sender { done = true, tries = 1 } } ]";
    assert_eq!(verdicts(&ask("p=0.5", twice)).last().unwrap(), "d <= 1.5");
    assert_eq!(verdicts(&ask("d=1", twice)).last().unwrap(), "0 < p & p < 1");
    let entry = ask("d=1", "P>=0.75 [ F<=4 \"done\" ]");
    let regions = entry["results"][1]["regions"].as_array().unwrap();
    let number = |text: &Value| {
        text.as_str().unwrap().split('/').map(|it| it.parse::<f64>().unwrap()).reduce(|a, b| a / b).unwrap()
    };
    for region in regions.iter().filter(|it| it["verdict"] != "unknown") {
        let [low, high] = [0, 1].map(|end| number(&region["box"]["p"][end]));
        assert!(if region["verdict"] == "accepting" { low >= 0.5 } else { high <= 0.5 }, "{region}");
    }
    assert!(entry["results"][1]["coverage"].as_f64().unwrap() >= 0.95);
}

#[test]
fn nodes_with_clocks_come_and_go_and_timing_keeps_them_few() {
    let asked = "check A [ G count { j : Job } <= 3 ]; check E [ F<=6 count { j : Job } = 3 ]; check E [ F<6 count { j : Job } = 3 ];";
    let entry = check(&(jobs("5") + asked), &[]);
    assert_eq!(
        (verdicts(&entry), &entry["states"]),
        (["true", "true", "false"].map(String::from).to_vec(), &json!(4))
    );
    let asked = "const int d; check E [ F count { j : Job } = 3 ]; // @param d in [0, 5]";
    assert_eq!(verdicts(&check(&(jobs("d") + asked), &[])), ["d >= 4"]);
}

#[test]
fn graphs_that_only_the_clocks_or_an_invariant_rule_out_are_not_pursued() {
    let start = "node Source { c : clock; } node Leaf; init s : Source;
        check E [ F exists { a : Leaf, b : Leaf, c : Leaf } ]; check Pmax=? [ F count { a : Leaf, b : Leaf } = 2 ];";
    for rest in [
        "rule grow { match s : Source; branch b { create l : Leaf; } } invariant count { l : Leaf } <= 2;",
        "node Pacer { c : clock; } rule start priority 1 { match s : Source; where !exists { p : Pacer }; branch b { create p : Pacer; } }
        rule grow { match s : Source, p : Pacer; where s.c <= 2 & p.c >= 1; branch b { create l : Leaf; reset p.c; } }",
    ] {
        assert_eq!(answers(&format!("{start}{rest}"), &["--timeout", "20"]), json!([false, 1.0]), "{rest}");
    }
}

#[test]
fn alike_agents_have_the_same_probabilities_in_fewer_graphs() {
    let alike = example("gossip.ptgts");
    let numbered = (alike.replace("Agent { informed : bool", "Agent { id : int; informed : bool"))
        .replace("left : Agent, right : Agent", "left : Agent { id = 1 }, right : Agent { id = 2 }");
    for method in ["digital", "backward"] {
        for model in [&alike, &numbered] {
            assert_eq!(
                answers(model, &["--method", method]),
                json!([0.4056, 0.2366, true, true]),
                "{method}"
            );
        }
    }
    let [few, many] =
        [alike, numbered].map(|it| check(&it, &["--property", "A [ G true ]"])["states"].as_u64().unwrap());
    assert!(few < many, "{few} {many}");
}

#[test]
fn directed_graphs_are_counted_up_to_isomorphism() {
    let model = "node V; edge arc : V -> V; init a : V, b : V, c : V, d : V;
        rule connect { match u : V, v : V; where !exists { u -arc-> v }; branch b { create u -arc-> v; } }";
    assert_eq!(check(model, &[])["states"], 218);
}

#[test]
fn an_infinite_model_gets_what_can_be_proved() {
    let model = "node Root { stopped : bool; } node Leaf; init r : Root;
        rule grow { match r : Root { stopped = false }; branch on : 0.5 { create l : Leaf; } branch off : 0.5 { r.stopped := true; } }
        check E [ F count { l : Leaf } = 3 ]; check A [ G exists { r : Root } ];
        check Pmax=? [ F exists { r : Root where r.stopped } & mod(count { l : Leaf }, 2) = 0 ];";
    let entry = check(model, &["--timeout", "4", "--memory", "16"]);
    assert_eq!(verdicts(&entry)[..2], ["true", "partial"]);
    let [lower, upper] = ["lower", "upper"].map(|end| entry["results"][2][end].as_f64().unwrap());
    assert!(0.6 < lower && lower <= 2.0 / 3.0 && (2.0 / 3.0..0.7).contains(&upper), "{entry}");
    assert!(entry["states"].is_null());
    Folder::with(&[("m.ptgts", model)]).refuses(&["m.ptgts", "--to", "prism", "--timeout", "0.5"], "ran out");
}

#[test]
fn property_files_may_have_patterns() {
    let properties = "label \"busy\" = exists { j : Job };\nE [ F<2 \"busy\" ]\nE [ F<=2 \"busy\" & forall { s : Source then true } ]";
    let folder = Folder::with(&[("m.ptgts", &jobs("1")), ("other.props", properties)]);
    assert_eq!(folder.answers(&["m.ptgts", "--props", "other.props"]), json!([false, true]));
}

#[test]
fn an_export_has_the_answers_of_the_rules() {
    let halves =
        jobs("2.5") + "check E [ F<=4 count { j : Job } = 2 ]; check E [ F<3.9 count { j : Job } = 2 ];";
    let open = SENDER.to_owned() + "check E [ F<=1.5 \"done\" ]; // @const p = 0.5";
    let by_graph = SENDER.replace(": p {", ": [0.2, s.tries = 0 ? 0.3 : 0.6] {").replace("1 - p", "[0, 1]")
        + "check Pmax=? [ F<=2 \"done\" ]; // @const d = 1, p = 0";
    for model in [example("gossip.ptgts"), example("shuttles.ptgts"), halves, open, by_graph] {
        let folder = Folder::with(&[("m.ptgts", &model)]);
        let original = folder.answers(&["m.ptgts"]);
        for format in ["prism", "jani"] {
            let text = folder.exported(format, &["m.ptgts"]);
            assert_eq!(folder.answers(&[&format!("out.{format}")]), original, "{text}");
        }
    }
    let folder = Folder::with(&[("m.ptgts", &example("gossip.ptgts"))]);
    let (plain, kept) =
        (folder.exported("prism", &["m.ptgts"]), folder.exported("prism", &["m.ptgts", "--intervals"]));
    assert!(
        !plain.contains("[0.7,0.8]") && kept.contains("[0.7,0.8]") && kept.contains("F<=6 \"fin\""),
        "{kept}"
    );
    assert_eq!(folder.answers(&["out.prism"]), json!([0.4056, 0.2366, true, true]));
    assert!(folder.exported("prism", &["m.ptgts", "--method", "backward"]).starts_with("mdp"));
    assert_eq!(folder.answers(&["out.prism"]), json!([0.4056]));
}

#[test]
fn rules_and_states_are_drawn() {
    let folder = Folder::with(&[("m.ptgts", &example("gossip.ptgts"))]);
    let rules = folder.exported("dot", &["m.ptgts"]);
    for part in [
        r#"label="rule send\nwhere a.informed &amp; !b.informed &amp; a.c>=2""#,
        r#"label="branch failure : [0.2, 0.3]""#,
        r#"r0b1n3 [label="create e : Error", color=green4"#,
        r#"r1b0n1 -> r1b0n0 [label="delete at", color=red3"#,
        r#"[label="o : Observer\nseen := min(o.seen+1, 2)"]"#,
        r#"initn0 [label="first : Agent\ninformed = true"]"#,
        "exists { o : Observer, e : Error, e -at-> o where",
    ] {
        assert!(rules.contains(part), "{part} is not in\n{rules}");
    }
    let states = folder.exported("dot", &["m.ptgts", "--states"]);
    assert!(states.contains("s0 [label=\"(agent1 : Agent") && states.contains("[send]\\nx1>=2"), "{states}");
}
