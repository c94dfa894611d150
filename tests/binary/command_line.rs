//! Options, exit statuses, output forms, and which files are read.

use serde_json::json;

use crate::{ENDLESS, Folder, check, example, findings, verdicts};

const COIN: &str = "dtmc\nconst double p;\nconst N;\nmodule m\n  s : [0..N];\n  [] s<N -> [0.2,p] : (s'=s+1) + [0,0.5] : true;\n  [] s=N -> true;\nendmodule\n";

#[test]
fn the_json_has_the_documented_shape() {
    let model = format!("{COIN}// é @ignored\n// @check \"e\": E [ F nope ]\n// @check \"top\": E [ F s=N ]");
    let output = Folder::with(&[("m.prism", &model)]).run(&[
        "m.prism",
        "--format",
        "json",
        "--const",
        "N=2",
        "--param",
        "p in [0.1,0.9]",
    ]);
    let reason = "the property has errors, or uses a definition that has; fix them first";
    let expected = json!({"version": 1, "files": [{
        "path": "m.prism", "language": "prism", "formalism": "PIMC", "states": 3,
        "parameters": [{"name": "p", "kind": "probability"}],
        "domain": "0.1 <= p & p <= 0.9",
        "diagnostics": [{"code": "unknown-name", "severity": "error", "message": "unknown name `nope`",
                         "path": "m.prism", "line": 10, "column": 22, "end_line": 10, "end_column": 26}],
        "results": [
            {"kind": "consistency", "status": "complete", "holds": true, "constraint": "p >= 0.5", "witness": {"p": "0.7"}},
            {"kind": "property", "name": "e", "query": "E [ F nope ]", "status": "unsupported", "reason": reason},
            {"kind": "property", "name": "top", "query": "E [ F s=N ]", "status": "complete", "holds": true,
             "constraint": "p >= 0.5", "witness": {"p": "0.7"},
             "trace": {"start": "(s=0)", "steps": [{"state": "(s=1)"}, {"state": "(s=2)"}]}}]}]});
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap(), expected);
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}

#[test]
fn the_text_shows_the_hints_beside_the_source() {
    let model = "dtmc\nconst N = 2*2;\nmodule m\n  [] true -> [0.5,1] : true + [0,0.2] : true;\nendmodule\n";
    let text = String::from_utf8(Folder::with(&[("m.prism", model)]).run(&["m.prism"]).stdout).unwrap();
    for line in [
        "1 | dtmc  ‹✓ IMC · consistent›",
        "2 | const N = 2*2;  ‹= 4›",
        "[0.5,1] : true + [0,0.2] : true;  ‹[0.5,1] is really [0.8,1]›",
    ] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn the_exit_status_tells_findings_from_bad_usage() {
    let folder = Folder::with(&[
        ("warns.prism", &example("running-example.prism")),
        ("fails.prism", "module"),
        ("notes.txt", ""),
    ]);
    let status = |arguments: &[&str]| folder.run(arguments).status.code().unwrap();
    assert_eq!(status(&["warns.prism"]), 0);
    assert_eq!(status(&["warns.prism", "--deny-warnings"]), 1);
    assert_eq!(status(&["warns.prism", "fails.prism"]), 1);
    for bad in [
        &["absent.prism"][..],
        &["notes.txt"],
        &["warns.prism", "--const", "p"],
        &["warns.prism", "--param", "p in [1,0]"],
        &[],
    ] {
        assert_eq!(status(bad), 2, "{bad:?}");
    }
    let slip = folder.run(&["warns.prism", "--const", "P=1"]);
    assert_eq!(
        String::from_utf8_lossy(&slip.stderr),
        "paramata: `P` is no undefined constant or parameter; did you mean `p`?\n"
    );
}

#[test]
fn options_override_annotations() {
    let model = format!("// @const N = 2, p = 0.1\n{COIN}");
    assert_eq!(verdicts(&check(&model, &[])), ["false"]);
    let entry = check(&model, &["--const", "N=5", "--param", "p in [0.6,1]"]);
    assert_eq!((verdicts(&entry), &entry["states"]), (vec!["true".to_owned()], &json!(6)));
}

#[test]
fn a_missing_constant_stops_analysis_but_is_no_error() {
    let entry = check(COIN, &[]);
    assert_eq!(
        (findings(&entry), verdicts(&entry)),
        (vec!["information missing-constant 3".to_owned()], vec!["unsupported".to_owned()])
    );
    assert_eq!(entry["parameters"], json!([{"name": "p", "kind": "probability"}]));
}

#[test]
fn property_files_find_their_models() {
    let model = format!("// @const N = 2\n{COIN}// @check E [ F s=0 ]");
    let folder = Folder::with(&[
        ("a.prism", &model),
        ("ab.prism", &model),
        ("ab.pctl", "E [ F s=1 ]"),
        ("other.props", "// @model a.prism\nE [ F s=2 ]"),
        ("deep/far.pctl", "// @model ../a.prism\n// @const N = 3\nE [ F s=3 ]"),
        ("deep/lost.pctl", "label \"top\" = s=N;\nE [ F s=4 ]"),
        ("Perl.pm", "package Perl;\n1;\n"),
        ("a.build.props", "<Project/>"),
    ]);
    let asked = |arguments: &[&str]| -> Vec<String> {
        let queries = |entry: &serde_json::Value| {
            entry["results"]
                .as_array()
                .unwrap()
                .iter()
                .filter_map(|it| it["query"].as_str())
                .collect::<String>()
        };
        folder
            .json(arguments)
            .iter()
            .map(|entry| {
                format!("{} {} {}", entry["path"].as_str().unwrap(), entry["states"], queries(entry))
            })
            .collect()
    };
    assert_eq!(asked(&["a.prism"]), ["a.prism 3 E [ F s=0 ]E [ F s=2 ]"]);
    assert_eq!(asked(&["ab.pctl"]), ["ab.prism 3 E [ F s=1 ]"]);
    assert_eq!(asked(&["a.prism", "--props", "deep/lost.pctl"]), ["a.prism 3 E [ F s=4 ]"]);
    assert_eq!(
        asked(&["a.prism", "--props", "deep/lost.pctl", "--property", "E [ F \"top\" ]"]),
        ["a.prism 3 E [ F \"top\" ]"]
    );
    assert_eq!(
        asked(&["."]),
        [
            "./a.prism 3 E [ F s=0 ]E [ F s=2 ]",
            "./a.prism 4 E [ F s=3 ]",
            "./ab.prism 3 E [ F s=0 ]E [ F s=1 ]",
            "./deep/lost.pctl null E [ F s=4 ]"
        ]
    );
    assert_eq!(findings(&folder.json(&["deep/lost.pctl"])[0]), ["information missing-model 1"]);
}

#[test]
fn a_property_file_that_nobody_named_cannot_fail_its_model() {
    let folder = Folder::with(&[
        ("m.prism", "module m x : bool; [] true -> true; endmodule"),
        ("old.pctl", "E [ F gone ]"),
    ]);
    assert_eq!(findings(&folder.json(&["m.prism"])[0]), ["warning unknown-name 1"]);
    for named in [&["old.pctl"][..], &["."], &["m.prism", "--props", "old.pctl"]] {
        assert_eq!(findings(&folder.json(named)[0]), ["error unknown-name 1"]);
    }
}

#[test]
fn files_are_read_as_people_save_them() {
    let examples =
        ["running-example.prism", "weather.pimc", "gossip.ptgts", "watchdog.imi", "watchdog-quiet.imiprop"];
    let mut files = examples.map(|name| (name, example(name))).to_vec();
    files.extend([
        ("running-example.props", "E [ F s=1 ]\n".to_owned()),
        ("whole.rts", "#include \"déjà vu.rts\";\n#assert P reaches set;\n".to_owned()),
        ("déjà vu.rts", "var x;\n#define set x == 1;\nP = Wait[1]; a{x = 1} -> Stop;\n".to_owned()),
    ]);
    let saved = |save: fn(&str) -> Vec<u8>| {
        let folder = Folder::with(&[]);
        for (name, text) in &files {
            let comment = match name {
                _ if name.contains(".imi") => "(* café *)",
                _ if name.contains(".pimc") => "# café",
                _ => "// café",
            };
            folder.write(name, &save(&format!("{comment}\n{text}").replace(|it| it > 'ÿ', "?")));
        }
        folder.json(&["."])
    };
    let expected = saved(|text| text.into());
    assert_eq!(expected.len(), 5);
    assert!(expected.iter().all(|entry| entry["results"][0]["status"] == "complete"));
    let ways: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.trim_end().replace("\n  ", "\n\t ").into(),
    ];
    for (way, save) in ways.into_iter().enumerate() {
        assert_eq!(saved(save), expected, "way {way}");
    }
}

