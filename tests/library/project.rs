//! What a program sees of `paramata-project`: where files come from, and the types of answers.

use paramata_project::engine::Status;
use paramata_project::engine::model::Stop;
use paramata_project::{Options, Position, Project, Severity, Value};

use crate::common::root;
use crate::{ENDLESS, example, options, report};

const COIN: &str = "dtmc\nconst double p;\nmodule coin heads : bool;\n\
    [] !heads -> p : (heads'=true) + 1-p : true; [] heads -> true;\nendmodule\n";

const AUTOMATON: &str = "var x : clock; p : parameter;\nautomaton a actions : ;\n\
    loc start: invariant True when x = p & p >= 2 goto goal;\naccepting loc goal: invariant True\nend\n\
    init := { discrete = loc[a] := start; continuous = x = 0 & p >= 0; }\nend";

#[track_caller]
fn value(file: (&str, &str), property: &str, flags: &[&str]) -> Value {
    Project::in_memory([file]).ask(file.0, property, &options(flags)).unwrap().value
}

#[test]
fn each_kind_of_answer_has_its_type() {
    let (coin, fair) = (("coin.prism", COIN), &["--const", "p=1/2"]);
    assert_eq!(value(coin, "P>0.75 [ F<=2 heads ]", fair), Value::Truth(false));
    assert!(matches!(value(coin, "P=? [ X heads ]", fair), Value::Number(it) if it.value == Some(0.5)));
    assert!(matches!(value(coin, "P>0.5 [ X heads ]", &[]), Value::Regions(_)));
    let Value::Valuations { inner, outer } = value(coin, "E [ F heads ]", &[]) else { panic!() };
    assert_eq!([inner.to_string(), outer.to_string()], ["p > 0", "p > 0"]);
    assert!(matches!(value(("a.imi", AUTOMATON), "#synth EFpmin(accepting, p)", &[]), Value::Optimum(_)));
}

#[test]
fn an_answer_that_is_cut_short_claims_nothing() {
    let answer =
        report("m.prism", ENDLESS, &["--memory", "4", "--property", "A [ G x>=0 ]"]).answers.remove(0);
    assert_eq!((answer.status, answer.value), (Status::Partial(Stop::Memory), Value::Unknown));
    assert!(answer.reason.is_some());
}

#[test]
fn a_folder_in_memory_has_its_pairs_and_includes() {
    let (declarations, rest) = AUTOMATON.split_once('\n').unwrap();
    let project = Project::in_memory([
        ("models/coin.prism", COIN),
        ("models/coin.pctl", "\"up\": E [ F heads ]"),
        ("models/timed/a.imi", &format!("#include \"../parts/names.imi\";\n{rest}")),
        ("models/parts/names.imi", declarations),
        ("models/timed/a.imiprop", "property := #synth EF(accepting);"),
        ("elsewhere/coin.prism", COIN),
    ]);
    let reports = project.check(["models"], &Options::default()).unwrap();
    let answers: Vec<_> = (reports.iter())
        .flat_map(|it| it.answers.iter().map(|answer| (it.path.to_str().unwrap(), &*answer.summary)))
        .collect();
    assert_eq!(answers, [("models/coin.prism", "true iff p > 0"), ("models/timed/a.imi", "true iff p >= 2")]);
    assert_eq!(reports[0].answers[0].name.as_deref(), Some("up"));
}

#[test]
fn memory_and_disk_give_the_same_report_and_keep_apart() {
    let (path, options) = (root().join("examples/running-example.prism"), Options::default());
    let check = |project: Project| project.check([&path], &options).map(|mut it| it.remove(0).json);
    let on_disk = check(Project::on_disk()).unwrap();
    assert_eq!(check(Project::in_memory([(&path, example("running-example.prism"))])), Ok(on_disk));
    let missing = check(Project::in_memory([("other.prism", COIN)])).unwrap_err();
    assert!(missing.to_string().contains("running-example.prism"), "{missing}");
}

#[test]
fn a_fault_is_a_diagnostic_and_keeps_a_question_from_being_asked() {
    let text = COIN.replace("[] heads", "[] head");
    let found = report("coin.prism", &text, &[]).diagnostics.remove(0);
    assert_eq!((found.code, found.severity), ("unknown-name", Severity::Error));
    assert_eq!([found.start, found.end], [49, 53].map(|column| Position { line: 4, column }));
    let ask = |text: &str, property| {
        Project::in_memory([("coin.prism", text)]).ask("coin.prism", property, &Options::default())
    };
    assert!(ask(&text, "E [ F heads ]").unwrap_err().to_string().starts_with("coin.prism:4:49: "));
    assert!(ask(COIN, "E [ F tails ]").unwrap_err().to_string().contains("tails"));
    assert!(ask(COIN, "E [ F heads ]; E [ F !heads ]").is_err());
}

#[test]
fn options_that_make_no_sense_are_errors() {
    let project = Project::in_memory([("coin.prism", COIN)]);
    for flags in [["--const", "p"], ["--const", "q=1"], ["--coverage", "1.5"], ["--coverage", "NaN"]] {
        assert!(project.check(["coin.prism"], &options(&flags)).is_err(), "{flags:?}");
    }
}
