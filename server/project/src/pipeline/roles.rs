//! Timing parameters in words: their roles, and the uses that break them.

use paramata_engine::model::{Expr, Origin, Query, Role};
use paramata_engine::{Inspection, Usage, Use};
use paramata_syntax::{Code, Diagnostic, Home, Severity};

use super::{ModelPart, Subject};

/// The name of a role in JSON and in annotations.
pub fn role_name(role: Role) -> &'static str {
    match role {
        Role::Lower => "lower",
        Role::Upper => "upper",
        Role::Both => "both",
        Role::Unused => "unused",
    }
}

/// A role's hint and tooltip.
pub(super) fn hint(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::Lower => {
            ("lower bound", "It is only ever a lower bound, so raising it can only remove behaviour.")
        }
        Role::Upper => {
            ("upper bound", "It is only ever an upper bound, so raising it can only add behaviour.")
        }
        Role::Both => {
            ("lower and upper bound", "It is both a lower and an upper bound, so the model is not L/U.")
        }
        Role::Unused => ("unused", "No guard, invariant or clock update has it."),
    }
}

/// Whether the model is L/U, if any timing parameter is in use.
pub(super) fn classification(inspection: &Inspection) -> Option<&'static str> {
    let has = |role| inspection.usages.iter().flatten().any(|usage| usage.role == role);
    if has(Role::Both) { Some("not L/U") } else { (has(Role::Lower) || has(Role::Upper)).then_some("L/U") }
}

/// Whether it matters that the model be L/U: a role is declared, or a question is asked that the extreme valuations
/// of an L/U model decide.
pub(super) fn matter(subject: &Subject, part: &ModelPart) -> bool {
    let model = part.model();
    let locations = || model.automata.iter().flat_map(|it| &it.automata).flat_map(|it| &it.locations);
    // With stopwatches not even one valuation is decidable.
    let has_plain_clocks = locations().all(|it| it.rates.is_empty());
    let is_asked = part.compiled.asks_consistency || subject.queries().any(is_monotone);
    model.parameters.iter().any(|it| it.declared_role.is_some()) || has_plain_clocks && is_asked
}

/// Whether it asks if a goal is reached, which more behaviour can only bring about.
fn is_monotone(query: &Query) -> bool {
    let is_fixed = |it: &Expr| !it.contains(&|part| matches!(part, Expr::Parameter(_) | Expr::Deadlock));
    match query {
        Query::From(_, inner) => is_monotone(inner),
        Query::Focused(focus, inner) => focus.optimum.is_none() && is_monotone(inner),
        Query::Reach { .. } | Query::Invariant { .. } | Query::GoodWithoutBad { .. } => {
            query.expressions().into_iter().all(is_fixed)
        }
        _ => false,
    }
}

pub(super) fn violation(part: &ModelPart, index: usize, origin: Origin) -> Diagnostic {
    let (compiled, parameter) = (&part.compiled, &part.model().parameters[index]);
    let uses = part.inspection.usages[index].as_ref().map_or(&[][..], |Usage { uses, .. }| uses);
    let found: Option<&Use> = uses.iter().rfind(|it| it.origin == origin);
    let role = found.map_or(Role::Both, |it| it.role);
    // What it bounds goes unsaid, as that may be a clock, a parameter or a number.
    let bound = |role| match role {
        Role::Lower => "a lower bound",
        Role::Upper => "an upper bound",
        _ => "both a lower and an upper bound",
    };
    let here = match found {
        Some(it) if it.is_value => format!("is part of a value here, which counts as {}", bound(role)),
        _ => format!("is {} here", bound(role)),
    };
    let name = &parameter.name;
    let other =
        uses.iter().find(|it| it.role != role && it.role != Role::Both).filter(|_| role != Role::Both);
    let message = match (parameter.declared_role, other) {
        (Some(declared), _) => format!("`{name}` is declared `{}`, but {here}", role_name(declared)),
        (None, Some(other)) => {
            format!("`{name}` {here} and {} elsewhere, so the model is not L/U", bound(other.role))
        }
        (None, None) => format!("`{name}` {here}, so the model is not L/U"),
    };
    let mut diagnostic = Diagnostic::new(Code::LuViolation, compiled.span_of(origin), message);
    if let Some(other) = other {
        diagnostic = diagnostic.with_related(
            Home::SameFile,
            compiled.span_of(other.origin),
            format!("`{name}` is {} here", bound(other.role)),
        );
    }
    if parameter.declared_role.is_some() {
        diagnostic = diagnostic.with_severity(Severity::Error).with_related(
            Home::SameFile,
            compiled.span_of(parameter.origin),
            "declared here",
        );
    }
    let is_mixed = role == Role::Both || other.is_some();
    let uses: Vec<_> = uses.iter().map(|it| (it.origin, it.role, it.as_at_least)).collect();
    diagnostic.fix = compiled.split_parameter(&part.file.source.text, index, &uses).filter(|_| is_mixed);
    diagnostic
}
