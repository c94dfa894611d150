//! Automata with locations, rates and sequential updates, as IMITATOR has them.

use crate::{Datum, Expr, Function, Origin, Rational, Script};

/// What makes each module of a timed model an automaton.
///
/// The model has no variables, and its modules no invariants. Each command has one branch, which is certain and
/// assigns nothing. Clocks may be negative unless `start` and the updates keep them from it. A guard, an invariant or
/// a query reads the discrete state through [`Expr::Script`], which changes nothing there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Automata {
    /// One for each module.
    pub automata: Vec<Automaton>,
    /// The names and the initial values of the discrete variables.
    pub store: Vec<(String, Datum)>,
    /// The functions that scripts call. Each calls only earlier ones.
    pub functions: Vec<Function>,
    /// Linear comparisons that the clocks and the parameters meet at the start, as they do the initial invariants.
    /// They may read the store, and none is `!=`.
    pub start: Vec<Expr>,
}

/// The locations of one module, and what its commands do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton {
    /// The locations.
    pub locations: Vec<Location>,
    /// The index of the initial one.
    pub initial: usize,
    /// One for each command of the module.
    pub edges: Vec<Edge>,
}

/// A location of an automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The name used when a state is shown.
    pub name: String,
    /// What must hold on entry and while time passes.
    pub invariant: (Expr, Origin),
    /// Whether no time passes here.
    pub is_urgent: bool,
    /// Some clocks, each with its rate. The others have the rate 1. Where automata disagree, a rate of 0 counts, or else the first one's.
    pub rates: Vec<(usize, Rational)>,
}

/// Where a command leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The index of the location in which it is enabled.
    pub source: usize,
    /// The index of the location after it.
    pub target: usize,
    /// It runs once all guards of the move hold, after those of the earlier modules.
    pub update: Script,
}
