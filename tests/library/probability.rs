//! Probabilities, rewards, regions and plots.

use serde_json::{Value, json};

use crate::{check, example, findings, verdicts};

/// From 1 a fair walk ends at 0 or at 4.
const WALK: &str = "dtmc\nmodule m s : [0..4] init 1;\n[step] s>0 & s<4 -> 0.5 : (s'=s-1) + 0.5 : (s'=s+1);\nendmodule\n\
    rewards \"steps\" [step] true : 1; endrewards\nrewards \"height\" true : s; endrewards\n";

fn results(model: &str, options: &[&str], properties: &[&str]) -> Vec<Value> {
    let asked = properties.iter().flat_map(|property| ["--property", property]);
    let entry = check(model, &options.iter().copied().chain(asked).collect::<Vec<_>>());
    entry["results"].as_array().unwrap().iter().filter(|it| it["kind"] == "property").cloned().collect()
}

#[track_caller]
fn expect(model: &str, options: &[&str], cases: &[(&str, Value)]) {
    let properties: Vec<&str> = cases.iter().map(|(property, _)| *property).collect();
    let found = results(model, options, &properties);
    assert_eq!(found.len(), cases.len());
    for (result, (property, expected)) in found.iter().zip(cases) {
        let shown =
            ["value", "holds", "status"].into_iter().map(|it| &result[it]).find(|it| !it.is_null()).unwrap();
        let is_right = match expected.as_f64() {
            Some(number) => shown.as_f64().is_some_and(|it| (it - number).abs() <= 1e-6 * number),
            None => shown == expected,
        };
        assert!(is_right, "{property} with {options:?}: {result}");
    }
}

#[test]
fn paths_rewards_nesting_and_filters_have_their_values() {
    let cases = [
        ("P=? [ F s=4 ]", json!(0.25)),
        ("P=? [ X s=2 ]", json!(0.5)),
        ("P=? [ F<=3 s=4 ]", json!(0.125)),
        ("P=? [ F<3 s=4 ]", json!(0)),
        ("P=? [ F[2,2] s=1 ]", json!(0.25)),
        ("P=? [ G s>0 ]", json!(0.25)),
        ("P=? [ s!=3 W s=0 ]", json!(2.0 / 3.0)),
        ("P=? [ F P>0.6 [ F s=4 ] ]", json!(1.0 / 3.0)),
        ("1 - P=? [ F s=4 ] / 2", json!(0.875)),
        ("R=? [ F s=0 | s=4 ]", json!(3)),
        ("R=? [ F s=4 ]", json!("Infinity")),
        ("R{\"steps\"}=? [ C<=2 ]", json!(1.5)),
        ("R{2}=? [ I=5 ]", json!(1)),
        ("filter(avg, P=? [ F s=4 ], s>0)", json!(0.625)),
        ("filter(count, P>=0.5 [ F s=4 ])", json!(3)),
        ("P=? [ F s=4 {s=3} ]", json!(0.75)),
        ("A [ F s=0 | s=4 ]", json!(false)),
        ("E [ G s>0 & s<4 ]", json!(true)),
    ];
    expect(WALK, &[], &cases);
}

#[test]
fn a_threshold_is_decided_even_at_the_value_itself() {
    expect(WALK, &[], &[("P>=0.25 [ F s=4 ]", json!(true)), ("P>0.25 [ F s=4 ]", json!(false))]);
    let fails = |property| {
        findings(&check(WALK, &["--property", property])).iter().any(|it| it.contains("property-fails"))
    };
    assert_eq!([fails("P>0.25 [ F s=4 ]"), fails("P>=0.25 [ F s=4 ]")], [true, false]);
}

#[test]
fn a_chain_that_barely_moves_is_solved_exactly() {
    let model = "dtmc module m s : [0..62];
        [] s<60 -> 0.5 : (s'=s+1) + 0.5 : (s'=0); [] s=60 -> 0.3 : (s'=61) + 0.7 : (s'=62); endmodule";
    expect(model, &[], &[("P=? [ F s=61 ]", json!(0.3))]);
}

#[test]
fn what_is_not_computed_is_unsupported_without_a_squiggle() {
    for property in ["S=? [ s=0 ]", "P=? [ G F s=0 ]", "R=? [ C ]", "multi(P>0 [ F s=0 ])"] {
        let entry = check(WALK, &["--property", property]);
        assert_eq!(
            (verdicts(&entry), findings(&entry)),
            (vec!["unsupported".into()], vec!["hint deadlock 1".into()])
        );
    }
    let choice = "mdp module m s : [0..2]; [] s=0 -> (s'=1); [] s=0 -> (s'=2); endmodule";
    expect(choice, &[], &[("P=? [ F s=1 ]", json!("unsupported")), ("Pmax=? [ F s=1 ]", json!(1))]);
}

