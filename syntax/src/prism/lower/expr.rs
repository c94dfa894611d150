//! The types and values of expressions.

use std::fmt::Display;

use paramata_model::{BinaryOp, Expr, Measure, Origin, Rational, UnaryOp, Value};

use super::Lowering;
use super::names::Namespace;
use super::portability::refused;
use super::typed::{Meaning, Type, Typed, Uses};
use crate::limits::{MAX_DEPTH, MAX_EXPRESSION_SIZE, MAX_MODEL_SIZE};
use crate::parsing::Kind;
use crate::prism::ast::{self, ExprKind};
use crate::prism::function::Function;
use crate::prism::token::Token;
use crate::suggest::near_name;
use crate::temporal::Connective;
use crate::{Code, Diagnostic, Span};

impl<'a> Lowering<'a> {
    /// An expression that must have this type. `what` names its place in messages.
    pub(super) fn expect(&mut self, source: &'a ast::Expr, ty: Type, what: impl Display) -> Typed {
        if ty == Type::Int {
            self.check_integer(source);
        }
        let value = self.expr(source);
        self.conform(value, source.span, ty, || what.to_string())
    }

    /// Like `expect`, for an expression that the engine will expand.
    pub(super) fn expect_counted(&mut self, source: &'a ast::Expr, ty: Type, what: impl Display) -> Typed {
        let value = self.expect(source, ty, what);
        let within_limit = self.total_size <= MAX_MODEL_SIZE;
        self.total_size += u64::from(value.uses.size);
        if self.total_size <= MAX_MODEL_SIZE {
            return value;
        }
        if within_limit {
            let message =
                format!("with formulas and renamings expanded, the model has over {MAX_MODEL_SIZE} terms");
            self.error(Code::LimitExceeded, source.span, message);
        }
        Typed::broken(ty)
    }

    fn conform(&mut self, value: Typed, span: Span, ty: Type, what: impl FnOnce() -> String) -> Typed {
        if ty.accepts(value.ty) {
            return value;
        }
        if (ty, value.ty) == (Type::Int, Type::Double)
            && let Some(quotient) = self.whole_quotient(&value, span)
        {
            return quotient;
        }
        let advice = match (ty, value.ty) {
            (Type::Int, Type::Double) => "; `floor`, `ceil` or `round` makes it one",
            (_, Type::Clock) => "; a clock can only be compared, with a number or another clock",
            (_, Type::Path) => "; it belongs inside an operator such as `P=? [ … ]` or `E [ … ]`",
            _ => "",
        };
        let message =
            format!("{} must be {}, but this is {}{advice}", what(), ty.expectation(), value.ty.noun());
        self.error(Code::TypeError, span, message);
        Typed::broken(Type::Unknown)
    }

    pub(super) fn expr(&mut self, source: &'a ast::Expr) -> Typed {
        self.nesting += 1;
        // A definition used before it is declared takes a level of its own.
        let value = match source.form {
            ExprKind::TooDeep => None,
            _ if self.nesting > 2 * MAX_DEPTH => None,
            _ => Some(self.node(source)).filter(|value| value.uses.depth <= MAX_DEPTH),
        };
        self.nesting -= 1;
        let message = match value {
            Some(value) if value.uses.size <= MAX_EXPRESSION_SIZE => return value,
            Some(_) => {
                format!("with formulas expanded, this expression has over {MAX_EXPRESSION_SIZE} terms")
            }
            None => format!("this expression is nested more than {MAX_DEPTH} levels deep"),
        };
        self.error(Code::LimitExceeded, source.span, message);
        Typed::broken(Type::Unknown)
    }

