//! Where a scheduler can let time pass for ever with probability 1, on unions of zones.
//!
//! That is the greatest set in which it can stay for sure while it has a chance that some fixed span of time passes.
//! Any positive span gives the same set. A short one is cheap and a long one rules out more in a round, so it doubles.

use std::collections::VecDeque;
use std::rc::Rc;

use paramata_model::Budget;
use paramata_sets::{Dbm, Difference, Federation, Limit};

use crate::answer::Halt;
use crate::probability::Rows;
use crate::search::{Exit, Frame, Jump, Place};

/// For each place, the clock values from which no scheduler does so without touching the `avoided` ones.
/// Of values that no run has, any may be among them.
pub(super) fn doomed<B: Limit>(
    frame: &Frame<B>,
    rows: &Rows,
    avoided: &[Federation<B>],
    budget: &Budget,
) -> Result<Vec<Federation<B>>, Halt> {
    let (mut doomed, [mut span, longest]) = (avoided.to_vec(), frame.spans);
    loop {
        let (lasting, mut has_changed) = (lasting(frame, rows, (avoided, &doomed), span, budget)?, false);
        for ((place, doomed), lasting) in frame.places.iter().zip(&mut doomed).zip(lasting) {
            let at_start = lasting
                .pieces()
                .iter()
                .filter_map(|zone| zone.clone().before_reset(frame.spare, Default::default()));
            let rest = Federation::from(place.region.clone())
                .without(at_start.collect::<Federation<B>>().pieces(), budget)?;
            let news = rest.clone().without(doomed.pieces(), budget)?;
            if news.pieces().iter().any(|zone| place.reached.meets(zone)) {
                doomed.extend(rest.pieces().iter().cloned());
                has_changed = true;
            }
        }
        if !has_changed {
            return Ok(doomed);
        }
        span = std::cmp::max_by_key(longest, span.plus(span), |it| it.number());
    }
}

/// Where there is a chance that the spare clock reaches the negated `span`, and no risk of a doomed state.
fn lasting<B: Limit>(
    frame: &Frame<B>,
    rows: &Rows,
    (avoided, doomed): (&[Federation<B>], &[Federation<B>]),
    span: B,
    budget: &Budget,
) -> Result<Vec<Federation<B>>, Halt> {
    let late = [Difference { left: 0, right: frame.spare, bound: span }];
    let (mut incoming, mut goals) = (vec![Vec::new(); frame.places.len()], VecDeque::new());
    for (source, place) in frame.places.iter().enumerate() {
        for exit in &place.exits {
            for support in rows.supports(exit.shape)? {
                let jumps = || support.iter().filter_map(|outcome| exit.outcomes[*outcome].as_ref());
                let guard = Rc::new(safe_guard(place, exit, jumps(), doomed, budget)?);
                jumps().for_each(|jump| incoming[jump.target].push((source, jump, guard.clone())));
            }
        }
        let safe = Federation::from_iter(place.within(&late)).without(doomed[source].pieces(), budget)?;
        goals.extend(safe.pieces().iter().map(|zone| (source, zone.clone())));
    }
    let (mut lasting, mut bytes) = (vec![Federation::default(); frame.places.len()], 0);
    while let Some((index, goal)) = goals.pop_front() {
        budget.poll_holding(bytes + goals.len() * goal.heap_bytes())?;
        if lasting[index].has_piece_around(&goal) {
            continue;
        }
        for zone in frame.places[index].before_waiting(&goal, &avoided[index], budget)? {
            if !lasting[index].add(zone.clone()) {
                continue;
            }
            bytes += zone.heap_bytes();
            for (source, jump, guard) in &incoming[index] {
                let Some(before) = jump.before(&zone) else { continue };
                let firing = guard.pieces().iter().filter_map(|piece| piece.intersection(&before));
                goals.extend(firing.map(|zone| (*source, zone)));
            }
        }
    }
    Ok(lasting)
}

/// The part of a guard from which none of the jumps leads to a doomed state.
pub(super) fn safe_guard<'a, B: Limit + 'a>(
    place: &Place<B>,
    exit: &Exit<B>,
    jumps: impl Iterator<Item = &'a Jump<B>>,
    doomed: &[Federation<B>],
    budget: &Budget,
) -> Result<Federation<B>, Halt> {
    let risky: Vec<Dbm<B>> = jumps
        .flat_map(|jump| doomed[jump.target].pieces().iter().filter_map(|zone| jump.before(zone)))
        .collect();
    Ok(Federation::from_iter(place.within(&exit.guard)).without(&risky, budget)?)
}
