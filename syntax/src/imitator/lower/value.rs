//! Lowered expressions, their conversions, and constants.

use std::sync::Arc;
use std::time::Duration;

use paramata_model::{Budget, Builtin, Datum, EvaluationError, Expr, Machine, Rational, Script, ScriptError};

use super::Lowering;
use super::types::Type;
use crate::imitator::ast::Node;
use crate::{Code, Span};

/// The time for all the functions that a model's constants call.
const CONSTANT_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Value {
    pub ty: Type,
    pub term: Term,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    Discrete(Script),
    /// A number that is linear in the clocks and the parameters, and has some.
    Linear(Expr),
    /// A conjunction in which some are compared.
    Constraint(Expr),
}

impl Value {
    pub const UNKNOWN: Value = Value::datum(Type::Unknown, Datum::Void);

    pub const fn datum(ty: Type, datum: Datum) -> Value {
        Value { ty, term: Term::Discrete(Script::Datum(datum)) }
    }

    pub fn number(number: impl Into<Rational>) -> Value {
        Value::datum(Type::Number, Datum::Rational(number.into()))
    }

    /// An operation that changes nothing. One on constants is computed, unless it fails: it may never be reached.
    pub fn folded(ty: Type, script: Script) -> Value {
        let is_constant = script.operands().iter().all(|it| matches!(it, Script::Datum(_)));
        let computed =
            is_constant.then(|| Machine::new(&[], &[], Vec::new(), &Budget::unlimited()).run(&script).ok());
        Value { ty, term: Term::Discrete(computed.flatten().map_or(script, Script::Datum)) }
    }

    pub fn is_unknown(&self) -> bool {
        self.ty == Type::Unknown
    }

    pub fn is_discrete(&self) -> bool {
        matches!(self.term, Term::Discrete(_))
    }

    pub fn as_datum(&self) -> Option<&Datum> {
        match &self.term {
            Term::Discrete(Script::Datum(datum)) => Some(datum),
            _ => None,
        }
    }

    /// A truth value or a number, as a part of a guard.
    pub fn into_expr(self) -> Expr {
        match self.term {
            Term::Discrete(Script::Datum(datum)) if let Some(value) = datum.to_value() => Expr::Value(value),
            Term::Discrete(script) => Expr::Script(Arc::new(script)),
            Term::Linear(expr) | Term::Constraint(expr) => expr,
        }
    }
}

impl<'a> Lowering<'a> {
    /// The script that gives a value as one of a type.
    pub(super) fn convert(&mut self, value: Value, wanted: &Type, span: Span) -> Option<Script> {
        let Value { ty, term } = value;
        let script = match term {
            Term::Discrete(script) => script,
            Term::Linear(_) => {
                return self.mistyped(
                    span,
                    "only discrete values can stand here, and this has a clock or a parameter",
                );
            }
            Term::Constraint(_) => {
                return self.mistyped(span, "a comparison of clocks or parameters can only be joined by `&`, in a guard, an invariant or `init`");
            }
        };
        let Some(common) = ty.unify(wanted) else { return self.mismatch(span, wanted, &ty) };
        if common == Type::Unknown {
            return None;
        }
        if *ty.innermost() != Type::Number || *common.innermost() != Type::Int {
            return Some(script);
        }
        let is_constant = matches!(script, Script::Datum(_));
        match Value::folded(common, Script::Builtin(Builtin::ToIntegers, vec![script], self.origin(span)))
            .term
        {
            Term::Discrete(script) if !is_constant || matches!(script, Script::Datum(_)) => Some(script),
            _ => self.mistyped(
                span,
                format!("expected `{wanted}`, but this has a fraction or a number beyond 32 bits"),
            ),
        }
    }