    fn node(&mut self, source: &'a ast::Expr) -> Typed {
        self.check_operator(source);
        match source.form {
            ExprKind::Missing | ExprKind::TooDeep => Typed::broken(Type::Unknown),
            ExprKind::Leaf(kind @ (Token::Name | Token::Quoted)) if !self.bound.is_empty() => {
                self.name_among_elements(kind, source.span)
            }
            ExprKind::Leaf(kind) => self.leaf(kind, source.span),
            ExprKind::Attribute | ExprKind::Search(_) => self.probe(source),
            ExprKind::Parenthesised => self.expr(&source.operands[0]),
            ExprKind::Prefix(Token::Not)
            | ExprKind::Infix(Token::And | Token::Or | Token::Implies | Token::Iff) => self.logic(source),
            ExprKind::Prefix(_) => {
                let operands = self.operands(source, Type::Double, "`-`");
                combine(widest(&operands), &operands, |mut parts| {
                    Expr::unary(UnaryOp::Negate, parts.remove(0))
                })
            }
            ExprKind::Infix(kind) => match binary_operator(kind) {
                op if op.is_comparison() => self.comparison(source, kind, op),
                op => {
                    let operands = self.operands(source, Type::Double, kind.description());
                    fold(if op == BinaryOp::Divide { Type::Double } else { widest(&operands) }, op, &operands)
                }
            },
            ExprKind::Conditional => self.conditional(source),
            ExprKind::Call(name) => self.call(source, name),
            _ => self.operator(source),
        }
    }

    pub(super) fn leaf(&mut self, kind: Token, span: Span) -> Typed {
        let text = self.text(span);
        let (ty, value) = match kind {
            Token::Name => return self.resolve(Namespace::Value, span),
            Token::Quoted => return self.label(span),
            Token::Integer => (
                Type::Int,
                text.parse().map(Value::Int).map_err(|_| {
                    (
                        Code::SyntaxError,
                        "this integer does not fit in 32 bits; with `.0` at its end it is a double"
                            .to_owned(),
                    )
                }),
            ),
            Token::Decimal => (
                Type::Double,
                text.parse::<Rational>()
                    .map(Value::Real)
                    .map_err(|error| (Code::LimitExceeded, error.to_string())),
            ),
            _ => (Type::Bool, Ok(Value::Bool(kind == Token::True))),
        };
        match value {
            Ok(value) => Typed::leaf(ty, Expr::Value(value)),
            Err((code, message)) => {
                self.error(code, span, message);
                Typed::broken(ty)
            }
        }
    }

    fn label(&mut self, quoted: Span) -> Typed {
        let name = quoted.unquoted();
        if !self.labels_allowed {
            self.error(
                Code::TypeError,
                quoted,
                "a label can be used only in properties and other labels; a `formula` works anywhere",
            );
            return Typed::broken(Type::Bool);
        }
        if self.is_in_label {
            self.advise(refused(quoted, "a label inside a label; write its condition, or use a `formula`"));
        }
        match (self.text(name), self.outer) {
            ("init", Some(scope)) => scope.initial.clone().unwrap_or(Typed::broken(Type::Bool)),
            ("deadlock", _) => Typed::of_state(Type::Bool, Expr::Deadlock),
            _ => self.resolve(Namespace::Label, name),
        }
    }

