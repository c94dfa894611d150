//! Answers over every kind of parameter, against those under single valuations.

use fastrand::Rng;
use paramata_project::engine::Status;
use paramata_project::engine::model::Rational;
use paramata_project::{Answer, Value};
use serde_json::json;

use crate::{check, entry, module, report, verdicts};

#[track_caller]
fn ask(model: &str, property: &str, flags: &[&str]) -> Answer {
    report("m.prism", model, &[flags, &["--property", property]].concat()).answers.pop().unwrap()
}

fn fixed(model: &str, property: &str, names: &[&str], point: &[Rational], flags: &[&str]) -> Answer {
    let values: Vec<String> =
        names.iter().zip(point).map(|(name, value)| format!("{name}={value}")).collect();
    ask(model, property, &[flags, &["--const", &values.join(",")]].concat())
}

fn pick<'a>(random: &mut Rng, all: &[&'a str]) -> &'a str {
    all[random.usize(..all.len())]
}

fn command(random: &mut Rng, weights: &[&str], mut update: impl FnMut(&mut Rng) -> String) -> String {
    let branches = pick(random, weights).split(';').map(|weight| format!("{weight} : {}", update(random)));
    branches.collect::<Vec<_>>().join(" + ")
}

/// Tries a corner and an inner point of some boxes. Gives whether both verdicts were among them.
fn assert_regions(model: &str, property: &str, names: &[&str], random: &mut Rng) -> bool {
    let Value::Regions(partition) = ask(model, property, &["--coverage", "0.8", "--memory", "4"]).value
    else {
        return false;
    };
    let mut decided: Vec<_> = partition.regions.iter().filter(|it| it.holds.is_some()).collect();
    random.shuffle(&mut decided);
    decided.truncate(5);
    for (region, parts) in decided.iter().flat_map(|it| [(it, 1), (it, 7)]) {
        let within =
            |[low, high]: &[Rational; 2]| low + &((high - low) * Rational::new(random.i32(0..=parts), parts));
        let point: Vec<Rational> = region.ranges.iter().map(within).collect();
        let found = fixed(model, property, names, &point, &[]).value;
        assert!(
            found == Value::Unknown || Some(&found) == region.holds.map(Value::Truth).as_ref(),
            "{property} at {point:?}\n{model}"
        );
    }
    decided.iter().any(|it| it.holds != decided[0].holds)
}

const PLAIN: [&str; 6] =
    ["1", "0.3;0.7", "a;1-a", "a/(a+b);b/(a+b)", "a*b;1-a*b", "b/(1+b);0.5/(1+b);0.5/(1+b)"];
const UNCERTAIN: [&str; 8] = [
    "1",
    "a;1-a",
    "a/(a+b);b/(a+b)",
    "[0.2,0.6];[0.3,0.9]",
    "[0.7-b,0.7+b];[0.3-b,0.3+b]",
    "[a/2,a/2+0.2];[0.4,1]",
    "a/2;[0.1,0.5];[0.2,1-b/2]",
    "[0,b];[0.5,1]",
];

fn untimed(kind: &str, weights: &[&str], random: &mut Rng) -> String {
    let mut text =
        format!("{kind} const double a; // @param a in [0.1,0.9]\nconst double b; // @param b in [0,0.8]\n");
    text += "module m s : [0..4];\n";
    for state in [0, 0, 1, 2].into_iter().skip(random.usize(..2)) {
        let action = pick(random, &["", "", "go"]);
        text += &format!(
            "[{action}] s={state} -> {};\n",
            command(random, weights, |it| format!("(s'={})", it.usize(..5)))
        );
    }
    let partner = command(random, weights, |it| format!("(t'={})", it.bool()));
    let amount = pick(random, &["1", "a", "b+s", "1/(a+b)"]);
    text + &format!(
        "[go] false -> true; endmodule module n t : bool; [go] true -> {partner}; endmodule rewards s<3 : {amount}; endrewards\n"
    )
}

