//! What we accept in a model and PRISM 4.10 refuses. `posing.rs` has the same for the operators of properties.

use logos::Logos;
use paramata_model::{Expr, Model, ModelKind, UnaryOp, Value};

use super::Lowering;
use super::names::{Namespace, Role};
use super::typed::{Type, Typed};
use crate::portability::Tool;
use crate::prism::ast::{self, ExprKind, Item, ItemKind, Member, ModuleBody, Process, ProcessKind};
use crate::prism::token::Token;
use crate::{Diagnostic, Span};

pub(super) fn refused(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    Tool::Prism.refuses(span, what)
}

impl<'a> Lowering<'a> {
    /// Other languages borrow PRISM's expressions, and PRISM is not their judge.
    pub(super) fn advise(&mut self, refusal: Diagnostic) {
        if self.is_prisms {
            self.report(refusal);
        }
    }

    pub(super) fn check_name(&mut self, namespace: Namespace, place: Span) {
        let name = self.text(place);
        let mut tokens = Token::lexer(name);
        let is_word = matches!((tokens.next(), tokens.next()), (Some(Ok(Token::Name)), None));
        // A label of this name has an error already.
        if (is_word || (namespace, name) == (Namespace::Label, "init"))
            && !matches!(name, "minmin" | "minmax" | "maxmin" | "maxmax")
        {
            return;
        }
        let word = name.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
        let why = match word == name && !name.starts_with(|it: char| it.is_ascii_digit()) && !name.is_empty()
        {
            true => "which is one of its keywords",
            false => "which is not one word of letters, digits and `_`",
        };
        let quotes = if namespace.kind().is_quoted() { ", even in quotes" } else { "" };
        self.advise(refused(place, format!("the name `{name}`, {why}{quotes}; rename it")));
    }

    /// The forms of one operator that PRISM's grammar lacks.
    pub(super) fn check_operator(&mut self, source: &ast::Expr) {
        match (source.form, &source.operands[..]) {
            (ExprKind::Conditional, [_, then, _]) if then.form == ExprKind::Conditional => {
                let what = "a `? :` between another `?` and `:`, unless it is in parentheses";
                self.advise(refused(then.span, what).enclosing(then.span));
            }
            (ExprKind::Infix(Token::And | Token::Or | Token::Implies | Token::Iff), _) => {}
            (ExprKind::Infix(_), [_, right]) if right.form == ExprKind::Prefix(Token::Not) => {
                let what = "`!` directly after a comparison, unless it is in parentheses";
                self.advise(refused(right.span, what).enclosing(right.span));
            }
            (ExprKind::Infix(Token::Less), [_, right]) => {
                let arrow = Span { start: right.span.start - 1, end: right.span.start + 1 };
                if self.input.text.get(arrow.range()) == Some("<-") {
                    self.advise(refused(arrow, "`<-` here, as it reads that as an arrow").replacing("< -"));
                }
            }
            _ => {}
        }
    }

    pub(super) fn check_integer(&mut self, source: &ast::Expr) {
        let digits = self.text(source.span);
        if source.form == ExprKind::Leaf(Token::Integer) && digits.len() > 1 && digits.starts_with('0') {
            let plain = Some(digits.trim_start_matches('0')).filter(|it| !it.is_empty()).unwrap_or("0");
            let what = "a leading 0 here, which makes the number a double";
            self.advise(refused(source.span, what).replacing(plain));
        }
    }

    /// Storm takes a quotient for an integer. Where it is whole, or may be once constants have values, so do we.
    pub(super) fn whole_quotient(&mut self, value: &Typed, span: Span) -> Option<Typed> {
        let is_whole = match value.expr.value() {
            Some(number) => number.to_rational().is_ok_and(|it| it.is_integer()),
            None => !value.uses.variables && !value.uses.undefined.is_empty(),
        };
        if !(self.is_prisms && is_whole && self.text(span).contains('/')) {
            return None;
        }
        let what = "a quotient where an integer is needed, though Storm reads it; round it with `floor`";
        self.advise(refused(span, what).wrapping("Round with `floor`", "floor(", span));
        Some(Typed { ty: Type::Int, expr: Expr::unary(UnaryOp::Floor, value.expr.clone()), ..value.clone() })
    }

    pub(super) fn check_clock_bound(&mut self, bound: &Typed, span: Span) {
        if bound.ty == Type::Double {
            let refusal = refused(
                span,
                "a comparison of a clock with a double; use an integer, in a finer unit if need be",
            );
            let whole = bound.expr.value().and_then(|it| it.to_rational().ok()).filter(|it| it.is_integer());
            self.advise(if whole.is_some() {
                refusal.wrapping("Round with `floor`", "floor(", span)
            } else {
                refusal
            });
        }
    }

