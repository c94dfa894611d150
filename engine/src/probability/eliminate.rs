//! The exact values of a chain, by eliminating its states one at a time.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use paramata_model::{Budget, Rational};

use super::iterate::SMALL_BLOCK;
use crate::answer::{Cap, Halt};

/// One operation on longer numbers could not be interrupted in time.
const MAX_BITS: u64 = 1 << 17;

/// That an unknown equals a constant plus multiples of the unknowns.
#[derive(Default)]
pub(super) struct Equation {
    pub constant: Rational,
    pub terms: BTreeMap<usize, Rational>,
}

/// The least solution, for factors that are positive and sum to at most 1 in each equation.
pub(super) fn solve(mut equations: Vec<Equation>, budget: &Budget) -> Result<Vec<Rational>, Halt> {
    let mut readers = vec![BTreeSet::new(); equations.len()];
    for (reader, equation) in equations.iter().enumerate() {
        equation.terms.keys().for_each(|unknown| _ = readers[*unknown].insert(reader));
    }
    // The unknown that makes the fewest new terms goes first.
    let mut queue: BinaryHeap<_> = (0..equations.len()).map(|unknown| Reverse((0, unknown))).collect();
    let (mut order, mut bytes) = (Vec::new(), 0);
    // A large system is worth it only while it stays thin, as a long walk does. Else iteration is the better hope.
    let terms: usize = equations.iter().map(|it| it.terms.len()).sum();
    let mut room = if equations.len() > SMALL_BLOCK { 100 * terms } else { usize::MAX };
    while let Some(Reverse((queued, unknown))) = queue.pop() {
        let cost = readers[unknown].len() * equations[unknown].terms.len();
        if cost > queued {
            queue.push(Reverse((cost, unknown)));
            continue;
        }
        room = room.checked_sub(cost).ok_or(Halt::Capped(Cap::Density))?;
        let mut own = std::mem::take(&mut equations[unknown]);
        let leaving = Rational::ONE - own.terms.remove(&unknown).unwrap_or_default();
        if !leaving.is_zero() {
            own.terms.values_mut().chain([&mut own.constant]).for_each(|it| *it = &*it / &leaving);
        }
        own.terms.keys().for_each(|other| _ = readers[*other].remove(&unknown));
        for reader in std::mem::take(&mut readers[unknown]) {
            let Some(factor) = equations[reader].terms.remove(&unknown) else { continue };
            equations[reader].constant += &(&factor * &own.constant);
            for (other, weight) in &own.terms {
                let term = equations[reader].terms.entry(*other).or_default();
                *term += &(&factor * weight);
                if readers[*other].insert(reader) {
                    bytes += 100 + term.bits() as usize / 4;
                }
                affordable(term, bytes, budget)?;
            }
        }
        affordable(&own.constant, bytes, budget)?;
        order.push((unknown, own));
    }
    let mut values = vec![Rational::ZERO; equations.len()];
    for (unknown, Equation { constant, terms }) in order.into_iter().rev() {
        values[unknown] = terms.iter().fold(constant, |sum, (other, weight)| sum + weight * &values[*other]);
        affordable(&values[unknown], bytes, budget)?;
    }
    Ok(values)
}

pub(super) fn affordable(number: &Rational, bytes: usize, budget: &Budget) -> Result<(), Halt> {
    if number.bits() > MAX_BITS { Err(Halt::Capped(Cap::Digits)) } else { Ok(budget.poll_holding(bytes)?) }
}
