//! Completion, signatures and quick fixes, in each language.

use serde_json::json;

use crate::cursor::{Cursor, strings};
use crate::navigation::AUTOMATON;
use crate::{Folder, check, example, findings, module, verdicts};

#[track_caller]
fn offers(files: &[(&str, &str)], wanted: &[&str], unwanted: &[&str]) {
    let labels = strings(&Cursor::new(files).list("completion", json!({})), "label");
    let has = |label: &&str| labels.iter().any(|it| it == label);
    assert!(wanted.iter().all(has) && !unwanted.iter().any(has), "{labels:?}");
}

const HEAD: &str = "mdp\nconst N = 2;\nlabel \"done\" = x=N;\nrewards \"cost\" true : 1; endrewards\nmodule m\n  x : [0..N];\n  [go] x=0 -> true;\n";

#[test]
fn completion_in_prism_knows_its_place() {
    let model = |rest: &str, wanted: &[&str], unwanted: &[&str]| {
        offers(&[("m.prism", &format!("{HEAD}{rest}"))], wanted, unwanted)
    };
    model("  [] x < ‸\nendmodule", &["x", "N", "min", "true"], &["go", "module", "\"done\"", "m"]);
    model("  [‸] true -> true;\nendmodule", &["go"], &["x", "true"]);
    model("  [] true -> (‸);\nendmodule", &["x'"], &["N'"]);
    model("  y : ‸\nendmodule", &["bool", "clock"], &["x", "module"]);
    model("  ‸\nendmodule", &["command", "invariant"], &["x", "const"]);
    model("endmodule\nmo‸", &["module", "module …", "const"], &["x", "true", "command"]);
    model("endmodule\nmodule n = ‸", &["m"], &["x"]);
    offers(&[("m.prism", "// A chain.\ndt‸")], &["dtmc", "const"], &[]);
    model("endmodule\nconst double p = 0.‸", &[], &["N", "min"]);
    model("endmodule\nconst int ‸", &[], &["x", "N", "min"]);
    model("endmodule\n// @‸", &["@check"], &["x"]);
    model("endmodule\n// a remark on ‸", &[], &["x", "module"]);
    model("endmodule\n// @check E [ F ‸ ]", &["x", "\"done\""], &["go"]);
    let properties = |text, wanted: &[&str], unwanted: &[&str]| {
        offers(&[("m.prism", &format!("{HEAD}endmodule")), ("m.props", text)], wanted, unwanted)
    };
    properties("Pmax=? [ F \"d‸\" ]", &["\"done\""], &["x", "\"cost\""]);
    properties("R{‸}max=? [ F x=1 ]", &["\"cost\""], &["\"done\""]);
}

#[test]
fn completion_in_the_other_languages_keeps_to_scopes_and_types() {
    let head = "var x; parameter d; #define goal x == 1;\nQ(j) = tick -> Q(j);\n";
    let process = |rest: &str, wanted: &[&str], unwanted: &[&str]| {
        offers(&[("m.rts", &format!("{head}{rest}"))], wanted, unwanted)
    };
    process("P(i) = [‸", &["i", "x"], &["j"]);
    process("P(i) = a -> ‸;", &["Q", "tick", "Skip"], &["x"]);
    process("P(i) = Wait[‸];", &["d"], &["Q", "x"]);
    process("#assert Q(1) ‸", &["reaches", "deadlockfree"], &["x"]);
    process("#assert Q(1) reaches ‸", &["goal"], &["Q"]);
    let head = "node A { v : int; } node B { w : int; } edge e : A -> B; init a : A;\n";
    let rule = |rest: &str, wanted: &[&str], unwanted: &[&str]| {
        offers(&[("m.ptgts", &format!("{head}{rest}"))], wanted, unwanted)
    };
    rule("rule r { match p : A, q : B; where q.‸; branch d { } }", &["w"], &["v", "p"]);
    rule("label \"l\" = ‸;", &["exists", "count"], &["v"]);
    rule("rule r { match p : ‸; branch d { } }", &["A", "B"], &["e", "a"]);
    rule("rule r { match p : A, q : B, p -‸; branch d { } }", &["e"], &["A"]);
    rule("rule r { match p : A; branch d { delete ‸; } }", &["p"], &["a"]);
    offers(&[("m.pimc", &example("weather.pimc").replace("0.3 ; 0.5", "‸ ; 0.5"))], &["calm"], &["s"]);
}