    pub(super) fn mismatch<T>(&mut self, span: Span, wanted: &Type, found: &Type) -> Option<T> {
        let mut error = crate::Diagnostic::new(
            Code::TypeError,
            span,
            format!("expected `{wanted}`, but this is `{found}`"),
        );
        if (wanted, found) == (&Type::Rational, &Type::Int) {
            let edits = vec![
                (Span::at(span.start), "rational_of_int(".to_owned()),
                (Span::at(span.end), ")".to_owned()),
            ];
            error = error.with_fix("Convert with `rational_of_int`", edits);
        }
        self.report(error);
        None
    }

    pub(super) fn mistyped<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.error(Code::TypeError, span, message);
        None
    }

    pub(super) fn typed(&mut self, node: &'a Node, wanted: &Type) -> Option<Script> {
        let value = self.value(node);
        self.convert(value, wanted, node.span)
    }

    /// A number that is compared with a clock or given to one. An `int` can be that only if it is constant.
    pub(super) fn linear(&mut self, value: Value, span: Span) -> Option<Expr> {
        match value.term {
            Term::Linear(expr) => Some(expr),
            Term::Discrete(Script::Datum(Datum::Int(number))) => {
                self.refuse(span, "an `int` beside a clock or a parameter; declare it as a `constant`");
                Some(Value::number(number).into_expr())
            }
            _ => self
                .convert(value, &Type::Rational, span)
                .map(|script| Value { ty: Type::Rational, term: Term::Discrete(script) }.into_expr()),
        }
    }

    pub(super) fn constant(&mut self, node: &'a Node, wanted: &Type) -> Option<Datum> {
        let script = self.typed(node, wanted)?;
        self.compute(&script, node.span)
    }

    pub(super) fn integer(&mut self, node: &'a Node) -> Option<i32> {
        match self.constant(node, &Type::Int)? {
            Datum::Int(number) => Some(number),
            _ => None,
        }
    }

    /// A constant of either numeric type.
    pub(super) fn number(&mut self, node: &'a Node) -> Option<Rational> {
        let value = self.value(node);
        let wanted = if value.ty == Type::Int { Type::Int } else { Type::Rational };
        let script = self.convert(value, &wanted, node.span)?;
        self.compute(&script, node.span)?.to_value()?.to_rational().ok()
    }

    pub(super) fn compute(&mut self, script: &Script, span: Span) -> Option<Datum> {
        if self.varies(script) {
            return self.mistyped(span, "this must be a constant, but it depends on a variable");
        }
        let budget = match script {
            Script::Datum(datum) => return Some(datum.clone()),
            _ => self.budget.get_or_insert_with(|| Budget::unlimited().with_time(CONSTANT_TIME)),
        };
        let (code, message) = match Machine::new(&self.scope.functions, &[], Vec::new(), budget).run(script) {
            Ok(datum) => return Some(datum),
            // It calls a function with an error, which has been reported.
            Err(ScriptError::Arithmetic(_, EvaluationError::IllFormed))
                if self.facts.diagnostics.iter().any(|it| it.is_error()) =>
            {
                return None;
            }
            Err(ScriptError::Arithmetic(
                _,
                error @ (EvaluationError::TooLarge | EvaluationError::TooManyParts),
            )) => (Code::LimitExceeded, error.to_string()),
            Err(ScriptError::Arithmetic(_, error)) => (Code::ArithmeticError, error.to_string()),
            Err(ScriptError::OutOfBounds(_, index, length)) => {
                (Code::OutOfRange, format!("this takes the index {index} of {length} elements"))
            }
            Err(ScriptError::EndlessLoop(_)) => (Code::EndlessLoop, "computing this never ends".to_owned()),
            Err(ScriptError::Stopped(_)) => (
                Code::LimitExceeded,
                format!("constants may take at most {} s to compute", CONSTANT_TIME.as_secs()),
            ),
        };
        self.error(code, span, message);
        None
    }

    fn varies(&self, script: &Script) -> bool {
        match script {
            Script::Read(_) | Script::IsAt(..) | Script::Lent(..) | Script::Alter(..) => true,
            Script::Call(index, _) if !self.scope.signatures[*index].effects.touched.is_empty() => true,
            _ => script.operands().into_iter().any(|operand| self.varies(operand)),
        }
    }
}
