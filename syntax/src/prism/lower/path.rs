//! Path formulas: the temporal operators, and the connectives between them.

use paramata_model::{BinaryOp, Expr, Horizon, ModelKind, PathFormula, UnaryOp};

use super::Lowering;
use super::expr::{beyond_states, combine};
use super::typed::{Meaning, Type, Typed};
use crate::parsing::Kind;
use crate::prism::ast::{self, ExprKind};
use crate::prism::token::Token;
use crate::temporal::{Connective, Temporal};
use crate::{Code, Diagnostic};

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
            limits = self.time_limits(operand);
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
        let operator = match kind {
            Token::X => Temporal::Next,
            Token::F => Temporal::Eventually,
            Token::G => Temporal::Always,
            Token::W => Temporal::WeakUntil,
            Token::R => Temporal::Release,
            _ => Temporal::Until,
        };
        if operator == Temporal::Next && !limits.is_empty() {
            let message = "`X` takes no bound; for a later step write `X X …` or `F=2 …`";
            let edit = (source.operands[0].span, String::new());
            self.report(
                Diagnostic::new(Code::TypeError, source.span, message)
                    .with_fix("Remove the bound", vec![edit]),
            );
            return Typed::broken(Type::Path);
        }
        temporal(operator, operands, limits, after.is_some(), |through, goal| {
            through.until(goal, after, within)
        })
    }
}

/// An operator on its operands. `bounds` are what the bounds draw on, and the rest is as for [`Temporal::apply`].
pub(crate) fn temporal(
    operator: Temporal,
    mut operands: Vec<Typed>,
    bounds: Vec<Typed>,
    is_late: bool,
    until: impl FnOnce(PathFormula, PathFormula) -> PathFormula,
) -> Typed {
    let path = paths(&operands).map(|paths| operator.apply(paths, is_late, until));
    if operator.repeats() {
        operands.extend_from_within(..);
    }
    typed([operands, bounds].concat(), path)
}

/// A connective on formulas about states or about paths.
pub(crate) fn connective(connective: Connective, mut operands: Vec<Typed>) -> Typed {
    if operands.iter().all(|operand| operand.ty != Type::Path) {
        return combine(Type::Bool, &operands, |mut parts| match connective {
            Connective::And => Expr::all(parts),
            Connective::Or => Expr::any(parts),
            Connective::Not => Expr::unary(UnaryOp::Not, parts.remove(0)),
            Connective::Implies => Expr::any([Expr::unary(UnaryOp::Not, parts.remove(0)), parts.remove(0)]),
            Connective::Iff => Expr::binary(BinaryOp::Equal, parts.remove(0), parts.remove(0)),
        });
    }
    let path = paths(&operands).map(|paths| connective.of(paths));
    if connective.repeats() {
        operands.extend_from_within(..);
    }
    typed(operands, path)
}

fn paths(operands: &[Typed]) -> Result<Vec<PathFormula>, &'static str> {
    operands.iter().map(Typed::path_formula).collect()
}

/// `parts` has each operand as often as the formula does, so that the limit on an expression's size holds for it.
fn typed(parts: Vec<Typed>, path: Result<PathFormula, &'static str>) -> Typed {
    beyond_states(Type::Path, &parts, path.map_or_else(Meaning::Unsupported, Meaning::Path))
}