#[test]
fn completion_in_imitator_offers_the_locations_of_one_automaton() {
    offers(&[("m.imi", &AUTOMATON.replace("goto goal", "goto ‸"))], &["start", "goal"], &["idle", "x"]);
    offers(&[("m.imi", &AUTOMATON.replace("sync go ", "‸ "))], &["sync", "do", "goto"], &["x", "loc"]);
    offers(&[("m.imi", AUTOMATON), ("m.imiprop", "property := #synth E‸")], &["EF", "AGnot"], &["p"]);
    offers(&[("m.imi", &format!("{AUTOMATON}(* @check EF(loc[b] = ‸) *)"))], &["idle"], &["goal"]);
    offers(
        &[("m.imi", AUTOMATON), ("m.imiprop", "property := #synth EF(loc[b] = ‸);")],
        &["idle"],
        &["goal"],
    );
}

#[test]
fn signature_help_marks_the_argument_at_the_cursor() {
    let help = |name: &str, text: &str| {
        let result = Cursor::new(&[(name, text)]).call("signatureHelp", json!({}))["result"].clone();
        format!("{} {}", result["signatures"][0]["label"], result["activeParameter"])
    };
    assert_eq!(help("m.prism", "const a = pow(min(1, 2), (3+‸"), "\"pow(base, exponent)\" 1");
    assert_eq!(help("m.prism", "const a = pow(1, 2) + ‸"), "null null");
    assert_eq!(help("m.ptgts", "const a = mod(‸"), "\"mod(dividend, divisor)\" 0");
    let function = "var i : int; function f(a : int, b : int) : int begin return f(a, ‸";
    assert_eq!(help("m.imi", &format!("{function}b) end")), "\"f(a : int, b : int)\" 1");
    assert_eq!(help("m.csp", "P(i, j) = Skip; Q() = P(‸1, 2);"), "\"P(i, j)\" 0");
    assert_eq!(help("m.csp", "#define add(a, b) a + b; var x = call(add, 1, ‸2);"), "\"add(a, b)\" 1");
}

/// Each fix at the mark, once all answers are in: its title and the text that it changes.
fn fixes(files: &[(&str, &str)]) -> Vec<(String, String)> {
    let mut cursor = Cursor::new(files);
    cursor.client.settled_hints(&cursor.name);
    let actions = cursor.list("codeAction", json!({"context": {"diagnostics": []}}));
    strings(&actions, "title")
        .into_iter()
        .zip(actions.iter().map(|it| cursor.apply(&it["edit"]).remove(0)))
        .collect()
}

fn titles(name: &str, text: &str) -> Vec<String> {
    fixes(&[(name, text)]).into_iter().map(|it| it.0).collect()
}

#[test]
fn a_missing_token_is_inserted_only_where_that_helps() {
    let found = fixes(&[("m.prism", "dtmc module m x : [0..1 ‸init 0; endmodule")]);
    assert_eq!(found[0].1, "dtmc module m x : [0..1] init 0; endmodule");
    assert_eq!(titles("m.csp", "var x = (1 + 2‸;"), ["Insert `)`"]);
    assert_eq!(titles("m.prism", "dtmc const a = ‸* 2;"), [""; 0]);
}

#[test]
fn distributions_are_repaired_and_intervals_tightened() {
    let command = |a: &str, b: &str| {
        titles(
            "m.prism",
            &format!(
                "dtmc const double h = 0.5; module m x : bool; [] true -> ‸{a} : true + {b} : true; endmodule"
            ),
        )
    };
    assert_eq!(command("0.5", "0.3"), ["Change 0.3 to 0.5", "Change 0.5 to 0.7", "Scale to 0.625 and 0.375"]);
    assert_eq!(
        command("[0.7,0.8]", "[0.4,0.5]"),
        ["Change [0.4,0.5] to [0.3, 0.5]", "Change [0.7,0.8] to [0.6, 0.8]"]
    );
    assert_eq!(command("[0.6,0.4]", "0.5"), ["Change [0.6,0.4] to [0.4, 0.6]"]);
    assert_eq!(command("[0,1]", "[0.1,0.2]"), ["Tighten to [0.8, 0.9]"]);
    assert_eq!(command("[0.8,0.9]", "[0.1,0.2]"), [""; 0]);
    assert_eq!(command("h", "0.3"), ["Change 0.3 to 0.5"]);
    let chain = "Type: pIMC\nNodes: 2\nParameters: 0\nLabels:\n0 : a\n1 : b\nEdges:\n0->0 | ‸0 ; 1\n0->1 | 0.1 ; 0.2\n1->1 | 1\n";
    assert_eq!(fixes(&[("m.pimc", chain)])[0].1, chain.replace("‸0 ; 1", "0.8 ; 0.9"));
}

