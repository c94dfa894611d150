//! IMITATOR's syntax, names and types.

use paramata_syntax::Language::Imitator;

use crate::{check_in, compile, says_in};

/// A model with more declarations, and more of its one automaton.
pub fn model(declarations: &str, members: &str) -> String {
    format!(
        "var x : clock; p : parameter; i : int; r : rational; b : bool; {declarations}\n\
         automaton A loc l: invariant x <= p\n{members}\nend\n\
         init := {{ discrete = loc[A] := l, i := 0, r := 0, b := True; continuous = x = 0 & p >= 0; }}\nend\n"
    )
}

fn with_actions(actions: &str, members: &str) -> String {
    model("", members).replace("automaton A", &format!("automaton A {actions}"))
}

#[track_caller]
fn members(text: &str) {
    check_in(Imitator, &model("", text));
}

#[track_caller]
fn guard(text: &str) {
    members(&format!("when {text} goto l;"));
}

#[track_caller]
fn update(declarations: &str, text: &str) {
    check_in(Imitator, &model(declarations, &format!("when True do {{{text}}} goto l;")));
}

#[track_caller]
fn says(declarations: &str, members: &str, message: &str) {
    says_in(Imitator, &model(declarations, members), message);
}

#[track_caller]
fn property(text: &str) {
    members(&format!("(* @check {text} *)"));
}

const SAMPLE: &str = "(* a (* nested *) comment *) controllable actions: go[0];\n\
    var N = 2 : int; K = 1/2, : constant; s : int stack; w : binary(2) array(N); p : parameter;\n\
    synt_var x : clock array(N); go : action array(N);\n\
    function f(n : int) : int begin var sum : int = 0; for k from n downto 1 do sum := sum + k; done\n\
    while sum > 9 do sum <- sum - 1 done if sum = 0 then stack_push(1, s) else stack_clear(s); end return sum end\n\
    template T(id : int, a : action) actions: a;\n\
    urgent accepting loc done: invariant & x[id] <= 2 p + .5 flow {x[id]' = K} stop {}\n\
    when id inside [0, 1] && not(w[0] = 0b11) do {x[id] := 0, f(3)} sync a goto done; end\n\
    forall k in [0, N - 1]: instantiate t[k] := T(«differs-from-tool|k, go[k]»);\n\
    init := { discrete = forall k in [0, 1]: loc[t[k]] := done, s := stack(), w := [0b00, 0b01];\n\
    continuous = forall k in [0, 1]: x[k] = 0 & p >= 0; } end\n\
    (* @check property := #synth E (True) U_[0, p) t[0] is not in done; projectresult(p); *)\n";

#[test]
fn every_construct_is_read() {
    assert_eq!(check_in(Imitator, SAMPLE).0.obstacle, None);
}

#[test]
fn no_prefix_and_no_gap_panics_or_gives_a_model_with_errors() {
    let sample = crate::unmark(SAMPLE).0;
    for cut in 0..sample.len() {
        for text in [sample[..cut].to_owned(), [&sample[..cut], &sample[cut + 1..]].concat()] {
            let model = compile(Imitator, &text).0;
            assert!(
                model.obstacle.is_some() || model.facts.diagnostics.iter().all(|it| !it.is_error()),
                "{text}"
            );
        }
    }
}

#[test]
fn formatting_indents_locations_and_transitions() {
    let tidy =
        "var\n\tx : clock;\nautomaton A\n\tloc l: invariant x <= 1\n\t\twhen True do {x := 0} goto l;\nend\n";
    let untidy = tidy.replace('\t', "").replace(" <= ", "<=");
    assert_eq!(paramata_syntax::editing::format(&untidy, Imitator, "\t").unwrap(), tidy);
}

#[test]
fn an_error_leaves_the_rest_understood() {
    members("when x > «syntax-error|goto» l; when «unknown-name|y» > 1 goto l;");
    members("when True do {if b then i := «syntax-error|end»} goto l; when «type-error|i» goto l;");
    members("loc m: invariant x «syntax-error|?» 2 when True goto m; when True goto «unknown-name|n»;");
    check_in(
        Imitator,
        &model("k = «syntax-error|:» int; h = 1 : int;", "when k = h & «unknown-name|g» goto l;"),
    );
    update("fn f() : int begin return «syntax-error|*» end", "i := f(); b := «type-error|f()»");
}

