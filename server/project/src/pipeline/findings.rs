//! What exploring a model shows, and its faults as diagnostics.

use std::collections::HashMap;

use paramata_engine::model::{Budget, Origin, Query, Stop};
use paramata_engine::{
    Analysis, Answer, Caveat, Fate, Finding, Inspection, Options, Overlap, Path, Problem, Reached, Status,
    Survey,
};
use paramata_syntax::{Code, Diagnostic, Severity, Span};

use super::{ModelPart, Offer, Report, Subject, Task, explain, forbidden, guards, roles};

#[derive(Clone, Debug)]
pub struct ModelResults {
    pub states: Option<usize>,
    /// Why not all states were explored.
    pub stop: Option<Stop>,
    /// Why they cannot be, whatever the budget.
    pub obstacle: Option<String>,
    pub consistency: Answer,
    pub findings: Vec<Finding>,
    /// What else limits the findings.
    pub caveats: Vec<Caveat>,
    pub overlaps: Vec<Overlap>,
    pub unmet_guards: Vec<Origin>,
}

impl ModelResults {
    pub(super) fn new(
        analysis: &mut Analysis,
        inspection: &Inspection,
        options: Options,
        budget: &Budget,
    ) -> ModelResults {
        let Survey { consistency, findings, overlaps, caveats, .. } =
            analysis.survey(&inspection.findings, options, budget);
        ModelResults {
            consistency,
            findings,
            overlaps,
            caveats,
            unmet_guards: analysis.unmet_guards(),
            states: analysis.states(),
            stop: analysis.stop(),
            obstacle: analysis.obstacle().map(str::to_owned),
        }
    }

    /// For work that was cancelled, or ended in a fault of our own.
    pub(super) fn without_answer(status: Status, inspection: &Inspection) -> ModelResults {
        ModelResults {
            states: None,
            stop: matches!(status, Status::Partial(_)).then_some(Stop::Cancelled),
            obstacle: if let Status::Unsupported(reason) = &status { Some(reason.clone()) } else { None },
            consistency: Answer::unknown(status),
            findings: inspection.findings.clone(),
            caveats: Vec::new(),
            overlaps: Vec::new(),
            unmet_guards: Vec::new(),
        }
    }

    /// Why the engine's answers may not be those that the model's language means.
    pub fn doubt(&self, model: &ModelPart) -> Option<Status> {
        let is_broken =
            self.findings.iter().any(|it| matches!(it.problem, Problem::InvariantViolation { .. }));
        let reason =
            "a location can be entered when its clocks already forbid time to pass; guard the edges into it";
        let doubt =
            is_broken.then(|| Status::Unsupported(reason.to_owned())).or(self.stop.map(Status::Partial));
        doubt.filter(|_| model.compiled.may_break_invariants)
    }
}

impl Subject {
    /// The questions of all its properties that can be asked.
    pub(super) fn queries(&self) -> impl Iterator<Item = &Query> {
        let properties = self.properties.iter().flat_map(|part| &part.compiled.properties);
        properties.filter_map(|property| self.question(property).ok())
    }
}

