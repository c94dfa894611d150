//! A model of processes, in which each question names the process that it is about.

use std::sync::Arc;

use paramata_model::{Budget, Model, Start};

use super::{Analysis, valuations};
use crate::answer::Halt;
use crate::check::{Faults, Options, publish};
use crate::consistency::Bracket;
use crate::parameters::SetId;
use crate::policy::Share;
use crate::system::processes;
use crate::{Answer, Finding, Problem};

/// A process, and how it is explored.
#[derive(Clone, PartialEq)]
pub(super) struct Root {
    pub start: Start,
    pub has_zones: bool,
}

impl Root {
    /// Processes without timed operators and parameters are an untimed system.
    pub fn new(model: &Model, start: &Start, needs_zones: bool) -> Root {
        let is_timed =
            !model.parameters.is_empty() || model.processes.as_ref().is_some_and(processes::is_timed);
        Root { start: start.clone(), has_zones: needs_zones || is_timed }
    }
}

pub(super) struct Starts {
    model: Arc<Model>,
    /// Each is explored when it is first needed.
    pub explored: Vec<(Root, Analysis)>,
}

impl Starts {
    pub fn new(model: Arc<Model>) -> Starts {
        Starts { model, explored: Vec::new() }
    }

    pub fn analysis(&mut self, start: &Start, needs_zones: bool, budget: &Budget) -> &mut Analysis {
        let root = Root::new(&self.model, start, needs_zones);
        let known = self.explored.iter().position(|(known, _)| *known == root).unwrap_or(self.explored.len());
        if known == self.explored.len() {
            let held = self.explored.iter().map(|(_, analysis)| analysis.bytes()).sum();
            let analysis = Analysis::from_start(self.model.clone(), Some(root.clone()), &budget.beside(held));
            self.explored.push((root, analysis));
        }
        &mut self.explored[known].1
    }

    /// The consistency of a model whose steps are all certain.
    pub fn consistency(&self, budget: &Budget) -> Result<Answer, Halt> {
        Ok(publish(
            &mut valuations(&self.model, budget)?,
            Bracket::exactly(SetId::ALL),
            None,
            "every step is certain",
        ))
    }

    /// The faults of all the model's own starts, each kind once for each place.
    pub fn findings(&mut self, inspected: &[Finding], options: Options, budget: &Budget) -> Faults {
        let mut all = Faults { findings: inspected.to_vec(), caveats: Vec::new() };
        let starts = self.model.processes.as_ref().map(|it| it.starts.clone()).unwrap_or_default();
        for (done, start) in starts.iter().enumerate() {
            let budget = Share::OneOf(starts.len() - done).of(budget);
            let Faults { findings, caveats } =
                self.analysis(start, false, &budget).faults(&[], options, &budget);
            for finding in findings {
                let kind = |it: &Finding| (it.origin, std::mem::discriminant(&it.problem));
                if finding.problem != Problem::NeverFires
                    && all.findings.iter().all(|known| kind(known) != kind(&finding))
                {
                    all.findings.push(finding);
                }
            }
            for caveat in caveats {
                if all.caveats.iter().all(|known| known.code() != caveat.code()) {
                    all.caveats.push(caveat);
                }
            }
        }
        all
    }
}
