//! The solvers, against separate and much simpler methods on seeded random models.

mod automata;
mod budgets;
mod chains;
mod equivalence;
mod game;
mod generate;
mod interpreter;
mod oracle;
mod processes;
mod regions;
mod released;
mod timed_values;
mod values;

use oracle::Oracle;
use paramata_engine::model::*;
use paramata_engine::{Answer, Status};

/// Checks an answer at each valuation and at its witness, and tells whether it is true at just some of them.
fn agrees_at(
    answer: &Answer,
    valuations: Vec<Vec<Rational>>,
    seed: u64,
    truth: impl Fn(&[Rational]) -> Option<bool>,
) -> bool {
    let mut seen = [false; 2];
    for valuation in valuations.into_iter().chain(answer.witness.clone()) {
        let Some(expected) = truth(&valuation) else { continue };
        seen[usize::from(expected)] = true;
        assert!(
            expected || !answer.inner.contains(&valuation),
            "seed {seed}: {} holds {valuation:?}",
            answer.inner
        );
        assert!(
            !expected || answer.outer.contains(&valuation),
            "seed {seed}: {} lacks {valuation:?}",
            answer.outer
        );
        assert!(!expected || answer.holds != Some(false), "seed {seed}");
    }
    assert_eq!(answer.holds == Some(true), answer.witness.is_some(), "seed {seed}");
    assert!(answer.witness.iter().all(|witness| answer.inner.contains(witness)), "seed {seed}");
    assert!(answer.status != Status::Complete || answer.inner == answer.outer, "seed {seed}");
    seen == [true; 2]
}

fn agrees(answer: &Answer, model: &Model, seed: u64, truth: impl Fn(&Oracle) -> bool) -> bool {
    agrees_at(answer, generate::grid(model), seed, |valuation| Some(truth(&Oracle::new(model, valuation))))
}

/// Memory that ends the work on a small model at some early point, the same on every machine.
fn starved(random: &mut fastrand::Rng) -> Budget {
    let magnitude = random.u32(9..17);
    Budget::unlimited().with_memory(random.usize(1 << magnitude..2 << magnitude))
}
