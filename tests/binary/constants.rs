//! Values for the constants that a model or a property lacks.

use serde_json::{Value, json};

use crate::client::Client;
use crate::cursor::{Cursor, strings};
use crate::{Folder, findings};

/// It has an error unless N is at least 3, and MAX is above N.
const COUNTER: &str = "dtmc\nconst int N;\nconst int MAX;\nmodule m\n  s : [3..N];\n  t : [0..MAX];\n  \
                       [] t=0 -> (t'=N+1);\n  [] t>0 -> true;\nendmodule\n";

fn fixes(files: &[(&str, &str)]) -> (Cursor, Vec<Value>) {
    let mut cursor = Cursor::new(files);
    let found = cursor.list("codeAction", json!({"context": {"diagnostics": []}}));
    (cursor, found)
}

fn first_title(files: &[(&str, &str)]) -> String {
    strings(&fixes(files).1, "title").remove(0)
}

#[test]
fn one_fix_gives_the_least_values_that_leave_no_error() {
    let (cursor, found) = fixes(&[("m.pm", &COUNTER.replace("int N", "int ‸N"))]);
    assert_eq!(found[0]["title"], "Add `@const N = 3, MAX = 4` (the least that leave no error)");
    let entry = crate::check(&cursor.apply(&found[0]["edit"])[0], &[]);
    assert_eq!(
        (findings(&entry), &entry["states"]),
        (vec!["information not-portable 6".to_owned()], &json!(2))
    );

    let large = "mdp const int ‸K; const bool b; module m s : [0..K] init 100; [] b | !b -> true; endmodule";
    assert!(first_title(&[("m.nm", large)]).contains("`@const K = 100, b = false`"));
    let hopeless = "mdp const int ‸K; module m s : [K..K-1]; endmodule";
    assert!(first_title(&[("m.nm", hopeless)]).contains("none were found"));
    assert_eq!(fixes(&[("m.pm", &COUNTER.replace("endmodule", "end‸module"))]).1.len(), 0);
}

#[test]
fn a_property_file_gives_its_own_constants_and_its_models_at_once() {
    let (cursor, found) = fixes(&[("m.pctl", "const int T;\n‸P=? [ F<=T t>0 ]\n"), ("m.pm", COUNTER)]);
    let written = cursor.apply(&found[0]["edit"]);
    assert_eq!(written, ["// @const N = 3, MAX = 4, T = 1\nconst int T;\nP=? [ F<=T t>0 ]\n"]);
    let entry = Folder::with(&[("m.pctl", &written[0]), ("m.pm", COUNTER)]).json(&["m.pm"]).remove(0);
    assert_eq!(entry["results"][0]["value"], 1.0);
}

#[test]
fn recorded_values_come_first_unless_they_leave_an_error() {
    let model = ("m.pm", &*COUNTER.replace("dtmc", "‸dtmc"));
    let results = "// RESULT (N=1,MAX=9): 1\n// RESULT (N=5,MAX=8): 1\nP=? [ F t>0 ]";
    assert_eq!(first_title(&[model, ("m.pctl", results)]), "Add `@const N = 5, MAX = 8` (from m.pctl)");
    let args = ("m.pm.args", "-ex\n-const N=6:9,MAX=20 -s\n");
    assert_eq!(first_title(&[model, args]), "Add `@const N = 6, MAX = 20` (from m.pm.args)");
    assert_eq!(
        first_title(&[model, ("m.pm.args", "-const N=7")]),
        "Add `@const N = 7, MAX = 8` (partly from m.pm.args)"
    );
}

#[test]
fn a_timing_parameter_that_a_reward_needs_gets_a_value_too() {
    let model = "pta\n// @param d in [2,4]\nconst int d;\nmodule m\n  s : bool; x : clock;\n  \
                 invariant !s => x<=d endinvariant\n  [] !s & x>=d -> (s'=true);\n  [] s -> true;\nendmodule rewards !s : 1; endrewards\n// @check ‸Rmax=? [ F s ]";
    let mut cursor = Cursor::new(&[("m.nm", model)]);
    assert_eq!(cursor.client.settled_hints("m.nm").last().unwrap(), "9: ○ needs d");
    let found = cursor.list("codeAction", json!({"context": {"diagnostics": []}}));
    let written = cursor.apply(&found[0]["edit"]).remove(0);
    assert!(written.starts_with("pta\n// @const d = 3\nconst"), "{written}");
}

#[test]
fn values_kept_in_the_settings_edit_no_model_and_count_on_the_command_line_too() {
    let properties = "const int T;\n‸P=? [ F<=T t>0 ]\n";
    let (mut cursor, found) =
        fixes(&[("sub/m.pctl", properties), ("sub/m.pm", COUNTER), ("paramata.json", "{\"mine\": 1}")]);
    assert_eq!(found[1]["title"], "Keep N = 3, MAX = 4, T = 1 in the workspace's settings (paramata.json)");
    cursor.client.execute(&found[1]["command"]);
    cursor.client.expect_hints("sub/m.pctl", &["0: T = 1 from paramata.json", "1: ▸ = 1"]);
    let folder = &cursor.client.folder;
    let kept = json!({"mine": 1, "constants": {"sub/m.pm": {"MAX": 4, "N": 3}, "sub/m.pctl": {"T": 1}}});
    assert_eq!(serde_json::from_str::<Value>(&folder.read("paramata.json")).unwrap(), kept);
    assert_eq!(folder.read("sub/m.pm"), COUNTER);
    assert_eq!(folder.json(&["sub/m.pm"])[0]["results"][0]["value"], 1.0);
    assert_eq!(folder.json(&["sub/m.pm", "--const", "T=0"])[0]["results"][0]["value"], 0.0);

    folder.write("paramata.json", b"{\"constants\": ");
    assert_eq!(findings(&folder.json(&["sub/m.pm"])[0])[0], "warning invalid-annotation 1");
}

#[test]
fn a_lens_gives_the_values() {
    let mut client = Client::start(&[]);
    client.open("m.prism", COUNTER);
    assert_eq!(client.hints("m.prism"), ["0: ○ DTMC · not explored: needs N, MAX"]);
    let lens = client.lenses("m.prism").remove(0);
    assert_eq!(lens["title"], "Give N, MAX values");
    client.execute(&lens);
    client.wait_until(|client| !client.messages("workspace/applyEdit").is_empty());
    assert!(client.messages("workspace/applyEdit")[0].to_string().contains("// @const N = 3, MAX = 4"));
}

#[test]
fn a_constant_that_two_files_set_says_which_counts() {
    let (model, properties) =
        (format!("// @const N = 3, MAX = 9\n{COUNTER}"), "// @const N = 4, MAX = 9\nE [ F t=5 ]");
    let mut client = Client::start(&[("m.prism", &model), ("m.pctl", properties)]);
    client.open("m.pctl", properties);
    client.expect_hints("m.pctl", &["0: counts instead of N = 3 from m.prism", "1: ✓ true"]);
    client.open("m.prism", &model);
    assert_eq!(client.hints("m.prism")[0], "0: m.pctl uses N = 4 instead");
    let (_, printed) = client.folder.command(&["check", "m.pctl", "--const", "N=5"]);
    assert!(printed.contains("N = 4, MAX = 9  ‹N = 5 from the command line counts instead›"), "{printed}");
}
