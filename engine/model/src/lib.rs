//! What the front ends and the engine have in common: exact numbers, models, questions and budgets.
//!
//! A model holds no positions in a text. Its parts carry an [`Origin`], which answers repeat and a front
//! end turns back into a range. Two texts that differ only in comments or spacing give equal models.

#![warn(missing_docs)]

mod asked;
mod automata;
mod budget;
mod evaluate;
mod expr;
mod inexact;
mod measure;
mod network;
mod normal_form;
mod number;
mod path;
mod polynomial;
mod process;
mod program;
mod query;
mod rewriting;
mod script;
mod synchronisation;

#[doc(hidden)]
pub use asked::{ActionRelation, Objective, Observer, Preserved, Recurrence, Refinement, RewardBound};
pub use automata::{Automata, Automaton, Edge, Location};
pub use budget::{Budget, Cancellation, Stop};
pub use evaluate::{EvaluationError, Value};
pub use expr::{BinaryOp, Expr, UnaryOp};
pub use measure::{Direction, Filter, Measure, Method, Optimum, Reward, RewardFormula};
pub use network::{
    Assignment, Branch, Command, Composition, End, Initial, Model, ModelKind, Module, Origin, Parameter,
    ParameterKind, Role, Rounding, Variable, VariableType, Weight,
};
pub use number::{Int, ParseNumberError, Rational};
pub use path::PathFormula;
pub use polynomial::Polynomial;
pub use process::{
    Action, Channel, Combinator, Definition, Duration, Event, Events, Field, Index, Process, ProcessId,
    Processes, Start,
};
pub use program::{ChannelChoice, Operator, Place, Statement, Term};
pub use query::{Focus, Horizon, Query};
pub use rewriting::{
    Attribute, AttributeType, Edit, Link, NodeType, Pattern, Probe, Rewriting, Rule, Update,
};
pub use script::{Alteration, Builtin, Cell, Datum, Function, Machine, Script, ScriptError};
pub use synchronisation::Synchronisation;
