//! The engine's findings and answers on small models, each beside its near miss.

use serde_json::{Value, json};

use crate::{ENDLESS, check, example, findings, verdicts};

/// A chain over `s` with the parameters `p` and `q`. The commands start on line 3, and other states loop.
fn chain(commands: &str, options: &[&str]) -> Value {
    let parameters = if commands.contains('p') { "const double p; const double q;" } else { "" };
    let text = format!("dtmc {parameters}\nmodule m s : [0..9];\n{commands}\n[] true -> true; endmodule");
    let mut entry = check(&text, options);
    // The last command overlaps all others, and near misses keep a fault out of reach on purpose.
    let is_about_guards = |it: &Value| it["code"] == "overlapping-guards" || it["code"] == "dead-command";
    entry["diagnostics"].as_array_mut().unwrap().retain(|it| !is_about_guards(it));
    entry
}

fn message(entry: &Value, index: usize) -> &str {
    entry["diagnostics"][index]["message"].as_str().unwrap()
}

const NOTHING: [&str; 0] = [];
const FAULTY: &str = "[] s=2 -> [0.3,0.4] : (s'=1) + [0.3,0.4] : (s'=3);";

#[test]
fn the_papers_running_example_has_the_papers_constraint() {
    let entry = check(&example("running-example.prism"), &[]);
    assert_eq!(verdicts(&entry), ["0.3 <= q & q <= 0.7 | q = 1", "0.3 <= q & q <= 0.7", "false"]);
    assert_eq!(verdicts(&check(&example("running-example.prism"), &["--const", "p=0.5,q=0.8"]))[0], "false");
}

#[test]
fn a_fault_that_can_be_avoided_is_a_warning_that_says_how() {
    let entry = chain(&format!("[] s=0 -> [0.5,1] : (s'=1) + [0,0.5] : (s'=2);\n{FAULTY}"), &[]);
    assert_eq!(findings(&entry), ["warning inconsistent-distribution 4"]);
    assert_eq!(
        message(&entry, 0),
        "no distribution fits: the upper bounds sum to 0.4 + 0.4 = 0.8, which is less than 1\n\
         This happens in state (s=2), by the path (s=0) → (s=2).\n\
         An implementation avoids it by giving probability 0 to the branch from (s=0) to (s=2)."
    );
    assert_eq!(findings(&chain("[] s=0 -> [0.3,0.5] : (s'=1) + [0.3,0.5] : (s'=3);", &[])), NOTHING);
}

#[test]
fn a_fault_that_cannot_be_avoided_is_an_error_that_says_why() {
    let forced = chain(&format!("[] s=0 -> [0.5,1] : (s'=1) + [0.1,0.5] : (s'=2);\n{FAULTY}"), &[]);
    assert_eq!(findings(&forced), ["error inconsistent-distribution 4"]);
    assert!(message(&forced, 0).ends_with("the step to (s=2) has probability at least 0.1."));
    let crowded = chain(&format!("[] s=0 -> [0,0.9] : (s'=1) + [0,0.5] : (s'=2);\n{FAULTY}"), &[]);
    assert!(
        message(&crowded, 0)
            .ends_with("the consistent alternatives to (s=2) cannot take all the probability.")
    );
}

#[test]
fn a_fault_is_a_warning_until_more_is_known() {
    let model = format!("[] s=0 -> (s'=2);\n{FAULTY}");
    assert_eq!(findings(&chain(&model, &["--static"])), ["warning inconsistent-distribution 4"]);
    let unreached = chain(FAULTY, &[]);
    assert_eq!(findings(&unreached), ["warning inconsistent-distribution 3"]);
    assert!(message(&unreached, 0).contains("no reachable state"));
}

#[test]
fn only_the_faults_that_matter_are_errors() {
    let entry = chain(
        &format!(
            "[] s=0 -> [0.5,1] : (s'=1) + [0,0.5] : (s'=2);\n{FAULTY}\n[] s=1 -> [0.6,0.5] : true + [0,1] : true;"
        ),
        &[],
    );
    assert_eq!(findings(&entry), ["warning inconsistent-distribution 4", "error empty-interval 5"]);
}

