//! Text that its own tool refuses, each beside the nearest text that the tool accepts. PRISM 4.10 and IMITATOR 3.4 were
//! run on these forms; PAT's follow the grammars in its manual.

use paramata_syntax::Language::{self, *};
use paramata_syntax::db::{self, Database, SourceFile};
use paramata_syntax::{Bindings, Code, Diagnostic, Severity};

use crate::imitator::model;

/// What is found in a model and in any file of properties. There must be no error.
#[track_caller]
fn unportable(language: Language, text: &str, properties: &str) -> Vec<Diagnostic> {
    let db = Database::default();
    let file = SourceFile::new(&db, language, text.into());
    let asked = match language.property_language().filter(|_| !properties.is_empty()) {
        Some(language) => SourceFile::new(&db, language, properties.into()),
        None => file,
    };
    let checks = db::compile_properties(&db, asked, Some((file, Bindings::default())), Bindings::default());
    let all =
        [&db::compile_model(&db, file, Bindings::default()).facts.diagnostics[..], &checks.facts.diagnostics]
            .concat();
    assert!(!all.iter().any(Diagnostic::is_error), "{text}\n{properties}\n{all:#?}");
    all.into_iter().filter(|it| it.code == Code::NotPortable).collect()
}

/// Each row has the refused text and the accepted one, after `=>` if the fix writes it and else after `<>`.
#[track_caller]
fn each_row(rows: &[&str], find: impl Fn(&str) -> (String, Vec<Diagnostic>)) {
    for row in rows {
        let (refused, accepted) = row.split_once("  =>  ").or(row.split_once("  <>  ")).unwrap();
        let ((mut text, found), (mended, quiet)) = (find(refused), find(accepted));
        assert!(found.len() == 1 && quiet.is_empty(), "{row}\n{found:#?}\n{quiet:#?}");
        assert_eq!(found[0].fix.is_some(), row.contains("  =>  "), "{row}");
        if let Some(fix) = &found[0].fix {
            fix.edits.iter().rev().for_each(|(span, new)| text.replace_range(span.range(), new));
            assert_eq!(text, mended);
        }
    }
}

#[track_caller]
fn in_models(language: Language, frame: impl Fn(&str) -> String, rows: &[&str]) {
    each_row(rows, |part| (frame(part), unportable(language, &frame(part), "")));
}

#[track_caller]
fn in_properties(language: Language, model: &str, rows: &[&str]) {
    each_row(rows, |property| (property.to_owned(), unportable(language, model, property)));
}

const MODULE: &str = "module m x : [0..2]; [go] x=0 -> (x'=1); endmodule";

#[test]
fn prisms_declarations() {
    let rows = [
        "const minmax = 1;  <>  const minimax = 1;",
        "const R = 1; label \"l\" = x=R;  <>  const Q = 1;",
        "const double rate = 1;  <>  rate r = 1;",
        "const k = 007;  =>  const k = 7;",
        "const k = 4/2;  =>  const k = floor(4/2);",
        "const k = mod(7,-3);  =>  const k = mod(7,3);",
        "const bool k = true = !false;  =>  const bool k = true = (!false);",
        "const bool k = 1<-1;  =>  const bool k = 1< -1;",
        "const k = true ? true ? 1 : 2 : 3;  =>  const k = true ? (true ? 1 : 2) : 3;",
        "label \"a b\" = true;  <>  label \"a_b\" = true;",
        "rewards \"rate\" true : 1; endrewards  <>  rewards \"rates\" true : 1; endrewards",
        "label \"a\" = true; label \"b\" = \"a\";  <>  formula a = true; label \"b\" = a;",
        "global g : [1..1];  <>  global g : [1..2];",
        "observables x endobservables  <>  ",
        "formula f = 1; module n = m [x=y, f=h] endmodule  <>  formula f = 1; module n = m [x=y] endmodule",
        "global g : bool; module n [go] true -> (g'=true); endmodule  <>  global g : bool; module n [] true -> (g'=true); endmodule",
    ];
    in_models(Prism, |part| format!("mdp {MODULE} {part}"), &rows);
    let systems = ["m || n ||| o  =>  (m || n) ||| o", "m |[go]| n |[go]| o  =>  (m |[go]| n) |[go]| o"];
    let copies = "module n = m [x=y] endmodule module o = m [x=z] endmodule";
    in_models(Prism, |part| format!("mdp {MODULE} {copies} system {part} endsystem"), &systems);
    in_models(
        Prism,
        |part| format!("{part} {MODULE}"),
        &["lts  =>  mdp", "pomdp  <>  pomdp observables x endobservables"],
    );
    in_models(Prism, |part| format!("dtmc module m {part} [] true -> true; endmodule"), &["  <>  x : bool;"]);
}

