//! Probabilities, rewards and partitions, against plain value iteration on small tables.

use fastrand::Rng;
use paramata_engine::model::*;
use paramata_engine::{Analysis, Answer, Status};

use crate::game::product;

const DIRECTIONS: [Direction; 2] = [Direction::Min, Direction::Max];

#[derive(Clone, Copy)]
enum Chance {
    Eighths(i32, i32),
    /// A parameter to a power, or one minus that.
    Power {
        parameter: usize,
        exponent: i32,
        is_rest: bool,
    },
}

type Move = Vec<(usize, Chance)>;

/// State 0 is initial, and the last is the goal.
struct Table {
    moves: Vec<Vec<Move>>,
    rewards: Vec<i32>,
    is_chain: bool,
}

/// Intervals reach down to `least` eighths.
fn random_table(least: i32, parameters: usize, random: &mut Rng) -> Table {
    let states = random.usize(3..7);
    let random_move = |random: &mut Rng| -> Move {
        let chances = match random.u8(..4) {
            0 => vec![Chance::Eighths(8, 8)],
            1 | 2 if parameters > 0 => {
                let (parameter, exponent) = (random.usize(..parameters), random.i32(1..3));
                [false, true].map(|is_rest| Chance::Power { parameter, exponent, is_rest }).to_vec()
            }
            kind => {
                let centres = [&[4, 4][..], &[2, 6], &[2, 2, 4]][random.usize(..3)];
                let mut slack = || if kind == 1 { 0 } else { random.i32(0..5) };
                centres
                    .iter()
                    .map(|it| Chance::Eighths((it - slack()).max(least), (it + slack()).min(8)))
                    .collect()
            }
        };
        chances.into_iter().map(|chance| (random.usize(..states), chance)).collect()
    };
    let count =
        |state: usize, random: &mut Rng| if state == 1 && random.bool() { 0 } else { random.usize(1..3) };
    let moves =
        (0..states).map(|state| (0..count(state, random)).map(|_| random_move(random)).collect()).collect();
    Table {
        moves,
        rewards: (0..states).map(|_| random.i32(-1..3).max(0)).collect(),
        is_chain: random.u8(..4) == 0,
    }
}

fn is_state(state: usize) -> Expr {
    Expr::binary(BinaryOp::Equal, Expr::IntVariable(0), Expr::int(state as i32))
}

fn pick(direction: Direction, values: impl Iterator<Item = f64>) -> Option<f64> {
    values.reduce(if direction == Direction::Min { f64::min } else { f64::max })
}

impl Table {
    fn goal(&self) -> usize {
        self.moves.len() - 1
    }

    fn answer(&self, parameters: usize, formula: Expr) -> Answer {
        let eighths = |count: i32| Expr::Value(Value::Real(Rational::new(count, 8)));
        let branch = |(target, chance): &(usize, Chance)| Branch {
            weight: match *chance {
                Chance::Eighths(lower, upper) => Weight::Between(eighths(lower), eighths(upper)),
                Chance::Power { parameter, exponent, is_rest } => {
                    let power =
                        Expr::binary(BinaryOp::Power, Expr::Parameter(parameter), Expr::int(exponent));
                    Weight::Exactly(if is_rest {
                        Expr::binary(BinaryOp::Subtract, Expr::int(1), power)
                    } else {
                        power
                    })
                }
            },
            assignments: vec![Assignment { target: 0, value: Expr::int(*target as i32), origin: Origin(0) }],
            resets: Vec::new(),
            origin: Origin(0),
        };
        let command = |state: usize, it: &Move| Command {
            action: None,
            guard: is_state(state),
            branches: it.iter().map(branch).collect(),
            guard_origin: Origin(0),
            origin: Origin(0),
        };
        let commands = self
            .moves
            .iter()
            .enumerate()
            .flat_map(|(state, all)| all.iter().map(move |it| command(state, it)));
        let model = Model {
            kind: if self.is_chain { ModelKind::Chain } else { ModelKind::DecisionProcess },
            parameters: (0..parameters)
                .map(|it| Parameter::new(format!("p{it}"), ParameterKind::Probability))
                .collect(),
            variables: vec![Variable {
                name: "s".to_owned(),
                ty: VariableType::Range(0, self.goal() as i32),
            }],
            modules: vec![Module { commands: commands.collect(), ..Module::default() }],
            initial: Initial::State(vec![0]),
            ..Model::default()
        };
        let budget = Budget::unlimited().with_memory(2_000_000);
        Analysis::new(model.into(), &budget).answer(&Query::Formula(formula), &budget)
    }

