//! Expressions: discrete ones become scripts, and those with clocks or parameters linear terms and comparisons.

use paramata_model::{BinaryOp, Builtin, Cell, Datum, Expr, Rational, Script, UnaryOp};

use super::Lowering;
use super::names::{Meaning, Namespace};
use super::types::{Container, Type};
use super::value::{Term, Value};
use crate::imitator::ast::{Form, Node};
use crate::imitator::token::Token;
use crate::portability::Tool;
use crate::{Code, Diagnostic, Home, Span};

impl<'a> Lowering<'a> {
    /// A guard or an invariant.
    pub(super) fn guard(&mut self, node: &'a Node) -> Expr {
        self.is_in_guard = true;
        let condition = self.condition(node);
        self.is_in_guard = false;
        condition
    }

    pub(super) fn condition(&mut self, node: &'a Node) -> Expr {
        let value = self.value(node);
        self.conjunct(value, node.span).map_or(Expr::TRUE, Value::into_expr)
    }

    fn conjunct(&mut self, value: Value, span: Span) -> Option<Value> {
        match value.term {
            Term::Constraint(_) => Some(value),
            Term::Linear(_) => self.mismatch(span, &Type::Bool, &value.ty),
            Term::Discrete(_) => {
                Some(Value { ty: Type::Bool, term: Term::Discrete(self.convert(value, &Type::Bool, span)?) })
            }
        }
    }

    pub(super) fn value(&mut self, node: &'a Node) -> Value {
        self.within_limits(node, |this| this.known_value(node)).flatten().unwrap_or(Value::UNKNOWN)
    }

    fn known_value(&mut self, node: &'a Node) -> Option<Value> {
        match (node.form, &node.operands[..]) {
            (Form::Group, [inner]) => {
                let value = self.value(inner);
                let compares_clocks = self.is_in_guard && matches!(value.term, Term::Constraint(_));
                if compares_clocks && self.text(node.span).starts_with('(') {
                    let what = "parentheses around a comparison of clocks or parameters";
                    self.report(Tool::Imitator.refuses(node.span, what).unwrapping());
                }
                Some(value)
            }
            (Form::Literal(kind), _) => self.literal(kind, node.span),
            _ if self.is_named(node) => self.named(node),
            (Form::Call(name), arguments) => self.call(name, arguments, node.span),
            (Form::Index, [whole, index]) => self.element(whole, index, node.span),
            (Form::Array, elements) => self.array(elements, node.span),
            (Form::Unary(Token::Not), [operand]) => self.negation(operand, node.span),
            (Form::Unary(_), [operand]) => self.opposite(operand, node.span),
            (Form::Infix(Token::And) | Form::Forall(_), _) => self.conjunction(node),
            (Form::Infix(Token::Or), operands) => {
                let all: Vec<_> = operands.iter().map(|it| self.typed(it, &Type::Bool)).collect();
                Some(Value::folded(Type::Bool, Script::Any(all.into_iter().collect::<Option<_>>()?)))
            }
            (Form::Exists(name), [first, last, body]) => {
                let mut all = Vec::new();
                self.over_range(name, [first, last, body], &mut |this, it| {
                    all.push(this.typed(it, &Type::Bool))
                })?;
                Some(Value::folded(Type::Bool, Script::Any(all.into_iter().collect::<Option<_>>()?)))
            }
            (Form::Infix(Token::Implies), [premise, conclusion]) => {
                self.implication(premise, conclusion, node.span)
            }
            (Form::Infix(kind @ (Token::Equal | Token::NotEqual)), [left, location])
                if left.form == Form::LocationOf =>
            {
                self.is_at(&left.operands[0], location, kind == Token::Equal, node.span)
            }
            (Form::IsIn(holds), [automaton, location]) => self.is_at(automaton, location, holds, node.span),
            (Form::Accepting, _) if self.home == Home::Model => Some(self.accepting()),
            (Form::Accepting, _) => {
                self.mistyped(node.span, "only a property can ask whether a location is accepting")
            }
            (Form::LocationOf, _) => {
                self.mistyped(node.span, "`loc[…]` must be followed by `=` or `<>` and a location")
            }
            (Form::Infix(second), [chain, last])
                if let (Form::Infix(first), [left, middle]) = (chain.form, &chain.operands[..])
                    && first.compares()
                    && second.compares()
                    && left.form != Form::LocationOf =>
            {
                self.two_comparisons([first, second].map(operator), [left, middle, last])
            }
            (Form::Infix(kind), [left, right]) => {
                let sides = [(self.value(left), left.span), (self.value(right), right.span)];
                let value = self.binary(operator(kind), sides, node.span)?;
                if self.is_in_guard && matches!(value.term, Term::Constraint(_)) {
                    [left, right].into_iter().for_each(|side| self.check_compared(side));
                }
                Some(value)
            }
            (Form::Inside, [value, low, high]) => self.inside([value, low, high], node.span),
            _ => None,
        }
    }

