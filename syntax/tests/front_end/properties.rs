use std::sync::Arc;

use paramata_model::{Expr, Horizon, Measure, PathFormula, Query};
use paramata_syntax::db::{self, Database, SourceFile};
use paramata_syntax::{Bindings, CompiledProperties, Language};

use crate::{assert_marks, unmark};

const MODEL: &str = r#"const double p; module m x : [0..3]; b : bool; endmodule label "on" = b; rewards "time" true : 1; endrewards"#;

fn compile(text: &str) -> Arc<CompiledProperties> {
    let db = Database::default();
    let model = SourceFile::new(&db, Language::Prism, MODEL.into());
    let file = SourceFile::new(&db, Language::PrismProperties, text.into());
    db::compile_properties(&db, file, Some((model, Bindings::default())), Bindings::default())
}

#[track_caller]
fn check(fixture: &str) -> Arc<CompiledProperties> {
    let (text, marks) = unmark(fixture);
    let compiled = compile(&text);
    assert_marks(&text, &marks, &compiled.facts.diagnostics);
    compiled
}

#[test]
fn every_operator_is_read_with_or_without_semicolons() {
    let text = r#"P=? [ F<=T (b & x=1) ]
        R{"time"}max=? [ C<=T ]
        R=? [ I=2 {b}{min}{max} ]
        Rminmax=? [ S ]
        R{1}minmin=? [ F "near" ]
        "named": Pmaxmin=? [ !b U[1,T] "on" ]
        P>=0.5 [ (G F b) & (X X !b) ] => S<0.1 [ "deadlock" | "init" ]
        Pmin=? [ b R>1 x=1 ] / P=? [ b W x=2 ]
        filter(forall, "named" > 0 => E [ G b ], x<2)
        multi(Pmax=? [ F b ], R<=3 [ C ])
        <<*>> P>0 [ F=2 P<1 [ X b ] ]
        x + 1"#;
    let definitions = "const int T = 5; label \"near\" = x>=2 & \"on\";\n";
    for separator in ["\n", ";\n", ";; "] {
        assert_eq!(check(&format!("{definitions}{}", text.replace('\n', separator))).properties.len(), 12);
    }
}

#[test]
fn reachability_and_invariants_become_queries() {
    let compiled = check(
        "// @const k = 3\nconst k;\n\"a\": E [ b U<k \"on\" ]\nA [ G // always\n  b ]\n\"a\"\nE [ G b ]\nE [ F E [ F b ] ]",
    );
    let queries: Vec<_> = compiled.properties.iter().map(|property| property.query.clone().ok()).collect();
    let b = Expr::BoolVariable(1);
    let until = Query::Reach {
        through: b.clone(),
        goal: b.clone(),
        within: Some(Horizon { limit: Expr::int(3), included: false }),
    };
    assert!(queries[3..].iter().all(|query| matches!(query, Some(Query::Formula(_)))));
    assert_eq!(
        queries[..3],
        [Some(until.clone()), Some(Query::Invariant { safe: b, within: None }), Some(until)]
    );
    assert_eq!(
        (compiled.properties[0].name.as_deref(), compiled.properties[1].text.as_str()),
        (Some("a"), "A [ G b ]")
    );
}

#[test]
fn every_formula_is_lowered_whole() {
    let query = |text: &str| check(text).properties[0].query.clone().unwrap();
    let always_again =
        PathFormula::Until { through: Expr::TRUE, goal: Expr::BoolVariable(1), after: None, within: None };
    let ever_not = PathFormula::State(Expr::TRUE).until(always_again.negated(), None, None);
    assert_eq!(query("E [ G F b ]"), Query::Formula(Measure::Exists(ever_not.negated()).into()));
    for [one, other] in [
        ["E [ G F b ]", "E [ !(true U !(F b)) ]"],
        ["E [ (F b) => (X X b) ]", "E [ (G !b) | (X (X b)) ]"],
        ["E [ (X b) R (F b) ]", "E [ !((!(X b)) U (G !b)) ]"],
        ["E [ (X b) <=> b ]", "E [ ((X b) & b) | (!(X b) & !b) ]"],
        ["E [ !(G !b) ]", "E [ F b ]"],
        ["S=? [ b {x=1}{min}{max} ]", "filter(range, S=? [ b ], x=1)"],
    ] {
        assert_eq!(query(one), query(other), "{one}");
    }
    assert_ne!(query("E [ G F b ]"), query("E [ F G b ]"));
}

#[test]
fn a_path_formula_that_doubles_at_each_level_meets_the_limit_on_size() {
    let codes = |levels: usize| {
        let compiled = compile(&format!("E [ {}X b{} ]", "b W (".repeat(levels), ")".repeat(levels)));
        compiled.facts.diagnostics.iter().map(|it| it.code.name()).collect::<Vec<_>>()
    };
    assert!(codes(5).is_empty() && codes(30).contains(&"limit-exceeded"));
}

#[test]
fn a_question_needs_values_for_its_constants() {
    let compiled =
        check("const «missing-constant|k»; const unused;\nE [ F<=k b ]\n«missing-constant|E [ F x>p ]»");
    assert!(compiled.properties.iter().all(|property| property.query.is_err()));
}

#[test]
fn names_and_types_are_checked_against_the_model() {
    let compiled = check(
        "E [ F \"«unknown-name|onn»\" | «unknown-name|on» ]\nR{\"«unknown-name|tme»\"}=? [ C ]\nR{«unknown-name|2»}=? [ C ]",
    );
    assert!(compiled.facts.diagnostics.iter().any(|it| it.message.ends_with("did you mean `\"on\"`?")));
    check(
        "P=? [ F «type-error|x» ]\nP>«type-error|1.5» [ F<=«type-error|x» b ]\nfilter(«unknown-name|mn», x)\nfilter(count, «type-error|x»)\n«type-error|(F b)»",
    );
    check(
        "const «duplicate-name|x» = 1; label \"«duplicate-name|on»\" = true;\n\"loop\": \"«type-error|loop»\"",
    );
}

#[test]
fn a_bad_property_keeps_its_place_and_spoils_no_other() {
    let compiled = check(
        "P=? [ F b «syntax-error|b» ]\nE [ F (x=1 &\n  «syntax-error|&» b) ]\nE [ F «syntax-error|b»\nA [ G b ]\nP «syntax-error|[» F b ]",
    );
    let asked: Vec<bool> = compiled.properties.iter().map(|property| property.query.is_ok()).collect();
    assert_eq!(asked, [false, false, false, true, false]);
}

#[test]
fn without_a_model_only_the_syntax_is_checked() {
    let (db, (text, marks)) = (Database::default(), unmark("E [ F anything ]\nE [ F «syntax-error|]»"));
    let file = SourceFile::new(&db, Language::PrismProperties, text.as_str().into());
    assert_marks(
        &text,
        &marks,
        &db::compile_properties(&db, file, None, Bindings::default()).facts.diagnostics,
    );
}
