//! Timed models, against sets of regions at sample valuations.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use paramata_engine::model::*;
use paramata_engine::{Analysis, Fate, Problem, Status, inspect};

use crate::game::product;
use crate::generate::{random_automaton, random_comparison, random_condition};
use crate::regions::Regions;
use crate::{agrees_at, starved};

/// The memory ends an endless graph at the same point on every machine. The time only guards against a hang.
pub fn budget() -> Budget {
    Budget::unlimited().with_memory(600_000).with_time(Duration::from_secs(120))
}

pub fn automata(count: u64, timing_parameters: usize) -> impl Iterator<Item = (u64, Arc<Model>, Rng)> {
    (0..count).map(move |seed| {
        let mut random = Rng::with_seed(seed);
        (seed, Arc::new(random_automaton(timing_parameters, &mut random)), random)
    })
}

pub fn samples(model: &Model, random: &mut Rng) -> Vec<Vec<Rational>> {
    let values = |parameter: &Parameter| match parameter.kind {
        ParameterKind::Timing => (0..=5)
            .map(|halves| Rational::new(halves, 2))
            .filter(|it| parameter.high.as_ref().is_none_or(|end| *it <= end.value))
            .collect(),
        ParameterKind::Probability => [0, 2, 3, 4].map(|quarters| Rational::new(quarters, 4)).to_vec(),
    };
    let mut all = product(&model.parameters.iter().map(values).collect::<Vec<Vec<_>>>());
    random.shuffle(&mut all);
    all.truncate(6);
    all
}

pub fn random_query(model: &Model, random: &mut Rng) -> Query {
    let within = (random.u8(..3) == 0)
        .then(|| Horizon { limit: Expr::int(random.i32(0..4)), included: random.bool() });
    let late = (random.u8(..3) == 0).then(|| random_comparison(model, random));
    let goal = Expr::all(late.into_iter().chain([random_condition(model, random)]));
    let has_clock = goal.contains(&|part| matches!(part, Expr::Timing(..)));
    match random.u8(..4) {
        0 => Query::Invariant { safe: Expr::unary(UnaryOp::Not, goal), within },
        1 if !has_clock => {
            Query::Reach { through: Expr::unary(UnaryOp::Not, random_condition(model, random)), goal, within }
        }
        _ => Query::Reach { through: Expr::TRUE, goal, within },
    }
}

fn is_consistent(model: &Model, valuation: &[Rational]) -> Option<bool> {
    Some(Regions::new(model, valuation, false)?.game.is_consistent(usize::MAX))
}

fn satisfies(model: &Model, valuation: &[Rational], query: &Query) -> Option<bool> {
    let is_timed =
        matches!(query, Query::Reach { within: Some(_), .. } | Query::Invariant { within: Some(_), .. });
    Some(Regions::new(model, valuation, is_timed)?.satisfies(query))
}

#[test]
fn without_timing_parameters_every_answer_is_complete_and_right() {
    let (budget, mut verdicts) = (Budget::unlimited(), [0; 2]);
    for (seed, model, mut random) in automata(100, 0) {
        let (mut analysis, query) =
            (Analysis::new(model.clone(), &budget), random_query(&model, &mut random));
        let (consistency, answer) = (analysis.consistency(&budget), analysis.answer(&query, &budget));
        assert_eq!(
            (&consistency.status, &answer.status),
            (&Status::Complete, &Status::Complete),
            "seed {seed}"
        );
        agrees_at(&consistency, samples(&model, &mut random), seed, |valuation| {
            is_consistent(&model, valuation)
        });
        agrees_at(&answer, samples(&model, &mut random), seed, |valuation| {
            satisfies(&model, valuation, &query)
        });
        assert!(answer.path.iter().all(|path| path.last_delay.is_some()), "seed {seed}: a route has no run");
        verdicts[usize::from(answer.holds.unwrap())] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > 15), "{verdicts:?}");
}

