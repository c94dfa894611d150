use crate::{check, check_module, says};

#[test]
fn every_kind_of_declaration_is_read_in_any_order() {
    let model = check(
        r#"
        system "pair" (a || b) / {go} {stop <- halt} endsystem
        system "pair" |[halt]| c endsystem
        rewards "steps" [go] true : 1; [] x=0 : r; x>0 : 0.5; endrewards
        module b = a [x=y, min=max] endmodule
        label "top" = x=N;
        module a x : [0..N]; [go] low -> half : (x'=min(x+1,N)) + 1-half : true; [stop] true -> true; endmodule
        module c z : int; [halt] true -> true; [] g -> true ? 1 : 0 : (g'=false); endmodule
        formula low = x < func(floor, 2.5);
        global g : bool;
        const N = 3; rate r = 1e-1; prob half = .5; const bool yes = true;
        init x=0 & y=0 & z=0 endinit
        observables x, g endobservables
        observable "far" = y + 1;
        pomdp
        "#,
    );
    assert_eq!((model.formalism.as_str(), &model.obstacle), ("POMDP", &None));
}

#[test]
fn a_missing_terminator_is_shown_where_it_belongs() {
    says("const int N = «syntax-error|3»\nconst int M = N;", "expected `;` after this");
    says(
        "module m\n  x : [0..1];\n  [] x=0 -> (x'=1«syntax-error|)»\n  [] x=1 -> true;\nendmodule",
        "expected `;` after this",
    );
    says("module m\n  x : [0..1]«syntax-error|;»\nmodule n\nendmodule", "expected `endmodule` after this");
    says("module m\n  x : [0..1]«syntax-error|;»", "expected `endmodule` after this");
    check("const int N =\n  3;\nmodule m\n  x : [0..N]\n    init 1;\nendmodule");
}

#[test]
fn an_unfinished_line_is_blamed_and_not_the_next() {
    check_module("[] x=0 -> 0.5 : (x'=1) «syntax-error|+»\n  [] x=1 -> true;");
    check_module("[] x=0 «syntax-error|->»\n  [go] x=1 -> true;");
    check("module m\n  x : [0«syntax-error|..»\n  y : [0..1];\n  [] x=y -> true;\nendmodule");
    check_module("[] x=0 -> 0.5 : (x'=1) +\n  [0,1] : true;");
}

#[test]
fn a_finished_line_is_not_blamed_for_the_start_of_the_next() {
    check_module("[] x=0 -> true;\n  [] «syntax-error|/» x=1 -> true;");
    check("module m\n  x : [0..1];\n  y : «syntax-error|real»;\n  [] x=y -> true;\nendmodule");
    check("module m\n  [] «syntax-error|/» true -> true;\nendmodule");
}

#[test]
fn common_slips_get_their_own_words() {
    says("formula f = 1 «syntax-error|==» 1;", "PRISM has no operator `==`; did you mean `=`?");
    says("label «syntax-error|done» = true;", "this name needs double quotes");
    says("const int «syntax-error|min» = 1;", "expected a name, found `min`, which is a reserved word");
    says(
        "module m\n  x : [0..1];\n  [] true -> 1 : («syntax-error|x»=1);\nendmodule",
        "an update needs a prime on its variable; did you mean `x'`?",
    );
    says(
        "module m\n  x : [0..1];\n  [] true -> («syntax-error|x»=1);\nendmodule",
        "an update needs a prime on its variable; did you mean `x'`?",
    );
    says(
        "module m\n  x : [0..1];\n«syntax-error|endmodle»\n",
        "unknown keyword `endmodle`; did you mean `endmodule`?",
    );
    says("formula f = 1 «syntax-error|§» 2;", "unexpected character `§` (U+00A7)");
    says("const int N = «syntax-error|;»", "expected an expression, found `;`");
    says("«syntax-error|/*» remark */\ndtmc", "PRISM has only `//` comments");
}

#[test]
fn one_error_leaves_the_rest_understood() {
    check(
        "const int N = «syntax-error|*»;\nconst M = N + «unknown-name|K»;\nmodule m\n  x : [0..M];\nendmodule",
    );
    check_module(
        "[] x «syntax-error|x» -> true;\n  [] «unknown-name|y»=1 -> true;\n  [] b -> (x'=«type-error|b»);",
    );
    check(
        "«syntax-error|modul» m\n  x : [0..1];\n  [] x=0 -> true;\nendmodule\nlabel \"a\" = x=«unknown-name|z»;",
    );
    check("«syntax-error|cosnt» int N = 3;\nformula f = N;");
    check("const double «syntax-error|:»gamma = 2;\ndtmc\n«syntax-error|N» = 4;\nformula f = gamma + N;");
    check("rewards\n  true «syntax-error|1»;\n  «type-error|1» : 1;\nendrewards");
    check(
        "module m\n  x : [0..1];\nendmodule\nmodule n = m [x=y «syntax-error|z»] endmodule\nlabel \"a\" = x=0;",
    );
}

#[test]
fn members_keep_their_order() {
    check_module("[] true -> true;\n  «syntax-error|y» : bool;");
    check("pta module m\n  [] true -> true;\n  invariant «syntax-error|true» endinvariant\nendmodule");
    check("dtmc «syntax-error|mdp»");
    check("init true endinit «syntax-error|init true endinit»");
}

#[test]
fn integers_have_32_bits() {
    check("const N = «syntax-error|2147483648»; const M = 2147483647; const double d = 2147483648.0;");
}