    /// From `start`, with the goal keeping its value. A `policy` fixes each state's move.
    fn iterate(
        &self,
        start: f64,
        rewards: &[i32],
        policy: Option<&[usize]>,
        [scheduler, intervals]: [Direction; 2],
        steps: usize,
        point: &[f64],
    ) -> f64 {
        let expectation = |it: &Move, values: &[f64]| {
            let bounds = |(target, chance): &(usize, Chance)| match *chance {
                Chance::Eighths(lower, upper) => {
                    (values[*target], f64::from(lower) / 8.0, f64::from(upper) / 8.0)
                }
                Chance::Power { parameter, exponent, is_rest } => {
                    let chance = (f64::from(is_rest) - point[parameter].powi(exponent)).abs();
                    (values[*target], chance, chance)
                }
            };
            let mut outcomes: Vec<_> = it.iter().map(bounds).collect();
            outcomes.sort_by(|a, b| {
                if intervals == Direction::Min { a.0.total_cmp(&b.0) } else { b.0.total_cmp(&a.0) }
            });
            let mut left = 1.0 - outcomes.iter().map(|it| it.1).sum::<f64>();
            outcomes.iter().fold(0.0, |sum, (value, lower, upper)| {
                let extra = left.min(upper - lower);
                left -= extra;
                sum + value * (lower + extra)
            })
        };
        let mut values = vec![0.0; self.moves.len()];
        values[self.goal()] = start;
        for _ in 0..steps {
            let next = |state: usize| {
                let each = self.moves[state].iter().map(|it| expectation(it, &values));
                let best = match policy {
                    _ if self.is_chain => {
                        each.reduce(|a, b| a + b).map(|sum| sum / self.moves[state].len() as f64)
                    }
                    Some(policy) => { each }.nth(policy[state]),
                    None => pick(scheduler, each),
                };
                best.unwrap_or(values[state]) + f64::from(rewards.get(state).copied().unwrap_or(0))
            };
            let next: Vec<f64> = (0..self.goal()).map(next).chain([start]).collect();
            if next.iter().zip(&values).all(|(new, old)| new - old <= 1e-13 * new) {
                break;
            }
            values = next;
        }
        values[0]
    }

    fn probability(&self, [scheduler, intervals]: [Direction; 2], steps: Option<i32>) -> Expr {
        let within = steps.map(|steps| Horizon { limit: Expr::int(steps), included: true });
        let path =
            PathFormula::Until { through: Expr::TRUE, goal: is_state(self.goal()), after: None, within };
        Measure::Probability(Optimum { scheduler: Some(scheduler), intervals: Some(intervals) }, path).into()
    }
}

/// Asks for the value in both arithmetics: a power has no rule for bounds, and so forces the exact one.
fn has_value(table: &Table, formula: Expr, expected: f64, seed: u64) {
    for formula in [Expr::binary(BinaryOp::Power, formula.clone(), Expr::int(1)), formula] {
        let answer = table.answer(0, formula);
        assert_eq!(answer.status, Status::Complete, "seed {seed}");
        let found = answer.quantity.unwrap();
        let is_around = found.lower <= expected * (1.0 + 1e-8) && expected * (1.0 - 1e-8) <= found.upper;
        assert!(
            is_around && found.value.is_some(),
            "seed {seed}: {found:?} by {} for {expected}",
            answer.method
        );
    }
}

