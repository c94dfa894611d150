use crate::{check, check_module, says};

#[test]
fn an_unknown_name_gets_the_near_one() {
    says(
        "const int count = 1; formula f = «unknown-name|cuont»;",
        "unknown name `cuont`; did you mean `count`?",
    );
    says("formula f = «unknown-name|flor»(1.5);", "unknown function `flor`; did you mean `floor`?");
    says(
        "module coin endmodule module b = «unknown-name|coins» [a=c] endmodule",
        "unknown module `coins`; did you mean `coin`?",
    );
    says("const int count = 1; formula f = «unknown-name|total»;", "unknown name `total`");
}

#[test]
fn names_are_unique_within_their_kind() {
    check("module m x : bool; endmodule const «duplicate-name|x» = 1;");
    check("module m endmodule module «duplicate-name|m» endmodule");
    check("label \"a\" = true; label \"«duplicate-name|a»\" = true; label \"«duplicate-name|init»\" = true;");
    check("module a a : bool; [a] a -> true; endmodule label \"a\" = a; rewards \"a\" endrewards");
    check_module("[] true -> (x'=1) & («duplicate-name|x»'=2);");
    check_module("[] true -> 0.5 : (x'=1) + 0.5 : (x'=2);");
}

#[test]
fn definitions_may_not_be_circular() {
    says("formula f = g; formula g = 1 + «type-error|f»;", "`f` is defined in terms of itself");
    check("const a = b; const b = c + c; const c = 1;");
}

#[test]
fn operators_check_their_operands() {
    check_module("[] «type-error|x» -> «type-error|b» : (x'=«type-error|x/2») & (b'=«type-error|1»);");
    check_module("[] x>0 -> x/3 : (x'=floor(x/2)) & (b'=x=1);");
    check_module(
        "[] «type-error|x» & !«type-error|x» | «type-error|b» + 1 > mod(«type-error|0.5», 2) -> true;",
    );
    check_module("[] «type-error|b = 1» | «type-error|b < b» | b = (x=1) | «type-error|pow(2)» > 1 -> true;");
    check_module("[] (b ? 1 : «type-error|b») = («type-error|x» ? 1 : 0.5) -> true;");
    says(
        "formula f = «type-error|0 < 1 < 2»;",
        "`<` cannot compare a Boolean with an integer; join two comparisons with `&`",
    );
    check(
        "const int a = «type-error|1/2»; const double d = 1; const int c = pow(2, 3); const int e = «type-error|2^0.5»;",
    );
}

#[test]
fn constants_and_ranges_do_not_read_the_state() {
    check(
        "module m x : [0..1]; y : [0..«type-error|x»] init «type-error|x»; endmodule const c = «type-error|x + 1»;",
    );
    check("formula two = 2; const c = two; module m y : [0..two] init c; endmodule");
}

#[test]
fn initial_values_lie_in_range() {
    says("module m x : [0..3] init «out-of-range|4»; endmodule", "`x` starts at 4, outside its range [0..3]");
    check("module m x : [«out-of-range|3..0»]; y : [-3..3] init 3; z : [1..1]; endmodule");
    check("module m x : [0..3] init «type-error|1»; endmodule init x=1 endinit");
}

#[test]
fn constant_arithmetic_must_have_a_value() {
    check(
        "const a = «arithmetic-error|2147483647 + 1»; const b = «arithmetic-error|mod(1, 0)»; const c = «arithmetic-error|floor(1/0)»;",
    );
    check("const double a = 2147483647 + 1.0; const double infinite = 1/0; const c = false ? mod(1, 0) : 1;");
}

#[test]
fn a_command_writes_only_what_it_owns() {
    let others = "global g : bool; const c = 1; module other y : bool; endmodule";
    check(&format!(
        "{others} module m [] true -> («type-error|y»'=true) & («type-error|c»'=1); [a] true -> (g'=true); endmodule"
    ));
    check(&format!("{others} module m [] y -> (g'=y); [a] g -> true; endmodule"));
}

#[test]
fn clocks_stay_in_guards_and_invariants() {
    check("mdp module m «type-error|c» : clock; endmodule");
    check("dtmc module m invariant «type-error|true» endinvariant endmodule");
    check(
        "pta module m c : clock; x : [0..1]; [] «type-error|c» + 1 < 3 -> (x'=«type-error|c>1 ? 1 : 0») & (c'=«type-error|0.5»); endmodule",
    );
    let timed = check(
        "module m c : clock; d : clock; invariant c<=2 endinvariant [] c>d & 1<=c -> (c'=0); endmodule",
    );
    assert_eq!(timed.formalism, "TA");
}

#[test]
fn a_copy_renames_every_variable_once() {
    let base = "const bool flag = true; const n = 1; const k = 2; module a x : [0..n]; [go] x<n -> (x'=x+1); endmodule";
    says(
        &format!("{base} module «duplicate-name|b» = a [go=run] endmodule"),
        "this copy must rename the variable `x`",
    );
    check(&format!("{base} module b = a [x=y, «duplicate-name|x»=z] endmodule"));
    check(
        &format!("{base} module b = a [x=«duplicate-name|n»] endmodule").replace("[go] x<n -> (x'=x+1);", ""),
    );
    says(
        "const n = 1; module a [] n>0 -> true; endmodule module «unknown-name|b» = a [n=none] endmodule",
        "after renaming, unknown name `none`",
    );
    check(&format!("{base} module b = a [x=y, n=k, unused=other] endmodule module c = b [y=z] endmodule"));
}

#[test]
fn a_fault_of_the_original_is_not_repeated_for_its_copies() {
    check("module b = a [x=y] endmodule module a x : [0..1]; [] «unknown-name|gone» -> true; endmodule");
}

#[test]
fn a_system_holds_each_module_once() {
    let modules = "module a [go] true -> true; endmodule module b [go] true -> true; endmodule";
    check(&format!("{modules} system «type-error|a» endsystem"));
    check(&format!("{modules} system a || b || «duplicate-name|a» endsystem"));
    check(&format!("{modules} system a |[«unknown-name|og»]| b endsystem"));
    check(&format!("{modules} system \"main\" a || b || \"«duplicate-name|main»\" endsystem"));
    check(&format!("{modules} system a {{go <- run}} |[run]| b endsystem"));
}

#[test]
fn a_reward_for_an_action_that_no_command_has_is_suspect() {
    check(
        "module a [go] true -> true; endmodule rewards [«unknown-action|run»] true : 1; [go] true : 1; endrewards",
    );
}

#[test]
fn labels_are_not_for_commands() {
    check("label \"a\" = true; label \"b\" = !\"a\"; module m [] «type-error|\"a\"» -> true; endmodule");
}
