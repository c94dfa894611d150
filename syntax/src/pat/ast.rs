//! The tree of a file of processes. Names and numbers are spans into its text.

use paramata_model::Combinator;

use super::token::Token;
use crate::temporal::{Connective, Temporal};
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
    Import,
    Include,
    Define(Definition),
    Enum(Vec<Span>),
    /// A [`Form::Variable`], with the name of its C# class if it has one.
    Variable(Option<Span>, Node),
    Channel {
        name: Span,
        count: Node,
        capacity: Node,
    },
    Parameters(Vec<Span>),
    Assume(Node),
    Alphabet(Span, Vec<Node>),
    Process(Definition),
    Assertion(Assertion),
}

/// A process or a macro.
#[derive(Debug)]
pub(crate) struct Definition {
    pub name: Span,
    /// For a process, the name together with its arguments.
    pub head: Span,
    /// Each with its [`Form::Bounds`], if it has any.
    pub arguments: Vec<(Span, Node)>,
    pub body: Node,
}

#[derive(Debug)]
pub(crate) struct Assertion {
    /// A [`Form::Reference`].
    pub start: Node,
    pub question: Question,
    /// Without the keyword before it and the `;`.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Question {
    Reaches(Node),
    Avoiding(Node, Node),
    SameTraces(Vec<(Span, Node)>),
    /// One keyword, such as `deadlockfree`.
    Word(Token),
    Temporal(Node),
    /// The letters between `<` and `>`, and the other process.
    Refines(Option<Span>, Node),
    /// A question and its `with min(…)`, `with prob` or the like.
    Measured(Box<Question>, Span, Node),
}

/// A part of an expression, a program or a process.
pub(crate) type Node = grammar::Node<Form>;

/// Each form says what its operands are. One that is optional is `Absent` when it is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Absent,
    /// It could not be parsed, and has been reported.
    Missing,
    TooDeep,
    /// An expression or a process in parentheses.
    Group,
    List,

    /// An integer, a decimal fraction, `true` or `false`.
    Literal,
    /// A name with any indices.
    Name(Span),
    Unary(Token),
    /// Two operands, or for `&&` and `||` a whole chain.
    Infix(Token),
    /// `++` or `--` after a place.
    Step(Token),
    Assign,
    /// `&&`, `||` or `xor` over a `List` of `Index`es, and its expression.
    Quantified(Token),
    /// A name for each of some values and `Range`s.
    Index(Span),
    Range,
    /// A value and how often it comes in an `Array`.
    Repeat,
    Array,
    /// `call` of the macro or function with this name.
    Call(Span),
    /// `new`, a method or a field: any object, and then the arguments.
    Object,
    /// The initial value `*`.
    Wildcard,

    Block,
    /// A `List` of sizes, optional `Bounds`, and an optional initial value.
    Variable(Span),
    /// An optional least value and an optional greatest.
    Bounds,
    /// A condition, a statement, and an optional other one.
    If,
    While,

    Skip,
    Stop,
    /// One length of time or two.
    Wait,
    /// The process with this name, on its arguments.
    Reference(Span),
    Assert,
    /// With this arrow: a `Move`, and the process after it.
    Prefix(Token),
    /// An optional program after a `Silent`, `Event`, `Send` or `Receive`, or after a `List` of the first two.
    Move,
    Silent,
    /// The values after the dots.
    Event(Span),
    /// An optional index, and then the values.
    Send(Span),
    /// An optional index, an optional condition, and then the fields.
    Receive(Span),
    /// A `List` of `Index`es, and an `Event`.
    Events,
    Guard,
    Combine(Combinator),
    /// A `List` of `Index`es, and a process.
    Indexed(Combinator),
    /// `|||` over an optional number of copies, and the process.
    Copies,
    Sequence,
    /// A process, `Events`, and another process.
    Shared,
    /// A process, and then `Events`.
    Hide,
    Interrupt,
    /// A process, the lengths of time, and for `timeout` and `interrupt` another process.
    Timed(Token),
    /// `case`, `pcase`, `if`, `ifa` or `ifb`: for each arm an optional condition and a process.
    Arms(Token),
    Atomic,

    /// Operators of a formula, whose operands are `Name`s, `Event`s and `Literal`s.
    Temporal(Temporal),
    Connective(Connective),
}

impl grammar::Form for Form {
    const ABSENT: Form = Form::Absent;
    const TOO_DEEP: Form = Form::TooDeep;

    fn groups_right(self) -> bool {
        matches!(self, Form::Assign | Form::Sequence)
    }

    fn chains(self) -> bool {
        matches!(
            self,
            Form::Combine(_)
                | Form::Infix(Token::And | Token::Or)
                | Form::Connective(Connective::And | Connective::Or)
        )
    }

    fn name_mut(&mut self) -> Option<&mut Span> {
        use Form::*;
        match self {
            Name(name) | Index(name) | Call(name) | Variable(name) | Reference(name) | Event(name)
            | Send(name) | Receive(name) => Some(name),
            _ => None,
        }
    }
}