#[test]
fn probabilities_agree_with_value_iteration() {
    let mut proper = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let table = random_table(random.i32(0..2), 0, random);
        let directions = [0; 2].map(|_| DIRECTIONS[random.usize(..2)]);
        let steps = (random.u8(..4) == 0).then(|| random.i32(0..6));
        let expected =
            table.iterate(1.0, &[], None, directions, steps.map_or(usize::MAX, |it| it as usize), &[]);
        has_value(&table, table.probability(directions, steps), expected, seed);
        proper += usize::from(expected > 0.001 && expected < 0.999);
    }
    assert!(proper > 250, "only {proper}");
}

#[test]
fn rewards_agree_with_the_best_of_all_policies() {
    let mut proper = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let table = random_table(2, 0, random);
        let directions = [0; 2].map(|_| DIRECTIONS[random.usize(..2)]);
        let options = |moves: &Vec<Move>| (0..if table.is_chain { 1 } else { moves.len().max(1) }).collect();
        let policies = product(&table.moves[..table.goal()].iter().map(options).collect::<Vec<Vec<_>>>());
        let earned =
            |policy: &Vec<usize>| match table.iterate(1.0, &[], Some(policy), directions, usize::MAX, &[]) {
                // States that are never reached may earn without end.
                reached if reached > 1.0 - 1e-7 => {
                    table.iterate(0.0, &table.rewards, Some(policy), directions, 6000, &[])
                }
                _ => f64::INFINITY,
            };
        let expected = pick(directions[0], policies.iter().map(earned)).unwrap();
        let line = |(state, value): (usize, &i32)| Reward {
            action: None,
            guard: is_state(state),
            value: Expr::int(*value),
        };
        let optimum = Optimum { scheduler: Some(directions[0]), intervals: Some(directions[1]) };
        let lines = table.rewards.iter().enumerate().map(line).collect();
        has_value(
            &table,
            Measure::Reward(optimum, lines, RewardFormula::Reach(is_state(table.goal()))).into(),
            expected,
            seed,
        );
        proper += usize::from(expected > 0.0 && expected.is_finite());
    }
    assert!(proper > 60, "only {proper}");
}

#[test]
fn regions_and_ranges_agree_with_points_inside() {
    let mut divided = 0;
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let parameters = random.usize(1..3);
        let table = random_table(1, parameters, random);
        let directions = [0; 2].map(|_| DIRECTIONS[random.usize(..2)]);
        let (formula, bound) =
            (table.probability(directions, None), Rational::new(random.i32(1..10) * 10 + 1, 100));
        let range = table.answer(parameters, formula.clone()).quantity.unwrap();
        let bounded =
            Expr::binary(BinaryOp::GreaterOrEqual, formula, Expr::Value(Value::Real(bound.clone())));
        let partition = table.answer(parameters, bounded).partition.unwrap();
        assert!(partition.coverage >= 0.95, "seed {seed}: {partition:?}");
        for region in &partition.regions {
            let mut inside =
                |[low, high]: &[Rational; 2]| low.to_f64() + random.f64() * (high - low).to_f64();
            let inner: Vec<f64> = region.ranges.iter().map(&mut inside).collect();
            let on_end = |([low, high], inner): (&[Rational; 2], &f64)| match (low.to_f64(), high.to_f64()) {
                (0.0, _) => 0.0,
                (_, 1.0) => 1.0,
                _ => *inner,
            };
            let outer = region.ranges.iter().zip(&inner).map(on_end).collect();
            // Near an end but not on it, plain iteration takes too long.
            let is_quick = |it: &f64| (0.1..0.9).contains(it) || [0.0, 1.0].contains(it);
            for point in [inner, outer].into_iter().filter(|point| point.iter().all(is_quick)) {
                let value = table.iterate(1.0, &[], None, directions, usize::MAX, &point);
                assert!(
                    region.holds.is_none_or(|holds| holds == (value >= bound.to_f64())),
                    "seed {seed}: {point:?}"
                );
                assert!(range.lower - 1e-6 <= value && value <= range.upper + 1e-6, "seed {seed}: {point:?}");
            }
        }
        divided += usize::from(
            [true, false].iter().all(|it| partition.regions.iter().any(|region| region.holds == Some(*it))),
        );
    }
    assert!(divided > 15, "only {divided}");
}
