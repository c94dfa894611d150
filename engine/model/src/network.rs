//! Networks of guarded commands.

use crate::{Automata, Expr, Processes, Rational, Rewriting};

/// Names a part of a model in answers. Only the front end that made it knows where that part is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(pub u32);

/// A network of modules that move alone or synchronise on actions, or else processes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model {
    /// How time passes and how several enabled moves are resolved.
    pub kind: ModelKind,
    /// How nearly constant probabilities must sum to 1.
    pub rounding: Rounding,
    /// The numbers left open, which [`Expr::Parameter`] indexes.
    pub parameters: Vec<Parameter>,
    /// Linear comparisons of parameters, none of them `!=`. Only valuations that meet them all are considered.
    pub assumptions: Vec<Expr>,
    /// The discrete variables.
    pub variables: Vec<Variable>,
    /// The names of the clocks, which [`Expr::Clock`] indexes.
    pub clocks: Vec<String>,
    /// The names of the actions.
    pub actions: Vec<String>,
    /// The modules.
    pub modules: Vec<Module>,
    /// How the modules run together.
    pub composition: Composition,
    /// The initial states.
    pub initial: Initial,
    /// What a timed model may have in place of modules. Its queries are each a [`Query::From`](crate::Query::From).
    pub processes: Option<Processes>,
    /// What makes the commands of a timed model rules that rewrite a graph.
    pub rewriting: Option<Rewriting>,
    /// What makes the modules of a timed model automata with locations, rates and scripts.
    pub automata: Option<Automata>,
}

/// How time passes and how several enabled moves are resolved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ModelKind {
    /// Discrete steps; the enabled moves share the probability equally.
    Chain,
    /// Discrete steps; a scheduler picks the move.
    #[default]
    DecisionProcess,
    /// Weights are the rates of exponential delays.
    ContinuousChain,
    /// Clocks measure dense time; a scheduler picks the delay and the move.
    TimedAutomaton,
}

/// How nearly constant probabilities must sum to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rounding {
    /// Exactly.
    #[default]
    Exact,
    /// To within 1e-5, after which they are scaled to 1. A gap above 1e-12 is reported.
    Tolerant,
}

/// A number that the model leaves open. It ranges over the rationals between its ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// The name used in constraints.
    pub name: String,
    /// What it stands for.
    pub kind: ParameterKind,
    /// The lower end of its range, if there is one.
    pub low: Option<End>,
    /// The upper end of its range, if there is one.
    pub high: Option<End>,
    /// The role that a timing parameter must keep.
    pub declared_role: Option<Role>,
    /// The origin of its declaration.
    pub origin: Origin,
}

/// How a timing parameter bounds clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Only from below: raising it removes behaviour.
    Lower,
    /// Only from above: raising it adds behaviour.
    Upper,
    /// From both sides, as in an equation.
    Both,
    /// Not at all.
    Unused,
}

impl Parameter {
    /// A parameter over the usual range of its kind: `[0,1]` for a probability, and from 0 up for a time.
    pub fn new(name: impl Into<String>, kind: ParameterKind) -> Parameter {
        let high =
            (kind == ParameterKind::Probability).then_some(End { value: Rational::ONE, included: true });
        let low = Some(End { value: Rational::ZERO, included: true });
        Parameter { name: name.into(), kind, low, high, declared_role: None, origin: Origin::default() }
    }

    /// Its range as an annotation has it, such as `[0, 1]` or `(2, inf)`.
    pub fn show_range(&self) -> String {
        let high =
            self.high.as_ref().map(|end| format!("{}{}", end.value, if end.included { ']' } else { ')' }));
        let low =
            self.low.as_ref().map(|end| format!("{}{}", if end.included { '[' } else { '(' }, end.value));
        format!("{}, {}", low.as_deref().unwrap_or("(-inf"), high.as_deref().unwrap_or("inf)"))
    }
}

/// What a parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    /// It occurs in probabilities or in the bounds of their intervals.
    Probability,
    /// It is compared with clocks.
    Timing,
}

/// One end of a range.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct End {
    /// Where the range ends.
    pub value: Rational,
    /// Whether that value belongs to it.
    pub included: bool,
}

/// A discrete variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// The name used when a state is shown.
    pub name: String,
    /// The values it may take.
    pub ty: VariableType,
}

