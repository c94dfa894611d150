//! Answers as tests: `@expect`, `RESULT`, `paramata test` and `--require-answers`.

use serde_json::json;

use crate::cursor::Cursor;
use crate::{Folder, check, example, findings};

/// The chance of N heads in a row.
const HEADS: &str = "dtmc\nconst int N;\nmodule m\n  s : [0..N];\n  tail : bool;\n  \
                     [] !tail & s<N -> 0.5 : (s'=s+1) + 0.5 : (tail'=true);\n  [] tail | s=N -> true;\nendmodule\n";

/// The codes of the diagnostics of a property file, for N = 2.
fn codes(properties: &str) -> Vec<String> {
    let entry = Folder::with(&[("m.pm", HEADS), ("m.pctl", properties)])
        .json(&["m.pctl", "--const", "N=2"])
        .remove(0);
    findings(&entry).iter().map(|it| it.split(' ').nth(1).unwrap().to_owned()).collect()
}

#[test]
fn an_answer_that_contradicts_its_expectation_is_reported() {
    for met in [
        "@expect 0.25",
        "@expect 1/2^N",
        "@expect ~0.3",
        "RESULT: 0.250001 or so",
        "RESULT: ?",
        "RESULT: Error",
    ] {
        assert_eq!(codes(&format!("// {met}\nP=? [ F s=N ]")), [""; 0], "{met}");
    }
    for missed in [
        "@expect 0.2501",
        "@expect true",
        "@expect ~0.4",
        "RESULT: 0",
        "RESULT (N=2): Infinity",
        "@expect [0, 0.25]",
    ] {
        assert_eq!(codes(&format!("// {missed}\nP=? [ F s=N ]")), ["unexpected-result"], "{missed}");
    }
}

#[test]
fn a_property_that_is_false_as_expected_does_not_fail() {
    assert_eq!(codes("P>0.5 [ F s=N ]"), ["property-fails"]);
    assert_eq!(codes("// RESULT: false\nP>0.5 [ F s=N ]"), [""; 0]);
    assert_eq!(codes("// @expect true\nP>0.5 [ F s=N ]"), ["unexpected-result"]);
}

#[test]
fn the_first_expectation_that_applies_to_its_own_property_counts() {
    for quiet in [
        "// RESULT (N=3): 0.125\n// RESULT (N=2): 0.25\n// RESULT: 9\nP=? [ F s=N ]",
        "// @expect (other.pm): 9\nP=? [ F s=N ]",
        "P=? [ F s=N ]; // @expect 0.25\nP=? [ F s=1 ];",
        "// RESULT: 9\n// P=? [ F tail ]\n\nP=? [ F s=N ]",
        "// RESULT: 9\nconst K = 1;\nP=? [ F s=N ]",
        "// The RESULT of this is small.\n// RESULT: rather small\nP=? [ F s=N ]",
        "// RESULT: 9\nS=? [ s=N ]",
    ] {
        assert_eq!(codes(quiet), [""; 0], "{quiet}");
    }
    for ignored in [
        "P=? [ F s=N ]\n// @expect 0.25",
        "// @expect small\nP=? [ F s=N ]",
        "// @expect (N=x): 1\nP=? [ F s=N ]",
    ] {
        assert_eq!(codes(ignored), ["invalid-annotation"], "{ignored}");
    }
}

#[test]
fn constraints_are_compared_as_sets_within_the_ranges() {
    let verdict = |expected: &str, property: &str| {
        let model = "dtmc const double p; const double q; module m s : [0..2];\n\
                     [] s=0 -> [0,p] : (s'=1) + [0,q] : (s'=2); [] s>0 -> true; endmodule";
        let entry = check(&format!("{model}\n// @expect {expected}\n// @check {property}"), &[]);
        (
            entry["results"][1]["as_expected"].as_bool(),
            entry["diagnostics"][0]["message"].as_str().map(str::to_owned),
        )
    };
    assert_eq!(verdict("!(2*q + 2*p < 2) & p != 0 & q <= 7", "E [ F s=1 ]"), (Some(true), None));
    let (is_met, message) = verdict("p + q >= 1", "E [ F s=1 ]");
    assert!(
        is_met == Some(false)
            && message
                .unwrap()
                .ends_with("With p = 0, q = 1 the property is false, and is expected to be true.")
    );
    assert_eq!(verdict("p*q > 0", "E [ F s=1 ]").0, None);

    let boxes = |expected: &str| {
        let model = "dtmc const double p; module m s : [0..2]; [] s=0 -> p : (s'=1) + 1-p : (s'=2); [] s>0 -> true; endmodule";
        check(&format!("{model}\n// @expect {expected}\n// @check P>=0.5 [ F s=1 ]"), &[])["results"][1]["as_expected"].clone()
    };
    assert_eq!((boxes("p >= 0.5"), boxes("p >= 0.7")), (json!(true), json!(false)));
}