    pub(super) fn check_divisor(&mut self, divisor: &Typed, span: Span) {
        if let Some(Value::Int(negative @ ..0)) = divisor.expr.value() {
            let refusal = refused(span, "`mod` by a negative number; its opposite gives the same remainder");
            let is_literal = self.text(span) == negative.to_string();
            self.advise(if is_literal {
                refusal.replacing(&negative.unsigned_abs().to_string())
            } else {
                refusal
            });
        }
    }

    pub(super) fn check_without_clocks(&mut self, value: &Typed, span: Span, what: &str) {
        if value.uses.clocks {
            self.advise(refused(span, format!("a clock in {what}; let a command set a variable for this")));
        }
    }

    /// Parentheses leave no trace in the tree, but for one after the part that they enclose.
    pub(super) fn check_grouping(&mut self, source: &Process) {
        let is_refused = |part: &&Process| {
            let is_bare = !self.input.text[part.span.end as usize..].trim_start().starts_with(')');
            match (&source.kind, &part.kind) {
                (ProcessKind::Interleaved, ProcessKind::Synchronised)
                | (ProcessKind::SynchronisedOn(_), ProcessKind::SynchronisedOn(_)) => is_bare,
                _ => false,
            }
        };
        for part in source.operands.iter().rev().skip(1).filter(is_refused).collect::<Vec<_>>() {
            let what = "this before another parallel operator, unless it is in parentheses";
            self.advise(refused(part.span, what).enclosing(part.span));
        }
    }

    /// `header` is the model's type, if it is written.
    pub(super) fn check_model(&mut self, items: &'a [Item], header: Option<(Token, Span)>, model: &Model) {
        let is_partially_observable = matches!(header, Some((Token::Pomdp | Token::Popta, _)));
        let (mut observed, mut has_observables, mut interval) = (Vec::new(), false, None);
        for item in items {
            match &item.kind {
                ItemKind::ModelType(_) if self.text(item.span) == "lts" => {
                    self.advise(refused(item.span, "the model type `lts`; write `mdp`").replacing("mdp"))
                }
                ItemKind::Observables(_) | ItemKind::Observable(_) => {
                    if let ItemKind::Observables(names) = &item.kind {
                        observed.extend(names.iter().map(|name| self.text(*name)));
                    }
                    if !std::mem::replace(&mut has_observables, true)
                        && header.is_some()
                        && !is_partially_observable
                    {
                        self.advise(refused(item.span, "observables outside a `pomdp` or a `popta`"));
                    }
                }
                ItemKind::Module(ast::Module { body: ModuleBody::Renaming { pairs, .. }, .. }) => {
                    pairs.iter().for_each(|(old, _)| self.check_renamed(*old))
                }
                ItemKind::Module(ast::Module { name, body: ModuleBody::Members(members) }) => {
                    let has_interval = |member: &Member| matches!(member, Member::Command(it) if it.branches().iter().flat_map(|it| &it.weight).any(|it| it.upper.is_some()));
                    let lacks_them =
                        matches!(model.kind, ModelKind::TimedAutomaton | ModelKind::ContinuousChain);
                    interval = interval.or(name.filter(|_| lacks_them && members.iter().any(has_interval)));
                }
                _ => {}
            }
        }
        let first_module =
            items.iter().find_map(|it| if let ItemKind::Module(it) = &it.kind { it.name } else { None });
        let Some(place) = header.map(|(_, span)| span).or(first_module).filter(|_| !self.has_errors()) else {
            return;
        };
        let unobserved = model.clocks.iter().find(|clock| !observed.contains(&clock.as_str()));
        self.advise(match (interval, unobserved) {
            _ if first_module.is_some() && model.variables.is_empty() && model.clocks.is_empty() => {
                refused(place, "a model without a variable; declare one")
            }
            _ if is_partially_observable && !has_observables => refused(
                place,
                "this type of model without observables; list some in `observables … endobservables`",
            ),
            (_, Some(clock)) if is_partially_observable => {
                refused(place, format!("a clock that is not observable; add `{clock}` to `observables`"))
            }
            (Some(_), _) if model.kind == ModelKind::ContinuousChain => {
                refused(place, "intervals in a `ctmc`")
            }
            (Some(_), _) => Tool::Prism.lacks(place, "intervals in a `pta`"),
            _ => return,
        });
    }

    fn check_renamed(&mut self, old: Span) {
        let definition = self.names.get(&(Namespace::Value, self.text(old))).map(|it| &self.definitions[*it]);
        if definition.is_some_and(|it| matches!(it.source, Some((Role::Formula, _)))) {
            self.advise(refused(
                old,
                "a formula's name in a renaming, though Storm reads it; rename the names inside the formula",
            ));
        }
    }
}
