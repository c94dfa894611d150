//! Comparing an answer with a set of valuations that someone expects.

use paramata_model::{BinaryOp, Budget, Expr, Model, Rational, UnaryOp, Value};

use crate::answer::Halt;
use crate::parameters::{SetId, Sets, assumption};
use crate::{Answer, Region, Status, system};

impl Answer {
    /// A valuation under which this answer, which is about `model`, is proved to differ from a condition on the
    /// parameters; and the answer's truth there.
    ///
    /// The condition is made of linear comparisons, conjunctions, disjunctions and negations.
    pub fn contradiction(
        &self,
        model: &Model,
        condition: &Expr,
        budget: &Budget,
    ) -> Result<Option<(Vec<Rational>, bool)>, Status> {
        let compare = || {
            let Some(sets) = &mut system::valuations(model, budget)? else { return Ok(None) };
            let expected = satisfying(sets, condition)?;
            let (inner, outer) = (sets.inside(&self.inner.set)?, sets.inside(&self.outer.set)?);
            let mut proved = vec![(inner, true), (sets.without(SetId::ALL, outer)?, false)];
            for region in self.partition.iter().flat_map(|it| &it.regions) {
                if let Some(truth) = region.holds {
                    proved.push((satisfying(sets, &is_in(region))?, truth));
                }
            }
            for (set, truth) in proved {
                let against = if truth { sets.without(set, expected)? } else { sets.and(set, expected)? };
                if let Some(valuation) = sets.sample(against)? {
                    return Ok(Some((valuation, truth)));
                }
            }
            Ok(None)
        };
        compare().map_err(Halt::into)
    }
}

fn is_in(region: &Region) -> Expr {
    let number = |it: &Rational| Expr::Value(Value::Real(it.clone()));
    let sides = region.ranges.iter().enumerate().flat_map(|(index, [low, high])| {
        [(number(low), Expr::Parameter(index)), (Expr::Parameter(index), number(high))]
    });
    Expr::all(sides.map(|(less, more)| Expr::binary(BinaryOp::LessOrEqual, less, more)))
}

fn satisfying(sets: &mut Sets, condition: &Expr) -> Result<SetId, Halt> {
    let mut each =
        |parts: &[Expr]| parts.iter().map(|it| satisfying(sets, it)).collect::<Result<Vec<_>, _>>();
    Ok(match condition {
        Expr::All(parts) => {
            let parts = each(parts)?;
            sets.all_of(parts)?
        }
        Expr::Any(parts) => {
            let parts = each(parts)?;
            sets.any_of(parts)?
        }
        Expr::Unary(UnaryOp::Not, inner) => {
            let inner = satisfying(sets, inner)?;
            sets.without(SetId::ALL, inner)?
        }
        Expr::Binary(BinaryOp::NotEqual, sides) => {
            satisfying(sets, &Expr::unary(UnaryOp::Not, Expr::Binary(BinaryOp::Equal, sides.clone())))?
        }
        _ => {
            let not_linear = || Halt::Unsupported("only linear constraints are compared".to_owned());
            sets.satisfying([assumption(condition, sets.parameters().len()).ok_or_else(not_linear)?])?
        }
    })
}
