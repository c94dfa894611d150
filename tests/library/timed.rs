//! The findings and answers for timed models, each beside its near miss.

use serde_json::{Value, json};

use crate::{check, example, findings, verdicts};

/// An automaton over `l` with the clocks `x` and `y`. Its body starts on line 3, and may use `g`, `h` and `p`.
fn automaton(body: &str, options: &[&str]) -> Value {
    let words: Vec<&str> = body.split(|c: char| !c.is_alphanumeric()).collect();
    let declared =
        [("int", "g"), ("int", "h"), ("double", "p")].into_iter().filter(|(_, name)| words.contains(name));
    let constants: String = declared.map(|(ty, name)| format!("const {ty} {name}; ")).collect();
    check(&format!("pta {constants}\nmodule m l : [0..5]; x : clock; y : clock;\n{body}\nendmodule"), options)
}

/// Without the hint that the automaton can come to rest, as most of these do.
fn faults(entry: &Value) -> Vec<String> {
    findings(entry).into_iter().filter(|finding| !finding.contains("deadlock")).collect()
}

fn message<'a>(entry: &'a Value, code: &str) -> &'a str {
    entry["diagnostics"].as_array().unwrap().iter().find(|it| it["code"] == code).unwrap()["message"]
        .as_str()
        .unwrap()
}

const NOTHING: [&str; 0] = [];
const FAULT: &str = "[0.5,0.5] : (l'=5)";

#[test]
fn the_examples_have_the_papers_constraints() {
    assert_eq!(verdicts(&check(&example("timed-example.prism"), &[])), ["g < 2", "g < 2", "false"]);
    let contention = check(&example("root-contention.prism"), &[]);
    assert_eq!(verdicts(&contention)[0], "fast_max + delay < slow_min");
    assert_eq!(findings(&contention), ["warning inconsistent-distribution 48"]);
    let standard = |delay: &str| {
        verdicts(&check(
            &example("root-contention.prism"),
            &["--const", &format!("fast_max=85,slow_min=159,delay={delay}")],
        ))
    };
    assert_eq!([&standard("73.5")[0], &standard("74")[0]], ["true", "false"]);
}

#[test]
fn a_consistent_zone_inside_an_inconsistent_one_stays_apart() {
    let body = |upper| {
        format!(
            "[] l=0 -> [0,1] : (l'=1) & (y'=0) + [0,{upper}] : (l'=1) & (x'=0) & (y'=0);\n[] l=1 & x>=2 & y<=1 -> {FAULT};"
        )
    };
    assert_eq!(verdicts(&automaton(&body(1.0), &[])), ["true"]);
    assert_eq!(verdicts(&automaton(&body(0.9), &[])), ["false"]);
}

#[test]
fn one_command_may_have_another_support_in_each_zone() {
    let body = format!(
        "[] l=0 & x<=1 -> (l'=1) & (y'=0); [] l=0 & x>=3 -> (l'=1) & (y'=0); [] l=1 -> [0,1] : (l'=2) + [0,1] : (l'=3);
         [] l=2 & x<=g -> {FAULT}; [] l=3 & x>=3 & y<=1 -> {FAULT};"
    );
    assert_eq!(verdicts(&automaton(&body, &[])), ["g < 3"]);
}

#[test]
fn an_l_u_model_with_an_endless_graph_is_still_decided() {
    let ticking = |guard: &str, options: &[&str]| {
        automaton(&format!("[] l=0 & x=1 -> (x'=0);\n[] l=0 & x<=1 & {guard} -> {FAULT};"), options)
    };
    let never = ticking("y>=g", &[]);
    assert_eq!(
        (verdicts(&never), faults(&never)),
        (vec!["false".to_owned()], vec!["error inconsistent-distribution 4".to_owned()])
    );
    let some = &ticking("y>=g & y<=h", &["--timeout", "3"])["results"][0];
    assert_eq!([&some["status"], &some["holds"]], [&json!("partial"), &json!(true)]);
    assert_eq!(verdicts(&ticking("y>=g & y<=40", &["--memory", "64"])), ["g > 40"]);
    // No single guard tells, so it takes a trial.
    let body = format!("[] l=0 & x=1 -> (x'=0); [] l=0 & x<=1 & y>=g -> (l'=1); [] l=1 & y<=40 -> {FAULT};");
    assert_eq!(automaton(&body, &["--memory", "64"])["results"][0]["holds"], true);
}