impl Report {
    pub(super) fn add_findings(
        &mut self,
        subject: &Subject,
        part: &ModelPart,
        explored: Option<&ModelResults>,
    ) {
        let findings = explored.map_or(&part.inspection.findings, |explored| &explored.findings);
        let span = |finding: &Finding| finding.origin.map(|origin| part.compiled.span_of(origin));
        let mut dead = HashMap::<_, usize>::new();
        findings
            .iter()
            .filter(|it| it.problem == Problem::NeverFires)
            .for_each(|it| *dead.entry(span(it)).or_default() += 1);
        let copies = if dead.is_empty() { HashMap::new() } else { part.compiled.copies() };
        let unmet = explored.map_or(&[][..], |explored| &explored.unmet_guards);
        let never_firing =
            findings.iter().filter(|it| it.problem == Problem::NeverFires).filter_map(|it| it.origin);
        let intended = forbidden::intended(
            subject,
            part.model(),
            &Vec::from_iter(never_firing.chain(unmet.iter().copied())),
        );
        let needs_lower_upper = roles::matter(subject, part);
        let mut reached_hints = HashMap::<Span, Vec<&Reached>>::new();
        let is_faulty_command = |it: &Finding| matches!(it.problem, Problem::NoDistribution { .. });
        let is_unexplained = |it: &&Finding| {
            it.example.is_none()
                && matches!(&it.problem, Problem::NoDistribution { fate, .. } if *fate != Fate::Unreachable)
        };
        let mut unexplained = findings.iter().filter(is_unexplained).count();
        for finding in findings {
            // The text of a renamed module is needed as long as any copy fires it.
            if finding.problem == Problem::NeverFires
                && (span(finding).and_then(|it| copies.get(&it)) > dead.get(&span(finding))
                    || finding.origin.is_some_and(|guard| intended.contains(&guard)))
            {
                continue;
            }
            let mut diagnostic = explain::finding(finding, part);
            if matches!(finding.problem, Problem::MixedRoles { .. }) && !needs_lower_upper {
                diagnostic.severity = Severity::Hint;
            }
            if unexplained > 0 && finding.example.is_some() && is_faulty_command(finding) {
                let count = std::mem::take(&mut unexplained);
                diagnostic.message += &format!("\nFaults like this that are marked without a path: {count}.");
            }
            self.add_with_path(part, diagnostic, finding.example.as_ref());
            if let (Problem::NoDistribution { reached: Some(reached), .. }, Some(span)) =
                (&finding.problem, span(finding))
            {
                reached_hints.entry(span).or_default().push(reached);
            }
        }
        for caveat in explored.iter().filter(|it| it.stop.is_none()).flat_map(|it| &it.caveats) {
            let (source, header) = (&part.file.source, part.compiled.header);
            self.is_unexplored |= matches!(caveat, Caveat::BriefFaultSearch { .. });
            let advice = match caveat {
                Caveat::BriefFaultSearch { .. } => {
                    "To search on, use `--all-faults`, or \"Run longer\" in an editor."
                }
                _ => "Give it a larger budget.",
            };
            let message = format!("not all faults may have been found\n{caveat} {advice}");
            self.diagnose(source, Diagnostic::new(Code::PartlyExplored, header, message));
            self.offer(source, header, [Offer::Longer(Task::Model)]);
        }
        for overlap in explored.iter().flat_map(|explored| &explored.overlaps) {
            if let Some(diagnostic) = guards::overlap(overlap, part) {
                self.add_with_path(part, diagnostic, overlap.example.as_ref());
            }
        }
        for diagnostic in guards::unmet(unmet, &intended, part) {
            self.diagnose(&part.file.source, diagnostic);
        }
        for (span, copies) in reached_hints {
            let mut constraints: Vec<&str> = copies.iter().map(|it| it.constraint.as_str()).collect();
            constraints.dedup();
            let label = match (constraints.contains(&"true"), copies.iter().all(|it| it.is_exact)) {
                (true, _) => "reached for every valuation".to_owned(),
                (false, true) => format!("reached iff {}", constraints.join(" | ")),
                (false, false) => format!("≈ reached if {}", constraints.join(" | ")),
            };
            let mut tooltip = explain::sentence(&label);
            if part.compiled.has_intervals() {
                tooltip += "\nAn implementation may still avoid it, by giving a branch probability 0.";
            }
            self.hint(&part.file.source, span, label, Some(tooltip), true);
        }
    }

    fn add_with_path(&mut self, part: &ModelPart, diagnostic: Diagnostic, path: Option<&Path>) {
        let is_offered = || self.lenses.iter().any(|it| it.item.span == diagnostic.span);
        if let Some(path) = path.filter(|_| diagnostic.severity < Severity::Hint && !is_offered()) {
            let title = explain::sentence(diagnostic.message.lines().next().unwrap_or_default());
            self.offer(&part.file.source, diagnostic.span, [Offer::Path(title, path.clone().into())]);
        }
        self.diagnose(&part.file.source, diagnostic);
    }
}
