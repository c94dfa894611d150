//! The models and questions that processes are lowered to.

use std::sync::Arc;

use paramata_model::*;
use paramata_syntax::db::{self, Database, SourceFile};
use paramata_syntax::{Bindings, Code, Language};

use crate::pat::SAMPLE;
use crate::{check_in, compile};

#[track_caller]
fn model(text: &str) -> Arc<Model> {
    let compiled = check_in(Language::Rts, text).0;
    assert_eq!(compiled.obstacle, None);
    compiled.model.clone()
}

/// A term in full parentheses, with `v` and `s` for variables and slots and `p` for parameters.
fn term(shown: &Term) -> String {
    match shown {
        Term::Int(number) => number.to_string(),
        Term::Time(time) => format!("{time}t"),
        Term::Parameter(index) => format!("p{index}"),
        Term::Read(read) => place(read),
        Term::Binary(operator, both, _) => format!("({} {operator:?} {})", term(&both[0]), term(&both[1])),
        Term::Count(choice) => format!("count{}[{}]", choice.channel, term(&choice.index)),
        other => panic!("{other:?}"),
    }
}

fn place(Place { is_local, first, index, .. }: &Place) -> String {
    let index = index.as_ref().map(|(index, cells)| format!("[{} of {cells}]", term(index)));
    format!("{}{first}{}", if *is_local { 's' } else { 'v' }, index.unwrap_or_default())
}

fn list<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

fn program(statements: &[Statement]) -> String {
    list(statements, |statement| match statement {
        Statement::Assign(target, value) => format!("{} = {}", place(target), term(value)),
        Statement::If(test, then, other) => {
            format!("if {} {{{}}} {{{}}}", term(test), program(then), program(other))
        }
        other => panic!("{other:?}"),
    })
}

fn process(all: &Processes, part: ProcessId) -> String {
    let (show, time) = (|part: &ProcessId| process(all, *part), |time: &Duration| term(&time.term));
    let field = |field: &Field| match field {
        Field::Bind(slot) => format!("new s{slot}"),
        Field::Match(value) => term(value),
    };
    match &all.parts[part].0 {
        Process::Prefix(action, code, next) => {
            let action = match action {
                Action::Event(event) => all.events[event.name].clone() + &list(&event.values, term),
                Action::Receive(_, fields, test) => format!("?[{}] {}", term(test), list(fields, field)),
                other => format!("{other:?}"),
            };
            let code = code.as_ref().map(|code| format!("{{{}}}", program(code)));
            format!("{action}{} -> {}", code.unwrap_or_default(), show(next))
        }
        Process::Call(callee, _) => all.definitions[*callee].name.clone(),
        Process::Guard(test, inner) => format!("Guard({}, {})", term(test), show(inner)),
        Process::Case(arms) => {
            format!("Case({})", list(arms, |(test, it)| format!("{}: {}", term(test), show(it))))
        }
        Process::Combine(combinator, parts) => format!("{combinator:?}({})", list(parts, show)),
        Process::Indexed(combinator, indices, inner) => {
            format!("{combinator:?}({} @ {})", list(indices, |index| format!("s{}", index.slot)), show(inner))
        }
        Process::Sequence(first, second) => format!("Sequence({}, {})", show(first), show(second)),
        Process::Interrupt(first, second) => format!("Interrupt({}, {})", show(first), show(second)),
        Process::Hide(inner, _) => format!("Hide({})", show(inner)),
        Process::Wait(length, None) => format!("Wait({})", time(length)),
        Process::Timeout(first, length, second) => {
            format!("Timeout({}, {}, {})", show(first), time(length), show(second))
        }
        Process::Within(inner, None, length) => format!("Within({}, {})", show(inner), time(length)),
        other => format!("{other:?}"),
    }
}

#[track_caller]
fn lowers_in(language: Language, body: &str, expected: &str) {
    let declarations = "// @const k = 1/2\nparameter k, d; var x; var m[2][3]; channel c 2; enum {off, on};
        #define twice(v) v + v; #define bump(a, i) { var t = a[i]; a[i] = t + 1 }; A = Stop; B = Stop; C = Stop;";
    let compiled = check_in(language, &format!("P(i) = {body};\n{declarations}")).0;
    let all = compiled.model.processes.as_ref().unwrap();
    assert_eq!((process(all, all.definitions[0].body).as_str(), &compiled.obstacle), (expected, &None));
}

#[track_caller]
fn lowers(body: &str, expected: &str) {
    lowers_in(Language::Rts, body, expected);
}

