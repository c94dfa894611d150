//! Reduced ratios of polynomials with integer coefficients.

use std::collections::BTreeMap;

use paramata_model::{Budget, Int, Polynomial, Rational};

use super::eliminate::{Field, MAX_BITS};
use crate::answer::{Cap, Halt};
use crate::fraction::Fraction;

const TERM_BYTES: usize = 96;

/// The exponent of each parameter, without zeros at the end.
type Powers = Vec<u32>;

/// No coefficient is 0.
#[derive(Clone, Default, PartialEq, Eq)]
struct Terms(BTreeMap<Powers, Int>);

/// The two have no common factor, and the denominator's first coefficient is positive.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Ratio {
    numerator: Terms,
    denominator: Terms,
}

fn trimmed(mut powers: Powers) -> Powers {
    powers.truncate(powers.iter().rposition(|it| *it > 0).map_or(0, |last| last + 1));
    powers
}

fn exponent(powers: &Powers, parameter: usize) -> u32 {
    powers.get(parameter).copied().unwrap_or(0)
}

fn with_exponent(powers: &Powers, parameter: usize, new: u32) -> Powers {
    trimmed(
        (0..powers.len().max(parameter + 1))
            .map(|it| if it == parameter { new } else { exponent(powers, it) })
            .collect(),
    )
}

impl Terms {
    fn constant(value: Int) -> Terms {
        let mut terms = Terms::default();
        terms.add(Vec::new(), value);
        terms
    }

    /// A polynomial times a multiple of its denominators.
    fn scaled(polynomial: &Polynomial, scale: &Int) -> Terms {
        let mut terms = Terms::default();
        for (monomial, factor) in polynomial.terms() {
            let mut powers = vec![0; monomial.last().map_or(0, |last| last + 1)];
            monomial.iter().for_each(|parameter| powers[*parameter] += 1);
            terms.add(powers, (factor * &Rational::from(scale.clone())).numerator());
        }
        terms
    }

    fn add(&mut self, powers: Powers, value: Int) {
        let sum = self.0.remove(&powers).map(|known| known + &value).unwrap_or(value);
        self.0.extend((!sum.is_zero()).then_some((powers, sum)));
    }

    fn add_multiple(
        &mut self,
        other: &Terms,
        (powers, factor): (&Powers, &Int),
        budget: &Budget,
    ) -> Result<(), Halt> {
        for (own, value) in &other.0 {
            let sum =
                |it| exponent(own, it).checked_add(exponent(powers, it)).ok_or(Halt::Capped(Cap::Digits));
            self.add((0..own.len().max(powers.len())).map(sum).collect::<Result<_, _>>()?, value * factor);
        }
        Ok(budget.poll_holding(TERM_BYTES * self.0.len())?)
    }

    fn add_product(mut self, a: &Terms, b: &Terms, budget: &Budget) -> Result<Terms, Halt> {
        a.0.iter().try_for_each(|term| self.add_multiple(b, term, budget))?;
        Ok(self)
    }

    fn times(&self, other: &Terms, budget: &Budget) -> Result<Terms, Halt> {
        Terms::default().add_product(self, other, budget)
    }

    fn mapped(&self, map: impl Fn(&Int) -> Int) -> Terms {
        Terms(self.0.iter().map(|(powers, value)| (powers.clone(), map(value))).collect())
    }

    /// The greatest common divisor of the coefficients, and what is left without it.
    fn primitive(&self) -> (Int, Terms) {
        let content = self.0.values().fold(Int::ZERO, |all, it| all.gcd(it));
        (content.clone(), self.mapped(|it| it.quotient(&content)))
    }