    fn literal(&mut self, kind: Token, span: Span) -> Option<Value> {
        let text = self.text(span);
        match kind {
            Token::True | Token::False => {
                return Some(Value::datum(Type::Bool, Datum::Bool(kind == Token::True)));
            }
            Token::Word if text.len() - 2 <= Datum::MAX_PARTS => {
                let bits = text.bytes().skip(2).map(|digit| digit == b'1').collect();
                return Some(Value::datum(Type::Word(text.len() - 2), Datum::Word(bits)));
            }
            Token::Number if let Ok(number) = text.parse::<Rational>() => return Some(Value::number(number)),
            _ => _ = self.error(Code::LimitExceeded, span, "this literal is too long"),
        }
        None
    }

    fn named(&mut self, node: &'a Node) -> Option<Value> {
        let unknown = match self.meaning(Namespace::Value, node) {
            Meaning::Constant(value) => return Some(value),
            Meaning::Variable(cell, ty, _) => {
                if let Cell::Store(index) = cell {
                    self.frame.effects.touched.insert(index);
                }
                return Some(Value { ty, term: Term::Discrete(Script::Read(cell)) });
            }
            Meaning::Clock(index) => Expr::Clock(index),
            Meaning::Parameter(index) => Expr::Parameter(index),
            Meaning::Family(_) => {
                return self.mistyped(node.span, "this is an array under `synt_var`; add an index");
            }
            _ => return None,
        };
        self.read.insert(unknown.clone());
        Some(Value { ty: Type::Rational, term: Term::Linear(unknown) })
    }

    fn element(&mut self, whole: &'a Node, index: &'a Node, span: Span) -> Option<Value> {
        let (value, position) = (self.value(whole), self.typed(index, &Type::Int));
        let element = match &value.ty {
            Type::Sequence(Container::Array(_) | Container::List, element) => {
                self.element_type(element, span)?
            }
            Type::Unknown => return None,
            other => {
                return self.mistyped(
                    whole.span,
                    format!("only an array or a list has indices, and this is `{other}`"),
                );
            }
        };
        let parts = [self.convert(value, &Type::Any, whole.span)?, position?];
        Some(Value::folded(element, Script::Index(parts.into(), self.origin(span))))
    }

    /// The type of an element that is taken from a sequence.
    pub(super) fn element_type(&mut self, element: &Type, span: Span) -> Option<Type> {
        if *element == Type::Any {
            self.error(Code::ArithmeticError, span, "this takes an element from something that has none");
        }
        (*element != Type::Any).then(|| element.clone())
    }

    fn array(&mut self, elements: &'a [Node], span: Span) -> Option<Value> {
        let values: Vec<_> = elements.iter().map(|node| (self.value(node), node.span)).collect();
        let (ty, scripts) = self.alike(values)?;
        let ty = Type::sequence(Container::Array(scripts.len()), ty);
        Some(Value::folded(ty, Script::Builtin(Builtin::Sequence, scripts, self.origin(span))))
    }

    /// Discrete values as ones of their common type.
    fn alike(&mut self, values: Vec<(Value, Span)>) -> Option<(Type, Vec<Script>)> {
        let mut common = Type::Any;
        for (value, span) in &values {
            common = match common.unify(&value.ty) {
                _ if value.ty == Type::Void => return self.mistyped(*span, "this has no value"),
                Some(ty) => ty,
                None if (&common, &value.ty) == (&Type::Int, &Type::Rational) => {
                    let (_, span) = values.iter().find(|(value, _)| value.ty == Type::Int)?;
                    return self.mismatch(*span, &Type::Rational, &Type::Int);
                }
                None => return self.mismatch(*span, &common, &value.ty),
            };
        }
        let scripts: Vec<_> =
            values.into_iter().map(|(value, span)| self.convert(value, &common, span)).collect();
        Some((common, scripts.into_iter().collect::<Option<_>>()?))
    }

    fn negation(&mut self, operand: &'a Node, span: Span) -> Option<Value> {
        let script = self.typed(operand, &Type::Bool)?;
        Some(self.negated(script, span))
    }

    pub(super) fn negated(&mut self, script: Script, span: Span) -> Value {
        Value::folded(Type::Bool, Script::Builtin(Builtin::Not, vec![script], self.origin(span)))
    }

    fn opposite(&mut self, operand: &'a Node, span: Span) -> Option<Value> {
        let Value { ty, term } = self.value(operand);
        match term {
            Term::Linear(expr) => Some(Value { ty, term: Term::Linear(Expr::unary(UnaryOp::Negate, expr)) }),
            Term::Discrete(script) if ty.is_numeric() => {
                Some(Value::folded(ty, Script::Builtin(Builtin::Negate, vec![script], self.origin(span))))
            }
            _ if ty == Type::Unknown => None,
            _ => self.mismatch(operand.span, &Type::Number, &ty),
        }
    }

