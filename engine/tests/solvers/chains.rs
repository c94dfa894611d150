//! Untimed models, against trying every support at a grid of valuations.

use std::sync::Arc;
use std::time::Duration;

use paramata_engine::model::*;
use paramata_engine::{Analysis, Fate, Problem, Status, inspect};

use crate::generate::{grid, model_with, random_condition, random_model};
use crate::oracle::Oracle;
use crate::{agrees, agrees_at};

pub fn models(count: u64) -> impl Iterator<Item = (u64, Arc<Model>, fastrand::Rng)> {
    (0..count).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        (seed, Arc::new(random_model(&mut random)), random)
    })
}

pub fn random_query(model: &Model, random: &mut fastrand::Rng) -> Query {
    let within = (random.u8(..3) == 0)
        .then(|| Horizon { limit: Expr::int(random.i32(0..4)), included: random.bool() });
    let goal = random_condition(model, random);
    match random.u8(..3) {
        0 => Query::Invariant { safe: Expr::unary(UnaryOp::Not, goal), within },
        1 => {
            Query::Reach { through: Expr::unary(UnaryOp::Not, random_condition(model, random)), goal, within }
        }
        _ => Query::Reach { through: Expr::TRUE, goal, within },
    }
}

#[test]
fn consistency_agrees_with_trying_every_support() {
    let (budget, mut interesting) = (Budget::unlimited(), 0);
    for (seed, model, _) in models(500) {
        let answer = Analysis::new(model.clone(), &budget).consistency(&budget);
        assert_eq!(answer.status, Status::Complete, "seed {seed}");
        interesting += usize::from(agrees(&answer, &model, seed, |oracle| oracle.is_consistent(usize::MAX)));
    }
    assert!(interesting > 60, "only {interesting} constraints were neither true nor false");
}

#[test]
fn the_forward_algorithms_give_n_step_consistency() {
    let budget = Budget::unlimited();
    for (seed, model, mut random) in models(200) {
        let mut analysis = Analysis::new(model.clone(), &budget);
        let steps = random.u32(0..4);
        let answer = analysis.consistency_for(steps, &budget);
        assert_eq!(answer.status, Status::Complete, "seed {seed}");
        agrees(&answer, &model, seed, |oracle| oracle.is_consistent(steps as usize));
        agrees(&analysis.consistency_for(40, &budget), &model, seed, |oracle| {
            oracle.is_consistent(usize::MAX)
        });
    }
}

#[test]
fn reachability_agrees_with_trying_every_support() {
    let (budget, mut interesting) = (Budget::unlimited(), 0);
    for (seed, model, mut random) in models(500) {
        let query = random_query(&model, &mut random);
        let answer = Analysis::new(model.clone(), &budget).answer(&query, &budget);
        assert_eq!(answer.status, Status::Complete, "seed {seed}");
        interesting += usize::from(agrees(&answer, &model, seed, |oracle| oracle.satisfies(&query)));
        if matches!(query, Query::Reach { .. }) {
            assert_eq!(answer.path.is_some(), answer.holds == Some(true), "seed {seed}");
        }
    }
    assert!(interesting > 30, "only {interesting} constraints were neither true nor false");
}

/// From three parameters on a search for one valuation goes first, and from nine on sets have frames of their own.
#[test]
fn many_parameters_change_no_answer() {
    let (budget, mut interesting) = (Budget::unlimited(), 0);
    for seed in 0..600 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let model = Arc::new(model_with(random.usize(1..3), [3, 4, 9][random.usize(..3)], random));
        let query = random_query(&model, random);
        let valuations: Vec<Vec<Rational>> = (0..30)
            .map(|_| {
                model.parameters.iter().map(|_| Rational::new(random.i32(-1..6).clamp(0, 4), 4)).collect()
            })
            .collect();
        let mut analysis = Analysis::new(model.clone(), &budget);
        for (answer, asked) in
            [(analysis.consistency(&budget), None), (analysis.answer(&query, &budget), Some(&query))]
        {
            assert_eq!(answer.status, Status::Complete, "seed {seed}");
            interesting += usize::from(agrees_at(&answer, valuations.clone(), seed, |valuation| {
                let oracle = Oracle::new(&model, valuation);
                Some(asked.map_or(oracle.is_consistent(usize::MAX), |query| oracle.satisfies(query)))
            }));
        }
    }
    assert!(interesting > 150, "only {interesting} constraints were neither true nor false");
}

