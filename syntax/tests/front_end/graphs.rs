//! Graph rules.

use paramata_model::{Attribute, Expr, Link, Probe};
use paramata_syntax::{Language, Span};

use crate::{check_in, compile, says_in, unmark};

pub const SAMPLE: &str = r#"// @const N = 2 // é
const N; const double p; formula free = count { t : T where t.x < N };
node T { x : int; b : bool; c : clock; } node U; edge e : T -> U; edge f : T -> T;
init t : T { x = 1, b = true }, u : U, t -f-> t -e-> u;
rule r priority 1 {
  match t : T { x = 1 }, u : U, l : t -e-> u;
  where t.c >= 2 & !exists { s : T, s -e-> u where s.c < t.c } & free > 0;
  branch a : [p, 1] { delete l, u; t.x := t.x + 1; reset t.c; }
  branch b : 1 - p { create n : T { x = t.x }, n -f-> t; }
}
invariant forall { t : T then t.c <= 3 };
label "l" = exists { u : U };
check "q": Pmax=? [ F<=3 "l" & exists { t : T where t.b } ];
"#;

const TYPES: &str = "node T { x : int; b : bool; c : clock; }\nnode U;\nedge e : T -> U;\n";

fn model(declarations: &str) -> String {
    format!("{TYPES}init first : T;\n{declarations}\n")
}

/// A rule that matches `t`, `u` and the edge `l` between them.
fn rule(rest: &str) -> String {
    model(&format!("rule r {{\n  match t : T, u : U, l : t -e-> u;\n  {rest}\n}}"))
}

fn guard(condition: &str) -> String {
    rule(&format!("where {condition};\n  branch b {{ }}"))
}

fn edits(edits: &str) -> String {
    rule(&format!("branch b {{ {edits} }}"))
}

/// The fixture gets its marked diagnostics, and with `right` in place of `wrong` it gets none.
#[track_caller]
fn differs(fixture: String, wrong: &str, right: &str) {
    check_in(Language::Ptgts, &fixture);
    let text = unmark(&fixture).0;
    assert!(text != fixture && text.contains(wrong), "{fixture}");
    check_in(Language::Ptgts, &text.replace(wrong, right));
}

#[track_caller]
fn says(fixture: String, message: &str) {
    says_in(Language::Ptgts, &fixture, message);
}

#[test]
fn names_must_be_declared_once() {
    says(guard("t.«unknown-name|B»"), "the type `T` has no attribute `B`; did you mean `b`?");
    says(guard("«unknown-name|T».b"), "no pattern here names `T`; did you mean `t`?");
    says(
        guard("exists { s : «unknown-name|t» where s.x = 1 }"),
        "unknown type of node `t`; did you mean `T`?",
    );
    differs(guard("exists { t -«unknown-name|g»-> u }"), "-g->", "-e->");
    differs(guard("exists { s : T } & «unknown-name|s».b"), "} & s.b", "where s.b }");
    differs(guard("exists { «duplicate-name|t» : T }"), "{ t : T }", "{ s : T }");
    differs(guard("exists { s : T { x = 1, «duplicate-name|x» = 2 } }"), "x = 2", "c = 2");
    differs(edits("create «duplicate-name|l» : U;"), "l : U", "m : U");
    differs(
        rule("branch a : 0.5 { create n : T; }\nbranch b : 0.5 { «unknown-name|n».x := 1; }"),
        "n.x",
        "t.x",
    );
    differs(rule("branch a : 0.5 { }\nbranch «duplicate-name|a» : 1/2 { }"), "a : 1/2", "b : 1/2");
    differs(model("node «duplicate-name|U» { }"), "U { }", "V { }");
    differs(model("node V { y : int; «duplicate-name|y» : bool; }"), "y : bool", "x : bool");
    differs(model("edge «duplicate-name|e» : U -> T;"), "e : U", "T : U");
    differs(edits("") + "rule «duplicate-name|r» { match u : U; branch b { } }", "r { match", "s { match");
    differs(model("formula f = «unknown-name|t».x;\ninvariant forall { t : T then f > 0 };"), "t.x", "1");
}