#[test]
fn prisms_clocks() {
    let rows = [
        "[] c>=4/2 -> true;  =>  [] c>=floor(4/2) -> true;",
        "[] c>=1.5 -> true;  <>  [] c>=x+1 -> true;",
        "[] true -> (c'=x);  <>  [] true -> (c'=1+1);",
        "endmodule label \"l\" = c>1; module n  <>  endmodule label \"l\" = x>1; module n",
    ];
    in_models(Prism, |part| format!("pta module m x : [0..2]; c : clock; {part} endmodule"), &rows);
}

#[test]
fn our_own_additions_get_one_hint() {
    let intervals = "pta module m c : clock; [] c>1 -> [0,1] : true; [] c>2 -> [0,1] : true; endmodule";
    let parameters = "parameter d; #assume d < 2; P = Wait[d]; #synthesize P tiles;";
    let several = "property := #synth EF(b); property := #synth AG(b); property := #synth EF(True);";
    for found in [
        unportable(Prism, intervals, ""),
        unportable(Rts, parameters, ""),
        unportable(Imitator, &model("", ""), several),
    ] {
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.severity)), [Severity::Hint]);
    }
}

#[test]
fn prisms_properties() {
    let rows = [
        "P=? [ F x=1 ]  =>  Pmax=? [ F x=1 ]",
        "R{\"r\"}=? [ F x=1 ]  =>  R{\"r\"}max=? [ F x=1 ]",
        "Rmax{\"r\"}=? [ C<=1 ]  =>  R{\"r\"}max=? [ C<=1 ]",
        "Pmax>=0.5 [ F x=1 ]  =>  Pmax=? [ F x=1 ] >=0.5",
        "Pmaxmin=? [ F x=1 ]  =>  Pmax=? [ F x=1 ]",
        "P(fast)>0 [ F x=1 ]  =>  P>0 [ F x=1 ]",
        "Pmax=? [ F<=1.5 x=1 ]  =>  Pmax=? [ F<=floor(1.5) x=1 ]",
        "E [ F<1.5 x=1 ]  =>  E [ F<ceil(1.5) x=1 ]",
        "Pmax=? [ F[2,1] x=1 ]  =>  Pmax=? [ F x=1 ]",
        "Rmax=? [ F<=2 x=1 ]  =>  Rmax=? [ F x=1 ]",
        "Rmax=? [ C<2 ]  =>  Rmax=? [ C<=2 ]",
        "Rmax=? [ G x=1 ]  <>  Rmax=? [ x=0 U x=1 ]",
        "\"rate\": P>0 [ F x=1 ]  <>  \"speed\": P>0 [ F x=1 ]",
    ];
    in_properties(Prism, &format!("mdp {MODULE} rewards \"r\" true : 1; endrewards"), &rows);
    let chain = "dtmc module m x : bool; [] true -> [0.4,0.6] : (x'=true) + [0.4,0.6] : true; endmodule";
    in_properties(Prism, chain, &["P=? [ F x ]  =>  Pmax=? [ F x ]", "Rmax=? [ F x ]  <>  P>0.1 [ F x ]"]);
    let asked =
        |rewards: &str| unportable(Prism, &format!("dtmc {MODULE} {rewards} // @check R=? [ F x=1 ]"), "");
    assert!(asked("")[0].fix.is_some() && asked("rewards true : 1; endrewards").is_empty());
}