#[test]
fn slips_are_named_and_fixed() {
    says("", "when x >= 1 «syntax-error|;»", "this transition lacks `goto` and its target");
    says("", "when True goto «syntax-error|l»\nwhen True goto l;", "expected `;` after this");
    says("", "when x >= 1 «syntax-error|got» l;", "unknown keyword `got`; did you mean `goto`?");
    says("", "when i «syntax-error|==» 1 goto l;", "an equation is written with one `=`");
    says(
        "",
        "when x «syntax-error|<-»1 goto l;",
        "`<-` assigns; a comparison with a negative number needs a space",
    );
    let compares = "this compares and changes nothing; an assignment is written with `:=` or `<-`";
    says("", "when True do {«syntax-error|x = 0»} goto l;", compares);
    says("", "when True do {«no-effect|i = 0»} goto l;", compares);
    says("", "when «unknown-name|true» goto l;", "unknown name `true`; did you mean `True`?");
    says("y : «syntax-error|clok»;", "", "expected a type, found `clok`; did you mean `clock`?");
    says("", "when x <= «type-error|i» goto l;", "expected `rational`, but this is `int`");
    says_in(Imitator, "var x : clock; «syntax-error|(*» (* *)", "this comment lacks its closing `*)`");
}

#[test]
fn older_spellings_have_fixes() {
    says_in(
        Imitator,
        &with_actions("«outdated-syntax|synclabs»: ;", ""),
        "`synclabs` is an older spelling of `actions`",
    );
    says("", "loc m: «outdated-syntax|while» True", "`while` is an older spelling of `invariant`");
    says(
        "",
        "loc m: invariant x < 1 «outdated-syntax|wait {}»",
        "`wait` is left from older versions, and means nothing",
    );
    says("k = 1 : «outdated-syntax|discrete»;", "", "`discrete` is an older spelling of `rational`");
    says(
        "",
        "when True do {x«syntax-error|' =» 0} goto l;",
        "this is how version 2 wrote an update; write `:=` in place of `' =`",
    );
    let old = "var x : clock; i : int; automaton A loc l: invariant x <= 1 end\n\
               «outdated-syntax|init» := loc[A] = l (* why *) & x = 0 & i = 2; end";
    says_in(
        Imitator,
        old,
        "this is the older form of `init`; the present one has `discrete` and `continuous` parts",
    );
}

#[test]
fn integers_and_rationals_do_not_mix() {
    guard("i + 1 < 4 / 2 & r + 1 < 1 / 2 & rational_of_int(i) = r & pow(2, i) = i");
    guard("«type-error|i» + r > 0");
    guard("i < «type-error|1 / 2»");
    guard("i < «type-error|3000000000» & r < 3000000000");
    guard("pow(i, «type-error|r») = 1");
    guard("«type-error|b» + 1 = 2 | «type-error|1»");
    guard("«type-error|i» inside [r, 3]");
    guard("[1, 2] = «type-error|[1, 2, 3]» & list([1, 2]) = list([])");
    guard("logand(«type-error|0b1», 0b10) = 0b10 & fill_left(0b1, 1) = 0b10");
    guard("list_mem(«type-error|b», list([i])) & «type-error|mod(1)» = 0");
}

#[test]
fn clock_guards_are_convex_and_linear() {
    guard("(2 x - p / 2 <= 3 r & (b | i = 0)) & r * r > 1");
    guard("«type-error|x <> 1»");
    guard("(«type-error|x < 1» | b)");
    guard("not «type-error|(x < 1)»");
    guard("«type-error|x * p» < 1");
    guard("«type-error|x < r * r»");
    guard("x < p / «arithmetic-error|0»");
    update("", "x := r * r * x + p");
    update("", "r := «type-error|x + 1»");
}

#[test]
fn only_variables_and_clocks_change_and_only_in_updates() {
    update("k = 1 : int;", "«type-error|k» := 2; «type-error|p» := 1; «unknown-name|typo» := 0");
    update("", "for k from 0 to 1 do «type-error|k» := 0 done; i := «unknown-name|k»");
    update("fn f(n : int, a : int array(1)) : void begin «type-error|n» := 0; a[0] := 1 end", "");
    let functions = "fn reads() : bool begin return b end fn writes() : bool begin i := 1; return b end";
    check_in(Imitator, &model(functions, "when reads() & «type-error|writes()» do {writes()} goto l;"));
}

#[test]
fn functions_are_checked_whether_or_not_they_are_called() {
    update("fn f() : int begin return «unknown-name|nowhere» end", "");
    update("fn f() : int begin return g() end fn g() : int begin return 1 end", "i := f()");
    update("fn f() : int begin return g() end fn g() : int begin return «type-error|f»() end", "");
    update("fn «type-error|f»() : int begin i := 1 end", "");
    update("fn f() : rat begin return «type-error|x» end", "");
}

