//! Probabilities of timed models by both methods, against value iteration on the graph of regions.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use fastrand::Rng;
use paramata_engine::model::*;
use paramata_engine::{Analysis, Options, Status};

use crate::game::{after, bounds};
use crate::regions::{Region, TICKS, holds};

const PLACES: i32 = 4;

fn at(place: i32) -> Expr {
    Expr::binary(BinaryOp::Equal, Expr::IntVariable(0), Expr::int(place))
}

fn comparison(is_closed: bool, random: &mut Rng) -> Expr {
    use BinaryOp::*;
    let op = [LessOrEqual, GreaterOrEqual, GreaterOrEqual, Equal, Less, Greater]
        [random.usize(..if is_closed { 4 } else { 6 })];
    let clock = random.usize(..2);
    let limit =
        if !is_closed && random.u8(..8) == 0 { Expr::Clock(1 - clock) } else { Expr::int(random.i32(0..3)) };
    Expr::timing(Origin(0), op, Expr::Clock(clock), limit)
}

fn random_automaton(is_closed: bool, random: &mut Rng) -> Model {
    let (mut module, mut invariants, has_zeros) = (Module::default(), Vec::new(), random.u8(..4) == 0);
    for place in (0..PLACES - 1).flat_map(|place| [place; 2]) {
        let ranges: &[[i32; 2]] = match random.u8(..6) {
            0 => &[[8, 8]],
            1 => &[[2, 2], [2, 2], [4, 4]],
            2 if has_zeros => &[[0, 4], [4, 8]],
            3 => &[[1, 3], [5, 7]],
            _ => &[[2, 2], [6, 6]],
        };
        let branch = |range: &[i32; 2]| {
            let [lower, upper] = range.map(|eighths| Expr::Value(Value::Real(Rational::new(eighths, 8))));
            let set = |target, value| Assignment { target, value: Expr::int(value), origin: Origin(0) };
            let resets = [0, 1].map(|clock| random.bool().then(|| set(clock, (random.u8(..9) == 0).into())));
            Branch {
                weight: Weight::Between(lower, upper),
                resets: resets.into_iter().flatten().collect(),
                assignments: vec![set(0, random.i32(0..PLACES))],
                origin: Origin(0),
            }
        };
        let branches = ranges.iter().map(branch).collect();
        let guard =
            Expr::all((0..random.usize(..3)).map(|_| comparison(is_closed, random)).chain([at(place)]));
        module.commands.push(Command {
            action: None,
            guard,
            branches,
            guard_origin: Origin(0),
            origin: Origin(0),
        });
        let op = if is_closed || random.u8(..4) > 0 { BinaryOp::LessOrEqual } else { BinaryOp::Less };
        let limit = Expr::timing(Origin(0), op, Expr::Clock(random.usize(..2)), Expr::int(random.i32(1..4)));
        invariants.extend(random.bool().then(|| Expr::any([Expr::unary(UnaryOp::Not, at(place)), limit])));
    }
    module.invariant = Some((Expr::all(invariants), Origin(1)));
    Model {
        kind: ModelKind::TimedAutomaton,
        variables: vec![Variable { name: "l".to_owned(), ty: VariableType::Range(0, PLACES - 1) }],
        clocks: vec!["x".to_owned(), "y".to_owned()],
        modules: vec![module],
        initial: Initial::State(vec![0]),
        ..Model::default()
    }
}

/// A place, a region whose third clock returns to 0 after each half, and the halves so far.
type State = (i32, Region, i32);
/// Whether it completes a half, and a distribution.
type Move = (bool, Vec<(usize, f64)>);

/// Each pair of intervals is one move for each of its two extremes.
fn explore(model: &Model, most_halves: i32) -> (Vec<State>, Vec<Vec<Move>>) {
    let invariant = &model.modules[0].invariant.as_ref().unwrap().0;
    let is_inside = |(place, region, _): &State| holds(invariant, &[*place], *region, &[]);
    let mut states = vec![(0, Region([0; 3], Ordering::Equal), 0)];
    let (mut numbers, mut all) = (BTreeMap::from([(states[0], 0)]), Vec::new());
    while let Some(&(place, region, halves)) = states.get(all.len()) {
        let mut later = region.next();
        let is_half = later.0[2] == TICKS;
        later.0[2] %= TICKS;
        let mut moves =
            vec![(is_half, vec![((place, later, most_halves.min(halves + i32::from(is_half))), 1.0)])];
        for command in model.commands().filter(|it| holds(&it.guard, &[place], region, &[])) {
            for side in 0..2 {
                let outcome = |(index, it): (usize, &Branch)| {
                    let chance = bounds(it, &[])[(side + index) % 2].to_f64();
                    ((after(&[place], &[it])[0], region.reset(&[it]), halves), chance)
                };
                moves.push((false, command.branches.iter().enumerate().map(outcome).collect()));
            }
        }
        moves.retain(|(_, outcomes)| outcomes.iter().all(|(state, _)| is_inside(state)));
        let mut number = |(state, chance): (State, f64)| {
            (*numbers.entry(state).or_insert_with(|| (states.push(state), states.len() - 1).1), chance)
        };
        let numbered = |(is_half, outcomes): (bool, Vec<(State, f64)>)| {
            (is_half, outcomes.into_iter().filter(|it| it.1 > 0.0).map(&mut number).collect())
        };
        all.push(moves.into_iter().map(numbered).collect());
    }
    (states, all)
}

