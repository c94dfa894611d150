//! The tree of a PRISM model or property file. Names and numbers are spans into its text.
//!
//! A part that could not be parsed is [`ExprKind::Missing`] or `None`, and has been reported.

use paramata_model::{Query, Rational};

use super::graph_ast::{EdgeType, NodeType, Rule};
use super::reuse::Placed;
use super::token::Token;
use crate::Span;
use crate::grammar::{Form, Node};
use crate::limits::MAX_DEPTH;

#[derive(Debug)]
pub(crate) struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    ModelType(Token),
    Constant(Constant),
    Formula(Definition),
    Label(Definition),
    Observable(Definition),
    Observables(Vec<Span>),
    Global(Variable),
    Module(Module),
    Rewards(Rewards),
    /// A condition, or for graph rules a `Pattern`.
    Init(Expr),
    NodeType(NodeType),
    EdgeType(EdgeType),
    Rule(Rule),
    Invariant(Expr),
    System {
        name: Option<Span>,
        body: Option<Process>,
    },
    Property(Property),
    Synthesis(Synthesis),
}

/// What a `@synthesize` annotation asks.
#[derive(Debug)]
pub(crate) enum Synthesis {
    /// A question that names nothing.
    Plain(Query),
    SameTraces(Vec<(Span, Rational)>),
    Avoiding([Expr; 2]),
}

#[derive(Debug)]
pub(crate) struct Constant {
    /// `Int`, `Double` or `Bool`.
    pub ty: Token,
    pub name: Span,
    pub value: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Definition {
    /// Without its quotes, if it has any.
    pub name: Span,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub name: Span,
    pub ty: Option<VariableType>,
    pub init: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum VariableType {
    Range(Expr, Expr),
    Int,
    Bool,
    Clock,
}

#[derive(Debug)]
pub(crate) struct Module {
    pub name: Option<Span>,
    pub body: ModuleBody,
}

#[derive(Debug)]
pub(crate) enum ModuleBody {
    Members(Vec<Member>),
    Renaming {
        base: Span,
        pairs: Vec<(Span, Span)>,
    },
    /// A renaming that could not be parsed.
    Missing,
}

#[derive(Debug)]
pub(crate) enum Member {
    Variable(Variable),
    Invariant(Expr),
    Command(Placed),
}

#[derive(Clone, Debug)]
pub(crate) struct Command {
    pub action: Option<Span>,
    pub guard: Expr,
    /// Empty if they could not be parsed.
    pub branches: Vec<Branch>,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub weight: Option<Weight>,
    pub assignments: Vec<Assignment>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Weight {
    pub lower: Expr,
    /// Present in an interval.
    pub upper: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    /// Without its prime.
    pub variable: Span,
    pub value: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Rewards {
    pub name: Option<Span>,
    pub items: Vec<Reward>,
}

#[derive(Debug)]
pub(crate) struct Reward {
    /// Present for a reward on moves, with the action's name if it has one.
    pub action: Option<Option<Span>>,
    pub guard: Expr,
    pub value: Expr,
}

/// A term of `system … endsystem`.
#[derive(Debug)]
pub(crate) struct Process {
    pub kind: ProcessKind,
    pub operands: Vec<Process>,
    pub span: Span,
    depth: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum ProcessKind {
    TooDeep,
    Module,
    /// The quoted name of another `system`.
    Reference,
    Synchronised,
    Interleaved,
    SynchronisedOn(Vec<Span>),
    Hidden(Vec<Span>),
    Renamed(Vec<(Span, Span)>),
}

impl Process {
    pub fn new(kind: ProcessKind, operands: Vec<Process>, span: Span) -> Process {
        match operands.iter().map(|operand| operand.depth + 1).max().unwrap_or(0) {
            depth if depth > MAX_DEPTH => {
                Process { kind: ProcessKind::TooDeep, operands: Vec::new(), span, depth }
            }
            depth => Process { kind, operands, span, depth },
        }
    }
}

#[derive(Debug)]
pub(crate) struct Property {
    pub name: Option<Span>,
    pub value: Expr,
}

pub(crate) type Expr = Node<ExprKind>;

/// Each kind says what its operands are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExprKind {
    Missing,
    TooDeep,
    /// `True`, `False`, `Integer`, `Decimal`, `Name` or `Quoted`.
    Leaf(Token),
    Parenthesised,
    /// `!` or `-`.
    Prefix(Token),
    /// Two operands, or for `&` and `|` a whole chain.
    Infix(Token),
    Conditional,
    /// The function with this name, on its arguments.
    Call(Span),
    /// `X`, `F` or `G` on one formula, or `U`, `W` or `R` on two. A `Bound` may precede the last.
    Temporal(Token),
    /// A comparison with one limit, or `LeftBracket` with two.
    Bound(Token),
    /// `C`, `I` or `S` inside a reward operator, with its `Bound` if it has one.
    RewardPath(Token),
    /// `E` or `A` on a path formula.
    Quantifier(Token),
    /// `P`, `R` or `S`: `Optimum`s, any `Modifier` and `RewardStructure`s, a `Bound` unless it asks `=?`, the formula,
    /// and any `States`.
    Measure(Token),
    /// The name or number in `R{…}`.
    RewardStructure,
    /// A word that may hold `min` and `max`, such as `P`, `Rmax` or `minmax`.
    Optimum,
    /// A name in parentheses after an operator.
    Modifier,
    /// The condition of the old `{…}` filter, and any `Optimum`s.
    States,
    /// `filter` with this operator, on a property and perhaps a condition.
    Filter(Span),
    /// `<<…>>` or `[[…]]` on its properties.
    Strategy,
    /// `a.x`, on these two names.
    Attribute,
    /// A `Pattern`, and its condition if it has one.
    Search(Search),
    /// `Node`s and `Edge`s.
    Pattern,
    /// Its name, that of its type, and any `Setting`s.
    Node,
    /// The name of an attribute, and its value.
    Setting,
    /// The names of its source, its type and its target, and its own if it has one.
    Edge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Search {
    Exists,
    ForAll,
    Count,
}

impl Form for ExprKind {
    const ABSENT: ExprKind = ExprKind::Missing;
    const TOO_DEEP: ExprKind = ExprKind::TooDeep;

    fn groups_right(self) -> bool {
        matches!(self, ExprKind::Conditional | ExprKind::Infix(Token::Caret | Token::Implies))
    }

    /// Generated models have thousands of operands in one chain.
    fn chains(self) -> bool {
        matches!(self, ExprKind::Infix(Token::And | Token::Or))
    }

    fn name_mut(&mut self) -> Option<&mut Span> {
        match self {
            ExprKind::Call(name) | ExprKind::Filter(name) => Some(name),
            _ => None,
        }
    }
}

impl Expr {
    pub fn missing(span: Span) -> Expr {
        Expr::leaf(ExprKind::Missing, span)
    }
}
