//! The linear conditions on one command's bounds: the paper's local consistency (Definition 11).
//!
//! Intervals are cut to `[0,1]`. Once no upper bound is negative, cutting them at 1 changes no condition,
//! but a lower bound counts towards a sum only where it is positive.

use paramata_model::{Polynomial, Rational, Stop};
use rustc_hash::FxHashMap;

use crate::Flaw;
use crate::distribution::{Distribution, Interval};
use crate::parameters::{SetId, Sets, Sign};
use crate::system::{Catalog, DistributionId};

/// What to take for a fact that is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Assume {
    Best,
    Worst,
}

pub(crate) struct Bounds {
    pub(super) assume: Assume,
    /// If present, every condition is judged under this valuation alone.
    pub(super) valuation: Option<Vec<Rational>>,
    has_guessed: bool,
    signs: FxHashMap<(Polynomial, Sign), SetId>,
    admissible: Vec<Option<SetId>>,
    possible: FxHashMap<DistributionId, Vec<SetId>>,
}

/// Lower bounds, sorted by whether they may be negative.
struct LowerBounds {
    /// The sum of those that never are.
    certain: Polynomial,
    /// For each branch, whether it is in that sum.
    is_certain: Vec<bool>,
    /// The branches whose bound takes both signs.
    doubtful: Vec<usize>,
}

fn one() -> Polynomial {
    Rational::ONE.into()
}

impl Bounds {
    pub fn new(assume: Assume, valuation: Option<Vec<Rational>>) -> Bounds {
        let (signs, possible) = Default::default();
        Bounds { assume, valuation, has_guessed: false, signs, admissible: Vec::new(), possible }
    }

    pub fn has_guessed(&self) -> bool {
        self.has_guessed
    }

    /// The set as these conditions see it: under one valuation, all or nothing.
    #[inline]
    pub fn narrow(&self, sets: &Sets, set: SetId) -> SetId {
        self.valuation.as_ref().map_or(set, |valuation| SetId::from_truth(sets.holds(set, valuation)))
    }

    /// Where all of these distributions are admissible, so that every node is consistent.
    pub fn all_admissible(
        &mut self,
        sets: &mut Sets,
        catalog: &Catalog,
        ids: Vec<DistributionId>,
    ) -> Result<SetId, Stop> {
        ids.into_iter().try_fold(SetId::ALL, |all, id| {
            let admissible = self.admissible(sets, id, &catalog.distributions[id])?;
            sets.and(all, admissible)
        })
    }

