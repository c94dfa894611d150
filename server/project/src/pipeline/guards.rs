//! Guards that overlap, and guards of an untimed model that no state meets, as diagnostics.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use paramata_engine::Overlap;
use paramata_engine::model::{Command, Expr, Origin};
use paramata_syntax::{Code, Diagnostic, Home, Language, Severity, Span};

use super::adjustable::Constants;
use super::{ModelPart, explain};

/// `None` for two copies of one text, as an edge of JANI has for each of its synchronisations.
pub(super) fn overlap(overlap: &Overlap, part: &ModelPart) -> Option<Diagnostic> {
    let (compiled, source) = (&*part.compiled, &part.file.source);
    let [earlier, later] = overlap.guards.map(|guard| compiled.span_of(guard));
    if earlier == later {
        return None;
    }
    let (command, kind) =
        if source.language == Language::Jani { ("edge", "\"mdp\"") } else { ("command", "`mdp`") };
    let arrival = match &overlap.example {
        Some(path) => explain::arrival(path, &compiled.model),
        None => format!("state {}", overlap.state),
    };
    let message = format!(
        "this {command} and the one on line {} can both fire in one state, where the chain picks one at random, each \
         with the same probability\nThis happens in {arrival}.\nMake the guards exclude each other, or make the model \
         an {kind} if a scheduler is to choose.",
        source.place(earlier.start).line + 1
    );
    let diagnostic = Diagnostic::new(Code::OverlappingGuards, later, message).with_related(
        Home::SameFile,
        earlier,
        format!("this guard holds in {} too", overlap.state),
    );
    Some(match &overlap.example {
        Some(path) => explain::with_steps(diagnostic, path, Home::SameFile, compiled),
        None => diagnostic,
    })
}

/// A diagnostic for each guard in the text of which all copies are `unmet`, unless all are `intended` to be.
///
/// One model often serves several values of its constants, and only some commands are needed for each. So a guard
/// that constants switch off passes in silence, and one that other values might meet gets a hint.
pub(super) fn unmet(unmet: &[Origin], intended: &HashSet<Origin>, part: &ModelPart) -> Vec<Diagnostic> {
    if unmet.is_empty() {
        return Vec::new();
    }
    let (compiled, unmet) = (&*part.compiled, unmet.iter().copied().collect::<HashSet<_>>());
    let span = |command: &Command| compiled.span_of(command.guard_origin);
    let (dead, live): (Vec<&Command>, Vec<&Command>) =
        compiled.model.commands().partition(|it| unmet.contains(&it.guard_origin));
    let needed: HashSet<Span> = live.iter().map(|it| span(it)).collect();
    let mut places = HashMap::<Span, Vec<&Command>>::new();
    dead.into_iter().for_each(|it| places.entry(span(it)).or_default().push(it));
    places.retain(|span, copies| {
        !needed.contains(span)
            && copies.iter().any(|it| it.guard != Expr::FALSE && !intended.contains(&it.guard_origin))
    });
    let constants = LazyCell::new(|| Constants::new(compiled, &part.file.source.text));
    let diagnostic = |(span, copies): (Span, Vec<&Command>)| {
        let (message, severity) = match part.file.source.language {
            // These have no guards that a person wrote.
            Language::Pimc => ("no path leads from the initial state to this one", Severity::Hint),
            Language::Jani => ("this edge is never taken, as no reachable state enables it", Severity::Hint),
            _ if copies.iter().any(|it| constants.may_revive(it)) => (
                "this command never fires with these values of the constants, as no reachable state meets its guard",
                Severity::Hint,
            ),
            _ => (
                "this command never fires, as no reachable state meets its guard\nCorrect the guard or the updates \
                 that should lead to it, or remove the command.",
                Severity::Warning,
            ),
        };
        Diagnostic::new(Code::DeadCommand, span, message).with_severity(severity)
    };
    places.into_iter().map(diagnostic).collect()
}