/// The greatest part of a set in which a scheduler can stay and complete endless halves.
fn diverging(moves: &[Vec<Move>], mut inside: Vec<bool>) -> Vec<bool> {
    loop {
        let (mut found, mut has_grown) = (vec![false; moves.len()], true);
        while std::mem::take(&mut has_grown) {
            for state in (0..moves.len()).rev().filter(|state| inside[*state]) {
                let leads = |(is_half, outcomes): &Move| {
                    outcomes.iter().all(|it| inside[it.0])
                        && (*is_half || outcomes.iter().any(|it| found[it.0]))
                };
                if !found[state] && moves[state].iter().any(leads) {
                    (found[state], has_grown) = (true, true);
                }
            }
        }
        if found == inside {
            return found;
        }
        inside = found;
    }
}

/// `None` if no scheduler lets time diverge.
fn probability(
    model: &Model,
    [through, goal]: [&Expr; 2],
    bound: Option<(i32, bool)>,
    is_min: bool,
) -> Option<f64> {
    let (states, moves) = explore(model, bound.map_or(0, |(halves, _)| halves + 1));
    let is_late = |(_, region, halves): &State| {
        bound.is_some_and(|(last, is_included)| (*halves, region.0[2] > 0) >= (last, is_included))
    };
    let meets = |condition: &Expr, it: &State| holds(condition, &[it.0], it.1, &[]) && !is_late(it);
    let is_open: Vec<bool> = states.iter().map(|it| meets(through, it) && !meets(goal, it)).collect();
    let allowed = if is_min { diverging(&moves, vec![true; states.len()]) } else { vec![true; states.len()] };
    let safe = if is_min { diverging(&moves, is_open.clone()) } else { vec![false; states.len()] };
    let start = |state: usize| safe[state] || !is_open[state] && meets(goal, &states[state]) != is_min;
    let (mut values, mut has_grown): (Vec<f64>, _) =
        ((0..states.len()).map(|it| start(it).into()).collect(), true);
    while std::mem::take(&mut has_grown) {
        for state in (0..states.len()).rev().filter(|state| is_open[*state]) {
            for (_, outcomes) in moves[state].iter().filter(|it| it.1.iter().all(|it| allowed[it.0])) {
                let value: f64 = outcomes.iter().map(|(target, chance)| values[*target] * chance).sum();
                has_grown |= value > values[state] + 1e-11;
                values[state] = values[state].max(value);
            }
        }
    }
    allowed[0].then(|| if is_min { 1.0 - values[0] } else { values[0] })
}

#[test]
fn both_methods_agree_with_regions() {
    let (budget, mut interior, mut refused, mut partial) = (Budget::unlimited(), [[0; 2]; 2], 0, 0);
    for seed in 0..400 {
        let (mut random, is_closed) = (Rng::with_seed(seed), seed % 2 == 0);
        let model = random_automaton(is_closed, &mut random);
        let bound = random.bool().then(|| (random.i32(1..7), random.bool()));
        let (through, goal) = match random.u8(..4) {
            0 => (Expr::unary(UnaryOp::Not, at(1)), at(3)),
            1 => (Expr::TRUE, Expr::all([at(random.i32(2..4)), comparison(is_closed, &mut random)])),
            _ => (Expr::TRUE, at(random.i32(2..4))),
        };
        let mut analysis = Analysis::new(model.clone().into(), &budget);
        for (is_min, direction) in [(true, Direction::Min), (false, Direction::Max)] {
            let expected = probability(&model, [&through, &goal], bound, is_min);
            let limit = |halves: i32| Expr::Value(Value::Real(Rational::new(halves, 2)));
            let within = bound.map(|(halves, included)| Horizon { limit: limit(halves), included });
            let path =
                PathFormula::Until { through: through.clone(), goal: goal.clone(), after: None, within };
            let query = Query::Formula(
                Measure::Probability(Optimum { scheduler: Some(direction), intervals: None }, path).into(),
            );
            for (index, method) in [Method::Backward, Method::Digital].into_iter().enumerate() {
                let mut options = Options::default();
                options.method = method;
                let tight = crate::starved(&mut random);
                let early = Analysis::new(model.clone().into(), &tight).answer_with(&query, options, &tight);
                if let (Some(found), Some(expected)) = (&early.quantity, expected) {
                    let is_around = found.lower - 1e-7 <= expected && expected <= found.upper + 1e-7;
                    assert!(
                        is_around,
                        "seed {seed}: {found:?} by starved {method:?} for {direction:?} {expected}"
                    );
                    partial += usize::from(early.status == Status::Partial(Stop::Memory));
                }
                let answer = analysis.answer_with(&query, options, &budget);
                match (&answer.status, expected) {
                    (Status::Unsupported(reason), _) if reason.contains("not valid") => {
                        assert!(index == 1 && (!is_closed || is_min), "seed {seed}")
                    }
                    (Status::Unsupported(reason), _) if reason.contains("lower bound is 0") => refused += 1,
                    (Status::Unsupported(reason), None) if reason.contains("no scheduler") => {}
                    (Status::Complete, Some(expected)) => {
                        let found = answer.quantity.unwrap();
                        let is_around = found.lower - 1e-7 <= expected && expected <= found.upper + 1e-7;
                        assert!(
                            is_around,
                            "seed {seed}: {found:?} by {method:?} for {direction:?} {expected}"
                        );
                        interior[index][usize::from(is_min)] +=
                            usize::from(0.001 < expected && expected < 0.999);
                    }
                    other => panic!("seed {seed}: {other:?} by {method:?} for {direction:?}"),
                }
            }
        }
    }
    assert!(
        interior.iter().flatten().all(|count| *count > 15) && refused < 80 && partial > 50,
        "{interior:?}, {refused} refused, {partial} partial"
    );
}
