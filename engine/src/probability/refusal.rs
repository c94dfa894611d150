//! Why a command with parameters has no probabilities to compute with, in words that lead to the command.

use paramata_model::{Model, Polynomial, Rational};

use crate::distribution::{Distribution, Interval};
use crate::system::{Catalog, Part, ShapeId};

/// What keeps the outcomes of a move with parameters from being lifted, if anything does.
/// `state` shows a state with that move, if it can.
pub(super) fn refusal(
    model: &Model,
    catalog: &Catalog,
    shape: ShapeId,
    state: impl Fn() -> Option<String>,
) -> Option<String> {
    let parts = || catalog.shapes[shape].parts.iter().map(|part| (*part, catalog.distribution(*part)));
    let place = |part| {
        let state = state().map(|state| format!(" in state {state}"));
        format!("{}{}", command(model, catalog, part), state.unwrap_or_default())
    };
    if let Some((part, _)) = parts().find(|(_, it)| it.opaque && it.odds.is_none()) {
        return Some(format!(
            "the probabilities of {} are neither polynomials in the parameters nor ratios that always sum to 1",
            place(part)
        ));
    }
    parts().find(|(_, it)| has_parameters(it))?;
    let names: Vec<&str> = model.parameters.iter().map(|it| it.name.as_str()).collect();
    let is_plain = |it: &Distribution| it.odds.is_none() && it.intervals.iter().all(Interval::is_point);
    let sum = |it: &Distribution| it.intervals.iter().fold(Polynomial::ZERO, |sum, it| &sum + &it.lower);
    let (part, it) = parts().find(|(_, it)| is_plain(it) && sum(it) != Rational::ONE.into())?;
    Some(format!(
        "the probabilities of {} sum to {}, which is not always 1 as it would be with the last written as 1 minus the others",
        place(part),
        sum(it).show(&names)
    ))
}

fn has_parameters(distribution: &Distribution) -> bool {
    distribution.intervals.iter().any(|it| it.lower.degree() > 0 || it.upper.degree() > 0)
}

/// Commands are counted within their module, as in PRISM's messages.
fn command(model: &Model, catalog: &Catalog, part: Part) -> String {
    let module = catalog.commands[part.command as usize].module;
    let position = part.command as usize - catalog.commands.partition_point(|it| it.module < module);
    let Some(module) = model.modules.get(module).filter(|it| !it.name.is_empty()) else {
        return "the distribution".to_owned();
    };
    let action = module.commands.get(position).and_then(|it| model.actions.get(it.action?));
    let action = action.map(|name| format!(" (`[{name}]`)")).unwrap_or_default();
    format!("command {}{action} of module `{}`", position + 1, module.name)
}
