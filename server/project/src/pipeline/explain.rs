//! The engine's findings as diagnostics: what is wrong, where it shows, and what follows.

use paramata_engine::model::{EvaluationError, Model, Origin, Rational};
use paramata_engine::{Compulsion, Fate, Finding, Flaw, Hindrance, Path, Problem, Step};
use paramata_syntax::{Code, CompiledModel, Diagnostic, Home, Severity};

use super::answers::show_valuation;
use super::{ModelPart, roles, traces};

/// The most terms of a sum, and steps of a path, that a message spells out.
const MAX_LISTED: usize = 8;
/// The most steps of a path that become related locations.
const MAX_RELATED: usize = 24;

pub fn finding(finding: &Finding, part: &ModelPart) -> Diagnostic {
    let compiled = &*part.compiled;
    let whole =
        compiled.initial.filter(|_| finding.problem == Problem::NoInitialState).unwrap_or(compiled.header);
    let span = finding.origin.map_or(whole, |origin| compiled.span_of(origin));
    let new = |code, message: String| Diagnostic::new(code, span, message);
    let command = if compiled.model.rewriting.is_some() { "rule" } else { "command" };
    let is_process = compiled.model.processes.is_some();
    let mut diagnostic = match &finding.problem {
        Problem::NoDistribution { flaw: found @ Flaw::EmptyInterval { .. }, .. } => {
            new(Code::EmptyInterval, flaw(found))
        }
        Problem::NoDistribution { flaw: found, .. } => new(Code::InconsistentDistribution, flaw(found)),
        Problem::Rounded { sum, meant } => {
            let rounded = new(
                Code::RoundedProbabilities,
                format!("these probabilities sum to {sum}, and are scaled to sum to 1"),
            );
            with_exact_fractions(rounded, meant, compiled)
        }
        Problem::OutOfRange { variable, value } => {
            let variable = &compiled.model.variables[*variable];
            let (low, high) = variable.ty.bounds();
            new(
                Code::OutOfRange,
                format!("this sets `{}` to {value}, outside its range [{low}..{high}]", variable.name),
            )
        }
        Problem::Arithmetic(
            error @ (EvaluationError::TooLarge | EvaluationError::TooManyParts | EvaluationError::Imprecise),
        ) => new(Code::LimitExceeded, error.to_string()),
        Problem::Arithmetic(error) => new(Code::ArithmeticError, error.to_string()),
        Problem::OutOfBounds { index, length } => new(
            Code::OutOfRange,
            format!("the index {index} is outside the bounds 0..{}", length.saturating_sub(1)),
        ),
        Problem::EndlessLoop => new(Code::EndlessLoop, "this loop never ends".to_owned()),
        Problem::NegativeTime(time) => {
            new(Code::OutOfRange, format!("this length of time is {time}, which is negative"))
        }
        Problem::Deadlock(_) if is_process => {
            new(Code::Deadlock, "a process can get stuck without terminating".to_owned())
        }
        Problem::Timelock if is_process => {
            new(Code::Timelock, "this bound stops time while no step is possible".to_owned())
        }
        Problem::InvariantViolation { invariant, .. } if is_process => {
            let message = "this length of time can be negative, and then the step before it is not possible; add an `#assume`";
            Diagnostic::new(Code::InvariantViolation, compiled.span_of(*invariant), message.to_owned())
        }
        Problem::NoInitialState if compiled.model.automata.is_some() => new(
            Code::NoInitialState,
            "no values meet the initial constraint and the invariants of the initial locations".to_owned(),
        ),
        Problem::NoInitialState if is_process => {
            new(Code::NoInitialState, "no valuation meets every `#assume`".to_owned())
        }
        Problem::NoInitialState => {
            new(Code::NoInitialState, "no state satisfies the condition in `init … endinit`".to_owned())
        }
        Problem::Deadlock(None) => {
            new(Code::Deadlock, format!("time can pass until no {command} is ever enabled again"))
        }
        Problem::Deadlock(Some(1)) => {
            new(Code::Deadlock, "one state has no enabled command, so it loops for ever".to_owned())
        }
        Problem::Deadlock(Some(count)) => {
            new(Code::Deadlock, format!("{count} states have no enabled command, so they loop for ever"))
        }
        Problem::MixedRoles { parameter } => {
            roles::violation(part, *parameter, finding.origin.unwrap_or_default())
        }
        Problem::InvariantViolation { target: None, .. } => {
            new(Code::InvariantViolation, "this invariant fails at the start".to_owned())
        }
        Problem::InvariantViolation { invariant, target: Some(target) } => {
            let message = format!(
                "this can lead to state {target} with its invariant broken, so it counts as disabled at such times"
            );
            new(Code::InvariantViolation, message).with_related(
                Home::SameFile,
                compiled.span_of(*invariant),
                "the invariant",
            )
        }
        Problem::Timelock => {
            new(Code::Timelock, format!("this invariant stops time while no {command} is enabled"))
        }
        Problem::BrokenStart => {
            new(Code::InvariantViolation, "the initial graph breaks this invariant".to_owned())
                .with_severity(Severity::Error)
        }
        Problem::NeverApplies(hindrance) => {
            let why = match hindrance {
                Hindrance::NoMatch => "its pattern has no match in any reachable graph",
                Hindrance::Condition => "its `where`, or a value in its pattern, fails at every match",
                Hindrance::Dangling => "it would delete a node and leave one of its edges dangling",
                Hindrance::Clocks => "the clocks never meet its `where`",
                Hindrance::Invariant => "a branch would always break an invariant",
                Hindrance::Outranked => "a rule of a higher priority always applies when it could",
            };
            new(Code::DeadRule, format!("this rule never applies, as {why}"))
        }
        Problem::NeverFires if finding.example.is_some() => {
            new(Code::DeadCommand, "this command never fires, as the clocks never allow it".to_owned())
        }
        Problem::NeverFires => {
            let message =
                "this command never fires, as no reachable state enables it together with any partners";
            new(Code::DeadCommand, message.to_owned()).with_severity(Severity::Hint)
        }
    };
    if let Some(path) = &finding.example {
        let lead = match finding.problem {
            Problem::NeverFires => "If it were not for the clocks, it could fire",
            Problem::NeverApplies(_) => "It comes closest to applying",
            _ => "This happens",
        };
        diagnostic.message += &format!("\n{lead} in {}.", arrival(path, &compiled.model));
        diagnostic = with_steps(diagnostic, path, Home::SameFile, compiled);
    }
    match &finding.problem {
        Problem::NoDistribution { fate, .. } => {
            with_fate(diagnostic, fate, finding.example.as_ref(), compiled)
        }
        _ => diagnostic,
    }
}

