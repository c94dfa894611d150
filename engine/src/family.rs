//! The one look at how a model describes its behaviour.

use paramata_model::{Automata, Model, Processes, Rewriting};

/// A [`Model`] has three optional parts, of which one at most counts.
#[derive(Clone, Copy)]
pub(crate) enum Family<'a> {
    /// A plain network of guarded commands, with clocks or without.
    Commands,
    Processes(&'a Processes),
    Rules(&'a Rewriting),
    Automata(&'a Automata),
}

impl Family<'_> {
    pub fn of(model: &Model) -> Family<'_> {
        match (&model.processes, &model.rewriting, &model.automata) {
            (Some(processes), ..) => Family::Processes(processes),
            (_, Some(rules), _) => Family::Rules(rules),
            (.., Some(automata)) => Family::Automata(automata),
            (None, None, None) => Family::Commands,
        }
    }
}
