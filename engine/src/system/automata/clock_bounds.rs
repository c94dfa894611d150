//! What each clock may still be compared with, found from the text of one automaton at a time.
//!
//! Other automata can only set a clock sooner, so the clock bounds of a state are those of its locations together.

use paramata_model::{Automata, Budget, Expr, Model, Rational, Script, Stop};

use crate::system::clock_bounds::{ClockBounds, of_comparison, propagate};

/// The clocks that a script may set, itself or through the functions that it calls, each with its new value.
pub(crate) fn clock_updates<'a>(script: &'a Script, automata: &'a Automata) -> Vec<&'a Script> {
    let (mut pending, mut found, mut called) =
        (vec![script], Vec::new(), vec![false; automata.functions.len()]);
    while let Some(script) = pending.pop() {
        match script {
            Script::SetClock(..) => found.push(script),
            Script::Call(index, _) if called.get(*index) == Some(&false) => {
                called[*index] = true;
                pending.push(&automata.functions[*index].body);
            }
            _ => {}
        }
        pending.extend(script.operands());
    }
    found
}

/// The greatest value that a clock is set to, if each is a constant from 0 up.
pub(super) fn greatest_reset(automata: &Automata) -> Option<Rational> {
    let edges = automata.automata.iter().flat_map(|it| &it.edges);
    edges.flat_map(|edge| clock_updates(&edge.update, automata)).try_fold(Rational::ZERO, |most, update| {
        let Script::SetClock(_, value, _) = update else { return None };
        Some(most.max(value.value()?.to_rational().ok().filter(|it| it.sign().is_ge())?))
    })
}

fn always_sets(script: &Script, clock: usize) -> bool {
    match script {
        Script::SetClock(target, ..) => *target == clock,
        Script::Block(all) => all.iter().any(|it| always_sets(it, clock)),
        Script::If(parts) => parts[1..].iter().all(|it| always_sets(it, clock)),
        _ => false,
    }
}

/// For each automaton, those of each location. `greatest_reset` is `None` unless the clocks are plain. Then
/// nothing is known but whether a clock is read.
pub(super) fn of_locations(
    model: &Model,
    automata: &Automata,
    greatest_reset: Option<&Rational>,
    budget: &Budget,
) -> Result<Vec<Vec<ClockBounds>>, Stop> {
    let first = model.parameters.len();
    let add = |expr: &Expr, clock_bounds: &mut ClockBounds| {
        expr.walk(&mut |part| match (part, greatest_reset) {
            (Expr::Timing(..), Some(most)) => {
                let open = part.replaced(|leaf| {
                    if let Expr::Script(_) = leaf { Expr::IntVariable(0) } else { leaf.clone() }
                });
                clock_bounds.absorb(&of_comparison(&open, first, &[(i32::MIN, i32::MAX)], most), |_| true);
            }
            (Expr::Clock(clock), None) => _ = clock_bounds.raise(first + clock, None, &Rational::ZERO),
            _ => {}
        })
    };
    let mut all = Vec::new();
    for (automaton, module) in automata.automata.iter().zip(&model.modules) {
        let mut each = vec![ClockBounds::default(); automaton.locations.len()];
        automaton.locations.iter().zip(&mut each).for_each(|(location, own)| add(&location.invariant.0, own));
        for (edge, command) in automaton.edges.iter().zip(&module.commands) {
            budget.poll()?;
            add(&command.guard, &mut each[edge.source]);
            for update in clock_updates(&edge.update, automata) {
                if let Script::SetClock(_, value, _) = update {
                    add(value, &mut each[edge.source]);
                }
            }
        }
        let edges = automaton.edges.iter().map(|it| (it.source, it.target, &it.update));
        propagate(&mut each, edges, |update, clock| always_sets(update, clock - first), budget)?;
        all.push(each);
    }
    Ok(all)
}