#[test]
fn synthesised_constraints_agree_at_sample_valuations() {
    let (mut interesting, mut complete) = (0, 0);
    for (seed, model, mut random) in automata(40, 1).chain(automata(15, 2)) {
        let (mut analysis, query) =
            (Analysis::new(model.clone(), &budget()), random_query(&model, &mut random));
        let (consistency, answer) = (analysis.consistency(&budget()), analysis.answer(&query, &budget()));
        interesting += usize::from(agrees_at(&consistency, samples(&model, &mut random), seed, |it| {
            is_consistent(&model, it)
        }));
        interesting += usize::from(agrees_at(&answer, samples(&model, &mut random), seed, |it| {
            satisfies(&model, it, &query)
        }));
        complete += [consistency, answer].iter().filter(|it| it.status == Status::Complete).count();
    }
    assert!(interesting > 8 && complete > 80, "{interesting} were interesting and {complete} complete");
}

#[test]
fn timelocks_and_broken_invariants_are_found_just_where_they_are() {
    let (budget, mut counts) = (Budget::unlimited(), [0; 2]);
    for (seed, model, _) in automata(300, 0).filter(|(_, model, _)| model.parameters.is_empty()) {
        let Some(regions) = Regions::new(&model, &[], false) else { continue };
        let mut analysis = Analysis::new(model.clone(), &budget);
        let findings = analysis.findings(&inspect(&model, &budget).findings, &budget);
        let has = |test: fn(&Problem) -> bool| findings.iter().any(|finding| test(&finding.problem));
        let found = [
            has(|it| *it == Problem::Timelock),
            has(|it| matches!(it, Problem::InvariantViolation { target: Some(_), .. })),
        ];
        assert_eq!(found, [regions.has_timelock, regions.has_violation], "seed {seed}");
        let is_fatal = has(|it| matches!(it, Problem::NoDistribution { fate: Fate::Fatal { .. }, .. }));
        assert_eq!(is_fatal, !regions.game.is_consistent(usize::MAX), "seed {seed}");
        assert!(
            findings.iter().flat_map(|it| &it.example).all(|path| path.last_delay.is_some()),
            "seed {seed}: a route has no run"
        );
        counts = [0, 1].map(|kind| counts[kind] + usize::from(found[kind]));
    }
    assert!(counts.iter().all(|count| *count > 10), "{counts:?}");
}

#[test]
fn the_reconstructed_automaton_is_plain_sound_and_reaches_no_more() {
    let (unlimited, mut checked) = (Budget::unlimited(), 0);
    for (seed, model, mut random) in automata(60, 1) {
        let mut analysis = Analysis::new(model.clone(), &budget());
        for valuation in samples(&model, &mut random).into_iter().take(2) {
            let implementation = analysis.implementation(&valuation, &unlimited).unwrap();
            assert!(
                is_consistent(&model, &valuation).is_none_or(|expected| expected == implementation.is_some()),
                "seed {seed}"
            );
            let Some(witness) = implementation.map(|it| Arc::new(it.model)) else { continue };
            let findings = Analysis::new(witness.clone(), &unlimited)
                .findings(&inspect(&witness, &unlimited).findings, &unlimited);
            let is_inherited = |problem: &Problem| {
                matches!(
                    problem,
                    Problem::Timelock
                        | Problem::Deadlock(_)
                        | Problem::InvariantViolation { target: None, .. }
                )
            };
            assert!(
                findings.iter().all(|finding| is_inherited(&finding.problem)),
                "seed {seed}: {findings:?}"
            );
            checked += 1;
        }
    }
    assert!(checked > 30, "only {checked}");
}

#[test]
fn answers_from_part_of_the_zones_bracket_the_truth() {
    let mut partial = 0;
    for (seed, model, mut random) in automata(20, 0).chain(automata(20, 1)) {
        let (tight, query) = (starved(&mut random), random_query(&model, &mut random));
        let mut analysis = Analysis::new(model.clone(), &tight);
        let (consistency, answer) = (analysis.consistency(&tight), analysis.answer(&query, &tight));
        agrees_at(&consistency, samples(&model, &mut random)[..1].to_vec(), seed, |it| {
            is_consistent(&model, it)
        });
        agrees_at(&answer, samples(&model, &mut random)[..1].to_vec(), seed, |it| {
            satisfies(&model, it, &query)
        });
        partial += usize::from(answer.status == Status::Partial(Stop::Memory));
    }
    assert!(partial > 8, "only {partial} were partial");
}