#[test]
fn intervals_ratios_and_rewards_with_parameters_agree_with_single_valuations() {
    let (mut divided, mut ranges) = (0, 0);
    for seed in 0..120 {
        let random = &mut Rng::with_seed(seed);
        let model = untimed(pick(random, &["dtmc", "mdp"]), &UNCERTAIN, random);
        let optimum = pick(random, &["minmin", "minmax", "maxmin", "maxmax"]);
        let asked = pick(
            random,
            &[
                "P? [ F s=3 ]",
                "P? [ F s=3 & t ]",
                "P? [ G s<4 ]",
                "P? [ F<=3 s>2 ]",
                "R? [ F s>2 ]",
                "R? [ C<=3 ]",
            ],
        );
        let value = asked.replace('?', &format!("{optimum}=?"));
        let middle = fixed(&model, &value, &["a", "b"], &[Rational::new(1, 2), Rational::new(1, 4)], &[]);
        let Value::Number(middle) = middle.value else { continue };
        if middle.upper.is_infinite() {
            continue;
        }
        let bound = format!("({value}) >= {:.3}", middle.lower + 0.0007);
        let property = if seed % 4 == 0 { format!("!({bound} & P<0.9 [ F s=4 ])") } else { bound };
        divided += usize::from(assert_regions(&model, &property, &["a", "b"], random));
        let answer = ask(&model, &value, &["--param", "b in [0.1,0.25]", "--timeout", "0.3"]);
        if let (Value::Number(range), Some(worst), Some(best)) = (answer.value, answer.worst, answer.best) {
            assert!(range.lower <= middle.upper && middle.lower <= range.upper, "{value}\n{model}");
            for sample in [worst, best].iter().filter(|it| it.value.is_finite()) {
                let Value::Number(there) = fixed(&model, &value, &["a", "b"], &sample.valuation, &[]).value
                else {
                    continue;
                };
                assert!(
                    (there.lower - sample.value).abs() <= 3e-6 * sample.value,
                    "{value} {sample:?}\n{model}"
                );
                ranges += 1;
            }
        }
    }
    assert!(divided > 15 && ranges > 60, "only {divided} and {ranges}");
}

#[test]
fn a_closed_form_gives_the_fraction_of_each_valuation() {
    let mut proper = 0;
    for seed in 0..80 {
        let random = &mut Rng::with_seed(seed);
        let model = untimed("dtmc", &PLAIN, random).replace("[0,0.8]", "[0.1,0.8]");
        let value = pick(
            random,
            &["P=? [ F s=3 ]", "P=? [ G s<4 ]", "P=? [ F<=3 s>2 ]", "R=? [ F s>2 ]", "R=? [ C<=2 ]"],
        );
        let Some(form) = ask(&model, value, &["--exact"]).exact else { continue };
        let point = [0; 2].map(|_| Rational::new(random.i32(2..10), 13));
        let [direct, substituted] =
            [value, &form].map(|it| fixed(&model, it, &["a", "b"], &point, &["--exact"]).exact);
        assert!(
            direct.is_some() && direct == substituted,
            "{form} is {substituted:?}, not {direct:?}\n{value}\n{model}"
        );
        proper += usize::from(form.contains("/("));
    }
    assert!(proper > 15, "only {proper}");
    let cancelling =
        module("dtmc const double w;", "[] s=0 -> w*w : (s'=1) + w-w*w : (s'=2) + 1-w : true;", "");
    assert_eq!(ask(&cancelling, "P=? [ F s=1 ]", &[]).exact.unwrap(), "w");
    let choosing = ask(
        &cancelling.replace("dtmc", "mdp").replace("true;", "true; [] s=0 -> (s'=2);"),
        "Pmax=? [ F s=1 ]",
        &["--exact"],
    );
    assert_eq!((choosing.exact, choosing.caveats.last().unwrap().code()), (None, "no-exact-value"));
}

fn timed(declarations: &str, weights: &[&str], random: &mut Rng) -> String {
    let mut text = format!(
        "pta const int T; // @param T in [1,5]\n{declarations}\nmodule m s : [0..4]; x : clock; y : clock;\n"
    );
    let limits: &[&str] =
        if declarations.contains('D') { &["T", "D", "2", "T+1", "D/2"] } else { &["T", "2", "T+1", "3"] };
    let tops = [0; 3].map(|_| pick(random, limits));
    text += &format!(
        "invariant (s=0 => x<={}) & (s=1 => x<={}) & (s=2 => x<={}) endinvariant\n",
        tops[0], tops[1], tops[2]
    );
    for state in [0, 1, 2, random.usize(..3), random.usize(..3)].into_iter().enumerate() {
        let (clock, op) = (pick(random, &["x", "y"]), pick(random, &["<", "<=", ">=", ">", "="]));
        let guard = if state.0 < 3 {
            format!("x>={}", tops[state.1])
        } else {
            format!("x>=1 & {clock}{op}{}", pick(random, limits))
        };
        let update =
            |it: &mut Rng| format!("(s'={}) & (x'=0){}", it.usize(..5), pick(it, &["", "", " & (y'=0)"]));
        text += &format!("[] s={} & {guard} -> {};\n", state.1, command(random, weights, update));
    }
    text + "endmodule\n"
}