#[test]
fn imitators_guards_and_updates() {
    let guards = [
        "i != 2  =>  i <> 2",
        "b | b  =>  (b | b)",
        "b and b  =>  b & b",
        "not b  =>  not (b)",
        "i in [0, 2]  =>  i inside [0, 2]",
        "i > 1 = b  =>  (i > 1) = b",
        "i = 2 * -i  =>  i = 2 * (-i)",
        "(x <= p)  =>  x <= p",
        "x <= p / 2  =>  x <= 1/2 * p",
        "x <= 1/2 p  =>  x <= 1/2 * p",
        "x <= 2 * (p + 1)  <>  x <= 2 p + 2 * 1 - -3 * r",
        "x <= K * p  <>  x <= K + p * 2",
        "x <= N  <>  i <= N",
        "(forall k in [0, 1]: i > k)  <>  & b = i < 1",
    ];
    in_models(
        Imitator,
        |part| model("K = 3 : constant; N = 2 : int;", &format!("when {part} goto l;")),
        &guards,
    );
    let updates = [
        "if b then i := 1 end; i := 2  =>  if b then i := 1 end i := 2",
        "(i := 1)  <>  x := 2 * (p + 1) / 3",
        "if b then (i := 1) else i := 2 end  <>  if b then (i := 1) else (i := 2) end",
    ];
    in_models(Imitator, |part| model("", &format!("when True do {{{part}}} goto l;")), &updates);
}

#[test]
fn imitators_sections() {
    let declarations = [
        "done : bool;  <>  or, exists, projectresult : bool;",
        "N = 2 : int; t : int array(N);  <>  t : int array(2);",
        "fn f(a : int,) : int begin return a end  =>  fn f(a : int) : int begin return a end",
        "fn f() : int begin return 1 end synt_var c : clock array(1);  <>  fn f() : int begin i := pow(1, 1,) return 1 end",
    ];
    in_models(Imitator, |part| model(part, ""), &declarations);
    let constraints = [
        "p * 2 <= 6;  =>  2 * p <= 6;",
        "p / 2 <= 6;  =>  1/2 * p <= 6;",
        "(p <= 6 & p >= 1);  =>  p <= 6 & p >= 1;",
        "p <= 6  =>  p <= 6;",
        "p <= 2 * 3;  <>  (1/2 p - (r) <= -6);",
    ];
    in_models(Imitator, |part| model("", "").replace("p >= 0;", part), &constraints);
}

#[test]
fn imitators_properties() {
    let rows = [
        "EF(b)  =>  #synth EF(b)",
        "#synth EF(i inside [0, 1])  =>  #synth EF(i in [0, 1])",
        "#synth EF(2 i = 4)  =>  #synth EF(2 * i = 4)",
        "#synth EF(-i = 4)  =>  #synth EF((0 -i) = 4)",
        "#synth EF(exists k in [0, 1]: not b)  =>  #synth EF(exists k in [0, 1]: (not b))",
        "#synth EF_[0, inf](b)  =>  #synth EF_[0, inf)(b)",
        "#synth AG_[0, 1](b)  <>  #synth EF_[0, 2 p](not b and b or b)",
        "#synth EF(step = 1)  <>  #synth EFpmin i = 1, p",
        "#synth EF(loc[A] = l)  <>  #exemplification E U b",
    ];
    in_properties(Imitator, &model("step : int;", ""), &rows);
}

#[test]
fn pats_processes() {
    let rows = [
        "P = a -> [x == 0] b -> P;  =>  P = a -> ([x == 0] b -> P);",
        "P = a ->> Wait[1]; P;  <>  P = [x == 0] a -> P;",
        "P = Stop;\n#assert P reaches x == 1;  =>  P = Stop;\n#define goal1 x == 1;\n#assert P reaches goal1;",
    ];
    in_models(Csp, |part| format!("var x = 0; {part}"), &rows);
    assert_eq!(unportable(Rts, "P = a ->> Wait[1]; P;", ""), []);
}
