//! Path formulas: the temporal operators, and the connectives between them.

use paramata_model::{Expr, Horizon, ModelKind, PathFormula};

use super::Lowering;
use super::expr::beyond_states;
use super::typed::{Meaning, Type, Typed};
use crate::parsing::Kind;
use crate::prism::ast::{self, ExprKind};
use crate::prism::token::Token;

impl<'a> Lowering<'a> {
    pub(super) fn temporal(&mut self, source: &'a ast::Expr, kind: Token) -> Typed {
        let (mut limits, mut operands, mut after, mut within) = (Vec::new(), Vec::new(), None, None);
        for operand in &source.operands {
            let ExprKind::Bound(comparison) = operand.form else {
                operands.push(self.expect(
                    operand,
                    Type::Path,
                    format!("an operand of {}", kind.description()),
                ));
                continue;
            };
            limits = self.limits(operand, Type::Double, "a time bound");
            if self.outer.is_some_and(|scope| scope.kind == ModelKind::TimedAutomaton) {
                limits.iter_mut().for_each(|limit| limit.uses.against_clock());
            }
            let included = !matches!(comparison, Token::Less | Token::Greater);
            let horizon = |limit: &Typed| Horizon { limit: limit.expr.clone(), included };
            after = limits
                .first()
                .filter(|_| !matches!(comparison, Token::Less | Token::LessOrEqual))
                .map(horizon);
            within = limits
                .last()
                .filter(|_| !matches!(comparison, Token::Greater | Token::GreaterOrEqual))
                .map(horizon);
        }
        let (is_late, is_bounded) = (after.is_some(), !limits.is_empty());
        let until = |through: PathFormula, goal| through.until(goal, after, within);
        let path = paths(&operands).and_then(|mut paths| {
            let mut next = || paths.pop().unwrap_or(PathFormula::State(Expr::TRUE));
            let (right, left) = (next(), next());
            Ok(match kind {
                Token::X if is_bounded => Err("`X` with a bound is not computed; use PRISM")?,
                Token::W if is_late => Err("`W` with a lower bound is not computed; use PRISM")?,
                Token::X => right.next(),
                Token::G => until(left, right.negated()).negated(),
                Token::R => until(left.negated(), right.negated()).negated(),
                Token::W => {
                    let goes_on = right.negated();
                    until(goes_on.clone(), PathFormula::all(vec![left.negated(), goes_on])).negated()
                }
                _ => until(left, right),
            })
        });
        let repeated = operands.last().filter(|_| kind == Token::W).cloned();
        typed(operands.into_iter().chain(repeated).chain(limits).collect(), path)
    }
}

/// `!`, `&`, `|`, `=>` or `<=>`, where an operand is a path formula.
pub(super) fn connective(kind: Token, mut operands: Vec<Typed>) -> Typed {
    let path = paths(&operands).map(|mut paths| match kind {
        Token::Not => paths.remove(0).negated(),
        Token::And => PathFormula::all(paths),
        Token::Or => PathFormula::any(paths),
        Token::Implies => PathFormula::any(vec![paths.remove(0).negated(), paths.remove(0)]),
        _ => {
            let neither = PathFormula::all(paths.iter().cloned().map(PathFormula::negated).collect());
            operands.extend_from_within(..);
            PathFormula::any(vec![PathFormula::all(paths), neither])
        }
    });
    typed(operands, path)
}

fn paths(operands: &[Typed]) -> Result<Vec<PathFormula>, &'static str> {
    operands.iter().map(Typed::path_formula).collect()
}

/// `parts` has each operand as often as the formula does, so that the limit on an expression's size holds for it.
fn typed(parts: Vec<Typed>, path: Result<PathFormula, &'static str>) -> Typed {
    beyond_states(Type::Path, &parts, path.map_or_else(Meaning::Unsupported, Meaning::Path))
}