    /// The operands of `source`, which all must have this type.
    pub(super) fn operands(&mut self, source: &'a ast::Expr, ty: Type, operator: &str) -> Vec<Typed> {
        let noun = if matches!(source.form, ExprKind::Call(_)) { "argument" } else { "operand" };
        let mut check = |operand: &'a ast::Expr| {
            let value = self.expr(operand);
            // Outside properties there are no path formulas to speak of.
            let ty = if ty == Type::Path && self.outer.is_none() { Type::Bool } else { ty };
            self.conform(value, operand.span, ty, || format!("an {noun} of {operator}"))
        };
        source.operands.iter().map(&mut check).collect()
    }

    fn logic(&mut self, source: &'a ast::Expr) -> Typed {
        let (ExprKind::Prefix(kind) | ExprKind::Infix(kind)) = source.form else {
            return Typed::broken(Type::Unknown);
        };
        let connective = match kind {
            Token::And => Connective::And,
            Token::Or => Connective::Or,
            Token::Not => Connective::Not,
            Token::Implies => Connective::Implies,
            _ => Connective::Iff,
        };
        super::path::connective(connective, self.operands(source, Type::Path, kind.description()))
    }

    fn comparison(&mut self, source: &'a ast::Expr, kind: Token, op: BinaryOp) -> Typed {
        let operands = [self.expr(&source.operands[0]), self.expr(&source.operands[1])];
        let (left, right) = (operands[0].ty, operands[1].ty);
        let is_quantity = |ty| Type::Double.accepts(ty) || ty == Type::Clock;
        let is_equation = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        if !(is_quantity(left) && is_quantity(right)
            || is_equation && Type::Bool.accepts(left) && Type::Bool.accepts(right))
        {
            let is_chain = matches!(source.operands[0].form, ExprKind::Infix(inner) if binary_operator(inner).is_comparison());
            let advice = if is_chain { "; join two comparisons with `&`" } else { "" };
            let message = format!(
                "{} cannot compare {} with {}{advice}",
                kind.description(),
                left.noun(),
                right.noun()
            );
            self.error(Code::TypeError, source.span, message);
            return Typed::broken(Type::Bool);
        }
        if left != Type::Clock && right != Type::Clock {
            return fold(Type::Bool, op, &operands);
        }
        operands
            .iter()
            .zip(source.operands.iter())
            .for_each(|(side, it)| self.check_clock_bound(side, it.span));
        let (origin, value) = self.timing(source.span, op, &operands);
        self.comparisons.insert(origin, [source.operands[0].span, source.operands[1].span]);
        value
    }

    /// A comparison with a clock.
    pub(super) fn timing(&mut self, span: Span, op: BinaryOp, operands: &[Typed; 2]) -> (Origin, Typed) {
        // No answer names a part of a property, and one origin for all keeps equal questions equal.
        let origin = if self.outer.is_some() { Origin::default() } else { self.origins.add(span) };
        let mut value = combine(Type::Bool, operands, |mut sides| {
            Expr::timing(origin, op, sides.remove(0), sides.remove(0))
        });
        value.uses.against_clock();
        (origin, value)
    }

    fn conditional(&mut self, source: &'a ast::Expr) -> Typed {
        let condition = self.expect(&source.operands[0], Type::Bool, "the condition before `?`");
        let then = self.expr(&source.operands[1]);
        let wanted = match then.ty {
            Type::Bool | Type::Unknown => then.ty,
            Type::Path => Type::Bool,
            _ => Type::Double,
        };
        let then = self.conform(then, source.operands[1].span, wanted, || "a value after `?`".to_owned());
        let otherwise =
            self.expect(&source.operands[2], wanted, "like the value after `?`, the one after `:`");
        let operands = [condition, then, otherwise];
        let ty = if wanted == Type::Double { widest(&operands[1..]) } else { wanted };
        combine(ty, &operands, |mut parts| {
            // An integer in one arm of a double must not turn later arithmetic into that of integers.
            let mut arm = |index: usize| match (ty, operands[index].ty, parts.remove(1)) {
                (Type::Double, Type::Int, value) => Expr::unary(UnaryOp::ToReal, value),
                (_, _, value) => value,
            };
            let (then, otherwise) = (arm(1), arm(2));
            Expr::conditional(parts.remove(0), then, otherwise)
        })
    }

    fn call(&mut self, source: &'a ast::Expr, span: Span) -> Typed {
        let name = self.renamed(span);
        let Some(function) = Function::named(name) else {
            let unknown = Diagnostic::new(Code::UnknownName, span, format!("unknown function `{name}`"));
            self.report(unknown.suggesting(span, near_name(name, Function::names().chain(["filter"]))));
            return Typed::broken(Type::Unknown);
        };
        let wanted = match function {
            Function::Mod => Type::Int,
            Function::Multi => Type::Unknown,
            _ => Type::Double,
        };
        let operands = self.operands(source, wanted, &format!("`{name}`"));
        if let Some(arity) = function.arity().filter(|arity| *arity != operands.len()) {
            let wanted = if arity == 1 { "one argument" } else { "two arguments" };
            self.error(
                Code::TypeError,
                source.span,
                format!("`{name}` takes {wanted}, but is given {}", operands.len()),
            );
            return Typed::broken(Type::Unknown);
        }
        let rounded = |op| combine(Type::Int, &operands, |mut parts| Expr::unary(op, parts.remove(0)));
        match function {
            Function::Floor => rounded(UnaryOp::Floor),
            Function::Ceil => rounded(UnaryOp::Ceil),
            Function::Round => rounded(UnaryOp::Round),
            Function::Min => fold(widest(&operands), BinaryOp::Min, &operands),
            Function::Max => fold(widest(&operands), BinaryOp::Max, &operands),
            Function::Pow => fold(widest(&operands), BinaryOp::Power, &operands),
            Function::Mod => {
                self.check_divisor(&operands[1], source.operands[1].span);
                fold(Type::Int, BinaryOp::Modulo, &operands)
            }
            Function::Log => fold(Type::Double, BinaryOp::Log, &operands),
            Function::Multi if self.outer.is_some() => {
                let ty = if operands[0].ty == Type::Bool { Type::Bool } else { Type::Double };
                let objectives = operands.iter().map(Typed::state_formula).collect::<Result<_, _>>();
                super::measured(ty, &operands, objectives.map(|it| Measure::Objectives(it).into()))
            }
            Function::Multi => {
                self.error(Code::TypeError, span, "`multi` can be used only in properties");
                Typed::broken(Type::Unknown)
            }
        }
    }
}

