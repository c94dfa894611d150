//! What steps earn. Millions of them share a few amounts.

use paramata_model::Rational;

use super::number::Number;
use crate::answer::Halt;
use crate::interner::Interner;

/// The amount of each node and of each move, none of them negative.
#[derive(Default)]
pub(crate) struct Rewards {
    nodes: RewardVector,
    moves: RewardVector,
}

/// An amount for each place. Those that were never added to have none.
#[derive(Default)]
pub(crate) struct RewardVector {
    /// For each place 0, or one more than the number of its amount.
    entries: Vec<u32>,
    amounts: Interner<Rational>,
}

/// The earnings in one arithmetic.
pub(super) struct Priced<'a, N>([(&'a [u32], Vec<N>); 2]);

impl RewardVector {
    pub fn add(&mut self, place: usize, amount: Rational) {
        if !amount.is_zero() {
            let sum = self.at(place).map_or(amount.clone(), |earlier| earlier + &amount);
            self.entries.resize(self.entries.len().max(place + 1), 0);
            self.entries[place] = self.amounts.intern(sum) + 1;
        }
    }

    fn at(&self, place: usize) -> Option<&Rational> {
        Some(&self.amounts[self.entries.get(place)?.checked_sub(1)?])
    }

    pub fn bytes(&self) -> usize {
        4 * self.entries.len() + 64 * self.amounts.len()
    }
}

impl Rewards {
    /// Fails unless the solvers can take the amounts.
    pub fn new(nodes: RewardVector, moves: RewardVector) -> Result<Rewards, Halt> {
        let is_fit = |ledger: &RewardVector| {
            let fit: Vec<bool> =
                ledger.amounts.values().iter().map(|it| it.sign().is_ge() && it.to_f64() < 1e200).collect();
            ledger.entries.iter().all(|entry| *entry == 0 || fit[*entry as usize - 1])
        };
        match is_fit(&nodes) && is_fit(&moves) {
            true => Ok(Rewards { nodes, moves }),
            false => Err(Halt::Unsupported("rewards must lie between 0 and 1e200".to_owned())),
        }
    }

    pub fn of_node(&self, node: usize) -> Option<&Rational> {
        self.nodes.at(node)
    }

    pub(super) fn of_move(&self, number: usize) -> Option<&Rational> {
        self.moves.at(number)
    }

    pub(super) fn priced<N: Number>(&self) -> Priced<'_, N> {
        let ledgers = [&self.nodes, &self.moves];
        Priced(ledgers.map(|it| (&it.entries[..], it.amounts.values().iter().map(N::of).collect())))
    }
}

impl<N> Priced<'_, N> {
    #[inline]
    pub fn of_node(&self, node: usize) -> Option<&N> {
        self.at(0, node)
    }

    #[inline]
    pub fn of_move(&self, number: usize) -> Option<&N> {
        self.at(1, number)
    }

    #[inline]
    fn at(&self, ledger: usize, place: usize) -> Option<&N> {
        let (entries, amounts) = &self.0[ledger];
        amounts.get(entries.get(place)?.checked_sub(1)? as usize)
    }
}