const PATHS: [&str; 5] = ["F s=3", "F<=6 s=3", "F<2*T s>2", "G s!=4", "F s=3 & y<=4"];

#[test]
fn pieces_over_timing_parameters_agree_with_single_valuations() {
    let mut varied = 0;
    for seed in 0..70 {
        let random = &mut Rng::with_seed(seed);
        let (declaration, names) = [("", &["T"][..]), ("const int D; // @param D in [2,4]", &["T", "D"])]
            [usize::from(seed % 3 == 0)];
        let model = timed(declaration, &["0.5;0.5", "0.2;0.3;0.5", "[0.2,0.6];[0.3,0.9]"], random);
        let value = format!("P{}=? [ {} ]", pick(random, &["min", "max", "maxmin"]), pick(random, &PATHS));
        let answer = ask(&model, &value, &["--timeout", "1"]);
        let Value::Pieces(pieces) = answer.value else { continue };
        let bound = format!("({value}) > 0.31");
        let met = ask(&model, &bound, &["--timeout", "1"]).value;
        for step in 0..14 {
            let parts = [1, 2, 3, 4, 7][step % 5];
            let point = [(1, 5), (2, 4)]
                .map(|(low, high)| Rational::new(random.i32(low * parts..=high * parts), parts));
            let point = &point[..names.len()];
            let own: Vec<_> = pieces.iter().filter(|it| it.set.contains(point)).collect();
            assert!(
                own.len() == 1 || own.is_empty() && answer.status != Status::Complete,
                "{value} at {point:?}\n{model}"
            );
            let (Some(own), Value::Number(there)) =
                (own.first(), fixed(&model, &value, names, point, &[]).value)
            else {
                continue;
            };
            assert!(
                own.quantity.lower <= there.upper && there.lower <= own.quantity.upper,
                "{value} at {point:?}\n{model}"
            );
            if let Value::Valuations { inner, outer } = &met {
                let holds = there.lower > 0.31;
                assert!(
                    inner.contains(point) <= holds && holds <= outer.contains(point),
                    "{bound} at {point:?}\n{model}"
                );
            }
        }
        varied += usize::from(pieces.len() > 1);
    }
    assert!(varied > 15, "only {varied}");
}

#[test]
fn regions_over_times_and_probabilities_agree_with_single_valuations() {
    let mut divided = 0;
    for seed in 0..50 {
        let random = &mut Rng::with_seed(seed);
        let weights = ["p;1-p", "0.5;0.5", "[p/2,p];[0.1,1]", "p/(1+p);1/(1+p)"];
        let mut model =
            timed("const double p; // @param p in [0.1,0.9]", &weights, random).replace("[] s=0", "[go] s=0");
        model += &format!(
            "module n t : bool; [go] true -> {}; endmodule",
            command(random, &weights, |it| format!("(t'={})", it.bool()))
        );
        let (optimum, goal) =
            (pick(random, &["min", "max", "maxmin", "minmax"]), pick(random, &["s>2", "s>2 & t"]));
        let property = format!("(P{optimum}=? [ F<=6 {goal} ]) > 0.31");
        divided +=
            usize::from(model.contains("p :") && assert_regions(&model, &property, &["T", "p"], random));
    }
    assert!(divided > 5, "only {divided}");
}

#[test]
fn graph_rules_have_pieces_too() {
    let rules = std::fs::read_to_string(crate::root().join("examples/shuttles.ptgts")).unwrap();
    let rules = rules.replace("SHUTTLES = 2;", "SHUTTLES = 2; const int T;").replace("s.c <= 3", "s.c <= T");
    let ask = |flags: &[&str]| {
        let flags = [flags, &["--property", "Pmin=? [ F<=14 \"delivered\" ]"]].concat();
        report("m.ptgts", &rules, &flags).answers.pop().unwrap().value
    };
    let Value::Pieces(pieces) = ask(&["--param", "T in [3,3.2]"]) else { panic!() };
    for time in ["3", "3.1", "3.2"] {
        let Value::Number(there) = ask(&["--const", &format!("T={time}")]) else { panic!() };
        let own = pieces.iter().find(|it| it.set.contains(&[time.parse().unwrap()])).unwrap().quantity;
        assert!(own.lower <= there.upper && there.lower <= own.upper, "{time}: {own:?} {there:?}");
    }
}