    /// The quotient, if there is no remainder.
    fn over(&self, divisor: &Terms, budget: &Budget) -> Result<Option<Terms>, Halt> {
        let (mut rest, mut quotient) = (self.clone(), Terms::default());
        while let Some(((powers, value), (least, unit))) =
            rest.0.last_key_value().zip(divisor.0.last_key_value())
        {
            let lower = |it| exponent(powers, it).checked_sub(exponent(least, it));
            let (powers, factor) =
                ((0..powers.len().max(least.len())).map(lower).collect::<Option<_>>(), value.quotient(unit));
            let Some(powers) = powers.map(trimmed).filter(|_| &factor * unit == *value) else {
                return Ok(None);
            };
            rest.add_multiple(divisor, (&powers, &-&factor), budget)?;
            quotient.add(powers, factor);
        }
        Ok(Some(quotient))
    }

    fn substituted(&self, parameter: usize, point: &Int, budget: &Budget) -> Result<Terms, Halt> {
        let degree = self.0.keys().map(|it| exponent(it, parameter)).max().unwrap_or(0);
        if u64::from(degree) * point.bits() > MAX_BITS {
            return Err(Halt::Capped(Cap::Digits));
        }
        let steps: Vec<Int> =
            std::iter::successors(Some(Int::ONE), |it| Some(it * point)).take(degree as usize + 1).collect();
        let mut terms = Terms::default();
        for (powers, value) in &self.0 {
            budget.poll()?;
            terms.add(
                with_exponent(powers, parameter, 0),
                value * &steps[exponent(powers, parameter) as usize],
            );
        }
        Ok(terms)
    }

    /// The polynomial with the smallest coefficients that gives this one at a point: its digits in that base.
    fn restored(&self, parameter: usize, point: &Int, budget: &Budget) -> Result<Terms, Halt> {
        let (mut terms, half) = (Terms::default(), point.quotient(&2.into()));
        for (powers, value) in &self.0 {
            let (mut rest, mut place) = (value.clone(), 0);
            while !rest.is_zero() {
                budget.poll()?;
                let higher = if rest.sign().is_lt() { &rest - &half } else { &rest + &half }.quotient(point);
                terms.add(with_exponent(powers, parameter, place), &rest - &(&higher * point));
                (rest, place) = (higher, place + 1);
            }
        }
        Ok(terms)
    }

    /// The greatest common divisor of two that are not 0, as in "GCDHEU: Heuristic Polynomial GCD Algorithm Based on
    /// Integer GCD Computation" by Char, Geddes and Gonnet. From so large a point, a guess that divides both is right.
    fn gcd(&self, other: &Terms, budget: &Budget) -> Result<Terms, Halt> {
        let [(first, a), (second, b)] = [self, other].map(Terms::primitive);
        let content = first.gcd(&second);
        let [own, others] = [&a, &b].map(|it| it.0.keys().map(Vec::len).max().unwrap_or(0));
        if own.min(others) == 0 {
            return Ok(Terms::constant(content));
        }
        let norm = |it: &Terms| it.0.values().map(Int::abs).max().unwrap_or(Int::ONE);
        let (parameter, mut point) =
            (own.max(others) - 1, norm(&a).min(norm(&b)) * Int::from(2) + Int::from(29));
        loop {
            let [x, y] =
                [a.substituted(parameter, &point, budget)?, b.substituted(parameter, &point, budget)?];
            if !x.0.is_empty() && !y.0.is_empty() {
                let guess = x.gcd(&y, budget)?.restored(parameter, &point, budget)?.primitive().1;
                if a.over(&guess, budget)?.is_some() && b.over(&guess, budget)?.is_some() {
                    return Ok(guess.mapped(|it| it * &content));
                }
            }
            point = (point * Int::from(73_794)).quotient(&27_011.into());
        }
    }