#[test]
fn an_implementation_is_printed_on_request() {
    let entry = check(COIN, &["--const", "N=1,p=0.8", "--implementation"]);
    let text = entry["implementation"].as_str().unwrap();
    assert!(
        text.contains("// state=1 implements (s=1)")
            && text.contains("[] state=0 -> 7/11 : (state'=1) + 4/11 : (state'=0);"),
        "{text}"
    );
    let confirmed = check(text, &[]);
    assert_eq!((&confirmed["formalism"], &confirmed["diagnostics"]), (&json!("DTMC"), &json!([])));
}

#[test]
fn sarif_places_each_diagnostic_in_a_relative_uri() {
    let folder = Folder::with(&[("my models/m.prism", "dtmc\nconst a = b;\n")]);
    let output = folder.run(&["./my models", "--format", "sarif"]);
    let log: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        (output.status.code(), &run["tool"]["driver"]["rules"][0]["id"]),
        (Some(1), &result["ruleId"])
    );
    assert_eq!((&result["ruleId"], &result["level"]), (&"unknown-name".into(), &"error".into()));
    let region = serde_json::json!({"startLine": 2, "startColumn": 11, "endLine": 2, "endColumn": 12});
    let place = serde_json::json!({"artifactLocation": {"uri": "my%20models/m.prism"}, "region": region});
    assert_eq!(result["locations"][0]["physicalLocation"], place);
}

#[test]
fn shell_completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        let output = std::process::Command::new(crate::BINARY).args(["completions", shell]).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("deny-warnings"), "{shell}");
    }
}

#[test]
fn errors_stop_an_export_and_the_model_is_never_overwritten() {
    let folder =
        Folder::with(&[("bad.prism", "dtmc module m [] x=1 -> true; endmodule"), ("m.prism", ENDLESS)]);
    let output = folder.output(&["export", "bad.prism", "--to", "jani", "-o", "bad.jani"]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("unknown name `x`"));
    assert!(!folder.0.path().join("bad.jani").exists());
    assert_eq!(folder.command(&["export", "m.prism", "--to", "prism", "-o", "./m.prism"]).0, 2);
    assert_eq!(folder.read("m.prism"), ENDLESS);
    assert!(folder.output(&["export", "m.prism", "--to", "prism", "-o", "copy.prism"]).status.success());
    assert!(std::fs::read_to_string(folder.0.path().join("copy.prism")).unwrap().contains("[0.4,0.6]"));
}
