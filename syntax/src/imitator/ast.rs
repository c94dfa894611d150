//! The trees of a model and of a property. Names and numbers are spans into their text.

use paramata_model::{ActionRelation, Recurrence};

use super::token::Token;
use crate::{Span, grammar};

#[derive(Debug)]
pub(crate) struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    /// It could not be parsed, and has been reported.
    Broken,
    /// An `#include`, or the `end` of the model.
    Mark,
    /// The `Declaration`s after `var`.
    Variables(Vec<Node>),
    /// The `Declaration`s after `synt_var`.
    Families(Vec<Node>),
    /// Whether they are the controller's, and the actions of one player of a game.
    Controllable(bool, Vec<Node>),
    Function(Function),
    Automaton(Automaton),
    /// A [`Form::Instance`], or a `Forall` of one.
    Instance(Node),
    Init(Init),
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: Span,
    /// From the keyword to the type of the result.
    pub head: Span,
    /// Each with its type.
    pub arguments: Vec<(Span, Node)>,
    pub result: Node,
    pub body: Node,
}

#[derive(Debug)]
pub(crate) struct Automaton {
    pub name: Span,
    /// Those of a template, each with its type.
    pub arguments: Option<Vec<(Span, Node)>>,
    /// `Actions`, and each `Location` followed by its `Transition`s.
    pub members: Vec<Node>,
}

#[derive(Debug)]
pub(crate) struct Init {
    /// Whether it is one conjunction without braces.
    pub is_old: bool,
    /// `Assign`s, `IsIn`s and `Forall`s of them.
    pub discrete: Vec<Node>,
    /// Conjunctions.
    pub continuous: Vec<Node>,
}

#[derive(Debug)]
pub(crate) struct Property {
    /// `#synth` or one of its kin.
    pub mode: Token,
    /// A [`Form::Question`].
    pub question: Node,
    pub projection: Option<Vec<Node>>,
    /// From the mode to the end of the question or the projection.
    pub span: Span,
    /// With `property :=` and the `;`.
    pub extent: Span,
}

pub(crate) type Node = grammar::Node<Form>;

/// Each form says what its operands are. One that is optional is `Absent` when it is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Absent,
    /// It could not be parsed, and has been reported.
    Missing,
    TooDeep,
    /// An expression in parentheses or after a leading `&`.
    Group,
    List,
    /// A keyword or a mark that tells something about its parent.
    Keyword(Token),
    /// For each value of a name: its first value, its last one, and what is repeated.
    Forall(Span),
    /// The same, for a condition that one value must meet.
    Exists(Span),

    /// A number, a binary word, `True` or `False`.
    Literal(Token),
    Name,
    Call(Span),
    /// A sequence or a family, and an index.
    Index,
    Array,
    Unary(Token),
    /// Two operands, or for `&` and `|` a whole chain. Each operator has one token, however it is spelt.
    Infix(Token),
    /// A value and the two ends of an interval.
    Inside,
    /// `loc[…]` of an automaton.
    LocationOf,
    /// `is in`, or for `false` `is not in`: an automaton and a location.
    IsIn(bool),
    Accepting,

    /// A place and its new value.
    Assign,
    /// Version 2's `x' = 0`: a place, the `' =` as a `Keyword`, and the value.
    Primed,
    Block,
    /// The two `Block`s of version 3.3's `seq … then …`.
    Staged,
    /// `var`: a type and a value.
    Local(Span),
    /// A condition and two `Block`s.
    If,
    /// A counter, and whether it counts down: its first value, its last one and a `Block`.
    For(Span, bool),
    While,
    Return,

    /// A type: for a container that of its elements, and then for `binary` or `array` a length.
    Type(Token),
    /// `Declared` names, and then their type.
    Declaration,
    /// A name, with its value if it is a constant.
    Declared(Span),
    /// `actions` or `synclabs` as a `Keyword`, and then each action.
    Actions,
    /// A `List` of `urgent` and `accepting`, an optional cost, and a `Stay`.
    Location(Span),
    /// Perhaps `invariant` or `while` as a `Keyword`, the invariant, and any `Stop`s, `Flow`s and `Keyword`s for `wait {}`.
    Stay,
    Stop,
    /// `Assign`s of rates to clocks.
    Flow,
    /// A guard, an optional action, an optional update and a target.
    Transition,
    /// `instantiate` of this template: the automaton's name, and then the arguments.
    Instance(Span),

    /// The name of an algorithm: an optional `Interval`, and then what it takes.
    Question(Span),
    /// Whether each end belongs to it: the ends, of which `infinity` is `Absent`.
    Interval(bool, bool),
    /// A `List` of these is a valuation or a box: a parameter, a value and an optional greatest value.
    Given,
    /// The actions of an observer pattern.
    Pattern(ActionRelation, Recurrence),
}

impl Form {
    /// Whether it is a statement that is no expression.
    pub fn is_statement(self) -> bool {
        use Form::*;
        matches!(self, Assign | Primed | Block | Staged | Local(_) | If | For(..) | While | Return)
    }
}

impl grammar::Form for Form {
    const ABSENT: Form = Form::Absent;
    const TOO_DEEP: Form = Form::TooDeep;

    fn groups_right(self) -> bool {
        false
    }

    fn chains(self) -> bool {
        matches!(self, Form::Infix(Token::And | Token::Or))
    }

    fn name_mut(&mut self) -> Option<&mut Span> {
        use Form::*;
        match self {
            Forall(name)
            | Exists(name)
            | Call(name)
            | Local(name)
            | For(name, _)
            | Declared(name)
            | Location(name)
            | Instance(name)
            | Question(name) => Some(name),
            _ => None,
        }
    }
}

/// What follows the name of an algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Takes {
    Nothing,
    /// One that is left out is false.
    Predicate,
    Predicates,
    /// The name `U`, `W` or `R`, and the two predicates around it.
    Until,
    /// A predicate and a parameter.
    Optimum,
    Valuation,
    PredicateAndValuation,
    /// A [`Form::Pattern`], and an optional length of time.
    Pattern,
}

pub(crate) const ALGORITHMS: &[(Takes, &[&str])] = &[
    (
        Takes::Nothing,
        &[
            "DeadlockFree",
            "Valid",
            "Cycle",
            "Loop",
            "NZCycle",
            "AccCycle",
            "AccLoop",
            "AcceptingCycle",
            "AcceptingLoop",
        ],
    ),
    (Takes::Predicate, &["EF", "AGnot", "AG", "AF", "EG", "EFtmin", "Win"]),
    (Takes::Predicates, &["CycleThrough", "LoopThrough"]),
    (Takes::Until, &["E", "A"]),
    (Takes::Optimum, &["EFpmin", "EFpmax"]),
    (
        Takes::Valuation,
        &[
            "IM",
            "InverseMethod",
            "TracePreservation",
            "IMconvex",
            "IMK",
            "IMunion",
            "BCcover",
            "BCshuffle",
            "BCborder",
            "BCrandom",
            "BCrandomseq",
        ],
    ),
    (Takes::PredicateAndValuation, &["PRP", "PRPC", "BClearn"]),
    (Takes::Pattern, &["pattern"]),
];

/// A name that ends in `_` is that of an algorithm with an interval of time.
pub(crate) fn takes(algorithm: &str) -> Option<Takes> {
    let stem = algorithm.strip_suffix('_').unwrap_or(algorithm);
    let found = ALGORITHMS.iter().find(|(_, names)| names.contains(&stem)).map(|(takes, _)| *takes);
    found.filter(|_| stem == algorithm || matches!(stem, "EF" | "AF" | "EG" | "AG" | "AGnot"))
}
