//! What hints and the text output say, and where.

use serde_json::json;

use crate::client::Client;
use crate::{Folder, check, findings};

const COIN: &str = "dtmc\nmodule m\n  s : [0..2];\n  [] s=0 -> 0.25 : (s'=1) + 0.75 : (s'=2);\n  [] s>0 -> true;\nendmodule\n";

fn printed(name: &str, text: &str, options: &[&str]) -> String {
    Folder::with(&[(name, text)]).command(&[&["check", name], options].concat()).1
}

#[track_caller]
fn assert_shows(printed: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(printed.contains(part), "`{part}` is not in\n{printed}"));
}

#[test]
fn marks_tell_true_from_false_from_numbers_and_from_no_answer() {
    let checks = ["P>0.2 [ F s=1 ]", "P>0.3 [ F s=1 ]", "P=? [ F s=1 ]", "P=? [ F<=T s=1 ]", "S=? [ s=1 ]"];
    let mut client = Client::start(&[("m.prism", COIN)]);
    client.open("m.pctl", &format!("const T; const K = 1+1;\n{}", checks.join("\n")));
    let expected = [
        "0: = 2",
        "1: ✓ true",
        "2: ✗ false · the probability is 0.25",
        "3: ▸ = 0.25",
        "4: ○ needs T",
        "5: ○ not analysed: steady-state properties are not computed",
    ];
    client.expect_hints("m.pctl", &expected);
}

#[test]
fn a_false_bound_gives_the_value_that_misses_it() {
    let actual = |model: &str, property: &str| {
        let entry = check(model, &["--property", property]);
        let message =
            entry["diagnostics"].as_array().unwrap().iter().find(|it| it["code"] == "property-fails");
        (
            message.map(|it| it["message"].as_str().unwrap().to_owned()),
            entry["results"][0]["actual"]["value"].as_f64(),
        )
    };
    let says = |words: &str, value| (Some(format!("this property is false: {words}")), Some(value));
    let choice = COIN.replace("dtmc", "mdp").replace("  [] s>0", "  [] s=0 -> (s'=1);\n  [] s>0");
    assert_eq!(actual(&choice, "P<=0.5 [ F s=1 ]"), says("the greatest probability is 1", 1.0));
    assert_eq!(actual(&choice, "P>=0.5 [ F s=1 ]"), says("the least probability is 0.25", 0.25));
    assert_eq!(actual(COIN, "filter(forall, P>0.5 [ F s=1 ], s<2)"), says("the probability is 0.25", 0.25));
    let rewarded = format!("{COIN}rewards true : 2; endrewards");
    assert_eq!(actual(&rewarded, "R<1 [ F s>0 ]"), says("the expected reward is 2", 2.0));
    let close = COIN.replace("0.25", "0.249999999").replace("0.75", "0.750000001");
    assert!(actual(&close, "P>=0.25 [ F s=1 ]").0.unwrap().ends_with("is just under 0.25"));
    assert_eq!(actual(COIN, "P>=0.25 [ F s=1 ]"), (None, None));
}

#[test]
fn hints_stand_after_their_statements() {
    let model = "mdp\nconst K = 1+1; const B = K*2; // Why.\nmodule m\n  s : bool;\n  \
                 [] true -> [0,1] : true + [0.3,0.4] : (s'=true); // How.\nendmodule\n// @check E [ F s ]; // What.";
    let parts = [
        "const K = 1+1;  ‹= 2› const B = K*2;  ‹= 4› // Why.",
        "(s'=true);  ‹[0,1] is really [0.6,0.7]› // How.",
        "E [ F s ];  ‹✓ true› // What.",
    ];
    assert_shows(&printed("m.prism", model, &[]), &parts);
    let process = "parameter a, b;\nP = (Wait[a]; Skip) within[b];\n#assert P deadlockfree;";
    assert_shows(&printed("m.rts", process, &[]), &["parameter a, b;  ‹a: ", "›  ‹b: ", "deadlockfree;  ‹"]);
    let automaton = crate::example("watchdog.imi") + "(* @check #synth EF(loc[Watchdog] = barking); *)";
    assert_shows(&printed("m.imi", &automaton, &[]), &["job : parameter;  ‹", "barking); *)  ‹▸ true iff"]);
}