#[test]
fn a_branch_that_implementations_avoid_has_no_probability() {
    let model = |lower| {
        format!(
            "dtmc module m s : [0..3]; [] s=0 -> [{lower},1] : (s'=1) + [0.1,0.8] : (s'=2) + [0.1,0.7] : (s'=3);
            [] s=1 -> [0.1,0.2] : (s'=2); endmodule"
        )
    };
    expect(&model("0"), &[], &[("Pmin=? [ F s=2 ]", json!(0.3)), ("Pmax=? [ F s=1 ]", json!(0))]);
    expect(&model("0.1"), &[], &[("Pmin=? [ F s=2 ]", json!("unsupported"))]);
}

#[test]
fn both_timed_methods_give_minima_over_runs_in_which_time_passes() {
    let model = "pta module m l : [0..1]; x : clock; invariant l=0 => x<=2 endinvariant
        [] l=0 & x>=1 -> [0.5,0.6] : (l'=1) + [0.4,0.5] : (x'=0); [] l=0 -> true; endmodule
        rewards true : 1; endrewards";
    for method in ["digital", "backward"] {
        let cases = [
            ("Pmax=? [ F<=2 l=1 ]", json!(0.84)),
            ("Pmin=? [ F<=3 l=1 ]", json!(0.5)),
            ("Pmin=? [ G<=2 l=0 ]", json!(0.16)),
            ("P>=1 [ F l=1 ]", json!(true)),
        ];
        expect(model, &["--method", method], &cases);
    }
    expect(model, &[], &[("Rmin=? [ F l=1 ]", json!(1.0 / 0.6)), ("Pmax=? [ F<2 l=1 ]", json!(0.6))]);
    let strict = model.replace("x>=1", "x>1");
    expect(&strict, &["--method", "digital"], &[("Pmax=? [ F<=2 l=1 ]", json!("unsupported"))]);
    expect(&strict, &[], &[("Pmax=? [ F<=2 l=1 ]", json!(0.6))]);
}

#[test]
fn a_bound_with_a_parameter_gives_boxes_on_either_side_of_the_root() {
    let entry = check(&example("retransmission.prism"), &["--coverage", "0.999"]);
    let (bound, range) = (&entry["results"][1], &entry["results"][2]);
    let regions = bound["regions"].as_array().unwrap();
    let kinds: Vec<_> = regions.iter().map(|it| &it["verdict"]).collect();
    assert_eq!(kinds, ["accepting", "unknown", "rejecting"]);
    let [low, high] =
        [0, 1].map(|end| regions[1]["box"]["loss"][end].as_str().unwrap().parse::<f64>().unwrap());
    assert!(low.powi(3) <= 0.01 && 0.01 < high.powi(3) && high - low <= 0.00055, "{bound}");
    assert_eq!((&bound["holds"], &bound["note"]), (&json!(true), &Value::Null));
    let [lower, upper] = ["lower", "upper"].map(|it| range[it].as_f64().unwrap());
    assert!((1.052..=1.0525).contains(&lower) && (1.96..1.961).contains(&upper), "{range}");
    let whole = check(&example("retransmission.prism"), &["--param", "loss in [0,1]"]);
    // The expected number of attempts is bounded whatever is lost, so no end is left out of either answer.
    assert_eq!(
        (&whole["results"][1]["regions"][0]["box"]["loss"][0], &whole["results"][2]["note"]),
        (&json!("0"), &Value::Null)
    );
}

#[test]
fn a_timed_model_without_end_gets_bounds_that_meet_where_they_can() {
    let model = "pta module m n : int; done : bool; x : clock; invariant !done => x<=1 endinvariant
        [] !done & x=1 -> 0.5 : (done'=true) + 0.5 : (n'=n+1) & (x'=0); endmodule";
    let found = results(model, &["--memory", "8"], &["Pmax=? [ F<=3 done ]", "Pmin=? [ F<=3 done ]"]);
    assert_eq!((&found[0]["status"], &found[0]["value"]), (&json!("complete"), &json!(0.875)));
    let [lower, upper] = ["lower", "upper"].map(|it| found[1][it].as_f64().unwrap());
    assert!(
        found[1]["status"] == "partial" && (0.874..=0.875).contains(&lower) && upper >= 0.875,
        "{}",
        found[1]
    );
}

#[test]
fn a_formula_that_is_renamed_is_replaced_and_any_other_is_expanded() {
    let model = |pairs: &str| {
        format!(
            "dtmc formula a = u=0 ? 0.75 : 0.5; formula b = v=0 ? 0.25 : 0.5;
            module m u : [0..2]; [] u=0 -> a : (u'=1) + 1-a : (u'=2); endmodule module n = m [{pairs}] endmodule"
        )
    };
    // The last value is Storm's: the formula that takes the place is renamed too.
    for (pairs, value) in [("u=v", 0.75), ("u=v, a=b", 0.25), ("u=v, v=u, a=b, b=a", 0.375)] {
        expect(&model(pairs), &[], &[("P=? [ F v=1 ]", json!(value))]);
    }
}
