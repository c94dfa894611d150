//! What a report says of the model itself: its kind, its consistency, and how far it was explored.

use paramata_engine::model::ModelKind;
use paramata_engine::{Answer, Remark, Status};
use paramata_syntax::{Code, Diagnostic, Severity, Span, spelt_out};

use super::answers::{first_clause, needs, out_of_budget};
use super::{
    Hint, Located, Mark, ModelPart, Offer, Outcome, Question, Report, Results, SEPARATOR, Settled, Subject,
    Task, explain, lenses, roles,
};

const LOWER_UPPER: &str =
    "L/U stands for lower/upper: each timing parameter bounds clocks only from below, or only from above.";

/// How far the states were looked at.
enum Exploration {
    /// With their number, if they can be counted.
    Whole(Option<usize>),
    Pending,
    /// With the reason.
    CutShort(String),
    Impossible(String),
    NotAsked,
}

impl Report {
    pub(super) fn add_model(&mut self, subject: &Subject, part: &ModelPart, results: Option<&Results>) {
        let (source, compiled, model) = (&part.file.source, &*part.compiled, &**part.model());
        self.add_facts(source, &compiled.facts, Severity::Error);
        for notice in &subject.notices {
            let mut notice = notice.clone();
            notice.span = compiled.header;
            self.diagnose(source, notice);
        }
        self.add_findings(subject, part, results.and_then(|it| it.model.as_ref()));
        self.add_remarks(part);
        self.add_roles(part);
        let is_explorable = compiled.obstacle.is_none() && results.is_some();
        let has_graph =
            is_explorable && model.processes.is_none() && model.kind != ModelKind::ContinuousChain;
        let graph = Offer::Graph { start: None, is_timed: model.kind == ModelKind::TimedAutomaton };
        self.offer(source, compiled.header, has_graph.then_some(graph));
        let missing = part.missing();
        self.offer(source, compiled.header, (!missing.is_empty()).then_some(Offer::Values(missing)));
        self.add_header(part, results);
    }

    fn add_header(&mut self, part: &ModelPart, results: Option<&Results>) {
        let (source, compiled, model) = (&part.file.source, &*part.compiled, &**part.model());
        let mut hint = Hint::new(compiled.header, Some(Mark::Other), String::new(), None);
        let class = roles::classification(&part.inspection).filter(|_| part.is_understood());
        let mut label: Vec<String> =
            [compiled.formalism.clone()].into_iter().chain(class.map(str::to_owned)).collect();
        let long =
            spelt_out(&compiled.formalism).map(|long| format!("{} stands for {long}.", compiled.formalism));
        let mut tooltip = Vec::new();
        if let Some(results) = results.filter(|_| compiled.asks_consistency) {
            let blocked =
                compiled.obstacle.clone().map(|reason| Answer::unknown(Status::Unsupported(reason)));
            let answer = blocked.or(results.model.as_ref().map(|it| it.consistency.clone()));
            let outcome = Outcome {
                is_provisional: results.provisional.contains(&Task::Model),
                ..Outcome::new(Question::Consistency, answer, Some(part), part.missing())
            };
            label.push(outcome.summary(&model.parameters));
            tooltip.push(outcome.tooltip(&model.parameters, part.inspection.domain.as_deref()));
            tooltip.push(
                "Consistent means that some probabilities fit all the bounds that a run can meet.".to_owned(),
            );
            (hint.mark, hint.settled) = (Some(outcome.mark()), outcome.settled(&model.parameters));
            hint.outcome = Some(self.outcomes.len());
            self.offer(source, compiled.header, lenses::of_outcome(&outcome, self.outcomes.len(), model));
            self.outcomes.push(outcome);
        }
        let exploration = Report::exploration(part, results);
        self.is_unexplored |= !matches!(exploration, Exploration::Whole(_));
        let (mark, words) = match exploration {
            Exploration::Whole(None) => (Mark::Other, None),
            Exploration::Whole(Some(states)) => {
                let noun = if model.rewriting.is_some() { "graph" } else { "state" };
                let count = format!("{states} {noun}{}", if states == 1 { "" } else { "s" });
                tooltip.push(format!("{count} can be reached."));
                let question = Some(noun.to_owned());
                let settled = Settled { question, identity: count.clone(), shown: count.clone() };
                hint.settled = hint.settled.or(hint.outcome.is_none().then_some(settled));
                (Mark::Other, Some(count))
            }
            Exploration::Pending => (Mark::Pending, Some("checking…".to_owned())),
            Exploration::NotAsked => (Mark::Unanswered, Some("not explored".to_owned())),
            Exploration::CutShort(reason) => {
                let message = format!("not all states were explored, so some faults may go unseen: {reason}");
                self.diagnose(source, Diagnostic::new(Code::PartlyExplored, compiled.header, message));
                let is_offered = self.lenses.iter().any(|it| it.item.offer == Offer::Longer(Task::Model));
                self.offer(source, compiled.header, (!is_offered).then_some(Offer::Longer(Task::Model)));
                (Mark::Other, Some("≈ partly explored".to_owned()))
            }
            Exploration::Impossible(reason) => {
                let is_told =
                    |it: &Located<Diagnostic>| it.item.is_error() || it.item.code == Code::MissingConstant;
                if compiled.header != Span::default() && !self.diagnostics.iter().any(is_told) {
                    let message =
                        format!("the states were not explored, so some faults may go unseen: {reason}");
                    self.diagnose(source, Diagnostic::new(Code::NotExplored, compiled.header, message));
                }
                tooltip.extend(hint.outcome.is_none().then(|| explain::sentence(&reason)));
                let missing = part.missing();
                let why = if missing.is_empty() { first_clause(&reason).to_owned() } else { needs(&missing) };
                (Mark::Unanswered, Some(format!("not explored: {why}")))
            }
        };
        if hint.outcome.is_none() {
            hint.mark = Some(mark);
            label.extend(words);
        }
        tooltip.extend(long.into_iter().chain(class.map(|_| LOWER_UPPER.to_owned())));
        if compiled.header != Span::default() {
            let item = Hint { text: label.join(SEPARATOR), tooltip: Some(tooltip.join("\n")), ..hint };
            self.hints.push(Located { source: source.clone(), item });
        }
    }