#[test]
fn edges_and_attributes_have_types() {
    let reversed = "an edge `e` starts at a node of type `T`, but `u` has the type `U`; it would fit the other way round";
    says(guard("exists { «type-error|u» -e-> t }"), reversed);
    differs(edits("create t -e-> «type-error|t»;"), "-> t;", "-> u;");
    differs(guard("exists { t -e-> «type-error|l» }"), "-> l }", "-> u }");
    differs(guard("«type-error|l».x = 1"), "l.x", "t.x");
    differs(guard("«type-error|t» = 1"), "t = 1", "t.x = 1");
    differs(guard("«type-error|t.x»"), "t.x", "t.b");
    differs(guard("«type-error|count { s : T }»"), "count", "exists");
    differs(edits("t.x := «type-error|0.5»;"), "0.5", "5");
    differs(edits("create n : T { b = «type-error|1» };"), "b = 1", "x = 1");
    differs(format!("{TYPES}init t : T {{ x = «type-error|count {{ u : U }}» }};"), "count { u : U }", "2");
    check_in(
        Language::Prism,
        "module m x : bool; endmodule\n// @check E [ F «type-error|exists { a : A }» ]",
    );
    check_in(Language::Prism, "dtmc module m count : bool; endmodule\n// @check P=? [ F count {count} ]");
}

#[test]
fn clocks_are_compared_in_guards_and_invariants_only() {
    differs(
        model("label \"l\" = «type-error|exists { t : T where t.c > 1 }»;\ncheck E [ F \"l\" ];"),
        "t.c",
        "t.x",
    );
    differs(model("check «type-error|E [ F exists { t : T where t.c > 1 } ]»;"), "t.c", "t.x");
    let late = "formula late = exists { t : T where t.c > 1 };\n";
    differs(model(&format!("{late}label \"l\" = «type-error|late»;")), "label \"l\" =", "invariant");
    differs(guard("count { s : T where «type-error|s.c > 1» } > 0"), "s.c", "s.x");
    differs(guard("count { «type-error|s : T { c = 1 }» } > 0"), "c = 1", "x = 1");
    differs(guard("«type-error|t.c» + 1 > 2"), "t.c + 1 > 2", "t.c > 2 - t.x");
    differs(rule("branch b : «type-error|t.c > 1 ? 1 : 1» { }"), "t.c", "t.x");
    differs(edits("t.b := «type-error|t.c > 1»;"), "t.c", "t.x");
    differs(edits("«type-error|t.c» := 0;"), "t.c := 0", "reset t.c");
    differs(edits("reset «type-error|t.x»;"), "t.x", "t.c");
    differs(edits("create n : T { «type-error|c» = 0 };"), "c = 0", "x = 0");
}

#[test]
fn edits_happen_at_once() {
    differs(edits("create t -e-> «type-error|u»; delete l, u;"), "l, u", "l");
    differs(edits("delete l, t; «type-error|t».x := 1;"), "t.x := 1", "create n : T { x = t.x }");
    differs(edits("reset «type-error|t».c; delete l, t;"), "l, t", "l, u");
    differs(edits("delete l, «duplicate-name|l»;"), "l, l", "l, u");
    differs(edits("create n : U; delete «type-error|n»;"), "delete n", "delete l");
    differs(edits("t.x := 1; «duplicate-name|t.x» := 2;"), "t.x := 2", "t.b := true");
    differs(edits("create n : T { x = 1 }; «duplicate-name|n.x» := 2;"), "n.x := 2", "n.b := true");
    differs(edits("create n : T; t.x := «type-error|n».x;"), "t.x := n.x", "n.x := t.x");
    differs(edits("create n : U; t.b := exists { t -e-> «type-error|n» };"), "-> n", "-> u");
}