#[test]
fn test_takes_constants_from_results_and_args_and_fails_on_a_mismatch_or_no_answer() {
    let test = |properties: &str, args: &str, options: &[&str]| {
        let folder = Folder::with(&[("m.pm", HEADS), ("m.pctl", properties), ("m.pctl.args", args)]);
        let (status, printed) = folder.command(&[&["test", "."], options].concat());
        (status, printed.lines().last().unwrap().to_owned())
    };
    let listed = "// RESULT (N=1): 0.5\n// RESULT (N=3): 0.125\nP=? [ F s=N ]\n// RESULT: true\nP>0 [ F s=N ]\nS=? [ tail ]";
    assert_eq!(test(listed, "", &[]), (0, "4 passed, 0 failed.".to_owned()));
    assert_eq!(
        test(listed, "", &["--const", "N=3"]),
        (0, "2 passed, 0 failed, 1 for other values or models.".to_owned())
    );
    assert_eq!(test(&listed.replace("0.125", "0.25"), "", &[]), (1, "3 passed, 1 failed.".to_owned()));
    assert_eq!(test(listed, "", &["--require-answers"]).0, 1);
    assert_eq!(
        test("// RESULT: 1/2^N\nP=? [ F s=N ]", "-const N=1:3", &[]),
        (0, "3 passed, 0 failed.".to_owned())
    );
    for failing in [
        "// RESULT: 0.5\nP=? [ F s=N ]",
        "// RESULT (N=1): 0.5\nS=? [ tail ]",
        "// RESULT (N=1): much\nP=? [ F s=N ]",
    ] {
        assert_eq!(test(failing, "", &[]), (1, "0 passed, 1 failed.".to_owned()), "{failing}");
    }
    assert_eq!(test("// RESULT (N=1): Error\nP=? [ F nope ]", "", &[]).0, 0);
    assert!(matches!(test("P=? [ F s=N ]", "", &[]), (1, it) if it.contains("Nothing was compared")));
    let fair =
        Folder::with(&[("m.pm", HEADS), ("m.pctl", "// RESULT: 1\nP=? [ F s=N ]"), ("m.pctl.args", "-fair")]);
    assert_eq!(findings(&fair.json(&["m.pm", "--const", "N=2"])[0]), [""; 0]);
    let unpaired = Folder::with(&[("m.pctl", "// @expect 1\nP=? [ F s=1 ]")]).command(&["test", "m.pctl"]);
    assert!(unpaired.0 == 1 && unpaired.1.contains("no model goes with it"), "{unpaired:?}");
}

#[test]
fn update_writes_what_test_then_passes_in_every_language() {
    let names = [
        "running-example.prism",
        "timed-example.prism",
        "retransmission.prism",
        "lossy-channel.prism",
        "lossy-channel.props",
    ];
    let others = ["weather.pimc", "gossip.ptgts", "fischer.rts", "watchdog.imi", "watchdog-quiet.imiprop"];
    let folder = Folder::with(&[
        ("heads.pm", &format!("// @const N = 2\n{HEADS}// @check P=? [ F s=N ]")),
        ("two.csp", "P = a -> P; #assert P deadlockfree; #assert P deadlockfree;"),
    ]);
    names
        .iter()
        .chain(&others)
        .for_each(|name| folder.write(name, example(name).replace('\n', "\r\n").as_bytes()));
    folder.write(
        "checked.imi",
        format!("{}(* @check #synth EF(loc[Watchdog] = barking) *)", example("watchdog.imi")).as_bytes(),
    );
    assert_eq!(folder.command(&["export", "heads.pm", "--to", "jani", "-o", "heads.jani"]).0, 0);
    let results = || {
        folder
            .json(&["."])
            .iter()
            .map(|it| it["results"].as_array().unwrap().clone())
            .collect::<Vec<_>>()
            .concat()
    };
    let before = results();

    assert_eq!(folder.command(&["test", ".", "--update"]).0, 0);
    let (after, (status, printed)) = (results(), folder.command(&["test", ".", "--quiet"]));
    let properties: Vec<_> = after.iter().filter(|it| it["kind"] == "property").collect();
    // The expected reward in `retransmission.prism` has only bounds over its parameter.
    let written = properties.len() - 1;
    assert_eq!((status, printed, after.len()), (0, format!("{} passed, 0 failed.\n", written), before.len()));
    assert!(folder.read("heads.jani").contains("\"comment\": \"@expect 0.25\""));
    assert!(folder.read("watchdog-quiet.imiprop").contains("(* @expect job + 2 < patience *)\r\nproperty"));
    assert!(folder.command(&["test", ".", "--update"]).1.ends_with(" 0 failed.\n"));

    folder.write("heads.pm", folder.read("heads.pm").replace("N = 2", "N = 3").as_bytes());
    assert_eq!(folder.command(&["test", "heads.pm"]).0, 1);
    folder.command(&["test", "heads.pm", "--update"]);
    assert!(folder.read("heads.pm").ends_with("endmodule\n// @expect 0.125\n// @check P=? [ F s=N ]"));
}