#[test]
fn cells_that_never_end_give_a_partial_answer() {
    let retry = "pta const int T; // @param T in [0,4]\n module m done : bool; x : clock; invariant !done => x<=T endinvariant
        [] !done & x>=T -> 0.5 : (done'=true) + 0.5 : (x'=0); endmodule";
    let answer = ask(retry, "P>=0.75 [ F<=4 done ]", &["--timeout", "1"]);
    let Value::Valuations { inner, outer } = answer.value else { panic!("{answer:?}") };
    assert!(answer.status != Status::Complete && inner.contains(&[2.into()]) && !outer.contains(&[3.into()]));
    assert_eq!(
        ask(retry, "Pmin=? [ F<=4 done ]", &["--param", "T in [2,5]"]).summary,
        "= 0 if T > 4, 0.5 if 2 < T & T <= 4, 0.75 if T = 2"
    );
}

#[test]
fn quantifiers_are_joined_as_sets() {
    let chain = module("dtmc const double p;", "[] s=0 -> p : (s'=1) + 1-p : (s'=2); [] s>0 -> true;", "");
    let race = module(
        "pta const int d;",
        "x : clock; invariant s=0 => x<=d endinvariant [] s=0 & x>=2 -> 0.5 : (s'=1) + 0.5 : (s'=2); [] s=0 & x>=5 -> (s'=3);",
        "",
    );
    for (model, property, answer) in [
        (&chain, "E [ F s=1 ] & E [ F s=2 ]", "0 < p & p < 1"),
        (&chain, "E [ F s=1 ] => A [ G s!=2 ]", "p = 0 | p = 1"),
        (&race, "E [ F s=1 ] & !E [ F s=3 ]", "2 <= d & d < 5"),
        (&race, "A [ G s!=3 ] & (Pmax=? [ F s=2 ]) < 0.5", "d < 2"),
    ] {
        assert_eq!(verdicts(&check(model, &["--property", property])).pop().unwrap(), answer, "{property}");
    }
}

#[test]
fn a_ratio_is_consistent_where_it_has_a_value_and_is_implemented_by_it() {
    let model = module(
        "dtmc const double a; const double b;",
        "[] s=0 -> a/(a+b) : (s'=1) + b/(a+b) : (s'=2); [] s>0 -> true;",
        "",
    );
    assert_eq!(verdicts(&check(&model, &["--property", "E [ F s=1 ]"])), ["a + b > 0", "a > 0"]);
    let pinned =
        check(&model, &["--param", "a in [0.1,0.1]", "--param", "b in [0.4,0.4]", "--implementation"]);
    assert!(pinned.to_string().contains("0.8 : "), "{pinned}");
}

#[test]
fn a_reward_is_found_where_an_interval_starts_at_zero() {
    let with = |failed: &str| {
        module(
            "dtmc",
            &format!("[] s=0 -> [0,0.2] : (s'=1) + [0.8,1] : (s'=2); [] s=1 -> (s'={failed});"),
            "rewards s<2 : 1; endrewards",
        )
    };
    let value =
        |failed, property| check(&with(failed), &["--exact", "--property", property])["results"][1].clone();
    assert_eq!(
        ["Rmin=? [ F s=2 ]", "Rmax=? [ F s=2 ]"].map(|it| value("0", it)["exact"].clone()),
        ["1", "3/2"]
    );
    assert_eq!(value("1", "Rmax=? [ F s=2 ]")["value"], "Infinity");
    assert_eq!(value("1", "Rmin=? [ F s=2 ]")["status"], "unsupported");
}

#[test]
fn a_constant_in_a_reward_alone_needs_a_range_or_a_value() {
    let model = module(
        "dtmc const double fee;",
        "[] s=0 -> (s'=1);",
        "rewards s=0 : fee; endrewards // @check R=? [ F s=1 ]",
    );
    let last = |flags| check(&model, flags)["results"].as_array().unwrap().last().unwrap().clone();
    assert_eq!(last(&[])["needs"], json!(["fee"]));
    assert_eq!(
        last(&["--param", "fee in [2,30]"])["best"],
        json!({"valuation": {"fee": "30"}, "value": 30.0})
    );
}

#[test]
fn only_the_events_of_the_set_need_both_processes() {
    let holds = |set: &str| {
        let text = format!(
            "P = a -> b -> Skip; Q = b -> a -> Skip; S = P [| {{{set}}} |] Q; #assert S deadlockfree;"
        );
        entry("m.csp", &text, &[])["results"][0]["holds"].clone()
    };
    assert_eq!(["a", "b", "a, b"].map(holds), [true, true, false]);
}
