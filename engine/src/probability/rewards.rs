//! What steps earn. Millions of them share a few amounts.

use std::sync::Arc;

use paramata_model::{EvaluationError, Expr, Polynomial, Rational};

use super::number::Number;
use crate::answer::Halt;
use crate::fraction::Fraction;
use crate::interner::Interner;

/// No amount is as large as this.
pub(super) const MAX_AMOUNT: f64 = 1e200;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Amount {
    Fixed(Rational),
    /// It has parameters.
    Open(Box<Fraction>),
}

/// The amount of each node and of each move, none of them negative. An open one has a positive stand-in.
#[derive(Clone, Default)]
pub(crate) struct Rewards {
    ledgers: [(Arc<Vec<u32>>, Vec<Rational>); 2],
    /// Each with its ledger and its number there.
    open: Arc<[([usize; 2], Fraction)]>,
}

/// An amount for each place. Those that were never added to have none.
#[derive(Default)]
pub(crate) struct RewardVector {
    /// For each place 0, or one more than the number of its amount.
    entries: Vec<u32>,
    amounts: Interner<Amount>,
}

/// The earnings in one arithmetic.
pub(super) struct Priced<'a, N>([(&'a [u32], Vec<N>); 2]);

impl Amount {
    pub const ZERO: Amount = Amount::Fixed(Rational::ZERO);

    pub fn of(value: &Expr, state: &[i32]) -> Result<Amount, EvaluationError> {
        match value.evaluate(state) {
            Err(EvaluationError::Symbolic) => Ok(Amount::Open(Fraction::of(value, state)?.into())),
            value => Ok(Amount::Fixed(value?.to_rational()?)),
        }
    }

    pub fn plus(&self, other: &Amount) -> Result<Amount, EvaluationError> {
        match (self, other) {
            (Amount::Fixed(a), Amount::Fixed(b)) => Ok(Amount::Fixed(a + b)),
            _ => Ok(Amount::Open(self.fraction().plus(&other.fraction())?.into())),
        }
    }

    /// The factor is positive.
    pub fn times(self, factor: Rational) -> Amount {
        match self {
            Amount::Fixed(it) => Amount::Fixed(it * factor),
            Amount::Open(it) => {
                Amount::Open(Fraction { numerator: &it.numerator * &Polynomial::from(factor), ..*it }.into())
            }
        }
    }

    fn fraction(&self) -> Fraction {
        match self {
            Amount::Fixed(it) => Polynomial::from(it.clone()).into(),
            Amount::Open(it) => (**it).clone(),
        }
    }

    /// Its value, unless that depends on a parameter.
    fn constant(&self) -> Option<Rational> {
        match self {
            Amount::Fixed(it) => Some(it.clone()),
            Amount::Open(it) => {
                Some(it.numerator.as_constant()? / it.denominator.as_constant().filter(|it| !it.is_zero())?)
            }
        }
    }
}

impl RewardVector {
    pub fn add(&mut self, place: usize, amount: Amount) -> Result<(), EvaluationError> {
        if amount != Amount::ZERO {
            let earlier = self.entries.get(place).and_then(|it| it.checked_sub(1));
            let sum = earlier.map(|it| self.amounts[it].plus(&amount)).unwrap_or(Ok(amount))?;
            self.entries.resize(self.entries.len().max(place + 1), 0);
            self.entries[place] = self.amounts.intern(sum) + 1;
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        4 * self.entries.len() + 64 * self.amounts.len()
    }
}

impl Rewards {
    /// Fails unless the solvers can take the amounts.
    pub fn new(nodes: RewardVector, moves: RewardVector) -> Result<Rewards, Halt> {
        let (mut ledgers, mut open) = (Rewards::default().ledgers, Vec::new());
        for (ledger, RewardVector { entries, amounts }) in [nodes, moves].into_iter().enumerate() {
            // A sum on the way to a place's amount may be anything.
            let mut is_used = vec![false; amounts.len() + 1];
            entries.iter().for_each(|entry| is_used[*entry as usize] = true);
            let mut values = vec![Rational::ONE; amounts.len()];
            for (number, amount) in
                amounts.values().iter().enumerate().filter(|(number, _)| is_used[number + 1])
            {
                match amount.constant() {
                    Some(it) if it.sign().is_ge() && it.to_f64() < MAX_AMOUNT => values[number] = it,
                    Some(_) => {
                        return Err(Halt::Unsupported("rewards must lie between 0 and 1e200".to_owned()));
                    }
                    None => open.push(([ledger, number], amount.fraction())),
                }
            }
            ledgers[ledger] = (entries.into(), values);
        }
        Ok(Rewards { ledgers, open: open.into() })
    }

    /// The amounts that have parameters.
    pub fn open(&self) -> impl ExactSizeIterator<Item = &Fraction> {
        self.open.iter().map(|(_, amount)| amount)
    }

    /// The same with a value for each open amount.
    pub(super) fn with(&self, values: Vec<Rational>) -> Rewards {
        let mut all = self.clone();
        self.open
            .iter()
            .zip(values)
            .for_each(|(([ledger, number], _), value)| all.ledgers[*ledger].1[*number] = value);
        all
    }

    pub fn of_node(&self, node: usize) -> Option<&Rational> {
        self.at(0, node)
    }

    pub(super) fn of_move(&self, number: usize) -> Option<&Rational> {
        self.at(1, number)
    }

    fn at(&self, ledger: usize, place: usize) -> Option<&Rational> {
        let (entries, amounts) = &self.ledgers[ledger];
        amounts.get(entries.get(place)?.checked_sub(1)? as usize)
    }

    pub(super) fn priced<N: Number>(&self) -> Priced<'_, N> {
        Priced(
            self.ledgers
                .each_ref()
                .map(|(entries, amounts)| (&entries[..], amounts.iter().map(N::of).collect())),
        )
    }

    /// The earnings with their parameters, each in the form that `price` gives it.
    pub(super) fn symbolic<N, E>(
        &self,
        price: impl Fn(&Fraction) -> Result<N, E>,
    ) -> Result<Priced<'_, N>, E> {
        let fixed = |amounts: &[Rational]| {
            amounts.iter().map(|it| price(&Polynomial::from(it.clone()).into())).collect()
        };
        let [nodes, moves]: [Result<Vec<N>, E>; 2] =
            self.ledgers.each_ref().map(|(_, amounts)| fixed(amounts));
        let mut all = [(&self.ledgers[0].0[..], nodes?), (&self.ledgers[1].0[..], moves?)];
        for ([ledger, number], amount) in self.open.iter() {
            all[*ledger].1[*number] = price(amount)?;
        }
        Ok(Priced(all))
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
