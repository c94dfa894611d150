//! References, renaming, outlines, folds, colours and unused names, in each language.

use serde_json::{Value, json};

use crate::cursor::{Cursor, strings};

fn rename(files: &[(&str, &str)], new: &str) -> Result<Vec<String>, String> {
    let mut cursor = Cursor::new(files);
    let response = cursor.call("rename", json!({"newName": new}));
    match response["error"]["message"].as_str() {
        Some(message) => Err(message.to_owned()),
        None => Ok(cursor.apply(&response["result"])),
    }
}

/// In these files `§` marks every place of one name, and `‸` the cursor.
#[track_caller]
fn renames_every_mark(files: &[(&str, &str)], old: &str) {
    let written: Vec<_> = files.iter().map(|(name, text)| (*name, text.replace('§', old))).collect();
    let written: Vec<_> = written.iter().map(|(name, text)| (*name, &**text)).collect();
    let expected =
        files.iter().filter(|it| it.1.contains('§')).map(|it| it.1.replace('§', "fresh").replace('‸', ""));
    assert_eq!(rename(&written, "fresh"), Ok(expected.collect()));

    let mut cursor = Cursor::new(&written);
    let marks = |text: &str| text.matches('§').count();
    let all: usize = files.iter().map(|it| marks(it.1)).sum();
    for (includes, count) in [(true, all), (false, all - 1)] {
        assert_eq!(
            cursor.list("references", json!({"context": {"includeDeclaration": includes}})).len(),
            count
        );
    }
    let own = files.iter().find(|it| it.0 == cursor.name).unwrap();
    assert_eq!(cursor.list("documentHighlight", json!({})).len(), marks(own.1));
}

#[test]
fn renaming_reaches_annotations_copies_and_closed_property_files() {
    let model = "dtmc\n// @const § = 2\nconst int §;\nconst int M = 1;\nmodule a x : [0..§]; [] x<‸§ -> (x'=x+1); endmodule\n\
                 module b = a [x=y, §=M] endmodule\n// N stays in a remark\n// @check E [ F x=§ ]\n";
    renames_every_mark(
        &[("m.prism", model), ("m.props", "P=? [ F x=§ ]\n"), ("other.prism", "dtmc const int N;")],
        "N",
    );
    let model = "mdp module a x : bool; [go] !x -> (x'=true); endmodule module b = a [x=§, go=run] endmodule label \"y\" = §;";
    renames_every_mark(&[("m.prism", model), ("m.pctl", "E [ F ‸§ & \"y\" ]\n")], "y");
    let model = "mdp module a x : bool; [§] true -> true; [‸§] x -> true; endmodule module b = a [x=y, §=run] endmodule\n\
                 rewards [§] true : 1; endrewards system (a || b) / {§} endsystem";
    renames_every_mark(&[("m.prism", model)], "go");
}

#[test]
fn renaming_follows_includes_and_keeps_to_a_scope() {
    let main = "#include \"lib.csp\";\nP() = [x < ‸§] a{x = §;} -> P();\n#assert P deadlockfree;\n";
    renames_every_mark(&[("m.csp", main), ("lib.csp", "#define § 2;\nvar x;\n")], "N");
    renames_every_mark(&[("m.rts", "P(‸§) = a.§ -> P(§);\nQ(i) = b.i -> Q(i);\n")], "i");
    renames_every_mark(&[("m.rts", "P() = § -> Q();\nQ() = (‸§ -> P()) \\ {§};\n")], "tick");
}

#[test]
fn renaming_reaches_every_includer_and_property_files_in_other_folders() {
    let user = "#include \"d.csp\";\nvar x = §;\n";
    renames_every_mark(
        &[
            ("a.csp", &user.replace('§', "‸§")),
            ("b.csp", user),
            ("d.csp", "#define § 2;"),
            ("c.csp", "#define N 1;"),
        ],
        "N",
    );
    renames_every_mark(
        &[("m.prism", "dtmc const ‸§ = 1;"), ("sub/o.props", "// @model ../m.prism\n§ > 0\n")],
        "N",
    );
}

#[test]
fn renaming_works_in_graph_rules_and_edge_lists() {
    let rules = "node A { § : int; }\nnode B { v : int; }\ninit a : A { § = 1 }, b : B;\n\
                 rule r { match a : A, b : B; where a.‸§ > b.v; branch d { a.§ := 0; } }\ncheck E [ F exists { a : A { § = 0 } } ];\n";
    renames_every_mark(&[("m.ptgts", rules)], "v");
    let chain = "# @check E [ F \"§\" ]\nType: pIMC\nNodes: 2\nParameters: 0\nLabels:\n0 : §\n1 : ‸§\nEdges:\n0->1 | 1\n1->1 | 1\n";
    renames_every_mark(&[("m.pimc", chain)], "wet");
}

pub const AUTOMATON: &str = "var x : clock; p : parameter;\nautomaton a actions: go;\nloc start: invariant x <= p\n\
    when x >= 1 sync go goto goal;\nloc goal: invariant True\nend\nautomaton b actions: ;\nloc idle: invariant True\nend\n\
    init := { discrete = loc[a] := start, loc[b] := idle; continuous = x = 0 & p >= 0; }\nend\n";