#[test]
fn update_keeps_apart_the_models_of_a_shared_file_and_the_values_of_options() {
    let folder = Folder::with(&[
        ("heads.pctl", "P=? [ F s=N ]\n"),
        ("heads1.pm", HEADS),
        ("heads2.pm", &HEADS.replace("0.5", "0.1").replacen("0.1", "0.9", 1)),
    ]);
    folder.command(&["test", ".", "--update", "--const", "N=2"]);
    assert_eq!(
        folder.read("heads.pctl"),
        "// @expect (heads1.pm, N=2): 0.25\n// @expect (heads2.pm, N=2): 0.81\nP=? [ F s=N ]\n"
    );
    assert_eq!(folder.command(&["test", ".", "-q"]), (0, "2 passed, 0 failed.\n".to_owned()));
}

#[test]
fn a_fix_writes_the_answer_and_a_rename_takes_the_expectation_along() {
    let model = format!("// @const N = 2\n{HEADS}");
    for (text, fixed) in [
        ("  \"a\": ‸P=? [ F s=N ];", "  // @expect 0.25\n  \"a\": P=? [ F s=N ];"),
        ("// RESULT (N=2): 0.3 by hand\n‸P=? [ F s=N ]", "// RESULT (N=2): 0.25 by hand\nP=? [ F s=N ]"),
    ] {
        let mut cursor = Cursor::new(&[("m.pctl", text), ("m.pm", &model)]);
        cursor.client.settled_hints("m.pctl");
        let fixes = cursor.list("codeAction", json!({"context": {"diagnostics": []}}));
        assert_eq!((fixes.len(), &fixes[0]["title"]), (1, &json!("Expect 0.25")));
        assert_eq!(cursor.apply(&fixes[0]["edit"]), [fixed]);
    }
    let mut cursor = Cursor::new(&[("m.pctl", "// RESULT (N=2): 1/2^N\nP=? [ F s=‸N ]"), ("m.pm", &model)]);
    let edit = cursor.call("rename", json!({"newName": "K"}))["result"].clone();
    assert_eq!(cursor.apply(&edit)[0], "// RESULT (K=2): 1/2^K\nP=? [ F s=K ]");
}

#[test]
fn require_answers_fails_on_what_is_unsupported_partial_or_never_asked() {
    let model = format!("// @const N = 2\n{HEADS}");
    let statuses = |files: &[(&str, &str)], arguments: &[&str]| {
        let folder = Folder::with(
            &[&[("m1.pm", &*model), ("m2.pm", "dtmc module m t : bool; endmodule")], files].concat(),
        );
        [&[][..], &["--require-answers"]]
            .map(|flag| folder.command(&[&["check"], arguments, flag].concat()).0)
    };
    assert_eq!(statuses(&[("m1.pctl", "P=? [ F tail ]")], &["."]), [0, 0]);
    assert_eq!(statuses(&[("m1.pctl", "P=? [ F tail ]")], &[".", "--static"]), [0, 1]);
    assert_eq!(statuses(&[("m1.pctl", "S>2/3 [ tail ]")], &["m1.pm", "--deny-warnings"]), [0, 1]);
    assert_eq!(statuses(&[("lost.pctl", "E [ F gone ]")], &["."]), [0, 1]);
    assert_eq!(statuses(&[("lost.pctl", "E [ F gone ]")], &["m1.pm"]), [0, 1]);
    assert_eq!(statuses(&[("m.pctl", "E [ F tail ]")], &["m2.pm"]), [0, 1]);
    let endless = format!("{}// @check A [ G x>=0 ]", crate::ENDLESS);
    assert_eq!(statuses(&[("e.pm", &endless)], &["e.pm", "--timeout", "0.1"]), [0, 1]);
}
