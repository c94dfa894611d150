//! Small random networks whose bounds are often only just satisfiable.

use fastrand::Rng;
use paramata_engine::model::*;

fn quarters(count: i32) -> Expr {
    Expr::Value(Value::Real(Rational::new(count, 4)))
}

/// Some bounds leave `[0,1]` for some valuations.
fn parametric(parameters: usize, random: &mut Rng) -> Expr {
    let parameter = Expr::Parameter(random.usize(..parameters));
    match random.u8(..6) {
        0 => Expr::binary(BinaryOp::Subtract, quarters(4), parameter),
        1 => Expr::binary(BinaryOp::Subtract, parameter, quarters(random.i32(1..3))),
        2 => Expr::binary(BinaryOp::Add, parameter, Expr::Parameter(0)),
        _ => parameter,
    }
}

fn weights(parameters: usize, random: &mut Rng) -> Vec<Weight> {
    let bound = |choices: &[i32], random: &mut Rng| match parameters > 0 && random.u8(..4) == 0 {
        true => parametric(parameters, random),
        false => quarters(choices[random.usize(..choices.len())]),
    };
    match random.u8(..10) {
        0 => vec![Weight::Exactly(quarters(4))],
        1 => {
            let first = bound(&[0, 1, 2], random);
            vec![
                Weight::Exactly(first.clone()),
                Weight::Exactly(Expr::binary(BinaryOp::Subtract, quarters(4), first)),
            ]
        }
        2 => vec![Weight::Between(bound(&[0, 3], random), bound(&[2], random))],
        _ => (0..random.usize(2..4))
            .map(|_| Weight::Between(bound(&[0, 0, 0, 0, -1, 1], random), bound(&[2, 3, 4, 4, 5], random)))
            .collect(),
    }
}

pub fn random_condition(model: &Model, random: &mut Rng) -> Expr {
    let variable = random.usize(..model.variables.len());
    let value = random.i32(1..=model.variables[variable].ty.bounds().1);
    Expr::binary(BinaryOp::Equal, Expr::IntVariable(variable), Expr::int(value))
}

/// One to three modules, each with a variable of its own. Commands with the action synchronise.
pub fn random_model(random: &mut Rng) -> Model {
    let (modules, parameters) = ([1, 1, 2, 2, 3][random.usize(..5)], [0, 1, 2, 2][random.usize(..4)]);
    model_with(modules, parameters, random)
}

pub fn model_with(modules: usize, parameters: usize, random: &mut Rng) -> Model {
    let top = [5, 2, 1][modules - 1];
    let mut origins = (0..).map(Origin);
    let mut model = Model {
        parameters: (0..parameters)
            .map(|index| {
                Parameter::new(
                    ["p", "q"].get(index).map_or(format!("p{index}"), |it| (*it).to_owned()),
                    ParameterKind::Probability,
                )
            })
            .collect(),
        variables: (0..modules)
            .map(|index| Variable { name: format!("v{index}"), ty: VariableType::Range(0, top) })
            .collect(),
        actions: vec!["go".to_owned()],
        initial: Initial::State(vec![0; modules]),
        ..Model::default()
    };
    if random.u8(..6) == 0 {
        model.initial = Initial::Satisfying(
            Expr::binary(BinaryOp::Less, Expr::IntVariable(0), Expr::int(random.i32(1..3))),
            Origin(0),
        );
    }
    for module in 0..modules {
        let mut commands = Vec::new();
        for value in (0..=top).chain([random.i32(0..=top)]) {
            let own = Expr::binary(BinaryOp::Equal, Expr::IntVariable(module), Expr::int(value));
            let guard = if modules > 1 && value > 0 && random.bool() {
                Expr::all([own, random_condition(&model, random)])
            } else {
                own
            };
            let weights = weights(parameters, random);
            let branch = |weight| {
                let origin = origins.next().unwrap();
                let assignment = Assignment { target: module, value: Expr::int(random.i32(0..=top)), origin };
                Branch { weight, assignments: vec![assignment], resets: Vec::new(), origin }
            };
            let branches = weights.into_iter().map(branch).collect();
            let origin = origins.next().unwrap();
            commands.push(Command {
                action: (value == 0 || random.bool()).then_some(0),
                guard,
                branches,
                guard_origin: origin,
                origin,
            });
        }
        model.modules.push(Module { commands, ..Module::default() });
    }
    model
}