#[test]
fn an_endless_graph_gives_bounds_and_a_whole_answer_when_they_meet() {
    let body = "[] l=0 & x=1 -> (x'=0); [] l=0 & x=0 & y=g -> (l'=1); [] l=0 & y>=g -> (l'=2);";
    let entry = automaton(
        body,
        &[
            "--memory",
            "4",
            "--property",
            "E [ F l=1 ]",
            "--property",
            "E [ F<=2 l=1 ]",
            "--property",
            "E [ F l=3 ]",
        ],
    );
    let partial = &entry["results"][0];
    assert!(
        partial["status"] == "partial"
            && partial["inner"].as_str().unwrap().starts_with("g = 0 | g = 1 | g = 2"),
        "{partial}"
    );
    assert_eq!(verdicts(&entry)[1..], ["g = 0 | g = 1 | g = 2", "false"]);
}

#[test]
fn timing_and_probability_parameters_mix() {
    let body = "[] l=0 & x>=3 -> [0.5,1] : (l'=1) + [0,p] : (l'=2); [] l=1 & x<=g -> [0,0.25] : (l'=2) + [0,p] : (l'=3);";
    assert_eq!(
        verdicts(&automaton(body, &["--property", "E [ F l=2 ]"])),
        ["g < 3 | p >= 0.75", "g < 3 & p > 0 | p >= 0.75"]
    );
    let guarded = "invariant l=2 => x<=1 endinvariant [] l=0 & x>=3 -> [0,1] : (l'=1) + [0,p] : (l'=2);";
    assert_eq!(verdicts(&automaton(guarded, &["--property", "E [ F l=1 ]"]))[1], "p = 0");
}

#[test]
fn a_property_may_bound_time_and_compare_clocks() {
    let body = "invariant l=0 => x<=g endinvariant [] l=0 & x>=2 -> (l'=1) & (y'=0);";
    let properties =
        ["E [ F<2 l=1 ]", "E [ F<=2 l=1 ]", "E [ F l=0 & x>3 ]", "A [ G l=1 => y<x ]", "E [ F<g l=1 ]"];
    let options: Vec<&str> = properties.iter().flat_map(|property| ["--property", property]).collect();
    assert_eq!(verdicts(&automaton(body, &options)), ["false", "g >= 2", "g > 3", "true", "g > 2"]);
}

#[test]
fn a_role_follows_the_sign_of_the_parameter() {
    let role =
        |command: &str| automaton(&format!("[] {command};"), &["--static"])["parameters"][0]["role"].clone();
    for (expected, guards) in [
        ("upper", &["x<=g", "g+1>x", "!(x>2*g)", "x>=5-g", "x>g => l=1", "x<(l=0 ? g : l*g)"][..]),
        ("lower", &["x>g/2", "x<=5-g", "x<=-2*g"]),
        ("both", &["x=g", "x!=g", "x<=g & y>=g", "x<=(l-2)*g", "x<g <=> l=1"]),
    ] {
        guards.iter().for_each(|guard| assert_eq!(role(&format!("{guard} -> true")), expected, "{guard}"));
    }
    assert_eq!(role("true -> (x'=g)"), "both");
    assert_eq!(role("true -> true; // g\n[] true -> true"), "unused");
}

#[test]
fn mixed_roles_are_an_error_only_against_a_declared_one() {
    let body = "[] x<=g -> true;\n[] y>=g -> true;";
    assert_eq!(findings(&automaton(body, &["--static"])), ["hint lu-violation 4"]);
    assert_eq!(findings(&automaton(body, &["--static", "--param", "g lower"])), ["error lu-violation 3"]);
    assert_eq!(findings(&automaton("[] x<=g & y>=h -> true;", &["--static", "--param", "g upper"])), NOTHING);
}

