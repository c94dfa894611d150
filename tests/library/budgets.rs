//! What is said when a budget, or a limit that no budget lifts, ends the work.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::{ENDLESS, Folder, check, findings, verdicts};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

fn last_result(model: &str, options: &[&str]) -> Value {
    check(model, options)["results"].as_array().unwrap().last().unwrap().clone()
}

#[test]
fn of_many_faulty_commands_all_are_errors_and_the_first_are_explained() {
    const COUNT: usize = 2000;
    let chain = |weights: [&str; 2]| {
        let command = |x| format!("[] x={x} -> {} : (x'={x}+1) + {} : (x'=0);", weights[0], weights[1]);
        format!("dtmc module m x : [0..{COUNT}];\n{}endmodule", lines(COUNT, command))
    };
    let rows = format!(
        "Type: pIMC\nNodes: {}\nParameters: 0\nLabels:\n{}Edges:\n{}{COUNT}->{COUNT} | 1\n",
        COUNT + 1,
        lines(COUNT + 1, |x| format!("{x} :")),
        lines(COUNT, |x| format!("{x}->{} | 0.5 ; 0.6", x + 1)),
    );
    for (name, text) in
        [("m.prism", chain(["0.5", "0.4"])), ("m.prism", chain(["0.5", "[0.6,0.4]"])), ("m.pimc", rows)]
    {
        let entry = Folder::with(&[(name, &text)]).json(&[name, "--memory", "16"]).remove(0);
        let diagnostics = entry["diagnostics"].as_array().unwrap();
        let errors = diagnostics.iter().filter(|it| it["severity"] == "error");
        let messages: Vec<&str> = errors.map(|it| it["message"].as_str().unwrap()).collect();
        assert_eq!(messages.len(), COUNT, "{name}");
        assert_eq!(messages.iter().filter(|it| it.contains("This happens in")).count(), 16, "{name}");
        assert!(messages[0].contains(&format!("without a path: {}", COUNT - 16)), "{}", messages[0]);
    }
}

#[test]
fn time_runs_out_only_when_none_is_left() {
    let start = Instant::now();
    let result = last_result(ENDLESS, &["--timeout", "1", "--property", "Pmax=? [ F x<0 ]"]);
    assert!(result["reason"].as_str().unwrap().contains("the time budget ran out"), "{result}");
    assert!(start.elapsed() > Duration::from_millis(980));
}

#[test]
fn a_step_bound_needs_only_the_states_within_it() {
    let model = ENDLESS.replace("[0.4,0.6]", "0.5");
    let ask = |model: &str, property| last_result(model, &["--memory", "1", "--property", property]);
    assert_eq!(ask(&model, "P=? [ F<=3 x=1 ]")["value"], 0.875);
    assert_eq!(ask(&model, "P=? [ F<=100000 x=1 ]")["status"], "partial");
    // Implementations may have to keep away from a state that lies beyond the bound.
    let faulty = ENDLESS.replace("endmodule", "[] x=100000 -> 0.5 : true; endmodule");
    assert_eq!(ask(&faulty, "Pmax=? [ F<=3 x=1 ]")["status"], "partial");
}

#[test]
fn a_goal_near_the_start_of_many_states_is_found() {
    let ask = |property| last_result(ENDLESS, &["--memory", "16", "--property", property]);
    let [near, far] = [ask("E [ F x=2 ]"), ask("A [ G x<60 ]")];
    assert_eq!([&near["holds"], &far["holds"]], [true, false]);
    assert_eq!(ask("A [ G x>=0 ]")["status"], "partial");
}

#[test]
fn endless_questions_leave_time_for_a_later_one() {
    let model = "pta const int g; module m x : clock; y : clock; s : [0..1];
        [] s=0 & x=1 -> (x'=0); [] s=0 & x=0 & y=g -> (s'=1); endmodule\n";
    let endless = lines(12, |n| format!("// @check E [ F s=1 & y>={n} ]"));
    let entry = check(&format!("{model}{endless}// @check E [ F s=0 & y>=5 ]"), &["--timeout", "4"]);
    assert_eq!(verdicts(&entry).last().unwrap(), "true");
}

