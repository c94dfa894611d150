//! The types and values of expressions. Functions and earlier assignments are expanded where they are read.

use paramata_model::{BinaryOp, Expr, Origin, Rational, UnaryOp, Value};
use rustc_hash::FxHashMap;

use super::declare::Storage;
use super::schema::operand_keys;
use super::{Lowering, Owner};
use crate::jani::json::{Content, Json};
use crate::limits::{MAX_DEPTH, MAX_EXPRESSION_SIZE};
use crate::portability::Tool;
use crate::prism::{Type, Typed, combine, connective, fold, widest};
use crate::temporal::Connective;
use crate::{Code, Span};

/// What names mean in the expression at hand.
#[derive(Default)]
pub(super) struct Frame<'a> {
    pub owner: Owner,
    pub moment: Moment,
    /// The values that assignments with a lower index have given, by slot.
    pub assigned: FxHashMap<usize, Typed>,
    pub is_property: bool,
    arguments: FxHashMap<&'a str, Typed>,
    /// The bodies of the functions that are being expanded.
    calls: Vec<Span>,
}

/// When an expression is evaluated, which decides what transient variables hold.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Moment {
    /// In a state, where they hold what the locations give them.
    #[default]
    State,
    /// While the locations give them values.
    Location,
    /// During a move. Tools differ on whether the locations' values still count.
    Assignment,
    /// At the end of a move, for its reward. Tools differ on which state the other variables are read in.
    Step,
}

/// Operators of JANI and its extensions that have no exact value or no counterpart in a model.
const NOT_COMPUTED: &[&str] = &[
    "aa", "av", "ac", "da", "dv", "ov", "oa", "empty", "nondet", "der", "exp", "ln", "sin", "cos", "tan",
    "cot", "sec", "csc", "asin", "acos", "atan", "acot", "asec", "acsc", "sinh", "cosh", "tanh", "coth",
    "sech", "csch", "asinh", "acosh", "atanh", "acoth", "asech", "acsch",
];

pub(super) fn constant(value: i32) -> Typed {
    Typed::leaf(Type::Int, Expr::int(value))
}

pub(super) fn unary(ty: Type, op: UnaryOp, operand: Typed) -> Typed {
    combine(ty, &[operand], |mut parts| Expr::unary(op, parts.remove(0)))
}

/// An integer in one arm of a real must not turn later arithmetic into that of integers.
pub(super) fn choose(ty: Type, condition: Typed, then: Typed, otherwise: Typed) -> Typed {
    combine(ty, &[condition, widened(ty, then), widened(ty, otherwise)], |parts| {
        Expr::conditional(parts[0].clone(), parts[1].clone(), parts[2].clone())
    })
}

pub(super) fn widened(ty: Type, value: Typed) -> Typed {
    if (ty, value.ty) == (Type::Double, Type::Int) { unary(ty, UnaryOp::ToReal, value) } else { value }
}

impl<'a> Lowering<'a> {
    pub(super) fn expect(&mut self, source: &'a Json, ty: Type, what: &str) -> Typed {
        let value = self.expr(source);
        let whole = value.expr.value().and_then(|it| it.to_rational().ok()).filter(Rational::is_integer);
        match (ty, value.ty, whole) {
            _ if ty.accepts(value.ty) => value,
            (Type::Int | Type::Double, Type::Clock, _) => self.refuse(source.span, "arithmetic on a clock"),
            // JSON does not tell 2.0 from 2.
            (Type::Int, Type::Double, Some(_)) => match unary(Type::Int, UnaryOp::Floor, value) {
                rounded if rounded.expr.value().is_some() => rounded,
                _ => self.refuse(source.span, "an integer of more than 32 bits"),
            },
            (_, found, _) => {
                let found = if found == Type::Double { "a real" } else { found.noun() };
                let message = format!("{what} must be {}, but this is {found}", ty.expectation());
                self.error(Code::TypeError, source.span, message)
            }
        }
    }

    pub(super) fn expect_constant(&mut self, source: &'a Json, ty: Type, what: &str) -> Typed {
        let value = self.expect(source, ty, what);
        self.scope.require_constant(value, source.span, what)
    }

    pub(super) fn operand(&mut self, source: &'a Json, key: &str, ty: Type) -> Typed {
        let Some(operand) = self.member(source, key) else { return Typed::broken(Type::Unknown) };
        self.expect(operand, ty, "this operand")
    }

    pub(super) fn expr(&mut self, source: &'a Json) -> Typed {
        if !self.spend(1, source.span) {
            return Typed::broken(Type::Unknown);
        }
        self.nesting += 1;
        let value = (self.nesting <= MAX_DEPTH).then(|| self.node(source));
        self.nesting -= 1;
        self.within_limits(value, source.span)
    }

    pub(super) fn within_limits(&mut self, value: Option<Typed>, span: Span) -> Typed {
        value.filter(|it| it.uses.depth <= MAX_DEPTH && it.uses.size <= MAX_EXPRESSION_SIZE).unwrap_or_else(
            || {
                let message = format!(
                    "expanded, this expression has over {MAX_DEPTH} levels or {MAX_EXPRESSION_SIZE} terms"
                );
                self.error(Code::LimitExceeded, span, message)
            },
        )
    }

