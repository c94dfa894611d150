//! Where a scheduler can let time pass for ever with probability 1, on unions of zones.
//!
//! That is the greatest set in which it can stay for sure while it has a chance that some fixed span of time passes.
//! Any positive span gives the same set. A short one is cheap and a long one rules out more in a round, so it doubles.

use std::collections::VecDeque;
use std::rc::Rc;

use paramata_model::Budget;
use paramata_sets::{Bound, Dbm, Difference, Federation};

use crate::answer::Halt;
use crate::probability::Rows;
use crate::search::{Exit, Frame, Jump, Place};

/// For each place, the clock values from which no scheduler does so without touching the `avoided` ones.
/// Of values that no run has, any may be among them.
pub(super) fn doomed(
    frame: &Frame,
    rows: &Rows,
    avoided: &[Federation],
    budget: &Budget,
) -> Result<Vec<Federation>, Halt> {
    let constants = frame.limits().filter_map(|limit| limit.bound.parts());
    let longest = constants.map(|(constant, _)| constant.abs()).fold(1, i64::max);
    let (mut doomed, mut span) = (avoided.to_vec(), 1);
    loop {
        let (lasting, mut has_changed) = (lasting(frame, rows, (avoided, &doomed), span, budget)?, false);
        for ((place, doomed), lasting) in frame.places.iter().zip(&mut doomed).zip(lasting) {
            let at_start =
                lasting.pieces().iter().filter_map(|zone| zone.clone().before_reset(frame.spare, 0));
            let rest = Federation::from(place.region.clone())
                .without(at_start.collect::<Federation>().pieces(), budget)?;
            let news = rest.clone().without(doomed.pieces(), budget)?;
            if news.pieces().iter().any(|zone| place.reached.meets(zone)) {
                doomed.extend(rest.pieces().iter().cloned());
                has_changed = true;
            }
        }
        if !has_changed {
            return Ok(doomed);
        }
        span = longest.min(2 * span);
    }
}

/// Where there is a chance that the spare clock reaches `span`, and no risk of a doomed state.
fn lasting(
    frame: &Frame,
    rows: &Rows,
    (avoided, doomed): (&[Federation], &[Federation]),
    span: i64,
    budget: &Budget,
) -> Result<Vec<Federation>, Halt> {
    let late = Bound::new(-span, false).map(|bound| Difference { left: 0, right: frame.spare, bound });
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
pub(super) fn safe_guard<'a>(
    place: &Place,
    exit: &Exit,
    jumps: impl Iterator<Item = &'a Jump>,
    doomed: &[Federation],
    budget: &Budget,
) -> Result<Federation, Halt> {
    let risky: Vec<Dbm> = jumps
        .flat_map(|jump| doomed[jump.target].pieces().iter().filter_map(|zone| jump.before(zone)))
        .collect();
    Ok(Federation::from_iter(place.within(&exit.guard)).without(&risky, budget)?)
}