fn flaw(flaw: &Flaw) -> String {
    match flaw {
        Flaw::NoBranches => "this state has no edge, so it has no distribution".to_owned(),
        Flaw::EmptyInterval { lower, upper } if lower == upper => {
            format!("the probability {lower} lies outside [0,1]")
        }
        Flaw::EmptyInterval { lower, upper } => {
            format!("the interval [{lower}, {upper}] holds no probability")
        }
        Flaw::Sum { terms, total, too_large, plain } => {
            let (subject, verdict) = match (plain, too_large) {
                (true, true) => ("the probabilities", "more than 1"),
                (true, false) => ("the probabilities", "less than 1"),
                (false, true) => ("no distribution fits: the lower bounds", "more than 1"),
                (false, false) => ("no distribution fits: the upper bounds", "less than 1"),
            };
            let bracket =
                |term: &String| if term.contains([' ', '-']) { format!("({term})") } else { term.clone() };
            let sum = abridge(terms.iter().map(bracket).collect(), " + ");
            let calculation =
                if terms.len() > 1 && sum != *total { format!("{sum} = {total}") } else { total.clone() };
            let always = if total.parse::<Rational>().is_ok() { "" } else { " for every valuation in range" };
            format!("{subject} sum to {calculation}, which is {verdict}{always}")
        }
        Flaw::Contradiction(needs) => {
            format!("no distribution fits: the bounds need {} at once", needs.join(" and "))
        }
        Flaw::Conflict(needed) => {
            format!("these bounds need {needed}, which the rest of the model rules out")
        }
    }
}

fn with_fate(
    mut diagnostic: Diagnostic,
    fate: &Fate,
    path: Option<&Path>,
    compiled: &CompiledModel,
) -> Diagnostic {
    let parameters = &compiled.model.parameters;
    let is_plain = !compiled.has_intervals();
    let consequence = match fate {
        Fate::Unknown => return diagnostic,
        Fate::Unreachable => "It does no harm, as no reachable state makes this move.".to_owned(),
        Fate::Overshadowed => "Other faults make the model inconsistent for every valuation.".to_owned(),
        Fate::Avoided { state, branch, target, constraint } => {
            diagnostic = diagnostic.with_related(
                Home::SameFile,
                compiled.span_of(*branch),
                "this branch gets probability 0",
            );
            let condition =
                constraint.as_ref().map(|constraint| format!(" The model is consistent iff {constraint}."));
            let how = match is_plain {
                true => format!("It is avoided where the branch from {state} to {target} has probability 0."),
                false => format!(
                    "An implementation avoids it by giving probability 0 to the branch from {state} to {target}."
                ),
            };
            how + &condition.unwrap_or_default()
        }
        Fate::Disabled { constraint: Some(constraint), .. } => {
            format!("The timing can rule it out: the model is consistent iff {constraint}.")
        }
        Fate::Disabled { valuation, .. } => {
            format!("The timing rules it out with {}.", show_valuation(parameters, valuation))
        }
        Fate::Fatal { valuation } => {
            diagnostic.severity = Severity::Error;
            let reasons: Vec<String> =
                path.iter().flat_map(|path| &path.steps).filter_map(compulsion).collect();
            let why =
                if reasons.is_empty() { String::new() } else { format!(": {}", abridge(reasons, "; ")) };
            let verdict = if is_plain { "this cannot be avoided" } else { "no implementation avoids this" };
            match parameters.len() {
                0 if is_plain => format!("It cannot be avoided{why}."),
                0 => format!("No implementation avoids it{why}."),
                1..=MAX_LISTED => {
                    format!(
                        "No valuation makes the model consistent. With {} {verdict}{why}.",
                        show_valuation(parameters, valuation)
                    )
                }
                _ => format!("No valuation makes the model consistent. With the one tried, {verdict}{why}."),
            }
        }
    };
    diagnostic.message += &format!("\n{consequence}");
    diagnostic
}

