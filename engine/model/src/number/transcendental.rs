//! Powers and logarithms of positive fractions, to any precision.
//!
//! The work is in fixed point. Each term of a series is off by less than two units in the last place, and a series has
//! fewer terms than places, so `GUARD` more places than are promised absorb all of it.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{Int, Rational};

const GUARD: u64 = 64;

/// `base ^ exponent`, off by less than `2^-bits` of itself. `None` if it is beyond `2^±limit`.
pub(crate) fn power(base: &Rational, exponent: &Rational, bits: u64, limit: u64) -> Option<Rational> {
    let [above, below] = parts(exponent);
    // The exponent magnifies the error of the logarithm.
    let places = bits + GUARD + above.bits().saturating_sub(below.bits());
    let (product, ln2) = (ln(base, places) * above / below, ln_ratio(&2.into(), &1.into(), places));
    let doublings = (&product / &ln2).to_i64().filter(|it| it.unsigned_abs() <= limit)?;
    let rest = product - ln2 * doublings;
    let (mut term, mut sum) = (BigInt::from(1) << places, BigInt::zero());
    for index in 1u32.. {
        if term.is_zero() {
            break;
        }
        sum += &term;
        term = term * &rest / (BigInt::from(index) << places);
    }
    Some(rounded(sum, doublings - places as i64, bits))
}

/// The logarithm of `value` to a base, off by less than `2^-bits` of itself. Neither is 1.
pub(crate) fn logarithm(value: &Rational, base: &Rational, bits: u64) -> Rational {
    // A fraction of so many bits is no nearer to 1 than this many places.
    let places = bits + GUARD + value.bits().max(base.bits());
    let (above, below) = (ln(value, places), ln(base, places));
    let shift = bits + GUARD + below.bits();
    rounded((above << shift) / below, -(shift as i64), bits)
}

fn parts(number: &Rational) -> [BigInt; 2] {
    [number.numerator(), number.denominator()].map(|it| it.to_big().into_owned())
}

/// The natural logarithm, times `2^places`.
fn ln(number: &Rational, places: u64) -> BigInt {
    let [above, below] = parts(number);
    let doublings = above.bits() as i64 - below.bits() as i64;
    let near_one = ln_ratio(&(above << (-doublings).max(0)), &(below << doublings.max(0)), places);
    near_one + ln_ratio(&2.into(), &1.into(), places) * doublings
}

/// The same for a ratio from 1/2 to 2, as twice the inverse hyperbolic tangent of `(a - b) / (a + b)`.
fn ln_ratio(above: &BigInt, below: &BigInt, places: u64) -> BigInt {
    let mut power = ((above - below).abs() << places) / (above + below);
    let (square, mut sum, mut divisor) = ((&power * &power) >> places, BigInt::zero(), 1u32);
    while !power.is_zero() {
        sum += &power / divisor;
        (power, divisor) = ((power * &square) >> places, divisor + 2);
    }
    sum * if above < below { -2 } else { 2 }
}

/// `digits * 2^exponent`, with few more than `bits` of the digits.
fn rounded(digits: BigInt, exponent: i64, bits: u64) -> Rational {
    let dropped = digits.bits().saturating_sub(bits + 4);
    let exponent = exponent + dropped as i64;
    let [above, below] = [(digits >> dropped) << exponent.max(0), BigInt::from(1) << (-exponent).max(0)];
    Rational::new(Int::from_big(above), Int::from_big(below))
}