/// Every valuation in quarters, which is where the bounds change, and some between them.
pub fn grid(model: &Model) -> Vec<Vec<Rational>> {
    let values: Vec<Rational> = [0, 1, 2, 4, 5, 6, 8].map(|eighths| Rational::new(eighths, 8)).into();
    model.parameters.iter().fold(vec![Vec::new()], |points, _| {
        points
            .iter()
            .flat_map(|point| {
                values.iter().map(move |value| [&point[..], std::slice::from_ref(value)].concat())
            })
            .collect()
    })
}

/// A comparison of one of two clocks with a small limit, a timing parameter, or the other clock.
pub fn random_comparison(model: &Model, random: &mut Rng) -> Expr {
    use BinaryOp::*;
    let clock = random.usize(..2);
    let op =
        [Less, LessOrEqual, LessOrEqual, Greater, GreaterOrEqual, GreaterOrEqual, Equal][random.usize(..7)];
    let limit = if random.u8(..8) == 0 { Expr::Clock(1 - clock) } else { random_limit(model, random) };
    Expr::timing(Origin(0), op, Expr::Clock(clock), limit)
}

fn random_limit(model: &Model, random: &mut Rng) -> Expr {
    let timing: Vec<usize> = (0..model.parameters.len())
        .filter(|index| model.parameters[*index].kind == ParameterKind::Timing)
        .collect();
    match (random.choice(timing), random.u8(..8)) {
        (Some(index), 0..=2) => Expr::Parameter(index),
        (Some(index), 3) => Expr::binary(BinaryOp::Add, Expr::Parameter(index), Expr::int(1)),
        (_, 4) => Expr::binary(BinaryOp::Min, Expr::IntVariable(0), Expr::int(3)),
        (_, 5) => quarters(2),
        _ => Expr::int(random.i32(0..4)),
    }
}

/// A network of one or two modules with two clocks between them, and at most one probability parameter.
pub fn random_automaton(timing_parameters: usize, random: &mut Rng) -> Model {
    let untimed = std::iter::repeat_with(|| random_model(random))
        .find(|it| it.modules.len() < 3 && it.parameters.len() < 2)
        .unwrap();
    let mut model =
        Model { kind: ModelKind::TimedAutomaton, clocks: vec!["x".to_owned(), "y".to_owned()], ..untimed };
    model.initial = Initial::State(vec![0; model.variables.len()]);
    for name in ["g", "h"].into_iter().take(timing_parameters) {
        let high = (random.u8(..4) == 0).then(|| End { value: 2.into(), included: true });
        model.parameters.push(Parameter { high, ..Parameter::new(name, ParameterKind::Timing) });
    }
    let (mut modules, is_plain) = (std::mem::take(&mut model.modules), random.u8(..4) == 0);
    let shares_clocks = modules.len() == 1;
    for (index, module) in modules.iter_mut().enumerate() {
        for command in &mut module.commands {
            let comparisons = (0..random.usize(..3)).map(|_| random_comparison(&model, random));
            command.guard = Expr::all([command.guard.clone()].into_iter().chain(comparisons));
            let share = Expr::Value(Value::Real(Rational::new(1, command.branches.len() as i32)));
            for branch in &mut command.branches {
                let reset = |target| Assignment {
                    target,
                    value: Expr::int(i32::from(random.u8(..8) == 0)),
                    origin: branch.origin,
                };
                let clocks: Vec<usize> = (0..2)
                    .filter(|clock| {
                        (shares_clocks || *clock == index)
                            && (branch.origin.0 as usize + 5 * clock).is_multiple_of(3)
                    })
                    .collect();
                branch.resets = clocks.into_iter().map(reset).collect();
                branch.weight = if is_plain { Weight::Exactly(share.clone()) } else { branch.weight.clone() };
            }
        }
        let bounded = |value: i32| {
            let elsewhere = Expr::binary(BinaryOp::NotEqual, Expr::IntVariable(index), Expr::int(value));
            let op = if random.u8(..4) == 0 { BinaryOp::Less } else { BinaryOp::LessOrEqual };
            (random.u8(..3) == 0).then(|| {
                Expr::any([
                    elsewhere,
                    Expr::timing(Origin(0), op, Expr::Clock(random.usize(..2)), random_limit(&model, random)),
                ])
            })
        };
        module.invariant = Some((Expr::all((0..3).filter_map(bounded)), Origin(1000 + index as u32)));
    }
    Model { modules, ..model }
}