#[test]
fn renaming_reaches_imitators_property_files() {
    let model = AUTOMATON.replace("goto goal", "goto ‸§").replace("goal", "§");
    renames_every_mark(&[("m.imi", &model), ("m.imiprop", "property := #synth EF(loc[a] = §);")], "goal");
    assert_eq!(outline("m.imi", AUTOMATON), "x p a(start goal) b(idle)");
}

#[test]
fn a_rename_that_could_change_the_meaning_is_refused() {
    let model = "dtmc const int N = 1;\nmodule m ‸x : [0..N]; [] x=0 -> true; endmodule";
    let refusal = |text: &str, new| rename(&[("m.prism", text)], new).unwrap_err();
    assert_eq!(refusal(model, "N"), "`N` is in use at m.prism:1");
    assert_eq!(refusal(model, "module"), "`module` is reserved");
    assert_eq!(refusal(model, "2x"), "`2x` is not a name");
    assert!(refusal(&format!("{model}\nlabel \"a\" = = x;"), "y").contains("m.prism:3"));
    assert_eq!(refusal("dtmc label \"‸l\" = true;", "deadlock"), "`deadlock` is reserved");
    let both = "mdp module a ‸x : bool; [x] true -> true; endmodule module b = a [x=y] endmodule";
    assert!(refusal(both, "z").contains("two things"));
    assert!(rename(&[("m.prism", model)], "y").is_ok());
}

fn outline(name: &str, text: &str) -> String {
    fn show(symbols: &[Value]) -> String {
        let one = |it: &Value| {
            format!("{}({})", it["name"].as_str().unwrap(), show(it["children"].as_array().unwrap()))
        };
        symbols.iter().map(one).collect::<Vec<_>>().join(" ").replace("()", "")
    }
    show(&Cursor::new(&[(name, text)]).list("documentSymbol", json!({})))
}

#[test]
fn the_outline_nests_members_and_leaves_out_local_names() {
    assert_eq!(
        outline(
            "m.prism",
            "pta const N;\nmodule m x : bool; c : clock; [go] x -> true; endmodule label \"l\" = x;"
        ),
        "N m(x c) l"
    );
    assert_eq!(outline("m.rts", "enum {a, b, c}; parameter d; P(i) = go -> P(i);"), "a b c d P");
    assert_eq!(
        outline("m.ptgts", "node A { v : int; } init a : A; rule r { match b : A; branch d { } }"),
        "A(v) r"
    );
    assert_eq!(outline("m.pimc", &crate::example("weather.pimc")), "calm sun rain storm");
}

#[test]
fn workspace_symbols_come_from_closed_files_of_every_folder() {
    let files = [
        ("a.prism", "dtmc"),
        ("deep/b.rts", "Sender() = Skip;"),
        ("c.prism", "mdp module sender x : bool; endmodule"),
    ];
    let mut client = Cursor::new(&files).client;
    let search = |client: &mut crate::client::Client| {
        let mut names =
            strings(client.request("workspace/symbol", json!({"query": "send"})).as_array().unwrap(), "name");
        names.sort();
        names
    };
    assert_eq!(search(&mut client), ["Sender", "sender"]);
    let folder = |name| json!([{"uri": client.uri(name), "name": ""}]);
    let event = json!({"added": folder("deep"), "removed": folder("")});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    assert_eq!(search(&mut client), ["Sender"]);
}

#[test]
fn declarations_braces_and_runs_of_comments_fold() {
    let folds = |name, text| {
        let all = Cursor::new(&[(name, text)]).list("foldingRange", json!({}));
        all.iter().map(|it| format!("{}-{}", it["startLine"], it["endLine"])).collect::<Vec<_>>()
    };
    assert_eq!(
        folds("m.prism", "// a\n// b\ndtmc // c\n// d\nmodule m\n x : bool;\nendmodule\n"),
        ["0-1", "4-6"]
    );
    assert_eq!(folds("m.csp", "var x;\nP() =\n a{\n x++;\n} -> P();\n"), ["1-4", "2-4"]);
}

#[test]
fn clocks_parameters_and_variables_have_their_own_token_types() {
    let model =
        "pta\nconst d;\nconst k = 1;\nmodule m\ns : bool;\nc : clock;\n[] s & c<=d+k -> true;\nendmodule";
    let tokens = Cursor::new(&[("m.prism", model)]).call("semanticTokens/full", json!({}));
    let data: Vec<u64> =
        tokens["result"]["data"].as_array().unwrap().iter().map(|it| it.as_u64().unwrap()).collect();
    // Line, start, length, type, and whether it is a declaration, for `s & c<=d+k`.
    assert_eq!(data[25..], [1, 3, 1, 0, 0, 0, 4, 1, 1, 0, 0, 3, 1, 2, 0, 0, 2, 1, 3, 0]);
}

