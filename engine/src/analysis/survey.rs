//! All that is found out about a model itself, on one budget.

use paramata_model::{Budget, Stop};

use super::attempts::Question;
use super::{Analysis, Explored};
use crate::check::{Faults, Options, timed};
use crate::policy::{GRACE, Share};
use crate::{Answer, Caveat, Finding, Overlap, Status};

/// What exploring a model shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// As from [`Analysis::consistency`].
    pub consistency: Answer,
    /// As from [`Analysis::findings`].
    pub findings: Vec<Finding>,
    /// As from [`Analysis::overlaps`].
    pub overlaps: Vec<Overlap>,
    /// Whatever limits the findings, other than [`Analysis::stop`].
    pub caveats: Vec<Caveat>,
}

impl Analysis {
    /// The model's consistency and its faults. Work that lacked time goes on for as long as the budget has some.
    pub fn survey(&mut self, inspected: &[Finding], options: Options, budget: &Budget) -> Survey {
        let (turn, mut settled) = (self.begin_turn(budget), None);
        loop {
            let consistency = settled.take().filter(|_| !self.has_fault()).unwrap_or_else(|| {
                let answer = self.attempt_consistency(&Share::Main.of(budget));
                self.unfinished.best(&Question::Consistency, answer, budget)
            });
            let Faults { findings, caveats } = self.best_faults(inspected, options, budget);
            let lacked_time = consistency.lacked_time()
                || self.stop() == Some(Stop::Time)
                || caveats.contains(&Caveat::UnexplainedFaults(Stop::Time));
            if !lacked_time || !turn.goes_on() {
                // The search for faults may have met one that takes the meaning from the answer.
                let consistency =
                    if self.has_fault() { self.attempt_consistency(budget) } else { consistency };
                return Survey {
                    consistency,
                    findings,
                    overlaps: self.overlaps(&budget.extended(GRACE)),
                    caveats,
                };
            }
            settled = Some(consistency).filter(|it| it.status == Status::Complete);
            self.resume(budget);
        }
    }

    /// Whether the guards and invariants alone show that no move enters a state whose invariant fails.
    #[doc(hidden)]
    pub fn rules_out_violations(&mut self, budget: &Budget) -> bool {
        match self.explored.as_mut().map(|explored| explored.within(&Share::Aid.of(budget))) {
            Ok(Explored::Timed(timed)) => timed.rules_out_violations() == Ok(true),
            _ => false,
        }
    }

    /// A late attempt may have too little time to explain what an earlier one did.
    fn best_faults(&mut self, inspected: &[Finding], options: Options, budget: &Budget) -> Faults {
        let (new, earlier) = (self.faults(inspected, options, budget), self.explained.take());
        let is_explained = !new.caveats.iter().any(|it| matches!(it, Caveat::UnexplainedFaults(_)));
        let best = match earlier {
            Some((known, earlier)) if !is_explained && known == inspected && !self.has_fault() => earlier,
            _ if !is_explained => return new,
            _ => new,
        };
        if self.stop() == Some(Stop::Time) {
            self.explained = Some((inspected.to_vec(), best.clone()));
        }
        best
    }

    pub(super) fn faults(&mut self, inspected: &[Finding], options: Options, budget: &Budget) -> Faults {
        match self.explored.as_mut().map(|explored| explored.within(budget)) {
            Ok(Explored::Untimed(untimed)) => untimed.findings(inspected, options.seeks_all_faults, budget),
            Ok(Explored::Timed(timed)) => timed::findings(timed, inspected, options.seeks_all_faults),
            Ok(Explored::Processes(starts)) => starts.findings(inspected, options, budget),
            Err(_) => Faults { findings: inspected.to_vec(), caveats: Vec::new() },
        }
    }
}
