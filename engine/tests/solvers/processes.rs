//! Random timed processes, against an interpreter with whole units of time at each small valuation.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration as Time;

use fastrand::Rng;
use paramata_engine::model::*;
use paramata_engine::{Analysis, Answer, Status};

use crate::agrees_at;
use crate::game::product;
use crate::interpreter::{Interpreter, Operator as Join, Part, Runs, Text};

/// `is_guarded` says that a step comes first, so that a call cannot be an endless unfolding.
fn random_text(depth: u32, is_guarded: bool, parameters: i32, random: &mut Rng) -> Part {
    let [least, most] = [0; 2].map(|_| random.i32(-parameters..3));
    let (event, value, kind) = (random.u8(..3), random.i32(0..3), random.u8(..24));
    let joins = [Join::External, Join::General, Join::Interleave, Join::Parallel(0), Join::Interrupt];
    let (join, leaf) = (joins[random.usize(..joins.len())], random.u8(..6));
    let mut part = |is_later: bool| random_text(depth - 1, is_guarded || is_later, parameters, random);
    Rc::new(match kind {
        _ if depth == 0 => match leaf {
            0 if is_guarded => Text::Call(1),
            0 | 1 => Text::Wait(most, most),
            2 => Text::Wait(least, most),
            3 => Text::Skip,
            _ => Text::Prefix(
                Some(event),
                Some(1 + value % 2),
                if leaf == 4 { Text::Skip } else { Text::Stop }.into(),
            ),
        },
        0..=2 => Text::Prefix((leaf > 0).then_some(event), (leaf > 4).then_some(value), part(true)),
        3 => Text::If(value, part(true), part(true)),
        4 => Text::Guard(value % 2, part(false), None),
        5 => Text::Two(Join::Internal, part(true), part(true)),
        6..=10 => Text::Two(join, part(false), part(false)),
        11 | 12 => Text::Two(Join::Sequence, part(false), part(true)),
        13 | 14 => Text::Two(Join::Sequence, Text::Wait(most, most).into(), part(true)),
        15 => Text::Hide(part(false), event),
        16 => Text::Atomic(part(false)),
        17 | 18 => Text::Timeout(part(false), most, part(true)),
        19 | 20 => Text::Cut(part(false), most, part(true)),
        21 => Text::Within(part(false), (leaf == 0).then_some(least), most),
        _ => Text::Deadline(part(false), most),
    })
}

fn variable() -> Place {
    Place { is_local: false, first: 0, index: None, origin: Origin(0) }
}

fn equals(value: i32) -> Term {
    Term::Binary(Operator::Equal, [Term::Read(variable()), Term::Int(value)].into(), Origin(0))
}

fn lower(text: &Text, parts: &mut Vec<(Process, Origin)>) -> ProcessId {
    let time = |time: &i32| Duration {
        term: if *time < 0 { Term::Parameter(!time as usize) } else { Term::Int(*time) },
        origin: Origin(0),
    };
    let named = |event: &u8| Event { name: (*event).into(), values: Vec::new() };
    let mut of = |part: &Part| lower(part, parts);
    let process = match text {
        Text::Stop | Text::Done => Process::Stop,
        Text::Skip => Process::Skip,
        Text::Call(index) => Process::Call(*index, Vec::new()),
        Text::Prefix(event, value, next) => {
            let program = value.map(|value| vec![Statement::Assign(variable(), Term::Int(value))]);
            Process::Prefix(
                event.as_ref().map_or(Action::Silent, |it| Action::Event(named(it))),
                program,
                of(next),
            )
        }
        Text::If(value, a, b) => Process::Case(vec![(equals(*value), of(a)), (Term::Int(1), of(b))]),
        Text::Guard(value, inner, _) => Process::Guard(equals(*value), of(inner)),
        Text::Two(join, a, b) => {
            let combined = |combinator, [a, b]: [ProcessId; 2]| Process::Combine(combinator, vec![a, b]);
            match (join, [of(a), of(b)]) {
                (Join::External, both) => combined(Combinator::ExternalChoice, both),
                (Join::General, both) => combined(Combinator::GeneralChoice, both),
                (Join::Internal, both) => combined(Combinator::InternalChoice, both),
                (Join::Interleave, both) => combined(Combinator::Interleave, both),
                (Join::Parallel(_), both) => combined(Combinator::Parallel, both),
                (Join::Sequence, [a, b]) => Process::Sequence(a, b),
                (Join::Interrupt, [a, b]) => Process::Interrupt(a, b),
            }
        }
        Text::Hide(inner, event) => {
            Process::Hide(of(inner), vec![Events { indices: Vec::new(), event: named(event) }])
        }
        Text::Atomic(inner) => Process::Atomic(of(inner)),
        Text::Wait(least, most) => Process::Wait(time(least), (least != most).then(|| time(most))),
        Text::Timeout(a, left, b) => Process::Timeout(of(a), time(left), of(b)),
        Text::Cut(a, left, b) => Process::TimedInterrupt(of(a), time(left), of(b)),
        Text::Within(inner, least, most) => Process::Within(of(inner), least.as_ref().map(time), time(most)),
        Text::Deadline(inner, left) => Process::Deadline(of(inner), time(left)),
    };
    parts.push((process, Origin(parts.len() as u32)));
    parts.len() - 1
}