#[test]
fn constants_are_computed() {
    update("k = h + 1, h = 2 : int;", "i := k");
    update("k = «arithmetic-error|1 / (h - 2)», h = 2 : constant;", "");
    update("k = «type-error|i» : int; h = «type-error|h» : int;", "");
    update("«type-error|k» : constant; v : «type-error|void» array(2);", "");
    update("k = «endless-loop|f()» : int; fn f() : int begin while True do done return 1 end", "");
}

#[test]
fn names_are_declared_once() {
    says("«duplicate-name|x» : int;", "", "`x` is declared twice, in different ways");
    says("«duplicate-name|x» : clock;", "", "`x` is declared twice");
    members("loc «duplicate-name|l»: invariant True loc x: invariant True");
    check_in(
        Imitator,
        &with_actions("actions: a;", "when True sync a goto l; when True sync «unknown-name|c» goto l;"),
    );
    check_in(Imitator, &with_actions("actions: a, «unused-action|c»;", "when True sync a goto l;"));
}

#[test]
fn init_says_where_everything_starts() {
    let with = |declarations: &str, init: &str| {
        format!("var {declarations} automaton A loc l: invariant x <= p end init := {{ {init} }}")
    };
    let message =
        "`init` leaves `p` unconstrained, so it may have any value at the start, even a negative one";
    let start = "discrete = loc[A] := l; continuous = x = 0;";
    says_in(Imitator, &with("x, idle : clock; «uninitialised|p» : parameter;", start), message);
    check_in(Imitator, &with("x : clock; p : parameter; (* @param p in [0, 1] *)", start));
    check_in(Imitator, &with("x : clock; p = 1 : parameter; «uninitialised|i» : int;", start));
    let twice = "discrete = loc[A] := l, r := 1; continuous = x = 0 & «duplicate-name|r = 1»;";
    check_in(Imitator, &with("x : clock; p = 1 : parameter; r : rat;", twice));
    check_in(Imitator, "automaton «no-initial-state|A» loc l: invariant True end");
}

#[test]
fn templates_are_checked_with_and_without_instances() {
    let template = "template T(c : clock, n : int) loc l: invariant c <= n & «unknown-name|typo» end";
    check_in(Imitator, &format!("var x : clock; {template}"));
    let start = "init := { discrete = loc[t] := l; continuous = x[0] = 0; }";
    let with = |arguments| {
        format!("synt_var x : clock array(1); {template} instantiate t := T({arguments}); {start}")
    };
    check_in(Imitator, &with("x[0], 1"));
    check_in(Imitator, &with("x[«out-of-range|1»], 1"));
}

#[test]
fn properties_are_checked_against_the_model() {
    property("EF(loc[A] = l & A is not in «unknown-name|m» or accepting)");
    property("AGnot(b | «type-error|x > 1»)");
    property("EFpmin(b, «type-error|x»)");
    property("«type-error|IM»()");
    property("IM(p = 1, «unknown-name|q» = 2)");
    property("BCrandom(p = 1..2, 10, step = 1/2)");
    property("pattern(if «unknown-name|a» then eventually «unknown-name|c» within 2 p)");
    property("CycleThrough(b, «type-error|i»); projectresult(«unknown-name|q»)");
    property("EF");
    members("loc m: x <= 1");
    property("#synth «syntax-error|AGNot»(b)");
    guard("«type-error|loc[A] = l»");
}

#[test]
fn a_fault_under_many_brackets_is_found_at_once() {
    for (open, close) in [("f(", ")"), ("a[", "]"), ("(1 inside [", ", 1])")] {
        guard(&format!("{}«syntax-error|?»{}", open.repeat(40), close.repeat(40)));
    }
}

#[test]
fn nesting_and_expansion_are_limited() {
    let declarations = [
        format!("k = {}1{} : int;", "(".repeat(5000), ")".repeat(5000)),
        format!("k = 1{} : int;", " + 1".repeat(5000)),
        format!("k = {}1 : int;", "- ".repeat(50_000)),
        format!("fn f() : void begin {} end", "if b then ".repeat(5000)),
        (0..5000).map(|n| format!("fn f{n}() : int begin return f{}() end ", n + 1)).collect(),
        "a : int array(100000) array(100000);".to_owned(),
        "synt_var c : clock array(1000000000);".to_owned(),
        "k = forall m in [0, 2000000000]: True : bool;".to_owned(),
    ];
    let check = move || {
        for text in declarations {
            let found = &compile(Imitator, &model(&text, "")).0.facts.diagnostics;
            assert!(found.iter().any(|it| it.code.name() == "limit-exceeded"), "{}", &text[..30]);
        }
    };
    let thread = std::thread::Builder::new().stack_size(paramata_syntax::limits::STACK_BYTES);
    thread.spawn(check).unwrap().join().unwrap();
}