#[test]
fn a_model_has_one_initial_graph_and_a_rule_its_parts() {
    differs("«no-initial-state|node» T;".to_owned(), "T;", "T; init t : T;");
    differs(model("«syntax-error|init u : U;»"), "init u : U;", "");
    differs(model("rule «syntax-error|r» { branch b { t.x := 1; } }"), "{ branch", "{ match t : T; branch");
    differs(model("rule «syntax-error|r» { match t : T; }"), "T; }", "T; branch b { } }");
    differs(rule("branch b { }\n«syntax-error|where» t.b;"), "where t.b;", "");
    differs(model("rule r priority «limit-exceeded|4294967296» { match t : T; branch b { } }"), "296", "295");
    let nodes =
        |name: &str, count| (0..count).map(|it| format!("{name}{it} : U")).collect::<Vec<_>>().join(", ");
    let (outer, inner) = (nodes("a", 600), nodes("b", 401));
    let wide = format!(
        "formula f = exists {{ {inner} }};\ninvariant exists {{ «limit-exceeded|{outer}» where f }};"
    );
    differs(model(&wide), ", b400 : U", "");
    check_in(Language::Ptgts, &format!("node U; init {};", nodes("u", 3000)));
}

#[test]
fn reserved_words_may_name_things_in_a_graph() {
    let text = "const count = 2;\nnode A { rate : int; check : bool; min : clock; }\nedge edge : A -> A;\n\
        init P : A { rate = count }, node : A,\n  node -edge-> P;\n\
        rule reset { match reset : A; where reset.check; branch delete : count / count { reset.rate := 1; reset reset.min; } }\n\
        check E [ F exists { F : A where F.check } ];";
    assert_eq!(check_in(Language::Ptgts, text).0.obstacle, None);
    says(
        model("const int «syntax-error|rule» = 1;"),
        "expected a name, found `rule`, which is a reserved word",
    );
}

#[test]
fn a_slip_gets_one_message_in_the_users_terms() {
    says(edits("t.x «syntax-error|=» 1;"), "expected `:=`, found `=`");
    says(edits("t.x := «syntax-error|1»"), "expected `;` after this");
    says(rule("where t.«syntax-error|b»\n  branch b { }"), "expected `;` after this");
    says(guard("t.x «syntax-error|==» 1"), "there is no operator `==`; did you mean `=`?");
    says(guard("«syntax-error|exist» { s : T }"), "unknown keyword `exist`; did you mean `exists`?");
    says(guard("exists { t «syntax-error|->» u }"), "an edge needs its type, as in `a -next-> b`");
    says(
        model("rule r { match t : T; branch b { «syntax-error|}»\ninvariant true;"),
        "expected `}` after this",
    );
    for fixture in [
        guard("forall { s : T «syntax-error|where» s.b }"),
        edits("«syntax-error|craete» n : T; n.x := 1;"),
        rule("«syntax-error|brnach» b { t.x := 1; reset t.c; }"),
        model("«syntax-error|rlue» r {\n  match t : T;\n  branch b { }\n}"),
        model("«syntax-error|egde» f : T -> T;\ninvariant !exists { t : T, t -f-> t };"),
        model("node V { y : «syntax-error|itn»; }\ninvariant forall { v : V then v.y = 0 };"),
    ] {
        let fix = check_in(Language::Ptgts, &fixture).1.remove(0).fix.expect(&fixture);
        let mut text = unmark(&fixture).0;
        text.replace_range(fix.edits[0].0.range(), &fix.edits[0].1);
        check_in(Language::Ptgts, &text);
    }
}