#[test]
fn answers_from_part_of_the_states_bracket_the_truth() {
    let (unlimited, mut partial, mut decided) = (Budget::unlimited(), 0, 0);
    for (seed, model, mut random) in models(400) {
        let whole = Analysis::new(model.clone(), &unlimited).bytes();
        let mut analysis = Analysis::new(
            model.clone(),
            &Budget::unlimited().with_memory(random.usize(whole..whole * 9 / 4)),
        );
        let query = random_query(&model, &mut random);
        for (answer, asked) in
            [(analysis.consistency(&unlimited), None), (analysis.answer(&query, &unlimited), Some(&query))]
        {
            agrees(&answer, &model, seed, |oracle| {
                asked.map_or(oracle.is_consistent(usize::MAX), |query| oracle.satisfies(query))
            });
            partial += usize::from(answer.status == Status::Partial(Stop::Memory));
            decided += usize::from(analysis.stop().is_some() && answer.holds.is_some());
        }
    }
    assert!(partial > 50 && decided > 20, "{partial} were partial and {decided} decided early");
}

#[test]
fn answers_from_a_stopped_solver_bracket_the_truth() {
    let unlimited = Budget::unlimited();
    for (seed, model, mut random) in models(300) {
        let mut analysis = Analysis::new(model.clone(), &unlimited);
        let tight = Budget::unlimited().with_memory(analysis.bytes() + random.usize(..4000));
        let query = random_query(&model, &mut random);
        agrees(&analysis.consistency(&tight), &model, seed, |oracle| oracle.is_consistent(usize::MAX));
        agrees(&analysis.answer(&query, &tight), &model, seed, |oracle| oracle.satisfies(&query));
    }
}

#[test]
fn a_cancelled_question_can_be_asked_again() {
    let (unlimited, cancellation) = (Budget::unlimited(), Cancellation::default());
    cancellation.cancel();
    let cancelled = Budget::unlimited().with_cancellation(cancellation);
    for (seed, model, _) in models(50) {
        assert_eq!(Analysis::new(model.clone(), &cancelled).stop(), Some(Stop::Cancelled));
        let mut analysis = Analysis::new(model.clone(), &unlimited);
        agrees(&analysis.consistency(&cancelled), &model, seed, |oracle| oracle.is_consistent(usize::MAX));
        assert_eq!(analysis.consistency(&unlimited).status, Status::Complete, "seed {seed}");
    }
    let (_, model, _) = models(1).next().unwrap();
    assert_eq!(Analysis::new(model, &Budget::unlimited().with_time(Duration::ZERO)).stop(), Some(Stop::Time));
}

#[test]
fn the_witness_chain_lies_within_the_intervals() {
    let (budget, mut checked) = (Budget::unlimited(), 0);
    for (seed, model, _) in models(300) {
        let mut analysis = Analysis::new(model.clone(), &budget);
        for valuation in grid(&model).into_iter().step_by(4) {
            let (oracle, implementation) =
                (Oracle::new(&model, &valuation), analysis.implementation(&valuation, &budget).unwrap());
            assert_eq!(implementation.is_some(), oracle.is_consistent(usize::MAX), "seed {seed}");
            checked +=
                implementation.iter().inspect(|it| assert!(oracle.admits(it), "seed {seed}: {it:?}")).count();
        }
    }
    assert!(checked > 200, "only {checked}");
}

#[test]
fn a_command_is_fatal_just_when_no_valuation_works() {
    let budget = Budget::unlimited();
    for (seed, model, _) in models(500) {
        let mut analysis = Analysis::new(model.clone(), &budget);
        let is_consistent = analysis.consistency(&budget).holds.unwrap();
        let findings = analysis.findings(&inspect(&model, &budget).findings, &budget);
        let fates: Vec<&Fate> = (findings.iter())
            .filter_map(|finding| {
                if let Problem::NoDistribution { fate, .. } = &finding.problem { Some(fate) } else { None }
            })
            .collect();
        assert_eq!(
            fates.iter().any(|fate| matches!(fate, Fate::Fatal { .. })),
            !is_consistent,
            "seed {seed}"
        );
        assert!(!fates.contains(&&Fate::Unknown), "seed {seed}");
        assert!(
            is_consistent || !fates.iter().any(|fate| matches!(fate, Fate::Avoided { .. })),
            "seed {seed}"
        );
    }
}

#[test]
fn states_are_counted_as_plain_search_counts_them() {
    for (seed, model, _) in models(300) {
        let states = Oracle::new(&model, &grid(&model)[0]).states.len();
        assert_eq!(Analysis::new(model, &Budget::unlimited()).states(), Some(states), "seed {seed}");
    }
}

#[test]
fn an_ill_formed_model_is_refused() {
    let (_, model, _) = models(1).next().unwrap();
    let broken = Model { variables: Vec::new(), ..Model::clone(&model) };
    let budget = Budget::unlimited();
    assert!(matches!(
        Analysis::new(broken.into(), &budget).consistency(&budget).status,
        Status::Unsupported(_)
    ));
}