#[test]
fn the_dialects_differ_in_their_choices() {
    lowers("A [] B <> C [] A", "InternalChoice(ExternalChoice(A, B), ExternalChoice(C, A))");
    lowers_in(
        Language::Csp,
        "A [] B <> C [*] A",
        "GeneralChoice(A, InternalChoice(B, ExternalChoice(C, A)))",
    );
}

#[test]
fn operators_bind_in_pats_order() {
    lowers("A ||| B || C ||| A", "Interleave(A, Parallel(B, C), A)");
    lowers(
        "A [] B interrupt C; A; B \\ {a}",
        "ExternalChoice(A, Interrupt(B, Hide(Sequence(C, Sequence(A, B)))))",
    );
    lowers(
        "[x] a -> A within[3] timeout[1] B; C",
        "Sequence(Guard(v0, Timeout(Within(a -> A, 3), 1, B)), C)",
    );
    lowers("A; [] j:{0..i}; l:{j} @ B ||| C", "Sequence(A, ExternalChoice(s1, s2 @ Interleave(B, C)))");
    lowers("[!x || i & 1 == -x] A", "Guard(((v0 Equal 0) Or (s0 BitAnd (1 Equal (0 Subtract v0)))), A)");
}

#[test]
fn conditionals_and_urgency_become_simpler_operators() {
    lowers("if (x) {A} else if (i) {B}", "Case(v0: A, 1: Case(s0: B, 1: Skip))");
    lowers("case { x: A  i: B }", "Case(v0: A, s0: B, 1: Skip)");
    lowers("ifb (x) {A}", "Case(v0: A)");
    lowers("ifa (x) {A}", "GeneralChoice(Guard(v0, A), Guard((v0 Equal 0), Skip))");
    lowers("a ->> (b, tau) -> A", "Within(a -> GeneralChoice(b -> A, Silent -> A), 0)");
}

#[test]
fn names_are_replaced_by_what_they_stand_for() {
    lowers("Wait[2 * d + k + 1.5 + 7 / 2]", "Wait(((((2 Multiply p0) Add 0.5t) Add 1.5t) Add 3))");
    lowers("a.call(twice, i - on) * 2 -> A", "a(((s0 Subtract 1) Add (s0 Subtract 1)) Multiply 2) -> A");
    lowers("{m[1][i]--} -> A", "Silent{v1[(3 Add s0) of 6] = (v1[(3 Add s0) of 6] Subtract 1)} -> A");
    lowers(
        "{var t = 4; call(bump, m, t)} -> A",
        "Silent{s1 = 4, s2 = v1[s1 of 6], v1[s1 of 6] = (s2 Add 1)} -> A",
    );
    lowers("{if (x) var t = 1; else var t = 2; x = t} -> A", "Silent{if v0 {s1 = 1} {s1 = 2}, v0 = s1} -> A");
    lowers("[|| j:{0..1} @ m[j]] A", "Guard((v1[0 of 6] Or v1[1 of 6]), A)");
    lowers(
        "[call(cfull, c)] c?[y > 0]y.i.on -> A",
        "Guard((count0[0] Equal 2), ?[(s1 Greater 0)] new s1, s0, 1 -> A)",
    );
}

#[test]
fn arrays_are_flattened() {
    let model = model(
        "var a = [7(2), 3..2]; var m[1][2]:{0..5}; var b = true; var w = false; P = {w = 2; b = !b} -> P;",
    );
    let any = VariableType::Range(i32::MIN, i32::MAX);
    let variables: Vec<_> = model.variables.iter().map(|it| (&*it.name, it.ty)).collect();
    let small = VariableType::Range(0, 5);
    let last = [("a[3]", any), ("m[0][0]", small), ("m[0][1]", small), ("b", VariableType::Bool), ("w", any)];
    assert_eq!((&variables[3..], &model.initial), (&last[..], &Initial::State(vec![7, 7, 3, 2, 0, 0, 1, 0])));
}

#[test]
fn parameters_take_annotations_and_assumptions() {
    let model = model(
        "// @param d in [1, 4] upper\n// @const k = 3\nparameter k, d; #assume d >= 1/2 * k; P = Wait[d];",
    );
    let [d] = &model.parameters[..] else { panic!() };
    assert_eq!(
        (d.show_range().as_str(), d.kind, d.declared_role),
        ("[1, 4]", ParameterKind::Timing, Some(Role::Upper))
    );
    let bound = Expr::Value(Value::Real(Rational::new(3, 2)));
    assert_eq!(model.assumptions, [Expr::binary(BinaryOp::GreaterOrEqual, Expr::Parameter(0), bound)]);
    for (text, formalism) in [("parameter d;", "PSTCSP"), ("P = a ->> P;", "STCSP"), ("P = a -> P;", "CSP#")]
    {
        assert_eq!(compile(Language::Rts, text).0.formalism, formalism);
    }
}