#[test]
fn a_name_fades_only_if_no_file_uses_it() {
    let model = "dtmc const a = 1; const b = 1; const c = 1;\nmodule m x : [0..a]; [] x=0 -> true; [] x>0 -> true; endmodule\n\
                 module n = m [x=y] endmodule";
    let mut cursor = Cursor::new(&[("m.prism", model), ("m.props", "E [ F x=b-1 ]")]);
    let found = cursor.client.diagnostics("m.prism", &[(4, "unused-name")]);
    assert_eq!((&found[0]["message"], &found[0]["tags"]), (&json!("`c` is never used"), &json!([1])));
    let mut cursor = Cursor::new(&[(
        "m.csp",
        "var x; var y; #define goal x == 1; P() = a{x = 1;} -> P(); #assert P reaches goal;",
    )]);
    assert_eq!(cursor.client.diagnostics("m.csp", &[(4, "unused-name")])[0]["message"], "`y` is never used");
}

/// The semantic tokens of the last line that has any, each as its text and its type's number.
fn last_tokens(name: &str, text: &str) -> String {
    let tokens = Cursor::new(&[(name, text)]).call("semanticTokens/full", json!({}));
    let data: Vec<usize> = serde_json::from_value(tokens["result"]["data"].clone()).unwrap();
    let (mut line, mut column, mut shown) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        if token[0] > 0 {
            (line, column, shown) = (line + token[0], 0, Vec::new());
        }
        column += token[1];
        shown.push(format!("{}:{}", &text.lines().nth(line).unwrap()[column..column + token[2]], token[3]));
    }
    shown.join(" ")
}

#[test]
fn the_other_languages_have_token_types_too() {
    assert_eq!(last_tokens("m.imi", AUTOMATON), "a:6 start:3 b:6 idle:3 x:1 p:2");
    assert_eq!(
        last_tokens("m.rts", "var v; parameter d;\nP(i) = Wait[d]; go{v = i;} -> P(i);"),
        "P:5 i:10 d:2 go:7 v:0 i:10 P:5 i:10"
    );
    assert_eq!(last_tokens("m.ptgts", "node A { v : int; }\ninit a : A { v = 1 };"), "a:10 A:8 v:9");
    assert_eq!(last_tokens("m.pimc", &crate::example("weather.pimc")), "calm:2");
}

#[test]
fn the_other_languages_fold_and_fade_too() {
    let rules = "const k = 1;\nnode A;\ninit a : A;\nrule r {\n  match a : A;\n  branch d { }\n}\n";
    let automaton = AUTOMATON.replace("p : parameter;", "p : parameter; k = 1 : constant;");
    let chain = "# a\n# b\nType: pIMC\nNodes: 1\nParameters: 1\nk\nLabels:\n0 : a\nEdges:\n0->0 | 1\n";
    for (name, text, fold) in
        [("m.ptgts", rules, [3, 6]), ("m.imi", &automaton, [1, 5]), ("m.pimc", chain, [0, 1])]
    {
        let mut cursor = Cursor::new(&[(name, text)]);
        let first = cursor.list("foldingRange", json!({})).remove(0);
        assert_eq!([&first["startLine"], &first["endLine"]], fold.map(Value::from).each_ref(), "{name}");
        // Exploring may add other diagnostics at any moment.
        let fades = |it: &&Value| {
            it["diagnostics"][0]["code"] == "unused-name" && it.to_string().contains("`k` is never")
        };
        cursor
            .client
            .wait_until(|client| client.messages("textDocument/publishDiagnostics").iter().any(fades));
    }
}

#[test]
fn a_legend_belongs_to_the_declaration_above_it() {
    let hover = |declarations: &str, name: &str| {
        let text = format!("dtmc\nmodule m\n{declarations}\n\n[] true -> (‸{name}'={name});\nendmodule");
        let shown =
            Cursor::new(&[("m.prism", &text)]).call("hover", json!({}))["result"]["contents"].to_string();
        ["red", "green", "blue", "grey"].into_iter().filter(|word| shown.contains(word)).collect::<String>()
    };
    let each = |declarations| ["a", "b"].map(|name| hover(declarations, name));
    assert_eq!(
        each("a : [0..1];\n// 0 red\n// 1 green\nb : [0..1];\n// 0 blue\n// 1 grey"),
        ["redgreen", "bluegrey"]
    );
    assert_eq!(each("// red\na : [0..1];\n// a=0 - green\n// blue\nb : bool;"), ["redgreen", "blue"]);
    assert_eq!(each("a : [0..1]; // red\n// 0: green\n// 1: blue\nb : bool;"), ["redgreenblue", ""]);
    assert_eq!(
        each("a : [0..1];\n// red\n// green\nb : [0..1];\n// blue\n// grey"),
        ["redgreen", "bluegrey"]
    );
    assert_eq!(each("// red\na : [0..1];\n// green\nb : [0..1];"), ["red", "green"]);
    assert_eq!(each("a : [0..1];\n// 2 kinds of red\nb : [0..1];"), ["", "red"]);
    assert_eq!(each("a : bool;\n// 0 red\n// 1 green\nb : [0..1];"), ["", "redgreen"]);
    assert_eq!(
        each("// 0 red\n// 1 green\na : [0..1];\n// 0 blue\n// 1 grey\nb : [0..1];"),
        ["redgreen", "bluegrey"]
    );
}