    fn conjunction(&mut self, node: &'a Node) -> Option<Value> {
        let mut parts = Vec::new();
        for operand in
            if node.form == Form::Infix(Token::And) { &node.operands[..] } else { std::slice::from_ref(node) }
        {
            self.for_each(operand, &mut |this, part| {
                let value = this.value(part);
                parts.push(this.conjunct(value, part.span));
            });
        }
        // A `forall` that was cut short at the limit means nothing.
        if !self.may_expand(0, node.span) {
            return None;
        }
        let parts: Vec<Value> = parts.into_iter().collect::<Option<_>>()?;
        if !parts.iter().all(Value::is_discrete) {
            return Some(Value {
                ty: Type::Bool,
                term: Term::Constraint(Expr::all(parts.into_iter().map(Value::into_expr))),
            });
        }
        let scripts = parts
            .into_iter()
            .map(|part| self.convert(part, &Type::Bool, node.span))
            .collect::<Option<_>>()?;
        Some(Value::folded(Type::Bool, Script::All(scripts)))
    }

    fn implication(&mut self, premise: &'a Node, conclusion: &'a Node, span: Span) -> Option<Value> {
        let (unmet, conclusion) = (self.negation(premise, span), self.typed(conclusion, &Type::Bool));
        Some(Value::folded(
            Type::Bool,
            Script::Any(vec![self.convert(unmet?, &Type::Bool, span)?, conclusion?]),
        ))
    }