    fn node(&mut self, source: &'a Json) -> Typed {
        match &source.content {
            Content::Bool(truth) => Typed::leaf(Type::Bool, Expr::Value(Value::Bool(*truth))),
            Content::Number => self.number(source.span),
            Content::Text(name) => self.read(name, source.span.unquoted()),
            _ if source.get("constant").is_some() => self.refuse(source.span, "an irrational constant"),
            _ if source.get("distribution").is_some() => {
                self.refuse(source.span, "this sample of a distribution")
            }
            Content::Object(_) if source.get("op").is_none() && source.get("exp").is_some() => {
                let is_understood = self.only_keys(source, &["name", "exp"]).is_some();
                if is_understood {
                    self.operand(source, "exp", Type::Unknown)
                } else {
                    Typed::broken(Type::Unknown)
                }
            }
            Content::Object(_) => match self.name(source, "op") {
                Some(op) => self.operator(source, op),
                None => Typed::broken(Type::Unknown),
            },
            _ => self.error(Code::SyntaxError, source.span, "expected an expression"),
        }
    }

    fn number(&mut self, span: Span) -> Typed {
        let text = span.of(self.input.text);
        match text.parse().map(constant).or_else(|_| {
            text.parse::<Rational>().map(|number| Typed::leaf(Type::Double, Expr::Value(Value::Real(number))))
        }) {
            Ok(value) => value,
            Err(error) => self.error(Code::LimitExceeded, span, error.to_string()),
        }
    }

    fn read(&mut self, name: &str, span: Span) -> Typed {
        if let Some(value) = self.frame.arguments.get(name) {
            return value.clone();
        }
        let Some(index) = self.slot_named(name, span) else { return Typed::broken(Type::Unknown) };
        let slot = &self.slots[index];
        match (self.frame.assigned.get(&index), &slot.storage, self.frame.moment) {
            (Some(value), ..) => value.clone(),
            (_, Storage::Transient(initial), Moment::Step) => initial.clone(),
            (_, Storage::Transient(_), Moment::Location) => {
                self.refuse(span, "a transient variable in a location's transient values")
            }
            (_, Storage::Transient(initial), Moment::Assignment) if initial.expr != slot.value.expr => {
                self.refuse(span, "an assignment that reads a location's transient value")
            }
            (_, Storage::Variable(_) | Storage::Clock(_), Moment::Step) => {
                self.refuse(span, "a reward on steps that reads a variable of the state")
            }
            _ => slot.value.clone(),
        }
    }

