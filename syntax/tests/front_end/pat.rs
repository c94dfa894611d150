//! PAT's processes: their grammar, names and types.

use paramata_syntax::Language;

use crate::{check_in, compile, says_in};

/// Uses every construct that can be analysed.
pub const SAMPLE: &str = r#"// @const slack = 1/2 // é
/* A workshop. */ #define N 2; #define last N - 1; #define both(a, b) a && b; #define clear(v) { v = 0 };
enum {idle, busy}; parameter d, slack; #assume d <= 2 * slack + 1.5 && d > 0;
var mode:{0..1} = idle; hvar on = true; var load[N][2]; var order = [1, 0(N), 4..2];
channel bell 0; channel tray[N] 1; #alphabet Tool {i:{0..last} @ use.i.k, rest};
Tool(k:{0..N}) = [] i:{0..last}; j:{1, 3} @ [call(both, on, i != j)] use.i.k -> (rest, tau) -> Tool(k);
Hand(i) = tray[i]!i.(i + 1) ->> bell?[x > 0]x.busy{ var t[2]; while (t[0] < x) { t[0]++; } if (!on) call(clear, mode);
    else load[i][t[1]] = -x % 2 } -> case { && j:{0..1} @ order[j] > 0: Skip() call(cfull, tray[0]): Stop default: Hand(i) };
Clock = (Wait[d]; Wait[1, d + 0.5] timeout[2] {on = on xor true} -> Skip within[1, 3] deadline[9] waituntil[slack]) \ {rest};
Shop = if (on) { atomic{ Hand(0) } || Tool(1) } else ifa (mode == 1) { Skip <> Stop } interrupt[d] ||| {N} @ Clock
    interrupt ifb (on) { halt -> Stop [*] Skip };
#assert Shop reaches on; #assert Shop() |= [](use.0.1 -> <> on); #assert Shop refines <F> Tool(0);
#synthesize Shop with d = 3/2; #synthesize Shop reaches on avoiding mode == 1; #assert Shop reaches on with min(mode);
"#;

#[track_caller]
fn check(fixture: &str) -> Option<String> {
    check_in(Language::Rts, fixture).0.obstacle.clone()
}

#[track_caller]
fn says(fixture: &str, message: &str) {
    says_in(Language::Csp, fixture, message);
}

#[test]
fn the_whole_language_is_read_in_both_dialects() {
    for language in [Language::Csp, Language::Rts] {
        assert_eq!(check_in(language, SAMPLE).0.obstacle, None);
    }
}

#[test]
fn words_that_pat_does_not_reserve_stay_names() {
    check(
        "var deadline[2]; var parameter; channel within 1; Wait() = timeout -> with{deadline[0] = parameter} -> Wait();",
    );
    check(
        "//@Model: a header\n//@@Name@@\n#define a 1; #define b (a) - 1; #define f(a) -a; P = e.b.call(f, 2) -> P;",
    );
    check("var x; P = case { x == 1: Q (x == 2): Q !x: Q }; Q = Stop;");
}

#[test]
fn syntax_errors_say_what_was_expected() {
    says("P = a -> «syntax-error|Skip»\nQ = P;", "expected `;` after this");
    says("P = a «syntax-error|->»\nQ = P;", "expected a process after this");
    says("P = (Skip«syntax-error|;»\nQ = P;", "expected `)` or an operator, found `;`");
    says("P = «syntax-error|wait»[3];", "unknown keyword `wait`; did you mean `Wait`?");
    says("P = a -> «syntax-error|;»", "expected a process, found `;`");
    says("var x = 1 + «syntax-error|;»", "expected an expression, found `;`");
    says("P = if (true) { a -> Skip«syntax-error|;» };", "a `;` here needs a process after it");
    says("P = Skip;\n«syntax-error|chanel» c 1;", "unknown keyword `chanel`; did you mean `channel`?");
    says("var «syntax-error|case»;", "expected a name, found `case`, which is a reserved word");
    says("P = Q; «syntax-error|/*» Q = Skip;", "this comment lacks its closing `*/`");
    for (fixture, meant) in [
        ("#«syntax-error|defin» N 2;", "define"),
        ("P = Skip «syntax-error|withn»[2];", "within"),
        ("P = Skip; #assert P «syntax-error|deadlockfre»;", "deadlockfree"),
    ] {
        let found = check_in(Language::Rts, fixture).1;
        assert!(found[0].message.ends_with(&format!("did you mean `{meant}`?")), "{}", found[0].message);
    }
}