#[test]
fn an_adopted_constraint_or_witness_makes_the_answer_true() {
    let chain = example("running-example.prism").replace("dtmc", "‸dtmc\n// @param q in [0.1, 1]");
    let process = "parameter a; parameter b; var x;\n#define goal x == 1;\nP() = (Wait[a]; go{x = 1;} -> Skip) interrupt[b] Stop;\n#synthesize P ‸reaches goal;\n";
    let fraction = process.replace("Wait[a]", "Wait[2*a]").replace("interrupt[b]", "interrupt[1]");
    let automaton = format!("{AUTOMATON}(* @check #synth ‸EF(loc[a] = goal) *)\n");
    for (name, text, count) in
        [("m.imi", &*automaton, 2), ("m.prism", &*chain, 3), ("m.rts", process, 2), ("m.rts", &*fraction, 2)]
    {
        let mut found = fixes(&[(name, text)]);
        found.retain(|(title, _)| !title.starts_with("Expect"));
        assert_eq!(found.len(), count, "{found:?}");
        for (title, adopted) in found {
            let entry = Folder::with(&[(name, &adopted)]).json(&[name]).remove(0);
            assert_eq!(verdicts(&entry)[0], "true", "{title}\n{adopted}");
        }
    }
}

#[test]
fn every_repair_of_a_distribution_leaves_no_fault() {
    let repaired = |weights: &[&str]| {
        let branches: Vec<String> = weights.iter().map(|weight| format!("{weight} : true")).collect();
        let head = "dtmc const double p; const double q; const double h = 0.5;";
        let text = module(head, &format!("[] true -> ‸{};", branches.join(" + ")), "");
        let mut cursor = Cursor::new(&[("m.prism", &text)]);
        let mut actions = cursor.list("codeAction", json!({"context": {"diagnostics": []}}));
        actions.retain(|it| {
            ["Change", "Scale"].iter().any(|verb| it["title"].as_str().unwrap().starts_with(verb))
        });
        for action in &actions {
            let fixed = cursor.apply(&action["edit"]).remove(0);
            assert_eq!(findings(&check(&fixed, &[])), [""; 0], "{fixed}");
        }
        actions.first().map(|it| it["title"].as_str().unwrap().to_owned()).unwrap_or_default()
    };
    let cases: [(&[&str], &str); 14] = [
        (&["[p,0.6]", "[0.8,0.7]"], "Change [0.8,0.7] to [0.7, 0.8]"),
        (&["[1.5,1.2]", "[0.2,0.5]"], "Change [1.5,1.2] to [0.5, 0.8]"),
        (&["[1.5,1.2]"], "Change [1.5,1.2] to [1, 1]"),
        (&["[0.6,0.4]", "0.7"], "Change [0.6,0.4] to [0.3, 0.6]"),
        (&["-0.2", "0.3"], "Change -0.2 to 0.7"),
        (&["1.5", "2.5"], "Change to 1 and 0"),
        (&["[p,0.3]", "[q,0.4]"], "Change [q,0.4] to [q, 0.7]"),
        (&["[min(h,1),-1]", "[0,1]"], "Change [min(h,1),-1] to [min(h,1), 0.5]"),
        (&["p", "1-p", "0.1"], "Change 0.1 to 0"),
        (&["[h,0.3]", "[0,1]"], "Change [h,0.3] to [h, 0.5]"),
        (&["[0,1-s/10]", "[0.8,0.7]"], "Change [0.8,0.7] to [0.7, 0.8]"),
        (&["[0.9,1]", "[0.9,1]", "[0.9,1]"], "Change to [0.1, 1] and [0, 1]"),
        (&["[p,0.6]", "[0.7,0.8]"], ""),
        (&["p", "0.3"], ""),
    ];
    assert_eq!(cases.map(|it| repaired(it.0)), cases.map(|it| it.1));
}

#[test]
fn completion_in_a_check_is_that_of_a_property_file() {
    let model =
        module("mdp", "[] true -> true;", "label \"done\" = s=1; rewards \"cost\" true : 1; endrewards");
    let offers = |typed: &str, wanted: &[&str], unwanted: &[&str]| {
        let annotated = format!("{model}// @check {typed}\n");
        for files in [&[("m.prism", &*annotated)][..], &[("m.prism", &model), ("m.props", typed)]] {
            let labels = strings(&Cursor::new(files).list("completion", json!({})), "label");
            let has = |label: &&str| labels.iter().any(|it| it == label);
            assert!(wanted.iter().all(has) && !unwanted.iter().any(has), "{typed}: {labels:?}");
            assert!(files.len() > 1 || !has(&"const"));
        }
    };
    offers("‸", &["P", "R", "Pmax", "Pmin", "Rmax", "Rminmax", "E"], &["\"cost\"", "module"]);
    offers("filter(max, Pm‸", &["Pmax", "s"], &[]);
    offers("R{\"‸", &["\"cost\""], &["\"done\"", "Pmax"]);
    offers("Rmin{\"‸\"}=? [ F s=1 ]", &["\"cost\""], &["\"done\""]);
    offers("R{\"cost\"}‸", &["min", "max"], &["s", "Pmax"]);
}