/// An operator's value, which `build` makes from those of its operands if they all are state formulas.
pub(crate) fn combine(ty: Type, operands: &[Typed], build: impl FnOnce(Vec<Expr>) -> Expr) -> Typed {
    combined(ty, operands, || build(operands.iter().map(|operand| operand.expr.clone()).collect()))
}

fn combined(ty: Type, operands: &[Typed], build: impl FnOnce() -> Expr) -> Typed {
    if let Some(inner) = operands.iter().find_map(|operand| operand.meaning.as_deref()) {
        return beyond_states(ty, operands, inner.nested());
    }
    let uses = Uses::of(operands);
    let expr = match uses.broken || uses.size > MAX_EXPRESSION_SIZE {
        true => Typed::STAND_IN,
        false => build(),
    };
    Typed { ty, expr, meaning: None, uses }
}

/// `op` over all the operands, as a balanced tree so that `min` of thousands stays shallow.
pub(crate) fn fold(ty: Type, op: BinaryOp, operands: &[Typed]) -> Typed {
    fn balanced(op: BinaryOp, parts: &[Typed]) -> Expr {
        match parts.split_at(parts.len() / 2) {
            ([], only) => only[0].expr.clone(),
            (left, right) => Expr::binary(op, balanced(op, left), balanced(op, right)),
        }
    }
    combined(ty, operands, || balanced(op, operands))
}

/// A part of a property that is more than a value in one state.
pub(super) fn beyond_states(ty: Type, operands: &[Typed], meaning: Meaning) -> Typed {
    let uses = Uses { variables: true, ..Uses::of(operands) };
    Typed { ty, expr: Typed::STAND_IN, meaning: Some(Box::new(meaning)), uses }
}

/// The type of arithmetic on these numbers.
pub(crate) fn widest(operands: &[Typed]) -> Type {
    [Type::Unknown, Type::Double]
        .into_iter()
        .find(|ty| operands.iter().any(|it| it.ty == *ty))
        .unwrap_or(Type::Int)
}

/// The operator for a token. The connectives, which are no `BinaryOp`, give `Add`.
pub(super) fn binary_operator(kind: Token) -> BinaryOp {
    match kind {
        Token::Minus => BinaryOp::Subtract,
        Token::Star => BinaryOp::Multiply,
        Token::Slash => BinaryOp::Divide,
        Token::Caret => BinaryOp::Power,
        Token::Equal => BinaryOp::Equal,
        Token::NotEqual => BinaryOp::NotEqual,
        Token::Less => BinaryOp::Less,
        Token::LessOrEqual => BinaryOp::LessOrEqual,
        Token::Greater => BinaryOp::Greater,
        Token::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        _ => BinaryOp::Add,
    }
}