#[test]
fn an_error_costs_only_its_declaration() {
    check(
        "var x = «syntax-error|;»\nP(i) = a{ x = «syntax-error|*» 2;\n  x = 3; } -> P(i);\nQ = «type-error|P» [] [x] «unknown-name|R»;",
    );
    check(
        "var x;\nP = a{ x = 1;\n  x = 2; «syntax-error|->» Skip;\nQ = P; «unknown-name|R»;\n#assert Q deadlockfree;",
    );
    check("enum {a «syntax-error|b»};\nP = e.a.b.«unknown-name|c» -> P;");
}

#[test]
fn names_are_declared_once_and_in_any_order() {
    check("P = [x < N] c!x -> Q; Q = P(); var x = N; #define N M + 1; #define M 1; channel c N; var P;");
    says("var count; P = [«unknown-name|cuont» > 0] Skip;", "unknown name `cuont`; did you mean `count`?");
    says("P = a -> «unknown-name|STOP»;", "unknown process `STOP`; did you mean `Stop`?");
    says(
        "var x; P = «unknown-name|x»!1 -> P;",
        "unknown channel `x`; the value of that name cannot stand here",
    );
    check("var x; enum {y, «duplicate-name|x»}; P(i, «duplicate-name|i») = Skip; «duplicate-name|P» = Stop;");
    check("P = Skip; #alphabet P {a}; #alphabet «duplicate-name|P» {b}; #alphabet «unknown-name|Q» {a};");
    check("// @const «invalid-annotation|N» = 1\n// @param d upper\n#define N 2; parameter d;");
}

#[test]
fn local_names_end_with_their_scope() {
    check("channel c 0; P = (c?x -> e.x -> Skip); e.«unknown-name|x» -> Skip;");
    check("P = (||| i:{0..1} @ e.i -> Skip); e.«unknown-name|i» -> Skip;");
    check("var x; P = a{ if (x) { var t = 1; } x = t } -> e.«unknown-name|t» -> Skip;");
    check("#define f «unknown-name|i»; P(i) = e.f -> Skip;");
    check("P = [call(«unknown-name|f», 1)] Skip;");
}

#[test]
fn integers_and_booleans_mix_but_other_things_do_not() {
    assert_eq!(
        check("var b = true; var n; var m[2][2]; P = [n] a{ b = 2; n = b + (n > 1); m[3] = 1 } -> P;"),
        None
    );
    says("P(i) = a -> «type-error|P(1, 2)»;", "`P` takes 1 argument, but is given 2");
    check("#define f(a) a; P = [«type-error|call(f)» && «type-error|f»] Skip;");
    check("#define N 1; P(i) = a{ «type-error|N» = 2; «type-error|i»++; «type-error|3» = 1 } -> Skip;");
    check("var x; var a[2]; P = [«type-error|x[0]» + «type-error|a[0][1]»] Skip;");
    check("channel c 0; channel d[2] 0; P = «type-error|c»[0]!1 -> «type-error|d»?x -> Skip;");
    check("var n = 2; var a[«type-error|n»]; var m = n + 1; var e = «type-error|f»; var f;");
    check("#define a «type-error|b»; #define b «type-error|a»; #define f(x) x; var y = call(f, call(f, 1));");
}

#[test]
fn sizes_and_initial_values_are_checked() {
    check(
        "var x:{1..3} = «out-of-range|4»; var y:{1..} = 1; var a[«out-of-range|0»]; channel c «out-of-range|-1»;",
    );
    check(
        "var x = «arithmetic-error|1 / 0»; var y = «arithmetic-error|2147483648»; var z = -2147483648; P = e.1/0 -> P;",
    );
    assert!(
        check("var a[3] = «count-mismatch|[1, 2]»; P = Skip;")
            .unwrap()
            .contains("one initial value for each")
    );
}

#[test]
fn parameters_stand_only_in_time_bounds_and_linearly() {
    let check = |text: &str| check(&format!("parameter d, e; var x; #define sum d + e; {text}"));
    assert_eq!(check("P(i) = Wait[2 * sum - d / 2 + x * e + i];"), None);
    check("P = Wait[«type-error|d * e»]; Wait[«type-error|1 / d»]; Wait[«type-error|d» % 2];");
    check("P = [«type-error|d» > 1] a.«type-error|sum»{x = «type-error|e»} -> Skip;");
    check("// @const d = 1\nP = [«type-error|d»] Skip;");
    check("#assume d < «type-error|x»; #assume «type-error|d != e»; #assume d < «arithmetic-error|e / 0»;");
    check("// @const d = 1, e = 2\n#assume d < e && «out-of-range|d == e»;");
    check_in(Language::Rts, "// @const d = -1, e = true\nparameter «type-error|d», «type-error|e»;");
}

