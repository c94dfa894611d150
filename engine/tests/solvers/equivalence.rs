//! Formulas that mean the same get the same answer.

use paramata_engine::model::*;
use paramata_engine::{Analysis, Status};

use crate::{automata, chains};

fn not(formula: Expr) -> Expr {
    Expr::unary(UnaryOp::Not, formula)
}

fn spellings(query: &Query) -> [Expr; 3] {
    let (through, goal, within, is_invariant) = match query.clone() {
        Query::Reach { through, goal, within } => (through, goal, within, false),
        Query::Invariant { safe, within } => (Expr::TRUE, not(safe), within, true),
        _ => unreachable!("no other query is generated"),
    };
    let until = PathFormula::Until { through, goal, after: None, within };
    let never = PathFormula::Not(until.clone().into());
    let reaching = [
        Measure::Exists(until).into(),
        not(Measure::Always(never.clone()).into()),
        Measure::Exists(PathFormula::Not(never.into())).into(),
    ];
    reaching.map(|it| if is_invariant { not(it) } else { it })
}

#[test]
fn every_spelling_of_reachability_and_of_an_invariant_has_one_answer() {
    let untimed = chains::models(150)
        .map(|(seed, model, mut random)| (seed, chains::random_query(&model, &mut random), model));
    let timed = automata::automata(20, 0)
        .chain(automata::automata(20, 1))
        .map(|(seed, model, mut random)| (seed, automata::random_query(&model, &mut random), model));
    let mut complete = 0;
    for (seed, query, model) in untimed.chain(timed) {
        let answer = |query: &Query| {
            let budget = Budget::unlimited().with_memory(200_000);
            Analysis::new(model.clone(), &budget).answer(query, &budget)
        };
        let expected = answer(&query);
        if expected.status == Status::Complete {
            complete += 1;
            for formula in spellings(&query) {
                assert_eq!(answer(&Query::Formula(formula)), expected, "seed {seed}");
            }
        }
    }
    assert!(complete > 120, "only {complete} were complete");
}