#[test]
fn a_command_that_can_break_an_invariant_is_shown_with_a_time() {
    let body = |guard| {
        format!(
            "invariant l=1 => x<=2 endinvariant\n[] l=0 & {guard} -> 0.5 : (l'=1) + 0.5 : (l'=2);\n[] l=1 -> (l'=2);"
        )
    };
    let entry = automaton(&body("x>=1 & x<=4"), &[]);
    assert_eq!(faults(&entry), ["warning invariant-violation 4"]);
    assert!(message(&entry, "invariant-violation").ends_with("in the initial state (l=0) at time 3."));
    assert_eq!(faults(&automaton(&body("x>=1 & x<=2"), &[])), NOTHING);
}

#[test]
fn a_timelock_is_shown_with_the_waits_that_lead_to_it() {
    let body = |least| {
        format!(
            "invariant l=1 => x<=3 endinvariant\n[go] l=0 & x=2 -> (l'=1) & (y'=0);\n[] l=1 & y>={least} -> (l'=2);\n[] l=0 -> (l'=1) & (y'=1) & (x'=0);"
        )
    };
    let entry = automaton(&body(2), &[]);
    assert_eq!(faults(&entry), ["warning timelock 3"]);
    assert!(
        message(&entry, "timelock").ends_with("by the path (l=0) → wait 2, [go] (l=1) → wait 1."),
        "{}",
        message(&entry, "timelock")
    );
    assert_eq!(faults(&automaton(&body(1), &[])), NOTHING);
}

#[test]
fn a_command_that_never_fires_says_whether_the_clocks_are_why() {
    let body = |most| format!("[] l=0 & x>=2 -> (l'=1);\n[] l=1 & x<{most} -> (l'=2);\n[] l=2 -> true;");
    let entry = automaton(&body(2), &[]);
    assert_eq!(faults(&entry), ["warning dead-command 4", "hint dead-command 5"]);
    assert!(message(&entry, "dead-command").ends_with("in state (l=1), by the path (l=0) → wait 2, (l=1)."));
    assert_eq!(faults(&automaton(&body(3), &[])), NOTHING);
    let copies = "pta const a = 0; const b = 2; module m s : bool; x : clock; [] !s & x<a -> (s'=true); endmodule module n = m [s=t, x=y, a=b] endmodule";
    assert_eq!(faults(&check(copies, &[])), NOTHING);
}

#[test]
fn an_update_out_of_range_counts_only_if_the_clocks_allow_it() {
    let body = |limit| format!("[] x=1 & y<={limit} -> (l'=l+1) & (x'=0);");
    assert_eq!(faults(&automaton(&body(6), &[])), ["error out-of-range 3"]);
    assert_eq!(faults(&automaton(&body(5), &[])), NOTHING);
}

#[test]
fn what_is_not_linear_or_convex_is_unsupported() {
    for body in ["[] x<=g*h -> (l'=1);", "invariant x<1 | x>2 endinvariant [] true -> (l'=1);"] {
        assert_eq!(verdicts(&automaton(body, &["--property", "E [ F l=1 ]"])), ["unsupported"]);
    }
    assert_eq!(
        verdicts(&automaton(
            "invariant x<=1 | x<2 endinvariant [] x!=1 -> (l'=1);",
            &["--property", "E [ F l=1 & x>1 ]"]
        )),
        ["true"]
    );
}

#[test]
fn the_witness_is_a_plain_automaton_that_checks_cleanly() {
    let entry = check(
        &example("root-contention.prism"),
        &["--implementation", "--const", "fast_max=85,slow_min=159,delay=36.5"],
    );
    let text = entry["implementation"].as_str().unwrap();
    assert!(text.contains("whose clocks count 2 for each unit of time") && text.contains("x1<=73"), "{text}");
    let confirmed = check(text, &[]);
    assert_eq!((&confirmed["formalism"], &confirmed["diagnostics"]), (&json!("PTA"), &json!([])));
}

#[test]
fn of_two_rates_for_a_clock_the_first_counts() {
    let model = "var x, y : clock; p : parameter;
        automaton m loc a: invariant True flow {x' = 2} when x = 6 & y = p goto b; accepting loc b: invariant True end
        automaton n loc c: invariant True flow {x' = 3} end
        init := { discrete = loc[m] := a, loc[n] := c; continuous = x = 0 & y = 0 & p >= 0; }";
    assert_eq!(verdicts(&crate::entry("m.imi", model, &["--property", "#synth EF(accepting)"])), ["p = 3"]);
}