#[test]
fn an_error_leaves_the_rest_understood() {
    let broken = "rule a {\n  match t : T, «syntax-error|,» u : U;\n  where u.x;\n  branch b { t.x := «type-error|true» + 1; }\n}\n\
        rule b priority «syntax-error|high» {\n  match t : T;\n  where t.x «syntax-error|>»\n  branch b : «syntax-error|*» { reset «type-error|t.x»; }\n}\n\
        invariant exists { t : T where t.«unknown-name|y» };";
    check_in(Language::Ptgts, &model(broken));
    let checks = model("check E [ F «syntax-error|]»;\ncheck E [ F «syntax-error|true»\ninvariant true;");
    assert_eq!(check_in(Language::Ptgts, &checks).0.obstacle, None);
}

#[test]
fn undefined_constants_are_parameters_or_need_values() {
    let formalism =
        |constant: &str, rest: &str| check_in(Language::Ptgts, &(rule(rest) + constant)).0.formalism.clone();
    assert_eq!(formalism("", "branch b { }"), "PTGTS");
    assert_eq!(formalism("", "branch b : [0, 1] { }"), "IPTGTS");
    assert_eq!(formalism("const double p;", "branch b : [p, 1] { }"), "PIPTGTS");
    assert_eq!(formalism("const double p;", "branch a : p { } branch b : 1 - p { }"), "pPTGTS");
    assert_eq!(
        formalism("const d;", "where exists { s : T where s.c > d }; branch b { }"),
        "parametric PTGTS"
    );
    for needy in
        [guard("t.x < N"), edits("t.x := N;"), model("rule r { match t : T { x = N }; branch b { } }")]
    {
        differs(needy + "const «missing-constant|N»;", "const N;", "const N; // @const N = 1");
    }
}

#[test]
fn a_formula_gets_the_slots_after_those_in_scope() {
    let body = "exists { s : T, v : U, s -e-> v where s.b }";
    let lowered =
        |text: String| check_in(Language::Ptgts, &text).0.model.modules[0].commands[0].guard.clone();
    let expanded = lowered(guard("f") + &format!("formula f = {body};"));
    assert_eq!(expanded, lowered(guard(body)));
    let Expr::Graph(probe) = expanded else { panic!("{expanded:?}") };
    let Probe::Exists(pattern, condition) = &*probe else { panic!("{probe:?}") };
    assert_eq!(pattern.edges, [Link { source: 2, ty: 0, target: 3 }]);
    assert_eq!(*condition, Probe::Attribute(Attribute { slot: 2, index: 1 }).into());
}

#[test]
fn layout_changes_neither_the_model_nor_the_order_of_properties() {
    let spaced = SAMPLE.replace("; ", ";  // why\n").replace(", ", "\n,\t");
    assert_eq!(check_in(Language::Ptgts, SAMPLE).0.model, check_in(Language::Ptgts, &spaced).0.model);
    let checks = compile(Language::Ptgts, &model("check 1;\n// @check E [ F true ]\ncheck \"n\": 3;")).1;
    assert_eq!(
        checks.properties.iter().map(|it| &it.text[..]).collect::<Vec<_>>(),
        ["1", "E [ F true ]", "3"]
    );
}

#[test]
fn every_use_of_a_name_leads_to_its_declaration() {
    let model = compile(Language::Ptgts, SAMPLE).0;
    let symbols = &model.facts.symbols;
    for (context, offset, signature) in [
        ("reset t.c", 8, "T.c : clock"),
        ("reset t.c", 6, "t : T"),
        ("delete l", 7, "l : t -e-> u"),
        ("n -f-> t", 3, "edge f : T -> T"),
        ("exists { u : U }", 13, "node U"),
        ("{ x = t.x }", 2, "T.x : int"),
    ] {
        let place = SAMPLE.find(context).unwrap() + offset;
        let index = crate::symbol_at(symbols, place).expect(context);
        assert!(
            symbols
                .references
                .iter()
                .map(|it| it.span)
                .chain(symbols.declared.iter().map(|it| it.span))
                .any(|it| it == Span::new(place, place + 1))
        );
        assert_eq!(symbols.declared[index].signature, signature);
    }
    assert_eq!(model.header.of(SAMPLE), "init");
}