    fn inside(&mut self, nodes: [&'a Node; 3], span: Span) -> Option<Value> {
        let [mut value, low, high] = nodes.map(|node| (self.value(node), node.span));
        if [&value, &low, &high].iter().all(|(value, _)| value.is_discrete() && value.ty.is_numeric()) {
            self.alike(vec![value.clone(), low.clone(), high.clone()])?;
        }
        // The value is computed once, as that may change something.
        let mut steps = Vec::new();
        if let Term::Discrete(script) = &mut value.0.term
            && !matches!(script, Script::Datum(_) | Script::Read(_))
        {
            let cell = self.new_slot(span);
            let computed = std::mem::replace(script, Script::Read(cell));
            steps.push(Script::Assign(cell, Vec::new(), computed.into(), self.origin(span)));
        }
        let above = self.binary(BinaryOp::LessOrEqual, [low, value.clone()], span)?;
        match (above.term, self.binary(BinaryOp::LessOrEqual, [value, high], span)?.term) {
            (Term::Discrete(above), Term::Discrete(below)) if steps.is_empty() => {
                Some(Value::folded(Type::Bool, Script::All(vec![above, below])))
            }
            (Term::Discrete(above), Term::Discrete(below)) => {
                steps.push(Script::All(vec![above, below]));
                Some(Value { ty: Type::Bool, term: Term::Discrete(Script::Block(steps)) })
            }
            _ => self.mistyped(
                span,
                "`inside` is for discrete values; compare a clock or a parameter with each end",
            ),
        }
    }

    /// IMITATOR groups `a = b < c` from the right, which needs `a` to be a truth value.
    fn two_comparisons(&mut self, [first, second]: [BinaryOp; 2], nodes: [&'a Node; 3]) -> Option<Value> {
        let [left, middle, right] = nodes.map(|node| (self.value(node), node.span));
        let (early, late, whole) = (left.1.to(middle.1), middle.1.to(right.1), left.1.to(right.1));
        if left.0.ty == Type::Bool {
            let rest = self.binary(second, [middle, right], late)?;
            return self.binary(first, [left, (rest, late)], whole);
        }
        let start = self.binary(first, [left, middle], early)?;
        let value = self.binary(second, [(start, early), right], whole)?;
        if self.home == Home::SameFile {
            let what = "these comparisons in a row, as it groups them from the right";
            self.report(Tool::Imitator.refuses(whole, what).enclosing(early));
        }
        Some(value)
    }

    fn binary(&mut self, op: BinaryOp, sides: [(Value, Span); 2], span: Span) -> Option<Value> {
        if sides.iter().any(|(value, _)| matches!(value.term, Term::Linear(_))) {
            if self.home == Home::Model && op.is_comparison() {
                return self.untestable(sides.iter().map(|(value, _)| value), span);
            }
            return self.continuous(op, sides, span);
        }
        let is_equation = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        if let Some((value, span)) =
            sides.iter().find(|(value, _)| !is_equation && !value.ty.is_numeric() && !value.is_unknown())
        {
            return self.mismatch(*span, &Type::Number, &value.ty);
        }
        let spans = [sides[0].1, sides[1].1];
        let (ty, scripts) = self.alike(sides.into())?;
        if (op, &ty) == (BinaryOp::Divide, &Type::Int) {
            return Some(self.quotient(scripts, spans));
        }
        let script = Script::Binary(op, Box::new(scripts.try_into().ok()?), self.origin(span));
        Some(Value::folded(if op.is_comparison() { Type::Bool } else { ty }, script))
    }

    /// `/` between integers rounds towards 0.
    fn quotient(&mut self, operands: Vec<Script>, [dividend, divisor]: [Span; 2]) -> Value {
        let span = dividend.to(divisor);
        let is_whole = matches!(operands[..], [Script::Datum(Datum::Int(a)), Script::Datum(Datum::Int(b))]
            if a.checked_rem(b).is_none_or(|rest| rest == 0));
        if !is_whole {
            let message = "`/` between integers drops the remainder, as in IMITATOR: 7 / 2 is 3. If that is meant, write `int_div`";
            let call = format!("int_div({}, {})", self.text(dividend), self.text(divisor));
            let warning = Diagnostic::new(Code::TruncatedDivision, span, message);
            self.report(warning.with_fix("Change to `int_div`", vec![(span, call)]));
        }
        Value::folded(Type::Int, Script::Builtin(Builtin::Quotient, operands, self.origin(span)))
    }

    fn continuous(&mut self, op: BinaryOp, sides: [(Value, Span); 2], span: Span) -> Option<Value> {
        let is_discrete = sides.each_ref().map(|(value, _)| value.is_discrete());
        let spans = [sides[0].1, sides[1].1];
        let [left, right] = sides.map(|(value, span)| self.linear(value, span));
        let (left, right) = left.zip(right)?;
        let term = match op {
            BinaryOp::NotEqual => {
                return self.mistyped(span, "a clock or a parameter cannot be compared by `<>`, which is not convex; use one transition for `<` and one for `>`");
            }
            BinaryOp::Multiply if is_discrete == [false; 2] => {
                return self.mistyped(span, "a product of clocks or parameters is not linear");
            }
            BinaryOp::Divide if !is_discrete[1] => {
                return self.mistyped(span, "dividing by a clock or a parameter is not linear");
            }
            BinaryOp::Divide
                if right.value().is_some_and(|it| it.to_rational().is_ok_and(|it| it.is_zero())) =>
            {
                return Some(self.error(Code::ArithmeticError, spans[1], "this divisor is zero"));
            }
            _ if !op.is_comparison() => {
                return Some(Value { ty: Type::Rational, term: Term::Linear(Expr::binary(op, left, right)) });
            }
            _ if !is_linear(&left) || !is_linear(&right) => {
                return self.mistyped(
                    span,
                    "a comparison with a clock or a parameter must be linear in the discrete variables too",
                );
            }
            _ => {
                let origin = self.origin(span);
                self.comparisons.insert(origin, spans);
                Term::Constraint(Expr::timing(origin, op, left, right))
            }
        };
        Some(Value { ty: Type::Bool, term })
    }
}

/// Whether it multiplies and divides only by constants.
fn is_linear(expr: &Expr) -> bool {
    fn is_linear_script(script: &Script) -> bool {
        let is_constant = |script: &Script| matches!(script, Script::Datum(_));
        match script {
            Script::Binary(op, sides, _) => {
                is_scaling(*op, sides.each_ref().map(is_constant)) && sides.iter().all(is_linear_script)
            }
            Script::Builtin(Builtin::Negate, operands, _) => operands.iter().all(is_linear_script),
            _ => true,
        }
    }
    !expr.contains(&|part| match part {
        Expr::Binary(op, sides) => !is_scaling(*op, sides.each_ref().map(|side| side.value().is_some())),
        Expr::Script(script) => !is_linear_script(script),
        _ => false,
    })
}

fn is_scaling(op: BinaryOp, [is_left_constant, is_right_constant]: [bool; 2]) -> bool {
    match op {
        BinaryOp::Multiply => is_left_constant || is_right_constant,
        BinaryOp::Divide => is_right_constant,
        _ => true,
    }
}

fn operator(kind: Token) -> BinaryOp {
    match kind {
        Token::Plus => BinaryOp::Add,
        Token::Minus => BinaryOp::Subtract,
        Token::Star => BinaryOp::Multiply,
        Token::Slash => BinaryOp::Divide,
        Token::Less => BinaryOp::Less,
        Token::LessOrEqual => BinaryOp::LessOrEqual,
        Token::Greater => BinaryOp::Greater,
        Token::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        Token::NotEqual => BinaryOp::NotEqual,
        _ => BinaryOp::Equal,
    }
}