struct Case {
    seed: u64,
    texts: Vec<Part>,
    parameters: usize,
    model: Arc<Model>,
    analysis: Analysis,
}

/// The memory ends an endless graph at the same point on every machine. The time only guards against a hang.
/// Without parameters the graph of every case is finite, and must be answered in full.
fn budget(parameters: usize) -> Budget {
    Budget::unlimited()
        .with_memory(if parameters == 0 { 40_000_000 } else { 3_000_000 })
        .with_time(Time::from_secs(120))
}

/// Those whose runs the interpreter can list.
fn cases(count: u64, parameters: usize) -> impl Iterator<Item = Case> {
    let case = move |seed| {
        let mut random = Rng::with_seed(seed);
        let texts = [4, 2].map(|depth| random_text(depth, false, parameters as i32, &mut random)).to_vec();
        let mut processes =
            Processes { events: ["a", "b", "c"].map(str::to_owned).into(), ..Processes::default() };
        for text in &texts {
            let body = lower(text, &mut processes.parts);
            processes.definitions.push(Definition {
                name: "P".to_owned(),
                arity: 0,
                slots: 0,
                body,
                alphabet: None,
            });
        }
        let model = Model {
            kind: ModelKind::TimedAutomaton,
            parameters: (0..parameters)
                .map(|it| Parameter::new(["u", "w"][it], ParameterKind::Timing))
                .collect(),
            variables: vec![Variable { name: "v".to_owned(), ty: VariableType::Range(0, 2) }],
            initial: Initial::State(vec![0]),
            processes: Some(processes),
            ..Model::default()
        };
        let model = Arc::new(model);
        Case { seed, texts, parameters, analysis: Analysis::new(model.clone(), &budget(parameters)), model }
    };
    (0..count).map(case).filter(|case| case.runs(&vec![Rational::ONE; case.parameters], 1).is_some())
}

impl Case {
    fn ask(&mut self, query: Query) -> Answer {
        self.analysis.answer(
            &Query::From(Start { definition: 0, arguments: Vec::new() }, query.into()),
            &budget(self.parameters),
        )
    }

    fn grid(&self) -> Vec<Vec<Rational>> {
        product(&vec![(0..4).map(Rational::from).collect::<Vec<_>>(); self.parameters])
    }

    fn runs(&self, valuation: &[Rational], grain: i32) -> Option<Runs> {
        let whole = |it: &Rational| it.numerator().to_i64().filter(|_| it.is_integer()).map(|it| it as i32);
        Interpreter::new(&self.texts, &valuation.iter().map(whole).collect::<Option<Vec<_>>>()?, grain).run()
    }
}

fn has(value: i32) -> Expr {
    Expr::Holds(equals(value).into())
}