    fn exploration(part: &ModelPart, results: Option<&Results>) -> Exploration {
        if let Some(obstacle) = &part.compiled.obstacle {
            return Exploration::Impossible(obstacle.clone());
        }
        let Some(results) = results else { return Exploration::NotAsked };
        let Some(found) = results.model.as_ref() else { return Exploration::Pending };
        match (found.states, found.stop, &found.obstacle) {
            (Some(states), ..) => Exploration::Whole(Some(states)),
            (_, Some(_), _) if results.provisional.contains(&Task::Model) => Exploration::Pending,
            (_, Some(stop), _) => Exploration::CutShort(out_of_budget(stop, Some(part))),
            (.., Some(obstacle)) => Exploration::Impossible(obstacle.clone()),
            _ if part.model().processes.as_ref().is_some_and(|it| it.starts.is_empty()) => {
                Exploration::Impossible("no process to start from; name one in an `#assert`".to_owned())
            }
            _ => Exploration::Whole(None),
        }
    }

    fn add_roles(&mut self, part: &ModelPart) {
        let is_understood = part.is_understood();
        let usages = part.model().parameters.iter().zip(&part.inspection.usages).filter(|_| is_understood);
        for (parameter, usage) in usages.filter(|(it, _)| !part.compiled.missing_constants.contains(&it.name))
        {
            let Some((label, tooltip)) = usage.as_ref().map(|it| roles::hint(it.role)) else { continue };
            let tooltip = if tooltip.contains("L/U") {
                format!("{tooltip}\n{LOWER_UPPER}")
            } else {
                tooltip.to_owned()
            };
            self.hint(
                &part.file.source,
                part.compiled.span_of(parameter.origin),
                label.to_owned(),
                Some(tooltip),
                false,
            );
        }
    }

    /// A remark on a renamed module is shown only if it holds for every copy.
    fn add_remarks(&mut self, part: &ModelPart) {
        let mut remarks: Vec<(Span, &Remark)> =
            part.inspection.remarks.iter().map(|(origin, it)| (part.compiled.span_of(*origin), it)).collect();
        remarks.sort_by_key(|(span, _)| *span);
        let copies = if part.model().modules.len() > 1 && !remarks.is_empty() {
            part.compiled.copies()
        } else {
            Default::default()
        };
        for same_place in remarks.chunk_by(|a, b| a.0 == b.0) {
            let (span, remark) = same_place[0];
            if copies.get(&span).is_some_and(|count| same_place.len() < *count)
                || same_place.iter().any(|(_, other)| *other != remark)
            {
                continue;
            }
            let (label, tooltip) = match remark {
                Remark::Tightened(lower, upper) => (
                    match part.text_of(&part.file, span).split_whitespace().collect::<Vec<_>>().join(" ") {
                        written if lower == upper => format!("{written} is really {lower}"),
                        written => format!("{written} is really [{lower},{upper}]"),
                    },
                    "Probabilities sum to 1, so the bounds of the other branches leave only this.".to_owned(),
                ),
                Remark::Needs(constraint) => (
                    format!("needs {constraint}"),
                    format!("These bounds admit a distribution iff {constraint}."),
                ),
            };
            self.hint(&part.file.source, span, label, Some(tooltip), false);
        }
    }
}