    /// Whether under some valuation one distribution within the bounds takes a branch that another does without.
    pub fn has_choice(
        &mut self,
        sets: &mut Sets,
        id: DistributionId,
        distribution: &Distribution,
    ) -> Result<bool, Stop> {
        let (admissible, possible) =
            (self.admissible(sets, id, distribution)?, self.possible(sets, id, distribution)?.to_vec());
        let total =
            distribution.intervals.iter().fold(Polynomial::ZERO, |sum, interval| sum + &interval.upper);
        for (interval, possible) in distribution.intervals.iter().zip(possible) {
            let (avoidable, spare) =
                (self.avoidable(sets, interval)?, self.suffices(sets, &(&total - &interval.upper))?);
            if sets.all_of([admissible, possible, avoidable, spare])? != SetId::NONE {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Where the polynomial has this sign.
    pub fn sign(&mut self, sets: &mut Sets, polynomial: Polynomial, sign: Sign) -> Result<SetId, Stop> {
        let value = self
            .valuation
            .as_ref()
            .map(|valuation| polynomial.at(valuation))
            .or_else(|| polynomial.as_constant());
        if let Some(value) = value {
            return Ok(SetId::from_truth(sign.holds_for(&value)));
        }
        let key = (polynomial, sign);
        if let Some(known) = self.signs.get(&key) {
            return Ok(*known);
        }
        sets.poll(self.signs.len() * 200)?;
        let set = sets.where_sign(&key.0, sign)?.unwrap_or_else(|| self.guess());
        self.signs.insert(key, set);
        Ok(set)
    }

    fn guess(&mut self) -> SetId {
        self.has_guessed = true;
        SetId::from_truth(self.assume == Assume::Best)
    }

    /// Where this much probability is enough for a distribution.
    pub fn suffices(&mut self, sets: &mut Sets, mass: &Polynomial) -> Result<SetId, Stop> {
        self.sign(sets, mass - &one(), Sign::NotNegative)
    }

    /// Where the branch may get probability 0.
    pub fn avoidable(&mut self, sets: &mut Sets, interval: &Interval) -> Result<SetId, Stop> {
        self.sign(sets, -&interval.lower, Sign::NotNegative)
    }

    /// Where the bounds admit a distribution.
    #[inline]
    pub fn admissible(
        &mut self,
        sets: &mut Sets,
        id: DistributionId,
        distribution: &Distribution,
    ) -> Result<SetId, Stop> {
        if let Some(Some(known)) = self.admissible.get(id as usize) {
            return Ok(*known);
        }
        let set = match distribution.opaque {
            true if distribution.odds.is_some() => self.defined(sets, distribution)?,
            true => self.guess(),
            false => {
                let conditions = self.conditions(sets, distribution)?;
                sets.all_of(conditions)?
            }
        };
        self.admissible.resize(self.admissible.len().max(id as usize + 1), None);
        self.admissible[id as usize] = Some(set);
        Ok(set)
    }

    /// Where ratios that sum to 1 have values, none of them negative.
    fn defined(&mut self, sets: &mut Sets, distribution: &Distribution) -> Result<SetId, Stop> {
        let (mut all, mut any) = (SetId::ALL, SetId::NONE);
        for Interval { lower, .. } in &distribution.intervals {
            let [allowed, taken] =
                [Sign::NotNegative, Sign::Positive].map(|it| self.sign(sets, lower.clone(), it));
            (all, any) = (sets.and(all, allowed?)?, sets.or(any, taken?)?);
        }
        // A flaw is explained by the bounds, which these intervals are not.
        Ok(match sets.and(all, any)? {
            SetId::NONE if self.valuation.is_none() => self.guess(),
            set => set,
        })
    }

    /// That each interval holds a probability, that the lower bounds leave room, and that the upper ones suffice.
    fn conditions(&mut self, sets: &mut Sets, distribution: &Distribution) -> Result<Vec<SetId>, Stop> {
        let mut conditions = Vec::new();
        let mut upper_sum = Polynomial::ZERO;
        for Interval { lower, upper } in &distribution.intervals {
            let holds = [upper - lower, upper.clone(), &one() - lower]
                .map(|it| self.sign(sets, it, Sign::NotNegative));
            conditions.push(sets.all_of(holds.into_iter().collect::<Result<Vec<_>, _>>()?)?);
            upper_sum += upper;
        }
        let lowers = self.lower_bounds(sets, distribution)?;
        conditions.push(self.room(sets, distribution, &lowers, None, Sign::NotNegative)?);
        conditions.push(self.suffices(sets, &upper_sum)?);
        Ok(conditions)
    }

    /// For each branch, where some distribution within admissible bounds gives it a positive probability.
    pub fn possible(
        &mut self,
        sets: &mut Sets,
        id: DistributionId,
        distribution: &Distribution,
    ) -> Result<&[SetId], Stop> {
        if !self.possible.contains_key(&id) {
            let lowers = self.lower_bounds(sets, distribution)?;
            let mut branches = Vec::new();
            for (branch, interval) in distribution.intervals.iter().enumerate() {
                let allowed = self.sign(sets, interval.upper.clone(), Sign::Positive)?;
                // A plain probability is part of the sum that is known to be at most 1.
                let room = if interval.is_point() {
                    SetId::ALL
                } else {
                    self.room(sets, distribution, &lowers, Some(branch), Sign::Positive)?
                };
                branches.push(sets.and(allowed, room)?);
            }
            self.possible.insert(id, branches);
        }
        Ok(&self.possible[&id])
    }

    fn lower_bounds(&mut self, sets: &mut Sets, distribution: &Distribution) -> Result<LowerBounds, Stop> {
        let mut lowers =
            LowerBounds { certain: Polynomial::ZERO, is_certain: Vec::new(), doubtful: Vec::new() };
        for (branch, interval) in distribution.intervals.iter().enumerate() {
            // A plain probability is also an upper bound, and so not negative where the bounds are admissible.
            let is_certain = interval.is_point()
                || self.sign(sets, interval.lower.clone(), Sign::NotNegative)? == SetId::ALL;
            if is_certain {
                lowers.certain += &interval.lower;
            } else if self.avoidable(sets, interval)? != SetId::ALL {
                lowers.doubtful.push(branch);
            }
            lowers.is_certain.push(is_certain);
        }
        Ok(lowers)
    }

    /// Where 1 minus the cut lower bounds, but for that of one branch, has this sign. A sum of positive parts
    /// is the greatest sum of any of the terms, so each such sum gives a condition.
    fn room(
        &mut self,
        sets: &mut Sets,
        distribution: &Distribution,
        lowers: &LowerBounds,
        except: Option<usize>,
        sign: Sign,
    ) -> Result<SetId, Stop> {
        let lower = |branch: usize| &distribution.intervals[branch].lower;
        let mut room = &one() - &lowers.certain;
        if let Some(branch) = except.filter(|branch| lowers.is_certain[*branch]) {
            room += lower(branch);
        }
        // Equal bounds have equal signs, so they go in or out together.
        let mut doubtful = std::collections::BTreeMap::<&Polynomial, Polynomial>::new();
        for &branch in lowers.doubtful.iter().filter(|branch| Some(**branch) != except) {
            *doubtful.entry(lower(branch)).or_default() += lower(branch);
        }
        let terms: Vec<Polynomial> = doubtful.into_values().collect();
        let (mut set, mut pending) = (SetId::ALL, vec![(room, 0)]);
        while let Some((room, next)) = pending.pop().filter(|_| set != SetId::NONE) {
            sets.poll(pending.len() * 200)?;
            pending.extend((next..terms.len()).map(|term| (&room - &terms[term], term + 1)));
            let condition = self.sign(sets, room, sign)?;
            set = sets.and(set, condition)?;
        }
        Ok(set)
    }

    /// Why bounds that are admissible nowhere are so, and the branch at fault if it is one alone.
    pub fn flaw(
        &mut self,
        sets: &mut Sets,
        distribution: &Distribution,
    ) -> Result<(Option<usize>, Flaw), Stop> {
        let intervals = &distribution.intervals;
        if intervals.is_empty() {
            return Ok((None, Flaw::NoBranches));
        }
        let mut conditions = self.conditions(sets, distribution)?;
        let Some(failed) = conditions.iter().position(|condition| *condition == SetId::NONE) else {
            // Drop each condition that the contradiction can do without, the sums first, as they are harder to follow.
            for index in (0..conditions.len()).rev() {
                let dropped = std::mem::replace(&mut conditions[index], SetId::ALL);
                if sets.all_of(conditions.iter().copied())? != SetId::NONE {
                    conditions[index] = dropped;
                }
            }
            let needed = conditions.into_iter().filter(|condition| *condition != SetId::ALL);
            return Ok((None, Flaw::Contradiction(needed.map(|condition| sets.text(condition)).collect())));
        };
        let names = sets.names();
        if let Some(Interval { lower, upper }) = intervals.get(failed) {
            return Ok((
                Some(failed),
                Flaw::EmptyInterval { lower: lower.show(&names), upper: upper.show(&names) },
            ));
        }
        let too_large = failed == intervals.len();
        let bounds =
            intervals.iter().map(|interval| if too_large { &interval.lower } else { &interval.upper });
        let bounds = bounds.filter(|bound| bound.as_constant().is_none_or(|value| value.sign().is_ge()));
        let total = bounds.clone().fold(Polynomial::ZERO, |sum, bound| sum + bound).show(&names);
        let (terms, plain) =
            (bounds.map(|bound| bound.show(&names)).collect(), intervals.iter().all(Interval::is_point));
        Ok((None, Flaw::Sum { terms, total, too_large, plain }))
    }
}