    fn operator(&mut self, source: &'a Json, (op, span): (&'a str, Span)) -> Typed {
        use BinaryOp::*;
        if operand_keys(op).is_some_and(|keys| self.only_keys(source, keys).is_none()) {
            return Typed::broken(Type::Unknown);
        } else if op == "-" && source.get("exp").is_some() {
            return self.opposite(source, span);
        }
        let truth = if self.frame.is_property { Type::Path } else { Type::Bool };
        let mut sides = |ty| [self.operand(source, "left", ty), self.operand(source, "right", ty)];
        let arithmetic = |op, sides: [Typed; 2]| fold(widest(&sides), op, &sides);
        match op {
            "∧" => connective(Connective::And, sides(truth).into()),
            "∨" => connective(Connective::Or, sides(truth).into()),
            "⇒" => connective(Connective::Implies, sides(truth).into()),
            "+" => arithmetic(Add, sides(Type::Double)),
            "-" => arithmetic(Subtract, sides(Type::Double)),
            "*" => arithmetic(Multiply, sides(Type::Double)),
            "min" => arithmetic(Min, sides(Type::Double)),
            "max" => arithmetic(Max, sides(Type::Double)),
            "/" => fold(Type::Double, Divide, &sides(Type::Double)),
            "log" => fold(Type::Double, Log, &sides(Type::Double)),
            "pow" => {
                let [base, exponent] = sides(Type::Double);
                fold(Type::Double, Power, &[widened(Type::Double, base), exponent])
            }
            "%" => match sides(Type::Double) {
                sides if widest(&sides) == Type::Double => self.refuse(span, "the remainder of reals"),
                sides => arithmetic(Modulo, sides),
            },
            "=" => self.comparison(source, Equal),
            "≠" => self.comparison(source, NotEqual),
            "<" => self.comparison(source, Less),
            "≤" => self.comparison(source, LessOrEqual),
            ">" => self.comparison(source, Greater),
            "≥" => self.comparison(source, GreaterOrEqual),
            "¬" => connective(Connective::Not, vec![self.operand(source, "exp", truth)]),
            "floor" | "ceil" | "trc" | "abs" | "sgn" => {
                of_number(op, self.operand(source, "exp", Type::Double))
            }
            "ite" => self.conditional(source),
            "call" => self.call(source).unwrap_or(Typed::broken(Type::Unknown)),
            _ if NOT_COMPUTED.contains(&op) => self.refuse(span, &format!("the operator `{op}`")),
            _ => match self.frame.is_property.then(|| self.property_operator(source, (op, span))).flatten() {
                Some(value) => value,
                None => self.error(Code::UnknownName, span, format!("unknown operator `{op}`")),
            },
        }
    }

    fn opposite(&mut self, source: &'a Json, span: Span) -> Typed {
        let Some(()) = self.only_keys(source, &["op", "exp"]) else { return Typed::broken(Type::Unknown) };
        self.scope
            .report(Tool::Jani.refuses(span, "`-` on one operand, though Storm reads it; subtract from 0"));
        let operand = self.operand(source, "exp", Type::Double);
        unary(operand.ty, UnaryOp::Negate, operand)
    }

    fn comparison(&mut self, source: &'a Json, op: BinaryOp) -> Typed {
        let sides = ["left", "right"].map(|key| self.operand(source, key, Type::Unknown));
        let is_equation = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
        let are_truths = is_equation && sides.iter().all(|side| Type::Bool.accepts(side.ty));
        if sides.iter().any(|side| side.ty == Type::Path) {
            return self.error(Code::TypeError, source.span, "a path formula cannot be compared");
        } else if !are_truths && sides.iter().any(|side| side.ty == Type::Bool) {
            let message = "a Boolean can only be compared with another, by `=` or `≠`";
            return self.error(Code::TypeError, source.span, message);
        }
        if sides.iter().all(|side| side.ty != Type::Clock) {
            return fold(Type::Bool, op, &sides);
        }
        let places = ["left", "right"].map(|key| source.get(key).unwrap_or(source).span);
        let origin = if self.frame.is_property {
            Origin::default()
        } else {
            self.scope.comparison(source.span, places)
        };
        let mut value =
            combine(Type::Bool, &sides, |sides| Expr::timing(origin, op, sides[0].clone(), sides[1].clone()));
        value.uses.against_clock();
        value
    }

    fn conditional(&mut self, source: &'a Json) -> Typed {
        let condition = self.operand(source, "if", Type::Bool);
        let then = self.operand(source, "then", Type::Unknown);
        let wanted = if matches!(then.ty, Type::Bool | Type::Unknown) { then.ty } else { Type::Double };
        let arms = [then, self.operand(source, "else", wanted)];
        if arms[0].ty == Type::Clock {
            return self.refuse(source.span, "arithmetic on a clock");
        }
        let ty = if wanted == Type::Double { widest(&arms) } else { wanted };
        let [then, otherwise] = arms;
        choose(ty, condition, then, otherwise)
    }

    fn call(&mut self, source: &'a Json) -> Option<Typed> {
        let (name, span) = self.name(source, "function")?;
        let find = |owner| Some((owner, *self.functions.get(&(owner, name))?));
        let Some((owner, function)) = find(self.frame.owner).or_else(|| find(None)) else {
            self.unknown("function", (name, span), std::iter::empty());
            return None;
        };
        let (parameters, given) = (self.list(function, "parameters"), self.list(source, "args"));
        if parameters.len() != given.len() {
            let message =
                format!("`{name}` takes {} arguments, but is given {}", parameters.len(), given.len());
            return Some(self.error(Code::TypeError, span, message));
        }
        let mut arguments = FxHashMap::default();
        for (parameter, argument) in parameters.iter().zip(given) {
            let ty = self.declared_type(parameter).ty;
            arguments.insert(
                self.name(parameter, "name")?.0,
                widened(ty, self.expect(argument, ty, "this argument")),
            );
        }
        let (ty, body) = (self.declared_type(function).ty, self.member(function, "body")?);
        if self.frame.calls.contains(&body.span) {
            return Some(self.refuse(span, "a recursive function"));
        }
        self.frame.calls.push(body.span);
        let outer = (self.frame.owner, std::mem::replace(&mut self.frame.arguments, arguments));
        self.frame.owner = owner;
        let value = self.expect(body, ty, "the function's value");
        (self.frame.owner, self.frame.arguments) = outer;
        self.frame.calls.pop();
        Some(widened(ty, value))
    }
}

fn of_number(op: &str, number: Typed) -> Typed {
    let rounded = |op| unary(Type::Int, op, number.clone());
    let compared = |op| fold(Type::Bool, op, &[number.clone(), constant(0)]);
    match op {
        "floor" => rounded(UnaryOp::Floor),
        "ceil" => rounded(UnaryOp::Ceil),
        "trc" => choose(Type::Int, compared(BinaryOp::Less), rounded(UnaryOp::Ceil), rounded(UnaryOp::Floor)),
        "abs" => fold(number.ty, BinaryOp::Max, &[unary(number.ty, UnaryOp::Negate, number.clone()), number]),
        _ => {
            let otherwise = choose(Type::Int, compared(BinaryOp::Greater), constant(1), constant(0));
            choose(Type::Int, compared(BinaryOp::Less), constant(-1), otherwise)
        }
    }
}
