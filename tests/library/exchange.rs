//! Exports, judged by checking them again.

use serde_json::{Value, json};

use crate::{ENDLESS, Folder, example};

/// Two coins that are tossed together, with labels, rewards and a name that JANI needs for both.
const COINS: &str = r#"mdp
const int N;
global spent : [0..1];
module a x : [0..N]; [toss] x<N -> 1/3 : (x'=x+1) + 2/3 : true; [] x=0 & spent=0 -> (spent'=1) & (x'=1); endmodule
module b y : bool; [toss] true -> 0.5 : (y'=true) + 0.5 : (y'=false); endmodule
label "y" = x=N & y;
rewards "cost" [toss] true : pow(2, x); [] true : 1; x=0 : 0.5; endrewards
// @check "luck": Pmax=? [ F "y" ]
// @check Pmin=? [ x<2 U<=3 x=2 ]
// @check Pmin=? [ X x=1 ]
// @check Pmax=? [ G<3 x=0 ]
// @check Pmax=? [ !y W x=1 ]
// @check R{"cost"}min=? [ F x=N ]
// @check Rmax=? [ C<=2 ]
// @check Rmax=? [ I=1 ]
// @check P>0.4 [ F "y" ]
// @check filter(count, P>=1 [ F y ])
// @check 1 - Pmax=? [ F[1,2] y ]
// @check A [ G x<=N ]
"#;

/// A message is sent after 1 or 2 units of time, until it arrives.
fn sender(arrives: &str, is_lost: &str) -> String {
    format!(
        "pta\nconst double p;\nmodule m s : [0..1]; x : clock; invariant s=0 => x<=2 endinvariant\n\
        [send] s=0 & x>=1 -> {arrives} : (s'=1) + {is_lost} : (x'=0);\nendmodule\nlabel \"done\" = s=1;\n\
        // @check Pmax=? [ F<=2 \"done\" ]\n// @check Pmin=? [ F<=2 \"done\" ]\n"
    )
}

#[test]
fn an_export_has_the_answers_of_its_original() {
    let folder = Folder::with(&[("m.prism", COINS)]);
    let original = folder.answers(&["m.prism", "--const", "N=2"]);
    assert_eq!((&original[0], &original[5]), (&json!(0.5), &json!(7.5)));
    assert!(!original.as_array().unwrap().iter().any(Value::is_string), "{original}");
    for format in ["prism", "jani"] {
        folder.exported(format, &["m.prism", "--const", "N=2"]);
        let file = format!("out.{format}");
        assert_eq!(folder.answers(&[&file]), original, "{format}");
        assert_eq!(folder.json(&[&file])[0]["results"][0]["name"], "luck");
    }
    folder.refuses(&["m.prism", "--to", "jani"], "a value is needed for `N`");
}

#[test]
fn what_is_not_computed_is_still_exported_for_prism() {
    let asked = [
        "P=? [ !(F (G (!x))) ]",
        "P>0.5 [ (X x) & ((X x) U<=3 (x)) ]",
        "S=? [ x ]",
        "R{\"r\"}=? [ C ]",
        "R{\"r\"}=? [ S ]",
        "R{\"r\"}=? [ X (X x) ]",
        "filter(range, P=? [ X x ], true)",
    ];
    let checks: String = asked.iter().map(|it| format!("// @check {it}\n")).collect();
    let model = "dtmc module m x : bool; [] true -> (x'=!x); endmodule rewards \"r\" x : 1; endrewards";
    let folder = Folder::with(&[("m.prism", &format!("{model}\n{checks}"))]);
    let exported = folder.exported("prism", &["m.prism"]);
    assert_eq!(exported.lines().filter_map(|it| it.strip_prefix("// @check ")).collect::<Vec<_>>(), asked);
}

#[test]
fn hiding_and_renaming_become_synchronisation_vectors() {
    let model = "dtmc\nmodule a x : bool; [u] !x -> (x'=true); endmodule\nmodule b y : bool; [v] !y -> (y'=true); endmodule\n\
        module c z : bool; [v] !z -> (z'=true); endmodule\nsystem (a {u<-v} || b) / {v} || c endsystem\n\
        rewards [v] true : 1; [] true : 10; endrewards\n// @check P=? [ X x & y & !z ]\n// @check R=? [ F x & z ]\n";
    let folder = Folder::with(&[("m.prism", model)]);
    folder.exported("jani", &["m.prism"]);
    assert_eq!(folder.answers(&["out.jani"]), json!([0.5, 11.0]));
}

#[test]
fn parameters_keep_their_ranges_and_intervals_stay_in_prism() {
    let folder =
        Folder::with(&[("m.prism", &example("running-example.prism")), ("t.prism", &sender("p", "1-p"))]);
    folder.exported("prism", &["m.prism"]);
    assert_eq!(folder.answers(&["out.prism"]), folder.answers(&["m.prism"]));
    folder.refuses(&["m.prism", "--to", "jani"], "JANI has no intervals");
    folder.exported("jani", &["t.prism", "--param", "p in [0.25,0.5]"]);
    assert_eq!(folder.json(&["out.jani"])[0]["domain"], "0.25 <= p & p <= 0.5");
}

#[test]
fn corners_keep_the_least_and_the_greatest_probability() {
    let model = sender("[0.6,1]", "[0.1,0.5]") + "// @check Pmaxmin=? [ F<=2 \"done\" ]\n";
    let folder = Folder::with(&[("m.prism", &model), ("open.prism", &sender("[p,1]", "[0.1,0.5]"))]);
    for format in ["prism", "jani"] {
        folder.exported(format, &["m.prism", "--const", "p=0"]);
        assert_eq!(folder.json(&[&format!("out.{format}")])[0]["formalism"], "PTA");
        assert_eq!(folder.answers(&[&format!("out.{format}")]), json!([0.99, 0.6]));
    }
    let notes = folder.export("prism", &["m.prism"]).unwrap().notes;
    assert!(notes.concat().contains("`Pmaxmin=? [ F<=2 \"done\" ]` is left out"));
    folder.refuses(&["open.prism", "--to", "prism"], "intervals with parameters");
    folder.refuses(&["open.prism", "--to", "prism", "--const", "p=0.95"], "admits no distribution");
    folder.refuses(
        &["open.prism", "--to", "prism", "--const", "p=0.95", "--method", "digital"],
        "admits no distribution",
    );
    folder.write(
        "idle.prism",
        model.replace("endmodule", "[] s=0 & x>=3 -> [0,0.5] : true; endmodule").as_bytes(),
    );
    folder.exported("prism", &["idle.prism", "--const", "p=0", "--method", "backward"]);
    assert_eq!(folder.answers(&["out.prism"]), json!([0.99]));
}

#[test]
fn a_finite_process_has_the_value_and_keeps_its_parameters() {
    let folder = Folder::with(&[("m.prism", &sender("p", "1-p")), ("untimed.prism", COINS)]);
    let cases = [
        ("Pmax=? [ F<=2 s=1 ]", json!(0.84)),
        ("Pmin=? [ F<=2 s=1 ]", json!(0.6)),
        ("P>0.7 [ F<=4 s=1 ]", json!(true)),
    ];
    for (method, format) in
        [("digital", "prism"), ("backward", "prism"), ("digital", "jani"), ("backward", "jani")]
    {
        for (property, value) in &cases {
            let text = folder.exported(format, &["m.prism", "--method", method, "--property", property]);
            assert!(text.contains("\"goal\"") && text.contains("mdp"), "{text}");
            assert_eq!(
                folder.answers(&[&format!("out.{format}"), "--const", "p=0.6"]),
                json!([value]),
                "{text}"
            );
        }
    }
    folder.refuses(
        &["m.prism", "--to", "prism", "--method", "digital", "--property", "E [ F s=1 ]"],
        "for a probability",
    );
    folder.refuses(&["untimed.prism", "--to", "prism", "--method", "digital", "--const", "N=1"], "no clocks");
}

#[test]
fn dot_shows_states_or_locations_up_to_a_limit() {
    let folder = Folder::with(&[("t.prism", &sender("[p,1]", "0.25")), ("endless.prism", ENDLESS)]);
    let text = folder.exported("dot", &["t.prism"]);
    for line in [
        r#"s0 [label="(s=0)\nx<=2", peripheries=2];"#,
        r#"s1 [label="(s=1)"];"#,
        r#"s0 -> m0 [label="[send]\nx>=1", arrowhead=none];"#,
        r#"m0 -> s1 [label="[p, 1]"];"#,
        r#"m0 -> s0 [label="0.25\nx := 0"];"#,
    ] {
        assert!(text.contains(line), "{line} is not in\n{text}");
    }
    folder.refuses(&["endless.prism", "--to", "dot"], "more than 10000 states");
}
