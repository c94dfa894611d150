//! Exact integers and rationals that live in machine words until they outgrow them.

mod decimal;
mod int;
mod rational;
pub(crate) mod transcendental;

pub use decimal::ParseNumberError;
pub use int::Int;
pub use rational::Rational;

/// Derives the owned and assigning forms of an operator from its form on two references.
macro_rules! forward_operator {
    ($type:ty, $trait:ident, $method:ident, $assign_trait:ident, $assign_method:ident) => {
        impl std::ops::$trait for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(&self, &other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        impl std::ops::$assign_trait<&$type> for $type {
            #[inline]
            fn $assign_method(&mut self, other: &$type) {
                *self = std::ops::$trait::$method(&*self, other);
            }
        }
    };
}
pub(crate) use forward_operator;

#[cfg(test)]
mod tests;
