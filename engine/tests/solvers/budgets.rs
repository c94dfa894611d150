//! Work that is stopped at any moment and then resumed ends as if it had never been stopped.

use std::sync::Arc;
use std::time::Duration;

use paramata_engine::model::*;
use paramata_engine::{Analysis, Answer, Caveat, Options, Status};

use crate::{automata, chains, generate};

/// Asks with ever more time, from next to none. Gives the answer, and how often it lacked time.
fn in_slices(model: &Arc<Model>, query: &Query, budget: &Budget) -> (Answer, usize) {
    let mut analysis = Analysis::new(model.clone(), &budget.clone().with_time(Duration::ZERO));
    let mut time = Duration::from_micros(20);
    for stops in 0.. {
        let slice = budget.clone().with_time(time);
        let answer = analysis.answer(query, &slice);
        if !answer.lacked_time() {
            return (answer, stops);
        }
        let left = slice.time_left().unwrap();
        assert!(left <= (time / 100).max(Duration::from_millis(2)), "{left:?} of {time:?} were left");
        time += time / 2;
    }
    unreachable!()
}

#[test]
fn a_brief_search_for_faults_can_be_asked_to_go_on() {
    let budget = Budget::unlimited().with_memory(16 << 20);
    let searched = |analysis: &mut Analysis, seeks_all_faults| {
        let mut options = Options::default();
        options.seeks_all_faults = seeks_all_faults;
        let caveats =
            analysis.survey(&[], options, &budget.clone().with_time(Duration::from_secs(3))).caveats;
        caveats.iter().any(|it| matches!(it, Caveat::BriefFaultSearch { .. }))
    };
    let analyses = automata::automata(200, 1).map(|(_, model, _)| Analysis::new(model, &budget));
    let mut analysis = { analyses }.find_map(|mut it| searched(&mut it, false).then_some(it)).unwrap();
    let before = analysis.bytes();
    assert!(!searched(&mut analysis, true) && analysis.bytes() > before);
}

#[test]
fn resumed_work_gives_the_same_answers() {
    let untimed = chains::models(40).map(|(seed, model, mut random)| {
        (seed, chains::random_query(&model, &mut random), generate::grid(&model), model)
    });
    let timed =
        automata::automata(20, 0).chain(automata::automata(40, 1)).map(|(seed, model, mut random)| {
            (seed, automata::random_query(&model, &mut random), automata::samples(&model, &mut random), model)
        });
    let (budget, mut stopped) = (automata::budget(), 0);
    for (seed, query, valuations, model) in untimed.chain(timed) {
        let expected = Analysis::new(model.clone(), &budget).answer(&query, &budget);
        if expected.status != Status::Complete {
            continue;
        }
        let (answer, stops) = in_slices(&model, &query, &budget);
        stopped += stops;
        // Where the stages end decides how much memory a search takes.
        assert!(matches!(answer.status, Status::Complete | Status::Partial(Stop::Memory)), "seed {seed}");
        if let Some((path, expected)) = answer.path.as_ref().zip(expected.path.as_ref())
            && matches!(model.initial, Initial::State(_))
        {
            assert_eq!(path.start, expected.start, "seed {seed}");
        }
        for valuation in valuations {
            let holds = expected.inner.contains(&valuation);
            assert!(holds || !answer.inner.contains(&valuation), "seed {seed}");
            assert!(!holds || answer.outer.contains(&valuation), "seed {seed}");
        }
    }
    assert!(stopped > 50, "only {stopped} were stopped");
}