#[test]
fn commands_that_need_different_valuations_are_blamed_together() {
    let commands = |most| {
        format!("[] s=0 -> [0.6,p] : (s'=1) + [0,1] : true;\n[] s=1 -> [p,{most}] : true + [0,1] : true;")
    };
    let entry = chain(&commands(0.5), &[]);
    assert_eq!(findings(&entry), ["error inconsistent-distribution 3", "error inconsistent-distribution 4"]);
    assert!(message(&entry, 0).starts_with("these bounds need p >= 0.6"));
    assert_eq!(findings(&chain(&commands(0.6), &[])), NOTHING);
}

#[test]
fn intervals_are_cut_to_probabilities() {
    assert_eq!(findings(&chain("[] s=0 -> [1.1,2] : true;", &[])), ["error empty-interval 3"]);
    assert_eq!(findings(&chain("[] s=0 -> [-1,0] : true + [1,2] : true;", &[])), NOTHING);
    assert_eq!(
        verdicts(&chain("[] s=0 -> [p-0.5,1] : true + [q,1] : true + [0.25,1] : true;", &[])),
        ["p + q <= 1.25 & q <= 0.75"]
    );
}

#[test]
fn weights_that_read_the_state_are_checked_in_each() {
    let entry = chain("[] s<5 -> (s<3 ? 0.5 : 0.4) : (s'=s+1) + 0.5 : true;", &[]);
    assert_eq!(findings(&entry), ["error inconsistent-distribution 3"]);
    assert!(message(&entry, 0).contains("in state (s=3)"));
    assert_eq!(findings(&chain("[] s<3 -> (s<3 ? 0.5 : 0.4) : (s'=s+1) + 0.5 : true;", &[])), NOTHING);
}

#[test]
fn rounding_is_forgiven_in_prism_and_not_in_pimc() {
    let thirds = |third: &str| {
        findings(&chain(&format!("[] s=0 -> {third} : true + {third} : true + {third} : true;"), &[]))
    };
    assert_eq!(thirds("0.3333333333333"), NOTHING);
    assert_eq!(thirds("0.333333"), ["warning rounded-probabilities 3"]);
    assert_eq!(thirds("0.3333"), ["error inconsistent-distribution 3"]);
    let pimc = crate::entry("m.pimc", "Type: pIMC\nLabels:\n0 :\nEdges:\n0->0 | 0.9999999999999", &[]);
    assert_eq!(verdicts(&pimc), ["false"]);
}

#[test]
fn a_state_without_moves_loops_in_prism_and_is_inconsistent_in_pimc() {
    let entry = check(
        "dtmc\nmodule m s : [0..1]; [] s=0 -> [0,1] : (s'=1); endmodule",
        &["--property", "E [ F \"deadlock\" & !\"init\" ]"],
    );
    assert_eq!(
        (findings(&entry), verdicts(&entry)),
        (vec!["hint deadlock 1".to_owned()], vec!["true".to_owned(); 2])
    );
    let pimc = crate::entry("m.pimc", "Type: pIMC\nLabels:\n0 :\n1 :\nEdges:\n0->1 | 1", &[]);
    assert_eq!(findings(&pimc), ["error inconsistent-distribution 4"]);
}

#[test]
fn a_reachable_update_stays_in_range() {
    let entry = chain("[] true -> 0.5 : (s'=s+4) + 0.5 : true;", &["--property", "A [ G true ]"]);
    assert_eq!(findings(&entry), ["error out-of-range 3"]);
    assert!(message(&entry, 0).ends_with("in state (s=8), by the path (s=0) → (s=4) → (s=8)."));
    assert_eq!((verdicts(&entry), &entry["states"]), (vec!["unsupported".to_owned()], &Value::Null));
    assert_eq!(
        findings(&chain("[] s<6 -> (s'=s+4);\n[] s=1 -> (s'=99);\n[] true -> 0 : (s'=99) + 1 : true;", &[])),
        NOTHING
    );
}

#[test]
fn arithmetic_must_have_a_value_where_it_is_reached() {
    assert_eq!(findings(&chain("[] mod(1, s)=0 -> true;", &[])), ["error arithmetic-error 3"]);
    assert_eq!(findings(&chain("[] s=0 -> 1/s : true;", &[])), ["error arithmetic-error 3"]);
    assert_eq!(
        findings(&chain("[] s>0 & mod(1, s)=0 -> true;\n[] 1/s > 2 -> true;\n[] s>0 -> s/s : true;", &[])),
        NOTHING
    );
}