fn compulsion(step: &Step) -> Option<String> {
    match step.compulsion.as_ref()? {
        Compulsion::AtLeast(least) if *least == Rational::ONE => {
            Some(format!("the step to {} is certain", step.change))
        }
        Compulsion::AtLeast(least) => {
            Some(format!("the step to {} has probability at least {least}", step.change))
        }
        Compulsion::NoAlternative => {
            Some(format!("the consistent alternatives to {} cannot take all the probability", step.change))
        }
    }
}

fn with_exact_fractions(
    diagnostic: Diagnostic,
    meant: &[(Origin, Rational)],
    compiled: &CompiledModel,
) -> Diagnostic {
    let write = paramata_syntax::write_prism_number;
    if meant.is_empty() {
        return diagnostic;
    }
    let title = format!("Write {}", abridge(meant.iter().map(|(_, value)| write(value)).collect(), ", "));
    diagnostic.with_fix(
        title,
        meant.iter().map(|(origin, value)| (compiled.span_of(*origin), write(value))).collect(),
    )
}

/// Adds the last steps of a path as related locations. `home` is where the model is, seen from the diagnostic.
pub fn with_steps(
    mut diagnostic: Diagnostic,
    path: &Path,
    home: Home,
    compiled: &CompiledModel,
) -> Diagnostic {
    for (index, step) in path.steps.iter().enumerate().skip(path.steps.len().saturating_sub(MAX_RELATED)) {
        for branch in &step.branches {
            let after =
                step.delay.as_ref().map(|delay| format!(", after a wait of {delay},")).unwrap_or_default();
            let what = match &step.action {
                Some(_) if compiled.model.processes.is_some() || compiled.model.rewriting.is_some() => {
                    format!("is {}", traces::step(step, &compiled.model))
                }
                _ => format!("leads to {}", step.state),
            };
            let message = format!("step {}{after} {}", path.omitted + index + 1, what);
            diagnostic = diagnostic.with_related(home, compiled.span_of(*branch), message);
        }
    }
    diagnostic
}

/// The state at the end of a path and the way there. Each step shows only what it changes.
pub fn arrival(path: &Path, model: &Model) -> String {
    if model.processes.is_some() || model.rewriting.is_some() {
        return traces::arrival(path, model);
    }
    let parameters = &model.parameters;
    let wait = |delay: &Option<Rational>| {
        delay.as_ref().filter(|delay| !delay.is_zero()).map(|delay| format!("wait {delay}"))
    };
    let is_shown = (1..=MAX_LISTED).contains(&path.valuation.len());
    let valuation = if is_shown {
        format!(" with {}", show_valuation(parameters, &path.valuation))
    } else {
        String::new()
    };
    if path.steps.is_empty() {
        let after = path
            .last_delay
            .as_ref()
            .filter(|delay| !delay.is_zero())
            .map(|delay| format!(" at time {delay}"));
        return format!("the initial state {}{}{valuation}", path.start, after.unwrap_or_default());
    }
    let step = |step: &Step| {
        let parts = [
            wait(&step.delay).map(|wait| wait + ","),
            step.action.as_ref().map(|action| format!("[{action}]")),
            Some(step.change.clone()),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    };
    let omitted = (path.omitted > 0).then(|| vec![String::new(); MAX_LISTED]).into_iter().flatten();
    let states: Vec<String> = [path.start.clone()]
        .into_iter()
        .chain(omitted)
        .chain(path.steps.iter().map(step))
        .chain(wait(&path.last_delay))
        .collect();
    let count = if states.len() > MAX_LISTED {
        format!(" of {} steps", path.omitted + path.steps.len())
    } else {
        String::new()
    };
    format!("state {}{valuation}, by the path{count} {}", path.end(), abridge(states, " → "))
}

/// The first and the last few items, with an ellipsis for any between them.
fn abridge(mut items: Vec<String>, separator: &str) -> String {
    if items.len() > MAX_LISTED {
        items.splice(1..items.len() + 2 - MAX_LISTED, ["…".to_owned()]);
    }
    items.join(separator)
}

/// The text with a capital and a full stop.
pub fn sentence(text: &str) -> String {
    let mut characters = text.chars();
    let first = characters.next().map(|first| first.to_uppercase().to_string()).unwrap_or_default();
    format!("{first}{}{}", characters.as_str(), if text.ends_with('…') { "" } else { "." })
}