#[test]
fn the_search_for_faults_in_an_endless_graph_says_how_far_it_got() {
    let model = "pta const int N; const int d; // @param d in [1,5]
        module m n : int; x : clock; invariant x<=d endinvariant
        [] n<N & x>=1 -> (n'=n+1) & (x'=0); endmodule // @check E [ F n=1 ]";
    let [near, far] = ["N=5", "N=100000"].map(|it| check(model, &["--const", it, "--timeout", "3600"]));
    assert_eq!(findings(&near), ["warning timelock 2"]);
    assert_eq!(findings(&far), ["information partly-explored 1"]);
    assert!(far["diagnostics"][0]["message"].as_str().unwrap().contains("states only"));
    assert_eq!(verdicts(&far).last().unwrap(), "true");
    let [brief, whole] =
        [&[][..], &["--all-faults"]].map(|it| check(model, &[&["--const", "N=2000"], it].concat()));
    assert_eq!([findings(&brief), findings(&whole)], [findings(&far), findings(&near)]);
    // A bounded counter is sure to run out, so the search goes on by itself.
    assert_eq!(
        findings(&check(&model.replace("int; x", "[0..N]; x"), &["--const", "N=1000"])),
        findings(&near)
    );
}

#[test]
fn answers_do_not_wait_for_the_end_of_an_unbounded_counter() {
    let model =
        "pta module m n : int; x : clock; [] x>=1 -> (n'=n+1) & (x'=0); endmodule // @check E [ F n=1 ]";
    let entry = check(model, &["--timeout", "3600", "--memory", "100000"]);
    assert_eq!(findings(&entry), ["information partly-explored 1"]);
    assert_eq!(verdicts(&entry).last().unwrap(), "true");
}

#[test]
fn a_range_that_is_cut_short_is_partial() {
    // Its greatest value lies at no corner.
    let product: Vec<String> =
        (0..8).map(|n| format!("(1-p{n})")).chain(["p0*(p1+p2)/2".to_owned()]).collect();
    let model = format!(
        "dtmc {} formula f = {}; module m s : [0..2]; [] s=0 -> f : (s'=1) + 1-f : (s'=2); endmodule",
        lines(8, |n| format!("const double p{n};")),
        product.join("*")
    );
    for property in ["P=? [ F s=1 ]", "P>0.001 [ F s=1 ]"] {
        assert_eq!(last_result(&model, &["--timeout", "1", "--property", property])["status"], "partial");
    }
}

#[test]
fn a_finite_reward_has_no_complete_upper_bound_of_infinity() {
    let model = "dtmc const double p; // @param p in [1e-12, 2e-12]
        module m s : [0..2]; [] s=0 -> p : (s'=2) + 1-p : (s'=1); [] s=1 -> (s'=0); endmodule
        rewards true : 1; endrewards // @check R=? [ F s=2 ]";
    assert_eq!(last_result(model, &["--timeout", "1"])["status"], "partial");
}

#[test]
fn values_beyond_the_doubles_are_bounded_and_can_be_compared() {
    let tiny = "dtmc module m s : [0..3]; [] s<2 -> 1e-200 : (s'=s+1) + 1-1e-200 : (s'=3); endmodule";
    let huge = "dtmc module m s : [0..2]; [] s=0 -> 1e-300 : (s'=2) + 1-1e-300 : true; endmodule
        rewards true : 1e100; endrewards";
    let ask = |model, property| last_result(model, &["--property", property]);
    let (small, large) = (ask(tiny, "P=? [ F s=2 ]"), ask(huge, "R=? [ F s=2 ]"));
    assert_eq!(
        [&small["status"], &small["value"], &small["lower"]],
        [&json!("unsupported"), &Value::Null, &json!(0.0)]
    );
    assert!(small["reason"].as_str().unwrap().contains("below 5e-324"), "{small}");
    assert!(large["reason"].as_str().unwrap().contains("finite, but its size is above"), "{large}");
    assert_eq!(
        [&ask(tiny, "P>1e-401 [ F s=2 ]")["holds"], &ask(huge, "R<1e401 [ F s=2 ]")["holds"]],
        [true; 2]
    );
}

#[test]
fn a_limit_of_exact_arithmetic_does_not_blame_the_budget() {
    let model = "dtmc module m s : [0..51]; [] s<50 -> 1e-900 : (s'=s+1) + 1-1e-900 : (s'=51); endmodule";
    let result = last_result(model, &["--timeout", "3600", "--property", "P=? [ F s=50 ]"]);
    assert_eq!(result["status"], "unsupported");
    assert!(result["reason"].as_str().unwrap().contains("exact arithmetic gave up"), "{result}");
}