#[test]
fn bounds_that_are_not_linear_are_decided_where_that_is_exact() {
    let product = chain("[] s=0 -> p*q : (s'=1) + 1-p*q : true;", &["--property", "E [ F s=1 ]"]);
    assert_eq!(verdicts(&product), ["true", "p > 0 & q > 0"]);
    for weights in ["p*p : true + q : true", "p/(p+q) : true + p/(p+q) : true"] {
        assert_eq!(verdicts(&chain(&format!("[] s=0 -> {weights};"), &[])), ["unsupported"]);
    }
    assert_eq!(verdicts(&chain("[] s=0 -> p*p : true + q : true;", &["--const", "p=0.5"])), ["q = 0.75"]);
}

#[test]
fn each_partner_of_a_synchronisation_needs_its_own_distribution() {
    let partners = "module a x : [0..2]; [go] x=0 -> [0.3,0.4] : (x'=1) + [0.3,p] : (x'=2); endmodule
        module b y : [0..2]; [go] y=0 -> [0,1] : (y'=1) + [0,1] : (y'=2); endmodule";
    assert_eq!(verdicts(&check(&format!("const double p; {partners}"), &[])), ["p >= 0.6"]);
}

#[test]
fn the_system_decides_who_synchronises() {
    let modules = "module a x : bool; [go] !x -> (x'=true); endmodule module b = a [x=y] endmodule module c = a [x=z, go=run] endmodule";
    let states = |system: &str| check(&format!("{modules} system {system} endsystem"), &[])["states"].clone();
    assert_eq!(states("a || b || c"), 4);
    assert_eq!(states("a ||| b ||| c"), 8);
    assert_eq!(states("a / {go} || b || c"), 8);
    assert_eq!(states("a || b || c {run <- go}"), 2);
    assert_eq!(states("(a ||| b) || c {run <- go}"), 3);
    assert_eq!(states("(a || b) |[go]| c"), 2);
}

#[test]
fn a_property_must_hold_in_every_initial_state() {
    let model = |init: &str| {
        format!(
            "module m x : int; y : [0..1000000]; [] x=1 -> (x'=5); [] true -> true; endmodule\ninit {init} endinit"
        )
    };
    let entry =
        check(&model("(x=1 | x=2) & y+x=7"), &["--property", "E [ F x=5 ]", "--property", "E [ F x>1 ]"]);
    assert_eq!(
        (verdicts(&entry), &entry["states"]),
        (vec!["false".to_owned(), "true".to_owned()], &json!(3))
    );
    assert_eq!(findings(&check(&model("x=1 & y<0"), &[])), ["error no-initial-state 1"]);
}

#[test]
fn a_property_that_no_valuation_meets_is_a_warning_with_a_path() {
    let ask = |property| {
        chain("[] s=0 -> [0,p] : (s'=1) + [0.5,1] : true;\n[] s=0 -> (s'=2);", &["--property", property])
    };
    let entry = ask("A [ G s!=2 ]");
    assert_eq!(findings(&entry), ["warning property-fails 1"]);
    assert!(message(&entry, 0).ends_with("reach state (s=2), by the path (s=0) → (s=2)."));
    assert_eq!(
        (findings(&ask("A [ G s!=1 ]")), &verdicts(&ask("A [ G s!=1 ]"))[1][..]),
        (Vec::new(), "p = 0")
    );
}

#[test]
fn an_endless_model_gets_what_can_be_proved() {
    let entry = check(
        ENDLESS,
        &[
            "--memory",
            "8",
            "--property",
            "E [ F x=3 ]",
            "--property",
            "E [ F<=2 x=3 ]",
            "--property",
            "A [ G x>=0 ]",
        ],
    );
    assert_eq!(verdicts(&entry), ["true", "true", "false", "partial"]);
    assert!(entry["results"][3]["reason"].as_str().unwrap().contains("--memory"));
    assert_eq!((&entry["states"], &findings(&entry)[0][..]), (&Value::Null, "information partly-explored 1"));

    let parametric =
        format!("const double p; {}", ENDLESS.replace("[0.4,0.6] : (x'", "[0.4,x<2 ? p : 0.6] : (x'"));
    let result = &check(&parametric, &["--timeout", "0.5"])["results"][0];
    assert_eq!([&result["status"], &result["inner"], &result["outer"]], ["partial", "false", "p >= 0.4"]);
}