#[test]
fn a_long_answer_is_shortened_in_its_hint_and_whole_in_its_tooltip() {
    let names = ["first_long_name", "second_long_name", "third_long_name", "fourth_long_name"];
    let constants: String = names.iter().map(|it| format!("const double {it}; ")).collect();
    let commands: String = (0..)
        .zip(names)
        .map(|(s, it)| format!("[] s={s} -> [0,{it}] : (s'=s+1) + [0,0.5] : true; "))
        .collect();
    let mut client = Client::start(&[]);
    client.open(
        "m.prism",
        &format!("dtmc\n{constants}\nmodule m s : [0..4]; {commands}[] s=4 -> true; endmodule"),
    );
    assert_eq!(client.settled_hints("m.prism")[0], "0: ▸ PIMC · consistent iff first_long_name >= 0.5 & …");
    let tooltip = client.at("textDocument/hover", "m.prism", 0, 1)["contents"]["value"].to_string();
    assert_shows(&tooltip, &["fourth", "PIMC stands for parametric interval Markov chain"]);
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"hints": {"length": 0}}}));
    assert!(client.hints("m.prism")[0].ends_with("fourth_long_name >= 0.5"));
}

#[test]
fn every_abbreviation_is_spelt_out() {
    let mut client = Client::start(&[]);
    client.open("m.prism", &crate::example("timed-example.prism"));
    client.settled_hints("m.prism");
    let tooltip = client.at("textDocument/hover", "m.prism", 1, 1)["contents"]["value"].to_string();
    assert_shows(
        &tooltip,
        &["PIPTA stands for parametric interval probabilistic timed automaton", "L/U stands for"],
    );
    for entry in Folder::with(&[]).json(&[crate::root().join("examples").to_str().unwrap(), "--static"]) {
        assert!(
            paramata_syntax::spelt_out(entry["formalism"].as_str().unwrap()).is_some(),
            "{}",
            entry["formalism"]
        );
    }
}

#[test]
fn the_numbers_of_a_file_share_one_notation() {
    let with = |small: &str| {
        let model = COIN.replace("0.25", small).replace("0.75", &format!("1-{small}"));
        printed(
            "m.prism",
            &format!(
                "{model}const double h = 1/2+1/4;\n// @check P=? [ F s=1 ]\n// @check P=? [ F s=1 ]*1000\n// @check P=? [ F s>0 ]"
            ),
            &[],
        )
    };
    assert_shows(&with("0.00002"), &["‹= 0.75›", "‹▸ = 0.00002›", "‹▸ = 0.02›", "‹▸ = 1›"]);
    assert_shows(&with("2e-9"), &["‹= 7.5e-1›", "‹▸ = 2e-9›", "‹▸ = 2e-6›", "‹▸ = 1›"]);
}

#[test]
fn values_in_several_initial_states_are_a_range_and_no_imprecision() {
    let model = "dtmc module m s : [0..2]; [] s=0 -> 0.3125 : (s'=2) + 0.6875 : (s'=1); [] s=1 -> (s'=0); [] s=2 -> true; endmodule\n\
                 init s!=1 endinit rewards s=0 : 1; endrewards\n// @check R=? [ F s=2 ]";
    assert_shows(&printed("m.prism", model, &[]), &["‹▸ from 0 to 3.2 over the initial states›"]);
}

