//! Properties that PRISM refuses. Those that can have no answer here either get a warning.

use paramata_model::{ModelKind, Rational};

use super::Lowering;
use super::portability::refused;
use super::typed::{Type, Typed};
use crate::prism::ast::{self, ExprKind};
use crate::prism::token::Token;
use crate::span::line_ending;
use crate::{Diagnostic, Severity, Span};

fn unanswerable(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    refused(span, what).with_severity(Severity::Warning)
}

impl<'a> Lowering<'a> {
    /// The head of a `P`, `R` or `S`, and what kind of formula it has.
    pub(super) fn check_measure(&mut self, source: &ast::Expr, operator: Token) {
        let (Some(scope), Some(word)) = (self.outer, source.operands.first()) else { return };
        let parts = |form| source.operands.iter().filter(move |it| it.form == form);
        let optima: Vec<Span> =
            parts(ExprKind::Optimum).map(|it| it.span).filter(|it| it.range().len() > 1).collect();
        let count: usize = optima.iter().map(|it| self.optima(*it).len()).sum();
        let bound = source.operands.iter().find(|it| matches!(it.form, ExprKind::Bound(_)));
        let (letter, structure) = (operator.word(), parts(ExprKind::RewardStructure).next_back());
        let has_scheduler = matches!(scope.kind, ModelKind::DecisionProcess | ModelKind::TimedAutomaton);
        let refusal = match (bound, structure) {
            _ if operator == Token::R && scope.rewards.is_empty() && structure.is_none() => {
                let refusal =
                    unanswerable(word.span, "`R` in a model without rewards; add `rewards … endrewards`");
                let newline = line_ending(self.input.text);
                let steps =
                    format!("{newline}rewards \"steps\"{newline}  true : 1;{newline}endrewards{newline}");
                let edit = (Span::at(self.input.text.len() as u32), steps);
                if self.is_in_model {
                    refusal.with_fix("Add a reward of 1 for each step", vec![edit])
                } else {
                    refusal
                }
            }
            _ if let Some(modifier) = parts(ExprKind::Modifier).next() => {
                unanswerable(modifier.span, format!("a modifier after `{letter}`")).replacing("")
            }
            _ if operator == Token::S && has_scheduler => {
                refused(word.span, "`S` in a model that leaves choices open")
            }
            (None, _) if count == 0 && (has_scheduler || scope.has_intervals) => {
                let cause = if has_scheduler { "leaves choices open" } else { "has intervals" };
                let what = format!(
                    "`{letter}=?` in a model that {cause}, and so has no one value; ask for `{letter}min=?` or `{letter}max=?`"
                );
                let edit = (Span::at(structure.unwrap_or(word).span.end), "max".to_owned());
                unanswerable(word.span, what).with_fix("Ask for the maximum", vec![edit])
            }
            (Some(bound), _) if count > 0 => {
                let what = format!("a bound after `{}`; write it after `=? [ … ]`", self.text(word.span));
                let moved = format!(" {}", self.text(bound.span));
                let edits = vec![(bound.span, "=?".to_owned()), (Span::at(source.span.end), moved)];
                refused(word.span, what).with_fix("Move the bound", edits)
            }
            (_, Some(structure)) if optima.first() == Some(&word.span) => {
                let optimum = Span { start: word.span.start + 1, ..word.span };
                let edits = vec![
                    (optimum, String::new()),
                    (Span::at(structure.span.end), self.text(optimum).to_owned()),
                ];
                refused(word.span, "`min` or `max` before the braces").with_fix("Move it after them", edits)
            }
            _ if let [first, second] = optima[..] => {
                let joined = [first, second].map(|it| self.text(it)).concat();
                refused(first.to(second), "two words here").replacing(&joined)
            }
            _ if count > 1 && has_scheduler && !scope.has_intervals => {
                let second = Span { start: optima[0].end - 3, ..optima[0] };
                refused(second, "a second `min` or `max` in a model without intervals").replacing("")
            }
            _ => return self.check_rewarded_path(source, operator),
        };
        self.advise(refusal);
    }

    fn check_rewarded_path(&mut self, source: &ast::Expr, operator: Token) {
        for path in source.operands.iter().filter(|_| operator == Token::R) {
            let bound = path.operands.iter().find(|it| matches!(it.form, ExprKind::Bound(_)));
            let refusal = match (path.form, bound) {
                (ExprKind::Temporal(Token::G | Token::W | Token::R), _) => unanswerable(
                    path.span,
                    "a reward up to a formula that no finite path settles; use `F` or `C`",
                ),
                (ExprKind::Temporal(_), Some(bound)) => {
                    unanswerable(bound.span, "a bound here; the reward of the first steps is `C<=…`")
                        .replacing("")
                }
                (ExprKind::RewardPath(_), Some(bound)) if bound.form == ExprKind::Bound(Token::Less) => {
                    let less = Span { end: bound.span.start + 1, ..bound.span };
                    unanswerable(less, "`C<`; a cumulative reward takes its bound with `<=`").replacing("<=")
                }
                _ => continue,
            };
            self.advise(refusal);
        }
    }

    /// The limits of a bound on steps or on time.
    pub(super) fn check_limits(&mut self, bound: &'a ast::Expr, limits: &[Typed]) {
        let Some(kind) = self.outer.map(|it| it.kind) else { return };
        let numbers: Vec<Option<Rational>> =
            limits.iter().map(|it| it.expr.approximate_value()?.to_rational().ok()).collect();
        let is_empty = match (bound.form, &numbers[..]) {
            (_, [Some(first), Some(last)]) => first > last || first.sign().is_lt(),
            (ExprKind::Bound(Token::Less), [Some(last)]) => last.sign().is_le(),
            (_, [Some(only)]) => only.sign().is_lt(),
            _ => false,
        };
        if is_empty {
            return self.advise(unanswerable(bound.span, "a bound that is negative or empty").replacing(""));
        }
        let each = limits.iter().zip(numbers).zip(bound.operands.iter().map(|it| it.span)).enumerate();
        for (index, ((_, number), span)) in each.filter(|(_, ((it, _), _))| it.ty == Type::Double) {
            let is_fraction = number.is_some_and(|it| !it.is_integer());
            // Rounding keeps the steps that the bound admits.
            let rounds_up = matches!(bound.form, ExprKind::Bound(Token::Less | Token::GreaterOrEqual))
                || index + 1 < limits.len();
            let (title, call) =
                if rounds_up { ("Round with `ceil`", "ceil(") } else { ("Round with `floor`", "floor(") };
            self.advise(match kind {
                ModelKind::ContinuousChain => return,
                ModelKind::TimedAutomaton => {
                    refused(span, "a double as a bound on time in a `pta`; use an integer")
                }
                _ if is_fraction => {
                    unanswerable(span, "a fraction as a number of steps").wrapping(title, call, span)
                }
                _ => refused(span, "a double as a number of steps").wrapping(title, call, span),
            });
        }
    }
}
