use std::sync::Arc;

use crate::{Measure, Origin, Probe, Script, Term, Value};

/// A well-typed expression whose names are resolved to indices into a [`Model`](crate::Model).
///
/// Parts are shared, so cloning is cheap. Code that walks an expression recurses, so whoever builds one
/// bounds its depth to suit the stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A literal, or a constant's value.
    Value(Value),
    /// The value of an integer variable.
    IntVariable(usize),
    /// The value of a Boolean variable.
    BoolVariable(usize),
    /// The value of a clock.
    Clock(usize),
    /// The value of a parameter.
    Parameter(usize),
    /// Whether the state has no move. It belongs in queries only.
    Deadlock,
    /// An operator on one operand.
    Unary(UnaryOp, Arc<Expr>),
    /// An operator on two operands.
    Binary(BinaryOp, Arc<[Expr; 2]>),
    /// A comparison with a clock on one side or both. Clocks may stand nowhere else.
    Timing(Origin, BinaryOp, Arc<[Expr; 2]>),
    /// A conjunction, evaluated from the left until an operand is false.
    All(Arc<[Expr]>),
    /// A disjunction, evaluated from the left until an operand is true.
    Any(Arc<[Expr]>),
    /// A condition, the value where it holds and the value elsewhere.
    Conditional(Arc<[Expr; 3]>),
    /// An operator that looks beyond the state. It belongs in [`Query::Formula`](crate::Query::Formula) only, and
    /// [`operands`](Expr::operands) does not look into it.
    Measure(Arc<Measure>),
    /// Whether a term without slots is not 0. It belongs in queries about processes only.
    Holds(Arc<Term>),
    /// Something about the graph that is the state. It belongs in models with [`Rewriting`](crate::Rewriting) only.
    Graph(Arc<Probe>),
    /// A truth value or a number that a script gives. It belongs in models with [`Automata`](crate::Automata) only.
    Script(Arc<Script>),
}

/// An operator on one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    /// Boolean negation.
    Not,
    /// Arithmetic negation.
    Negate,
    /// Rounds down to an integer.
    Floor,
    /// Rounds up to an integer.
    Ceil,
    /// Rounds to the nearest integer, and a half upwards.
    Round,
    /// The same number as a real, so that later arithmetic is not bound to 32 bits.
    ToReal,
}

/// An operator on two operands. Arithmetic on two integers gives an integer unless noted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "most names say it all")]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Always gives a real.
    Divide,
    Power,
    /// The remainder that is never negative.
    Modulo,
    /// The logarithm of the first operand to the base of the second. Always gives a real.
    Log,
    Min,
    Max,
    /// Applies to two numbers or two Booleans.
    Equal,
    /// Applies to two numbers or two Booleans.
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl BinaryOp {
    /// Whether the operator gives a Boolean.
    pub fn is_comparison(self) -> bool {
        use BinaryOp::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }
}

/// The constructors fold constants. One that fails to evaluate is kept, as it may never be reached, and so is a real
/// that no fraction equals.
impl Expr {
    /// The constant `true`.
    pub const TRUE: Expr = Expr::Value(Value::Bool(true));
    /// The constant `false`.
    pub const FALSE: Expr = Expr::Value(Value::Bool(false));

    /// An integer constant.
    pub fn int(value: i32) -> Expr {
        Expr::Value(Value::Int(value))
    }

    /// Applies an operator to one operand.
    pub fn unary(op: UnaryOp, operand: Expr) -> Expr {
        match operand.value().map(|value| value.unary(op)) {
            Some(Ok(value)) => Expr::Value(value),
            _ if matches!(op, UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Round) => {
                Expr::Unary(op, Arc::new(operand)).settled()
            }
            _ => Expr::Unary(op, Arc::new(operand)),
        }
    }