#[test]
fn a_hint_says_for_a_moment_what_it_was() {
    let mut client = Client::start(&[]);
    client.open("m.prism", &format!("{COIN}// @check P=? [ F s=1 ]\n// @check P=? [ F s>0 ]"));
    client.expect_hints("m.prism", &["0: ▸ DTMC · 3 states", "6: ▸ = 0.25", "7: ▸ = 1"]);
    // On the way the sum is wrong, and there is no answer.
    client.edit("m.prism", 3, 12..16, "0.5");
    client.diagnostics("m.prism", &[(1, "inconsistent-distribution")]);
    client.edit("m.prism", 3, 27..31, "0.5");
    client.expect_hints("m.prism", &["0: ▸ DTMC · 3 states", "6: ▸ = 0.5 (was 0.25)", "7: ▸ = 1"]);
    client.expect_hints("m.prism", &["0: ▸ DTMC · 3 states", "6: ▸ = 0.5", "7: ▸ = 1"]);
}

#[test]
fn a_model_that_was_not_explored_says_so() {
    let queue = COIN.replace("dtmc", "ctmc");
    assert_eq!(findings(&check(&queue, &[])), ["information not-explored 1"]);
    let unexplored = "0 errors, 0 warnings. 1 model was not explored in full";
    assert_shows(&printed("m.sm", &queue, &[]), &["‹○ CTMC · not explored: continuous-time", unexplored]);
    assert_shows(&printed("m.pm", COIN, &["--static"]), &["‹○ DTMC · not explored›", unexplored]);
    assert_shows(&printed("m.csp", "P(i) = a -> P(i);", &[]), &[unexplored]);
    assert!(printed("m.pm", COIN, &[]).ends_with("Checked 1 model: 0 errors, 0 warnings.\n"));
}

#[test]
fn each_answer_is_printed_once_and_alone_with_quiet() {
    let model = format!("{COIN}// @check \"low\": P=? [ F s=1 ]\n// @check E [ F s=2 ]");
    let whole = printed("m.prism", &model, &[]);
    assert_eq!((whole.matches("0.25").count(), whole.matches("A run can reach").count()), (1, 1), "{whole}");
    assert_eq!(printed("m.prism", &model, &["--quiet"]), "\"low\": 0.25\nE [ F s=2 ]: true\n");
    let two = Folder::with(&[("a.pm", COIN), ("b.pm", COIN), ("q.pctl", "P=? [ F\n s=1 ]")]);
    assert_eq!(
        two.command(&["check", ".", "-q"]).1,
        "./a.pm: P=? [ F s=1 ]: 0.25\n./b.pm: P=? [ F s=1 ]: 0.25\n"
    );
    assert_shows(&two.command(&["check", "a.pm"]).1, &["2 | P=? [ F s=1 ]  ‹▸ = 0.25›"]);
}

#[test]
fn a_search_that_an_unbounded_parameter_keeps_going_advises_a_range_first() {
    let model = "pta const int d; module m x : clock; y : clock; n : int; invariant x<=d endinvariant\n\
                 [] x=d -> (x'=0) & (n'=n+1); endmodule\n// @check A [ G n>=0 ]";
    let reason = |options: &[&str]| {
        check(model, &[options, &["--timeout", "0.2"]].concat())["results"][0]["reason"].to_string()
    };
    let unbounded = reason(&[]);
    assert!(
        unbounded.find("`@param d in").is_some_and(|it| Some(it) < unbounded.find("--timeout")),
        "{unbounded}"
    );
    assert!(!reason(&["--param", "d in [1,2]"]).contains("@param"));
}

#[test]
fn graph_rules_have_hints_hover_and_definitions() {
    let mut client = Client::start(&[]);
    client.open("m.ptgts", &(crate::common::models::jobs("1") + "check E [ F exists { j : Job } ];"));
    assert_eq!(client.settled_hints("m.ptgts"), ["0: ▸ PTGTS · 2 graphs", "4: ✓ true"]);
    let hover = client.at("textDocument/hover", "m.ptgts", 2, 45).to_string();
    assert!(hover.contains("Job.age : clock"), "{hover}");
    let definition = client.at("textDocument/definition", "m.ptgts", 4, 26);
    assert_eq!(definition["range"]["start"], json!({"line": 0, "character": 32}));
}