#[test]
fn layout_does_not_change_the_model() {
    assert_eq!(model(SAMPLE), model(&SAMPLE.replace("; ", " /* a remark */ ;\n\n  ")));
}

#[test]
fn runs_start_from_the_assertions_or_else_from_the_uncalled() {
    let starts = |text: &str| model(text).processes.as_ref().unwrap().starts.clone();
    let start = |definition, arguments: &[i32]| Start { definition, arguments: arguments.to_vec() };
    let text = "A = a -> A; B = a -> B; C = B; D(i) = Stop;";
    assert_eq!(starts(text), [start(0, &[]), start(2, &[])]);
    let assertions = "#assert D(2) deadlockfree; #assert B nonterminating; #assert D(1 + 1) tiles;";
    assert_eq!(starts(&format!("{text}{assertions}")), [start(3, &[2]), start(1, &[])]);
}

const ASKED: &str = "// @const k = 1\nparameter d, k, e; var x; #define goal 6 / x; P = Wait[d];\n";

#[test]
fn each_assertion_is_a_property() {
    let questions = "#assert P reaches true; #synthesize P reaches 1 avoiding 0; #assert P /* all */ deadlockfree;
        #synthesize P with e = 1/3, k = 5, d = 0.5; #synthesize P tiles; #synthesize P reachesall;
        #assert P |= [] goal; #assert P refines P; #assert P divergencefree; #assert P reaches goal with max(x);";
    let properties = compile(Language::Rts, &format!("{ASKED}{questions}")).1.properties.clone();
    let holds = |number| Expr::Holds(Arc::new(Term::Int(number)));
    let queries = [
        Query::Reach { through: Expr::TRUE, goal: holds(1), within: None },
        Query::GoodWithoutBad { good: holds(1), bad: holds(0) },
        Query::DeadlockFree,
        Query::SameTraces(vec![Rational::new(1, 2), Rational::new(1, 3)]),
        Query::Tiles,
        Query::AllStates,
    ];
    for (property, query) in properties.iter().zip(queries) {
        assert_eq!(
            property.query,
            Ok(Query::From(Start { definition: 0, arguments: Vec::new() }, Box::new(query)))
        );
    }
    assert_eq!((properties.len(), &*properties[2].text), (10, "P deadlockfree"));
    let inner = |index: usize| match &properties[index].query {
        Ok(Query::From(_, query)) => &**query,
        other => panic!("{other:?}"),
    };
    assert!(matches!(inner(6), Query::Invariant { .. }) && matches!(inner(7), Query::Refines(..)));
    assert!(
        matches!(inner(8), Query::DivergenceFree { is_timed: false })
            && matches!(inner(9), Query::Measured(..))
    );
}

#[test]
fn a_faulty_assertion_holds_up_nothing_else() {
    let faulty = "#synthesize «type-error|P with d = 1»; #synthesize P with d = 1, «duplicate-name|d» = 2;
        #synthesize P with «unknown-name|x» = 1; #synthesize P with d = «type-error|e», e = 1;
        #assert «unknown-name|Q» deadlockfree; #assert P reaches «unknown-name|gaol»;";
    assert_eq!(check_in(Language::Rts, &format!("{ASKED}{faulty}")).0.obstacle, None);
}

#[test]
fn a_question_in_another_text_equals_the_models_own() {
    let (db, text) = (Database::default(), format!("{ASKED}#assert P reaches goal;"));
    let model = Some((SourceFile::new(&db, Language::Rts, text.as_str().into()), Bindings::default()));
    let ask = |text: &str| {
        let file = SourceFile::new(&db, Language::PrismProperties, text.into());
        db::compile_properties(&db, file, model.clone(), Bindings::default())
    };
    let own = compile(Language::Rts, &text).1.properties[0].query.clone().unwrap();
    for text in ["P reaches goal", "#assert P() reaches goal;", "#synthesize P reaches goal\n"] {
        assert_eq!(ask(text).properties[0].query.as_ref(), Ok(&own));
    }
    for (text, code, marked) in
        [("P reaches gaol", Code::UnknownName, "gaol"), ("P=? [ F x ]", Code::SyntaxError, "=")]
    {
        let found = &ask(text).facts.diagnostics[0];
        assert_eq!((found.code, found.span.of(text)), (code, marked));
    }
}