    /// Applies an operator to two operands.
    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        match left.value().zip(right.value()).map(|(left, right)| left.binary(op, right)) {
            Some(Ok(value)) => Expr::Value(value),
            _ if op.is_comparison() => Expr::Binary(op, Arc::new([left, right])).settled(),
            _ => Expr::Binary(op, Arc::new([left, right])),
        }
    }

    /// An integer or a truth value can be exact though the reals that it comes from are not.
    fn settled(self) -> Expr {
        self.evaluate(&[]).map_or(self, Expr::Value)
    }

    /// A comparison with a clock on one side or both.
    pub fn timing(origin: Origin, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        Expr::Timing(origin, op, Arc::new([left, right]))
    }

    /// The conjunction of the operands.
    pub fn all(operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(operands, true, Expr::All)
    }

    /// The disjunction of the operands.
    pub fn any(operands: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(operands, false, Expr::Any)
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        match condition.value() {
            Some(Value::Bool(true)) => then,
            Some(Value::Bool(false)) => otherwise,
            _ => Expr::Conditional(Arc::new([condition, then, otherwise])),
        }
    }

    /// The value, if this is a constant.
    pub fn value(&self) -> Option<&Value> {
        match self {
            Expr::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The value of a constant, rounded if no fraction equals it.
    pub fn approximate_value(&self) -> Option<Value> {
        self.evaluate(&[]).ok()
    }

    /// The expressions directly inside this one.
    pub fn operands(&self) -> &[Expr] {
        match self {
            Expr::Unary(_, operand) => std::slice::from_ref(operand),
            Expr::Binary(_, operands) | Expr::Timing(_, _, operands) => &operands[..],
            Expr::All(operands) | Expr::Any(operands) => operands,
            Expr::Conditional(operands) => &operands[..],
            Expr::Graph(probe) => match &**probe {
                Probe::Exists(_, condition) | Probe::Count(_, condition) => std::slice::from_ref(condition),
                Probe::Attribute(_) => &[],
            },
            _ => &[],
        }
    }

    /// This with each leaf replaced, and constants folded. A [`Graph`](Expr::Graph) counts as a leaf, and operands
    /// that follow a decisive one are passed over.
    pub fn reduce<E>(&self, replace: &mut impl FnMut(&Expr) -> Result<Expr, E>) -> Result<Expr, E> {
        let mut part = |index: usize| self.operands()[index].reduce(replace);
        Ok(match self {
            Expr::Unary(op, _) => Expr::unary(*op, part(0)?),
            Expr::Binary(op, _) => Expr::binary(*op, part(0)?, part(1)?),
            Expr::Timing(origin, op, _) => Expr::timing(*origin, *op, part(0)?, part(1)?),
            Expr::Conditional(_) => match part(0)? {
                Expr::Value(Value::Bool(holds)) => part(if holds { 1 } else { 2 })?,
                condition => Expr::conditional(condition, part(1)?, part(2)?),
            },
            Expr::All(operands) | Expr::Any(operands) => {
                let (is_any, mut open) = (matches!(self, Expr::Any(_)), Vec::new());
                for index in 0..operands.len() {
                    match part(index)? {
                        decisive @ Expr::Value(Value::Bool(truth)) if truth == is_any => return Ok(decisive),
                        Expr::Value(Value::Bool(_)) => {}
                        other => open.push(other),
                    }
                }
                if is_any { Expr::any(open) } else { Expr::all(open) }
            }
            leaf => replace(leaf)?,
        })
    }

    /// Like [`reduce`](Expr::reduce), where replacing cannot fail.
    pub fn replaced(&self, mut replace: impl FnMut(&Expr) -> Expr) -> Expr {
        let Ok(result) = self.reduce(&mut |leaf| Ok::<_, std::convert::Infallible>(replace(leaf)));
        result
    }

    /// Calls `visit` on this expression and on everything inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        self.operands().iter().for_each(|operand| operand.walk(visit));
    }

    /// Whether `test` holds for this expression or for anything inside it.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.contains(test))
    }

    /// Whether the value depends on other states.
    pub fn has_measure(&self) -> bool {
        self.contains(&|part| matches!(part, Expr::Measure(_)))
    }

    /// The variable's index, if this is one.
    pub fn variable(&self) -> Option<usize> {
        match self {
            Expr::IntVariable(index) | Expr::BoolVariable(index) => Some(*index),
            _ => None,
        }
    }

    fn junction(
        operands: impl IntoIterator<Item = Expr>,
        neutral: bool,
        make: fn(Arc<[Expr]>) -> Expr,
    ) -> Expr {
        let mut kept = Vec::new();
        for operand in operands {
            match &operand {
                Expr::Value(Value::Bool(value)) if *value == neutral => {}
                Expr::Value(Value::Bool(_)) => return operand,
                Expr::All(inner) if neutral => kept.extend_from_slice(inner),
                Expr::Any(inner) if !neutral => kept.extend_from_slice(inner),
                _ => kept.push(operand),
            }
        }
        match kept.len() {
            0 => Expr::Value(Value::Bool(neutral)),
            1 => kept.remove(0),
            _ => make(kept.into()),
        }
    }
}
