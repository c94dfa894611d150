//! The exact values of a chain, by eliminating its states one at a time.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use paramata_model::{Budget, Rational};

use super::iterate::SMALL_BLOCK;
use crate::answer::{Cap, Halt};

/// One operation on longer numbers could not be interrupted in time.
pub(super) const MAX_BITS: u64 = 1 << 17;

/// Numbers that can be divided exactly. The default is 0.
pub(super) trait Field: Clone + Default {
    fn is_zero(&self) -> bool;
    /// One minus this.
    fn rest(self) -> Self;
    fn add_product(&mut self, a: &Self, b: &Self, budget: &Budget) -> Result<(), Halt>;
    fn over(&self, divisor: &Self, budget: &Budget) -> Result<Self, Halt>;
    fn bytes(&self) -> usize;
    /// The length of the longest integers in it.
    fn bits(&self) -> u64;
}

impl Field for Rational {
    fn is_zero(&self) -> bool {
        Rational::is_zero(self)
    }

    fn rest(self) -> Rational {
        Rational::ONE - self
    }

    fn add_product(&mut self, a: &Rational, b: &Rational, _: &Budget) -> Result<(), Halt> {
        *self += &(a * b);
        Ok(())
    }

    fn over(&self, divisor: &Rational, _: &Budget) -> Result<Rational, Halt> {
        Ok(self / divisor)
    }

    fn bytes(&self) -> usize {
        Rational::bits(self) as usize / 4
    }

    fn bits(&self) -> u64 {
        Rational::bits(self)
    }
}

/// That an unknown equals a constant plus multiples of the unknowns.
#[derive(Default)]
pub(super) struct Equation<N = Rational> {
    pub constant: N,
    pub terms: BTreeMap<usize, N>,
}

/// The least solution, for factors that are positive and sum to at most 1 in each equation.
pub(super) fn solve<N: Field>(mut equations: Vec<Equation<N>>, budget: &Budget) -> Result<Vec<N>, Halt> {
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
        let leaving = own.terms.remove(&unknown).unwrap_or_default().rest();
        if !leaving.is_zero() {
            for it in own.terms.values_mut().chain([&mut own.constant]) {
                *it = it.over(&leaving, budget)?;
            }
        }
        own.terms.keys().for_each(|other| _ = readers[*other].remove(&unknown));
        for reader in std::mem::take(&mut readers[unknown]) {
            let Some(factor) = equations[reader].terms.remove(&unknown) else { continue };
            equations[reader].constant.add_product(&factor, &own.constant, budget)?;
            for (other, weight) in &own.terms {
                let term = equations[reader].terms.entry(*other).or_default();
                term.add_product(&factor, weight, budget)?;
                if readers[*other].insert(reader) {
                    bytes += 100 + term.bytes();
                }
                affordable(term, bytes, budget)?;
            }
        }
        affordable(&own.constant, bytes, budget)?;
        order.push((unknown, own));
    }
    let mut values = vec![N::default(); equations.len()];
    for (unknown, Equation { mut constant, terms }) in order.into_iter().rev() {
        terms.iter().try_for_each(|(other, weight)| constant.add_product(weight, &values[*other], budget))?;
        values[unknown] = constant;
        affordable(&values[unknown], bytes, budget)?;
    }
    Ok(values)
}

pub(super) fn affordable(number: &impl Field, bytes: usize, budget: &Budget) -> Result<(), Halt> {
    if number.bits() > MAX_BITS { Err(Halt::Capped(Cap::Digits)) } else { Ok(budget.poll_holding(bytes)?) }
}