    /// With the positive terms first, each kind by rising degree.
    fn show(&self, names: &[&str]) -> String {
        let mut terms: Vec<_> = self.0.iter().rev().collect();
        terms.sort_by_key(|(powers, value)| {
            (value.sign().is_lt(), powers.iter().map(|it| u64::from(*it)).sum::<u64>())
        });
        let mut text = String::new();
        for (powers, value) in terms {
            text +=
                [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(value.sign().is_lt())];
            let number = (value.abs() != Int::ONE || powers.is_empty()).then(|| value.abs().to_string());
            let factors = names.iter().zip(powers).filter(|it| *it.1 > 0);
            let factors = factors
                .map(|(name, power)| if *power == 1 { name.to_string() } else { format!("{name}^{power}") });
            text += &number.into_iter().chain(factors).collect::<Vec<_>>().join("*");
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }
}

impl Default for Ratio {
    fn default() -> Ratio {
        Ratio::from(&Rational::ZERO)
    }
}

impl From<&Rational> for Ratio {
    fn from(value: &Rational) -> Ratio {
        Ratio {
            numerator: Terms::constant(value.numerator()),
            denominator: Terms::constant(value.denominator()),
        }
    }
}

impl Ratio {
    pub fn of(Fraction { numerator, denominator }: &Fraction, budget: &Budget) -> Result<Ratio, Halt> {
        let denominators =
            numerator.terms().chain(denominator.terms()).map(|(_, factor)| factor.denominator());
        let scale = denominators.fold(Int::ONE, |all, it| all.quotient(&all.gcd(&it)) * it);
        Ratio::reduced(Terms::scaled(numerator, &scale), Terms::scaled(denominator, &scale), budget)
    }

    fn reduced(numerator: Terms, denominator: Terms, budget: &Budget) -> Result<Ratio, Halt> {
        if denominator.0.is_empty() {
            return Err(Halt::Unsupported("a denominator is 0".to_owned()));
        } else if numerator.0.is_empty() {
            return Ok(Ratio::default());
        }
        let common = numerator.gcd(&denominator, budget)?;
        let part =
            |it: &Terms| Ok::<_, Halt>(it.over(&common, budget)?.expect("a divisor leaves no remainder"));
        let [numerator, denominator] = [part(&numerator)?, part(&denominator)?];
        let sign =
            Int::from(if denominator.0.values().next().is_some_and(|it| it.sign().is_lt()) { -1 } else { 1 });
        Ok(Ratio {
            numerator: numerator.mapped(|it| it * &sign),
            denominator: denominator.mapped(|it| it * &sign),
        })
    }

    pub fn show(&self, names: &[&str]) -> String {
        let enclosed =
            |text: String, marks: &[char]| if text.contains(marks) { format!("({text})") } else { text };
        match [&self.numerator, &self.denominator].map(|it| it.show(names)) {
            [whole, one] if one == "1" => whole,
            [above, below] => format!("{}/{}", enclosed(above, &[' ']), enclosed(below, &[' ', '*'])),
        }
    }
}

impl Field for Ratio {
    fn is_zero(&self) -> bool {
        self.numerator.0.is_empty()
    }

    fn rest(self) -> Ratio {
        let mut numerator = self.denominator.clone();
        self.numerator.0.into_iter().for_each(|(powers, value)| numerator.add(powers, -value));
        Ratio { numerator, denominator: self.denominator }
    }

    fn add_product(&mut self, a: &Ratio, b: &Ratio, budget: &Budget) -> Result<(), Halt> {
        if a.is_zero() || b.is_zero() {
            return Ok(());
        }
        let [above, below] =
            [a.numerator.times(&b.numerator, budget)?, a.denominator.times(&b.denominator, budget)?];
        let numerator =
            self.numerator.times(&below, budget)?.add_product(&above, &self.denominator, budget)?;
        *self = Ratio::reduced(numerator, self.denominator.times(&below, budget)?, budget)?;
        Ok(())
    }

    fn over(&self, divisor: &Ratio, budget: &Budget) -> Result<Ratio, Halt> {
        let numerator = self.numerator.times(&divisor.denominator, budget)?;
        Ratio::reduced(numerator, self.denominator.times(&divisor.numerator, budget)?, budget)
    }

    fn bytes(&self) -> usize {
        (self.numerator.0.len() + self.denominator.0.len()) * (TERM_BYTES + self.bits() as usize / 8)
    }

    fn bits(&self) -> u64 {
        self.numerator.0.values().chain(self.denominator.0.values()).map(Int::bits).max().unwrap_or(0)
    }
}