#[test]
fn reachability_and_three_valued_synthesis_agree_with_the_interpreter() {
    let (mut interesting, mut verdicts) = (0, [0; 2]);
    for mut case in cases(400, 0).chain(cases(200, 2)) {
        let reached = case.ask(Query::Reach { through: Expr::TRUE, goal: has(2), within: None });
        let separated = case.ask(Query::GoodWithoutBad { good: has(1), bad: has(2) });
        assert!(case.parameters > 0 || reached.status == Status::Complete, "seed {}", case.seed);
        assert!(
            reached.path.iter().all(|path| path.last_delay.is_some()),
            "seed {}: a route has no run",
            case.seed
        );
        assert_eq!(reached.path.is_some(), reached.holds == Some(true), "seed {}", case.seed);
        interesting +=
            usize::from(agrees_at(&reached, case.grid(), case.seed, |it| Some(case.runs(it, 1)?.reaches(2))));
        agrees_at(&separated, case.grid(), case.seed, |it| {
            case.runs(it, 1).map(|it| it.reaches(1) && !it.reaches(2))
        });
        verdicts[usize::from(reached.holds == Some(true))] += 1;
    }
    assert!(interesting > 8 && verdicts.iter().all(|count| *count > 100), "{interesting}, {verdicts:?}");
}

/// Being stuck is an open condition on the clocks, so the interpreter needs finer ticks for it.
#[test]
fn deadlocks_are_found_just_where_they_are() {
    let (mut interesting, mut verdicts) = (0, [0; 2]);
    for mut case in cases(400, 0).chain(cases(200, 1)) {
        let answer = case.ask(Query::DeadlockFree);
        assert!(
            answer.path.iter().all(|path| path.last_delay.is_some()),
            "seed {}: a route has no run",
            case.seed
        );
        interesting += usize::from(agrees_at(&answer, case.grid(), case.seed, |it| {
            Some(case.runs(it, 3)?.is_deadlock_free())
        }));
        verdicts[usize::from(answer.holds == Some(true))] += 1;
    }
    assert!(interesting > 2 && verdicts.iter().all(|count| *count > 40), "{interesting}, {verdicts:?}");
}

#[test]
fn the_valuations_of_a_tile_have_the_same_traces() {
    let (mut compared, mut differing) = (0, 0);
    for mut case in cases(120, 2) {
        let reference = vec![Rational::ONE, Rational::from(1 + case.seed as i32 % 3)];
        let (answer, tiled) = (case.ask(Query::SameTraces(reference.clone())), case.ask(Query::AllStates));
        assert!(answer.inner.contains(&reference), "seed {}", case.seed);
        let tiles = if tiled.status == Status::Complete && tiled.states < Some(100) {
            case.ask(Query::Tiles).tiles
        } else {
            None
        };
        let traces: Vec<_> =
            case.grid().into_iter().filter_map(|it| Some((case.runs(&it, 1)?.traces(4), it))).collect();
        assert!(
            tiles.iter().all(|all| traces.iter().all(|it| all.iter().any(|tile| tile.set.contains(&it.1))))
        );
        for set in tiles.iter().flatten().map(|tile| &tile.set).chain([&answer.inner]) {
            let inside: Vec<_> = traces.iter().filter(|(_, valuation)| set.contains(valuation)).collect();
            assert!(inside.iter().all(|it| it.0 == inside[0].0), "seed {}: {set}", case.seed);
            compared += inside.len().saturating_sub(1);
        }
        differing += usize::from(traces.iter().any(|it| it.0 != traces[0].0));
    }
    assert!(
        compared > 500 && differing > 20,
        "{compared} compared, and {differing} models have several behaviours"
    );
}

#[test]
fn answers_from_part_of_the_terms_bracket_the_truth() {
    let mut partial = 0;
    for case in cases(300, 2) {
        let tight = crate::starved(&mut Rng::with_seed(case.seed));
        let mut analysis = Analysis::new(case.model.clone(), &tight);
        let mut ask = |query: Query| {
            analysis
                .answer(&Query::From(Start { definition: 0, arguments: Vec::new() }, query.into()), &tight)
        };
        let reached = ask(Query::Reach { through: Expr::TRUE, goal: has(2), within: None });
        let separated = ask(Query::GoodWithoutBad { good: has(1), bad: has(2) });
        agrees_at(&reached, case.grid(), case.seed, |it| Some(case.runs(it, 1)?.reaches(2)));
        agrees_at(&separated, case.grid(), case.seed, |it| {
            case.runs(it, 1).map(|it| it.reaches(1) && !it.reaches(2))
        });
        partial += usize::from(reached.status == Status::Partial(Stop::Memory));
    }
    assert!(partial > 20, "only {partial} were partial");
}