#[test]
fn recursion_needs_a_step() {
    says("P = «unguarded-recursion|P»;", "`P` calls itself before any step; put an event before the call");
    says(
        "P = a -> P [] «unguarded-recursion|Q»; Q = R; Skip; R = Skip ||| P;",
        "`P` calls itself through `Q`, `R` before any step; put an event before the call",
    );
    for unguarded in [
        "[x > 0] #",
        "Skip interrupt #",
        "# timeout[1] Skip",
        "atomic{# \\ {a}} within[1]",
        "|| i:{0..1} @ #",
    ] {
        check(&format!("var x; P(n) = {};", unguarded.replace('#', "«unguarded-recursion|P(n)»")));
    }
    for guarded in
        ["a -> #", "Skip; #", "if (x) {#}", "Skip <> #", "Skip timeout[1] #", "Skip interrupt[1] #"]
    {
        check(&format!("var x; P(n) = {};", guarded.replace('#', "P(n)")));
    }
    check("P(n) = [n > 0] P(n - 1) [] ifa (n < 3) { P(n + 1) } [] (||| i:{1..n} @ P(i - 1));");
    check("var on; Off = [on] On [] a -> Off; On = [!on] Off [] b -> On;");
}

#[test]
fn what_a_model_cannot_express_is_an_obstacle_and_no_error() {
    for (text, reason) in [
        ("#import \"Lib\"; var x; P = [call(f, x[0]) > x.Size()] Skip;", "libraries are C#"),
        ("var<Set> s = new Set(); P = a{ s.Add(s$top) } -> P;", "C# class"),
        ("P = pcase { [0.5] : Skip  default : Stop } [] pcase { 1 : Skip 2 : Stop };", "probabilities"),
        ("var a[2]; P(v) = e.v[0] -> Skip; Q = P(a) [] P([1, 2]);", "passed as arguments"),
        ("var a[2]; var b[2]; P = e{ a = b } -> P;", "cell by cell"),
        ("var x; var y; P = e{ x = y++ } -> P;", "statement inside an expression"),
        ("channel c 1; P = [call(cpeek, c)] Skip;", "receiving it"),
        ("channel c 1; var x; P = c?x -> P;", "received into a variable"),
        ("channel c 0; P = (c!1 -> P) \\ {c.1};", "cannot be hidden"),
        ("var x:{0..1} = *; P = Skip;", "single one"),
        ("P = ||| {..} @ Skip;", "number of copies"),
        ("P(n) = [&& i:{0..n} @ i < 3] Skip;", "constant ends"),
        ("P = assert(true); Skip;", "breaks it"),
        ("var x;", "no process"),
    ] {
        let obstacle = check(text).unwrap_or_default();
        assert!(obstacle.contains(reason), "{text}: {obstacle}");
    }
    assert_eq!(check("var x; #define unused x.Size(); P = Skip;"), None);
}

#[test]
fn names_lead_to_their_declarations() {
    let text = "#define N 1 + 1; var x; P(x) = e.x.N -> P(x); #assert P(N) reaches x;";
    let symbols = &compile(Language::Csp, text).0.facts.symbols;
    let declaration = |usage: &str| {
        let symbol = &symbols.declared[crate::symbol_at(symbols, text.find(usage).unwrap()).unwrap()];
        (symbol.span.start, &*symbol.signature, symbol.note.as_deref())
    };
    assert_eq!(declaration("N ->"), (8, "#define N 1 + 1", Some("Its value is 2.")));
    assert_eq!(declaration("x.N"), (26, "x", Some("An argument of P.")));
    assert_eq!(declaration("P(N)"), (24, "P(x) = e.x.N -> P(x)", None));
    assert_eq!(crate::symbol_at(symbols, text.len() - 2), Some(1));
}

#[test]
fn only_pats_files_are_taken_among_those_named_csp() {
    for own in ["", "// x\n#define N 2", "/* x", "P(i) = a.i -> P(i); // x\n"] {
        assert!(!Language::Csp.is_foreign(own), "{own}");
    }
    for foreign in
        ["channel a\nP = a -> SKIP;\n  P", "-- P = Skip;", "{-\n#define N 2;\n-}", "<%\n#include \"a.h\""]
    {
        assert!(Language::Csp.is_foreign(foreign), "{foreign}");
    }
}