/// The values that a variable may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableType {
    /// False and true, stored as 0 and 1.
    Bool,
    /// The integers from the first to the second, inclusive.
    Range(i32, i32),
}

impl VariableType {
    /// The least and greatest stored value.
    pub fn bounds(self) -> (i32, i32) {
        match self {
            VariableType::Bool => (0, 1),
            VariableType::Range(low, high) => (low, high),
        }
    }
}

/// The initial states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Initial {
    /// One state, as a value for each variable.
    State(Vec<i32>),
    /// Every state that satisfies the condition.
    Satisfying(Expr, Origin),
}

impl Default for Initial {
    fn default() -> Initial {
        Initial::State(Vec::new())
    }
}

/// A set of commands. Its alphabet is the actions that they carry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    /// The name used in explanations.
    pub name: String,
    /// What must hold while time passes.
    pub invariant: Option<(Expr, Origin)>,
    /// The commands.
    pub commands: Vec<Command>,
}

/// A guard and a choice among branches. One without branches admits no distribution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    /// An index into [`Model::actions`]. A command without one never synchronises.
    pub action: Option<usize>,
    /// Where the command is enabled.
    pub guard: Expr,
    /// The possible outcomes.
    pub branches: Vec<Branch>,
    /// The origin of the guard.
    pub guard_origin: Origin,
    /// The origin of the branches taken together.
    pub origin: Origin,
}

/// One outcome of a command.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// Its probability.
    pub weight: Weight,
    /// Assignments to discrete variables, which all read the state before the move.
    pub assignments: Vec<Assignment>,
    /// Assignments to clocks.
    pub resets: Vec<Assignment>,
    /// The origin of the weight.
    pub origin: Origin,
}

/// The probability of a branch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Weight {
    /// This value, which means the same as an interval from it to itself.
    Exactly(Expr),
    /// Any value of `[0,1]` from the first bound to the second.
    Between(Expr, Expr),
}

impl Weight {
    /// The lower and the upper bound.
    pub fn bounds(&self) -> [&Expr; 2] {
        match self {
            Weight::Exactly(value) => [value, value],
            Weight::Between(lower, upper) => [lower, upper],
        }
    }
}

/// A new value for a variable or a clock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    /// The index of the variable or clock.
    pub target: usize,
    /// Its new value.
    pub value: Expr,
    /// The origin of the assignment.
    pub origin: Origin,
}

/// How modules run together. Actions are indices into [`Model::actions`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Composition {
    /// All modules, each synchronising on every action in its alphabet.
    #[default]
    AllModules,
    /// The module with this index.
    Module(usize),
    /// The parts synchronise on the actions that they share.
    Synchronised(Vec<Composition>),
    /// The parts never synchronise.
    Interleaved(Vec<Composition>),
    /// The two parts synchronise on just these actions.
    SynchronisedOn(Vec<usize>, Box<[Composition; 2]>),
    /// These actions of the part no longer synchronise with anything outside it.
    Hidden(Vec<usize>, Box<Composition>),
    /// The first action of each pair is known outside the part as the second.
    Renamed(Vec<(usize, usize)>, Box<Composition>),
}

impl Model {
    /// Whether a guard, an invariant or a weight [may be inexact](Expr::may_be_inexact).
    #[doc(hidden)]
    pub fn may_be_inexact(&self) -> bool {
        let commands = || self.modules.iter().flat_map(|it| &it.commands);
        let weights = commands().flat_map(|it| &it.branches).flat_map(|it| it.weight.bounds());
        let invariants = self.modules.iter().flat_map(|it| &it.invariant).map(|(condition, _)| condition);
        // Without clocks a guard is true or false for sure.
        let conditions = commands().map(|it| &it.guard).chain(invariants).filter(|_| !self.clocks.is_empty());
        weights.chain(conditions).any(Expr::may_be_inexact)
    }

    /// Whether some weight is an interval.
    pub fn has_intervals(&self) -> bool {
        self.commands().flat_map(|it| &it.branches).any(|it| matches!(it.weight, Weight::Between(..)))
    }

    /// Whether its variables and its modules are all there is to it.
    pub fn is_plain_network(&self) -> bool {
        self.processes.is_none() && self.rewriting.is_none() && self.automata.is_none()
    }

    /// Every command, module by module.
    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        self.modules.iter().flat_map(|module| &module.commands)
    }
}
